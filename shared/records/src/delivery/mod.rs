//! A shop's webhooks and its connection to idealo, and the state of the deliveries to them.

mod idealo;
mod webhook;

pub use idealo::{
    IdealoConnection, IdealoCredentials, IdealoDelivery, IdealoState, IdealoStatus, Refusals,
    connect_idealo, disconnect_idealo, idealo_refusals, idealo_status, set_dry_run,
};
use serde::{Deserialize, Serialize};
pub use webhook::{
    Attempt, Call, CallState, Event, MAX_WEBHOOKS, SigningSecret, Webhook, WebhookRefused,
    add_webhook, recent_calls, remove_webhook,
};

use stocktake_ports::{Key, Result, codec::versioned};

use crate::{Ports, ids::ShopId, shop::Shop, store::Record};

/// All of a shop's destinations. They share a record, so that having none costs one read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Destinations {
    /// The shop.
    pub shop: ShopId,
    /// Its webhooks.
    pub webhooks: Vec<Webhook>,
    /// Its connection to idealo.
    pub idealo: Option<IdealoConnection>,
}

versioned!(Destinations as destinations, format 1);

impl Record for Destinations {
    fn key(&self) -> Key {
        Key::new(Shop::partition(&self.shop), "destinations")
    }
}

impl Destinations {
    /// No destination.
    fn none(shop: &ShopId) -> Self {
        Self { shop: shop.clone(), webhooks: Vec::new(), idealo: None }
    }
}

/// A shop's destinations.
pub async fn destinations(ports: &Ports, shop: &ShopId) -> Result<Destinations> {
    let none = Destinations::none(shop);
    Ok(ports.load(&none.key()).await?.unwrap_or(none))
}

/// Changes a shop's destinations atomically, and says whether `change` changed anything.
pub async fn update(
    ports: &Ports,
    shop: &ShopId,
    mut change: impl FnMut(&mut Destinations) + Send,
) -> Result<bool> {
    let none = Destinations::none(shop);
    let mut changed = false;
    ports
        .upsert(&none.key(), |stored: Option<Destinations>| {
            let before = stored.unwrap_or_else(|| none.clone());
            let mut after = before.clone();
            change(&mut after);
            changed = after != before;
            if changed { Some(after) } else { None }
        })
        .await?;
    Ok(changed)
}
