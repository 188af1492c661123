//! Mends titles and descriptions that reach us damaged, from whatever source.

use std::borrow::Cow;

use crate::{garbled::ungarbled, shortcodes::strip_shortcodes, tags::strip_tags, text::squeeze};

/// A title, brand or other name as plain text: decoded, without tags and mended.
pub fn name(raw: &str) -> String {
    let text = unescaped(raw);
    // `Size <S>` and `Vitamin <B>` are no tags.
    let has_tags = text.contains('<')
        && ["</", "/>", "<br", "<BR", "<p>", "<wbr", "=\"", "='"]
            .iter()
            .any(|it| text.contains(it));
    if has_tags { mended(&strip_tags(&text)) } else { mended(&text) }
}

/// A description as plain text: decoded, without tags, also escaped ones, and mended.
pub fn prose(html: &str) -> String {
    let html = percent_decoded(html);
    let plain = if html.contains(['<', '&']) {
        let once = strip_tags(&html);
        let twice = strip_tags(&htmlize::unescape_attribute(once));
        htmlize::unescape_attribute(twice)
    } else {
        html
    };
    mended(&without_escaped_breaks(without_styles(&plain)))
}

/// Without the style rules that open a text when a shop has stripped its tags carelessly.
fn without_styles(text: &str) -> &str {
    let mut text = text.trim_start();
    while text.starts_with(['#', '.'])
        && let Some((rule, rest)) = text.split_once('}')
        && let Some((selector, body)) = rule.split_once('{')
        && body.contains(':')
        && !selector.contains(". ")
    {
        text = rest.trim_start();
    }
    text
}

/// With spaces for the line breaks that were escaped twice, and so stand as `\n`.
fn without_escaped_breaks(text: &str) -> Cow<'_, str> {
    let mut breaks = text.match_indices("\\n").map(|(at, _)| &text[at + 2..]);
    // `C:\new` has none.
    if breaks.any(|rest| !rest.starts_with(char::is_lowercase)) {
        text.replace("\\r", " ").replace("\\n", " ").replace("\\t", " ").into()
    } else {
        text.into()
    }
}

/// Plain text without garbled UTF-8, percent-encoding and shortcodes, on one line.
pub fn mended(text: &str) -> String {
    squeeze(&strip_shortcodes(&ungarbled(&percent_decoded(text))))
}

/// Whether a text is UTF-8 that was read in another encoding, as `GrÃ¼n` is.
pub fn is_garbled(text: &str) -> bool {
    matches!(ungarbled(text), Cow::Owned(_))
}

fn unescaped(raw: &str) -> Cow<'_, str> {
    htmlize::unescape_attribute(htmlize::unescape_attribute(percent_decoded(raw)))
}

/// Decodes a text that is percent-encoded as a whole. One that has spaces is not, so "100% cotton"
/// and an address within a sentence stay as they are.
fn percent_decoded(text: &str) -> Cow<'_, str> {
    let trimmed = text.trim();
    if !trimmed.contains('%')
        || trimmed.contains(' ')
        || trimmed.starts_with("http") && trimmed.contains("://")
    {
        return text.into();
    }
    let mut pieces = trimmed.split('%').peekable();
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    let mut escapes = 0;
    while let Some(piece) = pieces.next() {
        let digits = piece.get(..2).filter(|two| two.bytes().all(|b| b.is_ascii_hexdigit()));
        match digits.and_then(|two| u8::from_str_radix(two, 16).ok()) {
            Some(byte) => {
                bytes.push(byte);
                bytes.extend_from_slice(&piece.as_bytes()[2..]);
                escapes += 1;
            }
            // The text was cut within its last escape.
            None if pieces.peek().is_none() && escapes > 2 => {}
            None => return text.into(),
        }
    }
    let length = match std::str::from_utf8(&bytes) {
        Ok(all) => all.len(),
        Err(error) if error.error_len().is_none() && escapes > 2 => error.valid_up_to(),
        Err(_) => return text.into(),
    };
    let decoded = String::from_utf8_lossy(&bytes[..length]);
    // `80%20%` is a blend, and `5%25ml` a strength.
    if escapes == 1
        && decoded.is_ascii()
        && !(trimmed.contains("%20") && trimmed.starts_with(char::is_alphabetic))
    {
        return text.into();
    }
    // A form's encoding has a plus for each space.
    if trimmed.contains("%20") {
        decoded.into_owned().into()
    } else {
        decoded.replace('+', " ").into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percent_encoding_is_decoded_with_the_tags_in_it() {
        assert_eq!(prose("%3Cp%3EGr%C3%BCner%20Tee%2C%20100%25%3C%2Fp%3E"), "Grüner Tee, 100%");
        assert_eq!(prose("Tea+for+two%2C+or+three%21"), "Tea for two, or three!");
        assert_eq!(prose("A%20pot%20for%20tw%C3"), "A pot for tw");
        assert_eq!(name("Tea%20pot"), "Tea pot");
    }

    #[test]
    fn shortcodes_go_and_their_text_stays() {
        for html in [
            "[et_pb_section fb_built=&#8221;1&#8243;][et_pb_text]A jug [1 l].[/et_pb_text]",
            "[row][col span=\"6\"]A [b]jug[/b] [1 l].[/col][/row][size_chart]",
            "A jug [1 l].[vc_raw_html]JTNDcCUzRQ==[/vc_raw_html][gallery ids=\"1,2\"]",
            "A jug {{widget type=\"Cms\" id=\"3\"}}[1 l].",
        ] {
            assert_eq!(prose(html), "A jug [1 l].", "{html}");
        }
    }

    #[test]
    fn style_rules_and_escaped_line_breaks_go() {
        assert_eq!(
            prose("#body [data-x=A],.b p{margin:0;top:0} A jug.\\r\\nOf clay."),
            "A jug. Of clay."
        );
    }

    #[test]
    fn names_lose_their_tags() {
        assert_eq!(name("Jug<BR><small>1&nbsp;l</small>"), "Jug 1 l");
        assert_eq!(name("Jug &lt;b&gt;Gr&Atilde;&frac14;n&lt;/b&gt;"), "Jug Grün");
    }

    #[test]
    fn sound_text_stays() {
        for text in [
            "100% cotton",
            "80%cotton20%acrylic",
            "50%ACRYL",
            "80%20%",
            ".5 mm lead {HB}, see C:\\new",
            "See https://shop.example/a%20b%20c.pdf for more",
            "Cable [2 m] [red] [set of 2] [A_1] [w=20] [/kg]",
            "São Paulo <M>",
        ] {
            assert_eq!([name(text), prose(text)], [text; 2]);
        }
    }
}
