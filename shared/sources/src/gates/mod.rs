//! Requests that meet an age gate, a password page, a login, a chooser or a notice of maintenance.
//!
//! A gate counts against the verdict only where it hides a product, since every shop has pages for
//! signed-in customers. Where that is not plain at once, the request is filed as dispensable, and
//! [`hidden_pages`] judges it when the crawl ends.

mod addresses;
mod hidden;

pub use hidden::hidden_pages;
pub(crate) use hidden::name_hidden_pages;
use stocktake_extract::{Gate, Input};
use stocktake_fetch::{FailureKind, HttpResponse};
use stocktake_frontier::{Change, PageKey, Scope, SkipReason, mix};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord},
    gate::failure_at,
    job::CrawlJob,
    request::{Request, Task},
    retry::Miss,
    state::CrawlState,
};
use stocktake_ports::Result;
use url::Url;

/// The mark of a crawl that has met a gate which may hide a product.
const MET: u64 = 0x6761_7465_206d_6574;

/// What the way in which a page was found says about it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expectation {
    /// It gave an offer before, is a tile, or the user or a sitemap names it as a product.
    Product,
    /// A sitemap names it.
    Listed,
}

impl Expectation {
    fn mark(self, page: PageKey) -> u64 {
        match self {
            Self::Product => mix(page.0, "expected product"),
            Self::Listed => mix(page.0, "expected page"),
        }
    }
}

/// The miss of an answer that shows a gate. That of a chooser names the markets to crawl instead.
pub(crate) fn miss_at(gate: &Gate, response: &HttpResponse) -> Miss {
    let mut failure = failure_at(gate);
    if let Gate::Markets(markets) = gate
        && !markets.is_empty()
    {
        let markets: Vec<&str> = markets.iter().map(Url::as_str).collect();
        failure.advice = format!(
            "A catalog has one market, so crawl one of these addresses: {}",
            markets.join(" ")
        );
    }
    Miss { failure, ..Miss::of(response) }
}

/// The miss of an answer with an error status, which may show a gate.
pub(crate) fn refusal(url: &Url, response: &HttpResponse) -> Miss {
    match in_refusal(url, response) {
        Some(gate) => miss_at(&gate, response),
        None => Miss::of(response),
    }
}

/// The gate that an answer with status 401 or 403 shows, if it shows one.
fn in_refusal(url: &Url, response: &HttpResponse) -> Option<Gate> {
    if !matches!(response.status, 401 | 403) {
        return None;
    }
    let body = response.body.head(1 << 20).ok()?;
    let input = Input { content_type: response.header("content-type"), ..Input::new(&body, url) };
    let shown = stocktake_extract::read_page(&input).ok().and_then(|page| page.gate);
    if shown.is_none() && response.status == 401 && response.header("www-authenticate").is_some() {
        return Some(Gate::Password);
    }
    shown
}

/// Settles a page's request that met a gate. `sample` is the blob that keeps the gate's page.
pub(crate) fn turned_away(
    job: &CrawlJob,
    request: &Request,
    miss: Miss,
    sample: Option<String>,
    state: &mut CrawlState,
) -> Result<()> {
    let Task::Page(page) = &request.task else { return state.settle(request, None) };
    let is_sought = !addresses::is_for_customers(&request.url);
    // After a redirect, what was expected holds for the address that was asked for first.
    let is_direct = request.hops == 0;
    if is_direct {
        note_expectation(request, state)?;
    }
    let hides_goods = expectation(request, state) == Some(Expectation::Product)
        || miss.failure.kind == FailureKind::AgeGate;
    let (change, outcome) = if is_direct && !is_sought {
        (Change::gone(page), Outcome::Skipped(SkipReason::Action))
    } else if is_direct && hides_goods {
        (Change::failed(page.key), Outcome::Failed(miss.failure))
    } else {
        (Change::gone(page), Outcome::Dispensable(miss.failure))
    };
    if !matches!(outcome, Outcome::Skipped(_)) {
        state.mark(MET)?;
    }
    if expectation(request, state).is_none() && !hides_goods {
        state.change([Change::barren(page)])?;
    }
    state.change([change])?;
    let now = job.ports().clock.now();
    let record = PageRecord::new(request.url.as_str(), request.purpose(), now, outcome);
    state.settle(request, Some(&PageRecord { status: miss.status, sample, ..record }))
}

/// Looks at a page's redirect. If its target `is_refused` and named after a gate, this gives the
/// miss to settle the request with.
pub(crate) fn at_redirect(
    request: &Request,
    status: u16,
    target: &Url,
    is_refused: bool,
    state: &mut CrawlState,
) -> Result<Option<Miss>> {
    if request.hops == 0 {
        note_expectation(request, state)?;
    }
    if !is_refused || (request.hops == 0 && addresses::is_for_customers(&request.url)) {
        return Ok(None);
    }
    Ok(Gate::at(target).map(|gate| Miss { status: Some(status), ..failure_at(&gate).into() }))
}

fn expectation(request: &Request, state: &CrawlState) -> Option<Expectation> {
    let Task::Page(page) = &request.task else { return None };
    let is_named = state.rules().is_some_and(|rules| rules.scope == Scope::List);
    if !is_named && state.frontier().is_mere_picture(page) {
        None
    } else if is_named || page.is_likely_product() {
        Some(Expectation::Product)
    } else if page.is_promising() {
        Some(Expectation::Listed)
    } else {
        None
    }
}

fn note_expectation(request: &Request, state: &mut CrawlState) -> Result<()> {
    if let Some(expected) = expectation(request, state) {
        state.mark(expected.mark(PageKey::of(&request.url)))?;
    }
    Ok(())
}
