//! Draws the conclusions from a trial.

use std::time::Duration;

use stocktake_catalog::{Field, Offer};
use stocktake_crosscheck::Crosscheck;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    host::host_of,
    job::CrawlJob,
};
use stocktake_ports::Result;
use stocktake_records::{
    confirmation::Confirmation,
    diagnosis::{Estimate, Findings, Outlook, RobotsFinding},
    harvest::{Plan, SkipReason, SourceKind},
};
use stocktake_sources::{Tools, api, sitemaps};

use super::trial::Trial;

const SAMPLE_OFFERS: usize = 3;
const SAMPLE_TEXT: usize = 300;
/// The fields that feeds need or are the better for.
const WANTED: [Field; 7] = [
    Field::Currency,
    Field::Availability,
    Field::Images,
    Field::Description,
    Field::Brand,
    Field::Gtin,
    Field::Sku,
];
/// Assumed for an answer, which bounds the speed where no rate does.
const ANSWER: Duration = Duration::from_millis(200);
/// Assumed for drawing a page, and the requests that this takes.
const DRAWING: (Duration, u32) = (Duration::from_secs(2), 3);

pub(super) fn of(job: &CrawlJob, tools: &Tools, mut trial: Trial) -> Result<Findings> {
    let confirmation = crosscheck(trial.state.plan(), &mut trial.records)?;
    let (state, plan) = (&trial.state, trial.state.plan());
    // A feed's plan starts where its links lead, and a crawl of that would not read the feed.
    let planned = plan.start.as_ref().filter(|_| plan.source != SourceKind::Feed);
    // Where a switch has led to says nothing of the market.
    let start = match job.shop.start.url() {
        Some(typed) if job.shop.is_switched() => Some(typed),
        typed => planned.or(typed),
    };
    let permission = start.and_then(|url| state.permission(host_of(url)));
    let robots = start.zip(permission.and_then(|permission| permission.robots.as_ref().ok()));
    let offers: Vec<&Offer> = sample(&trial.records).collect();
    let blockers = blockers(&trial, !offers.is_empty());
    let is_started = trial.stopped.is_none() && plan.start.is_some() || !offers.is_empty();
    let mut findings = Findings {
        url: start.map(ToString::to_string).unwrap_or_default(),
        outlook: match (offers.is_empty(), blockers.is_empty()) {
            (false, true) if confirmation.concerns().next().is_none() => Outlook::Ready,
            (true, false) => Outlook::Blocked,
            _ => Outlook::Uncertain,
        },
        reachable: robots.is_some()
            || !trial.stopped.as_ref().is_some_and(Failure::is_out_of_reach),
        robots: robots.map(|(url, robots)| RobotsFinding {
            allowed: robots.allows(url),
            crawl_delay_seconds: robots.crawl_delay().map(|delay| delay.as_secs_f64()),
        }),
        platform: plan.platform.clone(),
        source: is_started.then_some(plan.source),
        passed_over: plan.passed_over.clone(),
        needs_browser: state.notes.tally.rendered > 0
            || blockers.iter().any(|failure| failure.kind == FailureKind::JsRequired),
        missing_fields: (WANTED.into_iter())
            .filter(|field| !offers.is_empty() && !offers.iter().any(|offer| offer.has(*field)))
            .collect(),
        sample_offers: offers.into_iter().take(SAMPLE_OFFERS).map(abridged).collect(),
        blockers,
        requests: state.notes.tally.requests,
        confirmation,
        markets: plan.markets.clone(),
        ..Findings::default()
    };
    findings.estimate =
        size(&trial)?.map(|(products, requests)| timed(job, &findings, products, requests));
    findings.next_step = next_step(&findings, tools);
    Ok(Findings { sitemaps: trial.sitemaps, ..findings })
}

/// Corrects the pages tried by each other, as publishing would.
fn crosscheck(plan: &Plan, records: &mut [PageRecord]) -> Result<Confirmation> {
    let lines: Vec<String> = records.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
    let mut crosscheck =
        Crosscheck::of(plan, false, |take| lines.iter().try_for_each(|line| take(line)))?;
    for record in records {
        crosscheck.settle(record);
    }
    Ok(crosscheck.finish())
}

/// The offers with a price: each page's main one first, then the rest.
fn sample(records: &[PageRecord]) -> impl Iterator<Item = &Offer> {
    let main = records.iter().filter_map(|record| record.offers.first());
    main.chain(records.iter().flat_map(|r| r.offers.iter().skip(1))).filter(|o| o.price.is_some())
}

