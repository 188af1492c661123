//! The names that release 0.1.0 had.

pub use crate::environment::fetch_context as crew;
