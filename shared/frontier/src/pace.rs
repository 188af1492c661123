//! How fast one host is asked, and how that changes with its answers. Times are milliseconds on
//! the caller's clock.

use std::{collections::VecDeque, time::Duration};

use serde::{Deserialize, Serialize};

const FIRST_WAIT: i64 = 2_000;
const LONGEST_OWN_WAIT: i64 = 60_000;
/// Longer than any default budget, and short enough that a typing error does not ban us for years.
const LONGEST_DEMANDED_WAIT: i64 = 48 * 3_600_000;
/// A host is given up after this many waits in a row, once they add up to `PATIENCE`.
const MAX_WAITS: u32 = 7;
const PATIENCE: i64 = 120_000;

const BREAKER_FAILURES: u32 = 5;
const REST: i64 = 60_000;
const MAX_FAILED_PROBES: u32 = 2;
/// Rests with nothing but probes answered between them.
const MAX_RESTS: u32 = 4;

const SLOW_ANSWER: f64 = 500.0;
const SLOWEST_RATE: f64 = 0.2;
/// What a success adds to the rate after the first refusal. Each further refusal halves it, so the
/// pace settles below the host's limit instead of running into it again and again.
const FIRST_STEP: f64 = 0.25;
const SMALLEST_STEP: f64 = 0.02;
const RATE_WINDOW: i64 = 5_000;
/// After this long without a request, all that was learned is forgotten but a demanded wait.
const MEMORY: i64 = 3_600_000;

/// What a crawl may do at most.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cap {
    /// Requests a second; 0 means any number.
    pub rate: f64,
    /// The host's `Crawl-delay`.
    pub delay: Option<Duration>,
}

/// Whether to go on with a host.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    /// Go on.
    Up,
    /// Nothing may be asked for a while.
    Paused,
    /// It has refused or failed for too long.
    GivenUp,
}

/// The pace of one host, shared by all who ask it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pace {
    /// The end of a demanded wait or of a rest.
    paused_until: i64,
    /// The end of the latest pause that the host demanded because it is unavailable.
    unavailable_until: i64,
    /// When the latest pause began. Answers to requests from before are old news.
    paused_at: i64,
    /// When the latest request began; with a `Crawl-delay`, when it ended.
    last_request: i64,
    /// The rate that the host's answers allow, if they have limited it.
    rate: Option<f64>,
    step: Option<f64>,
    waits: u32,
    waited: i64,
    failures: u32,
    rests: u32,
    failed_probes: u32,
    probing: bool,
    /// The smoothed response time, and the one that it is compared with.
    latency: Option<(f64, f64)>,
    slowed_at: i64,
    #[serde(skip)]
    recent: VecDeque<i64>,
}

impl Pace {
    /// Forgets what has grown old. Called when a turn begins.
    pub fn wake(&mut self, now: i64) {
        if now - self.last_request.max(self.paused_until) > MEMORY {
            *self = Self::default();
        }
    }

    /// The end of the current pause.
    pub fn paused_until(&self) -> i64 {
        self.paused_until
    }

    /// Notes that the current pause is for a 503, with which a host says that it is unavailable.
    pub fn note_unavailable(&mut self) {
        self.unavailable_until = self.paused_until;
    }

    /// Whether the latest pause is for a 503.
    pub fn is_unavailable(&self) -> bool {
        self.paused_until > 0 && self.unavailable_until == self.paused_until
    }

    /// Whether the next request is the one that probes a rested host.
    pub fn is_probing(&self) -> bool {
        self.probing
    }

    /// Whether the host has refused again after a wait, with no answer in between.
    pub fn keeps_refusing(&self) -> bool {
        self.waits > 1
    }

    /// The earliest time of the next request.
    pub fn next_slot(&self, cap: Cap) -> i64 {
        let rates = [Some(cap.rate), self.rate].into_iter().flatten().filter(|rate| *rate > 0.0);
        let gap =
            rates.map(|rate| Duration::from_secs_f64(1.0 / rate.max(0.001))).chain(cap.delay).max();
        // Times are cut to whole milliseconds, so a gap under one is no gap.
        let gap = gap.map_or(0, |gap| {
            millis(gap + Duration::from_micros(if gap.as_millis() > 0 { 999 } else { 0 }))
        });
        self.paused_until.max(self.last_request.saturating_add(gap))
    }

    /// Notes that a request begins.
    pub fn begin(&mut self, now: i64) {
        self.last_request = now;
        self.recent.push_back(now);
        while self.recent.front().is_some_and(|first| now - first > RATE_WINDOW) {
            self.recent.pop_front();
        }
    }

    /// Counts the gap to the next request from now.
    pub fn hold_from(&mut self, now: i64) {
        self.last_request = self.last_request.max(now);
    }

