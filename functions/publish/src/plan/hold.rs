//! Judges a finished plan, and turns its suspect decisions into ones that change nothing.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;
use stocktake_catalog::{Amount, Currency, Hold, Outlet, Suspect, Suspicion};
use stocktake_ports::clock;
use stocktake_records::publication::{Entry, Held};

use super::{Absence, Circumstances, Decision, Finding, Plan};

/// Collects the changes that could harm a feed, and holds back those that come in numbers.
pub(super) struct HoldPolicy<'a> {
    circumstances: Circumstances<'a>,
    /// The size of the published catalog, and of each of its feeds.
    published: u64,
    published_in: Vec<(Outlet, u64)>,
    risks: Vec<Risk>,
    /// By candidate, the place in the catalog of the offer that it replaces.
    successors: HashMap<u32, u64>,
}

/// A change to one offer that is suspect if many offers have it.
struct Risk {
    /// The offer's place in the plan.
    step: usize,
    /// Its place in the published catalog.
    place: u64,
    change: RiskyChange,
    standing: Standing,
}

enum RiskyChange {
    /// It leaves the catalog.
    Removal {
        /// The feeds that have it.
        feeds: Feeds,
        /// Those among them that have it only through an earlier hold.
        held_rows: Feeds,
        /// It goes without having been seen to be gone, so it is stale if it is kept.
        is_unread: bool,
    },
    /// Its price jumps to this.
    Price(Amount),
    /// It stays in the catalog, and leaves this feed.
    Row(Feed),
}

/// A feed, by its place in [`HoldPolicy::published_in`]. A mass removal has a risk for each offer,
/// which is why feeds are not kept by name.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Feed(usize);

/// Some feeds, a bit for each. A publication has fewer than 32.
#[derive(Clone, Copy, Default)]
struct Feeds(u32);

impl Feeds {
    fn with(self, feed: Feed) -> Self {
        Self(self.0 | 1 << feed.0)
    }

    fn contains(self, feed: Feed) -> bool {
        self.0 & 1 << feed.0 != 0
    }
}

/// How a change relates to the earlier hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// It is new, or has been held since this time and is not yet confirmed.
    Open(Timestamp),
    /// It was held, and a person has accepted it or a later crawl has confirmed it.
    Settled,
}

impl<'a> HoldPolicy<'a> {
    pub(super) fn new(circumstances: Circumstances<'a>) -> Self {
        Self {
            circumstances,
            published: 0,
            published_in: Vec::new(),
            risks: Vec::new(),
            successors: HashMap::new(),
        }
    }

    /// Takes note of a new offer that replaces the published one at `place`.
    pub(super) fn note_successor(&mut self, candidate: u32, place: u32) {
        self.successors.insert(candidate, place.into());
    }

    /// Takes note of the decision on a published offer.
    pub(super) fn note(
        &mut self,
        step: usize,
        entry: &Entry,
        finding: &Finding,
        decision: Decision,
    ) {
        self.published += 1;
        let mut feeds = Feeds::default();
        for outlet in entry.outlets() {
            let feed = self.feed(outlet);
            self.published_in[feed.0].1 += 1;
            feeds = feeds.with(feed);
        }
        let held_rows: Vec<Feed> =
            entry.held.iter().flat_map(Held::outlets).map(|outlet| self.feed(outlet)).collect();
        match (decision, finding) {
            (Decision::Remove(_), _) => {
                let removal = RiskyChange::Removal {
                    feeds,
                    held_rows: held_rows.into_iter().fold(Feeds::default(), Feeds::with),
                    is_unread: !matches!(finding, Finding::Absent(Absence::Gone(_))),
                };
                self.add(step, entry, removal);
            }
            (_, Finding::Read { price, leaves, .. }) => {
                if let (Some(before), Some(read)) = (entry.offer.price, *price)
                    && entry.offer.currency == self.circumstances.read_currency
                    && Suspect::is_jump(before, read)
                {
                    self.add(step, entry, RiskyChange::Price(read));
                }
                for &outlet in leaves {
                    let feed = self.feed(outlet);
                    self.add(step, entry, RiskyChange::Row(feed));
                }
            }
            // It keeps its last values, which these feeds could not take.
            (_, Finding::Absent(_)) => {
                for feed in held_rows {
                    self.add(step, entry, RiskyChange::Row(feed));
                }
            }
        }
    }

