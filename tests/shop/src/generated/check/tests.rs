//! The judge accepts the true catalog and catches each kind of wrong one.

use serde_json::{Value, json};

use super::{
    Summary,
    crawl::Published,
    parse_seeds,
    seed::{Outcome, SeedResult, judge, same_offers},
};
use crate::generated::{
    GeneratedShop,
    answer::Traffic,
    habits::Habit,
    money::decimal,
    product::{Kind, Stock},
    routes::Route,
    switches::Switch,
    tests::shop_where,
};

const ORIGIN: &str = "http://shop.test";

fn true_lines(shop: &GeneratedShop) -> Vec<Value> {
    let mut lines = Vec::new();
    for offer in shop.true_offers() {
        let options = offer.options.iter().enumerate();
        lines.push(json!({
            "url": format!("{ORIGIN}{}", offer.target),
            "title": offer.title,
            "price": decimal(offer.cents),
            "regular_price": offer.former_cents.map(decimal),
            "currency": offer.currency,
            "availability": if offer.stock == Stock::Available { "in_stock" } else { "out_of_stock" },
            "options": options.map(|(place, value)| (place.to_string(), *value)).collect::<Value>(),
        }));
    }
    lines
}

fn published(lines: &[Value], report: Value) -> Published {
    let lines: Vec<String> = lines.iter().map(Value::to_string).collect();
    Published { offers: lines.join("\n"), changes: String::new(), report }
}

fn outcome(shop: &GeneratedShop, lines: &[Value], report: Value) -> Outcome {
    judge(shop, ORIGIN, &published(lines, report), &Traffic::default()).0
}

fn complete() -> Value {
    json!({"verdict": "complete"})
}

#[test]
fn the_true_catalog_is_exact() {
    for shop in (0..100).map(GeneratedShop::new) {
        assert_eq!(outcome(&shop, &true_lines(&shop), complete()), Outcome::Exact, "{}", shop.seed);
    }
}

#[test]
fn a_wrong_value_or_link_fails() {
    let shop = shop_where(|shop| shop.habits.languages == Switch::Folder);
    let url = |address| json!(format!("{ORIGIN}{address}"));
    let start = shop.habits.start;
    let other_language = shop.switches.languages.all[1].value;
    for (field, value) in [
        ("title", json!("Bags")),
        ("price", json!("0.01")),
        ("regular_price", json!("9999.00")),
        ("currency", json!("JPY")),
        ("availability", json!("preorder")),
        ("options", json!({"Gift wrapping": "Yes"})),
        ("url", url(shop.address(Route::product(1), start))),
        ("url", url(shop.address(Route::Reviews(0), start))),
        ("url", url(shop.address(Route::product(0), start).with(shop.session_name(), "abc"))),
        ("url", url(shop.translation(Route::product(0), other_language).unwrap())),
    ] {
        let mut lines = true_lines(&shop);
        lines[0][field] = value;
        assert_eq!(outcome(&shop, &lines, complete()), Outcome::Failed, "{}", lines[0]);
    }
}

#[test]
fn a_missing_doubled_or_false_offer_fails() {
    let shop =
        shop_where(|shop| shop.catalog.products.iter().any(|product| product.kind == Kind::Free));
    let free = shop.catalog.products.iter().find(|product| product.kind == Kind::Free).unwrap();
    let lines = true_lines(&shop);
    assert_eq!(outcome(&shop, &lines[1..], complete()), Outcome::Failed);
    for route in [Route::product(0), Route::category(0), Route::product(free.index)] {
        let mut more = lines.clone();
        more.push(lines[0].clone());
        more[lines.len()]["url"] =
            json!(format!("{ORIGIN}{}", shop.address(route, shop.habits.start)));
        assert_eq!(outcome(&shop, &more, complete()), Outcome::Failed, "{route:?}");
    }
}

#[test]
fn a_link_may_open_its_own_variant_but_no_other() {
    let shop = shop_where(|shop| shop.catalog.products[2].answers_choices());
    let product = &shop.catalog.products[2];
    for (variant, expected) in [(0, Outcome::Exact), (1, Outcome::Failed)] {
        let address = shop.address(Route::product(2), shop.habits.start);
        let address = shop.variant_address(address, product, &product.variants[variant]);
        let mut lines = true_lines(&shop);
        lines[2]["url"] = json!(format!("{ORIGIN}{address}"));
        assert_eq!(outcome(&shop, &lines, complete()), expected);
    }
}

#[test]
fn a_partial_crawl_has_to_name_what_it_misses() {
    let shop = shop_where(|shop| !shop.has(Habit::AgeGate));
    let lines = true_lines(&shop);
    let missing_first = |report| outcome(&shop, &lines[1..], report);
    let saying =
        |what: &Value| json!({"verdict": "partial", "reasons": [format!("Unread: {what}.")]});
    assert_eq!(missing_first(saying(&lines[0]["url"])), Outcome::Admitted);
    assert_eq!(missing_first(saying(&lines[0]["title"])), Outcome::Admitted);
    assert_eq!(missing_first(saying(&lines[1]["url"])), Outcome::Failed);
    let left_out = json!([{"feed": "idealo", "url": lines[0]["url"]}]);
    assert_eq!(missing_first(json!({"verdict": "partial", "left_out": left_out})), Outcome::Failed);
    assert_eq!(outcome(&shop, &lines, json!({"verdict": "partial"})), Outcome::Admitted);
}

#[test]
fn a_cart_action_fails_an_exact_catalog() {
    let shop = GeneratedShop::new(0);
    let traffic = Traffic { cart_actions: vec!["/cart/add".to_owned()], ..Traffic::default() };
    let (outcome, _) = judge(&shop, ORIGIN, &published(&true_lines(&shop), complete()), &traffic);
    assert_eq!(outcome, Outcome::Failed);
}

#[test]
fn a_difference_between_crawls_is_shown_by_field() {
    let difference = same_offers(r#"{"url":"/a"}"#, r#"{"url":"/b"}"#).unwrap_err();
    assert!(difference.ends_with(r#"url "/a" -> "/b""#), "{difference}");
}

#[test]
fn five_seeds_in_a_hundred_may_be_inexact_and_none_may_fail() {
    let passes = |count: u64, outcome: Outcome| {
        let result = |seed| SeedResult {
            seed,
            habits: String::new(),
            outcome: if seed < count { outcome } else { Outcome::Exact },
            findings: Vec::new(),
            traffic: Traffic::default(),
        };
        Summary::of((0..100).map(result).collect()).passed()
    };
    assert!(passes(5, Outcome::Admitted));
    assert!(!passes(6, Outcome::Admitted));
    assert!(!passes(1, Outcome::Failed));
}

#[test]
fn seeds_are_a_range_or_a_number() {
    assert_eq!(
        ["3..9", "41", "9..3", "all"].map(parse_seeds),
        [Some(3..9), Some(41..42), None, None]
    );
}
