//! Finds known phrases in a text.

use std::{
    collections::BTreeMap,
    ops::{BitOr, BitOrAssign, Range},
};

use aho_corasick::AhoCorasick;

use super::Meaning;
use crate::memo::Memo;

/// A set of meanings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Meanings(u64);

impl Meanings {
    pub(crate) fn has(self, meaning: Meaning) -> bool {
        self.0 & (1 << meaning as u8) != 0
    }

    pub(crate) fn has_any(self, meanings: &[Meaning]) -> bool {
        meanings.iter().any(|&meaning| self.has(meaning))
    }

    /// Those of its meanings that are among `kept`.
    pub(crate) fn only(self, kept: &[Meaning]) -> Self {
        Self(self.0 & kept.iter().fold(0, |all, &meaning| all | 1 << meaning as u8))
    }

    pub(crate) fn without(self, dropped: &[Meaning]) -> Self {
        Self(self.0 & !self.only(dropped).0)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl From<Meaning> for Meanings {
    fn from(meaning: Meaning) -> Self {
        Self(1 << meaning as u8)
    }
}

impl BitOr for Meanings {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Meanings {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

pub(crate) struct Lexicon {
    /// Phrases in folded form, with a space at each end that must be the edge of a word.
    automaton: AhoCorasick,
    meanings: Vec<Meanings>,
    /// For each pair of letters, the set of third letters with which it opens a phrase.
    openings: Vec<u32>,
    /// What [`Lexicon::read`] folds a text with.
    fold: fn(&str) -> String,
    memo: Memo,
}

impl Lexicon {
    pub(super) fn new(files: &[&str]) -> Self {
        Self::folding_with(fold, files)
    }

    /// # Panics
    /// If a data file is malformed, which the tests of this crate would show.
    pub(super) fn folding_with(fold: fn(&str) -> String, files: &[&str]) -> Self {
        let mut phrases = BTreeMap::<String, Meanings>::new();
        for file in files {
            let tables: BTreeMap<Meaning, BTreeMap<String, String>> =
                toml::from_str(file).expect("the word lists are valid");
            for (meaning, languages) in tables {
                for phrase in languages.values().flat_map(|line| line.split('|')) {
                    *phrases.entry(pattern(phrase.trim())).or_default() |= meaning.into();
                }
            }
        }
        Self::of_patterns(fold, phrases)
    }

    /// A lexicon of phrases between `|`, none of which has a meaning of its own.
    pub(super) fn of_lines<'l>(lines: impl Iterator<Item = &'l str>) -> Self {
        let phrases = lines.flat_map(|line| line.split('|'));
        let entries = phrases.map(|phrase| (pattern(phrase.trim()), Meaning::Neutral.into()));
        Self::of_patterns(fold, entries.collect())
    }

    fn of_patterns(fold: fn(&str) -> String, phrases: BTreeMap<String, Meanings>) -> Self {
        let automaton = AhoCorasick::builder().prefilter(false).build(phrases.keys());
        let mut openings = vec![0; 1 << 10];
        for (pair, third) in phrases.keys().filter_map(|phrase| opening(phrase.trim_start())) {
            openings[pair] |= third;
        }
        Self {
            automaton: automaton.expect("the word lists are small"),
            meanings: phrases.into_values().collect(),
            openings,
            fold,
            memo: Memo::new(),
        }
    }

    /// All that a text says.
    pub(crate) fn read(&self, text: &str) -> Meanings {
        Meanings(self.memo.recall(text, |text| {
            self.find(&(self.fold)(text)).into_iter().fold(0, |all, (_, meanings)| all | meanings.0)
        }))
    }

    /// What a text means if it is one phrase and nothing else.
    pub(crate) fn exactly(&self, text: &str) -> Meanings {
        if self.read(text).is_empty() {
            return Meanings::default();
        }
        let folded = fold(text);
        match self.find(&folded).as_slice() {
            [(at, meanings)] if at.len() == folded.trim().len() => *meanings,
            _ => Meanings::default(),
        }
    }

    /// The phrases in a folded text, in order.
    pub(crate) fn find(&self, folded: &str) -> Vec<(Range<usize>, Meanings)> {
        let mut found: Vec<(Range<usize>, Meanings)> = Vec::new();
        let is_space = |at: usize| usize::from(folded.as_bytes()[at] == b' ');
        // Matches come in the order of their ends, so one can only swallow the latest ones.
        for hit in self.automaton.find_overlapping_iter(folded) {
            let at = hit.start() + is_space(hit.start())..hit.end() - is_space(hit.end() - 1);
            let mut meanings = self.meanings[hit.pattern().as_usize()];
            if found.last().is_some_and(|(last, _)| last.start < at.start && last.end >= at.end) {
                continue;
            }
            while let Some((last, same)) = found.pop_if(|(last, _)| last.start >= at.start) {
                if last == at {
                    meanings |= same;
                }
            }
            found.push((at, meanings));
        }
        found
    }

    /// False only if no phrase opens the text. Far cheaper than folding it.
    #[inline]
    pub(crate) fn may_open(&self, text: &str) -> bool {
        match opening(text) {
            Some((pair, third)) => self.openings[pair] & third != 0,
            None => text.len() > 1 && !text.starts_with(|c: char| c.is_ascii_digit()),
        }
    }
}

/// If a text starts with three ASCII letters, a number for the first two and a bit for the third.
#[inline]
fn opening(text: &str) -> Option<(usize, u32)> {
    let start = text.as_bytes().first_chunk::<3>()?;
    let [first, second, third] = start.map(|letter| usize::from(letter & 31));
    start.iter().all(u8::is_ascii_alphabetic).then(|| (first << 5 | second, 1 << third))
}

pub(super) fn pattern(phrase: &str) -> String {
    let folded = fold(phrase);
    let open_start = phrase.starts_with(|c| c == '*' || is_unspaced(c));
    let open_end = phrase.ends_with(|c| c == '*' || is_unspaced(c));
    folded[usize::from(open_start)..folded.len() - usize::from(open_end)].to_owned()
}

/// Whether the character is of a script that does not reliably put spaces between words.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{e7f}' | '\u{3040}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}')
}

/// Lower-case words without accents, with one space before, between and after them.
pub(crate) fn fold(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push(' ');
    for c in text.chars() {
        if c.is_ascii_alphanumeric() {
            out.push(c.to_ascii_lowercase());
        } else if !c.is_ascii() && c.is_alphanumeric() {
            out.extend(c.to_lowercase().filter(|&c| c != '\u{307}').map(unaccented));
        } else if !out.ends_with(' ') && !matches!(c, '\u{ad}' | '\u{300}'..='\u{36f}') {
            out.push(' ');
        }
    }
    if !out.ends_with(' ') {
        out.push(' ');
    }
    out
}

fn unaccented(c: char) -> char {
    match c {
        'à'..='å' | 'ā' | 'ă' | 'ą' => 'a',
        'ç' | 'ć' | 'č' => 'c',
        'ď' | 'đ' => 'd',
        'è'..='ë' | 'ē' | 'ė' | 'ę' | 'ě' => 'e',
        'ğ' | 'ģ' => 'g',
        'ì'..='ï' | 'ī' | 'į' | 'ı' => 'i',
        'ł' | 'ľ' | 'ļ' => 'l',
        'ñ' | 'ń' | 'ň' | 'ņ' => 'n',
        'ò'..='ö' | 'ø' | 'ő' | 'º' => 'o',
        'ř' => 'r',
        'ś' | 'š' | 'ş' | 'ș' => 's',
        'ť' | 'ţ' | 'ț' => 't',
        'ù'..='ü' | 'ū' | 'ů' | 'ű' | 'ų' => 'u',
        'ý' => 'y',
        'ź' | 'ż' | 'ž' => 'z',
        'ё' => 'е',
        'ά' => 'α',
        'έ' => 'ε',
        'ή' => 'η',
        'ί' => 'ι',
        'ό' => 'ο',
        'ύ' => 'υ',
        'ώ' => 'ω',
        'ς' => 'σ',
        '²' => '2',
        '³' => '3',
        _ => c,
    }
}

#[cfg(test)]
mod tests {
    use crate::words::{LABELS, Meaning, TEXT};

    #[test]
    fn case_accents_and_punctuation_do_not_matter() {
        assert!(TEXT.read("EPUISE !").has(Meaning::OutOfStock));
        assert!(LABELS.exactly("ART.-NR.:").has(Meaning::Sku));
    }

    #[test]
    fn a_phrase_inside_a_longer_one_or_inside_a_word_is_not_counted() {
        assert_eq!(TEXT.read("Not in stock"), Meaning::OutOfStock.into());
        assert!(TEXT.read("washing").is_empty());
        assert!(TEXT.read("この商品は売り切れです").has(Meaning::OutOfStock));
    }
}
