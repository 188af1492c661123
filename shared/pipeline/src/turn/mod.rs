//! A crawl is a chain of turns: each takes a host's lease, works for a while, and names the one
//! message that follows.

mod closing;
mod dry_run;
mod room;
mod work;

use std::{sync::Arc, time::Duration};

pub use crate::compat::in_turn::*;
use async_trait::async_trait;
pub use closing::wait_past_budget;
pub use dry_run::DryRun;
use jiff::Timestamp;
use room::Claim;
pub use room::Room;
use stocktake_ports::{Error, Result, random};
use stocktake_records::{
    journal::{Lane, Step},
    lifecycle,
    message::{Job, Message},
    operator::FetchContext,
};

use crate::{
    job::CrawlJob,
    journal::Journal,
    leased_host::LeasedHost,
    request::Request,
    retry::{Miss, Setback},
    state::CrawlState,
};

/// A turn without room comes again after one to two times this, so that large crawls scatter.
const WAIT_FOR_ROOM: Duration = Duration::from_secs(4);

/// What a turn needs of the sources: to make a request, and to turn its response into offers and
/// further requests. The turn adds pacing, robots.txt, retries, budgets and resuming.
#[async_trait]
pub trait Sources: Sized + Send + Sync + 'static {
    /// The tools that a stage keeps between turns, such as a browser.
    type Kit: Sync;
    /// The parsed response that [`Sources::visit`] hands to [`Sources::absorb`].
    type Reading: Send + 'static;

    /// Prepares for one attempt at a turn.
    async fn open(tools: &Self::Kit, job: &Arc<CrawlJob>, state: &CrawlState) -> Result<Self>;

    /// Last changes to a request before it is made, such as sending it to a browser.
    fn route(&self, request: &mut Request, state: &CrawlState);

    /// Fetches and parses. Several visits run at once.
    async fn visit(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
    ) -> Result<Self::Reading, Setback>;

    /// Settles or requeues a visited request, and queues what it led to. One runs at a time.
    async fn absorb(
        &self,
        request: Request,
        reading: Self::Reading,
        state: &mut CrawlState,
    ) -> Result<()>;

    /// Settles a request that failed for good, or that robots.txt forbids.
    async fn give_up(&self, request: Request, miss: Miss, state: &mut CrawlState) -> Result<()>;

    /// Called when nothing is pending. The crawl ends unless this queues more.
    async fn when_idle(&self, state: &mut CrawlState) -> Result<()>;

    /// Called when the crawl ends, with all its records stored.
    async fn finish(&self, state: &mut CrawlState) -> Result<()>;
}

/// The job for a crawl's discover message. `None` if discover has already run or the crawl has
/// ended.
pub async fn first(
    context: &FetchContext,
    message: &Message,
    deadline: Timestamp,
) -> Result<Option<Arc<CrawlJob>>> {
    let Some(job) = load_job(context, message, deadline).await? else { return Ok(None) };
    match Step::last(&context.ports, &job.crawl.id).await? {
        None => Ok(Some(job)),
        Some(last) => resend_successor(&job, &last, 0).await.map(|()| None),
    }
}

/// Writes discover's state as the journal's first step, and starts the chain.
pub async fn launch(job: &CrawlJob, mut state: CrawlState) -> Result<()> {
    let next = closing::close(job, &mut Journal::default(), &mut state, 0, None).await?;
    job.ports().send(&next).await
}

/// Sends a message again for later, at no cost to its crawl's budget.
pub async fn postpone(job: &CrawlJob, message: &Message, until: Timestamp) -> Result<()> {
    closing::note_wait(job, until).await?;
    job.ports().send(&message.clone().at(until)).await
}

/// Takes the turn that a message names, unless the chain has moved on.
pub async fn take<S: Sources>(
    context: &FetchContext,
    tools: &S::Kit,
    message: &Message,
    deadline: Timestamp,
) -> Result<()> {
    take_within::<S>(&Room::default(), context, tools, message, deadline).await
}

