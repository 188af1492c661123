//! What a crawl found and what was published: `report.json`, and the crawl's `pages.csv`.

use std::{collections::BTreeMap, io::Cursor};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{
    Cause, ChangeCounts, Channel, Country, Currency, Hold, Notice, Proof, Severity,
};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_ports::{
    BlobReader, Result,
    codec::{Versioned, versioned},
};
use utoipa::ToSchema;

use crate::{
    Ports,
    confirmation::Confirmation,
    crawl::{Crawl, Verdict},
    forecast::Forecast,
    harvest::{PassedOver, SourceKind, Tally},
    ids::CrawlId,
    market::NoticedMarket,
    row_faults::RowFault,
};

/// The first line of `pages.csv`.
pub const PAGES_HEADER: &str = "url,status,kind,title,description,json_ld,offers,failure\r\n";

/// `report.json`, but for its `left_out`: a [`LeftOut`] for each offer and feed, which can be as
/// long as the catalog and is therefore only in the file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Report {
    /// The version of this layout.
    pub format: u32,
    /// How the crawl went.
    pub verdict: Verdict,
    /// Why it is not complete, a sentence each, the weightiest first.
    pub reasons: Vec<String>,
    /// The source used; null if the crawl ended before one was read.
    pub source: Option<SourceKind>,
    /// The sources that were passed over, and why.
    pub passed_over: Vec<PassedOver>,
    /// The shop's platform, if it was recognised.
    pub platform: Option<String>,
    /// The crawl.
    pub crawl: CrawlId,
    /// The number of the publication that was made; null if none was.
    pub publication: Option<u64>,
    /// When the crawl began.
    #[schema(value_type = String, format = DateTime)]
    pub started_at: Timestamp,
    /// When this report was written.
    #[schema(value_type = String, format = DateTime)]
    pub ended_at: Timestamp,
    /// The catalog's language.
    pub language: Option<String>,
    /// The catalog's currency.
    pub currency: Option<Currency>,
    /// Requests, retries, skipped addresses, rendered pages and model calls.
    #[serde(flatten)]
    pub tally: Tally,
    /// How the requests were settled.
    pub pages: PageCounts,
    /// The offers in the published catalog.
    pub offers: u64,
    /// How many of them keep older values.
    pub stale: u64,
    /// How many of them give no sign of stock.
    pub unknown_stock: u64,
    /// How the catalog changed.
    pub changes: ChangeCounts,
    /// The feeds that were written.
    pub feeds: BTreeMap<Channel, Readiness>,
    /// The changes that are kept back.
    pub hold: Option<Hold>,
    /// Requests that failed for good, by kind.
    pub failures: BTreeMap<FailureKind, u64>,
    /// The same by kind and pattern of address, the largest group first.
    pub failure_groups: Vec<FailureGroup>,
    /// What is wrong with offers, by cause; what keeps offers out comes first.
    pub problems: Vec<Problem>,
    /// The first few ids under `[edits]` in the settings that no offer has.
    #[serde(default)]
    pub unused_edits: Vec<String>,
    /// How many rows of a feed, or items of an API, could not be read.
    pub bad_row_count: u64,
    /// The first thousand of them.
    pub bad_rows: Vec<UnreadRow>,
    /// All of them, by what is wrong.
    #[serde(default)]
    pub row_faults: Vec<RowFault>,
    /// Sentences that do not change the verdict.
    pub remarks: Vec<String>,
    /// How far the shop itself confirms the catalog.
    #[serde(default)]
    pub confirmation: Confirmation,
    /// The offers that left the catalog, by the proof that they are gone.
    #[serde(default)]
    pub removals: BTreeMap<Proof, u64>,
    /// The reasons, remarks and sources passed over that a setting mends, with the advice apart.
    #[serde(default)]
    pub advice: Vec<Notice>,
    /// The country that the offers were checked for; null if it is neither set nor plain to see.
    #[serde(default)]
    pub country: Option<Country>,
    /// How many of the offers' main pictures have been fetched and checked, in this crawl or an
    /// earlier one.
    #[serde(default)]
    pub pictures_checked: u64,
    /// The first few paths under `[categories]` in the settings that no offer has.
    #[serde(default)]
    pub unused_categories: Vec<String>,
    /// The custom feeds that were written, by their files' names.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub custom_feeds: BTreeMap<String, Readiness>,
    /// Whether each feed was also written gzipped.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub gzipped: bool,
    /// The shop's markets that the start page offers, this one first. Empty if it offers no other.
    #[serde(default)]
    pub markets: Vec<NoticedMarket>,
    /// Whether the links open in another market for a visitor without cookies.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub links_miss_market: bool,
}

