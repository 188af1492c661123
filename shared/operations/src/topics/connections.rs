//! A shop's credentials for its platform. They go in, and never come out.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use stocktake_platforms::Credentials;
use stocktake_ports::vault::Sealed;
use stocktake_records::{
    connection_trial::{ConnectionTrial, TrialOutcome, TrialResult, TrialResults},
    harvest::SourceKind,
    lifecycle,
    report::Report,
    shop::Shop,
    signature::Signature,
};
use tokio::time::Instant;
use url::Url;
use utoipa::ToSchema;

use super::{shops, signatures::SignatureStatus};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::attempt,
    reply::Done,
};

/// How long a reply waits for a trial. With a token exchange, it fits API Gateway's 30 seconds.
const TRIAL_WAIT: Duration = Duration::from_secs(10);
const POLL_GAP: Duration = Duration::from_millis(150);

/// What the last crawl made of a connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ConnectionStatus {
    /// There are no credentials.
    None,
    /// No crawl has tried them yet.
    Untried,
    /// The last crawl read the catalog with them.
    Working,
    /// The last crawl could not use them.
    Failing,
}

/// A shop's connection to its platform.
#[derive(Serialize, ToSchema)]
pub struct Connection {
    /// The platform's name; null if there are no credentials.
    pub platform: Option<&'static str>,
    /// What the last crawl made of the credentials.
    pub status: ConnectionStatus,
    /// Why it is failing.
    pub reason: Option<String>,
    /// What came of trying the credentials when they were entered. While it is pending, ask again.
    pub trial: Option<TrialResult>,
    /// The shop's Shopify signature; null if it has none.
    pub signature: Option<SignatureStatus>,
}

/// The key of `Shop::secrets` for a secret as the environment gave it. The credentials in use may
/// differ from those by a renewed token.
pub(super) fn from_environment(purpose: &str) -> String {
    format!("{purpose}-environment")
}

/// Stores or removes one of a shop's secrets.
pub(super) async fn set_secret(
    call: &Call,
    shop: &Shop,
    purpose: &str,
    sealed: Option<Sealed>,
) -> Result<()> {
    let set = |shop: &mut Shop| {
        // Once someone sets credentials explicitly, a run without the variables must not remove
        // them.
        shop.secrets.remove(&from_environment(purpose));
        match &sealed {
            Some(sealed) => shop.secrets.insert(purpose.to_owned(), sealed.clone()),
            None => shop.secrets.remove(purpose),
        };
    };
    shops::change(call, shop, set).await.map(drop)
}

pub(super) fn address_of(shop: &Shop) -> Result<&Url> {
    shop.start.url().ok_or_else(|| Problem::invalid("An uploaded file has no platform to connect."))
}

pub(super) async fn store(call: &Call, shop: &Shop, credentials: &Credentials) -> Result<()> {
    address_of(shop)?;
    let sealed = call.ports().vault.seal(&shop.id.0, credentials)?;
    set_secret(call, shop, Credentials::PURPOSE, Some(sealed)).await?;
    attempt::note_connected(call.ports(), &shop.id).await
}

/// Has the discover stage try what the shop has stored, and waits a while for the result.
pub(super) async fn try_now(call: &Call, shop: &Shop) -> Result<Connection> {
    let trial = ConnectionTrial::submit(call.ports(), &shop.id, None).await?;
    let is_done = |latest: &ConnectionTrial| latest.id != trial.id || latest.results.is_some();
    once(call, shop, TRIAL_WAIT, is_done).await
}

/// The connection as it is once the shop's trial `is_done`, or after `patience`.
pub(super) async fn once(
    call: &Call,
    shop: &Shop,
    patience: Duration,
    is_done: impl Fn(&ConnectionTrial) -> bool + Send,
) -> Result<Connection> {
    let ports = call.ports();
    let until = Instant::now() + patience;
    while Instant::now() < until
        && ConnectionTrial::latest(ports, &shop.id).await?.is_some_and(|trial| !is_done(&trial))
    {
        tokio::time::sleep(POLL_GAP).await;
    }
    let shop = ports.shop(&shop.id).await?.ok_or_else(|| Problem::no_such("shop"))?;
    GetConnection {}.run(call, &shop).await
}

/// Get the status of a shop's connection to its platform.
#[derive(Deserialize, ToSchema)]
pub struct GetConnection {}

