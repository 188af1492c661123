//! A page's links, with what hints at where they lead.

use crate::{
    Link, Refusal,
    html::{Node, Tag},
    limits, pagers,
    visible::View,
    words::{Meaning, TEXT},
};

/// How far into a link its image or page number is looked for.
const NODES_LOOKED_AT: usize = 24;
const LINKS_AND_FRAMES: [Tag; 7] =
    [Tag::A, Tag::Area, Tag::Link, Tag::Nav, Tag::Aside, Tag::Header, Tag::Footer];

/// `is_product` spares a product's page the search for pagers and side lists.
pub(crate) fn read(view: &View, is_product: bool) -> Result<Vec<Link>, Refusal> {
    let mut links = Vec::with_capacity(256);
    let related: Vec<_> = (view.headings().iter().filter(|_| !is_product))
        .filter_map(|heading| view.section_under(heading.node, &[Meaning::Related]))
        .collect();
    let mut aside_until = 0;
    let boxes: &[Tag] = if is_product { &[] } else { &[Tag::Div, Tag::Block, Tag::List] };
    for node in view.tree.any_of(&[&LINKS_AND_FRAMES, boxes].concat()) {
        let is_link = match node.tag() {
            Tag::A | Tag::Area => true,
            Tag::Link => node.has_token("rel", "next"),
            _ => {
                if node.id() >= aside_until && is_aside(view, node) {
                    aside_until = node.ids().end;
                }
                false
            }
        };
        if is_link && let Some(mut link) = link(node) {
            link.aside =
                node.id() < aside_until || related.iter().any(|ids| ids.contains(&node.id()));
            link.next |= !is_product && says_next(node);
            links.push(link);
            limits::LINKS.check(links.len())?;
        }
    }
    if !is_product {
        links.extend(pagers::links(view.tree));
    }
    Ok(links)
}

/// Whether an element is beside the page's content.
fn is_aside<'t>(view: &View<'t>, node: Node<'t>) -> bool {
    let is_beside = match node.tag() {
        Tag::Nav | Tag::Aside => true,
        // A tile may have a header and a footer of its own.
        Tag::Header | Tag::Footer => {
            !node.lineage().take(8).any(|n| matches!(n.tag(), Tag::Li | Tag::Block | Tag::Main))
        }
        _ => node.ids().len() > 4 && node.hints().has(Meaning::Related),
    };
    is_beside
        && (node.tag() == Tag::Header || !view.title.node.is_some_and(|title| node.contains(title)))
}

fn says_next(link: Node) -> bool {
    let is_next = |label: &str| {
        label.len() <= 32
            && (matches!(label, "›" | ">" | "→") || TEXT.exactly(label).has(Meaning::NextPage))
    };
    link.raw("aria-label").is_some_and(is_next)
        || (link.ids().len() <= 6 && is_next(&link.text(40)))
}

/// Whether a list goes on by script alone: by a "load more" button, or as it is scrolled.
pub(crate) fn has_more(view: &View) -> bool {
    let is_dead = |link: &Node| link.raw("href").is_none_or(|href| !leads_to_a_page(href));
    let mut controls =
        view.tree.all(Tag::Button).chain(view.tree.all(Tag::A).filter(is_dead)).take(300);
    let is_sentinel = |node: Node<'_>| {
        node.ids().len() <= 4
            && !node.descendants().any(|n| n.tag() == Tag::A)
            && node.hints().has(Meaning::LoadMore)
    };
    controls.any(|control| {
        let says_more = control.hints().has(Meaning::LoadMore)
            || TEXT.read(&control.text(48)).has(Meaning::LoadMore);
        says_more && !control.is_hidden() && !view.is_apart(control)
    }) || view.tree.all(Tag::Div).any(is_sentinel)
}

fn link(node: Node) -> Option<Link> {
    let href = node.attribute("href")?;
    let href = href.trim_ascii();
    if !leads_to_a_page(href) {
        return None;
    }
    let mut link = Link { href: href.to_owned(), ..Link::default() };
    let mut texts = 0;
    for inner in node.descendants().take(NODES_LOOKED_AT) {
        link.pictured |= inner.tag() == Tag::Img;
        if inner.is_text() {
            let text =
                Some(inner.content().trim_ascii()).filter(|text| texts == 0 && text.len() <= 6);
            (link.number, texts) = (text.and_then(|text| text.parse().ok()), texts + 1);
        }
    }
    link.next = node.has_token("rel", "next") || node.has_token("class", "next");
    link.language = node.raw("hreflang").filter(|tag| !tag.is_empty()).map(str::to_owned);
    Some(link)
}

fn leads_to_a_page(href: &str) -> bool {
    let has_scheme = |scheme: &str| {
        href.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    };
    href.starts_with('/')
        || !(href.is_empty()
            || href.starts_with('#')
            || ["javascript:", "mailto:", "tel:", "data:"].into_iter().any(has_scheme))
}
