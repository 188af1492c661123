//! What the tiles of a crawl's listings say about its pages.

use foldhash::{HashMap, HashSet};
use serde::Deserialize;
use stocktake_catalog::{Amount, Availability};
use stocktake_extract::{Listing, Market, Tile, name_key};
use stocktake_frontier::{Address, PageKey};
use stocktake_pipeline::batch::AddressKind;

use crate::pages::{Pages, Role, address_of, shorten};

/// The parts of a stored page record that describe a listing.
#[derive(Deserialize)]
pub(crate) struct ListingRecord {
    pub(crate) url: String,
    pub(crate) title: Option<String>,
    pub(crate) listing: Option<Listing>,
    #[serde(default)]
    pub(crate) market: Market,
    pub(crate) address: Option<AddressKind>,
}

/// What a tile says about the page that it leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Witness {
    pub(crate) price: Option<Amount>,
    /// The highest of its other current prices.
    pub(crate) other_price: Option<Amount>,
    pub(crate) is_lowest: bool,
    pub(crate) is_net: bool,
    pub(crate) availability: Availability,
    /// It is one of several tiles with prices, and so no mere banner.
    pub(crate) is_in_grid: bool,
    pub(crate) name: u32,
}

impl Witness {
    pub(crate) fn shows(&self, amount: Amount) -> bool {
        [self.price, self.other_price].contains(&Some(amount.rounded(2)))
    }
}

/// The tiles with one name and price whose links were not fetched.
#[derive(Debug, Clone)]
pub(crate) struct Unfetched {
    pub(crate) witness: Witness,
    /// The length, key and stem of the shortest link.
    pub(crate) shortest: (usize, PageKey, u32),
    /// That link, if a product may still need it as its address.
    pub(crate) link: Option<String>,
}

/// The tiles of a crawl.
#[derive(Default)]
pub(crate) struct Tiles {
    /// With the place of the page that each leads to; in order, once sealed.
    witnesses: Vec<(usize, Witness)>,
    /// How many were left when repeats were last taken out.
    distinct: usize,
    pub(crate) unfetched: HashMap<(u32, Option<Amount>), Unfetched>,
    /// The pages that name each canonical address which was not fetched itself.
    by_canonical: HashMap<PageKey, usize>,
    /// The names and prices of the products whose address a tile may improve.
    homeless: HashSet<(u32, Option<Amount>)>,
}

impl Tiles {
    pub(crate) fn new(pages: &Pages) -> Self {
        let mut tiles = Self::default();
        for (place, page) in pages.all.iter().enumerate().filter(|(_, page)| page.offers > 0) {
            match page.canonical {
                Some(key) if pages.place(key).is_none() => {
                    tiles.by_canonical.insert(key, place);
                }
                None if page.address.is_none() => _ = tiles.homeless.insert(page.name_and_price()),
                _ => {}
            }
        }
        tiles
    }

    /// Takes note of a listing's tiles, and marks the pages that they lead to.
    pub(crate) fn add(&mut self, listing: &Listing, pages: &mut Pages) {
        let is_in_grid = listing.tiles.iter().filter(|tile| tile.price.is_some()).count() > 1;
        for tile in &listing.tiles {
            let Some(address) = address_of(&tile.link) else { continue };
            let witness = witness(tile, is_in_grid);
            let key = address.key();
            if let Some(place) = self.page_of(&address, pages) {
                pages.all[place].is_tiled = true;
                self.witnesses.push((place, witness));
            } else if !pages.redirects(key) {
                let shortest = (tile.link.len(), key, shorten(address.stem()));
                self.add_unfetched(witness, shortest, &tile.link);
            }
        }
        // Most tiles repeat, and a large shop has millions.
        if self.witnesses.len() > self.distinct + self.distinct / 2 + 10_000 {
            self.seal();
        }
    }

    /// The place of the page that a tile's link leads to. A link that was not fetched may be a
    /// page's canonical address, or that address with the category that it was reached from.
    pub(crate) fn page_of(&self, link: &Address, pages: &Pages) -> Option<usize> {
        let named = |key: PageKey| self.by_canonical.get(&key).copied();
        let is_canonical = |place: &usize| {
            let page = &pages.all[*place];
            page.offers > 0 && page.address.is_some_and(|kind| kind <= AddressKind::Canonical)
        };
        let shorter = |key: PageKey| pages.place(key).filter(is_canonical).or_else(|| named(key));
        (pages.reached_by(link.key()))
            .or_else(|| named(link.key()))
            .or_else(|| link.shorter_keys().into_iter().find_map(shorter))
    }

    fn add_unfetched(&mut self, witness: Witness, shortest: (usize, PageKey, u32), link: &str) {
        let product = (witness.name, witness.price);
        if self.unfetched.get(&product).is_some_and(|known| known.shortest <= shortest) {
            return;
        }
        let link = if self.homeless.contains(&product) { Some(link.to_owned()) } else { None };
        self.unfetched.insert(product, Unfetched { witness, shortest, link });
    }

    /// Adds a witness for a page.
    pub(crate) fn credit(&mut self, place: usize, witness: Witness) {
        self.witnesses.push((place, witness));
    }

    /// Gives the witnesses of each duplicate to the page that stands for it.
    pub(crate) fn merge_duplicates(&mut self, pages: &Pages) {
        for (place, _) in &mut self.witnesses {
            if let Role::Duplicate(original) = pages.all[*place].role {
                *place = original;
            }
        }
        self.seal();
    }

    fn seal(&mut self) {
        self.witnesses.sort_unstable();
        self.witnesses.dedup();
        self.distinct = self.witnesses.len();
    }

    /// What tiles say about a page.
    pub(crate) fn of(&self, place: usize) -> Vec<Witness> {
        let start = self.witnesses.partition_point(|(other, _)| *other < place);
        let own = self.witnesses[start..].iter().take_while(|(other, _)| *other == place);
        own.map(|(_, witness)| *witness).collect()
    }
}

fn witness(tile: &Tile, is_in_grid: bool) -> Witness {
    Witness {
        price: tile.price.map(|price| price.rounded(2)),
        other_price: tile.other_prices.iter().max().map(|price| price.rounded(2)),
        is_lowest: tile.is_lowest,
        is_net: tile.is_net,
        availability: tile.availability,
        is_in_grid,
        name: name_key(&tile.name),
    }
}
