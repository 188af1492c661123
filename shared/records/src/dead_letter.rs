//! Messages that failed too often: their record, and what an operator can do with them.

use std::time::Duration;

use async_trait::async_trait;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use stocktake_ports::{
    Key, Query, QueueName, Result, clock,
    codec::{self, versioned},
};
use utoipa::ToSchema;

use crate::{
    Ports,
    crawl::RETENTION,
    ids::{CrawlId, ShopId},
    lifecycle,
    message::Message,
    store::Record,
};

const PARTITION: &str = "dead-letters";
/// Our own messages are far shorter, so only a foreign one is ever cut.
const MAX_BODY: usize = 64_000;
const MAX_REASON: usize = 2_000;

/// The stage behind the dead-letter queues.
#[async_trait]
pub trait DeadLetterStage: Send + Sync {
    /// Takes a message that failed too often in `queue`; `reason` is its last error.
    async fn run(&self, queue: QueueName, body: &str, reason: &str) -> Result<()>;
}

/// A message that failed too often. It is kept for 30 days.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct DeadLetter {
    /// Its id, which follows from its queue and body.
    pub id: String,
    /// The queue that it failed in.
    pub queue: QueueName,
    /// Its shop, unless the body is unreadable.
    pub shop: Option<ShopId>,
    /// The crawl that it was to move forward.
    pub crawl: Option<CrawlId>,
    /// Its last error.
    pub reason: String,
    /// The message itself.
    pub body: String,
    /// When it was given up.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
}

versioned!(DeadLetter as dead_letter, format 1);

impl Record for DeadLetter {
    fn key(&self) -> Key {
        Key::new(PARTITION, &self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.at, RETENTION))
    }
}

impl DeadLetter {
    /// The record of a message that is given up `at` this time.
    pub fn new(queue: QueueName, body: &str, reason: &str, at: Timestamp) -> Self {
        let cut = |text: &str, most| text[..text.floor_char_boundary(most)].to_owned();
        let message = read(body);
        Self {
            id: Self::id_of(queue, body),
            queue,
            crawl: message.as_ref().and_then(|message| message.job.crawl().cloned()),
            shop: message.map(|message| message.shop),
            reason: cut(reason, MAX_REASON),
            body: cut(body, MAX_BODY),
            at,
        }
    }

    /// The id that a message has as a dead letter. A message that dies twice is stored once.
    pub fn id_of(queue: QueueName, body: &str) -> String {
        hex::encode(&Sha256::new_with_prefix(queue.as_str()).chain_update(body).finalize()[..8])
    }

    /// The message, if this release can read it.
    pub fn message(&self) -> Option<Message> {
        read(&self.body)
    }
}

fn read(body: &str) -> Option<Message> {
    codec::decode(body.as_bytes()).ok()
}

/// The shop that a message's body names, if it is readable.
pub fn shop_of(body: &str) -> Option<ShopId> {
    read(body).map(|message| message.shop)
}

/// What came of a replay.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Replayed {
    /// The message is back in its queue, its crawl is running, and the dead letter is gone.
    Sent,
    /// Its crawl was cancelled, has published, or was followed by a newer one. The dead letter
    /// stays until it is discarded.
    Obsolete,
    /// There is no such dead letter.
    NotFound,
}

/// Up to `limit` dead letters in the order of their ids, from the one that follows `after`.
pub async fn list(ports: &Ports, after: Option<&str>, limit: usize) -> Result<Vec<DeadLetter>> {
    let after = after.map(str::to_owned);
    ports.list(&Query { after, limit, ..Query::new(PARTITION, "") }).await
}

/// Sends a dead letter to its stage again, and reopens the crawl that it ended.
pub async fn replay(ports: &Ports, id: &str) -> Result<Replayed> {
    let Some(letter) = ports.load::<DeadLetter>(&Key::new(PARTITION, id)).await? else {
        return Ok(Replayed::NotFound);
    };
    if let Some(crawl) = &letter.crawl
        && !lifecycle::reopen(ports, crawl).await?
    {
        return Ok(Replayed::Obsolete);
    }
    ports.queue.send(letter.queue, &letter.body, Duration::ZERO).await?;
    ports.table.delete(&letter.key()).await?;
    Ok(Replayed::Sent)
}

/// Deletes a dead letter. False if there is none with this id.
pub async fn discard(ports: &Ports, id: &str) -> Result<bool> {
    let Some(letter) = ports.load::<DeadLetter>(&Key::new(PARTITION, id)).await? else {
        return Ok(false);
    };
    ports.table.delete(&letter.key()).await?;
    Ok(true)
}
