//! A crawl's record: what was asked, how far it is, and how it ended.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::Notice;
use stocktake_ports::{Key, Result, clock, codec::versioned};
use utoipa::ToSchema;

use crate::{
    Ports,
    ids::{self, CrawlId, ShopId},
    settings::CrawlSettings,
    shop::Shop,
    store::Record,
};

/// How long a crawl's records and blobs are kept.
pub const RETENTION: Duration = Duration::from_hours(30 * 24);

/// How a crawl ended, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// All that could hold an offer was read.
    Complete,
    /// Something was blocked, failed or cut off, or a change is held.
    Partial,
    /// Nothing usable was read; earlier feeds stay as they were.
    Failed,
}

/// What a crawl is doing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    /// Choosing a source.
    #[default]
    Discovering,
    /// Fetching.
    Harvesting,
    /// Writing the feeds.
    Publishing,
    /// Nothing; it has a verdict.
    Ended,
}

/// How far a crawl is. Only for display: the journal is the truth.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Progress {
    /// Requests that are settled.
    pub done: u64,
    /// Requests known and not yet settled.
    pub pending: u64,
    /// Requests that failed for good.
    pub failed: u64,
    /// Offers read so far, duplicates included.
    pub offers: u64,
    /// Turns begun.
    pub turns: u32,
    /// The end of a long wait that the host asked for.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub waiting_until: Option<Timestamp>,
    /// The first few offers read.
    pub first_offers: Vec<OfferSample>,
}

/// Enough of an offer to show that a crawl is finding the right things.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = Glimpse)]
pub struct OfferSample {
    /// Its title.
    pub title: String,
    /// Its price and currency.
    pub price: String,
    /// Its main image.
    pub image: Option<String>,
}

/// The end of a crawl.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Conclusion {
    /// How it went.
    pub verdict: Verdict,
    /// Why it is not complete, in a sentence.
    pub reason: Option<String>,
    /// The reason with its advice apart, if a setting mends it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Notice>)]
    pub advice: Option<Box<Notice>>,
    /// Offers in the catalog afterwards.
    pub offers: u64,
    /// Whether a suspect change is held.
    pub held: bool,
    /// When it ended.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
}

/// One crawl of a shop.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Crawl {
    /// Its id.
    pub id: CrawlId,
    /// Its shop.
    pub shop: ShopId,
    /// Its shop's tenant.
    pub tenant: String,
    /// The settings that it runs with.
    pub settings: CrawlSettings,
    /// Whether suspect changes are published instead of held.
    pub accept_drop: bool,
    /// When it was submitted.
    pub started_at: Timestamp,
    /// Its last sign of life.
    pub updated_at: Timestamp,
    /// Whether someone asked it to stop.
    pub cancelled: bool,
    /// What it is doing.
    pub phase: Phase,
    /// How far it is.
    pub progress: Progress,
    /// How it ended.
    pub conclusion: Option<Conclusion>,
}

versioned!(Crawl as crawl, format 1);

impl Record for Crawl {
    fn key(&self) -> Key {
        Self::key_of(&self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.updated_at, RETENTION))
    }
}

impl Crawl {
    /// A crawl of a shop that starts `now` with the shop's own settings, not yet stored.
    pub fn new(shop: &Shop, now: Timestamp) -> Self {
        Self {
            id: CrawlId(ids::timed_token(now)),
            shop: shop.id.clone(),
            tenant: shop.tenant.clone(),
            settings: shop.settings.crawl.clone(),
            accept_drop: false,
            started_at: now,
            updated_at: now,
            cancelled: false,
            phase: Phase::Discovering,
            progress: Progress::default(),
            conclusion: None,
        }
    }

    /// Where a crawl's record lives.
    pub fn key_of(id: &CrawlId) -> Key {
        Key::new(format!("crawl#{id}"), "crawl")
    }

    /// What the keys of a crawl's blobs start with.
    pub fn blob_prefix(id: &CrawlId) -> String {
        format!("crawls/{id}/")
    }

    /// Whether it has no verdict yet.
    pub fn is_running(&self) -> bool {
        self.conclusion.is_none()
    }
}

impl Ports {
    /// Reads a crawl's record.
    pub async fn crawl(&self, id: &CrawlId) -> Result<Option<Crawl>> {
        self.load(&Crawl::key_of(id)).await
    }
}
