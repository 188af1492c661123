//! Calls idealo's Partner Web Service 2.0: one offer a call, paced, with a token kept fresh.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use http::{HeaderValue, Method, header};
use jiff::Timestamp;
use serde::Deserialize;
use stocktake_catalog::text;
use stocktake_fetch::{Failure, FailureKind, Fetcher, HttpRequest, HttpResponse};
use stocktake_ports::clock::Clock;
use stocktake_records::delivery::IdealoCredentials;
use tokio::sync::Mutex;
use url::Url;

use super::{
    address::{IdealoAddresses, Sku},
    pace::{Pace, WINDOW},
};

pub(super) const TIMEOUT: Duration = Duration::from_secs(15);
const TRIES: u32 = 3;

/// What came of a call about one offer.
pub(super) enum OfferOutcome {
    Done,
    /// idealo will not take this offer, for this reason.
    Refused(String),
    /// It failed for now, and may or may not have taken effect.
    Unsure(Failure),
}

/// Why no more calls are to be made now.
#[derive(Debug)]
pub(super) enum Halt {
    /// This invocation's time is up.
    OutOfTime,
    /// idealo asked for a wait until then.
    Wait(Timestamp),
    Failed(Failure),
}

#[derive(Clone)]
struct Token {
    bearer: HeaderValue,
    account: u64,
    renew_at: Timestamp,
}

pub(super) struct Client<'a> {
    http: &'a dyn Fetcher,
    addresses: &'a IdealoAddresses,
    credentials: IdealoCredentials,
    clock: Clock,
    token: Mutex<Option<Token>>,
    pace: Pace,
}

impl<'a> Client<'a> {
    pub(super) fn new(
        http: &'a dyn Fetcher,
        addresses: &'a IdealoAddresses,
        credentials: IdealoCredentials,
        clock: Clock,
        stop_at: Timestamp,
    ) -> Self {
        let pace = Pace::new(clock, stop_at);
        Self { http, addresses, credentials, clock, token: Mutex::new(None), pace }
    }

    /// idealo's id of the shop that the credentials belong to.
    pub(super) async fn account(&self) -> Result<u64, Halt> {
        Ok(self.token(None).await?.account)
    }

    /// Creates or replaces an offer or, without a body, removes it.
    pub(super) async fn send(&self, sku: &Sku, body: Option<&str>) -> Result<OfferOutcome, Halt> {
        let mut token = self.token(None).await?;
        let url = self.addresses.offer(token.account, sku).map_err(bad_address)?;
        let method = if body.is_some() { Method::PUT } else { Method::DELETE };
        let mut renewals = 0;
        loop {
            let mut request = request(
                method.clone(),
                url.clone(),
                &token.bearer,
                "application/json; charset=UTF-8",
            );
            request.body = body.map(|body| body.to_owned().into());
            let answer = match self.exchange(request).await? {
                Ok(answer) => answer,
                Err(failure) => return Ok(OfferOutcome::Unsure(failure)),
            };
            match answer.status {
                200..300 => return Ok(OfferOutcome::Done),
                404 if body.is_none() => return Ok(OfferOutcome::Done),
                401 if renewals < TRIES => {
                    renewals += 1;
                    token = self.token(Some(&token)).await?;
                }
                400 | 409 | 413 | 422 => return Ok(OfferOutcome::Refused(reason(&answer))),
                status => {
                    return Err(denied(format!(
                        "idealo answered {status} to a call for shop {}.",
                        token.account
                    )));
                }
            }
        }
    }

    /// The token, renewed if it is about to expire or is the `rejected` one.
    async fn token(&self, rejected: Option<&Token>) -> Result<Token, Halt> {
        #[derive(Deserialize)]
        struct Grant {
            access_token: String,
            expires_in: u32,
            shop_id: u64,
        }
        let mut held = self.token.lock().await;
        let is_good = |token: &&Token| {
            token.renew_at > self.clock.now()
                && rejected.is_none_or(|old| old.renew_at != token.renew_at)
        };
        if let Some(token) = held.as_ref().filter(is_good) {
            return Ok(token.clone());
        }
        let IdealoCredentials { client_id, client_secret } = &self.credentials;
        let login = STANDARD.encode(format!("{}:{}", client_id.trim(), client_secret.trim()));
        let url = self.addresses.token().map_err(bad_address)?;
        let mut request = request(
            Method::POST,
            url,
            &secret("Basic", &login)?,
            "application/x-www-form-urlencoded",
        );
        request.body = Some("grant_type=client_credentials".into());
        let answer = self.exchange(request).await?.map_err(Halt::Failed)?;
        if answer.status != 200 {
            return Err(denied(format!(
                "idealo refused the client id or secret with status {}.",
                answer.status
            )));
        }
        let grant: Grant = json(&answer).ok_or_else(no_token)?;
        let token = Token {
            bearer: secret("Bearer", &grant.access_token)?,
            account: grant.shop_id,
            renew_at: self.clock.after(Duration::from_secs(grant.expires_in.into()) * 9 / 10),
        };
        Ok(held.insert(token).clone())
    }

