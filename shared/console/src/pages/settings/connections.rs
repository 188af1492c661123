//! Connecting a shop's platform: by its own flow, or by pasting credentials.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::{Problem, Result},
    topics::{
        connect_flows::{BeginConnecting, Flow, MAGENTO_IDENTITY_PATH},
        connections::{
            Connect, Connection, ConnectionStatus, Disconnect, GetConnection, TryConnection,
        },
        crawls::SubmitCrawl,
    },
    variant::named,
    web::Endpoint,
};
use stocktake_platforms::Platform;
use stocktake_records::{
    connection_trial::{TrialOutcome, TrialResult},
    shop::Shop,
};

use super::{path, signature};
use crate::{
    fields::{attribute_if, hidden, input, submit},
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, copy_field},
};

pub(super) const CONNECTED: &str = "The credentials are stored.";

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetConnection>("/shops/{shop}/settings/connections", show),
        action::<Connect>("/shops/{shop}/settings/connections", paste),
        action::<BeginConnecting>("/shops/{shop}/settings/connections/begin", begin),
        action::<TryConnection>("/shops/{shop}/settings/connections/trial", try_connection),
        action::<Disconnect>("/shops/{shop}/settings/connections/remove", disconnect),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let connection = visit.perform(GetConnection {}, &shop).await?;
    let chosen = Platform::named(visit.form.text("platform"));
    let choice = html! {
        nav.chips aria-label="Platforms" {
            @for platform in Platform::all() {
                @let is_chosen = chosen.is_some_and(|chosen| chosen.name == platform.name);
                a href={ (visit.href(&visit.path)) "?platform=" (platform.name) }
                    aria-current=[attribute_if(is_chosen, "true")] {
                    (platform.title)
                }
            }
        }
        @if let Some(platform) = chosen { (ways(&visit, &shop, platform)) }
    };
    let title =
        if connection.platform.is_some() { "Connect again" } else { "Connect your platform" };
    let is_shopify = match chosen.map(|chosen| chosen.name).or(connection.platform) {
        Some(name) => name == "shopify",
        None => connection.signature.is_some(),
    };
    let content = html! {
        @if visit.form.text("success") == "0" {
            p.callout.warn { "WooCommerce says that access was not approved." }
        }
        (status(&visit, &shop, &connection))
        @if let Some(stored) = &connection.signature { (signature::status(&visit, &shop, stored)) }
        (card(
            title,
            "With read access to its API, Stocktake gets every variant and GTIN in a few requests.",
            &choice,
        ))
        @if is_shopify { (signature::form(&visit, &shop)) }
    };
    let trials = [connection.trial, connection.signature.and_then(|signature| signature.trial)];
    let is_live = trials.iter().flatten().any(|trial| trial.outcome == TrialOutcome::Pending);
    super::show(&visit, &shop, is_live, content).await
}

/// A trial's badge and sentence.
pub(super) fn trial_words(trial: &TrialResult) -> (Tone, &'static str, &str) {
    let (tone, word) = match trial.outcome {
        TrialOutcome::Pending => (Tone::Busy, "Trying"),
        TrialOutcome::Accepted => (Tone::Good, "Accepted"),
        TrialOutcome::Refused => (Tone::Bad, "Refused"),
        TrialOutcome::MissingScope => (Tone::Bad, "Missing permission"),
        TrialOutcome::WrongAddress => (Tone::Bad, "Wrong address"),
        TrialOutcome::Unreachable => (Tone::Warn, "Unreachable"),
    };
    (tone, word, &trial.detail)
}

pub(super) fn try_again(visit: &Visit, shop: &Shop) -> Markup {
    visit.button::<TryConnection>(&path(shop, "/connections/trial"), Button::plain("Try again"))
}

fn status(visit: &Visit, shop: &Shop, connection: &Connection) -> Markup {
    let trial = connection.trial.as_ref().map(trial_words);
    let (tone, word, text) = match (connection.status, trial) {
        (ConnectionStatus::None, None) => return html! {},
        (ConnectionStatus::None | ConnectionStatus::Untried, Some(words)) => words,
        (ConnectionStatus::Untried, None) => {
            (Tone::Plain, "Connected", "No crawl has used the credentials yet.")
        }
        (ConnectionStatus::Working, _) => {
            (Tone::Good, "Working", "The last crawl read the catalog with them.")
        }
        (ConnectionStatus::Failing, _) => (Tone::Bad, "Failing", ""),
    };
    let platform = connection.platform.and_then(Platform::named);
    let title = platform.map_or("Not connected", |platform| platform.title);
    let disconnect = Button::plain("Disconnect").asking("Delete the stored credentials?");
    html! {
        section #connection .card.stack data-live {
            header {
                .row { h2 { (title) } (badge(tone, word)) }
                p.muted { (connection.reason.as_deref().unwrap_or(text)) }
            }
            @if platform.is_some() {
                .row {
                    @if connection.status == ConnectionStatus::Untried {
                        (visit.button::<SubmitCrawl>(
                            &format!("/shops/{}/crawl", shop.id),
                            Button::primary("Crawl with it now"),
                        ))
                    }
                    (try_again(visit, shop))
                    (visit.button::<Disconnect>(&path(shop, "/connections/remove"), disconnect))
                }
            }
        }
    }
}

