//! The delivery time and the costs that idealo asks for.

use std::collections::BTreeMap;

use axum::response::Response;
use maud::{Markup, html};
use stocktake_catalog::{Amount, price};
use stocktake_operations::{
    problem::Result,
    topics::settings::{GetSettings, ReplaceSettings},
    web::Endpoint,
};
use stocktake_records::{settings::IdealoSettings, shop::Shop};

use crate::{
    fields::{input, submit},
    form::Form,
    route::{action, page},
    visit::Visit,
    widgets::card,
    wording,
};

const USUAL: [&str; 8] =
    ["dhl", "dpd", "hermes", "ups", "paypal", "credit_card", "invoice", "cash_in_advance"];

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetSettings>("/shops/{shop}/settings/costs", show),
        action::<ReplaceSettings>("/shops/{shop}/settings/costs", save),
    ]
}

fn label(name: &str) -> String {
    let word = |word: &str| match word {
        "dhl" | "dpd" | "gls" | "tnt" | "ups" => word.to_uppercase(),
        "paypal" => "PayPal".to_owned(),
        "fedex" => "FedEx".to_owned(),
        _ => word.to_owned(),
    };
    wording::capitalised(&name.split('_').map(word).collect::<Vec<_>>().join(" "))
}

/// A field per name: the usual ones and those in use first, the others folded away.
fn amounts(names: &[&str], costs: &BTreeMap<String, Amount>, more: &str) -> Markup {
    let (shown, folded): (Vec<&str>, _) =
        names.iter().partition(|name| USUAL.contains(name) || costs.contains_key(**name));
    let fields = |names: Vec<&str>| {
        html! {
            .fields.tight {
                @for name in names {
                    (input(name, &label(name)).kind("decimal").maybe(costs.get(name).copied().map(price::for_typing).as_ref()))
                }
            }
        }
    };
    html! { (fields(shown)) details.fold { summary { (more) } (fields(folded)) } }
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let terms = visit.perform(GetSettings {}, &shop).await?.idealo.unwrap_or_default();
    let delivery = html! {
        (input("delivery", "Delivery time")
            .value(&terms.delivery)
            .placeholder("1-3 Werktage")
            .hint("In working days, in the language of your idealo market."))
        (amounts(&IdealoSettings::CARRIERS, &terms.delivery_costs, "More carriers"))
    };
    let payment = amounts(&IdealoSettings::METHODS, &terms.payment_costs, "More methods");
    let fields = html! {
        (card(
            "Delivery",
            "idealo needs this to list your offers. Enter the cost of each carrier that you use; 0 \
             is free.",
            &delivery,
        ))
        (card("Payment", "Enter the fee of each method that you take; 0 is no fee.", &payment))
        (submit("Save"))
    };
    super::show(&visit, &shop, false, visit.form::<ReplaceSettings>(&visit.path, &fields)).await
}

fn read_amounts(form: &Form, names: &[&str]) -> Result<BTreeMap<String, Amount>> {
    let read = |name: &&str| Ok(form.amount(name)?.map(|amount| ((*name).to_owned(), amount)));
    names.iter().map(read).filter_map(Result::transpose).collect()
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let terms = IdealoSettings {
        delivery: visit.form.text("delivery").to_owned(),
        delivery_costs: read_amounts(&visit.form, &IdealoSettings::CARRIERS)?,
        payment_costs: read_amounts(&visit.form, &IdealoSettings::METHODS)?,
    };
    let mut settings = shop.settings.clone();
    settings.idealo = Some(terms).filter(|terms| *terms != IdealoSettings::default());
    super::save(&visit, &shop, settings).await
}
