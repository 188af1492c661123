//! What memory keeps of each page of a crawl: about a hundred bytes.

use std::borrow::Cow;

use foldhash::HashMap;
use serde::{Deserialize, de::IgnoredAny};
use stocktake_catalog::{Amount, Currency};
use stocktake_extract::{Clues, Market, Outline, PageKind};
use stocktake_frontier::{Address, PageKey, mix};
use stocktake_pipeline::batch::{AddressKind, Outcome, Purpose};

use crate::pictures::PictureUses;

const MAX_REDIRECTS: usize = 20;

/// The parts of a stored page record that pages are compared by.
#[derive(Deserialize)]
pub(crate) struct Brief<'a> {
    #[serde(borrow)]
    url: Cow<'a, str>,
    purpose: Purpose,
    outcome: Outcome,
    kind: Option<PageKind>,
    canonical: Option<String>,
    #[serde(default, borrow)]
    offers: Vec<BriefOffer<'a>>,
    pub(crate) clues: Option<Clues>,
    listing: Option<IgnoredAny>,
    #[serde(default)]
    market: Market,
    outline: Option<Outline>,
    address: Option<AddressKind>,
}

impl Brief<'_> {
    pub(crate) fn count_pictures(&self, uses: &mut PictureUses) {
        let Some(offer) = self.offers.first() else { return };
        // A resolved address has no character that JSON escapes.
        let pictures: Vec<_> = offer.images.iter().map(|it| it.get().trim_matches('"')).collect();
        uses.add(self.outline.map_or(0, |outline| outline.heading), &offer.title, &pictures);
    }
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct BriefOffer<'a> {
    #[serde(borrow)]
    url: Cow<'a, str>,
    #[serde(borrow)]
    title: Cow<'a, str>,
    sku: Option<String>,
    gtin: Option<String>,
    variant_id: Option<String>,
    price: Option<Amount>,
    #[serde(borrow)]
    description: Option<&'a serde_json::value::RawValue>,
    #[serde(borrow)]
    images: Vec<&'a serde_json::value::RawValue>,
    #[serde(borrow)]
    options: Option<&'a serde_json::value::RawValue>,
}

/// What a page turns out to be among the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// What it seemed to be on its own.
    AsRead,
    /// A listing that looked like a product.
    Listing,
    /// A page without a price that looked like a product, such as the terms of sale.
    NoProduct,
    /// A product page in another language or currency.
    Foreign,
    /// It shows the same product as the page at this place.
    Duplicate(usize),
}

/// One page. Texts are kept as digests, which are zero where the page has none.
#[derive(Debug, Clone)]
#[expect(clippy::struct_excessive_bools, reason = "each is an independent fact")]
pub(crate) struct PageFacts {
    pub(crate) key: PageKey,
    /// Its canonical address, if that is another.
    pub(crate) canonical: Option<PageKey>,
    pub(crate) address: Option<AddressKind>,
    pub(crate) address_length: u16,
    pub(crate) stem: u32,
    pub(crate) shape: u32,
    pub(crate) kind: Option<PageKind>,
    pub(crate) outline: Outline,
    pub(crate) offers: u16,
    /// The price of the first offer.
    pub(crate) price: Option<Amount>,
    pub(crate) price_is_sure: bool,
    pub(crate) currency: Option<Currency>,
    /// The first offer's SKU, GTIN and variant id, and the number that the cart knows it by.
    pub(crate) numbers: [u32; 4],
    /// The first offer's link.
    pub(crate) link: u32,
    pub(crate) options: u32,
    pub(crate) image: u32,
    pub(crate) description: u32,
    pub(crate) has_tiles: bool,
    pub(crate) in_other_language: bool,
    /// A tile leads to it, or to its canonical address.
    pub(crate) is_tiled: bool,
    /// Listings show it beside another product of its name and SKU, which has another cart item.
    pub(crate) is_namesake: bool,
    pub(crate) role: Role,
}

impl PageFacts {
    /// Whether it has a price, and nothing has shown that to be no product's.
    pub(crate) fn sells(&self) -> bool {
        self.price.is_some() && self.role == Role::AsRead
    }

