//! Sends calls with the shop's credentials, and keeps their token fresh.

use std::sync::Arc;

use async_trait::async_trait;
use bytes::Bytes;
use stocktake_fetch::{Failure, FailureKind, HttpRequest, HttpResponse};
use stocktake_pipeline::{job::CrawlJob, retry::Setback};
use stocktake_platforms::{Call, Credentials, Reply, Session};
use stocktake_ports::Result;
use stocktake_records::{Ports, shop::Shop};
use tokio::sync::Mutex;

use super::shared_token;

/// How often one call is sent again with a newer token.
const RENEWALS: u32 = 3;

/// Makes single requests, following no redirect.
#[async_trait]
pub(super) trait RequestSender: Send {
    async fn send(&mut self, request: HttpRequest) -> Result<HttpResponse, Setback>;
}

/// An API's answer.
pub(super) struct ApiResponse {
    pub(super) response: HttpResponse,
    body: Bytes,
}

impl ApiResponse {
    pub(super) fn of(response: HttpResponse) -> Result<Self, Failure> {
        Ok(Self { body: response.body.head(usize::MAX)?, response })
    }

    pub(super) fn reply(&self) -> Reply<'_> {
        Reply { status: self.response.status, headers: &self.response.headers, body: &self.body }
    }
}

/// A shop's credentials for its platform.
pub(super) struct Keyring {
    job: Arc<CrawlJob>,
    held: Mutex<Credentials>,
}

pub(super) fn stored(ports: &Ports, shop: &Shop) -> Result<Option<Credentials>> {
    let sealed = shop.secrets.get(Credentials::PURPOSE);
    sealed.map(|sealed| ports.vault.open(&shop.id.0, sealed)).transpose()
}

impl Keyring {
    /// `None` if the shop is not connected.
    pub(super) fn open(job: &Arc<CrawlJob>) -> Result<Option<Self>> {
        let held = stored(job.ports(), &job.shop)?;
        Ok(held.map(|held| Self { job: job.clone(), held: Mutex::new(held) }))
    }

    pub(super) async fn credentials(&self) -> Credentials {
        self.held.lock().await.clone()
    }

    /// Sends a call, and again with a new token if the old one is refused.
    pub(super) async fn send(
        &self,
        session: &Session,
        call: &Call,
        sender: &mut impl RequestSender,
    ) -> Result<ApiResponse, Setback> {
        let mut refused = None;
        let mut renewals = 0;
        loop {
            let credentials = self.fresh(session, refused.as_ref(), sender).await?;
            let request =
                session.request(call, Some(&credentials), self.job.ports().clock.now())?;
            let answer = deliver(request, &credentials, sender).await?;
            let may_renew = renewals < RENEWALS && session.renewal(&credentials).is_some();
            if answer.response.status != 401 || !may_renew {
                return Ok(answer);
            }
            (refused, renewals) = (Some(credentials), renewals + 1);
        }
    }

    /// The credentials, renewed if they are due or are the ones that were `refused`. Calls wait
    /// here meanwhile, so one renewal serves them all.
    async fn fresh(
        &self,
        session: &Session,
        refused: Option<&Credentials>,
        sender: &mut impl RequestSender,
    ) -> Result<Credentials, Setback> {
        let (ports, mut held) = (self.job.ports(), self.held.lock().await);
        let is_spent = |held: &Credentials| held.is_due(ports.clock.now()) || refused == Some(held);
        if is_spent(&held)
            && let Some(newer) = shared_token::passed_on(ports, &self.job.shop, &held).await?
        {
            *held = newer;
        }
        if is_spent(&held)
            && let Some(request) = session.renewal(&held)
        {
            let answer = deliver(request, &held, sender).await?;
            let earlier = held.clone();
            held.renew(&answer.reply(), ports.clock.now())?;
            let sealed = ports.vault.seal(&self.job.shop.id.0, &*held)?;
            // What the merchant has disconnected or replaced meanwhile stays so.
            let save = |shop: &mut Shop| {
                stored(ports, shop).is_ok_and(|stored| stored.as_ref() == Some(&earlier))
                    && shop.secrets.insert(Credentials::PURPOSE.into(), sealed.clone()).is_some()
            };
            ports.update(&Shop::key_of(&self.job.shop.id), save).await?;
            shared_token::pass_on(ports, &self.job.shop.tenant, &held).await?;
        }
        Ok(held.clone())
    }
}

/// Makes a request that holds secrets. They follow no redirect, and no failure repeats them.
async fn deliver(
    request: HttpRequest,
    credentials: &Credentials,
    sender: &mut impl RequestSender,
) -> Result<ApiResponse, Setback> {
    match sender.send(request).await {
        Ok(response) if (300..400).contains(&response.status) => {
            let detail = "The API answered with a redirect, which credentials do not follow.";
            let advice = "Give the API's own address as api_url with the credentials.";
            Err(Failure::new(FailureKind::Http4xx, detail).advising(advice).into())
        }
        Ok(response) => Ok(ApiResponse::of(response)?),
        Err(Setback::Missed(mut miss)) => {
            (miss.failure, miss.body) = (credentials.scrub(miss.failure), Bytes::new());
            Err(Setback::Missed(miss))
        }
        Err(other) => Err(other),
    }
}

/// The failure that an answer amounts to, given what its platform made of it.
pub(super) async fn failure_of(
    answer: &ApiResponse,
    setback: stocktake_platforms::Setback,
    keyring: Option<&Keyring>,
) -> Failure {
    let Reply { status, headers, body } = answer.reply();
    // An API's own errors may use a block page's words, such as "Access denied".
    if stocktake_extract::is_bot_check(status, Some(headers), body)
        && !answer.reply().is_objection()
    {
        return Failure::new(FailureKind::BlockedBot, "The API answered with a bot check.");
    }
    match keyring {
        Some(keyring) => keyring.credentials().await.scrub(setback.into_failure()),
        None => setback.into_failure(),
    }
}
