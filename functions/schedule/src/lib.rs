//! The schedule stage: starts the crawls that are due, and revives those that fell silent.
//!
//! [`tick`] does this once and reports what it did as a [`Tick`]. [`keep_ticking`] repeats it in a
//! local process.

use std::{convert::Infallible, time::Duration};

use futures_util::{StreamExt, stream};
use stocktake_ports::Result;
use stocktake_records::{
    Ports, check,
    crawl::Crawl,
    lifecycle::{self, Submitted},
    schedule::{self, Due},
};

/// Longer than any function may run, so a crawl this quiet is not merely busy.
const SILENCE: Duration = Duration::from_mins(20);
/// How long the end of a crawl may take to be recorded in full.
const ENDING: Duration = Duration::from_mins(1);
const SIDE_BY_SIDE: usize = 16;
const LOCAL_TICK: Duration = Duration::from_secs(15);

/// What one tick did.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tick {
    /// Crawls that it started.
    pub started: usize,
    /// Silent crawls whose message it sent again.
    pub revived: usize,
    /// Shops and crawls that it failed on. The next tick tries them again.
    pub failed: usize,
}

/// Starts what is due and revives what is silent. One shop's fault holds up no other.
pub async fn tick(ports: &Ports) -> Result<Tick> {
    let starts = schedule::due(ports).await?.into_iter().map(|due| async move {
        start(ports, &due).await.inspect_err(|error| {
            tracing::error!(shop = due.shop.0, %error, "a scheduled crawl could not start");
        })
    });
    let (started, not_started) = count(starts).await;

    let mut silent = lifecycle::running(ports).await?;
    silent.retain(|crawl| is_silent(ports, crawl));
    let revivals = silent.into_iter().map(|crawl| async move {
        tracing::warn!(shop = crawl.shop.0, crawl = crawl.id.0, "reviving a silent crawl");
        lifecycle::revive(ports, &crawl).await.map(|()| true).inspect_err(|error| {
            tracing::error!(shop = crawl.shop.0, crawl = crawl.id.0, %error, "it stays silent");
        })
    });
    let (revived, not_revived) = count(revivals).await;
    Ok(Tick { started, revived, failed: not_started + not_revived })
}

/// Does a [`tick`], and notes for the operator's check that it was done.
pub async fn noted_tick(ports: &Ports) -> Result<Tick> {
    let outcome = tick(ports).await;
    check::note_tick(ports, outcome.as_ref().err()).await;
    outcome
}

/// Ticks for ever. This is for the local process; on AWS, EventBridge Scheduler starts each tick.
pub async fn keep_ticking(ports: Ports) -> Infallible {
    loop {
        if let Err(error) = noted_tick(&ports).await {
            tracing::error!(%error, "the schedules could not be read");
        }
        tokio::time::sleep(LOCAL_TICK).await;
    }
}

/// Runs jobs side by side, and counts those that did something and those that failed.
async fn count(jobs: impl Iterator<Item = impl Future<Output = Result<bool>>>) -> (usize, usize) {
    let outcomes: Vec<_> = stream::iter(jobs).buffer_unordered(SIDE_BY_SIDE).collect().await;
    let done = outcomes.iter().filter(|outcome| matches!(outcome, Ok(true))).count();
    (done, outcomes.iter().filter(|outcome| outcome.is_err()).count())
}

/// Whether a crawl was started. A shop that is still being crawled skips this start.
async fn start(ports: &Ports, due: &Due) -> Result<bool> {
    let Some(schedule) = due.schedule(ports).await? else {
        return Ok(false);
    };
    let Some(shop) = ports.shop(&due.shop).await? else {
        schedule::remove(ports, &due.shop).await?;
        return Ok(false);
    };
    let settings = ports.limits(&shop.tenant).await?.bound(&shop.settings.crawl);
    let submitted = lifecycle::submit(ports, &shop.id, settings, false).await?;
    due.advance(ports, &schedule).await?;
    if let Submitted::Started(crawl) = &submitted {
        tracing::info!(shop = shop.id.0, crawl = crawl.id.0, "started a scheduled crawl");
    }
    Ok(matches!(submitted, Submitted::Started(_)))
}

fn is_silent(ports: &Ports, crawl: &Crawl) -> bool {
    let expected = crawl.progress.waiting_until.unwrap_or_default().max(crawl.updated_at);
    ports.clock.since(expected) > if crawl.is_running() { SILENCE } else { ENDING }
}
