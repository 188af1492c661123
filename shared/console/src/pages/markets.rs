//! A shop's markets: those that are added, and those that its crawls have noticed.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    topics::markets::{AddMarket, ListMarkets, Market, SeparateMarket},
    web::Endpoint,
};
use stocktake_records::{
    market::{self, MarketWay, NoticedMarket},
    shop::Shop,
};

use crate::{
    fields::{input, submit},
    frame::Frame,
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, table},
    wording::number,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListMarkets>("/shops/{shop}/markets", show),
        action::<AddMarket>("/shops/{shop}/markets", add),
        action::<SeparateMarket>("/shops/{shop}/markets/separate", separate),
    ]
}

fn path(shop: &Shop) -> String {
    format!("/shops/{}/markets", shop.id)
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let markets = visit.perform(ListMarkets {}, &shop).await?;
    let is_alone = markets.added.len() == 1;
    let rows = html! { @for market in &markets.added { (added(&visit, &shop, market, is_alone)) } };
    let by_address = html! {
        (input("url", "The market's address").kind("url").placeholder("www.your-shop.example/fr/").required())
        (submit("Add the market"))
    };
    let content = html! {
        .stack {
            (card(
                "Markets",
                "Each market has its own feeds, country and shipping. A product has the same id in all of them, and an edit of its GTIN or brand, or leaving it out, holds for all.",
                &table(&["Market", "Language and currency", "Offers", ""], &rows),
            ))
            (noticed(&visit, Some(&shop), &markets.noticed))
            (card("Add another", "", &visit.form::<AddMarket>(&path(&shop), &by_address)))
        }
    };
    Frame::of_shop(&visit, &shop, "/markets").await?.show(content).await
}

fn added(visit: &Visit, shop: &Shop, market: &Market, is_alone: bool) -> Markup {
    let separate = Button::small("Separate").asking("Make this market a shop of its own?");
    html! {
        tr {
            td.wide {
                a href=(visit.href(&format!("/shops/{}", market.shop))) { (market.name) }
                @if market.shop == shop.id && !is_alone { " " (badge(Tone::Plain, "This one")) }
            }
            td { (market::describe(market.language.as_deref(), market.currency)) }
            td data-label="Offers" { @if let Some(offers) = market.offers { (number(offers)) } }
            td.actions {
                @if market.shop == shop.id && !is_alone {
                    (visit.button::<SeparateMarket>(&format!("{}/separate", path(shop)), separate))
                }
            }
        }
    }
}

/// The markets that can be added, each with a button if their shop is.
pub(super) fn noticed(visit: &Visit, shop: Option<&Shop>, markets: &[NoticedMarket]) -> Markup {
    let others: Vec<_> = markets.iter().filter_map(|it| Some((it, it.by?))).collect();
    let rows = html! {
        @for (market, by) in &others {
            tr {
                td.wide { strong { (market.title()) } small.clamp { (market.address) } }
                td.muted {
                    @match by {
                        MarketWay::Folder => "In a folder",
                        MarketWay::Host => "On its own domain",
                        MarketWay::Parameter => "By a parameter",
                        MarketWay::Cookie => "By a cookie",
                    }
                }
                td.actions {
                    @if let Some(shop) = shop {
                        @let add = Button::small("Add").sending("url", market.address.as_str());
                        (visit.button::<AddMarket>(&path(shop), add))
                    }
                }
            }
        }
    };
    let explanation = match shop {
        Some(_) => "The shop offers these too. One that you add is crawled at once.",
        None => "The shop offers these too. You can add them after its first crawl.",
    };
    html! {
        @if !others.is_empty() {
            (card("Other markets", explanation, &table(&["Market", "Chosen", ""], &rows)))
        }
    }
}

async fn add(visit: Visit, shop: Shop) -> Result<Response> {
    let url = visit.form.text("url").to_owned();
    super::crawls::start(&visit, &visit.perform(AddMarket { url }, &shop).await?.id).await
}

async fn separate(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(SeparateMarket {}, &shop).await?;
    visit.done(&path(&shop), "This market is now a shop of its own.").await
}
