//! Fetches the first bytes of main pictures, once a crawl has read all else. Nothing that happens
//! here changes the verdict.

mod inspect;
mod plan;

pub use inspect::{content_of, request_for};
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Picture, PictureContent};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    host::host_of,
    job::CrawlJob,
    leased_host::LeasedHost,
    notes::Memo,
    redirect,
    request::{Request, Task},
    retry::{Miss, Setback},
    state::CrawlState,
};
use stocktake_ports::{
    Error, Result,
    codec::{stored_part, versioned},
};
use stocktake_records::{harvest::SourceKind, settings::PictureChoice};
use url::Url;

/// How many pictures are fetched unless all are asked for.
pub const SOME: usize = 200;
/// The pictures queued at once, which bounds the crawl's state.
const WAVE: usize = 5_000;
/// Counted as attempts made, so that a picture that fails is not asked for again, and does not
/// make its host rest.
const NO_MORE_ATTEMPTS: u32 = 3;

/// The blobs of the waves still to queue. None before they are planned.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    waves: Option<Vec<String>>,
}

stored_part!(Progress as pictures_memo);

impl Memo for Progress {
    const NAME: &str = "pictures";
}

#[derive(Serialize, Deserialize)]
struct Wave {
    pictures: Vec<String>,
}

versioned!(Wave as picture_wave, format 1);

/// What a request for a picture gave.
pub(crate) enum PictureReading {
    Moved(Url),
    Found(PictureContent),
}

/// Queues the pictures when nothing else is left, wave by wave.
pub(crate) async fn when_idle(job: &CrawlJob, state: &mut CrawlState) -> Result<()> {
    let limit = match (job.shop.settings.feeds.pictures, state.plan().source) {
        (Some(PictureChoice::None), _) | (None, SourceKind::Feed) => return Ok(()),
        (Some(PictureChoice::All), _) => usize::MAX,
        (Some(PictureChoice::Some) | None, _) => SOME,
    };
    if state.has_requests() || state.frontier().ready() > 0 {
        return Ok(());
    }
    let wave = match state.notes.recall::<Progress>()?.waves {
        None => first_wave(job, limit, state).await?,
        Some(mut waves) => {
            let Some(key) = waves.pop() else { return Ok(()) };
            state.notes.remember(&Progress { waves: Some(waves) })?;
            job.ports().load_document::<Wave>(&key).await?.ok_or(Error::Missing(key))?.pictures
        }
    };
    for address in wave {
        if let Ok(url) = address.parse() {
            let request = Request::new(url, Task::Picture(address));
            state.queue(Request { attempts: NO_MORE_ATTEMPTS, ..request })?;
        }
    }
    Ok(())
}

async fn first_wave(job: &CrawlJob, limit: usize, state: &mut CrawlState) -> Result<Vec<String>> {
    let mut first = plan::wanted(job, limit, state).await?;
    // The feeds wait for the usual few, which spares a second publication.
    match first.len() {
        0 => {}
        1..=SOME => state.close_catalog(),
        _ => state.publish_interim(),
    }
    let mut waves = Vec::new();
    while first.len() > WAVE {
        let key = job.new_blob_key("pictures");
        let pictures = first.split_off(first.len() - WAVE);
        job.ports().save_document(&key, &Wave { pictures }).await?;
        waves.push(key);
    }
    state.notes.remember(&Progress { waves: Some(waves) })?;
    Ok(first)
}

pub(crate) async fn visit(request: &Request, host: &LeasedHost) -> Result<PictureReading, Setback> {
    let response = host.send(request_for(request.url.clone()), true).await?;
    Ok(match redirect::target(&request.url, &response, request.hops)? {
        Some(target) => PictureReading::Moved(target),
        None => PictureReading::Found(content_of(Ok(&response))),
    })
}

pub(crate) fn absorb(
    job: &CrawlJob,
    request: Request,
    reading: PictureReading,
    state: &mut CrawlState,
) -> Result<()> {
    match reading {
        PictureReading::Moved(target) if admits_google(&request.url, state) => {
            state.requeue(request.moved(target))
        }
        PictureReading::Moved(_) => settle(job, &request, PictureContent::Unknown, state),
        PictureReading::Found(content) => settle(job, &request, content, state),
    }
}

pub(crate) fn give_up(
    job: &CrawlJob,
    request: &Request,
    miss: &Miss,
    state: &mut CrawlState,
) -> Result<()> {
    settle(job, request, content_of(Err(miss)), state)
}

fn admits_google(url: &Url, state: &CrawlState) -> bool {
    state.permission(host_of(url)).is_none_or(|permission| permission.admits_google(url))
}

fn settle(
    job: &CrawlJob,
    request: &Request,
    content: PictureContent,
    state: &mut CrawlState,
) -> Result<()> {
    let Task::Picture(address) = &request.task else { return Err(Error::WrongQueue) };
    let picture = Picture { content, admits_google: admits_google(&request.url, state) };
    let record = PageRecord::new(address, Purpose::Picture, job.ports().clock.now(), Outcome::Read);
    state.settle(request, Some(&PageRecord { picture: Some(picture), ..record }))
}
