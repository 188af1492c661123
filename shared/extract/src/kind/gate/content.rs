//! The headings, texts and links of a page that has little enough of them to be a gate.

use url::Url;

use super::{Gate, markets};
use crate::{
    Page, PageKind, head,
    html::{Node, Tag, Tree},
    words::{GateWord, GateWords, Meaning},
};

/// A page with more text, in bytes, or more links into the shop has content of its own.
const MOST_TEXT: usize = 2_000;
const MOST_LINKS: usize = 5;
/// Enough for a chooser that lists every country in two languages.
const MOST_ANCHORS: usize = 600;
/// Less text than this, in bytes, is a caption or a shop's name and no content.
const CAPTION: usize = 40;

/// What an element's class or id holds if it lies above the page.
const OVERLAY_NAMES: [&str; 10] = [
    "modal", "popup", "pop-up", "dialog", "overlay", "lightbox", "age-gate", "agegate", "age_gate",
    "age-veri",
];

/// Where a link leads.
enum Target {
    /// To another page of the shop.
    Onward,
    /// To the front page of a country or language.
    Market(Url),
    /// To a page that is called like a country or language, as a category of wines may be too.
    Named(Url),
    /// To the start page of another site.
    Elsewhere(Url),
    /// To the small print, the start page, the gate itself, or into another site.
    Aside,
}

