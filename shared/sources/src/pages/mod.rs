//! A shop's HTML pages as a source.

mod absorb;
mod begin;
mod browser;
mod choices;
mod fetched;
mod links;
mod market;
mod model;
mod read;
pub(crate) mod recipe;
mod revisits;
mod seen;
pub(crate) mod session;
mod variant_limit;

use std::sync::{Arc, Mutex};

pub(crate) use begin::begin_list;
pub use begin::{Front, begin};
pub(crate) use fetched::offers_on;
pub use fetched::page_in;
pub(crate) use model::Specimens;
pub use model::consult_model;
pub(crate) use read::PageReading;
use stocktake_browser::Session;
use stocktake_extract::Recipe;
use stocktake_frontier::mix;
use stocktake_model::Silence;
use stocktake_pipeline::{job::CrawlJob, state::CrawlState};
use stocktake_ports::Result;
use stocktake_records::settings::BrowserChoice;

use self::{
    browser::{Hint, OtherHosts, Policy},
    choices::ChoiceState,
    links::Resolver,
    market::MarketGuard,
    revisits::Revisits,
};
use crate::{Tools, sitemaps};

/// Reads the pages of one crawl, during one attempt at a turn.
pub(crate) struct Pages {
    job: Arc<CrawlJob>,
    tools: Tools,
    resolver: Arc<Resolver>,
    market: MarketGuard,
    revisits: Revisits,
    /// Names what reads the pages. A page that another reader read is read again.
    reader: u64,
    /// Absent if there is no browser, or the shop may not use it.
    browser: Option<Session>,
    policy: Mutex<Policy>,
    other_hosts: OtherHosts,
    choices: ChoiceState,
    script_hints: tokio::sync::Mutex<foldhash::HashMap<url::Url, Hint>>,
    /// The kind of page that the model reads one by one, if it does.
    read_by_model: Option<String>,
    /// Why the model is asked no more in this turn.
    model_halted: tokio::sync::Mutex<Option<Silence>>,
}

impl Pages {
    /// `None` if the crawl has no site.
    pub(crate) fn open(
        job: &Arc<CrawlJob>,
        tools: &Tools,
        state: &CrawlState,
    ) -> Result<Option<Self>> {
        let Some(rules) = state.rules().cloned() else { return Ok(None) };
        let robots = sitemaps::robots_of(state, &rules.start);
        let (settings, recipe) = (&job.crawl.settings, job.recipe.clone());
        let model::ReadByModel(read_by_model) = state.notes.recall()?;
        let reader = [
            settings.language.as_deref(),
            settings.country.as_deref(),
            recipe.as_ref().map(Recipe::to_toml).as_deref(),
            (settings.browser == BrowserChoice::Always).then_some("drawn"),
            read_by_model.as_deref(),
        ]
        .map(Option::unwrap_or_default)
        .into_iter()
        .fold(stocktake_extract::VERSION.into(), mix);
        Ok(Some(Self {
            job: job.clone(),
            tools: tools.clone(),
            resolver: Arc::new(Resolver::new(rules, robots, recipe)),
            market: MarketGuard::open(state)?,
            revisits: Revisits::default(),
            reader,
            browser: browser::session(job, tools),
            policy: Mutex::new(state.notes.recall()?),
            other_hosts: OtherHosts::default(),
            choices: ChoiceState::open(state, job.ports().clock.now())?,
            script_hints: tokio::sync::Mutex::default(),
            read_by_model,
            model_halted: tokio::sync::Mutex::default(),
        }))
    }

    /// Completes the report, and leaves what the next crawl needs.
    pub(crate) async fn finish(&self, state: &mut CrawlState) -> Result<()> {
        self.count_model(state).await?;
        self.judge_recipe(state).await?;
        self.mention_doubts(state);
        self.store_verdicts().await?;
        self.revisits.store(&self.job, state).await
    }
}
