//! The records that only operations read and write: accounts, keys, sessions and the like.

pub mod account;
pub(crate) mod applied_settings;
pub mod attempt;
pub mod audit;
pub(crate) mod feed_tokens;
pub(crate) mod idempotency;
pub mod key;
pub mod link;
pub(crate) mod lockout;
pub mod password;
pub(crate) mod quota;
pub mod secret;
pub mod session;
pub mod tenancy;
