//! Rules for the offers of each feed.

use serde::Deserialize;
use stocktake_catalog::Rule;
use stocktake_records::{
    publication::{self, Preview},
    shop::Shop,
};
use utoipa::ToSchema;

use super::{publications, shops};
use crate::{
    access::Access,
    call::Call,
    losses::large_losses,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Page,
};

/// List a shop's rules, in the order in which they apply.
#[derive(Deserialize, ToSchema)]
pub struct ListRules {}

impl Operation for ListRules {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/rules", Access::READ);
    type Target = Shop;
    type Reply = Page<Rule>;

    async fn run(self, _: &Call, shop: &Shop) -> Result<Self::Reply> {
        Ok(Page::whole(shop.settings.rules.clone()))
    }
}

/// Change a shop's rules. They are replaced whole, and the feeds are written again. Preview a new
/// rule first: no hold stops what a rule takes out of a feed.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReplaceRules {
    /// All the rules, in the order in which they apply.
    pub rules: Vec<Rule>,
}

impl Operation for ReplaceRules {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/rules", Access::EDIT);
    type Target = Shop;
    type Reply = Page<Rule>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        shop.settings.check_rules(&self.rules, &shop.settings.rules).map_err(Problem::invalid)?;
        shops::change(call, shop, |shop| shop.settings.rules.clone_from(&self.rules)).await?;
        shops::republish(call, shop).await?;
        Ok(Page::whole(self.rules))
    }
}

/// Preview a rule. This says what it would do after the shop's present rules, and stores nothing.
#[derive(Deserialize, ToSchema)]
pub struct PreviewRule(pub Rule);

impl Operation for PreviewRule {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/rules/preview", Access::EDIT).unaudited();
    type Target = Shop;
    type Reply = Preview;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Preview> {
        shop.settings.check_rules(std::slice::from_ref(&self.0), &[]).map_err(Problem::invalid)?;
        let current = publications::current(call, shop).await?;
        let preview =
            publication::preview(call.ports(), &current, &shop.settings.rules, &self.0).await?;
        let large_losses =
            large_losses(call, shop, |settings, _| settings.rules.push(self.0)).await?;
        Ok(Preview { large_losses, ..preview })
    }
}