versioned!(Report as report, format 1);

/// How a crawl's requests were settled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct PageCounts {
    /// Read in full.
    pub read: u64,
    /// Not read again, since they had not changed.
    pub unchanged: u64,
    /// Led to another address.
    pub redirected: u64,
    /// Dead links.
    pub gone: u64,
    /// Not fetched, or not used.
    pub skipped: u64,
    /// Failed for good.
    pub failed: u64,
}

/// How much of the catalog a channel gets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Readiness {
    /// Offers in the feed.
    pub offers: u64,
    /// Those of them that have a warning.
    pub with_warnings: u64,
    /// Offers of the catalog that are not in the feed.
    pub left_out: u64,
    /// Our estimate of what the channel will accept. Null in a publication of release 0.1.0.
    pub estimate: Option<Forecast>,
}

/// Requests that failed in the same way at similar addresses.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct FailureGroup {
    /// One of the failures, with what to do.
    #[serde(flatten)]
    pub failure: Failure,
    /// What the addresses have in common, such as `/products/*`.
    pub pattern: String,
    /// How many failed.
    pub count: u64,
    /// Whether they could have held an offer, and so count against the verdict.
    pub affects_verdict: bool,
    /// A few of the addresses.
    pub urls: Vec<String>,
    /// The blob that keeps one of the pages as it came. It is a shop's content: never show it as
    /// HTML.
    pub sample: Option<String>,
}

/// Offers with the same thing wrong.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(from = "StoredProblem")]
pub struct Problem {
    /// The cause.
    pub cause: Cause,
    /// What comes of it.
    pub effect: Effect,
    /// The feeds concerned; none if it concerns the catalog itself.
    pub feeds: Vec<Channel>,
    /// How many offers have it.
    pub offers: u64,
    /// What is wrong, in a phrase.
    pub summary: String,
    /// What to do, in a sentence.
    pub fix: String,
    /// The first few offers: their ids or, if they have none, their addresses.
    pub examples: Vec<String>,
    /// How grave it is, for the offer and the feed where it is gravest.
    pub severity: Severity,
    /// The channels that will probably refuse offers for it, though their feeds have them.
    pub refused_by: Vec<Channel>,
}

/// A problem, which has no severity if release 0.1.0 stored it.
#[derive(Deserialize)]
struct StoredProblem {
    cause: Cause,
    effect: Effect,
    feeds: Vec<Channel>,
    offers: u64,
    summary: String,
    fix: String,
    examples: Vec<String>,
    severity: Option<Severity>,
    #[serde(default)]
    refused_by: Vec<Channel>,
}

impl From<StoredProblem> for Problem {
    fn from(stored: StoredProblem) -> Self {
        Self {
            cause: stored.cause,
            effect: stored.effect,
            feeds: stored.feeds,
            offers: stored.offers,
            summary: stored.summary,
            fix: stored.fix,
            examples: stored.examples,
            severity: stored.severity.unwrap_or(stored.effect.severity_of(stored.cause)),
            refused_by: stored.refused_by,
        }
    }
}

/// What comes of a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Effect {
    /// The offer is not published there.
    LeftOut,
    /// It is published all the same.
    Warning,
}

impl Effect {
    /// How grave a cause with this effect is, where no check says otherwise.
    pub fn severity_of(self, cause: Cause) -> Severity {
        match self {
            Self::LeftOut => cause.severity_if_left_out(),
            Self::Warning => cause.severity(),
        }
    }
}

/// An offer that a feed lacks.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct LeftOut {
    /// Its id or, if it never entered the catalog, its SKU.
    pub id: Option<String>,
    /// Its title.
    pub title: String,
    /// Its address.
    pub url: String,
    /// The feed; null if the offer is not in the catalog, and so in no feed.
    pub feed: Option<Channel>,
    /// Why.
    pub reason: Cause,
}

versioned!(LeftOut as left_out_offer, format 1);

