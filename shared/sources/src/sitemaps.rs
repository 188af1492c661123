//! Sitemaps as a source of pages.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use stocktake_fetch::{Failure, FailureKind, HttpRequest};
use stocktake_frontier::{
    Address, Rules, Scope,
    robots::Robots,
    sitemap::{Sitemap, SitemapError},
};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    host::host_of,
    job::CrawlJob,
    leased_host::LeasedHost,
    notes::Memo,
    request::{Request, Task},
    retry::{Miss, Setback},
    state::CrawlState,
};
use stocktake_ports::{Result, codec::stored_part};
use stocktake_records::harvest::SkipReason;
use url::Url;

use crate::{
    answer::{self, Answer},
    other_host::{OwnSite, moved_home},
    pages::recipe,
};

/// The protocol allows 50 MiB; some shops go a little over.
pub(crate) const MAX_BYTES: u64 = 64 << 20;
/// Indexes that may stand above a sitemap.
const MAX_DEPTH: u32 = 5;
/// Sitemaps that one crawl reads.
const MAX_SITEMAPS: u64 = 20_000;

/// Tried in this order, until one holds a sitemap.
const USUAL_PLACES: [&str; 6] = [
    "/sitemap.xml",
    "/sitemap_index.xml",
    "/wp-sitemap.xml",
    "/sitemap.xml.gz",
    "/sitemap.txt",
    "/xmlsitemap.php",
];

const PRODUCT_WORDS: [&str; 8] =
    ["produ", "prodo", "artikel", "articul", "/item", "/detail", "/p/", "/dp/"];

/// What a crawl's sitemaps have listed so far.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Listed {
    /// Further sitemaps.
    pub sitemaps: u64,
    /// Pages.
    pub pages: u64,
    /// Those of the pages whose address, or whose sitemap's, suggests a product.
    pub products: u64,
}

stored_part!(Listed as sitemap_memo);

impl Memo for Listed {
    const NAME: &str = "sitemaps";
}

impl Listed {
    /// The counts in a state.
    pub fn of(state: &CrawlState) -> Result<Self> {
        state.notes.recall()
    }
}

pub(crate) enum SitemapReading {
    /// A sitemap, and what the report should say about it.
    Read(Sitemap, Option<String>),
    Moved(Url),
    /// Nothing is there, or something that is no sitemap.
    Absent(u16),
}

/// The rules of a site's robots.txt; none if it was not read.
pub(crate) fn robots_of(state: &CrawlState, site: &Url) -> Arc<Robots> {
    let permission = state.permission(host_of(site));
    permission.and_then(|permission| permission.robots.clone().ok()).unwrap_or_default()
}

/// Queues the sitemaps that robots.txt names, or else a guess.
pub fn begin(state: &mut CrawlState, rules: &Rules) -> Result<()> {
    let robots = robots_of(state, &rules.start);
    let mut named: Vec<Url> = robots
        .sitemaps()
        .iter()
        .filter_map(|url| rules.start.join(url).ok())
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .collect();
    named.dedup();
    if named.is_empty() {
        return guess(state, rules);
    }
    named.sort_by_key(|url| rules.on_site(url.clone()).is_none());
    named.into_iter().try_for_each(|url| queue_named(state, rules, url, 0))
}

/// Queues a sitemap that the shop names. Another host may be its CDN, or only its build machine or
/// old domain, so that host is asked only if the shop's own has no sitemap at the same path.
fn queue_named(state: &mut CrawlState, rules: &Rules, url: Url, depth: u32) -> Result<()> {
    if rules.scope != Scope::Sitemap
        && rules.on_site(url.clone()).is_none()
        && let Some(own) = moved_home(rules, &url)
    {
        let own = Request::new(own, Task::Sitemap { depth, guesses: Some(vec![url.clone()]) });
        if !state.is_marked(own.key) {
            return state.queue(own);
        }
    }
    state.queue(Request::new(url, Task::Sitemap { depth, guesses: None }))
}

/// The sitemap on another host that a guess was made in place of, if it was.
fn stood_in_for(state: &CrawlState, guesses: Option<&[Url]>) -> Option<Url> {
    let named = guesses?.first()?;
    if state.rules()?.on_site(named.clone()).is_some() { None } else { Some(named.clone()) }
}

fn names_own_host(state: &CrawlState, from: &Url, sitemap: &Sitemap) -> bool {
    let Some(rules) = state.rules() else { return false };
    let mut named = sitemap.children.iter().chain(&sitemap.pages).take(100);
    named.any(|url| from.join(url).is_ok_and(|url| rules.on_site(url).is_some()))
}

