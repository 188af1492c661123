//! Draws pages in Chromium.
//!
//! Chromium has no network of its own here. Each request that a page makes is intercepted and
//! answered through a [`stocktake_fetch::Fetcher`], so the address rule, the proxies and the
//! host's pace hold for the browser because they hold for that client.

mod cache;
mod devtools;
mod drawing;
mod error;
mod layer;
mod locate;
mod pool;
mod process;
mod relay;
mod remote;
mod self_test;
mod session;
mod tab;
mod trackers;
mod traffic;
mod visit;

pub use drawing::{Drawing, Drawn, Impression, Persona, Pick, Picked, Trouble};
pub use error::BrowserError;
pub use locate::{BadBrowser, Location};
pub use pool::Browsers;
pub use session::Session;

#[cfg(test)]
mod tests;
