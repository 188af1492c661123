//! Checks offers against each channel's rules, and writes the feeds.
//!
//! A channel's [`Definition`] makes a [`Row`]: an offer that has passed the channel's checks, in
//! that channel's words. [`Table`], [`Rss`] and [`JsonLines`] write rows so that no text can break
//! the file. A [`CustomWriter`] does the same for a feed that the merchant has defined.

mod channels;
mod checks;
mod custom;
mod json_lines;
mod link;
mod options;
mod row;
mod rss;
mod shipping;
mod table;
mod terms;
#[cfg(test)]
mod tests;
mod unit_price;

pub use channels::{Definition, FeedFile, Format, Requirement};
pub use custom::CustomWriter;
pub use json_lines::{JsonLines, JsonType};
pub use row::Row;
pub use rss::Rss;
pub use shipping::names_in_use;
pub use stocktake_catalog::settings::{IdealoSettings, UnknownStock};
pub use table::Table;

pub use crate::compat::{columns, is_attribute};