fn ways(visit: &Visit, shop: &Shop, platform: &Platform) -> Markup {
    let pasted = html! {
        p.muted { (platform.instructions) }
        (hidden("platform", platform.name))
        @for field in platform.fields {
            @let label =
                format!("{}{}", field.label, if field.required { "" } else { " (optional)" });
            @let plain = input(field.name, &label);
            @let shown = if field.secret { plain.kind("password").autocomplete("new-password") }
            else { plain };
            (if field.required { shown.required() } else { shown })
        }
        (submit("Store the credentials"))
    };
    let pasted = visit.form::<Connect>(&visit.path, &pasted);
    let Some(flow) = named::<Flow>(platform.name).ok().filter(|flow| flow.is_offered(visit)) else {
        return pasted;
    };
    let begin = html! {
        (hidden("platform", platform.name))
        @if flow == Flow::Shopify {
            (input("store", "Your store's Shopify domain")
                .placeholder("name.myshopify.com")
                .hint("This works only for a store in which the operator's app may be installed.")
                .required())
        }
        @if flow == Flow::Magento {
            p.muted { "The integration needs a Callback URL, and this Identity link URL:" }
            (copy_field("Identity link URL", &visit.address(MAGENTO_IDENTITY_PATH)))
            (submit("Get a callback URL for an integration"))
        }
        @else { (submit(&format!("Approve in {}", platform.title))) }
    };
    // In these two flows it is the shop's server that calls us.
    let obstacle = match flow {
        Flow::WooCommerce if !visit.is_secure() || visit.is_on_loopback() => Some(
            "WooCommerce hands its key only to a public https address, which this console lacks. \
             Paste credentials instead.",
        ),
        Flow::Magento if visit.is_on_loopback() => Some(
            "A shop on another computer cannot call this console's address. Paste credentials \
             instead.",
        ),
        Flow::Shopify | Flow::BigCommerce | Flow::WooCommerce | Flow::Magento => None,
    };
    html! {
        @if let Some(obstacle) = obstacle { p.callout.warn { (obstacle) } }
        (visit.form::<BeginConnecting>(&path(shop, "/connections/begin"), &begin))
        details.fold open[obstacle.is_some()] { summary { "Or paste credentials" } (pasted) }
    }
}

async fn paste(visit: Visit, shop: Shop) -> Result<Response> {
    let platform = Platform::named(visit.form.text("platform"));
    let platform = platform.ok_or_else(|| Problem::invalid("Choose a platform."))?;
    let credentials = platform.credentials(|field| visit.form.filled(field.name));
    visit.perform(Connect(credentials.map_err(Problem::invalid)?), &shop).await?;
    visit.done(&visit.path, CONNECTED).await
}

async fn begin(visit: Visit, shop: Shop) -> Result<Response> {
    let platform = visit.form.choice("platform")?;
    let url = visit
        .perform(BeginConnecting { platform, store: visit.form.filled("store") }, &shop)
        .await?
        .url;
    if platform == Flow::Magento {
        let text = "In Magento, open System > Extensions > Integrations and add one with this \
                    Callback URL, the Identity link URL below, and access to the catalog, \
                    inventory and stores. Without both addresses, Magento sends nothing. Activate \
                    it within the hour, then reload this page.";
        return visit.reveal(&path(&shop, "/connections?platform=magento"), text, url).await;
    }
    Ok(visit.leave_for(&url))
}

async fn try_connection(visit: Visit, shop: Shop) -> Result<Response> {
    let connection = visit.perform(TryConnection {}, &shop).await?;
    let page = path(&shop, "/connections");
    // After a crawl, the page shows what that made of the credentials.
    match (connection.status, connection.trial) {
        (ConnectionStatus::Working | ConnectionStatus::Failing, Some(trial)) => {
            visit.done(&page, &trial.detail).await
        }
        _ => Ok(visit.go(&page)),
    }
}

async fn disconnect(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(Disconnect {}, &shop).await?;
    visit.done(&path(&shop, "/connections"), "The credentials are deleted.").await
}
