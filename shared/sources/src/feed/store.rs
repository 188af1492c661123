//! Reads a feed into blobs of records, with only a few of them in memory at a time.

use std::{ops::ControlFlow, sync::Arc};

use stocktake_catalog::Notice;
use stocktake_feeds::read::{ReadError, Row, Summary, read_feed_of};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::{Rules, Scope, Translations};
use stocktake_pipeline::{
    batch::{BadRow, BatchWriter, Outcome, PageRecord, Purpose},
    job::CrawlJob,
    retry::Setback,
    state::CrawlState,
};
use stocktake_ports::{Result, Upload};
use stocktake_records::harvest::{Plan, SourceKind};
use tokio::sync::mpsc;
use url::Url;

use super::FeedFile;

/// A record is decoded whole, so it is closed at this many rows or bytes of text.
const RECORD_ROWS: usize = 250;
const RECORD_BYTES: usize = 1 << 20;
const RECORDS_PER_BLOB: usize = 20;

/// A feed that is read and stored, but not yet part of its crawl.
pub struct Feed {
    blobs: Vec<String>,
    /// The offers in those blobs.
    stored_offers: u64,
    /// The rest of the rows, in the one record that is not `continued`.
    last: PageRecord,
    first_link: Option<String>,
    summary: Summary,
    /// Why it may be wrong, although it was read to its end.
    doubts: Vec<String>,
}

impl Feed {
    pub(crate) async fn read(job: &Arc<CrawlJob>, file: FeedFile) -> Result<Self, Setback> {
        let (sender, mut full) = mpsc::channel(2);
        let reader = job.clone();
        let reading = tokio::task::spawn_blocking(move || split(&reader, &file, &sender));
        let mut blobs = Vec::new();
        while let Some(blob) = full.recv().await {
            let key = job.new_blob_key("batch");
            job.ports().blobs.put(&key, Upload::Bytes(blob?.into())).await?;
            blobs.push(key);
        }
        Ok(Self { blobs, ..reading.await?? })
    }

    /// The same feed with what a check of it has found.
    pub(super) fn with_sentences(mut self, doubts: Vec<String>, remarks: Vec<String>) -> Self {
        self.summary.remarks.extend(remarks);
        Self { doubts, ..self }
    }

    /// A sentence on why it gives no offer, if it gives none.
    pub fn why_empty(&self) -> Option<String> {
        self.first_link.is_none().then(|| match self.last.bad_rows.first() {
            Some(BadRow { line: Some(line), reason, .. }) => {
                format!("No row is an offer. Line {line}: {reason}")
            }
            _ => self
                .summary
                .cut_off
                .clone()
                .unwrap_or_else(|| "The feed holds no products.".to_owned()),
        })
    }

    /// That it is cut off, if it is, and what was guessed or left out.
    pub fn sentences(&self) -> Vec<String> {
        self.summary
            .cut_off
            .iter()
            .chain(&self.doubts)
            .chain(&self.summary.remarks)
            .cloned()
            .collect()
    }

    /// Makes it the crawl's source.
    pub fn file(self, state: &mut CrawlState) -> Result<()> {
        // The shop is where the links lead. The feed's own address may be private.
        let start = self.first_link.and_then(|link| Url::parse(&link).ok()?.join("/").ok());
        let rules = start.clone().map(|start| {
            Arc::new(Rules {
                start,
                scope: Scope::List,
                translations: Translations::default(),
                max_depth: None,
            })
        });
        state.set_plan(Plan { source: SourceKind::Feed, start, ..Plan::default() }, rules)?;
        self.blobs.into_iter().try_for_each(|key| state.add_batch(key))?;
        let notes = &mut state.notes;
        notes.offers += self.stored_offers;
        notes.list_complete = self.summary.cut_off.is_none();
        self.summary
            .cut_off
            .into_iter()
            .chain(self.doubts)
            .for_each(|sentence| notes.gap(sentence));
        self.summary.remarks.into_iter().for_each(|sentence| notes.remark(sentence));
        state.record(&self.last)
    }
}

/// Reads the feed, and sends each blob when it is full. Blocks.
fn split(
    job: &CrawlJob,
    file: &FeedFile,
    full: &mpsc::Sender<Result<Vec<u8>>>,
) -> Result<Feed, Setback> {
    let now = job.ports().clock.now();
    let record = PageRecord::new(file.name.as_str(), Purpose::Feed, now, Outcome::Read);
    let mut splitter = Splitter {
        record: PageRecord { status: file.status, continued: true, ..record },
        text_bytes: 0,
        batch: BatchWriter::new()?,
        stored_offers: 0,
        first_link: None,
    };
    let send =
        |blob| full.blocking_send(blob).map_or(ControlFlow::Break(()), ControlFlow::Continue);
    let summary = file.open(job, |input, context| {
        read_feed_of(file.storefront.as_ref(), input, context, |row| {
            splitter.add(row).transpose().map_or(ControlFlow::Continue(()), send)
        })
    })?;
    let Splitter { record, batch, stored_offers, first_link, .. } = splitter;
    if batch.records() > 0 {
        // Nobody receives only after a fault, which is then the one reported.
        let _ = send(batch.finish());
    }
    let last = PageRecord { continued: false, ..record };
    Ok(Feed { blobs: Vec::new(), stored_offers, last, first_link, summary, doubts: Vec::new() })
}

struct Splitter {
    record: PageRecord,
    text_bytes: usize,
    batch: BatchWriter,
    stored_offers: u64,
    first_link: Option<String>,
}

impl Splitter {
    /// Adds a row, and gives the blob that it filled, if any. The open record is never left empty.
    fn add(&mut self, row: Row) -> Result<Option<Vec<u8>>> {
        let record = &mut self.record;
        if record.offers.len() + record.bad_rows.len() >= RECORD_ROWS
            || self.text_bytes >= RECORD_BYTES
        {
            self.batch.push(record)?;
            self.stored_offers += record.offers.len() as u64;
            self.text_bytes = 0;
            record.offers.clear();
            record.bad_rows.clear();
        }
        match row {
            Row::Offer(offer) | Row::Withdrawn(offer) => {
                self.first_link.get_or_insert_with(|| offer.url.clone());
                self.text_bytes +=
                    offer.title.len() + offer.description.as_ref().map_or(0, String::len);
                self.text_bytes +=
                    offer.attributes.values().flatten().map(String::len).sum::<usize>();
                record.offers.push(*offer);
            }
            Row::Bad(row) => record.bad_rows.push(BadRow {
                line: Some(row.line),
                id: row.id,
                reason: row.reason,
            }),
        }
        if self.batch.records() < RECORDS_PER_BLOB {
            return Ok(None);
        }
        std::mem::replace(&mut self.batch, BatchWriter::new()?).finish().map(Some)
    }
}

/// What a file that cannot be read amounts to. A reader's sentences end with their own fix.
pub(crate) fn failure(error: ReadError) -> Setback {
    let kind = match error {
        ReadError::Io(error) => return stocktake_ports::Error::Io(error).into(),
        ReadError::TooLarge(_) => FailureKind::TooLarge,
        ReadError::Empty | ReadError::Unreadable(_) => FailureKind::Parse,
    };
    let sentences = error.to_string();
    if let Some(Notice { text, advice }) = Notice::from_sentence(&sentences) {
        return Failure::new(kind, text).mended_by(advice).into();
    }
    let (detail, advice) = match sentences.rsplit_once(". ") {
        Some((detail, advice)) => (format!("{detail}."), advice),
        None => (sentences.clone(), "Check that the right file or address was given."),
    };
    Failure::new(kind, detail).advising(advice).into()
}
