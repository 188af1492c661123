//! Keeps a crawl in one market: the language, currency and tax that the start page shows a new
//! visitor, completed by the first product or listing that is reached by plain links.
//!
//! Every page is checked against it. One that differs is asked for again without the session, or
//! in a new one if the shop needs that. If it then fits, the old session had drifted. If it still
//! differs, the page itself is another market's.

use std::sync::{
    Mutex, MutexGuard, PoisonError,
    atomic::{AtomicU32, Ordering},
};

use serde::{Deserialize, Serialize};
use stocktake_extract::Market;
use stocktake_fetch::{HttpRequest, HttpResponse};
use stocktake_frontier::{Address, Candidate, Difference, Scope, Selector};
use stocktake_pipeline::{
    leased_host::LeasedHost,
    notes::Memo,
    redirect,
    request::{Request, Task},
    retry::Setback,
    state::CrawlState,
};
use stocktake_ports::{Result, codec::stored_part};
use stocktake_records::market::Switch;
use tokio::sync::RwLock;
use url::Url;

use super::{Pages, fetched::Fetched, read::Served};
use crate::markets::switch_request;

/// After so many ordinary pages have differed in a new session too, their market is taken to be
/// how the shop shows some of its pages, and costs no further requests.
const MAX_RECHECKS: usize = 3;
const MAX_REMEMBERED: usize = 24;

/// What a crawl has found out about its market.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Known {
    market: Market,
    /// The market of each ordinary page that differed for a new visitor too.
    others: Vec<Market>,
    /// How often the session was found to have drifted.
    drifts: u32,
    /// The shop shows our market to a visitor without cookies, and has pages that may switch it.
    /// All further pages are then fetched without, so that no session can drift.
    is_sessionless: bool,
}

stored_part!(Known as market_memo);

impl Memo for Known {
    const NAME: &str = "market";
}

/// Guards the market of one crawl, during one attempt at a turn.
pub(super) struct MarketGuard {
    known: Mutex<Known>,
    /// `known` as it was last written to the crawl's state.
    stored: Mutex<Known>,
    /// Requests share the session. Replacing it takes it from all of them.
    session: RwLock<()>,
    /// Counts the sessions.
    generation: AtomicU32,
    /// Counts the links that were asked for in the session and redirected as a switch does.
    bounces: AtomicU32,
}

/// Where a page stands to the crawl's market.
pub(super) enum Checked {
    /// It is to be read.
    Ours(Served),
    /// It is in another market, and this part of its address says so.
    Foreign(u16, Selector),
}

impl MarketGuard {
    pub(super) fn open(state: &CrawlState) -> Result<Self> {
        let stored: Known = state.notes.recall()?;
        let mut known = stored.clone();
        let plan = state.plan();
        known.market.language.clone_from(&plan.language);
        known.market.currency = known.market.currency.or(plan.currency);
        Ok(Self {
            known: Mutex::new(known),
            stored: Mutex::new(stored),
            session: RwLock::new(()),
            generation: AtomicU32::new(0),
            bounces: AtomicU32::new(0),
        })
    }

    /// Writes what has changed to the state.
    pub(super) fn store(&self, state: &mut CrawlState) -> Result<()> {
        let known = self.known();
        let mut stored = self.stored.lock().unwrap_or_else(PoisonError::into_inner);
        if *known == *stored {
            return Ok(());
        }
        if known.drifts > stored.drifts {
            state.notes.remark(
                "A link changed the language, currency or tax of the whole visit. The crawl \
                 dropped its cookies and read the pages concerned again.",
            );
        }
        stored.clone_from(&known);
        state.notes.remember(&*known)
    }

