//! Shopify's export. The rows of a product share a handle. The first holds the product's own
//! values, and each may hold a variant, a picture or both.

use indexmap::IndexMap;

use super::{
    Outcomes, Platform, Storefront,
    draft::{Draft, Outcome},
    is_general,
    links::slug,
    repeated,
    sheet::{Row, Sheet},
};
use crate::read::{
    columns::{Column, Slot},
    stock, words,
};

pub(super) static SHOPIFY: Platform = Platform {
    name: "Shopify",
    fits: |names| {
        names.has(HANDLE)
            && (names.has("variantprice") || (names.has(PRICE) && names.has(OWN_COLUMNS)))
    },
    link_styles: 1,
    is_net: |_| false,
    read,
    remarks,
};

const HANDLE: &str = "handle urlhandle";
const OWN_COLUMNS: &str = "urlhandle option1name bodyhtml publishedononlinestore";
const PRICE: &str = "variantprice price";
const SKU: &str = "variantsku sku";
const QUANTITY: &str = "variantinventoryqty inventoryquantity";
const TRACKER: &str = "variantinventorytracker inventorytracker";
const POLICY: &str = "variantinventorypolicy continuesellingwhenoutofstock";
/// Only the exports of apps have it.
const VARIANT_ID: &str = "variantid";
/// No channel takes more pictures.
const MAX_PICTURES: usize = 30;

/// What the variants of a product share.
struct Product<'s> {
    head: Row<'s>,
    pictures: Vec<&'s str>,
    has_variants: bool,
}

fn read<'s>(sheet: &'s Sheet, storefront: Option<&'s Storefront>) -> Outcomes<'s> {
    let mut by_handle = IndexMap::<&str, Vec<Row<'s>>>::new();
    for row in sheet.rows() {
        by_handle.entry(row.get(HANDLE)).or_default().push(row);
    }
    let shared_skus = repeated(sheet, SKU);
    Box::new(by_handle.into_values().flat_map(move |mut rows| {
        let head = rows.iter().copied().find(|row| !row.get("title").is_empty());
        let pictures = pictures(&rows);
        rows.retain(|row| !row.get(&format!("title option1value {PRICE} {SKU}")).is_empty());
        let Some(head) = head.or(rows.first().copied()) else { return Vec::new() };
        let states = [head.get("published publishedononlinestore"), head.get("status")];
        if states.into_iter().any(|state| words::is_visible(state) == Some(false)) {
            return vec![Outcome::hidden(head)];
        }
        let product = Product { head, pictures, has_variants: rows.len() > 1 };
        let has_own_sku =
            |row: Row<'_>| !row.get(SKU).is_empty() && !shared_skus.contains(row.get(SKU));
        rows.into_iter().map(|row| variant(row, &product, has_own_sku(row), storefront)).collect()
    }))
}

fn pictures<'s>(rows: &[Row<'s>]) -> Vec<&'s str> {
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.whole("imageposition").parse().unwrap_or(u32::MAX));
    let pictures = rows.into_iter().map(|row| row.get("imagesrc productimageurl"));
    pictures.filter(|picture| !picture.is_empty()).take(MAX_PICTURES).collect()
}

fn variant<'s>(
    row: Row<'s>,
    product: &Product<'s>,
    has_own_sku: bool,
    storefront: Option<&Storefront>,
) -> Outcome<'s> {
    let head = product.head;
    let handle = row.get(HANDLE);
    let mut draft = Draft::new(row, Some(head));
    let options = options(row, head);
    // Shopify puts an apostrophe before digits, so that a spreadsheet keeps them as text.
    let sku = row.get(SKU).trim_start_matches('\'');
    if has_own_sku {
        draft.entry.put(Column::Id, sku);
    } else {
        let values = options.iter().map(|(_, value)| slug(value));
        let parts: Vec<_> = [handle.to_owned()].into_iter().chain(values).collect();
        draft.entry.put(Column::Id, parts.join("-"));
    }
    draft.entry.put(Column::Sku, sku);
    if product.has_variants {
        draft.entry.put(Column::Group, handle);
    }
    draft.put_name(head.get("title"), &options);
    draft.inherit(Column::Description, "bodyhtml description");
    draft.inherit(Column::Brand, "vendor");
    draft.inherit(Column::Category, "type productcategory");
    draft.copy_price(Column::Price, PRICE);
    draft.copy_price(Column::FormerPrice, "variantcompareatprice compareatprice");
    draft.copy(Column::Gtin, "variantbarcode variantbarcodes barcode");
    draft.copy(Column::Image, "variantimage variantimageurl");
    for picture in &product.pictures {
        draft.entry.put(Column::MoreImages, *picture);
    }
    draft.entry.put_weight(row.get("variantgrams weightvaluegrams"), "g");
    put_stock(&mut draft);
    put_measures(&mut draft);
    put_channel_columns(&mut draft);
    draft.tax_class = row.get("varianttaxable chargetax");
    let link = storefront.filter(|_| !handle.is_empty()).and_then(|shop| {
        let mut link = shop.link(["products", handle])?;
        if product.has_variants && !row.get(VARIANT_ID).is_empty() {
            link.query_pairs_mut().append_pair("variant", row.whole(VARIANT_ID));
        }
        Some(link)
    });
    draft.linked(link)
}

