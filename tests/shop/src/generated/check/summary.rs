//! The result over all seeds.

use std::fmt;

use super::seed::{Outcome, SeedResult};

/// The findings that are shown for one seed.
const MOST_FINDINGS: usize = 8;
/// The characters that are shown of one finding.
const LONGEST_FINDING: usize = 400;

/// How a binary fared. It prints as a block for each seed that was not exact, and then the totals.
#[derive(Debug)]
pub struct Summary {
    results: Vec<SeedResult>,
}

impl Summary {
    pub(super) fn of(mut results: Vec<SeedResult>) -> Self {
        results.sort_by_key(|result| result.seed);
        Self { results }
    }

    /// Whether no seed failed and at least 95% were exact. Fewer than twenty seeds may have one that
    /// is not exact.
    pub fn passed(&self) -> bool {
        let allowed = (self.results.len() / 20).max(1);
        self.count(Outcome::Failed) == 0 && self.count(Outcome::Admitted) <= allowed
    }

    fn count(&self, outcome: Outcome) -> usize {
        self.results.iter().filter(|result| result.outcome == outcome).count()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for result in &self.results {
            let word = match result.outcome {
                Outcome::Exact => continue,
                Outcome::Admitted => "inexact",
                Outcome::Failed => "FAILED",
            };
            writeln!(f, "seed {} {word}, {} requests", result.seed, result.traffic.requests)?;
            writeln!(f, "  habits: {}", result.habits)?;
            for finding in result.findings.iter().take(MOST_FINDINGS) {
                writeln!(f, "  - {finding:.LONGEST_FINDING$}")?;
            }
            if result.findings.len() > MOST_FINDINGS {
                writeln!(f, "  - and {} more", result.findings.len() - MOST_FINDINGS)?;
            }
        }
        let mut requests: Vec<usize> =
            self.results.iter().map(|result| result.traffic.requests).collect();
        requests.sort_unstable();
        let actions: usize = self.results.iter().map(|result| result.traffic.other_actions).sum();
        writeln!(
            f,
            "{} seeds: {} exact and complete, {} inexact and admitted, {} failed",
            self.results.len(),
            self.count(Outcome::Exact),
            self.count(Outcome::Admitted),
            self.count(Outcome::Failed),
        )?;
        write!(
            f,
            "requests of a first crawl: median {}, most {}; {actions} in all to notify, compare, wish or a banner",
            requests.get(requests.len() / 2).unwrap_or(&0),
            requests.last().unwrap_or(&0),
        )
    }
}
