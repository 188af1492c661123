//! Turns a product and its variants into offers.

use foldhash::{HashMap, HashSet};
use stocktake_catalog::{Availability, Field, NoteKind, Offer, Origin};
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::{Evidence, category, description, variant_names};
use crate::{
    Refusal,
    claim::{Claim, Context},
    likeness::Name,
    limits,
    words::{Meaning, PARAMETERS},
};

pub(super) fn expand(evidence: &Evidence, mut product: Offer) -> Result<Vec<Offer>, Refusal> {
    // A recipe or a platform's own table is the whole list; markup often leaves some out.
    let rank = |claim: &&Claim| {
        (
            claim.origin != Origin::Recipe,
            claim.origin != Origin::Embedded || claim.is_loose,
            std::cmp::Reverse(claim.variants.len()),
        )
    };
    let mut lists: Vec<&Claim> =
        evidence.claims.iter().filter(|claim| !claim.variants.is_empty()).collect();
    lists.sort_by_key(rank);
    let Some((&leading, others)) = lists.split_first() else {
        product.credit(Origin::Text);
        product.evidence.remove(&Field::Url);
        product.url = chosen_url(&product, evidence.context).into();
        return Ok(vec![product]);
    };
    let texts = product.description.iter().chain(&product.category);
    limits::OFFER_BYTES.check(leading.variants.len() * texts.map(String::len).sum::<usize>())?;
    let mut variants = credited(leading);
    for other in others {
        fill_from(&mut variants, &credited(other));
    }
    for claim in evidence.claims.iter().filter(|claim| claim.variants.is_empty()) {
        identify_chosen(&mut variants, claim);
    }
    if leading.skus_are_inherited {
        // The markup may be that of a chosen variant, but the label is always the product's.
        let label = evidence
            .labelled
            .iter()
            .find(|found| found.kind.has(Meaning::Sku))
            .map(|found| found.value.clone());
        let shared = label
            .or_else(|| product.sku.clone().filter(|_| evidence.context.url.query().is_none()));
        variants
            .iter_mut()
            .filter(|variant| variant.sku == shared)
            .for_each(|variant| variant.sku = None);
    }
    variant_names::tidy(&mut variants, evidence.view);
    description::drop_stubs(&mut variants, &product, evidence);
    category::drop_lesser(&mut variants, &product);
    let shares_sku =
        !leading.skus_are_inherited && variants.iter().all(|variant| variant.sku.is_none());
    let main = main_variant(&variants, &product, evidence.context.url);
    reconcile(&mut variants, &mut product, main);

    product.group_id = product
        .product_id
        .clone()
        .or(product.group_id.take())
        .or_else(|| variants[0].group_id.clone())
        .or_else(|| {
            let parent_sku = product
                .sku
                .clone()
                .filter(|sku| variants.iter().all(|variant| variant.sku.as_ref() != Some(sku)));
            parent_sku.or_else(|| {
                Some(format!("{:016x}", xxh3_64(product.url.split('?').next()?.as_bytes())))
            })
        });
    variants[..=main].rotate_right(1);
    let is_lone = variants.len() == 1;
    let separator = if leading.skus_are_inherited { " - " } else { ", " };
    for variant in &mut variants {
        name(variant, &product.title, separator);
        inherit(variant, &product, shares_sku, is_lone);
    }
    tell_apart(&mut variants);
    Ok(variants)
}

/// The product's address, with the parameters of the fetched one that choose this variant of it.
/// A canonical link usually drops those.
fn chosen_url(product: &Offer, context: &Context) -> Url {
    let mut url = context.product_url();
    for (key, value) in context.url.query_pairs().filter(|_| product.variant_id.is_none()) {
        let is_named = PARAMETERS.read(&key).has(Meaning::Choice);
        let is_own_value = product.sku.as_deref() == Some(&*value);
        let is_option = product.options.values().any(|option| option.eq_ignore_ascii_case(&value));
        if (is_named || is_own_value || is_option) && !url.query_pairs().any(|(own, _)| own == key)
        {
            url.query_pairs_mut().append_pair(&key, &value);
        }
    }
    url
}

