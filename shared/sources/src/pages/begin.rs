//! The start of a crawl of pages: its scope, its start page, known pages and sitemaps.

use std::sync::Arc;

use stocktake_extract::{Page, PageKind, Recipe};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::{Address, Frontier, Rules, Scope, Translations, sitemap::Sitemap};
use stocktake_pipeline::{
    job::CrawlJob,
    request::{Request, Task},
    retry::Setback,
    state::CrawlState,
    visitor::Arrival,
};
use stocktake_ports::{Error, Result};
use stocktake_records::{harvest::Plan, publication};
use url::Url;

use super::{
    Pages, browser,
    fetched::{self, Fetched},
    read, session,
};
use crate::{Tools, gates, sitemaps};

/// The most of a start page that is read.
const MAX_PAGE_BYTES: usize = 16 << 20;

/// What the start address answered.
pub struct Front {
    /// The answer.
    pub arrival: Arrival,
    /// What it is.
    opening: Opening,
}

/// What a start address holds.
enum Opening {
    /// An HTML page.
    Page(Box<Page>),
    /// A sitemap.
    Sitemap(Sitemap),
}

impl Front {
    /// Reads the answer to the start address as a page or a sitemap.
    pub async fn read(mut arrival: Arrival, recipe: Option<Recipe>) -> Result<Self, Setback> {
        if arrival.response.status >= 400 {
            return Err(gates::refusal(&arrival.url, &arrival.response).into());
        }
        arrival.url = Address::new(arrival.url).url().clone();
        tokio::task::spawn_blocking(move || {
            let body = arrival
                .response
                .body
                .head(usize::try_from(sitemaps::MAX_BYTES).unwrap_or(usize::MAX))?;
            let opening = match Sitemap::parse(&body) {
                Ok(sitemap) if !sitemap.pages.is_empty() || !sitemap.children.is_empty() => {
                    Opening::Sitemap(sitemap)
                }
                _ if body.len() > MAX_PAGE_BYTES => {
                    return Err(Failure::new(
                        FailureKind::TooLarge,
                        "The start page is larger than 16 MiB.",
                    )
                    .into());
                }
                _ => Opening::Page(Box::new(
                    fetched::parse(&arrival.url, &arrival.response, recipe.as_ref())?
                        .ok_or_else(not_a_shop)?,
                )),
            };
            Ok(Self { arrival, opening })
        })
        .await?
    }

    /// The start page, if it is one.
    pub fn page(&self) -> Option<&Page> {
        match &self.opening {
            Opening::Page(page) => Some(page),
            Opening::Sitemap(_) => None,
        }
    }

    /// What the start page says of the catalog.
    pub fn plan(&self) -> Plan {
        let page = self.page();
        let currency = page
            .and_then(|page| page.offers.iter().find_map(|offer| offer.currency).or(page.currency));
        Plan {
            start: Some(self.arrival.url.clone()),
            language: page.and_then(|page| page.market.language.clone()),
            currency,
            ..Plan::default()
        }
    }

    /// What a crawl from the address that the user `typed` covers.
    pub fn rules(&self, typed: &Url, max_depth: Option<u32>) -> Rules {
        let start = Address::new(self.arrival.url.clone());
        let page = match &self.opening {
            Opening::Page(page) => page,
            Opening::Sitemap(sitemap) => {
                // A sitemap may be kept on another host than the shop.
                let site = sitemap
                    .pages
                    .first()
                    .and_then(|page| start.url().join(page).ok()?.join("/").ok())
                    .unwrap_or_else(|| start.url().clone());
                return Rules {
                    start: site,
                    scope: Scope::Sitemap,
                    translations: Translations::default(),
                    max_depth,
                };
            }
        };
        let start = Address::new(session::strip_start(typed, start.url(), page));
        let scope = match page.kind {
            _ if Scope::is_root(&Address::new(typed.clone())) || Scope::is_root(&start) => {
                Scope::Site
            }
            _ if !page.offers.is_empty() => Scope::Product,
            PageKind::Product => Scope::Product,
            PageKind::Listing => Scope::Category,
            PageKind::NotFound | PageKind::BotCheck | PageKind::Shell | PageKind::Other => {
                Scope::Folder
            }
        };
        let others: Vec<_> =
            read::translations(start.url(), page).into_iter().map(Address::new).collect();
        let translations = Translations::learn(&start, page.language.as_deref(), &others);
        Rules { start: start.url().clone(), scope, translations, max_depth }
    }
}

