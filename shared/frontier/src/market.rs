//! Finds the part of an address that puts a page into another market, such as `/de` or
//! `?currency=USD`.

use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, is_in_folder},
    candidate::{Candidate, Discovery},
    translation::{is_currency_switch, is_language_switch, is_language_tag, primary_language},
};

/// How deep in the path a market's folder may lie. In `/shop/de/` its depth is 2.
const MAX_FOLDER_DEPTH: usize = 2;

/// How a page's market differs from the crawl's.
#[derive(Debug, Clone, Copy, Default)]
pub struct Difference<'a> {
    /// The page's language tag, if it differs from the crawl's.
    pub language: Option<&'a str>,
    /// The page's currency code, if it differs from the crawl's.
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
    /// A parameter and its value, such as `currency` and `USD`.
    Parameter(String, String),
}

impl Selector {
    /// Finds the part of a page's address that explains why the page is in another market, such as
    /// `/de` in `/de/p/topf` for a German page. `None` if no part does.
    pub fn of(
        start: &Address,
        page: &Candidate,
        address: &Address,
        difference: Difference,
    ) -> Option<Self> {
        market_folder(start, address, difference)
            .or_else(|| market_parameter(start, address, difference))
            .or_else(|| only_added_parameter(page, address, difference))
    }

    /// Whether an address lies in this folder or has this parameter.
    pub(crate) fn selects(&self, address: &Address) -> bool {
        match self {
            Self::Folder(folder) => is_in_folder(&address.path, folder),
            Self::Parameter(name, value) => address.param(name) == Some(value),
        }
    }
}

/// Whether a folder's name or a parameter's value is the other market's language or currency.
fn names_other_market(text: &str, difference: Difference) -> bool {
    let names_language = difference.language.is_some_and(|tag| {
        is_language_tag(text) && primary_language(text).eq_ignore_ascii_case(primary_language(tag))
    });
    let names_currency = difference.currency.is_some_and(|code| code.eq_ignore_ascii_case(text));
    names_language || names_currency
}

/// The first folder that differs from the start page's and looks like the name of a market.
fn market_folder(start: &Address, address: &Address, difference: Difference) -> Option<Selector> {
    let currency_differs_for_certain =
        difference.currency.is_some() && difference.market_is_confirmed;
    let mut start_segments = start.segments();
    let mut path = String::new();
    for segment in address.segments().take(MAX_FOLDER_DEPTH) {
        path.extend(["/", segment]);
        let start_segment = start_segments.next();
        if start_segment == Some(segment) {
            continue;
        }
        // A region is `/en-us/` beside our `/en-gb/`, or `/us/` with a currency of its own.
        let is_region = is_language_tag(segment)
            && (start_segment.is_some_and(is_language_tag) || currency_differs_for_certain);
        if names_other_market(segment, difference) || is_region {
            return Some(Selector::Folder(path));
        }
    }
    None
}

/// The first parameter that the start page lacks and whose name or value is about the market, such
/// as `lang=2` or `pay_in=usd`.
fn market_parameter(
    start: &Address,
    address: &Address,
    difference: Difference,
) -> Option<Selector> {
    for (name, value) in address.params_not_in(start) {
        let explains_difference = names_other_market(value, difference)
            || (difference.currency.is_some() && is_currency_switch(name))
            || (difference.language.is_some() && is_language_switch(name));
        if explains_difference {
            return Some(Selector::Parameter(name.clone(), value.clone()));
        }
    }
    None
}

/// If a link added exactly one parameter to a page of our market, that parameter, whatever its
/// name.
fn only_added_parameter(
    page: &Candidate,
    address: &Address,
    difference: Difference,
) -> Option<Selector> {
    // In a theme that declares its language carelessly, any page may differ from the start page.
    if !difference.market_is_confirmed {
        return None;
    }
    let base_url = match &page.discovery {
        Discovery::Variant(base_url) => &**base_url,
        Discovery::Refinement(refinement) => &refinement.base_url,
        _ => return None,
    };
    let base = Address::parse(base_url)?;
    if base.path != address.path {
        return None;
    }
    let added = address.only_param_not_in(&base);
    added.map(|(name, value)| Selector::Parameter(name.clone(), value.clone()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selector(start: &str, page: &str, difference: Difference) -> Option<Selector> {
        let address =
            |path: &str| Address::new(format!("https://s.example{path}").parse().unwrap());
        let page = address(page);
        Selector::of(&address(start), &Candidate::new(&page, 1, Discovery::Link), &page, difference)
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
