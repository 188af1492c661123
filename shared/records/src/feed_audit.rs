//! The audit of a feed, whoever made it: its offers against a channel's rules and against their
//! landing pages. It publishes nothing.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Cause, Channel, Country, Severity};
use stocktake_ports::{Key, Result, clock, codec::versioned};
use utoipa::ToSchema;

use crate::{
    Ports,
    crawl::Crawl,
    forecast::Forecast,
    ids::CrawlId,
    message::{Job, Message},
    shop::Shop,
    store::Record,
};

/// As long as a crawl's files, among which its own lie.
const RETENTION: Duration = Duration::from_hours(30 * 24);

/// An audit that was asked for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FeedAudit {
    /// Its id. The sources work for a crawl with this id, which is never stored.
    pub id: CrawlId,
    /// The feed with its tenant, settings and login. It need not be stored as a shop.
    pub shop: Shop,
    /// When it was submitted.
    pub started_at: Timestamp,
    /// The channel whose rules apply; without one, the feed's columns tell.
    pub channel: Option<Channel>,
    /// How many landing pages are opened; without a number, all.
    pub sample: Option<u32>,
    /// The blob that holds what has been fetched so far.
    pub progress: Option<String>,
    /// The offers whose landing pages have been opened so far.
    pub opened: u64,
    /// What was found, once it has ended well.
    pub result: Option<AuditResult>,
    /// Why the feed could not be audited, once it has ended badly.
    pub failure: Option<String>,
}

versioned!(FeedAudit as feed_audit, format 1);

impl Record for FeedAudit {
    fn key(&self) -> Key {
        key_of(&self.id.0)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.started_at, RETENTION))
    }
}

fn key_of(id: &str) -> Key {
    Key::new(format!("feed-audit#{id}"), "feed-audit")
}

/// What an audit found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct AuditResult {
    /// The channel whose rules were applied.
    pub channel: Channel,
    /// The country that they were applied for; null if it is neither set nor plain to see.
    pub country: Option<Country>,
    /// How many of the feed's rows the channel will probably accept.
    pub estimate: Forecast,
    /// The offers whose landing pages were opened.
    pub landing_pages: u64,
    /// The main pictures that were fetched.
    pub pictures: u64,
    /// What is wrong, the gravest first.
    pub problems: Vec<AuditProblem>,
    /// Sentences on what was guessed or left unchecked.
    pub remarks: Vec<String>,
}

/// The offers that fail one check equally gravely.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct AuditProblem {
    /// The check.
    pub check: Cause,
    /// How grave it is.
    pub severity: Severity,
    /// How many offers fail it.
    pub offers: u64,
}

/// The files of an audit that has ended well.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AuditFile {
    /// The report as a page that needs no other file.
    Page,
    /// A line of JSON for each finding.
    Findings,
}

impl AuditFile {
    /// The file of this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Page, Self::Findings].into_iter().find(|file| file.name() == name)
    }

    /// The file's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Page => "audit.html",
            Self::Findings => "findings.jsonl",
        }
    }

    /// Its media type.
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Page => "text/html; charset=utf-8",
            Self::Findings => "application/x-ndjson",
        }
    }

    /// Its blob.
    pub fn key(self, audit: &CrawlId) -> String {
        Crawl::blob_prefix(audit) + self.name()
    }
}

impl FeedAudit {
    /// An audit of the feed that `shop` starts at.
    pub fn new(shop: Shop, channel: Option<Channel>, sample: Option<u32>, now: Timestamp) -> Self {
        Self {
            id: Crawl::new(&shop, now).id,
            shop,
            started_at: now,
            channel,
            sample,
            progress: None,
            opened: 0,
            result: None,
            failure: None,
        }
    }

    /// Whether it has a result or has failed.
    pub fn has_ended(&self) -> bool {
        self.result.is_some() || self.failure.is_some()
    }

    /// Stores it, and asks the discover stage to make it.
    pub async fn submit(&self, ports: &Ports) -> Result<()> {
        ports.save(self).await?;
        ports
            .send(&Message::new(self.shop.id.clone(), Job::Audit { audit: self.id.0.clone() }))
            .await
    }

    /// Reads an audit.
    pub async fn load(ports: &Ports, id: &str) -> Result<Option<Self>> {
        ports.load(&key_of(id)).await
    }

    /// Stores what has become of `before`. False if another worker has moved it on meanwhile.
    pub async fn replace(&self, ports: &Ports, before: &Self) -> Result<bool> {
        let replace = |stored: &mut Self| {
            let is_unchanged = stored == before;
            if is_unchanged {
                stored.clone_from(self);
            }
            is_unchanged
        };
        Ok(ports.update(&self.key(), replace).await?.as_ref() == Some(self))
    }

    /// Ends an audit that the discover stage could not make.
    pub async fn abandon(ports: &Ports, id: &str, reason: &str) -> Result<()> {
        let fail = |audit: &mut Self| {
            if audit.has_ended() {
                return false;
            }
            audit.failure = Some(format!("{reason} Try the audit again."));
            true
        };
        ports.update(&key_of(id), fail).await.map(drop)
    }
}
