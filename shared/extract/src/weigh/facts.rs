//! The fields that describe the product: title, brand, identifiers and the like.

use std::fmt::Debug;

use stocktake_catalog::{Condition, Field, NoteKind, Offer, Origin, text};

use super::{Ballot, Evidence, Explanation, Signal, credit, signal::holding};
use crate::{
    claim,
    likeness::Name,
    visible::{self, Labelled, Standing, View},
    words::{Meaning, TEXT},
};

const LEAST: i32 = 10;

pub(super) fn decide(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let won = title(evidence).winner(LEAST, explanation);
    offer.title = credit(offer, Field::Title, won).unwrap_or_default();

    let mut ballot = claimed(evidence, Field::Description, |own| own.description.clone());
    if !is_marked(evidence, |own| own.description.is_some()) {
        ballot.offer(visible::description(view), Origin::Text, vec![Signal::Shown]);
        ballot.offer(evidence.summary.map(str::to_owned), Origin::Text, vec![Signal::Fallback]);
    }
    let won = ballot.winner(LEAST, explanation);
    offer.description = credit(offer, Field::Description, won);

    for (field, meaning) in [(Field::Brand, Meaning::Brand), (Field::Mpn, Meaning::Mpn)] {
        let mut ballot = claimed(evidence, field, |own| {
            if field == Field::Brand { own.brand.clone() } else { own.mpn.clone() }
        });
        for found in evidence.labelled.iter().filter(|found| found.kind.has(meaning)) {
            ballot.offer(claim::name(&found.value), Origin::Text, label_signals(view, found));
        }
        let won = ballot.winner(LEAST, explanation);
        let value = credit(offer, field, won);
        *(if field == Field::Brand { &mut offer.brand } else { &mut offer.mpn }) = value;
    }
    gtin(evidence, offer, explanation);

    let won = category(evidence, &offer.title).winner(LEAST, explanation);
    offer.category = credit(offer, Field::Category, won).unwrap_or_default();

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

/// Whether a claim that would outweigh the visible page has the field.
fn is_marked(evidence: &Evidence, has: impl Fn(&Offer) -> bool) -> bool {
    evidence.claims.iter().any(|claim| {
        has(&claim.product) && Signal::of_claim(claim).points() > Signal::Shown.points()
    })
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

fn title(evidence: &Evidence) -> Ballot<String> {
    let title = &evidence.view.title;
    let mut ballot = Ballot::new(Field::Title);
    // The social title usually carries the shop's name, and is known here without it.
    for claim in evidence
        .claims
        .iter()
        .filter(|claim| claim.origin != Origin::OpenGraph && !claim.product.title.is_empty())
    {
        ballot.add(claim.product.title.clone(), claim.origin, vec![Signal::of_claim(claim)]);
    }
    if let Some(text) = text::non_empty(title.text.clone()) {
        ballot.add(
            text,
            Origin::Text,
            vec![if title.node.is_some() { Signal::Heading } else { Signal::Fallback }],
        );
    }
    ballot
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

fn category(evidence: &Evidence, title: &str) -> Ballot<Vec<String>> {
    let mut ballot = Ballot::new(Field::Category);
    let names = [Name::new(title), Name::new(&evidence.view.title.text)];
    let (origin, mut trail) = evidence
        .breadcrumbs
        .clone()
        .unwrap_or_else(|| (Origin::Text, visible::breadcrumbs(evidence.view)));
    trail.pop_if(|last| {
        names.iter().any(|name| Name::new(last).likeness(name) >= 80)
            || last.ends_with(['…'])
            || last.ends_with("...")
    });
    let start = trail.iter().take_while(|step| TEXT.exactly(step).has(Meaning::Home)).count();
    if start < trail.len() {
        ballot.add(
            trail.split_off(start),
            origin,
            vec![if origin == Origin::Text { Signal::Shown } else { Signal::Markup }],
        );
    }
    // A trail has the whole path, where a product's own category is often only its end.
    for claim in evidence.claims.iter().filter(|claim| {
        claim.product.category.iter().any(|step| step.contains(char::is_alphabetic))
    }) {
        let is_path = claim.origin == Origin::Recipe || claim.product.category.len() > 1;
        ballot.add(
            claim.product.category.clone(),
            claim.origin,
            vec![if is_path { Signal::of_claim(claim) } else { Signal::Fallback }],
        );
    }
    ballot
}
