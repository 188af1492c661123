//! The product's category: from a breadcrumb trail, the markup or a "Category:" line.

use stocktake_catalog::{Field, Offer, Origin};

use super::{Ballot, Evidence, Explanation, Signal, credit};
use crate::{category, visible};

const LEAST: i32 = 10;

/// Needs the offer's title and numbers, since a trail may end with any of them.
pub(super) fn decide(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let numbers = [&offer.sku, &offer.mpn].into_iter().flatten();
    let names = [&offer.title, &view.title.text, &view.title.declared];
    let own: Vec<&str> = names.into_iter().chain(numbers).map(String::as_str).collect();

    let mut ballot = Ballot::new(Field::Category);
    let marked = (evidence.breadcrumbs.iter())
        .map(|trail| (category::of_product(&trail.steps, &own, view), trail.origin))
        .find(|(path, _)| !path.is_empty());
    if let Some((path, origin)) = marked {
        ballot.add(path, origin, vec![Signal::Markup]);
    } else {
        let shown = category::of_product(&visible::breadcrumbs(view), &own, view);
        if shown.is_empty() {
            ballot.offer(labelled(evidence), Origin::Text, vec![Signal::LooselyLabelled]);
        } else {
            ballot.add(shown, Origin::Text, vec![Signal::Shown]);
        }
    }
    // A trail has the whole path, where a product's own category is often only its end.
    for claim in evidence.claims {
        let given = &claim.product.category;
        let is_recipe = claim.origin == Origin::Recipe;
        let path = if is_recipe { given.clone() } else { category::cleaned(given) };
        let signal =
            if is_recipe || path.len() > 1 { Signal::of_claim(claim) } else { Signal::Fallback };
        if !path.is_empty() {
            ballot.add(path, claim.origin, vec![signal]);
        }
    }
    let won = ballot.winner(LEAST, explanation);
    offer.category = credit(offer, Field::Category, won).unwrap_or_default();
}

/// Of the categories on a line, the first that is no "Sale" or "New".
fn labelled(evidence: &Evidence) -> Option<Vec<String>> {
    let paths = visible::named_categories(evidence.view)
        .into_iter()
        .map(|name| category::cleaned(&name.split(" > ").map(str::to_owned).collect::<Vec<_>>()));
    let is_promotion = |path: &Vec<String>| path.iter().any(|step| category::is_promotion(step));
    paths.filter(|path| !path.is_empty()).min_by_key(is_promotion)
}

/// Gives up a variant's own category where it is none, or the product's is as deep.
pub(super) fn drop_lesser(variants: &mut [Offer], product: &Offer) {
    for variant in variants.iter_mut().filter(|variant| !variant.category.is_empty()) {
        variant.category = category::cleaned(&variant.category);
        if variant.category.len() <= product.category.len() {
            variant.category.clear();
            variant.evidence.remove(&Field::Category);
        }
    }
}
