//! Finds a listing's cards: the smallest element around each price that also holds a link which
//! names a product.

use std::cmp::Reverse;

use super::{Sighting, View};
use crate::{
    html::{Node, Tag},
    money,
    words::Meaning,
};

/// A card holds no more nodes than this.
pub(super) const MAX_CARD: usize = 400;
/// A card is at most so many levels above its price.
const MAX_LEVELS: usize = 10;
/// The points of a link that has a picture or a heading, as a product's has.
pub(super) const STRONG: u32 = 3;

/// An element that presents one product.
pub(super) struct Card<'s, 't> {
    pub node: Node<'t>,
    /// The link that names the product.
    pub href: &'t str,
    pub prices: Vec<&'s Sighting<'t>>,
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

pub(super) fn priced_cards<'s, 't>(
    view: &View<'t>,
    shown: &'s [Sighting<'t>],
) -> Vec<Card<'s, 't>> {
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
    let mut plain_points = 0;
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
            Named::One(href, points) if points >= STRONG => return Some((holder, href)),
            Named::One(href, points) if points > plain_points => {
                plain = Some((holder, href));
                plain_points = points;
            }
            Named::Nothing | Named::One(..) => {}
            Named::Several => break,
        }
    }
    plain
}

/// What the links in an element name.
pub(super) enum Named<'t> {
    Nothing,
    /// One page, with the points that speak for it.
    One(&'t str, u32),
    /// Several pages equally.
    Several,
}

/// The links to one page within an element.
#[derive(Default)]
struct Target<'t> {
    href: &'t str,
    links: u32,
    has_picture: bool,
    has_heading: bool,
}

impl Target<'_> {
    fn points(&self) -> u32 {
        2 * u32::from(self.has_picture) + 2 * u32::from(self.has_heading) + self.links.min(2)
    }
}

pub(super) fn best_link<'t>(view: &View<'t>, holder: Node<'t>) -> Named<'t> {
    let mut targets: Vec<Target> = Vec::new();
    for link in view.tree.nodes(holder.ids()).filter(|node| node.tag() == Tag::A) {
        let Some(href) = product_link(view, link) else { continue };
        let place = targets.iter().position(|known| known.href == href).unwrap_or_else(|| {
            targets.push(Target { href, ..Target::default() });
            targets.len() - 1
        });
        let target = &mut targets[place];
        target.links += 1;
        target.has_picture |= link.descendants().take(24).any(|inner| inner.tag() == Tag::Img);
        target.has_heading |= is_headed(link);
    }
    targets.sort_by_key(|target| Reverse(target.points()));
    match &targets[..] {
        [] => Named::Nothing,
        [best, next, ..] if best.points() == next.points() && best.points() >= STRONG => {
            Named::Several
        }
        [best, ..] => Named::One(best.href, best.points()),
    }
}

/// The target of a link that may lead to a product. Shops keep robots from their buttons for
/// comparing and noting, and some lay an empty link over the whole card.
fn product_link<'t>(view: &View<'t>, link: Node<'t>) -> Option<&'t str> {
    let is_cover =
        || link.ids().len() == 1 && link.raw("title").or(link.raw("aria-label")).is_some();
    let href = match view.names_a_page(link) {
        Some(href) => href,
        None if is_cover() => link.raw("href").filter(|href| view.leaves(href))?,
        None => return None,
    };
    if link.has_token("rel", "nofollow") && !is_headed(link) || is_price_filter(link) {
        return None;
    }
    href.split('#').next().map(str::trim_ascii)
}

/// Whether a link is little more than prices, as "Under $50" is. A product's has a name first.
fn is_price_filter(link: Node) -> bool {
    if link.descendants().take(24).any(|inner| inner.tag() == Tag::Img) {
        return false;
    }
    let text: String = link.text(60).chars().map(money::to_ascii).collect();
    let first_price = money::find(&text).into_iter().find(|number| number.sign.is_some());
    first_price.is_some_and(|price| {
        let words = text[..price.at.start].split(' ').filter(|it| it.contains(char::is_alphabetic));
        let name_has_element =
            link.texts().next().is_some_and(|it| !money::has_digit(it.content()));
        words.count() <= if name_has_element { 0 } else { 2 }
    })
}

pub(super) fn is_headed(link: Node) -> bool {
    let mut near = link.lineage().take(3).chain(link.descendants().take(12));
    near.any(|node| node.tag().is_heading())
        || link.hints().has(Meaning::Title)
        || link.has_token("class", "title")
        || link.has_token("class", "name")
}
