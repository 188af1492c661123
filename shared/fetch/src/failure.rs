//! The one vocabulary of failures that logs, reports and the API share.

use std::fmt;

use serde::{Deserialize, Serialize};
use stocktake_catalog::Advice;
use utoipa::ToSchema;

/// Why a request gave nothing usable.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum FailureKind {
    /// The host name does not resolve.
    Dns,
    /// The secure connection could not be set up.
    Tls,
    /// No whole answer came in time.
    Timeout,
    /// The connection was refused or broke.
    Network,
    /// The host asked us to slow down.
    RateLimit,
    /// A bot check or block page came instead of the page.
    BlockedBot,
    /// robots.txt forbids it, or could not be read.
    Robots,
    /// The page is drawn by script, and no browser is at hand.
    JsRequired,
    /// The host refused the request.
    #[serde(rename = "http-4xx")]
    Http4xx,
    /// The host failed.
    #[serde(rename = "http-5xx")]
    Http5xx,
    /// The answer passes a limit.
    TooLarge,
    /// The answer could not be understood.
    Parse,
    /// The address is private and the operator did not name it.
    ForbiddenAddress,
    /// A question about the visitor's age came instead of the page.
    AgeGate,
    /// The shop or the page is locked with a password.
    Password,
    /// The page is only for customers who have signed in.
    Login,
    /// A choice of country or language came instead of the page.
    MarketChooser,
    /// The shop is closed for now.
    Maintenance,
}

impl FailureKind {
    /// The name in logs and reports.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Dns => "dns",
            Self::Tls => "tls",
            Self::Timeout => "timeout",
            Self::Network => "network",
            Self::RateLimit => "rate-limit",
            Self::BlockedBot => "blocked-bot",
            Self::Robots => "robots",
            Self::JsRequired => "js-required",
            Self::Http4xx => "http-4xx",
            Self::Http5xx => "http-5xx",
            Self::TooLarge => "too-large",
            Self::Parse => "parse",
            Self::ForbiddenAddress => "forbidden-address",
            Self::AgeGate => "age-gate",
            Self::Password => "password",
            Self::Login => "login",
            Self::MarketChooser => "market-chooser",
            Self::Maintenance => "maintenance",
        }
    }

    /// Whether the shop showed a page of its own in place of the one that was asked for.
    pub fn is_gate(self) -> bool {
        matches!(
            self,
            Self::AgeGate | Self::Password | Self::Login | Self::MarketChooser | Self::Maintenance
        )
    }

    fn passes_by_itself(self) -> bool {
        matches!(
            self,
            Self::Timeout | Self::Network | Self::RateLimit | Self::Http5xx | Self::Maintenance
        )
    }

    fn advice(self) -> &'static str {
        match self {
            Self::Dns => "Check the spelling of the shop's address.",
            Self::Tls => "Have the shop's certificate renewed or corrected.",
            Self::Timeout => "Try again later, or lower the rate and concurrency.",
            Self::Network => "Check the address and that the shop is running, then try again.",
            Self::RateLimit => "Lower the rate, or raise the shop's limit for our User-Agent.",
            Self::BlockedBot => {
                "In the shop's firewall or CDN, add a rule that lets requests through when their User-Agent contains \"Stocktake\"."
            }
            Self::Robots => {
                "Make robots.txt readable and let \"User-agent: Stocktake\" fetch the product pages, or give a feed address."
            }
            Self::JsRequired => "Install Chromium, or name a browser in the settings.",
            Self::Http4xx => "Check that the address is right and opens without signing in.",
            Self::Http5xx => "Try again later; if it lasts, look at the shop's error log.",
            Self::TooLarge => "Make the page or file smaller, or give a feed address instead.",
            Self::Parse => "Open the address and check that it holds what it should.",
            Self::ForbiddenAddress => {
                "Use a public address, or have the operator name this host and port with --allow-host."
            }
            Self::AgeGate => {
                "Ask for the age in an overlay on the page itself, or give the cookie that the gate sets in a recipe."
            }
            Self::Password => {
                "Remove the password when the shop opens. Until then, give a feed address, or the cookie or header that unlocks it in a recipe."
            }
            Self::Login => {
                "Show products to visitors who have not signed in, as the channels require, or give a feed address."
            }
            Self::MarketChooser => {
                "Crawl the address of one country or language, or give the cookie that the choice sets in a recipe."
            }
            Self::Maintenance => "Crawl again when the shop has reopened.",
        }
    }
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A failure, with what happened and what to do about it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema, thiserror::Error)]
#[error("{detail}")]
pub struct Failure {
    /// Its kind.
    pub kind: FailureKind,
    /// Whether trying again can help without anyone changing anything.
    pub retryable: bool,
    /// A sentence that says what happened. It never holds a secret.
    pub detail: String,
    /// A sentence that says what to do.
    pub advice: String,
    /// The same advice as a type, if a setting mends the failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remedy: Option<Advice>,
}

impl Failure {
    /// A failure with its kind's usual advice.
    pub fn new(kind: FailureKind, detail: impl Into<String>) -> Self {
        Self {
            kind,
            retryable: kind.passes_by_itself(),
            detail: detail.into(),
            advice: kind.advice().to_owned(),
            remedy: None,
        }
    }

    /// The same failure with advice that fits the case better.
    #[must_use]
    pub fn advising(self, advice: impl Into<String>) -> Self {
        Self { advice: advice.into(), remedy: None, ..self }
    }

    /// Whether the host gave no answer at all.
    pub fn is_out_of_reach(&self) -> bool {
        use FailureKind::{Dns, ForbiddenAddress, Network, Timeout, Tls};
        matches!(self.kind, Dns | Tls | Network | Timeout | ForbiddenAddress)
    }

    /// Whether the host's limit on requests is the cause, be it of a robots.txt that is unread.
    pub fn is_throttling(&self) -> bool {
        self.kind == FailureKind::RateLimit || self.advice == FailureKind::RateLimit.advice()
    }

    /// The same failure, which a setting mends.
    #[must_use]
    pub fn mended_by(self, advice: Advice) -> Self {
        Self { advice: advice.to_string(), remedy: Some(advice), ..self }
    }
}
