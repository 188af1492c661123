//! Ends a turn: checks the budgets, and writes the step that names the next message.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_catalog::{Advice, Notice};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::SkipReason;
use stocktake_ports::Result;
use stocktake_records::{
    crawl::{Crawl, Phase},
    harvest::{Ending, Harvest},
    journal::Lane,
    message::{Job, Message},
};

use crate::{job::CrawlJob, journal::Journal, notes::Notes, state::CrawlState};

/// With Lambda's loop detection off, this is what ends a chain that has gone wrong.
const MAX_TURNS: u32 = 20_000;
/// A wait from this length on is shown to the user.
const LONG_WAIT: Duration = Duration::from_secs(15);

fn time_budget(job: &CrawlJob) -> Duration {
    Duration::from_hours(job.crawl.settings.max_hours.into())
}

/// The failure that ends a crawl if waiting `until` would exceed its time budget, of which it has
/// already used `spent`.
pub fn wait_past_budget(job: &CrawlJob, spent: Duration, until: Timestamp) -> Option<Failure> {
    let wait = job.ports().clock.until(until);
    if wait <= LONG_WAIT || spent + wait + LONG_WAIT <= time_budget(job) {
        return None;
    }
    let detail = format!(
        "The shop asked us to wait until {}, which is longer than this crawl may take.",
        until.strftime("%F %R UTC")
    );
    Some(Failure::new(FailureKind::RateLimit, detail))
}

/// Notes why the crawl ends after this turn, if it does.
pub(super) fn decide_ending(
    job: &CrawlJob,
    state: &mut CrawlState,
    turn: u32,
    wait: Option<Timestamp>,
    is_finished: bool,
) {
    let notes = &mut state.notes;
    let ending = match notes.ending.take() {
        Some(ending) => Some(ending),
        None if is_finished => Some(natural_ending(notes)),
        None => budget_ending(job, notes, turn, wait),
    };
    notes.ending = match ending {
        Some(Ending::Budget(reason) | Ending::Stopped(Failure { detail: reason, .. }))
            if notes.filling =>
        {
            notes.remark(format!("Filling in from the product pages, or checking their pictures, ended early. {reason}"));
            Some(Ending::Exhausted)
        }
        other => other,
    };
}

/// How a crawl ends that has nothing left to fetch.
fn natural_ending(notes: &Notes) -> Ending {
    match &notes.start_failure {
        Some(failure) if notes.offers == 0 => Ending::Stopped(failure.clone()),
        _ => Ending::Exhausted,
    }
}

/// How a crawl ends that has run out of time or turns, if it has.
fn budget_ending(
    job: &CrawlJob,
    notes: &mut Notes,
    turn: u32,
    wait: Option<Timestamp>,
) -> Option<Ending> {
    if let Some(failure) = wait.and_then(|until| wait_past_budget(job, notes.spent, until)) {
        Some(Ending::Stopped(failure))
    } else if notes.spent >= time_budget(job) {
        let hours = job.crawl.settings.max_hours;
        let text = format!("The crawl stopped at its limit of {hours} hours.");
        Some(Ending::Budget(notes.keep_advice(Notice::new(text, Advice::RaiseMaxHours))))
    } else if turn >= MAX_TURNS {
        Some(Ending::Budget(format!("The crawl stopped at its limit of {MAX_TURNS} turns.")))
    } else {
        None
    }
}

/// Writes a turn's closing step and gives the message to send.
pub(super) async fn close(
    job: &CrawlJob,
    journal: &mut Journal,
    state: &mut CrawlState,
    turn: u32,
    wait: Option<Timestamp>,
) -> Result<Message> {
    // With nothing pending, the next turn only asks the sources, which needs no host.
    let lane = state
        .next_lane()
        .unwrap_or_else(|| Lane { host: format!("#{}", job.shop.id), browser: false });
    let next = if state.notes.ending.is_some() {
        hand_to_publish(job, state).await?
    } else {
        state.notes.spent += wait.map(|until| job.ports().clock.until(until)).unwrap_or_default();
        let turn = Job::Turn { crawl: job.crawl.id.clone(), turn: turn + 1, browser: lane.browser };
        Message { not_before: wait, ..Message::new(job.shop.id.clone(), turn) }
    };
    journal.append(job, state, turn, &lane, Some(next.clone())).await?;
    show_progress(job, state, turn, next.not_before).await?;
    Ok(next)
}

/// Stores all that was read for the publish stage, and gives the message that names it.
pub(super) async fn hand_to_publish(job: &CrawlJob, state: &mut CrawlState) -> Result<Message> {
    Journal::store_records(job, state).await?;
    let mut notes = state.notes.clone();
    let ending = notes.ending.clone().unwrap_or(Ending::Exhausted);
    notes.tally.skipped = state.frontier().skipped(ending == Ending::Exhausted);
    if let Some(count) = notes.tally.skipped.get(&SkipReason::TooDeep) {
        let text = format!("{count} links lie deeper than allowed and were not followed.");
        notes.gap_with_advice(Notice::new(text, Advice::RaiseMaxDepth));
    }
    let harvest = Harvest {
        interim: notes.ending.is_none(),
        plan: state.plan().clone(),
        ending,
        batches: state.batches().iter().map(|batch| batch.key.clone()).collect(),
        list_complete: notes.list_complete,
        gaps: notes.gaps,
        remarks: notes.remarks,
        advice: notes.advice,
        tally: notes.tally,
    };
    let key = job.new_blob_key("harvest");
    job.ports().save_document(&key, &harvest).await?;
    Ok(Message::new(
        job.shop.id.clone(),
        Job::Publish { crawl: job.crawl.id.clone(), harvest: key },
    ))
}

/// Copies the counts to the crawl's record. False if the crawl was ended meanwhile.
pub(super) async fn show_progress(
    job: &CrawlJob,
    state: &CrawlState,
    turn: u32,
    wait: Option<Timestamp>,
) -> Result<bool> {
    let clock = job.ports().clock;
    let notes = &state.notes;
    let show = |crawl: &mut Crawl| {
        crawl.updated_at = clock.now();
        crawl.phase = if notes.ending.is_some() { Phase::Publishing } else { Phase::Harvesting };
        let progress = &mut crawl.progress;
        progress.done = notes.pages;
        progress.failed = notes.failed;
        progress.offers = notes.offers;
        progress.turns = turn;
        progress.pending = if notes.ending.is_some() { 0 } else { state.pending() };
        progress.waiting_until = wait.filter(|until| clock.until(*until) > LONG_WAIT);
        if progress.first_offers.len() < state.first_offers.len() {
            progress.first_offers.clone_from(&state.first_offers);
        }
        crawl.is_running()
    };
    Ok(job
        .ports()
        .update(&Crawl::key_of(&job.crawl.id), show)
        .await?
        .is_some_and(|crawl| crawl.is_running()))
}

/// Updates the record of a waiting crawl, so that it does not look stalled. The write is skipped
/// if the wait is short and the record was updated within the last minute.
pub(super) async fn note_wait(job: &CrawlJob, until: Timestamp) -> Result<()> {
    let clock = job.ports().clock;
    let is_long = clock.until(until) > LONG_WAIT;
    if is_long || clock.since(job.crawl.updated_at) > Duration::from_mins(1) {
        let note = |crawl: &mut Crawl| {
            crawl.updated_at = clock.now();
            crawl.progress.waiting_until = if is_long { Some(until) } else { None };
            crawl.is_running()
        };
        job.ports().update(&Crawl::key_of(&job.crawl.id), note).await?;
    }
    Ok(())
}
