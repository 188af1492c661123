//! Reads a schema.org `Product` or `ProductGroup`.

use stocktake_catalog::{Availability, Condition, Offer, Origin};

use super::{attributes, graph::Thing, terms};
use crate::{
    Refusal, brand,
    claim::{self, Claim, Context},
    limits,
};

const GTIN_KEYS: [&str; 8] = ["gtin13", "gtin", "gtin12", "gtin14", "gtin8", "isbn", "ean", "upc"];
const OPTIONS: [(&str, &str); 4] =
    [("color", "Color"), ("size", "Size"), ("material", "Material"), ("pattern", "Pattern")];

/// `extra` is an offer that the markup gives outside the product.
pub(super) fn read(
    origin: Origin,
    product: Thing,
    extra: Option<Thing>,
    context: &Context,
) -> Result<Claim, Refusal> {
    let mut claim = Claim::new(origin);
    claim.product = describe(product, context);
    attributes::of_description(product, &mut claim.product);
    claim.code = product.text("productID").and_then(|id| match id.split_once(':') {
        Some((scheme, id)) if scheme.eq_ignore_ascii_case("sku") => claim::code(id),
        Some(_) => None,
        None => claim::code(id.split_whitespace().next()?),
    });
    for variant in product
        .things("hasVariant")
        .chain(product.things("model").filter(|model| !model.get("offers").is_empty()))
    {
        // A variant that lives on another page is listed by its address alone.
        if !variant.get("offers").is_empty() || !variant.get("sku").is_empty() {
            claim.variants.push(self::variant(variant, context));
            limits::OFFERS.check(claim.variants.len())?;
        }
    }
    let offers = offers_of(product, extra, context);
    limits::OFFERS.check(offers.len())?;
    if claim.variants.is_empty() && are_variants(&offers) {
        claim.variants = offers;
    } else {
        claim.other_prices = sell(&mut claim.product, offers);
    }
    if let Some(range) = product.things("offers").chain(extra).find(|offer| is_range(*offer)) {
        let currency = claim.product.currency;
        let end = |keys: [&str; 2]| {
            keys.iter().find_map(|key| terms::amount(range, key, currency, &context.locale))
        };
        let (low, high) = (end(["lowPrice", "minPrice"]), end(["highPrice", "maxPrice"]));
        let has_own = claim.product.price.is_some() && !range.get("offers").is_empty();
        claim.product.price = claim.product.price.or(low);
        claim.is_range = claim.product.price == low && high > low && !has_own;
        claim.other_prices.extend(high);
    }
    Ok(claim)
}

/// A product as one of several variants.
pub(super) fn variant(product: Thing, context: &Context) -> Offer {
    let mut variant = describe(product, context);
    variant.url = product.text("url").and_then(|url| context.absolute(url)).unwrap_or_default();
    sell(&mut variant, offers_of(product, None, context));
    variant
}

/// What a product or an offer says apart from its terms.
fn describe(thing: Thing, context: &Context) -> Offer {
    let group = thing.things("isVariantOf").next();
    let mut offer = Offer {
        title: thing.text("name").and_then(claim::name).unwrap_or_default(),
        description: thing.text("description").and_then(claim::description),
        brand: ["brand", "manufacturer"].iter().find_map(|key| brand::name(thing.text(key)?)),
        sku: thing.text("sku").and_then(claim::code),
        mpn: thing.text("mpn").and_then(claim::code),
        group_id: thing
            .text("productGroupID")
            .or_else(|| thing.text("inProductGroupWithID"))
            .or_else(|| group?.text("productGroupID"))
            .and_then(claim::code),
        condition: thing.term("itemCondition").map(terms::condition).unwrap_or_default(),
        ..Offer::default()
    };
    let in_id = thing.text("productID").and_then(|id| id.split_once(':'));
    let in_id = in_id.filter(|(scheme, _)| GTIN_KEYS.contains(scheme)).map(|(_, digits)| digits);
    for gtin in GTIN_KEYS.iter().filter_map(|key| thing.text(key)).chain(in_id) {
        claim::set_gtin(&mut offer, gtin);
    }
    for image in thing.things("image").take(2 * claim::MAX_IMAGES) {
        let inner = || ["contentUrl", "url", "image", "@id"].iter().find_map(|key| image.text(key));
        if let Some(href) = image.value.text().or_else(inner).filter(|href| !href.contains('#')) {
            claim::add_image(&mut offer, &htmlize::unescape_attribute(href), context);
        }
    }
    if let Some(path) =
        thing.text("category").and_then(claim::name).filter(|path| !path.starts_with("http"))
    {
        offer.category = path.replace(" / ", ">").split('>').filter_map(claim::name).collect();
    }
    attributes::of_product(thing, &mut offer);
    for (key, label) in OPTIONS {
        offer
            .options
            .extend(thing.text(key).and_then(claim::name).map(|value| (label.to_owned(), value)));
    }
    if let Some(group) = group {
        offer.brand = offer.brand.or_else(|| brand::name(group.text("brand")?));
        offer.description =
            offer.description.or_else(|| claim::description(group.text("description")?));
    }
    offer
}