/// Short enough for a diagnosis to fit in a record, whatever the shop writes.
fn abridged(offer: &Offer) -> Offer {
    let short = |text: &str| stocktake_catalog::text::cut(text, SAMPLE_TEXT).to_owned();
    Offer {
        title: short(&offer.title),
        description: offer.description.as_deref().map(short),
        images: offer.images.iter().take(1).cloned().collect(),
        attributes: std::collections::BTreeMap::new(),
        ..offer.clone()
    }
}

/// One failure of each kind, the gravest first.
fn blockers(trial: &Trial, has_offers: bool) -> Vec<Failure> {
    let state = &trial.state;
    let is_needed = |record: &&PageRecord| {
        record.purpose != Purpose::Sitemap || state.plan().source == SourceKind::Pages
    };
    let failed =
        trial.records.iter().filter(is_needed).filter_map(|record| match &record.outcome {
            Outcome::Failed(failure) => Some(failure.clone()),
            _ => None,
        });
    let paused = trial.interrupted_until.filter(|_| !has_offers).map(|until| {
        let detail = format!(
            "The shop is slow or has asked us to wait, until {}.",
            until.strftime("%F %T UTC")
        );
        Failure::new(FailureKind::RateLimit, detail)
    });
    let forbidden = state.frontier().skipped(false).get(&SkipReason::Robots).copied();
    let forbidden = forbidden.filter(|_| !has_offers).map(|count| {
        let detail =
            format!("robots.txt forbids {count} of the pages found, and the others gave no offer.");
        Failure::new(FailureKind::Robots, detail)
    });
    let start = [&trial.stopped, &state.notes.start_failure].into_iter().flatten().cloned();
    let mut blockers: Vec<Failure> = Vec::new();
    for failure in start.chain(failed).chain(paused).chain(forbidden) {
        if blockers.iter().all(|earlier| earlier.kind != failure.kind) {
            blockers.push(state.plan().advise(failure));
        }
    }
    blockers
}

/// The products and the requests, if the shop gives a clue.
fn size(trial: &Trial) -> Result<Option<(Option<u64>, u64)>> {
    let state = &trial.state;
    let listed = sitemaps::Listed::of(state)?;
    // The sitemaps that were not opened are taken to be like those that were.
    let opened = trial.sitemaps.iter().filter(|sitemap| sitemap.pages > 0).count() as u64;
    let scaled = |count: u64| count * listed.sitemaps.max(opened) / opened.max(1);
    let products = Some(scaled(listed.products)).filter(|count| *count > 0);
    Ok(match state.plan().source {
        SourceKind::Feed => (state.notes.offers > 0).then_some((Some(state.notes.offers), 1)),
        SourceKind::AdminApi | SourceKind::Api => {
            let (per_call, total) = api::progress(state)?;
            total.or(products).map(|total| (Some(total), total.div_ceil(per_call.max(1))))
        }
        SourceKind::Pages => {
            (opened > 0).then(|| (products, scaled(listed.pages) + listed.sitemaps))
        }
    })
}

fn timed(job: &CrawlJob, findings: &Findings, products: Option<u64>, pages: u64) -> Estimate {
    let (work, requests_each) = if findings.needs_browser { DRAWING } else { (ANSWER, 1) };
    let delay = findings.robots.as_ref().and_then(|robots| robots.crawl_delay_seconds);
    let gap = job.least_gap().max(Duration::from_secs_f64(delay.unwrap_or_default()));
    let each = (gap * requests_each).max(work / job.crawl.settings.concurrency.max(1));
    let time = each.saturating_mul(u32::try_from(pages).unwrap_or(u32::MAX));
    Estimate { products, requests: pages * u64::from(requests_each), seconds: time.as_secs() + 1 }
}

fn next_step(findings: &Findings, tools: &Tools) -> String {
    let advice = findings.blockers.first().map(|failure| failure.advice.as_str());
    let lacks = |field| findings.missing_fields.contains(&field);
    match (findings.sample_offers.is_empty(), advice) {
        (true, Some(advice)) => advice.to_owned(),
        (false, Some(advice)) => format!("A crawl will work, but may miss some offers. {advice}"),
        (true, None) if tools.has_model() => {
            "None of the pages tried gave an offer. Start a crawl: \
            it looks further, and has the model write a recipe if it must."
                .to_owned()
        }
        (true, None) => "None of the pages tried gave an offer. Diagnose one product's address; \
            if that gives none either, point at the price in a recipe, or give a feed address."
            .to_owned(),
        (false, None) if lacks(Field::Currency) || lacks(Field::Images) => "Start a crawl. Feeds \
            need a currency and an image for each offer, so add what is missing to the pages or \
            point at it in a recipe."
            .to_owned(),
        (false, None) => "Start a crawl.".to_owned(),
    }
}
