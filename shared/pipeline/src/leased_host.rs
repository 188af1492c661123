//! The one way to a host: under its lease, at its pace.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use jiff::Timestamp;
use stocktake_fetch::{Failure, Fetcher, HttpRequest, HttpResponse};
use stocktake_frontier::pace::{Cap, Health, Pace};
use stocktake_ports::{
    Error, Result,
    clock::{self, Clock},
};
use tokio::sync::{Mutex as Turnstile, Semaphore};

use crate::{
    gate::long_wait,
    host::{Asked, HostLease},
    job::CrawlJob,
    retry::{Miss, Setback},
};

/// A wait up to this long is slept. A longer one is left to the queue, where it costs nothing.
pub(crate) const SHORT_WAIT: Duration = Duration::from_secs(20);
/// The longest `Crawl-delay` that is obeyed in full.
const MAX_CRAWL_DELAY: Duration = Duration::from_mins(2);
/// What an attempt keeps of its time for writing down its results.
pub(crate) const WRAP_UP: Duration = Duration::from_secs(8);

/// A leased host. Any number of tasks may send through it.
pub struct LeasedHost {
    client: Arc<dyn Fetcher>,
    clock: Clock,
    deadline: Timestamp,
    page_timeout: Duration,
    /// Someone waits for the result, so the host is given up if it asks for a long wait.
    is_attended: bool,
    lease: Turnstile<HostLease>,
    /// Makes requests wait for their slot in the order in which they came.
    line: Turnstile<()>,
    slots: Semaphore,
    gate: Mutex<Gate>,
}

struct Gate {
    pace: Pace,
    cap: Cap,
    /// No request begins after this time.
    closes_at: Timestamp,
    given_up: Option<Failure>,
    under_way: usize,
    /// Whether any request has ended. The first may be the robots.txt that sets a delay.
    answered: bool,
    requests: u64,
}

impl LeasedHost {
    /// Leases a host, or says when to ask again.
    pub(crate) async fn open(
        job: &CrawlJob,
        host: &str,
        client: Arc<dyn Fetcher>,
    ) -> Result<Result<Self, Timestamp>> {
        let (lease, pace) = match HostLease::ask(&job.context, host, &job.crawl.id.0).await? {
            Asked::Granted(granted) => *granted,
            Asked::Taken(again) => return Ok(Err(again)),
        };
        let (operator, settings) = (&job.context.operator, &job.crawl.settings);
        let deadline = job.deadline.checked_sub(WRAP_UP).unwrap_or(job.deadline);
        let cap = Cap { rate: operator.rate(settings), delay: None };
        Ok(Ok(Self {
            client,
            clock: job.ports().clock,
            deadline,
            page_timeout: Duration::from_secs(settings.timeout_seconds.into()),
            is_attended: operator.is_attended,
            lease: Turnstile::new(lease),
            line: Turnstile::new(()),
            slots: Semaphore::new(operator.concurrency(settings)),
            gate: Mutex::new(Gate {
                pace,
                cap,
                closes_at: deadline,
                given_up: None,
                under_way: 0,
                answered: false,
                requests: 0,
            }),
        }))
    }

    /// The client, for requests to other hosts that a page makes in a browser.
    pub fn client(&self) -> &Arc<dyn Fetcher> {
        &self.client
    }

    /// The time allowed for a page.
    pub fn page_timeout(&self) -> Duration {
        self.page_timeout
    }

    /// A GET with the crawl's time limit for a page.
    pub fn page_request(&self, url: url::Url) -> HttpRequest {
        HttpRequest { timeout: self.page_timeout, ..HttpRequest::get(url) }
    }

    /// Waits for the host's next slot and makes one request. A refusal, a server error and a
    /// network failure are setbacks, and change the pace; any other status is an answer.
    /// `repeated` says that this request has failed before.
    pub async fn send(
        &self,
        mut request: HttpRequest,
        repeated: bool,
    ) -> Result<HttpResponse, Setback> {
        let _slot = self.slots.acquire().await.map_err(|_| Setback::Later(self.clock.now()))?;
        let (began, _under_way) = self.wait_for_slot().await?;
        let timed = !request.spool;
        request.timeout = request.timeout.min(self.clock.until(self.deadline));
        let answer = self.client.fetch(request).await;
        let now = self.clock.now();
        let (miss, demanded) = match answer {
            Ok(response) if response.status < 500 && !matches!(response.status, 429 | 430) => {
                self.gate().pace.succeed(began, now.as_millisecond(), timed);
                return Ok(response);
            }
            Ok(response) => (Miss::of(&response), demanded_wait(&response, now)),
            Err(failure) => (failure.into(), None),
        };
        self.note(&miss, |pace| match miss.refusals_allowed {
            Some(_) => {
                let health = pace.refuse(began, now.as_millisecond(), demanded);
                if miss.status == Some(503) {
                    pace.note_unavailable();
                }
                health
            }
            None if miss.strains_host() => pace.fail(began, now.as_millisecond(), repeated),
            None => Health::Up,
        })
        .await?;
        Err(miss.into())
    }

    /// Pauses the host for everyone, as an API asks inside an answer that is no refusal.
    pub async fn pause(&self, wait: Duration) -> Result<()> {
        self.gate().pace.pause(self.clock.now().as_millisecond(), wait);
        self.store_pace().await
    }