/// Does what [`take`] does if the crawl fits into `room`, and otherwise postpones the turn. That
/// sends a new message, so it uses up no delivery.
pub async fn take_within<S: Sources>(
    room: &Room,
    context: &FetchContext,
    tools: &S::Kit,
    message: &Message,
    deadline: Timestamp,
) -> Result<()> {
    let Job::Turn { turn, .. } = message.job else { return Err(Error::WrongQueue) };
    let Some(job) = load_job(context, message, deadline).await? else { return Ok(()) };
    let Some(mut last) = last_step_if_due(&job, turn).await? else { return Ok(()) };
    let Some(mut claim) = room.claim(job.crawl.progress.done + job.crawl.progress.pending) else {
        let wait = WAIT_FOR_ROOM.mul_f64(1.0 + random::fraction());
        return postpone(&job, message, context.ports.clock.after(wait)).await;
    };
    let client = job
        .client(last.open_cookies(job.ports()))
        .map_err(|failure| Error::port("make an HTTP client", failure))?;
    let lane = last.lane.clone();
    let leased_host = match LeasedHost::open(&job, &lane.host, client).await? {
        Ok(leased_host) => Arc::new(leased_host),
        Err(again) => return postpone(&job, message, again).await,
    };
    let mut reloads = 0;
    let next = loop {
        match attempt::<S>(&job, tools, &leased_host, &lane, turn, &last, &mut claim).await {
            // A worker whose lease ran out wrote one more step. Reload the journal and continue
            // after it.
            Err(Error::Contended(_))
                if reloads < 3 && leased_host.keep_lease().await.unwrap_or(false) =>
            {
                reloads += 1;
            }
            done => break done,
        }
        match last_step_if_due(&job, turn).await {
            Ok(Some(step)) => last = step,
            other => break other.map(|_| None),
        }
    };
    leased_host.close().await;
    match next? {
        Some(next) => context.ports.send(&next).await,
        None => Ok(()),
    }
}

async fn attempt<S: Sources>(
    job: &Arc<CrawlJob>,
    tools: &S::Kit,
    leased_host: &Arc<LeasedHost>,
    lane: &Lane,
    turn: u32,
    last: &Step,
    claim: &mut Claim<'_>,
) -> Result<Option<Message>> {
    let (mut journal, mut state) = Journal::replay(job.ports(), last).await?;
    state.cookies = leased_host.client().cookies();
    // Writing a step first makes the next write of any older attempt fail, which stops it.
    journal.append(job, &mut state, turn, lane, None).await?;
    let sources = Arc::new(S::open(tools, job, &state).await?);
    work::Work::new(job, sources, leased_host, lane, turn, journal, state).run(claim).await
}

async fn load_job(
    context: &FetchContext,
    message: &Message,
    deadline: Timestamp,
) -> Result<Option<Arc<CrawlJob>>> {
    let active =
        lifecycle::active(&context.ports, message.job.crawl().ok_or(Error::WrongQueue)?).await?;
    match active {
        Some((crawl, shop)) => {
            CrawlJob::with_storefront(context, crawl, shop, deadline).await.map(Some)
        }
        None => Ok(None),
    }
}

/// The journal's last step, if `turn` is the one to take.
async fn last_step_if_due(job: &CrawlJob, turn: u32) -> Result<Option<Step>> {
    let last = Step::last(job.ports(), &job.crawl.id)
        .await?
        .ok_or_else(|| Error::Missing("the crawl's journal".into()))?;
    let current = match &last.next {
        None => Some(last.turn),
        Some(Message { job: Job::Turn { turn, .. }, .. }) => Some(*turn),
        Some(_) => None,
    };
    if current == Some(turn) {
        return Ok(Some(last));
    }
    resend_successor(job, &last, turn).await.map(|()| None)
}

/// Sends the message that follows `turn` again, in case the worker died between closing the turn
/// and sending it. This happens only while the closing step is the journal's last. Once the next
/// turn has begun, a duplicate message sends nothing, so the chain never forks.
async fn resend_successor(job: &CrawlJob, last: &Step, turn: u32) -> Result<()> {
    match &last.next {
        Some(next) if last.turn == turn => job.ports().send(next).await,
        _ => Ok(()),
    }
}
