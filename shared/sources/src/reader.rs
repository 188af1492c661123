//! Hands each request of a turn to its source.

use std::sync::Arc;

use async_trait::async_trait;
use stocktake_pipeline::{
    batch::PageRecord,
    job::CrawlJob,
    leased_host::LeasedHost,
    request::{Request, Task},
    retry::{Miss, Setback},
    state::CrawlState,
    turn::Sources,
};
use stocktake_ports::{Error, Result};

use crate::{
    Tools,
    api::{Api, ApiReading},
    fill, gates,
    markets::links::{self, LinkReading},
    other_host::OwnSite,
    pages::{PageReading, Pages},
    pictures::{self, PictureReading},
    sitemaps::{self, SitemapReading},
};

/// All sources, for one attempt at a turn.
pub struct Reader {
    job: Arc<CrawlJob>,
    /// Absent if the crawl has no site, as with a feed file.
    pages: Option<Pages>,
    /// Absent if the crawl uses no API.
    api: Option<Api>,
    own_site: Option<OwnSite>,
}

/// The parsed result of one request, for the source that made it to absorb.
pub struct Reading(BySource);

enum BySource {
    Page(PageReading),
    Sitemap(SitemapReading),
    Api(ApiReading),
    Fill(Box<PageRecord>),
    Picture(PictureReading),
    MarketLink(LinkReading),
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
    type Kit = Tools;
    type Reading = Reading;

    async fn open(tools: &Tools, job: &Arc<CrawlJob>, state: &CrawlState) -> Result<Self> {
        Ok(Self {
            job: job.clone(),
            pages: Pages::open(job, tools, state)?,
            api: Api::open(job, state).await?,
            own_site: OwnSite::of(state),
        })
    }

    fn route(&self, request: &mut Request, _state: &CrawlState) {
        if let Some(pages) = &self.pages {
            pages.route(request);
        }
    }

    async fn visit(&self, request: &Request, leased_host: &LeasedHost) -> Result<Reading, Setback> {
        Ok(Reading(match &request.task {
            Task::Api { .. } => BySource::Api(self.api()?.visit(request, leased_host).await?),
            Task::Fill => {
                BySource::Fill(Box::new(fill::visit(&self.job, request, leased_host).await?))
            }
            Task::Page(_) => BySource::Page(self.pages()?.visit(request, leased_host).await?),
            Task::Sitemap { .. } => BySource::Sitemap(
                sitemaps::visit(request, leased_host, self.own_site.as_ref()).await?,
            ),
            Task::Picture(_) => BySource::Picture(pictures::visit(request, leased_host).await?),
            Task::MarketLink(expected) => {
                BySource::MarketLink(links::visit(&self.job, request, expected, leased_host).await?)
            }
            Task::Robots(_) => return Err(Error::WrongQueue.into()),
        }))
    }

    async fn absorb(
        &self,
        request: Request,
        reading: Reading,
        state: &mut CrawlState,
    ) -> Result<()> {
        match reading.0 {
            BySource::Page(reading) => self.pages()?.absorb(request, reading, state),
            BySource::Api(reading) => self.api()?.absorb(request, reading, state),
            BySource::Fill(record) => fill::absorb(request, &record, state),
            BySource::Picture(reading) => pictures::absorb(&self.job, request, reading, state),
            BySource::MarketLink(reading) => links::absorb(&request, reading, state),
            BySource::Sitemap(reading) => sitemaps::absorb(&self.job, &request, reading, state),
        }
    }

    async fn give_up(&self, request: Request, miss: Miss, state: &mut CrawlState) -> Result<()> {
        match &request.task {
            Task::Api { .. } => self.api()?.give_up(&request, miss, state),
            Task::Fill => fill::give_up(&self.job, &request, miss, state),
            Task::Page(_) => self.pages()?.give_up(&request, miss, state).await,
            Task::Sitemap { .. } => sitemaps::give_up(&self.job, &request, miss, state),
            Task::Picture(_) => pictures::give_up(&self.job, &request, &miss, state),
            Task::MarketLink(_) => links::absorb(&request, LinkReading::Unknown, state),
            Task::Robots(_) => Err(Error::WrongQueue),
        }
    }

    async fn when_idle(&self, state: &mut CrawlState) -> Result<()> {
        if let Some(pages) = &self.pages {
            Pages::take_second_looks(state)?;
            if !state.has_requests() {
                pages.when_idle(state)?;
            }
            if state.has_requests() {
                return Ok(());
            }
        }
        if let Some(api) = &self.api {
            api.when_idle(state).await?;
        }
        links::when_idle(&self.job, state).await?;
        fill::when_idle(&self.job, self.api.as_ref(), state).await?;
        pictures::when_idle(&self.job, state).await
    }

    async fn finish(&self, state: &mut CrawlState) -> Result<()> {
        gates::name_hidden_pages(&self.job, state).await?;
        match &self.pages {
            Some(pages) => pages.finish(state).await,
            None => Ok(()),
        }
    }
}
