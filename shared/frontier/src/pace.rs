//! Decides how fast one host is asked, and adapts that to its responses.
//!
//! [`Pace`] combines three mechanisms:
//!
//! - **Back-off.** A refusal, which is a 429 or 503, pauses the host and halves the request rate.
//!   Each success raises the rate a little.
//! - **A circuit breaker.** Several network or server failures in a row pause the host for a
//!   cool-down. A single request then probes whether it has recovered.
//! - **Latency control.** Rising response times lower the rate.
//!
//! All times are milliseconds on the caller's clock.

use std::{collections::VecDeque, time::Duration};

use serde::{Deserialize, Serialize};

/// The wait after a refusal without `Retry-After`. It doubles with each refusal in a row.
const FIRST_BACKOFF: i64 = 2_000;
const MAX_BACKOFF: i64 = 60_000;
/// The longest `Retry-After` that is obeyed. It is longer than any default budget of a crawl, and
/// short enough that a typing error does not lock us out for years.
const MAX_RETRY_AFTER: i64 = 48 * 3_600_000;
/// A host is given up after this many waits in a row, once they add up to [`MAX_TOTAL_WAIT`].
const MAX_WAITS: u32 = 7;
const MAX_TOTAL_WAIT: i64 = 120_000;

/// This many failures in a row trip the circuit breaker.
const BREAKER_FAILURES: u32 = 5;
/// How long the host is paused when the breaker trips.
const COOLDOWN: i64 = 60_000;
/// A host is given up after this many failed probes in a row.
const MAX_FAILED_PROBES: u32 = 2;
/// How many cool-downs a host gets while it answers nothing but the probes.
const MAX_COOLDOWNS: u32 = 4;

/// Response times up to this never lower the rate.
const SLOW_RESPONSE: f64 = 500.0;
/// The rate is never lowered below this many requests a second.
const MIN_RATE: f64 = 0.2;
/// What a success adds to the rate after the first refusal. Each further refusal halves it, so the
/// pace settles below the host's limit instead of running into it again and again.
const FIRST_STEP: f64 = 0.25;
const MIN_STEP: f64 = 0.02;
/// The period over which the achieved rate is measured.
const RATE_WINDOW: i64 = 5_000;
/// All that was learned about a host is forgotten this long after its last request or pause.
const FORGET_AFTER: i64 = 3_600_000;

/// The fixed limits on a crawl's requests to a host.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cap {
    /// The most requests a second. 0 sets no limit.
    pub rate: f64,
    /// The host's `Crawl-delay`.
    pub delay: Option<Duration>,
}

/// Whether to go on with a host after a refusal or a failure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    /// Requests may go on.
    Up,
    /// No request may be made before [`Pace::paused_until`].
    Paused,
    /// The host has refused or failed for too long.
    GivenUp,
}

/// The pace of one host, shared by all crawls that ask it.
///
/// Wait for [`next_slot`](Self::next_slot), call [`begin`](Self::begin), and report the outcome
/// with [`succeed`](Self::succeed), [`refuse`](Self::refuse) or [`fail`](Self::fail). Those take
/// the time at which the request `began`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pace {
    /// The end of the latest wait or cool-down.
    paused_until: i64,
    /// The end of the latest pause that was for a 503.
    unavailable_until: i64,
    /// When the latest pause began. Requests that began earlier say nothing new about the host.
    paused_at: i64,
    /// When the latest request began, or when it ended if [`Pace::hold_from`] was called.
    last_request: i64,
    /// The requests a second that the host's responses allow, if they have set a limit.
    rate: Option<f64>,
    /// What each success adds to `rate`. It is set by the first refusal.
    step: Option<f64>,
    /// How many waits in a row refusals have caused.
    waits: u32,
    /// The sum of those waits.
    #[serde(rename = "waited")]
    total_wait: i64,
    /// How many requests in a row have failed.
    failures: u32,
    /// How many cool-downs there were since a request other than a probe succeeded.
    #[serde(rename = "rests")]
    cooldowns: u32,
    failed_probes: u32,
    /// See [`Pace::is_probing`].
    probing: bool,
    /// The smoothed response time, and the baseline that it is compared with.
    latency: Option<(f64, f64)>,
    /// When response times last lowered the rate.
    slowed_at: i64,
    /// When the requests of the last [`RATE_WINDOW`] began.
    #[serde(skip)]
    recent_requests: VecDeque<i64>,
}

impl Pace {
    /// Resets the pace if the host was neither asked nor paused in the last hour. Call it when a
    /// worker takes over the host.
    pub fn wake(&mut self, now: i64) {
        let last_activity = self.last_request.max(self.paused_until);
        if now - last_activity > FORGET_AFTER {
            *self = Self::default();
        }
    }

    /// The end of the latest pause, which may be in the past.
    pub fn paused_until(&self) -> i64 {
        self.paused_until
    }

