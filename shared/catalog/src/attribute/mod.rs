//! The attributes that an offer can have beyond its own fields, such as `color` or `shipping`.
//!
//! Each is defined once, in `table.rs`. Feed readers, options, edits, rules, forms and the channels'
//! writers all look it up here. Its values are kept in [`Offer::attributes`](crate::Offer).
//! [`Specifications`] reads them from a shop's tables and labelled lines.

mod description;
mod labels;
#[cfg(test)]
mod reading_tests;
mod specifications;
mod stated;
mod table;
mod value;
mod vocabulary;

use std::{collections::HashMap, sync::LazyLock};

pub use specifications::Specifications;

use crate::{Channel, settings::IdealoSettings, text::fold};

/// The most characters of a value whose attribute names no limit.
const LONGEST_VALUE: usize = 9_999;

/// The definition of one attribute.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Attribute {
    /// Its name in an offer and in feeds: Google's where it has one, else the channel's own.
    pub name: &'static str,
    /// What its values look like.
    pub kind: ValueKind,
    /// The most characters of one value.
    pub limit: usize,
    /// The channels whose specification has it under this name.
    pub channels: &'static [Channel],
    /// What shops and merchants call it, the most telling word first.
    pub words: &'static [&'static str],
    /// How it relates to the options that tell a product's variants apart.
    pub option: OptionRole,
    /// Whether merchants set it so often that forms offer it in their lists.
    pub is_in_forms: bool,
    /// Whether its value is the same in every language, country and currency.
    pub is_language_free: bool,
}

/// What an attribute's values look like.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ValueKind {
    /// One text.
    Text,
    /// An amount of money without a currency, such as a fee.
    Cost,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// Several codes, which a cell separates by commas.
    Codes,
    /// Several free texts. In a cell, one that holds a comma is quoted.
    Texts,
    /// Several values with these parts, which colons separate, as in `DE::Standard:4.90 EUR`.
    Parts(&'static [&'static str]),
}

/// How an attribute relates to the options that tell a product's variants apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum OptionRole {
    /// No option fills it.
    None,
    /// An option that is called by one of its words fills it.
    FilledByOption,
    /// The same, and a feed's column of it becomes the option with this name.
    Option(&'static str),
}

static ALL: LazyLock<Vec<Attribute>> = LazyLock::new(|| {
    let carriers = IdealoSettings::CARRIERS.map(|carrier| format!("deliveryCosts_{carrier}"));
    let methods = IdealoSettings::METHODS.map(|method| format!("paymentCosts_{method}"));
    let costs = carriers.into_iter().chain(methods).map(|name| table::idealo_cost(name.leak()));
    table::ATTRIBUTES.iter().cloned().chain(costs).collect()
});

static BY_NAME: LazyLock<HashMap<&str, &Attribute>> =
    LazyLock::new(|| ALL.iter().map(|attribute| (attribute.name, attribute)).collect());

/// By folded word, the attribute and the word's place among its words. A word beats a name, so
/// that `colour` means `color` and not idealo's column.
static BY_WORD: LazyLock<HashMap<String, (&Attribute, usize)>> = LazyLock::new(|| {
    let mut by_word = HashMap::new();
    for attribute in ALL.iter() {
        by_word.insert(fold(attribute.name), (attribute, 0));
    }
    for attribute in ALL.iter() {
        for (rank, word) in attribute.words.iter().enumerate() {
            by_word.insert(fold(word), (attribute, rank + 1));
        }
    }
    by_word
});

impl Attribute {
    /// The attributes in which a product's variants usually differ.
    pub const OF_VARIANTS: [&'static str; 4] = ["color", "size", "material", "pattern"];

    /// Every attribute, in the order in which feeds write them.
    pub fn all() -> &'static [Self] {
        &ALL
    }

    /// The attribute with exactly this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        BY_NAME.get(name).copied()
    }

    /// The attribute that goes by a folded word or name, and how telling that word is; 0 is best.
    pub(crate) fn called(folded: &str) -> Option<(&'static Self, usize)> {
        BY_WORD.get(folded).copied()
    }

    /// The attribute that a variant's option fills: `color` for an option called `Farbe`.
    pub fn of_option(option: &str) -> Option<&'static Self> {
        let attribute = match Self::called(&fold(option)) {
            Some((attribute, _)) => attribute,
            // "Genre" is a gender only in French, and "Shell" or "Upper" is often a colour.
            None => match labels::read_option(option)? {
                label if label.attribute.name == "gender" => return None,
                label if label.is_of_part && label.attribute.name != "color" => return None,
                label => label.attribute,
            },
        };
        match attribute.option {
            OptionRole::None => None,
            OptionRole::FilledByOption | OptionRole::Option(_) => Some(attribute),
        }
    }

    /// The attribute that a row of a specification table states: `product_weight` for a row
    /// labelled `Gewicht (kg):`.
    pub fn of_label(label: &str) -> Option<&'static Self> {
        Some(labels::read(specifications::bare(label))?.attribute)
    }

    /// Whether some feed writes the attribute of this name.
    pub fn exists(name: &str) -> bool {
        Self::named(name).is_some()
    }

    /// The value of its vocabulary that someone means, such as `male` for `Herren`. `None` if
    /// they mean none, or if the attribute takes any text.
    pub fn choice(&self, typed: &str) -> Option<&'static str> {
        let ValueKind::Choice(allowed) = self.kind else { return None };
        let folded = fold(typed);
        let same = allowed.iter().copied().find(|value| fold(value) == folded);
        same.or_else(|| vocabulary::value_of(self.name, &folded))
    }

    /// The names of its parts, if it has any.
    pub fn parts(&self) -> &'static [&'static str] {
        match self.kind {
            ValueKind::Parts(parts) => parts,
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_name_and_no_word_is_defined_twice() {
        assert_eq!(BY_NAME.len(), Attribute::all().len());
        let mut seen = HashSet::new();
        for word in Attribute::all().iter().flat_map(|attribute| attribute.words) {
            assert!(seen.insert(fold(word)), "{word}");
        }
    }

    #[test]
    fn a_choice_is_known_by_the_words_that_people_use() {
        let choice = |name, typed| Attribute::named(name).unwrap().choice(typed);
        assert_eq!(choice("gender", " HERREN"), Some("male"));
        assert_eq!(choice("gender", "Women’s"), Some("female"));
        assert_eq!(choice("gender", "Damen / Herren"), Some("unisex"));
        assert_eq!(choice("age_group", "Erwachsene"), Some("adult"));
        assert_eq!((choice("gender", "Erwachsene"), choice("color", "Herren")), (None, None));
    }

    #[test]
    fn an_option_is_known_in_any_language_case_and_spelling() {
        for (option, attribute) in [
            (" FARBE", Some("color")),
            ("Colour", Some("color")),
            ("Größe", Some("size")),
            ("Groesse", Some("size")),
            ("Geschlecht", Some("gender")),
            ("Choose your size", Some("size")),
            ("Größe (EU)", Some("size")),
            ("Versand", None),
            ("Genre", None),
        ] {
            assert_eq!(Attribute::of_option(option).map(|it| it.name), attribute, "{option}");
        }
    }
}
