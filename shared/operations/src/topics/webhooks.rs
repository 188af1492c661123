//! The addresses that are told when a crawl ends.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_records::{
    delivery::{self, Event, SigningSecret, Webhook},
    shop::Shop,
};
use url::Url;
use utoipa::ToSchema;

use super::shops;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{self, Done, Page},
    target::Part,
};

/// An address that is called when a crawl ends.
#[derive(Serialize, ToSchema)]
#[schema(as = Webhook)]
pub struct WebhookView {
    /// Its id.
    pub id: String,
    /// The address that is called.
    pub url: String,
    /// The events that it is told about.
    pub events: Vec<Event>,
    /// It answered 410 Gone, and is not called any more.
    pub disabled: bool,
    /// When it was added.
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    /// The key that signs its calls. It is shown only when the webhook is added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secret: Option<String>,
}

impl From<Webhook> for WebhookView {
    fn from(webhook: Webhook) -> Self {
        let Webhook { id, url, events, disabled, created_at, .. } = webhook;
        let events = events.into_iter().collect();
        Self { id, url: url.into(), events, disabled, created_at, secret: None }
    }
}

/// List a shop's webhooks. Their addresses often hold a token, so viewers do not see them.
#[derive(Deserialize, ToSchema)]
pub struct ListWebhooks {}

impl Operation for ListWebhooks {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/webhooks", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Page<WebhookView>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let webhooks = delivery::destinations(call.ports(), &shop.id).await?.webhooks;
        Ok(Page::whole(webhooks).map(WebhookView::from))
    }
}

/// Add a webhook. Its calls are signed as Standard Webhooks specifies.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AddWebhook {
    /// The address to call.
    #[schema(example = "https://hooks.example/stocktake")]
    pub url: String,
    /// What it is told about; none means all.
    #[serde(default)]
    pub events: Vec<Event>,
}

impl Operation for AddWebhook {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/webhooks", Access::CONFIGURE).created();
    type Target = Shop;
    type Reply = WebhookView;

    async fn run(self, call: &Call, shop: &Shop) -> Result<WebhookView> {
        let url = Url::parse(&self.url).map_err(|_| delivery::WebhookRefused::Address);
        let url = url.map_err(Problem::invalid)?;
        Webhook::check_address(&url).map_err(Problem::invalid)?;
        shops::check_address(call, &url).await?;
        let secret = SigningSecret::generate();
        let webhook = Webhook::new(call.ports(), &shop.id, url, &self.events, &secret)?;
        delivery::add_webhook(call.ports(), &shop.id, &webhook).await?.map_err(Problem::invalid)?;
        Ok(WebhookView { secret: Some(secret.reveal()), ..webhook.into() })
    }

    fn detail(&self) -> String {
        let host = Url::parse(&self.url).ok().and_then(|url| url.host_str().map(str::to_owned));
        format!("to {}", host.unwrap_or_default())
    }
}

/// Remove a webhook. Its retries end.
#[derive(Deserialize, ToSchema)]
pub struct RemoveWebhook {}

impl Operation for RemoveWebhook {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/webhooks/{webhook}", Access::CONFIGURE);
    type Target = Part<Shop>;
    type Reply = Done;

    async fn run(self, call: &Call, webhook: &Part<Shop>) -> Result<Done> {
        let found = delivery::remove_webhook(call.ports(), &webhook.of.id, &webhook.name).await?;
        if found { Ok(Done) } else { Err(Problem::no_such("webhook")) }
    }
}

/// List the latest calls to a shop's webhooks, with their attempts.
#[derive(Deserialize, ToSchema)]
pub struct ListWebhookCalls {
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListWebhookCalls {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/webhook-calls", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Page<delivery::Call>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let limit = reply::page_size(self.limit)?;
        Ok(Page::whole(delivery::recent_calls(call.ports(), &shop.id, limit).await?))
    }
}
