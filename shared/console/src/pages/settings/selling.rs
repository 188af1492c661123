//! What a merchant says once for all offers: the country of sale, shipping and link parameters.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_catalog::{Channel, price, settings::Shipping};
use stocktake_operations::{
    problem::{Problem, Result},
    topics::settings::{GetSettings, ReplaceSettings},
    web::Endpoint,
};
use stocktake_records::shop::Shop;

use crate::{
    fields::{check, input, submit},
    form::Form,
    route::{action, page},
    visit::Visit,
    widgets::card,
};

/// The empty rows after those in use.
const SPARE_ROWS: usize = 2;
const MOST_ROWS: usize = 100 + SPARE_ROWS;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetSettings>("/shops/{shop}/settings/selling", show),
        action::<ReplaceSettings>("/shops/{shop}/settings/selling", save),
    ]
}

fn field_names(row: usize) -> [String; 3] {
    ["country", "price", "free_from"].map(|part| format!("shipping_{row}_{part}"))
}

fn cost_for_typing(shipping: &Shipping) -> String {
    let amount = price::for_typing(shipping.price);
    match shipping.currency {
        Some(currency) => format!("{amount} {currency}"),
        None => amount,
    }
}

fn shipping_row(row: usize, shipping: Option<&Shipping>) -> Markup {
    let [country, cost, free_from] = field_names(row);
    html! {
        .fields {
            (input(&country, "Ships to").maybe(shipping.map(|it| it.country).as_ref()).placeholder("Two letters"))
            (input(&cost, "Cost").kind("decimal").maybe(shipping.map(cost_for_typing).as_ref()))
            (input(&free_from, "Free from")
                .kind("decimal")
                .maybe(shipping.and_then(|it| it.free_from).map(price::for_typing).as_ref())
                .placeholder("Never"))
        }
    }
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let settings = visit.perform(GetSettings {}, &shop).await?;
    let country = html! {
        .fields {
            (input("country", "Country of sale")
                .maybe(settings.feeds.country.as_ref())
                .placeholder("As the shop suggests")
                .hint("Two letters, such as DE."))
        }
    };
    let shipping = html! {
        @for row in 0..settings.shipping.len() + SPARE_ROWS {
            (shipping_row(row, settings.shipping.get(row)))
        }
        (check(
            "shipping_in_account",
            "yes",
            "Shipping is set in my Merchant Center account",
            settings.feeds.shipping_in_account,
        ))
    };
    let links = html! {
        @for channel in Channel::all().filter(|it| settings.wants(*it) || settings.link_parameters.contains_key(it)) {
            (input(channel.as_str(), &format!("For {channel}"))
                .maybe(settings.link_parameters.get(&channel))
                .placeholder(&format!("utm_source={}&utm_medium=cpc", channel.as_str())))
        }
    };
    let fields = html! {
        (card("Country", "The channels' rules differ from country to country.", &country))
        (card("Shipping", "Google refuses offers without it. Give it in the currency of your prices; 0 is free.", &shipping))
        (card("Link parameters", "They are added to each link, for your statistics.", &links))
        (submit("Save"))
    };
    super::show(&visit, &shop, false, visit.form::<ReplaceSettings>(&visit.path, &fields)).await
}

fn read_shipping(form: &Form) -> Result<Vec<Shipping>> {
    let mut all = Vec::new();
    for row in 0..MOST_ROWS {
        let [country, cost, free_from] = field_names(row);
        let currency =
            [&cost, &free_from].iter().find_map(|it| price::typed_currency(&form.filled(it)?));
        let free_from = form.amount(&free_from)?;
        match (form.filled(&country), form.amount(&cost)?) {
            (Some(country), Some(price)) => {
                let country = country.parse().map_err(Problem::invalid)?;
                all.push(Shipping { country, price, free_from, currency });
            }
            (None, None) if free_from.is_none() => {}
            _ => return Err(Problem::invalid("Each row of shipping needs a country and a cost.")),
        }
    }
    Ok(all)
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let form = &visit.form;
    let mut settings = shop.settings.clone();
    let country = form.filled("country").map(|code| code.parse()).transpose();
    settings.feeds.country = country.map_err(Problem::invalid)?;
    settings.feeds.shipping_in_account = form.is_on("shipping_in_account");
    settings.shipping = read_shipping(form)?;
    let typed = |channel: Channel| Some((channel, form.filled(channel.as_str())?));
    settings.link_parameters = Channel::all().filter_map(typed).collect();
    super::save(&visit, &shop, settings).await
}
