//! The product in a framework's store or an analytics layer, found by its name or its address.

use foldhash::HashMap;
use stocktake_catalog::{Amount, Availability, Currency, Offer, Origin};

use crate::{
    claim::{self, Claim, Context},
    json::Json,
    likeness::Name,
    limits, markup, money,
    visible::View,
};

const NAMES: [&str; 7] =
    ["name", "title", "productName", "product_name", "item_name", "displayName", "content_name"];
const ADDRESSES: [&str; 5] = ["slug", "handle", "url_key", "urlKey", "url"];
const PRICES: [&str; 16] = [
    "finalPrice",
    "final_price",
    "currentPrice",
    "current_price",
    "salePrice",
    "sale_price",
    "sellingPrice",
    "specialPrice",
    "price",
    "priceV2",
    "productPrice",
    "product_price",
    "prices",
    "pricing",
    "priceCents",
    "price_cents",
];
const FORMER_PRICES: [&str; 10] = [
    "regularPrice",
    "regular_price",
    "compareAtPrice",
    "compare_at_price",
    "originalPrice",
    "original_price",
    "oldPrice",
    "old_price",
    "wasPrice",
    "price",
];
/// The keys inside an object that stands for a price.
const AMOUNTS: [&str; 12] = [
    "centAmount",
    "cents",
    "current",
    "final",
    "sale",
    "now",
    "gross",
    "amount",
    "value",
    "price",
    "raw",
    "formatted",
];
const CURRENCIES: [&str; 5] =
    ["currency", "currencyCode", "currency_code", "priceCurrency", "currencyIso"];
const SKUS: [&str; 7] =
    ["sku", "productSku", "product_sku", "articleNumber", "itemNumber", "productCode", "reference"];
const STOCK: [&str; 12] = [
    "availability",
    "inStock",
    "in_stock",
    "isInStock",
    "is_in_stock",
    "availableForSale",
    "available",
    "isAvailable",
    "stockStatus",
    "stock_status",
    "stock",
    "inventory",
];

/// Keys under which a store keeps other products.
const ASIDES: [&str; 9] = [
    "related",
    "recommend",
    "similar",
    "upsell",
    "crosssell",
    "cart",
    "impression",
    "recent",
    "accessor",
];

const MAX_CLAIMS: usize = 3;

struct State<'j> {
    /// Apollo's cache keeps each object once, and refers to it by its key.
    referred: HashMap<&'j str, &'j Json<'j>>,
    context: &'j Context<'j>,
}

pub(super) fn claims(values: &[Json], view: &View, context: &Context) -> Vec<Claim> {
    let heading = Name::new(&view.title.text);
    let slug = context.url.path().trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    let mut state = State { referred: HashMap::default(), context };
    let mut found = Vec::new();
    for value in values {
        value.walk("", &mut |key, object| {
            if key.contains(':') {
                state.referred.insert(key, object);
            }
            if object.any(&PRICES).is_empty()
                && object.any(&SKUS).is_empty()
                && object.get("variants").is_empty()
            {
                return !is_aside(key);
            }
            let is_addressed =
                ADDRESSES.iter().filter_map(|key| object.get(key).text()).any(|address| {
                    !slug.is_empty()
                        && address.trim_end_matches('/').rsplit('/').next() == Some(slug)
                });
            let name = object.any(&NAMES).text();
            // An empty frame has no heading, and its store says which product it is for.
            let is_meant = view.title.node.is_none() && key == "product" && name.is_some();
            let is_own = !is_aside(key)
                && (is_addressed
                    || is_meant
                    || name.is_some_and(|name| Name::new(name).likeness(&heading) >= 85));
            found.extend(is_own.then_some((!is_addressed, object)));
            !is_own && !is_aside(key)
        });
    }
    found.sort_by_key(|(is_only_named, _)| *is_only_named);
    found.into_iter().take(MAX_CLAIMS).map(|(_, object)| state.claim(object)).collect()
}

fn is_aside(key: &str) -> bool {
    let key = key.to_ascii_lowercase();
    ASIDES.iter().any(|aside| key.contains(aside))
}

impl<'j> State<'j> {
    fn claim(&self, product: &'j Json<'j>) -> Claim {
        let mut claim = Claim::new(Origin::Embedded);
        claim.is_loose = true;
        claim.product = self.offer(product);
        claim.product.title = product.any(&NAMES).text().and_then(claim::name).unwrap_or_default();
        let description = product.any(&["longDescription", "long_description", "description"]);
        claim.product.description = description.text().and_then(claim::description);
        claim.product.product_id = product.get("id").text().and_then(plain_id);
        let variants = self.entries(product.get("variants")).take(limits::OFFERS.most() + 1);
        let mut variants: Vec<Offer> = variants.map(|variant| self.variant(variant)).collect();
        let is_whole = |variant: &Offer| {
            variant.price.is_some()
                && !variant.options.is_empty()
                && (variant.sku.is_some() || variant.variant_id.is_some())
        };
        if variants.len() > 1 && variants.iter().all(is_whole) {
            claim.variants = variants;
        } else if let (Some(only), true) = (variants.pop(), variants.is_empty()) {
            let own = &mut claim.product;
            own.set_prices(own.price.or(only.price), own.regular_price.or(only.regular_price));
            (own.currency, own.sku) = (own.currency.or(only.currency), own.sku.take().or(only.sku));
            own.availability = own.availability.min(only.availability);
        }
        claim
    }

