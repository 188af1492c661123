//! The host record: which crawl holds a host's lease, which ones wait for it, and the host's pace.
//! All crawls and tenants share it.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_frontier::pace::Pace;
use stocktake_ports::{Key, Result, clock, codec::versioned};
use stocktake_records::{Ports, ids, operator::FetchContext, store::Record};
use url::Url;

const LEASE: Duration = Duration::from_mins(1);
/// A lease is renewed once this much of it is left.
const RENEW_AT: Duration = Duration::from_secs(35);
/// No request begins this close to a lease's end, in case two workers' clocks differ.
const MARGIN: Duration = Duration::from_secs(10);
/// How long a waiter keeps its place in line after the time at which it should have asked again.
const WAITER_GRACE: Duration = Duration::from_secs(10);
const RETENTION: Duration = Duration::from_hours(72);

/// The name under which an address's host is paced.
pub fn host_of(url: &Url) -> &str {
    &url[url::Position::BeforeHost..url::Position::AfterPort]
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Host {
    name: String,
    holder: Option<Holder>,
    /// The longest waiter first.
    waiters: Vec<Waiter>,
    pace: Pace,
    written_at: Timestamp,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Holder {
    token: String,
    until: Timestamp,
    runner: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Waiter {
    name: String,
    since: Timestamp,
    /// When it will ask again.
    due: Timestamp,
    runner: Option<String>,
}

versioned!(Host as host, format 1);

impl Record for Host {
    fn key(&self) -> Key {
        key_of(&self.name)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.written_at, RETENTION))
    }
}

fn key_of(name: &str) -> Key {
    Key::new(format!("host#{name}"), "host")
}

/// What came of asking for a host's lease.
pub(crate) enum LeaseOutcome {
    /// It is ours, and this is the pace so far.
    Granted(Box<(HostLease, Pace)>),
    /// Another has it or has waited longer; ask again at this time.
    Taken(Timestamp),
}

/// The exclusive right to send requests to one host.
pub(crate) struct HostLease {
    ports: Ports,
    host: String,
    token: String,
    until: Timestamp,
}

impl HostLease {
    /// Takes the lease, or notes `applicant` as waiting for it.
    pub(crate) async fn acquire(
        context: &FetchContext,
        host: &str,
        applicant: &str,
    ) -> Result<LeaseOutcome> {
        let ports = &context.ports;
        let runner = &context.operator.runner;
        let token = ids::token(8);
        let record = ports
            .upsert(&key_of(host), |record: Option<Host>| {
                let now = ports.clock.now();
                let mut record = record.unwrap_or_else(|| Host {
                    name: host.to_owned(),
                    holder: None,
                    waiters: Vec::new(),
                    pace: Pace::default(),
                    written_at: now,
                });
                if context
                    .operator
                    .forgets_waits_before
                    .is_some_and(|time| record.written_at < time)
                {
                    record.pace = Pace::default();
                }
                record.written_at = now;
                record.holder.take_if(|holder| {
                    holder.until <= now || holder.runner != *runner || holder.token == token
                });
                record.waiters.retain(|waiter| {
                    waiter.name == applicant
                        || (clock::later(waiter.due, WAITER_GRACE) > now
                            && waiter.runner == *runner)
                });
                let place = record.waiters.iter().position(|waiter| waiter.name == applicant);
                if record.holder.is_none() && (record.waiters.is_empty() || place == Some(0)) {
                    record.waiters.retain(|waiter| waiter.name != applicant);
                    record.holder = Some(Holder {
                        token: token.clone(),
                        until: clock::later(now, LEASE),
                        runner: runner.clone(),
                    });
                    return Some(record);
                }
                let since = place.map_or(now, |place| record.waiters[place].since);
                // Whoever has waited long asks less often, which bounds both idle time and cost.
                let pause = (clock::between(since, now) / 4)
                    .clamp(Duration::from_millis(250), Duration::from_secs(10));
                let waiter = Waiter {
                    name: applicant.to_owned(),
                    since,
                    due: clock::later(now, pause),
                    runner: runner.clone(),
                };
                match place {
                    Some(place) => record.waiters[place] = waiter,
                    None => record.waiters.push(waiter),
                }
                Some(record)
            })
            .await?;
        Ok(match record {
            Some(Host { holder: Some(holder), mut pace, .. }) if holder.token == token => {
                pace.wake(ports.clock.now().as_millisecond());
                let lease = Self {
                    ports: ports.clone(),
                    host: host.to_owned(),
                    token,
                    until: holder.until,
                };
                LeaseOutcome::Granted(Box::new((lease, pace)))
            }
            record => {
                let waiter = record
                    .into_iter()
                    .flat_map(|record| record.waiters)
                    .find(|waiter| waiter.name == applicant);
                LeaseOutcome::Taken(waiter.map_or_else(|| ports.clock.now(), |waiter| waiter.due))
            }
        })
    }

    /// Whether a request may still begin.
    pub(crate) fn is_valid(&self) -> bool {
        self.ports.clock.until(self.until) > MARGIN
    }

    /// Whether it is time to renew.
    pub(crate) fn needs_renewal(&self) -> bool {
        self.ports.clock.until(self.until) <= RENEW_AT
    }

    /// Stores the pace and extends the lease, unless another has taken it.
    pub(crate) async fn renew(&mut self, pace: &Pace) -> Result<()> {
        self.write(pace, Some(self.ports.clock.after(LEASE))).await
    }

    /// Stores the pace and frees the host.
    pub(crate) async fn release(&mut self, pace: &Pace) -> Result<()> {
        self.write(pace, None).await
    }

    /// Stores the pace, and extends the lease to `until` or, without one, releases it.
    async fn write(&mut self, pace: &Pace, until: Option<Timestamp>) -> Result<()> {
        let now = self.ports.clock.now();
        let is_ours = |holder: &Holder| holder.token == self.token;
        let change = |record: &mut Host| {
            record.written_at = now;
            if let Some(holder) = record.holder.take_if(|holder| is_ours(holder)) {
                record.holder = until.map(|until| Holder { until, ..holder });
                record.pace = pace.clone();
                return true;
            }
            // We have lost the lease, but a pause that the host demanded of us must still be
            // stored.
            let extends_pause = pace.paused_until() > record.pace.paused_until();
            record.pace.pause(pace.paused_until(), Duration::ZERO);
            extends_pause
        };
        let record = self.ports.update(&key_of(&self.host), change).await?;
        self.until = match record.and_then(|record| record.holder) {
            Some(holder) if is_ours(&holder) => holder.until,
            _ => Timestamp::MIN,
        };
        Ok(())
    }
}
