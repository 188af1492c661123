//! Tells the main product's region from tiles, related items, carts, reviews and the page's frame.

use super::View;
use crate::{
    html::{Gap, Node, Tag},
    likeness::Name,
    words::{LABELS, Meaning, Meanings, TEXT},
};

/// A tile holds no more nodes than this.
const MAX_TILE: usize = 160;
const FILES: [&str; 7] = [".jpg", ".jpeg", ".png", ".webp", ".gif", ".avif", ".pdf"];

/// Where on the page something stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Main,
    /// In a sidebar, dialog, slider or review, which is sometimes the product's own.
    Side,
    /// In the navigation or the footer, in a cart, or among related items.
    Apart,
    /// In a tile that leads to another page.
    Tile,
}

/// The link to another page that names what a node is about.
pub(super) struct Naming<'t> {
    pub href: &'t str,
    /// The nearest element that holds both.
    pub holder: Node<'t>,
    /// The holder is evidently a tile, even if there is no other like it.
    pub is_tile: bool,
    /// The link comes first, as a tile's name does.
    pub leads: bool,
    /// The holder opens with the link or with a heading of its own, as an entry of a list does.
    pub is_entry: bool,
}

impl<'t> View<'t> {
    pub(crate) fn standing(&self, node: Node) -> Standing {
        let node = self.tree.own(node);
        match self.section(node) {
            Standing::Main | Standing::Side if self.naming(node).is_some_and(|n| n.is_tile) => {
                Standing::Tile
            }
            standing => standing,
        }
    }

    pub(crate) fn is_apart(&self, node: Node) -> bool {
        self.standing(node) >= Standing::Apart
    }

    /// The standing of a node by its ancestors' names and the heading above it.
    pub(crate) fn section(&self, node: Node<'t>) -> Standing {
        let (mut hints, mut is_in_header) = (Meanings::default(), false);
        for ancestor in self.branch(node) {
            hints |= ancestor.hints();
            is_in_header |= ancestor.tag() == Tag::Header;
        }
        let is_above = self.title.node.is_some_and(|title| node.id() < title.id());
        let is_near = || {
            self.title.node.is_some_and(|title| {
                self.size(self.common(node, title)) * 2 < self.texts.len()
                    && self.distance(node, title) < 40
            })
        };
        // The product's own pictures are often in a slider; its price never is.
        let is_slide = hints.has(Meaning::Showcase) && node.tag() != Tag::Img;
        if hints.has(Meaning::Related)
            || is_slide
            || (is_in_header && is_above)
            || self.is_under_related_heading(node)
        {
            Standing::Apart
        } else if hints.has(Meaning::Frame) {
            // A product's own box may have a "footer" too.
            if is_near() { Standing::Side } else { Standing::Apart }
        } else if hints.has_any(&[Meaning::Side, Meaning::Review]) {
            Standing::Side
        } else {
            Standing::Main
        }
    }

