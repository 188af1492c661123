//! Draws a page whose signs call for it, and judges what came of that.

use std::{sync::PoisonError, time::Duration};

use bytes::Bytes;
use futures_util::FutureExt;
use http::{HeaderValue, header};
use stocktake_browser::{Drawing, Drawn, Impression, Session};
use stocktake_extract::{Input, Page, PageKind};
use stocktake_fetch::{Body, Failure, FailureKind, Fetcher, HttpResponse};
use stocktake_pipeline::{
    host::host_of,
    leased_host::LeasedHost,
    request::{Request, Task},
    retry::Setback,
};

use super::{
    Finding, Sign,
    outlet::Outlet,
    signs::{self, Hint, is_priced},
};
use crate::pages::{Pages, fetched::Fetched};

const UTF_8_HTML: &str = "text/html; charset=utf-8";
/// What the turn needs after a page's deadline, to read it and to write down its results.
const RESERVE: Duration = Duration::from_secs(25);
const LONGEST_PAGE: Duration = Duration::from_mins(10);

/// What became of a page.
pub(crate) enum Fate {
    /// It is to be filed, perhaps as failed.
    Read(Box<Fetched>, Finding),
    /// The render stage has to take it.
    HandedOver,
}

impl Pages {
    /// Draws the page if that is called for.
    pub(in crate::pages) async fn complete(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
        mut served: Fetched,
    ) -> Result<Fate, Setback> {
        let mut finding = self.finding(&request.url, &served);
        let has_browser = self.browser.is_some();
        let reason = self.policy().reason(request, &finding.signs, has_browser);
        let Some(mut sign) = reason else { return Ok(Fate::Read(Box::new(served), finding)) };
        if has_browser && !self.tools.draws {
            return Ok(Fate::HandedOver);
        }
        let (url, body) = (&request.url, served.response.body.head(usize::MAX)?);
        let outlet = self.outlet(leased_host, host_of(url));
        // Without a browser to test it, only a clear hint may make the crawl partial.
        let enough = if has_browser { Hint::Fills } else { Hint::Extends };
        let is_guess = sign == Sign::Unpaged && !self.policy().is_certain(request, sign);
        if is_guess && self.hint(&outlet, url, &served.page, &body).await < enough {
            let Some(other) = self.policy().reason(request, &[Sign::Barren], has_browser) else {
                (finding.tested, finding.signs) =
                    (has_browser.then_some((sign, false)), Vec::new());
                return Ok(Fate::Read(Box::new(served), finding));
            };
            sign = other;
        }
        finding.tested = Some((sign, false));
        let certain = self.policy().is_certain(request, sign);
        let Some(session) = &self.browser else {
            // A guess that cannot be tested is no verdict for later crawls.
            (finding.tested, finding.signs) = (None, Vec::new());
            served.failure = (certain || sign != Sign::Barren).then(|| self.js_required(sign));
            return Ok(Fate::Read(Box::new(served), finding));
        };
        let drawn = self.draw(session, &outlet, url, &served, body).await;
        if let Some(setback) = outlet.setback.into_inner().unwrap_or_else(PoisonError::into_inner) {
            return Err(setback);
        }
        let mut fetched = match drawn {
            Ok(drawn) => self.read_drawn(request, &served, drawn).await?,
            Err(failure) if certain || sign == Sign::Priceless => {
                finding.tested = None;
                return retry_or_file(
                    request,
                    Fetched { failure: Some(failure), ..served },
                    finding,
                );
            }
            Err(_) => return Ok(Fate::Read(Box::new(served), finding)),
        };
        let gained = sign.is_borne_out(&served.page, &fetched.page);
        (finding.tested, finding.priced) = (Some((sign, gained)), is_priced(&fetched.page));
        if !certain && !gained {
            fetched.failure = None;
        }
        retry_or_file(request, fetched, finding)
    }

    /// Reads a page's scripts for signs of a list, which is cheaper than starting a browser.
    async fn hint(&self, outlet: &Outlet<'_>, url: &url::Url, page: &Page, body: &[u8]) -> Hint {
        let mut hint = Hint::in_page(page, body);
        let mut known = self.script_hints.lock().await;
        for script in signs::own_scripts(url, body) {
            if hint < Hint::Extends && !known.contains_key(&script) {
                let answer = outlet.fetch(outlet.leased_host.page_request(script.clone())).await;
                let code = answer.and_then(|answer| answer.body.head(usize::MAX));
                known.insert(script.clone(), code.map_or(Hint::None, |code| Hint::in_code(&code)));
            }
            hint = known.get(&script).map_or(hint, |found| hint.max(*found));
        }
        hint
    }

    /// The longest that a request of a drawn page may have to wait for its slot. Each of the turn's
    /// other pages may be in line first, and the host may ask for a pause.
    pub(in crate::pages) fn pace_of(&self, outlet: &Outlet<'_>) -> Duration {
        let gap = outlet.gap.max(outlet.robots.crawl_delay().unwrap_or_default());
        gap * (self.job.crawl.settings.concurrency.min(8) + 1)
    }