    fn variant(&self, variant: &'j Json<'j>) -> Offer {
        let mut offer = self.offer(variant);
        offer.variant_id = variant.get("id").text().and_then(plain_id);
        offer.url = variant
            .any(&["url", "href", "link"])
            .text()
            .and_then(|url| self.context.absolute(url))
            .unwrap_or_default();
        let options = variant.any(&["selectedOptions", "options", "attributes"]);
        let listed = options
            .items()
            .iter()
            .filter_map(|option| option.get("name").text().zip(option.get("value").text()));
        let mapped = options
            .members()
            .iter()
            .filter_map(|(name, value)| Some((name.as_ref(), value.text()?)));
        let own = [("color", "Color"), ("colour", "Color"), ("size", "Size")]
            .into_iter()
            .filter_map(|(key, name)| Some((name, variant.get(key).text()?)));
        for (name, value) in listed.chain(mapped).chain(own).take(4) {
            offer.options.extend(claim::name(name).zip(claim::name(value)));
        }
        if offer.options.is_empty() {
            offer.options.extend(
                variant
                    .any(&["title", "name", "label"])
                    .text()
                    .and_then(claim::name)
                    .map(|name| ("Variant".to_owned(), name)),
            );
        }
        offer
    }

    fn offer(&self, object: &'j Json<'j>) -> Offer {
        let named = |value: &'j Json<'j>| {
            claim::name(value.text().or(self.follow(value).get("name").text())?)
        };
        let mut offer = Offer {
            sku: object.any(&SKUS).text().and_then(claim::code),
            mpn: object.get("mpn").text().and_then(claim::code),
            brand: named(object.any(&[
                "brand",
                "brandName",
                "item_brand",
                "vendor",
                "manufacturer",
            ])),
            currency: self
                .currency(object)
                .or_else(|| self.currency(self.follow(object.any(&PRICES)))),
            availability: STOCK.iter().map(|key| stock(object.get(key))).min().unwrap_or_default(),
            ..Offer::default()
        };
        let first = |of: &'j Json<'j>, keys: &[&str]| {
            keys.iter().find_map(|key| self.amount(key, of.get(key), offer.currency, 0))
        };
        let inner = self.follow(object.any(&PRICES));
        let former = first(inner, &["regular", "was", "original", "old"])
            .or_else(|| first(object, &FORMER_PRICES));
        offer.set_prices(first(object, &PRICES), former);
        claim::set_gtin(
            &mut offer,
            object
                .any(&["gtin", "gtin13", "ean", "ean13", "upc", "barcode"])
                .text()
                .unwrap_or_default(),
        );
        for image in self
            .entries(object.any(&["images", "image", "imageUrl", "featuredImage"]))
            .take(claim::MAX_IMAGES)
        {
            let address = image
                .text()
                .or(image.any(&["url", "src"]).text())
                .filter(|address| address.contains('/'));
            claim::add_image(&mut offer, address.unwrap_or_default(), self.context);
        }
        offer
    }

    fn currency(&self, object: &Json) -> Option<Currency> {
        let value = object.any(&CURRENCIES);
        self.context.locale.named(value.text().or(value.get("code").text())?)
    }

    fn amount(
        &self,
        key: &str,
        value: &'j Json<'j>,
        currency: Option<Currency>,
        depth: usize,
    ) -> Option<Amount> {
        let value = self.follow(value);
        if value.is_object() && depth < 3 {
            return AMOUNTS
                .iter()
                .find_map(|key| self.amount(key, value.get(key), currency, depth + 1));
        }
        let text = value.text()?;
        if key.ends_with("ents") || key == "centAmount" {
            return Amount::from_minor(text.parse().ok()?, currency.map_or(2, Currency::decimals))?
                .as_price();
        }
        money::read_machine(text, currency, &self.context.locale)
    }

    fn follow(&self, value: &'j Json<'j>) -> &'j Json<'j> {
        let is_reference = value.members().len() <= 4 && value.get("type").text() == Some("id");
        let key = value.get("__ref").text().or(value.get("id").text().filter(|_| is_reference));
        key.and_then(|key| self.referred.get(key).copied()).unwrap_or(value)
    }

    /// The entries of a list, or of a GraphQL connection.
    fn entries(&self, list: &'j Json<'j>) -> impl Iterator<Item = &'j Json<'j>> {
        let inner = self.follow(list).any(&["nodes", "edges", "items"]);
        let entries = if inner.is_empty() { list } else { inner }.items().iter();
        entries.map(|entry| {
            self.follow(if entry.get("node").is_empty() { entry } else { entry.get("node") })
        })
    }
}

/// The number in an id such as `gid://shop/Product/81`.
fn plain_id(id: &str) -> Option<String> {
    claim::code(id.rsplit('/').next()?)
}

fn stock(value: &Json) -> Availability {
    match value {
        Json::Bool(true) => Availability::InStock,
        Json::Bool(false) | Json::Number("0") => Availability::OutOfStock,
        Json::Number(count) if !count.starts_with('-') => Availability::InStock,
        Json::Text(term) => markup::availability(term),
        _ => Availability::Unknown,
    }
}