impl Operation for GetConnection {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/connection", Access::READ);
    type Target = Shop;
    type Reply = Connection;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Connection> {
        let ports = call.ports();
        let trial = ConnectionTrial::latest(ports, &shop.id).await?;
        let is_handed_over = trial.as_ref().is_some_and(|trial| trial.handover.is_some());
        let results =
            trial.map_or_else(TrialResults::default, |it| it.results.unwrap_or_else(pending));
        let signature =
            Signature::of(ports, shop).ok().flatten().map(|signature| SignatureStatus {
                expires_at: signature.expires_at(),
                expired: signature.has_expired(ports.clock.now()),
                trial: results.signature,
            });
        let mut trial = results.credentials;
        let platform = match shop.secrets.get(Credentials::PURPOSE) {
            _ if is_handed_over => Some("magento"),
            Some(sealed) => {
                Some(ports.vault.open::<Credentials>(&shop.id.0, sealed)?.platform().name)
            }
            None => None,
        };
        let (status, reason) = if platform.is_some() {
            last_crawls_status(call, shop).await?
        } else {
            // Without credentials, only a hand-over that failed has a result.
            trial.take_if(|result| result.outcome == TrialOutcome::Pending);
            (ConnectionStatus::None, None)
        };
        Ok(Connection { platform, status, reason, trial, signature })
    }
}

fn pending() -> TrialResults {
    let result = TrialResult::new(TrialOutcome::Pending, "The shop has not answered yet.");
    TrialResults { credentials: Some(result.clone()), signature: Some(result) }
}

async fn last_crawls_status(
    call: &Call,
    shop: &Shop,
) -> Result<(ConnectionStatus, Option<String>)> {
    let ports = call.ports();
    let since = attempt::connected_at(ports, &shop.id).await?;
    let crawls = lifecycle::history(ports, &shop.id, None, 3).await?;
    let tried = crawls
        .iter()
        .find(|crawl| !crawl.is_running() && !crawl.cancelled && Some(crawl.started_at) >= since);
    let report = match tried {
        Some(crawl) => Report::of_crawl(ports, crawl).await?,
        None => None,
    };
    Ok(report.map_or((ConnectionStatus::Untried, None), status_in))
}

fn status_in(report: Report) -> (ConnectionStatus, Option<String>) {
    let refusal = report.passed_over.into_iter().find(|it| it.source == SourceKind::AdminApi);
    match (report.source, refusal) {
        (Some(SourceKind::AdminApi), _) | (Some(SourceKind::Api), None) => {
            (ConnectionStatus::Working, None)
        }
        (_, Some(refusal)) => (ConnectionStatus::Failing, Some(refusal.reason)),
        (_, None) => (ConnectionStatus::Untried, None),
    }
}

/// Connect a platform. The credentials are stored encrypted and tried. They stay stored whatever
/// the trial finds, and the next crawl uses them.
#[derive(Deserialize, ToSchema)]
pub struct Connect(pub Credentials);

impl Operation for Connect {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/connection", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Connection;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Connection> {
        self.0.check().map_err(Problem::invalid)?;
        store(call, shop, &self.0).await?;
        try_now(call, shop).await
    }

    fn detail(&self) -> String {
        format!("to {}", self.0.platform().title)
    }
}

/// Try a shop's credentials and signature again.
#[derive(Deserialize, ToSchema)]
pub struct TryConnection {}

impl Operation for TryConnection {
    const ROUTE: Route =
        Route::post("/v1/shops/{shop}/connection/trial", Access::CONFIGURE).unaudited();
    type Target = Shop;
    type Reply = Connection;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Connection> {
        let purposes = [Credentials::PURPOSE, Signature::PURPOSE];
        if !purposes.iter().any(|purpose| shop.secrets.contains_key(*purpose)) {
            return Err(Problem::conflict("The shop has no credentials and no signature to try."));
        }
        try_now(call, shop).await
    }
}

/// Disconnect a platform. Its credentials are deleted.
#[derive(Deserialize, ToSchema)]
pub struct Disconnect {}

impl Operation for Disconnect {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/connection", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        ConnectionTrial::forget(call.ports(), &shop.id).await?;
        set_secret(call, shop, Credentials::PURPOSE, None).await.map(|()| Done)
    }
}
