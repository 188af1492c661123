//! Compares the tiles seen on a listing's pages with the number that it says it has.
//!
//! A listing's pages are known by stating the same count. Two listings of one size are thus taken
//! together, which can hide a gap but never invents one, however a shop spells its paging.

use std::collections::BTreeMap;

use foldhash::HashSet;
use stocktake_extract::Listing;
use stocktake_frontier::mix;
use stocktake_pipeline::batch::AddressKind;
use stocktake_records::confirmation::{Concerned, ConcernedPage};

use crate::tiles::ListingRecord;

/// The listings that state a count, by that count.
#[derive(Default)]
pub(crate) struct Counts(BTreeMap<u32, Counted>);

#[derive(Default)]
struct Counted {
    /// The shortest address among its unfiltered pages, with that page's title.
    first: Option<(usize, String, String)>,
    /// Digests of its pages' tiles as a whole, which tell a page from a repeat of it.
    pages: HashSet<u64>,
    /// The products that its distinct unfiltered pages show.
    shown: u32,
    /// The names and prices on all its pages, until they reach the count.
    products: HashSet<u64>,
}

impl Counted {
    fn seen(&self) -> u32 {
        self.shown.max(u32::try_from(self.products.len()).unwrap_or(u32::MAX))
    }
}

impl Counts {
    pub(crate) fn add(&mut self, record: &ListingRecord, listing: &Listing) {
        let Some(count) = listing.count else { return };
        let counted = self.0.entry(count).or_default();
        let products = listing.tiles.iter().map(|tile| {
            mix(mix(0, &tile.name), &tile.price.map(|it| it.to_string()).unwrap_or_default())
        });
        let products: Vec<u64> = products.collect();
        if record.address != Some(AddressKind::Filter) {
            let page = products.iter().fold(0, |all: u64, product| all.wrapping_add(*product));
            if counted.pages.insert(page) {
                counted.shown = counted.shown.saturating_add(listing.shown);
            }
            let this =
                (record.url.len(), record.url.clone(), record.title.clone().unwrap_or_default());
            counted.first = counted.first.take().into_iter().chain([this]).min();
        }
        if counted.seen() < count {
            counted.products.extend(products);
        }
    }

    /// The largest count of an unfiltered listing.
    pub(crate) fn largest(&self) -> Option<u64> {
        let mut plain = self.0.iter().filter(|(_, counted)| counted.first.is_some());
        plain.next_back().map(|(count, _)| u64::from(*count))
    }

    /// The listings that count more products than were seen. `unlisted` products were read though
    /// no listing showed them, as when a sitemap names them; they may be the ones not seen.
    pub(crate) fn short_listings(&self, unlisted: usize) -> Concerned {
        let mut short = Concerned::default();
        for (count, counted) in &self.0 {
            let seen = counted.seen();
            if let Some((_, url, title)) = &counted.first
                && count.saturating_sub(seen) as usize > unlisted
            {
                short.add(ConcernedPage {
                    url: url.clone(),
                    title: title.clone(),
                    reason: format!(
                        "It counts {count} products, and only {seen} were seen on its pages."
                    ),
                });
            }
        }
        short
    }
}
