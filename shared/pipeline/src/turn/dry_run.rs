//! Makes a crawl's first few requests without a journal, to see what the crawl would find.

use std::sync::Arc;

use stocktake_ports::Result;

use super::{
    Sources,
    work::{RobotsResponse, read_robots},
};
use crate::{
    batch::{self, PageRecord},
    host::host_of,
    job::CrawlJob,
    leased_host::LeasedHost,
    permission::Permission,
    request::{Request, Task},
    retry::Setback,
    state::CrawlState,
};

/// The offers that are kept of a blob that a source stored itself, such as a whole feed.
const OFFERS_KEPT: usize = 20;

/// A trial crawl that makes one request at a time and without retries. [`DryRun::end`] must be
/// called.
pub struct DryRun<S> {
    job: Arc<CrawlJob>,
    sources: S,
    /// The state so far, which is never stored.
    pub ledger: CrawlState,
    leased: Option<(String, LeasedHost)>,
    batches_read: usize,
}

impl<S: Sources> DryRun<S> {
    /// Goes on from a state that discover has filled.
    pub async fn begin(job: &Arc<CrawlJob>, tools: &S::Kit, state: CrawlState) -> Result<Self> {
        let sources = S::open(tools, job, &state).await?;
        Ok(Self { job: job.clone(), sources, ledger: state, leased: None, batches_read: 0 })
    }

    /// The next of the crawl's requests that is `wanted`. Those before it are dropped.
    pub fn next_request(
        &mut self,
        mut wanted: impl FnMut(&Request) -> bool,
    ) -> Result<Option<Request>> {
        while let Some(lane) = self.ledger.next_lane()
            && let Some(request) = self.ledger.next(&lane, true, self.job.ports().clock.now())?
        {
            self.ledger.requests.remove(request.key);
            if wanted(&request) {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }

    /// Makes a request and settles it. A miss is settled too, unless it gives the host up.
    pub async fn make(&mut self, request: Request) -> Result<(), Setback> {
        let outcome = self.visit(&request).await;
        if let Some((_, leased_host)) = &self.leased {
            self.ledger.notes.tally.requests += leased_host.take_request_count();
            if outcome.is_err()
                && let Some(failure) = leased_host.given_up()
            {
                return Err(failure.into());
            }
        }
        match outcome {
            Ok(reading) => self.sources.absorb(request, reading, &mut self.ledger).await?,
            Err(Setback::Missed(miss)) => {
                self.sources.give_up(request, *miss, &mut self.ledger).await?;
            }
            Err(other) => return Err(other),
        }
        Ok(())
    }

    /// The records that were added since the last call.
    pub async fn take_records(&mut self) -> Result<Vec<PageRecord>> {
        let mut records = Vec::new();
        if let Some(writer) = self.ledger.unsaved.records.take() {
            records = batch::records(&writer.finish()?)?.collect::<Result<_>>()?;
        }
        if let Some(stored) = self.ledger.batches().get(self.batches_read) {
            let blob = self.job.ports().read_blob(&stored.key).await?.unwrap_or_default();
            if let Some(mut record) = batch::records(&blob)?.next().transpose()? {
                record.offers.truncate(OFFERS_KEPT);
                records.push(record);
            }
        }
        self.batches_read = self.ledger.batches().len();
        Ok(records)
    }

    /// Frees the host that is leased.
    pub async fn end(&mut self) {
        if let Some((_, leased_host)) = self.leased.take() {
            leased_host.close().await;
        }
    }

    async fn visit(&mut self, request: &Request) -> Result<S::Reading, Setback> {
        let host = request.lane().host;
        if self.leased.as_ref().is_some_and(|(leased, _)| *leased != host) {
            self.end().await;
        }
        let leased_host = match &mut self.leased {
            Some((_, leased_host)) => &*leased_host,
            vacant => {
                let client = self.job.client(self.ledger.cookies.clone())?;
                let leased_host =
                    LeasedHost::open(&self.job, &host, client).await?.map_err(Setback::Later)?;
                &vacant.insert((host, leased_host)).1
            }
        };
        if request.obeys_robots() {
            let host = host_of(&request.url);
            let permission = if let Some(known) = self.ledger.permission(host) {
                known.clone()
            } else {
                let url = Permission::request(&request.url).url;
                let robots = Request::new(url, Task::Robots(host.to_owned()));
                // A dry run does not follow a redirect of robots.txt. It treats the address as
                // forbidden.
                let permission = match read_robots(&self.job, &robots, leased_host).await? {
                    RobotsResponse::Read(permission) => permission,
                    RobotsResponse::Redirected(_) => {
                        return Err(Permission::forbidden(&request.url).into());
                    }
                };
                self.ledger.permit(host.to_owned(), permission.clone())?;
                permission
            };
            leased_host.set_crawl_delay(permission.delay());
            if !permission.allows(&request.url)? {
                return Err(Permission::forbidden(&request.url).into());
            }
        }
        self.sources.visit(request, leased_host).await
    }
}

impl CrawlState {
    /// A copy for a [`DryRun`] to change.
    pub fn dry_run_copy(&self) -> Result<Self> {
        let mut copy: Self = serde_json::from_slice(&serde_json::to_vec(self)?)?;
        copy.cookies.clone_from(&self.cookies);
        Ok(copy)
    }
}