/// A row of a feed, or an item of an API's reply, that could not be read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct UnreadRow {
    /// Its line in the file.
    pub line: Option<u64>,
    /// Its id, if that much could be read.
    pub id: Option<String>,
    /// What is wrong.
    pub reason: String,
}

/// The files that describe a crawl.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CrawlFile {
    /// `report.json`.
    Report,
    /// `pages.csv`.
    Pages,
}

impl CrawlFile {
    /// The file's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Report => "report.json",
            Self::Pages => "pages.csv",
        }
    }

    /// Its media type.
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Report => "application/json",
            Self::Pages => "text/csv; charset=utf-8",
        }
    }

    /// Its blob, which exists once the crawl has passed the publish stage.
    pub fn key(self, crawl: &CrawlId) -> String {
        Crawl::blob_prefix(crawl) + self.name()
    }

    /// Streams the file of any crawl that has ended, also one that never reached publishing.
    pub async fn open(self, ports: &Ports, crawl: &Crawl) -> Result<Option<BlobReader>> {
        if let Some(stored) = ports.blobs.get(&self.key(&crawl.id)).await? {
            return Ok(Some(stored));
        }
        let Some(report) = Report::of_crawl(ports, crawl).await? else {
            return Ok(None);
        };
        let bytes = match self {
            Self::Pages => PAGES_HEADER.into(),
            Self::Report => {
                let mut json = serde_json::to_value(report)?;
                json["left_out"] = serde_json::Value::Array(Vec::new());
                format!("{json:#}\n").into_bytes()
            }
        };
        Ok(Some(Box::pin(Cursor::new(bytes))))
    }
}

impl Report {
    /// A report with nothing counted.
    pub fn new(crawl: &Crawl, verdict: Verdict, now: Timestamp) -> Self {
        Self {
            format: Self::FORMAT,
            verdict,
            reasons: Vec::new(),
            source: None,
            passed_over: Vec::new(),
            platform: None,
            crawl: crawl.id.clone(),
            publication: None,
            started_at: crawl.started_at,
            ended_at: now,
            language: None,
            currency: None,
            tally: Tally::default(),
            pages: PageCounts::default(),
            offers: 0,
            stale: 0,
            unknown_stock: 0,
            changes: ChangeCounts::default(),
            feeds: BTreeMap::new(),
            hold: None,
            failures: BTreeMap::new(),
            failure_groups: Vec::new(),
            problems: Vec::new(),
            unused_edits: Vec::new(),
            bad_row_count: 0,
            bad_rows: Vec::new(),
            row_faults: Vec::new(),
            remarks: Vec::new(),
            confirmation: Confirmation::default(),
            removals: BTreeMap::new(),
            advice: Vec::new(),
            country: None,
            pictures_checked: 0,
            unused_categories: Vec::new(),
            custom_feeds: BTreeMap::new(),
            gzipped: false,
            markets: Vec::new(),
            links_miss_market: false,
        }
    }

    /// Splits one of the report's sentences into text and advice, if it gives advice.
    pub fn notice(&self, sentence: &str) -> Option<Notice> {
        Notice::behind(sentence, &self.advice)
    }

    /// Adds to `advice` the advice in sentences that came as plain text, such as the feed reader's.
    pub fn note_untyped_advice(&mut self) {
        let passed_over = self.passed_over.iter().map(|passed| &passed.reason);
        for sentence in self.reasons.iter().chain(&self.remarks).chain(passed_over) {
            if let Some(notice) = Notice::behind(sentence, &self.advice)
                && !self.advice.contains(&notice)
            {
                self.advice.push(notice);
            }
        }
    }

    /// The blob that holds a crawl's report as a document.
    pub fn key(crawl: &CrawlId) -> String {
        Crawl::blob_prefix(crawl) + "report"
    }

    /// The report of any crawl that has ended, also one that never reached publishing.
    pub async fn of_crawl(ports: &Ports, crawl: &Crawl) -> Result<Option<Self>> {
        let Some(end) = &crawl.conclusion else {
            return Ok(None);
        };
        Ok(Some(ports.load_document(&Self::key(&crawl.id)).await?.unwrap_or_else(|| Self {
            reasons: end.reason.iter().cloned().collect(),
            ..Self::new(crawl, end.verdict, end.at)
        })))
    }
}
