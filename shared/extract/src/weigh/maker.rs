//! The product's brand, and its model number.

use stocktake_catalog::{Field, Offer, Origin};

use super::{Ballot, Evidence, Explanation, Signal, credit, facts::label_signals};
use crate::{
    brand,
    html::Tag,
    visible::{self, View},
    words::Meaning,
};

const LEAST: i32 = 10;
const MAX_MODEL: usize = 48;

pub(super) fn decide_brand(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let mut ballot = Ballot::new(Field::Brand);
    for claim in evidence.claims {
        let name = match &claim.product.brand {
            Some(given) if claim.origin != Origin::Recipe => brand::name(given),
            given => given.clone(),
        };
        ballot.offer(name, claim.origin, vec![Signal::of_claim(claim)]);
    }
    for found in evidence.labelled.iter().filter(|found| found.kind.has(Meaning::Brand)) {
        if !found.is_named_only || brand::is_named_element(found.node) {
            ballot.offer(brand::name(&found.value), Origin::Text, label_signals(view, found));
        }
    }
    if ballot.tally().is_empty() {
        let linked = visible::linked_brand(view).and_then(|name| brand::name(&name));
        ballot.offer(linked, Origin::Text, vec![Signal::NamedElement]);
    }
    let won = ballot.winner(LEAST, explanation);
    offer.brand = credit(offer, Field::Brand, won);
}

/// Fills in a missing number from a "Model:" line. In osCommerce and its forks that is the shop's
/// own number. Elsewhere it must look like a code, and is the maker's number as well.
pub(super) fn fill_from_model(view: &View, offer: &mut Offer) {
    if offer.sku.is_some() && offer.mpn.is_some() {
        return;
    }
    let Some(model) = visible::model(view).filter(|model| model.len() <= MAX_MODEL) else { return };
    let is_shops = is_oscommerce(view);
    if !is_shops && !is_code(&model) {
        return;
    }
    if offer.mpn.is_none() && !is_shops && offer.sku.as_ref() != Some(&model) {
        offer.mpn = credit(offer, Field::Mpn, Some((model.clone(), Origin::Text)));
    }
    if offer.sku.is_none() {
        offer.sku = credit(offer, Field::Sku, Some((model, Origin::Text)));
    }
}

fn is_oscommerce(view: &View) -> bool {
    view.context.url.query_pairs().any(|(key, _)| key == "products_id")
        || view.tree.all(Tag::Input).take(200).any(|input| input.raw("name") == Some("products_id"))
}

/// `KT-200` is a code. "Classic", "2024" and the height of a fashion model are not.
fn is_code(model: &str) -> bool {
    let has_digit = model.contains(|c: char| c.is_ascii_digit());
    let has_capital = model.contains(char::is_uppercase);
    match model.split(' ').count() {
        _ if model.len() < 4 => false,
        1 if has_capital => {
            has_digit || (model.contains('-') && !model.contains(char::is_lowercase))
        }
        1 => {
            has_digit
                && model.len() > 4
                && !model.ends_with('m')
                && !model.contains(['\'', '"', ','])
        }
        2 => {
            has_digit
                && has_capital
                && !model.contains(char::is_lowercase)
                && !model.ends_with(" CM")
        }
        _ => false,
    }
}
