//! What the amounts in an entry mean: a price, a surcharge, or something that we cannot tell.

use std::ops::Range;

use rust_decimal::Decimal;
use stocktake_catalog::Amount;

use super::Cost;
use crate::{
    html::Node,
    money::{self, Found, Locale},
    words::{CHOICE_WORDS as WORDS, Meaning, TEXT},
};

const MINUS: [char; 3] = ['-', '−', '–'];
/// What parts an amount and its words from the rest of an entry.
const BREAKS: [char; 10] = ['(', ')', '[', ']', '|', ',', ';', '-', '–', '—'];
/// What an amount can be that is neither the variant's price nor its surcharge.
const ASIDES: [Meaning; 8] = [
    Meaning::Saving,
    Meaning::Former,
    Meaning::Recommended,
    Meaning::Instalment,
    Meaning::Member,
    Meaning::Shipping,
    Meaning::PerUnit,
    Meaning::Net,
];

/// A longer attribute holds more than an amount.
const MAX_ATTRIBUTE: usize = 32;
/// Parts of the names of attributes that hold a surcharge.
const CHANGE_NAMES: [&str; 6] = ["extra", "surcharge", "diff", "modifier", "adjust", "aufpreis"];
/// Parts of the names of attributes that hold another price than the one to pay.
const OTHER_NAMES: [&str; 8] =
    ["old", "compare", "regular", "original", "list", "unit", "-id", "type"];

/// What an entry's text says that it costs.
pub(super) struct Stated {
    /// From the first amount to the last, with the words that belong to them.
    pub at: Range<usize>,
    pub cost: Cost,
}

pub(super) fn in_text(text: &str, locale: &Locale) -> Option<Stated> {
    percent(text).or_else(|| amounts(text, locale)).or_else(|| bare_number(text))
}

/// A surcharge such as `[+10%]`. Without its brackets, that may as well be a bigger pack.
fn percent(text: &str) -> Option<Stated> {
    let inner = text.trim_end_matches([')', ']', ' ']).strip_suffix('%')?;
    let sign = inner.rfind(['+', '-'])?;
    let number = inner[sign + 1..].trim().replace(',', ".").parse::<Amount>().ok()?.decimal();
    let is_minus = inner[sign..].starts_with('-');
    let is_bracketed = inner[..sign].trim_end().ends_with(['(', '[']);
    let cost = match (is_bracketed, is_minus) {
        _ if number > Decimal::ONE_THOUSAND => return None,
        (true, true) => Cost::Percent(-number),
        (true, false) => Cost::Percent(number),
        (false, false) if !text.contains(['(', '[']) && sign > 0 => Cost::Unclear,
        (false, _) => return None,
    };
    Some(Stated { at: sign..text.len(), cost })
}

/// `L (+2.00)` may be a surcharge without its currency, or the strength of a lens.
fn bare_number(text: &str) -> Option<Stated> {
    let found = money::find(text).pop()?;
    let before = text[..found.at.start].trim_end();
    let is_last = !text[found.at.end..].contains(|c: char| c.is_alphanumeric() || c == '"');
    let has_cents =
        text[found.at.clone()].rsplit_once(['.', ',']).is_some_and(|it| it.1.len() == 2);
    let is_set_apart = before.ends_with(['+', '-', '–', '(', '[', '|']);
    if is_last && has_cents && is_set_apart && before.contains(char::is_alphabetic) {
        // The number stays in the label, in case it is what tells the entries apart.
        return Some(Stated { at: text.len()..text.len(), cost: Cost::Unclear });
    }
    None
}

/// The lowest price in a text, or else its surcharge.
fn amounts(text: &str, locale: &Locale) -> Option<Stated> {
    let mut all = money::find(text);
    all.retain(|found| found.sign.is_some());
    let mut whole: Option<Stated> = None;
    for (place, found) in all.iter().enumerate() {
        let start = place.checked_sub(1).map_or(0, |last| all[last].at.end);
        let end = all.get(place + 1).map_or(text.len(), |next| next.at.start);
        let own = one_amount(text, start..end, found, locale);
        whole = Some(match whole {
            Some(first) => {
                Stated { at: first.at.start..own.at.end, cost: prevailing(first.cost, own.cost) }
            }
            None => own,
        });
    }
    whole
}

/// Which of two amounts in one entry says what it costs.
fn prevailing(first: Cost, second: Cost) -> Cost {
    match (first, second) {
        (Cost::Price(a), Cost::Price(b)) => Cost::Price(a.min(b)),
        (Cost::Price(_), _) | (_, Cost::Unclear) | (Cost::Surcharge(_), Cost::Unconfirmed(_)) => {
            first
        }
        // Of a former and a reduced surcharge, the reduced one comes last.
        _ => second,
    }
}