    /// What a tile would show of it.
    pub(crate) fn name_and_price(&self) -> (u32, Option<Amount>) {
        (self.outline.heading, self.price.map(|price| price.rounded(2)))
    }
}

/// The pages of a crawl.
#[derive(Default)]
pub(crate) struct Pages {
    /// In the order of their keys, once sealed.
    pub(crate) all: Vec<PageFacts>,
    redirects: HashMap<PageKey, PageKey>,
}

impl Pages {
    /// Adds a record. `market` is the crawl's.
    pub(crate) fn add(&mut self, record: &Brief, market: &Market) {
        let Some(address) = address_of(&record.url) else { return };
        if record.purpose != Purpose::Page {
            return;
        }
        if let Outcome::Redirected(target) = &record.outcome {
            self.redirects.extend(address_of(target).map(|target| (address.key(), target.key())));
            return;
        }
        let no_offer = BriefOffer::default();
        let offer = record.offers.first().unwrap_or(&no_offer);
        let outline = record.outline.unwrap_or_default();
        let raw = |value: Option<&serde_json::value::RawValue>| {
            digest(value.map(serde_json::value::RawValue::get).filter(|text| *text != "{}"))
        };
        self.all.push(PageFacts {
            key: address.key(),
            canonical: record.canonical.as_deref().and_then(address_of).map(|it| it.key()),
            address: record.address,
            address_length: u16::try_from(record.url.len()).unwrap_or(u16::MAX),
            stem: shorten(address.stem()),
            shape: shorten(address.shape()),
            kind: record.kind,
            outline,
            offers: u16::try_from(record.offers.len()).unwrap_or(u16::MAX),
            price: record.offers.iter().find_map(|offer| offer.price),
            currency: record.market.currency,
            price_is_sure: record.clues.as_ref().is_none_or(Clues::price_is_sure),
            numbers: [
                digest(offer.sku.as_deref()),
                digest(offer.gtin.as_deref()),
                digest(offer.variant_id.as_deref()),
                outline.cart_item,
            ],
            link: digest(Some(&offer.url)),
            options: raw(offer.options),
            image: raw(offer.images.first().copied()),
            description: raw(offer.description),
            has_tiles: record.listing.is_some(),
            in_other_language: market.differs_in_language(&record.market),
            is_tiled: false,
            is_namesake: false,
            role: Role::AsRead,
        });
    }

    /// Ends the adding. Of two records of one page, the one with more offers counts.
    pub(crate) fn seal(&mut self) {
        self.all.sort_unstable_by_key(|page| {
            (page.key, page.price.is_none(), std::cmp::Reverse(page.offers), page.kind.is_none())
        });
        self.all.dedup_by_key(|page| page.key);
        // Where no product names another address as canonical, naming itself says nothing.
        if self.all.iter().all(|page| page.offers == 0 || page.canonical.is_none()) {
            for page in &mut self.all {
                page.address = match page.address {
                    Some(AddressKind::CanonicalAndNamed) => Some(AddressKind::Named),
                    Some(AddressKind::Canonical) => None,
                    other => other,
                };
            }
        }
    }

    /// The place of the page with this key.
    pub(crate) fn place(&self, key: PageKey) -> Option<usize> {
        self.all.binary_search_by_key(&key, |page| page.key).ok()
    }

    /// The place of the page that an address leads to, through its redirects.
    pub(crate) fn reached_by(&self, mut key: PageKey) -> Option<usize> {
        for _ in 0..MAX_REDIRECTS {
            if let Some(place) = self.place(key) {
                return Some(place);
            }
            key = *self.redirects.get(&key)?;
        }
        None
    }

    /// Whether an address was asked for and led elsewhere.
    pub(crate) fn redirects(&self, key: PageKey) -> bool {
        self.redirects.contains_key(&key)
    }
}

pub(crate) fn address_of(url: &str) -> Option<Address> {
    url.parse().ok().map(Address::new)
}

pub(crate) fn shorten(hash: u64) -> u32 {
    u32::try_from(hash >> 32).unwrap_or_default().max(1)
}

fn digest(text: Option<&str>) -> u32 {
    text.map_or(0, |text| shorten(mix(0, text)))
}
