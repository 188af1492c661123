//! The merchant's feed as a source. It is one answer, so discover reads it whole where it finds
//! it: to probe a feed and then harvest it would download it twice.

mod address;
mod file;
mod store;
mod storefront;

use std::time::Duration;

use http::header;
use stocktake_feeds::read::{MAX_FILE_BYTES, SNIFF_BYTES, is_product_feed, sheet_export_url};
use stocktake_fetch::{Failure, FailureKind, HttpRequest};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    job::CrawlJob,
    retry::{Miss, Setback},
    state::CrawlState,
    visitor::{Arrival, Visitor},
};
use stocktake_ports::Result;
use stocktake_records::{
    feed_login::FeedLogin,
    harvest::{Plan, SourceKind},
};
use url::Url;

pub(crate) use self::store::failure;
pub use self::{address::Likeness, file::FeedFile, store::Feed};
pub use crate::compat::{read, read_upload};

const DOWNLOAD_TIME: Duration = Duration::from_mins(3);

/// Fetches an address that the user gave as a feed's, with its login and whatever robots.txt says.
pub async fn download(visitor: &mut Visitor<'_>, url: &Url) -> Result<Arrival, Setback> {
    let job = visitor.job();
    let export = sheet_export_url(url);
    let mut request = HttpRequest {
        timeout: DOWNLOAD_TIME,
        max_bytes: MAX_FILE_BYTES,
        spool: true,
        ..HttpRequest::get(export.clone().unwrap_or_else(|| url.clone()))
    };
    let login =
        FeedLogin::of(job.ports(), &job.shop)?.and_then(|login| login.header_for(&request.url));
    let has_login = login.is_some();
    request.headers.extend(login.map(|login| (header::AUTHORIZATION, login)));
    let arrival = visitor.get_unbound(request).await?;
    let response = &arrival.response;
    let is_page = response.header("content-type").is_some_and(|kind| kind.starts_with("text/html"));
    let refuse = |detail: &str, advice: &str| {
        let failure = Failure::new(FailureKind::Http4xx, detail).advising(advice);
        Err(Miss { status: Some(response.status), ..failure.into() }.into())
    };
    match response.status {
        _ if export.is_some() && is_page => refuse(
            "Google did not hand over the sheet.",
            "Publish the sheet to the web, or share it with anyone who has the link.",
        ),
        401 if has_login => refuse(
            "The feed's user or password was refused (status 401).",
            "Check both, and that the address is the final one: a login does not follow a redirect to another host.",
        ),
        401 => refuse(
            "The feed asks for a user and password (status 401).",
            "Write the address like https://user:password@shop.example/feed.csv.",
        ),
        400.. => Err(Miss::of(response).into()),
        _ => Ok(arrival),
    }
}

/// Whether an answer is meant as a product feed, by its first bytes or else its type.
pub fn is_feed(job: &CrawlJob, arrival: &Arrival) -> bool {
    let response = &arrival.response;
    let kind = response.header("content-type").unwrap_or_default();
    let is_table =
        ["text/csv", "text/tab-separated-values"].iter().any(|table| kind.starts_with(table));
    let head = response.body.head(SNIFF_BYTES).unwrap_or_default();
    response.status < 400 && (is_table || is_product_feed(&head, &job.shop.settings.import))
}

fn charset_of(content_type: &str) -> Option<&str> {
    let mut parameters = content_type.split(';').filter_map(|part| part.split_once('='));
    let (_, label) = parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))?;
    Some(label.trim_matches(['"', ' ']))
}

/// Notes that the crawl's feed, at `url` or else uploaded, gave nothing.
pub fn note_failure(
    job: &CrawlJob,
    state: &mut CrawlState,
    url: Option<&Url>,
    miss: &Miss,
) -> Result<()> {
    state.set_plan(Plan { source: SourceKind::Feed, ..Plan::default() }, None)?;
    let name = url.map_or_else(|| job.shop.start.public_name(), recorded);
    let outcome = Outcome::Failed(miss.failure.clone());
    let record = PageRecord::new(name, Purpose::Feed, job.ports().clock.now(), outcome);
    state.record(&PageRecord { status: miss.status, ..record })
}

/// A feed's address as reports show it. Its query often holds an access key.
fn recorded(url: &Url) -> String {
    url[..url::Position::AfterPath].to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_charset_is_found_in_any_case_and_among_other_parameters() {
        for content_type in [
            "text/csv;charset=windows-1250",
            "text/csv; Charset=\"windows-1250\"",
            "text/csv; charset=windows-1250; header=present",
        ] {
            assert_eq!(charset_of(content_type), Some("windows-1250"), "{content_type}");
        }
        assert_eq!(charset_of("text/csv; header=present"), None);
    }
}
