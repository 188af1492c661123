//! The model's part in a crawl: a recipe before it starts or, failing that, page by page.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use stocktake_extract::{Page, PageKind};
use stocktake_model::{Payer, Sample, Silence};
use stocktake_pipeline::{
    job::CrawlJob,
    notes::Memo,
    recipe::ShopRecipe,
    request::{Request, Task},
    retry::Setback,
    state::CrawlState,
    turn::DryRun,
};
use stocktake_ports::Result;
use stocktake_records::harvest::SourceKind;

use super::{
    Pages,
    browser::{is_priced, kind_of},
    fetched::Fetched,
};
use crate::{Reader, Tools};

/// The kind of page that the model reads one by one, if there is one.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct ReadByModel(pub(super) Option<String>);

impl Memo for ReadByModel {
    const NAME: &str = "model-reads";
}

const MAX_REQUESTS: usize = 30;
const MAX_SITEMAPS: usize = 3;
/// Pages with a price that show that the shop needs no model.
const ENOUGH_READ: usize = 2;
const ENOUGH_UNREAD: usize = 6;
const MAX_LISTS: usize = 3;

/// The pages of a dry run.
#[derive(Default)]
pub(crate) struct Specimens(Mutex<Gathered>);

#[derive(Default)]
struct Gathered {
    read: usize,
    lists: Vec<Sample>,
    /// The pages that might sell something, by kind.
    unread: HashMap<String, Vec<Sample>>,
}

impl Specimens {
    fn with<T>(&self, work: impl FnOnce(&mut Gathered) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Whether a page without a price might present a product all the same.
fn is_unread(sample: &Sample, page: &Page) -> bool {
    let is_start = sample.url.path() == "/" && sample.url.query().is_none();
    !is_priced(page) && matches!(page.kind, PageKind::Product | PageKind::Other) && !is_start
}

/// Before a crawl of pages that has no recipe, tries a few. If they cannot be read, has the model
/// write a recipe, or else has it read such pages one by one.
pub async fn consult_model(
    job: &Arc<CrawlJob>,
    tools: &Tools,
    state: &mut CrawlState,
) -> Result<(), Setback> {
    let is_needed = job.recipe.is_none() && state.plan().source == SourceKind::Pages;
    let Some(model) = tools.model.as_ref().filter(|_| is_needed) else { return Ok(()) };
    let Gathered { read, lists, unread } = gather(job, tools, state).await?;
    let likeliest = unread.into_iter().max_by_key(|(kind, pages)| (pages.len(), kind.clone()));
    let Some((kind, pages)) = likeliest.filter(|_| read < ENOUGH_READ) else { return Ok(()) };
    let payer = Payer { ports: job.ports(), crawl: &job.crawl };
    match model.learn(payer, &pages, &lists, job.last_call()).await? {
        Ok(recipe) => {
            let learned = ShopRecipe::learned(&recipe, job.ports().clock.now());
            ShopRecipe::set_learned(job.ports(), &job.shop, Some(&learned)).await?;
            state.notes.remark("The model wrote a recipe for this shop, which is kept for 7 days.");
        }
        Err(reason) => {
            state.notes.remark(format!(
                "The model wrote no usable recipe, so it reads page by page: {reason}."
            ));
            state.notes.remember(&ReadByModel(Some(kind)))?;
        }
    }
    Ok(())
}

async fn gather(
    job: &Arc<CrawlJob>,
    tools: &Tools,
    state: &mut CrawlState,
) -> Result<Gathered, Setback> {
    let specimens = Arc::new(Specimens::default());
    let mut tools = tools.clone().drawing();
    tools.specimens = Some(specimens.clone());
    let mut dry_run = DryRun::<Reader>::begin(job, &tools, state.dry_run_copy()?).await?;
    let requests = async {
        let mut sitemaps = 0;
        for _ in 0..MAX_REQUESTS {
            let is_enough = |all: &mut Gathered| {
                all.read >= ENOUGH_READ
                    || all.unread.values().any(|pages| pages.len() >= ENOUGH_UNREAD)
            };
            let mut is_wanted = |request: &Request| {
                sitemaps += usize::from(matches!(request.task, Task::Sitemap { .. }));
                sitemaps <= MAX_SITEMAPS || !matches!(request.task, Task::Sitemap { .. })
            };
            match dry_run.next_request(&mut is_wanted)? {
                Some(request) if !specimens.with(is_enough) => dry_run.make(request).await?,
                _ => break,
            }
        }
        Ok::<_, Setback>(())
    };
    let outcome = requests.await;
    dry_run.end().await;
    state.notes.tally.requests = dry_run.ledger.notes.tally.requests;
    outcome.map(|()| specimens.with(std::mem::take))
}

impl Pages {
    /// Holds what a learned recipe read against the page, and asks the model where nothing else
    /// can read it.
    pub(super) async fn assist(
        &self,
        request: &Request,
        fetched: &mut Fetched,
    ) -> Result<(), Setback> {
        let is_ours =
            self.read_by_model.as_ref().is_some_and(|kind| *kind == kind_of(&request.url));
        if fetched.failure.is_some()
            || !(is_ours || self.job.recipe_is_learned || self.tools.specimens.is_some())
        {
            return Ok(());
        }
        let sample = Sample {
            url: request.url.clone(),
            content_type: fetched.response.header("content-type").map(str::to_owned),
            body: fetched.response.body.head(usize::MAX)?,
        };
        let page = &mut fetched.page;
        if let Some(specimens) = &self.tools.specimens {
            specimens.with(|all| match page.kind {
                _ if is_priced(page) => all.read += 1,
                _ if is_unread(&sample, page) => {
                    all.unread.entry(kind_of(&sample.url)).or_default().push(sample);
                }
                _ if all.lists.len() < MAX_LISTS => all.lists.push(sample),
                _ => {}
            });
        } else if self.job.recipe_is_learned {
            if is_priced(page) && !page.recipe_missed && !sample.shows_prices(page) {
                page.recipe_missed = true;
                page.offers.clear();
            }
        } else if let Some(model) = self.tools.model.as_ref().filter(|_| is_unread(&sample, page)) {
            // One at a time, so that a spent budget or a refusal is seen by the next.
            let mut halted = self.model_halted.lock().await;
            let payer = Payer { ports: self.job.ports(), crawl: &self.job.crawl };
            let answer = match &*halted {
                Some(silence) => Err(silence.clone()),
                None => model.read(payer, &sample, page, self.job.last_call()).await?,
            };
            match answer {
                Ok(Some(offer)) => {
                    (page.kind, page.offers, page.clues) = (PageKind::Product, vec![offer], None);
                }
                Ok(None) => {}
                Err(silence) => {
                    fetched.is_doubtful = true;
                    fetched.gap = Some(format!("Some pages were left unread: {silence}."));
                    *halted = matches!(silence, Silence::Unavailable(_)).then_some(silence);
                }
            }
        }
        Ok(())
    }

    /// Puts the model's calls and tokens into the report.
    pub(super) async fn count_model(&self, state: &mut CrawlState) -> Result<()> {
        if self.tools.has_model() {
            let tally = &mut state.notes.tally;
            (tally.model_calls, tally.model_tokens) =
                stocktake_model::spent(self.job.ports(), &self.job.crawl.id).await?;
        }
        Ok(())
    }
}