fn credited(claim: &Claim) -> Vec<Offer> {
    let mut variants = claim.variants.clone();
    for variant in &mut variants {
        let chosen = || {
            Url::parse(&variant.url)
                .ok()?
                .query_pairs()
                .find(|(key, _)| key == "variant")
                .map(|(_, id)| id.into_owned())
        };
        variant.variant_id = variant.variant_id.clone().or_else(|| {
            chosen().filter(|id| id.len() > 7 && id.bytes().all(|b| b.is_ascii_digit()))
        });
        variant.credit(claim.origin);
    }
    variants
}

/// Markup with the SKU of just one variant describes that variant, so its numbers are that one's.
fn identify_chosen(variants: &mut [Offer], claim: &Claim) {
    let mut named =
        variants.iter_mut().filter(|it| it.sku.is_some() && it.sku == claim.product.sku);
    if let (Some(variant), None) = (named.next(), named.next()) {
        for field in [Field::Gtin, Field::Mpn] {
            copy(field, variant, &claim.product);
        }
        variant.credit(claim.origin);
    }
}

/// Fills each variant's gaps from the same variant in another list.
fn fill_from(variants: &mut [Offer], others: &[Offer]) {
    let keys: [fn(&Offer) -> Option<&str>; 3] = [
        |o| o.variant_id.as_deref(),
        |o| o.sku.as_deref(),
        |o| Some(o.url.as_str()).filter(|url| !url.is_empty()),
    ];
    let indexes = keys.map(|key| {
        let mut index = HashMap::<&str, Option<&Offer>>::default();
        for other in others {
            // A key that two variants share identifies neither.
            if let Some(key) = key(other) {
                index.entry(key).and_modify(|found| *found = None).or_insert(Some(other));
            }
        }
        index
    });
    for variant in variants {
        if let Some(other) =
            keys.iter().zip(&indexes).find_map(|(key, index)| *index.get(key(variant)?)?)
        {
            let is_same_price = variant.price.is_none_or(|own| other.price == Some(own));
            for field in Field::ALL.into_iter().filter(|field| *field != Field::Title) {
                if is_same_price || !matches!(field, Field::RegularPrice | Field::UnitPrice) {
                    copy(field, variant, other);
                }
            }
            variant.take_attributes(other, |_| is_same_price);
        }
    }
}

/// The variant that the page presents: the one its address chooses, else the one it shows.
fn main_variant(variants: &[Offer], product: &Offer, address: &Url) -> usize {
    let is_chosen = |variant: &Offer| {
        address.query().is_some()
            && Url::parse(&variant.url).is_ok_and(|own| {
                own.query().is_some()
                    && own
                        .query_pairs()
                        .all(|pair| address.query_pairs().any(|other| other == pair))
            })
    };
    let fit = |variant: &Offer| {
        (
            is_chosen(variant),
            variant.price == product.price,
            variant.sku.is_some() && variant.sku == product.sku,
            variant.url == address.as_str(),
            variant.availability != Availability::OutOfStock,
        )
    };
    (0..variants.len()).rev().max_by_key(|&index| fit(&variants[index])).unwrap_or(0)
}

/// Squares the variants' prices with the one that the page shows.
fn reconcile(variants: &mut [Offer], product: &mut Offer, main: usize) {
    let is_uniform = variants.iter().all(|variant| variant.price == variants[0].price);
    let is_contradicted =
        product.price.is_some() && variants.iter().all(|variant| variant.price != product.price);
    let has_own = variants.iter().any(|variant| variant.price.is_some());
    for (index, variant) in variants.iter_mut().enumerate() {
        if is_uniform && (is_contradicted || !has_own) {
            (variant.price, variant.regular_price, variant.currency) = (None, None, None);
            copy(Field::Price, variant, product);
        }
        // What stands beside the shown price is known only of the variant that is shown.
        if variant.price == product.price && (is_uniform || index == main) {
            copy(Field::RegularPrice, variant, product);
            if index == main {
                copy(Field::UnitPrice, variant, product);
            }
        }
    }
    product.notes.retain(|note| match note.kind {
        NoteKind::PriceInDoubt
        | NoteKind::PriceRange
        | NoteKind::PriceOnRequest
        | NoteKind::Free
        | NoteKind::GroupOfProducts => !has_own,
        NoteKind::StockMismatch | NoteKind::BadGtin | NoteKind::RuleNotApplied => false,
        NoteKind::PriceMismatch
        | NoteKind::CurrencyMismatch
        | NoteKind::NetPrice
        | NoteKind::VariantsUnread
        | NoteKind::TooManyVariants => true,
    });
}

