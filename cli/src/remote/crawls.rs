//! Submitting, following and downloading a crawl over HTTP.

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
    path::Path,
    time::Duration,
};

use futures_util::TryStreamExt;
use reqwest::{Method, Response, StatusCode};
use serde::Deserialize;
use serde_json::json;
use stocktake_catalog::text::counted;
use stocktake_ports::BlobReader;
use stocktake_records::{
    crawl::{Phase, Progress, Verdict},
    publication::FileName,
    report::{CrawlFile, Report},
};
use tokio_util::io::StreamReader;

use super::client::{Api, ApiError};
use crate::{
    exit::{Exit, Trouble},
    export::Files,
    source::folder_name,
    summary::{Kept, summary},
    terminal,
};

const FIRST_POLL: Duration = Duration::from_millis(250);
const SLOWEST_POLL: Duration = Duration::from_secs(5);

/// What these commands need of the API's view of a crawl.
#[derive(Deserialize)]
pub(super) struct Crawl {
    pub(super) id: String,
    shop: String,
    phase: Phase,
    progress: Progress,
    pub(super) verdict: Option<Verdict>,
    reason: Option<String>,
    /// The addresses of the feeds, by file name.
    #[serde(default)]
    feeds: BTreeMap<String, String>,
}

impl Crawl {
    /// Lines that give the verdict and its reason and, unless it failed, the feeds' addresses.
    pub(super) fn ending(&self) -> String {
        let verdict = match self.verdict {
            Some(Verdict::Complete) => "complete",
            Some(Verdict::Partial) => "partial",
            Some(Verdict::Failed) | None => "failed",
        };
        let feeds = self.feeds.values().filter(|_| self.verdict != Some(Verdict::Failed));
        let lines = [verdict].into_iter().chain(self.reason.iter().chain(feeds).map(|it| &**it));
        terminal::lines(lines)
    }
}

#[derive(Deserialize)]
struct Shop {
    name: String,
}

pub(super) async fn submit(api: &Api, url: &str, accept_drop: bool) -> Result<Crawl, ApiError> {
    let body = json!({"url": url, "accept_drop": accept_drop});
    api.json(Method::POST, api.url(&["crawls"]), Some(body)).await
}

pub(super) async fn get(api: &Api, id: &str) -> Result<Crawl, ApiError> {
    api.json(Method::GET, api.url(&["crawls", id]), None).await
}

/// Waits for a crawl's end, and says on standard error how far it is whenever that changes.
pub(super) async fn follow(api: &Api, id: &str) -> Result<Crawl, ApiError> {
    let (mut pause, mut said) = (FIRST_POLL, String::new());
    loop {
        let crawl = get(api, id).await?;
        let Progress { done, pending, offers, waiting_until, .. } = crawl.progress;
        let state = match (crawl.phase, waiting_until) {
            (Phase::Ended, _) => return Ok(crawl),
            (_, Some(time)) => format!("Waiting until {time:.0}, as the shop asked"),
            (Phase::Discovering, None) => "Choosing a source".to_owned(),
            (Phase::Harvesting, None) => {
                let (done, offers) = (counted(done, "request"), counted(offers, "offer"));
                format!("{done} done, {pending} to go, {offers}")
            }
            (Phase::Publishing, None) => "Writing the feeds".to_owned(),
        };
        if state != said {
            terminal::tell(&state);
            said = state;
        }
        tokio::time::sleep(pause).await;
        pause = (pause + FIRST_POLL).min(SLOWEST_POLL);
    }
}

/// Writes what `stocktake crawl` would under `out`, and prints the summary.
pub(super) async fn download(api: &Api, crawl: &Crawl, out: &Path) -> Result<Exit, Trouble> {
    let Some(verdict) = crawl.verdict else {
        let wait = format!("stocktake remote follow {}", crawl.id);
        return Err(Trouble::failed(format!("The crawl is still running. Wait with `{wait}`.")));
    };
    let shop: Shop = api.json(Method::GET, api.url(&["shops", &crawl.shop]), None).await?;
    let folder = out.join(folder_name(&shop.name));
    let mut files = Files::begin(&folder).await?;
    let url = |file: CrawlFile| api.url(&["crawls", &crawl.id, "files", file.name()]);
    let report: Report = api.json(Method::GET, url(CrawlFile::Report), None).await?;
    let names =
        if verdict == Verdict::Failed { BTreeSet::new() } else { file_names(&report, &folder) };
    for name in &names {
        match api.call(Method::GET, api.url(&["shops", &crawl.shop, "files", name]), None).await {
            Err(ApiError::Refused { status: StatusCode::NOT_FOUND, .. }) => files.drop_old(name),
            reply => files.add(name, bytes_of(reply?)).await?,
        }
    }
    for file in [CrawlFile::Pages, CrawlFile::Report] {
        files.add(file.name(), bytes_of(api.call(Method::GET, url(file), None).await?)).await?;
    }
    files.finish().await?;
    terminal::print(&summary(&shop.name, &report, &folder, Kept::Remotely));
    Ok(verdict.into())
}

/// The files to ask for: those that a publication may have, and those that the last download into
/// `folder` had, which must go if they are no longer written.
fn file_names(report: &Report, folder: &Path) -> BTreeSet<String> {
    let earlier = std::fs::File::open(folder.join(FileName::Report.as_str())).ok();
    let earlier: Option<Report> =
        earlier.and_then(|file| serde_json::from_reader(io::BufReader::new(file)).ok());
    let built_in = FileName::all().filter(|file| *file != FileName::Report);
    let mut names: BTreeSet<String> = built_in.map(|file| file.as_str().to_owned()).collect();
    for report in earlier.iter().chain([report]) {
        let is_written =
            |file: &FileName| file.channel().is_some_and(|it| report.feeds.contains_key(&it));
        let channels = FileName::all().filter(is_written).map(|file| -> &str { file.as_str() });
        for feed in channels.chain(report.custom_feeds.keys().map(String::as_str)) {
            if report.gzipped {
                names.insert(format!("{feed}.gz"));
            }
            names.insert(feed.to_owned());
        }
    }
    // A name from a server or an old report must not lead out of the folder.
    names.retain(|name| !name.contains(['/', '\\']) && !name.starts_with('.'));
    names
}

fn bytes_of(reply: Response) -> BlobReader {
    let broke_off = |error| io::Error::other(ApiError::from(error));
    Box::pin(StreamReader::new(reply.bytes_stream().map_err(broke_off)))
}
