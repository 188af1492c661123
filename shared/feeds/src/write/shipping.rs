//! Rates of shipping in a table. Under the bare header `shipping`, a rate has four parts: country,
//! region, service and price. Google takes more parts only under a header that names them.

use std::borrow::Cow;

use stocktake_catalog::{Attribute, Offer};

/// The column for rates that have times, or that hold for a location.
pub(super) const FULL_COLUMN: &str = "shipping(country:region:postal_code:location_id:\
    location_group_name:service:price:min_handling_time:max_handling_time:min_transit_time:\
    max_transit_time)";
pub(super) const FULL_PARTS: usize = 11;

/// The parts of a rate, in the order of the attribute's definition.
fn parts(rate: &str) -> [&str; 10] {
    let mut parts = rate.splitn(10, ':');
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// Whether a rate's region is a postal code. The attribute has one place for both, and a region's
/// code is short.
pub(super) fn is_postal_code(region: &str) -> bool {
    region.ends_with('*') || (region.len() > 3 && region.contains(|c: char| c.is_ascii_digit()))
}

/// Whether a rate has more than the four usual parts.
pub(super) fn is_long(rate: &str) -> bool {
    parts(rate)[4..].iter().any(|part| !part.is_empty())
}

/// Whether a rate holds only for a location of the merchant's account, such as the islands.
pub(super) fn has_location(rate: &str) -> bool {
    let [.., id, group] = parts(rate);
    !id.is_empty() || !group.is_empty()
}

/// The rate in four parts. One for a location has no such form: it would hold for the whole country.
pub(super) fn short(rate: &str) -> Option<Cow<'_, str>> {
    if has_location(rate) {
        None
    } else if is_long(rate) {
        Some(parts(rate)[..4].join(":").into())
    } else {
        Some(rate.into())
    }
}

/// The rate with the parts that [`FULL_COLUMN`] names.
pub(super) fn full(rate: &str) -> String {
    let [country, area, service, price, times @ .., id, group] = parts(rate);
    let areas = if is_postal_code(area) { ["", area] } else { [area, ""] };
    [&[country][..], &areas, &[id, group, service, price], &times].concat().join(":")
}

/// The names that an offer adds to those that [`Definition::header`](super::Definition::header) is
/// told to be in use.
pub fn names_in_use(offer: &Offer) -> impl Iterator<Item = &str> {
    let mut rates = offer.attributes.get("shipping").into_iter().flatten();
    let full = if rates.any(|rate| is_long(rate)) { Some(FULL_COLUMN) } else { None };
    offer.attributes.keys().map(String::as_str).filter(|name| Attribute::exists(name)).chain(full)
}
