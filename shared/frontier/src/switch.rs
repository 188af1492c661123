//! Links that may change the market, and the parts of an address that explain another one.

use serde::{Deserialize, Serialize};

use crate::{
    address::Address,
    candidate::{Candidate, Lead},
    translation::{is_currency_switch, is_language_switch, is_language_tag, primary},
};

/// Parts of the paths of pages that only change a setting of the visit.
const SETTING_WORDS: [&str; 12] = [
    "currenc",
    "devise",
    "langu",
    "locale",
    "sprache",
    "switch",
    "taxtype",
    "valuta",
    "waehrung",
    "moneda",
    "pricelist",
    "price-list",
];
/// A market's folder is at most so deep, as in `/shop/de/`.
const FOLDER_DEPTH: usize = 2;

/// How a page's market differs from the crawl's.
#[derive(Debug, Clone, Copy, Default)]
pub struct Difference<'a> {
    /// The page's language tag, if that is another.
    pub language: Option<&'a str>,
    /// The page's currency code, if that is another.
    pub currency: Option<&'a str>,
    /// Whether a product of the crawl's market has been read, so that the market is beyond doubt.
    pub market_is_confirmed: bool,
}

/// The part of an address that selects another market.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Selector {
    /// A folder, such as `/de`.
    Folder(String),
    /// A parameter with its value.
    Parameter(String, String),
}

impl Selector {
    /// What in a page's address explains its difference from the crawl's market, if anything does.
    pub fn of(
        start: &Address,
        page: &Candidate,
        address: &Address,
        difference: Difference,
    ) -> Option<Self> {
        folder(start, address, difference)
            .or_else(|| named_parameter(start, address, difference))
            .or_else(|| added_parameter(page, address, difference))
    }

    /// Whether an address has it.
    pub(crate) fn selects(&self, address: &Address) -> bool {
        match self {
            Self::Folder(folder) => (address.path.strip_prefix(folder))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/')),
            Self::Parameter(name, value) => address.param(name) == Some(value),
        }
    }
}

/// Whether a folder's name or a parameter's value is the other market's language or currency.
fn names(text: &str, difference: Difference) -> bool {
    let is_language =
        |tag| is_language_tag(text) && primary(text).eq_ignore_ascii_case(primary(tag));
    difference.language.is_some_and(is_language)
        || difference.currency.is_some_and(|code| code.eq_ignore_ascii_case(text))
}

fn folder(start: &Address, address: &Address, difference: Difference) -> Option<Selector> {
    let mut own = start.segments();
    let mut path = String::new();
    for segment in address.segments().take(FOLDER_DEPTH) {
        path.extend(["/", segment]);
        let ours = own.next();
        if ours == Some(segment) {
            continue;
        }
        // `/en-us/` beside `/en-gb/`, or `/us/` with its own currency.
        let is_region = is_language_tag(segment)
            && (ours.is_some_and(is_language_tag)
                || (difference.currency.is_some() && difference.market_is_confirmed));
        if names(segment, difference) || is_region {
            return Some(Selector::Folder(path));
        }
    }
    None
}

fn named_parameter(start: &Address, address: &Address, difference: Difference) -> Option<Selector> {
    let selects = |(name, value): &&(String, String)| {
        names(value, difference)
            || (difference.currency.is_some() && is_currency_switch(name))
            || (difference.language.is_some() && is_language_switch(name))
    };
    let mut added = address.params.iter().filter(|param| !start.params.contains(param));
    added.find(selects).map(|(name, value)| Selector::Parameter(name.clone(), value.clone()))
}

/// The one parameter that a link added to a page of our market, whatever it is called.
fn added_parameter(
    page: &Candidate,
    address: &Address,
    difference: Difference,
) -> Option<Selector> {
    // In a theme that names its language carelessly, any page may differ from the start page.
    if !difference.market_is_confirmed {
        return None;
    }
    let root = match &page.lead {
        Lead::Variant(root) => &**root,
        Lead::Refinement(refinement) => &refinement.root,
        _ => return None,
    };
    let root = Address::new(root.parse().ok()?);
    let mut added = address.params.iter().filter(|param| !root.params.contains(param));
    match (added.next(), added.next()) {
        (Some((name, value)), None) if root.path == address.path => {
            Some(Selector::Parameter(name.clone(), value.clone()))
        }
        _ => None,
    }
}

impl Candidate {
    /// Whether a redirect looks like that of a switch, which changes the session and sends the
    /// visitor back. One that names the page asked for leads to it, or to a gate before it.
    pub fn bounced(&self, address: &Address, status: u16, target: &Address) -> bool {
        let asked = address.url().query().or(address.segments().next_back());
        matches!(self.lead, Lead::Link | Lead::Tile | Lead::Refinement(_) | Lead::Variant(_))
            && matches!(status, 302 | 303 | 307)
            && !crate::action::is_action(target)
            && asked.is_some_and(|asked| !target.url()[url::Position::BeforePath..].contains(asked))
    }

    /// Whether its link looks as if it acted on the page that it stood on: it adds a parameter to
    /// that page, names a page to return to, or speaks of a setting. A server may remember what
    /// such a link says for the whole session.
    pub fn may_be_switch(&self, address: &Address) -> bool {
        let names_a_page = |(_, value): &(String, String)| {
            value.starts_with('/') || value.starts_with("http://") || value.starts_with("https://")
        };
        let speaks_of_setting = || {
            let path = address.path.to_ascii_lowercase();
            SETTING_WORDS.iter().any(|word| path.contains(word))
        };
        match &self.lead {
            Lead::Known | Lead::Listed { .. } | Lead::Home => false,
            Lead::Pager(paging) => paging.refined && !address.params.is_empty(),
            Lead::Refinement(_) | Lead::Variant(_) => {
                !address.params.is_empty() || speaks_of_setting()
            }
            Lead::Tile | Lead::Link => {
                address.params.iter().any(names_a_page) || speaks_of_setting()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selector(start: &str, page: &str, difference: Difference) -> Option<Selector> {
        let address =
            |path: &str| Address::new(format!("https://s.example{path}").parse().unwrap());
        let page = address(page);
        Selector::of(&address(start), &Candidate::plain(&page, 1, Lead::Link), &page, difference)
    }

    const GERMAN: Difference =
        Difference { language: Some("de-DE"), currency: None, market_is_confirmed: false };
    const DOLLARS: Difference =
        Difference { language: None, currency: Some("USD"), market_is_confirmed: true };

    #[test]
    fn a_folder_that_names_the_market_explains_it() {
        let folder = |path: &str| Some(Selector::Folder(path.to_owned()));
        assert_eq!(selector("/", "/de/p/topf", GERMAN), folder("/de"));
        assert_eq!(selector("/shop/en/", "/shop/at/topf", GERMAN), folder("/shop/at"));
        assert_eq!(selector("/", "/usd/p/pot", DOLLARS), folder("/usd"));
        assert_eq!(selector("/en-gb/", "/en-us/pot", DOLLARS), folder("/en-us"));
    }

    #[test]
    fn an_ordinary_folder_or_parameter_explains_nothing() {
        assert_eq!(selector("/", "/tv/topf", GERMAN), None);
        assert_eq!(selector("/en/", "/en/p/pot", DOLLARS), None);
        assert_eq!(selector("/", "/index.php?language=en-gb&id=4", DOLLARS), None);
    }

    #[test]
    fn a_parameter_that_names_the_market_explains_it() {
        let found = selector("/", "/index.php?id=4&pay_in=usd", DOLLARS);
        assert_eq!(found, Some(Selector::Parameter("pay_in".into(), "usd".into())));
    }
}
