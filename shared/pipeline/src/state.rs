//! A crawl's request state: what the journal's events add up to.
//!
//! Every change is applied at once and recorded as an event. The journal's next step stores the
//! events together with the page records that belong to them, so either both are saved or neither.

use std::{collections::BTreeMap, sync::Arc};

use foldhash::HashSet;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_frontier::{Change, Frontier, PageKey, Rules};
use stocktake_ports::{
    Result,
    codec::{stored_part, versioned},
};
use stocktake_records::{crawl::OfferSample, harvest::Plan, journal::Lane};

use crate::{
    batch::{BatchWriter, Outcome, PageRecord},
    host::host_of,
    notes::Notes,
    permission::Permission,
    request::{Request, Task},
    request_queue::RequestQueue,
};

const FIRST_OFFERS: usize = 6;

/// One change of the state.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Planned(Box<Plan>, Option<Arc<Rules>>),
    Permitted(String, Permission),
    Frontier(Change),
    Queued(Box<Request>),
    Settled(u64),
    Marked(u64),
    Stored(Batch),
    Noted(Box<Notes>),
}

stored_part!(Event as journal_event);

/// A blob of records.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch {
    /// Its key.
    pub key: String,
    /// The pages in it that have validators, with their line.
    pub revisits: Vec<(PageKey, usize)>,
}

/// A crawl's request state.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CrawlState {
    /// Counts, sentences and memos, free to change.
    pub notes: Notes,
    plan: Plan,
    rules: Option<Arc<Rules>>,
    permissions: BTreeMap<String, Permission>,
    pub(crate) frontier: Frontier,
    #[serde(rename = "errands")]
    pub(crate) requests: RequestQueue,
    /// The keys of all requests that were ever queued, and what the sources marked.
    marks: HashSet<u64>,
    batches: Vec<Batch>,
    #[serde(skip)]
    pub(crate) unsaved: Unsaved,
    #[serde(skip)]
    pub(crate) first_offers: Vec<OfferSample>,
    #[serde(skip)]
    pub(crate) cookies: Option<String>,
}

versioned!(CrawlState as journal_snapshot, format 1);

/// What has happened since the last step.
#[derive(Default)]
pub(crate) struct Unsaved {
    /// The events, as JSON, each followed by a comma.
    pub(crate) events: Vec<u8>,
    pub(crate) records: Option<BatchWriter>,
    pub(crate) revisits: Vec<(PageKey, usize)>,
    pub(crate) wants_interim: bool,
}

impl CrawlState {
    /// What discover chose.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// What may be fetched as a page, if the crawl has a site.
    pub fn rules(&self) -> Option<&Arc<Rules>> {
        self.rules.as_ref()
    }

    /// The pages found. It changes through [`CrawlState::change`].
    pub fn frontier(&self) -> &Frontier {
        &self.frontier
    }

    /// How many pages and other requests are still to be fetched.
    pub(crate) fn pending(&self) -> u64 {
        (self.frontier.ready() + self.requests.len()) as u64
    }

    /// What a host's robots.txt allows, if it was read.
    pub fn permission(&self, host: &str) -> Option<&Permission> {
        self.permissions.get(host)
    }

    /// The blobs of records stored so far.
    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    /// Sets or changes the plan.
    pub fn set_plan(&mut self, plan: Plan, rules: Option<Arc<Rules>>) -> Result<()> {
        self.emit(Event::Planned(Box::new(plan), rules))
    }

    /// Changes the frontier.
    pub fn change(&mut self, changes: impl IntoIterator<Item = Change>) -> Result<()> {
        changes.into_iter().try_for_each(|change| self.emit(Event::Frontier(change)))
    }

    /// Queues a request, unless one with its key ever was.
    pub fn queue(&mut self, request: Request) -> Result<()> {
        if self.marks.contains(&request.key) { Ok(()) } else { self.requeue(request) }
    }

    /// Queues a request again, as it is now: moved, or for a browser.
    pub fn requeue(&mut self, request: Request) -> Result<()> {
        if let Task::Page(page) = &request.task {
            self.change([Change::taken(page.key)])?;
        }
        self.emit(Event::Queued(Box::new(request)))
    }

    /// Marks a request as done, and adds its record. For a page, the caller must also update the
    /// frontier with [`CrawlState::change`].
    pub fn settle(&mut self, request: &Request, record: Option<&PageRecord>) -> Result<()> {
        self.notes.pages += u64::from(request.is_budgeted());
        if let Some(record) = record {
            if let (Task::Page(page), Some(_)) = (&request.task, &record.revisit) {
                let line = self.unsaved.records.as_ref().map_or(0, BatchWriter::records);
                self.unsaved.revisits.push((page.key, line));
            }
            self.record(record)?;
        }
        if self.requests.contains(request.key) {
            self.emit(Event::Settled(request.key))
        } else {
            Ok(())
        }
    }

