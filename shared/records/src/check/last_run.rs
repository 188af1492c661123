//! What functions note without being asked, for a check to find: the schedule stage's last run,
//! and the reason why a function could not start.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Error, Key, Query, Result, clock, codec::versioned};

use super::{
    Check, Finding, PARTITION, State,
    answer::{Answer, Source},
    grants::Grants,
    trials,
};
use crate::{Ports, crawl::RETENTION, store::Record};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct LastRun {
    function: String,
    pub(super) at: Timestamp,
    /// Why the function could not start.
    pub(super) fault: Option<String>,
}

versioned!(LastRun as last_run, format 1);

impl Record for LastRun {
    fn key(&self) -> Key {
        Self::key_of(&self.function)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.at, RETENTION))
    }
}

impl LastRun {
    pub(super) fn key_of(function: &str) -> Key {
        Key::new("last-runs", function)
    }

    async fn note(ports: &Ports, function: &str, fault: Option<String>) -> Result<()> {
        ports.save(&Self { function: function.to_owned(), at: ports.clock.now(), fault }).await
    }
}

/// Notes why a function cannot start. To a check, it would otherwise look like one without a
/// trigger.
pub async fn note_failed_start(ports: &Ports, function: &str, reason: String) -> Result<()> {
    LastRun::note(ports, function, Some(reason)).await
}

/// Notes that the schedule stage has run, and answers the open checks for it. `fault` is what made
/// this run fail. A failure here is only logged, since no schedule depends on it.
pub async fn note_tick(ports: &Ports, fault: Option<&Error>) {
    let grants = Grants::SCHEDULE;
    let mut run = Finding::ok(grants.function, "last run");
    if let Some(fault) = fault {
        let advice = "Read the schedule function's log. No scheduled crawl starts until it works.";
        run = run.but(State::Failed, fault.to_string(), advice);
    }
    let note = async {
        LastRun::note(ports, grants.function, None).await?;
        for check in ports.list::<Check>(&Query::new(PARTITION, "")).await? {
            let mut findings = vec![run.clone()];
            findings.extend(trials::run(ports, &grants, &check.id, None).await);
            let answer = Answer {
                expires_at: check.until(),
                check: check.id,
                source: Source::Schedule,
                findings,
                was_passed_on: false,
            };
            answer.give(ports).await;
        }
        Result::<()>::Ok(())
    };
    if let Err(error) = note.await {
        tracing::error!(%error, "the schedule stage could not note its run");
    }
}
