//! Calls to the API of a deployed stack, or of `stocktake serve`.

use std::{
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use reqwest::{Method, Response, StatusCode, header::HeaderValue};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use stocktake_records::ids;
use url::Url;

use crate::{exit::Trouble, terminal};

const KEY_VARIABLE: &str = "STOCKTAKE_KEY";
const TRIES: u32 = 4;

/// Why a call came to nothing.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ApiError {
    #[error("Put an API key in the environment variable {KEY_VARIABLE}.")]
    NoKey,
    #[error("Cannot reach the API: {0}. Check --api.")]
    Unreachable(String),
    #[error("The API answered {status}: {detail}")]
    Refused { status: StatusCode, detail: String },
    #[error("The answer is not one of Stocktake's API. Check --api.")]
    Foreign,
}

impl From<reqwest::Error> for ApiError {
    fn from(error: reqwest::Error) -> Self {
        Self::Unreachable(root_cause(error))
    }
}

/// Without the address, which may be a signed one of the blob store.
fn root_cause(error: reqwest::Error) -> String {
    let error = error.without_url();
    let chain = std::iter::successors(Some(&error as &dyn std::error::Error), |it| it.source());
    chain.last().map(ToString::to_string).unwrap_or_default()
}

impl From<ApiError> for Trouble {
    fn from(error: ApiError) -> Self {
        match error {
            ApiError::NoKey => Self::usage(error.to_string()),
            _ => Self::failed(terminal::harmless(&error.to_string())),
        }
    }
}

/// An API and a key for it.
pub(crate) struct Api {
    client: reqwest::Client,
    base: Url,
    authorization: HeaderValue,
}

impl Api {
    /// The key comes from the environment only, since other users can read a command line.
    pub(crate) fn new(base: Url) -> Result<Self, ApiError> {
        let key = std::env::var(KEY_VARIABLE).ok().filter(|key| !key.trim().is_empty());
        let header = key.and_then(|key| format!("Bearer {}", key.trim()).parse().ok());
        let mut authorization: HeaderValue = header.ok_or(ApiError::NoKey)?;
        authorization.set_sensitive(true);
        Ok(Self { client: client_for(&base)?, base, authorization })
    }

    /// Asks for the health check under another address, and says why it failed. No key is sent,
    /// since the address may be a stranger's.
    pub(crate) async fn is_up(base: &Url) -> Result<(), String> {
        let ask = async {
            let reply = client_for(base)?.get(url_under(base, &["health"])).send().await?;
            reply.error_for_status()?.json::<Value>().await
        };
        match ask.await {
            Ok(health) if health["version"].is_string() => Ok(()),
            Ok(_) => Err("something else answers there".to_owned()),
            Err(error) => Err(root_cause(error)),
        }
    }

    /// The address of the path with these segments under `/v1`.
    pub(crate) fn url(&self, path: &[&str]) -> Url {
        url_under(&self.base, path)
    }

    /// Makes a call and reads its JSON reply.
    pub(crate) async fn json<T: DeserializeOwned>(
        &self,
        method: Method,
        url: Url,
        body: Option<Value>,
    ) -> Result<T, ApiError> {
        let reply = self.call(method, url, body).await?.bytes().await?;
        serde_json::from_slice(&reply).map_err(|_| ApiError::Foreign)
    }

    /// Makes a call, again if it was throttled or met a passing fault. A redirect to the blob
    /// store is followed without the key.
    pub(crate) async fn call(
        &self,
        method: Method,
        url: Url,
        body: Option<Value>,
    ) -> Result<Response, ApiError> {
        let idempotency_key = ids::token(16);
        let mut tried = 0;
        let response = loop {
            let mut request = self.client.request(method.clone(), url.clone());
            if let Some(body) = &body {
                request = request.json(body).header("idempotency-key", &idempotency_key);
            }
            let outcome = request.header("authorization", &self.authorization).send().await;
            let may_pass = outcome.as_ref().map_or(true, |response| {
                response.status().is_server_error()
                    || response.status() == StatusCode::TOO_MANY_REQUESTS
            });
            tried += 1;
            if !may_pass || tried == TRIES {
                break outcome?;
            }
            tokio::time::sleep(Duration::from_millis(200) * 2u32.pow(tried)).await;
        };
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        let problem = response.json::<Problem>().await.map(|problem| problem.detail);
        let detail = problem.unwrap_or_else(|_| "It gave no reason; check --api.".to_owned());
        Err(ApiError::Refused { status, detail })
    }
}

fn client_for(base: &Url) -> reqwest::Result<reqwest::Client> {
    let mut client = reqwest::Client::builder()
        .user_agent(stocktake_fetch::USER_AGENT)
        .connect_timeout(Duration::from_secs(10))
        .read_timeout(Duration::from_mins(1));
    // Names under `localhost` mean this machine, which not every resolver knows.
    if let Some(name) = base.domain().filter(|name| name.ends_with(".localhost")) {
        client = client.resolve(name, SocketAddr::from((Ipv4Addr::LOCALHOST, 0))).no_proxy();
    }
    client.build()
}

fn url_under(base: &Url, path: &[&str]) -> Url {
    let mut url = base.clone();
    if let Ok(mut segments) = url.path_segments_mut() {
        segments.pop_if_empty().push("v1").extend(path);
    }
    url
}

#[derive(Deserialize)]
struct Problem {
    /// API Gateway's own refusals have a `message`.
    #[serde(alias = "message")]
    detail: String,
}
