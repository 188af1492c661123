//! Picks one combination in a browser, as a shopper would.

use std::{sync::PoisonError, time::Duration};

use async_trait::async_trait;
use bytes::Bytes;
use futures_util::FutureExt;
use http::{HeaderMap, HeaderValue, header};
use stocktake_browser::{Drawing, Impression, Pick, Picked, Session};
use stocktake_extract::{Choice, Choices};
use stocktake_fetch::{Body, Failure, Fetcher, HttpRequest, HttpResponse};
use stocktake_frontier::{Address, SkipReason};
use stocktake_pipeline::{host::host_of, retry::Setback};
use url::Url;

use super::{Product, RESERVE, answers::ChoiceAnswer};
use crate::pages::{Pages, browser::Outlet, links::Resolver};

/// The longest that one page may take to load and to show its picks.
const LONGEST: Duration = Duration::from_mins(3);

/// Keeps a choice's script from the cart and from other actions.
struct WithoutActions<'a> {
    outlet: &'a Outlet<'a>,
    resolver: &'a Resolver,
}

#[async_trait]
impl Fetcher for WithoutActions<'_> {
    async fn fetch(&self, request: HttpRequest) -> Result<HttpResponse, Failure> {
        if self.resolver.refusal(&Address::new(request.url.clone())) == Some(SkipReason::Action) {
            // A failure would count against the pick.
            let body = Body::Bytes(Bytes::new());
            return Ok(HttpResponse { status: 204, headers: HeaderMap::new(), body });
        }
        self.outlet.fetch(request).await
    }
}

impl Pages {
    pub(super) async fn pick_choice(
        &self,
        product: Product<'_>,
        picks: &[&Choice],
    ) -> Result<ChoiceAnswer, Setback> {
        let Some(session) = &self.browser else { return Ok(ChoiceAnswer::Nothing) };
        let mut outcome = self.pick_all(session, product, picks).await;
        if matches!(&outcome, Err(Setback::Missed(miss)) if miss.failure.retryable) {
            outcome = self.pick_all(session, product, picks).await;
        }
        match outcome {
            Err(Setback::Missed(miss)) => Ok(ChoiceAnswer::Failed(miss.failure.detail)),
            other => other,
        }
    }

    /// A pick may lead to another page, where the remaining ones are made.
    async fn pick_all(
        &self,
        session: &Session,
        product: Product<'_>,
        picks: &[&Choice],
    ) -> Result<ChoiceAnswer, Setback> {
        let choosers = product.choices.choosers.iter().zip(picks);
        let all: Vec<Pick> = choosers
            .map(|(chooser, choice)| Pick {
                field: chooser.field.as_deref(),
                value: &choice.value,
                label: &choice.label,
            })
            .collect();
        let mut url = product.request.url.clone();
        let mut loaded = None;
        // The scripts need the page as it is served.
        if product.fetched.is_drawn {
            let Some((_, response)) =
                self.get_page(product.leased_host, url.clone(), false).await?
            else {
                return Ok(ChoiceAnswer::Nothing);
            };
            loaded = Some(response);
        }
        let mut made = 0;
        loop {
            let response = loaded.as_ref().unwrap_or(&product.fetched.response);
            match self.pick_on(session, product, &url, response, &all[made..]).await? {
                Picked::Shown(html) => {
                    let html_type = HeaderValue::from_static("text/html; charset=utf-8");
                    let headers = [(header::CONTENT_TYPE, html_type)].into_iter().collect();
                    let response = HttpResponse { status: 200, headers, body: Body::Bytes(html) };
                    let mut answer = self.read_answer(product.choices, url, response).await?;
                    if let ChoiceAnswer::Page(page) = &mut answer {
                        select_swatches(page, picks);
                    }
                    return Ok(answer);
                }
                Picked::Left { to, after } => {
                    let is_same_host = host_of(&to) == host_of(&url);
                    let arrival = if is_same_host {
                        self.get_page(product.leased_host, to, false).await?
                    } else {
                        None
                    };
                    let Some((target, response)) = arrival else {
                        return Ok(ChoiceAnswer::Nothing);
                    };
                    url = target;
                    loaded = Some(response);
                    made = all.len().min(made + after);
                }
                Picked::NotOffered => return Ok(ChoiceAnswer::NotOffered),
                Picked::Failed(failure) => return Err(failure.into()),
            }
        }
    }

    async fn pick_on(
        &self,
        session: &Session,
        product: Product<'_>,
        url: &Url,
        served: &HttpResponse,
        picks: &[Pick<'_>],
    ) -> Result<Picked, Setback> {
        let outlet = self.outlet(product.leased_host, host_of(url));
        let time_left = self.job.ports().clock.until(self.job.deadline);
        let drawing = Drawing {
            url,
            headers: &served.headers,
            body: served.body.head(usize::MAX)?,
            fetcher: &WithoutActions { outlet: &outlet, resolver: &self.resolver },
            pace: self.pace_of(&outlet),
            time: time_left.saturating_sub(RESERVE).min(LONGEST),
            judge: &|_| std::future::ready(Impression::Product).boxed(),
        };
        let picked = session.pick(drawing, picks).await;
        if let Some(setback) = outlet.setback.into_inner().unwrap_or_else(PoisonError::into_inner) {
            return Err(setback);
        }
        Ok(picked.map_err(Failure::from)?)
    }
}

/// A swatch that was pressed is picked, even if only a style sheet shows that.
fn select_swatches(page: &mut Choices, picks: &[&Choice]) {
    for (chooser, pick) in page.choosers.iter_mut().zip(picks) {
        if chooser.selected.is_none() {
            chooser.selected = chooser.choices.iter().position(|choice| choice.value == pick.value);
        }
    }
}
