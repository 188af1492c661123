//! The loop of one turn: starts requests, absorbs their results, and writes checkpoints.

mod finishing;
mod starting;

use std::{sync::Arc, time::Duration};

use jiff::Timestamp;
pub(super) use starting::read_robots;
use stocktake_ports::{
    Result,
    clock::{self, Clock},
};
use stocktake_records::{journal::Lane, message::Message};
use tokio::task::JoinSet;
use url::Url;

use super::{
    Sources, closing,
    room::{Claim, Growth},
};
use crate::{
    batch::BatchWriter,
    job::CrawlJob,
    journal::Journal,
    leased_host::{LeasedHost, WRAP_UP},
    permission::Permission,
    request::Request,
    retry::Setback,
    state::CrawlState,
};

const TURN: Duration = Duration::from_mins(2);
const CHECKPOINT_TIME: Duration = Duration::from_secs(10);
const CHECKPOINT_PAGES: usize = 200;
const CHECKPOINT_BYTES: usize = 2_000_000;
/// How often a local run shows its progress, where that write costs nothing.
const LOCAL_PROGRESS: Duration = Duration::from_secs(1);

/// The response to a request for robots.txt.
pub(super) enum RobotsResponse {
    Read(Permission),
    Redirected(Url),
}

/// The result of a request that succeeded.
enum Visited<R> {
    /// What the sources parsed.
    Source(R),
    Robots(RobotsResponse),
}

/// A task of the turn that has ended.
#[expect(clippy::large_enum_variant, reason = "nearly every task is a request")]
enum Completed<R> {
    Request(Request, Result<Visited<R>, Setback>),
    /// A request for the start page that only tested whether the host has recovered.
    Probe(Result<(), Setback>),
}

/// One turn in progress.
pub(super) struct Work<'a, S: Sources> {
    job: &'a Arc<CrawlJob>,
    sources: Arc<S>,
    leased_host: &'a Arc<LeasedHost>,
    lane: &'a Lane,
    turn: u32,
    journal: Journal,
    state: CrawlState,
    clock: Clock,
    running: JoinSet<Completed<S::Reading>>,
    /// Set once no further request begins, to the earliest time of the next turn.
    resume_at: Option<Timestamp>,
    /// Whether the sources were asked with nothing pending, and had nothing to add.
    is_exhausted: bool,
    saved_at: Timestamp,
    shown_at: Timestamp,
}

impl<'a, S: Sources> Work<'a, S> {
    pub(super) fn new(
        job: &'a Arc<CrawlJob>,
        sources: Arc<S>,
        leased_host: &'a Arc<LeasedHost>,
        lane: &'a Lane,
        turn: u32,
        journal: Journal,
        state: CrawlState,
    ) -> Self {
        let clock = job.ports().clock;
        let now = clock.now();
        Self {
            job,
            sources,
            leased_host,
            lane,
            turn,
            journal,
            state,
            clock,
            running: JoinSet::new(),
            resume_at: None,
            is_exhausted: false,
            saved_at: now,
            shown_at: now,
        }
    }

    /// Works until the turn is over, and gives the message that follows; none if the crawl was
    /// cancelled.
    pub(super) async fn run(mut self, claim: &mut Claim<'_>) -> Result<Option<Message>> {
        // A request that begins must have its full time before the deadline.
        let time_left = self.clock.until(self.job.deadline).saturating_sub(WRAP_UP);
        let ends_at = self.clock.after(
            TURN.min(time_left.saturating_sub(self.leased_host.page_timeout()).max(time_left / 2)),
        );
        // Later than the end, so that a visit of several requests can finish.
        let abandon_at = self.clock.after(time_left);
        while self.clock.now() < abandon_at {
            if self.clock.now() >= ends_at {
                self.resume_at.get_or_insert(ends_at);
            }
            self.start_requests().await?;
            if self.running.is_empty() && !self.find_more().await? {
                break;
            }
            let tick = tokio::time::sleep(LOCAL_PROGRESS);
            tokio::select! {
                biased;
                Some(task) = self.running.join_next() => self.finish_request(task?).await?,
                () = tick, if !self.running.is_empty() => {}
                else => {}
            }
            if claim.grow_to(self.state.notes.pages + self.state.pending()) == Growth::EndTurn {
                self.resume_at.get_or_insert(self.clock.now());
            }
            if !self.checkpoint_if_due().await? {
                return Ok(None);
            }
        }
        self.running.shutdown().await;
        self.update_totals();
        let wait = self.wait_before_next_turn();
        closing::decide_ending(self.job, &mut self.state, self.turn, wait, self.is_exhausted);
        if self.state.notes.ending.is_some() {
            Journal::store_records(self.job, &mut self.state).await?;
            self.sources.finish(&mut self.state).await?;
        }
        closing::close(self.job, &mut self.journal, &mut self.state, self.turn, wait)
            .await
            .map(Some)
    }