    /// Records that the current pause is for a 503, by which a host says that it is unavailable.
    pub fn note_unavailable(&mut self) {
        self.unavailable_until = self.paused_until;
    }

    /// Whether the latest pause is for a 503.
    pub fn is_unavailable(&self) -> bool {
        self.paused_until > 0 && self.unavailable_until == self.paused_until
    }

    /// Whether the next request is a probe, which tests the host after a cool-down.
    pub fn is_probing(&self) -> bool {
        self.probing
    }

    /// Whether the host has refused again after a wait, with no success in between.
    pub fn keeps_refusing(&self) -> bool {
        self.waits > 1
    }

    /// The earliest time for the next request.
    pub fn next_slot(&self, cap: Cap) -> i64 {
        let mut gap = cap.delay.unwrap_or_default();
        for rate in [Some(cap.rate), self.rate].into_iter().flatten() {
            if rate > 0.0 {
                gap = gap.max(Duration::from_secs_f64(1.0 / rate.max(0.001)));
            }
        }
        // The clock has whole milliseconds. A gap under one is dropped, and others are rounded up.
        let gap = if gap.as_millis() == 0 { 0 } else { millis(gap + Duration::from_micros(999)) };
        self.paused_until.max(self.last_request.saturating_add(gap))
    }

    /// Records that a request begins.
    pub fn begin(&mut self, now: i64) {
        self.last_request = now;
        self.recent_requests.push_back(now);
        while self.recent_requests.front().is_some_and(|first| now - first > RATE_WINDOW) {
            self.recent_requests.pop_front();
        }
    }

    /// Counts the gap to the next request from `now` instead of from the start of the last one. A
    /// `Crawl-delay` counts from the response, for example.
    pub fn hold_from(&mut self, now: i64) {
        self.last_request = self.last_request.max(now);
    }

    /// Records a response that is neither a refusal nor a failure. `timed` is false for a download,
    /// whose duration says nothing about the host's load.
    pub fn succeed(&mut self, began: i64, now: i64, timed: bool) {
        if began <= self.paused_at {
            return;
        }
        if self.probing {
            // One answered probe does not show that the host has recovered, so `cooldowns` stays.
            self.probing = false;
        } else {
            self.cooldowns = 0;
        }
        self.reset_waits();
        self.failures = 0;
        self.failed_probes = 0;
        let is_still_slow = self
            .latency
            .is_some_and(|(smoothed, baseline)| smoothed > SLOW_RESPONSE.max(1.25 * baseline));
        if !is_still_slow && let Some(rate) = &mut self.rate {
            *rate += self.step.unwrap_or(FIRST_STEP);
        }
        if timed {
            self.record_latency(seconds(now - began) * 1000.0, now);
        }
    }

    /// Records a 429 or 503 and pauses the host. `demanded` is the response's `Retry-After`.
    pub fn refuse(&mut self, began: i64, now: i64, demanded: Option<Duration>) -> Health {
        // Requests that were in flight together are refused together, and count as one refusal.
        let is_new_refusal = began > self.paused_at;
        if is_new_refusal {
            self.rate = Some((self.achieved_rate(now) / 2.0).max(MIN_RATE));
            self.step = match self.step {
                Some(step) => Some((step / 2.0).max(MIN_STEP)),
                None => Some(FIRST_STEP),
            };
            self.waits += 1;
            self.paused_at = now;
            self.recent_requests.clear();
        }
        let wait = match demanded {
            Some(retry_after) => millis(retry_after).min(MAX_RETRY_AFTER),
            None => self.backoff(),
        };
        self.paused_until = self.paused_until.max(now + wait + 1);
        if is_new_refusal {
            if self.waits >= MAX_WAITS && self.total_wait >= MAX_TOTAL_WAIT {
                self.reset_waits();
                return Health::GivenUp;
            }
            // Even a wait of zero takes the time until the next slot.
            self.total_wait += wait.max(FIRST_BACKOFF);
        }
        Health::Paused
    }

    /// Pauses the host without counting a refusal, as when an API says that its quota runs low.
    pub fn pause(&mut self, now: i64, wait: Duration) {
        self.paused_until = self.paused_until.max(now + millis(wait).min(MAX_RETRY_AFTER));
    }

    /// Records a network or server failure.
    ///
    /// `repeated` says that the same request has failed before. That says more about the page than
    /// about the host, so it does not count towards the circuit breaker.
    pub fn fail(&mut self, began: i64, now: i64, repeated: bool) -> Health {
        if began <= self.paused_at {
            return Health::Up;
        }
        if !repeated {
            self.failures += 1;
        }
        if self.probing {
            self.failed_probes += 1;
        }
        let trips_breaker = self.probing || self.failures >= BREAKER_FAILURES;
        if !trips_breaker {
            return Health::Up;
        }
        self.failures = 0;
        if self.failed_probes >= MAX_FAILED_PROBES || self.cooldowns >= MAX_COOLDOWNS {
            self.cooldowns = 0;
            self.failed_probes = 0;
            self.probing = false;
            return Health::GivenUp;
        }
        self.probing = true;
        self.cooldowns += 1;
        self.paused_at = now;
        self.paused_until = self.paused_until.max(now + COOLDOWN);
        Health::Paused
    }

