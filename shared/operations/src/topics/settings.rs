//! A shop's settings.

use serde::Deserialize;
use stocktake_records::{market, settings::Settings, shop::Shop};
use utoipa::ToSchema;

use super::shops::{change, check_address, republish};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::feed_tokens::FeedTokens,
};

/// Get a shop's settings.
#[derive(Deserialize, ToSchema)]
pub struct GetSettings {}

impl Operation for GetSettings {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/settings", Access::READ);
    type Target = Shop;
    type Reply = Settings;

    async fn run(self, _: &Call, shop: &Shop) -> Result<Settings> {
        Ok(shop.settings.clone())
    }
}

/// Change a shop's settings. They are replaced whole, so what is left out takes its default. The
/// feeds are written again at once; settings for crawling count from the next crawl.
#[derive(Deserialize, ToSchema)]
pub struct ReplaceSettings(pub Settings);

impl Operation for ReplaceSettings {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/settings", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Settings;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Settings> {
        if self.0.rules != shop.settings.rules || self.0.edits != shop.settings.edits {
            call.caller.require(Access::EDIT)?;
        }
        self.0.check_as_change_of(&shop.settings).map_err(Problem::invalid)?;
        for url in self.0.import.url.iter().chain(&self.0.feeds.shop_url) {
            check_address(call, url).await?;
        }
        let before = shop;
        let shop = change(call, shop, |shop| shop.settings = self.0.clone()).await?;
        if shop.settings.custom_feeds != before.settings.custom_feeds {
            FeedTokens::of(call.ports(), &shop, None).await?;
        }
        republish(call, &shop).await?;
        if shop.settings.edits != before.settings.edits {
            for other in market::others(call.ports(), &shop).await? {
                republish(call, &other).await?;
            }
        }
        Ok(shop.settings)
    }
}
