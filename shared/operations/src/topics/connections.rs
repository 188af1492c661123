//! A shop's credentials for its platform. They go in, and never come out.

use serde::{Deserialize, Serialize};
use stocktake_platforms::Credentials;
use stocktake_ports::vault::Sealed;
use stocktake_records::{harvest::SourceKind, lifecycle, report::Report, shop::Shop};
use utoipa::ToSchema;

use super::shops;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::attempt,
    reply::Done,
};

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

#[derive(Serialize, ToSchema)]
pub struct Connection {
    pub platform: Option<&'static str>,
    pub status: ConnectionStatus,
    /// Why it is failing.
    pub reason: Option<String>,
}

/// The key of `Shop::secrets` for credentials as the environment gave them. The ones in use may
/// differ from those by a renewed token.
pub(super) const FROM_ENVIRONMENT: &str = "platform-environment";

/// Stores or removes one of a shop's secrets.
pub(super) async fn set_secret(
    call: &Call,
    shop: &Shop,
    purpose: &str,
    sealed: Option<Sealed>,
) -> Result<()> {
    let set = |shop: &mut Shop| {
        // Credentials that someone sets are theirs, and no longer the environment's to take back.
        if purpose == Credentials::PURPOSE {
            shop.secrets.remove(FROM_ENVIRONMENT);
        }
        match &sealed {
            Some(sealed) => shop.secrets.insert(purpose.to_owned(), sealed.clone()),
            None => shop.secrets.remove(purpose),
        };
    };
    shops::change(call, shop, set).await.map(drop)
}

pub(super) async fn store(
    call: &Call,
    shop: &Shop,
    credentials: &Credentials,
) -> Result<Connection> {
    if shop.start.url().is_none() {
        return Err(Problem::invalid("An uploaded file has no platform to connect."));
    }
    let sealed = call.ports().vault.seal(&shop.id.0, credentials)?;
    set_secret(call, shop, Credentials::PURPOSE, Some(sealed)).await?;
    attempt::note_connected(call.ports(), &shop.id).await?;
    let platform = Some(credentials.platform().name);
    Ok(Connection { platform, status: ConnectionStatus::Untried, reason: None })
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
        let Some(sealed) = shop.secrets.get(Credentials::PURPOSE) else {
            return Ok(Connection { platform: None, status: ConnectionStatus::None, reason: None });
        };
        let platform = Some(ports.vault.open::<Credentials>(&shop.id.0, sealed)?.platform().name);
        let since = attempt::connected_at(ports, &shop.id).await?;
        let crawls = lifecycle::history(ports, &shop.id, None, 3).await?;
        let tried = crawls.iter().find(|crawl| {
            !crawl.is_running() && !crawl.cancelled && Some(crawl.started_at) >= since
        });
        let report = match tried {
            Some(crawl) => Report::of_crawl(ports, crawl).await?,
            None => None,
        };
        let (status, reason) = report.map_or((ConnectionStatus::Untried, None), status_in);
        Ok(Connection { platform, status, reason })
    }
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

/// Connect a platform. The credentials are stored encrypted, and the next crawl uses them.
#[derive(Deserialize, ToSchema)]
pub struct Connect(pub Credentials);

impl Operation for Connect {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/connection", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Connection;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Connection> {
        self.0.check().map_err(Problem::invalid)?;
        store(call, shop, &self.0).await
    }

    fn detail(&self) -> String {
        format!("to {}", self.0.platform().title)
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
        set_secret(call, shop, Credentials::PURPOSE, None).await.map(|()| Done)
    }
}
