//! A shop's feed health: readiness, problems, history, held changes and earlier publications.

use std::collections::BTreeMap;

use axum::response::Response;
use maud::{Markup, html};
use stocktake_catalog::{Channel, Hold, Severity};
use stocktake_operations::{
    problem::{Problem, Result},
    target::Part,
    topics::{
        crawls::SubmitCrawl,
        health::{GetHealth, Health, HealthStatus},
        markets::ListMarkets,
        publications::{AcceptHold, ListPublications, PublicationView, RestorePublication},
    },
    variant::name_of,
    web::Endpoint,
};
use stocktake_records::{
    publication::Occasion,
    report::{self, Effect, Readiness},
    shop::Shop,
};

use super::{confirmation, feeds};
use crate::{
    advice::Adviser,
    chart,
    frame::Frame,
    route::{action, page},
    visit::{Button, Visit, with_query},
    widgets::{Tone, badge, card, empty, table, when},
    wording::{capitalised, counted, number},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetHealth>("/shops/{shop}", show),
        action::<AcceptHold>("/shops/{shop}/hold/accept", accept),
        action::<RestorePublication>("/shops/{shop}/publications/{number}/restore", restore),
    ]
}

/// What a page about the catalog shows before there is one.
pub(super) fn unpublished(visit: &Visit, shop: &Shop, title: &str) -> Markup {
    let crawl = format!("/shops/{}/crawl", shop.id);
    let text = "This fills in as soon as a crawl has read the shop's products.";
    empty(title, text, &visit.button::<SubmitCrawl>(&crawl, Button::primary("Crawl now")))
}

