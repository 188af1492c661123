//! Makes a few requests one after another, as discover does: with retries, redirects and
//! robots.txt, and each under the lease of its host.

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
    time::Duration,
};

use bytes::Bytes;
use http::{HeaderMap, header};
use stocktake_extract::Gate;
use stocktake_fetch::{Failure, FailureKind, Fetcher, HttpRequest, HttpResponse};
use stocktake_ports::Result;
use url::Url;

use crate::{
    gate,
    host::host_of,
    job::CrawlJob,
    leased_host::LeasedHost,
    permission::Permission,
    redirect,
    refusal_client::KeepingRefusal,
    retry::{Miss, Setback},
    state::CrawlState,
};

/// How long refusals of robots.txt are waited out. This outlasts a restart of the shop, yet tells
/// the user soon: until robots.txt is read, nothing else can be tried.
const ROBOTS_PATIENCE: Duration = Duration::from_secs(25);

/// How hard a request is tried.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    /// It is not repeated for any reason.
    Once,
    /// It waits out refusals for [`ROBOTS_PATIENCE`].
    Brief,
    /// Like `Brief`, but it is not repeated after a timeout.
    Sample,
    /// It waits out all the refusals that a request is allowed.
    Full,
}

/// A polite client for one job. [`Visitor::leave`] must be called at the end.
pub struct Visitor<'a> {
    job: &'a CrawlJob,
    client: Arc<KeepingRefusal>,
    leased: Option<(String, LeasedHost)>,
    permissions: BTreeMap<String, Permission>,
    requests: u64,
    /// The most refusals that one request waits out.
    max_refusals: u32,
    /// The refusals that earlier attempts at the job met. They count against every request.
    earlier_refusals: u32,
    /// The most refusals that one request of this attempt has met.
    refusals: u32,
    /// Whether a temporary redirect led the latest [`Visitor::get`] to another host.
    was_detoured: bool,
}

/// An answer, and the address that gave it.
#[derive(Debug)]
pub struct Arrival {
    /// The address after redirects.
    pub url: Url,
    /// The response. Its status is under 500, and is not 429 or 430.
    pub response: HttpResponse,
}

impl<'a> Visitor<'a> {
    /// A visitor with no cookies yet.
    pub fn new(job: &'a CrawlJob) -> Result<Self, Failure> {
        Ok(Self {
            job,
            client: Arc::new(KeepingRefusal {
                client: job.client(None)?,
                refusal: OnceLock::new(),
            }),
            leased: None,
            permissions: BTreeMap::new(),
            requests: 0,
            max_refusals: u32::MAX,
            earlier_refusals: 0,
            refusals: 0,
            was_detoured: false,
        })
    }

    /// The same visitor for someone who is waiting: it gives up at the second refusal.
    #[must_use]
    pub fn hurried(self) -> Self {
        Self { max_refusals: 2, ..self }
    }

    /// The same visitor for a job that was postponed after this many refusals.
    #[must_use]
    pub fn refused(self, earlier_refusals: u32) -> Self {
        Self { earlier_refusals, ..self }
    }

    /// The count to pass to [`Visitor::refused`] in the next attempt, if the job is postponed.
    pub fn refusals(&self) -> u32 {
        self.earlier_refusals.saturating_add(self.refusals)
    }

    /// The headers and the start of the body of the first answer that turned it away.
    pub fn first_refusal(&self) -> Option<&(HeaderMap, Bytes)> {
        self.client.refusal.get()
    }

