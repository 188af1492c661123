//! The attributes of a schema.org `Product` or `Offer`.

use jiff::tz::TimeZone;
use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Offer, Specifications, text};

use super::{graph::Thing, terms};
use crate::{claim, money::Locale};

const MAX_PROPERTIES: usize = 120;
const MAX_RATES: usize = 100;
/// Each age group, and the age in years at which it ends.
const AGE_GROUPS: [(&str, Decimal); 4] = [
    ("newborn", Decimal::from_parts(25, 0, 0, false, 2)),
    ("infant", Decimal::ONE),
    ("toddler", Decimal::from_parts(5, 0, 0, false, 0)),
    ("kids", TEENAGE),
];
const TEENAGE: Decimal = Decimal::from_parts(13, 0, 0, false, 0);

/// Reads what a product says of itself.
pub(super) fn of_product(product: Thing, offer: &mut Offer) {
    for name in ["color", "size", "material", "pattern"] {
        let values: Vec<_> = product.things(name).take(8).filter_map(name_of).collect();
        if !values.is_empty() {
            offer.state_attribute(name, &values.join(", "));
        }
    }
    weight(product, "weight", "product_weight", offer);
    if let Some(audience) = product.things("audience").next() {
        self::audience(audience, offer);
    }
    if let Some(rating) = product.things("aggregateRating").next()
        && let Some(value) = number(rating, "ratingValue")
    {
        let count = ["reviewCount", "ratingCount"]
            .into_iter()
            .filter_map(|key| rating.text(key)?.replace([',', '.', ' '], "").parse().ok())
            .reduce(|reviews, ratings| if reviews > 0 { reviews } else { ratings });
        offer.state_rating(value, number(rating, "bestRating").unwrap_or(5.into()), count);
    }
    energy(product, offer);
    let mut specifications = Specifications::default();
    for property in product.things("additionalProperty").take(MAX_PROPERTIES) {
        let label = property.text("name").and_then(claim::name);
        let values: Vec<_> = property.things("value").take(8).filter_map(name_of).collect();
        if let (Some(label), false) = (label, values.is_empty()) {
            let unit =
                property.text("unitText").or(property.text("unitCode").and_then(unit_of_code));
            let value = format!("{} {}", values.join(", "), unit.unwrap_or_default());
            specifications.add_row("", &label, &text::decode(&value));
        }
    }
    specifications.fill(offer);
}

/// Reads the labelled lines of a description that has kept its line breaks. In one that has lost
/// them, nothing says where a value ends.
pub(super) fn of_description(product: Thing, offer: &mut Offer) {
    let Some(description) = product.text("description") else { return };
    if description.trim().contains('\n')
        || description.contains("</")
        || description.contains("<br")
    {
        let mut specifications = Specifications::default();
        specifications.add_description(description);
        specifications.fill(offer);
    }
}

/// Reads an offer's shipping, its least quantity and the dates of its price.
pub(super) fn of_terms(terms: Thing, offer: &mut Offer, locale: &Locale) {
    let mut rates = Vec::new();
    for details in terms.things("shippingDetails").take(MAX_RATES) {
        rates.extend(shipping(details, offer, locale).unwrap_or_default());
        weight(details, "weight", "shipping_weight", offer);
    }
    rates.dedup();
    rates.truncate(MAX_RATES);
    if !rates.is_empty() {
        offer.attributes.entry("shipping".to_owned()).or_insert(rates);
    }
    if let Some(quantity) = terms.things("eligibleQuantity").next()
        && let Some(least) = number(quantity, "minValue")
        && quantity.text("unitCode").is_none_or(|unit| matches!(unit, "C62" | "H87" | "EA"))
    {
        offer.state_minimum_quantity(least);
    }
    // Themes give every price an end, so only one that also has a start is a sale's.
    let is_paid = |it: &Thing| terms::amount(*it, "price", offer.currency, locale) == offer.price;
    let own = terms.things("priceSpecification").take(8).find(is_paid);
    let dated = || own.into_iter().chain([terms]);
    if let Some(start) = dated().find_map(|it| it.text("validFrom"))
        && let Some(end) =
            dated().find_map(|it| it.text("validThrough").or(it.text("priceValidUntil")))
    {
        offer.state_sale_period(start, end, &TimeZone::UTC);
    }
}

