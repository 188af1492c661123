//! Reads product feeds as people really save them, one row at a time.
//!
//! A file is unpacked (`unpack`), decoded (`encoding`), split into entries (`xml`, or `grid` over
//! `delimited` and `workbook`), and each entry is turned into an offer (`offer`).

mod address_list;
mod columns;
mod conventions;
mod date;
mod delimited;
mod encoding;
mod entry;
mod error;
mod feed;
mod google_sheet;
mod grid;
mod gtin;
mod layout;
mod offer;
mod passed_on;
mod pricing;
mod remarks;
mod sniff;
mod table;
#[cfg(test)]
mod tests;
mod unpack;
mod words;
mod workbook;
mod xml;

pub use address_list::{AddressList, read_address_list};
pub use encoding::decode_text;
pub use entry::BadRow;
pub use error::ReadError;
pub use feed::{Context, Row, Summary, read_feed};
pub use google_sheet::sheet_export_url;
pub use gtin::gtin_from_cell;
pub use sniff::{SNIFF_BYTES, is_product_feed};
use stocktake_catalog::price;
pub use stocktake_catalog::{price::DecimalMark, settings::ImportSettings};
pub use table::{Table, TableRow, read_table};
pub use unpack::{Input, MAX_FILE_BYTES};
