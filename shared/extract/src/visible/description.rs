//! Finds the description that a shopper reads: in a box that is named for it, under its heading or
//! tab, or where the markup's opening words stand.

use std::ops::Range;

use super::{
    Standing, View,
    prose::{MAX_CAPTION, Prose, SENTENCE, is_aside},
};
use crate::{
    html::{Node, Tag, unescape},
    money,
    words::{Meaning, TEXT, TEXT_WORDS},
};

/// So many nodes before and after the heading are searched.
const REACH: (u32, u32) = (200, 3_000);
/// So many places of each kind are looked at.
const MAX_PLACES: usize = 12;
/// Of texts with so many bytes, the first is taken and not the longest.
const AMPLE: usize = 400;
/// The markup's text is looked for by so many of its first bytes.
const OPENING: usize = 24;

/// What the names of a description's box have in them, from their second letter on.
const STEMS: [&str; 5] = ["esc", "eschreib", "schrijving", "opis", "ESC"];
/// The parts of class names that make it the product's description.
const PRODUCTS: [&str; 10] = [
    "prod",
    "pdp",
    "tab",
    "artikel",
    "article",
    "long-desc",
    "longdesc",
    "full-desc",
    "fulldesc",
    "description-long",
];
/// The parts of class names that make it the description of something else.
const OTHER_SUBJECTS: [&str; 24] = [
    "brand",
    "manufacturer",
    "vendor",
    "seller",
    "author",
    "categor",
    "collection",
    "label",
    "site-",
    "store-desc",
    "shop-desc",
    "term-",
    "option",
    "variation",
    "swatch",
    "price",
    "promo",
    "badge",
    "reassurance",
    "icon",
    "guide",
    "pickup",
    "stock",
    "form-",
];

/// How much speaks for a text being the description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// It is the first paragraph below the heading.
    Guessed,
    /// It stands under "Details", or in a box that is some description's.
    Likely,
    /// It stands under "Description", in the product's description box, or goes on from the markup.
    Sure,
}

struct Place {
    ids: Range<u32>,
    certainty: Certainty,
    prose: Prose,
}

/// The description on the page. `stubs` are what the markup gives for it.
pub(crate) fn description(view: &View, stubs: &[&str]) -> Option<(String, Certainty)> {
    let anchor = view.anchor()?;
    let reach = anchor.id().saturating_sub(REACH.0)..anchor.ids().end.saturating_add(REACH.1);
    let mut spans = named(view, reach.clone());
    spans.extend(found_by_text(view, &reach, stubs));
    spans.sort_by_key(|(ids, certainty)| (ids.start, ids.end, std::cmp::Reverse(*certainty)));
    spans.dedup_by_key(|(ids, _)| ids.clone());
    let places: Vec<Place> =
        spans.into_iter().filter_map(|span| place(view, anchor, span)).collect();

    // A box around the description also holds its neighbours, such as the other tabs.
    let is_wrapper = |outer: &Place| {
        places.iter().any(|inner| {
            let is_inside = inner.ids != outer.ids
                && outer.ids.start <= inner.ids.start
                && inner.ids.end <= outer.ids.end;
            let share = if inner.certainty == Certainty::Sure { 4 } else { 2 };
            is_inside
                && inner.certainty >= outer.certainty
                && share * inner.prose.length > outer.prose.length
        })
    };
    // A table counts for less than sentences do.
    let weight = |place: &&Place| {
        let bytes = ((3 * place.prose.in_sentences + place.prose.length) / 4).min(AMPLE);
        if place.certainty == Certainty::Sure { 4 * bytes } else { bytes }
    };
    let mut ranked: Vec<&Place> = places.iter().filter(|place| !is_wrapper(place)).collect();
    ranked.sort_by_key(|place| std::cmp::Reverse(weight(place)));
    let texts = ranked.into_iter().map(|place| (place.prose.text(), place.certainty));
    texts.chain(first_paragraph(view)).find(|(text, _)| !is_notice(text))
}

/// Whether a text only says that there is no description or no review, or speaks to the visitor.
pub(crate) fn is_notice(text: &str) -> bool {
    let words = &*TEXT_WORDS;
    text.chars().filter(|c| c.is_alphabetic()).nth(2).is_none()
        || (text.len() < 200 && words.no_description.is_in(text))
        || (text.len() <= MAX_CAPTION && words.description.is_all_of(text))
}

