//! Labels that name several options, such as `Size: A4, Ruling: Lined`.

use super::{Choice, Chooser};
use crate::words::CHOICE_WORDS as WORDS;

const MAX_NAME: usize = 40;
const BETWEEN_OPTIONS: [&str; 6] = [", ", "; ", " / ", " | ", " - ", " and "];

/// The names and values in an entry's label, if that is how its chooser's labels are made. In
/// `Small: 20 cm` and `Large: 30 cm`, the words before the colon are no names.
pub(super) fn named_options<'c>(
    chooser: &Chooser,
    choice: &'c Choice,
) -> Option<Vec<(&'c str, &'c str)>> {
    let own = split(&choice.label)?;
    let opens_alike = |other: Option<&Choice>| {
        let parts = other.and_then(|other| split(&other.label));
        parts.is_some_and(|parts| parts[0].0 == own[0].0)
    };
    let is_usual = opens_alike(chooser.choices.first()) && opens_alike(chooser.choices.last());
    if is_usual || own.iter().all(|(name, _)| WORDS.property.is_all_of(name)) {
        return Some(own);
    }
    None
}

/// At least one name with its value.
fn split(label: &str) -> Option<Vec<(&str, &str)>> {
    let (mut name, mut rest) = label.split_once(": ")?;
    let mut parts: Vec<(&str, &str)> = Vec::new();
    while let Some((between, after)) = rest.split_once(": ") {
        let cuts = BETWEEN_OPTIONS.iter().filter_map(|mark| between.rsplit_once(mark));
        let (value, next) = cuts.min_by_key(|(_, next)| next.len())?;
        parts.push((name.trim(), value.trim_end_matches(',').trim()));
        name = next;
        rest = after;
    }
    parts.push((name.trim(), rest.trim()));
    for (place, (name, value)) in parts.iter().enumerate() {
        let is_name = name.len() <= MAX_NAME && name.contains(char::is_alphabetic);
        if !is_name || value.is_empty() || parts[..place].iter().any(|(other, _)| other == name) {
            return None;
        }
    }
    Some(parts)
}
