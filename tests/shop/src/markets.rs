//! A shop in two languages by folder and two currencies by cookie. Its addresses and options are
//! translated, and most of its products have no number that a page shows.

use std::fmt::Write;

use axum::{
    Router,
    body::Bytes,
    http::{HeaderMap, Uri},
};

use crate::{Reply, Server};

/// How a visitor chooses the currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CurrencySwitch {
    /// `?currency=USD` on any page.
    Parameter,
    /// `/currency/USD`, which leads back to the English start page.
    Link,
    /// A form that is posted with a token.
    Form,
    /// A script, which sets the cookie itself.
    Script,
}

/// The products' names in English and German.
const NAMES: [[&str; 2]; 6] = [
    ["Jug", "Krug"],
    ["Bowl", "Schale"],
    ["Plate", "Teller"],
    ["Cup", "Tasse"],
    ["Lid", "Deckel"],
    ["Apron", "Kittel"],
];
/// Those of the last product's colours.
const COLOURS: [[&str; 2]; 2] = [["Black", "Schwarz"], ["White", "Naturweiss"]];
const FOLDERS: [&str; 2] = ["en", "de"];

/// The offers of each market.
pub const OFFERS: usize = NAMES.len() - 1 + COLOURS.len();

/// What the offer with this number costs. Offers are numbered in the order of their prices.
pub fn price(offer: usize, currency: &str) -> String {
    format!("{}.00", offer + if currency == "USD" { 40 } else { 10 })
}

/// The name of the product that an offer belongs to.
pub fn name(offer: usize, language: &str) -> &'static str {
    NAMES[offer.min(NAMES.len() - 1)][usize::from(language == "de")]
}

/// Serves the shop on a port, or on a free one for 0.
pub fn start(switch: CurrencySwitch, port: u16) -> Server {
    let answer = move |uri: Uri, headers: HeaderMap, body: Bytes| {
        let cookies = headers.get("cookie").and_then(|it| it.to_str().ok()).unwrap_or_default();
        answer(switch, &uri, cookies, &body).send()
    };
    Server::start_on(port, Router::new().fallback(answer))
}

fn answer(switch: CurrencySwitch, uri: &Uri, cookies: &str, body: &[u8]) -> Reply {
    let body = String::from_utf8_lossy(body);
    let chosen = match switch {
        CurrencySwitch::Parameter => uri.query().and_then(|query| query.strip_prefix("currency=")),
        CurrencySwitch::Link => uri.path().strip_prefix("/currency/"),
        CurrencySwitch::Form => body.strip_prefix("token=t0k&money="),
        CurrencySwitch::Script => None,
    };
    let remembered = if cookies.contains("pay_in=USD") { "USD" } else { "EUR" };
    let currency = chosen.unwrap_or(remembered);
    let (folder, slug) = uri.path()[1..].split_once('/').unwrap_or_default();
    let reply = match FOLDERS.iter().position(|own| *own == folder) {
        Some(language) => page(switch, language, currency, slug),
        None if uri.path() == "/" || chosen.is_some() => {
            let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
            Reply::redirect(&format!("/en/{query}")).with_status(302)
        }
        None => Reply::status(404),
    };
    match chosen {
        Some(code) => reply.with_header("set-cookie", &format!("pay_in={code}; Path=/")),
        None => reply,
    }
}

fn page(switch: CurrencySwitch, language: usize, currency: &str, slug: &str) -> Reply {
    let path = |product: usize, language: usize| {
        format!("/{}/{}", FOLDERS[language], NAMES[product][language].to_lowercase())
    };
    let product = NAMES.iter().position(|names| names[language].to_lowercase() == slug);
    let mut head = String::new();
    for (other, folder) in FOLDERS.iter().enumerate() {
        let href = product.map_or(format!("/{folder}/"), |product| path(product, other));
        write!(head, "<link rel=alternate hreflang={folder} href={href}>").ok();
    }
    let mut main = String::new();
    match product {
        Some(product) => main = product_page(product, language, currency),
        None if slug.is_empty() => {
            for (product, names) in NAMES.iter().enumerate() {
                let (href, name) = (path(product, language), names[language]);
                let price = price(product, currency);
                let tile = format!("<a href={href}><img src=/{name}.jpg>{name}</a>");
                write!(main, "<li>{tile}<p>{price} {currency}</p>").ok();
            }
            main = format!("<h1>Kiln</h1><ul>{main}</ul>");
        }
        None => return Reply::status(404),
    }
    let (tag, switcher) = (FOLDERS[language], switcher(switch));
    Reply::html(format!(
        "<html lang={tag}><head>{head}</head><body><header><a href=/en/>English</a> \
         <a href=/de/>Deutsch</a> {switcher}</header><main>{main}</main>"
    ))
}

fn switcher(switch: CurrencySwitch) -> String {
    let options = ["EUR", "USD"].map(|code| match switch {
        CurrencySwitch::Parameter => format!("<a href=?currency={code}>{code}</a>"),
        CurrencySwitch::Link => format!("<a href=/currency/{code}>{code}</a>"),
        CurrencySwitch::Form => format!("<button name=money value={code}>{code}</button>"),
        CurrencySwitch::Script => {
            format!("<a href=# onclick=\"document.cookie='pay_in={code}; path=/'\">{code}</a>")
        }
    });
    format!(
        "<form class=currencies action=/settings method=post>\
         <input type=hidden name=token value=t0k>{}</form>",
        options.join(" ")
    )
}

fn product_page(product: usize, language: usize, currency: &str) -> String {
    let name = NAMES[product][language];
    let offer = |offer: usize| {
        serde_json::json!({
            "@type": "Offer", "price": price(offer, currency), "priceCurrency": currency,
            "availability": "https://schema.org/InStock",
        })
    };
    let mut markup = serde_json::json!({
        "@type": "Product", "name": name, "image": format!("/{name}.jpg"), "offers": offer(product),
    });
    if product == 0 {
        markup["sku"] = "JUG-1".into();
    }
    if product == NAMES.len() - 1 {
        let variant = |(place, colours): (usize, &[&str; 2])| {
            let colour = colours[language];
            serde_json::json!({
                "@type": "Product", "name": format!("{name} {colour}"), "color": colour,
                "image": format!("/{name}.jpg"), "offers": offer(product + place),
            })
        };
        let variants: Vec<_> = COLOURS.iter().enumerate().map(variant).collect();
        markup = serde_json::json!({"@type": "ProductGroup", "name": name, "hasVariant": variants});
    }
    format!(
        "<script type=application/ld+json>{markup}</script><h1>{name}</h1><img src=/{name}.jpg>\
         <p class=price>{} {currency}</p><button>Add to cart</button>",
        price(product, currency)
    )
}
