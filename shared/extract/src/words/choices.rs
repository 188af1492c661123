//! The words of a product's choosers, from `choices.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use aho_corasick::{AhoCorasick, MatchKind};

use super::{fold, lexicon::pattern};

/// # Panics
/// If the data file is malformed, which the tests of this crate would show.
pub(crate) static CHOICE_WORDS: LazyLock<ChoiceWords> = LazyLock::new(|| {
    let tables: BTreeMap<String, BTreeMap<String, String>> =
        toml::from_str(include_str!("choices.toml")).expect("the word lists are valid");
    let list = |name: &str| {
        let phrases = tables[name].values().flat_map(|line| line.split('|'));
        let automaton = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostLongest)
            .build(phrases.map(|phrase| pattern(phrase.trim())));
        WordList(automaton.expect("the word lists are small"))
    };
    ChoiceWords {
        property: list("property"),
        extra: list("extra"),
        other: list("other"),
        quantity: list("quantity"),
        prompt: list("prompt"),
        refusal: list("refusal"),
        more: list("more"),
        less: list("less"),
    }
});

/// The lists, which the data file describes.
pub(crate) struct ChoiceWords {
    pub property: WordList,
    pub extra: WordList,
    pub other: WordList,
    pub quantity: WordList,
    pub prompt: WordList,
    pub refusal: WordList,
    pub more: WordList,
    pub less: WordList,
}

pub(crate) struct WordList(AhoCorasick);

impl WordList {
    /// Whether the text holds one of the phrases.
    pub(crate) fn is_in(&self, text: &str) -> bool {
        self.0.is_match(&fold(text))
    }

    /// Whether the text is one of the phrases and nothing else.
    pub(crate) fn is_all_of(&self, text: &str) -> bool {
        let folded = fold(text);
        self.0.find(&folded).is_some_and(|found| found.len() == folded.len())
    }
}
