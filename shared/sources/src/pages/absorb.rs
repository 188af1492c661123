//! Settles a page's request in the state.

use serde::{Deserialize, Serialize};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::{Address, Candidate, Change, Scope, SkipReason};
use stocktake_pipeline::{
    batch::{AddressKind, Outcome, PageRecord},
    notes::Memo,
    request::{Request, Task},
    retry::Miss,
    state::CrawlState,
};
use stocktake_ports::{Result, Upload};
use url::Url;

use super::{PageReading, Pages, read::Read, recipe};
use crate::gates;

/// How many failed pages one crawl keeps as samples.
const MAX_SAMPLES: u32 = 24;

/// How many it has kept so far.
#[derive(Default, Serialize, Deserialize)]
struct SamplesKept(u32);

impl Memo for SamplesKept {
    const NAME: &str = "samples";
}

fn candidate(request: &Request) -> Option<&Candidate> {
    if let Task::Page(page) = &request.task { Some(page) } else { None }
}

/// Completes a record by what only the frontier knows of its addresses.
fn describe_address(page: &Candidate, record: &mut PageRecord, state: &CrawlState) {
    record.address = match record.address {
        Some(AddressKind::Canonical | AddressKind::CanonicalAndNamed)
            if !record.offers.is_empty() =>
        {
            Some(if page.is_named() {
                AddressKind::CanonicalAndNamed
            } else {
                AddressKind::Canonical
            })
        }
        _ if page.is_named() => Some(AddressKind::Named),
        _ if page.is_filtered() => Some(AddressKind::Filter),
        _ => None,
    };
    let tiles = record.listing.iter_mut().flat_map(|listing| &mut listing.tiles);
    for tile in tiles.filter(|tile| tile.link.contains('?')) {
        if let Ok(url) = tile.link.parse() {
            tile.link = state.frontier().plain_address(&Address::new(url)).url().to_string();
        }
    }
}

impl Pages {
    pub(crate) fn absorb(
        &self,
        request: Request,
        reading: PageReading,
        state: &mut CrawlState,
    ) -> Result<()> {
        self.market.store(state)?;
        self.choices.store(state)?;
        let page = candidate(&request);
        let (record, changes) = match reading {
            PageReading::Foreign(status, selector) => {
                let reason = SkipReason::Translation;
                let mut changes =
                    Vec::from_iter(page.map(|page| Change::skipped(page.key, reason)));
                if !state.frontier().is_closed(&Address::new(request.url.clone())) {
                    changes.push(Change::closed(selector));
                }
                (self.record(&request, Some(status), Outcome::Skipped(reason)), changes)
            }
            PageReading::Moved(status, target) => {
                return self.follow_redirect(request, status, target, state);
            }
            PageReading::HandedOver => return self.hand_over(request, state),
            PageReading::Excluded(reason) => (
                self.record(&request, None, Outcome::Skipped(reason)),
                Vec::from_iter(page.map(|page| Change::skipped(page.key, reason))),
            ),
            PageReading::Gone(status) => (
                self.record(&request, Some(status), Outcome::Gone),
                Vec::from_iter(page.map(Change::gone)),
            ),
            PageReading::Skipped(status, reason) => (
                self.record(&request, Some(status), Outcome::Skipped(reason)),
                Vec::from_iter(page.map(|page| Change::skipped(page.key, reason))),
            ),
            PageReading::Read(read) => return self.absorb_read(&request, *read, state),
        };
        state.change(changes)?;
        state.settle(&request, Some(&record))
    }

    fn absorb_read(&self, request: &Request, read: Read, state: &mut CrawlState) -> Result<()> {
        let Read { mut record, seen, finding, is_drawn, recipe_missed, gap } = read;
        if let Some(page) = candidate(request) {
            let address = Address::new(request.url.clone());
            state.change(state.frontier().digest(&self.resolver.rules, page, &address, &seen))?;
            describe_address(page, &mut record, state);
            // Where a listing's paging is not followed, its count says nothing about the catalog.
            if let Some(listing) = &mut record.listing
                && (page.is_outside() || self.resolver.rules.scope == Scope::List)
            {
                listing.count = None;
            }
        }
        state.notes.tally.rendered += u64::from(is_drawn);
        if let Some(gap) = gap {
            state.notes.gap(gap);
        }
        if recipe_missed {
            recipe::note_miss(&request.url, state)?;
        }
        let (again, is_suspect) = self.learn(request, &finding, state)?;
        // An answer of 304 would hide the page's signs from the next crawl.
        record.revisit.take_if(|_| is_suspect);
        if let Some(revisit) = record.revisit.as_mut().filter(|_| !seen.offers.is_empty()) {
            self.revisits.drop_menu(&mut revisit.links, &seen.anchors, state.frontier());
        }
        state.settle(request, Some(&record))?;
        self.read_again(again, state)
    }

