//! Sitemaps that name the wrong host for the shop's pages, such as a build machine or an old
//! domain. Their paths are tried on the shop's own host, and the other is never asked.

use std::{sync::Arc, time::Duration};

use stocktake_catalog::Currency;
use stocktake_extract::PageKind;
use stocktake_frontier::{Address, Rules, Scope, robots::Robots, sitemap::Sitemap};
use stocktake_pipeline::{
    host::host_of, leased_host::LeasedHost, redirect, retry::Setback, state::CrawlState,
};
use url::{Position, Url};

use crate::{pages, sitemaps};

/// The paths of a sitemap that are tried before the rest are believed.
const TRIALS: usize = 4;
const TRIAL_REDIRECTS: u32 = 2;
/// With a longer `Crawl-delay` the trials may not fit into one turn, and are left out.
const LONGEST_DELAY: Duration = Duration::from_secs(2);

/// The shop that a crawl reads.
pub(crate) struct OwnSite {
    rules: Arc<Rules>,
    robots: Arc<Robots>,
    currency: Option<Currency>,
}

/// What a path gave on the shop's own host.
#[derive(PartialEq, Eq)]
enum Trial {
    Product,
    OtherPage,
    /// A page in another language or currency.
    OtherMarket,
    Nothing,
    /// The request failed for a reason that may pass.
    Unknown,
}

/// An address with its path and query on the start page's host.
pub(crate) fn moved_home(rules: &Rules, url: &Url) -> Option<Url> {
    let home = &rules.start[..Position::BeforePath];
    format!("{home}{}", &url[Position::BeforePath..Position::AfterQuery]).parse().ok()
}

impl OwnSite {
    /// `None` if the crawl has no site, or reads just the addresses that the user gave.
    pub(crate) fn of(state: &CrawlState) -> Option<Self> {
        let rules = state.rules()?.clone();
        if matches!(rules.scope, Scope::List | Scope::Sitemap) {
            return None;
        }
        let robots = sitemaps::robots_of(state, &rules.start);
        Some(Self { rules, robots, currency: state.plan().currency })
    }

    /// If the shop's sitemap at `from` names only pages of other hosts, moves them to the shop's
    /// own where they turn out to be its pages. Gives the remark for the report.
    pub(crate) async fn claim(
        &self,
        sitemap: &mut Sitemap,
        from: &Url,
        leased_host: &LeasedHost,
    ) -> Result<Option<String>, Setback> {
        let is_own = |url: &Url| self.rules.on_site(url.clone()).is_some();
        let named = || {
            let urls = sitemap.pages.iter().filter_map(|page| from.join(page).ok());
            urls.filter(|url| matches!(url.scheme(), "http" | "https"))
        };
        if !is_own(from) || named().any(|url| is_own(&url)) {
            return Ok(None);
        }
        let Some(first) = named().next() else { return Ok(None) };
        let host = stocktake_catalog::text::cut(host_of(&first), 100);
        let moved: Vec<Url> = named().filter_map(|url| moved_home(&self.rules, &url)).collect();
        if !self.holds(&moved, leased_host).await? {
            return Ok(Some(format!(
                "A sitemap names only pages on {host}, which are not this catalog's, so it was not used."
            )));
        }
        sitemap.pages = moved.into_iter().map(String::from).collect();
        Ok(Some(format!(
            "A sitemap names its pages on {host}, so their paths were tried on the shop's own host. Correct the host in the sitemap."
        )))
    }

    /// Whether a few of the addresses, from all over the list, open pages of the crawl's market.
    async fn holds(&self, urls: &[Url], leased_host: &LeasedHost) -> Result<bool, Setback> {
        if self.robots.crawl_delay().is_some_and(|delay| delay > LONGEST_DELAY) {
            return Ok(true);
        }
        let mut paths: Vec<&Url> = urls.iter().filter(|url| self.may_try(url)).collect();
        if paths.iter().any(|url| sitemaps::names_products(url.path())) {
            paths.retain(|url| sitemaps::names_products(url.path()));
        }
        let mut trials = Vec::new();
        for url in paths.iter().rev().step_by((paths.len() / TRIALS).max(1)).take(TRIALS) {
            match self.open((*url).clone(), leased_host).await {
                Ok(Trial::Product) => return Ok(true),
                Ok(Trial::OtherMarket) => return Ok(false),
                Ok(trial) => trials.push(trial),
                Err(Setback::Missed(miss)) if miss.failure.retryable => trials.push(Trial::Unknown),
                Err(Setback::Missed(miss)) if miss.failure.kind.is_gate() => {
                    trials.push(Trial::OtherPage);
                }
                Err(Setback::Missed(_)) => trials.push(Trial::Nothing),
                Err(other) => return Err(other),
            }
        }
        let absent = trials.iter().filter(|trial| **trial == Trial::Nothing).count();
        Ok(!trials.is_empty() && 2 * absent <= trials.len())
    }

    fn may_try(&self, url: &Url) -> bool {
        self.rules.on_site(url.clone()).is_some_and(|address: Address| {
            !Scope::is_root(&address) && self.rules.refusal(&address, &self.robots).is_none()
        })
    }

    async fn open(&self, mut url: Url, leased_host: &LeasedHost) -> Result<Trial, Setback> {
        for hops in 0..=TRIAL_REDIRECTS {
            let response = leased_host.send(leased_host.page_request(url.clone()), true).await?;
            match redirect::target(&url, &response, hops)? {
                Some(target) if host_of(&target) == host_of(&url) && self.may_try(&target) => {
                    url = target;
                }
                None if response.status < 300 => {
                    let page = pages::page_in(url, response, None).await?;
                    return Ok(page.map_or(Trial::Nothing, |page| self.judge(&page)));
                }
                _ => break,
            }
        }
        Ok(Trial::Nothing)
    }

    fn judge(&self, page: &stocktake_extract::Page) -> Trial {
        let translations = &self.rules.translations;
        let language = page.language.as_deref();
        if page.kind == PageKind::NotFound {
            Trial::Nothing
        } else if language.is_some_and(|tag| translations.is_other_language(tag))
            || matches!((page.currency, self.currency), (Some(its), Some(ours)) if its != ours)
        {
            Trial::OtherMarket
        } else if page.offers.is_empty() {
            Trial::OtherPage
        } else {
            Trial::Product
        }
    }
}
