//! Whether the product can be ordered.

use stocktake_catalog::{Availability, Field, NoteKind, Offer, Origin};

use super::{
    Ballot, Evidence, Explanation, Signal,
    ballot::{is_markup, kebab},
    credit, note,
    signal::{holding, points},
};
use crate::{
    choices,
    html::{Node, Tag},
    visible::{Button, Standing, Statement, View, is_hidden_by_style, is_quantity},
    words::{
        Meaning,
        phrases::{NOTIFY_ME, SALE_BADGE},
    },
};

const LEAST: i32 = 25;
/// A statement further than so many texts from the heading and the button is beyond the region.
const NEAR: usize = 40;

/// A candidate before it is put to the ballot.
type Said = (Availability, Origin, Vec<Signal>);

pub(super) fn decide(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let mut said: Vec<Said> = Vec::new();
    for claim in evidence.claims {
        said.push((claim.product.availability, claim.origin, vec![Signal::of_claim(claim)]));
    }
    said.retain(|(says, ..)| *says != Availability::Unknown);
    let button = view
        .buttons()
        .iter()
        .min_by_key(|button| button.says == Availability::Unknown && button.is_disabled);
    for statement in evidence.statements {
        let says = if statement.is_later { until_then(evidence, button) } else { statement.says };
        let mut signals = signals(view, statement);
        if says == Availability::OutOfStock {
            if is_hidden_by_style(statement.node) {
                continue;
            }
            match button {
                None if is_always_printed(view, statement) => continue,
                Some(button) if !button.is_disabled => {}
                None | Some(_) => signals.push(Signal::NoButton),
            }
        }
        said.push((says, Origin::Text, signals));
    }
    if let Some(button) = button {
        let (says, signal) = match (button.says, button.is_disabled) {
            (Availability::Unknown | Availability::InStock, false) => {
                (Availability::InStock, Signal::ButtonEnabled)
            }
            // A button may be disabled until a size is chosen.
            (Availability::Unknown | Availability::InStock, true)
                if has_choices(view, button.node) || choices::has_open_links(view) =>
            {
                (Availability::Unknown, Signal::ButtonDisabled)
            }
            (Availability::Unknown | Availability::InStock, true) => {
                (Availability::OutOfStock, Signal::ButtonDisabled)
            }
            (says, _) => (says, Signal::ButtonSays),
        };
        // The button is a witness of its own beside the best statement that agrees with it.
        let agreeing = said
            .iter_mut()
            .filter(|(own, origin, _)| *origin == Origin::Text && is_sold(*own) == is_sold(says));
        let strongest = agreeing.max_by_key(|(.., signals)| points(signals));
        match strongest.filter(|_| signal == Signal::ButtonEnabled) {
            Some((.., signals)) => signals.push(signal),
            None => said.push((says, Origin::Text, vec![signal])),
        }
    }
    if button.is_none() && offers_to_notify(view) {
        said.push((Availability::OutOfStock, Origin::Text, vec![Signal::ButtonDisabled]));
    }
    said.retain(|(says, ..)| *says != Availability::Unknown);
    let later = later(&said);
    let mut ballot = Ballot::new(Field::Availability);
    for (says, origin, signals) in &said {
        let says = if *says == Availability::InStock { later.unwrap_or(*says) } else { *says };
        ballot.add(says, *origin, signals.clone());
    }
    let won = ballot.winner(LEAST, explanation);
    offer.availability = credit(offer, Field::Availability, won).unwrap_or_default();
    offer.availability_date =
        evidence.claims.iter().find_map(|claim| claim.product.availability_date.clone());

    let marked = said.iter().find(|(_, origin, _)| is_markup(*origin)).map(|(says, ..)| *says);
    let is_clear = |signals: &[Signal]| points(signals) >= Signal::Shown.points();
    let shown =
        said.iter().filter(|(_, origin, signals)| *origin == Origin::Text && is_clear(signals));
    let shown: Vec<_> = shown.map(|(says, ..)| *says).collect();
    if let (Some(marked), Some(&first)) = (marked, shown.first())
        && shown.iter().all(|says| is_sold(*says) != is_sold(marked))
    {
        let words = |says| kebab(says).replace('-', " ");
        let detail = format!(
            "The markup says {}, and the page {}; {} was taken.",
            words(marked),
            words(first),
            words(offer.availability)
        );
        note(offer, NoteKind::StockMismatch, detail);
    }
}

