//! Works out from a crawl's records which addresses a gate hid, so that the report names those
//! and not only the gate's own.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use jiff::Timestamp;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::PageKey;
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    job::CrawlJob,
    state::CrawlState,
};
use stocktake_ports::Result;
use url::Url;

use super::{Expectation, MET, addresses};
use crate::records;

const MAX_REDIRECTS: usize = 12;

/// A request that was answered by a gate or a redirect.
struct Asked {
    url: Url,
    status: Option<u16>,
    at: Timestamp,
}

/// What a crawl's records say about gates.
#[derive(Default)]
struct Findings {
    gates: HashMap<PageKey, Failure>,
    /// The requests that met a gate and do not count as failed yet.
    undecided: BTreeMap<PageKey, Asked>,
    redirects: BTreeMap<PageKey, (Asked, PageKey)>,
    /// The shapes of the addresses that gave an offer.
    product_shapes: HashSet<u64>,
}

/// Files a failed request for each product that a gate hid.
pub(crate) async fn name_hidden_pages(job: &CrawlJob, state: &mut CrawlState) -> Result<()> {
    if !state.is_marked(MET) {
        return Ok(());
    }
    let findings = records::gather(job, state, Findings::note).await?;
    findings.hidden(state).iter().try_for_each(|record| state.record(record))
}

/// A failed request for each product that a gate hid, going by these records of a crawl.
pub fn hidden_pages(records: &[PageRecord], state: &CrawlState) -> Vec<PageRecord> {
    let mut findings = Findings::default();
    for record in records {
        findings.note(record);
    }
    findings.hidden(state)
}

impl Findings {
    fn note(&mut self, record: &PageRecord) {
        let (Purpose::Page, Ok(url)) = (record.purpose, Url::parse(&record.url)) else { return };
        let key = PageKey::of(&url);
        if !record.offers.is_empty() {
            self.product_shapes.insert(addresses::shape(&url));
        }
        let asked = Asked { url, status: record.status, at: record.at };
        match &record.outcome {
            Outcome::Redirected(target) => {
                if let Ok(target) = Url::parse(target) {
                    self.redirects.insert(key, (asked, PageKey::of(&target)));
                }
            }
            Outcome::Failed(failure) if failure.kind.is_gate() => {
                self.gates.insert(key, failure.clone());
            }
            Outcome::Dispensable(failure) if failure.kind.is_gate() => {
                self.gates.insert(key, failure.clone());
                self.undecided.insert(key, asked);
            }
            _ => {}
        }
    }

    fn hidden(&self, state: &CrawlState) -> Vec<PageRecord> {
        let direct = self.undecided.iter();
        let redirected = self.redirects.iter().map(|(key, (asked, _))| (key, asked));
        let mut turned_away = Vec::new();
        for (key, asked) in direct.chain(redirected) {
            if let Some(failure) = self.gate_behind(*key)
                && !addresses::is_for_customers(&asked.url)
            {
                turned_away.push((*key, asked, failure));
            }
        }
        let is_closure = |failure: &Failure| failure.kind == FailureKind::Maintenance;
        let closures = self.gates.values().filter(|failure| is_closure(failure)).count();
        let mut hidden = Vec::new();
        for (key, asked, failure) in turned_away {
            let was_redirected = self.redirects.contains_key(&key);
            // A shop has one page that is a chooser, and may have one that announces maintenance.
            let hides_any_page = match failure.kind {
                FailureKind::AgeGate => true,
                FailureKind::Maintenance => was_redirected || closures > 1,
                FailureKind::MarketChooser => was_redirected,
                _ => false,
            };
            if hides_any_page || self.may_be_product(key, &asked.url, state) {
                let outcome = Outcome::Failed(failure.clone());
                let record = PageRecord::new(asked.url.as_str(), Purpose::Page, asked.at, outcome);
                hidden.push(PageRecord { status: asked.status, ..record });
            }
        }
        hidden
    }

    /// The gate at an address, or at the end of its redirects.
    fn gate_behind(&self, mut key: PageKey) -> Option<&Failure> {
        for _ in 0..MAX_REDIRECTS {
            if let Some(failure) = self.gates.get(&key) {
                return Some(failure);
            }
            key = self.redirects.get(&key)?.1;
        }
        None
    }

    fn may_be_product(&self, key: PageKey, url: &Url, state: &CrawlState) -> bool {
        if self.product_shapes.is_empty() || state.is_marked(Expectation::Product.mark(key)) {
            return true;
        }
        self.product_shapes.contains(&addresses::shape(url))
            && (!addresses::is_bare(url) || state.is_marked(Expectation::Listed.mark(key)))
    }
}
