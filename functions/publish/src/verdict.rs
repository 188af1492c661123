//! Says in sentences why a crawl is not complete.

use std::collections::BTreeMap;

use stocktake_catalog::{Advice, Cause, Currency, Notice};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_records::{
    confirmation::{Concerned, Confirmation},
    harvest::{Ending, Harvest, SkipReason, SourceKind},
    market::chosen_currency,
    report::{Effect, Report},
    shop::Shop,
};

use crate::{findings::Findings, plan::Absence};

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// What kept a crawl from reading all that could hold an offer. The report learns their advice.
pub(crate) fn of_reading(harvest: &Harvest, report: &mut Report) -> Vec<String> {
    let mut failed = BTreeMap::<FailureKind, (u64, &Failure)>::new();
    for group in report.failure_groups.iter().filter(|group| group.affects_verdict) {
        failed.entry(group.failure.kind).or_insert((0, &group.failure)).0 += group.count;
    }
    let mut reasons = Vec::new();
    let mut failures = Vec::new();
    match &harvest.ending {
        Ending::Exhausted => {}
        Ending::Budget(sentence) => reasons.push(sentence.clone()),
        Ending::Stopped(failure) => {
            failed.remove(&failure.kind);
            failures.push((failure.detail.clone(), harvest.plan.advise(failure.clone())));
        }
    }
    let mut failed: Vec<_> = failed.into_values().collect();
    failed.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
    for (count, failure) in failed {
        let requests = counted(count, "request", "requests");
        failures.push((
            format!("{requests} failed ({}): {}", failure.kind, failure.detail),
            failure.clone(),
        ));
    }
    for (text, failure) in failures {
        reasons.push(format!("{text} {}", failure.advice));
        if let Some(advice) = failure.remedy {
            report.advice.push(Notice::new(text, advice));
        }
    }
    reasons.extend(harvest.gaps.iter().cloned());
    reasons
}

/// Remarks on the waits that Shopify asked for, unless the report already advises a signature.
pub(crate) fn remark_on_throttling(harvest: &Harvest, report: &mut Report) {
    let Some(&count) = harvest.tally.retries.get(&FailureKind::RateLimit) else { return };
    let text = format!("The shop asked us to slow down {}.", counted(count, "time", "times"));
    let remedy = harvest.plan.advise(Failure::new(FailureKind::RateLimit, &text)).remedy;
    let is_new = |advice: &Advice| report.advice.iter().all(|notice| notice.advice != *advice);
    if let Some(advice) = remedy.filter(is_new) {
        let notice = Notice::new(text, advice);
        report.remarks.push(notice.to_string());
        report.advice.push(notice);
    }
}

/// What the shop shows and the catalog lacks, or may have wrong.
pub(crate) fn of_confirmation(confirmation: &Confirmation) -> Vec<String> {
    let sentence = |concerned: &Concerned, one: &str, many: &str| {
        let first = concerned.pages.first()?;
        let example = if concerned.count == 1 { ":" } else { ", such as" };
        Some(format!(
            "{}{example} <{}>. {}",
            counted(concerned.count, one, many),
            first.url,
            first.reason
        ))
    };
    [
        sentence(
            &confirmation.in_doubt,
            "product's price is in doubt",
            "products' prices are in doubt",
        ),
        sentence(
            &confirmation.unread,
            "product was not read in full",
            "products were not read in full",
        ),
        sentence(
            &confirmation.short_listings,
            "listing was not read to its end",
            "listings were not read to their end",
        ),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// That the shop did not switch to the currency that the market's address asks for, if so.
pub(crate) fn of_market(shop: &Shop, read: Option<Currency>) -> Option<String> {
    let (asked, read) = shop.start.url().and_then(chosen_currency).zip(read)?;
    let sentence = format!(
        "The address asks for {asked}, but the prices are in {read}. Diagnose the shop's own address, which lists its markets with theirs."
    );
    if asked == read { None } else { Some(sentence) }
}

/// Why published offers keep their last values.
pub(crate) fn of_absences(findings: &Findings, stale_days: u32) -> Vec<String> {
    let days = counted(stale_days.into(), "day", "days");
    let kept = format!("the last values are kept as stale for up to {days}");
    [
        (Absence::Unread, format!("could not be read again; {kept}")),
        (Absence::Forbidden, format!("can no longer be read because of robots.txt; {kept}")),
        (Absence::NotTried, "had to wait for the next crawl; the last values are kept".into()),
    ]
    .into_iter()
    .filter_map(|(absence, why)| match findings.absent(|it| it == absence) {
        0 => None,
        count => Some(format!("{} {why}.", counted(count, "published offer", "published offers"))),
    })
    .collect()
}

/// Which feeds are empty though the catalog is not.
pub(crate) fn of_feeds(report: &Report) -> Vec<String> {
    let empty = report.feeds.iter().filter(|(_, ready)| ready.offers == 0 && report.offers > 0);
    empty
        .map(|(feed, _)| {
            let mut causes = report.problems.iter().filter(|it| it.effect == Effect::LeftOut);
            let cause = causes.find(|problem| problem.feeds.contains(feed));
            let why = cause.map(|problem| format!(" ({})", problem.summary)).unwrap_or_default();
            format!("The {feed} feed is empty: every offer was left out{why}.")
        })
        .collect()
}

/// Why a crawl gave nothing usable, the likeliest cause first.
pub(crate) fn of_nothing(harvest: &Harvest, report: &mut Report) -> Vec<String> {
    let reading = of_reading(harvest, report);
    let priceless =
        |cause| matches!(cause, Cause::MissingPrice | Cause::PriceInDoubt | Cause::PriceOnRequest);
    let unpriced: u64 =
        report.problems.iter().filter(|it| priceless(it.cause)).map(|it| it.offers).sum();
    let forbidden = report.tally.skipped.get(&SkipReason::Robots).copied().unwrap_or(0);
    let pages = report.pages.read + report.pages.unchanged;
    let in_doubt = &report.confirmation.in_doubt;
    let own = if let Some(first) = in_doubt.pages.first()
        && in_doubt.count >= unpriced / 2
    {
        format!(
            "Every price that was read is in doubt, such as that of <{}>. {}",
            first.url, first.reason
        )
    } else if unpriced > 0 {
        format!(
            "No price could be read for the {} found; show prices to visitors, or point at them in a recipe.",
            counted(unpriced, "product", "products")
        )
    } else if let Some(row) = report.bad_rows.first() {
        let line = row.line.map(|line| format!(" (line {line})")).unwrap_or_default();
        format!("No row could be read as an offer{line}: {}", row.reason)
    } else if !reading.is_empty() {
        return reading;
    } else if harvest.plan.source == SourceKind::Feed {
        "The feed holds no products.".to_owned()
    } else if harvest.plan.source != SourceKind::Pages {
        "The shop's API lists no products.".to_owned()
    } else if forbidden > 0 {
        format!(
            "No products were found, and robots.txt forbids {}; check that this is a shop and that its product pages may be fetched.",
            counted(forbidden, "address", "addresses")
        )
    } else {
        format!(
            "No products were found on the {} read; check that this is the shop's address, or give a product or feed address.",
            counted(pages, "page", "pages")
        )
    };
    if harvest.ending == Ending::Exhausted {
        [own].into_iter().chain(reading).collect()
    } else {
        reading.into_iter().chain([own]).collect()
    }
}
