//! What travels through the queues.

use std::num::NonZeroU32;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{
    MAX_DELAY, QueueName, Result,
    codec::{self, versioned},
};

use crate::{
    Ports,
    ids::{CrawlId, ShopId},
};

/// A job for a stage.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message {
    /// The shop concerned.
    pub shop: ShopId,
    /// What to do.
    #[serde(flatten)]
    pub job: Job,
    /// The earliest time for the job. A message that arrives before it is sent again, which allows
    /// delays longer than the queue's limit of 15 minutes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub not_before: Option<Timestamp>,
    /// How often discover was refused before it was postponed. It has no journal to count that in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusals: Option<NonZeroU32>,
}

versioned!(Message as message, format 1);

/// The jobs of all stages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "job", rename_all = "kebab-case")]
pub enum Job {
    /// Choose a source and write the first requests.
    Discover {
        /// The crawl.
        crawl: CrawlId,
    },
    /// Say whether and how a shop can be read.
    Diagnose {
        /// The diagnosis to fill in.
        diagnosis: String,
    },
    /// Try the shop's credentials and signature.
    TryConnection {
        /// The trial to fill in.
        trial: String,
    },
    /// Work on the crawl's host.
    Turn {
        /// The crawl.
        crawl: CrawlId,
        /// The turn's number, from 1.
        turn: u32,
        /// Whether the turn is taken in a browser.
        browser: bool,
    },
    /// Publish what a crawl has read.
    Publish {
        /// The crawl.
        crawl: CrawlId,
        /// The blob that holds the [`crate::harvest::Harvest`].
        harvest: String,
    },
    /// Publish the catalog again with the current edits, rules, settings and accepted holds.
    Republish,
    /// Push what changed since the last delivery and, if a crawl ended, tell the webhooks.
    Deliver {
        /// The crawl that ended.
        ended: Option<CrawlId>,
    },
    /// Go on with the audit of a feed.
    Audit {
        /// The audit.
        audit: String,
    },
}

impl Job {
    /// The queue that takes this job.
    pub fn queue(&self) -> QueueName {
        match self {
            Self::Discover { .. }
            | Self::Diagnose { .. }
            | Self::TryConnection { .. }
            | Self::Audit { .. } => QueueName::Discover,
            Self::Turn { browser: false, .. } => QueueName::Harvest,
            Self::Turn { browser: true, .. } => QueueName::Render,
            Self::Publish { .. } | Self::Republish => QueueName::Publish,
            Self::Deliver { .. } => QueueName::Deliver,
        }
    }

    /// The crawl that this job moves forward.
    pub fn crawl(&self) -> Option<&CrawlId> {
        match self {
            Self::Discover { crawl } | Self::Turn { crawl, .. } | Self::Publish { crawl, .. } => {
                Some(crawl)
            }
            Self::Diagnose { .. }
            | Self::TryConnection { .. }
            | Self::Audit { .. }
            | Self::Republish
            | Self::Deliver { .. } => None,
        }
    }
}

impl Message {
    /// A job to be done at once.
    pub fn new(shop: ShopId, job: Job) -> Self {
        Self { shop, job, not_before: None, refusals: None }
    }

    /// The same job, to be done no earlier than `time`.
    #[must_use]
    pub fn at(self, time: Timestamp) -> Self {
        Self { not_before: Some(time), ..self }
    }
}

impl Ports {
    /// Sends a message to its stage.
    pub async fn send(&self, message: &Message) -> Result<()> {
        let wait = message.not_before.map(|time| self.clock.until(time)).unwrap_or_default();
        self.queue.send(message.job.queue(), &codec::to_text(message)?, wait.min(MAX_DELAY)).await
    }
}
