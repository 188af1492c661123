//! Walks the published catalog and a crawl's offers together, in the order of their ids.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_catalog::Field;
use stocktake_ports::{Result, clock};
use stocktake_records::{harvest::SourceKind, publication::Entry};

use crate::{
    evidence::{Absence, key_of},
    matching::{Matching, Sighting},
    output::Output,
    referee::Referee,
    selection::Selection,
    spool::Downloaded,
};

/// One crawl, ready to be merged.
pub(crate) struct Merge<'a> {
    pub(crate) catalog: &'a Downloaded,
    pub(crate) selection: &'a Selection,
    pub(crate) matching: &'a Matching,
    pub(crate) now: Timestamp,
    pub(crate) stale_days: u32,
}

impl Merge<'_> {
    /// Writes the next catalog. Gives the number of offers that were withdrawn as stale.
    pub(crate) fn run(&self, referee: &mut Referee<'_>, output: &mut Output<'_>) -> Result<u64> {
        let id_of = |at: u32| self.matching.id_of(&self.selection.intake, at);
        // New offers have only prices in the currency that is kept back.
        let added = if referee.kept_currency().is_some() { &[][..] } else { &self.matching.added };
        let mut added = added.iter().copied().peekable();
        let mut withdrawn = 0;
        for (old, sighting) in self.catalog.entries().zip(&self.matching.sightings) {
            let old = old?;
            while let Some(at) = added.next_if(|&at| id_of(at) < old.offer.id.as_str()) {
                output.put(self.named(at, id_of(at))?, None, |_| None)?;
            }
            let new = match *sighting {
                Sighting::Found(at) => Some(self.updated(&old, at, referee)?),
                Sighting::Absent(absence) => {
                    let kept = self.kept(&old, absence, referee);
                    withdrawn += u64::from(kept.is_none() && absence != Absence::Gone);
                    kept
                }
            };
            match new {
                Some(new) => output.put(new, Some(&old), |feed| referee.keeps_row(&old, feed))?,
                None => output.remove(&old)?,
            }
        }
        added.try_for_each(|at| output.put(self.named(at, id_of(at))?, None, |_| None))?;
        Ok(withdrawn)
    }

    /// A candidate under the id that it is published with.
    fn named(&self, at: u32, id: &str) -> Result<Entry> {
        let mut entry = self.selection.entry(at)?;
        let own_id = std::mem::replace(&mut entry.offer.id, id.to_owned());
        entry.feed_id = (entry.source == SourceKind::Feed && own_id != id).then_some(own_id);
        Ok(entry)
    }

    /// A published offer that was read again.
    fn updated(&self, old: &Entry, at: u32, referee: &mut Referee<'_>) -> Result<Entry> {
        let mut new = self.named(at, &old.offer.id)?;
        if new.source != SourceKind::Pages && !self.selection.is_filled(at) {
            new.offer.remember_filling(&old.offer);
            let read_as_page = old.tried_at.filter(|_| !old.offer.stale);
            new.filled_at = new.filled_at.or(old.filled_at).or(read_as_page);
        }
        if new.offer.currency == old.offer.currency {
            new.held = new.offer.price.and_then(|price| referee.keeps_price(old, price));
        }
        if new.held.is_some() || referee.kept_currency().is_some() {
            let (offer, before) = (&mut new.offer, &old.offer);
            (offer.price, offer.regular_price) = (before.price, before.regular_price);
            (offer.currency, offer.unit_price) = (before.currency, before.unit_price.clone());
            for field in [Field::Price, Field::RegularPrice, Field::UnitPrice, Field::Currency] {
                offer.evidence.remove(&field);
                offer.evidence.extend(before.evidence.get(&field).map(|origin| (field, *origin)));
            }
        }
        Ok(new)
    }

    /// A published offer that was not read again, unless it goes.
    fn kept(&self, old: &Entry, absence: Absence, referee: &mut Referee<'_>) -> Option<Entry> {
        let mut entry = old.clone();
        let evidence = &self.selection.intake.evidence;
        let tried_at = old.page.as_deref().and_then(|page| evidence.tried_at(key_of(page)));
        entry.tried_at = tried_at.or(old.tried_at);
        entry.offer.stale |= absence != Absence::Gone;
        if matches!(absence, Absence::Unread | Absence::Forbidden) {
            entry.failing_since.get_or_insert(self.now);
        }
        let grace = Duration::from_hours(24) * self.stale_days;
        let expired = entry.failing_since.is_some_and(|at| clock::later(at, grace) <= self.now);
        let currency = referee.kept_currency().or(self.selection.currency);
        if old.offer.currency.is_some() && old.offer.currency != currency {
            return None;
        }
        if absence == Absence::Gone || expired {
            entry.held = Some(referee.keeps_offer(old)?);
        }
        Some(entry)
    }
}