fn not_a_shop() -> Failure {
    Failure::new(
        FailureKind::Parse,
        "The address holds neither a page, nor a sitemap, nor a product feed.",
    )
    .advising("Give the address of the shop's start page.")
}

/// Starts crawling the pages that the state's rules cover. Without `front`, the start page is
/// fetched in a turn, unless the state notes that it has failed.
pub async fn begin(
    job: &Arc<CrawlJob>,
    state: &mut CrawlState,
    front: Option<Front>,
) -> Result<()> {
    browser::remember(job, state).await?;
    let pages = Pages::open(job, &Tools::default(), state)?
        .ok_or_else(|| Error::Missing("the crawl's start page".into()))?;
    let rules = pages.resolver.rules.clone();
    let start = Address::new(rules.start.clone());
    seed_known_pages(job, state, &rules).await?;
    if matches!(rules.scope, Scope::Site | Scope::Folder | Scope::Category) {
        sitemaps::begin(state, &rules)?;
    }
    match front {
        Some(Front { arrival, opening: Opening::Sitemap(sitemap) }) => {
            sitemaps::follow(job, state, &arrival.url, 0, sitemap)
        }
        Some(Front { arrival, opening: Opening::Page(page) }) => {
            let request = Request::new(arrival.url, Task::Page(Box::new(Frontier::start(&start))));
            let served = Fetched::new(arrival.response, *page);
            pages.market.complete(&served.page.market);
            let finding = pages.finding(&request.url, &served);
            if pages.policy().reason(&request, &finding.signs, true).is_some() {
                return pages.hand_over(request, state);
            }
            // Choices are asked for in a turn.
            if super::choices::has_open_choices(&served.page) {
                return state.requeue(request);
            }
            let reading = read::take(&pages.context(&request), &request.url, served, finding);
            pages.absorb(request, reading, state)
        }
        None if state.notes.start_failure.is_some() => Ok(()),
        None => state.change(state.frontier().listed(&rules, &start, 0, false)),
    }
}

/// Starts crawling just the pages listed. The state's rules must have [`Scope::List`].
pub(crate) fn begin_list(
    state: &mut CrawlState,
    urls: impl IntoIterator<Item = Url>,
) -> Result<()> {
    let rules = state.rules().cloned().ok_or_else(|| Error::Missing("the crawl's rules".into()))?;
    urls.into_iter().try_for_each(|url| {
        state.change(state.frontier().listed(&rules, &Address::new(url), 0, true))
    })
}

/// Every page that gave a published offer is asked for again, since only its answer can show that
/// the offer is gone. The one tried longest ago goes first, so that a crawl that is cut off does
/// not starve the same pages every time.
async fn seed_known_pages(job: &CrawlJob, state: &mut CrawlState, rules: &Rules) -> Result<()> {
    let Some(publication) = publication::current(job.ports(), &job.shop.id).await? else {
        return Ok(());
    };
    let mut catalog = publication.catalog(job.ports());
    let mut known = Vec::new();
    while let Some(entry) = catalog.next().await? {
        known.push((entry.tried_at, entry.page.unwrap_or(entry.offer.url)));
    }
    known.sort_unstable();
    known.dedup();
    for address in known.into_iter().filter_map(|(_, url)| rules.on_site(url.parse().ok()?)) {
        state.change(state.frontier().known(rules, &address))?;
    }
    Ok(())
}
