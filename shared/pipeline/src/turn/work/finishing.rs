//! What a turn does with a request that has ended: absorbs it, repeats it or gives it up.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_ports::Result;
use stocktake_records::harvest::Ending;

use super::{Brought, Sources, Visited, Work};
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
    pub(super) async fn finish_request(&mut self, visited: Visited<S::Reading>) -> Result<()> {
        match visited {
            (_, Err(Setback::Fault(error))) => return Err(error),
            (request, Err(Setback::Later(time))) => {
                self.resume_at = self.resume_at.max(Some(time));
                request.map_or(Ok(()), |request| self.state.requeue(request))?;
            }
            (Some(request), Err(Setback::Missed(miss))) => {
                self.retry_or_give_up(request, *miss).await?;
            }
            (Some(request), Ok(Some(Brought::Reading(reading)))) => {
                self.state.notes.blocked_in_a_row = 0;
                self.state.notes.closed_in_a_row = 0;
                self.sources.absorb(request, reading, &mut self.state).await?;
            }
            (Some(request), Ok(Some(Brought::Robots(Ok(permission))))) => {
                self.permit(&request, permission)?;
            }
            (Some(request), Ok(Some(Brought::Robots(Err(target))))) => {
                self.state.requeue(request.moved(target))?;
            }
            (None, _) | (_, Ok(None)) => {}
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
            // While the host refuses all, that is no fault of this request. Others then go first,
            // and show whether it does.
            let is_outage = self.leased_host.keeps_refusing() && self.state.frontier().ready() > 0;
            let behind_others = (request.refusals > 0)
                .then(|| self.clock.until(self.leased_host.next_slot()) + Duration::from_secs(1))
                .filter(|pause| *pause <= SHORT_WAIT);
            request.refusals += u32::from(!is_outage || request.refusals == 0);
            (request.refusals < allowed).then(|| behind_others.unwrap_or_default())
        } else {
            request.attempts += 1;
            miss.pause(request.attempts)
        };
        tracing::debug!(url = %request.url, %kind, again = pause.is_some(), "{}", miss.failure);
        if let Some(pause) = pause {
            *self.state.notes.tally.retries.entry(kind).or_default() += 1;
            self.state.requeue(request.clone())?;
            self.state.requests.keep_back(&request, Some(self.clock.after(pause)));
            return Ok(());
        }
        if kind == FailureKind::BlockedBot {
            self.state.notes.blocked_in_a_row += 1;
            if self.state.notes.blocked_in_a_row >= MAX_BLOCKED_IN_A_ROW {
                self.stop(Failure::new(kind, format!("The shop answered {MAX_BLOCKED_IN_A_ROW} requests in a row with a bot check, so the crawl stopped.")));
            }
        }
        match request.task {
            Task::Robots(_) => self.permit(&request, Permission::missed(&miss, self.clock.now())),
            _ => self.sources.give_up(request, miss, &mut self.state).await,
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
