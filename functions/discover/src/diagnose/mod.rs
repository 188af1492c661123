//! Says whether and how a shop can be read, by making the first few requests of a real crawl.

mod findings;
mod trial;

use std::{sync::Arc, time::Duration};

use jiff::Timestamp;
use stocktake_pipeline::job::CrawlJob;
use stocktake_ports::Result;
use stocktake_records::{
    crawl::Crawl,
    diagnosis::{self, Findings},
    message::Message,
    operator::{FetchContext, Operator},
    shop::Shop,
};

use self::trial::Trial;
use crate::Discover;

/// A diagnosis is watched by someone, so it gives up sooner than a crawl.
const TIME: Duration = Duration::from_secs(100);
/// How long it waits for a host that another crawl is working on.
pub(crate) const QUEUEING: Duration = Duration::from_mins(3);

impl Discover {
    /// Diagnoses a shop, which need not be stored. If its host is busy with a crawl, and it was
    /// not `asked_at` long ago, says when to ask again instead.
    pub async fn diagnose(
        &self,
        shop: &Shop,
        asked_at: Timestamp,
        deadline: Timestamp,
    ) -> Result<Result<Findings, Timestamp>> {
        let clock = self.context.ports.clock;
        let job = self.watched_job(shop, deadline)?;
        let trial = Box::pin(Trial::run(&job, &self.tools)).await?;
        Ok(match trial.interrupted_until.filter(|_| trial.state.notes.tally.requests == 0) {
            Some(until) if clock.since(asked_at) + clock.until(until) < QUEUEING => Err(until),
            _ => Ok(findings::of(&job, &self.tools, trial)?),
        })
    }

    /// A job that someone waits for. The sources work for a crawl, and this one is never stored.
    pub(crate) fn watched_job(&self, shop: &Shop, deadline: Timestamp) -> Result<Arc<CrawlJob>> {
        let clock = self.context.ports.clock;
        let crawl = Crawl::new(shop, clock.now());
        let operator = Operator { is_attended: true, ..Operator::clone(&self.context.operator) };
        let context = FetchContext { operator: operator.into(), ..self.context.clone() };
        CrawlJob::new(&context, crawl, shop.clone(), deadline.min(clock.after(TIME)))
    }

    pub(crate) async fn answer(
        &self,
        message: &Message,
        id: &str,
        deadline: Timestamp,
    ) -> Result<()> {
        let ports = &self.context.ports;
        let asked = diagnosis::load(ports, id).await?;
        let Some(asked) = asked.filter(|asked| asked.findings.is_none()) else { return Ok(()) };
        match self.diagnose(&asked.shop, asked.started_at, deadline).await? {
            Ok(findings) => diagnosis::conclude(ports, id, findings).await,
            Err(until) => ports.send(&message.clone().at(until)).await,
        }
    }
}
