//! Reads the shop, not only the page: compares what a crawl recorded of its pages with each other.
//! No I/O, and the result does not depend on the order of the records.
//!
//! A [`Crosscheck`] is made from a crawl's records in these steps:
//!
//! 1. `pages` keeps a few digests of each page.
//! 2. `tiles` finds what the listings say about each, and `counts` whether they were read whole.
//! 3. `roles` and `currency` find the pages that only look like products, or are another market's.
//! 4. `duplicates` finds the pages that show the same product, and its proper address.
//! 5. `pictures` finds the pictures that the whole shop repeats.
//! 6. `categories` finds the category of the listings that link each product.
//!
//! [`Crosscheck::settle`] then corrects each record, with `prices` weighing a page against its
//! tiles, and [`Crosscheck::finish`] says how far the catalog is confirmed.

mod categories;
mod counts;
mod crosscheck;
mod currency;
mod duplicates;
mod pages;
mod pictures;
mod prices;
mod roles;
#[cfg(test)]
mod tests;
mod tiles;

pub use crosscheck::{Crosscheck, Ruling};
