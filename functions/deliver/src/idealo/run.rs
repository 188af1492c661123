//! One worker's share of a delivery: batches of calls, with a checkpoint before each.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use futures_util::{StreamExt, stream};
use jiff::Timestamp;
use stocktake_catalog::Advice;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_ports::{Condition, Error, Result, Revision};
use stocktake_records::{
    Ports,
    delivery::{self, IdealoConnection, IdealoDelivery, IdealoState, Refusals},
    ids,
    publication::Publication,
    shop::Shop,
};

use super::{
    client::{Client, Halt, OfferOutcome},
    delivered::{DeliveredOffers, Known},
    difference::{Difference, Step},
};

const CALLS_AT_ONCE: usize = 8;
/// The fewest calls between checkpoints, and so about the most that a crash repeats.
const BATCH: usize = 100;
/// A checkpoint writes all of [`DeliveredOffers`], so a large catalog gets larger batches.
const OFFERS_PER_CALL_IN_BATCH: usize = 100;
/// After this many offers in a row fail, it is idealo that is down.
const MAX_UNSURE_IN_A_ROW: usize = CALLS_AT_ONCE;
/// The waits after failures double from a minute, so this many span 17 hours.
const MAX_FAILURES: u32 = 10;
const PLANNED_SHOWN: usize = 20;

