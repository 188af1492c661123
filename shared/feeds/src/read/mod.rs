//! Reads product feeds as people really save them, one row at a time.
//!
//! A file is unpacked (`unpack`), decoded (`encoding`), split into entries (`xml`, or `grid` over
//! `delimited` and `workbook`), and each entry is turned into an offer (`offer`). The rows of a
//! platform's own export depend on each other, so `export` makes entries from the whole table.

mod address_list;
mod columns;
mod conventions;
mod date;
mod delimited;
mod encoding;
mod entry;
mod error;
mod export;
mod feed;
mod google_sheet;
mod grid;
mod gtin;
mod header;
mod layout;
mod offer;
mod passed_on;
mod pricing;
mod remarks;
mod rivals;
mod sale;
mod sniff;
mod stock;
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
pub use export::{ExportSample, PriceCheck, SampledProduct, Storefront, TaxRates, sample_export};
pub use feed::{Context, Row, Summary, read_feed, read_feed_of};
pub use google_sheet::sheet_export_url;
pub use gtin::gtin_from_cell;
pub use sniff::{SNIFF_BYTES, check_kind, is_product_feed};
use stocktake_catalog::price;
pub use stocktake_catalog::{price::DecimalMark, settings::ImportSettings};
pub use table::{Table, TableRow, read_table};
pub use unpack::{Input, MAX_FILE_BYTES};
