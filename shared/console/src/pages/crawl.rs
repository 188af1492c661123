//! One crawl: its progress while it runs, then its report and, after the first, the feeds.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    target::Part,
    topics::{
        crawls::{CancelCrawl, GetCrawl, ListShopCrawls},
        feeds::ListFeeds,
        reports::{DownloadCrawlFile, DownloadSample, GetReport},
    },
    web::Endpoint,
};
use stocktake_ports::clock;
use stocktake_records::{
    crawl::{Crawl, Phase, Verdict},
    report::Report,
    shop::Shop,
};

use super::{add, confirmation, feeds, health};
use crate::{
    advice::Adviser,
    fields::attribute_if,
    frame::Frame,
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, first_offers, stat, table, when},
    wording::{self, counted, number},
};

const BAD_ROWS_SHOWN: usize = 20;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetCrawl>("/crawls/{crawl}", show),
        action::<CancelCrawl>("/crawls/{crawl}/cancel", cancel),
        page::<DownloadCrawlFile>("/crawls/{crawl}/files/{file}", download),
        page::<DownloadSample>("/crawls/{crawl}/samples/{group}", sample),
    ]
}

async fn show(visit: Visit, crawl: Crawl) -> Result<Response> {
    let shop: Shop = visit.find(&crawl.shop.0).await?;
    let earlier = ListShopCrawls { after: Some(crawl.id.0.clone()), limit: Some(5) };
    let earlier = visit.perform(earlier, &shop).await?.items;
    let is_first = earlier.iter().all(|crawl| crawl.verdict == Some(Verdict::Failed));
    let adviser = Adviser::new(&visit, Some(&shop.id));
    let content = html! {
        #crawl .stack data-live {
            @if crawl.is_running() {
                @if is_first { (add::steps(2)) }
                (progress(&visit, &crawl))
            } @else {
                @let report = visit.perform(GetReport {}, &crawl).await?;
                @let brings_feeds = is_first && report.publication.is_some();
                @if brings_feeds { (add::steps(3)) }
                (outcome(&visit, &shop, &crawl, &report))
                @if brings_feeds {
                    (feeds::addresses(
                        &visit,
                        &shop,
                        &visit.perform(ListFeeds {}, &shop).await?.items,
                    ))
                }
                (confirmation::concerns(&report.confirmation))
                (failures(&visit, adviser, &report))
                (card("This crawl", "", &details(&visit, adviser, &report)))
            }
        }
    };
    Frame::of_shop(&visit, &shop, "/crawls").await?.live(crawl.is_running()).show(content).await
}

fn progress(visit: &Visit, crawl: &Crawl) -> Markup {
    let progress = &crawl.progress;
    let title = match crawl.phase {
        Phase::Discovering => "Choosing the best way to read the shop",
        Phase::Harvesting => "Reading the shop",
        Phase::Publishing | Phase::Ended => "Writing the feeds",
    };
    let cancel = Button::small("Cancel").asking("Cancel this crawl? The feeds stay as they are.");
    let offers = progress.first_offers.iter();
    html! {
        section.card.stack {
            .heading {
                h2 role="status" { (title) }
                (visit.button::<CancelCrawl>(&format!("{}/cancel", visit.path), cancel))
            }
            progress aria-label="Pages read" value=[attribute_if(progress.done > 0, progress.done)]
                max=((progress.done + progress.pending).max(1)) {}
            dl.stats {
                (stat("Offers found", number(progress.offers)))
                (stat("Pages read", number(progress.done)))
                (stat("Still to read", number(progress.pending)))
                (stat("Failed", number(progress.failed)))
            }
            p.muted {
                @if let Some(until) = progress.waiting_until {
                    "The shop asked us to wait; we go on " (when(visit, until)) ". "
                }
                "You can leave this page. The crawl goes on."
            }
        }
        @if !progress.first_offers.is_empty() {
            (card(
                "The first offers",
                "",
                &first_offers(
                    offers.map(|it| (it.image.as_ref(), it.title.as_str(), it.price.clone())),
                ),
            ))
        }
    }
}

