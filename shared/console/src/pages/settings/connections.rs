//! Connecting a shop's platform: by its own flow, or by pasting credentials.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::{Problem, Result},
    topics::{
        connect_flows::{BeginConnecting, Flow},
        connections::{Connect, Connection, ConnectionStatus, Disconnect, GetConnection},
        crawls::SubmitCrawl,
    },
    variant::named,
    web::Endpoint,
};
use stocktake_platforms::Platform;
use stocktake_records::shop::Shop;

use super::path;
use crate::{
    fields::{attribute_if, hidden, input, submit},
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card},
};

pub(super) const CONNECTED: &str = "The platform is connected. The next crawl uses it.";

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetConnection>("/shops/{shop}/settings/connections", show),
        action::<Connect>("/shops/{shop}/settings/connections", paste),
        action::<BeginConnecting>("/shops/{shop}/settings/connections/begin", begin),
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
    let content = html! {
        @if visit.form.text("success") == "0" {
            p.callout.warn { "WooCommerce says that access was not approved." }
        }
        (status(&visit, &shop, &connection))
        (card(
            title,
            "With read access to its API, Stocktake gets every variant and GTIN in a few requests.",
            &choice,
        ))
    };
    super::show(&visit, &shop, false, content).await
}

fn status(visit: &Visit, shop: &Shop, connection: &Connection) -> Markup {
    let (tone, word, text) = match connection.status {
        ConnectionStatus::None => return html! {},
        ConnectionStatus::Untried => {
            (Tone::Plain, "Connected", "No crawl has used the credentials yet.")
        }
        ConnectionStatus::Working => {
            (Tone::Good, "Working", "The last crawl read the catalog with them.")
        }
        ConnectionStatus::Failing => (Tone::Bad, "Failing", ""),
    };
    let title = connection.platform.and_then(Platform::named).map_or("", |platform| platform.title);
    let disconnect = Button::plain("Disconnect").asking("Delete the stored credentials?");
    html! {
        section #connection .card.stack {
            header {
                .row { h2 { (title) } (badge(tone, word)) }
                p.muted { (connection.reason.as_deref().unwrap_or(text)) }
            }
            .row {
                @if connection.status == ConnectionStatus::Untried {
                    (visit.button::<SubmitCrawl>(
                        &format!("/shops/{}/crawl", shop.id),
                        Button::primary("Crawl with it now"),
                    ))
                }
                (visit.button::<Disconnect>(&path(shop, "/connections/remove"), disconnect))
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
                .required())
        }
        @if flow == Flow::Magento { (submit("Get a callback URL for an integration")) }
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
                    Callback URL and access to the catalog and stores. Activate it within the \
                    hour, then reload this page.";
        return visit.reveal(&path(&shop, "/connections"), text, url).await;
    }
    Ok(visit.leave_for(&url))
}

async fn disconnect(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(Disconnect {}, &shop).await?;
    visit.done(&path(&shop, "/connections"), "The credentials are deleted.").await
}
