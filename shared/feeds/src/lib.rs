//! Readers and writers of product feeds, over `Read` and `Write`.
//!
//! [`read::read_feed`] turns a merchant's file into offers. In the other direction, a channel's
//! [`write::Definition`] checks an offer and makes its [`write::Row`], and [`write::Table`] or
//! [`write::Rss`] writes that.

mod compat;
pub mod read;
pub mod write;
