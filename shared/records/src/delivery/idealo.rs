//! A shop's connection to idealo's Partner Web Service, and the state of its deliveries.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_fetch::Failure;
use stocktake_ports::{
    Key, Result,
    codec::{stored_part, versioned},
    vault::Sealed,
};
use utoipa::ToSchema;

use crate::{
    Ports,
    ids::ShopId,
    message::{Job, Message},
    shop::Shop,
    store::Record,
};

/// An API client from idealo Business. It has no `Debug`, so that it cannot be logged.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct IdealoCredentials {
    /// The client's id.
    pub client_id: String,
    /// The client's secret.
    pub client_secret: String,
}

stored_part!(IdealoCredentials as idealo_credentials);

impl IdealoCredentials {
    /// Says in a sentence what is wrong with them, if anything is.
    pub fn check(&self) -> Result<(), String> {
        let is_fine = |text: &str| (1..=500).contains(&text.trim().len());
        if is_fine(&self.client_id) && is_fine(&self.client_secret) {
            return Ok(());
        }
        Err("Give both the client id and the client secret of an API client from idealo Business."
            .into())
    }
}

/// A shop's connection. It holds no address: only the operator can say where idealo is.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct IdealoConnection {
    /// The [`IdealoCredentials`], sealed for the shop's id.
    pub credentials: Sealed,
    /// Work out the calls and make none.
    pub dry_run: bool,
    /// When it was last changed. A delivery starts afresh after a change.
    pub changed_at: Timestamp,
    /// It comes from a settings file, and goes when that no longer has it.
    #[serde(default)]
    pub from_settings: bool,
}

impl IdealoConnection {
    /// A connection that is not yet stored.
    pub fn new(
        ports: &Ports,
        shop: &ShopId,
        credentials: &IdealoCredentials,
        dry_run: bool,
    ) -> Result<Self> {
        let credentials = ports.vault.seal(&shop.0, credentials)?;
        Ok(Self { credentials, dry_run, changed_at: ports.clock.now(), from_settings: false })
    }
}

/// Connects a shop, and starts to deliver its current offers.
pub async fn connect_idealo(
    ports: &Ports,
    shop: &ShopId,
    connection: &IdealoConnection,
) -> Result<()> {
    super::update(ports, shop, |destinations| destinations.idealo = Some(connection.clone()))
        .await?;
    ports.send(&Message::new(shop.clone(), Job::Deliver { ended: None })).await
}

/// Turns the dry run on or off, and delivers again. False if the shop is not connected.
pub async fn set_dry_run(ports: &Ports, shop: &ShopId, dry_run: bool) -> Result<bool> {
    let now = ports.clock.now();
    let connected = super::update(ports, shop, |destinations| {
        if let Some(connection) = &mut destinations.idealo {
            connection.dry_run = dry_run;
            connection.changed_at = now;
        }
    })
    .await?;
    ports.send(&Message::new(shop.clone(), Job::Deliver { ended: None })).await?;
    Ok(connected)
}

/// Forgets the credentials. The offers stay at idealo, and what was delivered is remembered.
pub async fn disconnect_idealo(ports: &Ports, shop: &ShopId) -> Result<bool> {
    super::update(ports, shop, |destinations| destinations.idealo = None).await
}

/// How far a delivery is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum IdealoState {
    /// Calls are being made.
    Delivering,
    /// idealo failed or asked for a wait; the rest follows at `retry_at`.
    Waiting,
    /// idealo has the publication, but for the offers that it refused.
    Delivered,
    /// The calls were only counted.
    DryRun,
    /// Someone has to act on `failure`. The next publication or change of connection tries again.
    Failed,
}

/// The latest delivery of a shop.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct IdealoStatus {
    /// How far it is.
    pub state: IdealoState,
    /// The number of the publication that it delivers.
    pub publication: u64,
    /// When this was last updated.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// Offers that it sent, or in a dry run would send.
    pub sent: u64,
    /// Offers that it removed, or in a dry run would remove.
    pub removed: u64,
    /// Calls yet to make.
    pub pending: u64,
    /// Offers that stand refused, from this delivery or an earlier one.
    pub refused: u64,
    /// The first calls of a dry run, such as `PUT MUG-B`.
    pub planned: Vec<String>,
    /// Why it waits or failed.
    pub failure: Option<Failure>,
    /// When it goes on.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub retry_at: Option<Timestamp>,
}

/// Why idealo does not have an offer as published, by offer id.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Refusals(pub BTreeMap<String, String>);

versioned!(Refusals as idealo_refusals, format 1);

impl Refusals {
    /// The blob that holds a shop's refusals.
    pub fn key(shop: &ShopId) -> String {
        Shop::blob_prefix(shop) + "idealo/refusals"
    }
}

/// The record through which one worker at a time delivers a shop's offers.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct IdealoDelivery {
    /// The shop.
    pub shop: ShopId,
    /// What users are shown.
    pub status: IdealoStatus,
    /// The `changed_at` of the connection that the status belongs to.
    pub connection: Timestamp,
    /// The key of the blob that lists the offers which idealo has.
    pub ledger: Option<String>,
    /// The runner that is delivering, and until when no other may.
    pub lease: Option<(String, Timestamp)>,
    /// How many tries in a row ended in a failure.
    pub failures: u32,
}

versioned!(IdealoDelivery as idealo_delivery, format 1);

impl Record for IdealoDelivery {
    fn key(&self) -> Key {
        Self::key_of(&self.shop)
    }
}

impl IdealoDelivery {
    /// Where a shop's record lives.
    pub fn key_of(shop: &ShopId) -> Key {
        Key::new(Shop::partition(shop), "idealo-delivery")
    }
}

/// A shop's latest delivery, if it ever had one.
pub async fn idealo_status(ports: &Ports, shop: &ShopId) -> Result<Option<IdealoStatus>> {
    let record: Option<IdealoDelivery> = ports.load(&IdealoDelivery::key_of(shop)).await?;
    Ok(record.map(|record| record.status))
}

/// The offers of a shop that idealo has refused and not accepted since.
pub async fn idealo_refusals(ports: &Ports, shop: &ShopId) -> Result<Refusals> {
    Ok(ports.load_document(&Refusals::key(shop)).await?.unwrap_or_default())
}
