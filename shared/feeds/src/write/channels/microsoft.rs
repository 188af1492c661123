//! Microsoft Merchant Center, for Bing and Microsoft Advertising.

use std::collections::BTreeSet;

use stocktake_catalog::{
    Availability, Cause, Channel, FileName, Offer, PictureFormat, Severity, settings::FeedTerms,
};

use super::{Definition, FeedFile, Format, Limits, merchant};
use crate::write::{
    Row,
    checks::{self, Subject, goods, picture, title, warn},
};

pub(super) static MICROSOFT: Definition = Definition {
    channel: Channel::Microsoft,
    files: &[FeedFile {
        name: FileName::Microsoft,
        format: Format::Tsv,
        title: "Microsoft",
        set_up: "In Microsoft Merchant Center, open Feeds and create one. Choose Automatically \
                 download file from URL, enter this address, and have it fetched daily. Offers \
                 expire there after 30 days without a fetch.",
    }],
    requirement: None,
    columns: COLUMNS,
    names: merchant::NAMES,
    headings: &[
        ("google_product_category", "product_category"),
        ("shipping", "shipping(country:service:price)"),
    ],
    limits: Limits { id: 50, title: 150, description: 10_000 },
    takes: |attribute| ATTRIBUTES.contains(&attribute.name),
    fill,
    checks: &[
        checks::ESSENTIALS,
        &[checks::LINK_IN_MARKET],
        merchant::CHECKS,
        &[checks::BRAND, checks::IDENTIFIER, checks::OWN_GTIN],
        checks::ALL_WRITTEN,
        &checks::all_graded(goods::APPAREL, of_apparel),
        &[
            warn(Cause::MissingShipping, |it| it.is_sold_in("AT DE") && goods::lacks_shipping(it)),
            warn(Cause::AdultGoods, |it| it.offer.attribute("adult").is_some_and(is_yes)),
            goods::CATEGORY,
        ],
        title::STYLE,
        &[
            picture::ALIVE,
            // WebP is missing from Microsoft's list.
            warn(Cause::PictureFormat, |it| {
                matches!(picture::format(it), Some(PictureFormat::Webp | PictureFormat::Other))
            }),
            warn(Cause::SmallPicture, |it| {
                picture::is_under(it, if it.is_apparel() { 250 } else { 220 })
            })
            .graded(|it| if it.is_apparel() { Severity::Refused } else { Severity::Advice }),
        ],
    ],
    arrange_header: Some(end_with_condition),
};

const ATTRIBUTES: &[&str] = &[
    "color",
    "size",
    "material",
    "pattern",
    "gender",
    "age_group",
    "size_type",
    "size_system",
    "google_product_category",
    "sale_price_effective_date",
    "expiration_date",
    "mobile_link",
    "multipack",
    "shipping",
    "custom_label_0",
    "custom_label_1",
    "custom_label_2",
    "custom_label_3",
    "custom_label_4",
];

/// The columns that `microsoft.tsv` always has.
const COLUMNS: &[&str] = &[
    "id",
    "title",
    "description",
    "link",
    "image_link",
    "additional_image_link",
    "price",
    "sale_price",
    "availability",
    "brand",
    "gtin",
    "mpn",
    "identifier_exists",
    "item_group_id",
    "product_type",
    "color",
    "size",
    "material",
    "pattern",
    "gender",
    "age_group",
];

fn fill<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: FeedTerms<'a>) {
    let price = merchant::put_prices(row, offer, 1);
    merchant::fill(row, offer, &MICROSOFT, terms, usize::MAX);
    row.put_mapped_category(offer, terms);
    row.put_shipping(offer, price, "Standard", terms);
    row.rewrite("shipping", for_whole_country);
    row.put("identifier_exists", if checks::has_no_identifier(offer) { "FALSE" } else { "TRUE" });
    row.put(
        "availability",
        match terms.unknown_stock.apply_to(offer.availability) {
            Availability::InStock | Availability::Unknown => "in stock",
            Availability::OutOfStock => "out of stock",
            // Microsoft knows no backorder. Both can be ordered now and ship later.
            Availability::Preorder | Availability::Backorder => "preorder",
        },
    );
}

/// Google's `DE::Standard:4.90 EUR` as `DE:Standard:4.90`. A rate for one region has no such form.
fn for_whole_country(shipping: &str) -> Option<String> {
    match shipping.split(':').collect::<Vec<_>>()[..] {
        [country, "", service, price, ..] => {
            Some(format!("{country}:{service}:{}", price.split(' ').next()?))
        }
        _ => None,
    }
}

/// A line must not end with a tab, so the last column is one that is never empty.
fn end_with_condition(
    mut header: Vec<String>,
    _: &BTreeSet<String>,
    _: FeedTerms<'_>,
    _: &[String],
) -> Vec<String> {
    header.push("condition".to_owned());
    header
}

fn of_apparel(it: &Subject<'_>) -> Severity {
    if it.is_sold_in("DE FR GB US") { Severity::Refused } else { Severity::Limited }
}

fn is_yes(said: &str) -> bool {
    said.eq_ignore_ascii_case("yes") || said.eq_ignore_ascii_case("true")
}
