//! Hands each request of a turn to its source.

use std::sync::Arc;

use async_trait::async_trait;
use stocktake_pipeline::{
    Error, Result,
    batch::PageRecord,
    ledger::Ledger,
    operator::Assignment,
    request::{Request, Task},
    retry::{Miss, Setback},
    turn::Sources,
    wire::Wire,
};

use crate::{
    Kit,
    api::{Api, ApiReading},
    fill, gates,
    other_host::OwnSite,
    pages::{PageReading, Pages},
    sitemaps::{self, SitemapReading},
};

/// All sources, for one attempt at a turn.
pub struct Reader {
    job: Arc<Assignment>,
    /// Absent if the crawl has no site, as with a feed file.
    pages: Option<Pages>,
    /// Absent if the crawl uses no API.
    api: Option<Api>,
    own_site: Option<OwnSite>,
}

/// What a visit brought.
pub struct Reading(Brought);

enum Brought {
    Page(PageReading),
    Sitemap(SitemapReading),
    Api(ApiReading),
    Fill(Box<PageRecord>),
}

impl Reader {
    fn api(&self) -> Result<&Api> {
        self.api.as_ref().ok_or_else(|| Error::Missing("the crawl's API session".into()))
    }

    fn pages(&self) -> Result<&Pages> {
        self.pages.as_ref().ok_or_else(|| Error::Missing("the crawl's start page".into()))
    }
}

#[async_trait]
impl Sources for Reader {
    type Kit = Kit;
    type Reading = Reading;

    async fn open(kit: &Kit, job: &Arc<Assignment>, ledger: &Ledger) -> Result<Self> {
        Ok(Self {
            job: job.clone(),
            pages: Pages::open(job, kit, ledger)?,
            api: Api::open(job, ledger).await?,
            own_site: OwnSite::of(ledger),
        })
    }

    fn route(&self, request: &mut Request, _ledger: &Ledger) {
        if let Some(pages) = &self.pages {
            pages.route(request);
        }
    }

    async fn visit(&self, request: &Request, wire: &Wire) -> Result<Reading, Setback> {
        Ok(Reading(match &request.task {
            Task::Api { .. } => Brought::Api(self.api()?.visit(request, wire).await?),
            Task::Fill => Brought::Fill(Box::new(fill::visit(&self.job, request, wire).await?)),
            Task::Page(_) => Brought::Page(self.pages()?.visit(request, wire).await?),
            Task::Sitemap { .. } => {
                Brought::Sitemap(sitemaps::visit(request, wire, self.own_site.as_ref()).await?)
            }
            Task::Robots(_) => return Err(Error::WrongQueue.into()),
        }))
    }

    async fn absorb(&self, request: Request, reading: Reading, ledger: &mut Ledger) -> Result<()> {
        match reading.0 {
            Brought::Page(reading) => self.pages()?.absorb(request, reading, ledger),
            Brought::Api(reading) => self.api()?.absorb(request, reading, ledger),
            Brought::Fill(record) => fill::absorb(request, &record, ledger),
            Brought::Sitemap(reading) => sitemaps::absorb(&self.job, &request, reading, ledger),
        }
    }

    async fn give_up(&self, request: Request, miss: Miss, ledger: &mut Ledger) -> Result<()> {
        match &request.task {
            Task::Api { .. } => self.api()?.give_up(&request, miss, ledger),
            Task::Fill => fill::give_up(&self.job, &request, miss, ledger),
            Task::Page(_) => self.pages()?.give_up(&request, miss, ledger).await,
            Task::Sitemap { .. } => sitemaps::give_up(&self.job, &request, miss, ledger),
            Task::Robots(_) => Err(Error::WrongQueue),
        }
    }

    async fn when_idle(&self, ledger: &mut Ledger) -> Result<()> {
        if let Some(pages) = &self.pages {
            Pages::take_second_looks(ledger)?;
            if !ledger.has_errands() {
                pages.when_idle(ledger)?;
            }
            if ledger.has_errands() {
                return Ok(());
            }
        }
        if let Some(api) = &self.api {
            api.when_idle(ledger).await?;
        }
        fill::when_idle(&self.job, self.api.as_ref(), ledger).await
    }

    async fn finish(&self, ledger: &mut Ledger) -> Result<()> {
        gates::name_hidden_pages(&self.job, ledger).await?;
        match &self.pages {
            Some(pages) => pages.finish(ledger).await,
            None => Ok(()),
        }
    }
}