    /// Takes from a page of our market the parts that are still open.
    pub(super) fn complete(&self, shown: &Market) {
        let market = &mut self.known().market;
        if market.differs_in_currency(shown) {
            return;
        }
        if market.currency.is_none() {
            market.currency = shown.currency;
            market.currency_is_guessed = shown.currency_is_guessed;
        }
        market.tax = market.tax.or(shown.tax);
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn differs(&self, shown: &Market) -> bool {
        self.known().market.differs_from(shown)
    }

    /// Whether a page would complete the market.
    fn is_news(&self, shown: &Market) -> bool {
        let market = &self.known().market;
        let adds_currency = market.currency.is_none() && shown.currency.is_some();
        let adds_tax = market.tax.is_none() && shown.tax.is_some();
        (adds_currency || adds_tax) && !market.differs_in_currency(shown)
    }

    fn is_usual(&self, shown: &Market) -> bool {
        self.known().others.iter().filter(|other| *other == shown).count() >= MAX_RECHECKS
    }
}

impl Pages {
    /// Fetches a page, and makes sure of the market that it is shown in.
    pub(super) async fn fetch_in_market(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
        mut http: HttpRequest,
    ) -> Result<Checked, Setback> {
        let Task::Page(page) = &request.task else {
            return Ok(Checked::Ours(self.serve(request, leased_host, http).await?));
        };
        let guard = &self.market;
        let scope = self.resolver.rules.scope;
        let address = Address::new(request.url.clone());
        let may_be_switch = page.may_be_switch(&address);
        // A redirect may be how the shop hands out a cookie that it needs.
        let is_sessionless = guard.known().is_sessionless;
        http.anonymous = request.hops == 0
            && (is_sessionless || (may_be_switch && !self.start_chooses_market()));
        let (generation, served) = self.serve_in_session(request, page, leased_host, &http).await?;
        let needs_check =
            |shown: &Market| guard.differs(shown) || (guard.is_news(shown) && !may_be_switch);
        if scope == Scope::List || !served.market().is_some_and(needs_check) {
            return Ok(Checked::Ours(served));
        }

        let has_session = leased_host.client().cookies().is_some()
            || self.start_chooses_market()
            || generation != guard.generation.load(Ordering::Relaxed);
        let is_usual = served.market().is_some_and(|shown| guard.is_usual(shown));
        let served = if has_session && !http.anonymous && (may_be_switch || !is_usual) {
            self.recheck(request, leased_host, http, served, generation).await?
        } else {
            served
        };
        let Served::Page(fetched) = &served else { return Ok(Checked::Ours(served)) };
        if let Some(selector) = self.selector(page, &address, fetched) {
            return Ok(Checked::Foreign(fetched.response.status, selector));
        }
        if !may_be_switch {
            let shown = &fetched.page.market;
            // Any parameter of a page that a sitemap names may be a switch.
            let is_named_with_query = page.is_named() && request.url.query().is_some();
            if !guard.differs(shown) {
                guard.complete(shown);
            } else if !is_usual
                && !is_named_with_query
                && shown.currency.is_some()
                && guard.known().others.len() < MAX_REMEMBERED
            {
                guard.known().others.push(shown.clone());
            }
        }
        Ok(Checked::Ours(served))
    }

    /// Serves a page, and gives the number of the session that it was served in. A switch to other
    /// prices in the same currency shows on no page, so a link that answers as a switch does ends
    /// the session, and what was under way meanwhile is asked for again.
    async fn serve_in_session(
        &self,
        request: &Request,
        page: &Candidate,
        leased_host: &LeasedHost,
        http: &HttpRequest,
    ) -> Result<(u32, Served), Setback> {
        let guard = &self.market;
        let mut tries = 0;
        loop {
            tries += 1;
            let shared = guard.session.read().await;
            let generation = guard.generation.load(Ordering::Relaxed);
            let bounces = guard.bounces.load(Ordering::Relaxed);
            let served = self.serve(request, leased_host, http.clone()).await?;
            if http.anonymous {
                return Ok((generation, served));
            }
            if let Served::Moved(status, target) = &served {
                let (asked, target) =
                    (Address::new(request.url.clone()), Address::new(target.clone()));
                if request.hops == 0
                    && page.bounced(&asked, *status, &target)
                    && leased_host.client().cookies().is_some()
                {
                    leased_host.client().forget_cookies();
                    guard.bounces.fetch_add(1, Ordering::Relaxed);
                    drop(shared);
                    self.replace_session(leased_host).await?;
                }
                return Ok((generation, served));
            }
            if bounces == guard.bounces.load(Ordering::Relaxed) || tries == MAX_RECHECKS {
                return Ok((generation, served));
            }
        }
    }

    /// Asks for a page again, alone and in a session that no link can have changed. `first` is
    /// what it showed in the session numbered `generation`.
    async fn recheck(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
        mut http: HttpRequest,
        first: Served,
        generation: u32,
    ) -> Result<Served, Setback> {
        let guard = &self.market;
        let _alone = guard.session.write().await;
        let fits = |served: &Served| !served.market().is_some_and(|shown| guard.differs(shown));
        if fits(&first) && !first.market().is_some_and(|shown| guard.is_news(shown)) {
            // Another page has completed the market meanwhile.
            return Ok(first);
        }
        http.headers.clear();
        if !fits(&first)
            && let Some(served) = self.ask_without_session(request, leased_host, &http).await?
        {
            guard.known().is_sessionless = true;
            guard.known().drifts += u32::from(first.market() != served.market());
            // What is still asked in the session must find it in our market.
            self.begin_session(leased_host).await?;
            return Ok(served);
        }
        if generation != guard.generation.load(Ordering::Relaxed) {
            let served = self.serve(request, leased_host, http.clone()).await?;
            if fits(&served) && !served.market().is_some_and(|shown| guard.is_news(shown)) {
                return Ok(served);
            }
        }
        self.begin_session(leased_host).await?;
        let served = self.serve(request, leased_host, http).await?;
        match (first.market(), served.market()) {
            // The page may be the very link that switches.
            (_, Some(shown)) if guard.differs(shown) => self.begin_session(leased_host).await?,
            (Some(before), Some(shown)) => {
                guard.known().drifts += u32::from(before.differs_from(shown));
                guard.complete(shown);
            }
            _ => {}
        }
        Ok(served)
    }

