//! Meta's catalogs for Facebook and Instagram.

use stocktake_catalog::{Availability, Channel, FileName, Offer, Severity, settings::FeedTerms};

use super::{Definition, FeedFile, Format, Limits, merchant};
use crate::write::{Row, checks};

pub(super) static META: Definition = Definition {
    channel: Channel::Meta,
    files: &[FeedFile {
        name: FileName::Meta,
        format: Format::Csv { list_separator: ',' },
        title: "Meta",
        set_up: "In Commerce Manager, open your catalog's Data sources, add a data file and choose \
                 Use a URL or Google Sheets. Enter this address, and have it replace the items \
                 hourly or daily; a schedule that only updates removes none.",
    }],
    requirement: None,
    columns: COLUMNS,
    names: merchant::NAMES,
    headings: &[],
    limits: Limits { id: 100, title: 200, description: 9_999 },
    takes: |attribute| attribute.channels.contains(&Channel::Meta),
    fill,
    checks: &[
        checks::ESSENTIALS,
        &[checks::LINK_IN_MARKET],
        merchant::CHECKS,
        &[
            checks::BRAND.graded(|_| Severity::Refused),
            checks::IDENTIFIER.graded(|_| Severity::Advice),
        ],
        checks::ALL_WRITTEN,
        checks::picture::FOR_META,
    ],
    arrange_header: None,
};

/// The longest list of additional images, in characters.
const MORE_IMAGES_CHARS: usize = 2_000;

/// The age groups that Meta knows and Google does not.
const AGE_GROUPS: [&str; 2] = ["teen", "all ages"];

/// The columns that `meta.csv` always has.
const COLUMNS: &[&str] = &[
    "id",
    "title",
    "description",
    "availability",
    "condition",
    "price",
    "sale_price",
    "link",
    "image_link",
    "additional_image_link",
    "brand",
    "gtin",
    "mpn",
    "item_group_id",
    "product_type",
    "color",
    "size",
    "material",
    "pattern",
    "gender",
    "additional_variant_attribute",
    "age_group",
];

fn fill<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: FeedTerms<'a>) {
    let price = merchant::put_prices(row, offer, 1);
    merchant::fill(row, offer, &META, terms, MORE_IMAGES_CHARS);
    row.put_mapped_category(offer, terms);
    row.put_shipping(offer, price, "Standard", terms);
    row.put(
        "availability",
        match terms.unknown_stock.apply_to(offer.availability) {
            Availability::InStock | Availability::Unknown => "in stock",
            Availability::OutOfStock => "out of stock",
            Availability::Preorder => "preorder",
            Availability::Backorder => "available for order",
        },
    );
    if let Some(said) = offer.attributes.get("age_group").and_then(|all| all.first())
        && let Some(group) = AGE_GROUPS.iter().find(|it| said.trim().eq_ignore_ascii_case(it))
    {
        row.put("age_group", *group);
    }
    row.put_additional_variant_attributes(offer);
}
