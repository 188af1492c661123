//! Labelled lines such as `Colour: Blue`, and tables that are made of other elements.

use std::ops::Range;

use stocktake_catalog::text::squeeze;

use super::{Announces, Block, Content, is_control, is_products, is_skipped, tables::heading_over};
use crate::{
    html::{Gap, Node, Tag, unescape},
    visible::View,
};

/// The bytes of a text that are read.
const MAX_TEXT: usize = 600;
/// The bytes of a label, and the texts of a line.
const MAX_LABEL: usize = 48;
const MAX_LINE_TEXTS: usize = 12;
const MAX_LINES: usize = 150;
/// The words of a value that follows a label without a colon. More are prose under a heading.
const MAX_BARE_WORDS: usize = 6;

/// The product's labelled lines among the texts at these positions, outside the `tables`.
pub(super) fn find<'t>(
    view: &View<'t>,
    reach: &Range<usize>,
    tables: &[Block<'t>],
) -> Vec<Block<'t>> {
    let mut blocks: Vec<Block> = Vec::new();
    // The position after the last line that was read.
    let mut end = 0;
    let mut left = MAX_LINES;
    for at in reach.clone() {
        let text = view.texts[at];
        if at < end || text.is_linked() {
            continue;
        }
        let raw = text.content().trim_ascii();
        let raw = &raw[..raw.floor_char_boundary(MAX_TEXT)];
        let has_colon = memchr::memchr(b':', raw.as_bytes()).is_some()
            || (!raw.is_ascii() && raw.contains('：'));
        if !(has_colon || is_label(raw)) || is_in_table(text, tables) || is_in_control(text) {
            continue;
        }
        if left == 0 {
            break;
        }
        left -= 1;
        let is_colon_next = view
            .texts
            .get(at + 1)
            .is_some_and(|next| next.content().trim_ascii_start().starts_with(':'));
        if has_colon || is_colon_next {
            let Some((line, texts)) = line_at(view, at, end) else { continue };
            let is_adjacent = texts.start == end;
            end = texts.end;
            match blocks.last_mut() {
                Some(Block { content: Content::Lines(lines), node })
                    if is_adjacent && are_in_one_list(view, *node, text) =>
                {
                    lines.push(line);
                }
                _ => blocks.push(Block { node: text, content: Content::Lines(vec![line]) }),
            }
        } else if let Some((block, after)) = rows_at(view, at) {
            end = after;
            blocks.push(block);
        }
    }
    // Most lines say nothing, which is cheaper to find out than where they stand.
    blocks.retain_mut(|block| match &mut block.content {
        Content::Lines(lines) => {
            lines.retain(|line| {
                line.split_once(':').is_none_or(|(label, value)| !is_skipped_line(label, value))
            });
            (lines.len() > 1 || lines.iter().any(|line| may_state_attribute(line)))
                && is_products(view, block.node, false)
        }
        Content::Rows { rows, .. } => is_products(view, block.node, rows.len() > 2),
    });
    blocks
}

/// Whether two lines are near enough in the tree to have one standing.
fn are_in_one_list<'t>(view: &View<'t>, first: Node<'t>, next: Node<'t>) -> bool {
    let holder = view.common(first, next);
    first.is_hidden() == next.is_hidden() && next.lineage().take(5).any(|it| it == holder)
}

/// A line with several labels is judged by each of them later.
fn is_skipped_line(label: &str, value: &str) -> bool {
    !value.contains(':') && is_skipped(label, value)
}

/// Whether some word before a colon, or the last two or three, is an attribute's label.
fn may_state_attribute(line: &str) -> bool {
    line.rsplit([':', '：']).skip(1).take(12).any(|before| {
        let clause = before.rsplit([',', ';', '.', '!', '|', '•', '·']).next().unwrap_or(before);
        let word = before.trim_end().rsplit(' ').next().unwrap_or(before);
        [before, clause, word].into_iter().any(is_label)
    })
}

fn is_label(text: &str) -> bool {
    text.len() <= MAX_LABEL && Announces::of(text) != Announces::Nothing
}

fn is_in_table(text: Node, tables: &[Block]) -> bool {
    tables.iter().any(|table| table.node.contains(text))
}

fn is_in_control(text: Node) -> bool {
    text.parent().is_some_and(is_control)
}

/// Adds a text to a line, with the spaces around it.
pub(super) fn append(line: &mut String, text: Node) {
    if text.gap() != Gap::None {
        line.push(' ');
    }
    let raw = text.content();
    let trimmed = raw.trim_ascii();
    if raw.starts_with(|c: char| c.is_ascii_whitespace()) {
        line.push(' ');
    }
    line.push_str(&unescape(&trimmed[..trimmed.floor_char_boundary(MAX_TEXT)]));
    if raw.ends_with(|c: char| c.is_ascii_whitespace()) {
        line.push(' ');
    }
}

