//! Magento 2's export. A configurable product lists its variants, which are simple products with
//! rows of their own and usually without pages.

use std::collections::HashMap;

use rust_decimal::Decimal;
use url::Url;

use super::{
    Outcomes, Platform, Storefront,
    draft::{Draft, Outcome},
    is_general,
    links::slug,
    sheet::{Row, Sheet},
};
use crate::read::{
    columns::{Column, Slot, fold},
    conventions::Agreed,
    date::{self, Order, Reading},
    remarks::Remark,
    words,
};

pub(super) static MAGENTO: Platform = Platform {
    name: "Magento",
    fits: |names| {
        names.has("sku")
            && names.has("price")
            && names.has("attributesetcode storeviewcode productonline configurablevariations")
    },
    link_styles: SUFFIXES.len(),
    is_net: |_| false,
    read,
    remarks,
};

/// What follows a product's `url_key`. It is a setting that the export does not hold.
const SUFFIXES: [&str; 3] = [".html", "", "/"];
const VARIANTS: &str = "configurablevariations";
const WEBSITES: &str = "productwebsites";

/// A simple product's place in a configurable one.
struct Variant<'s> {
    parent: Row<'s>,
    options: Vec<(String, &'s str)>,
}

fn read<'s>(sheet: &'s Sheet, storefront: Option<&'s Storefront>) -> Outcomes<'s> {
    let names_websites = sheet.fills(WEBSITES);
    let is_enabled = move |row: Row<'_>| {
        let state = row.whole("productonline status");
        let is_on_website = !names_websites || !row.get(WEBSITES).is_empty();
        is_on_website && state != "2" && words::is_visible(state) != Some(false)
    };
    let has_page = |row: Row<'_>| {
        row.whole("visibility") != "1"
            && !["notvisibleindividually", "nichteinzelnsichtbar"]
                .contains(&&*fold(row.whole("visibility")))
    };
    let is_default = |row: &Row<'_>| row.get("storeviewcode").is_empty();
    // A file that was filtered to one store view has no other rows.
    let has_defaults = sheet.rows().any(|row| is_default(&row));
    let parents = sheet.rows().filter(|row| is_enabled(*row) && has_page(*row));
    let mut variants = HashMap::new();
    for (sku, variant) in parents.flat_map(variants_of) {
        variants.entry(sku).or_insert(variant);
    }
    let date_order = date_order(sheet);
    Box::new(sheet.rows().filter_map(move |row| {
        let variant = variants.get(row.get("sku"));
        Some(if has_defaults && !is_default(&row) {
            let sentence = "The row holds the values of one store view, and was left out. The \
                            default values were taken.";
            Outcome::LeftOut { line: row.line(), kind: Remark::OtherStoreView, sentence }
        } else if !is_enabled(row) || (!has_page(row) && variant.is_none()) {
            Outcome::hidden(row)
        } else if !row.get(VARIANTS).is_empty() {
            return None;
        } else if matches!(row.get("producttype"), "configurable" | "grouped" | "bundle") {
            Outcome::without_own_price(row)
        } else {
            let mut draft = offer(row, variant, storefront);
            draft.entry.traits.date_order = date_order;
            let page = match variant {
                Some(variant) if !has_page(row) => variant.parent,
                _ => row,
            };
            draft.linked(storefront.and_then(|shop| link(shop, page)))
        })
    }))
}

/// Reads `sku=T-S,size=S|sku=T-L,size=L`.
fn variants_of(parent: Row<'_>) -> Vec<(&str, Variant<'_>)> {
    let labels = pairs(parent.get("configurablevariationlabels"));
    let label = |code: &str| match labels.iter().find(|(labelled, _)| *labelled == code) {
        Some((_, label)) => (*label).to_owned(),
        None => code.replace('_', " "),
    };
    let mut variants = Vec::new();
    for listed in parent.get(VARIANTS).split('|') {
        let (skus, options): (Vec<_>, Vec<_>) =
            pairs(listed).into_iter().partition(|(code, _)| *code == "sku");
        if let Some((_, sku)) = skus.first() {
            let options = options.into_iter().map(|(code, value)| (label(code), value)).collect();
            variants.push((*sku, Variant { parent, options }));
        }
    }
    variants
}

/// Reads `code=value,code=value`. A value may hold commas, and may be quoted.
fn pairs(cell: &str) -> Vec<(&str, &str)> {
    const MOST: usize = 300;
    let starts_pair = |rest: &str| {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        after.len() < rest.len() && after.starts_with('=')
    };
    let commas = cell.match_indices(',').map(|(at, _)| at);
    let ends = commas.filter(|at| starts_pair(&cell[at + 1..])).chain([cell.len()]);
    let mut start = 0;
    let mut pairs = Vec::new();
    for end in ends.take(MOST) {
        if let Some((code, value)) = cell[start..end].split_once('=') {
            pairs.push((code.trim(), value.trim().trim_matches('"')));
        }
        start = end + 1;
    }
    pairs
}

