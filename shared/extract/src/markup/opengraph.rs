//! OpenGraph's product tags.

use stocktake_catalog::Origin;

use super::terms;
use crate::{
    claim::{self, Claim, Context},
    head::Metas,
    money,
};

/// Whether the tags say that the page is about a product.
pub(crate) fn is_product(metas: &Metas) -> bool {
    let is_product =
        |kind: &str| matches!(kind.trim_start_matches("og:"), "product" | "product.item");
    metas.all("og:type").any(|kind| is_product(&kind.to_ascii_lowercase()))
}

/// What the tags say. Pages of every kind have a title and an image, so this alone does not make
/// a product.
pub(crate) fn read(metas: &Metas, context: &Context) -> Claim {
    let tag = |name: &str| {
        ["product:", "og:", "og:product:"].iter().find_map(|prefix| metas.prefixed(prefix, name))
    };
    let mut claim = Claim::new(Origin::OpenGraph);
    let offer = &mut claim.product;
    offer.currency = tag("price:currency").and_then(|code| context.locale.named(&code));
    let currency = offer.currency;
    let amount = |name: &str| money::read_machine(&tag(name)?, currency, &context.locale);
    let price = amount("price:amount");
    let former = amount("original_price:amount").or_else(|| amount("price:standard_amount"));
    offer.set_prices(amount("sale_price:amount").or(price), former.or(price));
    offer.availability =
        tag("availability").map(|term| terms::availability(&term)).unwrap_or_default();
    offer.condition = tag("condition").map(|term| terms::condition(&term)).unwrap_or_default();
    offer.title = tag("title").and_then(|title| claim::name(&title)).unwrap_or_default();
    offer.description = tag("description").and_then(|text| claim::description(&text));
    offer.brand = tag("brand").and_then(|brand| claim::name(&brand));
    offer.sku = tag("retailer_item_id").or_else(|| tag("sku")).and_then(|sku| claim::code(&sku));
    offer.mpn = tag("mfr_part_no").and_then(|mpn| claim::code(&mpn));
    let category = tag("category").and_then(|path| claim::name(&path)).unwrap_or_default();
    offer.category.extend(category.split('>').filter_map(claim::name));
    for gtin in ["gtin", "ean", "upc", "isbn"].into_iter().filter_map(tag) {
        claim::set_gtin(offer, &gtin);
    }
    let name = if metas.all("og:image:secure_url").next().is_some() {
        "og:image:secure_url"
    } else {
        "og:image"
    };
    for image in metas.all(name).take(claim::MAX_IMAGES) {
        claim::add_image(offer, &image, context);
    }
    claim
}
