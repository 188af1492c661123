//! PrestaShop's `data-product`, which describes the combination that the page shows.

use stocktake_catalog::{Field, Offer, Origin};

use crate::{
    claim,
    html::Tag,
    json::Json,
    visible::{Control, View},
};

/// Gives the offer the numbers of its combination. The markup has those of the product.
pub(super) fn identify(view: &View, controls: &[Control], offer: &mut Offer) {
    if controls.iter().all(|control| control.node.raw("data-product-attribute").is_none()) {
        return;
    }
    let mut holders = view.tree.all(Tag::Div).filter_map(|node| node.attribute("data-product"));
    let Some(data) = holders.find(|data| data.contains("id_product_attribute")) else { return };
    let Ok(product) = Json::parse(&data) else { return };
    let code = |value: &Json| claim::code(value.text()?);
    offer.product_id = code(product.get("id_product"));
    offer.variant_id = code(product.get("id_product_attribute"));
    // Each of the combination's attributes repeats its numbers.
    let Some((_, combination)) = product.get("attributes").members().first() else { return };
    if let Some(sku) = code(combination.get("reference")) {
        offer.sku = Some(sku);
        offer.evidence.insert(Field::Sku, Origin::Embedded);
    }
    if let Some(mpn) = code(combination.get("mpn")) {
        offer.mpn = Some(mpn);
        offer.evidence.insert(Field::Mpn, Origin::Embedded);
    }
    let gtin = combination.any(&["ean13", "upc", "isbn"]).text();
    if let Some(gtin) = gtin.and_then(|gtin| gtin.parse().ok()) {
        offer.gtin = Some(gtin);
        offer.evidence.insert(Field::Gtin, Origin::Embedded);
    }
}
