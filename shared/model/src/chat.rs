//! Asks the model one question, within the budgets.

use std::{
    fmt,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use http::{HeaderMap, HeaderValue, Method, header};
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde_json::Value;
use stocktake_fetch::{
    Fetcher, Guard, HostPort, HttpNetwork, HttpRequest, HttpResponse, Network, Profile,
};
use stocktake_ports::Result;
use url::Url;

use crate::{
    Endpoint, Payer, context,
    dialect::{self, Dialect, Next},
    question::Question,
    refusal,
};

/// Local models are slow.
const TIMEOUT: Duration = Duration::from_secs(90);
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const BYTES_PER_TOKEN: u64 = 3;

/// A language model behind an OpenAI-compatible API.
pub struct Model {
    endpoint: Endpoint,
    url: Url,
    headers: HeaderMap,
    client: Arc<dyn Fetcher>,
    dialect: Mutex<Dialect>,
}

/// Why the model gave no answer. This never fails a crawl.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Silence {
    /// Its reply was not the JSON that was asked for. Another question may fare better.
    Broken,
    /// Its answer does not stand in the page.
    Invented,
    /// It cannot be asked now, for the reason given.
    Unavailable(String),
}

impl fmt::Display for Silence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Broken => f.write_str("the model's reply could not be understood"),
            Self::Invented => {
                f.write_str("the model named a price or title that is not in the page")
            }
            Self::Unavailable(reason) => f.write_str(reason),
        }
    }
}

impl Model {
    /// A client for the operator's endpoint, which may be private and is never reached through
    /// the shops' proxies. The error names the setting that is wrong.
    pub fn new(endpoint: Endpoint) -> Result<Self, String> {
        let url = endpoint.completions()?;
        let network = HttpNetwork::new(Guard::new(HostPort::of(&url)));
        let client = network.client(&Profile::default()).map_err(|failure| failure.detail)?;
        let json = HeaderValue::from_static("application/json");
        let mut headers =
            HeaderMap::from_iter([header::CONTENT_TYPE, header::ACCEPT].map(|n| (n, json.clone())));
        if let Some(key) = endpoint.key.as_deref().map(str::trim).filter(|key| !key.is_empty()) {
            let value = HeaderValue::try_from(format!("Bearer {key}"));
            let mut value = value.map_err(|_| "model.key must be one line of ASCII text")?;
            value.set_sensitive(true);
            headers.insert(header::AUTHORIZATION, value);
        }
        let dialect = Mutex::new(Dialect::new(endpoint.context(&url)?));
        Ok(Self { endpoint, url, headers, client, dialect })
    }

    /// Whether the server's context is known to be too small for several whole pages.
    pub(crate) fn has_small_context(&self) -> bool {
        self.dialect.lock().unwrap_or_else(PoisonError::into_inner).context.0 < 2 * context::SMALL
    }

    pub(crate) async fn ask<T: DeserializeOwned>(
        &self,
        payer: Payer<'_>,
        question: &Question<'_>,
        deadline: Timestamp,
    ) -> Result<Result<T, Silence>> {
        let unavailable = |reason: String| Ok(Err(Silence::Unavailable(reason)));
        let mut dialect = *self.dialect.lock().unwrap_or_else(PoisonError::into_inner);
        let mut waited = false;
        loop {
            let Some(prompt) = question.prompt(dialect.context.prompt_bytes()) else {
                let tokens = dialect.context.0;
                let help = refusal::ENLARGE;
                return unavailable(format!("the question does not fit {tokens} tokens ({help})"));
            };
            let request = dialect.request(&self.endpoint.name, &prompt, &question.schema);
            let (response, reply) = match self.call(payer, &request, deadline).await? {
                Ok(answered) => answered,
                Err(reason) => return unavailable(reason),
            };
            let wait = response.retry_after(payer.ports.clock.now());
            match dialect.next(&prompt, response.status, &reply) {
                Next::Read => {
                    *self.dialect.lock().unwrap_or_else(PoisonError::into_inner) = dialect;
                    return Ok(dialect::answer(&reply).ok_or(Silence::Broken));
                }
                Next::Rephrase(plainer) => dialect = plainer,
                Next::Wait(_) if !waited && wait.is_none_or(|wait| wait <= LONGEST_WAIT) => {
                    waited = true;
                    tokio::time::sleep(wait.unwrap_or(Duration::from_secs(2))).await;
                }
                Next::Wait(status) | Next::GiveUp(status) => {
                    let key = self.endpoint.key.as_deref();
                    return unavailable(refusal::describe(status, &reply, key));
                }
            }
        }
    }

    async fn call(
        &self,
        payer: Payer<'_>,
        request: &Value,
        deadline: Timestamp,
    ) -> Result<Result<(HttpResponse, Value), String>> {
        let timeout = payer.ports.clock.until(deadline).min(TIMEOUT);
        if timeout.is_zero() {
            return Ok(Err("there was no time left to ask the model".to_owned()));
        }
        let body = request.to_string();
        let booked = body.len() as u64 / BYTES_PER_TOKEN;
        if let Err(spent) = payer.book(&self.endpoint, booked).await? {
            return Ok(Err(spent.to_owned()));
        }
        let request = HttpRequest {
            method: Method::POST,
            headers: self.headers.clone(),
            body: Some(body.into()),
            timeout,
            max_bytes: 1 << 20,
            ..HttpRequest::get(self.url.clone())
        };
        let response = match self.client.fetch(request).await {
            Ok(response) => response,
            Err(failure) => {
                return Ok(Err(format!("the model's server failed ({})", failure.kind)));
            }
        };
        let bytes = response.body.head(usize::MAX).unwrap_or_default();
        let reply = serde_json::from_slice(&bytes)
            .unwrap_or_else(|_| Value::from(String::from_utf8_lossy(&bytes)));
        let guessed =
            if response.status == 200 { booked + bytes.len() as u64 / BYTES_PER_TOKEN } else { 0 };
        payer.settle(booked, reply["usage"]["total_tokens"].as_u64().unwrap_or(guessed)).await?;
        Ok(Ok((response, reply)))
    }
}
