//! The least quantity that the buy form takes.

use crate::{
    html::{Node, Tag},
    visible::View,
    words::{CHOICE_WORDS, phrases::MINIMUM},
};

/// The nodes of a buy form that are looked at.
const MAX_FORM: usize = 1_500;
/// Without a form, the field stands within so many nodes before the button.
const NEAR: u32 = 60;

/// The least number of pieces, if the form has one quantity field and that has a lower bound.
pub(super) fn least(view: &View) -> Option<u32> {
    let button = view.buttons().first()?.node;
    let ids = match button.lineage().take(14).find(|node| node.tag() == Tag::Form) {
        Some(form) if form.ids().len() <= MAX_FORM => form.ids(),
        _ => button.id().saturating_sub(NEAR)..button.id(),
    };
    let mut fields = view.tree.nodes(ids).filter(|node| is_quantity(*node));
    let (Some(field), None) = (fields.next(), fields.next()) else { return None };
    if field.tag() == Tag::Select {
        let entries = field.descendants().filter(|node| node.tag() == Tag::Option).take(200);
        let counts: Option<Vec<u32>> = entries.map(|entry| count(&entry.text(20))).collect();
        return counts?.into_iter().min();
    }
    let bound = ["min", "data-min"].into_iter().find_map(|name| count(field.raw(name)?));
    if bound > Some(1) {
        return bound;
    }
    // A field that only starts at a number may be making a suggestion, unless a note says more.
    let start = count(field.raw("value")?).filter(|start| *start > 1)?;
    let says_so = |text: &Node| {
        let text = text.text(160);
        let mut numbers = text.split(|c: char| !c.is_ascii_digit());
        numbers.any(|number| number.parse() == Ok(start)) && MINIMUM.is_in(&text)
    };
    if view.texts[view.around(field, 6, 8)].iter().any(says_so) { Some(start) } else { None }
}

/// A field of type `number` may also take a width or an amount of money, so its name decides.
fn is_quantity(node: Node) -> bool {
    if !matches!(node.tag(), Tag::Input | Tag::Select) {
        return false;
    }
    let is_typed = node.raw("type").is_none_or(|kind| matches!(kind, "number" | "text" | "tel"));
    let is_named = |name: &str| {
        let name = name.to_ascii_lowercase();
        name.contains("qty") || name.contains("quantity") || CHOICE_WORDS.quantity.is_in(&name)
    };
    is_typed && ["name", "id"].into_iter().filter_map(|key| node.raw(key)).any(is_named)
}

fn count(text: &str) -> Option<u32> {
    text.trim().parse().ok()
}
