//! A diagnosis: whether and how a shop can be read, found out within a few requests.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Field, Offer};
use stocktake_fetch::Failure;
use stocktake_ports::{Key, Result, clock, codec::versioned};
use utoipa::ToSchema;

use crate::{
    Ports,
    harvest::{PassedOver, SourceKind},
    ids,
    message::{Job, Message},
    shop::Shop,
    store::Record,
};

const RETENTION: Duration = Duration::from_hours(24);

/// A diagnosis that was asked for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Diagnosis {
    /// Its id.
    pub id: String,
    /// The shop with its tenant, settings and secrets. It need not be stored as a shop.
    pub shop: Shop,
    /// When it was submitted.
    pub started_at: Timestamp,
    /// What was found; none until the discover stage is done.
    pub findings: Option<Findings>,
}

versioned!(Diagnosis as diagnosis, format 1);

impl Record for Diagnosis {
    fn key(&self) -> Key {
        key_of(&self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.started_at, RETENTION))
    }
}

fn key_of(id: &str) -> Key {
    Key::new(format!("diagnosis#{id}"), "diagnosis")
}

/// What a diagnosis found.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Findings {
    /// The address, after redirects.
    pub url: String,
    /// What a crawl can be expected to give.
    pub outlook: Outlook,
    /// Whether the host answered at all.
    pub reachable: bool,
    /// What robots.txt says, if the host was reached.
    pub robots: Option<RobotsFinding>,
    /// The sitemaps that were opened.
    pub sitemaps: Vec<SitemapFinding>,
    /// The shop's platform, if it was recognised.
    pub platform: Option<String>,
    /// The best source.
    pub source: Option<SourceKind>,
    /// The better sources that cannot be used, and why.
    pub passed_over: Vec<PassedOver>,
    /// Whether pages have to be drawn in a browser.
    pub needs_browser: bool,
    /// A few offers, as a crawl would read them.
    pub sample_offers: Vec<Offer>,
    /// Fields that feeds want and that no sample offer has.
    pub missing_fields: Vec<Field>,
    /// How large a crawl would be, where the shop gives a clue.
    pub estimate: Option<Estimate>,
    /// What stands in the way.
    pub blockers: Vec<Failure>,
    /// What to do next, in a sentence or two.
    pub next_step: String,
    /// The requests that the diagnosis made.
    pub requests: u64,
    /// How far the pages tried confirm each other.
    pub confirmation: crate::confirmation::Confirmation,
    /// The shop's markets that the start page offers, this one first. Empty if it offers no other.
    pub markets: Vec<crate::market::NoticedMarket>,
}

/// What a crawl can be expected to give.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Outlook {
    /// Offers were read, and nothing stood in the way.
    Ready,
    /// Some of the shop may stay unread, or the few pages tried held no offer.
    Uncertain,
    /// Nothing can be read until a blocker is removed.
    #[default]
    Blocked,
}

/// What robots.txt says to Stocktake.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct RobotsFinding {
    /// Whether the start address may be fetched.
    pub allowed: bool,
    /// The pause that it asks for between requests.
    pub crawl_delay_seconds: Option<f64>,
}

/// One sitemap.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct SitemapFinding {
    /// Its address.
    pub url: String,
    /// The pages that it lists.
    pub pages: u64,
    /// The further sitemaps that it lists.
    pub sitemaps: u64,
}

/// The rough size of a crawl.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Estimate {
    /// Products, if the shop says or shows how many it has.
    pub products: Option<u64>,
    /// Requests.
    pub requests: u64,
    /// The time that they take at the pace allowed.
    pub seconds: u64,
}

/// Asks the discover stage for a diagnosis of `shop`.
pub async fn submit(ports: &Ports, shop: Shop) -> Result<Diagnosis> {
    let now = ports.clock.now();
    let diagnosis = Diagnosis { id: ids::timed_token(now), shop, started_at: now, findings: None };
    ports.save(&diagnosis).await?;
    let job = Job::Diagnose { diagnosis: diagnosis.id.clone() };
    ports.send(&Message::new(diagnosis.shop.id.clone(), job)).await?;
    Ok(diagnosis)
}

/// Reads a diagnosis. It is kept for a day.
pub async fn load(ports: &Ports, id: &str) -> Result<Option<Diagnosis>> {
    ports.load(&key_of(id)).await
}

/// Stores what was found, unless the diagnosis already has findings.
pub async fn conclude(ports: &Ports, id: &str, findings: Findings) -> Result<()> {
    let fill = |diagnosis: &mut Diagnosis| {
        if diagnosis.findings.is_some() {
            return false;
        }
        diagnosis.findings = Some(findings.clone());
        true
    };
    ports.update(&key_of(id), fill).await.map(drop)
}

/// Ends a diagnosis that the discover stage could not make.
pub async fn abandon(ports: &Ports, id: &str, reason: &str) -> Result<()> {
    let next_step = format!("{reason} Try the diagnosis again.");
    let findings = Findings { outlook: Outlook::Uncertain, next_step, ..Findings::default() };
    conclude(ports, id, findings).await
}