    /// The time that the next turn must wait for, if any. A wait for this host does not delay a
    /// turn on another.
    fn wait_before_next_turn(&mut self) -> Option<Timestamp> {
        match self.resume_at {
            Some(time)
                if self.state.next_lane().is_some_and(|lane| lane.host == self.lane.host)
                    && time > self.clock.now() =>
            {
                Some(time)
            }
            _ => None,
        }
    }

    fn is_closing(&self) -> bool {
        self.resume_at.is_some() || self.state.notes.ending.is_some()
    }

    /// With nothing under way: waits for a retry or asks the sources. False if the turn is over.
    async fn find_more(&mut self) -> Result<bool> {
        if self.is_closing() {
            return Ok(false);
        }
        if let Some(due) = self.state.requests.next_due() {
            tokio::time::sleep(self.clock.until(due)).await;
            return Ok(true);
        }
        if self.state.next_lane().is_none() {
            self.sources.when_idle(&mut self.state).await?;
            self.is_exhausted = self.state.next_lane().is_none();
            self.checkpoint_if_due().await?;
        }
        // The frontier's pages can be fetched in either lane of their host.
        let stays = self.state.next_lane().is_some_and(|lane| {
            lane == *self.lane || (!self.state.has_requests() && lane.host == self.lane.host)
        });
        Ok(stays && self.state.notes.ending.is_none())
    }

    /// Adds the time and requests since the last call to the state, and copies the cookies to it.
    fn update_totals(&mut self) {
        let now = self.clock.now();
        self.state.notes.spent += clock::between(std::mem::replace(&mut self.saved_at, now), now);
        self.state.notes.tally.requests += self.leased_host.take_request_count();
        self.state.cookies = self.leased_host.client().cookies();
    }

    /// Writes a step and shows progress when either is due. False if someone else has ended the
    /// crawl.
    async fn checkpoint_if_due(&mut self) -> Result<bool> {
        let unsaved = &self.state.unsaved;
        let is_due = unsaved.wants_interim
            || unsaved.records.as_ref().map_or(0, BatchWriter::records) >= CHECKPOINT_PAGES
            || unsaved.events.len() >= CHECKPOINT_BYTES
            || self.clock.since(self.saved_at) >= CHECKPOINT_TIME;
        if is_due {
            self.update_totals();
            if !self.leased_host.keep_lease().await? {
                self.resume_at.get_or_insert(self.saved_at);
            }
            self.journal.append(self.job, &mut self.state, self.turn, self.lane, None).await?;
        }
        if std::mem::take(&mut self.state.unsaved.wants_interim) {
            let interim = closing::hand_to_publish(self.job, &mut self.state).await?;
            self.job.ports().send(&interim).await?;
        }
        // The first seconds are the ones that a user watches.
        let is_watched = self.job.context.operator.runner.is_some()
            || self.clock.since(self.job.crawl.started_at) < CHECKPOINT_TIME;
        if is_due || (is_watched && self.clock.since(self.shown_at) >= LOCAL_PROGRESS) {
            self.shown_at = self.clock.now();
            return closing::show_progress(self.job, &self.state, self.turn, None).await;
        }
        Ok(true)
    }
}
