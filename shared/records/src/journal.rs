//! The stored form of a step of a crawl's journal.
//!
//! The crawl engine writes and replays steps. They are defined here because reviving, replaying and
//! deleting a crawl need them too.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use stocktake_ports::{Key, Query, Result, codec::versioned, vault::Sealed};

use crate::{Ports, ids::CrawlId, message::Message, store::Record};

/// One step.
#[derive(Debug, Serialize, Deserialize)]
pub struct Step {
    /// Its crawl.
    pub crawl: CrawlId,
    /// Its place in the journal, from 0.
    pub number: u64,
    /// The turn that wrote it; discover's is 0.
    pub turn: u32,
    /// The lane of that turn or, in a closing step, of the next.
    pub lane: Lane,
    /// In a closing step, the one message that follows.
    pub next: Option<Message>,
    /// What happened since the step before.
    pub events: Events,
    /// The crawl's cookies. They are stored apart from the events, so that a turn can build its
    /// HTTP client before it replays the journal.
    pub cookies: Option<Sealed>,
    /// The latest snapshot, from which a replay can start.
    pub snapshot: Option<Snapshot>,
    /// When the table may delete it.
    pub expires_at: Timestamp,
}

/// Where a request is made. A turn works in one lane.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lane {
    /// The host whose lease is needed.
    pub host: String,
    /// Whether a browser is needed.
    pub browser: bool,
}

/// Where a step's events are.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Events {
    /// In the step, as a JSON list.
    Inline(Box<RawValue>),
    /// In this blob.
    Blob(String),
}

/// A blob that holds the crawl's state as it is after a step.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Snapshot {
    /// The blob.
    pub key: String,
    /// The step's number.
    pub after: u64,
}

versioned!(Step as journal_step, format 1);

impl Record for Step {
    fn key(&self) -> Key {
        Key::new(Self::partition(&self.crawl), sort_key(self.number))
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn sort_key(number: u64) -> String {
    format!("{number:010}")
}

impl Step {
    /// The table partition of a crawl's steps.
    pub(crate) fn partition(crawl: &CrawlId) -> String {
        format!("journal#{crawl}")
    }

    /// A crawl's latest step.
    pub async fn last(ports: &Ports, crawl: &CrawlId) -> Result<Option<Self>> {
        let query = Query { descending: true, limit: 1, ..Query::new(Self::partition(crawl), "") };
        Ok(ports.list(&query).await?.pop())
    }

    /// Up to `limit` of a crawl's steps, from the one with the number `first` on.
    pub async fn range(
        ports: &Ports,
        crawl: &CrawlId,
        first: u64,
        limit: usize,
    ) -> Result<Vec<Self>> {
        let after = first.checked_sub(1).map(sort_key);
        ports.list(&Query { after, limit, ..Query::new(Self::partition(crawl), "") }).await
    }

    /// The crawl's cookies as of this step.
    pub fn open_cookies(&self, ports: &Ports) -> Option<String> {
        ports.vault.open(&self.crawl.0, self.cookies.as_ref()?).ok()
    }
}
