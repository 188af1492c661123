//! A Shopify theme gets at most 250 of a product's variants, and does not say that there are more.

use stocktake_catalog::{Offer, text};
use url::{Position, Url};

const THEME_LIMIT: usize = 250;

/// What the report must say about a page whose variants end at that limit, if they do.
pub(super) fn gap(page: &Url, offers: &[Offer]) -> Option<String> {
    let is_shopifys =
        |offer: &Offer| offer.url.contains("/products/") && offer.url.contains("variant=");
    if offers.len() != THEME_LIMIT || !offers.iter().all(is_shopifys) {
        return None;
    }
    Some(format!(
        "<{}> may have more variants than the {THEME_LIMIT} that a Shopify page holds. Read the shop through an API to get them all.",
        text::cut(&page[..Position::AfterPath], 300)
    ))
}
