//! A shop's past crawls, and the pages of one.

use axum::{http::Method, response::Response};
use maud::{Markup, html};
use stocktake_operations::{
    access::Access,
    problem::Result,
    topics::{
        crawls::{CrawlView, ListShopCrawls, SubmitCrawl},
        reports::{CrawledPage, ListPages},
    },
    web::Endpoint,
};
use stocktake_ports::clock;
use stocktake_records::{
    crawl::{Crawl, Verdict},
    ids::ShopId,
    shop::Shop,
};

use super::health;
use crate::{
    advice::Adviser,
    fields::check,
    frame::Frame,
    route::{endpoint, page},
    visit::Visit,
    widgets::{empty, outward_link, pager, table, verdict},
    wording::{self, number},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListShopCrawls>("/shops/{shop}/crawls", history),
        endpoint(Method::POST, "/shops/{shop}/crawl", Access::CRAWL, crawl_now),
        page::<ListPages>("/crawls/{crawl}/pages", pages),
    ]
}

/// Submits a crawl and goes to its page.
pub(super) async fn start(visit: &Visit, shop: &ShopId) -> Result<Response> {
    Ok(visit.go(&format!("/crawls/{}", visit.perform(SubmitCrawl::of(shop), &()).await?.id)))
}

async fn crawl_now(visit: Visit, shop: Shop) -> Result<Response> {
    start(&visit, &shop.id).await
}

/// The offers that a crawl published, or has read so far.
pub(super) fn offers_cell(crawl: &CrawlView) -> Markup {
    html! {
        @if crawl.verdict == Some(Verdict::Failed) { td {} } @else {
            td data-label="Offers" { (number(crawl.offers.unwrap_or(crawl.progress.offers))) }
        }
    }
}

async fn history(visit: Visit, shop: Shop) -> Result<Response> {
    let list = ListShopCrawls { after: visit.form.filled("after"), limit: Some(30) };
    let crawls = visit.perform(list, &shop).await?;
    let rows = html! {
        @for crawl in &crawls.items {
            @let end = crawl.ended_at.unwrap_or_else(|| visit.ports().clock.now());
            tr {
                td.wide {
                    a href=(visit.href(&format!("/crawls/{}", crawl.id))) {
                        (crawl.started_at.strftime("%-d %b %Y, %H:%M UTC"))
                    }
                    @if let Some(reason) = &crawl.reason {
                        small { span.clamp { (Adviser::new(&visit, Some(&crawl.shop)).sentence(reason, crawl.advice.as_slice())) } }
                    }
                }
                td { (verdict(crawl.verdict, crawl.cancelled)) }
                (offers_cell(crawl))
                td data-label="Pages" { (number(crawl.progress.done)) }
                td data-label="Took" { (wording::duration(clock::between(crawl.started_at, end))) }
            }
        }
    };
    let content = html! {
        #crawls .stack data-live {
            @if crawls.items.is_empty() {
                (health::unpublished(&visit, &shop, "No crawls in the last 30 days"))
            } @else {
                .card.flush { (table(&["Crawl", "Result", "Offers", "Pages", "Took"], &rows)) }
                (pager(&visit, crawls.next.as_deref()))
            }
        }
    };
    Frame::of_shop(&visit, &shop, "/crawls").await?.show(content).await
}

fn page_row(page: &CrawledPage) -> Markup {
    let path = url::Url::parse(&page.url).map(|url| url[url::Position::BeforePath..].to_owned());
    html! {
        tr {
            td.wide {
                span.clamp { (outward_link(&page.url, path.as_ref().unwrap_or(&page.url))) }
                @if let Some(title) = &page.title { small { span.clamp { (title) } } }
            }
            td { @if let Some(status) = page.status { (status) } }
            td { @if let Some(kind) = &page.kind { (wording::words(kind)) } }
            td data-label="Offers" { (page.offers.unwrap_or(0)) }
            td.wraps { @if let Some(failure) = &page.failure { (failure) } }
        }
    }
}

async fn pages(visit: Visit, crawl: Crawl) -> Result<Response> {
    let (search, failed) = (visit.form.text("search"), visit.form.is_on("failed"));
    let list =
        ListPages { search: search.into(), failed, after: visit.form.filled("after"), limit: None };
    let pages = visit.perform(list, &crawl).await?;
    let rows = html! { @for page in &pages.items { (page_row(page)) } };
    let content = html! {
        p { a href=(visit.href(&format!("/crawls/{}", crawl.id))) { "Back to the crawl" } }
        form.stack role="search" action=(visit.href(&visit.path)) {
            .joined {
                input type="search" name="search" value=(search) aria-label="Search"
                    placeholder="Search by address or title";
                button { "Search" }
            }
            (check("failed", "true", "Only pages that failed", failed))
        }
        @if pages.items.is_empty() {
            (empty("No pages", "This crawl has no page that matches.", &html! {}))
        } @else {
            .card.flush { (table(&["Page", "Status", "Kind", "Offers", "Failure"], &rows)) }
            (pager(&visit, pages.next.as_deref()))
        }
    };
    Frame::of_shop(&visit, &visit.find(&crawl.shop.0).await?, "/crawls").await?.show(content).await
}
