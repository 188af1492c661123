//! The deliver stage: pushes changes to idealo and calls webhooks.
//!
//! [`Deliver`] is the stage, and [`IdealoAddresses`] says where idealo's API is.

mod idealo;
mod webhooks;

use std::sync::Arc;

use async_trait::async_trait;
pub use idealo::IdealoAddresses;
use jiff::Timestamp;
use stocktake_fetch::{Network, Profile};
use stocktake_ports::{Error, Result};
use stocktake_records::{
    Ports, delivery, ids,
    message::{Job, Message},
    stage::Stage,
};

/// Does [`Job::Deliver`].
pub struct Deliver {
    ports: Ports,
    network: Arc<dyn Network>,
    idealo: IdealoAddresses,
    /// Names this process in the leases that it takes.
    runner: String,
    /// No other process runs stages, so a lease under another name was left by a dead one.
    alone: bool,
}

impl Deliver {
    /// The stage, for a home in which other processes may run it too.
    pub fn new(ports: Ports, network: Arc<dyn Network>, idealo: IdealoAddresses) -> Self {
        Self { ports, network, idealo, runner: ids::token(8), alone: false }
    }

    /// The stage for a process that holds the state folder's lock. It resumes a killed delivery
    /// at once, without waiting for its lease to end.
    #[must_use]
    pub fn alone(self) -> Self {
        Self { alone: true, ..self }
    }
}

#[async_trait]
impl Stage for Deliver {
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        let Job::Deliver { ended } = &message.job else {
            return Err(Error::WrongQueue);
        };
        let (ports, shop) = (&self.ports, &message.shop);
        let destinations = delivery::destinations(ports, shop).await?;
        let ended = ended.as_ref().filter(|_| !destinations.webhooks.is_empty());
        if ended.is_none() && destinations.idealo.is_none() {
            return Ok(());
        }
        let client = self.network.client(&Profile::default());
        let client = client.map_err(|failure| Error::port("make an HTTP client", failure))?;
        let webhooks = async {
            match ended {
                Some(crawl) => webhooks::tell(ports, &*client, &destinations, crawl).await,
                None => Ok(()),
            }
        };
        let offers = async {
            match &destinations.idealo {
                Some(connection) => {
                    idealo::deliver(self, &*client, shop, connection, deadline).await
                }
                None => Ok(()),
            }
        };
        // Neither waits for the other, and a fault in one does not break the other off.
        let (webhooks, offers) = tokio::join!(webhooks, offers);
        ports.unless_deleted(shop, webhooks.and(offers)).await
    }
}
