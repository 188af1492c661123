//! Specification tables and definition lists.

use std::ops::Range;

use super::{Block, Content, is_control, is_products, is_skipped};
use crate::{
    html::{Gap, Node, Tag},
    visible::View,
};

const MAX_TABLES: usize = 40;
/// The rows of all tables together.
const MAX_ROWS: usize = 240;
const MAX_CELLS: usize = 8;
/// A cell with more nodes is part of the page's layout.
const MAX_CELL_NODES: usize = 60;
/// The nodes between a table and its heading.
const MAX_HEADING_GAP: u32 = 6;
const MAX_CELL_TEXT: usize = 600;

/// The product's tables and definition lists among the texts at these positions.
pub(super) fn find<'t>(view: &View<'t>, reach: &Range<usize>) -> Vec<Block<'t>> {
    let texts = &view.texts[reach.clone()];
    let (Some(first), Some(last)) = (texts.first(), texts.last()) else { return Vec::new() };
    let is_in_reach = |node: &Node| node.ids().end > first.id() && node.id() < last.id();
    let mut holders: Vec<Node> =
        view.tree.all(Tag::Table).filter(is_in_reach).take(MAX_TABLES).collect();
    let terms = view.tree.all(Tag::Dt).filter(is_in_reach).take(MAX_ROWS);
    // A `div` may wrap each term with its definition.
    for list in
        terms.filter_map(|term| term.lineage().skip(1).take(3).find(|it| it.tag() != Tag::Div))
    {
        if holders.last() != Some(&list) && holders.len() < 2 * MAX_TABLES {
            holders.push(list);
        }
    }
    let mut blocks = Vec::new();
    let mut left = MAX_ROWS;
    for node in holders {
        let holds_heading = view.title.node.is_some_and(|title| node.contains(title));
        if left == 0 || holds_heading || !is_products(view, node, true) {
            continue;
        }
        let mut rows =
            if node.tag() == Tag::Table { table_rows(node, left) } else { list_rows(node, left) };
        left = left.saturating_sub(rows.len());
        rows.retain(|row| !matches!(row.as_slice(), [label, value] if is_skipped(label, value)));
        if rows.iter().any(|row| row.len() > 1) {
            let section = heading_over(view, node).unwrap_or_default();
            blocks.push(Block { node, content: Content::Rows { section, rows } });
        }
    }
    blocks
}

/// The heading that stands right before a table.
pub(super) fn heading_over<'t>(view: &View<'t>, node: Node<'t>) -> Option<String> {
    let before = *view.texts.get(view.position(node).checked_sub(1)?)?;
    let heading = before.lineage().take(4).find(|it| matches!(it.tag(), Tag::H2 | Tag::H3))?;
    let is_far = node.id().saturating_sub(heading.ids().end) > MAX_HEADING_GAP;
    if is_far || Some(heading) == view.title.node { None } else { Some(heading.text(200)) }
}

/// A caption is a row with one cell. A row with a control or another table is left out.
fn table_rows(table: Node, most: usize) -> Vec<Vec<String>> {
    let parts = table.children().flat_map(|child| {
        let is_group = child.tag() == Tag::Rows;
        std::iter::once(child).chain(child.children().take(if is_group { most } else { 0 }))
    });
    let row = |part: Node| match part.tag() {
        Tag::Cell => Some(vec![cell_text(part)?]),
        Tag::Row => {
            let cells = part.children().filter(|cell| cell.tag() == Tag::Cell);
            cells.take(MAX_CELLS).map(cell_text).collect()
        }
        _ => None,
    };
    parts.take(most).filter_map(row).collect()
}

/// The definitions of one term are one value.
fn list_rows(list: Node, most: usize) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for term in list.descendants().take(20 * most).filter(|it| it.tag() == Tag::Dt).take(most) {
        let next = std::iter::successors(term.next_sibling(), |it| it.next_sibling());
        let definitions = next.take(MAX_CELLS).take_while(|it| it.tag() == Tag::Dd);
        let values: Option<Vec<String>> = definitions.map(cell_text).collect();
        if let (Some(label), Some(values)) = (cell_text(term), values) {
            rows.push(vec![label, values.join(", ")]);
        }
    }
    rows
}

/// A cell's text, with commas between its lines. The text of a button, which opens a tooltip, is
/// left out.
fn cell_text(cell: Node) -> Option<String> {
    let is_layout = |node: Node| is_control(node) || matches!(node.tag(), Tag::Table | Tag::Dt);
    if cell.ids().len() > MAX_CELL_NODES || cell.descendants().any(is_layout) {
        return None;
    }
    if cell.texts().nth(1).is_none() {
        return Some(cell.text(MAX_CELL_TEXT));
    }
    let is_in_button =
        |text: Node| text.lineage().take_while(|it| *it != cell).any(|it| it.tag() == Tag::Button);
    let mut out = String::new();
    for text in
        cell.texts().filter(|text| text.is_hidden() == cell.is_hidden() && !is_in_button(*text))
    {
        if text.gap() == Gap::Line && !out.is_empty() {
            out.truncate(out.trim_end().len());
            out.push_str(if out.ends_with([',', ':', ';', '.']) { " " } else { ", " });
        }
        super::lines::append(&mut out, text);
    }
    Some(stocktake_catalog::text::squeeze(&out))
}
