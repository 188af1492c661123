//! The running crawls of all tenants.

use axum::response::Response;
use maud::html;
use stocktake_operations::{
    problem::Result,
    target::Target,
    topics::{
        crawls::{CancelCrawl, ListCrawls},
        tenants::ListTenants,
    },
    web::Endpoint,
};

use super::frame;
use crate::{
    route::page,
    visit::{Button, Visit},
    widgets::{Tone, badge, empty, pager, table, when},
    wording::{self, number},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![page::<ListTenants>("/operator/crawls", running)]
}

async fn running(mut visit: Visit, (): ()) -> Result<Response> {
    visit.call.caller.lists_all = true;
    let list = ListCrawls { running: true, after: visit.form.filled("after"), limit: None };
    let crawls = visit.perform(list, &()).await?;
    let rows = html! {
        @for crawl in &crawls.items {
            @let shop = visit.ports().shop(&crawl.shop).await?.map(|shop| shop.label());
            @let path = format!("/crawls/{}", crawl.id);
            tr {
                td.wide {
                    a href=(visit.href(&path)) { (shop.as_ref().unwrap_or(&crawl.shop.0)) }
                    small { (crawl.tenant) }
                }
                td { (badge(Tone::Busy, &wording::words(&crawl.phase))) }
                td data-label="Pages" {
                    (number(crawl.progress.done))
                    span.muted { " of " (number(crawl.progress.done + crawl.progress.pending)) }
                }
                td data-label="Started" { (when(&visit, crawl.started_at)) }
                td.actions {
                    (visit.button::<CancelCrawl>(
                        &format!("{path}/cancel"),
                        Button::small("Cancel").asking("Cancel this crawl?"),
                    ))
                }
            }
        }
    };
    let content = html! {
        #running .stack data-live {
            @if crawls.items.is_empty() {
                (empty(
                    "No crawl is running",
                    "The crawls of all tenants appear here while they run.",
                    &html! {},
                ))
            } @else {
                .card.flush { (table(&["Shop", "Phase", "Pages", "Started", ""], &rows)) }
                (pager(&visit, crawls.next.as_deref()))
            }
        }
    };
    frame(&visit).live(!crawls.items.is_empty()).show(content).await
}
