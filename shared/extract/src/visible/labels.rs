//! Values that a page labels: `SKU: 123`, or a row of a table of facts.

use super::{Standing, View};
use crate::{
    html::{Gap, Node, Tag, unescape},
    words::{LABELS, Meaning, Meanings, fold},
};

const MAX_LABEL: usize = 40;
/// A longer text is prose.
const MAX_TEXT: usize = 160;
const MAX_LABELLED: usize = 40;

pub(crate) struct Labelled<'t> {
    pub node: Node<'t>,
    /// What the label announces.
    pub kind: Meanings,
    pub value: String,
    /// It has no label, but its element is named for what it holds.
    pub is_named_only: bool,
    pub standing: Standing,
}

/// The labelled values that may be the product's, in document order.
pub(crate) fn labelled<'t>(view: &View<'t>) -> Vec<Labelled<'t>> {
    let mut all = Vec::new();
    if let Some((node, value)) = view.title.node.and_then(super::title::number_in) {
        let kind = Meaning::Sku.into();
        all.push(Labelled { node, kind, value, is_named_only: true, standing: Standing::Main });
    }
    let near = view.title.node.map_or(0..0, |title| view.around(title, 8, 40));
    for (position, &node) in view.texts.iter().enumerate() {
        if node.is_hidden() || (node.is_linked() && !near.contains(&position)) {
            continue;
        }
        let raw = node.content().trim_ascii();
        if raw.len() > MAX_TEXT {
            continue;
        }
        let before = all.len();
        let mut add = |kind, value, is_named_only| {
            all.push(Labelled { node, kind, value, is_named_only, standing: Standing::Main });
        };
        if !node.is_linked()
            && (LABELS.may_open(raw) || memchr::memchr(b':', raw.as_bytes()).is_some())
        {
            // `Brand: Acme | SKU: 123`
            for part in raw
                .split(['|', '·', '•', '\n'])
                .map(str::trim_ascii)
                .filter(|part| part.ends_with(':') || LABELS.may_open(part))
            {
                if let Some((kind, value)) = read(view, position, part) {
                    add(kind, value, false);
                }
            }
        }
        if near.contains(&position)
            && let Some(parent) = node.parent().filter(|p| p.ids().len() == 2)
        {
            let kind = view
                .branch(parent)
                .take(2)
                .filter(|n| n.ids().len() == 2 || view.size(*n) == 1)
                .fold(Meanings::default(), |all, n| all | n.hints());
            let kind = kind.only(&[Meaning::Sku, Meaning::Brand]);
            if !kind.is_empty() && !raw.contains(':') && LABELS.exactly(raw).is_empty() {
                let value = node.text(MAX_TEXT);
                let value = if kind.has(Meaning::Sku) {
                    code_in(&value).filter(|code| {
                        code.len() + 1 >= value.len()
                            && !parent.hints().has(Meaning::Price)
                            && crate::money::find(code).iter().all(|number| number.sign.is_none())
                    })
                } else {
                    Some(value)
                };
                if let Some(value) = value {
                    add(kind, value, true);
                }
            }
        }
        if all.len() > before {
            let standing = view.standing(node);
            all[before..].iter_mut().for_each(|found| found.standing = standing);
        }
        if all.len() >= MAX_LABELLED {
            break;
        }
    }
    all.retain(|found| found.standing <= Standing::Side);
    all
}

