//! What comes of one answer.

use std::{
    collections::{BTreeMap, HashSet},
    hash::BuildHasher,
    time::Duration,
};

use indexmap::IndexSet;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Offer, Origin, picture};

use crate::{Call, api::Site};

/// The products that a crawl has listed so far.
pub trait Listed {
    /// Whether the product with this id is among them.
    fn has(&self, product_id: &str) -> bool;

    /// How many there are.
    fn count(&self) -> u64;
}

impl<S: BuildHasher> Listed for HashSet<String, S> {
    fn has(&self, product_id: &str) -> bool {
        self.contains(product_id)
    }

    fn count(&self) -> u64 {
        self.len() as u64
    }
}

/// Why something that an API lists is not an offer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Omission {
    /// It is a draft, switched off, protected or hidden from the catalog.
    Hidden,
    /// It is shown but not sold here, or only gathers other products.
    NotForSale,
}

/// What one answer gave.
#[derive(Debug, Default)]
pub struct Reading {
    /// The offers.
    pub offers: Vec<Offer>,
    /// The ids of the products that it was the first to list, whether or not they are offers.
    pub listed: IndexSet<String>,
    /// The calls that follow from it. They may run at the same time.
    pub calls: Vec<Call>,
    /// How many products the shop says the whole list has.
    pub total: Option<u64>,
    /// A sentence that says why the list cannot be read to its end.
    pub gap: Option<String>,
    /// What was left out.
    pub omitted: BTreeMap<Omission, u64>,
    /// How long to wait before the next call, so as not to be throttled.
    pub pause: Option<Duration>,
}

/// Collects a [`Reading`].
pub(crate) struct Reader<'a> {
    pub(crate) site: &'a mut Site,
    pub(crate) now: Timestamp,
    pub(crate) origin: Origin,
    pub(crate) earlier: &'a dyn Listed,
    pub(crate) reading: Reading,
}

impl Reader<'_> {
    /// Notes a product as listed, and says whether that is news.
    pub(crate) fn is_new(&mut self, product_id: &str) -> bool {
        !self.earlier.has(product_id) && self.reading.listed.insert(product_id.to_owned())
    }

    /// How many products are listed, with those of this answer.
    pub(crate) fn count(&self) -> u64 {
        self.earlier.count() + self.reading.listed.len() as u64
    }

    pub(crate) fn call(&mut self, step: &impl Serialize) {
        self.reading.calls.push(Call::new(step));
    }

    pub(crate) fn omit(&mut self, reason: Omission) {
        *self.reading.omitted.entry(reason).or_default() += 1;
    }

    pub(crate) fn gap(&mut self, sentence: impl Into<String>) {
        self.reading.gap = Some(sentence.into());
    }

    /// Takes an offer, making its addresses absolute.
    pub(crate) fn offer(&mut self, mut offer: Offer) {
        let absolute = |address: &String| {
            let url = self.site.shop.join(address).ok()?;
            (!address.is_empty() && url.scheme().starts_with("http")).then(|| url.into())
        };
        offer.url = absolute(&offer.url).unwrap_or_default();
        let pictures = offer.images.iter().filter(|address| !picture::is_placeholder(address));
        let images: IndexSet<String> = pictures.filter_map(absolute).collect();
        offer.images = images.into_iter().collect();
        offer.currency = offer.currency.or(self.site.currency);
        offer.narrow_attributes();
        offer.credit(self.origin);
        self.reading.offers.push(offer);
    }
}
