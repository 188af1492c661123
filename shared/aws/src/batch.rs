//! Runs one invocation's messages side by side, and fails each on its own.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use futures_util::future::join_all;
use jiff::Timestamp;
use stocktake_ports::{MAX_DELAY, MAX_RECEIVES, Result, codec};
use stocktake_records::{
    Ports,
    check::Probe,
    message::Message,
    stage::{self, Stage},
};
use tokio::task::JoinSet;

use crate::event::{Record, Reply};

/// The delivery from which a message is suspected of killing its function, and runs alone.
const ALONE_FROM: u32 = 3;
/// How long before Lambda's deadline a stage is asked to be done.
const STAGE_MARGIN: Duration = Duration::from_secs(15);
/// How long before Lambda's deadline a stage is stopped, so that the reply still gets out.
const REPLY_MARGIN: Duration = Duration::from_secs(5);

/// What a function can do with a message of its own queue, besides naming it in the reply.
#[async_trait]
pub trait Inbox: Send + Sync {
    /// Deletes the message now.
    async fn acknowledge(&self, record: &Record) -> Result<()>;

    /// Makes the message visible again after `delay` instead of the queue's long timeout.
    async fn retry_after(&self, record: &Record, delay: Duration) -> Result<()>;

    /// Sends a copy that remembers the deliveries before this one.
    async fn send_anew(&self, record: &Record, delay: Duration) -> Result<()>;

    /// Sends a copy to the dead-letter queue, with its last error.
    async fn give_up(&self, record: &Record, reason: &str) -> Result<()>;
}

/// A stage behind its queue.
pub struct Worker {
    /// The stage's home.
    pub ports: Ports,
    /// The stage.
    pub stage: Arc<dyn Stage>,
    /// Its queue.
    pub inbox: Arc<dyn Inbox>,
    /// The wait after a first failure. It doubles with each further one.
    pub first_retry: Duration,
}

/// What came of a batch.
#[derive(Debug, Default)]
pub struct Worked {
    /// For the trigger.
    pub reply: Reply,
    /// Messages whose job was done.
    pub done: usize,
    /// Messages whose job failed.
    pub failed: usize,
}

impl Worker {
    /// Works on a batch and returns before `deadline`, the end of the invocation.
    pub async fn work(&self, mut records: Vec<Record>, deadline: Timestamp) -> Worked {
        let mut worked = Worked::default();
        // Of several suspects, the one that SQS is closest to giving up goes first.
        records.sort_by_key(|it| std::cmp::Reverse((it.delivery() >= ALONE_FROM, it.receives())));
        if records.first().is_some_and(|record| record.delivery() >= ALONE_FROM) {
            self.hand_back(&records.split_off(1), &mut worked.reply).await;
        }
        let has_neighbours = records.len() > 1;
        let jobs = records.iter().map(|record| async move {
            match self.run(record, deadline).await {
                Ok(()) => {
                    // The reply would do, but it is lost if a neighbour kills the function.
                    if has_neighbours {
                        note(self.inbox.acknowledge(record).await);
                    }
                    None
                }
                Err(error) => Some((record, self.give_up_or_retry(record, &error).await)),
            }
        });
        for failure in join_all(jobs).await {
            worked.done += usize::from(failure.is_none());
            worked.failed += usize::from(failure.is_some());
            if let Some((record, Fate::Retried)) = failure {
                worked.reply.fail(record);
            }
        }
        worked
    }

    /// Returns a suspect's neighbours to the queue before it runs, at no cost to their deliveries.
    /// Other suspects get different delays, so that they do not meet again.
    async fn hand_back(&self, records: &[Record], reply: &mut Reply) {
        for (place, record) in (1..).zip(records) {
            let delay = if record.delivery() >= ALONE_FROM { place * 2 } else { 0 };
            if note(self.inbox.send_anew(record, Duration::from_secs(delay)).await) {
                note(self.inbox.acknowledge(record).await);
            } else {
                reply.fail(record);
            }
        }
    }

    async fn run(&self, record: &Record, deadline: Timestamp) -> Result<(), String> {
        if let Some(probe) = Probe::read(&record.body) {
            let postpone = self.inbox.retry_after(record, MAX_DELAY);
            let pass_on = |reason: String| async move { self.inbox.give_up(record, &reason).await };
            probe.answer_and_pass_on(&self.ports, &*self.stage, postpone, pass_on).await;
            return Ok(());
        }
        let (ports, stage, body) = (self.ports.clone(), self.stage.clone(), record.body.clone());
        let left = ports.clock.until(deadline);
        let asked = ports.clock.after(left.saturating_sub(STAGE_MARGIN));
        // A task of its own, so that a stage that blocks its thread can still be timed out.
        let mut task = JoinSet::new();
        task.spawn(async move {
            stage::contained(stage::dispatch(&ports, &*stage, &body, asked)).await
        });
        match tokio::time::timeout(left.saturating_sub(REPLY_MARGIN), task.join_next()).await {
            Ok(Some(Ok(outcome))) => outcome,
            _ => Err("the job was not done within the function's time limit".to_owned()),
        }
    }

    async fn give_up_or_retry(&self, record: &Record, error: &str) -> Fate {
        let message = codec::decode::<Message>(record.body.as_bytes()).ok();
        let delivery = record.delivery();
        tracing::warn!(
            shop = message.as_ref().map(|message| message.shop.0.as_str()),
            crawl = message.as_ref().and_then(|it| it.job.crawl()).map(|crawl| crawl.0.as_str()),
            delivery,
            error,
            "a job failed"
        );
        // SQS would move the message too, but later and without its reason.
        if delivery >= MAX_RECEIVES && note(self.inbox.give_up(record, error).await) {
            return Fate::GivenUp;
        }
        let delay = self.first_retry * 2u32.pow(delivery.clamp(1, MAX_RECEIVES) - 1);
        note(self.inbox.retry_after(record, delay).await);
        Fate::Retried
    }
}

/// What became of a message whose job failed.
enum Fate {
    Retried,
    GivenUp,
}

/// Whether a call to the inbox worked. If not, the queue's own timeout and redrive take over.
fn note(outcome: Result<()>) -> bool {
    outcome.inspect_err(|error| tracing::warn!(%error, "a call to the queue failed")).is_ok()
}
