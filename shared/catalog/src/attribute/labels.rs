//! What the label of a row in a specification table announces.

use std::{
    collections::{HashMap, HashSet},
    sync::LazyLock,
};

use super::{
    Attribute,
    vocabulary::{LABELS, NO_DETAIL_STEMS, NO_DETAIL_WORDS, PART_LABELS, PROMPT_WORDS, phrases},
};
use crate::text::fold;

/// A label that announces an attribute.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub attribute: &'static Attribute,
    /// It is about the product's main part, as "upper material" is, and not about the whole.
    pub is_of_part: bool,
}

static BY_FOLDED: LazyLock<HashMap<String, Label>> = LazyLock::new(|| {
    let mut by_folded = HashMap::new();
    for (table, is_of_part) in [(PART_LABELS, true), (LABELS, false)] {
        for &(name, list) in table {
            let Some(attribute) = Attribute::named(name) else { continue };
            let label = Label { attribute, is_of_part };
            let own = attribute.words.iter().chain([&attribute.name]).map(|word| fold(word));
            by_folded.extend(phrases(list).chain(own).map(|folded| (folded, label)));
        }
    }
    by_folded
});

/// For each pair of letters, the set of third letters with which it opens a label.
static OPENINGS: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let mut openings = vec![0; 1 << 10];
    for (pair, third) in BY_FOLDED.keys().filter_map(|folded| opening(folded)) {
        openings[pair] |= third;
    }
    openings
});

static NO_DETAIL: LazyLock<HashSet<String>> = LazyLock::new(|| phrases(NO_DETAIL_WORDS).collect());
/// Each stem, after the set of its bytes.
static STEMS: LazyLock<Vec<(u64, String)>> =
    LazyLock::new(|| phrases(NO_DETAIL_STEMS).map(|stem| (byte_set(&stem), stem)).collect());
static PROMPTS: LazyLock<HashSet<String>> = LazyLock::new(|| phrases(PROMPT_WORDS).collect());

/// If a text starts with three ASCII letters, a number for the first two and a bit for the third.
fn opening(text: &str) -> Option<(usize, u32)> {
    let start = text.as_bytes().first_chunk::<3>()?;
    if !start.iter().all(u8::is_ascii_alphabetic) {
        return None;
    }
    let [first, second, third] = start.map(|letter| usize::from(letter & 31));
    Some((first << 5 | second, 1 << third))
}

/// The attribute that a label announces. A remark in brackets and a unit, as in `Weight (kg)` and
/// `Gewicht in g`, do not matter.
pub(super) fn read(label: &str) -> Option<Label> {
    // Most texts fail this test, which is far cheaper than folding them.
    if opening(label).is_some_and(|(pair, third)| OPENINGS[pair] & third == 0) {
        return None;
    }
    let bare = label.split(['(', '[']).next()?.trim_end();
    let bare = match bare.rsplit_once(' ') {
        Some((name, "ca." | "ca")) => name,
        Some((name, unit)) if unit.len() <= 6 => {
            let marks = [" in", " en", ","];
            marks.into_iter().find_map(|mark| name.strip_suffix(mark)).unwrap_or(bare)
        }
        _ => bare,
    };
    BY_FOLDED.get(&fold(bare)).copied()
}

/// The same for the name of an option, which may be a request such as "Choose your size".
pub(super) fn read_option(name: &str) -> Option<Label> {
    let words = name.split_whitespace().take(8).filter(|word| !PROMPTS.contains(&fold(word)));
    read(&words.collect::<Vec<_>>().join(" "))
}

/// Whether the heading over a table is about prices or the shop's service.
pub(super) fn is_no_section(heading: &str) -> bool {
    let whole = fold(heading);
    !["descri", "beschreib"].iter().any(|word| whole.contains(word)) && has_stem(&whole)
}

fn byte_set(text: &str) -> u64 {
    text.bytes().fold(0, |set, byte| set | 1 << (byte & 63))
}

fn has_stem(folded: &str) -> bool {
    // A text that lacks one of a stem's bytes need not be searched, which is true of nearly all.
    let present = byte_set(folded);
    STEMS.iter().any(|(needed, stem)| needed & !present == 0 && folded.contains(stem.as_str()))
}

/// Whether a label is about price, stock, numbers, the brand or the shop's service.
pub(super) fn is_no_detail(label: &str) -> bool {
    let whole = fold(label);
    let mut words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 1);
    NO_DETAIL.contains(&whole)
        || has_stem(&whole)
        || words.any(|word| {
            word.len() <= 4
                && ["sku", "ean", "upc", "gtin", "isbn", "mpn", "vat"].contains(&&*fold(word))
        })
}
