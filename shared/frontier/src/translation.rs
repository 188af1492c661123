//! Tells a shop's other languages and currencies from the start page's.

use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, site_of},
    seen::Anchor,
};

const LANGUAGE_SWITCHES: [&str; 8] =
    ["___store", "hl", "id_lang", "lang", "language", "lng", "locale", "sprache"];
const CURRENCY_SWITCHES: [&str; 6] =
    ["cur", "curr", "currency", "id_currency", "waehrung", "wmc-currency"];

/// The codes that shops name a language's folder by.
const LANGUAGES: &str = "ar bg cs da de el en es et fi fr he hr hu it ja ko lt lv nb nl no pl pt ro ru sk sl sv tr uk zh";

/// Where the other languages lie, as the start page's `hreflang` alternates show.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Translations {
    /// The start page's language tag.
    language: Option<String>,
    /// The folder that holds our language, if another one lies at the root.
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
    /// Learns from the start page and those of its alternates that are in another language.
    pub fn learn<'a>(
        start: &Address,
        language: Option<&str>,
        others: impl IntoIterator<Item = &'a Address>,
    ) -> Self {
        let mut learned = Self { language: language.map(str::to_owned), ..Self::default() };
        learned.folder_language = language_of_folder(start).map(str::to_owned);
        for other in others.into_iter().filter(|other| site_of(other.url()) == site_of(start.url()))
        {
            let shared = start
                .segments()
                .zip(other.segments())
                .take_while(|(ours, theirs)| ours == theirs)
                .count();
            let folder_of = |address: &Address| {
                let segment = address.segments().nth(shared)?;
                let names_language = is_language_tag(segment) || address.segments().count() == 1;
                names_language.then(|| {
                    address
                        .segments()
                        .take(shared + 1)
                        .flat_map(|segment| ["/", segment])
                        .collect::<String>()
                })
            };
            match folder_of(other) {
                Some(folder) => learned.folders.push(folder),
                None if start.segments().nth(shared).is_some_and(is_language_tag)
                    && other.params.is_empty() =>
                {
                    learned.own_folder = folder_of(start);
                }
                None => learned.params.extend(
                    other
                        .params
                        .iter()
                        .filter(|param| other.path == start.path && !start.params.contains(param))
                        .cloned(),
                ),
            }
        }
        learned
    }

    /// Whether a language tag names another language than the start page's.
    pub fn is_other_language(&self, tag: &str) -> bool {
        self.language.as_deref().is_some_and(|ours| !Self::same_language(ours, tag))
    }

    /// Whether two tags name one language, in whatever region.
    pub fn same_language(one: &str, other: &str) -> bool {
        primary(one).eq_ignore_ascii_case(primary(other))
    }

    /// Whether an address lies in another language.
    pub fn holds(&self, address: &Address) -> bool {
        let is_under = |folder: &String| {
            address
                .path
                .strip_prefix(folder)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let selects_other = |(name, value): &(String, String)| {
            LANGUAGE_SWITCHES.contains(&name.as_str())
                && is_language_tag(value)
                && self.is_other_language(value)
        };
        let is_beside_ours = (self.folder_language.as_deref())
            .is_some_and(|ours| language_of_folder(address).is_some_and(|theirs| theirs != ours));
        is_beside_ours
            || self.folders.iter().any(is_under)
            || self.own_folder.as_ref().is_some_and(|own| !is_under(own))
            || address
                .params
                .iter()
                .any(|param| self.params.contains(param) || selects_other(param))
    }
}

/// The language that an address's first folder names, if it names one.
fn language_of_folder(address: &Address) -> Option<&'static str> {
    let folder = address.segments().next().filter(|folder| is_language_tag(folder))?;
    LANGUAGES.split(' ').find(|code| code.eq_ignore_ascii_case(primary(folder)))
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

/// Whether a link is the page itself in another language or currency. Following it could set a
/// cookie that changes every later page.
pub(crate) fn switches(page: &Address, link: &Address) -> bool {
    let mut changed = link.params.iter().filter(|param| !page.params.contains(param)).peekable();
    link.path == page.path
        && changed.peek().is_some()
        && changed.all(|(name, _)| is_switch(name) || name == "___from_store")
}

/// The currencies that a link selects, as pairs of parameter and value.
fn currencies(link: &Address) -> impl Iterator<Item = &(String, String)> {
    link.params.iter().filter(|(name, _)| is_currency_switch(name))
}

/// The currency parameters by which a page's links switch, wherever they lead. One that most links
/// carry is no switch: some shops repeat the visitor's choice in every link.
pub(crate) fn currency_switches<'a>(
    page: &Address,
    anchors: &'a [Anchor],
) -> Vec<&'a (String, String)> {
    let all: Vec<_> =
        anchors.iter().flat_map(|anchor| currencies(&anchor.address)).take(500).collect();
    let is_rare =
        |param| 2 * all.iter().filter(|other| **other == param).count() <= anchors.len().min(500);
    all.iter().copied().filter(|param| !page.params.contains(param) && is_rare(*param)).collect()
}

pub(crate) fn primary(tag: &str) -> &str {
    tag.split(['-', '_']).next().unwrap_or(tag)
}

pub(crate) fn is_language_tag(text: &str) -> bool {
    matches!(text.len(), 2 | 5..=7)
        && primary(text).len() == 2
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
        assert!(switches(&at("/mugs?page=2"), &at("/mugs?page=2&currency=USD")));
        assert!(!switches(&at("/index.php"), &at("/index.php?lang=de&cat=4")));
    }
}
