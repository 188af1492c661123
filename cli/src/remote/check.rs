//! `stocktake remote check`: has every function try what it needs, and says what is wrong.

use std::time::Duration;

use reqwest::{Method, StatusCode};
use serde::Deserialize;
use stocktake_catalog::text::counted;
use stocktake_records::check::{Finding, SAMPLE_FEED, State};
use tokio::time::{Instant, sleep};
use url::Url;

use super::client::{Api, ApiError};
use crate::{
    exit::{Exit, Trouble},
    terminal,
};

const POLL: Duration = Duration::from_secs(1);

/// The API's view of a check.
#[derive(Deserialize)]
struct Check {
    id: Option<String>,
    done: bool,
    public_url: Url,
    findings: Vec<Finding>,
}

/// Runs a check, and gives the functions `wait` to answer.
pub(super) async fn run(api: &Api, wait: Duration) -> Result<Exit, Trouble> {
    let check: Check = match api.json(Method::POST, api.url(&["checks"]), None).await {
        Ok(check) => check,
        Err(error @ ApiError::Refused { status, .. }) if status.is_server_error() => {
            return Ok(report(&[broken_api(&error)]));
        }
        Err(error) => return Err(error.into()),
    };
    let Some(id) = check.id.clone() else { return Ok(report(&check.findings)) };
    terminal::tell("Waiting for all functions to answer. The schedule does so once a minute.");
    let outcome = tokio::select! {
        findings = follow(api, check, &id, wait) => findings.map(|findings| report(&findings)),
        _ = tokio::signal::ctrl_c() => Ok(Exit::Interrupted),
    };
    let removed = api.call(Method::DELETE, api.url(&["checks", &id]), None).await;
    let exit = outcome?;
    removed.map_err(|error| {
        let cause = terminal::harmless(&error.to_string());
        Trouble::failed(format!("The check's own records could not be deleted. {cause}"))
    })?;
    Ok(exit)
}

async fn follow(
    api: &Api,
    mut check: Check,
    id: &str,
    wait: Duration,
) -> Result<Vec<Finding>, ApiError> {
    let began = Instant::now();
    while !check.done && began.elapsed() < wait {
        sleep(POLL).await;
        check = api.json(Method::GET, api.url(&["checks", id]), None).await?;
    }
    check.findings.push(address(&check.public_url).await);
    check.findings.push(download(api, id).await);
    Ok(check.findings)
}

fn broken_api(error: &ApiError) -> Finding {
    Finding::ok("api", "start").but(
        State::Failed,
        error.to_string(),
        "Read the api function's log, whose last lines name the cause. Its role may lack one of the \
         policies UseTable, UseVault and ReadBlobs, or a parameter may be wrong.",
    )
}

/// Whether the address that Google and the other channels are given leads to the API.
async fn address(public_url: &Url) -> Finding {
    let finding = Finding::ok("feeds", "address");
    match Api::is_up(public_url).await {
        Ok(()) => finding,
        Err(cause) => finding.but(
            State::Failed,
            format!("Feed addresses start with {public_url}, which does not work: {cause}."),
            "Make that address lead to the API, or correct PublicUrl (--public-url for a server).",
        ),
    }
}

async fn download(api: &Api, id: &str) -> Finding {
    let finding = Finding::ok("feeds", "download");
    let fetch = async {
        let reply = api.call(Method::GET, api.url(&["checks", id, "feed"]), None).await?;
        Ok(reply.bytes().await?)
    };
    match fetch.await {
        Ok(feed) if feed == SAMPLE_FEED => finding,
        Ok(_) => finding.but(
            State::Failed,
            "The sample feed arrived changed.",
            "Look for a proxy before the API that rewrites or caches replies.",
        ),
        Err(ApiError::Refused { status: StatusCode::NOT_FOUND, .. }) => finding.but(
            State::Skipped,
            "The publish stage wrote no sample feed.",
            "Mend the publish stage first.",
        ),
        Err(error) => finding.but(
            State::Failed,
            error.to_string(),
            "Feeds come from the bucket, by addresses that the api function signs. See that its \
             role has the policy ReadBlobs, and that no bucket policy refuses outside requests.",
        ),
    }
}

/// Prints a line for what works in each function, and a paragraph for all else.
fn report(findings: &[Finding]) -> Exit {
    let mut lines = Vec::new();
    for group in findings.chunk_by(|one, next| one.function == next.function) {
        let (working, others): (Vec<_>, Vec<_>) =
            group.iter().partition(|finding| finding.state == State::Ok);
        if let Some(first) = working.first() {
            let parts: Vec<_> = working.iter().map(|finding| finding.part.as_str()).collect();
            lines.push(format!("ok       {}: {}", first.function, parts.join(", ")));
        }
        for Finding { function, part, state, detail, advice } in others {
            let word = if *state == State::Skipped { "skipped" } else { "FAILED " };
            lines.push(format!("{word}  {function}: {part}"));
            lines.extend([detail, advice].map(|text| format!("         {text}")));
        }
    }
    let is_fault = |finding: &&Finding| matches!(finding.state, State::Failed | State::Waiting);
    let (verdict, exit) = match findings.iter().filter(is_fault).count() {
        0 => ("No fault was found.".to_owned(), Exit::Complete),
        faults => (format!("Found {}.", counted(faults as u64, "fault")), Exit::Failed),
    };
    lines.extend([String::new(), verdict]);
    terminal::print(&terminal::lines(lines));
    exit
}
