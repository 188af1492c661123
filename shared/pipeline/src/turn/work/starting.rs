//! Which requests a turn starts: those of its lane that robots.txt and the budget allow.

use stocktake_catalog::{Advice, Notice};
use stocktake_ports::Result;
use stocktake_records::harvest::Ending;
use tracing::Instrument;

use super::{Completed, RobotsResponse, Sources, Visited, Work};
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

    /// Returns the request if robots.txt allows it. Otherwise the request is dealt with here: it is
    /// deferred until robots.txt has been read, or given up if that forbids it.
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
                // A picture is not worth a second attempt at its host, nor making that rest.
                let attempts =
                    if let Task::Picture(_) = request.task { request.attempts } else { 0 };
                self.state.requeue(Request { attempts, ..robots })?;
            }
            self.state.requeue(request.clone())?;
            self.state.requests.defer(&request, None);
            return Ok(None);
        };
        self.leased_host.set_crawl_delay(permission.delay());
        let failure = match permission.allows(&request.url) {
            Ok(true) => return Ok(Some(request)),
            Ok(false) => Permission::forbidden(&request.url),
            Err(failure) => failure,
        };
        self.sources.give_up(request, failure.into(), &mut self.state).await.map(|()| None)
    }

    fn start(&mut self, request: Request) {
        let sources = self.sources.clone();
        let leased_host = self.leased_host.clone();
        let job = self.job.clone();
        let visit = async move {
            let result = match request.task {
                Task::Robots(_) => {
                    read_robots(&job, &request, &leased_host).await.map(Visited::Robots)
                }
                _ => sources.visit(&request, &leased_host).await.map(Visited::Source),
            };
            Completed::Request(request, result)
        };
        self.running.spawn(visit.in_current_span());
    }

    /// After a pause, tests the host with its start page, so that a run of broken pages is not
    /// mistaken for a host that is down. False if the start page cannot be used; the next ordinary
    /// request is then the test.
    fn start_probe(&mut self) -> bool {
        let Some(rules) = self.state.rules() else { return false };
        let url = &rules.start;
        let is_allowed = self
            .state
            .permission(&self.lane.host)
            .is_some_and(|permission| permission.allows(url) == Ok(true));
        if host_of(url) != self.lane.host || !is_allowed || self.state.notes.start_failure.is_some()
        {
            return false;
        }
        if self.running.is_empty() {
            let request = self.leased_host.page_request(url.clone());
            let leased_host = self.leased_host.clone();
            let probe =
                async move { Completed::Probe(leased_host.send(request, true).await.map(drop)) };
            self.running.spawn(probe.in_current_span());
        }
        true
    }
}

/// Makes one request for robots.txt, without following a redirect.
pub(in crate::turn) async fn read_robots(
    job: &CrawlJob,
    request: &Request,
    leased_host: &LeasedHost,
) -> Result<RobotsResponse, Setback> {
    let response = leased_host
        .send(leased_host.page_request(request.url.clone()), request.attempts > 0)
        .await?;
    if let Some(target) = redirect::target(&request.url, &response, request.hops)? {
        return Ok(RobotsResponse::Redirected(target));
    }
    let now = job.ports().clock.now();
    Ok(RobotsResponse::Read(Permission::read(&response, &job.crawl.settings, now)))
}
