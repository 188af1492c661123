//! A test shop that misbehaves on purpose, and mocks of the services Stocktake talks to.
//!
//! [`Shop`] answers requests as a plain function, and [`Shop::start`] puts it on a loopback port.
//! [`Server`] does that for any mock.

mod exchange;
pub mod generated;
pub mod idealo;
pub mod markets;
pub mod model;
pub mod platforms;
mod recorded;
pub mod scripted;
mod server;
mod shop;
pub mod webhook;

pub use exchange::{Content, Reply, Request, gzip};
pub use recorded::{Recording, corpus};
pub use server::{Server, Visit};
pub use shop::{
    Addresses, Filters, Language, Markup, Paging, Product, RunningShop, Shop, Sitemaps, Throttle,
    Validators,
};
