//! Which of a product's attributes hold for which of its variants.

use stocktake_catalog::{Attribute, Field, Offer, Origin};

use crate::{Chooser, words::fold};

/// The most bytes of details that a page's offers hold together.
const MAX_DETAIL_BYTES: usize = 4 << 20;

/// Gives the offer that a page shows the colour, size and so on that its choosers have selected,
/// or that are their only entry.
pub(crate) fn follow_choosers(shown: &mut Offer, choosers: &[Chooser]) {
    for chooser in choosers {
        let only = if let [only] = chooser.choices.as_slice() { Some(only) } else { None };
        if let Some(attribute) = Attribute::of_option(&chooser.name)
            && let Some(choice) = chooser.selection().or(only)
            && shown.state_attribute(attribute.name, &choice.label)
        {
            shown.evidence.entry(Field::Attributes).or_insert(Origin::Text);
        }
    }
}

/// Gives each offer what it lacks of the product's attributes. The first is the one that is shown.
pub(super) fn share(product: &Offer, offers: &mut [Offer]) {
    let Some(main) = offers.first() else { return };
    let (price, count) = (main.price, offers.len());
    let weight = main.attribute("shipping_weight").map(str::to_owned);
    let details = product.attributes.get("product_detail").into_iter().flatten();
    let has_room = count * details.map(String::len).sum::<usize>() <= MAX_DETAIL_BYTES;
    let varying: Vec<&str> = Attribute::OF_VARIANTS
        .into_iter()
        .filter(|name| count > 1 && product.attribute(name).is_some_and(|it| varies(it, offers)))
        .collect();
    for (place, offer) in offers.iter_mut().enumerate() {
        let (is_main, has_price) = (place == 0, offer.price == price);
        // Rows of different products share a page, but not their facts.
        let is_stranger = count > 1 && offer.group_id.is_none();
        let has_weight =
            offer.attribute("shipping_weight").is_none_or(|it| Some(it) == weight.as_deref());
        let is_told_apart = !offer.options.is_empty();
        let taken = offer.take_attributes(product, |name| match name {
            _ if is_stranger => false,
            _ if is_main => true,
            "certification" => false,
            "color" | "size" => is_told_apart || varying.contains(&name),
            "product_detail" => has_room,
            "product_weight" => has_price && has_weight,
            "shipping_weight"
            | "shipping"
            | "energy_efficiency_class"
            | "sale_price_effective_date"
            | "minimum_quantity" => has_price,
            _ => true,
        });
        for name in varying.iter().filter(|name| taken.iter().any(|it| it == *name)) {
            keep_own_part(offer, name);
        }
        offer.narrow_attributes();
        drop_unfounded(offer);
    }
}

/// Whether some variants are named by the value or a part of it, and others are not.
fn varies(value: &str, offers: &[Offer]) -> bool {
    let names: Vec<String> = offers.iter().map(naming).collect();
    value.split('/').take(3).map(fold).any(|part| {
        let named = names.iter().filter(|name| name.contains(&part)).count();
        named > 0 && named < names.len()
    })
}

/// The folded words that tell a variant from its siblings.
fn naming(offer: &Offer) -> String {
    if offer.options.is_empty() {
        fold(&offer.title)
    } else {
        fold(&offer.options.values().map(String::as_str).collect::<Vec<_>>().join(" "))
    }
}

/// Keeps of a value such as `Red/Blue` only what names this variant.
fn keep_own_part(offer: &mut Offer, name: &str) {
    let naming = naming(offer);
    let parts = offer.attribute(name).unwrap_or_default().split('/');
    let own: Vec<&str> = parts.filter(|part| naming.contains(&fold(part))).collect();
    offer.set_attribute(name, &own.join("/"));
}

/// Drops the dates of a sale that is none, and shipping that is priced in another currency.
fn drop_unfounded(offer: &mut Offer) {
    if offer.regular_price.is_none() {
        offer.attributes.remove("sale_price_effective_date");
    }
    if let (Some(rates), Some(currency)) = (offer.attributes.get_mut("shipping"), offer.currency) {
        rates.retain(|rate| rate.ends_with(currency.as_str()));
    }
    offer.attributes.retain(|_, values| !values.is_empty());
    if offer.attributes.is_empty() {
        offer.evidence.remove(&Field::Attributes);
    } else {
        offer.evidence.entry(Field::Attributes).or_insert(Origin::Text);
    }
}
