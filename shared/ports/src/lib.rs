//! The three narrow traits through which stages reach queues and storage, whether on AWS or on one
//! machine, and the format of stored data.
//! Nothing here knows what a shop is.
//!
//! - A [`Queue`] passes messages to the stage that a [`QueueName`] names.
//! - A [`Table`] holds small [`Item`]s and writes them under a [`Condition`].
//! - [`Blobs`] holds files.
//! - A [`clock::Clock`] tells real or simulated time, and a [`vault::Vault`] seals secrets.
//! - [`random`] gives the chance in ids and back-offs, which a simulation can seed.
//! - [`codec`] wraps all that is stored or sent with its format's version.
//!
//! `stocktake-local` and `stocktake-aws` implement the traits.

mod blobs;
pub mod clock;
pub mod codec;
mod compat;
mod error;
mod queue;
pub mod random;
mod table;
pub mod vault;

pub use blobs::{BlobInfo, BlobReader, Blobs, Upload};
pub use error::{Error, Result};
pub use queue::{MAX_DELAY, MAX_MESSAGE_BYTES, MAX_RECEIVES, Queue, QueueName, check_message};
pub use table::{Condition, Item, Key, MAX_ITEM_BYTES, Query, Revision, Table, Written};
