//! All that users can do, and their accounts. The API, the console and the command line are front
//! ends on this crate.
//!
//! Each thing that a user can ask for is one type in [`topics`] that implements
//! [`operation::Operation`]: its fields are its input, and it names its [`access::Access`] rule and
//! its [`target::Target`]. A front end makes a [`call::Call`] for whoever is asking and lets that
//! perform the operation, which checks the rule and writes the audit log. A refusal is a
//! [`problem::Problem`].

pub mod access;
pub mod call;
pub mod config;
pub mod keys;
pub mod losses;
pub mod operation;
pub mod problem;
pub mod records;
pub mod reply;
pub mod schemas;
pub mod target;
pub mod topics;
pub mod variant;
pub mod web;
