//! The part of a page in which a product is chosen and ordered.

use std::ops::Range;

use super::View;
use crate::html::{Node, Tag};

/// Without a buy button, the region ends so many nodes after the heading.
const REACH: u32 = 400;
/// It ends so many nodes after the buy button.
const PAST_BUTTON: u32 = 60;
/// A larger region or form is the whole page.
const MAX_REGION: u32 = 4_000;

/// The ids of the nodes from the product's heading to its buy button, and of that button's form.
pub(crate) fn buy_region(view: &View) -> Range<u32> {
    let Some(anchor) = view.anchor() else { return 0..0 };
    let mut region = anchor.id()..anchor.id();
    for button in view.buttons() {
        let id = button.node.id();
        if id.abs_diff(anchor.id()) < MAX_REGION {
            region = region.start.min(id)..region.end.max(id + PAST_BUTTON);
        }
        if let Some(form) = form_of(button.node).map(Node::ids)
            && form.end - form.start < MAX_REGION
        {
            region = region.start.min(form.start)..region.end.max(form.end);
        }
    }
    if region.end <= anchor.id() {
        region.end = anchor.id() + REACH;
    }
    region
}

pub(super) fn form_of(node: Node<'_>) -> Option<Node<'_>> {
    node.lineage().find(|ancestor| ancestor.tag() == Tag::Form)
}
