//! The breadcrumb trail that a page shows.

use super::View;
use crate::{
    category::Step,
    claim,
    html::{Node, Tag},
    words::Meaning,
};

/// A box with more texts is a menu.
const MAX_TEXTS: usize = 24;
/// What stands between two steps that share a text.
const SEPARATORS: [&str; 7] = [" > ", " / ", " › ", " » ", " :: ", " → ", " | "];

/// The steps of the breadcrumb trail, from the top.
pub(crate) fn breadcrumbs(view: &View) -> Vec<Step> {
    let Some(trail) = find(view) else { return Vec::new() };
    let is_shown = |text: &Node| {
        (trail.is_hidden() || !text.is_hidden())
            && !view.title.node.is_some_and(|title| title.contains(*text))
    };
    let mut steps = Vec::new();
    let mut last_link = None;
    for text in trail.texts().filter(is_shown) {
        let link = text.lineage().take(5).find(|node| node.tag() == Tag::A);
        match link {
            Some(link) if last_link == Some(link) => {}
            Some(link) => {
                let href = link.attribute("href").map(String::from);
                steps.extend(name(&link.text(200)).map(|name| Step { name, href }));
            }
            None => {
                let line = text.text(300);
                let is_entry = text.lineage().take(3).any(|node| node.tag() == Tag::Li);
                let separator = SEPARATORS
                    .iter()
                    .find(|it| !is_entry && steps.is_empty() && line.contains(**it));
                let parts = line.split(separator.copied().unwrap_or("\n"));
                steps.extend(parts.filter_map(name).map(|name| Step { name, href: None }));
            }
        }
        last_link = link;
    }
    steps
}

fn name(text: &str) -> Option<String> {
    let is_separator = |c: char| c.is_whitespace() || "/><›‹»«|→←\\·•:-–—❯".contains(c);
    let name = claim::name(text.trim_matches(is_separator))?;
    // An icon font draws such words as pictures.
    let is_icon = name.contains('_') && !name.contains(|c: char| c == ' ' || c.is_uppercase());
    if is_icon || !name.contains(char::is_alphanumeric) { None } else { Some(name) }
}

fn find<'t>(view: &View<'t>) -> Option<Node<'t>> {
    let is_trail = |node: &Node| {
        let mut names =
            ["class", "id", "aria-label", "data-testid"].into_iter().filter_map(|it| node.raw(it));
        names.any(|name| name.contains("rumb") || name.contains("ariane") || name.contains("kr"))
            && !matches!(node.tag(), Tag::Body | Tag::Html | Tag::Main)
            && (1..=MAX_TEXTS).contains(&view.size(*node))
            && (node.hints().has(Meaning::Breadcrumb)
                || node
                    .raw("aria-label")
                    .is_some_and(|it| it.contains("rumb") || it.contains("ariane")))
    };
    let near = view.anchor().map_or(0, Node::id);
    let mut before = view.tree.nodes(near.saturating_sub(1_500)..near + 40).rev();
    // Behind a large gallery or in the footer, only a list or a `nav` is looked for.
    let inner = before.find(|node| node.tag() != Tag::Text && is_trail(node)).or_else(|| {
        view.tree.all(Tag::Nav).take(40).chain(view.tree.all(Tag::List).take(400)).find(is_trail)
    })?;
    let outer = inner.lineage().take(5).filter(is_trail).last().unwrap_or(inner);
    // The box around a trail may also hold badges, and links to the next product.
    let is_list = |node: &Node| matches!(node.tag(), Tag::List | Tag::Nav) && view.size(*node) > 1;
    let list = outer
        .descendants()
        .take(200)
        .find(is_list)
        .filter(|it| view.position(*it) <= view.position(outer) + 1);
    Some(if outer.tag() == Tag::List { outer } else { list.unwrap_or(outer) })
}