    /// The page as a stranger gets it, if strangers get the crawl's market.
    async fn ask_without_session(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
        http: &HttpRequest,
    ) -> Result<Option<Served>, Setback> {
        if self.entrance().query().is_some() || self.job.shop.is_switched() {
            return Ok(None);
        }
        let served = match self
            .serve(request, leased_host, HttpRequest { anonymous: true, ..http.clone() })
            .await
        {
            Ok(served) => served,
            Err(Setback::Missed(_)) => return Ok(None),
            Err(other) => return Err(other),
        };
        let is_telling = |shown: &Market| {
            shown.currency.is_some() && !(self.start_chooses_market() && self.market.differs(shown))
        };
        Ok(if served.market().is_some_and(is_telling) { Some(served) } else { None })
    }

    /// Replaces a session that has drifted.
    pub(super) async fn replace_session(&self, leased_host: &LeasedHost) -> Result<(), Setback> {
        let _alone = self.market.session.write().await;
        self.begin_session(leased_host).await
    }

    /// Drops the cookies, and enters the shop as the crawl did.
    async fn begin_session(&self, leased_host: &LeasedHost) -> Result<(), Setback> {
        self.market.generation.fetch_add(1, Ordering::Relaxed);
        leased_host.client().forget_cookies();
        let Some(mut start) = self.open_entrance(leased_host).await? else { return Ok(()) };
        for switch in self.job.shop.start.url().map(Switch::all_of).unwrap_or_default() {
            // If a switch fails, the pages show another market and give no offers.
            if let Ok(Some(request)) = switch_request(&switch, &start.0, &start.1)
                && self.resolver.robots.allows(&request.url)
            {
                match leased_host.send(request, true).await {
                    Ok(_) | Err(Setback::Missed(_)) => {}
                    Err(other) => return Err(other),
                }
                start = self.open_entrance(leased_host).await?.unwrap_or(start);
            }
        }
        Ok(())
    }

    /// The start page and its address, if it can be had.
    async fn open_entrance(
        &self,
        leased_host: &LeasedHost,
    ) -> Result<Option<(Url, HttpResponse)>, Setback> {
        let mut url = self.entrance();
        let mut hops = 0;
        while self.resolver.robots.allows(&url) {
            let request = leased_host.page_request(url.clone());
            let response = match leased_host.send(request, true).await {
                Ok(response) => response,
                // A broken start page is no fault of the page that is being read.
                Err(Setback::Missed(_)) => break,
                Err(other) => return Err(other),
            };
            match redirect::target(&url, &response, hops) {
                Ok(Some(target)) if target.origin() == url.origin() => url = target,
                _ => return Ok(Some((url, response))),
            }
            hops += 1;
        }
        Ok(None)
    }

    /// The address that the user gave, on the host that it led to.
    fn entrance(&self) -> Url {
        let rules = &self.resolver.rules;
        let typed = self.job.shop.start.url().and_then(|typed| rules.on_site(typed.clone()));
        match typed {
            Some(typed) if rules.scope != Scope::Sitemap => typed.url().clone(),
            _ => rules.start.clone(),
        }
    }

    /// Whether the start address may choose a market that only the session remembers, as
    /// `/?currency=USD` or `/de/` can.
    pub(super) fn start_chooses_market(&self) -> bool {
        self.job.shop.start.url().is_some_and(|typed| {
            typed.query().or(typed.fragment()).is_some() || typed.path() != "/"
        }) && self.resolver.rules.scope != Scope::Sitemap
    }

    /// What in its address puts a page into another market, if it is in one.
    fn selector(&self, page: &Candidate, address: &Address, fetched: &Fetched) -> Option<Selector> {
        let market = self.market.known().market.clone();
        let shown = &fetched.page.market;
        let mut difference =
            Difference { market_is_confirmed: market.tax.is_some(), ..Difference::default() };
        if market.differs_in_language(shown) {
            difference.language = shown.language.as_deref();
        }
        if market.differs_in_currency(shown) {
            difference.currency = shown.currency.as_ref().map(stocktake_catalog::Currency::as_str);
        }
        if !market.differs_from(shown) {
            return None;
        }
        Selector::of(&Address::new(self.resolver.rules.start.clone()), page, address, difference)
    }
}
