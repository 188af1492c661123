//! The signs that a page lists products, although something on it looks like one product.

use url::Url;

use super::Signs;
use crate::{
    html::{Node, Tag},
    visible::{Sighting, Standing, View},
    words::{
        Meaning,
        phrases::{GOODS, LISTING_FOLDERS, SHOWING, SORTING},
    },
};

/// A listing's count and sort control stand within so many texts before and after its heading.
const TOOLBAR: (usize, usize) = (6, 60);

/// Classes that the common shop platforms give the body of a listing.
const BODY_CLASSES: [&str; 13] = [
    "post-type-archive-product",
    "tax-product_cat",
    "tax-product_tag",
    "tax-product_brand",
    "search-results",
    "template-collection",
    "template-list-collections",
    "template-search",
    "catalog-category-view",
    "catalogsearch-result-index",
    "page-category",
    "page-manufacturer",
    "is-ctl-navigation",
];

/// Whether the shop's platform itself says that the page is a listing.
pub(super) fn is_declared(view: &View) -> bool {
    let is_classed = view.tree.all(Tag::Body).take(1).any(|body| {
        let mut classes = body.raw("class").unwrap_or_default().split_ascii_whitespace();
        classes.any(|class| BODY_CLASSES.contains(&class))
    });
    let path = view.context.canonical.unwrap_or(view.context.url).path();
    let is_collection = path.contains("/collections/") && !path.contains("/products/");
    is_classed || (is_collection && view.tree.source().contains("Shopify"))
}

/// Whether the address is like `/category/mugs`.
pub(super) fn is_in_listing_folder(address: &Url) -> bool {
    let mut segments = address.path().trim_end_matches('/').rsplit('/');
    segments.nth(1).is_some_and(|folder| LISTING_FOLDERS.is_all_of(folder))
}

/// The first price under the heading that is in a tile, and not among related items.
pub(super) fn first_tile<'s, 't>(signs: &Signs<'s, 't>) -> Option<&'s Sighting<'t>> {
    let view = signs.evidence.view;
    let start = view.title.node.map_or(0, Node::id);
    let tiles = signs.shown.iter().filter(|s| s.standing == Standing::Tile && s.node.id() > start);
    tiles.take(24).find(|tile| view.section(tile.node) == Standing::Main)
}

/// Whether tiles come under the heading before any price or buy button of the page's own.
pub(super) fn opens_with_tiles(signs: &Signs) -> bool {
    let Some(tile) = first_tile(signs) else { return false };
    let buttons = signs.evidence.view.buttons().iter().map(|button| button.node);
    signs.price.why_none().is_none()
        && buttons.chain(signs.price.node).all(|own| own.id() > tile.node.id())
}

/// Whether the likeliest price stands in one cell of a grid, and nothing outside the grid
/// speaks for a product. It tells a listing whose tiles were not known by their links.
pub(super) fn is_priced_in_grid(signs: &Signs) -> bool {
    let view = signs.evidence.view;
    let start = view.title.node.map_or(0, Node::id);
    let mut prices = signs.shown.iter().map(|sighting| sighting.node);
    let Some(price) = signs.price.node.or_else(|| prices.find(|node| node.id() > start)) else {
        return false;
    };
    if signs.price.why_none().is_some() && view.section(price) == Standing::Apart {
        return false;
    }
    let is_cell = |node: &Node| {
        view.size(*node) >= 2
            && signs.shown.iter().any(|sighting| node.contains(sighting.node))
            && node.descendants().take(600).any(|inner| inner.tag() == Tag::Img)
    };
    let first_class = |node: Node<'_>| {
        node.raw("class").and_then(|names| names.split_ascii_whitespace().next()).map(str::to_owned)
    };
    let grid = view.branch(price).skip(1).take(12).filter(is_cell).find_map(|cell| {
        let grid = cell.parent()?;
        let alike = grid
            .children()
            .take(24)
            .filter(|other| other.tag() == cell.tag() && first_class(*other) == first_class(cell));
        if alike.filter(is_cell).count() >= 3 { Some(grid) } else { None }
    });
    let Some(grid) = grid else { return false };
    let buttons = view.buttons().iter().map(|button| button.node);
    let numbers = signs.evidence.labelled.iter().filter(|found| found.kind.has(Meaning::Sku));
    let own_prices = signs.shown.iter().filter(|other| {
        other.standing == Standing::Main
            && other.roles == Meaning::Price.into()
            && view.title.node.is_some_and(|title| view.distance(title, other.node) <= 12)
    });
    let mut signs_of_product =
        buttons.chain(numbers.map(|found| found.node)).chain(own_prices.map(|own| own.node));
    signs_of_product.all(|node| grid.contains(node))
}

/// Whether a count of products or a sort control stands by the heading, before any buy button.
pub(super) fn has_toolbar(signs: &Signs) -> bool {
    let view = signs.evidence.view;
    let Some(title) = view.title.node else { return false };
    let buttons = view.buttons().iter().map(|button| button.node);
    let ends = buttons.chain(first_tile(signs).map(|tile| tile.node)).map(Node::id);
    let end = ends.filter(|end| *end > title.id()).min().unwrap_or(u32::MAX);
    // Under a price, a bare "12 items" is the size of a pack or the number in stock.
    let is_pack_size = |text: &Node, words: &str| {
        signs.price.node.is_some_and(|price| price.id() < text.id())
            && words.split(' ').count() <= 2
    };
    let near = view.texts[view.around(title, TOOLBAR.0, TOOLBAR.1)].iter();
    near.take_while(|text| text.id() < end).any(|text| {
        let raw = text.content().trim_ascii();
        if raw.len() > 60 || text.is_hidden() || text.is_linked() || title.contains(*text) {
            return false;
        }
        let words = text.text(60);
        let is_control = (words.len() <= 24 && SORTING.is_in(&words))
            || (text.id() > title.id() && is_count(&words) && !is_pack_size(text, &words));
        is_control && view.section(*text) == Standing::Main
    })
}

/// Whether a text is like "12 items" or "Showing 1–12 of 40 results".
fn is_count(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let Some(digit) = text.find(|c: char| c.is_ascii_digit()) else { return false };
    // "Item 4711" is a label, and "Product 3/10" a way to the next product.
    // "0 items" are those in the cart.
    !text[digit..].starts_with('0')
        && GOODS.is_in(&text[digit..])
        && words.all(|word| GOODS.is_in(word) || SHOWING.is_in(word))
}
