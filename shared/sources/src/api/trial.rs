//! Tries a shop's credentials as a crawl would, as far as the first products.

use std::sync::Arc;

use bytes::Bytes;
use http::HeaderMap;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_pipeline::{
    host::host_of,
    job::CrawlJob,
    retry::Setback,
    visitor::{Arrival, Visitor},
};
use stocktake_platforms::{Platform, StartPage, Survey};
use stocktake_records::connection_trial::{TrialOutcome, TrialResult};
use url::Url;

use super::{
    keyring::Keyring,
    probe::{LastAnswer, Probe},
};

/// Gives `None` if the shop has no credentials. `gave` is the address that the user gave, and
/// `start` is what came of asking for it. The error is never a miss.
pub async fn try_credentials(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    gave: &Url,
    start: Result<&Arrival, &Failure>,
) -> Result<Option<TrialResult>, Setback> {
    let keyring = match Keyring::open(job) {
        Ok(None) => return Ok(None),
        Ok(Some(keyring)) => keyring,
        Err(_) => {
            let detail = "The credentials were stored under another key. Connect the shop again.";
            return Ok(Some(TrialResult::new(TrialOutcome::Refused, detail)));
        }
    };
    let credentials = keyring.credentials().await;
    let platform = credentials.platform();
    let (url, headers, body) = match start {
        Ok(Arrival { url, response }) => {
            (url, response.headers.clone(), response.body.head(usize::MAX).unwrap_or_default())
        }
        Err(_) => (gave, HeaderMap::new(), Bytes::new()),
    };
    let page = StartPage { url, headers: &headers, body: &body };
    let mut survey = match Survey::signed(&credentials, gave, &page) {
        Ok(survey) => survey,
        Err(why) => return Ok(Some(TrialResult::new(TrialOutcome::WrongAddress, why))),
    };
    if let Err(failure) = start
        && failure.is_out_of_reach()
        && host_of(survey.session().api()) == host_of(gave)
    {
        return Ok(Some(judge(platform, failure, LastAnswer::default())));
    }
    let mut probe = Probe::new(visitor, Some(&keyring), false);
    Ok(Some(match probe.sample(&mut survey).await {
        Ok(()) => {
            let accepted = format!("{} accepted the credentials.", platform.title);
            let detail = match survey.finish() {
                Ok(_) => accepted,
                Err(why) => format!("{accepted} Yet its API gives no offer. {why}"),
            };
            TrialResult::new(TrialOutcome::Accepted, detail)
        }
        Err(Setback::Missed(miss)) => judge(platform, &miss.failure, probe.last_answer),
        Err(other) => return Err(other),
    }))
}

/// Names the cause of a failure, given the API's `last` answer.
fn judge(platform: &Platform, failure: &Failure, last: LastAnswer) -> TrialResult {
    let Failure { kind, detail, advice, .. } = failure;
    let title = platform.title;
    let is_about_them = matches!(kind, FailureKind::Http4xx | FailureKind::Parse);
    let (outcome, detail) = match last.status {
        Some(_) if is_about_them && last.lacks_scope => (
            TrialOutcome::MissingScope,
            format!(
                "{title} does not let these credentials read products. {}",
                platform.instructions
            ),
        ),
        Some(404 | 405 | 410) if is_about_them => (
            TrialOutcome::WrongAddress,
            format!(
                "There is no {title} API at this address. {detail} Check the platform, the name of the store and api_url."
            ),
        ),
        Some(400..) if is_about_them => (TrialOutcome::Refused, format!("{detail} {advice}")),
        Some(_) if is_about_them => (
            TrialOutcome::WrongAddress,
            format!("The address does not lead to this shop's {title} API. {detail} {advice}"),
        ),
        _ => (
            TrialOutcome::Unreachable,
            format!(
                "The credentials could not be tried, and are kept for the next crawl. {detail} {advice}"
            ),
        ),
    };
    TrialResult::new(outcome, detail)
}
