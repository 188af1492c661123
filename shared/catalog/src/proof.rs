//! The grounds on which an offer leaves the catalog.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Why an offer is removed. No offer is removed without one of these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Proof {
    /// Its page answers 404 or 410, or says that there is nothing.
    PageNotFound,
    /// Its address opens a page that was read without doubt and does not sell it.
    NoLongerOnPage,
    /// Its address is excluded by the recipe, belongs to another market, or has moved to another
    /// site for good.
    OutOfScope,
    /// A feed, API or list of pages was read to its end and does not have it.
    NotListed,
    /// It was on sale, and a feed or API now lists it as sold out and without a price.
    Withdrawn,
    /// It could not be read for `stale_days`.
    Expired,
    /// The catalog has changed its currency, and the offer was not read in the new one.
    OtherCurrency,
}
