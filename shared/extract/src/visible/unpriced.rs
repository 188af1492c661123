//! What a page shows in the place of a price: "Price on request", "Free", or a zero.

use std::sync::LazyLock;

use super::{Standing, View};
use crate::{
    html::{Gap, Node, Tag, unescape},
    likeness::Name,
    memo::Memo,
    money,
    words::{
        Meaning, TEXT,
        phrases::{ASK_FOR_QUOTE, FREE_OF_CHARGE, ON_REQUEST},
    },
};

/// So many texts after the heading are searched.
const REACH: usize = 30;
/// A longer text is prose.
const MAX_TEXT: usize = 80;

/// What is said in the place of a price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Says {
    OnRequest,
    Free,
    /// "Request a quote", which a product with a price may have too.
    AskForQuote,
    /// A price of zero, which is no price and does not mean free.
    Zero,
}

/// A text or a picture that stands in the place of a price.
pub(crate) struct Instead<'t> {
    pub node: Node<'t>,
    pub says: Says,
    /// The element around it that is named for the price.
    pub price_box: Option<Node<'t>>,
}

/// The clearest such statement in the product's region.
pub(crate) fn instead_of_price<'t>(view: &View<'t>) -> Option<Instead<'t>> {
    let title = view.title.node?;
    let end = view.texts.get(view.position(title) + REACH).unwrap_or(&view.tree.root()).ids().end;
    let start = view.texts.get(view.position(title).saturating_sub(2))?.id();
    let nodes = view.tree.nodes(start..end).take(1_000).filter(|node| !title.contains(*node));
    // Above the heading, only an element that is named for the price counts.
    let found = nodes.filter_map(|node| read(view, node)).filter(|instead| {
        instead.node.id() > title.id()
            || (instead.price_box.is_some() && instead.says != Says::Zero)
    });
    found.min_by_key(|instead| instead.says)
}

fn read<'t>(view: &View<'t>, node: Node<'t>) -> Option<Instead<'t>> {
    let raw = match node.tag() {
        Tag::Text if node.is_text() => node.content().trim_ascii(),
        Tag::Img => node.raw("title").or(node.raw("alt"))?,
        Tag::Input => node.raw("value")?,
        _ => return None,
    };
    if node.is_hidden() || raw.len() > MAX_TEXT || !may_say_something(raw) {
        return None;
    }
    let text = unescape(raw);
    let words = TEXT.read(&text);
    let says = if words.has(Meaning::OnRequest) || is_on_request_after_label(view, node, &text) {
        // In a sentence the words may be about larger amounts or other sizes.
        if text.split_whitespace().count() <= 7 { Says::OnRequest } else { Says::AskForQuote }
    } else if is_free(&text) {
        Says::Free
    } else if ASK_FOR_QUOTE.is_in(&text) {
        Says::AskForQuote
    } else if is_zero(&text) {
        Says::Zero
    } else {
        return None;
    };
    let price_box = view.branch(node).take(4).find(|n| n.hints().has(Meaning::Price));
    let other_things = [Meaning::Shipping, Meaning::Surcharge, Meaning::Bulk, Meaning::Total];
    let is_other = words.has_any(&other_things)
        || words.has(Meaning::Conditional)
        || label_of(view, node).is_some_and(|label| TEXT.read(&label).has_any(&other_things))
        || view.branch(node).take(6).any(|n| {
            n.tag() == Tag::Option
                || n.hints().has(Meaning::Hidden)
                || n.hints().has_any(&other_things)
        });
    let repeats_name = Name::new(&view.title.text).within(&Name::new(&text)) == 100;
    let is_in_place =
        says != Says::Free || is_free_in_place(view, node, &text, price_box.is_some());
    if is_other || repeats_name || !is_in_place || view.standing(node) != Standing::Main {
        return None;
    }
    Some(Instead { node, says, price_box })
}

/// False if a text stands for no price, wherever it is. Nearly all texts do not.
fn may_say_something(raw: &str) -> bool {
    static VERDICTS: LazyLock<Memo> = LazyLock::new(Memo::new);
    let judge = |raw: &str| {
        let text = unescape(raw);
        let says_something = TEXT.read(&text).has(Meaning::OnRequest)
            || ON_REQUEST.is_all_of(&text)
            || ASK_FOR_QUOTE.is_in(&text)
            || is_free(&text)
            || is_zero(&text);
        says_something.into()
    };
    VERDICTS.recall(raw, judge) != 0
}

/// The text before a node, if it is on the node's line or in its row.
fn label_of<'t>(view: &View<'t>, node: Node<'t>) -> Option<String> {
    let before = *view.texts.get(view.position(node).checked_sub(1)?)?;
    let is_title = view.title.node.is_some_and(|title| title.contains(before));
    let text = before.text(MAX_TEXT);
    let is_label = text.ends_with(':') || view.size(view.common(before, node)) <= 2;
    if is_label && !is_title && !money::has_digit(&text) { Some(text) } else { None }
}

/// `<th>Price</th><td>on request</td>`, or the second half alone in an element named for the price.
fn is_on_request_after_label<'t>(view: &View<'t>, node: Node<'t>, text: &str) -> bool {
    if !ON_REQUEST.is_all_of(text) {
        return false;
    }
    label_of(view, node).is_some_and(|label| TEXT.exactly(&label).has(Meaning::Price))
        || view.branch(node).take(3).any(|n| n.hints().has(Meaning::Price))
}

/// Whether a text is "Free" or "Price: free", and nothing else.
fn is_free(text: &str) -> bool {
    match text.split_once(':') {
        Some((label, rest)) => {
            TEXT.exactly(label).has(Meaning::Price) && FREE_OF_CHARGE.is_all_of(rest)
        }
        None => FREE_OF_CHARGE.is_all_of(text),
    }
}

/// Whether "Free" ends its line, unlike that of `<b>Free</b> returns`, and stands where a price would.
fn is_free_in_place<'t>(view: &View<'t>, node: Node<'t>, text: &str, is_named: bool) -> bool {
    let goes_on = node.is_text()
        && view.texts.get(view.position(node) + 1).is_some_and(|next| {
            next.gap() != Gap::Line && !TEXT.read(&next.text(40)).has(Meaning::Buy)
        });
    let is_labelled = match label_of(view, node) {
        Some(label) => TEXT.read(&label).has_any(&[Meaning::Price, Meaning::Current]),
        None => {
            is_named
                || text.contains(':')
                || view.title.node.is_some_and(|title| view.distance(title, node) <= 2)
        }
    };
    is_labelled && !goes_on
}

fn is_zero(text: &str) -> bool {
    text.len() <= 24
        && text.contains('0')
        && !text.contains(|c: char| matches!(c, '1'..='9'))
        && money::find(text).iter().any(|found| found.sign.is_some())
}
