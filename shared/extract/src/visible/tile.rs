//! Reads what a listing's card says about its product.

use stocktake_catalog::{Availability, text};

use super::{
    Sighting, View,
    cards::{Card, is_headed},
    stock_in,
};
use crate::{
    Tile,
    html::{Node, Tag},
    words::{Meaning, TEXT},
};

pub(super) const MAX_NAME: usize = 200;
const MAX_LINK: usize = 2_000;

pub(super) fn tile(view: &View, card: &Card) -> Tile {
    use Meaning::{Bulk, Former, From, Gross, Member, Net, Recommended, Regular, Shipping};
    let is_current = |price: &&Sighting| {
        !price.roles.has_any(&[Former, Recommended, Bulk, Member])
            && price.measure.is_none_or(crate::money::Measure::is_one_piece)
    };
    let is_net = |price: &Sighting| price.roles.has(Net) && !price.roles.has(Gross);
    let mut current: Vec<&Sighting> = card.prices.iter().copied().filter(is_current).collect();
    // Of two prices that nothing explains, the lower is the reduced one.
    current.sort_by_key(|price| {
        (
            price.roles.has(Shipping),
            price.roles.has(From),
            is_net(price),
            !price.roles.has(Gross),
            price.amount,
        )
    });
    current.dedup_by_key(|price| price.amount);
    let main = current.first();
    let others = current.iter().skip(1).filter(|price| !price.roles.has_any(&[Regular, Shipping]));
    Tile {
        link: htmlize::unescape_attribute(text::cut(card.href, MAX_LINK)).into_owned(),
        name: name(card),
        price: main.map(|price| price.amount),
        other_prices: others.take(3).map(|price| price.amount).collect(),
        currency: main.and_then(|price| price.currency),
        is_lowest: main.is_some_and(|price| price.roles.has(From)),
        is_net: main.is_some_and(|price| is_net(price)),
        availability: availability(view, card),
    }
}

/// The words of the link that is a heading or repeats its picture's name; else a heading, the words
/// of any link, or what the picture is called.
pub(super) fn name(card: &Card) -> String {
    let nodes = || card.node.tree().nodes(card.node.ids());
    let holds_price = |node: Node| card.prices.iter().any(|price| node.contains(price.node));
    let is_own = |node: &Node| {
        node.tag() == Tag::A && node.raw("href").is_some_and(|href| href.contains(card.href))
    };
    let alt = nodes().find_map(|node| node.attribute("alt")).map(|alt| text::squeeze(&alt));
    let mut candidates: Vec<(u8, String)> = Vec::new();
    for node in nodes() {
        if node.tag().is_heading() && !holds_price(node) {
            candidates.push((u8::from(!node.is_linked()), node.text(MAX_NAME)));
        } else if is_own(&node) {
            let own = if holds_price(node) { node.texts().next() } else { Some(node) };
            let words = own.map(|own| own.text(MAX_NAME)).unwrap_or_default();
            let is_name = (is_headed(node) && !holds_price(node)) || alt.as_ref() == Some(&words);
            candidates.push((if is_name { 0 } else { 2 }, words));
        }
    }
    candidates.extend(alt.map(|alt| (3, alt)));
    candidates.retain(|(_, name)| !name.is_empty());
    let best = candidates.into_iter().min_by_key(|(rank, _)| *rank);
    best.map(|(_, name)| text::cut(&name, MAX_NAME).to_owned()).unwrap_or_default()
}

/// Only a text that is nothing but a statement of stock counts. Themes print badges that a style
/// sheet hides, so those do not.
fn availability(view: &View, card: &Card) -> Availability {
    let node = view.tree.own(card.node);
    for text in node.texts().filter(|text| !text.is_hidden() && text.content().len() <= 200) {
        let words = text.content().trim_ascii();
        let says = stock_in(TEXT.exactly(words));
        let is_badge = || {
            let mut near = text.lineage().take(3);
            near.any(|node| node.hints().has_any(&[Meaning::Badge, Meaning::Hidden]))
        };
        if says != Availability::Unknown && !is_badge() {
            return says;
        }
    }
    Availability::Unknown
}
