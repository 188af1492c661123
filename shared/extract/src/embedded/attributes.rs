//! The attributes and the unit price in the variant tables of Shopify and WooCommerce.

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Offer, UnitPrice, text};

use crate::json::Json;

fn number(value: &Json) -> Option<Decimal> {
    value.text().filter(|text| text.len() <= 24)?.parse().ok()
}

/// Shopify gives the weight in grams, and the unit price in hundredths.
pub(super) fn of_shopify(variant: &Json, offer: &mut Offer) {
    if let Some(grams) = number(variant.get("weight")) {
        offer.state_weight("shipping_weight", grams, "g");
    }
    if let Some(least) = number(variant.get("quantity_rule").get("min")) {
        offer.state_minimum_quantity(least);
    }
    let measure = variant.get("unit_price_measurement");
    if let Some(hundredths) = variant.get("unit_price").text().and_then(|text| text.parse().ok())
        && let Some(price) = Amount::from_minor(hundredths, 2)
        && let Some(quantity) = number(measure.get("reference_value"))
        && let Some(unit) = measure.get("reference_unit").text()
    {
        offer.unit_price = UnitPrice::per(price, quantity, unit);
    }
}

pub(super) fn of_woocommerce(variation: &Json, offer: &mut Offer) {
    if let Some(weight) = number(variation.get("weight"))
        && let Some(shown) = variation.get("weight_html").text().map(text::decode)
    {
        offer.state_weight("shipping_weight", weight, shown.rsplit(' ').next().unwrap_or_default());
    }
    if let Some(least) = number(variation.get("min_qty")) {
        offer.state_minimum_quantity(least);
    }
}