/// Reads one amount by the words on both sides. `room` is the text between its neighbours.
fn one_amount(text: &str, room: Range<usize>, found: &Found, locale: &Locale) -> Stated {
    let before = &text[room.start..found.at.start];
    let after = &text[found.at.end..room.end];
    let lead = before.rsplit(BREAKS).next().unwrap_or_default();
    let tail = after.split(BREAKS).next().unwrap_or_default();
    // Words that open the entry are its label, unless the last of them is about the amount.
    let opens_entry = lead.len() == found.at.start;
    let words = if opens_entry { last_word(lead) } else { lead };
    // Words between two amounts belong to the second.
    let is_tail_own = room.end == text.len() || tail.len() < after.len();
    let tail = if is_tail_own && found.at.start > 0 { tail } else { "" };
    let bare = found.at.clone();
    let worded = bare.start - words.len()..bare.end;

    let currency = found.sign.and_then(|sign| locale.currency(sign)).or(locale.declared);
    let Some(amount) = found.number.amount(currency, locale) else {
        return Stated { at: bare, cost: Cost::Unclear };
    };
    if after.trim_start().starts_with('/') || money::measure_after(after).is_some() {
        return Stated { at: bare, cost: Cost::Unclear };
    }
    let change = |is_minus: bool| {
        Cost::Surcharge(if is_minus { -amount.decimal() } else { amount.decimal() })
    };
    let said_before = TEXT.read(words);
    if said_before.has_any(&ASIDES) && !WORDS.more.is_all_of(words) {
        return Stated { at: worded, cost: Cost::Unclear };
    }
    // `+ 0,25 € Pfand` and `zzgl. 4,90 € Versand` are no part of the price.
    let said_after = TEXT.read(tail);
    let names_a_fee = said_after.has(Meaning::Surcharge) && !WORDS.more.is_in(tail);
    let sign = sign_before(before);
    let is_added = sign.is_some() || WORDS.more.is_all_of(words);
    if said_after.has(Meaning::Saving)
        || (is_added && (names_a_fee || said_after.has(Meaning::Shipping)))
    {
        return Stated { at: if sign.is_some() { bare } else { worded }, cost: Cost::Unclear };
    }
    if let Some((at, is_minus)) = sign {
        // `(Aufpreis: +2 €)`
        let caption = before[..at].rsplit(BREAKS).next().unwrap_or_default();
        let is_captioned = caption.len() < room.start + at && WORDS.more.is_all_of(caption);
        let start = room.start + at - if is_captioned { caption.len() } else { 0 };
        return Stated { at: start..bare.end, cost: change(is_minus) };
    }
    for (list, is_minus) in [(&WORDS.more, false), (&WORDS.less, true)] {
        // `Family Plus €30` ends with such a word too.
        let may_be_label = opens_entry && words.trim_start().starts_with(char::is_uppercase);
        if list.is_all_of(words) && (!may_be_label || said_before.has(Meaning::Surcharge)) {
            return Stated { at: worded, cost: change(is_minus) };
        }
        if list.is_all_of(tail) {
            return Stated { at: bare.start..bare.end + tail.len(), cost: change(is_minus) };
        }
    }
    if TEXT.read(lead).has(Meaning::Surcharge) {
        return Stated { at: bare, cost: change(false) };
    }
    if said_before.has(Meaning::From) && !TEXT.exactly(words).is_empty() {
        return Stated { at: worded, cost: Cost::Unclear };
    }
    if TEXT.exactly(words).has_any(&[Meaning::Price, Meaning::Current]) {
        return Stated { at: worded, cost: Cost::Price(amount) };
    }
    let opener = before[..before.len() - lead.len()].chars().next_back();
    if matches!(opener, Some('(' | '[')) && lead.contains(char::is_alphabetic) {
        return Stated { at: bare, cost: Cost::Unconfirmed(amount) };
    }
    Stated { at: bare, cost: Cost::Price(amount) }
}

/// The last word of a text with what follows it, or nothing if it is the only word.
fn last_word(text: &str) -> &str {
    let words = text.trim_end_matches(|c: char| !c.is_alphanumeric());
    words.rfind(' ').map_or("", |space| &text[space + 1..])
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
    if touches_amount || rest.trim_end().ends_with(['(', '[', '|']) {
        return Some((rest.len(), true));
    }
    None
}

/// What an entry's `data-` attributes say that it costs.
pub(super) fn in_attributes(node: Node, locale: &Locale) -> Option<Cost> {
    let mut unknown = None;
    for (name, value) in node.raw_attributes() {
        let Some(name) = name.strip_prefix("data-") else { continue };
        let is_about_price = name.contains("price") || name.contains("preis");
        if !(is_about_price || name == "surcharge") || value.len() > MAX_ATTRIBUTE {
            continue;
        }
        let number = htmlize::unescape_attribute(value.trim_start_matches(['+', '-']));
        let amount = number.parse::<Amount>().ok();
        let Some(amount) = amount.or_else(|| money::read_machine(&number, None, locale)) else {
            continue;
        };
        let is_change = CHANGE_NAMES.iter().any(|word| name.contains(word));
        if is_change || (name == "price" && value.starts_with(['+', '-'])) {
            let change = if value.starts_with('-') { -amount.decimal() } else { amount.decimal() };
            return Some(Cost::Surcharge(change));
        }
        if name == "price" {
            return Some(Cost::Price(amount));
        }
        if amount.as_price().is_some() && !OTHER_NAMES.iter().any(|word| name.contains(word)) {
            unknown = unknown.or(Some(Cost::Unconfirmed(amount)));
        }
    }
    unknown
}
