//! What a first look at a shop found, and the way on to its first crawl.

use std::time::Duration;

use axum::{http::Method, response::Response};
use maud::{Markup, html};
use stocktake_operations::{
    access::Access,
    problem::Result,
    target::Target,
    topics::{diagnoses::GetDiagnosis, shops::AddShop},
    web::Endpoint,
};
use stocktake_platforms::Platform;
use stocktake_records::{
    diagnosis::{Diagnosis, Findings, Outlook},
    shop::Shop,
};

use super::add;
use crate::{
    advice::Adviser,
    frame::Frame,
    route::{endpoint, page},
    visit::{Visit, with_query},
    widgets::{Tone, badge, card, empty, first_offers},
    wording,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetDiagnosis>("/diagnoses/{diagnosis}", show),
        endpoint(Method::POST, "/diagnoses/{diagnosis}", Access::CONFIGURE, add_and_crawl),
    ]
}

async fn show(visit: Visit, diagnosis: Diagnosis) -> Result<Response> {
    let findings = visit.perform(GetDiagnosis {}, &diagnosis).await?.findings;
    let content = html! {
        #diagnosis .stack.narrow data-live aria-live="polite" {
            (add::steps(1))
            @if let Some(findings) = &findings {
                (outlook(&visit, &diagnosis.shop, findings))
                @if findings.reachable { (card("What we found", "", &facts(findings))) }
                (super::confirmation::concerns(&findings.confirmation))
                (super::markets::noticed(&visit, None, &findings.markets))
                @if !findings.sample_offers.is_empty() {
                    @let offers = findings.sample_offers.iter();
                    (card(
                        "A few of the offers",
                        "",
                        &first_offers(
                            offers.map(
                                |it| (it.images.first(), it.title.as_str(), wording::price(it)),
                            ),
                        ),
                    ))
                }
            } @else {
                (empty(
                    "Taking a first look",
                    "We are reading robots.txt, the sitemap and a few products. This takes a few \
                     seconds.",
                    &badge(Tone::Busy, "Checking"),
                ))
            }
        }
    };
    Frame::new(&visit, &diagnosis.label(), &html! {}).live(findings.is_none()).show(content).await
}

fn outlook(visit: &Visit, shop: &Shop, findings: &Findings) -> Markup {
    let (tone, title, onward) = match findings.outlook {
        Outlook::Ready => (Tone::Good, "This shop can be read", "Create the feeds"),
        Outlook::Uncertain => (Tone::Warn, "Some of this shop may stay unread", "Crawl and see"),
        Outlook::Blocked => (Tone::Bad, "This shop cannot be read yet", "Add it anyway"),
    };
    let is_blocked = findings.outlook == Outlook::Blocked;
    let again = with_query("/add", [("url", shop.start.url().map_or("", url::Url::as_str))]);
    let choices = html! {
        (add::time_zone())
        .row {
            button.primary[!is_blocked] { (onward) }
            a.button.primary[is_blocked] href=(visit.href(&again)) { "Change the address" }
        }
    };
    html! {
        section.callout.stack.(tone) {
            h2 { (title) }
            @for blocker in &findings.blockers {
                p { (blocker.detail) " " (Adviser::new(visit, None).on_failure(blocker)) }
            }
            @if findings.outlook == Outlook::Ready {
                p {
                    "Next, Stocktake reads all its products. After that it checks them again every \
                     night."
                }
            } @else if findings.blockers.is_empty() {
                p { (findings.next_step) }
            }
            (visit.form::<AddShop>(&visit.path, &choices))
        }
    }
}

fn facts(findings: &Findings) -> Markup {
    let missing: Vec<_> = findings.missing_fields.iter().map(wording::words).collect();
    html! {
        dl.facts {
            @if let Some(name) = &findings.platform {
                dt { "Platform" }
                dd { (Platform::named(name).map_or(name.as_str(), |it| it.title)) }
            }
            @if let Some(sentence) = findings.confirmation.sentence() {
                dt { "Confirmed" } dd { (sentence) }
            }
            @if let Some(source) = findings.source {
                dt { "Best source" }
                dd {
                    (wording::source(source)) @if findings.needs_browser { ", drawn in a browser" }
                }
            }
            @if let Some(robots) = &findings.robots {
                dt { "robots.txt" }
                dd {
                    @if robots.allowed { "Lets Stocktake in" } @else { "Keeps Stocktake out" }
                    @if let Some(delay) = robots.crawl_delay_seconds {
                        ", with " (delay) " s between requests"
                    }
                }
                dt { "Sitemap" }
                dd {
                    @if findings.sitemaps.is_empty() {
                        "None, so links are followed"
                    } @else {
                        "Found"
                    }
                }
            }
            @if let Some(estimate) = findings.estimate {
                dt { "Size" }
                dd {
                    "About "
                    @if let Some(products) = estimate.products {
                        (wording::counted(products, "product")) " in "
                    }
                    (wording::duration(Duration::from_secs(estimate.seconds)))
                }
            }
            @if !missing.is_empty() { dt { "Not in the samples" } dd { (missing.join(", ")) } }
        }
    }
}

async fn add_and_crawl(visit: Visit, diagnosis: Diagnosis) -> Result<Response> {
    let add = AddShop { url: None, diagnosis: Some(diagnosis.id) };
    super::crawls::start(&visit, &add::add_with_schedule(&visit, add).await?.id).await
}
