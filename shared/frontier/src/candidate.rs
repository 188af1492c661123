//! A page that may be fetched, and how it was found.

use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, PageKey},
    shape,
};

/// A page that may be fetched.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Candidate {
    /// Its key.
    pub key: PageKey,
    /// Its address.
    pub url: String,
    /// The links between the start page and it.
    pub(crate) depth: u32,
    pub(crate) lead: Lead,
    /// The pattern that its yield counts for.
    pub(crate) pattern: u64,
    /// The page that it was found on; for the pages of a paged listing, the first of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) parent: Option<PageKey>,
    /// It lies outside the scope, and counts only if it is a product.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) outside: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) twin: Option<Box<Twin>>,
}

impl Candidate {
    /// The page that a listing's tile leads to.
    pub fn of_tile(address: &Address) -> Self {
        Self::plain(address, 1, Lead::Tile)
    }

    /// A page that is judged by its own address alone.
    pub(crate) fn plain(address: &Address, depth: u32, lead: Lead) -> Self {
        Self {
            key: address.key(),
            url: address.url().to_string(),
            depth,
            lead,
            pattern: shape::plain(address),
            parent: None,
            outside: false,
            twin: None,
        }
    }

    /// Whether it is fetched only to see if its pattern is worth following, so that its failure
    /// costs no product that is known to exist.
    pub fn is_trial(&self) -> bool {
        matches!(self.lead, Lead::Refinement(_) | Lead::Home)
    }

    /// Whether the shop or an earlier crawl suggests that it holds or lists products.
    pub fn is_promising(&self) -> bool {
        matches!(self.lead, Lead::Known | Lead::Listed { .. } | Lead::Tile | Lead::Pager(_))
    }

    /// Whether the user, a sitemap or an earlier crawl named it, so that every crawl fetches it.
    pub fn is_named(&self) -> bool {
        matches!(self.lead, Lead::Known | Lead::Listed { .. })
    }

    /// Whether it lies outside the crawl's scope, so that it counts only as a product.
    pub fn is_outside(&self) -> bool {
        self.outside
    }

    /// Whether it narrows or sorts a listing, or is a page of such a view. Its paging may be left.
    pub fn is_filtered(&self) -> bool {
        match &self.lead {
            Lead::Refinement(_) => true,
            Lead::Pager(paging) => paging.refined,
            _ => false,
        }
    }

    /// Whether the shop or an earlier crawl suggests that it is a product's own page.
    pub fn is_likely_product(&self) -> bool {
        matches!(self.lead, Lead::Known | Lead::Listed { likely: true } | Lead::Tile)
    }

    /// Whether it gave an offer that is published.
    pub fn is_known(&self) -> bool {
        self.lead == Lead::Known
    }
}

/// How a page was found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Lead {
    /// It gave an offer in an earlier crawl.
    Known,
    /// The user or a sitemap named it, or a recipe asks for it.
    Listed { likely: bool },
    /// A link with a picture, as products have in a listing.
    Tile,
    /// Any other link to another page.
    Link,
    /// Another page of the same listing.
    Pager(Box<Paging>),
    /// The same listing filtered or sorted, or a part of it.
    Refinement(Box<Refinement>),
    /// The same product with a choice made. Holds the product's plain address.
    Variant(Box<str>),
    /// The proper address of a product that was read at another.
    Home,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Paging {
    /// The page that linked it.
    pub(crate) from: PageKey,
    /// The name of the number that counts the pages.
    pub(crate) counter: String,
    /// The plain address of the listing.
    pub(crate) root: String,
    /// Whether the listing is itself a refinement.
    pub(crate) refined: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Refinement {
    /// The plain address of the listing.
    pub(crate) root: String,
    /// The page that linked it.
    pub(crate) from: PageKey,
    /// The choice made.
    pub(crate) value: u64,
    /// How many filters it combines.
    pub(crate) width: usize,
    /// Whether it is all in the path, as a sub-category is.
    pub(crate) in_path: bool,
}

/// Another address that may be the same page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Twin {
    pub(crate) of: PageKey,
    /// The pattern that learns whether such pairs are one page.
    pub(crate) pattern: u64,
    /// If the other is a product, this is that product without a trial.
    pub(crate) sure: bool,
    /// Only products are twins in this way; listings that look alike are not.
    pub(crate) products_only: bool,
}
