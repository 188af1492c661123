//! What Stocktake stores and sends, and the rules for changing it. Nothing here parses a page or a
//! feed file.
//!
//! [`Ports`] bundles the queue, table and blob store, and reads and writes any
//! [`store::Record`].
//!
//! - A [`tenant::Tenant`] owns [`shop::Shop`]s. Each has [`settings::Settings`], [`edits`], a
//!   [`schedule::Schedule`] and [`delivery::Destinations`].
//! - A [`crawl::Crawl`] is started and ended by [`lifecycle`]. It moves on by
//!   [`message::Message`]s, which a [`stage::Stage`] handles, and ends in a
//!   [`harvest::Harvest`].
//! - From that comes a [`publication::Publication`] with its [`report::Report`].

pub mod check;
pub mod confirmation;
pub mod connection_trial;
pub mod crawl;
pub mod dead_letter;
pub mod deletion;
pub mod delivery;
pub mod diagnosis;
pub mod edits;
pub mod feed_audit;
pub mod feed_login;
pub mod forecast;
pub mod harvest;
pub mod ids;
pub mod journal;
pub mod lifecycle;
pub mod market;
pub mod message;
pub mod operator;
mod ports;
pub mod publication;
pub mod report;
pub mod row_faults;
pub mod schedule;
pub mod settings;
pub mod shop;
pub mod signature;
pub mod stage;
pub mod store;
pub mod tenant;

pub use ports::Ports;
