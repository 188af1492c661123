//! What the texts near the product say about its stock.

use stocktake_catalog::Availability;

use super::{Standing, View, dates::is_about_later};
use crate::{
    html::{Gap, Node, Tag, unescape},
    words::{Meaning, Meanings, TEXT, fold},
};

/// A longer text is prose, not a statement of stock.
const MAX_STATEMENT: usize = 120;
const MAX_STATEMENTS: usize = 6;

pub(crate) struct Statement<'t> {
    pub node: Node<'t>,
    pub says: Availability,
    /// What the elements around it are named.
    pub hints: Meanings,
    /// It is little more than the words for stock.
    pub is_curt: bool,
    /// It says that the product will be available later, and not whether it can be ordered now.
    pub is_later: bool,
    pub standing: Standing,
}

pub(crate) fn stock_in(words: Meanings) -> Availability {
    [
        (Meaning::Preorder, Availability::Preorder),
        (Meaning::Backorder, Availability::Backorder),
        (Meaning::OutOfStock, Availability::OutOfStock),
        (Meaning::InStock, Availability::InStock),
    ]
    .into_iter()
    .find(|(meaning, _)| words.has(*meaning))
    .map_or(Availability::Unknown, |(_, availability)| availability)
}

/// The statements among the texts at these positions.
pub(crate) fn statements<'t>(view: &View<'t>, positions: &[usize]) -> Vec<Statement<'t>> {
    let found =
        positions.iter().filter_map(|&position| read(view, position)).take(3 * MAX_STATEMENTS);
    let placed =
        found.map(|statement| Statement { standing: view.standing(statement.node), ..statement });
    placed.filter(|statement| statement.standing <= Standing::Side).take(MAX_STATEMENTS).collect()
}

fn read<'t>(view: &View<'t>, position: usize) -> Option<Statement<'t>> {
    let node = view.texts[position];
    let raw = node.content().trim_ascii();
    if node.is_hidden() || !(4..=MAX_STATEMENT).contains(&raw.len()) || node.is_linked() {
        return None;
    }
    let text = unescape(raw);
    if stock_in(TEXT.read(&text)) == Availability::Unknown {
        return None;
    }
    let mut folded = fold(&text);
    // `<b>Not</b> in stock`, `In stock: <b>0</b>`
    let neighbour =
        |at: usize| view.texts.get(at).map(|text| text.text(12)).filter(|text| text.len() < 8);
    if node.gap() != Gap::Line
        && let Some(before) = position.checked_sub(1).and_then(neighbour)
    {
        folded = fold(&format!("{before} {folded}"));
    }
    let is_nought = folded.ends_with(" 0 ")
        || (raw.ends_with(':') && neighbour(position + 1).as_deref() == Some("0"));
    let phrases = TEXT.find(&folded);
    let words = phrases.iter().fold(Meanings::default(), |all, (_, meanings)| all | *meanings);
    let says = if is_nought { Availability::OutOfStock } else { stock_in(words) };
    let known: usize = phrases.iter().map(|(at, _)| at.len()).sum();
    let is_curt = folded.len() <= known + 24
        || phrases
            .first()
            .is_some_and(|(at, meanings)| at.start <= 12 && stock_in(*meanings) == says);
    let is_later =
        says == Availability::InStock && is_about_later(&with_rest_of_line(view, position));
    // "Available" in a sentence is seldom about stock.
    let is_curt = is_curt || (is_later && folded.len() <= 80);
    if says == Availability::InStock && !is_curt {
        return None;
    }
    let near = || node.lineage().skip(1).take(3);
    let hints = view.branch(node).take(5).fold(Meanings::default(), |all, n| all | n.hints());
    let is_control = near().any(|n| matches!(n.tag(), Tag::Option | Tag::Button | Tag::Label));
    let is_in_title = view.title.node.is_some_and(|title| title.contains(node));
    let is_other = words.has_any(&[Meaning::Conditional, Meaning::Instalment])
        || (words.has(Meaning::Shipping)
            && !hints.has(Meaning::Stock)
            && phrases.first().is_some_and(|(_, first)| stock_in(*first) == Availability::Unknown));
    (!is_control
        && !is_in_title
        && !is_other
        && !hints.has(Meaning::Hidden)
        && says != Availability::Unknown)
        .then_some(Statement { node, says, hints, is_curt, is_later, standing: Standing::Main })
}

/// A text and the next ones on its line, since a date often has an element of its own.
fn with_rest_of_line(view: &View, position: usize) -> String {
    let mut line = view.texts[position].text(MAX_STATEMENT);
    for text in view.texts.iter().skip(position + 1).take(2) {
        if text.is_hidden() || (text.gap() == Gap::Line && !line.ends_with(':')) {
            break;
        }
        line.push(' ');
        line.push_str(&text.text(40));
    }
    line
}