fn options<'s>(row: Row<'s>, head: Row<'s>) -> Vec<(&'s str, &'s str)> {
    let option = |number| {
        let name = row.or(Some(head), &format!("option{number}name"));
        (name, row.get(&format!("option{number}value")))
    };
    // A product without options has this one.
    let is_real = |(name, value): &(&str, &str)| {
        !name.is_empty() && !value.is_empty() && *value != "Default Title"
    };
    (1..=3).map(option).filter(is_real).collect()
}

fn put_stock(draft: &mut Draft<'_>) {
    let row = draft.row;
    let is_untracked = row.names.has(TRACKER) && row.get(TRACKER).is_empty();
    let policy = row.get(POLICY);
    let is_sold_anyway =
        policy.eq_ignore_ascii_case("continue") || words::flag(policy) == Some(true);
    if is_untracked || is_sold_anyway || stock::has_pieces(row.get(QUANTITY)) == Some(true) {
        draft.entry.put(Column::Availability, "in_stock");
    } else {
        draft.copy(Column::Quantity, QUANTITY);
    }
}

fn put_measures(draft: &mut Draft<'_>) {
    for (attribute, column) in [
        ("unit_pricing_measure", "unitpricetotalmeasure"),
        ("unit_pricing_base_measure", "unitpricebasemeasure"),
    ] {
        let amount = draft.row.get(column).replace(',', ".").parse::<rust_decimal::Decimal>();
        let unit = draft.row.get(&format!("{column}unit")).to_lowercase();
        if let Ok(amount) = amount
            && !amount.is_zero()
            && !unit.is_empty()
        {
            draft.entry.put_attribute(attribute, format!("{}{unit}", amount.normalize()));
        }
    }
}

/// Adds the columns `Google Shopping / ...`, and those of Shopify's own metafields. A merchant's
/// metafields may be internal.
fn put_channel_columns(draft: &mut Draft<'_>) {
    let names = draft.row.names;
    for (written, folded) in names.written.iter().zip(&names.folded) {
        if let Some(name) = folded.strip_prefix("googleshopping") {
            if name.ends_with("mpn") {
                draft.copy(Column::Mpn, folded);
            } else if let Some(slot) = Slot::named(name).filter(is_general) {
                draft.put_general(&slot, draft.inherited(folded));
            }
        } else if let Some((label, _)) = written.split_once(" (product.metafields.shopify.") {
            let value = draft.inherited(folded).replace(';', ",");
            draft.entry.specifications.push((label.to_owned(), value));
        }
    }
}

fn remarks(sheet: &Sheet) -> Vec<&'static str> {
    let mut remarks = Vec::new();
    if !sheet.names.has(QUANTITY) {
        remarks.push(
            "Shopify exports no quantities for a shop with several locations, so the stock of \
             tracked products is not known.",
        );
    }
    let is_further_variant =
        |row: Row<'_>| row.get("title").is_empty() && !row.get(PRICE).is_empty();
    if !sheet.names.has(VARIANT_ID)
        && !sheet.names.has_links()
        && sheet.rows().any(is_further_variant)
    {
        remarks.push(
            "The export has no ids of variants, so all variants link to their product's page. A \
             crawl of the shop's address gives each its own link.",
        );
    }
    remarks
}
