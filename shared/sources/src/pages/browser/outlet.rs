//! Makes the requests of a page that is being drawn, as politely as the crawl's own.

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use async_trait::async_trait;
use foldhash::HashMap;
use stocktake_fetch::{Failure, FailureKind, Fetcher, HttpRequest, HttpResponse};
use stocktake_frontier::robots::Robots;
use stocktake_pipeline::{
    host::host_of, leased_host::LeasedHost, permission::Permission, retry::Setback,
};
use tokio::time::{Instant, sleep, sleep_until};

const ATTEMPTS: u32 = 3;
const MAX_OTHER_HOSTS: usize = 500;

/// When each host other than the shop's may next be asked. Their leases cannot be taken, since
/// the turn holds the shop's.
#[derive(Default)]
pub(crate) struct OtherHosts(Mutex<HashMap<String, Instant>>);

impl OtherHosts {
    fn book(&self, host: &str, gap: Duration) -> Instant {
        let (mut slots, now) =
            (self.0.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        if slots.len() >= MAX_OTHER_HOSTS {
            slots.retain(|_, next| *next > now);
        }
        let slot = slots.get(host).map_or(now, |next| now.max(*next));
        slots.insert(host.to_owned(), slot + gap);
        slot
    }
}

pub(crate) struct Outlet<'a> {
    pub(super) leased_host: &'a LeasedHost,
    /// The name of the leased host.
    pub(super) host: &'a str,
    pub(super) robots: &'a Robots,
    pub(super) others: &'a OtherHosts,
    pub(super) gap: Duration,
    /// What makes the whole visit void: the turn is over, or we are at fault.
    pub(crate) setback: Mutex<Option<Setback>>,
}

#[async_trait]
impl Fetcher for Outlet<'_> {
    async fn fetch(&self, mut request: HttpRequest) -> Result<HttpResponse, Failure> {
        request.timeout = self.leased_host.page_timeout();
        let host = host_of(&request.url);
        if host != self.host {
            sleep_until(self.others.book(host, self.gap)).await;
            return self.leased_host.client().fetch(request).await;
        }
        if !self.robots.allows(&request.url) {
            let advice =
                "Let \"User-agent: Stocktake\" fetch the scripts and data that the pages need.";
            return Err(Permission::forbidden(&request.url).advising(advice));
        }
        let mut attempt = 1;
        loop {
            match self.leased_host.send(request.clone(), attempt > 1).await {
                Ok(response) => return Ok(response),
                Err(Setback::Missed(miss)) => {
                    let may_repeat = request.method.is_safe() || miss.refusals_allowed.is_some();
                    if attempt == ATTEMPTS || !miss.failure.retryable || !may_repeat {
                        return Err(miss.failure);
                    }
                }
                Err(setback) => {
                    *self.setback.lock().unwrap_or_else(PoisonError::into_inner) = Some(setback);
                    return Err(Failure::new(FailureKind::RateLimit, "The host is paused."));
                }
            }
            sleep(Duration::from_millis(200) * attempt).await;
            attempt += 1;
        }
    }
}