/// Whether a path suggests a product, or a sitemap of products.
pub(crate) fn names_products(path: &str) -> bool {
    PRODUCT_WORDS.iter().any(|word| path.contains(word))
}

fn guess(state: &mut CrawlState, rules: &Rules) -> Result<()> {
    let in_folder = (rules.scope == Scope::Folder).then(|| {
        format!(
            "{}/sitemap.xml",
            Address::new(rules.start.clone()).url().path().trim_end_matches('/')
        )
    });
    // A category's own pages list its products, so one guess is enough there.
    let tries = if rules.scope == Scope::Category { 1 } else { USUAL_PLACES.len() };
    let places = in_folder.as_deref().into_iter().chain(USUAL_PLACES.into_iter().take(tries));
    queue_guess(state, places.filter_map(|path| rules.start.join(path).ok()).collect())
}

fn queue_guess(state: &mut CrawlState, mut guesses: Vec<Url>) -> Result<()> {
    let is_untried = |url: &Url| {
        !state.is_marked(Request::new(url.clone(), Task::Sitemap { depth: 0, guesses: None }).key)
    };
    guesses.retain(is_untried);
    if guesses.is_empty() {
        return Ok(());
    }
    let url = guesses.remove(0);
    state.queue(Request::new(url, Task::Sitemap { depth: 0, guesses: Some(guesses) }))
}

pub(crate) async fn visit(
    request: &Request,
    leased_host: &LeasedHost,
    own_site: Option<&OwnSite>,
) -> Result<SitemapReading, Setback> {
    let mut reading = fetch(request, leased_host).await?;
    if let (SitemapReading::Read(sitemap, remark), Some(own_site)) = (&mut reading, own_site) {
        *remark = own_site.claim(sitemap, &request.url, leased_host).await?;
    }
    Ok(reading)
}

async fn fetch(request: &Request, leased_host: &LeasedHost) -> Result<SitemapReading, Setback> {
    let http =
        HttpRequest { max_bytes: MAX_BYTES, ..leased_host.page_request(request.url.clone()) };
    let response = match answer::get(leased_host, request, http).await? {
        Answer::Content(response) => response,
        Answer::Moved(_, url) => return Ok(SitemapReading::Moved(url)),
        Answer::Gone(status) => return Ok(SitemapReading::Absent(status)),
    };
    tokio::task::spawn_blocking(move || {
        let body = response.body.head(usize::MAX)?;
        match Sitemap::parse(&body) {
            Ok(sitemap) => Ok(SitemapReading::Read(sitemap, None)),
            Err(SitemapError::NotASitemap)
                if stocktake_extract::is_bot_check(
                    response.status,
                    Some(&response.headers),
                    &body,
                ) =>
            {
                Err(Miss::of(&response).into())
            }
            Err(SitemapError::NotASitemap) => Ok(SitemapReading::Absent(response.status)),
            Err(error @ SitemapError::TooLarge) => {
                Err(Failure::new(FailureKind::TooLarge, error.to_string()).into())
            }
        }
    })
    .await?
}

pub(crate) fn absorb(
    job: &CrawlJob,
    request: &Request,
    reading: SitemapReading,
    state: &mut CrawlState,
) -> Result<()> {
    let Task::Sitemap { depth, guesses } = request.task.clone() else { return Ok(()) };
    let record = |outcome, status| PageRecord {
        status,
        ..PageRecord::new(request.url.as_str(), Purpose::Sitemap, job.ports().clock.now(), outcome)
    };
    match reading {
        SitemapReading::Read(sitemap, remark) => {
            let is_at_home = remark.is_none() && names_own_host(state, &request.url, &sitemap);
            if let Some(remark) = remark {
                state.notes.remark(remark);
            }
            let outcome = if sitemap.truncated {
                Outcome::Failed(Failure::new(
                    FailureKind::Parse,
                    "The sitemap is damaged, and only its start could be read.",
                ))
            } else {
                Outcome::Read
            };
            state.settle(request, Some(&record(outcome, Some(200))))?;
            // A shop whose own sitemap has the right host may well keep a second one on a CDN.
            if let (Some(named), 0) = (stood_in_for(state, guesses.as_deref()), depth)
                && is_at_home
            {
                let guesses = Some(Vec::new());
                state.queue(Request::new(named, Task::Sitemap { depth, guesses }))?;
            }
            follow(job, state, &request.url, depth, sitemap)
        }
        // Many shops send every unknown address to their start page.
        SitemapReading::Moved(url) if url.path() != "/" || url.query().is_some() => {
            let target =
                Request { hops: request.hops + 1, ..Request::new(url, request.task.clone()) };
            if target.key == request.key {
                return state.requeue(target);
            }
            state.settle(request, None)?;
            match guesses {
                // An earlier guess led there too, so it is the shop's page for unknown addresses.
                Some(_) if state.is_marked(target.key) => try_elsewhere(state, depth, guesses),
                _ => state.queue(target),
            }
        }
        SitemapReading::Moved(_) | SitemapReading::Absent(_) => {
            let status =
                if let SitemapReading::Absent(status) = reading { Some(status) } else { None };
            state.settle(
                request,
                guesses.is_none().then(|| record(Outcome::Gone, status)).as_ref(),
            )?;
            try_elsewhere(state, depth, guesses)
        }
    }
}

