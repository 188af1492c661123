//! What a page is for.

mod bot_check;
mod companion;
mod empty;
pub(crate) mod gate;
mod listing;
mod product;

pub use bot_check::is_bot_check;
use empty::{is_missing, is_shell};

use crate::{
    PageKind,
    head::Metas,
    html::Tag,
    markup::Graph,
    visible::{Sighting, Standing, View},
    weigh::{self, Evidence, Explanation, PriceVerdict},
};

/// The points that make a product page.
const PRODUCT: i32 = 3;

/// What is known of a page when its kind is decided.
pub(crate) struct Signs<'s, 't> {
    pub evidence: &'s Evidence<'s, 't>,
    pub price: &'s PriceVerdict<'t>,
    pub shown: &'s [Sighting<'t>],
    pub graph: &'s Graph<'s>,
    pub metas: &'s Metas<'t>,
    /// Products in the markup that are not the page's.
    pub other_products: usize,
    pub page_title: &'s str,
    pub is_product_by_recipe: bool,
}

pub(crate) fn decide(signs: &Signs, explanation: &mut Explanation) -> PageKind {
    let view = signs.evidence.view;
    let reasons = product::reasons(signs);
    let points: i32 = reasons.iter().map(|(_, points)| points).sum();
    let tiles = signs
        .shown
        .iter()
        .filter(|sighting| sighting.standing == Standing::Tile || sighting.entry.is_some())
        .count();
    let is_sold = points >= PRODUCT && (signs.price.amount().is_some() || signs.price.is_in_doubt);
    let kind = if !signs.is_product_by_recipe && empty::has_error_message(signs) {
        PageKind::NotFound
    } else if is_sold {
        PageKind::Product
    } else if tiles == 0 && bot_check::is_shown(view.tree, signs.page_title) {
        PageKind::BotCheck
    } else if points < 2 * PRODUCT && is_missing(view, signs.page_title) {
        PageKind::NotFound
    } else if tiles == 0 && (points < 2 * PRODUCT || view.title.node.is_none()) && is_shell(view) {
        PageKind::Shell
    } else if points >= PRODUCT {
        PageKind::Product
    } else if companion::is_companion(signs) {
        PageKind::Other
    } else if tiles > 0
        || listing::is_declared(view)
        || signs.other_products > 0
        || signs.price.is_in_doubt && view.buttons().len() > 1
        || signs.graph.has(&["ItemList", "OfferCatalog"])
        || has_tiles(view)
    {
        PageKind::Listing
    } else {
        PageKind::Other
    };
    explanation.add(|| {
        let reasons: Vec<_> =
            reasons.iter().map(|(name, points)| format!("{name} {points:+}")).collect();
        format!(
            "kind\n  won {points:>4}  {}\n{:14}{}\n",
            weigh::kebab(kind),
            "",
            reasons.join(", ")
        )
    });
    kind
}

/// Whether the content has several pictures that lead to other pages, as a list without prices has.
fn has_tiles(view: &View) -> bool {
    let images = view.tree.all(Tag::Img).filter(|image| image.is_linked()).take(60);
    images.filter(|image| view.standing(*image) == Standing::Tile).count() >= 3
}
