//! What a turn does with a request that has ended: absorbs it, repeats it or gives it up.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_ports::Result;
use stocktake_records::harvest::Ending;

use super::{Completed, RobotsResponse, Sources, Visited, Work};
use crate::{
    leased_host::SHORT_WAIT,
    permission::Permission,
    request::{Request, Task},
    retry::{Miss, Setback},
};

const MAX_BLOCKED_IN_A_ROW: u32 = 20;
/// After this many notices of maintenance in a row, it is the whole shop that is closed.
const MAX_CLOSED_IN_A_ROW: u32 = 5;

impl<S: Sources> Work<'_, S> {
    pub(super) async fn finish_request(&mut self, completed: Completed<S::Reading>) -> Result<()> {
        match completed {
            Completed::Request(_, Err(Setback::Fault(error)))
            | Completed::Probe(Err(Setback::Fault(error))) => return Err(error),
            Completed::Request(request, Err(Setback::Later(time))) => {
                self.resume_at = self.resume_at.max(Some(time));
                self.state.requeue(request)?;
            }
            Completed::Request(request, Err(Setback::Missed(miss))) => {
                self.retry_or_give_up(request, *miss).await?;
            }
            Completed::Request(request, Ok(Visited::Source(parsed))) => {
                self.state.notes.blocked_in_a_row = 0;
                self.state.notes.closed_in_a_row = 0;
                self.sources.absorb(request, parsed, &mut self.state).await?;
            }
            Completed::Request(request, Ok(Visited::Robots(response))) => match response {
                RobotsResponse::Read(permission) => self.permit(&request, permission)?,
                RobotsResponse::Redirected(target) => self.state.requeue(request.moved(target))?,
            },
            Completed::Probe(Err(Setback::Later(time))) => {
                self.resume_at = self.resume_at.max(Some(time));
            }
            // Sending the probe has already updated the host's pace.
            Completed::Probe(Ok(()) | Err(Setback::Missed(_))) => {}
        }
        if let Some(failure) = self.leased_host.given_up() {
            self.stop(failure);
        }
        Ok(())
    }

    async fn retry_or_give_up(&mut self, mut request: Request, miss: Miss) -> Result<()> {
        let kind = miss.failure.kind;
        // Filling in is not worth waiting for a host that has to rest.
        if self.state.notes.filling && self.leased_host.is_probing() {
            self.stop(miss.failure.clone());
        }
        if kind == FailureKind::Maintenance && miss.refusals_allowed.is_none() {
            self.state.notes.closed_in_a_row += u32::from(request.attempts == 0);
            if self.state.notes.closed_in_a_row >= MAX_CLOSED_IN_A_ROW {
                self.stop(miss.failure.clone());
            }
        }
        let pause = if let Some(allowed) = miss.refusals_allowed {
            self.count_refusal(&mut request, allowed)
        } else {
            request.attempts += 1;
            miss.pause(request.attempts)
        };
        tracing::debug!(url = %request.url, %kind, again = pause.is_some(), "{}", miss.failure);
        if let Some(pause) = pause {
            *self.state.notes.tally.retries.entry(kind).or_default() += 1;
            self.state.requeue(request.clone())?;
            self.state.requests.defer(&request, Some(self.clock.after(pause)));
            return Ok(());
        }
        if kind == FailureKind::BlockedBot {
            self.state.notes.blocked_in_a_row += 1;
            if self.state.notes.blocked_in_a_row >= MAX_BLOCKED_IN_A_ROW {
                let detail = format!(
                    "The shop answered {MAX_BLOCKED_IN_A_ROW} requests in a row with a bot check, \
                     so the crawl stopped."
                );
                self.stop(Failure::new(kind, detail));
            }
        }
        match request.task {
            Task::Robots(_) => {
                self.permit(&request, Permission::after_failure(&miss, self.clock.now()))
            }
            _ => self.sources.give_up(request, miss, &mut self.state).await,
        }
    }

    /// Counts a refusal against a request. Returns the pause before its next attempt, or `None`
    /// once it has been refused `allowed` times.
    fn count_refusal(&self, request: &mut Request, allowed: u32) -> Option<Duration> {
        let was_refused_before = request.refusals > 0;
        // While the host refuses everything, further refusals are not this request's fault.
        let is_outage = self.leased_host.keeps_refusing() && self.state.frontier().ready() > 0;
        if !is_outage || !was_refused_before {
            request.refusals += 1;
        }
        if request.refusals >= allowed {
            return None;
        }
        // After a repeated refusal other requests go first, which shows whether they are refused
        // too.
        let behind_others = self.clock.until(self.leased_host.next_slot()) + Duration::from_secs(1);
        if was_refused_before && behind_others <= SHORT_WAIT {
            Some(behind_others)
        } else {
            Some(Duration::ZERO)
        }
    }

    fn permit(&mut self, request: &Request, permission: Permission) -> Result<()> {
        if let Task::Robots(host) = &request.task {
            self.state.permit(host.clone(), permission)?;
        }
        self.state.settle(request, None)
    }

    fn stop(&mut self, failure: Failure) {
        self.leased_host.close_at(Timestamp::MIN);
        self.state.notes.ending.get_or_insert(Ending::Stopped(failure));
    }
}
