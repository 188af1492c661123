//! A shop's settings, a page per topic.

mod callbacks;
mod channels;
mod connections;
mod costs;
mod custom_feed;
mod general;
mod idealo;
mod own_feed;
mod recipe;
mod schedule;
mod selling;
mod signature;
mod webhooks;

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    losses::large_losses,
    problem::{Problem, Result},
    topics::{settings::ReplaceSettings, webhooks::ListWebhooks},
    web::Endpoint,
};
use stocktake_records::{settings::Settings, shop::Shop};

use crate::{
    advice,
    frame::{Frame, tabs},
    visit::Visit,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    [
        general::endpoints(),
        schedule::endpoints(),
        selling::endpoints(),
        channels::endpoints(),
        custom_feed::endpoints(),
        costs::endpoints(),
        own_feed::endpoints(),
        recipe::endpoints(),
        connections::endpoints(),
        signature::endpoints(),
        callbacks::endpoints(),
        idealo::endpoints(),
        webhooks::endpoints(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// The path of one of a shop's pages of settings.
fn path(shop: &Shop, topic: &str) -> String {
    format!("/shops/{}/settings{topic}", shop.id)
}

async fn show(visit: &Visit, shop: &Shop, is_live: bool, content: Markup) -> Result<Response> {
    let mut topics = vec![
        ("General", ""),
        ("Schedule", "/schedule"),
        ("Country and shipping", "/selling"),
        ("More feeds", "/channels"),
        ("Delivery and costs", "/costs"),
        ("Your own feed", "/feed"),
    ];
    if shop.start.url().is_some() {
        topics.extend([("Platform", "/connections"), ("Recipe", "/recipe")]);
    }
    topics.push(("Push to idealo", "/idealo"));
    if visit.may::<ListWebhooks>() {
        topics.push(("Webhooks", "/webhooks"));
    }
    let links: Vec<_> = topics.into_iter().map(|(name, topic)| (name, path(shop, topic))).collect();
    let here = visit.path.replace("/custom-feed", "/channels");
    let content = html! {
        .with-side {
            (tabs(visit, ("side", "Settings"), &here, &links))
            .stack { (content) }
        }
    };
    Frame::of_shop(visit, shop, "/settings").await?.live(is_live).show(content).await
}

/// Stores the settings, and goes back to the page of the form.
async fn save(visit: &Visit, shop: &Shop, settings: Settings) -> Result<Response> {
    save_and_go(visit, shop, settings, &visit.path).await
}

async fn save_and_go(
    visit: &Visit,
    shop: &Shop,
    settings: Settings,
    next: &str,
) -> Result<Response> {
    settings.validate_values().map_err(|wrong| Problem::invalid(advice::refusal(&wrong)))?;
    let losses = large_losses(visit, shop, |stored, _| stored.clone_from(&settings)).await?;
    if let Some(question) = visit.question_about(&losses) {
        return Ok(question);
    }
    visit.perform(ReplaceSettings(settings), shop).await?;
    visit.done(next, "The settings are saved.").await
}
