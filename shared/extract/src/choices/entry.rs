//! Takes an entry such as `XL (+2,00 €) – sold out` apart into label, cost and stock.

use std::ops::Range;

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Availability, text};

use super::{Choice, Cost};
use crate::{
    claim,
    html::Node,
    money::{self, Locale},
    visible::{Entry, stock_in},
    words::{Meaning, TEXT},
};

const MINUS: [char; 2] = ['-', '−'];
/// What stands between a label and a remark on it.
const SEPARATORS: [char; 11] = [' ', '-', '–', '—', ':', '(', '[', '|', ',', '*', '='];

/// An amount without a sign comes out as a [`Cost::Price`], which its chooser may yet correct.
pub(super) fn read(entry: &Entry, locale: &Locale) -> Option<Choice> {
    let text = text::squeeze(&entry.text);
    let (text, says) = without_stock(&text);
    let stated = percent(&text).or_else(|| amount(&text, locale));
    let label = match &stated {
        Some((at, _)) => around(&text, at),
        None => &text,
    };
    let has_no_stock =
        ["data-stock", "data-quantity"].iter().any(|it| entry.node.raw(it) == Some("0"));
    Some(Choice {
        label: label_of(without_weight(label))?,
        value: entry.value.clone(),
        is_sold_out: entry.is_disabled || has_no_stock || says == Availability::OutOfStock,
        cost: stated.map(|(_, cost)| cost).or_else(|| cost_in_attributes(entry.node, locale)),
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
fn around<'a>(text: &'a str, price: &Range<usize>) -> &'a str {
    let before = text[..price.start].trim_end_matches(SEPARATORS);
    if !before.is_empty() {
        return before;
    }
    let after = text[price.end..].trim_start_matches(SEPARATORS).trim_start_matches([')', ']']);
    if after.trim().is_empty() { text } else { after }
}

/// Drops what a choice adds to the weight, as in `Large (+0.5 lbs)`.
fn without_weight(label: &str) -> &str {
    let Some((before, remark)) = label.rsplit_once(" (") else { return label };
    let is_weight = ["lbs)", "lb)", "kg)", "kgs)"].iter().any(|unit| remark.ends_with(unit));
    if is_weight && remark.starts_with(['+', '-']) { before } else { label }
}

/// A surcharge such as `[+10%]`. Without its brackets, that is more likely a bigger pack.
fn percent(text: &str) -> Option<(Range<usize>, Cost)> {
    let open = text.rfind(['(', '['])?;
    let inner = text[open + 1..].strip_suffix([')', ']'])?.trim().strip_suffix('%')?;
    let number = inner.strip_prefix(['+', '-'])?.trim().replace(',', ".");
    let number = number.parse::<Amount>().ok()?.decimal();
    if number > Decimal::ONE_THOUSAND {
        return None;
    }
    Some((open..text.len(), Cost::Percent(if inner.starts_with('-') { -number } else { number })))
}

/// The surcharge in a text, or else its lowest price, and where the amounts begin and end.
fn amount(text: &str, locale: &Locale) -> Option<(Range<usize>, Cost)> {
    let mut price: Option<(Range<usize>, Amount)> = None;
    let mut surcharge: Option<(Range<usize>, Decimal)> = None;
    for found in money::find(text) {
        let Some(sign) = found.sign else { continue };
        let currency = locale.currency(sign).or(locale.declared);
        let Some(amount) = found.number.amount(currency, locale) else { continue };
        let (before, after) = (&text[..found.at.start], &text[found.at.end..]);
        if after.trim_start().starts_with('/') || money::measure_after(after).is_some() {
            continue;
        }
        if let Some((start, is_minus)) = sign_before(before) {
            let change = if is_minus { -amount.decimal() } else { amount.decimal() };
            let start = surcharge.map_or(start, |(at, _)| at.start);
            // Of a former and a reduced surcharge, the reduced one comes last.
            surcharge = Some((start..found.at.end, change));
        } else if TEXT.read(before).has(Meaning::Surcharge) {
            surcharge = Some((found.at, amount.decimal()));
        } else {
            price = Some(match price {
                Some((at, first)) => (at.start..found.at.end, first.min(amount)),
                None => (found.at, amount),
            });
        }
    }
    match (surcharge, price) {
        (Some((at, change)), _) => Some((at, Cost::Surcharge(change))),
        (None, Some((at, amount))) => Some((at, Cost::Price(amount))),
        (None, None) => None,
    }
}

/// Where the plus or minus at the end of a text is, and whether it is a minus. The dash in
/// `Large - €30` is none: a minus opens a bracket, or touches its amount and not the label.
fn sign_before(before: &str) -> Option<(usize, bool)> {
    let trimmed = before.trim_end();
    if let Some(rest) = trimmed.strip_suffix('+') {
        return Some((rest.len(), false));
    }
    let rest = trimmed.strip_suffix(MINUS)?;
    let touches_amount = trimmed.len() == before.len() && rest.ends_with(' ');
    if touches_amount || rest.trim_end().ends_with(['(', '[']) {
        return Some((rest.len(), true));
    }
    None
}

fn cost_in_attributes(node: Node, locale: &Locale) -> Option<Cost> {
    node.raw_attributes().find_map(|(name, value)| {
        let is_surcharge = match name {
            "data-price" => value.starts_with(['+', '-']),
            "data-price_extra" | "data-price-extra" | "data-surcharge" | "data-price-diff" => true,
            _ => return None,
        };
        let number = htmlize::unescape_attribute(value.trim_start_matches(['+', '-']));
        let amount = match number.parse::<Amount>() {
            Ok(amount) => amount,
            Err(_) => money::read_machine(&number, None, locale)?,
        };
        Some(match (is_surcharge, value.starts_with('-')) {
            (true, true) => Cost::Surcharge(-amount.decimal()),
            (true, false) => Cost::Surcharge(amount.decimal()),
            (false, _) => Cost::Price(amount),
        })
    })
}
