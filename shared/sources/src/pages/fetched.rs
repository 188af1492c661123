//! Reads an answer as a page.

use std::sync::LazyLock;

use stocktake_catalog::Offer;
use stocktake_extract::{Input, Page, PageKind, Recipe};
use stocktake_fetch::{Body, Failure, FailureKind, HttpResponse};
use stocktake_pipeline::{
    job::CrawlJob,
    retry::{Miss, Setback},
};
use tokio::sync::Semaphore;
use url::Url;

use crate::gates;

/// Nearly every page up to this size is read in a third of a millisecond, and handing it to another
/// thread would add a seventh to that. A larger one, or one that needs a recipe's DOM, leaves the
/// async threads.
const QUICK_BYTES: usize = 256 << 10;

/// Parsing more pages at once than there are cores only costs memory.
static PARSERS: LazyLock<Semaphore> =
    LazyLock::new(|| Semaphore::new(std::thread::available_parallelism().map_or(1, usize::from)));

/// A page that was read, with what a browser or the model had to add.
pub(crate) struct Fetched {
    pub(super) response: HttpResponse,
    pub(super) page: Page,
    /// Why it counts as failed, although its links are followed.
    pub(super) failure: Option<Failure>,
    pub(super) is_drawn: bool,
    /// It is no evidence that an offer is gone.
    pub(super) is_doubtful: bool,
    /// What the report must say was left unread.
    pub(super) gap: Option<String>,
}

impl Fetched {
    pub(super) fn new(response: HttpResponse, page: Page) -> Self {
        Self { response, page, failure: None, is_drawn: false, is_doubtful: false, gap: None }
    }

    /// `None` if the answer is a file of another kind.
    pub(crate) async fn parse(
        url: Url,
        response: HttpResponse,
        recipe: Option<Recipe>,
    ) -> Result<Option<Self>, Setback> {
        let is_quick = recipe.is_none()
            && matches!(&response.body, Body::Bytes(bytes) if bytes.len() <= QUICK_BYTES);
        let read = move || {
            Ok(parse(&url, &response, recipe.as_ref())?.map(|page| Self::new(response, page)))
        };
        if is_quick {
            return read();
        }
        let _parser = PARSERS.acquire().await;
        tokio::task::spawn_blocking(read).await?
    }
}

/// What the product page that an answer holds sells.
pub(crate) async fn offers_on(
    job: &CrawlJob,
    url: Url,
    response: HttpResponse,
) -> Result<Vec<Offer>, Setback> {
    let page = page_in(url, response, job.recipe.clone()).await?;
    Ok(page.map(|page| page.offers).unwrap_or_default())
}

/// The page that an answer holds; `None` if it is a file of another kind.
pub async fn page_in(
    url: Url,
    response: HttpResponse,
    recipe: Option<Recipe>,
) -> Result<Option<Page>, Setback> {
    Ok(Fetched::parse(url, response, recipe).await?.map(|fetched| fetched.page))
}

/// Reads an answer as a page; `None` if it is a file of another kind.
pub(super) fn parse(
    url: &Url,
    response: &HttpResponse,
    recipe: Option<&Recipe>,
) -> Result<Option<Page>, Setback> {
    let content_type = response.header("content-type");
    let body = response.body.head(usize::MAX)?;
    let opening = String::from_utf8_lossy(&body[..body.len().min(512)]).to_ascii_lowercase();
    let is_declared =
        content_type.is_none_or(|declared| declared.to_ascii_lowercase().contains("html"));
    if !is_declared && !opening.contains("<html") && !opening.contains("<!doctype html") {
        return Ok(None);
    }
    let page =
        stocktake_extract::read_page(&Input { content_type, recipe, ..Input::new(&body, url) })
            .map_err(|refusal| Failure::new(FailureKind::TooLarge, refusal.to_string()))?;
    if let Some(gate) = &page.gate {
        return Err(gates::miss_at(gate, response).into());
    }
    if page.kind == PageKind::BotCheck {
        return Err(Miss::of(response).into());
    }
    Ok(Some(page))
}
