//! Counts a crawl's suspect changes, and says which are kept back.
//!
//! A merge first runs with nothing held. If the counts then show a suspect change, it runs again
//! with that change held. Most crawls therefore merge once.

use std::collections::BTreeMap;

use jiff::Timestamp;
use stocktake_catalog::{Amount, Channel, Currency, Hold, Suspect, Suspicion};
use stocktake_ports::clock;
use stocktake_records::publication::{Entry, Held, Publication};

/// The holds of one merge.
pub(crate) struct Referee<'a> {
    current: Option<&'a Publication>,
    now: Timestamp,
    /// When the crawl began, if it is complete and so can confirm what an earlier one read.
    witness: Option<Timestamp>,
    holding: Vec<Suspicion>,
    removals: u64,
    prices: u64,
    /// By feed, the offers that leave it with the catalog, and those that leave only it.
    leaving: BTreeMap<Channel, (u64, u64)>,
}

impl<'a> Referee<'a> {
    pub(crate) fn new(
        current: Option<&'a Publication>,
        now: Timestamp,
        witness: Option<Timestamp>,
        holding: &[Suspect],
    ) -> Self {
        Self {
            current,
            now,
            witness,
            holding: holding.iter().map(|suspect| suspect.suspicion).collect(),
            removals: 0,
            prices: 0,
            leaving: BTreeMap::new(),
        }
    }

    /// The currency that is kept against the one that was read, if one is.
    pub(crate) fn kept_currency(&self) -> Option<Currency> {
        self.holding.iter().find_map(|suspicion| match suspicion {
            Suspicion::Currency { from, .. } => Some(*from),
            _ => None,
        })
    }

    /// Whether an offer that should go is kept; if so, the mark for it.
    pub(crate) fn keeps_offer(&mut self, old: &Entry) -> Option<Held> {
        let earlier = old.held.as_ref().filter(|held| held.removal);
        let mut kept = self.holding.contains(&Suspicion::Emptied);
        if !self.is_settled(earlier) {
            self.removals += 1;
            kept |= self.holding.contains(&Suspicion::Removals);
            for &feed in &old.feeds {
                self.leaving.entry(feed).or_default().0 += 1;
                kept |= self.holding.contains(&Suspicion::FeedRemovals { feed });
            }
        }
        kept.then(|| Held { removal: true, ..self.mark(earlier) })
    }

    /// Whether an offer keeps its price against the one that was read; if so, the mark for it.
    pub(crate) fn keeps_price(&mut self, old: &Entry, read: Amount) -> Option<Held> {
        let earlier = old.held.as_ref().filter(|held| held.price == Some(read));
        if !Suspect::is_jump(old.offer.price?, read) || self.is_settled(earlier) {
            return None;
        }
        self.prices += 1;
        let kept = self.holding.contains(&Suspicion::Prices);
        kept.then(|| Held { price: Some(read), ..self.mark(earlier) })
    }

    /// Whether a feed keeps an offer that no longer passes its rules; if so, the mark for it.
    pub(crate) fn keeps_row(&mut self, old: &Entry, feed: Channel) -> Option<Held> {
        let earlier = old.held.as_ref().filter(|held| held.feeds.contains(&feed));
        if self.is_settled(earlier) {
            return None;
        }
        self.leaving.entry(feed).or_default().1 += 1;
        self.holding.contains(&Suspicion::FeedRemovals { feed }).then(|| self.mark(earlier))
    }

    /// The suspect changes of a merge that held nothing and left `offers` in `currency`.
    pub(crate) fn suspects(&self, offers: u64, currency: Option<Currency>) -> Vec<Suspect> {
        let Some(current) = self.current.filter(|current| current.offers > 0) else {
            return Vec::new();
        };
        let suspect = |suspicion, offers| Suspect { suspicion, offers, of: current.offers };
        let unless_accepted = |suspicion| {
            let accepted = self.accepted().into_iter().flat_map(|hold| &hold.suspects);
            let is_new = !accepted.into_iter().any(|it| it.suspicion == suspicion);
            is_new.then(|| suspect(suspicion, current.offers))
        };
        if offers == 0 {
            return unless_accepted(Suspicion::Emptied).into_iter().collect();
        }
        let mut found = Vec::new();
        if let Some((from, to)) = current.currency.zip(currency).filter(|(from, to)| from != to) {
            found.extend(unless_accepted(Suspicion::Currency { from, to }));
        }
        let removals = suspect(Suspicion::Removals, self.removals);
        let feeds = self.leaving.iter().map(|(&feed, &(removed, unfit))| Suspect {
            suspicion: Suspicion::FeedRemovals { feed },
            offers: unfit + if removals.is_large() { 0 } else { removed },
            of: current.feeds.get(&feed).map_or(0, |ready| ready.offers),
        });
        let counted = [removals, suspect(Suspicion::Prices, self.prices)].into_iter().chain(feeds);
        found.extend(counted.filter(Suspect::is_large));
        found
    }

    fn accepted(&self) -> Option<&Hold> {
        self.current?.hold.as_ref().filter(|hold| hold.accepted)
    }

    /// Whether a change that was held before is now accepted or confirmed.
    fn is_settled(&self, earlier: Option<&Held>) -> bool {
        earlier.is_some_and(|held| {
            let due = clock::later(held.since, Hold::CONFIRM_AFTER);
            self.accepted().is_some() || self.witness.is_some_and(|began| began >= due)
        })
    }

    fn mark(&self, earlier: Option<&Held>) -> Held {
        let since = earlier.map_or(self.now, |held| held.since);
        Held { since, removal: false, price: None, feeds: Vec::new() }
    }
}
