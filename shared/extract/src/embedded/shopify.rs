//! Shopify's product JSON, in the forms that themes and its analytics script print.

use stocktake_catalog::{Amount, Availability, Offer, Origin};

use crate::{
    claim::{self, Claim, Context},
    html::Tag,
    json::Json,
    likeness::Name,
    limits,
    visible::View,
};

/// What Shopify calls the only variant of a product that has no options.
const NO_OPTIONS: &str = "Default Title";

/// One claim for each description of the page's product, the fullest first.
pub(super) fn claims(values: &[Json], view: &View, context: &Context) -> Vec<Claim> {
    let heading = Name::new(&view.title.text);
    let handle = context.url.path().trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    let mut found: Vec<(&Json, &[Json])> = Vec::new();
    for value in values {
        // Some themes print the variants alone.
        if matches!(value, Json::List(_))
            && are_variants(value.items())
            && is_named(&value.items()[0], &heading)
        {
            found.push((&Json::Null, value.items()));
        }
        value.walk("", &mut |key, product| {
            let variants = product.get("variants").items();
            let is_own = || match (product.get("handle").text(), product.get("title").text()) {
                (Some(own), _) if own == handle => true,
                (Some(own), _) if own.is_ascii() && context.url.path().contains("/products/") => {
                    false
                }
                (_, Some(title)) => Name::new(title).likeness(&heading) >= 90,
                // The analytics script lists a collection's products under this key.
                _ => key != "products" && is_named(&variants[0], &heading),
            };
            if are_variants(variants) && is_own() {
                found.push((product, variants));
            }
            !are_variants(variants)
        });
    }
    found.sort_by_key(|(product, variants)| {
        (variants[0].get("available").is_empty(), product.is_empty())
    });
    found
        .into_iter()
        .take(3)
        .map(|(product, variants)| read(product, variants, view, context))
        .collect()
}

fn are_variants(items: &[Json]) -> bool {
    let is_own_key =
        |(key, _): &(std::borrow::Cow<str>, Json)| key == "option1" || key == "public_title";
    items
        .first()
        .is_some_and(|first| !first.get("id").is_empty() && first.members().iter().any(is_own_key))
}

/// A variant's `name` opens with its product's title.
fn is_named(variant: &Json, heading: &Name) -> bool {
    variant.get("name").text().is_none_or(|name| heading.within(&Name::new(name)) >= 70)
}

fn read(product: &Json, variants: &[Json], view: &View, context: &Context) -> Claim {
    let given = product
        .get("options")
        .items()
        .iter()
        .filter_map(|option| option.text().or(option.get("name").text()));
    let mut names: Vec<String> = given.filter_map(claim::name).collect();
    if names.is_empty() {
        let controls = view.tree.all(Tag::Select).chain(view.tree.all(Tag::Input)).take(500);
        let labelled = controls.filter_map(|control| {
            claim::name(control.raw("name")?.strip_prefix("options[")?.strip_suffix(']')?)
        });
        names.extend(labelled);
        names.dedup();
    }
    let mut claim = Claim::new(Origin::Embedded);
    claim.variants = variants
        .iter()
        .take(limits::OFFERS.most() + 1)
        .map(|variant| read_variant(variant, &names, context))
        .collect();
    if claim.variants.len() == 1 && claim.variants[0].options.is_empty() {
        claim.product = Offer { url: String::new(), ..claim.variants.remove(0) };
    }
    let own = &mut claim.product;
    own.product_id = product.get("id").text().map(str::to_owned);
    own.title = product.get("title").text().and_then(claim::name).unwrap_or_default();
    own.brand = product.get("vendor").text().and_then(claim::name);
    own.description =
        product.any(&["description", "body_html"]).text().and_then(claim::description);
    own.category.extend(product.any(&["type", "product_type"]).text().and_then(claim::name));
    for image in product
        .get("images")
        .items()
        .iter()
        .filter_map(|image| image.text().or(image.get("src").text()))
    {
        claim::add_image(own, image, context);
    }
    claim
}

fn read_variant(variant: &Json, names: &[String], context: &Context) -> Offer {
    let id = variant.get("id").text().unwrap_or_default();
    let mut offer = Offer {
        variant_id: Some(id.to_owned()),
        url: context.url_with(&[("variant", id)]),
        sku: variant.get("sku").text().and_then(claim::code),
        availability: match variant.get("available").flag() {
            Some(true) => Availability::InStock,
            Some(false) => Availability::OutOfStock,
            None => Availability::Unknown,
        },
        ..Offer::default()
    };
    offer.set_prices(price(variant.get("price")), price(variant.get("compare_at_price")));
    super::attributes::of_shopify(variant, &mut offer);
    claim::set_gtin(&mut offer, variant.get("barcode").text().unwrap_or_default());
    claim::add_image(
        &mut offer,
        variant.get("featured_image").get("src").text().unwrap_or_default(),
        context,
    );
    let mut values: Vec<&str> = ["option1", "option2", "option3"]
        .iter()
        .filter_map(|key| variant.get(key).text())
        .collect();
    if values.is_empty() {
        values.extend(
            variant.get("public_title").text().into_iter().flat_map(|title| title.splitn(3, " / ")),
        );
    }
    for (index, value) in values.into_iter().enumerate().filter(|(_, value)| *value != NO_OPTIONS) {
        let name = names.get(index).cloned().unwrap_or_else(|| format!("Option {}", index + 1));
        offer.options.insert(name, stocktake_catalog::text::name(value));
    }
    offer
}

/// Themes print hundredths, even for currencies that have none; the API's form has a dot.
fn price(value: &Json) -> Option<Amount> {
    let text = value.text()?;
    text.parse().map_or_else(|_| text.parse().ok(), |hundredths| Amount::from_minor(hundredths, 2))
}
