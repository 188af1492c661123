//! Neighbouring texts joined into the line that a shopper reads.

use crate::{
    html::{Gap, Node, unescape},
    money::{self, JOINT},
};

/// Of a longer text, only the start is read.
const MAX_TEXT: usize = 400;

/// Squeezed text, with a [`JOINT`] where one text node ends and the next begins.
pub(crate) struct Line<'t> {
    pub text: String,
    /// Where each node's text starts.
    starts: Vec<(usize, Node<'t>)>,
}

impl<'t> Line<'t> {
    pub(crate) fn of(texts: impl IntoIterator<Item = Node<'t>>) -> Self {
        let mut line = Self { text: String::with_capacity(64), starts: Vec::new() };
        let mut spaced = false;
        for node in texts {
            spaced |= node.gap() != Gap::None;
            let raw = node.content();
            spaced |= raw.starts_with(|c: char| c.is_ascii_whitespace());
            let trimmed = raw.trim_ascii();
            let mut is_first = true;
            for c in unescape(&trimmed[..trimmed.floor_char_boundary(MAX_TEXT)]).chars() {
                if c.is_ascii_graphic() && !spaced && !is_first {
                    line.text.push(c);
                } else if c.is_whitespace() {
                    spaced = true;
                } else if !c.is_control() && !money::is_invisible(c) {
                    if std::mem::take(&mut spaced) && !line.text.is_empty() {
                        line.text.push(' ');
                    }
                    if std::mem::take(&mut is_first) {
                        line.text.extend((!line.starts.is_empty()).then_some(JOINT));
                        line.starts.push((line.text.len(), node));
                    }
                    line.text.push(money::to_ascii(c));
                }
            }
            spaced |= raw.ends_with(|c: char| c.is_ascii_whitespace());
        }
        line
    }

    /// The text node that a byte of the line came from.
    pub(crate) fn node_at(&self, at: usize) -> Option<Node<'t>> {
        self.starts.iter().rev().find(|(start, _)| *start <= at).map(|(_, node)| *node)
    }
}
