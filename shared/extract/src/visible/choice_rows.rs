//! The row of a table or list in which a radio button or a swatch stands with its variant's name and price.

use stocktake_catalog::Availability;

use super::stock_in;
use crate::{
    html::{Gap, Node, Tag},
    money,
    words::{CHOICE_WORDS, TEXT},
};

/// A larger element is no row.
const MAX_ROW: usize = 60;
const MAX_CELL: usize = 120;
/// Stands between the cells, so that a number in one does not run into the price in the next.
const BETWEEN_CELLS: &str = " | ";

/// The largest element that holds this one of the entries and none of its neighbours.
pub(super) fn row_of<'t>(entries: &[Node<'t>], place: usize) -> Option<Node<'t>> {
    let entry = *entries.get(place)?;
    let neighbours = [place.checked_sub(1), Some(place + 1)].map(|at| entries.get(at?).copied());
    let mut row = None;
    for holder in entry.lineage().skip(1).take(6) {
        if neighbours.iter().flatten().any(|other| holder.contains(*other)) {
            return row;
        }
        if holder.ids().len() > MAX_ROW {
            break;
        }
        row = Some(holder);
    }
    None
}

/// An entry's text with what its row adds: all of the row if it has no text, and else the price
/// and stock that stand beside its label.
pub(super) fn with_row(text: &str, label: Option<Node>, row: Node) -> String {
    let mut cells = cells(row, label);
    cells.retain(|cell| !text.contains(cell));
    let amounts = money::find(text);
    let price = amounts.iter().find(|found| found.sign.is_some());
    let has_name = price.map_or(!text.is_empty(), |found| found.at.start > 0);
    if has_name {
        cells.retain(|cell| says_stock(cell) || (price.is_none() && has_amount(cell)));
    }
    // A column for the delivery time is no part of the name.
    let is_remark =
        |cell: &String| CHOICE_WORDS.extra.is_in(cell) && !has_amount(cell) && !says_stock(cell);
    if cells.first().is_some_and(|first| !is_remark(first)) {
        cells.retain(|cell| !is_remark(cell));
    }
    if !text.is_empty() {
        cells.insert(0, text.to_owned());
    }
    // The name comes first and the stock last, wherever their columns are.
    cells.sort_by_key(|cell| (says_stock(cell) && cell != text, has_amount(cell)));
    cells.join(BETWEEN_CELLS)
}

/// An entry's text with the price or stock that follows its label on the same line.
pub(super) fn with_rest_of_line(text: String, label: Node) -> String {
    let siblings = std::iter::successors(label.next_sibling(), |node| node.next_sibling());
    let is_on_line = |node: &Node| {
        !matches!(node.tag(), Tag::Input | Tag::Label | Tag::Br | Tag::Button)
            && node.texts().all(|text| text.gap() != Gap::Line)
    };
    let parts: Vec<String> =
        siblings.take(4).take_while(is_on_line).map(|node| node.text(MAX_CELL)).collect();
    let rest = parts.join(" ");
    if has_amount(&rest) || says_stock(&rest) {
        return format!("{text}{BETWEEN_CELLS}{rest}");
    }
    text
}

/// The lines of text in a row, without those of the label.
fn cells(row: Node, label: Option<Node>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let is_in_label = |text: &Node| label.is_some_and(|label| label.contains(*text));
    for text in row.texts().filter(|text| !text.is_hidden() && !is_in_label(text)) {
        let words = text.text(MAX_CELL);
        match cells.last_mut() {
            Some(cell) if text.gap() != Gap::Line => {
                // Cents often have an element of their own.
                let is_cents = words.starts_with([',', '.']) || cell.ends_with([',', '.']);
                if !is_cents {
                    cell.push(' ');
                }
                cell.push_str(&words);
            }
            _ => cells.push(words),
        }
    }
    cells.retain(|cell| cell.contains(char::is_alphanumeric));
    cells
}

pub(super) fn has_amount(text: &str) -> bool {
    money::find(text).iter().any(|found| found.sign.is_some())
}

fn says_stock(text: &str) -> bool {
    stock_in(TEXT.read(text)) != Availability::Unknown
}
