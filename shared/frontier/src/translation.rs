//! Recognises the addresses of a shop's other languages and currencies, such as `/fr/` and
//! `?currency=USD`.

use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, is_in_folder, site_of},
    seen::Anchor,
};

/// Parameters that usually select the language.
const LANGUAGE_SWITCHES: [&str; 8] =
    ["___store", "hl", "id_lang", "lang", "language", "lng", "locale", "sprache"];
/// Parameters that usually select the currency.
const CURRENCY_SWITCHES: [&str; 6] =
    ["cur", "curr", "currency", "id_currency", "waehrung", "wmc-currency"];

/// Parameters that usually select the country.
const COUNTRY_SWITCHES: [&str; 3] = ["country", "market", "region"];

/// What a parameter such as `lang` or `currency` usually selects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MarketParameter {
    /// The language.
    Language,
    /// The currency.
    Currency,
    /// The country, and with it the currency.
    Country,
}

impl MarketParameter {
    /// `None` for a parameter that selects no market.
    pub fn named(name: &str) -> Option<Self> {
        if is_language_switch(name) {
            Some(Self::Language)
        } else if is_currency_switch(name) {
            Some(Self::Currency)
        } else if COUNTRY_SWITCHES.contains(&name) {
            Some(Self::Country)
        } else {
            None
        }
    }
}

/// The most currency parameters that are examined on one page.
const MAX_CURRENCY_PARAMS: usize = 500;

/// The language codes that shops use as folder names.
const LANGUAGES: &str = "ar bg cs da de el en es et fi fr he hr hu it ja ko lt lv nb nl no pl pt ro ru sk sl sv tr uk zh";

/// The folders and parameters of a shop's other languages, learned from the start page's
/// `hreflang` alternates.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Translations {
    /// The start page's language tag.
    language: Option<String>,
    /// The folder of our language, such as `/de`, if another language has no folder of its own.
    own_folder: Option<String>,
    /// The language that the start address's first folder names, as `/fr/` does.
    #[serde(skip_serializing_if = "Option::is_none")]
    folder_language: Option<String>,
    /// The folders that hold the other languages.
    folders: Vec<String>,
    /// The parameters that select the other languages.
    params: Vec<(String, String)>,
}

impl Translations {
    /// Learns from the start page, its language tag, and those of its alternates that are in
    /// another language. Alternates on other sites are ignored.
    pub fn learn<'a>(
        start: &Address,
        language: Option<&str>,
        others: impl IntoIterator<Item = &'a Address>,
    ) -> Self {
        let mut learned = Self {
            language: language.map(str::to_owned),
            folder_language: language_of_folder(start).map(str::to_owned),
            ..Self::default()
        };
        for other in others {
            if site_of(other.url()) == site_of(start.url()) {
                learned.learn_alternate(start, other);
            }
        }
        learned
    }

    /// Learns from the first difference between the start page's address and a translation's.
    fn learn_alternate(&mut self, start: &Address, other: &Address) {
        let segment_pairs = start.segments().zip(other.segments());
        let shared = segment_pairs.take_while(|(ours, theirs)| ours == theirs).count();
        let start_has_language_folder = start.segments().nth(shared).is_some_and(is_language_tag);
        if let Some(folder) = language_folder(other, shared) {
            // The translation has a folder, as `/en/` has beside `/`.
            self.folders.push(folder);
        } else if start_has_language_folder && other.params.is_empty() {
            // Only our language has a folder, as `/de/` has beside `/`.
            self.own_folder = language_folder(start, shared);
        } else if other.path == start.path {
            // The translation has a parameter, as `/?l=2` has beside `/`.
            self.params.extend(other.params_not_in(start).cloned());
        }
    }

    /// Whether a language tag names another language than the start page's.
    pub fn is_other_language(&self, tag: &str) -> bool {
        self.language.as_deref().is_some_and(|ours| !Self::same_language(ours, tag))
    }

    /// Whether two tags name the same language, as `de-DE` and `de-AT` do.
    pub fn same_language(one: &str, other: &str) -> bool {
        primary_language(one).eq_ignore_ascii_case(primary_language(other))
    }

    /// The same, but two regions that are both named must be the same too.
    pub fn same_market_language(one: &str, other: &str) -> bool {
        let regions = one.get(3..).zip(other.get(3..));
        Self::same_language(one, other) && regions.is_none_or(|(a, b)| a.eq_ignore_ascii_case(b))
    }

    /// The language that a folder's name or a value stands for, such as `en` for `en-gb`.
    pub fn language_named(text: &str) -> Option<&'static str> {
        if !is_language_tag(text) {
            return None;
        }
        LANGUAGES.split(' ').find(|code| code.eq_ignore_ascii_case(primary_language(text)))
    }

    /// Whether an address belongs to one of the other languages.
    pub fn holds(&self, address: &Address) -> bool {
        self.is_in_other_folder(address)
            || address.params.iter().any(|param| self.selects_other_language(param))
    }

    fn is_in_other_folder(&self, address: &Address) -> bool {
        if let Some(ours) = &self.folder_language
            && let Some(theirs) = language_of_folder(address)
            && theirs != ours
        {
            return true;
        }
        if let Some(own_folder) = &self.own_folder
            && !is_in_folder(&address.path, own_folder)
        {
            return true;
        }
        self.folders.iter().any(|folder| is_in_folder(&address.path, folder))
    }

    fn selects_other_language(&self, param: &(String, String)) -> bool {
        if self.params.contains(param) {
            return true;
        }
        let (name, value) = param;
        LANGUAGE_SWITCHES.contains(&name.as_str())
            && is_language_tag(value)
            && self.is_other_language(value)
    }
}