    /// Makes a request at the pace, and again after a 429 or a failure that may pass.
    async fn exchange(&self, request: HttpRequest) -> Result<Result<HttpResponse, Failure>, Halt> {
        let (mut failures, mut slowdowns) = (0, 0);
        loop {
            self.pace.wait_for_slot().await?;
            let failure = match self.http.fetch(request.clone()).await {
                Ok(answer) if answer.status == 429 => {
                    slowdowns += 1;
                    self.pace.heed(&answer, Some(WINDOW)).await;
                    if slowdowns > TRIES {
                        return Err(Halt::Wait(self.pace.next_window().await));
                    }
                    continue;
                }
                Ok(answer) if answer.status >= 500 || answer.status == 408 => {
                    self.pace.heed(&answer, None).await;
                    Failure::new(
                        FailureKind::Http5xx,
                        format!("idealo answered {}.", answer.status),
                    )
                }
                Ok(answer) => {
                    self.pace.heed(&answer, None).await;
                    return Ok(Ok(answer));
                }
                Err(failure) if failure.kind == FailureKind::ForbiddenAddress => {
                    return Err(Halt::Failed(failure));
                }
                Err(failure) => Failure { retryable: true, ..failure },
            };
            failures += 1;
            if failures == TRIES {
                return Ok(Err(
                    failure.advising("Nothing, unless it lasts: the delivery is tried again.")
                ));
            }
            tokio::time::sleep(Duration::from_millis(500) * failures).await;
        }
    }
}

fn request(
    method: Method,
    url: Url,
    authorization: &HeaderValue,
    content_type: &'static str,
) -> HttpRequest {
    let mut request =
        HttpRequest { method, timeout: TIMEOUT, max_bytes: 1 << 20, ..HttpRequest::get(url) };
    request.headers.insert(header::AUTHORIZATION, authorization.clone());
    request.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    request.headers.insert(header::ACCEPT, HeaderValue::from_static("application/json"));
    request
}

fn secret(scheme: &str, value: &str) -> Result<HeaderValue, Halt> {
    let mut header = HeaderValue::try_from(format!("{scheme} {value}")).map_err(|_| no_token())?;
    header.set_sensitive(true);
    Ok(header)
}

fn json<T: serde::de::DeserializeOwned>(answer: &HttpResponse) -> Option<T> {
    serde_json::from_slice(&answer.body.head(1 << 20).ok()?).ok()
}

/// idealo's reasons for a refusal, in one short line.
fn reason(answer: &HttpResponse) -> String {
    #[derive(Default, Deserialize)]
    #[serde(default, rename_all = "camelCase")]
    struct Errors {
        field_errors: Option<Vec<FieldError>>,
        general_errors: Option<Vec<String>>,
    }
    #[derive(Deserialize)]
    struct FieldError {
        field: String,
        message: String,
    }
    let errors: Errors = json(answer).unwrap_or_default();
    let fields = errors
        .field_errors
        .into_iter()
        .flatten()
        .map(|error| format!("{}: {}", error.field, error.message));
    let reasons: Vec<_> = fields.chain(errors.general_errors.into_iter().flatten()).collect();
    if reasons.is_empty() {
        return format!("idealo answered {} and gave no reason.", answer.status);
    }
    text::cut(&text::squeeze(&reasons.join("; ")), 300).to_owned()
}

fn denied(detail: String) -> Halt {
    let advice = "Check the API client in idealo Business, under Shop Settings > API Clients, and enter its id and secret again.";
    Halt::Failed(Failure::new(FailureKind::Http4xx, detail).advising(advice))
}

fn no_token() -> Halt {
    let failure =
        Failure::new(FailureKind::Parse, "idealo's answer held no usable token and shop id.");
    Halt::Failed(Failure {
        retryable: true,
        ..failure.advising("Check that the API client belongs to a shop.")
    })
}

fn bad_address(error: url::ParseError) -> Halt {
    let failure =
        Failure::new(FailureKind::Parse, format!("idealo's address is not valid: {error}."));
    Halt::Failed(failure.advising("Have the operator correct STOCKTAKE_IDEALO_URL."))
}
