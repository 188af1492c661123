//! The settings that feed readers and writers share with a shop's record, and the names of all
//! settings that advice or a refusal can point at.

mod idealo;
mod import;
mod setting;
mod stock;

pub use idealo::IdealoSettings;
pub use import::ImportSettings;
pub use setting::{Setting, WrongSetting};
pub use stock::UnknownStock;

/// The settings that a channel's row depends on.
#[derive(Debug, Clone, Copy, Default)]
pub struct FeedTerms<'a> {
    /// What to say of an offer whose stock is unknown.
    pub unknown_stock: UnknownStock,
    /// The delivery time and costs for idealo.
    pub idealo: Option<&'a IdealoSettings>,
}
