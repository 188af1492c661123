//! Turns a shop's text into plain text on one line.

use std::borrow::Cow;

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};

use crate::tags::strip_tags;
pub use crate::{
    mend::{is_garbled, mended, name, prose},
    remarks::without_remarks,
};

/// Collapses white space and drops control characters. Entities and brackets stay as they are.
pub fn squeeze(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut gap = false;
    for c in text.chars() {
        if c.is_whitespace() {
            gap = !out.is_empty();
        } else if !c.is_control()
            && !matches!(c, '\u{ad}' | '\u{200b}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
        {
            if std::mem::take(&mut gap) {
                out.push(' ');
            }
            out.push(c);
        }
    }
    out
}

/// Decodes entities, also ones escaped twice, and squeezes. For names and identifiers.
pub fn decode(text: &str) -> String {
    // The attribute rules leave `R&D&copy=1` alone, which the rules for body text would not.
    squeeze(&htmlize::unescape_attribute(htmlize::unescape_attribute(text)))
}

/// Drops HTML tags, also escaped ones, then decodes and squeezes. For descriptions.
pub fn plain(html: &str) -> String {
    let once = strip_tags(html);
    let twice = strip_tags(&htmlize::unescape_attribute(once));
    squeeze(&htmlize::unescape_attribute(twice))
}

/// TOML without what copying it from a web page or chat adds: a code fence, and no-break spaces
/// before a line's first quote. Lines keep their numbers.
pub fn unpasted(toml: &str) -> String {
    let mend = |line: &str| {
        let (bare, rest) = line.split_at(line.find(['"', '\'']).unwrap_or(line.len()));
        if bare.starts_with("```") { String::new() } else { bare.replace('\u{a0}', " ") + rest }
    };
    toml.split('\n').map(mend).collect::<Vec<_>>().join("\n")
}

/// `12,345`.
pub fn number(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", self::number(number / 1000), number % 1000),
    }
}

/// `1 offer`, `2 offers`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// The text, unless it is empty.
pub fn non_empty(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}

/// The first `limit` characters.
pub fn cut(text: &str, limit: usize) -> &str {
    text.char_indices().nth(limit).map_or(text, |(end, _)| text[..end].trim_end())
}

/// Lower-case letters and digits without accents, so that `Image Link` is `image_link`.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        let mut folded = text.to_ascii_lowercase();
        folded.retain(|c| c.is_ascii_alphanumeric());
        return folded;
    }
    let plain = DecomposingNormalizerBorrowed::new_nfkd().normalize(text).to_lowercase();
    plain.replace('ß', "ss").replace('ł', "l").chars().filter(|c| c.is_alphanumeric()).collect()
}

/// A value as a message shows it: in quotes, on one line, and short.
pub fn shown(value: &str) -> String {
    let start = cut(value, 60);
    let more = if start.len() < value.trim_end().len() { "…" } else { "" };
    format!("\"{}{more}\"", squeeze(start))
}

/// The text with wide digits, narrow spaces and the like in their ordinary forms.
pub fn narrow(text: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfkc().normalize(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_settings_lose_their_fence_and_keep_their_values() {
        assert_eq!(unpasted("```toml\na\u{a0}= \"1\u{a0}2\"\n```"), "\na = \"1\u{a0}2\"\n");
    }

    #[test]
    fn html_becomes_one_plain_line() {
        assert_eq!(
            plain("<p>Big\n<b>mu</b>g</p><p>Tea &amp; milk</p><style>p{}</style><!-- x -->"),
            "Big mug Tea & milk"
        );
        assert_eq!(plain("&lt;p&gt;Gr&amp;uuml;n&lt;/p&gt;"), "Grün");
    }

    #[test]
    fn no_part_of_a_tag_is_left_behind() {
        for html in [
            r#"<p class="[&>b]:mt-2" title='a > b'>Big mug</p>"#,
            r#"<p title="never closed>Big</p> <b>mug</b>"#,
            "<s>Big</s> <product-note>mug</product-note>",
            "<!DOCTYPE html><?xml:namespace prefix = o /><![if !supportLists]>Big<![endif]> mug",
            "<![CDATA[<p>Big mug</p>]]>",
            "<svg><title>Tick</title><path d='M0 0'/></svg>Big <svg/>m<wbr>ug",
        ] {
            assert_eq!(plain(html), "Big mug", "{html}");
        }
    }

    #[test]
    fn brackets_that_are_no_tags_stay() {
        assert_eq!(plain("Size <M>, 1 < 2 > 0, I <3 it"), "Size <M>, 1 < 2 > 0, I <3 it");
    }

    #[test]
    fn names_are_decoded_and_lose_control_characters() {
        assert_eq!(decode(" Pipe\u{b}2&quot; &amp;amp; cap\u{0} "), "Pipe 2\" & cap");
    }

    #[test]
    fn numbers_are_grouped_and_nouns_agree() {
        assert_eq!(counted(1, "offer"), "1 offer");
        assert_eq!(counted(1_002_030, "offer"), "1,002,030 offers");
    }
}
