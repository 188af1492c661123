//! A store sells in markets, each with its own prices and perhaps its own domain and currency.
//! The Admin API gives the main market's, and the Storefront API those that it is asked for.

use serde::{Deserialize, Serialize};
use stocktake_catalog::Currency;
use stocktake_fetch::{Failure, FailureKind};
use url::Url;

use crate::{Setback, StartPage, request};

/// The country and language in which a theme showed the start page.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Market {
    country: String,
    language: String,
}

impl Market {
    pub(super) fn of(page: &StartPage<'_>) -> Option<Self> {
        let code = |name| {
            let code = page.assigned(name).next()?.to_ascii_uppercase().replace('-', "_");
            let is_code = code.len() <= 5 && code.chars().all(|c| matches!(c, 'A'..='Z' | '_'));
            is_code.then_some(code)
        };
        Some(Self { country: code("Shopify.country")?, language: code("Shopify.locale")? })
    }

    /// What stands before a Storefront API query to have it answered for this market.
    pub(super) fn directive(&self) -> String {
        format!("query @inContext(country:{},language:{})", self.country, self.language)
    }
}

/// The currency in which a theme showed the start page.
pub(super) fn currency(page: &StartPage<'_>) -> Option<Currency> {
    page.around("Shopify.currency", 0, 60).find_map(|(_, behind)| {
        behind.split_once("active")?.1.split(['"', '\'']).find_map(|code| code.parse().ok())
    })
}

/// Fails if the start page is `shown` in another currency than the store's `own`.
pub(super) fn check_currency(
    own: Option<Currency>,
    shown: Option<Currency>,
) -> Result<(), Setback> {
    match (own, shown) {
        (Some(own), Some(shown)) if own != shown => Err(other_market(format!(
            "The Admin API gives the main market's prices, in {own}, and this address sells in {shown}."
        ))),
        _ => Ok(()),
    }
}

/// Fails if a product's `link` from the Admin API is on another domain than the `shop`. A store's
/// `myshopify.com` address stands for its main domain.
pub(super) fn check_domain(link: &str, shop: &Url) -> Result<(), Setback> {
    let Ok(link) = Url::parse(link) else { return Ok(()) };
    let [main, own] = [&link, shop].map(|url| url.host_str().unwrap_or_default());
    if request::same_site(&link, shop) || own.ends_with(".myshopify.com") {
        return Ok(());
    }
    Err(other_market(format!(
        "The Admin API gives the prices and links of {main}, and {own} is another market or another store."
    )))
}

fn other_market(detail: String) -> Setback {
    let advice = "Only a store's main domain is read with credentials. Any other market is read from its public API or its pages.";
    Setback::Failed(Failure::new(FailureKind::Parse, detail).advising(advice))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_admin_api_serves_the_main_domain_by_any_of_its_names() {
        for (shop, is_served) in [
            ("https://www.kiln.example/", true),
            ("https://kiln.myshopify.com/", true),
            ("https://fr.kiln.example/", false),
        ] {
            let checked = check_domain("https://kiln.example/products/jug", &shop.parse().unwrap());
            assert_eq!(checked.is_ok(), is_served, "{shop}");
        }
    }
}
