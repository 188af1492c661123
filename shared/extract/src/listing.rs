//! What a listing shows of the shop's products: the tiles of its main grid, and its own count.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Amount, Availability, Currency};

/// The main grid of a page that lists products. Side boxes and related items are not in it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Listing {
    /// The tiles, in the page's order.
    pub tiles: Vec<Tile>,
    /// How many products this page shows, whether or not each became a tile.
    pub shown: u32,
    /// How many products the listing says it has on all its pages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u32>,
    /// The category that it shows, from the top. A search, a brand or a sale is none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub category: Vec<String>,
}

/// One product in a listing.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tile {
    /// Where it leads, as written.
    pub link: String,
    /// The product's name, which a shop may have shortened.
    pub name: String,
    /// The price that a customer pays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<Amount>,
    /// Further prices that are not marked as former ones, such as the price without tax.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_prices: Vec<Amount>,
    /// The currency of the price.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<Currency>,
    /// The price is only the lowest of several, as in "from 9.90".
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_lowest: bool,
    /// The price is marked as being without tax.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_net: bool,
    /// What it says about stock.
    #[serde(skip_serializing_if = "is_unknown")]
    pub availability: Availability,
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
fn is_unknown(availability: &Availability) -> bool {
    *availability == Availability::Unknown
}
