//! The records that only the api stage reads and writes.

pub mod account;
pub(crate) mod applied_settings;
pub mod attempt;
pub mod audit;
pub(crate) mod feed_tokens;
pub mod idempotency;
pub mod key;
pub mod link;
pub(crate) mod lockout;
pub mod password;
pub(crate) mod quota;
pub mod secret;
pub mod session;
pub mod tenancy;
