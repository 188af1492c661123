//! The product's number in EPREL, the EU's register of energy labels.

use crate::{
    html::{Node, Tag},
    visible::View,
};

/// The label is linked within so many nodes of the heading, since it must stand by the price.
const REACH: (u32, u32) = (200, 1_000);

/// The number in the product's links to its label or data sheet, if they all have the same.
pub(super) fn linked_code<'t>(view: &View<'t>, anchor: Node<'t>) -> Option<&'t str> {
    let near = view.tree.nodes(anchor.id().saturating_sub(REACH.0)..anchor.id() + REACH.1);
    let mut codes = near.filter(|node| node.tag() == Tag::A).filter_map(|link| {
        let code = code_in(link.raw("href")?)?;
        if view.is_apart(link) { None } else { Some(code) }
    });
    let first = codes.next()?;
    if codes.all(|code| code == first) { Some(first) } else { None }
}

/// The last segment is the number, or a file such as `Label_123456.pdf` or `Fiche_123456_DE.pdf`.
fn code_in(href: &str) -> Option<&str> {
    let path = href.strip_prefix("https://eprel.ec.europa.eu/")?.split(['?', '#']).next()?;
    let name = path.trim_end_matches('/').rsplit('/').next()?;
    name.split(['_', '.']).find(|part| part.len() > 2 && part.bytes().all(|b| b.is_ascii_digit()))
}
