//! Tries a shop's credentials and signature when they are entered, in a few requests.

use std::sync::Arc;

use jiff::Timestamp;
use stocktake_catalog::{Advice, Notice};
use stocktake_extract::is_bot_check;
use stocktake_fetch::{Failure, FailureKind, HttpResponse};
use stocktake_pipeline::{
    host::host_of,
    job::CrawlJob,
    retry::{Miss, Setback},
    visitor::{Arrival, Visitor},
};
use stocktake_platforms::Credentials;
use stocktake_ports::Result;
use stocktake_records::{
    connection_trial::{ConnectionTrial, TrialOutcome, TrialResult, TrialResults},
    message::Message,
    shop::{Shop, Start},
    signature::Signature,
    store::Record,
};
use stocktake_sources::api;
use url::Url;

use crate::{Discover, diagnose::QUEUEING, front};

impl Discover {
    /// Tries what a shop has stored. If its host is busy with a crawl, and it was not `asked_at`
    /// long ago, says when to ask again instead.
    pub async fn try_connection(
        &self,
        shop: &Shop,
        asked_at: Timestamp,
        deadline: Timestamp,
    ) -> Result<Result<TrialResults, Timestamp>> {
        let ports = &self.context.ports;
        api::pass_on_token(ports, shop).await?;
        let job = self.watched_job(shop, deadline)?;
        let mut visitor = match Visitor::new(&job) {
            Ok(visitor) => visitor.hurried(),
            Err(failure) => return Ok(Ok(untried(shop, &failure))),
        };
        let outcome = Box::pin(try_both(&job, &mut visitor)).await;
        visitor.leave().await;
        match outcome {
            Ok(results) => Ok(Ok(results)),
            Err(Setback::Missed(miss)) => Ok(Ok(untried(shop, &miss.failure))),
            Err(Setback::Later(until))
                if ports.clock.since(asked_at) + ports.clock.until(until) < QUEUEING =>
            {
                Ok(Err(until))
            }
            Err(Setback::Later(until)) => Ok(Ok(untried(shop, &must_wait(until)))),
            Err(Setback::Fault(error)) => Err(error),
        }
    }

    pub(crate) async fn answer_trial(
        &self,
        message: &Message,
        id: &str,
        deadline: Timestamp,
    ) -> Result<()> {
        let ports = &self.context.ports;
        let trial = ConnectionTrial::pending(ports, &message.shop, id).await?;
        let Some((trial, mut shop)) = trial.zip(ports.shop(&message.shop).await?) else {
            return Ok(());
        };
        if let Some(handover) = &trial.handover {
            let sealed = match api::trade_handover(&self.context, &shop, handover).await? {
                Ok(credentials) => credentials,
                Err(result) => {
                    let results = TrialResults { credentials: Some(result), signature: None };
                    return ConnectionTrial::advance(ports, &shop.id, id, Some(results)).await;
                }
            };
            // What the merchant has disconnected or replaced meanwhile stays so.
            if ConnectionTrial::pending(ports, &shop.id, id).await?.is_none() {
                return Ok(());
            }
            let connect = |shop: &mut Shop| {
                shop.secrets.insert(Credentials::PURPOSE.to_owned(), sealed.clone());
                true
            };
            let Some(connected) = ports.update(&shop.key(), connect).await? else { return Ok(()) };
            shop = connected;
            ConnectionTrial::advance(ports, &shop.id, id, None).await?;
        }
        match self.try_connection(&shop, trial.asked_at, deadline).await? {
            Ok(results) => ConnectionTrial::advance(ports, &shop.id, id, Some(results)).await,
            Err(until) => ports.send(&message.clone().at(until)).await,
        }
    }
}

/// What a crawl's report says about the shop's signature, if it is not sent or soon will not be.
pub(crate) fn signature_notice(job: &CrawlJob) -> Option<Notice> {
    let Ok(signature) = Signature::of(job.ports(), &job.shop) else {
        let text = "The Shopify signature was stored under another key, and is not sent.";
        return Some(Notice::new(text, Advice::GiveShopifySignature));
    };
    signature?.expiry_notice(job.ports().clock.now())
}

