//! Rows of links in the product's region, which may choose a variant.

use std::ops::Range;

use super::Entry;
use crate::{
    html::{Node, Tag},
    words::CHOICE_WORDS,
};

/// A larger link is a tile, not an entry.
const MAX_LINK: usize = 8;
const MAX_LINKS: usize = 500;
const MAX_ROW: usize = 12 * MAX_LINKS;
/// The attributes in which a swatch or an entry of a list keeps the address that shows it.
const ADDRESS_ATTRIBUTES: [&str; 4] = ["href", "data-url", "data-href", "data-ca-product-url"];

/// The rows that consist of links which pass the test, and of nothing else but a caption.
pub(super) fn rows<'t>(
    nodes: impl Iterator<Item = Node<'t>>,
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Vec<Node<'t>>> {
    let is_entry = |node: &Node| {
        matches!(node.tag(), Tag::A | Tag::Button)
            && node.ids().len() <= MAX_LINK
            && address_of(*node).is_some_and(&is_wanted)
    };
    let links: Vec<Node> = nodes.filter(is_entry).take(MAX_LINKS).collect();
    let mut rows = Vec::new();
    let mut rest = &links[..];
    while let [first, second, ..] = rest {
        let holder = first.lineage().skip(1).take(3).find(|holder| holder.contains(*second));
        let length = holder.map_or(0, |it| rest.partition_point(|link| it.contains(*link)));
        if holder.is_some_and(|holder| holds_only(holder, &rest[..length])) {
            rows.push(rest[..length].to_vec());
            rest = &rest[length..];
        } else {
            rest = &rest[1..];
        }
    }
    rows
}

/// Whether the links are all the entries of a row. The entry that is shown is often no link.
fn holds_only(row: Node, links: &[Node]) -> bool {
    if row.ids().len() > MAX_ROW {
        return false;
    }
    let first = links.first().map_or(0, |link| link.id());
    row.children().all(|child| {
        let Range { start, end } = child.ids();
        let next = links.partition_point(|link| link.id() < start);
        let own = links[next..].iter().take_while(|link| link.id() < end).count();
        if own > 0 {
            return own == 1;
        }
        let text = child.text(60);
        let is_caption =
            start < first && (text.contains(':') || CHOICE_WORDS.property.is_in(&text));
        is_caption || !(text.contains(char::is_alphanumeric) || is_marked(child))
    })
}

/// The address that an element leads to, as written.
pub(crate) fn address_of(node: Node<'_>) -> Option<&str> {
    let is_address = |value: &&str| value.starts_with(['/', '?']) || value.contains("://");
    let mut named = ADDRESS_ATTRIBUTES.iter().filter_map(|name| node.raw(name));
    named
        .find(|it| !(it.is_empty() || it.starts_with('#') || it.starts_with("javascript:")))
        .or_else(|| node.raw("value").filter(is_address))
}

/// A link is often marked as selected or sold out on the element around it, or on one inside.
pub(super) fn with_marks(mut entry: Entry<'_>, is_disabled: fn(Node) -> bool) -> Entry<'_> {
    let link = entry.node;
    let item = link.parent().filter(|parent| parent.children().nth(1).is_none());
    for node in link.tree().nodes(link.ids()).chain(item) {
        entry.is_selected |= is_marked(node);
        entry.is_disabled |= is_disabled(node) || node.has_token("class", "unselectable");
    }
    entry
}

/// Whether an element is marked as the one that is picked.
pub(super) fn is_marked(node: Node) -> bool {
    let is_word = |word: &str| matches!(word, "selected" | "active" | "current");
    ["aria-checked", "aria-pressed", "aria-selected"].iter().any(|it| node.has_token(it, "true"))
        || node.raw("aria-current").is_some_and(|value| value != "false")
        || node.raw("class").is_some_and(|classes| classes.split([' ', '-', '_']).any(is_word))
}
