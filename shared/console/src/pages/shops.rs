//! The list of shops, which is the console's home.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    topics::shops::{AddShop, ListShops, ShopView},
    web::Endpoint,
};

use crate::{
    frame::Frame,
    route::page,
    visit::Visit,
    widgets::{Tone, badge, empty, pager, table, verdict, when},
    wording,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![page::<ListShops>("/", show)]
}

async fn show(visit: Visit, (): ()) -> Result<Response> {
    let list = ListShops { after: visit.form.filled("after"), limit: Some(100) };
    let mut shops = visit.perform(list, &()).await?;
    shops.items.sort_by(|one, other| one.name.cmp(&other.name));
    let add = html! {
        @if visit.may::<AddShop>() { a.button.primary href=(visit.href("/add")) { "Add a shop" } }
    };
    if shops.items.is_empty() {
        let text = if visit.may::<AddShop>() {
            "Paste your shop's address, and Stocktake makes feeds for Google, Meta and idealo and \
             keeps them current."
        } else {
            "Your team has not added a shop. A merchant or an admin can."
        };
        return Frame::new(&visit, "Shops", &html! {})
            .show(empty("No shops yet", text, &add))
            .await;
    }
    let mut crawls = shops.items.iter().filter_map(|shop| shop.latest_crawl.as_ref());
    let is_live = crawls.any(|crawl| crawl.verdict.is_none());
    let rows = html! { @for shop in &shops.items { (row(&visit, shop)) } };
    let content = html! {
        #shops .card.flush data-live {
            (table(&["Shop", "Last crawl", "Offers", "When", "Schedule"], &rows))
        }
        (pager(&visit, shops.next.as_deref()))
    };
    Frame::new(&visit, "Shops", &add).live(is_live).show(content).await
}

fn row(visit: &Visit, shop: &ShopView) -> Markup {
    let name = shop.name.split('?').next().unwrap_or_default();
    html! {
        tr {
            td.wide { a href=(visit.href(&format!("/shops/{}", shop.id))) { (name) } }
            @if let Some(crawl) = &shop.latest_crawl {
                td { (verdict(crawl.verdict, crawl.cancelled)) }
                (super::crawls::offers_cell(crawl))
                td { (when(visit, crawl.ended_at.unwrap_or(crawl.started_at))) }
            } @else {
                td { (badge(Tone::Plain, "Not crawled")) } td {} td {}
            }
            td.muted {
                @match &shop.schedule {
                    Some(schedule) if schedule.paused => "Paused",
                    Some(schedule) => (wording::cadence(&schedule.cadence)),
                    None => "No schedule",
                }
            }
        }
    }
}
