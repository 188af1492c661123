//! Finds a listing's main grid, and reads its tiles.
//!
//! A card is the smallest element around a price that also holds a link which names a product.
//! Cards at the same depth of the same part of the page form a grid. The main one is the grid that
//! stands closest to the heading.

use std::cmp::Reverse;

use stocktake_catalog::{Availability, text};

use super::{Sighting, Standing, View, count, stock_in};
use crate::{
    Listing, Tile,
    html::{Node, Tag},
    words::{Meaning, TEXT},
};

/// A card holds no more nodes than this.
const MAX_CARD: usize = 400;
/// A card is at most so many levels above its price.
const MAX_LEVELS: usize = 10;
/// A side box shows no more products than this.
const MAX_TEASERS: usize = 3;
const MAX_TILES: usize = 1_000;
const MAX_NAME: usize = 200;
const MAX_LINK: usize = 2_000;
/// The points of a link that has a picture or a heading, as a product's has.
const STRONG: u32 = 2;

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

/// An element that presents one product.
struct Card<'s, 't> {
    node: Node<'t>,
    /// The link that names the product.
    href: &'t str,
    prices: Vec<&'s Sighting<'t>>,
}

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
    Some(Listing { tiles, shown, count })
}

fn is_goods_price(price: &Sighting) -> bool {
    use Meaning::{Hidden, Instalment, Price, Saving, Shipping, Surcharge, Threshold};
    // A box may be named for both, as in `price-and-shipping`. A charge for shipping says so.
    let is_shipping =
        price.roles.has(Shipping) && (price.other_text > 3 || !price.roles.has(Price));
    !price.roles.has_any(&[Hidden, Instalment, Saving, Surcharge, Threshold])
        && !is_shipping
        && (!price.is_in_sentence || price.roles.has(Price))
}

fn priced_cards<'s, 't>(view: &View<'t>, shown: &'s [Sighting<'t>]) -> Vec<Card<'s, 't>> {
    let mut cards: Vec<Card> = Vec::new();
    for price in shown.iter().filter(|price| is_goods_price(price)) {
        if let Some(card) = cards.last_mut().filter(|card| card.node.contains(price.node)) {
            card.prices.push(price);
        } else if let Some((node, href)) = card_around(view, price.node) {
            // What holds another card is the grid itself.
            if cards.last().is_none_or(|last| !node.contains(last.node)) {
                cards.push(Card { node, href, prices: vec![price] });
            }
        }
    }
    cards
}

/// The card around a price, and its link. A link with a picture or a heading is preferred to a
/// nearer one without, which may be the brand's.
fn card_around<'t>(view: &View<'t>, price: Node<'t>) -> Option<(Node<'t>, &'t str)> {
    let mut plain = None;
    let mut last_size = 0;
    for holder in view.branch(price).skip(1).take(MAX_LEVELS) {
        let size = holder.ids().len();
        if size > MAX_CARD {
            break;
        }
        // A mere wrapper adds no link.
        if size == std::mem::replace(&mut last_size, size) + 1 && holder.tag() != Tag::A {
            continue;
        }
        match best_link(view, holder) {
            Named::Nothing => {}
            Named::One(href, points) if points >= STRONG => return Some((holder, href)),
            Named::One(href, _) => plain = plain.or(Some((holder, href))),
            Named::Several => break,
        }
    }
    plain
}

/// What the links in an element name.
enum Named<'t> {
    Nothing,
    /// One page, with the points that speak for it.
    One(&'t str, u32),
    /// Several pages equally.
    Several,
}

fn best_link<'t>(view: &View<'t>, holder: Node<'t>) -> Named<'t> {
    // Per target: whether a link to it has a picture, a heading, and any words.
    let mut targets: Vec<(&str, [bool; 3])> = Vec::new();
    for link in view.tree.nodes(holder.ids()).filter(|node| node.tag() == Tag::A) {
        let Some(href) = view.names_a_page(link) else { continue };
        let href = href.split('#').next().unwrap_or(href).trim_ascii();
        let is_pictured = link.descendants().take(24).any(|inner| inner.tag() == Tag::Img);
        let signs = [is_pictured, is_headed(link), link.texts().next().is_some()];
        match targets.iter_mut().find(|(known, _)| *known == href) {
            Some((_, known)) => *known = std::array::from_fn(|at| known[at] || signs[at]),
            None => targets.push((href, signs)),
        }
    }
    let points = |[picture, heading, words]: [bool; 3]| {
        2 * u32::from(picture) + 2 * u32::from(heading) + u32::from(words)
    };
    targets.sort_by_key(|(_, signs)| Reverse(points(*signs)));
    match targets[..] {
        [] => Named::Nothing,
        [(_, best), (_, next), ..] if points(best) == points(next) && points(best) >= STRONG => {
            Named::Several
        }
        [(href, best), ..] => Named::One(href, points(best)),
    }
}