    /// Notes an answer that is neither a refusal nor a failure. `timed` is false for a download,
    /// whose time says nothing about the host's load.
    pub fn succeed(&mut self, began: i64, now: i64, timed: bool) {
        if began <= self.paused_at {
            return;
        }
        if !std::mem::take(&mut self.probing) {
            self.rests = 0;
        }
        (self.waits, self.waited, self.failures, self.failed_probes) = (0, 0, 0, 0);
        // An answer that is still slow is no reason to speed up again.
        if !self.latency.is_some_and(|(smoothed, usual)| smoothed > SLOW_ANSWER.max(1.25 * usual)) {
            self.rate = self.rate.map(|rate| rate + self.step.unwrap_or(FIRST_STEP));
        }
        if timed {
            self.watch_latency(seconds(now - began) * 1000.0, now);
        }
    }

    /// Notes a 429 or 503, with its `Retry-After`.
    pub fn refuse(&mut self, began: i64, now: i64, demanded: Option<Duration>) -> Health {
        // Requests that were under way together are refused together; that is one refusal.
        let is_first = began > self.paused_at;
        if is_first {
            self.rate = Some((self.achieved(now) / 2.0).max(SLOWEST_RATE));
            self.step = Some(self.step.map_or(FIRST_STEP, |step| (step / 2.0).max(SMALLEST_STEP)));
            self.waits += 1;
            self.paused_at = now;
            self.recent.clear();
        }
        let own = (FIRST_WAIT << self.waits.saturating_sub(1).min(6)).min(LONGEST_OWN_WAIT);
        let wait = demanded.map_or(own, |wait| millis(wait).min(LONGEST_DEMANDED_WAIT));
        self.paused_until = self.paused_until.max(now + wait + 1);
        if is_first && self.waits >= MAX_WAITS && self.waited >= PATIENCE {
            (self.waits, self.waited) = (0, 0);
            return Health::GivenUp;
        }
        // Even a wait of zero takes the time until the next slot.
        self.waited += if is_first { wait.max(FIRST_WAIT) } else { 0 };
        Health::Paused
    }

    /// Pauses the host without counting a refusal, as an API asks when its quota runs low.
    pub fn pause(&mut self, now: i64, wait: Duration) {
        self.paused_until = self.paused_until.max(now + millis(wait).min(LONGEST_DEMANDED_WAIT));
    }

    /// Notes a network or server failure. One that is `repeated` says more about its page than
    /// about the host, and does not count towards the breaker.
    pub fn fail(&mut self, began: i64, now: i64, repeated: bool) -> Health {
        if began <= self.paused_at {
            return Health::Up;
        }
        self.failures += u32::from(!repeated);
        self.failed_probes += u32::from(self.probing);
        if !self.probing && self.failures < BREAKER_FAILURES {
            return Health::Up;
        }
        if self.failed_probes >= MAX_FAILED_PROBES || self.rests >= MAX_RESTS {
            (self.failures, self.rests, self.failed_probes, self.probing) = (0, 0, 0, false);
            return Health::GivenUp;
        }
        (self.failures, self.probing) = (0, true);
        self.rests += 1;
        self.paused_at = now;
        self.paused_until = self.paused_until.max(now + REST);
        Health::Paused
    }

    /// Requests a second lately. A burst counts as spread over a second, since that is the
    /// shortest window in which hosts count.
    fn achieved(&self, now: i64) -> f64 {
        let span = self.recent.front().map_or(0, |first| now - first).max(1000);
        let measured =
            f64::from(u32::try_from(self.recent.len()).unwrap_or(u32::MAX)) / seconds(span);
        self.rate.map_or(measured, |allowed| measured.min(allowed))
    }

    fn watch_latency(&mut self, took: f64, now: i64) {
        let (smoothed, usual) = self.latency.unwrap_or((took, took));
        // One slow page is no trend, so it counts as no more than three times the usual.
        let smoothed = 0.8 * smoothed + 0.2 * took.min(3.0 * smoothed.max(SLOW_ANSWER));
        let mut usual = usual.min(smoothed);
        if smoothed > SLOW_ANSWER && smoothed > 2.0 * usual && now - self.slowed_at > RATE_WINDOW {
            self.rate = Some((self.achieved(now) * 0.7).max(SLOWEST_RATE));
            self.slowed_at = now;
            // A host that is simply slower now is not slowed again and again.
            usual = smoothed / 1.5;
        }
        self.latency = Some((smoothed, usual));
    }
}

fn millis(wait: Duration) -> i64 {
    i64::try_from(wait.as_millis()).unwrap_or(i64::MAX)
}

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
        let (mut pace, mut now, mut waits) = (Pace::default(), 1, Vec::new());
        while pace.refuse(now, now, None) == Health::Paused {
            waits.push((pace.paused_until() - now) / 1000);
            now = pace.paused_until();
        }
        assert_eq!(waits, [2, 4, 8, 16, 32, 60]);
    }

    #[test]
    fn five_failures_rest_the_host_and_failed_probes_give_it_up() {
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
