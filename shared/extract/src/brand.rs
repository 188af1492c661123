//! Tells a brand's name from the labels, slogans and addresses that come with it.

use crate::{
    claim,
    html::Node,
    words::{LABELS, Meaning, TEXT_WORDS, fold},
};

const MAX_WORDS: usize = 6;
const MAX_CHARS: usize = 60;
/// What sets a slogan off from the name.
const SEPARATORS: [&str; 6] = [" | ", " – ", " — ", " - ", ": ", " · "];
/// The words of class names that speak of the shop's own brand: its colours, its logo, its story.
const STYLING: &str = "bg border btn button color colour font fill stroke ring navbar nav site \
    footer from to via shadow outline decoration theme has primary secondary tertiary accent dark \
    light green blue red black white grey gray orange yellow pink purple gold slogan tagline claim \
    story description desc message promise values usp badge";

/// The brand in a text, unless the text is a sentence or a placeholder.
pub(crate) fn name(raw: &str) -> Option<String> {
    let whole = claim::name(raw)?;
    let mut name = match whole.split_once(':') {
        Some((label, rest)) if is_label(label) => rest.trim(),
        _ => without_lead(&whole),
    };
    for separator in SEPARATORS {
        // `Jean - Paul` is one name, and `Acme - Tools for life` is not.
        if let Some((first, rest)) = name.split_once(separator)
            && (separator == " | " || rest.split(' ').count() >= 3)
        {
            name = first;
        }
    }
    // A maker's postal address follows its name.
    if let Some((first, rest)) = name.split_once(", ")
        && rest.contains(|c: char| c.is_ascii_digit())
    {
        name = first;
    }
    let name = name.strip_suffix(" logo").or_else(|| name.strip_suffix(" Logo")).unwrap_or(name);
    let words = name.split(' ').count();
    let small_words = name.split(' ').filter(|word| word.starts_with(char::is_lowercase)).count();
    let is_sentence = words > MAX_WORDS
        || small_words > 3
        || (words > 2 && small_words > 1 && name.ends_with(['!', '?', '.']));
    let is_id = name.len() > 4 && name.bytes().all(|byte| byte.is_ascii_digit());
    let is_junk = is_sentence
        || is_id
        || name.chars().nth(MAX_CHARS).is_some()
        || name.starts_with("http")
        || !name.contains(char::is_alphanumeric)
        || TEXT_WORDS.no_brand.is_all_of(name);
    if is_junk { None } else { Some(name.trim().to_owned()) }
}

fn is_label(text: &str) -> bool {
    LABELS.read(text).has(Meaning::Brand) || TEXT_WORDS.before_brand.is_all_of(text)
}

/// Without "by" or "More from". A capital "By" belongs to some brands.
fn without_lead(text: &str) -> &str {
    let mut ends = text.match_indices(' ').map(|(at, _)| at).take(3);
    match ends.find(|end| TEXT_WORDS.before_brand.is_all_of(&text[..*end])) {
        Some(end) if !matches!(&text[..end], "By" | "BY") => {
            let rest = &text[end + 1..];
            if text.starts_with("Visit") { rest.trim_end_matches(" Store") } else { rest }
        }
        _ => text,
    }
}

/// Whether a text's element is named for the product's brand, and not as `text-brand-green` is.
pub(crate) fn is_named_element(text: Node) -> bool {
    let elements = text.lineage().skip(1).take(2);
    let values = elements.flat_map(|element| {
        ["class", "id", "itemprop", "data-testid", "data-test", "data-qa"]
            .into_iter()
            .filter_map(move |it| element.raw(it))
    });
    values.flat_map(str::split_ascii_whitespace).any(|class| {
        let folded = fold(class);
        let is_styling = |word: &str| {
            STYLING.split(' ').any(|own| own == word) || matches!(word.parse(), Ok(50_u32..=950))
        };
        ["brand", "manufacturer", "vendor"].iter().any(|word| folded.contains(word))
            && !folded.starts_with(" text ")
            && !class.contains(':')
            && !folded.split_whitespace().any(is_styling)
    })
}
