//! The words around a product's description, category and brand, kept in `texts.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use super::Lexicon;

/// The tables of `texts.toml`, which says what each is for.
pub(crate) static TEXT_WORDS: LazyLock<TextWords> = LazyLock::new(TextWords::new);

pub(crate) struct TextWords {
    pub description: Words,
    pub details: Words,
    pub after_description: Words,
    pub read_more: Words,
    pub no_description: Words,
    pub advertising: Words,
    pub category: Words,
    pub model: Words,
    pub no_category: Words,
    pub navigation: Words,
    pub other_listing: Words,
    pub promotion: Words,
    pub promotion_alone: Words,
    pub page: Words,
    pub no_brand: Words,
    pub before_brand: Words,
}

impl TextWords {
    fn new() -> Self {
        let tables: BTreeMap<String, BTreeMap<String, String>> =
            toml::from_str(include_str!("texts.toml")).expect("the word lists are valid");
        let of = |table: &str| Words(Lexicon::of_lines(tables[table].values().map(String::as_str)));
        Self {
            description: of("description"),
            details: of("details"),
            after_description: of("after-description"),
            read_more: of("read-more"),
            no_description: of("no-description"),
            advertising: of("advertising"),
            category: of("category"),
            model: of("model"),
            no_category: of("no-category"),
            navigation: of("navigation"),
            other_listing: of("other-listing"),
            promotion: of("promotion"),
            promotion_alone: of("promotion-alone"),
            page: of("page"),
            no_brand: of("no-brand"),
            before_brand: of("before-brand"),
        }
    }
}

/// One table.
pub(crate) struct Words(Lexicon);

impl Words {
    /// Whether one of the phrases stands in the text.
    pub(crate) fn is_in(&self, text: &str) -> bool {
        !self.0.read(text).is_empty()
    }

    /// Whether the text is one of the phrases and nothing else.
    pub(crate) fn is_all_of(&self, text: &str) -> bool {
        !self.0.exactly(text).is_empty()
    }

    /// False only if no phrase opens the text. Far cheaper than the other questions.
    pub(crate) fn may_open(&self, text: &str) -> bool {
        self.0.may_open(text)
    }
}
