//! The layout around a page's content: the document, the top bar, the heading and the tabs.

use axum::response::{Html, IntoResponse, Response};
use maud::{DOCTYPE, Markup, html};
use stocktake_operations::{
    problem::Result,
    target::Target,
    topics::{
        crawls::SubmitCrawl, members::ListMembers, sessions::EndSession, shops::GetShop,
        tenants::ListTenants,
    },
};
use stocktake_records::shop::Shop;

use super::{
    assets,
    fields::attribute_if,
    visit::{Button, Visit},
    widgets::copy_field,
};

fn document(visit: &Visit, title: &str, is_live: bool, body: &Markup) -> Response {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · Stocktake" }
                link rel="icon" href=(assets::href(visit, "icon.svg"));
                link rel="stylesheet" href=(assets::href(visit, "console.css"));
                script type="module" src=(assets::href(visit, "console.js")) {}
                @if is_live { noscript { meta http-equiv="refresh" content="5"; } }
            }
            body data-polling[is_live] { (body) }
        }
    };
    Html(page.into_string()).into_response()
}

fn brand(visit: &Visit) -> Markup {
    html! {
        a.brand href=(visit.href("/")) {
            img src=(assets::href(visit, "icon.svg")) alt="" width="26" height="26";
            "Stocktake"
        }
    }
}

/// A single card without navigation: for signing in, and for refusals.
pub(crate) fn card_page(visit: &Visit, title: &str, content: &Markup) -> Response {
    let body = html! { main.door { (brand(visit)) .card.stack { (content) } } };
    document(visit, title, false, &body)
}

/// Navigation links. The one whose path is the longest prefix of `here` is marked as current.
pub(crate) fn tabs(
    visit: &Visit,
    (class, label): (&str, &str),
    here: &str,
    links: &[(&str, String)],
) -> Markup {
    let fitting = links.iter().filter(|(_, path)| here.starts_with(path));
    let current = fitting.max_by_key(|(_, path)| path.len());
    html! {
        nav class=(class) aria-label=(label) {
            @for link in links {
                @let mark = attribute_if(Some(link) == current, "page");
                a href=(visit.href(&link.1)) aria-current=[mark] { (link.0) }
            }
        }
    }
}

/// A page for a member who is signed in.
pub(crate) struct Frame<'a> {
    visit: &'a Visit,
    title: String,
    head: Markup,
    is_live: bool,
}

impl<'a> Frame<'a> {
    /// A page with a heading and, beside it, what can be done there.
    pub(crate) fn new(visit: &'a Visit, title: &str, actions: &Markup) -> Self {
        let head = html! { header.heading { h1 { (title) } .row { (actions) } } };
        Self { visit, title: title.to_owned(), head, is_live: false }
    }

    pub(crate) fn with_tabs(mut self, here: &str, links: &[(&str, String)]) -> Self {
        self.head = html! { (self.head) (tabs(self.visit, ("tabs", &self.title), here, links)) };
        self
    }

    /// A page under one of a shop's tabs, which `tab` names by its path below the shop's.
    pub(crate) async fn of_shop(visit: &'a Visit, shop: &Shop, tab: &str) -> Result<Self> {
        let latest = visit.perform(GetShop {}, shop).await?.latest_crawl;
        let running = latest.filter(|crawl| crawl.verdict.is_none());
        let base = format!("/shops/{}", shop.id);
        let actions = html! {
            #shop-state .row data-live {
                @if let Some(crawl) = &running {
                    a.badge.busy href=(visit.href(&format!("/crawls/{}", crawl.id))) { "Crawling" }
                } @else {
                    (visit.button::<SubmitCrawl>(
                        &format!("{base}/crawl"),
                        Button::plain("Crawl now"),
                    ))
                }
            }
        };
        let links = [
            ("Health", ""),
            ("Feeds", "/feeds"),
            ("Products", "/products"),
            ("Rules", "/rules"),
            ("Markets", "/markets"),
            ("Crawls", "/crawls"),
            ("Settings", "/settings"),
        ];
        let name = links.iter().find(|link| link.1 == tab).map_or("", |link| link.0);
        let frame = Self::new(visit, &shop.label(), &actions)
            .with_tabs(
                &format!("{base}{tab}"),
                &links.map(|(name, path)| (name, format!("{base}{path}"))),
            )
            .live(running.is_some());
        Ok(Self { title: format!("{name} · {}", frame.title), ..frame })
    }

    /// While a page is live, the script keeps its `data-live` parts current.
    pub(crate) fn live(mut self, is_live: bool) -> Self {
        self.is_live |= is_live;
        self
    }

    pub(crate) async fn show(self, content: Markup) -> Result<Response> {
        let visit = self.visit;
        let notice = visit.take_notice().await?;
        let body = html! {
            a.skip href="#main" { "Skip to the content" }
            (top_bar(visit))
            main #main {
                (self.head)
                @if let Some(notice) = notice {
                    .callout.good.stack role="status" {
                        p { (notice.text) }
                        @if let Some(secret) = &notice.secret {
                            (copy_field("Copy it now", secret))
                        }
                    }
                }
                (content)
            }
        };
        Ok(document(visit, &self.title, self.is_live, &body))
    }
}

fn top_bar(visit: &Visit) -> Markup {
    let mut links = vec![("Shops", "/".to_owned())];
    if visit.may::<ListMembers>() {
        links.push(("Team", "/team".to_owned()));
    }
    if visit.may::<ListTenants>() {
        links.push(("Operator", "/operator".to_owned()));
    }
    let caller = &visit.caller;
    let here = if visit.path == "/account" { "" } else { &visit.path };
    let initial: String = caller.name.chars().take(1).flat_map(char::to_uppercase).collect();
    html! {
        header.bar {
            .inner {
                (brand(visit))
                (tabs(visit, ("sections", "Main"), here, &links))
                details.menu {
                    summary aria-label="Your account" {
                        span.tenant { (caller.tenant) }
                        span.avatar { (initial) }
                    }
                    .card.stack {
                        p {
                            strong { (caller.name) } br;
                            span.muted { (caller.grant.role) " in " (caller.tenant) }
                        }
                        a href=(visit.href("/account")) { "Password and sessions" }
                        (visit.button::<EndSession>("/sign-out", Button::plain("Sign out")))
                    }
                }
            }
        }
    }
}
