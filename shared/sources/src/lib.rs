//! Pages, sitemaps, feeds and platform APIs as sources of offers, for the stages that fetch.

mod answer;
pub mod api;
pub mod feed;
mod fill;
mod gates;
mod kit;
pub mod list;
mod other_host;
pub mod pages;
mod reader;
mod records;
pub mod sitemaps;

pub use gates::hidden_pages;
pub use kit::{Kit, Outfit};
pub use reader::{Reader, Reading};
