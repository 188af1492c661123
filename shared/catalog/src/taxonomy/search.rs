//! Finds the categories that come nearest to what someone has typed.

use super::{ALL, GoogleCategory, Wording, guess::singular};
use crate::text::{self, fold};

/// How alike two words must be for one to count as the other, mistyped.
const ALIKE: f64 = 0.7;

fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric()).map(fold);
    words.filter(|word| word.len() > 2).map(|word| singular(&word).to_owned()).collect()
}

/// How many of the `wanted` words the others hold. A mistyped one counts in part.
fn found(wanted: &[String], others: &[String]) -> f64 {
    let likeness = |word: &String| {
        let near = others.iter().filter(|other| other.len().abs_diff(word.len()) <= 2);
        near.map(|other| strsim::normalized_damerau_levenshtein(word, other)).fold(0.0, f64::max)
    };
    wanted.iter().map(likeness).filter(|likeness| *likeness >= ALIKE).sum()
}

impl GoogleCategory {
    /// Up to `limit` categories that an id, a path or some words may mean, the likeliest first.
    /// German words are understood too.
    pub fn nearest(typed: &str, limit: usize) -> Vec<Self> {
        let typed = text::cut(typed.trim(), 200);
        let mut nearest = Vec::new();
        if !typed.is_empty() && typed.bytes().all(|b| b.is_ascii_digit()) {
            let mut all = ALL.clone();
            all.sort_by_cached_key(|it| strsim::damerau_levenshtein(typed, &it.id().to_string()));
            nearest.extend(all.into_iter().take(limit));
            return nearest;
        }
        let last_level = typed.rsplit('>').next().unwrap_or(typed);
        let in_german = Self::of_name(last_level, Wording::German);
        nearest.extend(in_german);
        // A German word only sounds like English ones, so its translation is looked for.
        let is_english = Self::of_name(last_level, Wording::English).is_some();
        let wanted = match in_german {
            Some(category) if !is_english => words(category.name()),
            _ => words(last_level),
        };
        let context = words(typed);
        let mut scored = Vec::new();
        for &category in ALL.iter() {
            let name = words(category.name());
            let in_name = found(&wanted, &name);
            if in_name > 0.0 {
                // Of names that hold the words, the one with the fewest others comes first.
                let others = f64::from(u32::try_from(name.len()).unwrap_or(u32::MAX)) - in_name;
                let in_path = found(&context, &words(category.path()));
                scored.push((3.0 * in_name - others + in_path / 2.0, category));
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.path().len().cmp(&b.1.path().len())));
        for (_, category) in scored {
            if nearest.len() < limit && !nearest.contains(&category) {
                nearest.push(category);
            }
        }
        nearest
    }

    /// The one category that is called just like this English name, if there is only one.
    pub(super) fn called(name: &str) -> Option<Self> {
        let wanted = words(name);
        let mut named = ALL.iter().filter(|it| !wanted.is_empty() && words(it.name()) == wanted);
        match (named.next(), named.next()) {
            (Some(only), None) => Some(*only),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_meant_is_among_the_nearest() {
        for (typed, meant) in [
            ("Apparel > Clothing > Dreses", 2271),
            ("dress", 2271),
            ("Bekleidung > Kleider", 2271),
            ("coffee mugs", 2169),
            ("watering cans", 6318),
        ] {
            let nearest = GoogleCategory::nearest(typed, 5);
            assert!(nearest.iter().any(|it| it.id() == meant), "{typed}: {nearest:?}");
        }
        let dresses = GoogleCategory::nearest("Kleider", 3);
        assert!(dresses.iter().all(|it| it.path().contains("Dress")), "{dresses:?}");
        assert_eq!(GoogleCategory::nearest("qqqqqq", 3), []);
        assert_eq!(GoogleCategory::nearest("22711", 3).len(), 3);
    }
}
