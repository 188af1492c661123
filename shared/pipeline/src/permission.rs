//! What a host's robots.txt allows.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_fetch::{Failure, FailureKind, HttpRequest, HttpResponse};
use stocktake_frontier::robots::Robots;
use stocktake_ports::clock;
use stocktake_records::settings::CrawlSettings;
use url::Url;

use crate::{gate, retry::Miss};

const CACHE_LIFE: Duration = Duration::from_hours(24);
const PARSED_BYTES: usize = 1 << 20;

/// A host's robots.txt, or why nothing may be fetched from it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Permission {
    /// The rules. A robots.txt that cannot be read forbids everything while that lasts.
    pub robots: Result<Arc<Robots>, Failure>,
    /// The rules for Google's crawlers, where they may differ from ours. Each must allow a picture.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    for_google: Vec<Arc<Robots>>,
    read_at: Timestamp,
}

impl Permission {
    /// The request for the robots.txt that applies to an address.
    pub(crate) fn request(url: &Url) -> HttpRequest {
        HttpRequest::get(url.join("/robots.txt").unwrap_or_else(|_| url.clone()))
    }

    /// Parses the response for robots.txt. A status other than 2xx, such as 404, means that there
    /// is no file and all is allowed. Server errors and refusals go to [`Self::after_failure`].
    pub(crate) fn read(response: &HttpResponse, settings: &CrawlSettings, now: Timestamp) -> Self {
        let agent = settings.user_agent.as_deref().unwrap_or(stocktake_fetch::USER_AGENT);
        // The rules for "Stocktake" apply to any user agent that contains that name.
        let token = if agent.to_ascii_lowercase().contains("stocktake") {
            "Stocktake"
        } else {
            agent.split(['/', ' ']).next().unwrap_or(agent)
        };
        let body = match response.body.head(PARSED_BYTES) {
            Ok(body) if (200..300).contains(&response.status) => body,
            _ => Bytes::new(),
        };
        let text = String::from_utf8_lossy(&body).to_ascii_lowercase();
        let names = |agent: &str| text.contains(&agent.to_ascii_lowercase());
        let mut for_google = Vec::new();
        if names("Googlebot") || names(token) {
            for_google.push(Arc::new(Robots::parse(&body, "Googlebot")));
        }
        // Without a group of its own, the crawler for pictures obeys that of Googlebot.
        if names("Googlebot-Image") {
            for_google.push(Arc::new(Robots::parse(&body, "Googlebot-Image")));
        }
        Self { robots: Ok(Arc::new(Robots::parse(&body, token))), for_google, read_at: now }
    }

    /// The permission for a host whose robots.txt could not be fetched, even with retries.
    pub(crate) fn after_failure(miss: &Miss, now: Timestamp) -> Self {
        let robots = match (miss.failure.kind, miss.status) {
            // Too many redirects, or a block of the file alone, count as no file.
            (FailureKind::TooLarge | FailureKind::Http4xx, _) => Ok(Arc::default()),
            _ if miss.is_outage() => Err(gate::unavailable()),
            (FailureKind::BlockedBot | FailureKind::Maintenance, _)
            | (
                FailureKind::Dns
                | FailureKind::Tls
                | FailureKind::Network
                | FailureKind::RateLimit
                | FailureKind::ForbiddenAddress,
                None,
            ) => Err(miss.failure.clone()),
            _ => {
                let detail = format!(
                    "robots.txt could not be read, and until it can, nothing may be fetched: {}",
                    miss.failure.detail
                );
                let advice = if miss.failure.is_throttling() {
                    &miss.failure.advice
                } else {
                    "Try again later; if it lasts, make /robots.txt answer with 200 or 404."
                };
                let failure = Failure::new(FailureKind::Robots, detail).advising(advice);
                Err(Failure { retryable: true, ..failure })
            }
        };
        Self { robots, for_google: Vec::new(), read_at: now }
    }

    /// Whether it may still be relied on.
    pub(crate) fn is_fresh(&self, now: Timestamp) -> bool {
        clock::between(self.read_at, now) < CACHE_LIFE
    }

    /// The host's `Crawl-delay`.
    pub(crate) fn delay(&self) -> Option<Duration> {
        self.robots.as_ref().ok()?.crawl_delay()
    }

    /// Whether an address may be fetched.
    pub fn allows(&self, url: &Url) -> Result<bool, Failure> {
        self.robots.as_ref().map(|robots| robots.allows(url)).map_err(Clone::clone)
    }

    /// Whether Google may fetch a picture, as far as is known.
    pub fn admits_google(&self, url: &Url) -> bool {
        match &self.for_google[..] {
            [] => self.allows(url) != Ok(false),
            all => all.iter().all(|robots| robots.allows(url)),
        }
    }

    /// The failure of an address that robots.txt forbids.
    pub fn forbidden(url: &Url) -> Failure {
        Failure::new(
            FailureKind::Robots,
            format!("The shop's robots.txt forbids fetching {}.", url.path()),
        )
    }
}
