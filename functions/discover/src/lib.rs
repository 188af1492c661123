//! The discover stage: reads robots.txt and the start page, picks the best source, and writes a
//! crawl's first requests.
//!
//! [`Discover`] is the stage. It also makes diagnoses, which try a few requests of a crawl, trials
//! of credentials, and audits of feeds. None of these publishes anything.

mod audit;
mod choose;
mod connection;
mod diagnose;
mod feeds;
mod front;

use std::{num::NonZeroU32, sync::Arc, time::Duration};

use async_trait::async_trait;
use jiff::Timestamp;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_pipeline::{
    job::CrawlJob, retry::Setback, state::CrawlState, turn, visitor::Visitor,
};
use stocktake_ports::{Error, QueueName, Result};
use stocktake_records::{
    check::Finding,
    harvest::Ending,
    message::{Job, Message},
    operator::FetchContext,
    stage::Stage,
};
use stocktake_sources::{Tools, api, pages};

/// A postponed job starts over, so a request that it can do without may be refused again and again.
const MAX_REFUSALS: u32 = 24;

/// Fills the state with a plan and the first requests, and frees the host afterwards.
async fn plan(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
) -> Result<(), Setback> {
    let outcome = choose::plan(job, visitor, state).await;
    visitor.leave().await;
    visitor.brief(state)?;
    api::recognise_shopify(visitor, state).await?;
    if let Some(notice) = connection::signature_notice(job) {
        state.notes.remark_with_advice(notice);
    }
    outcome
}

/// The discover stage.
pub struct Discover {
    context: FetchContext,
    tools: Tools,
}

impl Discover {
    /// The stage, working with `context`.
    pub fn new(context: FetchContext) -> Self {
        Self { context, tools: Tools::default() }
    }

    /// The same stage with the operator's browser and model.
    #[must_use]
    pub fn with(self, tools: Tools) -> Self {
        Self { tools, ..self }
    }

    async fn discover(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        let Some(job) = turn::first(&self.context, message, deadline).await? else { return Ok(()) };
        let mut state = CrawlState::default();
        let mut refusals = message.refusals.map_or(0, NonZeroU32::get);
        let planned = async {
            let mut visitor = Visitor::new(&job)?.refused(refusals);
            let outcome = plan(&job, &mut visitor, &mut state).await;
            refusals = visitor.refusals();
            outcome
        };
        let outcome = match planned.await {
            Ok(()) => pages::consult_model(&job, &self.tools, &mut state).await,
            setback => setback,
        };
        let failure = match outcome {
            Ok(()) => None,
            Err(Setback::Fault(error)) => return Err(error),
            Err(Setback::Missed(miss)) => Some(miss.failure),
            Err(Setback::Later(_)) if refusals >= MAX_REFUSALS => Some(Failure::new(
                FailureKind::RateLimit,
                "The shop kept asking us to wait before any product could be read.",
            )),
            Err(Setback::Later(until)) => match turn::wait_past_budget(&job, Duration::ZERO, until)
            {
                None => {
                    let mut again = message.clone();
                    again.refusals = NonZeroU32::new(refusals);
                    return turn::postpone(&job, &again, until).await;
                }
                failure => failure,
            },
        };
        state.notes.ending = failure.map(Ending::Stopped);
        turn::launch(&job, state).await
    }
}

#[async_trait]
impl Stage for Discover {
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        match &message.job {
            Job::Discover { .. } => self.discover(message, deadline).await,
            Job::Diagnose { diagnosis } => self.answer(message, diagnosis, deadline).await,
            Job::TryConnection { trial } => self.answer_trial(message, trial, deadline).await,
            Job::Audit { audit } => self.go_on_auditing(message, audit, deadline).await,
            _ => Err(Error::WrongQueue),
        }
    }

    async fn check_tools(&self) -> Vec<Finding> {
        vec![self.tools.check_browser(QueueName::Discover).await]
    }
}
