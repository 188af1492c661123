//! Webhooks, and the calls made to them.

use std::collections::BTreeSet;

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{
    Key, Query, Result, clock,
    codec::{stored_part, versioned},
    vault::Sealed,
};
use url::Url;
use utoipa::ToSchema;

use crate::{
    Ports,
    crawl::{Conclusion, RETENTION, Verdict},
    ids::{self, CrawlId, ShopId},
    shop::Shop,
    store::Record,
};

/// The most webhooks of one shop.
pub const MAX_WEBHOOKS: usize = 10;

/// How a crawl ended. Each crawl is exactly one of these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
pub enum Event {
    /// It was published, complete or partial.
    #[serde(rename = "crawl.finished")]
    Finished,
    /// Nothing usable was read.
    #[serde(rename = "crawl.failed")]
    Failed,
    /// It was published, but a suspect change is held.
    #[serde(rename = "crawl.held")]
    Held,
}

impl Event {
    /// Every event.
    pub const ALL: [Self; 3] = [Self::Finished, Self::Failed, Self::Held];

    /// The event for a crawl with this conclusion.
    pub fn of(conclusion: &Conclusion) -> Self {
        match conclusion.verdict {
            Verdict::Failed => Self::Failed,
            Verdict::Complete | Verdict::Partial if conclusion.held => Self::Held,
            Verdict::Complete | Verdict::Partial => Self::Finished,
        }
    }

    /// The payload's `type`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Finished => "crawl.finished",
            Self::Failed => "crawl.failed",
            Self::Held => "crawl.held",
        }
    }
}

/// The key that signs a webhook's calls. It has no `Debug`, so that it cannot be logged.
#[derive(Clone, Serialize, Deserialize)]
pub struct SigningSecret(Vec<u8>);

stored_part!(SigningSecret as signing_secret);

impl SigningSecret {
    /// A new random key.
    pub fn generate() -> Self {
        Self(rand::random::<[u8; 32]>().into())
    }

    /// Reads `whsec_` and the base64 of 24 to 64 bytes, as Standard Webhooks writes a secret.
    pub fn parse(text: &str) -> Option<Self> {
        let key = STANDARD.decode(text.trim().trim_start_matches("whsec_")).ok()?;
        if (24..=64).contains(&key.len()) { Some(Self(key)) } else { None }
    }

    /// The form that receivers' libraries take.
    pub fn reveal(&self) -> String {
        format!("whsec_{}", STANDARD.encode(&self.0))
    }

    /// The key's bytes.
    pub fn key(&self) -> &[u8] {
        &self.0
    }
}

/// An address that is told when a crawl ends.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Webhook {
    /// Its id.
    pub id: String,
    /// Its address.
    pub url: Url,
    /// What it is told about.
    pub events: BTreeSet<Event>,
    /// Its [`SigningSecret`], sealed for the shop's id.
    pub secret: Sealed,
    /// When it was added.
    pub created_at: Timestamp,
    /// It answered 410 Gone, and is not called any more.
    pub disabled: bool,
}

/// Why a webhook was not added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum WebhookRefused {
    /// Its address is of no use.
    #[error(
        "A webhook's address must start with https:// or http://, hold no user or password, and \
         have at most 2,048 characters."
    )]
    Address,
    /// The shop has [`MAX_WEBHOOKS`].
    #[error("A shop can have at most {MAX_WEBHOOKS} webhooks. Remove one first.")]
    TooMany,
}

impl Webhook {
    /// A webhook that is not yet stored. No `events` means all.
    pub fn new(
        ports: &Ports,
        shop: &ShopId,
        url: Url,
        events: &[Event],
        secret: &SigningSecret,
    ) -> Result<Self> {
        Ok(Self {
            id: ids::token(8),
            url,
            events: if events.is_empty() { &Event::ALL } else { events }.iter().copied().collect(),
            secret: ports.vault.seal(&shop.0, secret)?,
            created_at: ports.clock.now(),
            disabled: false,
        })
    }

    /// Checks the form of an address. Whether it may be dialled is the network's decision.
    pub fn check_address(url: &Url) -> Result<(), WebhookRefused> {
        let is_fine = matches!(url.scheme(), "http" | "https")
            && url.username().is_empty()
            && url.password().is_none()
            && url.as_str().len() <= 2048;
        if is_fine { Ok(()) } else { Err(WebhookRefused::Address) }
    }
}

/// Adds a webhook to a shop.
pub async fn add_webhook(
    ports: &Ports,
    shop: &ShopId,
    webhook: &Webhook,
) -> Result<Result<(), WebhookRefused>> {
    if let Err(refused) = Webhook::check_address(&webhook.url) {
        return Ok(Err(refused));
    }
    let added = super::update(ports, shop, |destinations| {
        if destinations.webhooks.len() < MAX_WEBHOOKS {
            destinations.webhooks.push(webhook.clone());
        }
    });
    if added.await? { Ok(Ok(())) } else { Ok(Err(WebhookRefused::TooMany)) }
}

/// Removes a webhook, which also ends its retries. False if the shop has none of this id.
pub async fn remove_webhook(ports: &Ports, shop: &ShopId, id: &str) -> Result<bool> {
    super::update(ports, shop, |destinations| destinations.webhooks.retain(|hook| hook.id != id))
        .await
}

/// One event's delivery to one webhook.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Call {
    /// The `webhook-id` header, the same in every attempt.
    pub id: String,
    /// The shop.
    pub shop: ShopId,
    /// The webhook's id.
    pub webhook: String,
    /// The crawl that ended.
    pub crawl: CrawlId,
    /// How it ended.
    pub event: Event,
    /// The JSON that is sent.
    pub body: String,
    /// How far the call is.
    pub state: CallState,
    /// When the next attempt is due, or else when the last was made.
    #[schema(value_type = String, format = DateTime)]
    pub due_at: Timestamp,
    /// The attempts so far.
    pub attempts: Vec<Attempt>,
}

/// How far a [`Call`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum CallState {
    /// Another attempt will be made.
    Pending,
    /// The webhook answered with a 2xx status.
    Delivered,
    /// No more attempts will be made.
    GivenUp,
}

/// One request to a webhook.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Attempt {
    /// When it was made.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// The answer's status.
    pub status: Option<u16>,
    /// Why it failed, in a sentence.
    pub failure: Option<String>,
}

versioned!(Call as webhook_call, format 1);

impl Record for Call {
    fn key(&self) -> Key {
        Key::new(Shop::partition(&self.shop), format!("call#{}#{}", self.crawl, self.id))
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.due_at, RETENTION))
    }
}

impl Call {
    /// The calls about one crawl.
    pub fn query(shop: &ShopId, crawl: &CrawlId) -> Query {
        Query::new(Shop::partition(shop), format!("call#{crawl}#"))
    }
}

/// The latest calls to all of a shop's webhooks, newest crawl first.
pub async fn recent_calls(ports: &Ports, shop: &ShopId, limit: usize) -> Result<Vec<Call>> {
    ports
        .list(&Query { descending: true, limit, ..Query::new(Shop::partition(shop), "call#") })
        .await
}
