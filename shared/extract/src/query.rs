//! Spells the query of a page's addresses in the page's encoding, as a browser sends it. The path
//! is always sent as UTF-8.

use std::{cell::LazyCell, sync::LazyLock};

use encoding_rs::{Encoding, UTF_8};
use foldhash::HashSet;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};
use regex::{Captures, Regex};
use url::Url;

use crate::Page;

/// What a browser escapes in a query, besides all that is not ASCII.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'\'');

static NOT_ASCII: LazyLock<Regex> = LazyLock::new(|| pattern(r"[^\x00-\x7f]+"));
/// Escaped bytes that are not ASCII.
static ESCAPES: LazyLock<Regex> = LazyLock::new(|| pattern("(?:%[89A-Fa-f][0-9A-Fa-f])+"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).unwrap_or_else(|error| unreachable!("a fixed pattern is wrong: {error}"))
}

/// Respells the addresses of the page at `url`, whose `source` came in `encoding`.
pub(crate) fn encode_addresses(
    page: &mut Page,
    url: &Url,
    source: &str,
    encoding: &'static Encoding,
) {
    let encoding = encoding.output_encoding();
    if encoding == UTF_8 {
        return;
    }
    let links = page.links.iter_mut().map(|link| &mut link.href);
    let tiles = page.listing.iter_mut().flat_map(|it| &mut it.tiles).map(|tile| &mut tile.link);
    for link in links.chain(tiles).filter(|link| !link.is_ascii()) {
        replace_in_query(link, &NOT_ASCII, |text| encode(text, encoding));
    }
    // The other addresses are resolved already, which escaped them as UTF-8. Escapes that the shop
    // wrote itself stay as they are.
    let written = LazyCell::new(|| {
        let escapes = ESCAPES.find_iter(source).chain(ESCAPES.find_iter(url.as_str()));
        escapes.map(|found| found.as_str()).collect::<HashSet<_>>()
    });
    let respell = |address: &mut String| {
        replace_in_query(address, &ESCAPES, |escapes| {
            match percent_decode_str(escapes).decode_utf8() {
                Ok(text) if !written.contains(escapes) => encode(&text, encoding),
                _ => escapes.to_owned(),
            }
        });
    };
    for offer in &mut page.offers {
        respell(&mut offer.url);
        offer.images.iter_mut().for_each(respell);
    }
    let alternates = page.translations.iter_mut().map(|(_, address)| address);
    for address in alternates.chain(&mut page.canonical).chain(&mut page.refresh) {
        let mut text = address.to_string();
        respell(&mut text);
        if let Ok(respelt) = text.parse() {
            *address = respelt;
        }
    }
}

fn replace_in_query(address: &mut String, runs: &Regex, replace: impl Fn(&str) -> String) {
    let end = address.find('#').unwrap_or(address.len());
    let Some(start) = address[..end].find('?') else { return };
    let query = runs.replace_all(&address[start..end], |run: &Captures| replace(&run[0]));
    let query = query.into_owned();
    address.replace_range(start..end, &query);
}

/// A character that the encoding lacks is sent as an escaped `&#NUMBER;`.
fn encode(text: &str, encoding: &'static Encoding) -> String {
    let (bytes, _, lacks_one) = encoding.encode(text);
    if !lacks_one {
        return percent_encode(&bytes, ESCAPED).to_string();
    }
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) => format!("%26%23{}%3B", u32::from(only)),
        _ => text.chars().map(|c| encode(c.encode_utf8(&mut [0; 4]), encoding)).collect(),
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    use super::*;
    use crate::{Input, read_page};

    fn read(address: &str, html: &str, encoding: &'static Encoding) -> Page {
        let url = Url::parse(address).unwrap();
        let html = format!("<meta charset={}>{html}", encoding.name());
        read_page(&Input::new(&encoding.encode(&html).0, &url)).unwrap()
    }

    #[test]
    fn only_the_query_of_a_link_is_in_the_encoding_of_its_page() {
        for (encoding, href, sent) in [
            (WINDOWS_1251, "/чай?n=чай&amp;p=2#чай", "/чай?n=%F7%E0%E9&p=2#чай"),
            (WINDOWS_1252, "?c=gr&uuml;n", "?c=gr%FCn"),
            (WINDOWS_1252, "?c=gr%C3%BCn&amp;d=ü", "?c=gr%C3%BCn&d=%FC"),
            (WINDOWS_1252, "?c=é&#322;", "?c=%E9%26%23322%3B"),
            (WINDOWS_1252, "/a#b?ü", "/a#b?ü"),
            (SHIFT_JIS, "?q=テ", "?q=%83e"),
            (UTF_8, "?c=grün", "?c=grün"),
        ] {
            let page = read("https://shop.example/", &format!("<a href='{href}'>x</a>"), encoding);
            assert_eq!(page.links[0].href, sent);
        }
    }

    #[test]
    fn the_canonical_address_and_the_offer_are_spelt_as_the_page_was_asked_for() {
        let address = "https://shop.example/item?n=%F7%E0%E9";
        let markup = r#"{"@type":"Product","name":"Чай","url":"/item?n=чай","image":"/i?n=чай",
            "offers":{"price":"4.00","priceCurrency":"EUR"}}"#;
        for head in ["<link rel=canonical href='/item?n=чай'>", ""] {
            let html = format!(
                "{head}<script type=application/ld+json>{markup}</script><h1>Чай</h1><p>€4.00</p>"
            );
            let page = read(address, &html, WINDOWS_1251);
            assert!(page.canonical.is_none_or(|canonical| canonical.as_str() == address));
            assert_eq!(page.offers[0].url, address);
            assert_eq!(page.offers[0].images, ["https://shop.example/i?n=%F7%E0%E9"]);
        }
    }

    #[test]
    fn escapes_that_the_shop_wrote_stay() {
        let html = "<link rel=canonical href='/?c=gr%C3%BCn'><meta http-equiv=refresh content='0;url=/?c=é'>";
        let page = read("https://shop.example/", html, WINDOWS_1252);
        assert_eq!(page.canonical.unwrap().query(), Some("c=gr%C3%BCn"));
        assert_eq!(page.refresh.unwrap().query(), Some("c=%E9"));
    }
}