fn place(view: &View, anchor: Node, (ids, certainty): (Range<u32>, Certainty)) -> Option<Place> {
    let first = view.tree.nodes(ids.clone()).next()?;
    let has_button = view.buttons().first().is_some_and(|button| ids.contains(&button.node.id()));
    let is_sure = certainty == Certainty::Sure;
    if ids.contains(&anchor.id()) || has_button || (ids.start < anchor.id() && !is_sure) {
        return None;
    }
    let standing = view.standing(first);
    let is_review = || view.branch(first).take(3).any(|n| n.hints().has(Meaning::Review));
    if !(standing == Standing::Main || (standing == Standing::Side && is_sure && !is_review())) {
        return None;
    }
    if view.branch(first).take(3).any(is_aside) {
        return None;
    }
    let prose = Prose::read(view, ids.clone());
    if prose.is_text() && (is_sure || !first.is_hidden() || prose.in_sentences > 0) {
        Some(Place { ids, certainty, prose })
    } else {
        None
    }
}

/// The boxes whose class, id or property says that they hold a description.
fn named(view: &View, reach: Range<u32>) -> Vec<(Range<u32>, Certainty)> {
    let is_box = |node: &Node| {
        matches!(node.tag(), Tag::Div | Tag::Block | Tag::P | Tag::Other | Tag::Dd | Tag::Cell)
            && node.ids().len() > 1
    };
    let may_be = |node: &Node| {
        let mut names =
            ["class", "id", "itemprop", "data-testid"].into_iter().filter_map(|it| node.raw(it));
        names.any(has_stem) && node.hints().has(Meaning::Description)
    };
    let boxes: Vec<Node> =
        view.tree.nodes(reach).filter(is_box).filter(may_be).take(3 * MAX_PLACES).collect();
    // Each card of a row of features, or each tile, has a description of the same class.
    let repeats = |node: Node| {
        let class = node.raw("class");
        class.is_some() && boxes.iter().filter(|other| other.raw("class") == class).count() > 2
    };
    let mut found = Vec::new();
    for &node in &boxes {
        let names = ["class", "id", "data-testid"].map(|name| node.raw(name).unwrap_or_default());
        let names = names.join(" ").to_ascii_lowercase().replace('_', "-");
        let own: Vec<&str> = names.split_ascii_whitespace().filter(|name| has_stem(name)).collect();
        let says = |word: &str| own.iter().any(|name| name.contains(word));
        if node.has_token("itemprop", "description") && !says("brand") {
            found.push((node.ids(), Certainty::Sure));
        } else if !repeats(node) && !OTHER_SUBJECTS.iter().any(|subject| says(subject)) {
            let is_products =
                PRODUCTS.iter().any(|it| says(it)) || node.has_token("id", "description");
            found.push((node.ids(), if is_products { Certainty::Sure } else { Certainty::Likely }));
        }
    }
    found.truncate(MAX_PLACES);
    found
}

fn has_stem(names: &str) -> bool {
    // Most names have none of these pairs, which are quicker to look for than the stems.
    names.as_bytes().windows(2).any(|pair| matches!(pair, b"sc" | b"pi" | b"SC"))
        && STEMS.iter().any(|stem| names.contains(stem))
}

/// What stands under the headings of a description, and around the opening words of a stub.
fn found_by_text(view: &View, reach: &Range<u32>, stubs: &[&str]) -> Vec<(Range<u32>, Certainty)> {
    let words = &*TEXT_WORDS;
    let openings: Vec<&str> = (stubs.iter().filter(|stub| stub.len() >= SENTENCE))
        .map(|stub| &stub[..stub.floor_char_boundary(OPENING)])
        .filter(|opening| !view.title.text.starts_with(opening))
        .collect();
    let start = view.texts.partition_point(|text| text.id() < reach.start);
    let mut found = Vec::new();
    for &text in view.texts[start..].iter().take_while(|text| text.id() < reach.end) {
        let raw = text.content().trim_ascii();
        if raw.len() > MAX_CAPTION {
            let start = || unescape(&raw[..raw.floor_char_boundary(3 * OPENING)]);
            let opens = |it: &&str| {
                raw.as_bytes().first() == it.as_bytes().first() && start().starts_with(it)
            };
            if openings.iter().any(opens) {
                found.extend(paragraphs_from(view, text).map(|ids| (ids, Certainty::Sure)));
            }
        } else if words.description.may_open(raw) && words.description.is_all_of(&unescape(raw)) {
            found.extend(section_of(view, text).map(|ids| (ids, Certainty::Sure)));
        } else if words.details.may_open(raw) && words.details.is_all_of(&unescape(raw)) {
            let has_sentence = |ids: &Range<u32>| Prose::read(view, ids.clone()).in_sentences > 0;
            found.extend(
                section_of(view, text).filter(has_sentence).map(|ids| (ids, Certainty::Likely)),
            );
        }
        if found.len() >= MAX_PLACES {
            break;
        }
    }
    found
}