    /// The job that it works on.
    pub fn job(&self) -> &'a CrawlJob {
        self.job
    }

    /// Fetches something that we found ourselves, so robots.txt must allow it and each redirect.
    pub async fn get(&mut self, request: HttpRequest) -> Result<Arrival, Setback> {
        self.follow_obeying_robots(request, Effort::Full).await
    }

    /// Fetches, as [`Visitor::get`] does, a page that the job can do without and waits less for.
    pub async fn sample(&mut self, request: HttpRequest) -> Result<Arrival, Setback> {
        self.follow_obeying_robots(request, Effort::Sample).await
    }

    async fn follow_obeying_robots(
        &mut self,
        request: HttpRequest,
        effort: Effort,
    ) -> Result<Arrival, Setback> {
        let mut hop = Hop { request, hops: 0 };
        self.was_detoured = false;
        loop {
            let url = hop.request.url.clone();
            if !self.permission(&url).await?.allows(&url)? {
                // Most shops forbid their login page in robots.txt. If we were redirected there,
                // the cause to report is the login, not robots.txt.
                return Err(match Gate::at(&url) {
                    Some(gate) if hop.hops > 0 => gate::failure_at(&gate).into(),
                    _ => Permission::forbidden(&url).into(),
                });
            }
            let response = self.send(host_of(&url), &hop.request, effort).await?;
            if !hop.follow(&response)? {
                return Ok(Arrival { url, response });
            }
            self.was_detoured |=
                !matches!(response.status, 301 | 308) && host_of(&hop.request.url) != host_of(&url);
        }
    }

    /// Whether a temporary redirect led the latest [`Visitor::get`] to another host.
    pub fn was_detoured(&self) -> bool {
        self.was_detoured
    }

    /// Fetches something that the user named, whatever robots.txt says.
    pub async fn get_unbound(&mut self, request: HttpRequest) -> Result<Arrival, Setback> {
        self.follow(request, Effort::Full).await
    }

    /// Sends a request that holds credentials, whatever robots.txt says, and follows no redirect.
    /// On an API host that many shops share, `account` is the name under which this shop is paced.
    pub async fn ask(
        &mut self,
        request: &HttpRequest,
        account: Option<&str>,
    ) -> Result<HttpResponse, Setback> {
        self.send(account.unwrap_or(host_of(&request.url)), request, Effort::Full).await
    }

    /// Asks once for an address that is only guessed, if robots.txt allows, and follows no
    /// redirect.
    pub async fn guess(&mut self, request: &HttpRequest) -> Result<HttpResponse, Setback> {
        if !self.permission(&request.url).await?.allows(&request.url)? {
            return Err(Permission::forbidden(&request.url).into());
        }
        self.send(host_of(&request.url), request, Effort::Once).await
    }

    /// Pauses the host that was asked last, as an API demands inside an answer.
    pub async fn pause(&self, wait: Duration) -> Result<()> {
        match &self.leased {
            Some((_, leased_host)) => leased_host.pause(wait).await,
            None => Ok(()),
        }
    }

    /// What the robots.txt of an address's host allows. It is fetched once.
    pub async fn permission(&mut self, url: &Url) -> Result<Permission, Setback> {
        if let Some(permission) = self.permissions.get(host_of(url)) {
            return Ok(permission.clone());
        }
        let settings = &self.job.crawl.settings;
        let clock = self.job.ports().clock;
        let request = HttpRequest { timeout: self.page_timeout(), ..Permission::request(url) };
        let permission = match self.follow(request, Effort::Brief).await {
            Ok(arrival) => {
                let permission = Permission::read(&arrival.response, settings, clock.now());
                if arrival.url.path() == "/robots.txt" {
                    self.permissions.insert(host_of(&arrival.url).to_owned(), permission.clone());
                }
                permission
            }
            Err(Setback::Missed(miss)) => Permission::after_failure(&miss, clock.now()),
            Err(other) => return Err(other),
        };
        self.permissions.insert(host_of(url).to_owned(), permission.clone());
        Ok(permission)
    }

    /// Drops all cookies, so that the next request is a new visitor's.
    pub fn forget_cookies(&self) {
        self.client.forget_cookies();
    }

    /// Forgets a host's robots.txt, before its other scheme is tried.
    pub fn forget(&mut self, url: &Url) {
        self.permissions.remove(host_of(url));
    }

    /// The time allowed for a page.
    pub fn page_timeout(&self) -> Duration {
        Duration::from_secs(self.job.crawl.settings.timeout_seconds.into())
    }

    /// Copies the robots.txt rules, the request count and the cookies into the crawl's state.
    pub fn brief(&mut self, state: &mut CrawlState) -> Result<()> {
        for (host, permission) in &self.permissions {
            state.permit(host.clone(), permission.clone())?;
        }
        state.notes.tally.requests += std::mem::take(&mut self.requests);
        state.cookies = self.client.cookies();
        Ok(())
    }

    /// Frees the host that is leased.
    pub async fn leave(&mut self) {
        if let Some((_, leased_host)) = self.leased.take() {
            leased_host.close().await;
        }
    }

    async fn follow(&mut self, request: HttpRequest, effort: Effort) -> Result<Arrival, Setback> {
        let mut hop = Hop { request, hops: 0 };
        loop {
            let url = hop.request.url.clone();
            let response = self.send(host_of(&url), &hop.request, effort).await?;
            if !hop.follow(&response)? {
                return Ok(Arrival { url, response });
            }
        }
    }

    async fn send(
        &mut self,
        host: &str,
        request: &HttpRequest,
        effort: Effort,
    ) -> Result<HttpResponse, Setback> {
        if self.leased.as_ref().is_some_and(|(leased, _)| leased != host) {
            self.leave().await;
        }
        let leased_host = match &mut self.leased {
            Some((_, leased_host)) => &*leased_host,
            vacant => {
                let leased_host = LeasedHost::open(self.job, host, self.client.clone())
                    .await?
                    .map_err(Setback::Later)?;
                &vacant.insert((host.to_owned(), leased_host)).1
            }
        };
        leased_host.set_crawl_delay(self.permissions.get(host).and_then(Permission::delay));
        let clock = self.job.ports().clock;
        let mut attempts = 0;
        let mut refusals = 0;
        let mut first_refused = None;
        loop {
            let answer = leased_host.send(request.clone(), attempts > 0).await;
            self.requests += leased_host.take_request_count();
            let miss = match (answer, leased_host.given_up()) {
                (Err(Setback::Missed(miss)), Some(failure))
                    if miss.is_outage() && failure.kind == FailureKind::Http5xx =>
                {
                    return Err(gate::unavailable().into());
                }
                (Err(_), Some(failure)) => return Err(Miss::from(failure).into()),
                (Err(Setback::Missed(miss)), None) => miss,
                (other, _) => return other,
            };
            if let Some(allowed) = miss.refusals_allowed {
                refusals += 1;
                self.refusals = self.refusals.max(refusals);
                let refused_for = clock.since(*first_refused.get_or_insert(clock.now()));
                if effort == Effort::Once
                    || (effort != Effort::Full && refused_for >= ROBOTS_PATIENCE)
                    || self.earlier_refusals.saturating_add(refusals)
                        >= allowed.min(self.max_refusals)
                {
                    return Err(Setback::Missed(miss));
                }
            } else {
                attempts += 1;
                let is_last = effort == Effort::Once
                    || (effort == Effort::Sample && miss.failure.kind == FailureKind::Timeout);
                match miss.pause(attempts) {
                    Some(pause) if !is_last => tokio::time::sleep(pause).await,
                    _ => return Err(Setback::Missed(miss)),
                }
            }
        }
    }
}

/// A request on its way through redirects.
struct Hop {
    request: HttpRequest,
    hops: u32,
}

impl Hop {
    /// Moves on to where the answer leads, if anywhere. Headers and body never go to another
    /// host, nor from https to http.
    fn follow(&mut self, response: &HttpResponse) -> Result<bool, Failure> {
        let from = &self.request.url;
        let Some(url) = redirect::target(from, response, self.hops)? else { return Ok(false) };
        let is_safe =
            host_of(&url) == host_of(from) && (url.scheme() == "https" || from.scheme() == "http");
        if !is_safe {
            // These say only which part and form of a picture is wanted.
            let harmless = [header::RANGE, header::ACCEPT_ENCODING];
            let kept = self.request.headers.iter().filter(|(name, _)| harmless.contains(name));
            self.request.headers =
                kept.map(|(name, value)| (name.clone(), value.clone())).collect();
        }
        if !is_safe || response.status == 303 {
            self.request.method = http::Method::GET;
            self.request.body = None;
        }
        self.request.url = url;
        self.hops += 1;
        Ok(true)
    }
}
