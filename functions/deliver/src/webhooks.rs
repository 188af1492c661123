//! Tells a shop's webhooks how a crawl ended, as Standard Webhooks specifies.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use futures_util::future::join_all;
use hmac::{Hmac, KeyInit, Mac};
use http::{HeaderValue, Method};
use serde_json::json;
use sha2::Sha256;
use stocktake_fetch::{FailureKind, Fetcher, HttpRequest};
use stocktake_ports::{Condition, Error, Result, random};
use stocktake_records::{
    Ports,
    delivery::{self, Attempt, Call, CallState, Destinations, Event, SigningSecret, Webhook},
    ids::CrawlId,
    message::{Job, Message},
    store::Record,
};

/// The waits between attempts that the specification suggests: three days in all.
const WAITS: [Duration; 9] = [
    Duration::from_secs(5),
    Duration::from_mins(5),
    Duration::from_mins(30),
    Duration::from_hours(2),
    Duration::from_hours(5),
    Duration::from_hours(10),
    Duration::from_hours(14),
    Duration::from_hours(20),
    Duration::from_hours(24),
];
const LONGEST_WAIT: Duration = Duration::from_hours(24);
const TIMEOUT: Duration = Duration::from_secs(15);

/// Makes the calls about `crawl` that are due, and sends itself again for the next.
pub(crate) async fn tell(
    ports: &Ports,
    client: &dyn Fetcher,
    destinations: &Destinations,
    crawl: &CrawlId,
) -> Result<()> {
    record_calls(ports, destinations, crawl).await?;
    let calls: Vec<Call> = ports.list(&Call::query(&destinations.shop, crawl)).await?;
    let attempts = calls.into_iter().map(|call| {
        let webhook = destinations.webhooks.iter().find(|webhook| webhook.id == call.webhook);
        attempt(ports, client, webhook.filter(|webhook| !webhook.disabled), call)
    });
    let calls = join_all(attempts).await.into_iter().collect::<Result<Vec<_>>>()?;
    let pending = calls.iter().filter(|call| call.state == CallState::Pending);
    let Some(next) = pending.map(|call| call.due_at).min() else { return Ok(()) };
    let job = Job::Deliver { ended: Some(crawl.clone()) };
    ports.send(&Message::new(destinations.shop.clone(), job).at(next)).await
}

/// Stores a call for each webhook that wants the event, unless it has one.
async fn record_calls(ports: &Ports, destinations: &Destinations, id: &CrawlId) -> Result<()> {
    let conclusion = ports.crawl(id).await?.and_then(|crawl| crawl.conclusion);
    let (Some(conclusion), Some(shop)) = (conclusion, ports.shop(&destinations.shop).await?) else {
        return Ok(());
    };
    let event = Event::of(&conclusion);
    let body = json!({
        "type": event,
        "timestamp": conclusion.at,
        "data": {
            "format": 1,
            "crawl": id,
            "shop": shop.id,
            "source": shop.start.public_name(),
            "verdict": conclusion.verdict,
            "reason": conclusion.reason,
            "offers": conclusion.offers,
            "held": conclusion.held,
        },
    });
    let wants = |webhook: &&Webhook| {
        !webhook.disabled && webhook.events.contains(&event) && webhook.created_at <= conclusion.at
    };
    for webhook in destinations.webhooks.iter().filter(wants) {
        let call = Call {
            id: format!("msg_{id}_{}_{}", webhook.id, event.as_str().replace('.', "_")),
            shop: shop.id.clone(),
            webhook: webhook.id.clone(),
            crawl: id.clone(),
            event,
            body: body.to_string(),
            state: CallState::Pending,
            due_at: ports.clock.now(),
            attempts: Vec::new(),
        };
        ports.put_if(&call, Condition::Absent).await?;
    }
    Ok(())
}

