//! Feeds and lists of pages as sources.

mod by_address;
mod corpus;
pub(crate) mod exports;
mod files;
mod lists;

use crate::harness::Output;

/// A Google feed of the offers `M-1` to `M-count`, where `M-n` costs n.90.
pub(crate) fn feed_of(count: usize) -> String {
    let row = |n| {
        format!(
            "M-{n},Mug {n},https://shop.example/m{n},https://shop.example/m{n}.jpg,in_stock,{n}.90 EUR\n"
        )
    };
    (1..=count)
        .map(row)
        .fold("id,title,link,image_link,availability,price\n".to_owned(), |feed, row| feed + &row)
}

/// The ids of the catalog's stale offers.
fn stale(output: &Output) -> Vec<String> {
    let stale = output.offers().into_iter().filter(|offer| offer["stale"] == true);
    stale.map(|offer| offer["id"].as_str().unwrap().to_owned()).collect()
}
