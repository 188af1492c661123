//! TikTok's catalogs for ads. TikTok Shop is another product, and takes no such feed.

use stocktake_catalog::{
    Availability, Cause, Channel, FileName, Offer, PictureFormat, Severity, settings::FeedTerms,
};

use super::{Definition, FeedFile, Format, Limits, merchant};
use crate::write::{
    Row,
    checks::{self, goods, picture, title, warn},
};

pub(super) static TIKTOK: Definition = Definition {
    channel: Channel::TikTok,
    files: &[FeedFile {
        name: FileName::TikTok,
        format: Format::Csv { list_separator: ',' },
        title: "TikTok",
        set_up: "In TikTok Ads Manager, open Catalogs, choose Add products and then Data feed \
                 schedule. Enter this address, and have it replace the feed daily. The catalog's \
                 currency must be that of your prices.",
    }],
    requirement: None,
    columns: COLUMNS,
    names: merchant::NAMES,
    headings: &[("id", "sku_id")],
    limits: Limits { id: 100, title: 150, description: 5_000 },
    takes: |attribute| ATTRIBUTES.contains(&attribute.name),
    fill,
    checks: &[
        checks::ESSENTIALS,
        merchant::CHECKS,
        &[checks::BRAND.graded(|_| Severity::Refused), goods::CATEGORY],
        checks::ALL_WRITTEN,
        title::STYLE,
        // The rules for pictures are not confirmed, so they are not counted as refusals.
        &[
            picture::ALIVE,
            warn(Cause::PictureFormat, |it| {
                picture::format(it)
                    .is_some_and(|it| !matches!(it, PictureFormat::Jpeg | PictureFormat::Png))
            })
            .graded(|_| Severity::Limited),
            warn(Cause::SmallPicture, |it| picture::is_under(it, 500))
                .graded(|_| Severity::Limited),
        ],
    ],
    arrange_header: None,
};

const ATTRIBUTES: &[&str] = &[
    "color",
    "size",
    "material",
    "pattern",
    "gender",
    "age_group",
    "google_product_category",
    "sale_price_effective_date",
    "video_link",
    "shipping_weight",
    "custom_label_0",
    "custom_label_1",
    "custom_label_2",
    "custom_label_3",
    "custom_label_4",
];

/// The columns that `tiktok.csv` always has.
const COLUMNS: &[&str] = &[
    "id",
    "title",
    "description",
    "availability",
    "condition",
    "price",
    "link",
    "image_link",
    "brand",
    "sale_price",
    "additional_image_link",
    "gtin",
    "mpn",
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
    merchant::put_prices(row, offer, 1);
    merchant::fill(row, offer, &TIKTOK, terms, usize::MAX);
    row.put_mapped_category(offer, terms);
    row.put(
        "availability",
        match terms.unknown_stock.apply_to(offer.availability) {
            Availability::InStock | Availability::Unknown => "in stock",
            Availability::OutOfStock => "out of stock",
            Availability::Preorder => "preorder",
            Availability::Backorder => "available for order",
        },
    );
}
