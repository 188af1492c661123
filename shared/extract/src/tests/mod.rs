//! Whole pages in, offers out. The pages are invented, except in `corpus`.

mod attributes;
mod choice_amounts;
mod choice_links;
mod choice_systems;
mod choices;
mod corpus;
mod embedded;
mod facts;
mod formats;
mod gates;
mod hostile;
mod kinds;
mod labels;
mod listings;
mod markup;
mod members;
mod no_offer;
mod no_price;
mod pictures;
mod price_pairs;
mod prices;
mod recipes;
mod scanner;
mod stock;
mod template;
mod texts;

use proptest::test_runner::{Config, RngSeed};
use stocktake_catalog::{Amount, NoteKind, Offer};
use url::Url;

use crate::{Input, Page, read_page, read_page_fully};

const ADDRESS: &str = "https://shop.example/p/kettle";
const BUY: &str = "<form action=/cart><button>Add to cart</button></form>";

/// The same cases on every run; `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more or others.
fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Reads a page on both paths, which must agree.
#[track_caller]
fn read_at(address: &str, html: &str) -> Page {
    let url = Url::parse(address).unwrap();
    let input = Input::new(html.as_bytes(), &url);
    let page = read_page(&input).unwrap();
    assert_eq!(page.offers, read_page_fully(&input).unwrap().offers, "the paths differ on {html}");
    page
}

#[track_caller]
fn read(html: &str) -> Page {
    read_at(ADDRESS, html)
}

#[track_caller]
fn offer(html: &str) -> Offer {
    let page = read(html);
    assert_eq!(page.offers.len(), 1, "{:?} page: {html}", page.kind);
    page.offers.into_iter().next().unwrap()
}

/// A page in a shop's usual frame.
fn framed(language: &str, title: &str, main: &str) -> String {
    format!(
        "<!doctype html><html lang={language}><head><title>{title} | Hearth</title></head><body>\
         <header><a href=/>Hearth</a><nav><a href=/c/kitchen>Kitchen</a> <a href=/sale>Sale</a></nav></header>\
         <main>{main}</main><footer><a href=/terms>Terms</a></footer></body></html>"
    )
}

/// The kettle's page, with no markup and this between its heading and its button.
fn kettle(between: &str) -> String {
    framed("en", "Copper Kettle", &format!("<h1>Copper Kettle</h1>{between}{BUY}"))
}

fn json_ld(block: &str) -> String {
    format!("<script type=\"application/ld+json\">{block}</script>")
}

/// The kettle's markup, with these members in its offer.
fn marked(terms: &str) -> String {
    json_ld(&format!(
        r#"{{"@type":"Product","name":"Copper Kettle","offers":{{"@type":"Offer",{terms}}}}}"#
    ))
}

fn text(amount: Option<Amount>) -> String {
    amount.map_or_else(|| "-".to_owned(), |amount| amount.to_string())
}

/// Price, regular price and currency, with `-` for what is missing.
fn terms(offer: &Offer) -> String {
    let currency = offer.currency.map_or_else(|| "-".to_owned(), |currency| currency.to_string());
    format!("{} {} {currency}", text(offer.price), text(offer.regular_price))
}

fn notes(offer: &Offer) -> Vec<NoteKind> {
    offer.notes.iter().map(|note| note.kind).collect()
}

/// Checks every row, and names all that are wrong.
#[track_caller]
fn check<T: PartialEq<E> + std::fmt::Debug, E: std::fmt::Debug>(
    rows: &[(&str, E)],
    got: impl Fn(&str) -> T,
) {
    let results = rows.iter().map(|(input, wanted)| (input, wanted, got(input)));
    let wrong: Vec<_> = results
        .filter(|(_, wanted, got)| got != *wanted)
        .map(|(input, wanted, got)| format!("{input}\n  gave {got:?}, not {wanted:?}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The terms of a page's first offer, or its kind if it has none.
fn first_terms(html: &str) -> String {
    let page = read(html);
    page.offers.first().map_or_else(|| format!("{:?}", page.kind), terms)
}