/// Dates are written as the admin's locale has them, which the times of the last changes show.
fn date_order(sheet: &Sheet) -> Option<Order> {
    let mut order = Agreed::Nothing;
    for text in sheet.rows().flat_map(|row| [row.get("createdat"), row.get("updatedat")]) {
        if let Some(Reading::Sure(_, shown)) = date::read(text) {
            order.note(shown);
        }
    }
    order.value()
}

fn offer<'s>(
    row: Row<'s>,
    variant: Option<&Variant<'s>>,
    storefront: Option<&Storefront>,
) -> Draft<'s> {
    let parent = variant.map(|variant| variant.parent);
    let product = parent.unwrap_or(row);
    let mut draft = Draft::new(row, parent);
    draft.copy(Column::Id, "sku");
    draft.entry.put(Column::Group, parent.map_or("", |parent| parent.get("sku")));
    draft.put_name(product.get("name"), variant.map_or(&[][..], |variant| &variant.options));
    draft.entry.put(Column::Description, product.or(Some(row), "description shortdescription"));
    draft.copy_price(Column::Price, "price");
    draft.copy_price(Column::SalePrice, "specialprice");
    draft.copy(Column::SaleStart, "specialpricefromdate");
    // A special price lasts through its last day.
    draft.entry.put(Column::SaleEnd, row.get("specialpricetodate").trim_end_matches(" 00:00:00"));
    draft.entry.put(Column::Availability, availability(row, parent));
    draft.entry.put(Column::Category, category(product.or(Some(row), "categories")));
    if let Some(shop) = storefront {
        put_pictures(&mut draft, &shop.installation());
    }
    for source in [Some(row), parent].into_iter().flatten() {
        for (code, value) in pairs(source.get("additionalattributes")) {
            // The others may be internal, as `cost` is.
            let Some(slot) = Slot::named(code).filter(is_general) else { continue };
            let is_own = matches!(slot.column, Column::Gtin | Column::Mpn);
            if slot.column != Column::Link && (!is_own || source.line() == row.line()) {
                draft.put_general(&slot, &value.replace('|', ", "));
            }
        }
    }
    draft.tax_class = draft.inherited("taxclassname");
    draft
}

fn availability(row: Row<'_>, parent: Option<Row<'_>>) -> &'static str {
    let flag = |row: Row<'_>, name| words::flag(row.get(name));
    let number = |name| row.get(name).replace(',', ".").parse::<Decimal>().ok();
    let is_closed =
        |row| flag(row, "isinstock") == Some(false) && flag(row, "managestock") != Some(false);
    if is_closed(row) || parent.is_some_and(is_closed) {
        return "out_of_stock";
    }
    let has_pieces = number("qty").map(|qty| qty > number("outofstockqty").unwrap_or_default());
    match (has_pieces, row.whole("allowbackorders")) {
        _ if flag(row, "managestock") == Some(false) => "in_stock",
        // Only the second kind of backorder is told to the shopper.
        (Some(true), _) | (Some(false), "1") => "in_stock",
        (Some(false), "2") => "backorder",
        (Some(false), _) => "out_of_stock",
        (None, _) if flag(row, "isinstock") == Some(true) => "in_stock",
        (None, _) => "",
    }
}

/// The deepest of the paths in `Default Category/Gear,Default Category/Gear/Bags`, without the root.
fn category(cell: &str) -> String {
    let marked = cell.replace("\\/", "\0").replace(", ", "\u{1}");
    let paths = marked.split(',').map(|path| path.split('/').skip(1).collect::<Vec<_>>());
    let deepest = paths.min_by_key(|levels| std::cmp::Reverse(levels.len())).unwrap_or_default();
    deepest.join(" > ").replace('\0', "/").replace('\u{1}', ", ")
}

fn put_pictures(draft: &mut Draft<'_>, installation: &Storefront) {
    for row in [Some(draft.row), draft.parent].into_iter().flatten() {
        let hidden: Vec<_> = row.get("hidefromproductpage").split(',').take(100).collect();
        let more = row.get("additionalimages").split(',').filter(|file| !hidden.contains(file));
        for file in [row.get("baseimage")].into_iter().chain(more).take(100).map(str::trim) {
            if file.contains("://") {
                draft.entry.put(Column::Image, file);
            } else if file.contains('.') {
                let path = file.trim_start_matches('/').split('/');
                let url =
                    installation.link(["media", "catalog", "product"].into_iter().chain(path));
                draft.entry.put(Column::Image, url.map(String::from).unwrap_or_default());
            }
        }
    }
}

fn link(shop: &Storefront, page: Row<'_>) -> Option<Url> {
    let key = match page.get("urlkey") {
        "" => slug(page.get("name")),
        key => key.to_owned(),
    };
    shop.link(format!("{key}{}", SUFFIXES.get(shop.link_style)?).split('/'))
}

fn remarks(sheet: &Sheet) -> Vec<&'static str> {
    let mut remarks = Vec::new();
    if sheet.fills(VARIANTS) && !sheet.names.has_links() {
        remarks.push(
            "The export has no ids of options, so variants without a page of their own link to \
             their product's page.",
        );
    }
    remarks
}
