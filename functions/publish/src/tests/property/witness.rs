//! Judges a run of publications by the promises of `docs/feeds.md`, with none of the plan's code.

use std::collections::{BTreeMap, BTreeSet};

use jiff::SignedDuration;
use stocktake_catalog::{Amount, Currency};

use super::crawls::{Event, RandomCrawl};
use crate::tests::*;

const STALE_FOR: SignedDuration = SignedDuration::from_hours(7 * 24);
const CONFIRMED_AFTER: SignedDuration = SignedDuration::from_hours(1);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Breach {
    /// The product left the catalog, or the feed, and nothing had shown that it should.
    NoProof { product: usize },
    /// This went into the feeds, with nobody asked and no crawl to confirm it.
    NotHeld(&'static str),
    /// The catalog has an offer that is not in its currency.
    MixedCurrencies,
}

/// What a channel would fetch, by the number of the product.
#[derive(PartialEq, Eq)]
pub(super) struct Published {
    offers: BTreeMap<usize, Offer>,
    google: BTreeSet<usize>,
    currency: Option<Currency>,
}

impl Published {
    pub(super) async fn of(world: &World) -> Self {
        let number = |id: &str| id.strip_prefix('S').unwrap().parse().unwrap();
        let offers = world.offers().await.into_iter().map(|offer| (number(&offer.id), offer));
        let table = world.file(FileName::GoogleTsv).await;
        let google = table.lines().skip(1).map(|row| number(row.split('\t').next().unwrap()));
        let currency = world.current().await.currency;
        Self { offers: offers.collect(), google: google.collect(), currency }
    }
}

/// A change to one offer that is suspect in numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Removal,
    LostRow,
    Price(Amount),
}

pub(super) struct Witness {
    published: Published,
    /// When each product first failed to be read, since it was last read.
    failing_since: BTreeMap<usize, Timestamp>,
    /// The products that the last publishing crawl allows to be removed.
    removable: BTreeSet<usize>,
    /// The changes that crawls have asked for without a break, and since when.
    asked_for: BTreeMap<(usize, Change), Timestamp>,
}

impl Witness {
    pub(super) fn new(published: Published) -> Self {
        Self {
            published,
            failing_since: BTreeMap::new(),
            removable: BTreeSet::new(),
            asked_for: BTreeMap::new(),
        }
    }

    pub(super) fn after_crawl(
        &mut self,
        crawl: &RandomCrawl,
        is_published: bool,
        next: Published,
        now: Timestamp,
    ) -> Result<(), Breach> {
        if !is_published {
            assert!(next == self.published, "a failed crawl has changed the feeds");
            return Ok(());
        }
        self.learn(crawl, now);
        self.check_holds(crawl, &next, now)?;
        self.check_proofs(next)
    }

    /// A person may let any number go, and those of another currency, but no others.
    pub(super) fn after_acceptance(
        &mut self,
        crawl: &RandomCrawl,
        next: Published,
    ) -> Result<(), Breach> {
        if next.currency != self.published.currency {
            let unread = (0..crawl.events.len()).filter(|&n| crawl.price(n).is_none());
            self.removable.extend(unread);
        }
        self.check_proofs(next)
    }

    fn learn(&mut self, crawl: &RandomCrawl, now: Timestamp) {
        let mut asked_for = Vec::new();
        self.removable.clear();
        for (product, &event) in crawl.events.iter().enumerate() {
            if let Some(price) = crawl.price(product) {
                self.failing_since.remove(&product);
                asked_for.push((product, Change::Price(price)));
            } else if event != Event::Untried {
                self.failing_since.entry(product).or_insert(now);
            }
            let since = self.failing_since.get(&product);
            if crawl.proves_gone(product) || since.is_some_and(|&it| it + STALE_FOR <= now) {
                self.removable.insert(product);
                asked_for.push((product, Change::Removal));
            }
            let stays_without_picture = crawl.price(product).is_none()
                && self.published.offers.get(&product).is_some_and(|it| it.images.is_empty());
            if event == Event::NoPicture || stays_without_picture {
                asked_for.push((product, Change::LostRow));
            }
        }
        let with_time = |change| (change, self.asked_for.get(&change).copied().unwrap_or(now));
        self.asked_for = asked_for.into_iter().map(with_time).collect();
    }

    fn check_proofs(&mut self, next: Published) -> Result<(), Breach> {
        for &product in self.published.offers.keys() {
            let is_justified = match next.offers.get(&product) {
                None => self.removable.contains(&product),
                Some(offer) => offer.images.is_empty() || next.google.contains(&product),
            };
            if !is_justified {
                return Err(Breach::NoProof { product });
            }
        }
        if next.offers.values().any(|offer| offer.currency != next.currency) {
            return Err(Breach::MixedCurrencies);
        }
        self.published = next;
        Ok(())
    }

    fn check_holds(
        &self,
        crawl: &RandomCrawl,
        next: &Published,
        now: Timestamp,
    ) -> Result<(), Breach> {
        let before = &self.published;
        if before.offers.is_empty() {
            return Ok(());
        }
        let is_unconfirmed = |product: usize, change: Change| {
            let since = self.asked_for.get(&(product, change));
            !crawl.can_confirm() || since.is_none_or(|&since| since + CONFIRMED_AFTER > now)
        };
        let mut removals = 0;
        let mut lost_rows = 0;
        let mut jumps = 0;
        for (&product, old) in &before.offers {
            let new = next.offers.get(&product);
            let loss = if new.is_none() { Change::Removal } else { Change::LostRow };
            let has_lost_row = before.google.contains(&product) && !next.google.contains(&product);
            removals += usize::from(new.is_none() && is_unconfirmed(product, loss));
            lost_rows += usize::from(has_lost_row && is_unconfirmed(product, loss));
            if let Some(price) = new.and_then(|new| new.price)
                && Some(price) != old.price
            {
                jumps += usize::from(is_unconfirmed(product, Change::Price(price)));
            }
        }
        let is_large = |part: usize, whole: usize| part >= 10 && part * 100 > whole * 30;
        let suspects = [
            (next.offers.is_empty(), "an empty catalog"),
            (next.currency != before.currency, "another currency"),
            (is_large(removals, before.offers.len()), "many removals"),
            (is_large(lost_rows, before.google.len()), "many lost rows"),
            (is_large(jumps, before.offers.len()), "many price jumps"),
        ];
        match suspects.into_iter().find(|(has_happened, _)| *has_happened) {
            Some((_, change)) => Err(Breach::NotHeld(change)),
            None => Ok(()),
        }
    }
}
