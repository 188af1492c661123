//! The fields that describe the product: identifiers, condition and the like.

use std::fmt::Debug;

use stocktake_catalog::{Condition, Field, NoteKind, Offer, Origin};

use super::{Ballot, Evidence, Explanation, Signal, credit, signal::holding};
use crate::{
    claim,
    visible::{Labelled, Standing, View},
    words::{Meaning, TEXT},
};

const LEAST: i32 = 10;

pub(super) fn decide(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let mut ballot = claimed(evidence, Field::Mpn, |own| own.mpn.clone());
    for found in evidence.labelled.iter().filter(|found| found.kind.has(Meaning::Mpn)) {
        ballot.offer(claim::code(&found.value), Origin::Text, label_signals(view, found));
    }
    let won = ballot.winner(LEAST, explanation);
    offer.mpn = credit(offer, Field::Mpn, won);
    gtin(evidence, offer, explanation);

    let mut ballot = claimed(evidence, Field::Condition, |own| {
        Some(own.condition).filter(|state| *state != Condition::New)
    });
    for found in evidence.labelled.iter().filter(|found| found.kind.has(Meaning::Condition)) {
        let states =
            [(Meaning::Refurbished, Condition::Refurbished), (Meaning::Used, Condition::Used)];
        let state = states.into_iter().find(|(meaning, _)| TEXT.read(&found.value).has(*meaning));
        ballot.offer(state.map(|(_, state)| state), Origin::Text, label_signals(view, found));
    }
    let won = ballot.winner(LEAST, explanation);
    offer.condition = credit(offer, Field::Condition, won).unwrap_or_default();

    let own = || evidence.claims.iter().map(|claim| (&claim.product, claim.origin));
    offer.product_id = own().find_map(|(own, _)| own.product_id.clone());
    offer.variant_id = own().find_map(|(own, _)| own.variant_id.clone());
    offer.group_id = own().find_map(|(own, _)| own.group_id.clone());
    let options = own()
        .find(|(own, _)| !own.options.is_empty())
        .map(|(own, origin)| (own.options.clone(), origin));
    offer.options = credit(offer, Field::Options, options).unwrap_or_default();
}

/// A ballot with each claim's value for the product as a whole.
fn claimed<T: PartialEq + Clone + Debug>(
    evidence: &Evidence,
    field: Field,
    value: impl Fn(&Offer) -> Option<T>,
) -> Ballot<T> {
    let mut ballot = Ballot::new(field);
    for claim in evidence.claims {
        ballot.offer(value(&claim.product), claim.origin, vec![Signal::of_claim(claim)]);
    }
    ballot
}

pub(super) fn label_signals(view: &View, found: &Labelled) -> Vec<Signal> {
    let is_far = view.anchor().is_some_and(|anchor| view.distance(anchor, found.node) > 150);
    let first = match (found.is_named_only, found.kind.has(Meaning::Code)) {
        (true, _) => Signal::NamedElement,
        (false, true) => Signal::LooselyLabelled,
        (false, false) => Signal::Labelled,
    };
    let holds = [
        (true, first),
        (found.standing == Standing::Side, Signal::Sidelined),
        (is_far, Signal::BeyondRegion),
    ];
    holding(holds).collect()
}

fn gtin(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let mut ballot = claimed(evidence, Field::Gtin, |own| own.gtin.clone());
    let mut shown = Offer::default();
    for found in evidence.labelled.iter().filter(|found| found.kind.has(Meaning::Gtin)) {
        claim::set_gtin(&mut shown, &found.value);
        ballot.offer(shown.gtin.take(), Origin::Text, label_signals(evidence.view, found));
    }
    let won = ballot.winner(LEAST, explanation);
    offer.gtin = credit(offer, Field::Gtin, won);
    let notes = evidence.claims.iter().flat_map(|claim| &claim.product.notes).chain(&shown.notes);
    let unusable =
        notes.filter(|note| note.kind == NoteKind::BadGtin && offer.gtin.is_none()).take(1);
    offer.notes.extend(unusable.cloned().collect::<Vec<_>>());
}
