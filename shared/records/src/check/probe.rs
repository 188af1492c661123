//! The message that asks a stage to try its grants.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{
    QueueName, Result, Upload,
    codec::{self, versioned},
    vault::Sealed,
};

use super::{
    Check, Finding, SAMPLE_FEED, State,
    answer::{Answer, Source},
    grants::Grants,
    sample_feed_key,
    trials::{self, TABLE, TABLE_GRANT},
};
use crate::{Ports, stage::Stage};

/// The reason with which a probe is passed on when its stage can store its own answer.
const NO_FAULT: &str = "a check";

/// A check's message to one stage. It travels in the same queues as the jobs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Probe {
    check: String,
    stage: QueueName,
    until: Timestamp,
    /// The check's id, sealed by the api function.
    sealed: Option<Sealed>,
}

versioned!(Probe as check_probe, format 1);

impl Probe {
    pub(super) fn new(check: &Check, stage: QueueName, sealed: Sealed) -> Self {
        Self { check: check.id.clone(), stage, until: check.until(), sealed: Some(sealed) }
    }

    /// One that its stage ignores. Sending it shows only that the sender may.
    pub(super) fn blank(stage: QueueName) -> Self {
        Self { check: String::new(), stage, until: Timestamp::UNIX_EPOCH, sealed: None }
    }

    /// The probe in a message's body, if it is one.
    pub fn read(body: &str) -> Option<Self> {
        codec::decode(body.as_bytes()).ok()
    }

    pub(super) async fn send(&self, ports: &Ports) -> Result<()> {
        ports.queue.send(self.stage, &codec::to_text(self)?, Duration::ZERO).await
    }

    /// Answers for a stage of the local process, whose queue has no grants or dead-letter queue.
    pub(crate) async fn answer(&self, ports: &Ports, stage: &dyn Stage) {
        if self.is_wanted(ports).await {
            let findings = self.try_stage(ports, stage).await;
            self.answer_of(Source::Stage(self.stage), findings).give(ports).await;
        }
    }

    /// Answers for a stage behind SQS. `postpone` changes this message's visibility, and `pass_on`
    /// sends it to the dead-letter queue with a reason. That tries the dead letters' way, and lets a
    /// stage that cannot write to the table say so.
    pub async fn answer_and_pass_on<Sent: Future<Output = Result<()>>>(
        &self,
        ports: &Ports,
        stage: &dyn Stage,
        postpone: impl Future<Output = Result<()>>,
        pass_on: impl FnOnce(String) -> Sent,
    ) {
        if !self.is_wanted(ports).await {
            return;
        }
        let mut findings = self.try_stage(ports, stage).await;
        let grant = "sqs:ChangeMessageVisibility on its queue";
        findings.push(self.finding("retries", grant, postpone.await));

        let fault = findings.iter().find(|it| it.part == TABLE && it.state == State::Failed);
        let sent = pass_on(fault.map_or(NO_FAULT, |fault| &fault.detail).to_owned()).await;
        let was_passed_on = sent.is_ok();
        if !was_passed_on {
            let grant = "sqs:SendMessage on its dead-letter queue";
            findings.push(self.finding("dead letters", grant, sent));
        }
        let answer = self.answer_of(Source::Stage(self.stage), findings);
        Answer { was_passed_on, ..answer }.give(ports).await;
    }

    /// Answers for the dead-letter function, to which a stage passed the probe on with `reason`.
    pub async fn answer_as_dead_letter(&self, ports: &Ports, reason: &str) {
        if !self.is_wanted(ports).await {
            return;
        }
        let mut findings = trials::run(ports, &Grants::DEAD_LETTER, &self.check, None).await;
        if reason != NO_FAULT {
            findings.push(Finding::ok(self.stage.as_str(), TABLE).refused(reason, TABLE_GRANT));
        }
        self.answer_of(Source::DeadLetter(self.stage), findings).give(ports).await;
    }

    /// A function that cannot read the table goes on, so that it can report that.
    async fn is_wanted(&self, ports: &Ports) -> bool {
        self.until > ports.clock.now() && !matches!(super::load(ports, &self.check).await, Ok(None))
    }

    async fn try_stage(&self, ports: &Ports, stage: &dyn Stage) -> Vec<Finding> {
        let grants = Grants::of(self.stage);
        let mut findings = trials::run(ports, &grants, &self.check, self.sealed.as_ref()).await;
        if self.stage == QueueName::Publish {
            let feed = Upload::Bytes(SAMPLE_FEED.into());
            let written = ports.blobs.put(&sample_feed_key(&self.check), feed).await;
            findings.push(self.finding("sample feed", "s3:PutObject on crawls/*", written));
        }
        findings.extend(stage.check_tools().await);
        findings
    }

    fn finding(&self, part: &str, grant: &str, outcome: Result<()>) -> Finding {
        let finding = Finding::ok(self.stage.as_str(), part);
        match outcome {
            Ok(()) => finding,
            Err(error) => finding.refused(&error.to_string(), grant),
        }
    }

    fn answer_of(&self, source: Source, findings: Vec<Finding>) -> Answer {
        let check = self.check.clone();
        Answer { check, source, findings, was_passed_on: false, expires_at: self.until }
    }
}
