//! The reasons for which a crawl skips an address.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Why an address was not fetched, or its answer not used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SkipReason {
    /// robots.txt forbids it.
    Robots,
    /// It is a cart, checkout, login or wish-list action.
    Action,
    /// It is a file, not a page.
    Asset,
    /// It is on another site, or outside what the start address covers.
    OutOfScope,
    /// It is a translation.
    Translation,
    /// It belongs to a pattern that has brought no new products.
    Trap,
    /// It is more links away from the start than allowed.
    TooDeep,
    /// The address is too long.
    TooLong,
    /// The shop's recipe excludes it.
    Recipe,
}
