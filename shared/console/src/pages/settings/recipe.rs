//! A shop's recipe, the merchant's own or the one that the model wrote.

use axum::response::Response;
use maud::html;
use stocktake_operations::{
    problem::Result,
    topics::recipes::{GetRecipe, RemoveRecipe, SetRecipe},
    web::Endpoint,
};
use stocktake_records::shop::Shop;

use crate::{
    fields::{input, submit},
    route::{action, page},
    visit::Visit,
    widgets::{card, when},
};

const EXAMPLE: &str = r#"[urls]
product = "/item/*"

[fields]
title = "h1"
price = ".buy-box .price"
gtin = { selector = "[data-ean]", attribute = "data-ean" }"#;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetRecipe>("/shops/{shop}/settings/recipe", show),
        action::<SetRecipe>("/shops/{shop}/settings/recipe", save),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let recipe = visit.perform(GetRecipe {}, &shop).await?;
    let toml = input("toml", "The recipe, in TOML").rows(14).placeholder(EXAMPLE);
    let toml = toml.maybe(recipe.toml.as_ref()).hint("Save it empty to remove it.");
    let fields = html! {
        @if let Some(end) = recipe.learned_until {
            p.callout.plain {
                "A language model wrote this recipe, and it lapses " (when(&visit, end)) ". "
                "Save it to make it yours."
            }
        }
        .source { (toml) }
        (submit("Save"))
    };
    let explanation = "Most shops need none. If a value is read wrongly, point at the right place \
                       in the page with a CSS selector.";
    let content = card("Recipe", explanation, &visit.form::<SetRecipe>(&visit.path, &fields));
    super::show(&visit, &shop, false, content).await
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let Some(toml) = visit.form.filled("toml") else {
        visit.perform(RemoveRecipe {}, &shop).await?;
        return visit.done(&visit.path, "The shop has no recipe now.").await;
    };
    visit.perform(SetRecipe { toml }, &shop).await?;
    visit.done(&visit.path, "The recipe is saved. The next crawl uses it.").await
}
