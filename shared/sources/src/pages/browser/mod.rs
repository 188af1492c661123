//! Pages that need a browser: telling them, handing them to the render stage, and drawing them.

mod draw;
mod outlet;
mod policy;
mod signs;

use std::{
    sync::{MutexGuard, PoisonError},
    time::Duration,
};

pub(super) use draw::Fate;
pub(super) use outlet::{OtherHosts, Outlet};
pub(super) use policy::{Finding, Policy};
pub(super) use signs::{Hint, Sign, is_priced, kind_of};
use stocktake_browser::{Persona, Session};
use stocktake_extract::{PageKind, Recipe};
use stocktake_pipeline::{
    job::CrawlJob,
    request::{Request, Task},
    state::CrawlState,
};
use stocktake_ports::Result;
use stocktake_records::{settings::BrowserChoice, shop::Shop};
use url::Url;

use self::policy::Verdicts;
use super::{Pages, fetched::Fetched};
use crate::Tools;

/// How long it is believed that drawing a kind of page finds nothing more.
const BELIEVED_FOR: Duration = Duration::from_hours(7 * 24);

fn verdicts_key(job: &CrawlJob) -> String {
    Shop::blob_prefix(&job.shop.id) + "browser"
}

/// Whether the settings or else the recipe ask for a browser, if either says.
fn asks_for_browser(job: &CrawlJob) -> Option<bool> {
    match job.crawl.settings.browser {
        BrowserChoice::Always => Some(true),
        BrowserChoice::Never => Some(false),
        BrowserChoice::Auto => job.recipe.as_ref().and_then(Recipe::browser),
    }
}

/// A session, if there is a browser and the shop may use it. Nothing starts until a page is drawn.
pub(super) fn session(job: &CrawlJob, tools: &Tools) -> Option<Session> {
    let settings = &job.crawl.settings;
    let browsers = tools.browsers.as_ref().filter(|_| asks_for_browser(job) != Some(false))?;
    Some(browsers.session(Persona {
        user_agent: settings.user_agent.clone(),
        language: settings.language.clone(),
        time_zone: settings.time_zone.clone(),
        position: settings.location.map(Into::into),
    }))
}

/// Starts a crawl with what the last one found out about the shop.
pub(super) async fn remember(job: &CrawlJob, state: &mut CrawlState) -> Result<()> {
    let Some(verdicts) = job.ports().load_document::<Verdicts>(&verdicts_key(job)).await? else {
        return Ok(());
    };
    let now = job.ports().clock.now();
    let policy = Policy::remembering(verdicts, now.checked_sub(BELIEVED_FOR).unwrap_or(now));
    state.notes.remember(&policy)
}

impl Pages {
    pub(super) fn policy(&self) -> MutexGuard<'_, Policy> {
        self.policy.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn asks_for_browser(&self) -> Option<bool> {
        asks_for_browser(&self.job)
    }

    /// A render turn takes any page, since it looks at each as it is served before it draws it. A
    /// harvest turn passes on the pages that it would only fetch in vain.
    pub(crate) fn route(&self, request: &mut Request) {
        if let Task::Page(_) = request.task {
            request.browser = self.tools.draws
                || self.browser.is_some()
                    && (self.asks_for_browser() == Some(true)
                        || self.policy().expects_drawing(request));
        }
    }

    /// What a page shows as it was served.
    pub(super) fn finding(&self, url: &Url, served: &Fetched) -> Finding {
        let (page, body) =
            (&served.page, served.response.body.head(usize::MAX).unwrap_or_default());
        let mut signs = Sign::of(url, page, &body);
        match self.asks_for_browser() {
            Some(true) => signs = vec![Sign::Asked],
            Some(false) => signs.retain(|sign| *sign <= Sign::More),
            None => {}
        }
        let is_hinted = signs.contains(&Sign::Unpaged) && Hint::in_page(page, &body) > Hint::None;
        let promise = (is_hinted, signs::own_links(page));
        Finding {
            signs,
            tested: None,
            served_priced: is_priced(page),
            priced: is_priced(page),
            is_paged_listing: page.kind == PageKind::Listing && signs::is_paged(page),
            promise,
        }
    }

    pub(super) fn hand_over(&self, request: Request, state: &mut CrawlState) -> Result<()> {
        self.policy().handed_over(&request);
        state.notes.remember(&*self.policy())?;
        state.requeue(Request { browser: true, ..request })
    }

    /// Learns from a page. Gives the pages to read again, and whether this one may come to that.
    pub(super) fn learn(
        &self,
        request: &Request,
        finding: &Finding,
        state: &mut CrawlState,
    ) -> Result<(Vec<Request>, bool)> {
        let mut policy = self.policy();
        let (mut again, is_noted) =
            policy.learn(request, finding, state.frontier().sitemap_is_current());
        if is_noted {
            again.extend(policy.wake(false, self.browser.is_some()));
        }
        if policy.take_news() {
            state.notes.remember(&*policy)?;
        }
        Ok((again, is_noted))
    }

    /// With nothing else left, tries the weak signs.
    pub(crate) fn when_idle(&self, state: &mut CrawlState) -> Result<()> {
        let sample = self.policy().wake(true, self.browser.is_some());
        state.notes.remember(&*self.policy())?;
        self.read_again(sample, state)
    }

    pub(super) fn read_again(&self, requests: Vec<Request>, state: &mut CrawlState) -> Result<()> {
        let browser = self.browser.is_some();
        requests
            .into_iter()
            .try_for_each(|request| state.requeue(Request { browser, attempts: 0, ..request }))
    }

    /// Says so if a browser would have been tried, had there been one.
    pub(super) fn mention_doubts(&self, state: &mut CrawlState) {
        if self.browser.is_none() && self.policy().has_doubts() {
            state.notes.remark(
                "Scripts on some pages may draw products, and there is no browser to check that. \
                 Install Chromium if offers are missing.",
            );
        }
    }

    /// Leaves the verdicts for the next crawl.
    pub(super) async fn store_verdicts(&self) -> Result<()> {
        let verdicts = self.policy().verdicts(self.job.ports().clock.now());
        if verdicts.is_empty() {
            return Ok(());
        }
        self.job.ports().save_document(&verdicts_key(&self.job), &verdicts).await
    }
}
