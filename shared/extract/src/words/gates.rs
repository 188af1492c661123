//! The words of gates. Only pages with next to no content are searched for them.

use std::{collections::BTreeMap, sync::LazyLock};

use aho_corasick::AhoCorasick;
use serde::Deserialize;

use super::{fold, lexicon::pattern};

/// A table of `gates.toml`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum GateWord {
    /// A question about the visitor's age.
    Age,
    /// An age or a birthday, which a product's name or a form may hold too.
    Years,
    /// Words that make a notice a condition for going on.
    Barred,
    /// The answer that opens an age gate.
    Assent,
    /// A request for the password of a shop or page.
    Password,
    /// The heading of a login form.
    Login,
    /// A request to sign in.
    LoginPrompt,
    /// A notice that the page is only for those who have signed in.
    LoginRequired,
    /// A request to choose something.
    Choose,
    /// "Country", "language" and their like.
    Place,
    /// The name of a country or language.
    Market,
    /// A notice of maintenance.
    Maintenance,
    /// Words that mean a closed shop only on a page that has nothing else.
    Closed,
    /// The text of a link that gates have too, such as "Privacy" or "Forgot your password?".
    SmallPrint,
}

/// The tables whose phrases a text holds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct GateWords(u16);

static PHRASES: LazyLock<(AhoCorasick, Vec<GateWord>)> = LazyLock::new(|| {
    let tables: BTreeMap<GateWord, BTreeMap<String, String>> =
        toml::from_str(include_str!("gates.toml")).expect("the word list is valid");
    let mut patterns = Vec::new();
    let mut words = Vec::new();
    for (word, languages) in tables {
        for phrase in languages.values().flat_map(|line| line.split('|')) {
            patterns.push(pattern(phrase.trim()));
            words.push(word);
        }
    }
    let automaton = AhoCorasick::builder().prefilter(false).build(patterns);
    (automaton.expect("the word list is small"), words)
});

impl GateWords {
    pub(crate) fn of(text: &str) -> Self {
        let (automaton, words) = &*PHRASES;
        let mut found = 0;
        for hit in automaton.find_overlapping_iter(&fold(text)) {
            found |= 1 << words[hit.pattern().as_usize()] as u8;
        }
        Self(found)
    }

    /// Whether a text is one phrase of this table and nothing else.
    pub(crate) fn is_only(text: &str, word: GateWord) -> bool {
        let (automaton, words) = &*PHRASES;
        let folded = fold(text);
        automaton.find_overlapping_iter(&folded).any(|hit| {
            words[hit.pattern().as_usize()] == word && folded[hit.range()].trim() == folded.trim()
        })
    }

    /// Whether the text asks for a choice of country or language.
    pub(crate) fn ask_for_market(self) -> bool {
        self.has(GateWord::Choose) && self.has(GateWord::Place)
    }

    pub(crate) fn has(self, word: GateWord) -> bool {
        self.0 & (1 << word as u8) != 0
    }
}