fn outcome(visit: &Visit, shop: &Shop, crawl: &Crawl, report: &Report) -> Markup {
    let adviser = Adviser::new(visit, Some(&shop.id));
    let offers = counted(report.offers, "offer");
    let (tone, title) = match report.verdict {
        _ if crawl.cancelled => (Tone::Plain, "Cancelled".to_owned()),
        Verdict::Complete => (Tone::Good, format!("Complete, with {offers}")),
        Verdict::Partial => (Tone::Warn, format!("Partial, with {offers}")),
        Verdict::Failed => (Tone::Bad, "Failed; any earlier feeds stay as they were".to_owned()),
    };
    html! {
        section #outcome .callout.(tone) role="status" {
            h2 { (title) }
            (health::forecast(visit, shop, &report.feeds))
            @for reason in &report.reasons { p { (adviser.sentence(reason, &report.advice)) } }
            @if let Some(sentence) = report.confirmation.sentence() { p { (sentence) } }
            @if report.publication.is_some() {
                p {
                    "The feeds are published. "
                    a href=(visit.href(&format!("/shops/{}", crawl.shop))) { "See their health" }
                }
            }
        }
    }
}

fn failures(visit: &Visit, adviser: Adviser<'_>, report: &Report) -> Markup {
    let groups = html! {
        @for (place, group) in report.failure_groups.iter().enumerate() {
            tr {
                td.wraps {
                    p {
                        (badge(
                            if group.affects_verdict { Tone::Bad } else { Tone::Plain },
                            group.failure.kind.as_str(),
                        ))
                        " "
                        @if let (1, [only]) = (group.count, &group.urls[..]) {
                            code { (only) }
                        } @else {
                            strong { (counted(group.count, "page")) } " like "
                            code { (group.pattern) }
                        }
                    }
                    p { (group.failure.detail) }
                    p.muted { (adviser.on_failure(&group.failure)) }
                }
                td.actions {
                    @if group.sample.is_some() {
                        a.button.small href=(visit.href(&format!("{}/samples/{place}", visit.path)))
                        {
                            "Sample page"
                        }
                    }
                }
            }
        }
    };
    let rows = html! {
        ul {
            @for fault in report.faults_of_rows().iter().take(BAD_ROWS_SHOWN) {
                li {
                    @let place = fault.place().replacen("line ", "Line ", 1);
                    @if !place.is_empty() { (place) ": " }
                    (adviser.sentence(&fault.first.reason, &[]))
                }
            }
        }
    };
    html! {
        @if !report.failure_groups.is_empty() {
            (card("Failures", "", &table(&["What failed, and what to do", ""], &groups)))
        }
        @if report.bad_row_count > 0 {
            (card(
                &format!("{} could not be read", counted(report.bad_row_count, "row")),
                "report.json lists up to a thousand.",
                &rows,
            ))
        }
    }
}

fn details(visit: &Visit, adviser: Adviser<'_>, report: &Report) -> Markup {
    let link = |path: &str| visit.href(&format!("{}/{path}", visit.path));
    html! {
        dl.stats {
            (stat("Added", number(report.changes.added)))
            (stat("Changed", number(report.changes.changed)))
            (stat("Removed", number(report.changes.removed)))
            (stat("Requests", number(report.tally.requests)))
        }
        dl.facts {
            dt { "Started" }
            dd {
                (when(visit, report.started_at)) ", and took "
                (wording::duration(clock::between(report.started_at, report.ended_at)))
            }
            @if let Some(source) = report.source {
                dt { "Source" } dd { (wording::source(source)) }
            }
            @if !report.passed_over.is_empty() {
                dt { "Not used" }
                dd {
                    @for other in &report.passed_over {
                        p { (adviser.sentence(&other.reason, &report.advice)) }
                    }
                }
            }
            @if !report.remarks.is_empty() {
                dt { "Remarks" }
                dd {
                    @for remark in &report.remarks {
                        p { (adviser.sentence(remark, &report.advice)) }
                    }
                }
            }
        }
        .row {
            a.button.small href=(link("pages")) { "See all pages" }
            a.button.small href=(link("files/pages.csv")) download { "Download pages.csv" }
            a.button.small href=(link("files/report.json")) download { "Download report.json" }
        }
    }
}

async fn cancel(visit: Visit, crawl: Crawl) -> Result<Response> {
    visit.perform(CancelCrawl {}, &crawl).await?;
    Ok(visit.go(&format!("/crawls/{}", crawl.id)))
}

async fn download(visit: Visit, file: Part<Crawl>) -> Result<Response> {
    Ok(visit.perform(DownloadCrawlFile {}, &file).await?.0)
}

async fn sample(visit: Visit, group: Part<Crawl>) -> Result<Response> {
    Ok(visit.perform(DownloadSample {}, &group).await?.0)
}
