//! Takes the catalog from a feed: the file given, the start address, or the one in the settings.

use std::sync::Arc;

use stocktake_catalog::Advice;
use stocktake_fetch::FailureKind;
use stocktake_frontier::{Address, Scope};
use stocktake_pipeline::{
    job::CrawlJob,
    retry::Setback,
    state::CrawlState,
    visitor::{Arrival, Visitor},
};
use stocktake_records::{
    feed_login::FeedLogin,
    harvest::{PassedOver, Plan, SourceKind},
    settings::SourceChoice,
};
use stocktake_sources::feed::{self, Feed, FeedFile, Likeness};
use url::Url;

use crate::front;

/// What came of looking for a feed.
pub(crate) enum Found {
    /// The crawl has its catalog.
    Feed,
    /// The start address, with its scheme settled, is a shop's; this is what fetching it gave.
    Shop(Url, Box<Result<Arrival, Setback>>),
}

/// Reads the file that the shop was added with.
pub(crate) async fn from_file(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
) -> Result<(), Setback> {
    let read = FeedFile::uploaded(job).await?.read(job, visitor).await;
    settle(job, state, None, read)
}

/// Reads the feed that the settings name or that `typed` is, or else fetches the start page.
pub(crate) async fn look(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
    typed: &Url,
    scheme_guessed: bool,
) -> Result<Found, Setback> {
    let is_root = Scope::is_root(&Address::new(typed.clone()));
    // A shop's feed holds the whole shop, which is more than a category's address asks for.
    if let Some(named) = job.shop.settings.import.url.as_ref().filter(|_| is_root)
        && from_settings(job, visitor, state, named, typed).await?
    {
        return Ok(Found::Feed);
    }
    let is_meant = job.crawl.settings.source == SourceChoice::Feed
        || job.shop.secrets.contains_key(FeedLogin::PURPOSE);
    let likeness = Likeness::of(typed).max(if is_meant && !is_root {
        Likeness::Likely
    } else {
        Likeness::None
    });
    let url = match likeness {
        Likeness::Likely | Likeness::Certain if !scheme_guessed => typed.clone(),
        _ => front::settle_scheme(visitor, typed, scheme_guessed).await?,
    };
    let fetched = match likeness {
        Likeness::None => front::fetch(visitor, &url).await,
        _ => feed::download(visitor, &url).await,
    };
    let read = match fetched {
        Ok(arrival) if likeness == Likeness::Certain || feed::is_feed(job, &arrival) => {
            let base = arrival.url.clone();
            FeedFile::downloaded(job, &url, arrival, &base).read(job, visitor).await
        }
        Err(setback) if likeness >= Likeness::Likely => Err(setback),
        // It was fetched as a feed and is none, so robots.txt decides whether it is used.
        Ok(arrival) if likeness != Likeness::None && !is_allowed(visitor, &arrival.url).await? => {
            let refused = front::fetch(visitor, &arrival.url).await;
            return Ok(Found::Shop(url, Box::new(refused)));
        }
        other => {
            return Ok(Found::Shop(
                url,
                Box::new(other.map_err(|setback| hinted(setback, is_root))),
            ));
        }
    };
    settle(job, state, Some(&url), read).map(|()| Found::Feed)
}

/// False if the crawl is to go on with the shop's other sources.
async fn from_settings(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
    named: &Url,
    shop: &Url,
) -> Result<bool, Setback> {
    let choice = job.crawl.settings.source;
    if matches!(choice, SourceChoice::Api | SourceChoice::Pages) {
        return Ok(false);
    }
    let read = match feed::download(visitor, named).await {
        Ok(arrival) => {
            FeedFile::downloaded(job, named, arrival, shop).of_shop(shop).read(job, visitor).await
        }
        Err(setback) => Err(setback),
    };
    let reason = match &read {
        Ok(feed) => feed.why_empty(),
        Err(Setback::Missed(miss)) => {
            Some(format!("{} {}", miss.failure.detail, miss.failure.advice))
        }
        Err(Setback::Later(_) | Setback::Fault(_)) => None,
    };
    let Some(reason) = reason.filter(|_| choice == SourceChoice::Auto) else {
        return settle(job, state, Some(named), read).map(|()| true);
    };
    state.notes.remark(format!("The feed in the settings was not used. {reason}"));
    let passed_over = vec![PassedOver { source: SourceKind::Feed, reason }];
    state.set_plan(Plan { passed_over, ..Plan::default() }, None)?;
    Ok(false)
}

fn settle(
    job: &CrawlJob,
    state: &mut CrawlState,
    url: Option<&Url>,
    read: Result<Feed, Setback>,
) -> Result<(), Setback> {
    if let Err(Setback::Missed(miss)) = &read {
        feed::note_failure(job, state, url, miss)?;
    }
    Ok(read?.file(state)?)
}

async fn is_allowed(visitor: &mut Visitor<'_>, url: &Url) -> Result<bool, Setback> {
    Ok(visitor.permission(url).await?.allows(url) == Ok(true))
}

/// A feed whose address does not give it away is fetched under a page's rules, and may fail them.
fn hinted(mut setback: Setback, is_root: bool) -> Setback {
    if let Setback::Missed(miss) = &mut setback
        && !is_root
        && matches!(
            miss.failure.kind,
            FailureKind::Robots | FailureKind::TooLarge | FailureKind::Timeout
        )
    {
        miss.failure.advice = format!("{} {}", miss.failure.advice, Advice::ReadAsFeed);
    }
    setback
}
