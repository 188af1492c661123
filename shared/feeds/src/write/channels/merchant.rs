//! What the channels share that follow Google's product data specification.

use jiff::{ToSpan, civil::Date, tz::Offset};
use stocktake_catalog::{Amount, Attribute, Condition, Offer, settings::FeedTerms, text};
use xxhash_rust::xxh3::xxh3_64;

use super::{ColumnNames, Definition};
use crate::write::{
    Row,
    checks::{self, Check},
    link,
};

pub(super) const NAMES: ColumnNames =
    ColumnNames { id: "id", link: "link", image: "image_link", gtin: "gtin", mpn: "mpn" };

pub(super) const CHECKS: &[Check] = &[
    checks::CURRENCY,
    checks::PRICE_IN_RANGE,
    checks::IMAGE,
    checks::DESCRIPTION,
    checks::KNOWN_STOCK,
];

/// Adds all that these channels say in the same words, after the prices. `more_images_chars` is the longest list of
/// additional images.
pub(super) fn fill<'a>(
    row: &mut Row<'a>,
    offer: &'a Offer,
    channel: &Definition,
    terms: FeedTerms<'_>,
    more_images_chars: usize,
) {
    let mut images = link::images(offer);
    row.put("image_link", images.next().unwrap_or_default());
    let mut listed = 0;
    for image in images {
        listed += link::in_list(&image, &link::SEPARATORS).len() + 1;
        if listed <= more_images_chars {
            row.put("additional_image_link", image);
        }
    }
    let limit = channel.limits.description;
    row.put_text("description", offer.description.as_deref().unwrap_or_default(), limit);
    if row.get("description").is_none() {
        row.put_text("description", &offer.title, limit);
    }
    row.put_identifiers(offer, &channel.names);
    row.put(
        "condition",
        match offer.condition {
            Condition::New => "new",
            Condition::Refurbished => "refurbished",
            Condition::Used => "used",
        },
    );
    match offer.group_id.as_deref().unwrap_or_default() {
        // A cut alone could join two groups.
        long if long.chars().count() > 50 => {
            let short = format!("{}-{:016x}", text::cut(long, 33), xxh3_64(long.as_bytes()));
            row.put_text("item_group_id", short, 50);
        }
        group => row.put_text("item_group_id", group, 50),
    }
    row.put_text("product_type", offer.category.join(" > "), 750);
    let is_on_sale = row.get("sale_price").is_some() && !has_other_sale_dates(offer, terms);
    row.put_attributes(offer, |attribute| {
        (channel.takes)(attribute) && (is_on_sale || attribute.name != "sale_price_effective_date")
    });
    for (name, value) in &offer.options {
        if let Some(attribute) = Attribute::of_option(name)
            && (channel.takes)(attribute)
            && row.get(attribute.name).is_none()
        {
            row.put_attribute(attribute, value);
        }
    }
}

/// Whether the dates of the offer's sale do not include today. The shop charges the sale price all
/// the same, and with those dates the channel would show the regular one.
fn has_other_sale_dates(offer: &Offer, terms: FeedTerms<'_>) -> bool {
    let period = offer.attribute("sale_price_effective_date").and_then(|it| it.split_once('/'));
    let (Some((start, end)), Some(catalog)) = (period, terms.catalog) else { return false };
    let day = |text: &str| text.trim().get(..10)?.parse::<Date>().ok();
    // A day's grace covers every time zone.
    let today = Offset::UTC.to_datetime(catalog.now).date();
    day(start).is_some_and(|start| start > today.saturating_add(1.day()))
        || day(end).is_some_and(|end| end < today.saturating_sub(1.day()))
}

/// Adds `price`, which stays the regular one, and `sale_price`, both for so many `pieces`. A price
/// that rounds to nothing is not added. Gives what a customer pays.
pub(super) fn put_prices(row: &mut Row<'_>, offer: &Offer, pieces: u32) -> Option<Amount> {
    let currency = offer.currency?;
    let total = |each: Amount| {
        let total = Amount::new(each.decimal().checked_mul(pieces.into())?)?;
        total.rounded(currency.decimals()).as_price()
    };
    let price = total(offer.price?)?;
    match offer.regular_price.and_then(total) {
        Some(regular) if regular > price => {
            row.put("price", format!("{regular} {currency}"));
            row.put("sale_price", format!("{price} {currency}"));
        }
        _ => row.put("price", format!("{price} {currency}")),
    }
    Some(price)
}
