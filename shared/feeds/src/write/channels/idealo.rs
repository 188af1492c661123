//! The idealo price comparison.

use std::collections::BTreeSet;

use rust_decimal::Decimal;
use stocktake_catalog::{
    Amount, Attribute, Channel, Condition, FileName, Offer, Severity,
    settings::{FeedTerms, IdealoSettings, Setting},
};

use super::{ColumnNames, Definition, FeedFile, Format, Limits, Requirement};
use crate::write::{Row, checks, link, unit_price};

pub(super) static IDEALO: Definition = Definition {
    channel: Channel::Idealo,
    files: &[FeedFile {
        name: FileName::Idealo,
        format: Format::Csv { list_separator: ';' },
        title: "idealo",
        set_up: "Give idealo this address as the link to your CSV export file, for example through \
                 the contact form in idealo Business. idealo then fetches it about every 30 \
                 minutes.",
    }],
    requirement: Some(Requirement {
        is_met: |terms| terms.idealo.is_some(),
        setting: Setting::Delivery,
        explanation: "idealo needs your delivery time and costs before it gets a feed.",
        call_to_action: "Set delivery and costs",
    }),
    columns: COLUMNS,
    names: ColumnNames { id: "sku", link: "url", image: "imageUrls", gtin: "eans", mpn: "hans" },
    headings: &[],
    limits: Limits { id: 255, title: 255, description: 1_000 },
    takes,
    fill,
    checks: &[
        &[checks::KNOWN_STOCK, checks::IN_STOCK],
        checks::ESSENTIALS,
        &[checks::LINK_IN_MARKET],
        &[checks::PRICE_IN_RANGE, checks::EUROS_OR_POUNDS],
        &[checks::BRAND.graded(|_| Severity::Advice), checks::IDENTIFIER, checks::IMAGE_WANTED],
        &[checks::OWN_GTIN.graded(|_| Severity::Limited)],
        checks::ALL_WRITTEN,
        checks::picture::FOR_IDEALO,
    ],
    arrange_header: Some(arrange_header),
};

/// The columns that `idealo.csv` always has, before those of its costs.
const COLUMNS: &[&str] = &[
    "sku",
    "title",
    "url",
    "price",
    "formerPrice",
    "basePrice",
    "brand",
    "eans",
    "hans",
    "categoryPath",
    "description",
    "imageUrls",
    "conditionType",
    "colour",
    "size",
    "material",
    "gender",
    "packagingUnit",
    "delivery",
];

/// idealo's columns for attributes that an offer has under Google's name.
const RENAMED: [(&str, &str); 2] = [("color", "colour"), ("multipack", "packagingUnit")];

/// The attribute that fills idealo's column `condition`. An offer's own field has that name.
const GRADE: &str = "condition_grade";

/// Whether `name` is a column that the settings fill, and that an offer may have its own value for.
fn is_term(name: &str) -> bool {
    let is_cost = name.starts_with("deliveryCosts_") || name.starts_with("paymentCosts_");
    name == "delivery" || (is_cost && Attribute::exists(name))
}

fn takes(attribute: &Attribute) -> bool {
    attribute.channels.contains(&Channel::Idealo) && !is_term(attribute.name)
}

/// Adds the columns of costs. idealo has a changed header approved by hand, so the columns of the
/// `earlier` one keep their places and new ones go last.
fn arrange_header(
    mut wanted: Vec<String>,
    used: &BTreeSet<String>,
    terms: FeedTerms<'_>,
    earlier: &[String],
) -> Vec<String> {
    wanted.extend(terms.idealo.into_iter().flat_map(IdealoSettings::costs).map(|(name, _)| name));
    wanted.extend(used.iter().filter(|name| is_term(name)).cloned());
    if used.contains(GRADE) {
        wanted.push("condition".to_owned());
    }
    let stays = |name: &&String| wanted.contains(name) || !is_term(name);
    let mut header: Vec<String> = earlier.iter().filter(stays).cloned().collect();
    for name in wanted {
        if !header.contains(&name) {
            header.push(name);
        }
    }
    header
}

fn fill<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: FeedTerms<'a>) {
    if let Some(price) = offer.price.and_then(money).and_then(Amount::as_price) {
        row.put("price", price.to_string());
        if let Some(former) = offer.regular_price.and_then(money)
            && former > price
        {
            row.put("formerPrice", former.to_string());
        }
    }
    row.put_identifiers(offer, &IDEALO.names);
    row.put_text("categoryPath", offer.category.join(" > "), 750);
    let description = offer.description.as_deref().unwrap_or_default();
    row.put_text("description", description, IDEALO.limits.description);
    for image in link::images(offer) {
        row.put("imageUrls", image);
    }
    row.put(
        "conditionType",
        match offer.condition {
            Condition::New => "NEW",
            Condition::Refurbished => "REFURBISHED",
            Condition::Used => "USED",
        },
    );
    if offer.condition != Condition::New
        && let Some(grade) =
            offer.attribute(GRADE).and_then(|it| Attribute::named(GRADE)?.choice(it))
    {
        row.put("condition", grade);
    }
    put_details(row, offer);
    if let Some(idealo) = terms.idealo {
        let ships_free =
            terms.home_shipping().zip(offer.price).is_some_and(|(it, price)| it.is_free_at(price));
        put_terms(row, offer, idealo, ships_free);
    }
}

fn put_details<'a>(row: &mut Row<'a>, offer: &'a Offer) {
    row.put_attributes(offer, takes);
    let attributes = RENAMED
        .iter()
        .filter_map(|(google, _)| Some((*google, offer.attributes.get(*google)?.first()?)));
    let options = offer
        .options
        .iter()
        .filter_map(|(name, value)| Some((Attribute::of_option(name)?.name, value)));
    for (name, value) in attributes.chain(options) {
        let renamed = RENAMED.iter().find(|(google, _)| *google == name);
        let column = renamed.map_or(name, |(_, column)| column);
        if let Some(attribute) = Attribute::named(column)
            && takes(attribute)
            && row.get(column).is_none()
        {
            row.put_attribute(attribute, value);
        }
    }
    if row.get("basePrice").is_none()
        && let Some(per) = &offer.unit_price
        && let Some(base_price) = unit_price::base_price(per, offer.currency)
    {
        row.put_text("basePrice", base_price, 100);
    }
}

/// An offer's own delivery time and costs come before those of the settings. If it `ships_free`,
/// that is by the cheapest carrier.
fn put_terms<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: &'a IdealoSettings, ships_free: bool) {
    row.put_attributes(offer, |attribute| attribute.name == "delivery");
    if row.get("delivery").is_none() {
        row.put_text("delivery", &terms.delivery, 100);
    }
    let own = offer.attributes.iter().filter(|(name, _)| is_term(name));
    let own = own.filter_map(|(name, cost)| Some((name.clone(), cost.first()?.parse().ok()?)));
    let least = terms.delivery_costs.values().min().copied();
    let usual = terms.costs().map(|(column, cost)| {
        let is_waived = ships_free && column.starts_with("deliveryCosts_") && Some(cost) == least;
        (column, if is_waived { Amount::ZERO } else { cost })
    });
    for (column, cost) in own.chain(usual) {
        if row.get(&column).is_none()
            && let Some(cost) = money(cost)
        {
            row.put(column, cost.to_string());
        }
    }
}

/// The amount with two decimals, if it has at most nine digits before them.
fn money(amount: Amount) -> Option<Amount> {
    Some(amount.rounded(2)).filter(|amount| amount.decimal() < Decimal::from(1_000_000_000))
}