    fn reset_waits(&mut self) {
        self.waits = 0;
        self.total_wait = 0;
    }

    /// The wait after the latest refusal, if that has no `Retry-After`.
    fn backoff(&self) -> i64 {
        let doublings = self.waits.saturating_sub(1).min(6);
        (FIRST_BACKOFF << doublings).min(MAX_BACKOFF)
    }

    /// The recent number of requests a second. A burst counts as spread over one second, since
    /// that is the shortest window in which hosts count.
    fn achieved_rate(&self, now: i64) -> f64 {
        let span = self.recent_requests.front().map_or(0, |first| now - first).max(1000);
        let requests = u32::try_from(self.recent_requests.len()).unwrap_or(u32::MAX);
        let measured = f64::from(requests) / seconds(span);
        match self.rate {
            Some(allowed) => measured.min(allowed),
            None => measured,
        }
    }

    /// Records a response time, and lowers the rate if response times have doubled.
    fn record_latency(&mut self, took: f64, now: i64) {
        let (previous, baseline) = self.latency.unwrap_or((took, took));
        // One slow page is not a trend, so its effect on the average is limited.
        let sample = took.min(3.0 * previous.max(SLOW_RESPONSE));
        let smoothed = 0.8 * previous + 0.2 * sample;
        let mut baseline = baseline.min(smoothed);
        let is_overloaded = smoothed > SLOW_RESPONSE && smoothed > 2.0 * baseline;
        if is_overloaded && now - self.slowed_at > RATE_WINDOW {
            self.rate = Some((self.achieved_rate(now) * 0.7).max(MIN_RATE));
            self.slowed_at = now;
            // The baseline rises too, so that a host which stays this slow is only slowed once.
            baseline = smoothed / 1.5;
        }
        self.latency = Some((smoothed, baseline));
    }
}

fn millis(wait: Duration) -> i64 {
    i64::try_from(wait.as_millis()).unwrap_or(i64::MAX)
}

/// Converts milliseconds to seconds. A negative time gives 0.
fn seconds(millis: i64) -> f64 {
    Duration::from_millis(millis.try_into().unwrap_or(0)).as_secs_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: Cap = Cap { rate: 0.0, delay: None };

    fn gap(pace: &Pace) -> i64 {
        let mut pace = pace.clone();
        pace.begin(10_000_000);
        pace.next_slot(FREE) - 10_000_000
    }

    #[test]
    fn refusals_together_halve_the_achieved_rate_once() {
        let mut pace = Pace::default();
        (1..=40).for_each(|at| pace.begin(at));
        for began in 31..=40 {
            pace.refuse(began, 50, Some(Duration::from_secs(2)));
        }
        assert_eq!((pace.next_slot(FREE), gap(&pace)), (2051, 50));
        (0..20).for_each(|n| pace.succeed(3000 + n, 3010 + n, true));
        assert_eq!(gap(&pace), 40);
    }

    #[test]
    fn waits_without_retry_after_double_up_to_a_minute_and_then_end() {
        let mut pace = Pace::default();
        let mut now = 1;
        let mut waits = Vec::new();
        while pace.refuse(now, now, None) == Health::Paused {
            waits.push((pace.paused_until() - now) / 1000);
            now = pace.paused_until();
        }
        assert_eq!(waits, [2, 4, 8, 16, 32, 60]);
    }

    #[test]
    fn five_failures_pause_the_host_and_failed_probes_give_it_up() {
        let mut pace = Pace::default();
        let health: Vec<_> = (1..=5).map(|at| pace.fail(at, at, false)).collect();
        assert_eq!(health[3..], [Health::Up, Health::Paused]);
        assert!(pace.is_probing() && pace.next_slot(FREE) == 60_005);
        assert_eq!(pace.fail(60_005, 60_006, false), Health::Paused);
        assert_eq!(pace.fail(120_006, 120_007, false), Health::GivenUp);
    }

    #[test]
    fn rising_response_times_slow_the_pace_only_above_half_a_second() {
        for (slow, slowed) in [(450, false), (1500, true)] {
            let mut pace = Pace::default();
            for n in 1..60 {
                pace.begin(n * 200);
                pace.succeed(n * 200, n * 200 + if n < 30 { 20 } else { slow }, true);
            }
            assert_eq!(gap(&pace) > 0, slowed);
        }
    }

    #[test]
    fn the_slower_of_rate_and_crawl_delay_holds() {
        let mut pace = Pace::default();
        pace.begin(1000);
        assert_eq!(pace.next_slot(Cap { rate: 5.0, delay: None }), 1200);
        assert_eq!(pace.next_slot(Cap { rate: 5.0, delay: Some(Duration::from_secs(1)) }), 2000);
    }
}
