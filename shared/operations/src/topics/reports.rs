//! What a crawl left behind: its report, its pages, and samples of those that failed.

use serde::{Deserialize, Serialize};
use stocktake_ports::Error;
use stocktake_records::{
    crawl::Crawl,
    report::{CrawlFile, Report},
};
use tokio::io::AsyncReadExt;
use tokio_util::io::SyncIoBridge;
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{self, Page},
    target::Part,
    web::download::{Download, File},
};

fn still_running() -> Problem {
    Problem::conflict("The crawl is still running.")
}

/// Get a crawl's report. `report.json` has the same, and each offer that is left out.
#[derive(Deserialize, ToSchema)]
pub struct GetReport {}

impl Operation for GetReport {
    const ROUTE: Route = Route::get("/v1/crawls/{crawl}/report", Access::WATCH);
    type Target = Crawl;
    type Reply = Report;

    async fn run(self, call: &Call, crawl: &Crawl) -> Result<Report> {
        Report::of_crawl(call.ports(), crawl).await?.ok_or_else(still_running)
    }
}

/// A row of `pages.csv`, without the page's description and JSON-LD.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct CrawledPage {
    /// The page's address.
    pub url: String,
    /// The HTTP status; null if there was no response.
    pub status: Option<u16>,
    /// What kind of page it is.
    pub kind: Option<String>,
    /// The page's title.
    pub title: Option<String>,
    /// How many offers were found on it.
    pub offers: Option<u64>,
    /// What went wrong with it, if anything.
    pub failure: Option<String>,
}

/// List a crawl's pages.
#[derive(Clone, Default, Deserialize, ToSchema)]
#[serde(default)]
pub struct ListPages {
    /// Text that the address or title must hold.
    pub search: String,
    /// Only pages with a failure.
    pub failed: bool,
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListPages {
    const ROUTE: Route = Route::get("/v1/crawls/{crawl}/pages", Access::WATCH);
    type Target = Crawl;
    type Reply = Page<CrawledPage>;

    async fn run(self, call: &Call, crawl: &Crawl) -> Result<Self::Reply> {
        let offset = reply::offset(self.after.as_deref())?;
        let limit = reply::page_size(self.limit)?;
        let file = CrawlFile::Pages.open(call.ports(), crawl).await?.ok_or_else(still_running)?;
        let file = SyncIoBridge::new(file);
        let search = self.search.trim().to_lowercase();
        let wanted = move |page: &CrawledPage| {
            let mut texts = [Some(&page.url), page.title.as_ref()].into_iter().flatten();
            (!self.failed || page.failure.is_some())
                && texts.any(|text| text.to_lowercase().contains(&search))
        };
        let read = tokio::task::spawn_blocking(move || {
            let rows = csv::Reader::from_reader(file).into_deserialize();
            let rows = rows.filter(|row| row.as_ref().map_or(true, &wanted));
            let rows = rows.skip(usize::try_from(offset).unwrap_or(usize::MAX));
            rows.take(limit + 1).collect::<Result<Vec<_>, _>>()
        });
        let pages = read.await.map_err(Error::from)?;
        let pages = pages.map_err(|error| Error::port("read pages.csv", error))?;
        Ok(Page::cut(pages, limit, |_| (offset + limit as u64).to_string()))
    }
}

/// Download a crawl's `report.json` or `pages.csv`.
#[derive(Deserialize, ToSchema)]
pub struct DownloadCrawlFile {}

impl Operation for DownloadCrawlFile {
    const ROUTE: Route = Route::get("/v1/crawls/{crawl}/files/{file}", Access::WATCH);
    type Target = Part<Crawl>;
    type Reply = Download;

    async fn run(self, call: &Call, named: &Part<Crawl>) -> Result<Download> {
        let mut files = [CrawlFile::Report, CrawlFile::Pages].into_iter();
        let file = files.find(|file| file.name() == named.name);
        let file = file.ok_or_else(|| Problem::no_such("file"))?;
        let name = file.name();
        let media_type = file.content_type();
        if let Some(stored) = File::stored(call, file.key(&named.of.id), name, media_type).await? {
            return stored.serve(call).await;
        }
        let mut reader = file.open(call.ports(), &named.of).await?.ok_or_else(still_running)?;
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await.map_err(Error::from)?;
        Download::of_bytes(name, media_type, bytes)
    }
}

/// Download the sample page of a group of failures. Groups count from 0, in the report's order.
/// The page comes as plain text, since it is the shop's content and not ours.
#[derive(Deserialize, ToSchema)]
pub struct DownloadSample {}

impl Operation for DownloadSample {
    const ROUTE: Route = Route::get("/v1/crawls/{crawl}/samples/{group}", Access::WATCH);
    type Target = Part<Crawl>;
    type Reply = Download;

    async fn run(self, call: &Call, named: &Part<Crawl>) -> Result<Download> {
        let missing = || Problem::no_such("sample");
        let groups = GetReport {}.run(call, &named.of).await?.failure_groups;
        let group = named.name.parse().ok().and_then(|place| groups.into_iter().nth(place));
        let blob = group.and_then(|group| group.sample).ok_or_else(missing)?;
        let file = File::stored(call, blob, "sample.txt", "text/plain; charset=utf-8").await?;
        file.ok_or_else(missing)?.serve(call).await
    }
}
