//! The optional language model. It writes a recipe for a shop that cannot be read otherwise and,
//! as a last resort, reads single pages. Nothing that it says counts unless the page shows it.
//! It also suggests where a category belongs in Google's taxonomy.

mod budget;
mod categorise;
mod chat;
mod context;
mod dialect;
mod endpoint;
mod learn;
mod question;
mod read;
mod refusal;
mod sample;

pub use budget::{Payer, spent};
pub use chat::{Model, Silence};
pub use endpoint::Endpoint;
pub use sample::Sample;
