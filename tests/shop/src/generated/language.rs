//! The languages that shops speak. `words.txt` has a line per phrase and a column per language; its
//! translations are model-written.

use std::{collections::HashMap, sync::LazyLock};

/// In the order of the columns of `words.txt`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Language {
    English,
    German,
    French,
    Dutch,
    Arabic,
}

static PHRASES: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let rows = include_str!("words.txt").lines().map(|line| line.split('|').collect::<Vec<_>>());
    rows.map(|row| (row[0], row)).collect()
});

impl Language {
    pub(super) fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::German => "de",
            Self::French => "fr",
            Self::Dutch => "nl",
            Self::Arabic => "ar",
        }
    }

    /// What the language calls itself.
    pub(super) fn name(self) -> &'static str {
        self.say("English")
    }

    /// An English phrase in this language. One that is not listed, such as `XL`, stays as it is.
    pub(super) fn say(self, english: &'static str) -> &'static str {
        PHRASES.get(english).map_or(english, |row| row[self as usize])
    }

    /// The same, with `values` in place of each `{}`.
    pub(super) fn fill(self, english: &'static str, values: &[String]) -> String {
        let mut text = self.say(english).to_owned();
        for value in values {
            text = text.replacen("{}", value, 1);
        }
        text
    }

    /// A phrase as a part of an address. Arabic shops take theirs from English.
    pub(super) fn slug(self, english: &'static str) -> String {
        if self == Self::Arabic { slug(english) } else { slug(self.say(english)) }
    }
}

/// `Gießkanne 1,5 l` as `giesskanne-1-5-l`.
pub(super) fn slug(text: &str) -> String {
    let mut plain = String::new();
    for letter in text.to_lowercase().chars() {
        match letter {
            'ä' => plain.push_str("ae"),
            'ö' => plain.push_str("oe"),
            'ü' => plain.push_str("ue"),
            'ß' => plain.push_str("ss"),
            'é' | 'è' | 'ê' | 'ë' => plain.push('e'),
            'à' => plain.push('a'),
            _ if letter.is_ascii_alphanumeric() => plain.push(letter),
            _ => plain.push(' '),
        }
    }
    plain.split_whitespace().collect::<Vec<_>>().join("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phrase_has_every_language() {
        for row in PHRASES.values() {
            assert_eq!(row.len(), Language::Arabic as usize + 1, "{row:?}");
        }
    }
}
