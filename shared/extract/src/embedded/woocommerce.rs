//! WooCommerce's `data-product_variations`, and what its class names say about a product.

use foldhash::HashMap;
use stocktake_catalog::{Availability, Offer, Origin, text};

use crate::{
    Refusal,
    claim::{self, Claim, Context},
    html::{Node, Tag},
    json::{Json, Unread},
    limits,
    visible::View,
};

/// How a WooCommerce shop lists the page's product.
pub(crate) struct Listing<'t> {
    /// The product's post.
    pub id: &'t str,
    /// It only leads to other products, or to another shop.
    pub is_sold_elsewhere: bool,
    availability: Availability,
}

impl<'t> Listing<'t> {
    pub(crate) fn of(view: &View<'t>) -> Option<Self> {
        let body = view
            .tree
            .all(Tag::Body)
            .next()
            .filter(|body| body.has_token("class", "single-product"))?;
        let id = body.raw("class")?.split(' ').find_map(|class| class.strip_prefix("postid-"))?;
        let has = |class: &str| {
            view.title.node.into_iter().flat_map(Node::lineage).any(|n| n.has_token("class", class))
        };
        let stock = [
            ("instock", Availability::InStock),
            ("outofstock", Availability::OutOfStock),
            ("onbackorder", Availability::Backorder),
        ];
        Some(Self {
            id,
            is_sold_elsewhere: has("product-type-grouped") || has("product-type-external"),
            availability: stock
                .into_iter()
                .find(|(class, _)| has(class))
                .map(|(_, stock)| stock)
                .unwrap_or_default(),
        })
    }
}

pub(super) fn claim(view: &View, context: &Context) -> Result<Option<Claim>, Refusal> {
    let mut claim = Claim::new(Origin::Embedded);
    claim.skus_are_inherited = true;
    let listing = Listing::of(view);
    let id = listing.as_ref().map(|listing| listing.id);
    let is_own = |form: &Node<'_>| match (id, form.raw("data-product_id")) {
        (Some(id), Some(its)) => id == its,
        _ => !view.is_apart(*form),
    };
    let form = view
        .tree
        .all(Tag::Form)
        .filter(|form| form.raw("data-product_variations").is_some())
        .take(50)
        .find(is_own);
    claim.product.product_id = id.or_else(|| form?.raw("data-product_id")).map(str::to_owned);
    claim.product.availability =
        listing.as_ref().map(|listing| listing.availability).unwrap_or_default();
    let Some(form) = form else {
        claim.product.variant_id.clone_from(&claim.product.product_id);
        return Ok(listing.map(|_| claim));
    };
    let table = form.attribute("data-product_variations").unwrap_or_default();
    let table = match Json::parse(&table) {
        Ok(table) => table,
        Err(Unread::Malformed) => Json::Null,
        Err(Unread::Refused(refusal)) => return Err(refusal),
    };
    limits::OFFERS.check(table.items().len())?;
    let choices = Choices::of(form);
    let is_offered = |variation: &&Json| {
        variation.is_object() && variation.get("variation_is_visible").flag() != Some(false)
    };
    claim.variants = table
        .items()
        .iter()
        .filter(is_offered)
        .map(|variation| read(variation, &choices, context))
        .collect();
    Ok(Some(claim))
}

/// The labels that the form shows for the table's keys and values.
#[derive(Default)]
struct Choices {
    names: HashMap<String, String>,
    values: HashMap<(String, String), String>,
}

impl Choices {
    fn of(form: Node) -> Self {
        let mut choices = Self::default();
        for select in form.descendants().filter(|node| node.tag() == Tag::Select).take(16) {
            let key = select.attribute("name").unwrap_or_default().into_owned();
            let label = form
                .descendants()
                .find(|node| node.tag() == Tag::Label && node.raw("for") == select.raw("id"));
            choices.names.extend(label.map(|label| {
                (key.clone(), label.text(100).trim_end_matches([':', ' ']).to_owned())
            }));
            for option in select.descendants().filter(|node| node.tag() == Tag::Option) {
                let value = option.attribute("value").unwrap_or_default().into_owned();
                choices.values.insert((key.clone(), value), option.text(100));
            }
        }
        choices
    }
}

fn read(variation: &Json, choices: &Choices, context: &Context) -> Offer {
    let is_backordered = variation
        .get("availability_html")
        .text()
        .is_some_and(|html| html.contains("available-on-backorder"));
    let mut offer = Offer {
        variant_id: variation.get("variation_id").text().map(str::to_owned),
        sku: variation.get("sku").text().and_then(claim::code),
        description: variation.get("variation_description").text().and_then(claim::description),
        availability: match variation.get("is_in_stock").flag() {
            Some(false) => Availability::OutOfStock,
            Some(true) if is_backordered => Availability::Backorder,
            Some(true) => Availability::InStock,
            None => Availability::Unknown,
        },
        ..Offer::default()
    };
    let amount = |key: &str| variation.get(key).text()?.parse().ok();
    offer.set_prices(amount("display_price"), amount("display_regular_price"));
    super::attributes::of_woocommerce(variation, &mut offer);
    claim::set_gtin(
        &mut offer,
        variation.any(&["global_unique_id", "gtin", "ean"]).text().unwrap_or_default(),
    );
    claim::add_image(
        &mut offer,
        variation.get("image").any(&["full_src", "url", "src"]).text().unwrap_or_default(),
        context,
    );
    // An empty value leaves that choice to the shopper.
    let attributes = variation.get("attributes").members().iter().take(16);
    let chosen: Vec<(&str, &str)> =
        attributes.filter_map(|(key, value)| Some((key.as_ref(), value.text()?))).collect();
    for &(key, value) in &chosen {
        let bare = || key.trim_start_matches("attribute_").trim_start_matches("pa_").to_owned();
        let label = choices.values.get(&(key.to_owned(), value.to_owned())).cloned();
        offer.options.insert(
            choices.names.get(key).cloned().unwrap_or_else(bare),
            text::name(label.as_deref().unwrap_or(value)),
        );
    }
    offer.url = context.url_with(&chosen);
    offer
}
