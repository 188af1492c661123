//! The health of a shop's feeds.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Channel, Notice};
use stocktake_records::{
    confirmation::Confirmation,
    crawl::Verdict,
    lifecycle,
    publication::{self, Point},
    report,
    shop::Shop,
};
use utoipa::ToSchema;

use super::publications::{PublicationView, is_updating};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::Result,
};

/// How a shop's feeds are doing, in a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum HealthStatus {
    /// Nothing is published, and no crawl has failed.
    Unpublished,
    /// The last crawl was complete, and no offer is stale, left out by mistake, or likely to be
    /// refused by Google.
    Healthy,
    /// The last crawl was partial, a change is held, or offers are stale, left out by mistake, or
    /// likely to be refused by Google.
    Attention,
    /// The last crawl failed.
    Failing,
}

/// The health of a shop's feeds.
#[derive(Serialize, ToSchema)]
pub struct Health {
    /// The overall state.
    pub status: HealthStatus,
    /// Why the last crawl that ended was not complete.
    pub reason: Option<String>,
    /// The reason with its advice apart, if a setting mends it.
    pub advice: Option<Notice>,
    /// Whether a change to edits, rules or settings is still on its way into the feeds.
    pub updating: bool,
    /// The current publication.
    pub publication: Option<PublicationView>,
    /// What is wrong with offers, by cause, with the fix.
    pub problems: Vec<report::Problem>,
    /// How far the shop's own listings and counts confirm the current publication.
    pub confirmation: Confirmation,
    /// The counts of up to 200 publications, the oldest first.
    pub history: Vec<Point>,
}

/// Get the health of a shop's feeds.
#[derive(Deserialize, ToSchema)]
pub struct GetHealth {}

impl Operation for GetHealth {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/health", Access::READ);
    type Target = Shop;
    type Reply = Health;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Health> {
        let ports = call.ports();
        let current = publication::current(ports, &shop.id).await?;
        let (problems, confirmation) = match &current {
            Some(current) => {
                let report = current.report(ports).await?;
                (report.problems, report.confirmation)
            }
            None => (Vec::new(), Confirmation::default()),
        };
        let crawls = lifecycle::history(ports, &shop.id, None, 5).await?;
        let end = crawls.into_iter().filter(|crawl| !crawl.cancelled).find_map(|it| it.conclusion);
        let is_held = current.as_ref().is_some_and(|current| current.hold.is_some());
        // Ignore the verdict of a crawl that held changes, once the hold has been lifted.
        let end = end.filter(|end| !end.held || is_held);
        let loses_offers = problems.iter().any(|problem| {
            problem.effect == report::Effect::LeftOut && !problem.cause.is_intended()
        });
        let has_stale = current.as_ref().is_some_and(|current| current.stale > 0);
        let google = current.as_ref().and_then(|it| it.feeds.get(&Channel::Google)?.estimate);
        let is_refused = google.is_some_and(|estimate| estimate.accepted < estimate.of);
        let status = match end.as_ref().map(|end| end.verdict) {
            Some(Verdict::Failed) => HealthStatus::Failing,
            _ if current.is_none() => HealthStatus::Unpublished,
            Some(Verdict::Partial) => HealthStatus::Attention,
            _ if is_held || loses_offers || has_stale || is_refused => HealthStatus::Attention,
            Some(Verdict::Complete) | None => HealthStatus::Healthy,
        };
        Ok(Health {
            status,
            updating: is_updating(call, shop).await?,
            advice: end.as_ref().and_then(|end| end.advice.as_deref().cloned()),
            reason: end.and_then(|end| end.reason),
            publication: current.map(PublicationView::from),
            problems,
            confirmation,
            history: publication::history(ports, &shop.id).await?,
        })
    }
}
