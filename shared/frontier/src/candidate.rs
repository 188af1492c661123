//! A page that may be fetched, and how it was found.

use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, PageKey, mix},
    pattern,
};

/// A page that may be fetched, with how it was found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Candidate {
    /// The key that identifies the page.
    pub key: PageKey,
    /// The URL to request.
    pub url: String,
    /// How many links lie between the start page and this page.
    pub(crate) depth: u32,
    #[serde(rename = "lead")]
    pub(crate) discovery: Discovery,
    /// The URL pattern whose statistics this page counts for.
    pub(crate) pattern: u64,
    /// The page that it was found on. For a later page of a listing, this is the first page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) parent: Option<PageKey>,
    /// See [`Candidate::is_outside`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) outside: bool,
    /// Set if it may be another page under a second address.
    #[serde(rename = "twin", default, skip_serializing_if = "Option::is_none")]
    pub(crate) duplicate: Option<Box<SuspectedDuplicate>>,
}

impl Candidate {
    /// The candidate for a page that a product tile in a listing links to.
    pub fn of_tile(address: &Address) -> Self {
        Self::new(address, 1, Discovery::ImageLink)
    }

    /// A page in scope that has no parent, and whose pattern comes from its address alone.
    pub(crate) fn new(address: &Address, depth: u32, discovery: Discovery) -> Self {
        Self {
            key: address.key(),
            url: address.url().to_string(),
            depth,
            discovery,
            pattern: pattern::of_address(address),
            parent: None,
            outside: false,
            duplicate: None,
        }
    }

    /// Parses the page's URL.
    pub(crate) fn address(&self) -> Option<Address> {
        Address::parse(&self.url)
    }

    /// Whether the page is fetched only as a test, such as to see if a filter is worth following.
    /// If such a request fails, no product that is known to exist is lost.
    pub fn is_trial(&self) -> bool {
        matches!(self.discovery, Discovery::Refinement(_) | Discovery::Canonical)
    }

    /// Whether the shop or an earlier crawl suggests that the page is a product or lists products.
    pub fn is_promising(&self) -> bool {
        matches!(
            self.discovery,
            Discovery::Known
                | Discovery::Listed { .. }
                | Discovery::ImageLink
                | Discovery::Pagination(_)
        )
    }

    /// Whether the user, a sitemap or an earlier crawl named the page. Every crawl fetches those.
    pub fn is_named(&self) -> bool {
        matches!(self.discovery, Discovery::Known | Discovery::Listed { .. })
    }

    /// Whether the page lies outside the crawl's scope, as `/p/7` does in a crawl of `/mugs/`. Such
    /// a page is only used if it is a product.
    pub fn is_outside(&self) -> bool {
        self.outside
    }

    /// Whether the page is a filtered or sorted view of a listing, or a later page of such a view.
    /// The crawl need not follow its pagination to the end.
    pub fn is_filtered(&self) -> bool {
        match &self.discovery {
            Discovery::Refinement(_) => true,
            Discovery::Pagination(pagination) => pagination.is_refined,
            _ => false,
        }
    }

    /// Whether the shop or an earlier crawl suggests that the page is a product page.
    pub fn is_likely_product(&self) -> bool {
        matches!(
            self.discovery,
            Discovery::Known | Discovery::Listed { likely: true } | Discovery::ImageLink
        )
    }

    /// Whether the page gave a published offer in an earlier crawl.
    pub fn is_known(&self) -> bool {
        self.discovery == Discovery::Known
    }

    /// Whether it was found by a link that is not pagination, a refinement or a variant.
    pub(crate) fn is_ordinary_link(&self) -> bool {
        matches!(self.discovery, Discovery::ImageLink | Discovery::Link)
    }

    /// Whether it was found by a pagination link.
    pub(crate) fn is_later_page(&self) -> bool {
        matches!(self.discovery, Discovery::Pagination(_))
    }
}

/// How a page was found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Discovery {
    /// It gave an offer in an earlier crawl.
    Known,
    /// The user, a sitemap or a recipe named it, or the category being crawled shows it with an
    /// image. `likely` says that it is probably a product.
    Listed { likely: bool },
    /// By a link with an image, as products have in a listing.
    #[serde(rename = "tile")]
    ImageLink,
    /// By any other link.
    Link,
    /// By a link to another page of the same listing, such as `/mugs?page=2`.
    #[serde(rename = "pager")]
    Pagination(Box<Pagination>),
    /// By a link that filters, sorts or narrows a listing, such as `/mugs?colour=red`.
    Refinement(Box<Refinement>),
    /// By a link that selects an option of a product, such as `/p/mug?size=xl`. Holds the
    /// product's URL without the option.
    Variant(Box<str>),
    /// It is the preferred address of a product that was read at another address.
    #[serde(rename = "home")]
    Canonical,
}

/// What is known about a pagination link, such as `/mugs?page=2`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pagination {
    /// The page that has the link.
    pub(crate) from: PageKey,
    /// The name of the page number: `page` in the example, or `/page` for `/mugs/page/2`.
    pub(crate) counter: String,
    /// The URL of the listing without page number or filters: `/mugs` in the example.
    #[serde(rename = "root")]
    pub(crate) base_url: String,
    /// Whether the listing is itself a refinement, as in `/mugs?colour=red&page=2`.
    #[serde(rename = "refined")]
    pub(crate) is_refined: bool,
}

/// What is known about a link that refines a listing, such as `/mugs?colour=red`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Refinement {
    /// The URL of the listing without page number or filters: `/mugs` in the example.
    #[serde(rename = "root")]
    pub(crate) base_url: String,
    /// The page that has the link.
    pub(crate) from: PageKey,
    /// A hash of the selected values: `colour=red` in the example.
    pub(crate) value: u64,
    /// How many filters the link combines.
    #[serde(rename = "width")]
    pub(crate) filter_count: usize,
    /// Whether it only adds to the path, as the sub-category `/mugs/enamel` does.
    pub(crate) in_path: bool,
}

impl Refinement {
    /// A hash that identifies the listing which is refined.
    pub(crate) fn listing_hash(&self) -> u64 {
        mix(0, &self.base_url)
    }
}

/// The suspicion that a page is another page under a second address, as `/p/mug?from=home` may be
/// `/p/mug`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SuspectedDuplicate {
    /// The other page.
    #[serde(rename = "of")]
    pub(crate) original: PageKey,
    /// The pattern whose statistics show whether addresses that differ in this way are duplicates.
    pub(crate) pattern: u64,
    /// If the original is a product, this page is taken to be that product without being fetched.
    #[serde(rename = "sure")]
    pub(crate) is_certain: bool,
    /// The suspicion holds only for products. `/men/sale` and `/women/sale` are two listings.
    pub(crate) products_only: bool,
}
