//! Fills in from product pages what a feed or API lacks, mostly GTINs. The catalog is published
//! first, and nothing that happens here changes the verdict.

mod plan;

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Advice, Notice, Offer, Origin};
use stocktake_extract::PageKind;
use stocktake_fetch::FailureKind;
use stocktake_frontier::{PageKey, SkipReason};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    job::CrawlJob,
    leased_host::LeasedHost,
    notes::Memo,
    request::{Aim, Request, Task},
    retry::{Miss, Setback},
    state::CrawlState,
};
use stocktake_ports::{
    Error, Result,
    codec::{stored_part, versioned},
};
use stocktake_records::{
    harvest::{Ending, SourceKind},
    settings::FillChoice,
};
use url::Url;

use self::plan::Wanted;
use crate::{
    answer::{self, Answer},
    api::Api,
    pages,
};

/// The pages of the first wave. If none of them can be read, the shop is spared the rest.
const FIRST: usize = 20;
/// The pages of the first two waves. If none of them has a GTIN, it is spared the rest too.
const TRIAL: usize = 250;
/// The pages queued at once after that, which bounds the crawl's state.
const WAVE: usize = 5_000;
/// After this many pages have failed in a row, the rest wait for the next crawl.
const FAILURES: u32 = 20;

/// How far filling in has come.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// The blobs of the waves still to queue, the next one last. None before they are planned.
    waves: Option<Vec<String>>,
    /// How many pages the waves so far have had.
    queued: usize,
    /// Whether a page has been read.
    is_readable: bool,
    /// Whether a page has given a GTIN, in this crawl or an earlier one.
    pays: bool,
    /// Whether a call has stood in for a page.
    has_details: bool,
    failures_in_a_row: u32,
}

stored_part!(Progress as fill_memo);

impl Memo for Progress {
    const NAME: &str = "fill";
}

impl Progress {
    fn note(record: &PageRecord, is_call: bool, state: &mut CrawlState) -> Result<()> {
        let mut progress: Self = state.notes.recall()?;
        progress.is_readable |= record.outcome != Outcome::Gone;
        progress.pays |= record.offers.iter().any(|offer| offer.gtin.is_some());
        progress.has_details |= is_call;
        progress.failures_in_a_row = 0;
        state.notes.remember(&progress)
    }

    /// Why further pages are not worth their requests, if they are not.
    fn futility(&self) -> Option<Notice> {
        let lacked = match self.queued {
            _ if !self.is_readable => "could be read",
            TRIAL.. if !self.pays => "gave a GTIN",
            _ => return None,
        };
        let text = format!(
            "None of {} product pages {lacked}, so the others were not asked for.",
            self.queued
        );
        Some(Notice::new(text, Advice::AlwaysFill))
    }
}

#[derive(Serialize, Deserialize)]
struct Wave {
    pages: Vec<Wanted>,
}

versioned!(Wave as fill_wave, format 1);

/// Begins filling in once the catalog is read, and goes on with it wave by wave.
pub(crate) async fn when_idle(
    job: &CrawlJob,
    api: Option<&Api>,
    state: &mut CrawlState,
) -> Result<()> {
    let is_wanted = match (state.plan().source, job.crawl.settings.fill) {
        (SourceKind::Pages, _) | (_, FillChoice::Never) => false,
        (source, FillChoice::Auto) => source != SourceKind::Feed,
        (_, FillChoice::Always) => true,
    };
    if !is_wanted || state.has_requests() {
        return Ok(());
    }
    let mut progress: Progress = state.notes.recall()?;
    let is_first = progress.waves.is_none();
    let futility =
        if job.crawl.settings.fill == FillChoice::Auto { progress.futility() } else { None };
    let wave = match (progress.waves.as_mut().map(Vec::pop), futility) {
        (None, _) => first_wave(job, api, &mut progress, state).await?,
        (Some(None), _) => return Ok(()),
        (Some(Some(_)), Some(futility)) => {
            progress.waves = Some(Vec::new());
            state.notes.remark_with_advice(futility);
            Vec::new()
        }
        (Some(Some(key)), None) => {
            job.ports().load_document::<Wave>(&key).await?.ok_or(Error::Missing(key))?.pages
        }
    };
    progress.queued += wave.len();
    for Wanted { page, details } in wave {
        let request = match api.zip(details).filter(|_| is_first || progress.has_details) {
            Some((api, call)) => api.request(&call, Aim::Fill(page))?,
            None => Request::new(page, Task::Fill),
        };
        // The host has only just answered, so the first wave's failures count as those of pages
        // that failed before, and do not make it rest.
        state.queue(Request { attempts: is_first.into(), ..request })?;
    }
    state.notes.remember(&progress)
}

