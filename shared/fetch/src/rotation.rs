//! A client: it spreads requests over its routes, and passes over a proxy that has failed.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::{Mutex, MutexGuard, PoisonError},
};

use async_trait::async_trait;
use cookie_store::Cookie;
use url::Url;

use crate::{
    Failure, FailureKind, Fetcher, HttpRequest, HttpResponse,
    route::{Fault, Route},
};

/// Each route's cookies, by the route's name.
pub(crate) type SavedCookies = BTreeMap<String, Vec<Cookie<'static>>>;

/// Cookies past this are not saved, so that they fit in a table item with any number of proxies.
const MAX_SAVED_BYTES: usize = 48 << 10;
const MAX_PROXIES_TRIED: usize = 5;
const REDIRECTS_REMEMBERED: usize = 64;

pub(crate) struct Rotation {
    routes: Vec<Route>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    turn: usize,
    /// The route on which the shop last refused us. Coming back by another would dodge the refusal.
    refused: Option<usize>,
    /// Where redirects lead, with the route that holds the cookies which they set.
    redirects: VecDeque<(Url, usize)>,
}

impl Rotation {
    pub(crate) fn new(routes: Vec<Route>) -> Self {
        Self { routes, state: Mutex::default() }
    }

    /// The next working route of the lowest tier; if all rest, the one that is due first.
    fn choose(&self, url: &Url, tried: &[usize]) -> Option<usize> {
        let untried = || (0..self.routes.len()).filter(|index| !tried.contains(index));
        let rest = |index: &usize| self.routes[*index].health.resting_until();
        let mut state = self.state();
        let redirect = state.redirects.iter().position(|(target, _)| target == url);
        let redirected = redirect.and_then(|at| state.redirects.remove(at)).map(|(_, index)| index);
        let mut working: Vec<usize> = untried().filter(|index| rest(index).is_none()).collect();
        if let Some(bound) = state.refused.or(redirected).filter(|index| working.contains(index)) {
            return Some(bound);
        }
        let tier = |index: &usize| self.routes[*index].proxy.tier;
        let Some(lowest) = working.iter().map(tier).min() else {
            return untried().min_by_key(rest);
        };
        working.retain(|index| tier(index) == lowest);
        let chosen = working[state.turn % working.len()];
        state.turn += 1;
        Some(chosen)
    }

    fn remember(&self, index: usize, url: &Url, response: &HttpResponse) {
        let mut state = self.state();
        if matches!(response.status, 401 | 403 | 429 | 451 | 503) {
            state.refused = Some(index);
        } else if let Some(target) = response.header("location").and_then(|to| url.join(to).ok()) {
            state.redirects.truncate(REDIRECTS_REMEMBERED);
            state.redirects.push_front((target, index));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[async_trait]
impl Fetcher for Rotation {
    async fn fetch(&self, request: HttpRequest) -> Result<HttpResponse, Failure> {
        if let [route] = self.routes.as_slice() {
            return route.exchange(request).await.map_err(Fault::into_failure);
        }
        let mut tried = Vec::new();
        let mut last = Failure::new(FailureKind::Network, "There is no proxy to use.");
        while tried.len() < MAX_PROXIES_TRIED
            && let Some(index) = self.choose(&request.url, &tried)
        {
            let route = &self.routes[index];
            match route.exchange(request.clone()).await {
                Ok(response) => {
                    route.health.worked();
                    self.remember(index, &request.url, &response);
                    return Ok(response);
                }
                // The shop saw nothing of this request, so sending it again costs it nothing.
                Err(Fault::Proxy(failure)) => {
                    if route.health.rest() {
                        tracing::warn!("{failure} It rests for a while.");
                    }
                    tried.push(index);
                    last = failure;
                }
                Err(Fault::Exchange(failure)) => {
                    if failure.retryable && route.health.strike() {
                        let proxy = &route.proxy;
                        tracing::warn!(
                            "Requests through {proxy:?} keep breaking. It rests for a while."
                        );
                    }
                    return Err(failure);
                }
            }
        }
        Err(last)
    }

    fn forget_cookies(&self) {
        for route in &self.routes {
            *route.jar() = crate::cookies::Jar::default();
        }
    }

    fn cookies(&self) -> Option<String> {
        let (mut saved, mut bytes) = (SavedCookies::new(), 0);
        for route in &self.routes {
            let cookies = route.jar().export();
            bytes += cookies.iter().map(|cookie| cookie.to_string().len()).sum::<usize>();
            if !cookies.is_empty() && (bytes <= MAX_SAVED_BYTES || saved.is_empty()) {
                saved.insert(route.name.clone(), cookies);
            }
        }
        serde_json::to_string(&saved).ok().filter(|_| !saved.is_empty())
    }
}