/// A label at the start of `part`, with the value that follows it there or in the next text.
fn read(view: &View, position: usize, part: &str) -> Option<(Meanings, String)> {
    let text = unescape(part);
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric());
    let (kind, rest, is_marked) = split(text)?;
    let rest = rest.trim_start_matches(is_filler).trim_end();
    let value =
        if rest.is_empty() { value_after(view, position, is_marked)? } else { rest.to_owned() };
    let value = stocktake_catalog::text::squeeze(&value);
    if kind.has(Meaning::Gtin) {
        let digits = value
            .split(|c: char| !c.is_ascii_digit() && !matches!(c, ' ' | '-' | 'X'))
            .next()?
            .trim();
        (digits.bytes().filter(u8::is_ascii_digit).count() >= if is_marked { 8 } else { 12 })
            .then(|| (kind, digits.to_owned()))
    } else if kind.has_any(&[Meaning::Brand, Meaning::Condition]) {
        let is_name = value.chars().count() <= 40 && (is_marked || rest.is_empty());
        (is_name && LABELS.exactly(&value).is_empty()).then_some((kind, value))
    } else {
        let code = code_in(&value)?;
        // Without a colon, "Item 2 of 5" is no label.
        let is_named = kind.has(Meaning::Sku) || (kind.has(Meaning::Mpn) && rest.is_empty());
        let is_sure = is_marked || (code.len() == value.len() && (is_named || code.len() >= 5));
        let is_code = code.contains(|c: char| c.is_ascii_digit())
            || (is_marked && !kind.has(Meaning::Code) && code.len() == value.len());
        (is_sure && is_code).then_some((kind, code))
    }
}

/// What a text's label means, what follows the label, and whether a colon or `#` ends it.
fn split(text: &str) -> Option<(Meanings, &str, bool)> {
    let head = &text[..text.floor_char_boundary(MAX_LABEL + 8)];
    if let Some(end) = head.find([':', '：', '#']) {
        let kind = LABELS.exactly(&text[..end]);
        if !kind.is_empty() {
            return Some((kind, &text[end..], true));
        }
        // `Our item number:`
        let label = fold(&text[..end]);
        if let [(at, kind)] = LABELS.find(&label).as_slice()
            && kind.has(Meaning::Sku)
            && at.end + 1 == label.len()
            && label[at.clone()].contains(' ')
        {
            return Some((Meaning::Code.into(), &text[end..], true));
        }
    }
    if LABELS.read(head).is_empty() {
        return None;
    }
    let (at, kind) = LABELS.find(&fold(head)).into_iter().next().filter(|(at, _)| at.start == 1)?;
    // Folding changes lengths, so the label's end is found again by counting its letters.
    let letters = fold(head)[at].chars().filter(|c| *c != ' ').count();
    let mut ends =
        text.char_indices().filter(|(_, c)| c.is_alphanumeric()).map(|(at, c)| at + c.len_utf8());
    Some((kind, &text[ends.nth(letters - 1)?..], false))
}

/// The text that a label of its own element stands for.
fn value_after(view: &View, position: usize, is_marked: bool) -> Option<String> {
    let label = view.texts[position];
    let mut is_marked = is_marked;
    for &text in view.texts.iter().skip(position + 1).take(3) {
        let value = text.text(MAX_TEXT);
        let trimmed = value.trim_start_matches(is_filler);
        is_marked |= value.starts_with(':');
        if trimmed.is_empty() {
            continue;
        }
        let holder = view.common(label, text);
        let is_term = label.lineage().take(3).any(|n| n.tag() == Tag::Dt);
        let is_heading_row = holder.tag() == Tag::Row && view.size(holder) > 4;
        let is_pair = is_term || view.size(holder) <= 4 || (is_marked && text.gap() != Gap::Line);
        return (is_pair && !is_heading_row && !value.ends_with(':')).then(|| trimmed.to_owned());
    }
    None
}

fn is_filler(c: char) -> bool {
    c.is_whitespace() || matches!(c, ':' | '：' | '#' | '.' | '°' | '№' | '\u{200e}' | '\u{200f}')
}

/// The identifier that opens a value. It may have spaces, between parts that are not words.
fn code_in(value: &str) -> Option<String> {
    let is_part = |word: &&str| {
        word.chars().any(char::is_alphanumeric)
            && !word.chars().any(char::is_lowercase)
            && !word.ends_with(':')
    };
    let mut words = value.trim_start_matches(is_filler).split(' ');
    let mut code = words.next()?.to_owned();
    if !code.ends_with([',', ';']) {
        for word in words.take(3).take_while(|word| {
            is_part(word) && !word.starts_with('(') && LABELS.exactly(word).is_empty()
        }) {
            code.extend([" ", word]);
        }
    }
    crate::claim::code(code.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '+'))
        .filter(|code| (2..=48).contains(&code.len()))
}
