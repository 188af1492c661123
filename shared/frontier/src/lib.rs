//! Decides which pages of a shop a crawl fetches, in what order and how fast.
//!
//! This crate does no I/O. The caller fetches and parses pages, and reports what it saw.
//!
//! # Main types
//!
//! - [`Address`] is a URL without tracking parameters. Its [`PageKey`] is the same for every
//!   spelling of the page, such as `http://www.shop.example/mug/` and `https://shop.example/mug`.
//! - [`Rules`] holds what is fixed for a crawl: the start page, its [`Scope`] and the shop's
//!   [`Translations`]. It refuses an address with a [`SkipReason`].
//! - [`Frontier`] is the state of a crawl: the pages found, the pages read, and what they showed
//!   about the shop's URLs.
//! - [`Change`] is one update of the frontier. The caller stores the changes, so that another
//!   worker can rebuild the frontier from them.
//! - [`Candidate`] is a page that may be fetched, with how it was found.
//! - [`Seen`] is the caller's report on a page that it read, with an [`Anchor`] for each link.
//!
//! The modules [`robots`], [`sitemap`] and [`pace`] stand alone. They parse robots.txt, parse
//! sitemaps and space out the requests to a host.
//!
//! # How a link becomes a request
//!
//! Suppose that the caller has just read the listing `/mugs`.
//!
//! 1. [`Rules::on_site`] turns each link into an [`Address`], and [`Rules::refusal`] marks those
//!    that are never fetched, such as `/cart/add?id=7` and `/manual.pdf`.
//! 2. [`Frontier::digest`] classifies the other links: `/mugs?page=2` is pagination,
//!    `/mugs?colour=red` is a filter, and `/p/blue-mug` with an image is probably a product. It
//!    returns a list of changes.
//! 3. [`Frontier::apply`] applies each change, which queues the new pages.
//! 4. [`Frontier::next`] hands out the next [`Candidate`]. Likely products go first. Links that
//!    may be crawler traps, such as the filter, are deferred until all else is read.
//! 5. The caller fetches that page and starts again at step 1, or reports another outcome, such
//!    as [`Change::gone`] or [`Change::redirected`].
//!
//! # Terms
//!
//! | Term | Meaning |
//! |---|---|
//! | Navigation page | A page without offers of its own: a listing, the start page, a blog post |
//! | Tile | A product's entry in a listing's grid, with its name and price |
//! | Refinement | A filter, sort order or sub-category of a listing: `/mugs?sort=price` |
//! | Pattern | A hash that similar URLs share, such as `/events/2031/04` and `/events/2040/11` |
//! | Productive page | A new product, or a page that led to one which no other page had linked |
//! | Budget | How many unproductive pages in a row a pattern may have before it is left alone |
//! | Market | A language and a currency. A crawl stays in those of its start page |

mod action;
mod address;
mod admission;
mod candidate;
mod change;
mod digest;
mod duplicates;
mod follow;
mod frontier;
mod ignorable_params;
mod market;
mod mirror;
#[cfg(test)]
mod model_shops;
mod navigation_page;
pub mod pace;
mod page_summary;
mod paging;
mod pattern;
mod pattern_stats;
mod queue;
pub mod robots;
mod rules;
mod scope;
mod second_look;
mod seen;
mod session;
pub mod sitemap;
mod skip;
mod switch;
mod translation;
mod visit;

pub use address::{Address, PageKey, mix};
pub use candidate::Candidate;
pub use change::Change;
pub use frontier::Frontier;
pub use market::{Difference, Selector};
pub use rules::Rules;
pub use scope::Scope;
pub use seen::{Anchor, Seen};
pub use skip::SkipReason;
pub use translation::{MarketParameter, Translations};
