//! A crawl's request state as numbered steps, each written only if absent.
//!
//! Two workers can both read step N, but only one writes N + 1. The other's results were never
//! stored, so a repeated message or an expired lease can repeat fetches, and nothing more.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use stocktake_ports::{Condition, Error, Result, codec::versioned};
use stocktake_records::{
    Ports,
    crawl::RETENTION,
    journal::{Events, Lane, Snapshot, Step},
    message::Message,
};

use crate::{
    job::CrawlJob,
    state::{Batch, CrawlState, Event},
};

/// Events past this size go to a blob. That keeps a step far below the item limit and whole in one
/// write, and costs less than the table would.
const INLINE_BYTES: usize = 100_000;
/// A turn ends with a snapshot if the next one would otherwise replay this many steps or bytes.
const SNAPSHOT_STEPS: u64 = 40;
const SNAPSHOT_BYTES: usize = 2_000_000;
/// A snapshot in the middle of a turn helps only if the worker dies, so its threshold is higher.
/// This many bytes take about a quarter of a second to replay.
const MID_TURN_SNAPSHOT_BYTES: usize = 16_000_000;

#[derive(Serialize, Deserialize)]
struct SpilledEvents(Box<RawValue>);

versioned!(SpilledEvents as spilled_events, format 1);

/// Appends to a crawl's journal.
#[derive(Default)]
pub(crate) struct Journal {
    next_number: u64,
    snapshot: Option<Snapshot>,
    /// The size of the events since the snapshot.
    bytes_since_snapshot: usize,
}

impl Journal {
    /// Rebuilds the state as it is after `last`.
    pub(crate) async fn replay(ports: &Ports, last: &Step) -> Result<(Self, CrawlState)> {
        let mut journal = Self::default();
        let mut state = CrawlState::default();
        // A snapshot only saves time. If it is gone, replaying every step gives the same state.
        if let Some(snapshot) = &last.snapshot
            && let Some(saved) = ports.load_document(&snapshot.key).await?
        {
            state = saved;
            journal.next_number = snapshot.after + 1;
            journal.snapshot = Some(snapshot.clone());
        }
        while journal.next_number <= last.number {
            let limit = (last.number + 1 - journal.next_number).min(50).try_into().unwrap_or(1);
            let steps = Step::range(ports, &last.crawl, journal.next_number, limit).await?;
            if steps.first().is_none_or(|step| step.number != journal.next_number) {
                return Err(Error::Missing(format!("step {} of the journal", journal.next_number)));
            }
            for step in steps {
                let events = match step.events {
                    Events::Inline(events) => events,
                    Events::Blob(key) => {
                        ports
                            .load_document::<SpilledEvents>(&key)
                            .await?
                            .ok_or(Error::Missing(key))?
                            .0
                    }
                };
                serde_json::from_str::<Vec<Event>>(events.get())?
                    .into_iter()
                    .for_each(|event| state.apply(event));
                journal.bytes_since_snapshot += events.get().len();
                journal.next_number += 1;
            }
        }
        Ok((journal, state))
    }

    /// Stores the records filed since the last step, under a name that no other attempt uses.
    pub(crate) async fn store_records(job: &CrawlJob, state: &mut CrawlState) -> Result<()> {
        let Some(records) = state.unsaved.records.take() else { return Ok(()) };
        let batch = Batch {
            key: job.new_blob_key("batch"),
            revisits: std::mem::take(&mut state.unsaved.revisits),
        };
        records.store(job.ports(), &batch.key).await?;
        state.emit(Event::Stored(batch))
    }

    /// Writes all that is unsaved as the next step. [`Error::Contended`] if another attempt wrote
    /// that step; the state is then of no further use.
    pub(crate) async fn append(
        &mut self,
        job: &CrawlJob,
        state: &mut CrawlState,
        turn: u32,
        lane: &Lane,
        next: Option<Message>,
    ) -> Result<()> {
        let ports = job.ports();
        Self::store_records(job, state).await?;
        let events = self.take_events(job, state).await?;
        let outdated = if state.notes.ending.is_none() && self.wants_snapshot(next.is_some()) {
            let key = job.new_blob_key("snapshot");
            ports.save_document(&key, state).await?;
            self.bytes_since_snapshot = 0;
            self.snapshot.replace(Snapshot { key, after: self.next_number })
        } else {
            None
        };
        // Cookies may sign a visitor in, so they are sealed like any secret.
        let cookies =
            state.cookies.as_ref().map(|cookies| ports.vault.seal(&job.crawl.id.0, cookies));
        let step = Step {
            crawl: job.crawl.id.clone(),
            number: self.next_number,
            turn,
            lane: lane.clone(),
            next,
            events,
            cookies: cookies.transpose()?,
            snapshot: self.snapshot.clone(),
            expires_at: ports.clock.after(RETENTION),
        };
        if ports.put_if(&step, Condition::Absent).await?.is_none() {
            return Err(Error::Contended(format!("crawl {}", job.crawl.id)));
        }
        self.next_number += 1;
        if let Some(snapshot) = outdated
            && let Err(error) = ports.blobs.delete(&snapshot.key).await
        {
            tracing::debug!(%error, "an old snapshot is left to expire");
        }
        Ok(())
    }

    fn wants_snapshot(&self, closes_turn: bool) -> bool {
        let steps = self.next_number - self.snapshot.as_ref().map_or(0, |snapshot| snapshot.after);
        self.bytes_since_snapshot >= MID_TURN_SNAPSHOT_BYTES
            || (closes_turn
                && (steps >= SNAPSHOT_STEPS || self.bytes_since_snapshot >= SNAPSHOT_BYTES))
    }

    async fn take_events(&mut self, job: &CrawlJob, state: &mut CrawlState) -> Result<Events> {
        let mut json = std::mem::take(&mut state.unsaved.events);
        json.insert(0, b'[');
        serde_json::to_writer(&mut json, &Event::Noted(Box::new(state.notes.clone())))?;
        json.push(b']');
        self.bytes_since_snapshot += json.len();
        let events =
            RawValue::from_string(String::from_utf8(json).map_err(std::io::Error::other)?)?;
        if events.get().len() <= INLINE_BYTES {
            return Ok(Events::Inline(events));
        }
        let key = job.new_blob_key("step");
        job.ports().save_document(&key, &SpilledEvents(events)).await?;
        Ok(Events::Blob(key))
    }
}