async fn first_wave(
    job: &CrawlJob,
    api: Option<&Api>,
    progress: &mut Progress,
    state: &mut CrawlState,
) -> Result<Vec<Wanted>> {
    let (mut first, has_paid) = plan::wanted(job, api, state).await?;
    let budget = u64::from(job.crawl.settings.max_pages).saturating_sub(state.notes.pages);
    let budget = usize::try_from(budget).unwrap_or(usize::MAX);
    if first.len() > budget {
        let left = first.len() - budget;
        let text = format!(
            "Past the limit on pages, product pages wait for the next crawl to fill in from them: {left}."
        );
        state.notes.remark_with_advice(Notice::new(text, Advice::RaiseMaxPages));
        first.truncate(budget);
    }
    let mut waves = Vec::new();
    while first.len() > FIRST {
        let earlier = if first.len() > TRIAL { TRIAL } else { FIRST };
        let pages = first.split_off(earlier.max(first.len().saturating_sub(WAVE)));
        let key = job.new_blob_key("fill");
        job.ports().save_document(&key, &Wave { pages }).await?;
        waves.push(key);
    }
    (progress.waves, progress.pays) = (Some(waves), has_paid);
    if !first.is_empty() {
        state.publish_interim();
    }
    Ok(first)
}

/// Reads a product page.
pub(crate) async fn visit(
    job: &CrawlJob,
    request: &Request,
    leased_host: &LeasedHost,
) -> Result<PageRecord, Setback> {
    let url = &request.url;
    let (status, outcome, mut offers) =
        match answer::get(leased_host, request, leased_host.page_request(url.clone())).await? {
            Answer::Content(response) => (
                response.status,
                Outcome::Read,
                pages::offers_on(job, url.clone(), response).await?,
            ),
            Answer::Moved(status, target) => {
                (status, Outcome::Redirected(target.into()), Vec::new())
            }
            Answer::Gone(status) => (status, Outcome::Gone, Vec::new()),
        };
    // A variant's page may list its siblings too, but tells most about the one that it opens.
    let is_own =
        |offer: &Offer| offer.url.parse().is_ok_and(|own| PageKey::of(&own) == PageKey::of(url));
    if url.query().is_some() && offers.iter().any(is_own) {
        offers.retain(is_own);
    }
    let kind = (!offers.is_empty()).then_some(PageKind::Product);
    Ok(PageRecord { status: Some(status), kind, offers, ..record(job, url, outcome) })
}

/// Files a page's record. A redirect is followed only to another spelling of the same product's
/// address, since any other page would describe another product.
pub(crate) fn absorb(request: Request, record: &PageRecord, state: &mut CrawlState) -> Result<()> {
    let name = |url: &Url| {
        let site = url.host_str().map(|host| host.trim_start_matches("www.").to_owned());
        (site, url.path().trim_end_matches('/').rsplit('/').next().map(str::to_lowercase))
    };
    if let Outcome::Redirected(target) = &record.outcome
        && let Some(target) = target.parse().ok().filter(|to| name(to) == name(&request.url))
    {
        state.record(record)?;
        return state.requeue(request.moved(target));
    }
    Progress::note(record, false, state)?;
    state.settle(&request, Some(record))
}

/// Files what a call told in place of `page`, or turns to the page if it told nothing.
pub(crate) fn absorb_details(
    job: &CrawlJob,
    request: &Request,
    page: &Url,
    mut offers: Vec<Offer>,
    state: &mut CrawlState,
) -> Result<()> {
    if offers.is_empty() {
        let (key, attempts) = (request.key, request.attempts.min(1));
        return state.requeue(Request { key, attempts, ..Request::new(page.clone(), Task::Fill) });
    }
    // It is the data that the page embeds, and is remembered like all else from a page.
    for offer in &mut offers {
        offer.evidence.values_mut().for_each(|origin| *origin = Origin::Embedded);
    }
    let record = PageRecord { status: Some(200), offers, ..record(job, page, Outcome::Read) };
    Progress::note(&record, true, state)?;
    state.settle(request, Some(&record))
}

pub(crate) fn give_up(
    job: &CrawlJob,
    request: &Request,
    miss: Miss,
    state: &mut CrawlState,
) -> Result<()> {
    let outcome = match miss.failure {
        failure if failure.kind == FailureKind::Robots && !failure.retryable => {
            Outcome::Skipped(SkipReason::Robots)
        }
        failure => {
            let mut progress: Progress = state.notes.recall()?;
            progress.failures_in_a_row += 1;
            if progress.failures_in_a_row >= FAILURES {
                state.notes.ending.get_or_insert(Ending::Stopped(failure.clone()));
            }
            state.notes.remember(&progress)?;
            Outcome::Dispensable(failure)
        }
    };
    state.settle(
        request,
        Some(&PageRecord { status: miss.status, ..record(job, &request.url, outcome) }),
    )
}

fn record(job: &CrawlJob, page: &Url, outcome: Outcome) -> PageRecord {
    PageRecord::new(page.as_str(), Purpose::Fill, job.ports().clock.now(), outcome)
}