    /// The nearest element that holds both nodes.
    pub(crate) fn common(&self, a: Node<'t>, b: Node<'t>) -> Node<'t> {
        a.lineage().find(|ancestor| ancestor.contains(b)).unwrap_or(self.tree.root())
    }

    pub(super) fn naming(&self, node: Node<'t>) -> Option<Naming<'t>> {
        let mut searched = node.id()..node.id();
        for holder in self.branch(node).take(9).take_while(|holder| holder.ids().len() <= MAX_TILE)
        {
            let mut fresh = self
                .tree
                .nodes(holder.id()..searched.start)
                .chain(self.tree.nodes(searched.end..holder.ids().end));
            searched = holder.ids();
            let Some((link, href)) = fresh.find_map(|link| Some((link, self.names_a_page(link)?)))
            else {
                continue;
            };
            let leads = link.id() < node.id();
            let is_headed = link
                .lineage()
                .take(3)
                .chain(link.descendants().take(6))
                .any(|n| n.tag().is_heading());
            let is_card = |n: Node<'t>| n.tag() == Tag::Li || n.hints().has(Meaning::Tile);
            let links = holder
                .descendants()
                .filter(|other| other.tag() == Tag::A && other.raw("href") == Some(href));
            let follows_caption = || {
                self.position(link) == self.position(holder) + 1
                    && self.section(node) == Standing::Side
            };
            // A side box shows a picture and a name in one link, and the price under it.
            let is_teaser = self.size(holder) <= 8
                && is_pictured(link)
                && self.size(link) > 0
                && (self.position(link) == self.position(holder) || follows_caption())
                && !link.hints().has(Meaning::Brand)
                && !is_of_brand(href);
            let is_tile = (link.contains(node)
                && (self.size(link) > self.size(node).max(1) + 1
                    || is_pictured(link)
                    || is_headed))
                || (leads
                    && self.size(holder) <= 24
                    && (is_headed
                        || is_teaser
                        || self.branch(holder).take(2).any(is_card)
                        || links.count() > 1));
            let opens = |first: Node| {
                link.contains(first) || first.parent().is_some_and(|p| p.tag().is_heading())
            };
            let is_entry = !is_tile
                && self.size(holder) <= 12
                && holder.texts().next().is_some_and(opens)
                && !link.contains(node)
                && !link.hints().has(Meaning::Brand)
                && !is_of_brand(href);
            return Some(Naming { href, holder, is_tile, leads, is_entry });
        }
        self.naming_on_line(node)
    }

    /// A link just before the node on its line, in a list that has no element per entry.
    fn naming_on_line(&self, node: Node<'t>) -> Option<Naming<'t>> {
        let before = *self.texts.get(self.position(node).checked_sub(1)?)?;
        let link = before.lineage().take(3).find(|link| link.tag() == Tag::A)?;
        let href = self
            .names_a_page(link)
            .filter(|_| node.tag() == Tag::Text && node.gap() != Gap::Line)?;
        Some(Naming { href, holder: node, is_tile: false, leads: true, is_entry: true })
    }

    /// The target of a link that could be a tile's name or picture.
    pub(super) fn names_a_page(&self, link: Node<'t>) -> Option<&'t str> {
        use Meaning::{
            Buy, Gross, InStock, Instalment, Member, Net, OnRequest, Review, Shipping, Surcharge,
        };
        let href = link.raw("href").filter(|href| link.tag() == Tag::A && self.leaves(href))?;
        let is_service = || {
            let text = link.text(60);
            text.chars().count() < 2
                || (text.len() < 40
                    && TEXT.read(&text).has_any(&[
                        Buy, Gross, InStock, Instalment, Member, Net, OnRequest, Review, Shipping,
                        Surcharge,
                    ]))
        };
        (is_pictured(link) || !is_service()).then_some(href)
    }

    /// Whether an address is that of another page. Cheap, since most differ in their last segment.
    pub(crate) fn leaves(&self, href: &str) -> bool {
        let href = href.trim_ascii();
        let path = href.split(['?', '#']).next().unwrap_or_default().trim_end_matches('/');
        let is_file = FILES.iter().any(|end| {
            path.get(path.len().saturating_sub(end.len())..)
                .is_some_and(|own| own.eq_ignore_ascii_case(end))
        });
        if href.is_empty() || is_file || href.starts_with('#') || href.starts_with("javascript:") {
            return false;
        }
        let last = path.rsplit('/').next().unwrap_or_default();
        let ends_alike =
            |url: &url::Url| url.path().trim_end_matches('/').ends_with(last) || !last.is_ascii();
        let may_be_here =
            ends_alike(self.context.url) || self.context.canonical.is_some_and(ends_alike);
        !may_be_here || !self.context.is_here(&htmlize::unescape_attribute(href))
    }

    /// Whether a link to another page bears this name, as a tile's does.
    pub(crate) fn links_to(&self, name: &Name) -> bool {
        let bears = |text: &&Node| Name::new(&text.text(200)).likeness(name) == 100;
        let leaves = |text: &Node| {
            text.lineage().filter_map(|link| link.raw("href")).take(1).any(|href| self.leaves(href))
        };
        self.texts.iter().filter(|text| text.is_linked()).take(5_000).filter(bears).any(leaves)
    }
}

/// Whether an address is that of a brand's page, such as `/brands/acme`.
fn is_of_brand(href: &str) -> bool {
    let folder = href.trim_end_matches('/').rsplit('/').nth(1).unwrap_or_default();
    [folder, folder.trim_end_matches(['s', 'n'])]
        .iter()
        .any(|word| LABELS.exactly(word).has(Meaning::Brand))
}

fn is_pictured(link: Node) -> bool {
    link.descendants().take(12).any(|inner| inner.tag() == Tag::Img)
}
