//! Heureka's feed, whose products are `SHOPITEM` elements. Zboží.cz has the same layout.

use super::{MOST_DAYS_IN_STOCK, format::OwnNames, leaves::Leaves};
use crate::read::{columns::Column, date, entry::Entry};

pub(super) static NAMES: OwnNames = OwnNames {
    columns: &[
        ("pricevat", Column::Price),
        ("price", Column::NetPrice),
        ("pricebeforediscount", Column::FormerPrice),
        ("imgurl", Column::Image),
        ("imgurlalternative", Column::MoreImages),
        ("productno", Column::Mpn),
    ],
    passed_over: "product categorytext deliverydate delivery param itemtype vat heurekacpc maxcpc \
        accessory gift videourl",
};

pub(super) fn complete(leaves: &Leaves, entry: &mut Entry) {
    if entry.get(&Column::Title).is_none() {
        entry.put(Column::Title, leaves.text("product"));
    }
    if entry.get(&Column::Category).is_none() {
        let levels = leaves.text("categorytext").split('|').map(str::trim);
        let own: Vec<_> = levels.filter(|level| !level.starts_with("Heureka.")).collect();
        entry.put(Column::Category, own.join(" > "));
    }
    if leaves.text("item_type").eq_ignore_ascii_case("bazar") {
        entry.put(Column::Condition, "used");
    }
    if entry.get(&Column::Availability).is_none() {
        put_delivery(leaves.text("delivery_date"), entry);
    }
    let mut name = "";
    for leaf in &leaves.all {
        if leaf.path.eq_ignore_ascii_case("param/param_name") {
            name = &leaf.text;
        } else if leaf.path.eq_ignore_ascii_case("param/val") {
            entry.specifications.push((std::mem::take(&mut name).to_owned(), leaf.text.clone()));
        }
    }
}

/// `DELIVERY_DATE` holds the days until dispatch, the day of release, or -1 for "ask the shop".
fn put_delivery(text: &str, entry: &mut Entry) {
    match text.parse::<u32>() {
        Ok(0..=MOST_DAYS_IN_STOCK) => entry.put(Column::Availability, "in_stock"),
        Ok(_) => entry.put(Column::Availability, "backorder"),
        Err(_) if text == "-1" => {}
        Err(_) if date::read(text).is_some() => {
            entry.put(Column::Availability, "preorder");
            entry.put(Column::AvailabilityDate, text);
        }
        Err(_) => entry.put(Column::Availability, text),
    }
}