/// A guess that fails says nothing. A sitemap that the shop names does, as it could have held
/// products.
pub(crate) fn give_up(
    job: &CrawlJob,
    request: &Request,
    miss: Miss,
    state: &mut CrawlState,
) -> Result<()> {
    let Task::Sitemap { depth, guesses } = request.task.clone() else { return Ok(()) };
    if stood_in_for(state, guesses.as_deref()).is_some() {
        state.settle(request, None)?;
        return try_elsewhere(state, depth, guesses);
    }
    let is_absent =
        guesses.is_some() && !miss.failure.retryable && miss.failure.kind != FailureKind::TooLarge;
    let outcome = match miss.failure {
        Failure { kind: FailureKind::Robots, retryable: false, .. } => {
            Outcome::Skipped(SkipReason::Robots)
        }
        failure if is_absent => Outcome::Dispensable(failure),
        failure => Outcome::Failed(failure),
    };
    let is_final = matches!(outcome, Outcome::Failed(_));
    let record = PageRecord {
        status: miss.status,
        ..PageRecord::new(request.url.as_str(), Purpose::Sitemap, job.ports().clock.now(), outcome)
    };
    state.settle(request, (!is_absent).then_some(&record))?;
    if is_final { Ok(()) } else { try_elsewhere(state, depth, guesses) }
}

fn try_elsewhere(state: &mut CrawlState, depth: u32, guesses: Option<Vec<Url>>) -> Result<()> {
    if let Some(named) = stood_in_for(state, guesses.as_deref()) {
        return state.queue(Request::new(named, Task::Sitemap { depth, guesses: None }));
    }
    match (guesses, state.rules().cloned()) {
        (Some(guesses), _) => queue_guess(state, guesses),
        (None, Some(rules)) if depth == 0 && rules.scope != Scope::Sitemap => guess(state, &rules),
        (None, _) => Ok(()),
    }
}

/// Queues a sitemap's pages and children.
pub(crate) fn follow(
    job: &CrawlJob,
    state: &mut CrawlState,
    from: &Url,
    depth: u32,
    sitemap: Sitemap,
) -> Result<()> {
    let Some(rules) = state.rules().cloned() else { return Ok(()) };
    let robots = robots_of(state, &rules.start);
    let all_likely = names_products(&from[url::Position::BeforePath..]);
    let mut listed = Listed::of(state)?;
    for address in
        sitemap.pages.into_iter().filter_map(|page| rules.on_site(from.join(&page).ok()?))
    {
        let (excluded, wanted) = recipe::judge(job.recipe.as_ref(), address.url());
        let likely = wanted.unwrap_or_else(|| all_likely || names_products(address.url().path()));
        listed.pages += 1;
        listed.products += u64::from(likely);
        let change = match rules.refusal(&address, &robots).or(excluded) {
            Some(reason) => state.frontier().refused(address.key(), reason),
            None => state.frontier().listed(&rules, &address, 1, likely),
        };
        state.change(change)?;
    }
    let mut children: Vec<Url> = sitemap
        .children
        .iter()
        .filter_map(|child| from.join(child).ok())
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .collect();
    children.retain(|child| {
        rules.on_site(child.clone()).is_none_or(|address| !rules.translations.holds(&address))
    });
    children.sort_by_key(|child| !names_products(&child[url::Position::BeforePath..]));
    for child in children {
        if depth >= MAX_DEPTH || listed.sitemaps >= MAX_SITEMAPS {
            state.notes.gap(format!("The sitemaps nest more than {MAX_DEPTH} deep or number more than {MAX_SITEMAPS}; the rest were not read."));
            break;
        }
        listed.sitemaps += 1;
        queue_named(state, &rules, child, depth + 1)?;
    }
    state.notes.remember(&listed)
}
