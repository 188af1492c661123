//! Carries a plan out, and writes the files of a publication. Nothing is decided here.

mod changes;
mod custom_feeds;
mod files;
mod output;
mod problems;
mod usage;

use jiff::Timestamp;
use stocktake_catalog::{Field, Offer};
use stocktake_ports::{Error, Result};
use stocktake_records::publication::Entry;

pub(crate) use self::{
    output::{Output, REJECTED, Written},
    problems::Problems,
};
use crate::{
    findings::Findings,
    plan::{Decision, Plan},
};

/// Writes the catalog that a plan makes of the published `catalog`.
pub(crate) fn carry_out(
    plan: Plan,
    mut catalog: impl Iterator<Item = Result<Entry>>,
    findings: &Findings,
    now: Timestamp,
    output: &mut Output<'_>,
) -> Result<()> {
    let missing = || Error::Missing("an offer that the plan names".into());
    let mut next_published = || catalog.next().ok_or_else(missing)?;
    for step in plan.steps {
        let held = step.held.map(|held| *held);
        match step.decision {
            Decision::Add(candidate) => output.put(findings.added(candidate)?, None)?,
            Decision::Update { candidate, keeps_price } => {
                let old = next_published()?;
                let mut new = findings.updated(&old, candidate)?;
                if keeps_price {
                    copy_prices(&old.offer, &mut new.offer);
                }
                output.put(Entry { held, ..new }, Some(&old))?;
            }
            Decision::Keep => {
                let old = next_published()?;
                let kept = Entry { held, tried_at: findings.tried_at(&old), ..old.clone() };
                output.put(kept, Some(&old))?;
            }
            Decision::Stale { has_failed } => {
                let old = next_published()?;
                let mut kept = Entry { held, tried_at: findings.tried_at(&old), ..old.clone() };
                kept.offer.stale = true;
                if has_failed {
                    kept.failing_since.get_or_insert(now);
                }
                output.put(kept, Some(&old))?;
            }
            Decision::Remove(_) => output.note_removal(&next_published()?)?,
        }
    }
    Ok(())
}

fn copy_prices(from: &Offer, to: &mut Offer) {
    to.price = from.price;
    to.regular_price = from.regular_price;
    to.unit_price.clone_from(&from.unit_price);
    to.currency = from.currency;
    for field in [Field::Price, Field::RegularPrice, Field::UnitPrice, Field::Currency] {
        match from.evidence.get(&field) {
            Some(&origin) => to.evidence.insert(field, origin),
            None => to.evidence.remove(&field),
        };
    }
}