    fn feed(&mut self, outlet: Outlet) -> Feed {
        let known = self.published_in.iter().position(|(other, _)| *other == outlet);
        Feed(known.unwrap_or_else(|| {
            self.published_in.push((outlet, 0));
            self.published_in.len() - 1
        }))
    }

    fn outlet(&self, feed: Feed) -> Outlet {
        self.published_in[feed.0].0
    }

    fn all_feeds(&self) -> impl Iterator<Item = Feed> + use<> {
        (0..self.published_in.len()).map(Feed)
    }

    fn add(&mut self, step: usize, entry: &Entry, change: RiskyChange) {
        let standing = match &entry.held {
            Some(held) if self.is_marked(&change, held) => self.standing_of_held(held.since),
            _ => Standing::Open(self.circumstances.now),
        };
        self.risks.push(Risk { step, place: self.published - 1, change, standing });
    }

    fn standing_of_held(&self, since: Timestamp) -> Standing {
        let Circumstances { earlier_hold, complete_crawl_began, now, .. } = self.circumstances;
        let is_currency = |it: &Suspect| matches!(it.suspicion, Suspicion::Currency { .. });
        match earlier_hold {
            Some(hold) if hold.accepted => Standing::Settled,
            // A crawl of another market was no witness of this one.
            Some(hold) if hold.suspects.iter().any(is_currency) => Standing::Open(now),
            _ => match complete_crawl_began {
                Some(began) if began >= clock::later(since, Hold::CONFIRM_AFTER) => {
                    Standing::Settled
                }
                _ => Standing::Open(since),
            },
        }
    }

    /// Changes the plan so that nothing suspect happens, and says so in its `hold`.
    pub(super) fn hold_back(self, plan: &mut Plan) {
        let suspects = self.suspects(plan);
        if suspects.is_empty() {
            return;
        }
        let holding: Vec<Suspicion> = suspects.iter().map(|suspect| suspect.suspicion).collect();
        let mut kept = HashSet::new();
        for risk in self.risks.iter().filter(|risk| self.is_held(risk, &holding)) {
            self.hold(risk, plan);
            if let RiskyChange::Removal { .. } = risk.change {
                kept.insert(risk.place);
            }
        }
        // While an offer is kept, its successor waits, or the feeds would have the product twice.
        plan.steps.retain(|step| match step.decision {
            Decision::Add(new) => self.successors.get(&new).is_none_or(|old| !kept.contains(old)),
            _ => true,
        });
        for suspicion in holding {
            if let Suspicion::Currency { from, .. } = suspicion {
                keep_currency(plan, from);
            }
        }
        let since = match self.circumstances.earlier_hold {
            Some(earlier) if !earlier.accepted => earlier.since,
            _ => self.circumstances.now,
        };
        plan.hold = Some(Hold { suspects, since, accepted: false });
    }

    /// The suspect changes of a plan, all kinds together.
    fn suspects(&self, plan: &Plan) -> Vec<Suspect> {
        if self.published == 0 {
            return Vec::new();
        }
        let mut suspects = Vec::new();
        let of_catalog = |suspicion, offers| Suspect { suspicion, offers, of: self.published };

        let is_emptied = plan.steps.iter().all(|it| matches!(it.decision, Decision::Remove(_)));
        if is_emptied && !self.is_accepted(Suspicion::Emptied) {
            suspects.push(of_catalog(Suspicion::Emptied, self.published));
        }
        if let (Some(from), Some(to)) = (self.circumstances.published_currency, plan.currency)
            && from != to
            && !self.is_accepted(Suspicion::Currency { from, to })
        {
            suspects.push(of_catalog(Suspicion::Currency { from, to }, self.published));
        }
        if is_emptied {
            return suspects;
        }

        let removals = self.count(|change| matches!(change, RiskyChange::Removal { .. }));
        let removals = of_catalog(Suspicion::Removals, removals);
        let prices = self.count(|change| matches!(change, RiskyChange::Price(_)));
        let mut counted = vec![removals, of_catalog(Suspicion::Prices, prices)];
        let mut feeds: Vec<Feed> = self.all_feeds().collect();
        feeds.sort_by_key(|feed| self.outlet(*feed));
        for feed in feeds {
            let (outlet, of) = self.published_in[feed.0];
            // Removals that are held as such cost no feed a row.
            let offers = self.count(|change| match change {
                RiskyChange::Removal { feeds, .. } => !removals.is_large() && feeds.contains(feed),
                RiskyChange::Row(row) => *row == feed,
                RiskyChange::Price(_) => false,
            });
            counted.push(Suspect { suspicion: Suspicion::of_leaving(outlet), offers, of });
        }
        suspects.extend(counted.into_iter().filter(Suspect::is_large));
        suspects
    }

