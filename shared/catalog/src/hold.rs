//! Which changes are too suspect to publish unasked.

use std::{fmt, time::Duration};

use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Amount, Channel, Currency, FeedName, Outlet};

/// A kind of change that is held.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Suspicion {
    /// Many offers leave the catalog.
    Removals,
    /// Many offers leave one feed.
    FeedRemovals {
        /// The feed.
        feed: Channel,
    },
    /// Many prices change by a factor of 5 or more.
    Prices,
    /// No offer is left.
    Emptied,
    /// The catalog's currency changes.
    Currency {
        /// The published currency.
        from: Currency,
        /// The currency that was read.
        to: Currency,
    },
    /// Many offers leave one custom feed.
    CustomFeedRemovals {
        /// The feed.
        feed: FeedName,
    },
}

impl Suspicion {
    /// That many offers leave this feed.
    pub fn of_leaving(outlet: Outlet) -> Self {
        match outlet {
            Outlet::Channel(feed) => Self::FeedRemovals { feed },
            Outlet::Custom(feed) => Self::CustomFeedRemovals { feed },
        }
    }
}

/// A held change, and how many offers it touches.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Suspect {
    /// What kind of change it is.
    #[serde(flatten)]
    pub suspicion: Suspicion,
    /// The offers that it touches.
    pub offers: u64,
    /// The offers that the catalog or feed had.
    pub of: u64,
}

impl Suspect {
    /// Whether so many offers are touched that the change is held: over 30%, and at least 10.
    pub fn is_large(&self) -> bool {
        self.offers >= 10 && Self::is_large_share(self.offers, self.of)
    }

    /// Whether `part` is over 30% of `whole`.
    pub fn is_large_share(part: u64, whole: u64) -> bool {
        part * 10 > whole * 3
    }

    /// Whether one price is at least five times the other.
    pub fn is_jump(before: Amount, after: Amount) -> bool {
        before.max(after).decimal() >= before.min(after).decimal() * Decimal::from(5)
    }
}

/// A clause that says what would happen.
impl fmt::Display for Suspect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offers, of, .. } = self;
        match self.suspicion {
            Suspicion::Removals => write!(f, "{offers} of {of} offers would leave the catalog"),
            Suspicion::FeedRemovals { feed } => {
                write!(f, "{offers} of {of} offers would leave the {feed} feed")
            }
            Suspicion::CustomFeedRemovals { feed } => {
                write!(f, "{offers} of {of} offers would leave the {feed} feed")
            }
            Suspicion::Prices => {
                write!(f, "{offers} of {of} prices would change by a factor of 5 or more")
            }
            Suspicion::Emptied => write!(f, "the catalog would lose all of its offers ({of})"),
            Suspicion::Currency { from, to } => {
                write!(f, "the currency would change from {from} to {to}")
            }
        }
    }
}

/// The changes that a publication keeps back.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Hold {
    /// The changes.
    pub suspects: Vec<Suspect>,
    /// Since when changes have been held.
    #[schema(value_type = String, format = DateTime)]
    pub since: Timestamp,
    /// Someone accepted them, and the publication that lets them through is under way.
    #[serde(default)]
    pub accepted: bool,
}

impl Hold {
    /// How much later a complete crawl must agree for a hold to lift by itself.
    pub const CONFIRM_AFTER: Duration = Duration::from_hours(1);

    /// Whether only a person can lift it.
    pub fn needs_a_person(&self) -> bool {
        self.suspects
            .iter()
            .any(|s| matches!(s.suspicion, Suspicion::Emptied | Suspicion::Currency { .. }))
    }
}

/// A sentence that says what is held.
impl fmt::Display for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clauses: Vec<_> = self.suspects.iter().map(Suspect::to_string).collect();
        write!(f, "A suspect change is held: {}.", clauses.join("; "))
    }
}
