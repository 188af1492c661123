//! The checks that depend on the country or on what kind of goods an offer is.

use stocktake_catalog::{Cause, Channel, Country, GoogleCategory, Severity};

use super::{Check, Subject, warn};

/// Where Google demands the attributes of apparel for ads. Elsewhere only free listings need them.
const THE_SIX: &str = "BR DE FR GB JP US";

/// Where Google demands the cost of shipping.
const SHIPPING_COUNTRIES: &str = "AT AU BE CA CH CZ DE ES FR GB IE IL IN IT JP KR NL NZ PL RO US";

/// Where goods that are sold by measure need a unit price, besides the EU.
const UNIT_PRICE_COUNTRIES: &str = "AU CH GB IS LI NO NZ";

const SHOES: u32 = 187;

/// Accessories that are for nobody in particular, such as shoelaces and key rings.
const WITHOUT_AUDIENCE: &[u32] = &[1933, 6552, 6170, 5122, 4179, 5114, 5207];

/// Food and drink, personal care, vitamins, cleaning agents, shoe care, pet food, paint, fertiliser.
const SOLD_BY_MEASURE: &[u32] = &[412, 2915, 525, 4973, 2754, 628, 3530, 3367, 1361, 113];

/// What the EU's energy label covers: ovens, hoods, displays, fridges, dishwashers, washers, dryers,
/// bulbs, boilers, water heaters, air conditioners, tyres, phones and tablets.
const ENERGY_LABELLED: &[u32] = &[
    683, 684, 685, 404, 305, 686, 681, 4539, 680, 2549, 2612, 2849, 2425, 3082, 621, 605, 911, 267,
    4745,
];

/// What shops write in place of a colour, and Google refuses.
const NO_COLORS: [&str; 12] = [
    "multicolor",
    "multicolour",
    "multi",
    "multicolore",
    "various",
    "assorted",
    "n/a",
    "bunt",
    "mehrfarbig",
    "verschiedene",
    "sortiert",
    "see image",
];

pub(in crate::write) const APPAREL: [Check; 5] = [
    warn(Cause::MissingColor, |it| it.is_apparel() && it.lacks("color")).graded(of_apparel),
    warn(Cause::MissingSize, |it| {
        it.is_within(&[GoogleCategory::CLOTHING, SHOES]) && it.lacks("size")
    })
    .graded(of_apparel),
    warn(Cause::MissingGender, |it| lacks_audience(it, "gender")).graded(of_apparel),
    warn(Cause::MissingAgeGroup, |it| lacks_audience(it, "age_group")).graded(of_apparel),
    warn(Cause::InvalidColor, |it| it.is_apparel() && it.row.get("color").is_some_and(is_no_color)),
];

/// Where the country is unknown, the demand may well hold.
pub(in crate::write) const SHIPPING: Check = warn(Cause::MissingShipping, |it| {
    it.terms.country.is_none_or(|country| country.is_among(SHIPPING_COUNTRIES))
        && lacks_shipping(it)
})
.graded(|it| if it.terms.country.is_some() { Severity::Refused } else { Severity::Limited });

pub(in crate::write) const UNIT_PRICE: Check = warn(Cause::MissingUnitPrice, |it| {
    let is_demanded =
        |country: Country| country.is_in_eu() || country.is_among(UNIT_PRICE_COUNTRIES);
    it.terms.country.is_some_and(is_demanded)
        && it.lacks("unit_pricing_measure")
        && it.lacks("basePrice")
        && it.is_within(SOLD_BY_MEASURE)
        && [it.offer.title.as_str(), it.row.get("size").unwrap_or_default()]
            .into_iter()
            .any(names_a_content)
});

/// An offer that states its energy class is labelled goods, whatever its name.
pub(in crate::write) const ENERGY_LABEL: Check = warn(Cause::MissingEnergyLabel, |it| {
    it.terms.country.is_some_and(Country::is_in_eu)
        && !it.row.all("certification").any(|it| it.contains("EPREL"))
        && (it.is_within(ENERGY_LABELLED) || !it.lacks("energy_efficiency_class"))
});

/// A path in another language cannot be checked, since only the English list is at hand.
pub(in crate::write) const CATEGORY: Check = warn(Cause::UnknownCategory, |it| {
    let Some(given) = it.offer.attribute("google_product_category") else { return false };
    let top = given.split('>').next().unwrap_or_default();
    let can_be_checked =
        given.bytes().all(|b| b.is_ascii_digit()) || GoogleCategory::named(top).is_some();
    can_be_checked && GoogleCategory::named(given).is_none()
});

/// Whether neither the row nor the channel's account has a cost for the country of sale.
pub(in crate::write) fn lacks_shipping(it: &Subject<'_>) -> bool {
    let is_for_country = |shipping: &str| match it.terms.country {
        Some(country) => shipping
            .split(':')
            .next()
            .is_some_and(|code| code.is_empty() || code.parse() == Ok(country)),
        None => true,
    };
    it.terms.catalog.is_some()
        && !it.terms.shipping_in_account
        && !it.row.all("shipping").any(is_for_country)
}

/// How grave it is that apparel lacks one of its attributes.
pub(super) fn of_apparel(it: &Subject<'_>) -> Severity {
    match (it.channel.channel, it.terms.country) {
        (Channel::Google, Some(country)) if country.is_among(THE_SIX) => Severity::Refused,
        _ => Severity::Limited,
    }
}

fn lacks_audience(it: &Subject<'_>, attribute: &str) -> bool {
    // A value that the channel does not know is named as that.
    let has_other_value = it.offer.attributes.contains_key(attribute);
    it.lacks(attribute) && !has_other_value && it.is_apparel() && !it.is_within(WITHOUT_AUDIENCE)
}

fn is_no_color(colors: &str) -> bool {
    NO_COLORS.contains(&colors.to_lowercase().as_str())
        || colors.split('/').map(str::trim).any(|color| {
            let is_one_letter = color.len() == 1;
            is_one_letter
                || color.chars().count() > 40
                || color.contains(|c: char| c.is_ascii_digit() || c == '#')
        })
}

/// Whether a text names a weight or volume that a unit price would have to convert, as "250 g" is
/// and "1 kg" is not.
fn names_a_content(text: &str) -> bool {
    let text = text.to_lowercase();
    let mut rest = text.as_str();
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        rest = &rest[start..];
        let end = rest
            .find(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | ','))
            .unwrap_or(rest.len());
        let (number, after) = rest.split_at(end);
        let unit =
            after.trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        match (number, unit) {
            ("1", "kg" | "l" | "liter" | "litre") | ("1000", "g" | "ml") => {}
            (_, "g" | "gr" | "gramm" | "kg" | "ml" | "cl" | "l" | "liter" | "litre") => {
                return true;
            }
            _ => {}
        }
        rest = after;
    }
    false
}