    /// Obeys a `Crawl-delay` from now on.
    pub(crate) fn obey(&self, delay: Option<Duration>) {
        self.gate().cap.delay =
            delay.filter(|delay| !delay.is_zero()).map(|delay| delay.min(MAX_CRAWL_DELAY));
    }

    /// The requests made since this was last asked.
    pub(crate) fn take_count(&self) -> u64 {
        std::mem::take(&mut self.gate().requests)
    }

    /// Why the host was given up, if it was.
    pub(crate) fn given_up(&self) -> Option<Failure> {
        let gate = self.gate();
        if self.is_attended
            && let Some(failure) = long_wait(&gate.pace, self.clock.now())
        {
            return Some(failure);
        }
        gate.given_up.clone()
    }

    /// Frees the host. If that fails, the lease runs out by itself.
    pub(crate) async fn close(&self) {
        let mut lease = self.lease.lock().await;
        let pace = self.gate().pace.clone();
        if let Err(error) = lease.release(&pace).await {
            tracing::warn!(%error, "could not free the host");
        }
    }

    /// Renews the lease when it is time, and says whether it holds.
    pub(crate) async fn keep(&self) -> Result<bool> {
        let mut lease = self.lease.lock().await;
        if lease.is_ageing() {
            let pace = self.gate().pace.clone();
            lease.renew(&pace).await?;
        }
        Ok(lease.is_valid())
    }

    /// Lets no request begin after `time`.
    pub(crate) fn close_at(&self, time: Timestamp) {
        let mut gate = self.gate();
        gate.closes_at = gate.closes_at.min(time);
    }

    /// Whether the next request is the one that probes a rested host.
    pub(crate) fn is_probing(&self) -> bool {
        self.gate().pace.is_probing()
    }

    /// Whether the host has refused again after a wait, with no answer in between.
    pub(crate) fn keeps_refusing(&self) -> bool {
        self.gate().pace.keeps_refusing()
    }

    /// The earliest time of the next request.
    pub(crate) fn next_slot(&self) -> Timestamp {
        let gate = self.gate();
        Timestamp::from_millisecond(gate.pace.next_slot(gate.cap)).unwrap_or(Timestamp::MAX)
    }

    async fn wait_for_slot(&self) -> Result<(i64, UnderWay<'_>), Setback> {
        let _first_in_line = self.line.lock().await;
        loop {
            let holds_lease = self.keep().await?;
            let (now, slot) = (self.clock.now(), self.next_slot());
            let wait = clock::between(now, slot);
            {
                let mut gate = self.gate();
                if !holds_lease
                    || gate.given_up.is_some()
                    || wait > SHORT_WAIT
                    || slot.max(now) > gate.closes_at
                {
                    return Err(Setback::Later(slot.max(now)));
                }
                let must_go_alone = gate.pace.is_probing() || gate.cap.delay.is_some();
                // The slot is read again, since a refusal may have come in meanwhile.
                if gate.pace.next_slot(gate.cap) <= now.as_millisecond()
                    && !(must_go_alone && gate.under_way > 0)
                {
                    gate.pace.begin(now.as_millisecond());
                    gate.under_way += 1;
                    gate.requests += 1;
                    return Ok((now.as_millisecond(), UnderWay(self)));
                }
            }
            tokio::time::sleep(if wait.is_zero() {
                Duration::from_millis(10)
            } else {
                wait.min(Duration::from_secs(5))
            })
            .await;
        }
    }

    async fn note(&self, miss: &Miss, change: impl FnOnce(&mut Pace) -> Health) -> Result<()> {
        let health = change(&mut self.gate().pace);
        match health {
            Health::Up => return Ok(()),
            Health::Paused => {
                tracing::info!(kind = %miss.failure.kind, until = %self.next_slot(), "the host is paused");
            }
            Health::GivenUp => {
                let detail = format!(
                    "{} That went on for minutes, so the crawl stopped.",
                    miss.failure.detail
                );
                self.gate().given_up = Some(Failure { detail, ..miss.failure.clone() });
            }
        }
        self.store_pace().await
    }

    /// A pause is written at once, so that it binds whoever comes next even if this worker dies.
    async fn store_pace(&self) -> Result<(), Error> {
        let mut lease = self.lease.lock().await;
        let pace = self.gate().pace.clone();
        lease.renew(&pace).await
    }

    fn gate(&self) -> MutexGuard<'_, Gate> {
        self.gate.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Counts a request as under way until it is dropped.
struct UnderWay<'a>(&'a LeasedHost);

impl Drop for UnderWay<'_> {
    fn drop(&mut self) {
        let mut gate = self.0.gate();
        gate.under_way -= 1;
        // A delay counts from the answer, so that the host never sees a shorter gap.
        if gate.cap.delay.is_some() || !std::mem::replace(&mut gate.answered, true) {
            gate.pace.hold_from(self.0.clock.now().as_millisecond());
        }
    }
}

fn demanded_wait(response: &HttpResponse, now: Timestamp) -> Option<Duration> {
    let reset = || {
        Some(Duration::from_millis(
            response.header("x-rate-limit-time-reset-ms")?.trim().parse().ok()?,
        ))
    };
    response.retry_after(now).or_else(reset)
}