    pub(in crate::pages) fn outlet<'a>(
        &'a self,
        leased_host: &'a LeasedHost,
        host: &'a str,
    ) -> Outlet<'a> {
        let (robots, others) = (&*self.resolver.robots, &self.other_hosts);
        Outlet {
            leased_host,
            host,
            robots,
            others,
            gap: self.job.least_gap(),
            setback: None.into(),
        }
    }

    async fn draw(
        &self,
        session: &Session,
        outlet: &Outlet<'_>,
        url: &url::Url,
        served: &Fetched,
        body: Bytes,
    ) -> Result<Drawn, Failure> {
        let (address, recipe) = (url.clone(), self.job.recipe.clone());
        let judge = move |html: Bytes| {
            let (url, recipe) = (address.clone(), recipe.clone());
            let read = tokio::task::spawn_blocking(move || {
                let input = Input {
                    content_type: Some(UTF_8_HTML),
                    recipe: recipe.as_ref(),
                    ..Input::new(&html, &url)
                };
                match stocktake_extract::read_page(&input) {
                    Ok(page) if is_priced(&page) => Impression::Product,
                    Ok(page) if page.kind == PageKind::Listing => Impression::List,
                    Ok(page)
                        if page.recipe_missed
                            || matches!(page.kind, PageKind::Shell | PageKind::Product) =>
                    {
                        Impression::Unfinished
                    }
                    Ok(_) | Err(_) => Impression::Unclear,
                }
            });
            read.map(|read| read.unwrap_or(Impression::Unclear)).boxed()
        };
        let time_left = self.job.ports().clock.until(self.job.deadline);
        let drawing = Drawing {
            url,
            headers: &served.response.headers,
            body,
            fetcher: outlet,
            pace: self.pace_of(outlet),
            time: time_left.saturating_sub(RESERVE).min(LONGEST_PAGE),
            judge: &judge,
        };
        Ok(session.draw(drawing).await?)
    }

    async fn read_drawn(
        &self,
        request: &Request,
        served: &Fetched,
        drawn: Drawn,
    ) -> Result<Fetched, Setback> {
        let headers =
            [(header::CONTENT_TYPE, HeaderValue::from_static(UTF_8_HTML))].into_iter().collect();
        let response =
            HttpResponse { status: served.response.status, headers, body: Body::Bytes(drawn.html) };
        let fetched =
            Fetched::parse(request.url.clone(), response, self.job.recipe.clone()).await?;
        let mut fetched = fetched
            .ok_or_else(|| Failure::new(FailureKind::Parse, "The drawn page is no HTML."))?;
        fetched.is_drawn = true;
        let (page, candidate) = (
            &mut fetched.page,
            if let Task::Page(page) = &request.task { Some(page) } else { None },
        );
        page.refresh = drawn.redirect;
        // A page may not have finished drawing, and says "not found" too when its data fails.
        let has_answer = is_priced(page) || page.kind == PageKind::NotFound;
        fetched.is_doubtful = !has_answer || drawn.trouble.as_ref().is_some_and(|it| it.is_own);
        if is_priced(page) || page.refresh.is_some() {
            return Ok(fetched);
        }
        let is_unfinished = matches!(page.kind, PageKind::Shell | PageKind::Product);
        let trouble = drawn.trouble.filter(|trouble| {
            is_unfinished || trouble.is_own && (trouble.failure.retryable || has_answer)
        });
        fetched.failure = drawn.cut_short.or(trouble.map(|trouble| trouble.failure));
        if page.kind == PageKind::Shell && fetched.failure.is_none() {
            if candidate.is_some_and(|page| page.is_promising()) {
                let failure = Failure::new(
                    FailureKind::JsRequired,
                    "The page stayed empty in the browser too.",
                );
                fetched.failure = Some(failure.advising(
                    "Open it in a browser; if it needs a cookie, give that in a recipe.",
                ));
            } else {
                page.kind = PageKind::Other;
            }
        }
        Ok(fetched)
    }

    fn js_required(&self, sign: Sign) -> Failure {
        let detail = match sign {
            Sign::Asked => "The page is to be drawn in a browser, and there is none.",
            Sign::Shell | Sign::Barren => "The page is empty until a script draws it.",
            Sign::More | Sign::Unpaged => {
                "The list goes on only when a script loads its next part."
            }
            Sign::Priceless => "The page has no price, and a script may be what adds it.",
        };
        let failure = Failure::new(FailureKind::JsRequired, detail);
        if self.asks_for_browser() == Some(false) {
            return failure.advising("Allow a browser: the settings or the recipe turn it off.");
        }
        failure
    }
}

/// A failure that may pass is tried once more. After that, the page's links still count.
fn retry_or_file(request: &Request, fetched: Fetched, finding: Finding) -> Result<Fate, Setback> {
    match &fetched.failure {
        Some(failure) if failure.retryable && request.attempts == 0 => Err(failure.clone().into()),
        _ => Ok(Fate::Read(Box::new(fetched), finding)),
    }
}
