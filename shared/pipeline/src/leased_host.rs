//! Sends requests to a host while holding its lease, at the host's pace. Every request of a crawl
//! to its shop goes through here.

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
use tokio::sync::{Mutex as AsyncMutex, Semaphore};

use crate::{
    gate::long_wait,
    host::{HostLease, LeaseOutcome},
    job::CrawlJob,
    retry::{Miss, Setback},
};

/// A wait up to this long is slept. A longer one is left to the queue, where it costs nothing.
pub(crate) const SHORT_WAIT: Duration = Duration::from_secs(20);
/// The longest `Crawl-delay` that is obeyed in full.
const MAX_CRAWL_DELAY: Duration = Duration::from_mins(2);
/// The time before its deadline that an attempt reserves for storing its results.
pub(crate) const WRAP_UP: Duration = Duration::from_secs(8);

/// A leased host. Any number of tasks may send through it.
pub struct LeasedHost {
    client: Arc<dyn Fetcher>,
    clock: Clock,
    deadline: Timestamp,
    page_timeout: Duration,
    /// Someone waits for the result, so the host is given up if it asks for a long wait.
    is_attended: bool,
    lease: AsyncMutex<HostLease>,
    /// Makes requests wait for their slot in the order in which they came.
    line: AsyncMutex<()>,
    slots: Semaphore,
    throttle: Mutex<Throttle>,
}