pub(super) struct Content<'t> {
    pub(super) tree: &'t Tree<'t>,
    /// What its links are relative to.
    pub(super) base: &'t Url,
    url: &'t Url,
    title: &'t str,
    language: Option<&'t str>,
    /// The header, menus, sidebars and footer. All else is content.
    frames: Vec<Node<'t>>,
    /// The main headings, a logo aside.
    headings: Vec<Node<'t>>,
    /// The visible texts of the content that are not links or choices, with what each says.
    texts: Vec<(Node<'t>, GateWords)>,
    /// Their length in bytes.
    pub(super) length: usize,
    /// The content's links to other pages of the shop. Hidden ones count, since an overlay may
    /// hide the page under it.
    pub(super) links: Vec<Node<'t>>,
    /// The content's links to countries or languages.
    pub(super) markets: Vec<(Node<'t>, Url)>,
    /// Those that are only called like one.
    pub(super) named: Vec<(Node<'t>, Url)>,
    /// Those to the start pages of other sites.
    pub(super) elsewhere: Vec<(Node<'t>, Url)>,
    /// Whether a script is yet to draw the content.
    is_shell: bool,
}

impl<'t> Content<'t> {
    /// `None` as soon as the page has too much content for a gate.
    pub(super) fn of(tree: &'t Tree<'t>, page: &'t Page, url: &'t Url) -> Option<Self> {
        let is_logo = |heading: &Node| heading.texts().all(Node::is_linked);
        let mut content = Self {
            tree,
            base: page.base.as_ref().unwrap_or(url),
            url,
            title: page.title.as_deref().unwrap_or_default(),
            language: page.language.as_deref(),
            frames: Vec::new(),
            headings: tree.all(Tag::H1).take(8).filter(|heading| !is_logo(heading)).collect(),
            texts: Vec::new(),
            length: 0,
            links: Vec::new(),
            markets: Vec::new(),
            named: Vec::new(),
            elsewhere: Vec::new(),
            is_shell: page.kind == PageKind::Shell,
        };
        let mut texts = Vec::new();
        let most_links = if content.is_choosing() { MOST_ANCHORS } else { MOST_LINKS };
        let mut anchors = 0;
        let mut next = 1;
        while let Some(node) = tree.nodes(next..u32::MAX).next() {
            next += 1;
            if content.is_frame(node) {
                content.frames.push(node);
                next = next.max(node.ids().end);
            } else if matches!(node.tag(), Tag::Select | Tag::Title) {
                next = next.max(node.ids().end);
            } else if matches!(node.tag(), Tag::A | Tag::Area) {
                anchors += 1;
                match content.target(node) {
                    Target::Onward => content.links.push(node),
                    Target::Market(address) => content.markets.push((node, address)),
                    Target::Named(address) => content.named.push((node, address)),
                    Target::Elsewhere(address) => content.elsewhere.push((node, address)),
                    Target::Aside => {}
                }
            } else if node.is_text() && !node.is_hidden() && !node.is_linked() {
                content.length += node.content().trim_ascii().len();
                texts.push(node);
            }
            if content.length > MOST_TEXT
                || content.links.len() > most_links
                || anchors > MOST_ANCHORS
            {
                return None;
            }
        }
        content.texts = texts.into_iter().map(|text| (text, words_around(text))).collect();
        Some(content)
    }

    /// The first text of the content that says `word`.
    pub(super) fn first(&self, word: GateWord) -> Option<Node<'t>> {
        self.texts.iter().find(|(_, words)| words.has(word)).map(|(text, _)| *text)
    }

    pub(super) fn says(&self, word: GateWord) -> bool {
        self.first(word).is_some()
    }

    /// Whether the title says `word`, or every main heading does.
    pub(super) fn is_headed(&self, word: GateWord) -> bool {
        let says = |heading: &Node| GateWords::of(&heading.text(200)).has(word);
        if GateWords::of(self.title).has(word) {
            return true;
        }
        if self.headings.is_empty() {
            let mut lesser = self.tree.any_of(&[Tag::H2, Tag::H3]).take(40);
            return lesser.find(|heading| !self.is_framed(*heading)).is_some_and(|it| says(&it));
        }
        self.headings.iter().all(says)
    }

    /// Whether the title or a main heading asks for a choice of country or language.
    pub(super) fn is_choosing(&self) -> bool {
        self.captions().any(|caption| GateWords::of(&caption).ask_for_market())
    }

    /// Whether any text of the content asks for that.
    pub(super) fn prompts_for_market(&self) -> bool {
        self.texts.iter().any(|(_, words)| words.ask_for_market())
    }

    /// Whether the title or a main heading is "Maintenance", "Opening soon" or the like.
    pub(super) fn is_called_closed(&self) -> bool {
        self.captions().any(|caption| {
            let mut parts = caption.split(['|', '-', '–', ':']);
            parts.any(|part| GateWords::is_only(part, GateWord::Closed))
        })
    }

    pub(super) fn has_heading(&self) -> bool {
        !self.headings.is_empty()
    }

    pub(super) fn is_start(&self) -> bool {
        self.url.path() == "/" && self.url.query().is_none()
    }

    /// A start page may be no more than its menu.
    pub(super) fn is_start_with_menu(&self) -> bool {
        self.is_start() && self.has_menu()
    }

    fn captions(&self) -> impl Iterator<Item = String> {
        let title = &self.title[..self.title.floor_char_boundary(200)];
        std::iter::once(title.to_owned()).chain(self.headings.iter().map(|it| it.text(200)))
    }

    pub(super) fn is_framed(&self, node: Node) -> bool {
        self.frames.iter().any(|frame| frame.ids().contains(&node.id()))
    }

    /// Whether neither the content nor a menu leads into the shop.
    pub(super) fn is_dead_end(&self) -> bool {
        self.links.is_empty() && !self.has_menu()
    }

    /// Whether the node is in a dialog above a page that has content of its own.
    pub(super) fn is_overlay(&self, node: Node<'t>) -> bool {
        let Some(dialog) = node.lineage().take(24).filter(|it| is_dialog(*it)).last() else {
            return false;
        };
        self.is_shell
            || self.is_start_with_menu()
            || self.headings.iter().any(|heading| !dialog.contains(*heading))
            || self.has_content_beside(dialog)
    }

    /// Whether the content has links, or more text than a caption, outside this element.
    pub(super) fn has_content_beside(&self, element: Node<'t>) -> bool {
        let is_heading = |text: Node<'t>| self.headings.iter().any(|it| it.contains(text));
        let beside = self.texts.iter().map(|(text, _)| *text);
        let beside = beside.filter(|text| !element.contains(*text) && !is_heading(*text));
        beside.map(|text| text.content().trim_ascii().len()).sum::<usize>() > CAPTION
            || self.links.iter().any(|link| !element.contains(*link))
    }

    /// The links to countries or languages in menus that stand outside the header and footer.
    pub(super) fn markets_in_menus(&self) -> Vec<(Node<'t>, Url)> {
        let mut found = Vec::new();
        for link in self.menu_links() {
            let is_in_header = link.lineage().take(24).any(|node| node.tag() == Tag::Header);
            if !is_in_header
                && let Target::Market(address) | Target::Named(address) = self.target(link)
            {
                found.push((link, address));
            }
        }
        found
    }

    pub(super) fn has_menu(&self) -> bool {
        self.menu_links().any(|link| matches!(self.target(link), Target::Onward))
    }

    fn menu_links(&self) -> impl Iterator<Item = Node<'t>> {
        let menus = self.frames.iter().filter(|frame| frame.tag() != Tag::Footer);
        let links = menus.flat_map(|menu| menu.descendants()).filter(|node| node.tag() == Tag::A);
        links.take(MOST_ANCHORS)
    }

    fn is_frame(&self, node: Node<'t>) -> bool {
        let is_named = match node.tag() {
            Tag::Header | Tag::Footer => {
                // A dialog has a header and a footer of its own.
                !node.lineage().take(6).any(is_dialog)
            }
            Tag::Nav | Tag::Aside => !is_dialog(node),
            Tag::Div | Tag::Block | Tag::List | Tag::Table | Tag::Cell => {
                let is_called =
                    |name: &str| node.has_token("class", name) || node.has_token("id", name);
                is_called("header")
                    || is_called("sidebar")
                    || (node.hints().has_any(&[Meaning::Frame, Meaning::Breadcrumb])
                        && !node.lineage().take(6).any(is_dialog))
            }
            _ => false,
        };
        is_named && !self.headings.iter().any(|heading| node.contains(*heading))
    }

    fn target(&self, link: Node) -> Target {
        let href = link.attribute("href").unwrap_or_default();
        let Some(address) = head::resolve(self.base, &href) else { return Target::Aside };
        let is_on_site = address.host() == self.url.host() && address.port() == self.url.port();
        let is_here = address.path() == self.url.path() && address.query() == self.url.query();
        let is_start = address.path() == "/" && address.query().is_none();
        if is_on_site && (is_here || is_start) {
            return Target::Aside;
        }
        let label = label_of(link);
        // Some themes give every link the page's own language.
        let is_foreign = match (link.raw("hreflang"), self.language) {
            (Some(its), Some(ours)) => !its.eq_ignore_ascii_case(ours) && !ours.starts_with(its),
            (Some(its), None) => its.contains('-'),
            (None, _) => false,
        };
        if is_foreign || markets::is_front_page(&address, self.url) {
            return Target::Market(address);
        }
        if markets::is_named(&label, &address) {
            return Target::Named(address);
        }
        let words = GateWords::of(&label);
        let is_part_of_gate = Gate::at(&address).is_some()
            || words.has(GateWord::Assent)
            || words.has(GateWord::Login);
        if is_part_of_gate || words.has(GateWord::SmallPrint) {
            Target::Aside
        } else if is_on_site {
            Target::Onward
        } else if is_start {
            Target::Elsewhere(address)
        } else {
            Target::Aside
        }
    }
}

/// A link's text, or else that of its picture.
fn label_of(link: Node) -> String {
    let text = link.text(80);
    if !text.is_empty() {
        return text;
    }
    let mut named = std::iter::once(link).chain(link.descendants().take(8));
    let name = named.find_map(|node| node.attribute("alt").or_else(|| node.attribute("title")));
    let name = name.unwrap_or_default();
    name[..name.floor_char_boundary(80)].to_owned()
}

/// What a text says, together with the rest of its sentence: `Are you <b>18</b> or older?`
fn words_around(text: Node) -> GateWords {
    let sentence = text.parent().filter(|parent| parent.ids().len() <= 8);
    GateWords::of(&sentence.unwrap_or(text).text(MOST_TEXT))
}

pub(super) fn is_dialog(node: Node) -> bool {
    if matches!(node.tag(), Tag::Html | Tag::Body | Tag::Main) {
        return false;
    }
    node.raw_attributes().any(|(name, value)| match name {
        "role" => value.contains("dialog"),
        "aria-modal" | "open" | "popover" => true,
        "style" => value.contains("fixed"),
        "class" | "id" => {
            let value = value[..value.floor_char_boundary(300)].to_ascii_lowercase();
            OVERLAY_NAMES.iter().any(|name| value.contains(name))
        }
        _ => false,
    })
}
