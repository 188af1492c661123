//! Makes whole offers of a product's variants.

use indexmap::IndexMap;
use stocktake_catalog::{Availability, Field, NoteKind, Offer, Origin};
use xxhash_rust::xxh3::xxh3_64;

use super::{Choice, Choices, Chooser, parts};
use crate::words::fold;

pub(super) fn options(choosers: &[Chooser], picks: &[&Choice]) -> IndexMap<String, String> {
    if let ([chooser], [choice]) = (choosers, picks)
        && let Some(parts) = parts::named_options(chooser, choice)
    {
        return parts
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .collect();
    }
    let pairs = choosers.iter().zip(picks);
    pairs.map(|(chooser, choice)| (chooser.name.clone(), choice.label.clone())).collect()
}

/// The offers of variants that one page tells, the one that it shows first. Each row holds what is
/// a variant's own, and the rest is the product's.
pub(super) fn offers(choices: &Choices, mut rows: Vec<Offer>) -> Vec<Offer> {
    let Choices { choosers, shown, .. } = choices;
    let mut selected = IndexMap::new();
    for chooser in choosers {
        match chooser.selection() {
            Some(choice) if choosers.len() == 1 => selected = options(choosers, &[choice]),
            Some(choice) => drop(selected.insert(chooser.name.clone(), choice.label.clone())),
            None => {}
        }
    }
    let fit = |row: &Offer| {
        let is_selected =
            |(name, value): &(&String, &String)| row.options.get(*name) == Some(value);
        (
            row.price == shown.price,
            selected.iter().filter(is_selected).count(),
            row.availability != Availability::OutOfStock,
            std::cmp::Reverse(row.price),
        )
    };
    let Some(main) = (0..rows.len()).rev().max_by_key(|&at| fit(&rows[at])) else {
        return vec![shown.clone()];
    };
    rows[..=main].rotate_right(1);
    let group = group_id(shown, choices.address.as_str());
    let offers = rows.into_iter().enumerate().map(|(at, row)| {
        let mut offer = from_row(choices, row, at == 0);
        offer.group_id = Some(group.clone());
        offer
    });
    offers.collect()
}

fn from_row(choices: &Choices, row: Offer, is_main: bool) -> Offer {
    let mut offer = choices.shown.clone();
    let has_shown_price = row.price == offer.price;
    // These describe one article, which can only be the one that is shown.
    if !is_main {
        offer.gtin = None;
        offer.mpn = None;
    }
    if !is_main && has_variants_sku(choices) {
        offer.sku = None;
    }
    if !is_main || !has_shown_price {
        offer.unit_price = None;
    }
    let regular = if has_shown_price { offer.regular_price } else { None };
    offer.set_prices(row.price, row.regular_price.or(regular));
    if row.availability != Availability::Unknown && row.availability != offer.availability {
        offer.availability = row.availability;
        offer.availability_date = None;
        offer.evidence.insert(Field::Availability, Origin::Text);
    }
    offer.url = if row.url.is_empty() { choices.address.to_string() } else { row.url };
    offer.sku = row.sku.or(offer.sku);
    offer.gtin = row.gtin.or(offer.gtin);
    offer.variant_id = row.variant_id;
    crate::pictures::lead_with(&mut offer.images, row.images.first());
    offer.evidence.extend(row.evidence);
    if offer.price.is_some() {
        offer
            .notes
            .retain(|note| !matches!(note.kind, NoteKind::PriceRange | NoteKind::PriceInDoubt));
    }
    name(&mut offer, row.options);
    offer
}

/// Whether the SKU that is shown ends with a selected entry, as `TEE-XL` does.
fn has_variants_sku(choices: &Choices) -> bool {
    let sku = fold(choices.shown.sku.as_deref().unwrap_or_default());
    choices.choosers.iter().filter_map(Chooser::selection).any(|it| sku.ends_with(&fold(&it.label)))
}

/// Gives an offer its options, and a title that ends with them.
pub(super) fn name(offer: &mut Offer, options: IndexMap<String, String>) {
    let labels = options.values().map(String::as_str).collect::<Vec<_>>().join(", ");
    if !fold(&offer.title).ends_with(&fold(&labels)) {
        offer.title = format!("{}, {labels}", offer.title);
    }
    // Markup may give a colour under another name than the chooser's, and of another variant.
    offer.options = options;
    offer.evidence.entry(Field::Options).or_insert(Origin::Text);
    let mut evidence = std::mem::take(&mut offer.evidence);
    evidence.retain(|field, _| offer.has(*field));
    offer.evidence = evidence;
}

pub(super) fn group_id(product: &Offer, address: &str) -> String {
    let own = product.product_id.as_ref().or(product.group_id.as_ref());
    own.cloned().unwrap_or_else(|| Choices::group_id_at(address))
}

impl Choices {
    /// The `group_id` of variants whose product has this address, and no id from the shop.
    pub(crate) fn group_id_at(address: &str) -> String {
        format!("{:016x}", xxh3_64(address.as_bytes()))
    }

    /// The variant that this page shows for these picks, which are one of each chooser.
    pub fn variant(&self, picks: &[&Choice], link: &url::Url) -> Offer {
        let mut offer = self.shown.clone();
        offer.url = link.to_string();
        offer.notes.retain(|note| note.kind != NoteKind::PriceRange);
        if self.choosers.iter().zip(picks).any(|(chooser, pick)| {
            chooser.choices.iter().any(|own| own.value == pick.value && own.is_sold_out)
        }) {
            offer.availability = Availability::OutOfStock;
            offer.evidence.insert(Field::Availability, Origin::Text);
        }
        name(&mut offer, options(&self.choosers, picks));
        offer
    }

    /// Makes siblings of variants that were each read from a page of their own. `address` stands
    /// for the product, if the shop gives it no id.
    pub fn group(variants: &mut [Offer], address: &str) {
        let Some(first) = variants.first().cloned() else { return };
        // What several of them have is the product's number, not a variant's.
        let repeats = |value: fn(&Offer) -> Option<&str>| {
            let mut values: Vec<&str> = variants.iter().filter_map(value).collect();
            values.sort_unstable();
            values.windows(2).any(|pair| pair[0] == pair[1])
        };
        let shares_id = repeats(|offer| offer.variant_id.as_deref());
        let shares_gtin = repeats(|offer| offer.gtin.as_ref().map(stocktake_catalog::Gtin::as_str));
        let is_one_product = variants.iter().all(|variant| {
            variant.product_id == first.product_id && variant.group_id == first.group_id
        });
        let product = if is_one_product { first } else { Offer::default() };
        let group = group_id(&product, address);
        for variant in variants {
            variant.group_id = Some(group.clone());
            if shares_id {
                variant.variant_id = None;
            }
            if shares_gtin {
                variant.gtin = None;
                variant.evidence.remove(&Field::Gtin);
            }
        }
    }
}
