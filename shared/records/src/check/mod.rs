//! The operator's check of an installation, in which every function tries what it needs.
//!
//! [`start`] stores a [`Check`] and sends a [`Probe`] through each stage's queue. The stage tries
//! its grants and stores its [`Finding`]s as an answer. The schedule stage has no queue, and answers
//! on its next run ([`note_tick`]). [`Check::findings`] puts the answers together and says what a
//! missing one means, and [`Check::remove`] deletes it all.

mod answer;
mod finding;
mod grants;
mod last_run;
mod probe;
mod summary;
mod trials;

use std::time::Duration;

pub use finding::{Finding, State};
use jiff::Timestamp;
pub use last_run::{note_failed_start, note_tick};
pub use probe::Probe;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, QueueName, Result, clock, codec::versioned};

use self::grants::Grants;
use crate::{Ports, ids, store::Record};

/// The feed that the publish stage writes for a check, so that a download can be tried.
pub const SAMPLE_FEED: &str = "id,title,price\n1,Check,1.00 EUR\n";

const PARTITION: &str = "checks";
/// After this, a check that nobody has removed expires, and its probes are ignored.
const LIFE: Duration = Duration::from_hours(1);

/// A check that has begun.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Check {
    /// Its id.
    pub id: String,
    started_at: Timestamp,
    /// What the api function found when it tried its own grants.
    own_findings: Vec<Finding>,
    /// The stages that no probe could be sent to.
    unreached: Vec<QueueName>,
}

versioned!(Check as check, format 1);

impl Record for Check {
    fn key(&self) -> Key {
        Key::new(PARTITION, &self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.until())
    }
}

/// How the start of a check went.
pub enum Started {
    /// The other functions have been asked.
    Running(Check),
    /// The check could not be stored. These findings about the api function say why.
    Failed(Vec<Finding>),
}

/// Tries the api function's grants, and asks all other functions to try theirs.
pub async fn start(ports: &Ports) -> Result<Started> {
    let id = ids::token(8);
    let sealed = ports.vault.seal(&id, &id)?;
    let own_findings = trials::run(ports, &Grants::API, &id, Some(&sealed)).await;
    let mut check = Check { id, started_at: ports.clock.now(), own_findings, unreached: vec![] };
    if let Err(error) = ports.save(&check).await {
        let is_explained = check.own_findings.iter().any(|it| it.state == State::Failed);
        return if is_explained { Ok(Started::Failed(check.own_findings)) } else { Err(error) };
    }
    for stage in QueueName::ALL {
        if let Err(error) = Probe::new(&check, stage, sealed.clone()).send(ports).await {
            tracing::warn!(%error, stage = stage.as_str(), "a check could not reach a stage");
            check.unreached.push(stage);
        }
    }
    if !check.unreached.is_empty() {
        ports.save(&check).await?;
    }
    Ok(Started::Running(check))
}

/// The check with this id, unless it was removed or has expired.
pub async fn load(ports: &Ports, id: &str) -> Result<Option<Check>> {
    ports.load(&Key::new(PARTITION, id)).await
}

impl Check {
    /// The blob that holds [`SAMPLE_FEED`] once the publish stage has answered.
    pub fn sample_feed_key(&self) -> String {
        sample_feed_key(&self.id)
    }

    /// Deletes the check and all that was stored for it. Its own record goes first, so that a
    /// function that answers later sees that it must delete its answer itself.
    pub async fn remove(&self, ports: &Ports) -> Result<()> {
        ports.table.delete(&self.key()).await?;
        ports.delete_partition(&partition_of(&self.id)).await?;
        for folder in ["crawls", "shops"] {
            ports.delete_blobs(&blob_prefix(folder, &self.id)).await?;
        }
        Ok(())
    }

    fn until(&self) -> Timestamp {
        clock::later(self.started_at, LIFE)
    }
}

/// The table partition of a check's answers and trial items.
fn partition_of(check: &str) -> String {
    format!("check#{check}")
}

/// What the keys of a check's blobs in one of the bucket's two folders start with.
fn blob_prefix(folder: &str, check: &str) -> String {
    format!("{folder}/check-{check}-")
}

fn sample_feed_key(check: &str) -> String {
    blob_prefix("crawls", check) + "sample/feed.csv"
}
