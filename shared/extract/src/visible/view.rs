//! A page as a row of texts, with the product's heading as the point that all is measured from.

use std::{cell::OnceCell, ops::Range};

use super::{
    Button, buttons,
    sections::Heading,
    title::{self, Title},
};
use crate::{
    Page,
    claim::Context,
    head::Metas,
    html::{Node, Tag, Tree},
};

pub(crate) struct View<'t> {
    pub tree: &'t Tree<'t>,
    pub context: &'t Context<'t>,
    /// Every text for people, in document order.
    pub texts: Vec<Node<'t>>,
    pub title: Title<'t>,
    pub(super) headings: OnceCell<Vec<Heading<'t>>>,
    buttons: OnceCell<Vec<Button<'t>>>,
}

impl<'t> View<'t> {
    /// `marked_name` is the product's name in the markup.
    pub(crate) fn new(
        tree: &'t Tree,
        page: &Page,
        metas: &Metas,
        marked_name: Option<&str>,
        context: &'t Context,
    ) -> Self {
        let mut view = Self {
            tree,
            context,
            texts: tree.texts().collect(),
            title: Title::default(),
            headings: OnceCell::new(),
            buttons: OnceCell::new(),
        };
        view.title = title::find(&view, page, metas, marked_name);
        // The sections that the search for the heading asked about are measured from the heading.
        view.headings.take();
        view
    }

    /// A node and its ancestors, up to but without the first that also holds the heading. What
    /// encloses both says nothing about the node.
    pub(crate) fn branch(&self, node: Node<'t>) -> impl Iterator<Item = Node<'t>> + use<'t> {
        let title = self.title.node;
        let is_own = move |node: &Node| {
            !matches!(node.tag(), Tag::Body | Tag::Html) && !title.is_some_and(|t| node.contains(t))
        };
        node.lineage().take_while(is_own).take(40)
    }

    /// How many texts come before the node.
    pub(crate) fn position(&self, node: Node) -> usize {
        self.texts.partition_point(|text| text.id() < node.id())
    }

    /// How many texts an element holds.
    pub(crate) fn size(&self, node: Node) -> usize {
        self.texts.partition_point(|text| text.id() < node.ids().end) - self.position(node)
    }

    /// How many texts lie between two nodes.
    pub(crate) fn distance(&self, a: Node, b: Node) -> usize {
        let (first, second) = if a.id() <= b.id() { (a, b) } else { (b, a) };
        self.position(second).saturating_sub(self.position(first) + self.size(first))
    }

    /// The positions of the texts from so many before a node to so many after it.
    pub(crate) fn around(&self, node: Node, before: usize, after: usize) -> Range<usize> {
        let at = self.position(node);
        at.saturating_sub(before)..(at + after).min(self.texts.len())
    }

    /// The product's own buy buttons, the nearest to the heading first.
    pub(crate) fn buttons(&self) -> &[Button<'t>] {
        self.buttons.get_or_init(|| buttons::find(self))
    }

    /// The heading or, failing that, the buy button.
    pub(crate) fn anchor(&self) -> Option<Node<'t>> {
        self.title.node.or_else(|| Some(self.buttons().first()?.node))
    }
}
