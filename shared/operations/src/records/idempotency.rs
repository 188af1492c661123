//! Remembers for a day which crawl an `Idempotency-Key` led to.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Condition, Key, codec::versioned};
use stocktake_records::{Ports, ids::CrawlId, store::Record, tenant::Tenant};

use super::secret;
use crate::problem::{Problem, Result};

const LIFE: Duration = Duration::from_hours(24);

/// A submission, known by hashes of its key and of what it asked for.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Submission {
    tenant: String,
    key: String,
    request: String,
}

#[derive(Serialize, Deserialize)]
struct AnsweredSubmission {
    submission: Submission,
    crawl: CrawlId,
    expires_at: Timestamp,
}

versioned!(AnsweredSubmission as answered_submission, format 1);

impl Record for AnsweredSubmission {
    fn key(&self) -> Key {
        self.submission.place()
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

impl Submission {
    pub(crate) fn new(tenant: &str, key: &str, request: &str) -> Self {
        Self { tenant: tenant.to_owned(), key: secret::hash(key), request: secret::hash(request) }
    }

    fn place(&self) -> Key {
        Key::new(Tenant::partition(&self.tenant), format!("idempotency#{}", self.key))
    }

    /// The crawl that this submission led to before.
    pub(crate) async fn earlier(&self, ports: &Ports) -> Result<Option<CrawlId>> {
        match ports.load::<AnsweredSubmission>(&self.place()).await? {
            Some(earlier) if earlier.submission.request != self.request => {
                Err(Problem::invalid("This Idempotency-Key was used for another request."))
            }
            earlier => Ok(earlier.map(|earlier| earlier.crawl)),
        }
    }

    /// Stores the crawl that this submission led to. Two concurrent submissions need no lock: a
    /// shop has one crawl at a time, so both got the same crawl.
    pub(crate) async fn remember(self, ports: &Ports, crawl: CrawlId) -> Result<()> {
        let answered =
            AnsweredSubmission { submission: self, crawl, expires_at: ports.clock.after(LIFE) };
        ports.put_if(&answered, Condition::Absent).await?;
        Ok(())
    }
}
