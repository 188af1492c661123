//! Why a request gave nothing, and whether it is made again.

use std::time::Duration;

use bytes::Bytes;
use jiff::Timestamp;
use stocktake_fetch::{Failure, FailureKind, HttpResponse};
use stocktake_ports::Error;

/// The pauses before the second and the third attempt.
const PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(2)];
/// The most of a failed page that is looked at and kept.
const SAMPLE_BYTES: usize = 256 << 10;

/// A request that failed.
#[derive(Debug, Clone)]
pub struct Miss {
    /// What went wrong.
    pub failure: Failure,
    /// The status, if an answer came.
    pub status: Option<u16>,
    /// The start of the answer.
    pub body: Bytes,
    /// For a refusal, how many of them one request may meet before it counts as failed. A
    /// refusal uses up no retry, but one page must not pause its host for ever.
    pub refusals_allowed: Option<u32>,
}

impl Miss {
    /// Classifies a response that has an error status or is a bot check.
    pub fn of(response: &HttpResponse) -> Self {
        let status = response.status;
        let body = response.body.head(SAMPLE_BYTES).unwrap_or_default();
        let names_wait = response.headers.contains_key(http::header::RETRY_AFTER);
        let is_refusal = matches!(status, 429 | 430 | 503);
        let is_block = !(is_refusal && names_wait)
            && (status < 400
                || stocktake_extract::is_bot_check(status, Some(&response.headers), &body));
        let mut failure = match status {
            _ if is_block => Failure::new(
                FailureKind::BlockedBot,
                "The shop answered with a bot check instead of the page.",
            ),
            429 | 430 => Failure::new(
                FailureKind::RateLimit,
                format!("The shop asked us to slow down (status {status})."),
            ),
            503 if stocktake_extract::says_maintenance(&body) => Failure::new(
                FailureKind::Maintenance,
                "The shop says that it is closed for maintenance (status 503).",
            ),
            500.. => Failure::new(
                FailureKind::Http5xx,
                format!("The shop answered with a server error (status {status})."),
            ),
            404 | 410 => Failure::new(
                FailureKind::Http4xx,
                format!("The shop has nothing at this address (status {status})."),
            ),
            _ => Failure::new(
                FailureKind::Http4xx,
                format!("The shop refused the request (status {status})."),
            ),
        };
        failure.retryable |= matches!(status, 408 | 425) && !is_block;
        let allowed = if names_wait {
            12
        } else if status == 503 {
            // The fifth comes after half a minute, which outlasts a restart of the shop.
            5
        } else {
            8
        };
        let refusals_allowed = if is_refusal && !is_block { Some(allowed) } else { None };
        Self { failure, status: Some(status), body, refusals_allowed }
    }

    /// Whether the host answered 503, with which it says that it is unavailable for now.
    pub fn is_outage(&self) -> bool {
        self.status == Some(503) && self.failure.kind == FailureKind::Http5xx
    }

    /// Whether it says that the host, and not just the page, may be in trouble.
    pub(crate) fn strains_host(&self) -> bool {
        use FailureKind::{Dns, Http5xx, Network, Timeout};
        matches!(self.failure.kind, Dns | Network | Timeout | Http5xx)
    }

    /// The pause before the next attempt, if there is to be one after `attempts` failed ones.
    pub fn pause(&self, attempts: u32) -> Option<Duration> {
        if !self.failure.retryable || attempts == 0 {
            return None;
        }
        PAUSES.get(attempts as usize - 1).copied()
    }
}

impl From<Failure> for Miss {
    fn from(failure: Failure) -> Self {
        Self { failure, status: None, body: Bytes::new(), refusals_allowed: None }
    }
}

/// Why there is no answer to read.
#[derive(Debug)]
pub enum Setback {
    /// The request failed or was refused.
    Missed(Box<Miss>),
    /// The request was not made, and cannot be before this time: the host is paused, another
    /// crawl holds its lease, or the attempt's time is up.
    Later(Timestamp),
    /// A fault of ours.
    Fault(Error),
}

impl From<Miss> for Setback {
    fn from(miss: Miss) -> Self {
        Self::Missed(Box::new(miss))
    }
}

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        Miss::from(failure).into()
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

impl From<tokio::task::JoinError> for Setback {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::Fault(error.into())
    }
}
