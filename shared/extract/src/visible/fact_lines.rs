//! The lines near a product's heading that give its category, its model or a link to its brand.

use stocktake_catalog::text::squeeze;

use super::{Standing, View};
use crate::{
    claim,
    html::{Node, Tag, unescape},
    words::{LABELS, Meaning, TEXT_WORDS, Words},
};

/// So many texts before and after the heading are read.
const REACH: (usize, usize) = (10, 200);
const MAX_LINE: usize = 120;

/// The categories that a line such as "Categories: Jugs, Sale" names.
pub(crate) fn named_categories(view: &View) -> Vec<String> {
    let Some((label, rest)) = lines(view, &TEXT_WORDS.category).next() else { return Vec::new() };
    if !rest.is_empty() {
        return rest.split(", ").filter_map(claim::name).collect();
    }
    let values = values_after(view, label).take(8);
    values
        .filter_map(|value| claim::name(value.text(MAX_LINE).trim_matches([':', ',', ' '])))
        .collect()
}

/// What the page calls the product's "Model".
pub(crate) fn model(view: &View) -> Option<String> {
    let (label, rest) = lines(view, &TEXT_WORDS.model).next()?;
    if !rest.is_empty() {
        return claim::code(&rest);
    }
    let value = values_after(view, label).next()?;
    // Under such a label, a chooser offers several models.
    let is_choice =
        value.lineage().take(3).any(|n| matches!(n.tag(), Tag::Option | Tag::Label | Tag::Button));
    if is_choice { None } else { claim::code(value.text(MAX_LINE).trim_start_matches([':', ' '])) }
}

/// The texts that open with one of these labels, each with what follows the label in it.
fn lines<'t>(view: &View<'t>, labels: &Words) -> impl Iterator<Item = (Node<'t>, String)> {
    let near = view.anchor().map_or(0..0, |anchor| view.around(anchor, REACH.0, REACH.1));
    near.filter_map(move |position| {
        let text = view.texts[position];
        let raw = text.content().trim_ascii();
        if raw.len() > MAX_LINE || !labels.may_open(raw) || text.is_linked() {
            return None;
        }
        let line = unescape(raw);
        let parts = line.split_once([':', '：']);
        let (label, rest) = parts.unwrap_or((&line, ""));
        // Without a colon, "Categories" is the heading of a menu, unless it opens a table's row.
        let is_marked = || {
            let next = view.texts.get(position + 1);
            let is_row = |node: Node| {
                node.tag() == Tag::Row
                    && view.size(node) <= 4
                    && !node.descendants().any(|n| n.tag() == Tag::Table)
            };
            parts.is_some()
                || next.is_some_and(|next| next.content().trim_ascii_start().starts_with(':'))
                || text.lineage().take(4).any(|node| {
                    node.tag() == Tag::Dt || is_row(node) || node.has_token("class", "posted_in")
                })
        };
        let is_own = labels.is_all_of(label) && is_marked() && view.section(text) == Standing::Main;
        if is_own { Some((text, squeeze(rest))) } else { None }
    })
}

/// The texts that follow a label in its box, up to the next label.
fn values_after<'t>(view: &View<'t>, label: Node<'t>) -> impl Iterator<Item = Node<'t>> {
    let position = view.position(label);
    let after = view.texts.iter().skip(position + 1).copied().take(20);
    let mut values = after.filter(|text| text.content().contains(char::is_alphanumeric)).peekable();
    let holder = values.peek().map(|first| view.common(label, *first));
    let is_term = label.lineage().take(3).any(|node| node.tag() == Tag::Dt);
    let is_line = holder.is_some_and(|it| is_term || view.size(it) <= 20 || it.tag() == Tag::P);
    let mut is_first = true;
    values.take_while(move |text| {
        let is_value = is_line
            && holder.is_some_and(|holder| holder.contains(*text))
            && !text.content().trim_ascii_end().ends_with(':');
        is_value && (std::mem::take(&mut is_first) || text.is_linked())
    })
}

/// The name or logo beside the heading that leads to a brand's page, if there is only one.
pub(crate) fn linked_brand(view: &View) -> Option<String> {
    let title = view.title.node?;
    let near = view.tree.nodes(title.id().saturating_sub(30)..title.ids().end + 80);
    let links =
        near.filter(|node| node.tag() == Tag::A && node.raw("href").is_some_and(is_of_brand));
    let mut names = links.filter(|link| view.section(*link) == Standing::Main).filter_map(|link| {
        let alt = || link.descendants().take(6).find_map(|image| image.attribute("alt"));
        claim::name(&link.text(MAX_LINE)).or_else(|| claim::name(&alt()?))
    });
    let first = names.next()?;
    if names.all(|other| other == first) { Some(first) } else { None }
}

fn is_of_brand(href: &str) -> bool {
    let folder = href.trim_end_matches('/').rsplit('/').nth(1).unwrap_or_default();
    let is_label = |word: &str| LABELS.may_open(word) && LABELS.exactly(word).has(Meaning::Brand);
    [folder, folder.trim_end_matches(['s', 'n'])].into_iter().any(is_label)
        || ["/vendors?q=", "manufacturer_id=", "manufacturers_id="]
            .iter()
            .any(|it| href.contains(it))
            && !href.contains("product_id=")
            && !href.contains("products_id=")
}
