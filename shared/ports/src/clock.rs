//! The time of day, real or simulated.

use std::time::Duration;

use jiff::Timestamp;
use tokio::time::Instant;

/// Tells the time. Stages never ask the system directly, so that a simulation can run them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clock {
    simulated_from: Option<(Timestamp, Instant)>,
}

impl Clock {
    /// The system's clock.
    pub fn system() -> Self {
        Self::default()
    }

    /// A clock that shows `start` now and then follows tokio's time, which tests can pause.
    pub fn simulated(start: Timestamp) -> Self {
        Self { simulated_from: Some((start, Instant::now())) }
    }

    /// A simulated clock that also makes [`crate::random`] follow `seed`, for the rest of this
    /// thread's life. Ids and tokens made on this thread can then be guessed, so it is for tests.
    pub fn simulated_with_seed(start: Timestamp, seed: u64) -> Self {
        crate::random::seed_this_thread(seed);
        Self::simulated(start)
    }

    /// The time now.
    pub fn now(&self) -> Timestamp {
        self.simulated_from
            .map_or_else(Timestamp::now, |(start, then)| later(start, then.elapsed()))
    }

    /// The time after `wait`.
    pub fn after(&self, wait: Duration) -> Timestamp {
        later(self.now(), wait)
    }

    /// How long it is until `time`; zero if that has passed.
    pub fn until(&self, time: Timestamp) -> Duration {
        between(self.now(), time)
    }

    /// How long ago `time` was; zero if it is yet to come.
    pub fn since(&self, time: Timestamp) -> Duration {
        between(time, self.now())
    }
}

/// `time` plus `wait`, or [`Timestamp::MAX`] if that overflows.
pub fn later(time: Timestamp, wait: Duration) -> Timestamp {
    time.checked_add(wait).unwrap_or(Timestamp::MAX)
}

/// The time from `from` to `to`; zero if `to` is earlier.
pub fn between(from: Timestamp, to: Timestamp) -> Duration {
    Duration::try_from(to.duration_since(from)).unwrap_or_default()
}
