//! Compares the listings' tiles with the products that were read, and finds pages that are worth
//! fetching after all. This runs when the crawl has nothing else left.
//!
//! Two kinds of page get such a second look:
//!
//! - A tile's page that was left as a trap or a duplicate, although no page that was read has the
//!   tile's name and price.
//! - The preferred address of a product that was read at another one, such as `/mugs/blue` after
//!   `/sale/blue`. The preferred address is the canonical one, or else the shortest that a tile
//!   links. Beyond a sample, these are only fetched if the shop's pages differ by address, as
//!   breadcrumbs do. The catalog then does not depend on which address was found first.
//!
//! In this module a product is identified by a hash of its name and price.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, PageKey},
    candidate::{Candidate, Discovery},
    frontier::{Frontier, PageState},
    seen::Seen,
};

/// How many products are read at a second address before the address is taken not to matter.
const SAMPLE_SIZE: usize = 12;

/// The products that tiles show, and the addresses at which products were read.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TileIndex {
    /// For each tile link that the crawl might leave out, its product and the length of its URL.
    links: HashMap<PageKey, (u64, usize)>,
    /// The products that need no second look, because they were or will be read at an address
    /// that a sitemap, the user or an earlier crawl named.
    #[serde(rename = "at_home")]
    covered: HashSet<u64>,
    /// The product pages that were found by a link, so that their address may not be the
    /// preferred one.
    #[serde(rename = "strays")]
    linked_products: HashMap<PageKey, LinkedProduct>,
    /// The pages that already had a second look.
    looked_at: HashSet<PageKey>,
    /// How many times a product was read again.
    #[serde(rename = "repeats")]
    rereads: usize,
    /// Whether a product had other details when it was read again.
    addresses_matter: bool,
}

/// A product page that was read at an address which may not be the preferred one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct LinkedProduct {
    product: u64,
    /// The URL that it names as canonical, if that is not its own.
    canonical: Option<String>,
    /// Whether it names itself as canonical. Some shops do so at every address.
    is_canonical: bool,
    /// Whether it has variants. Their addresses may be built from the page's own, so they have to
    /// be read at the preferred address.
    has_variants: bool,
}

/// What one page adds to the [`TileIndex`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TileUpdate {
    /// Each tile link's page, product and URL length.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    links: Vec<(PageKey, u64, usize)>,
    #[serde(rename = "at_home", skip_serializing_if = "Vec::is_empty")]
    covered: Vec<u64>,
    #[serde(rename = "stray", skip_serializing_if = "Option::is_none")]
    linked_product: Option<LinkedProduct>,
}

impl TileUpdate {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl TileIndex {
    pub(crate) fn add(&mut self, page: PageKey, update: TileUpdate) {
        let links = update.links.into_iter();
        self.links.extend(links.map(|(key, product, length)| (key, (product, length))));
        self.covered.extend(update.covered);
        if let Some(linked_product) = update.linked_product {
            self.linked_products.insert(page, linked_product);
        }
    }

    pub(crate) fn record_second_look(&mut self, page: PageKey) {
        self.looked_at.insert(page);
    }

    /// Records that a product was read again, and whether any of its details differed.
    pub(crate) fn record_reread(&mut self, details_differ: bool) {
        self.rereads += 1;
        if details_differ {
            self.addresses_matter = true;
        }
    }

    /// The tile links of each product that is not covered, as URL length and page.
    fn links_by_product(&self) -> HashMap<u64, Vec<(usize, PageKey)>> {
        let mut by_product: HashMap<u64, Vec<(usize, PageKey)>> = HashMap::default();
        for (key, (product, length)) in &self.links {
            if !self.covered.contains(product) {
                by_product.entry(*product).or_default().push((*length, *key));
            }
        }
        by_product
    }