/// Gives a variant a title that has the product's name and its own options.
fn name(variant: &mut Offer, product: &str, separator: &str) {
    let own = std::mem::take(&mut variant.title);
    let own_words = Name::new(&own);
    let product_words = Name::new(product);
    let is_full =
        !own.is_empty() && (product_words.is_empty() || product_words.within(&own_words) >= 60);
    let values: Vec<&str> = variant.options.values().map(String::as_str).collect();
    variant.title = match (is_full, values.is_empty()) {
        (true, _) if values.is_empty() || own_words.likeness(&product_words) < 100 => own,
        (false, true) if own.is_empty() => product.to_owned(),
        (false, true) => format!("{product}{separator}{own}"),
        _ => format!("{product}{separator}{}", values.join(", ")),
    };
}

fn inherit(variant: &mut Offer, product: &Offer, shares_sku: bool, is_lone: bool) {
    let shared = [
        Field::Url,
        Field::Description,
        Field::Brand,
        Field::Currency,
        Field::Availability,
        Field::Condition,
        Field::Category,
    ];
    let own = [Field::Sku, Field::Gtin, Field::Mpn]
        .into_iter()
        .filter(|field| is_lone || (shares_sku && *field == Field::Sku));
    for field in shared.into_iter().chain(own) {
        copy(field, variant, product);
    }
    variant.group_id.clone_from(&product.group_id);
    variant.product_id.clone_from(&product.product_id);
    variant.notes.extend(product.notes.iter().cloned());
    variant
        .evidence
        .entry(Field::Title)
        .or_insert(product.evidence.get(&Field::Title).copied().unwrap_or(Origin::Text));
    let mut evidence = std::mem::take(&mut variant.evidence);
    evidence.retain(|field, _| variant.has(*field) && *field != Field::Url);
    variant.evidence = evidence;
}

/// Drops variants that are listed twice, and adds to titles that are still the same.
fn tell_apart(variants: &mut Vec<Offer>) {
    let mut seen = HashSet::default();
    variants.retain(|v| {
        seen.insert((
            v.variant_id.clone(),
            v.sku.clone(),
            v.gtin.clone(),
            v.url.clone(),
            v.title.clone(),
        ))
    });
    let mut counts = HashMap::<String, usize>::default();
    for variant in variants.iter() {
        *counts.entry(variant.title.clone()).or_default() += 1;
    }
    for variant in variants.iter_mut().filter(|variant| counts[&variant.title] > 1) {
        let options: Vec<&str> = variant
            .options
            .values()
            .map(String::as_str)
            .filter(|value| !variant.title.contains(value))
            .collect();
        let mark = Some(options.join(", "))
            .filter(|mark| !mark.is_empty())
            .or_else(|| variant.sku.clone())
            .or_else(|| variant.variant_id.clone());
        variant.title.extend(mark.map(|mark| format!(", {mark}")));
    }
}

/// Copies a field that `to` lacks, with its evidence.
fn copy(field: Field, to: &mut Offer, from: &Offer) {
    if to.has(field) || !from.has(field) {
        return;
    }
    match field {
        Field::Url => to.url.clone_from(&from.url),
        Field::Title => to.title.clone_from(&from.title),
        Field::Description => to.description.clone_from(&from.description),
        Field::Brand => to.brand.clone_from(&from.brand),
        Field::Sku => to.sku.clone_from(&from.sku),
        Field::Gtin => to.gtin.clone_from(&from.gtin),
        Field::Mpn => to.mpn.clone_from(&from.mpn),
        Field::Price => to.price = from.price,
        Field::RegularPrice => to.set_prices(to.price, from.regular_price),
        Field::UnitPrice => to.unit_price.clone_from(&from.unit_price),
        Field::Currency => to.currency = from.currency,
        Field::Availability => {
            to.availability = from.availability;
            to.availability_date.clone_from(&from.availability_date);
        }
        Field::Condition => to.condition = from.condition,
        Field::Images => to.images.clone_from(&from.images),
        Field::Category => to.category.clone_from(&from.category),
        Field::Options => to.options.clone_from(&from.options),
        Field::Attributes | Field::Gender | Field::AgeGroup => {
            to.attributes.clone_from(&from.attributes);
        }
    }
    to.evidence.extend(from.evidence.get(&field).map(|origin| (field, *origin)));
}
