//! Finds the product's name on a page whose `<title>` and headings do not give it, as in the table
//! layouts of old shops.

use super::{Standing, View, buttons};
use crate::{
    html::{Gap, Node, Tag},
    money,
    words::{LABELS, Meaning, TEXT},
};

/// The name stands within so many texts before the buy button.
const BEFORE_BUTTON: usize = 60;
/// Without a buy button, it stands among so many first texts.
const FROM_START: usize = 200;
const MAX_NAME: usize = 150;
/// The points that a name needs with a buy button under it, and without.
const LEAST: (i32, i32) = (10, 40);

/// The text that is set most like a heading, above the page's one buy button if it has one.
pub(super) fn find<'t>(view: &View<'t>) -> Option<Node<'t>> {
    let buttons = buttons::find(view);
    let mut real = buttons.iter().map(|button| button.node).filter(|node| node.tag() != Tag::A);
    let button = real.next();
    if real.next().is_some() {
        return None;
    }
    let (positions, least) = match button {
        Some(button) => (view.around(button, BEFORE_BUTTON, 0), LEAST.0),
        None => (0..view.texts.len().min(FROM_START), LEAST.1),
    };
    let mut best: Option<(i32, Node)> = None;
    for &text in &view.texts[positions] {
        let points = prominence(text);
        if points < least || !may_be_name(view, text) {
            continue;
        }
        // A side column's headings are as bold, but share only the whole layout with the button.
        let box_size = button.map_or(1, |button| view.common(text, button).ids().len().max(1));
        let points = points - 8 * box_size.ilog2().cast_signed();
        if best.is_none_or(|(most, _)| points > most) {
            best = Some((points, text));
        }
    }
    best.map(|(_, text)| text)
}

/// How much the elements around a text make it look like a heading.
fn prominence(text: Node) -> i32 {
    if text.is_linked() || text.is_hidden() || text.gap() != Gap::Line {
        return 0;
    }
    let points = |element: Node| {
        let size = element.raw("size").unwrap_or_default();
        match element.tag() {
            _ if element.ids().len() > 12 => 0,
            _ if element.hints().has(Meaning::Title) => 40,
            Tag::H1 | Tag::H2 => 30,
            Tag::Format if matches!(size, "4" | "5" | "6" | "7" | "+1" | "+2" | "+3") => 30,
            Tag::H3 => 20,
            Tag::Format => 10,
            _ => 0,
        }
    };
    text.lineage().skip(1).take(3).map(points).max().unwrap_or(0)
}

/// Whether a text is short, in the content, and neither a price nor a label.
fn may_be_name<'t>(view: &View<'t>, text: Node<'t>) -> bool {
    let words = text.text(MAX_NAME + 1);
    (3..=MAX_NAME).contains(&words.len())
        && !words.ends_with(':')
        && words.contains(char::is_alphabetic)
        && !is_price(&words)
        && TEXT.exactly(&words).is_empty()
        && LABELS.exactly(&words).is_empty()
        && view.standing(text) == Standing::Main
}

/// Whether a text is prices and next to nothing else.
pub(super) fn is_price(text: &str) -> bool {
    if text.len() > 40 {
        return false;
    }
    let prices = money::find(text).into_iter().filter(|found| found.sign.is_some());
    let length: usize = prices.map(|found| found.at.len()).sum();
    length > 0 && length + 3 >= text.len()
}