fn is_range(offer: Thing) -> bool {
    !offer.get("lowPrice").is_empty() || !offer.get("minPrice").is_empty()
}

/// Each offer of a product, with those inside an `AggregateOffer` in its place.
fn offers_of(product: Thing, extra: Option<Thing>, context: &Context) -> Vec<Offer> {
    let outer = product.things("offers").chain(product.things("offerDetails")).chain(extra);
    let mut offers = Vec::new();
    for outer in outer.filter(|offer| offer.value.is_object()) {
        let mut inner: Vec<_> =
            outer.things("offers").filter(|offer| offer.value.is_object()).collect();
        inner.extend(inner.is_empty().then_some(outer));
        for terms in inner.into_iter().take(limits::OFFERS.most() + 1 - offers.len()) {
            let mut offer = describe(terms.things("itemOffered").next().unwrap_or(terms), context);
            offer.sku = offer.sku.or_else(|| claim::code(terms.text("sku")?));
            offer.url = terms
                .text("url")
                .and_then(|url| context.absolute(&htmlize::unescape_attribute(url)))
                .unwrap_or_default();
            terms::read(terms, &mut offer, &context.locale);
            attributes::of_terms(terms, &mut offer, &context.locale);
            if !std::ptr::eq(terms.value, outer.value) {
                let own = (offer.price, offer.regular_price);
                terms::read(outer, &mut offer, &context.locale);
                (offer.price, offer.regular_price) = own;
            }
            offers.push(offer);
        }
    }
    // Sloppy markup puts the terms on the product.
    if offers.iter().all(|offer| offer.price.is_none()) && !product.get("price").is_empty() {
        offers.truncate(1);
        offers.resize_with(1, Offer::default);
        terms::read(product, &mut offers[0], &context.locale);
    }
    offers
}

/// Whether offers are for different things, not for one thing on different terms.
fn are_variants(offers: &[Offer]) -> bool {
    let [first, rest @ ..] = offers else { return false };
    let differ = |key: fn(&Offer) -> Option<&str>| {
        rest.iter().any(|other| key(first).zip(key(other)).is_some_and(|(a, b)| a != b))
    };
    let is_alike =
        |other: &Offer| other.condition == first.condition && other.currency == first.currency;
    let path = |offer: &Offer| offer.url.split(['?', '#']).next().map(str::to_owned);
    let is_one_page = rest.iter().all(|other| path(other) == path(first));
    rest.iter().all(is_alike)
        && (differ(|offer| offer.sku.as_deref())
            || differ(|offer| offer.gtin.as_ref().map(stocktake_catalog::Gtin::as_str))
            || (is_one_page
                && differ(|offer| Some(offer.url.as_str()).filter(|url| !url.is_empty())))
            || (is_one_page
                && differ(|offer| Some(offer.title.as_str()).filter(|name| !name.is_empty()))))
}

/// Gives the product the terms of its best offer, and returns the prices of the like ones.
fn sell(product: &mut Offer, mut offers: Vec<Offer>) -> Vec<stocktake_catalog::Amount> {
    offers.sort_by_key(|offer| {
        (
            offer.price.is_none(),
            offer.condition != Condition::New,
            offer.availability == Availability::OutOfStock,
        )
    });
    let mut offers = offers.into_iter();
    let Some(mut best) = offers.next() else { return Vec::new() };
    let like =
        offers.filter(|other| other.condition == best.condition && other.currency == best.currency);
    let other_prices = like.filter_map(|other| other.price).take(16).collect();
    let own = std::mem::take(product);
    best.attributes.extend(own.attributes);
    *product = Offer {
        title: own.title,
        description: own.description,
        group_id: own.group_id,
        category: own.category,
        url: if best.url.is_empty() { own.url } else { best.url },
        brand: own.brand.or(best.brand),
        sku: own.sku.or(best.sku),
        gtin: own.gtin.or(best.gtin),
        mpn: own.mpn.or(best.mpn),
        condition: own.condition.max(best.condition),
        images: if own.images.is_empty() { best.images } else { own.images },
        options: if own.options.is_empty() { best.options } else { own.options },
        notes: if own.notes.is_empty() { best.notes } else { own.notes },
        ..best
    };
    other_prices
}
