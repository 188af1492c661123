//! Pinterest's catalogs.

use stocktake_catalog::{Availability, Cause, Channel, FileName, Offer, settings::FeedTerms};

use super::{Definition, FeedFile, Format, Limits, merchant};
use crate::write::{
    Row,
    checks::{self, goods, leave_out, picture, warn},
    link, options,
};

pub(super) static PINTEREST: Definition = Definition {
    channel: Channel::Pinterest,
    files: &[FeedFile {
        name: FileName::Pinterest,
        format: Format::Csv { list_separator: ',' },
        title: "Pinterest",
        set_up: "In your business account, claim the shop's website, then open Catalogs and add a \
                 data source. Enter this address and choose CSV. Pinterest fetches it daily.",
    }],
    requirement: None,
    columns: COLUMNS,
    names: merchant::NAMES,
    headings: &[],
    limits: Limits { id: 127, title: 500, description: 10_000 },
    takes: |attribute| ATTRIBUTES.contains(&attribute.name),
    fill,
    checks: &[
        checks::ESSENTIALS,
        &[leave_out(Cause::LinkTooLong, |it| {
            it.row.get("link").is_some_and(|link| link.len() > LONGEST_LINK)
        })],
        merchant::CHECKS,
        checks::ALL_WRITTEN,
        &[
            goods::CATEGORY,
            picture::ALIVE,
            warn(Cause::SmallPicture, |it| picture::is_under(it, LEAST_PIXELS)),
        ],
    ],
    arrange_header: None,
};

const LONGEST_LINK: usize = 511;
const LEAST_PIXELS: u32 = 75;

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
    "mobile_link",
    "adult",
    "shipping",
    "shipping_weight",
    "custom_label_0",
    "custom_label_1",
    "custom_label_2",
    "custom_label_3",
    "custom_label_4",
];

/// The columns that `pinterest.csv` always has.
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
    "condition",
    "brand",
    "gtin",
    "mpn",
    "item_group_id",
    "product_type",
    "variant_names",
    "variant_values",
    "color",
    "size",
    "material",
    "pattern",
    "gender",
    "age_group",
];

fn fill<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: FeedTerms<'a>) {
    let price = merchant::put_prices(row, offer, 1);
    merchant::fill(row, offer, &PINTEREST, terms, usize::MAX);
    // Pinterest splits even the main picture's address at a comma.
    row.rewrite("image_link", |image| Some(link::in_list(image, &[',']).into_owned()));
    row.put_mapped_category(offer, terms);
    row.put_shipping(offer, price, "Standard", terms);
    row.rewrite("shipping", |shipping| {
        let parts: Vec<&str> = shipping.split(':').collect();
        Some(parts.get(..4)?.join(":"))
    });
    row.put(
        "availability",
        match terms.unknown_stock.apply_to(offer.availability) {
            Availability::InStock | Availability::Unknown => "in stock",
            Availability::OutOfStock => "out of stock",
            // Pinterest knows no backorder. Both can be ordered now and ship later.
            Availability::Preorder | Availability::Backorder => "preorder",
        },
    );
    for (name, value) in options::choices(offer) {
        // The two lists are split at commas, so a text gets the full-width form.
        row.put_text("variant_names", name.replace(',', "\u{ff0c}"), options::PART_CHARS);
        row.put_text("variant_values", value.replace(',', "\u{ff0c}"), options::PART_CHARS);
    }
}