fn is_headed(link: Node) -> bool {
    let mut near = link.lineage().take(3).chain(link.descendants().take(12));
    near.any(|node| node.tag().is_heading()) || link.hints().has(Meaning::Title)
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
    let (Some(title), [first, ..]) = (view.title.node, cards) else { return false };
    let is_beside_title = title.lineage().take(3).any(|holder| holder == place.section);
    let is_caption = |text: &Node| {
        let is_set_off = |node: Node| node.tag().is_heading() || node.tag() == Tag::Format;
        !title.contains(*text)
            && !text.content().bytes().any(|b| b.is_ascii_digit())
            && text.lineage().take(3).any(is_set_off)
    };
    let before = view.position(first.node).checked_sub(1).map(|at| view.texts[at]);
    let opening =
        first.node.texts().next().filter(|text| {
            !text.is_linked() && text.parent().is_some_and(|it| it.tag().is_heading())
        });
    cards.len() <= MAX_TEASERS
        && !is_beside_title
        && (before.iter().any(is_caption)
            || (cards.len() <= 2 && opening.is_some() && is_named_by_link(first)))
}

/// Whether a card's link has words of its own, so that a heading in the card is not its name.
fn is_named_by_link(card: &Card) -> bool {
    card.node.texts().any(|text| text.is_linked() && !TEXT.read(text.content()).has(Meaning::Buy))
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

fn tile(view: &View, card: &Card) -> Tile {
    use Meaning::{Bulk, Former, From, Gross, Member, Net, Recommended, Regular, Shipping};
    let is_current = |price: &&Sighting| {
        !price.roles.has_any(&[Former, Recommended, Bulk, Member])
            && price.measure.is_none_or(crate::money::Measure::is_one_piece)
    };
    let is_net = |price: &Sighting| price.roles.has(Net) && !price.roles.has(Gross);
    let mut current: Vec<&Sighting> = card.prices.iter().copied().filter(is_current).collect();
    // Of two prices that nothing explains, the lower is the reduced one.
    current.sort_by_key(|price| {
        (
            price.roles.has(Shipping),
            price.roles.has(From),
            is_net(price),
            !price.roles.has(Gross),
            price.amount,
        )
    });
    current.dedup_by_key(|price| price.amount);
    let main = current.first();
    let others = current.iter().skip(1).filter(|price| !price.roles.has_any(&[Regular, Shipping]));
    Tile {
        link: htmlize::unescape_attribute(text::cut(card.href, MAX_LINK)).into_owned(),
        name: name(card),
        price: main.map(|price| price.amount),
        other_prices: others.take(3).map(|price| price.amount).collect(),
        currency: main.and_then(|price| price.currency),
        is_lowest: main.is_some_and(|price| price.roles.has(From)),
        is_net: main.is_some_and(|price| is_net(price)),
        availability: availability(view, card),
    }
}

/// The heading in the card, else the words of its link, else what its picture is called.
fn name(card: &Card) -> String {
    let nodes = || card.node.tree().nodes(card.node.ids());
    let is_own = |node: &Node| {
        node.tag() == Tag::A && node.raw("href").is_some_and(|href| href.contains(card.href))
    };
    let holds_price = |node: Node| card.prices.iter().any(|price| node.contains(price.node));
    let headings = nodes().filter(|node| node.tag().is_heading() && !holds_price(*node));
    let links = nodes()
        .filter(is_own)
        .filter_map(|link| if holds_price(link) { link.texts().next() } else { Some(link) });
    let mut words = headings.chain(links).map(|node| node.text(MAX_NAME));
    let alt = || nodes().find_map(|node| node.attribute("alt")).map(|alt| text::squeeze(&alt));
    let name = words.find(|name| !name.is_empty()).or_else(alt).unwrap_or_default();
    text::cut(&name, MAX_NAME).to_owned()
}

/// Only a text that is nothing but a statement of stock counts. Themes print badges that a style
/// sheet hides, so those do not.
fn availability(view: &View, card: &Card) -> Availability {
    let node = view.tree.own(card.node);
    for text in node.texts().filter(|text| !text.is_hidden() && text.content().len() <= 200) {
        let words = text.content().trim_ascii();
        let says = stock_in(TEXT.exactly(words));
        let is_badge = || {
            let mut near = text.lineage().take(3);
            near.any(|node| node.hints().has_any(&[Meaning::Badge, Meaning::Hidden]))
        };
        if says != Availability::Unknown && !is_badge() {
            return says;
        }
    }
    Availability::Unknown
}
