//! The calls that would make idealo hold a publication.

use std::collections::BTreeSet;

use stocktake_catalog::{Channel, settings::FeedTerms};
use stocktake_feeds::write::Definition;
use stocktake_ports::Result;
use stocktake_records::{
    Ports,
    publication::{CatalogReader, Entry, Publication},
};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    address::Sku,
    body,
    delivered::{DeliveredOffers, Known},
};

/// One call: an offer's body with its hash, or none to remove it.
pub(super) struct Step {
    pub(super) sku: Sku,
    pub(super) body: Option<(String, u64)>,
}

/// The calls yet to make, removals first. Only ids are held; bodies are made as they are needed.
pub(super) struct Difference<'a> {
    pub(super) removals: Vec<Sku>,
    pub(super) changed: BTreeSet<String>,
    terms: FeedTerms<'a>,
    catalog: CatalogReader,
}

impl<'a> Difference<'a> {
    /// Compares a publication with `delivered`, and notes there the ids that cannot be sent.
    pub(super) async fn of(
        ports: &Ports,
        publication: &Publication,
        terms: FeedTerms<'a>,
        delivered: &mut DeliveredOffers,
    ) -> Result<Self> {
        delivered.offers.retain(|id, _| Sku::new(id).is_some());
        let mut gone: BTreeSet<String> = delivered.offers.keys().cloned().collect();
        let mut changed = BTreeSet::new();
        let mut catalog = publication.catalog(ports);
        while let Some(entry) = catalog.next().await? {
            let Some((_, hash)) = hashed_body(&entry, terms) else { continue };
            let id = entry.offer.id;
            gone.remove(&id);
            if Sku::new(&id).is_none() {
                delivered.offers.insert(id, Known::Refused(None, Sku::RULE.to_owned()));
            } else if delivered.needs(&id, hash) {
                changed.insert(id);
            }
        }
        let removals = gone.iter().rev().filter_map(|id| Sku::new(id)).collect();
        Ok(Self { removals, changed, terms, catalog: publication.catalog(ports) })
    }

    pub(super) fn len(&self) -> usize {
        self.removals.len() + self.changed.len()
    }

    /// Up to `count` more calls.
    pub(super) async fn take(&mut self, count: usize) -> Result<Vec<Step>> {
        let removals = std::iter::from_fn(|| self.removals.pop()).take(count);
        let mut steps: Vec<_> = removals.map(|sku| Step { sku, body: None }).collect();
        while steps.len() < count
            && !self.changed.is_empty()
            && let Some(entry) = self.catalog.next().await?
        {
            if self.changed.remove(&entry.offer.id)
                && let Some((sku, body)) =
                    Sku::new(&entry.offer.id).zip(hashed_body(&entry, self.terms))
            {
                steps.push(Step { sku, body: Some(body) });
            }
        }
        Ok(steps)
    }
}

fn hashed_body(entry: &Entry, terms: FeedTerms<'_>) -> Option<(String, u64)> {
    let row = Definition::of(Channel::Idealo).row(entry.offer_for(Channel::Idealo)?, terms).ok()?;
    let body = body::of(&row).to_string();
    let hash = xxh3_64(body.as_bytes());
    Some((body, hash))
}