/// What a heading or a tab opens.
fn section_of(view: &View, caption: Node) -> Option<Range<u32>> {
    if let Some(panel) = caption.lineage().take(4).find_map(|control| panel_of(view, control)) {
        return Some(panel.ids());
    }
    if caption.lineage().take(4).filter_map(|link| link.raw("href")).any(|href| view.leaves(href)) {
        return None;
    }
    // A plus sign or an arrow may stand beside the caption.
    let is_sign = |text: Node| text == caption || text.content().trim_ascii().len() <= 3;
    let is_heading = |node: &Node| view.size(*node) <= 3 && node.texts().all(is_sign);
    let heading = caption.lineage().take(7).take_while(is_heading).last()?;
    let mut siblings = std::iter::successors(heading.next_sibling(), |node| node.next_sibling());
    let first = siblings.find(|node| view.size(*node) > 0)?;
    // The next tab of a row, or the next column of a table's head.
    let is_next_tab = first.tag() == heading.tag()
        && first.tag() != Tag::P
        && view.size(first) <= 2
        && first.text(MAX_CAPTION).len() < 30;
    if is_next_tab || first.tag() == Tag::Button {
        None
    } else if is_running_text(first) {
        Some(first.id()..end_of_run(first, heading.tag()))
    } else {
        Some(first.ids())
    }
}

/// The element that a tab or an accordion's button names.
fn panel_of<'t>(view: &View<'t>, control: Node) -> Option<Node<'t>> {
    let target = ["data-bs-target", "data-target", "href"]
        .into_iter()
        .find_map(|name| control.raw(name)?.strip_prefix('#').filter(|id| !id.is_empty()));
    let id = control.raw("aria-controls").or(target)?;
    let mut after = view.tree.nodes(control.ids().end..control.ids().end.saturating_add(1_000));
    after.find(|node| node.raw("id") == Some(id)).filter(|panel| view.size(*panel) > 0)
}

fn is_running_text(node: Node) -> bool {
    node.tag().is_heading()
        || matches!(
            node.tag(),
            Tag::Text | Tag::P | Tag::List | Tag::Br | Tag::Format | Tag::Sup | Tag::A
        )
}

/// Where the paragraphs and lists end that follow one another from `first` on, before the next
/// heading of this rank.
fn end_of_run(first: Node, rank: Tag) -> u32 {
    let goes_on = |node: &Node| {
        let ends = node.tag().is_heading() && (node.tag() == rank || node.tag() == Tag::H2);
        (is_running_text(*node)
            && !ends
            && !node.hints().has_any(&[Meaning::Price, Meaning::Stock]))
            || node.ids().len() == 1
    };
    let rest = std::iter::successors(first.next_sibling(), |node| node.next_sibling());
    rest.take(200).take_while(goes_on).last().unwrap_or(first).ids().end
}

/// The paragraph that a text opens, and those that follow it.
fn paragraphs_from(view: &View, text: Node) -> Option<Range<u32>> {
    let is_part =
        |node: &Node| is_running_text(*node) || matches!(node.tag(), Tag::Li | Tag::Other);
    let opens = |node: &Node| view.position(*node) == view.position(text);
    let first = text.lineage().take(6).take_while(|node| is_part(node) && opens(node)).last()?;
    Some(first.id()..end_of_run(first, Tag::H2))
}

/// The first paragraph of prose below the heading, looked for only when it is needed.
fn first_paragraph(view: &View) -> impl Iterator<Item = (String, Certainty)> {
    let after = view.title.node.map_or(0..0, |title| title.ids().end..title.ids().end + 300);
    let is_prose = |node: &Node| {
        let text = node.text(200);
        let is_terms = || {
            let terms = [Meaning::InStock, Meaning::OutOfStock, Meaning::Shipping, Meaning::Gross];
            TEXT.read(&text).has_any(&terms)
        };
        text.split(' ').count() >= 4
            && (text.len() > 40 || text.ends_with(['.', '!']))
            && money::find(&text).iter().all(|number| number.sign.is_none())
            && (text.len() > 80 || !(text.contains(':') || is_terms()))
    };
    let paragraphs =
        view.tree.nodes(after).filter(|node| node.tag() == Tag::P && !node.is_hidden());
    let own =
        paragraphs.take(8).filter(is_prose).filter(|node| view.standing(*node) == Standing::Main);
    own.filter_map(move |first| {
        let rest = std::iter::successors(first.next_sibling(), |node| node.next_sibling());
        let goes_on = |node: &Node| {
            view.size(*node) == 0
                || (node.tag() == Tag::P && is_prose(node) && !is_notice(&node.text(200)))
        };
        let last = rest.take(20).take_while(goes_on).last().unwrap_or(first);
        let prose = Prose::read(view, first.id()..last.ids().end);
        if prose.is_text() { Some((prose.text(), Certainty::Guessed)) } else { None }
    })
}
