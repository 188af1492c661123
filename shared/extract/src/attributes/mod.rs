//! A product's attributes: its colour, weight, specifications and the like.
//!
//! Markup and embedded data give theirs with their claims. `tables`, `lines`, `picked`, `quantity`
//! and `energy` read what a shopper sees. `variants` decides what holds for which offer.

mod energy;
mod lines;
mod picked;
mod quantity;
mod tables;
mod variants;

use std::sync::LazyLock;

use stocktake_catalog::{Attribute, Field, Offer, Origin, Specifications};
pub(crate) use variants::follow_choosers;

use crate::{
    Page,
    claim::Claim,
    html::{Node, Tag, unescape},
    memo::Memo,
    visible::{Standing, View},
    words::{CHOICE_WORDS, LABELS, Meaning, TEXT},
};

/// How many texts before and after the heading may be about the product.
const REACH: (usize, usize) = (25, 1_500);
/// The box of an accessory holds no more nodes than this.
const MAX_ADD_ON: usize = 160;
/// The attributes that markup gives with a price, and that hold only for that price.
const OF_PRICE: [&str; 2] = ["sale_price_effective_date", "minimum_quantity"];

/// Gives the offers of a product page their attributes.
pub(crate) fn read(view: &View, claims: &[Claim], page: &mut Page) {
    let Some(main) = page.offers.first() else { return };
    let product = of_product(view, claims, main);
    variants::share(&product, &mut page.offers);
    if let Some(choices) = &mut page.choices {
        variants::share(&product, std::slice::from_mut(&mut choices.shown));
    }
}

/// An offer with nothing but what the page says of its product as a whole. A claim comes before
/// what a shopper sees.
fn of_product(view: &View, claims: &[Claim], main: &Offer) -> Offer {
    let mut product = Offer::default();
    for claim in claims {
        let is_agreed = claim.product.price == main.price && claim.other_prices.is_empty();
        add(&mut product, &claim.product, claim.origin, |name| {
            is_agreed || !OF_PRICE.contains(&name)
        });
    }
    add(&mut product, &shown(view), Origin::Text, |_| true);
    product
}

fn add(product: &mut Offer, more: &Offer, origin: Origin, wanted: impl Fn(&str) -> bool) {
    if let Some(details) = more.attributes.get("product_detail")
        && product.attributes.contains_key("product_detail")
    {
        product.add_details(details.iter().cloned());
    }
    if !product.take_attributes(more, wanted).is_empty() {
        product.evidence.entry(Field::Attributes).or_insert(origin);
    }
}

/// The attributes that a shopper sees.
fn shown(view: &View) -> Offer {
    let mut offer = Offer::default();
    let Some(anchor) = view.anchor() else { return offer };
    let reach = view.around(anchor, REACH.0, REACH.1);
    let mut specifications = Specifications::default();
    let mut blocks = tables::find(view, &reach);
    blocks.extend(lines::find(view, &reach, &blocks));
    // What is hidden may be a closed tab, but also another variant's.
    blocks.sort_by_key(|block| (block.node.is_hidden(), block.node.id()));
    for block in &blocks {
        match &block.content {
            Content::Rows { section, rows } => specifications.add_table(section, rows),
            Content::Lines(lines) => specifications.add_lines(lines),
        }
    }
    if let Some(least) = quantity::least(view) {
        offer.state_minimum_quantity(least.into());
    }
    specifications.fill(&mut offer);
    if offer.attribute("color").is_none()
        && let Some(color) = picked::color(view, anchor)
    {
        offer.state_attribute("color", &color);
    }
    if offer.attribute("certification").is_none()
        && let Some(code) = energy::linked_code(view, anchor)
    {
        offer.state_attribute("certification", code);
    }
    offer
}

/// A table, a definition list or a run of labelled lines.
struct Block<'t> {
    /// The table or list, or the first text of the lines.
    node: Node<'t>,
    content: Content,
}

enum Content {
    /// The texts of each row's cells, and the heading over them.
    Rows {
        section: String,
        rows: Vec<Vec<String>>,
    },
    Lines(Vec<String>),
}

/// Whether a block is about the page's product. A dialog or a side box often holds the
/// specifications, but lines there are as often those of a cart.
fn is_products(view: &View, node: Node, is_table: bool) -> bool {
    let node = view.tree.own(node);
    match view.standing(node) {
        Standing::Main => {
            !node.lineage().take(12).any(|it| it.tag() == Tag::Template)
                && !is_of_add_on(view, node)
        }
        Standing::Side => is_table && !view.branch(node).any(|it| it.hints().has(Meaning::Review)),
        Standing::Apart | Standing::Tile => false,
    }
}

/// Whether a node follows the picture, the linked name and the price of another product, in a small
/// box without the product's heading and buy button.
fn is_of_add_on<'t>(view: &View<'t>, node: Node<'t>) -> bool {
    let button = view.buttons().first().map(|button| button.node);
    let boxes = view.branch(node).take(12).take_while(|holder| {
        holder.ids().len() <= MAX_ADD_ON && !button.is_some_and(|it| holder.contains(it))
    });
    let Some(holder) = boxes.last() else { return false };
    let before = || view.tree.nodes(holder.id()..node.id());
    before().any(|it| it.tag() == Tag::Img)
        && before().any(|it| it.is_text() && it.is_linked())
        && before().any(|it| it.is_text() && it.content().len() < 80 && has_price(&it.text(40)))
}

/// What a text announces if it is taken as a label.
#[derive(Clone, Copy, PartialEq)]
enum Announces {
    Nothing,
    /// An attribute that a shopper may have to choose, such as the size.
    Choice,
    /// Any other attribute.
    Attribute,
}

impl Announces {
    /// The answer is remembered, since a shop's pages repeat their short texts.
    fn of(label: &str) -> Self {
        static MEMO: LazyLock<Memo> = LazyLock::new(Memo::new);
        let work = |label: &str| match Attribute::of_label(&unescape(label)) {
            Some(attribute) if Attribute::OF_VARIANTS.contains(&attribute.name) => Self::Choice,
            Some(_) => Self::Attribute,
            None => Self::Nothing,
        };
        let number = MEMO.recall(label, |label| work(label) as u64);
        let known = [Self::Choice, Self::Attribute].into_iter().find(|it| *it as u64 == number);
        known.unwrap_or(Self::Nothing)
    }
}

/// Whether a row is for other readers, or only asks for a choice.
fn is_skipped(label: &str, value: &str) -> bool {
    match Announces::of(label) {
        Announces::Choice => {
            CHOICE_WORDS.prompt.is_in(value)
                || TEXT.read(value).has_any(&[Meaning::InStock, Meaning::OutOfStock])
        }
        Announces::Attribute => false,
        Announces::Nothing => !LABELS.exactly(label).is_empty() || has_price(value),
    }
}

fn has_price(value: &str) -> bool {
    value.contains(|c: char| c.is_ascii_digit())
        && crate::money::find(value).iter().any(|number| number.sign.is_some())
}

/// Whether an element lets the shopper choose or type.
fn is_control(node: Node) -> bool {
    matches!(node.tag(), Tag::Select | Tag::Option | Tag::Textarea)
        || (node.tag() == Tag::Input && !node.has_token("type", "hidden"))
}
