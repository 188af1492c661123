//! The crawl engine: the journal, the host's lease, the turn and retries.
//!
//! A crawl is a chain of turns. [`turn::take`] runs one for a [`job::CrawlJob`]:
//!
//! 1. It leases the host. Every request goes through that [`leased_host::LeasedHost`], at the
//!    host's pace.
//! 2. It replays the journal into a [`state::CrawlState`], which holds the pending
//!    [`request::Request`]s.
//! 3. It hands each request that robots.txt allows ([`permission`]) to the [`turn::Sources`], and
//!    repeats those that fail ([`retry`]).
//! 4. It stores what was read as [`batch::PageRecord`]s, and names the next message.
//!
//! Discover makes its few requests through a [`visitor::Visitor`], and a diagnosis tries a crawl as
//! a [`turn::DryRun`].

pub mod batch;
mod compat;
pub mod gate;
pub mod host;
pub mod job;
mod journal;
pub mod leased_host;
mod market_client;
pub mod notes;
pub mod permission;
pub mod recipe;
mod recipe_client;
pub mod redirect;
mod refusal_client;
pub mod request;
mod request_queue;
pub mod retry;
mod signing_client;
pub mod state;
pub mod turn;
pub mod visitor;

pub use compat::*;
