//! The ports on SQLite and files, and the in-process runner.
//!
//! A [`Home`] is an open state folder and provides the ports. A [`Runner`] takes messages from its
//! queue and runs the stages on them, and a [`Monitor`] tells what the runner is doing.

mod blobs;
mod database;
mod error;
mod home;
mod monitor;
mod queue;
mod runner;
mod slots;
mod table;

pub use error::{Error, Result};
pub use home::Home;
pub use monitor::Monitor;
pub use runner::Runner;
