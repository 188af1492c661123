//! Says how a crawl's deliveries to idealo and to webhooks went.

use std::time::Duration;

use stocktake_catalog::text::counted;
use stocktake_local::Monitor;
use stocktake_records::{
    Ports,
    delivery::{self, Call, CallState, IdealoState, IdealoStatus},
    publication,
};

use super::follow::Followed;
use crate::{
    exit::{Exit, Trouble},
    terminal,
};

const REFUSALS_SHOWN: usize = 10;

/// Waits for an ended crawl's deliveries, and prints how they went.
pub(super) async fn report(
    ports: &Ports,
    monitor: &Monitor,
    followed: &Followed,
) -> Result<Exit, Trouble> {
    let (shop, label) = (&followed.shop.id, &followed.label);
    let destinations = delivery::destinations(ports, shop).await?;
    for webhook in &destinations.webhooks {
        let calls: Vec<Call> = ports.list(&Call::query(shop, &followed.crawl)).await?;
        let call = calls.iter().find(|call| call.webhook == webhook.id);
        let failure = call.and_then(|call| call.attempts.last()?.failure.as_deref());
        let Some(failure) = failure.or(webhook.disabled.then_some("It once answered 410 Gone."))
        else {
            continue;
        };
        let is_pending = call.is_some_and(|call| call.state == CallState::Pending);
        let next = if is_pending { " The next crawl, or serve, tries again." } else { "" };
        let host = webhook.url.authority();
        terminal::tell(&format!("{label}: the webhook at {host} was not told. {failure}{next}"));
    }
    let published =
        publication::current(ports, shop).await?.filter(|_| destinations.idealo.is_some());
    let Some(publication) = published else { return Ok(Exit::Complete) };
    // A delivery that found another at work comes back after a few seconds, during which the
    // runner looks idle.
    for _ in 0..100 {
        let status = delivery::idealo_status(ports, shop).await?;
        let is_settled = |status: &IdealoStatus| match status.state {
            IdealoState::Waiting => true,
            IdealoState::Delivering => false,
            _ => status.publication == publication.number,
        };
        if let Some(status) = status.filter(is_settled) {
            return tell_idealo(ports, followed, &status).await;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
        monitor.idle().await;
    }
    let cause = monitor.last_error(shop).unwrap_or_default();
    terminal::tell(&format!(
        "{label}: the delivery to idealo did not finish; the next crawl sends the rest. {cause}"
    ));
    Ok(Exit::Partial)
}

async fn tell_idealo(
    ports: &Ports,
    followed: &Followed,
    status: &IdealoStatus,
) -> Result<Exit, Trouble> {
    let (label, sent, removed) = (&followed.label, counted(status.sent, "offer"), status.removed);
    let mut lines = vec![match status.state {
        IdealoState::DryRun => {
            format!("{label}: a dry run for idealo would send {sent} and remove {removed}.")
        }
        _ => format!("{label}: sent {sent} to idealo and removed {removed}."),
    }];
    lines.extend(status.planned.iter().map(|call| format!("  {call}")));
    if status.refused > 0 {
        lines.push(format!("  {} refused:", counted(status.refused, "offer")));
        let refusals = delivery::idealo_refusals(ports, &followed.shop.id).await?;
        lines.extend(
            refusals
                .0
                .iter()
                .take(REFUSALS_SHOWN)
                .map(|(id, reason)| format!("    {id}: {reason}")),
        );
    }
    terminal::print(&terminal::lines(lines));
    let Some(failure) = &status.failure else { return Ok(Exit::Complete) };
    let advice = match status.retry_at {
        Some(time) => format!("Crawl again after {} to send the rest.", time.strftime("%F %T UTC")),
        None => failure.advice.clone(),
    };
    terminal::tell(&format!(
        "{label}: the delivery to idealo stopped. {} {advice}",
        failure.detail
    ));
    Ok(Exit::Partial)
}