    /// With nothing else left, fetches what the listings' tiles still ask for.
    pub(crate) fn take_second_looks(state: &mut CrawlState) -> Result<()> {
        for page in state.frontier().second_looks() {
            state.change([Change::looked_at(&page)])?;
            if let Ok(url) = page.url.parse() {
                state.requeue(Request::new(url, Task::Page(Box::new(page))))?;
            }
        }
        Ok(())
    }

    pub(crate) async fn give_up(
        &self,
        request: &Request,
        miss: Miss,
        state: &mut CrawlState,
    ) -> Result<()> {
        let page = candidate(request);
        if let Failure { kind: FailureKind::Robots, retryable: false, .. } = miss.failure {
            state.change(page.map(|page| Change::skipped(page.key, SkipReason::Robots)))?;
            return state.settle(
                request,
                Some(&self.record(request, None, Outcome::Skipped(SkipReason::Robots))),
            );
        }
        let sample = self.keep_sample(request, &miss, state).await?;
        if miss.failure.kind.is_gate() && miss.refusals_allowed.is_none() {
            return gates::turned_away(&self.job, request, miss, sample, state);
        }
        // A link that is malformed or needs a login is as dead as one that answers 404.
        let is_dead_link = miss.failure.kind == FailureKind::Http4xx
            && !miss.failure.retryable
            && miss.status != Some(403);
        let is_dispensable =
            page.is_some_and(|page| page.is_trial() || (is_dead_link && !page.is_promising()));
        state.change(page.map(|page| {
            if is_dispensable { Change::gone(page) } else { Change::failed(page.key) }
        }))?;
        let outcome = if is_dispensable {
            Outcome::Dispensable(miss.failure)
        } else {
            Outcome::Failed(miss.failure)
        };
        state.settle(
            request,
            Some(&PageRecord { sample, ..self.record(request, miss.status, outcome) }),
        )
    }

    /// Keeps the first body of each kind of failure in each top folder.
    async fn keep_sample(
        &self,
        request: &Request,
        miss: &Miss,
        state: &mut CrawlState,
    ) -> Result<Option<String>> {
        let folder = request.url.path()[1..].split_once('/').map_or("", |(folder, _)| folder);
        let group =
            stocktake_frontier::mix(stocktake_frontier::mix(0, miss.failure.kind.as_str()), folder);
        let SamplesKept(kept) = state.notes.recall()?;
        if miss.body.is_empty() || kept >= MAX_SAMPLES || !state.mark(group)? {
            return Ok(None);
        }
        state.notes.remember(&SamplesKept(kept + 1))?;
        let key = self.job.new_blob_key("sample");
        self.job.ports().blobs.put(&key, Upload::Bytes(miss.body.clone())).await?;
        Ok(Some(key))
    }

    fn follow_redirect(
        &self,
        request: Request,
        status: u16,
        target: Url,
        state: &mut CrawlState,
    ) -> Result<()> {
        let page = candidate(&request);
        let on_site = self.resolver.rules.on_site(target.clone());
        let on_site = on_site.map(|address| state.frontier().plain_address(&address));
        let refusal = on_site
            .as_ref()
            .map_or(Some(SkipReason::OutOfScope), |address| self.resolver.refusal(address));
        if let Some(miss) = gates::at_redirect(&request, status, &target, refusal.is_some(), state)?
        {
            return gates::turned_away(&self.job, &request, miss, None, state);
        }
        let (Some(address), None) = (on_site, refusal) else {
            let reason = refusal.unwrap_or(SkipReason::OutOfScope);
            state.change(page.filter(|page| !page.is_named()).map(Change::barren))?;
            state.change(page.map(|page| Change::skipped(page.key, reason)))?;
            return state.settle(
                &request,
                Some(&self.record(&request, Some(status), Outcome::Skipped(reason))),
            );
        };
        // A closing slash, https or a session is added: the same page, at the address that works.
        let Some(page) = page.filter(|page| page.key != address.key()) else {
            return state.requeue(request.moved(target));
        };
        let next = state.frontier().redirect_target(page, &address);
        state.change([Change::redirected(page.key, address.key())])?;
        if next.is_none() && !page.is_promising() {
            state.change([Change::barren(page)])?;
        }
        state.settle(
            &request,
            Some(&self.record(
                &request,
                Some(status),
                Outcome::Redirected(address.url().to_string()),
            )),
        )?;
        let Some(next) = next else { return Ok(()) };
        state.requeue(Request {
            hops: request.hops + 1,
            ..Request::new(address.url().clone(), Task::Page(Box::new(next)))
        })
    }

    fn record(&self, request: &Request, status: Option<u16>, outcome: Outcome) -> PageRecord {
        PageRecord {
            status,
            ..PageRecord::new(
                request.url.as_str(),
                request.purpose(),
                self.job.ports().clock.now(),
                outcome,
            )
        }
    }
}