/// The state that decides when the next request may begin.
struct Throttle {
    pace: Pace,
    cap: Cap,
    /// No request begins after this time.
    closes_at: Timestamp,
    given_up: Option<Failure>,
    in_flight: usize,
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
        let (lease, pace) = match HostLease::acquire(&job.context, host, &job.crawl.id.0).await? {
            LeaseOutcome::Granted(granted) => *granted,
            LeaseOutcome::Taken(again) => return Ok(Err(again)),
        };
        let operator = &job.context.operator;
        let settings = &job.crawl.settings;
        let deadline = job.deadline.checked_sub(WRAP_UP).unwrap_or(job.deadline);
        let cap = Cap { rate: operator.rate(settings), delay: None };
        Ok(Ok(Self {
            client,
            clock: job.ports().clock,
            deadline,
            page_timeout: Duration::from_secs(settings.timeout_seconds.into()),
            is_attended: operator.is_attended,
            lease: AsyncMutex::new(lease),
            line: AsyncMutex::new(()),
            slots: Semaphore::new(operator.concurrency(settings)),
            throttle: Mutex::new(Throttle {
                pace,
                cap,
                closes_at: deadline,
                given_up: None,
                in_flight: 0,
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
        let (began, _in_flight) = self.wait_for_slot().await?;
        let timed = !request.spool;
        request.timeout = request.timeout.min(self.clock.until(self.deadline));
        let answer = self.client.fetch(request).await;
        let now = self.clock.now();
        let (miss, demanded) = match answer {
            Ok(response) if response.status < 500 && !matches!(response.status, 429 | 430) => {
                self.throttle().pace.succeed(began, now.as_millisecond(), timed);
                return Ok(response);
            }
            Ok(response) => (Miss::of(&response), demanded_wait(&response, now)),
            Err(failure) => (failure.into(), None),
        };
        self.update_pace(&miss, |pace| match miss.refusals_allowed {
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

    /// Pauses the host for all crawls. Some APIs ask for a pause in the body of a successful
    /// response.
    pub async fn pause(&self, wait: Duration) -> Result<()> {
        self.throttle().pace.pause(self.clock.now().as_millisecond(), wait);
        self.store_pace().await
    }

    /// Obeys a `Crawl-delay` from now on.
    pub(crate) fn set_crawl_delay(&self, delay: Option<Duration>) {
        self.throttle().cap.delay =
            delay.filter(|delay| !delay.is_zero()).map(|delay| delay.min(MAX_CRAWL_DELAY));
    }

    /// How many requests were made since the last call.
    pub(crate) fn take_request_count(&self) -> u64 {
        std::mem::take(&mut self.throttle().requests)
    }

    /// Why the host was given up, if it was.
    pub(crate) fn given_up(&self) -> Option<Failure> {
        let throttle = self.throttle();
        if self.is_attended
            && let Some(failure) = long_wait(&throttle.pace, self.clock.now())
        {
            return Some(failure);
        }
        throttle.given_up.clone()
    }

    /// Frees the host. If that fails, the lease runs out by itself.
    pub(crate) async fn close(&self) {
        let mut lease = self.lease.lock().await;
        let pace = self.throttle().pace.clone();
        if let Err(error) = lease.release(&pace).await {
            tracing::warn!(%error, "could not free the host");
        }
    }

    /// Renews the lease if that is due. Returns whether we still hold it.
    pub(crate) async fn keep_lease(&self) -> Result<bool> {
        let mut lease = self.lease.lock().await;
        if lease.needs_renewal() {
            let pace = self.throttle().pace.clone();
            lease.renew(&pace).await?;
        }
        Ok(lease.is_valid())
    }

    /// Lets no request begin after `time`.
    pub(crate) fn close_at(&self, time: Timestamp) {
        let mut throttle = self.throttle();
        throttle.closes_at = throttle.closes_at.min(time);
    }

    /// Whether the next request tests if the host has recovered after a pause.
    pub(crate) fn is_probing(&self) -> bool {
        self.throttle().pace.is_probing()
    }

    /// Whether the host has refused again after a wait, with no answer in between.
    pub(crate) fn keeps_refusing(&self) -> bool {
        self.throttle().pace.keeps_refusing()
    }

    /// The earliest time of the next request.
    pub(crate) fn next_slot(&self) -> Timestamp {
        let throttle = self.throttle();
        Timestamp::from_millisecond(throttle.pace.next_slot(throttle.cap)).unwrap_or(Timestamp::MAX)
    }

    async fn wait_for_slot(&self) -> Result<(i64, InFlight<'_>), Setback> {
        let _first_in_line = self.line.lock().await;
        loop {
            let holds_lease = self.keep_lease().await?;
            let now = self.clock.now();
            let slot = self.next_slot();
            let wait = clock::between(now, slot);
            {
                let mut throttle = self.throttle();
                if !holds_lease
                    || throttle.given_up.is_some()
                    || wait > SHORT_WAIT
                    || slot.max(now) > throttle.closes_at
                {
                    return Err(Setback::Later(slot.max(now)));
                }
                let must_go_alone = throttle.pace.is_probing() || throttle.cap.delay.is_some();
                // The slot is read again, since a refusal may have come in meanwhile.
                if throttle.pace.next_slot(throttle.cap) <= now.as_millisecond()
                    && !(must_go_alone && throttle.in_flight > 0)
                {
                    throttle.pace.begin(now.as_millisecond());
                    throttle.in_flight += 1;
                    throttle.requests += 1;
                    return Ok((now.as_millisecond(), InFlight(self)));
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

    async fn update_pace(
        &self,
        miss: &Miss,
        change: impl FnOnce(&mut Pace) -> Health,
    ) -> Result<()> {
        let health = change(&mut self.throttle().pace);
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
                self.throttle().given_up = Some(Failure { detail, ..miss.failure.clone() });
            }
        }
        self.store_pace().await
    }

    /// Stores the pace at once, so that the next holder obeys a pause even if this worker dies.
    async fn store_pace(&self) -> Result<(), Error> {
        let mut lease = self.lease.lock().await;
        let pace = self.throttle().pace.clone();
        lease.renew(&pace).await
    }

    fn throttle(&self) -> MutexGuard<'_, Throttle> {
        self.throttle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Counts a request as in flight until it is dropped.
struct InFlight<'a>(&'a LeasedHost);

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        let mut throttle = self.0.throttle();
        throttle.in_flight -= 1;
        // A delay counts from the answer, so that the host never sees a shorter gap.
        if throttle.cap.delay.is_some() || !std::mem::replace(&mut throttle.answered, true) {
            throttle.pace.hold_from(self.0.clock.now().as_millisecond());
        }
    }
}

/// The wait that a response asks for, in `Retry-After` or in a rate-limit header.
fn demanded_wait(response: &HttpResponse, now: Timestamp) -> Option<Duration> {
    let reset = || {
        Some(Duration::from_millis(
            response.header("x-rate-limit-time-reset-ms")?.trim().parse().ok()?,
        ))
    };
    response.retry_after(now).or_else(reset)
}
