//! The trial of a shop's credentials and signature, which discover makes when they are entered.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Result, codec::versioned, vault::Sealed};
use utoipa::ToSchema;

use crate::{
    Ports,
    ids::{self, ShopId},
    message::{Job, Message},
    shop::Shop,
    store::Record,
};

/// A shop's latest trial. A new one replaces it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConnectionTrial {
    shop: ShopId,
    /// Tells it from the shop's earlier and later trials.
    pub id: String,
    /// When it was asked for.
    pub asked_at: Timestamp,
    /// What Magento has posted, until it is traded for credentials.
    pub handover: Option<Sealed>,
    /// What was found; none until the discover stage is done.
    pub results: Option<TrialResults>,
}

versioned!(ConnectionTrial as connection_trial, format 1);

impl Record for ConnectionTrial {
    fn key(&self) -> Key {
        key_of(&self.shop)
    }
}

fn key_of(shop: &ShopId) -> Key {
    Key::new(Shop::partition(shop), "connection-trial")
}

/// A result for each thing that the shop has.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TrialResults {
    /// That of its platform's credentials.
    pub credentials: Option<TrialResult>,
    /// That of its Shopify signature.
    pub signature: Option<TrialResult>,
}

/// What came of trying credentials or a signature.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct TrialResult {
    /// Whether they work, or the kind of cause.
    pub outcome: TrialOutcome,
    /// What happened and what to do. It never holds a secret.
    pub detail: String,
}

/// Whether credentials work, or why not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum TrialOutcome {
    /// The trial has not ended yet.
    Pending,
    /// The shop accepted them.
    Accepted,
    /// They are wrong or have expired.
    Refused,
    /// They are known, and may not read products.
    MissingScope,
    /// There is no such API at the address, or it belongs to another shop or market.
    WrongAddress,
    /// The shop gave no answer that says anything about them.
    Unreachable,
}

impl TrialResult {
    /// A result from its two parts.
    pub fn new(outcome: TrialOutcome, detail: impl Into<String>) -> Self {
        Self { outcome, detail: detail.into() }
    }
}

impl ConnectionTrial {
    /// Asks the discover stage to try what a shop has now, after trading a `handover`.
    pub async fn submit(ports: &Ports, shop: &ShopId, handover: Option<Sealed>) -> Result<Self> {
        let asked_at = ports.clock.now();
        let id = ids::timed_token(asked_at);
        let trial = Self { shop: shop.clone(), id: id.clone(), asked_at, handover, results: None };
        ports.save(&trial).await?;
        ports.send(&Message::new(shop.clone(), Job::TryConnection { trial: id })).await?;
        Ok(trial)
    }

    /// A shop's latest trial, if it has one.
    pub async fn latest(ports: &Ports, shop: &ShopId) -> Result<Option<Self>> {
        ports.load(&key_of(shop)).await
    }

    /// The trial with this id, unless it has ended or was replaced.
    pub async fn pending(ports: &Ports, shop: &ShopId, id: &str) -> Result<Option<Self>> {
        Ok(Self::latest(ports, shop).await?.filter(|trial| trial.is_pending(id)))
    }

    /// Deletes a shop's trial, whose results no longer hold.
    pub async fn forget(ports: &Ports, shop: &ShopId) -> Result<()> {
        ports.table.delete(&key_of(shop)).await
    }

    /// Drops the hand-over, and stores the `results` if there are any yet. A trial that has ended
    /// or was replaced stays as it is.
    pub async fn advance(
        ports: &Ports,
        shop: &ShopId,
        id: &str,
        results: Option<TrialResults>,
    ) -> Result<()> {
        let advance = |trial: &mut Self| {
            let is_pending = trial.is_pending(id);
            trial.handover = None;
            trial.results.clone_from(&results);
            is_pending
        };
        ports.update(&key_of(shop), advance).await.map(drop)
    }

    /// Ends a trial that the discover stage could not make.
    pub async fn abandon(ports: &Ports, shop: &ShopId, id: &str, reason: &str) -> Result<()> {
        let result = TrialResult::new(TrialOutcome::Unreachable, format!("{reason} Try again."));
        let results = TrialResults { credentials: Some(result.clone()), signature: Some(result) };
        Self::advance(ports, shop, id, Some(results)).await
    }

    fn is_pending(&self, id: &str) -> bool {
        self.id == id && self.results.is_none()
    }
}
