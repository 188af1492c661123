//! The sales channel whose catalog is read: its currency, language and way of showing tax.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::Amount;
use url::Url;

use crate::{api::Site, json::Json, request};

/// The id of the default currency in every installation, whichever currency that is.
pub(super) const DEFAULT_CURRENCY: &str = "b7d2554b0ce847cd82f3ac9bd1c0dfca";

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Channel {
    pub(super) id: Option<String>,
    pub(super) language_id: Option<String>,
    pub(super) currency_id: Option<String>,
    shows_net: bool,
}

impl Channel {
    /// Learns from a list of sales channels' domains which of them the crawl starts from.
    pub(super) fn learn(&mut self, domains: &Value, start: &Url, site: &mut Site) {
        let folder = |domain: &Value| {
            let url = request::below(&Url::parse(domain["url"].raw()?).ok()?, "");
            let covers = request::below(start, "").path().starts_with(url.path());
            (request::same_site(&url, start) && covers).then(|| url.path().to_owned())
        };
        let covering = domains.items().filter_map(|domain| Some((folder(domain)?, domain)));
        let Some((path, domain)) = covering.max_by_key(|(path, _)| path.len()) else { return };
        site.shop.set_path(&path);
        site.currency = domain["currency"]["isoCode"].currency();
        *self = Self {
            id: domain["salesChannelId"].id(),
            language_id: domain["languageId"].id(),
            currency_id: domain["currencyId"].id(),
            shows_net: domain["salesChannel"]["customerGroup"]["displayGross"] == false,
        };
    }

    /// The price and list price in an Admin API's list of prices. A price that the shop would
    /// convert from its default currency is not worked out here, since it also rounds it.
    pub(super) fn prices(&self, list: &Value) -> Option<(Option<Amount>, Option<Amount>)> {
        let currency = self.currency_id.as_deref().unwrap_or(DEFAULT_CURRENCY);
        let price = list.items().find(|price| price["currencyId"] == currency)?;
        let amount = |price: &Value| {
            let amount = price[if self.shows_net { "net" } else { "gross" }].amount();
            Some(amount?.rounded(2))
        };
        Some((amount(price), amount(&price["listPrice"])))
    }

    /// Whether a product with these `visibilities` can be found in the channel without a link.
    pub(super) fn lists(&self, visibilities: &Value) -> bool {
        visibilities.items().any(|row| {
            row["visibility"] != "10"
                && self.id.as_deref().is_none_or(|id| row["salesChannelId"] == id)
        })
    }

    /// The path of a product's page, from its SEO URLs.
    pub(super) fn path<'a>(&self, seo_urls: &'a Value) -> Option<&'a str> {
        let fits = |given: &Value, own: &Option<String>| {
            given.raw().zip(own.as_deref()).is_none_or(|(given, own)| given == own)
        };
        let canonical = seo_urls.items().find(|url| {
            url["isCanonical"] == true
                && url["isDeleted"] != true
                && url["routeName"].raw().is_none_or(|route| route == "frontend.detail.page")
                && fits(&url["salesChannelId"], &self.id)
                && fits(&url["languageId"], &self.language_id)
        });
        canonical?["seoPathInfo"].raw()
    }
}
