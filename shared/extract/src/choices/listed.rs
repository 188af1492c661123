//! Gives their options to variants that markup lists only by address, name or number.

use stocktake_catalog::{Field, Offer, Origin};
use url::Url;

use super::{Choice, Chooser, variant};
use crate::words::fold;

/// Does nothing unless each variant turns out to be another combination of the choosers' entries.
pub(super) fn add_options(variants: &mut [Offer], choosers: &[Chooser]) {
    let picks_of = |offer: &Offer| -> Option<Vec<&Choice>> {
        let address = Url::parse(&offer.url).ok()?;
        choosers.iter().map(|chooser| pick(offer, &address, chooser)).collect()
    };
    let Some(all) = variants.iter().map(picks_of).collect::<Option<Vec<_>>>() else { return };
    let mut distinct: Vec<Vec<&str>> =
        all.iter().map(|picks| picks.iter().map(|it| it.label.as_str()).collect()).collect();
    distinct.sort_unstable();
    distinct.dedup();
    if distinct.len() < variants.len() {
        return;
    }
    for (offer, picks) in variants.iter_mut().zip(all) {
        offer.options = variant::options(choosers, &picks);
        offer.evidence.insert(Field::Options, Origin::Text);
    }
}

fn pick<'c>(offer: &Offer, address: &Url, chooser: &'c Chooser) -> Option<&'c Choice> {
    let field = chooser.field.as_deref();
    let sent = address.query_pairs().find(|(name, _)| Some(name.as_ref()) == field);
    let numbers = [
        sent.as_ref().map(|(_, value)| value.as_ref()),
        offer.variant_id.as_deref(),
        offer.sku.as_deref(),
    ];
    for number in numbers.into_iter().flatten() {
        if let Some(choice) = chooser.choices.iter().find(|choice| choice.value == number) {
            return Some(choice);
        }
    }
    // A title ends with the options, and `Light Blue` ends where `Blue` does.
    let title = fold(&offer.title);
    let placed = chooser.choices.iter().filter_map(|choice| {
        let label = fold(&choice.label);
        Some((title.rfind(&label)? + label.len(), label.len(), choice))
    });
    placed.max_by_key(|(end, length, _)| (*end, *length)).map(|(.., choice)| choice)
}
