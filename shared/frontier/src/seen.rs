//! What the frontier is told about a page that was read.

use std::sync::Arc;

use crate::{
    SkipReason,
    address::{Address, PageKey},
};

/// A link of a page, resolved and on the crawl's site.
#[derive(Debug, Clone)]
pub struct Anchor {
    /// Where it leads.
    pub address: Arc<Address>,
    /// Why it is never fetched, if it is not.
    pub refusal: Option<SkipReason>,
    /// It is marked as the next page of a list.
    pub next: bool,
    /// It holds an image.
    pub pictured: bool,
    /// It stands outside the page's main content.
    pub aside: bool,
    /// Its text, if that is a number.
    pub number: Option<u32>,
    /// A recipe asks for it, as a product (`true`) or as a listing.
    pub wanted: Option<bool>,
    /// If it is a tile of the page's main grid, a digest of the name and price that the tile shows.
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

/// What a page that was read showed.
#[derive(Debug, Clone, Default)]
pub struct Seen {
    /// Its links.
    pub anchors: Vec<Anchor>,
    /// A hash per offer, equal for the same offer on another page. None if it sells nothing.
    pub offers: Vec<u64>,
    /// The addresses of its variants, which it has made needless to fetch.
    pub variants: Vec<PageKey>,
    /// Its canonical address, if that is another.
    pub canonical: Option<Address>,
    /// Its title.
    pub title: String,
    /// It names itself as canonical.
    pub is_canonical: bool,
    /// Its offer is one variant, which a parameter of its address may have chosen.
    pub is_chosen_variant: bool,
    /// If it sells something, a digest of its name and price, as a tile would show them.
    pub product: Option<u64>,
    /// A digest of what its offers say that may depend on the address, such as the category.
    pub details: u64,
    /// It lists products, and says how many. Paging, not a filter, is then what shows the rest.
    pub is_counted: bool,
}
