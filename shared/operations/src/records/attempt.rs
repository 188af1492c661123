//! Attempts to connect a platform, each of which waits an hour for the platform's callback.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, codec::versioned};
use stocktake_records::{Ports, ids::ShopId, shop::Shop, store::Record};

use super::secret;
use crate::problem::{Problem, Result};

const LIFE: Duration = Duration::from_hours(1);

/// An attempt to connect a shop's platform that is waiting for the platform's callback.
#[derive(Clone, Serialize, Deserialize)]
pub struct Attempt {
    /// A hash of the platform's name and the attempt's state, by which a callback finds it.
    place: String,
    /// The shop that is being connected.
    pub shop: ShopId,
    /// Who began it.
    pub actor: String,
    /// The store's Shopify domain.
    pub store: String,
    expires_at: Timestamp,
}

versioned!(Attempt as connect_attempt, format 1);

impl Record for Attempt {
    fn key(&self) -> Key {
        key_of(&self.place)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn key_of(place: &str) -> Key {
    Key::new(format!("attempt#{place}"), "attempt")
}

fn place(platform: &str, state: &str) -> String {
    secret::hash(&format!("{platform} {state}"))
}

pub(crate) fn unknown() -> Problem {
    Problem::forbidden("This answer belongs to no open attempt to connect. Start connecting again.")
}

impl Attempt {
    pub(crate) fn new(
        ports: &Ports,
        platform: &str,
        state: &str,
        shop: ShopId,
        actor: String,
    ) -> Self {
        let expires_at = ports.clock.after(LIFE);
        Self { place: place(platform, state), shop, actor, store: String::new(), expires_at }
    }

    pub(crate) async fn find(ports: &Ports, platform: &str, state: &str) -> Result<Self> {
        ports.load(&key_of(&place(platform, state))).await?.ok_or_else(unknown)
    }

    /// Uses the attempt up. Of two callbacks at once, one succeeds.
    pub(crate) async fn spend(&self, ports: &Ports) -> Result<()> {
        let expire = |attempt: &mut Self| {
            attempt.expires_at = Timestamp::UNIX_EPOCH;
            true
        };
        ports.update(&self.key(), expire).await?.ok_or_else(unknown)?;
        Ok(ports.table.delete(&self.key()).await?)
    }
}

/// When a shop got its credentials. Only crawls started since then say whether they work.
#[derive(Serialize, Deserialize)]
struct Connected {
    shop: ShopId,
    at: Timestamp,
}

versioned!(Connected as connected_shop, format 1);

impl Record for Connected {
    fn key(&self) -> Key {
        connected_key(&self.shop)
    }
}

fn connected_key(shop: &ShopId) -> Key {
    Key::new(Shop::partition(shop), "connected")
}

pub(crate) async fn note_connected(ports: &Ports, shop: &ShopId) -> Result<()> {
    Ok(ports.save(&Connected { shop: shop.clone(), at: ports.clock.now() }).await?)
}

pub(crate) async fn connected_at(ports: &Ports, shop: &ShopId) -> Result<Option<Timestamp>> {
    Ok(ports.load::<Connected>(&connected_key(shop)).await?.map(|connected| connected.at))
}
