//! Carries a correction of a product over to the variants that its choosers made of it.

use stocktake_catalog::{Amount, Field, NoteKind, Offer, Origin};

/// The product as it was before it was split. `shown` is the price that its page shows.
pub(crate) fn product_of(variants: &[Offer], shown: Option<Amount>) -> Option<Offer> {
    let [first, _, ..] = variants else { return None };
    let labels: Vec<&str> = first.options.values().map(String::as_str).collect();
    let title = first.title.strip_suffix(&format!(", {}", labels.join(", ")))?;
    let mut product = Offer { title: title.to_owned(), ..first.clone() };
    // A price that markup or a table vouches for is not corrected.
    let mut origins = variants.iter().filter_map(|variant| variant.evidence.get(&Field::Price));
    match origins.find(|origin| **origin != Origin::Text) {
        Some(origin) => drop(product.evidence.insert(Field::Price, *origin)),
        None => product.price = shown.or(product.price),
    }
    Some(product)
}

/// Changes in each variant what has changed from `before` to `after`. Surcharges stay as they are.
pub(crate) fn correct(variants: &mut [Offer], before: &Offer, after: &Offer) {
    for variant in variants {
        if let Some(options) = variant.title.strip_prefix(&before.title) {
            variant.title = format!("{}{options}", after.title);
            variant.evidence.extend(after.evidence.get_key_value(&Field::Title));
        }
        if variant.sku == before.sku {
            variant.sku.clone_from(&after.sku);
        }
        if variant.gtin == before.gtin {
            variant.gtin.clone_from(&after.gtin);
        }
        if variant.description == before.description {
            variant.description.clone_from(&after.description);
        }
        if before.price != after.price {
            variant.set_prices(moved_price(variant, before, after), variant.regular_price);
            variant.currency = after.currency;
            variant.evidence.insert(Field::Price, Origin::Template);
            let doubts = after.notes.iter().filter(|note| note.kind == NoteKind::PriceInDoubt);
            variant.notes.extend(doubts.cloned());
        }
        let mut evidence = std::mem::take(&mut variant.evidence);
        evidence.retain(|field, _| variant.has(*field));
        variant.evidence = evidence;
    }
}

fn moved_price(variant: &Offer, before: &Offer, after: &Offer) -> Option<Amount> {
    let surcharge = variant.price?.decimal() - before.price?.decimal();
    Amount::new(after.price?.decimal() + surcharge)
}