/// Makes one attempt if the call is due and no other worker is making it.
async fn attempt(
    ports: &Ports,
    client: &dyn Fetcher,
    webhook: Option<&Webhook>,
    listed: Call,
) -> Result<Call> {
    let at = ports.clock.now();
    let is_due = |call: &Call| call.state == CallState::Pending && call.due_at <= at;
    if !is_due(&listed) {
        return Ok(listed);
    }
    let Some(stored) = ports.load_stored::<Call>(&listed.key()).await? else { return Ok(listed) };
    if !is_due(&stored.value) {
        return Ok(stored.value);
    }
    let mut call = Call { due_at: ports.clock.after(TIMEOUT * 2), ..stored.value };
    let Some(claim) = ports.put_if(&call, Condition::Unchanged(stored.revision)).await? else {
        return Ok(call);
    };
    (call.state, call.due_at) = (CallState::GivenUp, at);
    if let Some(webhook) = webhook {
        let (attempt, demanded) = post(ports, client, webhook, &call).await?;
        if attempt.failure.is_none() {
            call.state = CallState::Delivered;
        } else if let Some((wait, demanded)) = WAITS.get(call.attempts.len()).zip(demanded) {
            let jittered = wait.mul_f64(1.0 + random::fraction() / 10.0);
            call.state = CallState::Pending;
            call.due_at = ports.clock.after(jittered.max(demanded.min(LONGEST_WAIT)));
        }
        if attempt.status == Some(410) {
            delivery::update(ports, &call.shop, |destinations| {
                for other in &mut destinations.webhooks {
                    other.disabled |= other.id == webhook.id;
                }
            })
            .await?;
        }
        tracing::info!(call = call.id, status = attempt.status, state = ?call.state, "called a webhook");
        call.attempts.push(attempt);
    }
    ports.put_if(&call, Condition::Unchanged(claim)).await?;
    Ok(call)
}

/// One request, and the least wait before another; none if another would be of no use.
async fn post(
    ports: &Ports,
    client: &dyn Fetcher,
    webhook: &Webhook,
    call: &Call,
) -> Result<(Attempt, Option<Duration>)> {
    let at = ports.clock.now();
    let secret = ports.vault.open(&call.shop.0, &webhook.secret)?;
    let mut request = HttpRequest {
        method: Method::POST,
        body: Some(call.body.clone().into()),
        timeout: TIMEOUT,
        max_bytes: 1 << 20,
        ..HttpRequest::get(webhook.url.clone())
    };
    for (name, value) in [
        ("content-type", "application/json".to_owned()),
        ("webhook-id", call.id.clone()),
        ("webhook-timestamp", at.as_second().to_string()),
        ("webhook-signature", signature(&secret, &call.id, at.as_second(), &call.body)?),
    ] {
        let value =
            HeaderValue::try_from(value).map_err(|error| Error::port("sign a call", error))?;
        request.headers.insert(name, value);
    }
    Ok(match client.fetch(request).await {
        Ok(answer) => {
            let status = answer.status;
            let failure = match status {
                200..300 => None,
                300..400 => Some(format!(
                    "It answered {status}. Redirects are not followed; give the final address."
                )),
                410 => Some("It answered 410 Gone, so it is not called any more.".to_owned()),
                _ => Some(format!("It answered {status}.")),
            };
            let demanded = answer.retry_after(at);
            (
                Attempt { at, status: Some(status), failure },
                (status != 410).then(|| demanded.unwrap_or_default()),
            )
        }
        Err(failure) if failure.kind == FailureKind::ForbiddenAddress => {
            let sentence = format!("{} {}", failure.detail, failure.advice);
            (Attempt { at, status: None, failure: Some(sentence) }, None)
        }
        Err(failure) => {
            (Attempt { at, status: None, failure: Some(failure.detail) }, Some(Duration::ZERO))
        }
    })
}

fn signature(secret: &SigningSecret, id: &str, seconds: i64, body: &str) -> Result<String> {
    let mut mac = Hmac::<Sha256>::new_from_slice(secret.key()).map_err(|_| Error::Sealed)?;
    mac.update(format!("{id}.{seconds}.{body}").as_bytes());
    Ok(format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signature_is_that_of_the_published_test_vector() {
        let secret = SigningSecret::parse("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw").unwrap();
        let signed = signature(
            &secret,
            "msg_p5jXN8AQM9LWM0D4loKWxJek",
            1_614_265_330,
            r#"{"test": 2432232314}"#,
        );
        assert_eq!(signed.unwrap(), "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    }
}
