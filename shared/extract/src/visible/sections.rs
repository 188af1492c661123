//! The parts of a page that a heading such as "You may also like" governs.

use std::{cell::OnceCell, ops::Range};

use super::View;
use crate::{
    html::{Node, Tag},
    words::{Meaning, TEXT},
};

const MAX_HEADINGS: usize = 200;

/// A heading below the product's that is no link.
pub(crate) struct Heading<'t> {
    pub node: Node<'t>,
    /// The other products that it stands over. Most headings come after all that is asked about,
    /// and are never read.
    related: OnceCell<Option<Range<u32>>>,
}

impl<'t> View<'t> {
    /// The headings that may open a section.
    pub(crate) fn headings(&self) -> &[Heading<'t>] {
        self.headings.get_or_init(|| {
            let all = self.tree.all(Tag::H2).chain(self.tree.all(Tag::H3));
            let plain = all.filter(|heading| is_plain(*heading)).take(MAX_HEADINGS);
            plain.map(|node| Heading { node, related: OnceCell::new() }).collect()
        })
    }

    pub(crate) fn is_under_related_heading(&self, node: Node) -> bool {
        let mut above = self.headings().iter().filter(|heading| heading.node.id() <= node.id());
        above.any(|heading| {
            let read = || self.section_under(heading.node, &[Meaning::Related, Meaning::Showcase]);
            heading.related.get_or_init(read).as_ref().is_some_and(|ids| ids.contains(&node.id()))
        })
    }

    /// The nodes under a heading, if it has one of these meanings.
    pub(crate) fn section_under(
        &self,
        heading: Node<'t>,
        meanings: &[Meaning],
    ) -> Option<Range<u32>> {
        let title = self.title.node.filter(|title| *title != heading)?;
        let text = heading.text(80);
        let words = TEXT.read(&text).only(meanings);
        // "Accessories" is over other products, and "Accessories included" is not.
        if !words.has(Meaning::Related)
            && (words.is_empty() || !TEXT.exactly(&text).has_any(meanings))
        {
            return None;
        }
        let holder =
            heading.lineage().find(|holder| self.size(*holder) > self.size(heading) + 1)?;
        let ends = |next: &Node| {
            *next == title
                || (next.tag() == heading.tag()
                    && is_plain(*next)
                    && next.parent() == heading.parent())
        };
        let end = self.tree.nodes(heading.ids().end..holder.ids().end).find(ends);
        // Flat in the product's own box, the heading governs only the element after it.
        let list = heading
            .lineage()
            .find_map(Node::next_sibling)
            .filter(|next| holder.contains(title) && self.size(*next) > 1);
        let reach = list.map_or(holder.ids().end, |list| list.ids().end);
        Some(heading.id()..end.map_or(reach, |end| end.id().min(reach)))
    }
}

fn is_plain(heading: Node) -> bool {
    heading.texts().next().is_some_and(|text| !text.is_linked())
}
