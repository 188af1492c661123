//! A merchant's list of pages as a source.

use std::sync::Arc;

use stocktake_feeds::read::{Input, read_address_list};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::{Rules, Scope, Translations};
use stocktake_pipeline::{job::CrawlJob, retry::Setback, state::CrawlState};
use stocktake_ports::Error;
use stocktake_records::{harvest::Plan, shop::Shop};

use crate::{feed, pages};

const BAD_LINES_SHOWN: usize = 10;

/// Starts crawling just the pages of the list that the shop was added with.
pub async fn begin(job: &CrawlJob, state: &mut CrawlState) -> Result<(), Setback> {
    let key = Shop::upload_key(&job.shop.id);
    let file = job.ports().download(&key).await?.ok_or(Error::Missing(key))?;
    let list = tokio::task::spawn_blocking(move || read_address_list(Input::File(file.path())));
    let list = list.await?.map_err(feed::failure)?;
    // A line that cannot be read may name a known page, whose offer must then stay.
    for row in list.bad_rows.iter().take(BAD_LINES_SHOWN) {
        state.notes.gap(format!("Line {} of the list: {}", row.line, row.reason));
    }
    if let Some(more @ 1..) = list.bad_rows.len().checked_sub(BAD_LINES_SHOWN) {
        state.notes.gap(format!("{more} more lines of the list hold no address."));
    }
    let Some(start) = list.addresses.first().and_then(|first| first.join("/").ok()) else {
        let failure = Failure::new(FailureKind::Parse, "The list holds no address.");
        return Err(failure.advising("Write one a line, starting with https://.").into());
    };
    let plan = Plan { start: Some(start.clone()), ..Plan::default() };
    let rules =
        Rules { start, scope: Scope::List, translations: Translations::default(), max_depth: None };
    state.set_plan(plan, Some(Arc::new(rules)))?;
    Ok(pages::begin_list(state, list.addresses)?)
}
