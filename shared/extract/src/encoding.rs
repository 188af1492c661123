//! Decides a page's encoding in a browser's order: byte-order mark, header, `<meta>`, guess.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252, X_USER_DEFINED};

use crate::{
    Input,
    html::{Tag, Tree},
};

/// Browsers look at 1,024 bytes first, and start again if a later `<meta>` in the head disagrees.
const PRESCAN_BYTES: [usize; 2] = [1024, 64 << 10];
const GUESS_BYTES: usize = 256 << 10;

pub(crate) fn decode<'a>(input: &Input<'a>) -> Cow<'a, str> {
    decode_with_encoding(input).0
}

/// A page's text, and the encoding that it came in.
pub(crate) fn decode_with_encoding<'a>(input: &Input<'a>) -> (Cow<'a, str>, &'static Encoding) {
    let body = input.body;
    let encoding = input
        .content_type
        .and_then(charset_of)
        .or_else(|| {
            PRESCAN_BYTES.iter().find_map(|&bytes| declared(&body[..bytes.min(body.len())]))
        })
        .unwrap_or_else(|| guess(body, input.url.domain()));
    // A byte-order mark overrides `encoding` here.
    let (text, encoding, _) = encoding.decode(body);
    (text, encoding)
}

/// The encoding that a `Content-Type` value names.
fn charset_of(content_type: &str) -> Option<&'static Encoding> {
    let lower = content_type.to_ascii_lowercase();
    let value = lower.split_once("charset")?.1.trim_start().strip_prefix('=')?;
    let label =
        value.trim_start_matches([' ', '"', '\'']).split([';', ' ', '"', '\'', ',']).next()?;
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let tree = Tree::parse(&start).ok()?;
    let encoding = tree.all(Tag::Meta).find_map(|meta| match meta.raw("charset") {
        Some(label) => Encoding::for_label_no_replacement(label.as_bytes()),
        None if meta.has_token("http-equiv", "content-type") => charset_of(meta.raw("content")?),
        None => None,
    })?;
    // A page that could be read this far as ASCII is not UTF-16, whatever it says.
    Some(if encoding == X_USER_DEFINED { WINDOWS_1252 } else { encoding.output_encoding() })
}

fn guess(body: &[u8], domain: Option<&str>) -> &'static Encoding {
    match body {
        [1..=127, 0, _, 0, ..] => return encoding_rs::UTF_16LE,
        [0, 1..=127, 0, ..] => return encoding_rs::UTF_16BE,
        _ => {}
    }
    // A stray byte, or an end that was cut off, does not make UTF-8 something else.
    let (mut sound, mut broken) = (0, 0);
    if Encoding::utf8_valid_up_to(body) < body.len() {
        for chunk in body.utf8_chunks() {
            sound += chunk.valid().bytes().filter(|byte| *byte >= 0xc0).count();
            broken += usize::from(!chunk.invalid().is_empty());
        }
    }
    if sound >= 2 * broken {
        return UTF_8;
    }
    let from = Encoding::ascii_valid_up_to(body).saturating_sub(64);
    let to = body.len().min(from + GUESS_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&body[from..to], to == body.len());
    let ending = domain.and_then(|domain| domain.rsplit('.').next());
    let ending = ending.filter(|ending| ending.bytes().all(|b| b.is_ascii_lowercase()));
    detector.guess(ending.map(str::as_bytes), Utf8Detection::Allow)
}

#[cfg(test)]
mod tests {
    use url::Url;

    use super::*;

    fn decoded(body: &[u8], content_type: Option<&str>) -> String {
        let url = Url::parse("https://shop.example/").unwrap();
        decode(&Input { content_type, ..Input::new(body, &url) }).into_owned()
    }

    #[test]
    fn the_mark_beats_the_header_and_the_header_beats_the_meta_tag() {
        let latin = Some("text/html; charset=\"ISO-8859-1\"");
        assert_eq!(decoded("\u{feff}grün".as_bytes(), latin), "grün");
        assert!(decoded(b"<meta charset=utf-8>gr\xfcn \x80", latin).ends_with("grün €"));
    }

    #[test]
    fn a_meta_tag_counts_even_late_but_not_in_a_comment() {
        let mut page = format!("<!-- <meta charset=koi8-r> {} -->", "x".repeat(2000)).into_bytes();
        page.extend(b"<meta http-equiv=Content-Type content='text/html; charset=iso-8859-2'>z\xb3");
        assert!(decoded(&page, Some("text/html")).ends_with("zł"));
    }

    #[test]
    fn an_undeclared_encoding_is_guessed() {
        assert_eq!(decoded("<p>grün".as_bytes(), None), "<p>grün");
        assert_eq!(
            decoded(b"<p>Gr\xfcne Tasse f\xfcr Gr\xf6\xdfe M", None),
            "<p>Grüne Tasse für Größe M"
        );
        assert_eq!(decoded(b"<\0p\0>\0", None), "<p>");
    }

    #[test]
    fn a_stray_byte_leaves_utf_8_as_it_is() {
        assert_eq!(decoded(&["Größe ".as_bytes(), b"\xff"].concat(), None), "Größe \u{fffd}");
    }

    #[test]
    fn a_meta_tag_that_says_utf_16_means_utf_8() {
        assert!(decoded("<meta charset=utf-16>grün".as_bytes(), None).ends_with("grün"));
    }
}
