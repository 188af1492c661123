//! Pages with no content of their own: errors that answer 200, and frames that a script fills.

use super::{Signs, listing};
use crate::{
    html::{Node, Tag, unescape},
    visible::{Standing, View},
    words::{Meaning, NOTICES, TEXT, phrases::PRODUCT_OR_PAGE},
};

/// Whether the page's title or heading says that there is no such page, or no longer.
pub(super) fn is_missing(view: &View, page_title: &str) -> bool {
    let says = |text: &str| {
        let is_code = text.split(|c: char| !c.is_alphanumeric()).next() == Some("404");
        text.len() < 120 && (is_code || NOTICES.read(text).has(Meaning::NotFound))
    };
    let heading = view
        .tree
        .all(Tag::H1)
        .chain(view.tree.all(Tag::H2).take(1))
        .filter(|n| !n.is_hidden())
        .take(3);
    // A page with next to nothing on it may say so in a plain paragraph.
    let content: Vec<_> = content(view).take(5).collect();
    let plain =
        content.iter().copied().filter(|text| content.len() < 5 && !text.content().contains('?'));
    says(page_title) || heading.chain(plain).any(|node| says(&node.text(120)))
}

/// Whether a message such as "Product not found" stands in the place of the page's content. The
/// shop's frame around it may have side boxes with prices and buy buttons.
pub(super) fn has_error_message(signs: &Signs) -> bool {
    let view = signs.evidence.view;
    let title = if view.title.is_guessed { None } else { view.title.node };
    let by_heading = title.zip(signs.price.node).filter(|(title, price)| {
        view.distance(*title, *price) <= 12 && view.section(*price) == Standing::Main
    });
    let is_on_sale = by_heading.is_some_and(|(title, price)| {
        let own = view.common(title, price);
        view.buttons().iter().any(|button| own.contains(button.node))
    });
    if is_error_message(&view.title.text) && title.is_some() {
        // A poster may be called "Page not found".
        return !(is_on_sale && (signs.price.is_claimed() || !is_only_message(&view.title.text)));
    }
    if signs.is_offered() {
        return false;
    }
    let mut length = 0;
    for text in content(view).take(120) {
        let raw = text.content().trim_ascii();
        let is_by_heading = title.is_some_and(|title| view.distance(title, text) <= 3);
        if (length < 800 || is_by_heading)
            && raw.len() <= 200
            && is_error_message(&unescape(raw))
            && view.section(text) == Standing::Main
            && !text.lineage().take(5).any(|n| n.hints().has(Meaning::Hidden))
        {
            // The product's own price stands in the box that holds the heading and the message.
            let has_own_price = title.zip(signs.price.node).is_some_and(|(title, price)| {
                let comes_first = title.id() < price.id() && price.id() < text.id();
                comes_first
                    || (is_on_sale && (view.common(title, text).contains(price) || !is_by_heading))
            });
            return !has_own_price && !listing::has_toolbar(signs);
        }
        length += raw.len();
    }
    false
}

/// Whether a text says that a product or page does not exist. A product that is "no longer
/// available" may still have its page, and "Can't find your product?" is an offer of help.
fn is_error_message(text: &str) -> bool {
    NOTICES.read(text).has(Meaning::NotFound)
        && PRODUCT_OR_PAGE.is_in(text)
        && !text.contains('?')
        && !TEXT.read(text).has_any(&[Meaning::OutOfStock, Meaning::Conditional, Meaning::Review])
}

/// Whether a heading names the product as the missing thing, which no product's own name does.
fn is_only_message(heading: &str) -> bool {
    !heading.split(|c: char| !c.is_alphabetic()).any(|word| word.eq_ignore_ascii_case("page"))
}

/// The texts that are neither links nor in the page's frame.
fn content<'t>(view: &View<'t>) -> impl Iterator<Item = Node<'t>> {
    let is_framed = |text: &Node| {
        text.lineage().take(16).any(|n| matches!(n.tag(), Tag::Nav | Tag::Header | Tag::Footer))
    };
    view.texts
        .iter()
        .copied()
        .filter(move |text| !text.is_hidden() && !text.is_linked() && !is_framed(text))
}

/// Whether the page has a script, next to no content, and a place for the script to draw in.
pub(super) fn is_shell(view: &View) -> bool {
    let runs = |script: Node| {
        script
            .raw("type")
            .is_none_or(|kind| kind.is_empty() || kind.contains("javascript") || kind == "module")
    };
    let is_waiting = |text: Node| {
        text.content().len() < 200 && NOTICES.read(text.content()).has(Meaning::NeedsScript)
    };
    let own =
        content(view).filter(|text| !view.title.node.is_some_and(|title| title.contains(*text)));
    let length: usize = own
        .take(60)
        .filter(|text| !is_waiting(*text))
        .map(|text| text.content().trim().len())
        .sum();
    if length > 200 || !view.tree.all(Tag::Script).any(runs) {
        return false;
    }
    let is_empty = |node: &Node| {
        node.ids().len() <= 12
            && node.texts().all(|text| text.is_hidden() || is_waiting(text))
            && !node.descendants().any(|n| n.tag() == Tag::Img)
    };
    let is_app = |node: &Node| {
        matches!(node.raw("id"), Some("root" | "app" | "__next" | "__nuxt" | "___gatsby"))
            || node.tag() == Tag::Main
    };
    let is_mount = |node: &Node<'_>| {
        is_app(node) || (length <= 40 && node.hints().has_any(&[Meaning::Mount, Meaning::Price]))
    };
    let boxes = [Tag::Div, Tag::Main, Tag::Block, Tag::List, Tag::Other, Tag::P]
        .into_iter()
        .flat_map(|tag| view.tree.all(tag));
    let is_blank = view.texts.iter().all(|text| text.is_hidden() || is_waiting(*text))
        && view.tree.all(Tag::Img).chain(view.tree.all(Tag::A)).next().is_none();
    is_blank || boxes.filter(is_empty).take(200).any(|node| is_mount(&node))
}