/// The path up to and including the segment at `index`, if that segment names a language. A path
/// with only one segment, such as `/english`, is taken to name one.
fn language_folder(address: &Address, index: usize) -> Option<String> {
    let segment = address.segments().nth(index)?;
    let names_language = is_language_tag(segment) || address.segments().count() == 1;
    if !names_language {
        return None;
    }
    Some(address.segments().take(index + 1).flat_map(|segment| ["/", segment]).collect())
}

/// The language that an address's first folder names, such as `en` for `/en-gb/mugs`.
fn language_of_folder(address: &Address) -> Option<&'static str> {
    Translations::language_named(address.segments().next()?)
}

/// Whether a parameter usually switches the language or currency.
pub(crate) fn is_switch(name: &str) -> bool {
    is_language_switch(name) || is_currency_switch(name)
}

pub(crate) fn is_language_switch(name: &str) -> bool {
    LANGUAGE_SWITCHES.iter().any(|switch| switch.eq_ignore_ascii_case(name))
}

pub(crate) fn is_currency_switch(name: &str) -> bool {
    CURRENCY_SWITCHES.iter().any(|switch| switch.eq_ignore_ascii_case(name))
}

/// Whether a link is the page itself in another language or currency, as `/mugs?currency=USD` is
/// on `/mugs`. Following it could set a cookie that changes every later page.
pub(crate) fn switches_market(page: &Address, link: &Address) -> bool {
    if link.path != page.path {
        return false;
    }
    let mut changed = link.params_not_in(page).peekable();
    let changes_something = changed.peek().is_some();
    changes_something && changed.all(|(name, _)| is_switch(name) || name == "___from_store")
}

/// The currency parameters of a link, as name and value.
fn currency_params(link: &Address) -> impl Iterator<Item = &(String, String)> {
    link.params.iter().filter(|(name, _)| is_currency_switch(name))
}

/// The parameters by which a page's links switch the currency, wherever those links lead.
///
/// A parameter that most links carry is not a switch, because some shops repeat the visitor's
/// choice in every link.
pub(crate) fn currency_switches<'a>(
    page: &Address,
    anchors: &'a [Anchor],
) -> Vec<&'a (String, String)> {
    let all: Vec<_> = anchors
        .iter()
        .flat_map(|anchor| currency_params(&anchor.address))
        .take(MAX_CURRENCY_PARAMS)
        .collect();
    let is_rare = |param| {
        let uses = all.iter().filter(|other| **other == param).count();
        2 * uses <= anchors.len().min(MAX_CURRENCY_PARAMS)
    };
    all.iter().copied().filter(|param| !page.params.contains(param) && is_rare(*param)).collect()
}

/// The language of a tag without its region: `en` for `en-GB`.
pub(crate) fn primary_language(tag: &str) -> &str {
    tag.split(['-', '_']).next().unwrap_or(tag)
}

/// Whether a text has the form of a language tag, such as `de`, `en-gb` or `zh_Hans`.
pub(crate) fn is_language_tag(text: &str) -> bool {
    matches!(text.len(), 2 | 5..=7)
        && primary_language(text).len() == 2
        && text.bytes().all(|b| b.is_ascii_alphabetic() || b == b'-' || b == b'_')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> Address {
        Address::new(format!("https://shop.example{path}").parse().unwrap())
    }

    #[test]
    fn the_start_page_shows_where_other_languages_lie() {
        for (start, other, ours, theirs) in [
            ("/", "/en/", "/enamel/mug", "/en/mug"),
            ("/de/", "/", "/de/tasse", "/mug"),
            ("/de/tassen", "/en-gb/mugs", "/p/1", "/en-gb/p/1"),
            ("/", "/?l=2", "/mug?l=1", "/mug?l=2"),
        ] {
            let learned = Translations::learn(&at(start), Some("de-DE"), [&at(other)]);
            assert!(!learned.holds(&at(ours)), "{ours}");
            assert!(learned.holds(&at(theirs)), "{theirs}");
        }
    }

    #[test]
    fn a_currency_switch_is_not_followed() {
        assert!(switches_market(&at("/mugs?page=2"), &at("/mugs?page=2&currency=USD")));
        assert!(!switches_market(&at("/index.php"), &at("/index.php?lang=de&cat=4")));
    }
}