    /// Adds a record to the batch that the next step stores.
    pub fn record(&mut self, record: &PageRecord) -> Result<()> {
        self.notes.offers += record.offers.len() as u64;
        self.notes.failed += u64::from(matches!(record.outcome, Outcome::Failed(_)));
        if self.first_offers.len() < FIRST_OFFERS
            && let Some(offer) = record.offers.first()
            && let Some((price, currency)) = offer.price.zip(offer.currency)
        {
            let title = stocktake_catalog::text::cut(&offer.title, 80).to_owned();
            self.first_offers.push(OfferSample {
                title,
                price: format!("{price} {currency}"),
                image: offer.images.first().filter(|url| url.len() < 400).cloned(),
            });
        }
        let writer = match &mut self.unsaved.records {
            Some(writer) => writer,
            vacant => vacant.insert(BatchWriter::new()?),
        };
        writer.push(record)
    }

    /// Registers a blob of records that a source has stored itself.
    pub fn add_batch(&mut self, key: String) -> Result<()> {
        self.emit(Event::Stored(Batch { key, revisits: Vec::new() }))
    }

    /// Remembers a hash, such as that of a listed product's id. True if it is new.
    pub fn mark(&mut self, hash: u64) -> Result<bool> {
        let is_new = !self.is_marked(hash);
        if is_new {
            self.emit(Event::Marked(hash))?;
        }
        Ok(is_new)
    }

    /// Whether a hash was marked, or a request with this key queued.
    pub fn is_marked(&self, hash: u64) -> bool {
        self.marks.contains(&hash)
    }

    /// Every marked hash, and the key of every request that was ever queued.
    pub fn marks(&self) -> &HashSet<u64> {
        &self.marks
    }

    /// Stores the records added so far, so that [`CrawlState::batches`] has them all.
    pub async fn flush(&mut self, job: &crate::job::CrawlJob) -> Result<()> {
        crate::journal::Journal::store_records(job, self).await
    }

    /// Publishes what is read so far. From here on the crawl only fills in, and nothing that stops
    /// it changes the verdict.
    pub fn publish_interim(&mut self) {
        self.close_catalog();
        self.unsaved.wants_interim = true;
    }

    /// The same, without publishing before the crawl ends.
    pub fn close_catalog(&mut self) {
        self.notes.filling = true;
    }

    /// Whether the request queue holds any request. Pages that are only in the frontier do not
    /// count.
    pub fn has_requests(&self) -> bool {
        self.requests.len() > 0
    }

    /// The host of the frontier's pages.
    pub(crate) fn home_host(&self) -> Option<&str> {
        self.rules.as_ref().map(|rules| host_of(&rules.start))
    }

    /// The lane that has work, or `None` if the crawl is finished. No request may be under way.
    pub(crate) fn next_lane(&mut self) -> Option<Lane> {
        self.requests.oldest_lane().or_else(|| {
            let page = self.frontier.next(true)?;
            self.frontier.put_back(page.key);
            Some(Lane { host: self.home_host()?.to_owned(), browser: false })
        })
    }

    /// The next request for a turn in `lane`. It may turn out to belong to another.
    pub(crate) fn next(
        &mut self,
        lane: &Lane,
        idle: bool,
        now: Timestamp,
    ) -> Result<Option<Request>> {
        if let Some(request) = self.requests.next(lane, now) {
            return Ok(Some(request));
        }
        while self.home_host() == Some(&lane.host)
            && !self.requests.awaits_sitemap()
            && let Some(page) = self.frontier.next(idle && !self.has_requests())
        {
            match page.url.parse() {
                Ok(url) => return Ok(Some(Request::new(url, Task::Page(Box::new(page))))),
                Err(_) => self.change([Change::gone(&page)])?,
            }
        }
        Ok(None)
    }

    pub(crate) fn permit(&mut self, host: String, permission: Permission) -> Result<()> {
        self.emit(Event::Permitted(host, permission))
    }

    /// Applies an event, and keeps it for the journal's next step.
    pub(crate) fn emit(&mut self, event: Event) -> Result<()> {
        serde_json::to_writer(&mut self.unsaved.events, &event)?;
        self.unsaved.events.push(b',');
        self.apply(event);
        Ok(())
    }

    pub(crate) fn apply(&mut self, event: Event) {
        match event {
            Event::Planned(plan, rules) => {
                self.plan = *plan;
                self.rules = rules;
            }
            Event::Permitted(host, permission) => {
                self.permissions.insert(host, permission);
                self.requests.release();
            }
            Event::Frontier(change) => self.frontier.apply(change),
            Event::Queued(request) => {
                self.marks.insert(request.key);
                self.requests.push(*request);
            }
            Event::Settled(key) => self.requests.remove(key),
            Event::Marked(hash) => _ = self.marks.insert(hash),
            Event::Stored(batch) => self.batches.push(batch),
            Event::Noted(notes) => self.notes = *notes,
        }
    }
}
