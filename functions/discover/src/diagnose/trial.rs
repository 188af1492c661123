//! Chooses a source as discover does, and makes a dry run of the crawl until it has seen some
//! offers.

use std::sync::Arc;

use jiff::Timestamp;
use stocktake_fetch::Failure;
use stocktake_frontier::{Address, Candidate};
use stocktake_pipeline::{
    batch::PageRecord,
    job::CrawlJob,
    request::{Request, Task},
    retry::Setback,
    state::CrawlState,
    turn::DryRun,
    visitor::Visitor,
};
use stocktake_ports::Result;
use stocktake_records::{diagnosis::SitemapFinding, harvest::SourceKind};
use stocktake_sources::{Reader, Tools, hidden_pages, sitemaps};

const MAX_SITEMAPS: usize = 4;
const MAX_OTHER_REQUESTS: usize = 8;
/// Product pages that make a sample. One answer of a feed or API is enough.
const ENOUGH_PAGES: usize = 3;
/// Products that are read to compare them with a listing, if none of the sample is on one.
const TILES_TRIED: usize = 2;

/// What came of the first few requests.
#[derive(Default)]
pub(super) struct Trial {
    pub(super) state: CrawlState,
    pub(super) records: Vec<PageRecord>,
    pub(super) sitemaps: Vec<SitemapFinding>,
    /// What would end the crawl before it began.
    pub(super) stopped: Option<Failure>,
    /// When the host can next be asked, if it could not be now.
    pub(super) interrupted_until: Option<Timestamp>,
}

impl Trial {
    pub(super) async fn run(job: &Arc<CrawlJob>, tools: &Tools) -> Result<Self> {
        let mut trial = Self::default();
        let planned = match Visitor::new(job) {
            Ok(visitor) => crate::plan(job, &mut visitor.hurried(), &mut trial.state).await,
            Err(failure) => Err(failure.into()),
        };
        let (is_planned, state) = (trial.note(planned)?, std::mem::take(&mut trial.state));
        let mut dry_run = DryRun::<Reader>::begin(job, &tools.clone().drawing(), state).await?;
        trial.records = dry_run.take_records().await?;
        let outcome = if is_planned { trial.sample_crawl(job, &mut dry_run).await } else { Ok(()) };
        dry_run.end().await;
        trial.state = dry_run.ledger;
        trial.note(outcome)?;
        trial.records.extend(hidden_pages(&trial.records, &trial.state));
        Ok(trial)
    }

    /// Whether all went well.
    fn note(&mut self, outcome: Result<(), Setback>) -> Result<bool> {
        match outcome {
            Ok(()) => return Ok(true),
            Err(Setback::Missed(miss)) => self.stopped = Some(miss.failure),
            Err(Setback::Later(until)) => self.interrupted_until = Some(until),
            Err(Setback::Fault(error)) => return Err(error),
        }
        Ok(false)
    }

    async fn sample_crawl(
        &mut self,
        job: &CrawlJob,
        dry_run: &mut DryRun<Reader>,
    ) -> Result<(), Setback> {
        let source = dry_run.ledger.plan().source;
        if let Some(start) = job.shop.start.url() {
            self.note_sitemap(start.as_str(), &dry_run.ledger)?;
        }
        if let Some(rules) = dry_run.ledger.rules().cloned().filter(|_| source != SourceKind::Pages)
        {
            sitemaps::begin(&mut dry_run.ledger, &rules)?;
        }
        let (mut sitemaps, mut others) = (0, 0);
        loop {
            let selling =
                self.records.iter().filter(|r| r.offers.iter().any(|o| o.price.is_some()));
            let has_enough =
                selling.count() >= if source == SourceKind::Pages { ENOUGH_PAGES } else { 1 };
            let lacks_listing = self.records.iter().all(|record| record.listing.is_none());
            let wanted = |request: &Request| match &request.task {
                // Where pages are not the source, it is enough to know that there is a sitemap.
                Task::Sitemap { .. } => {
                    sitemaps < if source == SourceKind::Pages { MAX_SITEMAPS } else { 1 }
                }
                Task::Page(_) if source != SourceKind::Pages => false,
                // A sitemap or an earlier crawl leads to products past the listings.
                Task::Page(page) if has_enough => {
                    lacks_listing && !page.is_named() && others + TILES_TRIED < MAX_OTHER_REQUESTS
                }
                _ => !has_enough && others < MAX_OTHER_REQUESTS,
            };
            let Some(request) = dry_run.next_request(wanted)? else { break };
            let url = request.url.to_string();
            *if matches!(request.task, Task::Sitemap { .. }) {
                &mut sitemaps
            } else {
                &mut others
            } += 1;
            dry_run.make(request).await?;
            self.note_sitemap(&url, &dry_run.ledger)?;
            self.records.extend(dry_run.take_records().await?);
        }
        for address in self.tiles_to_try().into_iter().take(MAX_OTHER_REQUESTS - others) {
            let page = Box::new(Candidate::of_tile(&address));
            dry_run.make(Request::new(address.url().clone(), Task::Page(page))).await?;
            self.records.extend(dry_run.take_records().await?);
        }
        Ok(())
    }

    /// The first tiles of the listings read, unless a page read is already one of their tiles'.
    fn tiles_to_try(&self) -> Vec<Address> {
        let listings = self.records.iter().filter_map(|record| record.listing.as_ref());
        let tiles = listings.flat_map(|listing| &listing.tiles).filter(|tile| tile.price.is_some());
        if tiles.clone().any(|tile| self.records.iter().any(|record| record.url == tile.link)) {
            return Vec::new();
        }
        tiles
            .filter_map(|tile| tile.link.parse().ok())
            .map(Address::new)
            .take(TILES_TRIED)
            .collect()
    }

    /// Credits to `url` what sitemaps have listed since this was last called.
    fn note_sitemap(&mut self, url: &str, state: &CrawlState) -> Result<()> {
        let listed = sitemaps::Listed::of(state)?;
        let pages = listed.pages - self.sitemaps.iter().map(|found| found.pages).sum::<u64>();
        let sitemaps =
            listed.sitemaps - self.sitemaps.iter().map(|found| found.sitemaps).sum::<u64>();
        if pages + sitemaps > 0 {
            self.sitemaps.push(SitemapFinding { url: url.to_owned(), pages, sitemaps });
        }
        Ok(())
    }
}