/// Whether a link or button that says no more than "Notify me" stands where a buy button would.
fn offers_to_notify(view: &View) -> bool {
    let Some(title) = view.title.node else { return false };
    view.texts[view.around(title, 0, NEAR)].iter().any(|text| {
        !text.is_hidden()
            && text.lineage().take(3).any(|node| matches!(node.tag(), Tag::A | Tag::Button))
            && NOTIFY_ME.is_all_of(&text.text(40))
            && view.standing(*text) == Standing::Main
    })
}

/// What "available from March 20" means today: a preorder if the product can be ordered.
fn until_then(evidence: &Evidence, button: Option<&Button>) -> Availability {
    let mut claimed = evidence.claims.iter().map(|claim| claim.product.availability);
    match claimed.find(|says| *says != Availability::Unknown) {
        Some(Availability::InStock) => Availability::Preorder,
        Some(says) => says,
        None if button.is_some_and(|button| !button.is_disabled) => Availability::Preorder,
        None => Availability::OutOfStock,
    }
}

/// Whether a "Sold out" badge is one that the theme prints for every product, and shows by a class
/// on the box around it. It then stands beside a "Sale" badge, in the price's box, or
/// above a field for the quantity.
fn is_always_printed(view: &View, statement: &Statement) -> bool {
    let node = statement.node;
    let is_switched_on = node
        .lineage()
        .skip(2)
        .take(4)
        .any(|holder| view.size(holder) > 1 && holder.hints().has(Meaning::Disabled));
    if is_switched_on {
        return false;
    }
    let is_beside_sale =
        view.texts[view.around(node, 1, 2)].iter().any(|text| SALE_BADGE.is_all_of(&text.text(24)));
    let takes_quantity = || {
        let mut fields = view.tree.nodes(node.id()..node.id() + 200);
        fields.any(|field| is_quantity(field) && field.raw("disabled").is_none())
    };
    let is_in_price = statement.hints.has(Meaning::Price);
    let is_badge = statement.hints.has(Meaning::Badge)
        || node.parent().is_some_and(|own| own.has_token("aria-hidden", "true"));
    is_beside_sale || (is_badge && (is_in_price || takes_quantity()))
}

/// A preorder or backorder that anything clearly speaks of. "In stock" often means no more than
/// "can be ordered", so it does not contradict markup that is more exact.
fn later(said: &[Said]) -> Option<Availability> {
    let is_denied = |by: Signal| {
        said.iter()
            .any(|(says, _, signals)| *says == Availability::InStock && signals.contains(&by))
    };
    let clear = said.iter().filter(|(_, origin, signals)| {
        signals.iter().all(|signal| signal.points() >= 0)
            && (*origin != Origin::Text || !is_denied(Signal::Shown))
    });
    clear
        .map(|(says, ..)| *says)
        .find(|says| matches!(says, Availability::Preorder | Availability::Backorder))
        .filter(|_| !is_denied(Signal::Recipe))
}

fn is_sold(availability: Availability) -> bool {
    availability != Availability::OutOfStock
}

fn signals(view: &View, statement: &Statement) -> Vec<Signal> {
    let anchors = view.anchor().into_iter().chain(view.buttons().iter().map(|button| button.node));
    let distance = anchors.map(|anchor| view.distance(anchor, statement.node)).min().unwrap_or(0);
    let is_named = statement.hints.has(Meaning::Stock);
    let holds = [
        (true, Signal::Shown),
        (is_named, Signal::NamedForStock),
        (statement.hints.has_any(&[Meaning::Badge, Meaning::Choice]), Signal::OnBadge),
        (!statement.is_curt && !is_named, Signal::InProse),
        (statement.standing == Standing::Side, Signal::Sidelined),
        (distance > NEAR, Signal::BeyondRegion),
    ];
    holding(holds).collect()
}

/// Whether the shopper has something to choose just before the button.
fn has_choices<'t>(view: &View<'t>, button: Node<'t>) -> bool {
    let from = view.title.node.map_or(0, Node::id).max(button.id().saturating_sub(300));
    view.tree.nodes(from..button.id()).any(|node| {
        node.tag() == Tag::Select
            || node.has_token("type", "radio")
            || (node.tag() != Tag::Text && node.hints().has(Meaning::Choice))
    })
}
