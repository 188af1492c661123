//! Takes an entry such as `XL (+2,00 €) – sold out` apart into label, cost and stock.

use std::ops::Range;

use stocktake_catalog::{Availability, text};

use super::{Choice, Cost, cost};
use crate::{
    claim,
    money::{self, Locale},
    visible::{Entry, stock_in},
    words::TEXT,
};

/// What stands between a label and a remark on it.
const SEPARATORS: [char; 11] = [' ', '-', '–', '—', ':', '(', '[', '|', ',', '*', '='];

/// An amount without a sign comes out as a [`Cost::Price`], which its chooser may yet correct.
pub(super) fn read(entry: &Entry, locale: &Locale) -> Option<Choice> {
    let mut text = text::squeeze(&entry.text);
    if text.contains(|c: char| !c.is_ascii() && money::to_ascii(c).is_ascii_digit()) {
        text = text.chars().map(money::to_ascii).collect();
    }
    let (text, says) = without_stock(&text);
    let stated = cost::in_text(&text, locale);
    let label = match &stated {
        Some(stated) => around(&text, &stated.at),
        None => text.clone(),
    };
    let cost = match stated.map(|stated| stated.cost) {
        None => cost::in_attributes(entry.node, locale),
        Some(vague @ (Cost::Unclear | Cost::Unconfirmed(_))) => {
            cost::in_attributes(entry.node, locale).or(Some(vague))
        }
        clear => clear,
    };
    let has_no_stock =
        ["data-stock", "data-quantity"].iter().any(|it| entry.node.raw(it) == Some("0"));
    Some(Choice {
        label: label_of(without_weight(&label))?,
        value: entry.value.clone(),
        is_sold_out: entry.is_disabled || has_no_stock || says == Availability::OutOfStock,
        cost,
        sku: entry.node.raw("data-sku").and_then(claim::code),
    })
}

/// A size may be `0`, and an extra `None`, which elsewhere stand for a missing name.
fn label_of(text: &str) -> Option<String> {
    let label = text.trim();
    if label.contains("{{") || !label.contains(char::is_alphanumeric) {
        return None;
    }
    Some(label.to_owned())
}

/// The text without a bracket or a tail that speaks of stock, and what that says.
fn without_stock(text: &str) -> (String, Availability) {
    let says = stock_in(TEXT.read(text));
    if says == Availability::Unknown {
        return (text.to_owned(), says);
    }
    // The shortest part that still says so is the remark.
    for (at, mark) in text.char_indices().rev().filter(|(_, c)| SEPARATORS.contains(c)) {
        let close = match mark {
            '(' | '[' => text[at..].find([')', ']']).map_or(text.len(), |end| at + end + 1),
            _ => text.len(),
        };
        let remark = &text[at..close];
        let is_bracket = close < text.len() || mark != ' ';
        let said = if is_bracket { TEXT.read(remark) } else { TEXT.exactly(remark) };
        let is_in_bracket = text[..at].matches('(').count() > text[..at].matches(')').count();
        if stock_in(said) == says && !is_in_bracket {
            let rest = format!("{} {}", text[..at].trim_end_matches(SEPARATORS), &text[close..]);
            return (text::squeeze(&rest), says);
        }
    }
    (text.to_owned(), says)
}

/// The label beside a price: what comes before it, or else after it, or else the price itself.
fn around(text: &str, price: &Range<usize>) -> String {
    let before = text[..price.start].trim_end_matches(SEPARATORS).trim_end_matches(" +");
    if before.matches('(').count() > before.matches(')').count() {
        // `Large (500 g, €12.00)`
        return format!("{before})");
    }
    if !before.is_empty() {
        return before.to_owned();
    }
    let after = text[price.end..].trim_start_matches(SEPARATORS).trim_start_matches([')', ']']);
    if after.trim().is_empty() { text.to_owned() } else { after.to_owned() }
}

/// Drops what a choice adds to the weight, as in `Large (+0.5 lbs)`.
fn without_weight(label: &str) -> &str {
    let Some((before, remark)) = label.rsplit_once(" (") else { return label };
    let is_weight = ["lbs)", "lb)", "kg)", "kgs)"].iter().any(|unit| remark.ends_with(unit));
    if is_weight && remark.starts_with(['+', '-']) { before } else { label }
}
