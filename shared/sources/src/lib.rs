//! Pages, sitemaps, feeds and platform APIs as sources of offers, for the stages that fetch.

mod answer;
pub mod api;
mod compat;
pub mod feed;
mod fill;
mod gates;
pub mod list;
mod other_host;
pub mod pages;
mod reader;
mod records;
pub mod sitemaps;
mod tools;

pub use compat::*;
pub use gates::hidden_pages;
pub use reader::{Reader, Reading};
pub use tools::{ToolSettings, Tools};
