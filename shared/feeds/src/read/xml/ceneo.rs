//! Ceneo's feed, whose products are `o` elements with the price and link in attributes.

use super::{MOST_DAYS_IN_STOCK, format::OwnNames, leaves::Leaves};
use crate::read::{
    columns::{Column, Slot},
    entry::Entry,
    stock,
};

pub(super) static NAMES: OwnNames = OwnNames {
    columns: &[
        ("desc", Column::Description),
        ("imgsmainurl", Column::Image),
        ("imgsiurl", Column::MoreImages),
    ],
    passed_over: "cat avail stock weight imgs attrs",
};

/// The values of `avail` that are not the days until dispatch.
const MADE_TO_ORDER: u32 = 90;
const ASK_THE_SHOP: u32 = 99;
const PRESALE: u32 = 110;

pub(super) fn complete(leaves: &Leaves, entry: &mut Entry) {
    if entry.get(&Column::Category).is_none() {
        entry.put(Column::Category, leaves.text("cat").replace('/', " > "));
    }
    if entry.get(&Column::Availability).is_none() {
        let has_pieces = stock::has_pieces(leaves.text("stock"));
        let availability = match (leaves.text("avail").parse().unwrap_or(ASK_THE_SHOP), has_pieces)
        {
            (PRESALE, _) => "preorder",
            (MADE_TO_ORDER, _) => "backorder",
            (0, _) | (_, Some(false)) => "out_of_stock",
            (1..=MOST_DAYS_IN_STOCK, _) | (_, Some(true)) => "in_stock",
            (ASK_THE_SHOP, None) => "",
            (_, None) => "backorder",
        };
        entry.put(Column::Availability, availability);
    }
    entry.put_weight(leaves.text("weight"), "kg");
    for leaf in leaves.at("attrs/a") {
        let Some(label) = &leaf.label else { continue };
        match Slot::named(label).map(|slot| slot.column) {
            Some(column @ (Column::Brand | Column::Gtin | Column::Mpn)) => {
                entry.put(column, &leaf.text);
            }
            _ => entry.specifications.push((label.clone(), leaf.text.clone())),
        }
    }
}
