//! What a function stores in reply to a check.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Query, QueueName, Result, codec::versioned};

use super::{Finding, partition_of, sample_feed_key};
use crate::{Ports, store::Record};

const PREFIX: &str = "answer#";

/// Who answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Source {
    Schedule,
    Stage(QueueName),
    /// The dead-letter function, for the probe that came through this stage's dead-letter queue.
    DeadLetter(QueueName),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Answer {
    pub(super) check: String,
    pub(super) source: Source,
    pub(super) findings: Vec<Finding>,
    /// Whether the stage passed its probe on to its dead-letter queue.
    pub(super) was_passed_on: bool,
    pub(super) expires_at: Timestamp,
}

versioned!(Answer as check_answer, format 1);

impl Record for Answer {
    fn key(&self) -> Key {
        Key::new(partition_of(&self.check), format!("{PREFIX}{:?}", self.source))
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

impl Answer {
    pub(super) async fn all(ports: &Ports, check: &str) -> Result<Vec<Self>> {
        ports.list(&Query::new(partition_of(check), PREFIX)).await
    }

    /// Stores it, and takes it back if its check was removed meanwhile. A failure is only logged:
    /// the check reports the silence, and a probe must not become a dead letter.
    pub(super) async fn give(&self, ports: &Ports) {
        let store = async {
            ports.save(self).await?;
            if super::load(ports, &self.check).await?.is_none() {
                ports.table.delete(&self.key()).await?;
                if self.source == Source::Stage(QueueName::Publish) {
                    ports.blobs.delete(&sample_feed_key(&self.check)).await?;
                }
            }
            Result::<()>::Ok(())
        };
        if let Err(error) = store.await {
            tracing::error!(%error, "the answer to a check could not be stored");
        }
    }
}