/// The badge that shows while a change is on its way into the feeds.
pub(super) fn updating(is_updating: bool) -> Markup {
    html! { @if is_updating { span #updating { (badge(Tone::Busy, "Updating the feeds")) } } }
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let health = visit.perform(GetHealth {}, &shop).await?;
    let publications = visit.perform(ListPublications {}, &shop).await?.items;
    let markets = visit.perform(ListMarkets {}, &shop).await?;
    let base = format!("/shops/{}", shop.id);
    let content = html! {
        #health .stack data-live {
            (status(&visit, &shop, &base, &health))
            @if let Some(current) = &health.publication {
                .columns {
                    @for channel in Channel::all().filter(|it| !it.is_extra() || current.feeds.contains_key(it)) {
                        (readiness(&visit, &shop, channel, current.feeds.get(&channel)))
                    }
                }
                (confirmation::concerns(&health.confirmation))
                @if !health.problems.is_empty() {
                    (card(
                        "Problems",
                        "Grouped by cause. What keeps offers out of a feed comes first, then what a channel will probably refuse.",
                        &problems(&visit, &shop, &base, &health.problems),
                    ))
                }
                @if markets.added.len() == 1 { (super::markets::noticed(&visit, Some(&shop), &markets.noticed)) }
                @if health.history.len() > 1 {
                    .columns {
                        (card("Offers over time", "", &chart::offers(&health.history)))
                        (card("Changes over time", "", &chart::changes(&health.history)))
                    }
                } @else {
                    (card("Over time", "Charts appear with the second publication.", &html! {}))
                }
                (card(
                    "Publications",
                    "A restored publication is served until the next crawl or edit.",
                    &publication_table(&visit, &base, &publications),
                ))
            } @else {
                (unpublished(&visit, &shop, "No feeds yet"))
            }
        }
    };
    Frame::of_shop(&visit, &shop, "").await?.live(health.updating).show(content).await
}

fn status(visit: &Visit, shop: &Shop, base: &str, health: &Health) -> Markup {
    let current = health.publication.as_ref();
    if let Some(PublicationView { number, hold: Some(hold), .. }) = current {
        return held(visit, base, *number, hold);
    }
    let (tone, title) = match health.status {
        HealthStatus::Unpublished => return html! {},
        HealthStatus::Healthy => (Tone::Good, "Your feeds are healthy"),
        HealthStatus::Attention => (Tone::Warn, "Your feeds need a look"),
        HealthStatus::Failing => (Tone::Bad, "The last crawl failed"),
    };
    html! {
        section.callout.(tone) {
            .row { h2 { (title) } (updating(health.updating)) }
            @if let Some(current) = current { (forecast(visit, shop, &current.feeds)) }
            p {
                @if let Some(current) = current {
                    (counted(current.offers, "offer")) ", published " (when(visit, current.at)) ". "
                }
                @if let Some(reason) = &health.reason {
                    (Adviser::new(visit, Some(&shop.id)).sentence(reason, health.advice.as_slice())) " "
                    a href=(visit.href(&format!("{base}/crawls"))) { "See the crawls" }
                } @else if health.status == HealthStatus::Attention {
                    "Some are left out, stale or likely to be refused; the problems below say why."
                }
            }
            @if let Some(sentence) = health.confirmation.sentence() { p { (sentence) } }
        }
    }
}

/// Our estimate for Google, and the fix that wins the most offers there.
pub(super) fn forecast(visit: &Visit, shop: &Shop, feeds: &BTreeMap<Channel, Readiness>) -> Markup {
    html! {
        @if let Some(estimate) = feeds.get(&Channel::Google).and_then(|feed| feed.estimate) {
            p { strong { (estimate.headline(Channel::Google)) "." } " That is our estimate." }
            @if let Some(fix) = estimate.best_fix {
                p {
                    "The fix that wins the most: " (fix) ". "
                    (Adviser::new(visit, Some(&shop.id)).on_cause(fix.cause))
                }
            }
        }
    }
}

fn held(visit: &Visit, base: &str, publication: u64, hold: &Hold) -> Markup {
    let seen = publication.to_string();
    let accept = Button::primary("Accept and publish")
        .asking("Publish the held changes?")
        .sending("publication", &seen);
    html! {
        section.callout.warn.stack {
            h2 { "A change looks suspect, so it is held" }
            ul { @for suspect in &hold.suspects { li { (capitalised(&suspect.to_string())) "." } } }
            p {
                "The feeds keep the earlier values, and all else is published. "
                @if !hold.needs_a_person() {
                    "The hold also lifts if a complete crawl agrees an hour or more later."
                }
            }
            .row {
                @if hold.accepted { (updating(true)) } @else {
                    (visit.button::<AcceptHold>(&format!("{base}/hold/accept"), accept))
                }
                a.button href=(visit.href(&format!("{base}/products?held=true"))) {
                    "See the offers"
                }
            }
        }
    }
}

fn readiness(visit: &Visit, shop: &Shop, channel: Channel, feed: Option<&Readiness>) -> Markup {
    let products = format!("/shops/{}/products", shop.id);
    let left_out = with_query(&products, [("left_out_of", channel.as_str())]);
    html! {
        section.card.stack.channel {
            h2 { (channel) }
            @if let Some(feed) = feed {
                @let accepted = feed.estimate.map_or(feed.offers, |it| it.accepted);
                @let refused = feed.offers.saturating_sub(accepted);
                p {
                    span.figure { (number(accepted)) }
                    span.muted { " of " (counted(feed.offers + feed.left_out, "offer")) }
                }
                @if feed.estimate.is_some() { p.muted { "are likely to be accepted." } }
                (chart::readiness(*feed))
                ul.legend {
                    li.added { (number(feed.offers.saturating_sub(feed.with_warnings))) " fine" }
                    @if feed.with_warnings > refused {
                        li.warned { (number(feed.with_warnings - refused)) " with warnings" }
                    }
                    @if refused > 0 { li.refused { (number(refused)) " likely to be refused" } }
                    @if feed.left_out > 0 {
                        li {
                            a href=(visit.href(&left_out)) { (number(feed.left_out)) " left out" }
                        }
                    }
                }
            } @else {
                (feeds::unmet_requirement(visit, shop, channel))
            }
        }
    }
}

/// Names feeds in a phrase such as "Google and Meta". None gives "all feeds".
pub(super) fn feed_names(feeds: impl IntoIterator<Item = impl ToString>) -> String {
    let names: Vec<_> = feeds.into_iter().map(|feed| feed.to_string()).collect();
    match names.as_slice() {
        [] => "all feeds".to_owned(),
        [one] => one.clone(),
        [first @ .., last] => format!("{} and {last}", first.join(", ")),
    }
}

fn problems(visit: &Visit, shop: &Shop, base: &str, problems: &[report::Problem]) -> Markup {
    let rows = html! {
        @for problem in problems {
            @let offers =
                with_query(
                    &format!("{base}/products"),
                    [("cause", name_of(&problem.cause).as_str())],
                );
            @let is_left_out = problem.effect == Effect::LeftOut;
            @let is_outside_catalog = is_left_out && problem.feeds.is_empty();
            tr {
                td.wide {
                    strong { (capitalised(&problem.summary)) }
                    small { (Adviser::new(visit, Some(&shop.id)).on_cause(problem.cause)) }
                    @if is_outside_catalog {
                        small.clamp { "Such as: " (problem.examples.join(", ")) }
                    }
                }
                td {
                    @if is_left_out {
                        @let tone = if problem.cause.is_intended() { Tone::Plain }
                        else { Tone::Bad };
                        (badge(tone, &format!("Left out of {}", feed_names(&problem.feeds))))
                    } @else if !problem.refused_by.is_empty() {
                        (badge(Tone::Bad, &format!("Refused by {}", feed_names(&problem.refused_by))))
                    } @else if problem.severity == Severity::Advice {
                        (badge(Tone::Plain, "Advice"))
                    } @else if let [only] = problem.feeds[..] {
                        (badge(Tone::Warn, &format!("Warning for {only}")))
                    } @else {
                        (badge(Tone::Warn, "Warning"))
                    }
                }
                td.actions {
                    @if is_outside_catalog {
                        (counted(problem.offers, "offer"))
                    } @else {
                        a.button.small href=(visit.href(&offers)) {
                            (counted(problem.offers, "offer"))
                        }
                    }
                }
            }
        }
    };
    table(&["Cause and fix", "Effect", ""], &rows)
}

fn publication_table(visit: &Visit, base: &str, publications: &[PublicationView]) -> Markup {
    let restore = Button::small("Restore").asking("Serve this earlier publication again?");
    let rows = html! {
        @for (place, publication) in publications.iter().enumerate() {
            @let changes = publication.changes;
            tr {
                td.wide {
                    span.muted { "No. " (publication.number) " · " }
                    @match publication.occasion {
                        Occasion::Crawl | Occasion::Interim => "After a crawl",
                        Occasion::Edit => "After an edit",
                        Occasion::Accepted => "Held change accepted",
                        Occasion::Restored { from } => { "Restored from no. " (from) }
                    }
                }
                td { (when(visit, publication.at)) }
                td data-label="Offers" { (number(publication.offers)) }
                td.muted {
                    (number(changes.added)) " added, " (number(changes.changed)) " changed, "
                    (number(changes.removed)) " removed"
                }
                td.actions {
                    @if place == 0 { (badge(Tone::Good, "Current")) } @else {
                        (visit.button::<RestorePublication>(
                            &format!("{base}/publications/{}/restore", publication.number),
                            restore,
                        ))
                    }
                }
            }
        }
    };
    table(&["Publication", "When", "Offers", "Changes", ""], &rows)
}

async fn accept(visit: Visit, shop: Shop) -> Result<Response> {
    let outdated =
        || Problem::conflict("This page is out of date. Reload it, and look at what is held.");
    let seen = visit.form.number("publication")?.ok_or_else(outdated)?;
    visit.perform(AcceptHold { publication: Some(seen) }, &shop).await?;
    visit.done(&format!("/shops/{}", shop.id), "The held changes are accepted.").await
}

async fn restore(visit: Visit, publication: Part<Shop>) -> Result<Response> {
    visit.perform(RestorePublication {}, &publication).await?;
    visit.done(&format!("/shops/{}", publication.of.id), "The publication is restored.").await
}
