//! What a merchant can set for a shop: the same in `stocktake.toml` and in the API's JSON.

mod crawl;
mod feeds;

use std::collections::BTreeMap;

pub use crawl::{BrowserChoice, CrawlSettings, FillChoice, SourceChoice};
pub use feeds::{FeedSettings, check_edit, check_rules};
use serde::{Deserialize, Serialize};
pub use stocktake_catalog::settings::{IdealoSettings, ImportSettings, UnknownStock};
use stocktake_catalog::{Edit, Rule};
use utoipa::ToSchema;

/// A shop's settings. None is needed to start, and none is a secret.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// How the shop is crawled.
    pub crawl: CrawlSettings,
    /// How its own feed is read.
    pub import: ImportSettings,
    /// How its catalog is published.
    pub feeds: FeedSettings,
    /// The terms that idealo asks for. Without them no idealo feed is written.
    pub idealo: Option<IdealoSettings>,
    /// Rules for the offers of each feed, applied in order.
    pub rules: Vec<Rule>,
    /// Corrections by offer id. A stored edit of the same offer is applied after these.
    pub edits: BTreeMap<String, Edit>,
}

impl Settings {
    /// Says in a sentence which setting is wrong, if one is.
    pub fn check(&self) -> Result<(), String> {
        self.import.check()?;
        self.feeds.check()?;
        self.idealo.as_ref().map_or(Ok(()), IdealoSettings::check)?;
        check_rules(&self.rules)?;
        self.edits.iter().try_for_each(|(id, edit)| check_edit(id, edit))?;
        self.crawl.check()
    }
}
