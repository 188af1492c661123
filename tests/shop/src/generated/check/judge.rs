//! Compares a published catalog with the true one.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::generated::{
    GeneratedShop, TrueOffer,
    address::Address,
    habits::{Habit, Markup},
    money::decimal,
    product::{Product, Stock},
    routes::Route,
};

/// A line of `offers.jsonl`, as far as it is judged.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Offer {
    url: String,
    title: String,
    price: Option<String>,
    regular_price: Option<String>,
    currency: Option<String>,
    availability: String,
    options: BTreeMap<String, String>,
}

/// What a report has to name to own up to a mistake.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Product(usize),
    /// A page that is about no product.
    Page {
        url: String,
        title: String,
    },
}

#[derive(Debug)]
pub(super) struct Mistake {
    pub(super) subject: Subject,
    /// It starts with `false`, `wrong`, `twice` or `missing`.
    pub(super) text: String,
}

/// All that is false, wrong, doubled or missing in the text of `offers.jsonl`.
pub(super) fn mistakes(shop: &GeneratedShop, origin: &str, offers: &str) -> Vec<Mistake> {
    let truth = shop.true_offers();
    let mut found = vec![false; truth.len()];
    let mut mistakes = Vec::new();
    for line in offers.lines() {
        // A line that cannot be read has no address, and so counts as a false offer.
        let offer: Offer = serde_json::from_str(line).unwrap_or_default();
        let target = offer.url.strip_prefix(origin).unwrap_or(&offer.url);
        let address = Address::parse(target);
        let (route, _) = shop.resolve(&address, shop.habits.start);
        let subject = match route {
            Route::Product { index, .. } | Route::Reviews(index) => Subject::Product(index),
            _ => Subject::Page { url: target.to_owned(), title: offer.title.clone() },
        };
        let price = offer.price.as_deref().unwrap_or("no price");
        let text = match route {
            Route::Product { index, .. } if truth.iter().any(|it| it.product == index) => {
                match truth.iter().position(|it| it.product == index && has_options(&offer, it)) {
                    None => format!("wrong: options {:?} are those of no variant", offer.options),
                    Some(place) if found[place] => "twice".to_owned(),
                    Some(place) => {
                        found[place] = true;
                        let mut faults = link_faults(shop, &address, &truth[place]);
                        faults.extend(value_faults(shop, &offer, &truth[place]));
                        if faults.is_empty() {
                            continue;
                        }
                        format!("wrong: {}", faults.join("; "))
                    }
                }
            }
            _ => format!("false: an offer at {price}"),
        };
        mistakes.push(Mistake { subject, text: format!("{text}: {:?} {target}", offer.title) });
    }
    for product in &shop.catalog.products {
        let unfound =
            truth.iter().zip(&found).filter(|(it, found)| it.product == product.index && !**found);
        let missing: Vec<&TrueOffer> = unfound.map(|(offer, _)| offer).collect();
        if let Some(first) = missing.first() {
            let text = format!("missing{}: {first}", describe(product, missing.len()));
            mistakes.push(Mistake { subject: Subject::Product(product.index), text });
        }
    }
    mistakes
}

fn describe(product: &Product, missing: usize) -> String {
    match product.chooser {
        Some(way) => {
            format!(": {missing} of {} variants ({way:?}), such as", product.variants.len())
        }
        None if product.behind_age_gate => ": behind the age gate".to_owned(),
        None => String::new(),
    }
}

/// Whether the values are the same. The options' names are the crawler's to choose.
fn has_options(offer: &Offer, truth: &TrueOffer) -> bool {
    offer.options.len() == truth.options.len()
        && truth.options.iter().all(|value| offer.options.values().any(|given| given == value))
}

/// What is wrong with a link for a new visitor. It may leave the variant unchosen.
fn link_faults(shop: &GeneratedShop, address: &Address, truth: &TrueOffer) -> Vec<String> {
    let mut faults = Vec::new();
    let start = shop.habits.start;
    let (_, market) = shop.resolve(address, start);
    if market != start {
        faults.push(format!("the link opens in {market}"));
    }
    if address.get(shop.session_name()).is_some() {
        faults.push("the link holds a session".to_owned());
    }
    if address.get("action").is_some() || address.get("add-to-cart").is_some() {
        faults.push("the link is an action".to_owned());
    }
    let product = &shop.catalog.products[truth.product];
    if let Some(opened) = shop.chosen_variant(product, address)
        && product.values(opened, start.language) != truth.options
    {
        faults.push("the link opens another variant".to_owned());
    }
    faults
}

fn value_faults(shop: &GeneratedShop, offer: &Offer, truth: &TrueOffer) -> Vec<String> {
    let mut faults = Vec::new();
    // A variant's title goes on to name its options.
    let title_fits = if truth.options.is_empty() {
        offer.title == truth.title
    } else {
        offer.title.starts_with(&truth.title)
    };
    if !title_fits {
        faults.push(format!("the title is not {:?}", truth.title));
    }
    let price = offer.price.as_deref().unwrap_or("none");
    if cents(price) != Some(truth.cents) {
        faults.push(format!("price {price}, not {}", decimal(truth.cents)));
    }
    // A former price may be left out, but not made up.
    if let Some(former) = &offer.regular_price
        && cents(former) != truth.former_cents
    {
        let true_former = truth.former_cents.map_or("none".to_owned(), decimal);
        faults.push(format!("former price {former}, not {true_former}"));
    }
    let currency = offer.currency.as_deref().unwrap_or("none");
    if currency != truth.currency {
        faults.push(format!("currency {currency}, not {}", truth.currency));
    }
    let is_unsaid = shop.has(Habit::SilentStock) && shop.habits.markup == Markup::None;
    let allowed: &[&str] = match truth.stock {
        Stock::Available if is_unsaid => &["in_stock", "unknown"],
        Stock::Available => &["in_stock"],
        Stock::SoldOut => &["out_of_stock"],
        Stock::AvailableFrom => &["out_of_stock", "preorder", "backorder"],
    };
    if !allowed.contains(&offer.availability.as_str()) {
        faults.push(format!("stock {}, not {:?}", offer.availability, truth.stock));
    }
    faults
}

/// `12.5` as 1250.
fn cents(amount: &str) -> Option<u64> {
    let (units, fraction) = amount.split_once('.').unwrap_or((amount, ""));
    let fraction = fraction.trim_end_matches('0');
    if fraction.len() > 2 {
        return None;
    }
    format!("{units}{fraction:0<2}").parse().ok()
}
