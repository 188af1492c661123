//! The running text of a part of the page, without its controls, headings and reviews.

use std::ops::Range;

use stocktake_catalog::text;

use super::View;
use crate::{
    claim::MAX_DESCRIPTION,
    html::{Gap, Node, Tag, unescape},
    words::{Meaning, TEXT, TEXT_WORDS},
};

const MAX_NODES: u32 = 1_500;
/// A longer text is no heading and no button.
pub(super) const MAX_CAPTION: usize = 48;
/// A text of so many bytes is a sentence, and no cell of a table.
pub(super) const SENTENCE: usize = 50;
/// The parts of class names and ids of what stands beside a description.
const ASIDES: [&str; 16] = [
    "ingredient",
    "nutrition",
    "shipping",
    "delivery",
    "livraison",
    "versand",
    "returns",
    "payment",
    "sustainab",
    "faq",
    "size-guide",
    "sizeguide",
    "size-chart",
    "cookie",
    "sharing",
    "social",
];

#[derive(Default)]
pub(super) struct Prose {
    /// Not yet squeezed or mended.
    raw: String,
    /// The bytes of its texts, of those in links, and of those that are sentences.
    pub length: usize,
    linked: usize,
    pub in_sentences: usize,
}

impl Prose {
    /// Reads these nodes. Hidden ones count if the first is hidden too, as a closed tab is, or if
    /// they are the folded rest of a text.
    pub(super) fn read(view: &View, ids: Range<u32>) -> Self {
        let mut prose = Self::default();
        let end = ids.end.min(ids.start.saturating_add(MAX_NODES));
        let mut next = ids.start;
        let mut is_closed = None;
        while let Some(node) = view.tree.nodes(next..end).next() {
            let is_closed = *is_closed.get_or_insert(node.is_hidden());
            next += 1;
            if !node.is_text() {
                if node.id() != ids.start && is_left_out(node, is_closed) {
                    next = next.max(node.ids().end);
                }
            } else if let Some(section) = other_section(view, node) {
                next = next.max(section.ids().end);
            } else if !prose.is_caption(node) {
                prose.add(node);
            }
            if prose.length > 2 * MAX_DESCRIPTION {
                break;
            }
        }
        prose
    }

    /// Whether a text is the description's own heading, a link before it, or what unfolds it.
    fn is_caption(&self, node: Node) -> bool {
        let raw = node.content().trim_ascii();
        if raw.len() > MAX_CAPTION {
            return false;
        }
        let words = &*TEXT_WORDS;
        let caption = unescape(raw);
        let is_opening = self.length == 0
            && (words.description.is_all_of(&caption)
                || words.details.is_all_of(&caption)
                || words.navigation.is_in(&caption)
                || !caption.contains(char::is_alphanumeric));
        is_opening || (words.read_more.is_all_of(&caption) && stands_alone(node))
    }

    fn add(&mut self, node: Node) {
        let raw = node.content();
        let raw = &raw[..raw.floor_char_boundary(4 * MAX_DESCRIPTION)];
        if node.gap() != Gap::None {
            self.raw.push(' ');
        }
        self.raw.push_str(&unescape(raw));
        let length = raw.trim_ascii().len();
        self.length += length;
        if length >= SENTENCE {
            self.in_sentences += length;
        }
        if node.is_linked() {
            self.linked += length;
        }
    }

    /// Whether it has text, and is no menu.
    pub(super) fn is_text(&self) -> bool {
        self.length > 3 && 2 * self.linked < self.length
    }

    pub(super) fn text(&self) -> String {
        text::cut(&text::mended(&self.raw), MAX_DESCRIPTION).to_owned()
    }
}

/// The box that a heading such as "Reviews" or "Shipping" stands over, if the text is one.
fn other_section<'t>(view: &View<'t>, text: Node<'t>) -> Option<Node<'t>> {
    let raw = text.content().trim_ascii();
    let heading = text.lineage().take(3).find(|it| it.tag().is_heading() || it.tag() == Tag::Dt)?;
    if raw.len() > MAX_CAPTION {
        None
    } else if TEXT_WORDS.after_description.is_all_of(&unescape(raw)) {
        heading.lineage().find(|it| view.size(*it) > view.size(heading))
    } else if TEXT.read(raw).has(Meaning::Related) {
        heading.parent()
    } else {
        None
    }
}

/// Whether an element is named for what stands beside a description, such as shipping terms.
pub(super) fn is_aside(node: Node) -> bool {
    let mut names = ["class", "id"].into_iter().filter_map(|name| node.raw(name));
    names.any(|names| ASIDES.iter().any(|aside| names.contains(aside)))
}

/// Whether a text is a link or a line, and not a stressed word within a sentence.
fn stands_alone(node: Node) -> bool {
    node.is_linked() || node.parent().is_some_and(|parent| parent.tag() != Tag::Format)
}

fn is_left_out(node: Node, is_closed: bool) -> bool {
    match node.tag() {
        Tag::Button
        | Tag::Select
        | Tag::Label
        | Tag::Textarea
        | Tag::Form
        | Tag::Nav
        | Tag::Template
        | Tag::Noscript => true,
        Tag::Div | Tag::Block | Tag::List | Tag::Other | Tag::A | Tag::P | Tag::Dd => {
            let class = node.raw("class").unwrap_or_default();
            let is_rest = ["more", "full", "descr"].iter().any(|word| class.contains(word));
            (node.is_hidden() && !is_closed && !is_rest)
                || node.raw("role") == Some("tablist") && node.tag() == Tag::List
                || class.contains("share")
                || is_aside(node)
                || (node.tag() == Tag::List && class.contains("tabs") && node.ids().len() < 60)
                || node.hints().has_any(&[Meaning::Review, Meaning::Related, Meaning::Button])
        }
        _ => false,
    }
}
