//! The setting for offers whose stock is unknown.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Availability;

/// What the feeds say of an offer whose shop gives no sign of stock.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum UnknownStock {
    /// Write it as in stock.
    #[default]
    #[serde(alias = "in-stock")]
    InStock,
    /// Write it as sold out.
    #[serde(alias = "out-of-stock")]
    OutOfStock,
    /// Leave it out of the feeds.
    #[serde(alias = "leave-out")]
    LeaveOut,
}

impl UnknownStock {
    /// The availability that a feed shows. It stays unknown only for an offer that is left out.
    pub fn apply_to(self, availability: Availability) -> Availability {
        match (availability, self) {
            (Availability::Unknown, Self::InStock) => Availability::InStock,
            (Availability::Unknown, Self::OutOfStock) => Availability::OutOfStock,
            (availability, _) => availability,
        }
    }
}
