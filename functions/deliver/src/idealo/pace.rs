//! Keeps the calls of one delivery within idealo's rate limit and the waits that it asks for.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_fetch::HttpResponse;
use stocktake_ports::clock::{self, Clock};
use tokio::sync::Mutex;

use super::client::Halt;

/// 100 calls a second: a fifth of idealo's limit, which the shop's other tools share.
const INTERVAL: Duration = Duration::from_millis(10);
/// A longer wait is spent in the queue, where it costs nothing.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);
const LONGEST_WAIT: Duration = Duration::from_hours(6);
/// idealo counts calls per minute.
pub(super) const WINDOW: Duration = Duration::from_mins(1);

pub(super) struct Pace {
    clock: Clock,
    /// No request starts after this.
    stop_at: Timestamp,
    slots: Mutex<Slots>,
}

struct Slots {
    next: Timestamp,
    /// The end of a wait that idealo asked for.
    paused_until: Timestamp,
    interval: Duration,
}

impl Pace {
    pub(super) fn new(clock: Clock, stop_at: Timestamp) -> Self {
        let slots = Slots { next: clock.now(), paused_until: clock.now(), interval: INTERVAL };
        Self { clock, stop_at, slots: Mutex::new(slots) }
    }

    /// The time by which idealo has begun to count afresh, and any wait is over.
    pub(super) async fn next_window(&self) -> Timestamp {
        self.clock.after(WINDOW).max(self.slots.lock().await.paused_until)
    }

    /// Takes on the limit and the wait that an answer names.
    pub(super) async fn heed(&self, answer: &HttpResponse, unnamed_wait: Option<Duration>) {
        let mut slots = self.slots.lock().await;
        let limit =
            answer.header("x-ratelimit-limit").and_then(|limit| limit.trim().parse::<u32>().ok());
        if let Some(interval) = limit.and_then(|limit| (WINDOW * 11 / 10).checked_div(limit)) {
            slots.interval = interval.max(INTERVAL);
        }
        let named = answer.retry_after(self.clock.now());
        if let Some(wait) = named.or(unnamed_wait) {
            slots.paused_until = slots.paused_until.max(self.clock.after(wait.min(LONGEST_WAIT)));
        }
    }

    /// Waits until a call may begin, unless that is too far off.
    pub(super) async fn wait_for_slot(&self) -> Result<(), Halt> {
        loop {
            let mut slots = self.slots.lock().await;
            let slot = slots.next.max(slots.paused_until);
            if self.clock.until(slots.paused_until) > LONGEST_SLEEP {
                return Err(Halt::Wait(slots.paused_until));
            }
            if slot.max(self.clock.now()) > self.stop_at {
                return Err(if slots.paused_until > self.stop_at {
                    Halt::Wait(slots.paused_until)
                } else {
                    Halt::OutOfTime
                });
            }
            let wait = self.clock.until(slot);
            if wait.is_zero() {
                slots.next = clock::later(self.clock.now(), slots.interval);
                return Ok(());
            }
            drop(slots);
            tokio::time::sleep(wait).await;
        }
    }
}
