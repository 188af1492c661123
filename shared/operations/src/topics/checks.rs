//! The operator's check of the whole installation.

use serde::{Deserialize, Serialize};
use stocktake_records::check::{self, Check, Finding, Started, State};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Done,
    target::Part,
    web::download::{Download, File},
};

/// A check of every function of the installation.
#[derive(Serialize, ToSchema)]
#[schema(as = Check)]
pub struct CheckView {
    /// Its id; null if the check could not be stored, and the findings say why.
    id: Option<String>,
    /// Whether no finding is `waiting` any more.
    done: bool,
    /// The address that feed addresses start with.
    public_url: String,
    /// What is known so far.
    findings: Vec<Finding>,
}

impl CheckView {
    fn new(call: &Call, id: Option<String>, findings: Vec<Finding>) -> Self {
        let done = findings.iter().all(|finding| finding.state != State::Waiting);
        Self { id, done, public_url: call.address(""), findings }
    }
}

async fn find(call: &Call, id: &Part<()>) -> Result<Check> {
    check::load(call.ports(), &id.name).await?.ok_or_else(|| Problem::no_such("check"))
}

/// Start a check. Every function tries its queue, its grants and its tools. No shop is fetched.
#[derive(Deserialize, ToSchema)]
pub struct StartCheck {}

impl Operation for StartCheck {
    const ROUTE: Route = Route::post("/v1/checks", Access::OPERATE).accepted().unaudited();
    type Target = ();
    type Reply = CheckView;

    async fn run(self, call: &Call, (): &()) -> Result<CheckView> {
        Ok(match check::start(call.ports()).await? {
            Started::Running(check) => {
                let findings = check.findings(call.ports()).await?;
                CheckView::new(call, Some(check.id), findings)
            }
            Started::Failed(findings) => CheckView::new(call, None, findings),
        })
    }
}

/// Get a check. It is kept for an hour.
#[derive(Deserialize, ToSchema)]
pub struct GetCheck {}

impl Operation for GetCheck {
    const ROUTE: Route = Route::get("/v1/checks/{check}", Access::OPERATE);
    type Target = Part<()>;
    type Reply = CheckView;

    async fn run(self, call: &Call, id: &Part<()>) -> Result<CheckView> {
        let check = find(call, id).await?;
        let findings = check.findings(call.ports()).await?;
        Ok(CheckView::new(call, Some(check.id), findings))
    }
}

/// Download a check's sample feed. The publish stage writes it, and it is served as feeds are.
#[derive(Deserialize, ToSchema)]
pub struct DownloadCheckFeed {}

impl Operation for DownloadCheckFeed {
    const ROUTE: Route = Route::get("/v1/checks/{check}/feed", Access::OPERATE);
    type Target = Part<()>;
    type Reply = Download;

    async fn run(self, call: &Call, id: &Part<()>) -> Result<Download> {
        let blob = find(call, id).await?.sample_feed_key();
        let file = File::stored(call, blob, "feed.csv", "text/csv; charset=utf-8").await?;
        file.ok_or_else(|| Problem::no_such("file"))?.serve(call).await
    }
}

/// Delete a check, with all that it stored.
#[derive(Deserialize, ToSchema)]
pub struct DeleteCheck {}

impl Operation for DeleteCheck {
    const ROUTE: Route = Route::delete("/v1/checks/{check}", Access::OPERATE).unaudited();
    type Target = Part<()>;
    type Reply = Done;

    async fn run(self, call: &Call, id: &Part<()>) -> Result<Done> {
        find(call, id).await?.remove(call.ports()).await?;
        Ok(Done)
    }
}
