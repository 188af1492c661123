//! The `[crawl]` settings.

use serde::{Deserialize, Serialize};
use stocktake_catalog::settings::{Setting, WrongSetting};
use utoipa::ToSchema;

/// How a shop is crawled.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CrawlSettings {
    /// Requests a second per host; 0 means no cap. Never above the operator's own cap.
    pub rate: f64,
    /// Requests under way at once per host. Never above the operator's own cap.
    pub concurrency: u32,
    /// Where to take the catalog from.
    pub source: SourceChoice,
    /// When to read product pages for what a feed or API lacks.
    pub fill: FillChoice,
    /// The most pages that one crawl fetches.
    pub max_pages: u32,
    /// The most links between the start page and a page.
    pub max_depth: Option<u32>,
    /// The most hours that one crawl takes.
    pub max_hours: u32,
    /// The seconds allowed for one page.
    pub timeout_seconds: u32,
    /// Replaces the default User-Agent.
    pub user_agent: Option<String>,
    /// The language to ask for, such as `de-DE`.
    pub language: Option<String>,
    /// Keeps to the operator's proxies in this country, given as a code such as `DE`.
    pub country: Option<String>,
    /// When pages are drawn in a browser.
    pub browser: BrowserChoice,
    /// The browser's time zone, such as `Europe/Berlin`.
    pub time_zone: Option<String>,
    /// The browser's latitude and longitude.
    pub location: Option<[f64; 2]>,
}

impl Default for CrawlSettings {
    fn default() -> Self {
        Self {
            rate: 5.0,
            concurrency: 4,
            source: SourceChoice::Auto,
            fill: FillChoice::Auto,
            max_pages: 500_000,
            max_depth: None,
            max_hours: 24,
            timeout_seconds: 30,
            user_agent: None,
            language: None,
            country: None,
            browser: BrowserChoice::Auto,
            time_zone: None,
            location: None,
        }
    }
}

impl CrawlSettings {
    pub(crate) fn validate(&self) -> Result<(), WrongSetting> {
        let is_country =
            |code: &String| code.len() == 2 && code.bytes().all(|b| b.is_ascii_alphabetic());
        let is_zone = |name: &String| jiff::tz::TimeZone::get(name).is_ok();
        let is_place = |[north, east]: [f64; 2]| north.abs() <= 90.0 && east.abs() <= 180.0;
        let (setting, demand) = if self.rate != 0.0 && !(0.01..=100_000.0).contains(&self.rate) {
            (Setting::Rate, "must be 0 (no cap) or from 0.01 to 100000")
        } else if !(1..=256).contains(&self.concurrency) {
            (Setting::Concurrency, "must be from 1 to 256")
        } else if self.max_pages == 0 {
            (Setting::MaxPages, "must be at least 1")
        } else if !(1..=168).contains(&self.max_hours) {
            (Setting::MaxHours, "must be from 1 to 168")
        } else if !(1..=60).contains(&self.timeout_seconds) {
            (Setting::Timeout, "must be from 1 to 60")
        } else if !self.user_agent.as_deref().is_none_or(is_header) {
            (Setting::UserAgent, "must be one line of ASCII text")
        } else if !self.language.as_deref().is_none_or(is_header) {
            (Setting::Language, "must be a tag like \"de-DE\"")
        } else if !self.country.as_ref().is_none_or(is_country) {
            (Setting::ProxyCountry, "must be a code of two letters, like \"DE\"")
        } else if !self.time_zone.as_ref().is_none_or(is_zone) {
            (Setting::TimeZone, "must be a name like \"Europe/Berlin\"")
        } else if !self.location.is_none_or(is_place) {
            (Setting::Location, "must be a latitude and a longitude, like [52.5, 13.4]")
        } else {
            return Ok(());
        };
        Err(setting.refuse(demand))
    }
}

fn is_header(text: &str) -> bool {
    (1..=300).contains(&text.trim().len()) && text.bytes().all(|b| (b' '..=b'~').contains(&b))
}

/// When pages are drawn in a browser.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum BrowserChoice {
    /// Where plain HTTP is not enough.
    #[default]
    Auto,
    /// Every page.
    Always,
    /// No page.
    Never,
}

/// When product pages are read for what a feed or API lacks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum FillChoice {
    /// After an API, as long as the pages turn out to have GTINs.
    #[default]
    Auto,
    /// After an API or a feed.
    Always,
    /// Not at all.
    Never,
}

/// Which sources may be used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SourceChoice {
    /// The best that works.
    #[default]
    Auto,
    /// Only a feed.
    Feed,
    /// Only a platform's API.
    Api,
    /// Only the shop's pages.
    Pages,
}
