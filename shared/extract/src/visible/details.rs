//! The description and breadcrumbs of a page whose markup lacks them.

use super::{Standing, View};
use crate::{
    claim::{self, MAX_DESCRIPTION},
    html::{Node, Tag},
    words::{Meaning, TEXT},
};

/// The text of the element named or headed as the description, or the first paragraph of prose.
pub(crate) fn description(view: &View) -> Option<String> {
    let title = view.title.node?;
    let after = || {
        view.tree.nodes(title.ids().end..title.ids().end + 3_000).filter(|node| !node.is_hidden())
    };
    let is_own = |node: &Node| view.standing(*node) == Standing::Main;
    let is_box =
        |node: &Node| matches!(node.tag(), Tag::Div | Tag::Block | Tag::P | Tag::Other | Tag::Dd);
    let named =
        after().filter(is_box).filter(|node| node.hints().has(Meaning::Description)).take(8);
    let headings = after().filter(|node| node.tag().is_heading()).take(12);
    let headed = headings.filter(|heading| is_heading(*heading)).filter_map(Node::next_sibling);
    let is_prose = |node: &Node| {
        let text = node.text(200);
        let is_plain = crate::money::find(&text).iter().all(|number| number.sign.is_none());
        text.split(' ').count() >= 4
            && is_plain
            && !text.contains(':')
            && (text.len() > 80
                || !TEXT.read(&text).has_any(&[
                    Meaning::InStock,
                    Meaning::OutOfStock,
                    Meaning::Shipping,
                    Meaning::Gross,
                ]))
    };
    let paragraphs = after().take(200).filter(|node| node.tag() == Tag::P).take(8).filter(is_prose);
    named.chain(headed).chain(paragraphs).filter(is_own).find_map(|node| {
        let text = node.text(MAX_DESCRIPTION);
        let heading = node.texts().next().filter(|first| is_heading(*first));
        let text = text
            .strip_prefix(&heading.map(|heading| heading.text(60)).unwrap_or_default())
            .unwrap_or(&text)
            .trim();
        (text.len() > 3 && !TEXT.exactly(text).has(Meaning::Description)).then(|| text.to_owned())
    })
}

fn is_heading(node: Node) -> bool {
    TEXT.exactly(&node.text(60)).has(Meaning::Description)
}

/// The steps of the breadcrumb trail, from the top.
pub(crate) fn breadcrumbs(view: &View) -> Vec<String> {
    let is_trail = |node: &Node| {
        let names = ["class", "id", "aria-label"].into_iter().filter_map(|name| node.raw(name));
        let may_be = names
            .into_iter()
            .any(|name| name.contains("rumb") || name.contains("ariane") || name.contains("kr"));
        may_be
            && (1..=24).contains(&view.size(*node))
            && (node.hints().has(Meaning::Breadcrumb)
                || node.raw("aria-label").is_some_and(|label| label.contains("rumb")))
    };
    let near = view.anchor().map_or(0, Node::id);
    let before = view
        .tree
        .nodes(near.saturating_sub(1_500)..near + 40)
        .rev()
        .filter(|node| node.tag() != Tag::Text);
    let Some(inner) = before.into_iter().find(is_trail) else { return Vec::new() };
    let trail = inner.lineage().take(4).filter(is_trail).last().unwrap_or(inner);
    let is_separator =
        |c: char| c.is_whitespace() || matches!(c, '/' | '>' | '›' | '»' | '|' | '→' | '\\' | '·');
    let is_root = |text: &Node| text.lineage().take(3).any(|link| link.raw("href") == Some("/"));
    let steps = trail.texts().filter(|text| {
        !is_root(text) && !view.title.node.is_some_and(|title| title.contains(*text))
    });
    steps.filter_map(|text| claim::name(text.text(200).trim_matches(is_separator))).collect()
}
