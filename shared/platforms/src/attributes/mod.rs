//! The attributes that the APIs of all platforms give in the same way.

#[cfg(test)]
mod tests;

use serde_json::Value;
use stocktake_catalog::{Offer, Specifications};

use crate::json::Json;

/// Adds the rows of a product's specifications, and then those in the HTML of its descriptions.
pub(crate) fn describe<'a>(
    offer: &mut Offer,
    rows: impl IntoIterator<Item = (String, String)>,
    descriptions: impl IntoIterator<Item = &'a Value>,
) {
    let mut specifications = Specifications::default();
    for (label, value) in rows {
        specifications.add_row("", &label, &value);
    }
    for html in descriptions.into_iter().filter_map(Json::raw) {
        specifications.add_description(html);
    }
    specifications.fill(offer);
}

/// A row with one or more values.
pub(crate) fn row<'a>(
    label: &Value,
    values: impl IntoIterator<Item = &'a Value>,
) -> Option<(String, String)> {
    let values: Vec<_> = values.into_iter().filter_map(Json::prose).collect();
    Some((label.name()?, values.join(", ")))
}

/// Sets the weight by which a platform works out shipping. Without one, the product's stays.
pub(crate) fn set_weight(offer: &mut Offer, amount: &Value, unit: Option<&str>) {
    if let (Some(amount), Some(unit)) = (amount.decimal(), unit) {
        offer.state_weight("shipping_weight", amount, unit);
    }
}

/// Sets the least quantity that can be ordered. Without one, the product's stays.
pub(crate) fn set_minimum(offer: &mut Offer, least: &Value) {
    if let Some(least) = least.decimal() {
        offer.state_minimum_quantity(least);
    }
}

/// Sets the rating from an average of up to five stars.
pub(crate) fn set_rating(offer: &mut Offer, average: &Value, count: &Value) {
    if let Some(average) = average.decimal() {
        offer.state_rating(average, 5.into(), count.number());
    }
}

/// Sets the rating from the sum of all reviews' stars.
pub(crate) fn set_summed_rating(offer: &mut Offer, sum: &Value, count: &Value) {
    if let Some(average) = sum.decimal().and_then(|sum| sum.checked_div(count.decimal()?)) {
        offer.state_rating(average, 5.into(), count.number());
    }
}
