//! Finds a listing's main grid.
//!
//! Cards at the same depth of the same part of the page form a grid. The main one is the grid that
//! stands closest to the heading.

use std::cmp::Reverse;

use super::{
    Sighting, Standing, View,
    cards::{Card, MAX_CARD, Named, STRONG, best_link, priced_cards},
    count,
    tile::{MAX_NAME, name, tile},
};
use crate::{
    Listing, Tile,
    html::{Node, Tag},
};

/// A side box shows no more products than this.
const MAX_TEASERS: usize = 3;
const MAX_TILES: usize = 1_000;

/// What the columns beside the content are called, without punctuation.
const SIDE_COLUMNS: [&str; 10] = [
    "sidebox",
    "sidebar",
    "infobox",
    "navcolumn",
    "columnleft",
    "columnright",
    "leftcolumn",
    "rightcolumn",
    "colleft",
    "leftcol",
];

/// What the cards of one grid have in common.
#[derive(Clone, Copy, PartialEq)]
struct Place<'t> {
    /// The nearest element that also holds the heading.
    section: Node<'t>,
    depth: usize,
    tag: Tag,
}

/// The main grid, if the page has one with prices.
pub(crate) fn listing<'t>(view: &View<'t>, shown: &[Sighting<'t>]) -> Option<Listing> {
    let mut cards = main_grid(view, priced_cards(view, shown))?;
    // A price beside one plain link is a review page's way back to its product, or a footnote.
    if let [only] = &cards[..]
        && !matches!(best_link(view, only.node), Named::One(_, STRONG..))
    {
        return None;
    }
    add_cards_without_price(view, &mut cards);
    let span = cards.first()?.node.id()..cards.last()?.node.ids().end;
    let mut tiles: Vec<Tile> = cards.iter().map(|card| tile(view, card)).collect();
    // Some themes print each product twice, for a grid and for a list.
    let mut links = foldhash::HashSet::default();
    tiles.retain(|tile| links.insert(tile.link.clone()));
    let found = u32::try_from(tiles.len()).unwrap_or(u32::MAX);
    let stated = count::stated(view, span);
    let shown = stated.and_then(|stated| stated.on_this_page).unwrap_or(found);
    let count = stated.map(|stated| stated.total).filter(|total| *total >= shown);
    Some(Listing { tiles, shown, count, category: Vec::new() })
}

fn place_of<'t>(view: &View<'t>, card: Node<'t>) -> Place<'t> {
    let section = view.title.node.map_or(view.tree.root(), |title| view.common(card, title));
    Place { section, depth: card.lineage().count(), tag: card.tag() }
}

fn main_grid<'s, 't>(view: &View<'t>, cards: Vec<Card<'s, 't>>) -> Option<Vec<Card<'s, 't>>> {
    let mut grids: Vec<(Place, Vec<Card>)> = Vec::new();
    for card in cards.into_iter().filter(|card| !is_beside_content(view, card.node)) {
        let place = place_of(view, card.node);
        match grids.iter_mut().find(|(known, _)| *known == place) {
            Some((_, grid)) => grid.push(card),
            None => grids.push((place, vec![card])),
        }
    }
    grids.retain(|(place, grid)| !is_teaser_box(view, *place, grid));
    // One teaser beside the heading does not outrank a whole grid further off.
    let largest = grids.iter().map(|(_, grid)| grid.len()).max()?;
    grids.retain(|(_, grid)| grid.len() > 1 || largest < 4);
    let closest = grids
        .into_iter()
        .min_by_key(|(place, grid)| (Reverse(place.section.id()), Reverse(grid.len())));
    closest.map(|(_, grid)| grid)
}

/// Whether a few cards stand under a heading of their own, away from the page's. That is a side
/// box, whatever its classes are called.
fn is_teaser_box<'t>(view: &View<'t>, place: Place<'t>, cards: &[Card<'_, 't>]) -> bool {
    let (Some(title), Some(first)) = (view.title.node, cards.first()) else { return false };
    if cards.len() > MAX_TEASERS || title.parent() == Some(place.section) {
        return false;
    }
    let is_caption = |text: &Node| {
        let is_set_off = |node: Node| node.tag().is_heading() || node.tag() == Tag::Format;
        !title.contains(*text)
            && !text.is_linked()
            && !text.content().bytes().any(|b| b.is_ascii_digit())
            && text.lineage().take(3).any(is_set_off)
    };
    let at = view.position(first.node);
    let is_in_heading = |text: &Node| text.lineage().take(3).any(|node| node.tag().is_heading());
    // With one product in it, the box itself is the card.
    let opens_card = view.texts.get(at).is_some_and(|text| {
        is_caption(text) && is_in_heading(text) && text.text(MAX_NAME) != name(first)
    });
    opens_card || view.texts[..at].last().is_some_and(is_caption)
}

fn is_beside_content<'t>(view: &View<'t>, card: Node<'t>) -> bool {
    let is_column = |name: &str| {
        let letters: String =
            name.chars().take(120).filter(|c| !matches!(c, '-' | '_')).collect::<String>();
        let letters = letters.to_ascii_lowercase();
        SIDE_COLUMNS.iter().any(|column| letters.contains(column))
    };
    let is_named_so =
        |node: Node| ["class", "id"].iter().filter_map(|it| node.raw(it)).any(is_column);
    // A card's own names, such as `has-reviews`, say nothing about where it stands.
    let Some(parent) = card.parent() else { return false };
    // Without a heading, even the wrapper of the whole page is on the branch.
    let is_whole_page = |node: &Node| 4 * view.size(*node) > 3 * view.texts.len();
    view.section(card) != Standing::Main && view.section(parent) != Standing::Main
        || view.is_under_related_heading(card)
        || view.branch(parent).take_while(|node| !is_whole_page(node)).any(is_named_so)
}

/// A product that is sold out or on request has a card like the others, only without a price.
fn add_cards_without_price<'t>(view: &View<'t>, cards: &mut Vec<Card<'_, 't>>) {
    let (Some(first), Some(last)) = (cards.first(), cards.last()) else { return };
    let model = first.node;
    let grid = if cards.len() > 1 {
        view.common(model, last.node)
    } else {
        model
            .lineage()
            .take(4)
            .find(|node| node.ids().len() > model.ids().len() + 4)
            .unwrap_or(model)
    };
    let place = place_of(view, model);
    let priced = cards.len();
    for node in grid.descendants().filter(|node| node.tag() == place.tag) {
        let is_new = cards[..priced].binary_search_by_key(&node.id(), |it| it.node.id()).is_err();
        if is_new
            && cards.len() < MAX_TILES
            && node.ids().len() <= MAX_CARD
            && class_stem(node) == class_stem(model)
            && place_of(view, node) == place
            && let Named::One(href, STRONG..) = best_link(view, node)
        {
            cards.push(Card { node, href, prices: Vec::new() });
        }
    }
    cards.sort_by_key(|card| card.node.id());
}

/// The letters that open an element's classes: the same for `row-odd` and `row-even`.
fn class_stem(node: Node<'_>) -> &str {
    let class = node.raw("class").unwrap_or_default().trim_ascii_start();
    class.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default()
}
