//! What the frontier is told about a page that was read.

use std::sync::Arc;

use crate::{
    SkipReason,
    address::{Address, PageKey},
};

/// A link of a page, resolved and on the crawl's site.
#[derive(Debug, Clone)]
pub struct Anchor {
    /// The page that it leads to.
    pub address: Arc<Address>,
    /// The reason never to fetch it, from [`Rules::refusal`](crate::Rules::refusal).
    pub refusal: Option<SkipReason>,
    /// Whether it is marked as the next page of a listing, as by `rel="next"`.
    pub next: bool,
    /// Whether it contains an image.
    pub pictured: bool,
    /// Whether it is outside the page's main content, such as in the menu or the footer.
    pub aside: bool,
    /// Its text, if that is a number, as it is in pagination.
    pub number: Option<u32>,
    /// Set if a recipe asks for it: `true` for a product, `false` for a listing.
    pub wanted: Option<bool>,
    /// If it is a tile of the page's main grid, a hash of the name and price that the tile shows.
    pub tile: Option<u64>,
}

impl Anchor {
    /// A link about which nothing else is known.
    #[cfg(test)]
    pub(crate) fn plain(address: impl Into<Arc<Address>>) -> Self {
        Self {
            address: address.into(),
            refusal: None,
            next: false,
            pictured: false,
            aside: false,
            number: None,
            wanted: None,
            tile: None,
        }
    }
}

/// The caller's report on a page that it read, for [`Frontier::digest`](crate::Frontier::digest).
#[derive(Debug, Clone, Default)]
pub struct Seen {
    /// Its links.
    pub anchors: Vec<Anchor>,
    /// A hash for each of its offers, which is the same for that offer on any page. The page
    /// counts as a product unless this is empty.
    pub offers: Vec<u64>,
    /// The addresses of the variants whose offers it includes. They need not be fetched.
    pub variants: Vec<PageKey>,
    /// The address that it names as canonical, if that is not its own.
    pub canonical: Option<Address>,
    /// Its title.
    pub title: String,
    /// Whether it names itself as canonical.
    pub is_canonical: bool,
    /// Whether its offer is a single variant, which a parameter such as `?size=xl` may have chosen.
    pub is_chosen_variant: bool,
    /// If it is a product, a hash of its name and price that can be compared with [`Anchor::tile`].
    pub product: Option<u64>,
    /// A hash of those details of its offers that may depend on the address, such as the category.
    pub details: u64,
    /// Whether it is a listing that states its number of products, as in "124 items". Pagination
    /// is then expected to show them all, so fewer filters are tried.
    pub is_counted: bool,
}

impl Seen {
    /// The links that the crawl's rules do not refuse.
    pub(crate) fn allowed_anchors(&self) -> impl Iterator<Item = &Anchor> {
        self.anchors.iter().filter(|anchor| anchor.refusal.is_none())
    }
}
