//! Swatches: buttons or boxes that a script treats as the entries of a chooser.

use super::choice_rows;
use crate::html::{Node, Tag};

/// So much of a swatch's surroundings is searched for its price.
const MAX_TEXT: usize = 200;

pub(super) fn is_swatch(node: Node) -> bool {
    if node.ids().len() > 12 || node.is_hidden() {
        return false;
    }
    let is_marked = node.raw_attributes().any(|(name, value)| match name {
        "role" => value == "radio",
        "class" => node.tag() == Tag::Button && value.contains("swatch"),
        _ => is_value_attribute(name),
    });
    // One with a link leads to a page that is crawled, and one with a radio button is read as that.
    let is_other = |inner: Node| {
        inner.tag() == Tag::Input
            || inner.raw("href").is_some_and(|href| {
                !(href.is_empty() || href.starts_with('#') || href.starts_with("javascript:"))
            })
    };
    is_marked
        && !node.tree().nodes(node.ids()).any(is_other)
        && !node.lineage().take(4).any(|around| around.tag() == Tag::A && is_other(around))
}

pub(super) fn is_value_attribute(name: &str) -> bool {
    matches!(
        name,
        "data-value"
            | "data-option-value"
            | "data-attr-value"
            | "data-selection-id"
            | "data-size"
            | "data-color"
            | "data-colour"
    )
}

/// The nearest element that holds more than this one swatch and its price.
pub(super) fn swatch_row(swatch: Node<'_>) -> Node<'_> {
    let is_own_item = |holder: &Node| {
        holder.ids().len() <= 12
            && holder.descendants().all(|it| swatch.contains(it) || !is_swatch(it))
            && choice_rows::has_amount(&holder.text(MAX_TEXT))
    };
    let has_several = |holder: &Node| holder.children().nth(1).is_some() && !is_own_item(holder);
    swatch.lineage().skip(1).take(3).find(has_several).unwrap_or(swatch)
}

/// The hidden input in which a script puts the value of the picked swatch.
pub(super) fn hidden_field(row: Node<'_>) -> Option<Node<'_>> {
    let holder = row.parent().filter(|holder| holder.tag() != Tag::Form)?;
    let mut inputs = holder.descendants().filter(|node| node.tag() == Tag::Input);
    let input = inputs.next()?;
    if input.has_token("type", "hidden") && inputs.next().is_none() { Some(input) } else { None }
}
