//! The attributes that are handed from a feed to the channels without being interpreted.
//!
//! Only those that some channel knows are kept. Any other column may be internal, such as a
//! purchase price, and must not reach a published file.

use stocktake_catalog::{
    Attribute, ValueKind,
    price::{self, Denomination},
    text::fold,
};

use super::words;

/// The cell that holds just the one value of an XML element, whose `parts` have folded names.
pub(super) fn cell_of(attribute: &Attribute, text: &str, parts: &[(&str, &str)]) -> String {
    match attribute.kind {
        ValueKind::Parts(order) if !parts.is_empty() => quoted(&join(order, parts)),
        ValueKind::Texts => quoted(text),
        _ => text.to_owned(),
    }
}

/// The values in a cell. For an attribute with parts, the header may have named their order.
pub(super) fn values(attribute: &Attribute, cell: &str, header_parts: &[String]) -> Vec<String> {
    match attribute.kind {
        ValueKind::Parts(order) if attribute.name == "shipping" && header_parts.is_empty() => {
            let rates = split_compounds(cell).into_iter();
            rates.flat_map(|rate| compound_values(order, &rate, &order_of_rate(&rate))).collect()
        }
        ValueKind::Parts(order) => compound_values(order, cell, header_parts),
        ValueKind::Texts => {
            let texts = split_outside_quotes(cell, ',').into_iter();
            texts.filter_map(|text| words::prose(&unquote(text))).collect()
        }
        ValueKind::Codes => cell.split(',').filter_map(words::identifier).collect(),
        ValueKind::Cost => match price::sure_amount(cell) {
            Some((amount, _)) => vec![amount.to_string()],
            None => words::identifier(cell).into_iter().collect(),
        },
        ValueKind::Text | ValueKind::Choice(_) => words::identifier(cell).into_iter().collect(),
    }
}

/// The parts of a rate under the bare header `shipping`, if it has all that Google knows. Its price
/// is then the seventh part, and not the fourth.
fn order_of_rate(rate: &str) -> Vec<String> {
    const ALL: &str = "country region postalcode locationid locationgroupname service price \
        minhandlingtime maxhandlingtime mintransittime maxtransittime";
    let parts = parts_of(rate, ALL.split(' ').count());
    match parts.get(6).and_then(|part| price::sure_amount(part)) {
        Some((_, Denomination::Named(_))) => ALL.split(' ').map(str::to_owned).collect(),
        _ => Vec::new(),
    }
}

fn compound_values(order: &[&str], cell: &str, header_parts: &[String]) -> Vec<String> {
    let names: Vec<String> = if header_parts.is_empty() {
        order.iter().map(|name| fold(name)).collect()
    } else {
        header_parts.to_vec()
    };
    let reorder = |value: &String| match &parts_of(value, names.len())[..] {
        [whole] => words::identifier(whole),
        texts => {
            let parts = names.iter().map(String::as_str).zip(texts.iter().map(String::as_str));
            words::identifier(&join(order, &parts.collect::<Vec<_>>()))
        }
    };
    split_compounds(cell).iter().filter_map(reorder).collect()
}

/// Google's text form of a value whose parts are given by their folded names. Only its last part
/// can hold a colon.
fn join(order: &[&str], parts: &[(&str, &str)]) -> String {
    let part = |wanted: &&str| {
        let wanted = fold(wanted);
        let fills = |name: &str| name == wanted || (wanted == "region" && name == "postalcode");
        let filled = parts.iter().find(|(name, text)| fills(name) && !text.is_empty());
        let text = filled.map_or("", |(_, text)| text);
        match price::sure_amount(text) {
            _ if wanted == "attributevalue" => text.to_owned(),
            Some((amount, Denomination::Named(currency))) => format!("{amount} {currency}"),
            _ => text.replace(':', " "),
        }
    };
    order.iter().map(part).collect::<Vec<_>>().join(":").trim_end_matches(':').to_owned()
}

/// Splits `DE:::4,90 EUR,AT:::9 EUR` at the commas that start a value with parts of its own.
pub(super) fn split_compounds(cell: &str) -> Vec<String> {
    let mut values: Vec<String> = Vec::new();
    for piece in split_outside_quotes(cell, ',') {
        let is_decimals = piece.starts_with(|c: char| c.is_ascii_digit())
            && values.last().is_some_and(|last| last.ends_with(|c: char| c.is_ascii_digit()));
        match values.last_mut() {
            Some(last) if is_decimals || !piece.contains(':') => last.extend([",", piece]),
            _ => values.push(piece.trim_start().to_owned()),
        }
    }
    values
}

/// Up to `count` parts of a value, in which the whole or each part may be quoted.
pub(super) fn parts_of(value: &str, count: usize) -> Vec<String> {
    let mut parts: Vec<_> = split_outside_quotes(value, ':').into_iter().map(unquote).collect();
    if let [whole] = &parts[..] {
        return whole.splitn(count, ':').map(|part| part.trim().to_owned()).collect();
    }
    if parts.len() > count {
        let last = split_outside_quotes(value, ':')[count - 1..].join(":");
        parts.splice(count - 1.., [last]);
    }
    parts
}

/// A quote counts only at the start of a part, so that `27"` stays text.
fn split_outside_quotes(text: &str, separator: char) -> Vec<&str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    let (mut quoted, mut may_open) = (false, true);
    for (at, c) in text.char_indices() {
        if c == '"' && (quoted || may_open) {
            (quoted, may_open) = (!quoted, quoted);
        } else if !quoted {
            may_open = matches!(c, ':' | ',') || (may_open && c == ' ');
            if c == separator {
                pieces.push(&text[std::mem::replace(&mut start, at + 1)..at]);
            }
        }
    }
    pieces.push(&text[start..]);
    pieces
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn unquote(part: &str) -> String {
    let part = part.trim();
    let inner = part.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.map_or_else(|| part.to_owned(), |inner| inner.replace("\"\"", "\""))
}
