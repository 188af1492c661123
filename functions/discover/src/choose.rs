//! Picks a crawl's source and writes its first requests.

use std::sync::Arc;

use stocktake_fetch::FailureKind;
use stocktake_frontier::{Address, Rules, Scope, Translations};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    gate,
    job::CrawlJob,
    retry::{Miss, Setback},
    state::CrawlState,
    visitor::Visitor,
};
use stocktake_records::{
    harvest::{Plan, SkipReason},
    market::market_query,
    publication,
    settings::SourceChoice,
    shop::Start,
};
use stocktake_sources::{
    api::{self, Entrance},
    markets, pages,
};
use url::Url;

use crate::{feeds, front};

/// Fills the state with a plan and the first requests. A miss ends the crawl with its failure.
pub(crate) async fn plan(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
) -> Result<(), Setback> {
    let found = match &job.shop.start {
        Start::File { .. } => return feeds::from_file(job, visitor, state).await,
        Start::List { .. } => return stocktake_sources::list::begin(job, state).await,
        Start::Url { url, scheme_guessed } => {
            feeds::look(job, visitor, state, url, *scheme_guessed).await?
        }
    };
    let feeds::Found::Shop(url, fetched) = found else { return Ok(()) };
    let entered = match *fetched {
        // Outside the market there is nothing to read, so a switch that fails ends the crawl.
        Ok(arrival) if arrival.response.status < 400 => {
            Ok(markets::enter(visitor, &url, arrival).await?)
        }
        other => other,
    };
    let front = match entered {
        Ok(arrival) => front::read(visitor, arrival).await,
        Err(setback) => Err(setback),
    };
    visitor.brief(state)?;
    let front = match front {
        Ok(front) => front,
        Err(Setback::Missed(miss)) if url.fragment().is_some() => {
            return Err(Setback::Missed(miss));
        }
        Err(Setback::Missed(miss)) => {
            return without_start_page(job, visitor, state, url, *miss).await;
        }
        Err(other) => return Err(other),
    };
    front::refuse_detour(visitor, &front.arrival.url).await?;
    let rules = front.rules(&url, job.crawl.settings.max_depth);
    let passed_over = state.plan().passed_over.clone();
    let mut plan = Plan { passed_over, link_query: market_query(&url), ..front.plan() };
    if front.page().is_some() {
        plan.markets = markets::noticed(&url, &front.arrival.url, &front.arrival.response, &plan);
    }
    state.set_plan(plan, Some(Arc::new(rules)))?;
    if api::begin(job, visitor, state, &url, Entrance::Open(&front.arrival)).await? {
        return Ok(());
    }
    Ok(pages::begin(job, state, Some(front)).await?)
}

/// A shop whose start page alone is broken or forbidden may still be read from its API, sitemaps and
/// known pages, and a product whose page is gone must leave its catalog.
async fn without_start_page(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
    url: Url,
    mut miss: Miss,
) -> Result<(), Setback> {
    if miss.is_outage() {
        miss.failure = gate::unavailable();
    }
    let failure = miss.failure.clone();
    let is_forbidden = failure.kind == FailureKind::Robots && !failure.retryable;
    let outcome = match miss.status {
        _ if is_forbidden => Outcome::Skipped(SkipReason::Robots),
        Some(404 | 410) => Outcome::Gone,
        _ => Outcome::Failed(failure.clone()),
    };
    let record = PageRecord {
        status: miss.status,
        ..PageRecord::new(url.as_str(), Purpose::Page, job.ports().clock.now(), outcome)
    };
    // A bot check may be one of a few scattered ones, but only a shop that was read before gets
    // the benefit of that doubt.
    let is_blocked = failure.kind == FailureKind::BlockedBot
        && publication::current(job.ports(), &job.shop.id).await?.is_none();
    let is_about_the_page = is_forbidden
        || failure.kind == FailureKind::AgeGate
        || (miss.status.is_some() && miss.refusals_allowed.is_none() && !is_blocked);
    let is_root = Scope::is_root(&Address::new(url.clone()));
    let plan = Plan { start: Some(url.clone()), ..state.plan().clone() };
    let scope = if is_root { Scope::Site } else { Scope::Folder };
    state.set_plan(
        plan,
        Some(Arc::new(Rules {
            start: url.clone(),
            scope,
            translations: Translations::default(),
            max_depth: job.crawl.settings.max_depth,
        })),
    )?;
    // An age gate may stand before the start page alone. Behind any other there is no catalog
    // whose links would open, or none that is ours to choose.
    if failure.kind.is_gate() && failure.kind != FailureKind::AgeGate {
        state.record(&record)?;
        return Err(miss.into());
    }
    let is_open = is_about_the_page && failure.kind != FailureKind::BlockedBot;
    let entrance = if is_open { Entrance::Broken } else { Entrance::Closed };
    if api::begin(job, visitor, state, &url, entrance).await? {
        return Ok(());
    }
    state.record(&record)?;
    let may_read_pages =
        matches!(job.crawl.settings.source, SourceChoice::Auto | SourceChoice::Pages);
    if !is_about_the_page || !may_read_pages {
        return Err(miss.into());
    }
    state.notes.start_failure = Some(failure);
    Ok(pages::begin(job, state, None).await?)
}
