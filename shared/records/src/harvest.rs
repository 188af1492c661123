//! What a crawl hands to the publish stage.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Advice, Currency, Notice};
use stocktake_fetch::{Failure, FailureKind};
pub use stocktake_frontier::SkipReason;
use stocktake_ports::codec::versioned;
use url::Url;
use utoipa::ToSchema;

use crate::market::NoticedMarket;

/// All that a crawl read, and how far it got.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Harvest {
    /// An interim harvest is published while the crawl goes on to fill in what its source lacks.
    /// It does not end the crawl, and never replaces the same crawl's final one.
    pub interim: bool,
    /// What discover chose.
    pub plan: Plan,
    /// Why the crawl stopped.
    pub ending: Ending,
    /// The blobs that hold its page records, in order. The crawl engine defines their format.
    pub batches: Vec<String>,
    /// Whether a feed or API list was read to its end, and missing offers were looked up, so that
    /// absence from it is evidence.
    pub list_complete: bool,
    /// Sentences on what was left unread, beyond failed requests. Any makes the crawl partial.
    pub gaps: Vec<String>,
    /// Sentences for the report that do not change the verdict.
    pub remarks: Vec<String>,
    /// The gaps and remarks that come with advice, with text and advice as separate fields.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub advice: Vec<Notice>,
    /// The counts.
    pub tally: Tally,
}

versioned!(Harvest as harvest, format 1);

/// Where a catalog comes from, the preferred source first.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum SourceKind {
    /// The merchant's feed.
    Feed,
    /// A platform's API, with credentials.
    AdminApi,
    /// A platform's public API.
    Api,
    /// The shop's pages.
    #[default]
    Pages,
}

/// What discover found out and chose.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    /// The source in use.
    pub source: SourceKind,
    /// The sources that were passed over, and why.
    pub passed_over: Vec<PassedOver>,
    /// The shop's platform, if it was recognised.
    pub platform: Option<String>,
    /// The start page, after redirects.
    pub start: Option<Url>,
    /// The start page's language.
    pub language: Option<String>,
    /// The start page's currency, if it shows one.
    pub currency: Option<Currency>,
    /// The product pages that the chosen API's sample was compared with.
    pub pages_compared: u32,
    /// Those of them that showed the API's price and currency.
    pub pages_agreeing: u32,
    /// The products that the shop says it has, once its API has told.
    pub counted: Option<u64>,
    /// The markets that the start page offers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub markets: Vec<NoticedMarket>,
    /// The parameters that the offers' links need to open in the crawl's market.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link_query: Option<String>,
    /// Whether the links open in another market for a new visitor, whatever is added to them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub links_miss_market: bool,
}

impl Plan {
    /// Whether the shop runs on Shopify, which takes a signature and has no firewall to configure.
    pub fn is_shopify(&self) -> bool {
        self.platform.as_deref() == Some("shopify")
    }

    /// The failure with the advice that fits the shop's platform.
    pub fn advise(&self, failure: Failure) -> Failure {
        // The Admin API has limits of its own, which no signature raises.
        let is_helped = failure.kind == FailureKind::BlockedBot
            || (failure.is_throttling() && self.source != SourceKind::AdminApi);
        if self.is_shopify() && is_helped {
            failure.mended_by(Advice::GiveShopifySignature)
        } else {
            failure
        }
    }
}

/// A source that was not used.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct PassedOver {
    /// The source.
    pub source: SourceKind,
    /// Why not, in a sentence.
    pub reason: String,
}

/// Why a crawl stopped fetching.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    /// Nothing was left to fetch.
    Exhausted,
    /// Its budget of pages, turns or time ran out; the sentence says which.
    Budget(String),
    /// The host could not be reached, stayed down, blocked us or asked for too long a wait.
    Stopped(Failure),
}

/// Counts by reason.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Tally {
    /// HTTP requests made, retries and refusals included.
    pub requests: u64,
    /// Requests made again, by the failure that caused it.
    pub retries: BTreeMap<FailureKind, u64>,
    /// Addresses found and not fetched.
    pub skipped: BTreeMap<SkipReason, u64>,
    /// Pages drawn in a browser.
    pub rendered: u64,
    /// Calls to a language model.
    pub model_calls: u64,
    /// Tokens that those calls used.
    pub model_tokens: u64,
}
