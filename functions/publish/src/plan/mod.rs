//! Decides what becomes of each offer. This is the only place that removes one.

mod hold;

use std::{collections::BTreeMap, time::Duration};

use jiff::Timestamp;
use stocktake_catalog::{Amount, Currency, Hold, Outlet, Proof};
use stocktake_ports::{Result, clock};
use stocktake_records::publication::{Entry, Held};

use self::hold::HoldPolicy;

/// One offer that the plan must decide on.
pub(crate) enum Case {
    /// The crawl read this candidate, and the catalog does not have it. It may stand in the place of
    /// the published offer at `replaces`, under another id.
    New { candidate: u32, replaces: Option<u32> },
    /// The catalog has this entry, and the crawl found this about it.
    Published(Box<Entry>, Finding),
}

/// What a crawl found of a published offer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Finding {
    /// It was read again.
    Read {
        candidate: u32,
        price: Option<Amount>,
        /// The feeds that have it now, and would lose it through what the shop has changed.
        leaves: Vec<Outlet>,
    },
    /// It was not.
    Absent(Absence),
}

/// Why a published offer is not among those that a crawl read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Absence {
    /// The shop no longer sells it.
    Gone(Proof),
    /// Its page or row could not be read, or is doubtful.
    Unread,
    /// robots.txt now forbids its page.
    Forbidden,
    /// The crawl was cut off before it came to it, which is no failed read.
    NotTried,
}

/// What becomes of one offer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decision {
    /// This candidate enters the catalog.
    Add(u32),
    /// It takes the candidate's values; if its price is held, all but that.
    Update { candidate: u32, keeps_price: bool },
    /// It stays as it is, because its removal is held.
    Keep,
    /// It keeps its last values and is marked as stale. A failed read counts towards its expiry.
    Stale { has_failed: bool },
    /// It leaves the catalog.
    Remove(Proof),
}

/// A decision, and the part of the offer's change that is held.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) decision: Decision,
    pub(crate) held: Option<Box<Held>>,
}

/// All that the plan depends on besides the offers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Circumstances<'a> {
    pub(crate) now: Timestamp,
    /// How long after its first failed read an offer is withdrawn.
    pub(crate) expiry: Duration,
    pub(crate) published_currency: Option<Currency>,
    /// The currency of the offers that were read.
    pub(crate) read_currency: Option<Currency>,
    /// What the current publication holds back.
    pub(crate) earlier_hold: Option<&'a Hold>,
    /// When the crawl began, if it is complete and so can confirm what an earlier one read.
    pub(crate) complete_crawl_began: Option<Timestamp>,
    /// The user has asked that nothing be held.
    pub(crate) accept_drop: bool,
}

/// The next catalog, as decisions.
#[derive(Debug)]
pub(crate) struct Plan {
    /// In the order of the ids: one for each published offer, and one for each that is added.
    pub(crate) steps: Vec<Step>,
    pub(crate) currency: Option<Currency>,
    pub(crate) hold: Option<Hold>,
}

impl Plan {
    /// Decides on each case, in the order of the ids, and then holds back what is suspect.
    pub(crate) fn make(
        cases: impl Iterator<Item = Result<Case>>,
        circumstances: Circumstances<'_>,
    ) -> Result<Self> {
        let mut policy = HoldPolicy::new(circumstances);
        let mut steps = Vec::new();
        for case in cases {
            let decision = match case? {
                Case::New { candidate, replaces } => {
                    if let Some(place) = replaces {
                        policy.note_successor(candidate, place);
                    }
                    Decision::Add(candidate)
                }
                Case::Published(entry, finding) => {
                    let decision = decide(&entry, &finding, circumstances);
                    policy.note(steps.len(), &entry, &finding, decision);
                    decision
                }
            };
            steps.push(Step { decision, held: None });
        }
        let mut plan = Self { steps, currency: circumstances.read_currency, hold: None };
        if !circumstances.accept_drop {
            policy.hold_back(&mut plan);
        }
        Ok(plan)
    }

    /// How many offers it removes, by proof.
    pub(crate) fn removals(&self) -> BTreeMap<Proof, u64> {
        let mut counts = BTreeMap::new();
        for step in &self.steps {
            if let Decision::Remove(proof) = step.decision {
                *counts.entry(proof).or_default() += 1;
            }
        }
        counts
    }
}

/// What becomes of a published offer if nothing is held.
fn decide(entry: &Entry, finding: &Finding, circumstances: Circumstances<'_>) -> Decision {
    let has_failed = match *finding {
        Finding::Read { candidate, .. } => {
            return Decision::Update { candidate, keeps_price: false };
        }
        Finding::Absent(Absence::Gone(proof)) => return Decision::Remove(proof),
        Finding::Absent(Absence::Unread | Absence::Forbidden) => true,
        Finding::Absent(Absence::NotTried) => false,
    };
    let failing_since = match entry.failing_since {
        None if has_failed => Some(circumstances.now),
        since => since,
    };
    let is_expired = failing_since
        .is_some_and(|since| clock::later(since, circumstances.expiry) <= circumstances.now);
    let is_in_other_currency = match (entry.offer.currency, circumstances.read_currency) {
        (Some(own), Some(read)) => own != read,
        _ => false,
    };
    if is_expired {
        Decision::Remove(Proof::Expired)
    } else if is_in_other_currency {
        Decision::Remove(Proof::OtherCurrency)
    } else {
        Decision::Stale { has_failed }
    }
}