    /// The products that were read without a usable canonical link, each with whether it has
    /// variants. Their preferred address is their shortest tile link.
    fn products_without_canonical(&self) -> HashMap<u64, bool> {
        // A page that names itself is only believed if some page of the shop names another.
        let trusts_canonicals = self.linked_products.values().any(|page| page.canonical.is_some());
        let mut products = HashMap::default();
        for (key, page) in &self.linked_products {
            if page.canonical.is_some() || (page.is_canonical && trusts_canonicals) {
                continue;
            }
            // The tile may show another name or price than the page, so both hashes are kept.
            let shown_by_tile = self.links.get(key).map(|(product, _)| *product);
            for product in [page.product].into_iter().chain(shown_by_tile) {
                let has_variants = products.entry(product).or_insert(false);
                if page.has_variants {
                    *has_variants = true;
                }
            }
        }
        products
    }
}

impl Frontier {
    /// What a page that was read adds to the tile index.
    pub(crate) fn tile_update(&self, page: &Candidate, seen: &Seen) -> TileUpdate {
        let mut update = TileUpdate::default();
        if let Some(product) = seen.product {
            if !page.is_named() {
                update.linked_product = Some(LinkedProduct {
                    product,
                    canonical: seen.canonical.as_ref().map(|address| address.url().to_string()),
                    is_canonical: seen.is_canonical,
                    has_variants: seen.offers.len() > 1,
                });
            } else if !self.tiles.covered.contains(&product) {
                update.covered.push(product);
            }
        }
        for anchor in seen.allowed_anchors() {
            let Some(product) = anchor.tile else { continue };
            let key = anchor.address.key();
            if self.tiles.covered.contains(&product) || self.tiles.links.contains_key(&key) {
                continue;
            }
            let is_named = self.pending_page(key).is_some_and(Candidate::is_named);
            let was_read_as_named = self.states.get(&key) == Some(&PageState::Product)
                && !self.tiles.linked_products.contains_key(&key);
            if is_named || was_read_as_named {
                update.covered.push(product);
            } else {
                update.links.push((key, product, anchor.address.url().as_str().len()));
            }
        }
        update.links.dedup();
        update.covered.dedup();
        update
    }

    /// Whether the page was found by an image link that is not a product tile, such as a banner or
    /// a button. This is only known for links on product pages, and in shops that have tiles.
    pub fn is_mere_picture(&self, page: &Candidate) -> bool {
        let is_on_product = page.parent.is_some_and(|parent| self.is_product(parent));
        page.discovery == Discovery::ImageLink
            && (self.has_tiles || is_on_product)
            && !self.tiles.links.contains_key(&page.key)
    }

    /// The pages that are worth fetching although [`next`](Self::next) has none left: products
    /// that a tile shows but no page that was read has, and the preferred addresses of products
    /// that were read at another. Call this only when no request is in flight.
    pub fn second_looks(&self) -> Vec<Candidate> {
        // These are all fetched.
        let mut required = Vec::new();
        // These are preferred addresses, of which a sample may be enough.
        let mut optional = Vec::new();

        let mut read_products = HashSet::default();
        for page in self.tiles.linked_products.values() {
            read_products.insert(page.product);
            if let Some(url) = &page.canonical
                && let Some(canonical) = self.unread_canonical(url)
            {
                optional.push(canonical);
            }
        }

        let without_canonical = self.tiles.products_without_canonical();
        for (product, mut links) in self.tiles.links_by_product() {
            // The shortest URL comes first.
            links.sort_unstable();
            let (_, shortest) = links[0];
            let was_read = read_products.contains(&product)
                || links.iter().any(|(_, key)| self.has_left_queue(*key));
            if !was_read {
                if let Some(page) = links.iter().find_map(|(_, key)| self.pending_in_scope(*key)) {
                    required.push(rediscovered(page, Discovery::ImageLink));
                }
            } else if let Some(&has_variants) = without_canonical.get(&product)
                && let Some(page) = self.pending_in_scope(shortest)
            {
                let preferred = rediscovered(page, Discovery::Canonical);
                if has_variants {
                    required.push(preferred);
                } else {
                    optional.push(preferred);
                }
            }
        }

        optional.sort_unstable_by_key(|page| page.key);
        optional.dedup_by_key(|page| page.key);
        if !self.tiles.addresses_matter {
            optional.truncate(SAMPLE_SIZE.saturating_sub(self.tiles.rereads));
        }
        required.sort_unstable_by_key(|page| page.key);
        required.extend(optional);
        required
    }

    /// The page with this key, if it is pending and inside the crawl's scope.
    fn pending_in_scope(&self, key: PageKey) -> Option<&Candidate> {
        self.pending_page(key).filter(|page| !page.outside)
    }

    /// Whether the page was found and is no longer pending.
    fn has_left_queue(&self, key: PageKey) -> bool {
        !self.pending.contains_key(&key) && self.states.contains_key(&key)
    }

    /// The candidate for a canonical URL, unless it has an outcome or already had a second look.
    fn unread_canonical(&self, url: &str) -> Option<Candidate> {
        let address = Address::parse(url)?;
        if self.tiles.looked_at.contains(&address.key()) {
            return None;
        }
        match self.states.get(&address.key()) {
            // A canonical address becomes an alias of the page that names it without being read.
            None | Some(PageState::Pending | PageState::Alias(_)) => {
                Some(Candidate::new(&address, 1, Discovery::Canonical))
            }
            Some(_) => None,
        }
    }
}

/// A copy of a pending page that is found in another way, and is no longer a suspected duplicate.
fn rediscovered(page: &Candidate, discovery: Discovery) -> Candidate {
    Candidate { discovery, duplicate: None, ..page.clone() }
}
