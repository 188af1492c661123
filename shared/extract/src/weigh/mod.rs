//! Weighs what the sources of a page say, field by field.
//!
//! Each field has a [`Ballot`]. Its candidates come from the claims and from what a shopper sees,
//! each with the [`Signal`]s that speak for or against it, and the ballot alone combines them.

mod ballot;
mod category;
mod company;
mod description;
mod facts;
mod maker;
mod price;
mod sighting;
mod signal;
mod sku;
mod sku_scope;
mod stock;
mod terms;
mod title;
mod unpriced;
mod variant_names;
mod variants;

use ballot::Ballot;
pub use ballot::Explanation;
pub(crate) use ballot::kebab;
pub(crate) use price::{BESIDE, PriceVerdict, WINDOW, decide as decide_price};
use signal::Signal;
pub(crate) use sku::in_address as sku_in_address;
use stocktake_catalog::{Field, Note, NoteKind, Offer, Origin};

use crate::{
    Refusal,
    blurb::DescriptionClue,
    category::Trail,
    claim::{Claim, Context},
    visible::{Labelled, Statement, View},
};

/// All that was found about the page's product.
pub(crate) struct Evidence<'e, 't> {
    pub view: &'e View<'t>,
    pub context: &'e Context<'e>,
    pub claims: &'e [Claim],
    pub labelled: &'e [Labelled<'t>],
    pub statements: &'e [Statement<'t>],
    pub breadcrumbs: &'e [Trail],
    /// The page's meta description.
    pub summary: Option<&'e str>,
}

/// The page's offers, the main one first, and what the shop's other pages need to judge their
/// description.
pub(crate) fn offers(
    evidence: &Evidence,
    price: &PriceVerdict,
    explanation: &mut Explanation,
) -> Result<(Vec<Offer>, Option<DescriptionClue>), Refusal> {
    let mut product = Offer { url: evidence.context.product_url().into(), ..Offer::default() };
    price.apply(&mut product);
    title::decide(evidence, &mut product, explanation);
    let description = description::decide(evidence, &mut product, explanation);
    maker::decide_brand(evidence, &mut product, explanation);
    facts::decide(evidence, &mut product, explanation);
    sku::decide(evidence, &mut product, explanation);
    maker::fill_from_model(evidence.view, &mut product);
    category::decide(evidence, &mut product, explanation);
    stock::decide(evidence, &mut product, explanation);
    let mut offers = variants::expand(evidence, product)?;
    price.correct_variants(&mut offers);
    Ok((offers, description))
}

fn note(offer: &mut Offer, kind: NoteKind, detail: String) {
    offer.notes.push(Note { kind, detail });
}

/// Names the evidence of a field, and passes its value on.
fn credit<T>(offer: &mut Offer, field: Field, won: Option<(T, Origin)>) -> Option<T> {
    let (value, origin) = won?;
    offer.evidence.insert(field, origin);
    Some(value)
}