    /// How many changes of a kind are not settled.
    fn count(&self, is_of_kind: impl Fn(&RiskyChange) -> bool) -> u64 {
        let open = self.risks.iter().filter(|risk| risk.standing != Standing::Settled);
        open.filter(|risk| is_of_kind(&risk.change)).count() as u64
    }

    fn is_accepted(&self, suspicion: Suspicion) -> bool {
        self.circumstances.earlier_hold.is_some_and(|hold| {
            hold.accepted && hold.suspects.iter().any(|it| it.suspicion == suspicion)
        })
    }

    /// Whether an offer's mark from the earlier hold is about this very change.
    fn is_marked(&self, change: &RiskyChange, held: &Held) -> bool {
        match change {
            RiskyChange::Removal { .. } => held.removal,
            RiskyChange::Price(read) => held.price == Some(*read),
            RiskyChange::Row(feed) => held.outlets().any(|marked| marked == self.outlet(*feed)),
        }
    }

    fn is_held(&self, risk: &Risk, holding: &[Suspicion]) -> bool {
        let is_open = risk.standing != Standing::Settled;
        let is_suspect = |feed: Feed| holding.contains(&Suspicion::of_leaving(self.outlet(feed)));
        match risk.change {
            RiskyChange::Removal { feeds, .. } => {
                // Only a person lifts these two, and until then no offer goes.
                let needs_a_person =
                    |it: &Suspicion| matches!(it, Suspicion::Emptied | Suspicion::Currency { .. });
                let is_many = holding.contains(&Suspicion::Removals)
                    || self.all_feeds().any(|feed| feeds.contains(feed) && is_suspect(feed));
                holding.iter().any(needs_a_person) || is_open && is_many
            }
            RiskyChange::Price(_) => is_open && holding.contains(&Suspicion::Prices),
            RiskyChange::Row(feed) => is_open && is_suspect(feed),
        }
    }

    fn hold(&self, risk: &Risk, plan: &mut Plan) {
        let since = match risk.standing {
            Standing::Open(since) => since,
            Standing::Settled => self.circumstances.now,
        };
        let step = &mut plan.steps[risk.step];
        let unmarked = Held {
            since,
            removal: false,
            price: None,
            feeds: Vec::new(),
            custom_feeds: Vec::new(),
        };
        let held = step.held.get_or_insert_with(|| Box::new(unmarked));
        held.since = held.since.max(since);
        match risk.change {
            RiskyChange::Removal { held_rows, is_unread, .. } => {
                held.removal = true;
                for feed in self.all_feeds().filter(|feed| held_rows.contains(*feed)) {
                    held.add(self.outlet(feed));
                }
                step.decision =
                    if is_unread { Decision::Stale { has_failed: false } } else { Decision::Keep };
            }
            RiskyChange::Price(read) => {
                held.price = Some(read);
                keep_price(&mut step.decision);
            }
            RiskyChange::Row(feed) => held.add(self.outlet(feed)),
        }
    }
}

/// Keeps all prices in the published currency. New offers have none in it, so they wait.
fn keep_currency(plan: &mut Plan, published: Currency) {
    plan.currency = Some(published);
    plan.steps.retain(|step| !matches!(step.decision, Decision::Add(_)));
    for step in &mut plan.steps {
        keep_price(&mut step.decision);
    }
}

fn keep_price(decision: &mut Decision) {
    if let Decision::Update { keeps_price, .. } = decision {
        *keeps_price = true;
    }
}