async fn try_both(job: &Arc<CrawlJob>, visitor: &mut Visitor<'_>) -> Result<TrialResults, Setback> {
    let Start::Url { url, scheme_guessed } = &job.shop.start else {
        return Ok(TrialResults::default());
    };
    let mut gave = url.clone();
    let fetched = async {
        gave = front::settle_scheme(visitor, url, *scheme_guessed).await?;
        front::fetch(visitor, &gave).await
    };
    let start = match fetched.await {
        Ok(arrival) => Ok(arrival),
        Err(Setback::Missed(miss)) => Err(miss.failure),
        // The shop has turned this trial away, which its API on another host may not.
        Err(Setback::Later(until)) if visitor.refusals() > 0 => Err(must_wait(until)),
        Err(other) => return Err(other),
    };
    Ok(TrialResults {
        signature: judge_signature(visitor, &gave, start.as_ref()),
        credentials: api::try_credentials(job, visitor, &gave, start.as_ref()).await?,
    })
}

/// What the start page says about the signature. Shopify does not confirm one, so only a refusal
/// tells anything.
fn judge_signature(
    visitor: &Visitor<'_>,
    gave: &Url,
    start: Result<&Arrival, &Failure>,
) -> Option<TrialResult> {
    let job = visitor.job();
    let now = job.ports().clock.now();
    let is_sent = match Signature::of(job.ports(), &job.shop) {
        Ok(signature) => !signature?.has_expired(now),
        Err(_) => false,
    };
    if !is_sent {
        return Some(TrialResult::new(TrialOutcome::Refused, signature_notice(job)?.text));
    }
    let failure = match start {
        Ok(Arrival { url, .. }) if !Signature::goes_to(gave, url) => {
            let detail = format!(
                "The shop answers at {}://{}, and the signature goes only over https to the host of the address that you gave. Add the shop by its own https address.",
                url.scheme(),
                host_of(url)
            );
            return Some(TrialResult::new(TrialOutcome::WrongAddress, detail));
        }
        Ok(Arrival { response, .. }) if is_page(response) => {
            let detail = "The shop answered a request with the signature.";
            return Some(TrialResult::new(TrialOutcome::Accepted, detail));
        }
        Ok(Arrival { response, .. }) => Miss::of(response).failure,
        Err(failure) => failure.clone(),
    };
    // A wait that the shop demanded of an earlier crawl says nothing about this signature.
    let is_turned_away = failure.is_throttling() || failure.kind == FailureKind::BlockedBot;
    if is_turned_away && visitor.first_refusal().is_some() {
        let detail = format!(
            "The shop turned a request with the signature away. {} Check that the signature was made for {} and copied whole.",
            failure.detail,
            host_of(gave)
        );
        return Some(TrialResult::new(TrialOutcome::Refused, detail));
    }
    Some(unreachable(&failure))
}

fn is_page(response: &HttpResponse) -> bool {
    let body = response.body.head(usize::MAX).unwrap_or_default();
    response.status < 400 && !is_bot_check(response.status, Some(&response.headers), &body)
}

fn must_wait(until: Timestamp) -> Failure {
    let detail =
        format!("The shop is busy or asked us to wait, until {}.", until.strftime("%F %T UTC"));
    Failure::new(FailureKind::RateLimit, detail).advising("Try again after that time.")
}

fn unreachable(failure: &Failure) -> TrialResult {
    let Failure { detail, advice, .. } = failure;
    let detail = format!("What you entered could not be tried, and is kept. {detail} {advice}");
    TrialResult::new(TrialOutcome::Unreachable, detail)
}

fn untried(shop: &Shop, failure: &Failure) -> TrialResults {
    let result = |purpose| shop.secrets.get(purpose).map(|_| unreachable(failure));
    TrialResults {
        credentials: result(Credentials::PURPOSE),
        signature: result(Signature::PURPOSE),
    }
}
