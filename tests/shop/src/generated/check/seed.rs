//! The check of one seed.

use std::{collections::BTreeSet, path::Path};

use serde_json::Value;

use super::{
    crawl::{Folder, Published},
    judge::mistakes,
    naming::is_named,
};
use crate::generated::{GeneratedShop, RunningGeneratedShop, answer::Traffic};

/// From best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    /// The catalog is the true one, and is called complete.
    Exact,
    /// It is not called complete, and the report names each product that is wrong or missing.
    Admitted,
    Failed,
}

#[derive(Debug)]
pub(super) struct SeedResult {
    pub(super) seed: u64,
    pub(super) habits: String,
    pub(super) outcome: Outcome,
    /// A line for each thing that was not exact, the gravest first.
    pub(super) findings: Vec<String>,
    /// That of the first crawl.
    pub(super) traffic: Traffic,
}

pub(super) fn check(binary: &Path, seed: u64) -> SeedResult {
    let running = GeneratedShop::new(seed).start();
    let mut result = SeedResult {
        seed,
        habits: running.shop().habits(),
        outcome: Outcome::Exact,
        findings: Vec::new(),
        traffic: Traffic::default(),
    };
    if let Err(fault) = crawl_three_times(binary, &running, &mut result) {
        result.outcome = Outcome::Failed;
        result.findings.insert(0, fault);
    }
    result
}

fn crawl_three_times(
    binary: &Path,
    running: &RunningGeneratedShop,
    result: &mut SeedResult,
) -> Result<(), String> {
    let origin = running.origin();
    let folder = Folder::new();
    let first = folder.crawl(binary, &origin, 4)?;
    result.traffic = running.take_traffic();
    (result.outcome, result.findings) = judge(running.shop(), &origin, &first, &result.traffic);
    if result.outcome == Outcome::Failed {
        return Ok(());
    }

    let mut compare = |name: &str, later: &Published| {
        same_offers(&first.offers, &later.offers)
            .map_err(|difference| format!("{name}: {difference}"))?;
        let (outcome, findings) = judge(running.shop(), &origin, later, &running.take_traffic());
        if outcome > result.outcome {
            result.outcome = outcome;
            result.findings = findings.iter().map(|line| format!("{name}: {line}")).collect();
        }
        Ok::<(), String>(())
    };
    let second = folder.crawl(binary, &origin, 4)?;
    compare("second crawl", &second)?;
    if let Some(change) = second.changes.lines().next() {
        return Err(format!("second crawl: changes.jsonl holds {change}"));
    }

    running.shuffle();
    let concurrency = running.shop().custom("concurrency", &[1, 2, 8]);
    let reordered = Folder::new().crawl(binary, &origin, concurrency)?;
    compare(&format!("shuffled crawl with concurrency {concurrency}"), &reordered)
}

/// One crawl's outcome and findings.
pub(super) fn judge(
    shop: &GeneratedShop,
    origin: &str,
    published: &Published,
    traffic: &Traffic,
) -> (Outcome, Vec<String>) {
    let verdict = published.report["verdict"].as_str().unwrap_or("missing");
    let mistakes = mistakes(shop, origin, &published.offers);
    let mut outcome = Outcome::Exact;
    let mut findings = Vec::new();
    if verdict != "complete" {
        outcome = Outcome::Admitted;
        findings.push(format!("verdict {verdict}: {}", published.report["reasons"]));
    } else if !mistakes.is_empty() {
        outcome = Outcome::Failed;
        findings.push("a wrong catalog is called complete".to_owned());
    }
    let mut named = Vec::new();
    for mistake in mistakes {
        if verdict == "complete" {
            findings.push(mistake.text);
        } else if is_named(shop, origin, &published.report, &mistake.subject) {
            named.push(format!("(in the report) {}", mistake.text));
        } else {
            outcome = Outcome::Failed;
            findings.push(format!("(NOT in the report) {}", mistake.text));
        }
    }
    findings.extend(named);
    if let Some(target) = traffic.cart_actions.first() {
        outcome = Outcome::Failed;
        findings
            .insert(0, format!("{} cart actions, such as {target}", traffic.cart_actions.len()));
    }
    (outcome, findings)
}

/// The error shows how the first lines that differ do so.
pub(super) fn same_offers(first: &str, later: &str) -> Result<(), String> {
    if first == later {
        return Ok(());
    }
    let counts = format!(
        "offers.jsonl differs ({} lines, then {})",
        first.lines().count(),
        later.lines().count()
    );
    let Some((old, new)) = first.lines().zip(later.lines()).find(|(old, new)| old != new) else {
        return Err(counts);
    };
    let [old, new] = [old, new].map(|line| serde_json::from_str::<Value>(line).unwrap_or_default());
    let fields = old.as_object().into_iter().chain(new.as_object()).flat_map(|offer| offer.keys());
    let differing: BTreeSet<&String> = fields.filter(|name| old[name] != new[name]).collect();
    let changes: Vec<String> = differing
        .into_iter()
        .map(|name| format!("{name} {} -> {}", old[name], new[name]))
        .collect();
    Err(format!("{counts}: {}: {}", old["title"], changes.join(", ")))
}
