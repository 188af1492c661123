//! What the operator sets for all tenants, and what the fetching stages work with.

use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::settings::Setting;
use stocktake_fetch::Network;

use crate::{Ports, settings::CrawlSettings};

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
        as_crawl.validate().map_err(|wrong| {
            let name = if wrong.setting == Setting::Rate { "max_rate" } else { "max_concurrency" };
            format!("operator.{name} {}", wrong.demand)
        })
    }

    /// A crawl's rate under the cap.
    pub fn rate(&self, settings: &CrawlSettings) -> f64 {
        [self.max_rate, settings.rate]
            .into_iter()
            .filter(|rate| *rate > 0.0)
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    /// A crawl's concurrency under the cap.
    pub fn concurrency(&self, settings: &CrawlSettings) -> usize {
        self.max_concurrency.min(settings.concurrency).max(1) as usize
    }
}

/// What a stage that fetches is built from.
#[derive(Clone)]
pub struct FetchContext {
    /// Its home.
    pub ports: Ports,
    /// Its way to shops.
    pub network: Arc<dyn Network>,
    /// Its limits.
    pub operator: Arc<Operator>,
}

impl FetchContext {
    /// Puts the three together.
    pub fn new(ports: Ports, network: Arc<dyn Network>, operator: Operator) -> Self {
        Self { ports, network, operator: Arc::new(operator) }
    }
}
