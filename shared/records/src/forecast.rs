//! Our estimate of how many offers a channel will accept, and of the fix that wins the most.

use std::{collections::BTreeMap, fmt};

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Cause, Channel, Severity, text};
use utoipa::ToSchema;

/// Our estimate of how many offers a channel will accept, by its published rules.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Forecast {
    /// The offers that have no problem of the severity `refused`.
    pub accepted: u64,
    /// The offers of the catalog, but for those that are left out on purpose.
    pub of: u64,
    /// The problem whose fix wins the most offers; null if all are accepted.
    pub best_fix: Option<BestFix>,
}

/// A problem that keeps a channel from accepting offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct BestFix {
    /// The problem.
    pub cause: Cause,
    /// The offers that have it.
    pub offers: u64,
    /// Those of them that nothing else keeps from being accepted.
    pub wins: u64,
}

impl Forecast {
    /// `Google will probably accept 212 of 330 offers`.
    pub fn headline(self, channel: Channel) -> String {
        let accepted = text::number(self.accepted);
        format!("{channel} will probably accept {accepted} of {}", text::counted(self.of, "offer"))
    }
}

/// `no cost of shipping (118 offers, 90 of them with no other problem)`.
impl fmt::Display for BestFix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}", self.cause.summary(), text::counted(self.offers, "offer"))?;
        match self.wins {
            all if all == self.offers => write!(f, ")"),
            0 => write!(f, ", with other problems too)"),
            wins => write!(f, ", {} of them with no other problem)", text::number(wins)),
        }
    }
}

/// Makes a [`Forecast`], offer by offer.
#[derive(Debug, Clone, Default)]
pub struct Forecasting {
    forecast: Forecast,
    fixes: BTreeMap<Cause, BestFix>,
}

impl Forecasting {
    /// Counts an offer with these problems.
    pub fn count(&mut self, problems: impl IntoIterator<Item = (Cause, Severity)>) {
        let refusals = problems.into_iter().filter(|problem| problem.1 == Severity::Refused);
        let causes: Vec<Cause> = refusals.map(|(cause, _)| cause).collect();
        self.forecast.of += 1;
        if causes.is_empty() {
            self.forecast.accepted += 1;
        }
        for &cause in &causes {
            let fix = self.fixes.entry(cause).or_insert(BestFix { cause, offers: 0, wins: 0 });
            fix.offers += 1;
            if causes.len() == 1 {
                fix.wins += 1;
            }
        }
    }

    /// The forecast for the offers that were counted.
    pub fn finish(self) -> Forecast {
        let best_fix = self.fixes.into_values().max_by_key(|fix| (fix.wins, fix.offers));
        Forecast { best_fix, ..self.forecast }
    }
}