/// The line of the text at `at`, and the positions of its texts, none of which is before `from`.
fn line_at(view: &View, at: usize, from: usize) -> Option<(String, Range<usize>)> {
    let own = view.texts[at];
    // The colon may stand apart from its label.
    let is_split = own.content().trim_ascii_start().starts_with(':') && at > from;
    let start = at - usize::from(is_split);
    let mut line = String::new();
    for text in &view.texts[start..=at] {
        append(&mut line, *text);
    }
    let mut end = at + 1;
    for &text in view.texts[at + 1..].iter().take(MAX_LINE_TEXTS) {
        let raw = text.content().trim_ascii();
        let awaits_value = line.trim_end_matches([' ', '*', '\u{a0}']).ends_with([':', '：']);
        let opens_next = raw.len() > 1 && raw.ends_with(':');
        let is_value = if text.gap() == Gap::Line {
            awaits_value && is_value_of(view, own, text)
        } else {
            // A link after a value leads to a size chart or the like.
            !is_choice(view, own, text)
                && (awaits_value || !text.is_linked() || line.trim_end().ends_with(','))
        };
        if opens_next || !is_value || text.is_hidden() != own.is_hidden() {
            break;
        }
        append(&mut line, text);
        end += 1;
    }
    // Several labels in one text may be preformatted, so that the source's lines are the shopper's.
    if own.content().matches(':').count() > 1 {
        line = line.replace('\n', " | ");
    }
    let line = squeeze(&line);
    if line.trim_end_matches([' ', '*']).ends_with([':', '：']) && line.matches(':').count() < 2 {
        return None;
    }
    Some((line, start..end))
}

/// Whether a text is an entry of a chooser, a button or a link within the page, and so not the
/// value of the label.
fn is_choice<'t>(view: &View<'t>, label: Node<'t>, text: Node<'t>) -> bool {
    let mut own = text.lineage().skip(1).take(6).take_while(|it| !it.contains(label));
    let is_button = |node: Node| {
        matches!(node.tag(), Tag::Button | Tag::Label)
            || is_control(node)
            || (node.tag() == Tag::A
                && node.raw("href").is_none_or(|href| href.starts_with(['#', 'j'])))
            || node.raw("data-value").is_some()
            || node.raw("role").is_some_and(|role| matches!(role, "radio" | "option" | "button"))
    };
    let between = view.tree.nodes(label.id()..text.id());
    own.any(is_button) || between.take(40).any(is_control)
}

/// Whether a text on the next line is the value of a label: the two are alone in their element,
/// or the text is alone in the element that follows the label's.
fn is_value_of<'t>(view: &View<'t>, label: Node<'t>, text: Node<'t>) -> bool {
    let holder = view.common(label, text);
    let own = text.lineage().find(|it| it.parent() == Some(holder)).unwrap_or(text);
    let is_one_line =
        own.texts().skip(1).all(|other| other.gap() != Gap::Line) && view.size(own) <= 3;
    let is_heading = text.lineage().take(3).any(|it| it.tag().is_heading());
    let is_next_label = text.content().contains(':') && !text.content().contains('%');
    is_one_line && !is_heading && !is_next_label && !is_choice(view, label, text)
}

/// The row that the known label at `at` opens without a colon, with the like rows around it, and
/// the position after them.
fn rows_at<'t>(view: &View<'t>, at: usize) -> Option<(Block<'t>, usize)> {
    let (label, value) = (view.texts[at], *view.texts.get(at + 1)?);
    let row = view.common(label, value);
    // A word in bold within a sentence is no label.
    let opens_line = label.gap() == Gap::Line || view.position(row) == at;
    if !opens_line || label.parent() == value.parent() || !is_value_of(view, label, value) {
        return None;
    }
    let cells = |row: Node<'t>| {
        let first = *view.texts.get(view.position(row))?;
        let second = *view.texts.get(view.position(row) + 1)?;
        let cells = vec![first.text(MAX_TEXT), second.text(MAX_TEXT)];
        let is_row = view.size(row) == 2 && !is_choice(view, first, second);
        if is_row && !is_skipped(&cells[0], &cells[1]) { Some(cells) } else { None }
    };
    if view.size(row) == 2
        && let Some(table) = row.parent()
    {
        let is_like =
            |other: &Node| other.tag() == row.tag() && other.raw("class") == row.raw("class");
        let rows: Vec<_> =
            table.children().take(MAX_LINES).filter(is_like).filter_map(cells).collect();
        let is_table = rows.len() > 2 && rows.len() * 3 > view.size(table);
        if is_table {
            let section = heading_over(view, table).unwrap_or_default();
            let after = view.position(table) + view.size(table);
            return Some((Block { node: table, content: Content::Rows { section, rows } }, after));
        }
    }
    // Among other texts, only a heading or the caption of a chooser is a label.
    let is_caption = label.lineage().skip(1).take(2).any(|it| {
        it.tag().is_heading() || matches!(it.tag(), Tag::Label | Tag::Format | Tag::Cell)
    });
    let cells = vec![label.text(MAX_TEXT), value.text(MAX_TEXT)];
    let is_short = cells[1].split(' ').count() <= MAX_BARE_WORDS
        || (cells[1].contains('%') && cells[1].len() <= 100);
    let is_whole =
        view.texts.get(at + 2).is_none_or(|next| next.gap() == Gap::Line || !row.contains(*next));
    let is_tab =
        value.lineage().skip(1).take(2).any(|it| it.tag() == Tag::Li && !it.contains(label));
    if (view.size(row) > 2 && (!is_caption || is_tab))
        || !is_short
        || !is_whole
        || value.is_linked()
        || is_skipped(&cells[0], &cells[1])
    {
        return None;
    }
    let content = Content::Rows { section: String::new(), rows: vec![cells] };
    Some((Block { node: label, content }, at + 2))
}
