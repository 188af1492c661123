//! URL rules, robots.txt, sitemaps, traps and pacing. No I/O.
//!
//! A page's links pass three steps. [`Rules`] refuses those that are never fetched.
//! [`Frontier::digest`] says how each of the rest relates to the page. [`Frontier::next`] hands
//! them out, the doubtful ones only while their pattern keeps bringing products.

mod action;
mod address;
mod admission;
mod candidate;
mod change;
mod digest;
mod follow;
mod frontier;
mod incidental;
mod mirror;
#[cfg(test)]
mod model_shops;
mod node;
pub mod pace;
mod paging;
pub mod robots;
mod rules;
mod scope;
mod second_look;
mod seen;
mod session;
mod shape;
pub mod sitemap;
mod skip;
mod switch;
mod translation;
mod twins;
mod yields;

pub use address::{Address, PageKey, mix};
pub use candidate::Candidate;
pub use frontier::{Change, Frontier};
pub use rules::Rules;
pub use scope::Scope;
pub use seen::{Anchor, Seen};
pub use skip::SkipReason;
pub use switch::{Difference, Selector};
pub use translation::Translations;
