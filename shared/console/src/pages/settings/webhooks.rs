//! A shop's webhooks and their latest calls.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::{Problem, Result},
    target::Part,
    topics::webhooks::{AddWebhook, ListWebhookCalls, ListWebhooks, RemoveWebhook},
    web::Endpoint,
};
use stocktake_records::{
    delivery::{Call, CallState, Event},
    shop::Shop,
};

use super::path;
use crate::{
    fields::{check, input, submit},
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, table, when},
    wording,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListWebhooks>("/shops/{shop}/settings/webhooks", show),
        action::<AddWebhook>("/shops/{shop}/settings/webhooks", add),
        action::<RemoveWebhook>("/shops/{shop}/settings/webhooks/{webhook}/remove", remove),
    ]
}

fn call_row(visit: &Visit, call: &Call) -> Markup {
    let tone = match call.state {
        CallState::Pending => Tone::Warn,
        CallState::Delivered => Tone::Good,
        CallState::GivenUp => Tone::Bad,
    };
    let failure = call.attempts.last().and_then(|attempt| attempt.failure.as_ref());
    html! {
        tr {
            td.wide {
                code { (call.event.as_str()) }
                @if let Some(failure) = failure { small { (failure) } }
            }
            td { (badge(tone, &wording::words(&call.state))) }
            td data-label="Attempts" { (call.attempts.len()) }
            td { (when(visit, call.due_at)) }
        }
    }
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let webhooks = visit.perform(ListWebhooks {}, &shop).await?.items;
    let calls = visit.perform(ListWebhookCalls { limit: Some(20) }, &shop).await?.items;
    let rows = html! {
        @for webhook in &webhooks {
            @let events: Vec<_> = webhook.events.iter().map(|event| event.as_str()).collect();
            tr {
                td.wraps { (webhook.url) small { (events.join(", ")) } }
                td.actions {
                    @if webhook.disabled { (badge(Tone::Bad, "Gone, so no longer called")) " " }
                    (visit.button::<RemoveWebhook>(
                        &format!("{}/{}/remove", visit.path, webhook.id),
                        Button::small("Remove").asking("Remove this webhook?"),
                    ))
                }
            }
        }
    };
    let labels = ["finishes", "fails", "holds a change"];
    let fields = html! {
        (input("url", "Address")
            .kind("url")
            .placeholder("https://hooks.example/stocktake")
            .required())
        fieldset {
            legend { "Call it when a crawl" }
            @for (event, label) in Event::ALL.into_iter().zip(labels) {
                (check("events", event.as_str(), label, true))
            }
        }
        (submit("Add the webhook"))
    };
    let explanation = "Stocktake posts JSON to it, signed as Standard Webhooks specifies, and \
                       tries again if that fails.";
    let call_rows = html! { @for call in &calls { (call_row(&visit, call)) } };
    let content = html! {
        @if !webhooks.is_empty() { (card("Webhooks", "", &table(&["Address", ""], &rows))) }
        (card("New webhook", explanation, &visit.form::<AddWebhook>(&visit.path, &fields)))
        @if !calls.is_empty() {
            (card("Latest calls", "", &table(&["Event", "State", "Attempts", "When"], &call_rows)))
        }
    };
    super::show(&visit, &shop, false, content).await
}

async fn add(visit: Visit, shop: Shop) -> Result<Response> {
    let events = visit.form.choices("events")?;
    if events.is_empty() {
        return Err(Problem::invalid("Choose when it is called."));
    }
    let webhook =
        visit.perform(AddWebhook { url: visit.form.text("url").into(), events }, &shop).await?;
    let text = "The webhook is added. This secret signs its calls, and is not shown again.";
    visit.reveal(&visit.path, text, webhook.secret.unwrap_or_default()).await
}

async fn remove(visit: Visit, webhook: Part<Shop>) -> Result<Response> {
    visit.perform(RemoveWebhook {}, &webhook).await?;
    visit.done(&path(&webhook.of, "/webhooks"), "The webhook is removed.").await
}
