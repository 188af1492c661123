//! Google Merchant Center.

use std::collections::BTreeSet;

use jiff::{
    Timestamp,
    civil::{Date, DateTime},
};
use stocktake_catalog::{Availability, Channel, FileName, Offer, settings::FeedTerms};

use super::{Definition, FeedFile, Format, Limits, merchant};
use crate::write::{
    Row,
    checks::{self, goods, picture, title},
    shipping, unit_price,
};

pub(super) static GOOGLE: Definition = Definition {
    channel: Channel::Google,
    files: &[
        FeedFile {
            name: FileName::GoogleXml,
            format: Format::Rss,
            title: "Google",
            set_up: "In Merchant Center, open Settings > Data sources and choose Add product \
                     source, then Add products from a file. Enter this link and keep the daily \
                     fetch.",
        },
        FeedFile {
            name: FileName::GoogleTsv,
            format: Format::Tsv,
            title: "Google, as a table",
            set_up: "The same offers, for tools that take no XML.",
        },
    ],
    requirement: None,
    columns: COLUMNS,
    names: merchant::NAMES,
    headings: &[],
    limits: Limits { id: 50, title: 150, description: 5_000 },
    takes: |attribute| attribute.channels.contains(&Channel::Google),
    fill,
    checks: &[
        checks::ESSENTIALS,
        &[checks::LINK_IN_MARKET],
        merchant::CHECKS,
        &[checks::BRAND, checks::IDENTIFIER, checks::OWN_GTIN, checks::MINIMUM_QUANTITY],
        checks::AVAILABILITY_DATE,
        checks::ALL_WRITTEN,
        &goods::APPAREL,
        &[goods::SHIPPING, goods::UNIT_PRICE, goods::ENERGY_LABEL, goods::CATEGORY],
        title::STYLE,
        picture::FOR_GOOGLE,
    ],
    arrange_header: Some(arrange_header),
};

const DATE_CHARS: usize = 25;

/// The columns that `google.tsv` always has.
const COLUMNS: &[&str] = &[
    "id",
    "title",
    "description",
    "link",
    "image_link",
    "additional_image_link",
    "availability",
    "availability_date",
    "price",
    "sale_price",
    "brand",
    "gtin",
    "mpn",
    "condition",
    "item_group_id",
    "product_type",
    "color",
    "size",
    "material",
    "pattern",
    "gender",
    "variant_option",
    "unit_pricing_measure",
    "unit_pricing_base_measure",
    "age_group",
];

/// Adds the column for rates of shipping with more than four parts, if an offer has one.
fn arrange_header(
    mut header: Vec<String>,
    used: &BTreeSet<String>,
    _: FeedTerms<'_>,
    _: &[String],
) -> Vec<String> {
    header.extend(used.get(shipping::FULL_COLUMN).cloned());
    header
}

fn fill<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: FeedTerms<'a>) {
    // Google wants the price of the least that can be bought.
    let price = merchant::put_prices(row, offer, offer.minimum_quantity());
    merchant::fill(row, offer, &GOOGLE, terms, usize::MAX);
    row.put_mapped_category(offer, terms);
    row.put_shipping(offer, price, "", terms);
    row.put_free_shipping_thresholds(offer, terms);
    let availability = terms.unknown_stock.apply_to(offer.availability);
    row.put(
        "availability",
        match availability {
            Availability::InStock | Availability::Unknown => "in_stock",
            Availability::OutOfStock => "out_of_stock",
            Availability::Preorder => "preorder",
            Availability::Backorder => "backorder",
        },
    );
    if matches!(availability, Availability::Preorder | Availability::Backorder)
        && !checks::is_too_far(offer, terms)
        && let Some(date) = offer.availability_date.as_deref().and_then(date)
    {
        row.put_text("availability_date", date, DATE_CHARS);
    }
    row.put_variant_options(offer);
    if row.get("unit_pricing_measure").is_none()
        && let Some((price, per)) = price.zip(offer.unit_price.as_ref())
        && let Some([content, base]) = unit_price::measures(price, per)
    {
        row.put("unit_pricing_measure", content);
        row.put("unit_pricing_base_measure", base);
    }
}

/// The date in ISO 8601, shortened to what Google takes.
fn date(text: &str) -> Option<String> {
    let day = text.get(..10)?.parse::<Date>().ok()?;
    let moment = text.parse::<Timestamp>().ok();
    let is_iso = moment.is_some() || text.parse::<DateTime>().is_ok();
    Some(match moment {
        _ if is_iso && text.len() <= DATE_CHARS => text.replace(' ', "T"),
        Some(moment) => moment.strftime("%Y-%m-%dT%H:%MZ").to_string(),
        None => day.to_string(),
    })
}
