//! Which requests a turn starts: those of its lane that robots.txt and the budget allow.

use stocktake_catalog::{Advice, Notice};
use stocktake_ports::Result;
use stocktake_records::harvest::Ending;
use tracing::Instrument;
use url::Url;

use super::{Brought, Sources, Work};
use crate::{
    host::host_of,
    job::CrawlJob,
    leased_host::LeasedHost,
    permission::Permission,
    redirect,
    request::{Request, Task},
    retry::Setback,
};

impl<S: Sources> Work<'_, S> {
    pub(super) async fn start_requests(&mut self) -> Result<()> {
        // One more than may be under way, so that parsing does not leave the host idle.
        let concurrency = self.job.context.operator.concurrency(&self.job.crawl.settings);
        let width = concurrency + usize::from(concurrency > 1);
        while !self.is_closing() && self.running.len() < width {
            if self.leased_host.is_probing() && self.start_probe() {
                break;
            }
            let Some(mut request) =
                self.state.next(self.lane, self.running.is_empty(), self.clock.now())?
            else {
                break;
            };
            self.sources.route(&mut request, &self.state);
            if request.lane() != *self.lane {
                // Once pages are known to need a browser, the render stage takes over.
                if request.browser && !self.lane.browser {
                    self.resume_at.get_or_insert(self.clock.now());
                }
                self.state.requeue(request)?;
                continue;
            }
            let Some(request) = self.check_robots(request).await? else { continue };
            let max_pages = self.job.crawl.settings.max_pages;
            if request.is_budgeted()
                && self.state.notes.pages + self.running.len() as u64 >= max_pages.into()
            {
                self.state.requeue(request)?;
                if self.running.is_empty() {
                    let text = format!("The crawl stopped at its limit of {max_pages} pages.");
                    let reason =
                        self.state.notes.keep_advice(Notice::new(text, Advice::RaiseMaxPages));
                    self.state.notes.ending = Some(Ending::Budget(reason));
                }
                break;
            }
            self.start(request);
        }
        Ok(())
    }

    /// The request, if robots.txt is known and allows it.
    async fn check_robots(&mut self, request: Request) -> Result<Option<Request>> {
        if !request.obeys_robots() {
            return Ok(Some(request));
        }
        let host = host_of(&request.url);
        let Some(permission) =
            self.state.permission(host).filter(|permission| permission.is_fresh(self.clock.now()))
        else {
            let robots =
                Request::new(Permission::request(&request.url).url, Task::Robots(host.to_owned()));
            if !self.state.requests.contains(robots.key) {
                self.state.requeue(robots)?;
            }
            self.state.requeue(request.clone())?;
            self.state.requests.keep_back(&request, None);
            return Ok(None);
        };
        self.leased_host.obey(permission.delay());
        let failure = match permission.allows(&request.url) {
            Ok(true) => return Ok(Some(request)),
            Ok(false) => Permission::forbidden(&request.url),
            Err(failure) => failure,
        };
        self.sources.give_up(request, failure.into(), &mut self.state).await.map(|()| None)
    }

    fn start(&mut self, request: Request) {
        let (sources, leased_host, job) =
            (self.sources.clone(), self.leased_host.clone(), self.job.clone());
        let visit = async move {
            let brought = match request.task {
                Task::Robots(_) => {
                    read_robots(&job, &request, &leased_host).await.map(Brought::Robots)
                }
                _ => sources.visit(&request, &leased_host).await.map(Brought::Reading),
            };
            (Some(request), brought.map(Some))
        };
        self.running.spawn(visit.in_current_span());
    }

    /// Probes a rested host with its start page, so that a run of broken pages does not pass for a
    /// host that is down. False if the host has no such page, and the next request is the probe.
    fn start_probe(&mut self) -> bool {
        let allowed = |url: &&Url| {
            host_of(url) == self.lane.host
                && self
                    .state
                    .permission(&self.lane.host)
                    .is_some_and(|permission| permission.allows(url) == Ok(true))
        };
        let Some(url) = self
            .state
            .rules()
            .map(|rules| &rules.start)
            .filter(allowed)
            .filter(|_| self.state.notes.start_failure.is_none())
        else {
            return false;
        };
        if self.running.is_empty() {
            let (request, leased_host) =
                (self.leased_host.page_request(url.clone()), self.leased_host.clone());
            self.running.spawn(
                async move { (None, leased_host.send(request, true).await.map(|_| None)) }
                    .in_current_span(),
            );
        }
        true
    }
}

/// What robots.txt allows, or where it has moved.
pub(in crate::turn) async fn read_robots(
    job: &CrawlJob,
    request: &Request,
    leased_host: &LeasedHost,
) -> Result<Result<Permission, Url>, Setback> {
    let response = leased_host
        .send(leased_host.page_request(request.url.clone()), request.attempts > 0)
        .await?;
    let target = redirect::target(&request.url, &response, request.hops)?;
    Ok(target.map_or_else(
        || Ok(Permission::read(&response, &job.crawl.settings, job.ports().clock.now())),
        Err,
    ))
}
