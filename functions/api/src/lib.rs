//! The api stage: serves the JSON API and the console over HTTP. It checks, records and enqueues,
//! and never crawls.
//!
//! What a caller can ask for is defined in `stocktake-operations`. `routes` lists the operations
//! that are served, `json` serves one, and `openapi` describes them all. [`router()`] puts those
//! behind one dispatcher, together with the pages of `stocktake-console`.

mod compat;
mod gateway;
mod json;
mod offer_id;
mod openapi;
mod router;
mod routes;
#[cfg(test)]
mod tests;

pub use compat::*;
pub use gateway::encode_gateway_path;
use stocktake_operations::config::App;
pub use stocktake_operations::config::Config;
use stocktake_records::Ports;

/// The API and the console, for Lambda and for `stocktake serve` alike.
pub fn router(ports: Ports, config: Config) -> axum::Router {
    router::router(App { ports, config })
}
