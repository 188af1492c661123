//! State that a page embeds for its scripts: variant tables, framework stores, analytics layers.

mod attributes;
mod magento;
mod nuxt;
mod scripts;
mod shopify;
mod state;
mod woocommerce;

pub(crate) use scripts::{currency, keys_before, values as json_values};
pub(crate) use woocommerce::Listing as WooListing;

use crate::{
    Refusal,
    claim::{Claim, Context},
    limits,
    visible::View,
};

/// What the page's scripts say about its product. Where markup has given a price, only scripts
/// with variants are read.
pub(crate) fn claims(
    view: &View,
    has_price: bool,
    context: &Context,
) -> Result<Vec<Claim>, Refusal> {
    let texts = scripts::texts(view.tree, has_price);
    let values = scripts::values(&texts);
    let mut claims = shopify::claims(&values, view, context);
    claims.extend(magento::claim(&values, context));
    claims.extend(woocommerce::claim(view, context)?);
    if claims.iter().all(|claim| claim.variants.is_empty() && claim.product.price.is_none()) {
        claims.extend(state::claims(&values, view, context));
    }
    claims.iter().try_for_each(|claim| limits::OFFERS.check(claim.variants.len()))?;
    Ok(claims)
}
