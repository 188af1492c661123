//! What the operator sets for all tenants, and what the fetching stages work with.

use std::{sync::Arc, time::Duration};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_extract::Recipe;
use stocktake_fetch::{Failure, Fetcher, Network, Profile};

use crate::{
    Ports, crawl::Crawl, ids, recipe::ShopRecipe, recipe_client::WithRecipe,
    settings::CrawlSettings, shop::Shop,
};

/// The operator's settings. A tenant can go below these caps, never above.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Operator {
    /// The most requests a second per host; 0 means no cap.
    pub max_rate: f64,
    /// The most requests under way at once per host.
    pub max_concurrency: u32,
    /// Names the local process that holds the state folder's lock. As it alone runs stages, the
    /// leases of any other are void.
    #[serde(skip)]
    pub runner: Option<String>,
    /// Someone waits for the result, so a long wait ends the work instead of postponing it.
    #[serde(skip)]
    pub is_attended: bool,
    /// The waits that hosts demanded before this time no longer bind, as the shop's owner has said.
    #[serde(skip)]
    pub forgets_waits_before: Option<Timestamp>,
}

impl Default for Operator {
    fn default() -> Self {
        let usual = CrawlSettings::default();
        Self {
            max_rate: usual.rate,
            max_concurrency: usual.concurrency,
            runner: None,
            is_attended: false,
            forgets_waits_before: None,
        }
    }
}

impl Operator {
    /// Says in a sentence which setting is wrong, if one is.
    pub fn check(&self) -> Result<(), String> {
        let as_crawl = CrawlSettings {
            rate: self.max_rate,
            concurrency: self.max_concurrency,
            ..CrawlSettings::default()
        };
        as_crawl.check().map_err(|rule| rule.replace("crawl.", "operator.max_"))
    }

    /// A crawl's rate under the cap.
    pub(crate) fn rate(&self, settings: &CrawlSettings) -> f64 {
        [self.max_rate, settings.rate]
            .into_iter()
            .filter(|rate| *rate > 0.0)
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    /// A crawl's concurrency under the cap.
    pub(crate) fn concurrency(&self, settings: &CrawlSettings) -> usize {
        self.max_concurrency.min(settings.concurrency).max(1) as usize
    }
}

/// What a stage that fetches is built from.
#[derive(Clone)]
pub struct Crew {
    /// Its home.
    pub ports: Ports,
    /// Its way to shops.
    pub network: Arc<dyn Network>,
    /// Its limits.
    pub operator: Arc<Operator>,
}

impl Crew {
    /// Puts the three together.
    pub fn new(ports: Ports, network: Arc<dyn Network>, operator: Operator) -> Self {
        Self { ports, network, operator: Arc::new(operator) }
    }
}

/// One attempt at one job of a crawl.
pub struct Assignment {
    /// Who does it.
    pub(crate) crew: Crew,
    /// The crawl, as it was when the attempt began.
    pub crawl: Crawl,
    /// Its shop.
    pub shop: Shop,
    /// When the attempt must have returned.
    pub deadline: Timestamp,
    /// The shop's recipe.
    pub recipe: Option<Recipe>,
    /// Whether the model wrote that recipe.
    pub recipe_is_learned: bool,
}

impl Assignment {
    /// An attempt that must have returned by `deadline`.
    pub fn new(
        crew: &Crew,
        crawl: Crawl,
        shop: Shop,
        deadline: Timestamp,
    ) -> crate::Result<Arc<Self>> {
        let stored = ShopRecipe::of(&crew.ports, &shop, crawl.started_at)?;
        let recipe = stored.as_ref().and_then(ShopRecipe::recipe);
        let recipe_is_learned = stored.is_some_and(|stored| stored.learned_until.is_some());
        Ok(Arc::new(Self { crew: crew.clone(), crawl, shop, deadline, recipe, recipe_is_learned }))
    }

    /// When slow work must end, to leave time for writing down its results.
    pub fn last_call(&self) -> Timestamp {
        self.deadline.checked_sub(2 * crate::wire::WRAP_UP).unwrap_or(self.deadline)
    }

    /// The least time between two requests to a host that the settings allow.
    pub fn least_gap(&self) -> Duration {
        let rate = self.crew.operator.rate(&self.crawl.settings);
        Duration::try_from_secs_f64(rate.recip()).unwrap_or_default()
    }

    /// The crew's ports.
    pub fn ports(&self) -> &Ports {
        &self.crew.ports
    }

    /// A key among the crawl's blobs that no other attempt uses.
    pub fn new_blob_key(&self, what: &str) -> String {
        format!("{}{what}-{}", Crawl::blob_prefix(&self.crawl.id), ids::token(8))
    }

    /// A client that presents itself as the crawl's settings and the shop's recipe say.
    pub(crate) fn client(&self, cookies: Option<String>) -> Result<Arc<dyn Fetcher>, Failure> {
        let settings = &self.crawl.settings;
        let profile = Profile {
            user_agent: settings.user_agent.clone(),
            language: settings.language.clone(),
            cookies,
            country: settings.country.clone(),
        };
        let client = self.crew.network.client(&profile)?;
        Ok(match &self.recipe {
            Some(recipe) => WithRecipe::wrap(client, &self.shop, recipe),
            None => client,
        })
    }
}
