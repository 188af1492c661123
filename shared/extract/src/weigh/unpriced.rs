//! Whether the product plainly has no price, whatever other prices its page holds.

use stocktake_catalog::{Note, NoteKind};

use super::PriceVerdict;
use crate::{
    claim::Claim,
    visible::{self, Instead, Says, Sighting, Standing, View},
    words::Meaning,
};

/// Takes the price from a verdict if the product has none, and notes why.
pub(super) fn apply<'t>(
    verdict: &mut PriceVerdict<'t>,
    view: &View<'t>,
    claims: &[Claim],
    shown: &[Sighting<'t>],
) {
    // The owner's recipe always wins.
    if verdict.is_by_recipe() {
        return;
    }
    let has_variants = claims.iter().any(|claim| !claim.variants.is_empty());
    if !has_variants && visible::is_group(view, shown, verdict.node) {
        let detail = "The page presents several products, each with its own price.";
        verdict.withdraw(Some(note(NoteKind::GroupOfProducts, detail)));
        return;
    }
    let seen = shown.iter().find(|sighting| {
        Some(sighting.node) == verdict.node
            && sighting.standing == Standing::Main
            && !sighting.is_hidden()
    });
    // Nothing prevails over a plain price that the markup gives too and that can be paid.
    let is_plain =
        seen.is_some_and(|seen| !seen.roles.has_any(&[Meaning::Former, Meaning::Regular]));
    if is_plain && verdict.is_claimed() && can_be_bought(view) {
        return;
    }
    let Some(instead) = visible::instead_of_price(view) else { return };
    let prevails = match seen {
        Some(seen) => prevails_over(view, &instead, seen, verdict.is_claimed()),
        None => match instead.says {
            Says::OnRequest => true,
            Says::Free => instead.price_box.is_some() || !verdict.is_claimed(),
            Says::AskForQuote => {
                let is_in_place = instead.price_box.is_some()
                    || view.title.node.is_some_and(|title| view.distance(title, instead.node) <= 3);
                !can_be_bought(view)
                    && (!verdict.is_claimed() || (verdict.node.is_none() && is_in_place))
            }
            // A script may replace the zero by the claimed price.
            Says::Zero => !verdict.is_claimed(),
        },
    };
    if prevails {
        verdict.withdraw(match instead.says {
            Says::OnRequest | Says::AskForQuote => {
                Some(note(NoteKind::PriceOnRequest, "The page gives the price only on request."))
            }
            Says::Free => Some(note(NoteKind::Free, "The page says that the product is free.")),
            Says::Zero => None,
        });
    }
}

/// Whether a statement holds although the page shows a price too.
fn prevails_over<'t>(
    view: &View<'t>,
    instead: &Instead<'t>,
    seen: &Sighting<'t>,
    is_claimed: bool,
) -> bool {
    let Some(title) = view.title.node else { return false };
    let own_box = view.common(title, instead.node);
    let shares_box = instead.price_box.is_some_and(|holder| holder.contains(seen.node));
    let comes_first = instead.node.id() < seen.node.id() && title.id() < seen.node.id();
    let is_by_button = view
        .buttons()
        .iter()
        .any(|button| view.distance(button.node, seen.node) <= 3 && !own_box.contains(button.node));
    let is_elsewhere = !is_claimed
        && !own_box.contains(seen.node)
        && view.distance(title, instead.node) < view.distance(title, seen.node)
        && (!is_by_button || instead.price_box.is_some());
    match instead.says {
        Says::OnRequest => is_elsewhere || ((shares_box || comes_first) && !can_be_bought(view)),
        Says::Free => {
            let is_replaced = seen.roles.has_any(&[Meaning::Former, Meaning::Regular])
                && (shares_box || view.distance(seen.node, instead.node) <= 1);
            is_elsewhere
                || is_replaced
                || (comes_first && !is_claimed && instead.price_box.is_some() && !shares_box)
        }
        Says::Zero => is_elsewhere && !is_by_button,
        Says::AskForQuote => false,
    }
}

fn can_be_bought(view: &View) -> bool {
    view.buttons().iter().any(|button| button.is_certain && !button.is_disabled)
}

fn note(kind: NoteKind, detail: &str) -> Note {
    Note { kind, detail: detail.to_owned() }
}
