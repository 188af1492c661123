//! What goes into reading a page, and what comes out.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Currency, Offer};
use url::Url;

use crate::{Choices, Clues, Gate, Listing, Market, Outline, Recipe};

/// A page as it was fetched.
#[derive(Debug, Clone, Copy)]
pub struct Input<'a> {
    /// The body, in the shop's encoding.
    pub body: &'a [u8],
    /// Where it came from.
    pub url: &'a Url,
    /// The `Content-Type` header.
    pub content_type: Option<&'a str>,
    /// The shop's recipe, which wins over all else.
    pub recipe: Option<&'a Recipe>,
}

impl<'a> Input<'a> {
    /// A page about which nothing else is known.
    pub fn new(body: &'a [u8], url: &'a Url) -> Self {
        Self { body, url, content_type: None, recipe: None }
    }
}

/// A page that passes a limit and is not read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("The page has more than {limit} {what}.")]
pub struct Refusal {
    /// What there is too much of.
    pub(crate) what: &'static str,
    /// The limit.
    pub(crate) limit: usize,
}

/// What a page is for.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum PageKind {
    /// It presents one product, perhaps in variants.
    Product,
    /// It lists products.
    Listing,
    /// It says that the page or product no longer exists.
    NotFound,
    /// It is a bot check or a block page.
    BotCheck,
    /// It is an empty frame that a script would fill.
    Shell,
    /// Anything else.
    #[default]
    Other,
}

/// All that was read from a page.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Page {
    /// What the page is for.
    pub kind: PageKind,
    /// The gate that it is, if the shop shows it in place of the page that was asked for.
    pub gate: Option<Gate>,
    /// Its `<title>`.
    pub title: Option<String>,
    /// Its meta description.
    pub description: Option<String>,
    /// Its language tag.
    pub language: Option<String>,
    /// The currency that it clearly shows its prices in.
    pub currency: Option<Currency>,
    /// What its links are relative to, if it has a `<base>`.
    pub base: Option<Url>,
    /// Its canonical address.
    pub canonical: Option<Url>,
    /// Where a meta refresh leads at once.
    pub refresh: Option<Url>,
    /// Its `hreflang` alternates, as language tag and address.
    pub translations: Vec<(String, Url)>,
    /// The text of its JSON-LD blocks.
    pub json_ld: Vec<String>,
    /// Its links, in document order.
    pub links: Vec<Link>,
    /// Its list goes on by script alone: by a "load more" button, or as it is scrolled.
    pub more: bool,
    /// The recipe should have read it and found nothing. Its offers, if any, were read without.
    pub recipe_missed: bool,
    /// What it sells, the main offer first.
    pub offers: Vec<Offer>,
    /// What the shop's other pages can settle or learn from this one.
    pub clues: Option<Clues>,
    /// Its main grid of products, if it sells nothing itself and has one.
    pub listing: Option<Listing>,
    /// The market that it is shown in.
    pub market: Market,
    /// What it is compared with other pages by.
    pub outline: Outline,
    /// Its product's choosers, unless its markup or a platform's table lists the variants.
    pub choices: Option<Box<Choices>>,
}

/// A link, unresolved, so that one that repeats on every page is resolved once.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Link {
    /// The address as written, with entities decoded.
    pub href: String,
    /// It is marked as the next page of a list.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub next: bool,
    /// It holds an image, as a product tile does.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub pictured: bool,
    /// It stands in the navigation, header, footer or a sidebar, or among a list's related items.
    /// A pager may be such a place.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub aside: bool,
    /// Its text, if that is only a number, as in a pager.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<u32>,
    /// Its `hreflang`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
}
