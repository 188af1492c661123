//! Tells the frontier what a page's record shows.

use foldhash::HashMap;
use stocktake_catalog::{Amount, Gtin, Offer};
use stocktake_extract::name_key;
use stocktake_frontier::{Address, Anchor, PageKey, Seen, mix};
use stocktake_pipeline::batch::{AddressKind, PageRecord};

/// What the frontier learns from a record and the page's links.
pub(super) fn of(record: &PageRecord, mut anchors: Vec<Anchor>) -> Seen {
    mark_tiles(record, &mut anchors);
    let variants = record.offers.iter().filter(|offer| {
        record.offers.len() > 1 && offer.price.is_some() && offer.url.contains('?')
    });
    let first = record.offers.first();
    let offers: Vec<u64> = record.offers.iter().map(fingerprint).collect();
    let details = first.iter().flat_map(|offer| offer.category.iter().chain(&offer.group_id));
    Seen {
        anchors,
        details: details
            .fold(offers.first().copied().unwrap_or(0), |hash, step| mix(hash, step))
            .rotate_left(1),
        offers,
        variants: variants
            .filter_map(|offer| Some(PageKey::of(&offer.url.parse().ok()?)))
            .collect(),
        canonical: (record.canonical.as_ref())
            .and_then(|canonical| canonical.parse().ok())
            .map(Address::new),
        title: record.title.clone().unwrap_or_default(),
        is_canonical: matches!(
            record.address,
            Some(AddressKind::Canonical | AddressKind::CanonicalAndNamed)
        ),
        is_chosen_variant: matches!(&record.offers[..], [only] if is_chosen(only, record)),
        product: first.zip(record.outline).map(|(offer, it)| product_key(it.heading, offer.price)),
        is_counted: record.listing.as_ref().is_some_and(|listing| listing.count.is_some()),
    }
}

/// A tile leads to a product, whether or not its link has a picture.
fn mark_tiles(record: &PageRecord, anchors: &mut [Anchor]) {
    let Some(listing) = &record.listing else { return };
    let products: HashMap<&str, u64> = (listing.tiles.iter())
        .map(|tile| (tile.link.as_str(), product_key(name_key(&tile.name), tile.price)))
        .collect();
    for anchor in anchors {
        anchor.tile = products.get(anchor.address.url().as_str()).copied();
        anchor.pictured |= anchor.tile.is_some();
    }
}

/// An offer's address is the canonical one, unless a parameter chose it among variants.
fn is_chosen(offer: &Offer, record: &PageRecord) -> bool {
    let key = |url: &str| url.parse().ok().map(|url| PageKey::of(&url));
    let canonical = record.canonical.as_deref();
    !offer.options.is_empty() || canonical.is_some_and(|it| key(it) != key(&offer.url))
}

/// Equal for a product's page and its tiles.
fn product_key(name: u32, price: Option<Amount>) -> u64 {
    mix(name.into(), &price.map(|price| price.rounded(2).to_string()).unwrap_or_default())
}

/// Equal for one offer on two pages. It only steers the crawl; the catalog has its own rule.
fn fingerprint(offer: &Offer) -> u64 {
    let price = offer.price.map(|price| price.to_string());
    let parts = [
        Some(offer.title.as_str()),
        offer.sku.as_deref(),
        offer.gtin.as_ref().map(Gtin::as_str),
        price.as_deref(),
        offer.images.first().map(String::as_str),
    ];
    parts.into_iter().flatten().chain(offer.options.values().map(String::as_str)).fold(0, mix)
}
