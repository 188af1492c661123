//! What the frontier remembers of the pages that lead to products.

use serde::{Deserialize, Serialize};

use crate::address::PageKey;

/// A page that was read and has no offers of its own, such as a listing or a blog post.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is an independent fact")]
pub(crate) struct NavigationPage {
    /// The page that it was found on. For a later page of a listing, this is the first page.
    pub(crate) parent: Option<PageKey>,
    /// The URL pattern that is credited if it leads to a product.
    pub(crate) pattern: u64,
    /// Whether it led to a product that no other navigation page had linked.
    #[serde(rename = "fruitful")]
    pub(crate) is_productive: bool,
    /// Whether it was reached by a pagination link.
    #[serde(rename = "paged")]
    pub(crate) is_later_page: bool,
    /// If it is a refinement, or a later page of one, which part of the address refines.
    #[serde(rename = "refined")]
    pub(crate) refined_by: Option<RefinedBy>,
    /// Some of its links. If one of them turns out to be a product, the page lists products.
    #[serde(rename = "witnesses")]
    pub(crate) sample_links: Vec<PageKey>,
    /// Whether it has product tiles that the earlier pages of its listing did not show.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_tiles: bool,
    /// Whether it is a listing that states its number of products, or a filtered view of one.
    #[serde(rename = "is_counted", default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_product_count: bool,
}

impl NavigationPage {
    /// Whether it is a refinement that has not led to a new product.
    pub(crate) fn is_unproductive_refinement(&self) -> bool {
        self.refined_by.is_some() && !self.is_productive
    }
}

/// The part of an address that refines a listing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum RefinedBy {
    /// Only the path, as in `/mugs/colour-red`.
    Path,
    /// The query, as in `/mugs?colour=red`.
    Query,
}
