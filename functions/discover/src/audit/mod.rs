//! Audits a feed: reads it, opens its landing pages and pictures, and checks each offer.
//!
//! It works until its time is up, stores its `Progress`, and goes on with the next message.

mod compare;
mod fetching;
mod findings;
mod page;

use std::{collections::BTreeMap, sync::Arc};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::Cause;
use stocktake_pipeline::{
    batch::{self, PageRecord},
    job::CrawlJob,
    retry::Setback,
    state::CrawlState,
    visitor::Visitor,
};
use stocktake_ports::{Error, Result, codec::versioned};
use stocktake_records::{
    crawl::Crawl, feed_audit::FeedAudit, message::Message, publication::PictureLog, shop::Start,
};
use stocktake_sources::feed::{self, FeedFile};

use crate::{Discover, front};

/// What has been read and fetched. Offers are known by their place in the feed, from 0.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// The blobs that hold the feed's offers.
    batches: Vec<String>,
    offers: u64,
    remarks: Vec<String>,
    /// The first offer whose landing page is still to be dealt with.
    next_page: u64,
    /// The first whose picture is.
    next_picture: u64,
    pages_opened: u64,
    /// Landing pages in a row that could not be fetched.
    failures_in_a_row: u32,
    /// What is wrong with landing pages, each with a sentence.
    faults: BTreeMap<u64, Vec<(Cause, String)>>,
    pictures: PictureLog,
}

versioned!(Progress as feed_audit_progress, format 1);

async fn records_of(job: &CrawlJob, key: &str) -> Result<Vec<PageRecord>> {
    let blob = job.ports().read_blob(key).await?.ok_or_else(|| Error::Missing(key.to_owned()))?;
    tokio::task::spawn_blocking(move || batch::records(&blob)?.collect()).await?
}

impl Discover {
    /// Moves an audit on until it has ended or `deadline` is near. If it has not ended, gives the
    /// time at which to go on.
    pub async fn audit(
        &self,
        audit: &mut FeedAudit,
        deadline: Timestamp,
    ) -> Result<Option<Timestamp>> {
        let ports = &self.context.ports;
        let crawl = Crawl { id: audit.id.clone(), ..Crawl::new(&audit.shop, audit.started_at) };
        let job = CrawlJob::new(&self.context, crawl, audit.shop.clone(), deadline)?;
        let mut progress = match &audit.progress {
            Some(key) => {
                ports.load_document(key).await?.ok_or_else(|| Error::Missing(key.clone()))?
            }
            None => Progress::default(),
        };
        let fetched = async {
            let mut visitor = Visitor::new(&job)?;
            let outcome = fetch(&job, &mut visitor, audit.sample, &mut progress).await;
            visitor.leave().await;
            outcome
        };
        let outcome = Box::pin(fetched).await;
        audit.opened = progress.pages_opened;
        let hours = audit.shop.settings.crawl.max_hours;
        let is_overdue =
            |until: Timestamp| until.duration_since(audit.started_at).as_hours() >= hours.into();
        match outcome {
            Err(Setback::Fault(error)) => return Err(error),
            Err(Setback::Missed(miss)) => audit.failure = Some(miss.failure.to_string()),
            Err(Setback::Later(until)) if !is_overdue(until) => {
                let key = job.new_blob_key("audit");
                ports.save_document(&key, &progress).await?;
                audit.progress = Some(key);
                return Ok(Some(until));
            }
            Err(Setback::Later(_)) if progress.batches.is_empty() => {
                audit.failure = Some("The feed's host kept asking us to wait.".to_owned());
            }
            Err(Setback::Later(_)) => {
                progress.remarks.push(format!("Fetching stopped at the limit of {hours} hours."));
                audit.result = Some(findings::conclude(&job, audit, progress).await?);
            }
            Ok(()) => audit.result = Some(findings::conclude(&job, audit, progress).await?),
        }
        Ok(None)
    }

    pub(crate) async fn go_on_auditing(
        &self,
        message: &Message,
        id: &str,
        deadline: Timestamp,
    ) -> Result<()> {
        let ports = &self.context.ports;
        let Some(before) = FeedAudit::load(ports, id).await? else { return Ok(()) };
        if before.has_ended() {
            return Ok(());
        }
        let mut audit = before.clone();
        let next = self.audit(&mut audit, deadline).await?;
        if audit.replace(ports, &before).await?
            && let Some(time) = next
        {
            ports.send(&message.clone().at(time)).await?;
        }
        Ok(())
    }
}

async fn fetch(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    sample: Option<u32>,
    progress: &mut Progress,
) -> Result<(), Setback> {
    if progress.batches.is_empty() {
        read_feed(job, visitor, progress).await?;
    }
    fetching::landing_pages(visitor, sample, progress).await?;
    fetching::pictures(visitor, progress).await
}

async fn read_feed(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    progress: &mut Progress,
) -> Result<(), Setback> {
    let file = if let Start::Url { url, scheme_guessed } = &job.shop.start {
        let address = match &job.shop.settings.import.url {
            Some(named) if url.path() == "/" => named.clone(),
            _ if *scheme_guessed => front::settle_scheme(visitor, url, true).await?,
            _ => url.clone(),
        };
        let arrival = feed::download(visitor, &address).await?;
        let file = FeedFile::downloaded(job, &address, arrival, url);
        if url.path() == "/" { file.of_shop(url) } else { file }
    } else {
        FeedFile::uploaded(job).await?
    };
    let feed = file.read(job, visitor).await?;
    progress.remarks = feed.sentences();
    let mut state = CrawlState::default();
    feed.file(&mut state)?;
    state.flush(job).await?;
    progress.offers = state.notes.offers;
    progress.batches = state.batches().iter().map(|batch| batch.key.clone()).collect();
    Ok(())
}
