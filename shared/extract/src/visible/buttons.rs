//! The product's buy button, and its state.

use stocktake_catalog::Availability;

use super::{Standing, View, stock_in};
use crate::{
    html::{Node, Tag},
    words::{Meaning, Meanings, TEXT, read_names},
};

/// So many texts around the heading are searched for links and boxes that act as buttons.
const BEFORE: usize = 20;
const AFTER: usize = 120;
/// Only so many real buttons, the nearest to the heading, are looked at.
const MAX_BUTTONS: usize = 60;
const MAX_LABEL: usize = 48;

/// Parts of the addresses that put something in the cart.
const ADDING: [&str; 5] = ["cart/add", "basket/add", "add-to-cart", "addtocart", "line-item/add"];

pub(crate) struct Button<'t> {
    pub node: Node<'t>,
    /// What its label says beyond "buy".
    pub says: Availability,
    pub is_disabled: bool,
    /// It is no mere link to another page, as an advertisement's "Buy now" is.
    pub is_certain: bool,
}

pub(super) fn find<'t>(view: &View<'t>) -> Vec<Button<'t>> {
    let tree = view.tree;
    let is_pressed = |input: &Node| {
        ["submit", "button", "image"].iter().any(|kind| input.has_token("type", kind))
    };
    let mut nodes: Vec<_> = tree
        .all(Tag::Button)
        .chain(tree.all(Tag::Input).filter(is_pressed))
        .filter(|n| !n.is_hidden())
        .collect();
    let origin = view.title.node.map_or(0, Node::id);
    let remoteness = |node: &Node| {
        if node.id() < origin { 3 * (origin - node.id()) } else { node.id() - origin }
    };
    nodes.sort_by_key(remoteness);
    nodes.truncate(MAX_BUTTONS);
    let near = view.around(view.title.node.unwrap_or(tree.root()), BEFORE, AFTER);
    for text in view.texts[near]
        .iter()
        .filter(|text| !text.is_hidden() && text.content().trim_ascii().len() <= MAX_LABEL)
    {
        let acts = |node: &Node<'t>| {
            matches!(node.tag(), Tag::A | Tag::Button)
                || (node.ids().len() < 8 && node.hints().has_any(&[Meaning::Button, Meaning::Buy]))
        };
        nodes.extend(
            text.lineage().skip(1).take(3).find(acts).filter(|node| node.tag() != Tag::Button),
        );
    }
    nodes.sort_by_key(remoteness);
    nodes.dedup();
    // Past the first few, buttons are other products'.
    let buttons = nodes.into_iter().filter_map(|node| read(view, node)).take(8);
    let is_shown = |node| !view.branch(node).any(|n| n.hints().has(Meaning::Hidden));
    buttons
        .filter(|button| view.standing(button.node) <= Standing::Side && is_shown(button.node))
        .take(3)
        .collect()
}

fn read<'t>(view: &View<'t>, node: Node<'t>) -> Option<Button<'t>> {
    let is_shown = |text: &Node<'t>| {
        !text.is_hidden()
            && !text.lineage().take_while(|n| *n != node).any(|n| n.hints().has(Meaning::Hidden))
    };
    let mut shown = node.texts().take(6).filter(is_shown).map(|text| text.text(MAX_LABEL));
    let first = shown.next().unwrap_or_default();
    let mut label = shown.fold(first, |label, text| label + " " + &text);
    if label.is_empty() {
        let named = |n: Node<'t>| {
            (n.attribute("value").or_else(|| n.attribute("aria-label")))
                .or_else(|| n.attribute("title").or_else(|| n.attribute("alt")))
        };
        label =
            view.tree.nodes(node.ids()).take(3).find_map(named).unwrap_or_default().into_owned();
    }
    let words = if (1..=2 * MAX_LABEL).contains(&label.len()) {
        TEXT.read(&label)
    } else {
        Meanings::default()
    };
    let says = stock_in(words);
    if node.tag() == Tag::A && says == Availability::Unknown && !words.has(Meaning::Buy) {
        return None;
    }
    let hints = node.hints();
    // In any language, a product's form is sent to the cart.
    let adds = |form: Node| {
        form.tag() == Tag::Form
            && form
                .raw("action")
                .is_some_and(|action| ADDING.iter().any(|part| action.contains(part)))
    };
    let submits = node.has_token("type", "submit") && node.lineage().take(10).any(adds);
    let is_named = submits
        || hints.has(Meaning::Buy)
        || is_drawn_as_buy(node)
        || node.has_token("name", "add")
        || node.has_token("name", "add-to-cart");
    let is_choice = || view.branch(node).take(3).any(|n| n.hints().has(Meaning::Choice));
    // In a link, "buy" or "order" inside a longer text is no button.
    let is_curt =
        node.tag() != Tag::A || hints.has(Meaning::Button) || label.split(' ').count() <= 4;
    let is_stock = !matches!(says, Availability::Unknown | Availability::InStock)
        && !words.has(Meaning::Conditional);
    let is_button = is_named
        || (is_curt
            && (words.has(Meaning::Buy) || (is_stock && node.tag() != Tag::A && !is_choice())));
    let is_action = |href: &str| {
        !view.leaves(href)
            || href.contains('?')
            || href.contains("add")
            || TEXT.read(href).has_any(&[Meaning::Buy, Meaning::Threshold])
    };
    is_button.then(|| Button {
        node,
        says,
        is_disabled: node.raw("disabled").is_some()
            || node.has_token("aria-disabled", "true")
            || hints.has(Meaning::Disabled),
        is_certain: node.raw("href").is_none_or(is_action),
    })
}

/// Whether an image button's file is called like `add_to_cart.gif`.
fn is_drawn_as_buy(node: Node) -> bool {
    let file = node.raw("src").and_then(|address| address.rsplit('/').next());
    file.is_some_and(|file| file.len() <= 60 && read_names(file).has(Meaning::Buy))
}
