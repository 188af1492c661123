//! A shop's recipe, which points at things in its pages.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_pipeline::recipe::ShopRecipe;
use stocktake_records::shop::Shop;
use utoipa::ToSchema;

use super::shops;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Done,
};

/// A shop's recipe, which says where its pages show each value.
#[derive(Default, Serialize, ToSchema)]
#[schema(as = Recipe)]
pub struct RecipeView {
    /// The recipe, with the values of headers and cookies masked; null if there is none.
    pub toml: Option<String>,
    /// When it lapses, if the model wrote it.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub learned_until: Option<Timestamp>,
}

impl From<ShopRecipe> for RecipeView {
    fn from(recipe: ShopRecipe) -> Self {
        Self { toml: Some(recipe.shown()), learned_until: recipe.learned_until }
    }
}

fn current(call: &Call, shop: &Shop) -> Result<Option<ShopRecipe>> {
    Ok(ShopRecipe::of(call.ports(), shop, call.ports().clock.now())?)
}

/// Get a shop's recipe.
#[derive(Deserialize, ToSchema)]
pub struct GetRecipe {}

impl Operation for GetRecipe {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/recipe", Access::READ);
    type Target = Shop;
    type Reply = RecipeView;

    async fn run(self, call: &Call, shop: &Shop) -> Result<RecipeView> {
        Ok(current(call, shop)?.map(RecipeView::from).unwrap_or_default())
    }
}

/// Set a shop's recipe. A header or cookie that is left masked keeps its value. The next crawl
/// reads every page again with it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetRecipe {
    /// The recipe, in TOML.
    #[schema(example = "[fields]\nprice = \".price\"")]
    pub toml: String,
}

impl Operation for SetRecipe {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/recipe", Access::CONFIGURE);
    type Target = Shop;
    type Reply = RecipeView;

    async fn run(self, call: &Call, shop: &Shop) -> Result<RecipeView> {
        let recipe = ShopRecipe::written(&self.toml, current(call, shop)?.as_ref());
        let recipe = recipe.map_err(Problem::invalid)?;
        let mut only_recipe = shop.clone();
        only_recipe.secrets.clear();
        recipe.seal_into(call.ports(), &mut only_recipe)?;
        shops::change(call, shop, |shop| shop.secrets.extend(only_recipe.secrets.clone())).await?;
        Ok(recipe.into())
    }
}

/// Remove a shop's recipe.
#[derive(Deserialize, ToSchema)]
pub struct RemoveRecipe {}

impl Operation for RemoveRecipe {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/recipe", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        shops::change(call, shop, ShopRecipe::remove_from).await.map(|_| Done)
    }
}
