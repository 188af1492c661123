//! Pushing offers to idealo: the connection, the latest delivery and the refusals.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    topics::idealo::{ConnectIdealo, DisconnectIdealo, GetIdealo, Idealo, ListRefusals, SetDryRun},
    web::Endpoint,
};
use stocktake_records::{
    delivery::{IdealoState, IdealoStatus},
    shop::Shop,
};

use super::path;
use crate::{
    advice::Adviser,
    fields::{check, input, submit},
    pages::offer,
    route::{action, page},
    visit::{Button, Visit, with_query},
    widgets::{Tone, badge, card, pager, stat, table, when},
    wording::{self, number},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetIdealo>("/shops/{shop}/settings/idealo", show),
        action::<ConnectIdealo>("/shops/{shop}/settings/idealo", connect),
        action::<SetDryRun>("/shops/{shop}/settings/idealo/dry-run", set_dry_run),
        action::<DisconnectIdealo>("/shops/{shop}/settings/idealo/remove", disconnect),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let idealo = visit.perform(GetIdealo {}, &shop).await?;
    let refusals = ListRefusals { after: visit.form.filled("after"), limit: None };
    let refusals = visit.perform(refusals, &shop).await?;
    let rows = html! {
        @for refusal in &refusals.items {
            @let offer = with_query(&offer::path(&shop), [("id", refusal.id.as_str())]);
            tr { td { a href=(visit.href(&offer)) { (refusal.id) } } td.wraps { (refusal.reason) } }
        }
    };
    let fields = html! {
        .fields {
            (input("client_id", "Client id").required())
            (input("client_secret", "Client secret")
                .kind("password")
                .autocomplete("new-password")
                .required())
        }
        (check(
            "dry_run",
            "on",
            "Begin with a dry run, which sends nothing",
            !idealo.connected || idealo.dry_run,
        ))
        (submit("Connect"))
    };
    let title = if idealo.connected { "New credentials" } else { "Push to idealo" };
    let explanation = "Besides the feed, Stocktake can send each change to idealo as soon as it is \
                       published. Create an API client in idealo Business and enter it here.";
    let content = html! {
        @if shop.settings.idealo.is_none() {
            p.callout.warn {
                "idealo needs your "
                a href=(visit.href(&path(&shop, "/costs"))) { "delivery time and costs" } " first."
            }
        }
        @if idealo.connected {
            #delivery .stack data-live {
                (status(&visit, &shop, &idealo))
                @if !refusals.items.is_empty() {
                    (card("Refused offers", "", &table(&["Offer", "What idealo said"], &rows)))
                    (pager(&visit, refusals.next.as_deref()))
                }
            }
        }
        (card(title, explanation, &visit.form::<ConnectIdealo>(&visit.path, &fields)))
    };
    let state = idealo.delivery.map(|delivery| delivery.state);
    let is_live = idealo.connected && matches!(state, None | Some(IdealoState::Delivering));
    super::show(&visit, &shop, is_live, content).await
}

fn status(visit: &Visit, shop: &Shop, idealo: &Idealo) -> Markup {
    let switch = if idealo.dry_run {
        visit.button::<SetDryRun>(&path(shop, "/idealo/dry-run"), Button::primary("Start sending"))
    } else {
        visit.button::<SetDryRun>(
            &path(shop, "/idealo/dry-run?on"),
            Button::plain("Switch to a dry run"),
        )
    };
    let disconnect = Button::plain("Disconnect").asking("Stop sending? The offers stay at idealo.");
    html! {
        section.card.stack {
            @if let Some(latest) = &idealo.delivery { (delivery(visit, shop, latest)) } @else {
                .row { h2 { "idealo" } (badge(Tone::Plain, "Waiting for the first delivery")) }
            }
            .row {
                (switch)
                (visit.button::<DisconnectIdealo>(&path(shop, "/idealo/remove"), disconnect))
            }
        }
    }
}

fn delivery(visit: &Visit, shop: &Shop, latest: &IdealoStatus) -> Markup {
    let (tone, sent, removed) = match latest.state {
        IdealoState::Delivering => (Tone::Busy, "Sent", "Removed"),
        IdealoState::Waiting => (Tone::Warn, "Sent", "Removed"),
        IdealoState::Delivered => (Tone::Good, "Sent", "Removed"),
        IdealoState::DryRun => (Tone::Plain, "Would send", "Would remove"),
        IdealoState::Failed => (Tone::Bad, "Sent", "Removed"),
    };
    html! {
        .row {
            h2 { "idealo" } (badge(tone, &wording::words(&latest.state)))
            span.muted { (when(visit, latest.at)) }
        }
        @if let Some(failure) = &latest.failure {
            p { (failure.detail) " " (Adviser::new(visit, Some(&shop.id)).on_failure(failure)) }
        }
        @if let Some(retry) = latest.retry_at { p.muted { "It goes on " (when(visit, retry)) "." } }
        dl.stats {
            (stat(sent, number(latest.sent)))
            (stat(removed, number(latest.removed)))
            (stat("Still to do", number(latest.pending)))
            (stat("Refused", number(latest.refused)))
        }
        @if !latest.planned.is_empty() {
            details.fold { summary { "The first calls" } pre { (latest.planned.join("\n")) } }
        }
    }
}

async fn connect(visit: Visit, shop: Shop) -> Result<Response> {
    let connect = ConnectIdealo {
        client_id: visit.form.text("client_id").into(),
        client_secret: visit.form.text("client_secret").into(),
        dry_run: visit.form.is_on("dry_run"),
    };
    visit.perform(connect, &shop).await?;
    visit.done(&visit.path, "idealo is connected.").await
}

async fn set_dry_run(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(SetDryRun { dry_run: visit.query == "on" }, &shop).await?;
    Ok(visit.go(&path(&shop, "/idealo")))
}

async fn disconnect(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(DisconnectIdealo {}, &shop).await?;
    visit.done(&path(&shop, "/idealo"), "idealo is disconnected.").await
}