/// A delivery whose lease is held.
pub(super) struct Run<'a> {
    ports: &'a Ports,
    connection: &'a IdealoConnection,
    record: IdealoDelivery,
    revision: Revision,
    delivered: DeliveredOffers,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        ports: &'a Ports,
        connection: &'a IdealoConnection,
        record: IdealoDelivery,
        revision: Revision,
    ) -> Self {
        Self { ports, connection, record, revision, delivered: DeliveredOffers::default() }
    }

    /// Makes calls until none is left or something halts them, and says when to go on.
    pub(super) async fn deliver(
        mut self,
        client: &Client<'_>,
        publication: &Publication,
        retry_refused: bool,
    ) -> Result<Option<Timestamp>> {
        let halt = self.push(client, publication, retry_refused).await;
        self.record.lease = None;
        let next = match halt {
            Ok(halt) => self.conclude(halt),
            Err(error) => {
                // The message will be delivered again, and should not have to wait for the lease.
                self.commit().await.ok();
                return Err(error);
            }
        };
        let status = &self.record.status;
        tracing::info!(state = ?status.state, sent = status.sent, removed = status.removed, "delivered to idealo");
        self.checkpoint().await?;
        Ok(next)
    }

    async fn push(
        &mut self,
        client: &Client<'_>,
        publication: &Publication,
        retry_refused: bool,
    ) -> Result<Option<Halt>> {
        self.load_delivered().await?;
        // Without terms no offer is in idealo's feed, which must not be taken for "remove them
        // all".
        let Some(terms) = publication.idealo_terms() else {
            let failure = Failure::new(
                FailureKind::Parse,
                "The delivery time and costs that idealo asks for are not set.",
            );
            return Ok(Some(Halt::Failed(failure.mended_by(Advice::AddIdealoTerms))));
        };
        if !self.connection.dry_run {
            match client.account().await {
                Ok(account) if self.delivered.account == Some(account) => {}
                Ok(account) => {
                    self.delivered =
                        DeliveredOffers { account: Some(account), ..DeliveredOffers::default() }
                }
                Err(halt) => return Ok(Some(halt)),
            }
        }
        if retry_refused && !self.connection.dry_run {
            self.delivered.forget_refusals();
        }
        let mut difference =
            Difference::of(self.ports, publication, terms, &mut self.delivered).await?;
        if self.connection.dry_run {
            self.describe(&difference);
            return Ok(None);
        }
        self.record.status.pending = difference.len() as u64;
        let batch =
            BATCH.max((self.delivered.offers.len() + difference.len()) / OFFERS_PER_CALL_IN_BATCH);
        let mut unsure = None;
        loop {
            let steps = difference.take(batch).await?;
            if steps.is_empty() {
                return Ok(unsure.map(Halt::Failed));
            }
            if delivery::destinations(self.ports, &self.record.shop).await?.idealo.as_ref()
                != Some(self.connection)
            {
                let failure = Failure::new(
                    FailureKind::Network,
                    "The connection was changed or removed during the delivery.",
                );
                return Ok(Some(Halt::Failed(Failure {
                    retryable: false,
                    ..failure.advising("Connect again to deliver the rest.")
                })));
            }
            self.delivered
                .offers
                .extend(steps.iter().map(|step| (step.sku.as_str().to_owned(), Known::Unsure)));
            self.checkpoint().await?;
            if let Some(halt) = self.call(client, steps, &mut unsure).await {
                return Ok(Some(halt));
            }
        }
    }

    /// Makes a batch's calls. After a halt it starts no more, but awaits those under way.
    async fn call(
        &mut self,
        client: &Client<'_>,
        steps: Vec<Step>,
        unsure: &mut Option<Failure>,
    ) -> Option<Halt> {
        let halted = AtomicBool::new(false);
        let calls =
            stream::iter(steps).take_while(|_| std::future::ready(!halted.load(Ordering::Relaxed)));
        let mut answers = calls
            .map(|step| async move {
                let answer =
                    client.send(&step.sku, step.body.as_ref().map(|(body, _)| &**body)).await;
                (step.sku.as_str().to_owned(), step.body.map(|(_, hash)| hash), answer)
            })
            .buffer_unordered(CALLS_AT_ONCE);
        let (mut halt, mut in_a_row) = (None, 0);
        while let Some((id, hash, answer)) = answers.next().await {
            let status = &mut self.record.status;
            match (answer, hash) {
                (Ok(OfferOutcome::Done), Some(hash)) => {
                    status.sent += 1;
                    self.delivered.offers.insert(id, Known::Has(hash));
                }
                (Ok(OfferOutcome::Done), None) => {
                    status.removed += 1;
                    self.delivered.offers.remove(&id);
                }
                (Ok(OfferOutcome::Refused(reason)), _) => {
                    self.delivered.offers.insert(id, Known::Refused(hash, reason));
                }
                (Ok(OfferOutcome::Unsure(failure)), _) if in_a_row + 1 < MAX_UNSURE_IN_A_ROW => {
                    (*unsure, in_a_row) = (Some(failure), in_a_row + 1);
                    continue;
                }
                (Ok(OfferOutcome::Unsure(failure)), _) => {
                    halt.get_or_insert(Halt::Failed(failure));
                    halted.store(true, Ordering::Relaxed);
                    continue;
                }
                (Err(reason), _) => {
                    halt = Some(reason);
                    halted.store(true, Ordering::Relaxed);
                    continue;
                }
            }
            (status.pending, in_a_row) = (status.pending - 1, 0);
        }
        halt
    }

    fn describe(&mut self, difference: &Difference<'_>) {
        let status = &mut self.record.status;
        (status.sent, status.removed) =
            (difference.changed.len() as u64, difference.removals.len() as u64);
        let removals =
            difference.removals.iter().rev().map(|sku| format!("DELETE {}", sku.as_str()));
        let changes = difference.changed.iter().map(|id| format!("PUT {id}"));
        status.planned = removals.chain(changes).take(PLANNED_SHOWN).collect();
    }

    /// Sets the status that the run ends with, and gives the time of the next.
    fn conclude(&mut self, halt: Option<Halt>) -> Option<Timestamp> {
        let (clock, record) = (self.ports.clock, &mut self.record);
        let status = &mut record.status;
        (status.state, status.retry_at, status.failure) = match halt {
            None if self.connection.dry_run => (IdealoState::DryRun, None, None),
            None => (IdealoState::Delivered, None, None),
            Some(Halt::OutOfTime) => return Some(clock.now()),
            Some(Halt::Wait(until)) => {
                let failure = Failure::new(FailureKind::RateLimit, "idealo asked for a wait.");
                (
                    IdealoState::Waiting,
                    Some(until),
                    Some(failure.advising("Nothing: the delivery goes on after it.")),
                )
            }
            Some(Halt::Failed(failure)) if failure.retryable && record.failures < MAX_FAILURES => {
                let wait = Duration::from_mins(1 << record.failures);
                record.failures += 1;
                (IdealoState::Waiting, Some(clock.after(wait)), Some(failure))
            }
            Some(Halt::Failed(failure)) if failure.retryable => (
                IdealoState::Failed,
                None,
                Some(failure.advising("Crawl again once idealo answers.")),
            ),
            Some(Halt::Failed(failure)) => (IdealoState::Failed, None, Some(failure)),
        };
        status.retry_at
    }

    fn delivered_prefix(&self) -> String {
        Shop::blob_prefix(&self.record.shop) + "idealo/ledger-"
    }

    /// Reads the stored [`DeliveredOffers`], and deletes the copies that dead workers left.
    async fn load_delivered(&mut self) -> Result<()> {
        if let Some(key) = &self.record.ledger {
            self.delivered =
                self.ports.load_document(key).await?.ok_or_else(|| Error::Missing(key.clone()))?;
        }
        let blobs = self.ports.blobs.list(&self.delivered_prefix()).await?;
        // The commit proves that the lease was still ours when the list was made.
        self.commit().await?;
        for blob in blobs.iter().filter(|blob| Some(&blob.key) != self.record.ledger.as_ref()) {
            self.ports.blobs.delete(&blob.key).await?;
        }
        Ok(())
    }

    /// Stores the [`DeliveredOffers`] in a new blob, then points the record at it.
    async fn checkpoint(&mut self) -> Result<()> {
        let refusals = self.delivered.refusals();
        if !refusals.0.is_empty() || self.record.status.refused > 0 {
            self.ports.save_document(&Refusals::key(&self.record.shop), &refusals).await?;
        }
        self.record.status.refused = refusals.0.len() as u64;
        let key = self.delivered_prefix() + &ids::token(8);
        self.ports.save_document(&key, &self.delivered).await?;
        let previous = self.record.ledger.replace(key);
        self.commit().await?;
        match previous {
            Some(key) => self.ports.blobs.delete(&key).await,
            None => Ok(()),
        }
    }

    async fn commit(&mut self) -> Result<()> {
        self.record.status.at = self.ports.clock.now();
        let written =
            self.ports.put_if(&self.record, Condition::Unchanged(self.revision.clone())).await?;
        self.revision = written
            .ok_or_else(|| Error::Contended(format!("the delivery of {}", self.record.shop)))?;
        Ok(())
    }
}