/// A rate for each destination. One that holds only for some postcodes or orders is left out.
fn shipping(details: Thing, offer: &Offer, locale: &Locale) -> Option<Vec<String>> {
    let rate = details.things("shippingRate").next()?;
    if details.get("doesNotShip").flag() == Some(true)
        || !rate.get("eligibleTransactionVolume").is_empty()
    {
        return None;
    }
    let currency = rate.text("currency").and_then(|code| locale.named(code)).or(offer.currency)?;
    let cost = Amount::new(number(rate, "value").or(number(rate, "maxValue"))?)?;
    let mut rates = Vec::new();
    for place in details.things("shippingDestination").take(MAX_RATES) {
        let is_partial = ["postalCode", "postalCodeRange", "postalCodePrefix"]
            .into_iter()
            .any(|key| !place.get(key).is_empty());
        let mut regions: Vec<_> =
            place.things("addressRegion").take(MAX_RATES).filter_map(name_of).collect();
        if is_partial || regions.iter().any(|it| it.len() > 3 || it.contains(':')) {
            continue;
        }
        // Some shops repeat the country as its region.
        regions.retain(|region| Some(region.as_str()) != place.text("addressCountry"));
        if regions.is_empty() {
            regions.push(String::new());
        }
        for country in place.things("addressCountry").take(MAX_RATES).filter_map(name_of) {
            if country.len() == 2
                && country.bytes().all(|b| b.is_ascii_alphabetic())
                && rates.len() < MAX_RATES
            {
                let country = country.to_ascii_uppercase();
                rates.extend(
                    regions.iter().map(|region| format!("{country}:{region}::{cost} {currency}")),
                );
            }
        }
    }
    Some(rates)
}

fn weight(thing: Thing, key: &str, name: &str, offer: &mut Offer) {
    let Some(weight) = thing.things(key).next() else { return };
    match (number(weight, "value"), weight.text("unitCode").or(weight.text("unitText"))) {
        (Some(amount), Some(unit)) => offer.state_weight(name, amount, unit),
        _ => {
            offer.state_attribute(
                name,
                weight.value.text().or(weight.text("value")).unwrap_or_default(),
            );
        }
    }
}

fn audience(audience: Thing, offer: &mut Offer) {
    if let Some(gender) = audience.term("suggestedGender").or(audience.term("requiredGender")) {
        offer.state_attribute("gender", gender);
    }
    let ages = audience.things("suggestedAge").next();
    let is_in_years = |ages: &Thing| ages.text("unitCode").is_none_or(|unit| unit == "ANN");
    let age =
        |key, bound| number(audience, key).or_else(|| number(ages.filter(is_in_years)?, bound));
    let group = match (age("suggestedMinAge", "minValue"), age("suggestedMaxAge", "maxValue")) {
        (Some(least), _) if least >= TEENAGE => Some("adult"),
        (_, Some(most)) => AGE_GROUPS.iter().find(|(_, end)| most <= *end).map(|(group, _)| *group),
        _ => None,
    };
    if let Some(group) = group {
        offer.set_attribute("age_group", group);
    }
}

fn energy(product: Thing, offer: &mut Offer) {
    for details in product.things("hasEnergyConsumptionDetails").take(1) {
        for (key, name) in [
            ("hasEnergyEfficiencyCategory", "energy_efficiency_class"),
            ("energyEfficiencyScaleMin", "min_energy_efficiency_class"),
            ("energyEfficiencyScaleMax", "max_energy_efficiency_class"),
        ] {
            let Some(term) = details.term(key) else { continue };
            let class = term.trim_start_matches("EUEnergyEfficiencyCategory");
            let class = class.replace("1Plus", "+").replace("2Plus", "++").replace("3Plus", "+++");
            offer.state_attribute(name, &class);
        }
    }
    for certification in product.things("hasCertification").take(8) {
        if certification.text("name").is_some_and(|name| name.eq_ignore_ascii_case("EPREL"))
            && let Some(code) = certification.text("certificationIdentification")
        {
            offer.state_attribute("certification", code);
        }
    }
}

/// A text, or the name of a thing. An address is no name.
fn name_of(thing: Thing) -> Option<String> {
    let name =
        thing.value.text().or_else(|| thing.text("name")).or_else(|| thing.text("@value"))?;
    if name.contains("://") { None } else { claim::name(name) }
}

fn number(thing: Thing, key: &str) -> Option<Decimal> {
    thing.text(key).filter(|text| text.len() <= 24)?.trim().replace(',', ".").parse().ok()
}

/// The symbol for one of the commonest UN/CEFACT codes.
fn unit_of_code(code: &str) -> Option<&'static str> {
    match code {
        "MMT" => Some("mm"),
        "INH" => Some("in"),
        "WTT" => Some("W"),
        "VLT" => Some("V"),
        "C62" | "H87" => None,
        _ => stocktake_catalog::UnitPrice::unit_named(&code.to_ascii_lowercase()),
    }
}
