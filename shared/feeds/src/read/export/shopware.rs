//! Shopware 6's export with the default profile for products. A variant names its parent by id, and
//! has empty cells for all that it inherits.

use std::collections::{HashMap, HashSet};

use super::{
    Outcomes, Platform, Storefront,
    draft::{Draft, Outcome},
    sheet::{Row, Sheet},
};
use crate::read::{columns::Column, stock, words};

pub(super) static SHOPWARE: Platform = Platform {
    name: "Shopware",
    fits: |names| {
        names.has("id")
            && names.has("productnumber")
            && names.has("pricegross pricenet")
            && (names.has("covermediaurl taxid saleschannel") || !names.has_links())
    },
    link_styles: 1,
    is_net: |names| !names.has("pricegross") && !names.has("taxrate"),
    read,
    remarks: |_| Vec::new(),
};

const CHANNELS: &str = "saleschannel";
const QUANTITY: &str = "availablestock stock";

fn read<'s>(sheet: &'s Sheet, storefront: Option<&'s Storefront>) -> Outcomes<'s> {
    let parent_ids: HashSet<_> =
        sheet.rows().map(|row| row.get("parentid")).filter(|id| !id.is_empty()).collect();
    let parents = sheet.rows().filter(|row| parent_ids.contains(row.get("id")));
    let parents: HashMap<_, _> = parents.map(|row| (row.get("id"), row)).collect();
    let names_channels = sheet.fills(CHANNELS);
    Box::new(sheet.rows().filter_map(move |row| {
        let parent = parents.get(row.get("parentid")).copied();
        Some(if parents.contains_key(row.get("id")) {
            return None;
        } else if parent.is_none() && !row.get("parentid").is_empty() {
            Outcome::orphan(row, row.get("productnumber"), row.get("parentid"))
        } else if is_inactive(row, parent)
            || (names_channels && row.or(parent, CHANNELS).is_empty())
        {
            Outcome::hidden(row)
        } else {
            offer(row, parent, storefront)
        })
    }))
}

fn is_inactive(row: Row<'_>, parent: Option<Row<'_>>) -> bool {
    words::is_visible(row.or(parent, "active")) == Some(false)
}

fn offer<'s>(
    row: Row<'s>,
    parent: Option<Row<'s>>,
    storefront: Option<&Storefront>,
) -> Outcome<'s> {
    let mut draft = Draft::new(row, parent);
    // A file with links was read as a feed before, and its offers keep their ids.
    draft.copy(Column::Id, if row.names.has_links() { "id" } else { "productnumber id" });
    draft.copy(Column::Sku, "productnumber");
    draft.entry.put(Column::Group, parent.map_or("", |parent| parent.get("productnumber id")));
    draft.inherit(Column::Title, "name");
    draft.inherit(Column::Description, "description");
    draft.inherit(Column::Image, "covermediaurl");
    draft.inherit(Column::MoreImages, "media");
    draft.entry.put_weight(draft.inherited("weight"), "kg");
    draft.tax_class = draft.inherited("taxrate taxid");
    put_prices(&mut draft);
    // Goods that are not on clearance can be ordered without stock.
    if words::flag(draft.inherited("iscloseout")) == Some(false)
        && stock::has_pieces(row.get(QUANTITY)) == Some(false)
    {
        draft.entry.put(Column::Availability, "backorder");
    }
    draft.copy(Column::Quantity, QUANTITY);
    let id = row.get("id");
    draft.linked(storefront.filter(|_| !id.is_empty()).and_then(|shop| shop.link(["detail", id])))
}

/// A variant inherits its prices together or not at all.
fn put_prices(draft: &mut Draft<'_>) {
    let names = draft.row.names;
    let (price, former) = if names.has("pricegross") {
        ("pricegross", "listpricegross pricelistgross")
    } else {
        if !names.maps_price() {
            draft.entry.missing_tax = draft.inherited("taxrate").replace(',', ".").parse().ok();
        }
        if draft.entry.missing_tax.is_none() && names.has("taxrate") {
            return;
        }
        ("pricenet", "listpricenet pricelistnet")
    };
    let priced = match draft.parent {
        Some(parent) if draft.row.get(price).is_empty() => parent,
        _ => draft.row,
    };
    draft.put_price(Column::Price, priced, names.place(price));
    draft.put_price(Column::FormerPrice, priced, names.place(former));
}
