//! Pages, sitemaps, feeds and platform APIs as sources of offers, for the stages that fetch.
//!
//! Discover starts a crawl on one of the sources: [`feed`], [`api`], [`list`], or [`pages`] with
//! [`sitemaps`]. In each turn a [`Reader`] then hands every request to the source that it belongs
//! to. [`Tools`], built from [`ToolSettings`], holds the optional browser, proxies and language
//! model.

mod answer;
pub mod api;
mod compat;
pub mod feed;
mod fill;
mod gates;
pub mod list;
pub mod markets;
mod other_host;
pub mod pages;
pub mod pictures;
mod reader;
mod records;
pub mod sitemaps;
mod tools;

pub use compat::*;
pub use gates::hidden_pages;
pub use reader::{Reader, Reading};
pub use tools::{ToolSettings, Tools};
