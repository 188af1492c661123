//! A shop's markets are noticed, and each gets a catalog of its own with the same ids.

use serde_json::{Value, json};
use stocktake_test_shop::{
    Reply, Server,
    markets::{self, CurrencySwitch, OFFERS},
};

use crate::harness::{Output, Sandbox};

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn in_market(sandbox: &Sandbox, language: &str, currency: &str) -> Output {
    let mut outputs = sandbox.outputs().into_iter();
    let is_it = |report: Value| report["language"] == language && report["currency"] == currency;
    outputs.find(|output| is_it(output.report())).expect("a catalog of that market")
}

/// The addresses of the other markets that a crawl lists.
fn noticed(output: &Output) -> Vec<String> {
    let report = output.report();
    let markets = report["markets"].as_array().unwrap();
    markets[1..].iter().map(|market| text(&market["address"]).to_owned()).collect()
}

/// A market's offers in the order of their prices, which must all be right.
fn offers(sandbox: &Sandbox, language: &str, currency: &str) -> Vec<Value> {
    let mut offers = in_market(sandbox, language, currency).offers();
    offers.sort_by_key(|offer| text(&offer["price"]).to_owned());
    assert_eq!(offers.len(), OFFERS, "{language} {currency}");
    for (number, offer) in offers.iter().enumerate() {
        assert_eq!(offer["price"], markets::price(number, currency));
        assert!(text(&offer["title"]).starts_with(markets::name(number, language)), "{offer}");
        assert!(text(&offer["url"]).contains(&format!("/{language}/")), "{offer}");
    }
    offers
}

fn assert_shared_ids(sandbox: &Sandbox) {
    let ids = |language, currency| -> Vec<Value> {
        offers(sandbox, language, currency).iter().map(|offer| offer["id"].clone()).collect()
    };
    for (language, currency) in [("de", "EUR"), ("en", "USD"), ("de", "USD")] {
        assert_eq!(ids(language, currency), ids("en", "EUR"), "{language} {currency}");
    }
}

/// Crawls all four markets, by the addresses that the crawls themselves give.
fn crawl_all(switch: CurrencySwitch) -> (Sandbox, Server, String) {
    let (sandbox, shop) = (Sandbox::new(), markets::start(switch, 0));
    let first = shop.url("/");
    let command = format!("stocktake crawl {} --market-of {first}", shop.url("/de/"));
    sandbox.crawl(&first, &[]).assert_status(0).assert_says(&command);
    let others = noticed(&sandbox.output());
    assert_eq!(others.len(), 2, "{others:?}");
    for address in &others {
        sandbox.crawl(address, &["--market-of", &first]).assert_status(0);
    }
    let from_german = noticed(&in_market(&sandbox, "de", "EUR"));
    let last = from_german.into_iter().find(|address| address.contains("USD")).unwrap();
    assert!(noticed(&in_market(&sandbox, "en", "USD")).contains(&last));
    let crawled = sandbox.crawl(&last, &["--market-of", &first]);
    assert!(!crawled.assert_status(0).stdout.contains("other markets"), "{}", crawled.stdout);
    assert_shared_ids(&sandbox);
    (sandbox, shop, last)
}

#[test]
fn a_parameter_that_chooses_the_currency_is_added_to_the_links() {
    let (sandbox, _shop, last) = crawl_all(CurrencySwitch::Parameter);
    let before = offers(&sandbox, "de", "USD");
    assert!(before.iter().all(|offer| text(&offer["url"]).ends_with("?currency=USD")));
    assert!(offers(&sandbox, "de", "EUR").iter().all(|offer| !text(&offer["url"]).contains('?')));
    assert!(!in_market(&sandbox, "de", "USD").text("report.json").contains("link-in-other-market"));

    sandbox.crawl(&last, &[]).assert_status(0);
    assert_eq!(offers(&sandbox, "de", "USD"), before);
    assert_eq!(in_market(&sandbox, "de", "USD").changes(), [Value::Null; 0]);
}

#[test]
fn a_market_that_only_a_cookie_chooses_is_read_and_its_links_are_called_refused() {
    for switch in [CurrencySwitch::Link, CurrencySwitch::Form, CurrencySwitch::Script] {
        let (sandbox, _shop, _) = crawl_all(switch);
        let refusals = |currency| {
            let report = in_market(&sandbox, "de", currency).report();
            let problems = report["problems"].as_array().unwrap().iter();
            let found = problems.filter(|problem| problem["cause"] == "link-in-other-market");
            found.map(|problem| (problem["severity"].clone(), problem["offers"].clone())).collect()
        };
        let (in_dollars, in_euros): (Vec<_>, Vec<_>) = (refusals("USD"), refusals("EUR"));
        assert_eq!(in_dollars, [("refused".into(), OFFERS.into())], "{switch:?}");
        assert_eq!(in_euros, [], "{switch:?}");
    }
}

#[test]
fn markets_that_are_first_crawled_at_once_share_their_ids_and_language_free_edits() {
    let shop = markets::start(CurrencySwitch::Parameter, 0);
    let [first, second, third, last] =
        ["/", "/de/", "/?currency=USD", "/de/?currency=USD"].map(|path| shop.url(path));
    let edit = "edits.JUG-1 = { brand = \"Kiln\", title = \"Jug, tall\" }";
    let sandbox = Sandbox::with_settings(&format!("[shops.\"{first}\"]\n{edit}"));
    sandbox.crawl(&second, &[&first, &third, &last, "--market-of", &first]).assert_status(0);
    assert_shared_ids(&sandbox);
    let jug = &offers(&sandbox, "de", "USD")[0];
    assert_eq!([text(&jug["brand"]), text(&jug["title"])], ["Kiln", "Krug"]);
}

#[test]
fn a_switch_that_is_missing_or_has_no_effect_is_said() {
    let (sandbox, shop) = (Sandbox::new(), markets::start(CurrencySwitch::Form, 0));
    sandbox.crawl(&shop.url("/#form:money=GBP"), &[]).assert_status(1).assert_says("has no switch");
    sandbox.crawl(&shop.url("/#link:/usd"), &[]).assert_status(1).assert_says("status 404");
    let ignored = sandbox.crawl(&shop.url("/#cookie:currency=USD"), &[]);
    ignored.assert_status(3).assert_says("asks for USD, but the prices are in EUR");
    let unknown = sandbox.crawl(&shop.url("/de/"), &["--market-of", &shop.url("/")]);
    unknown.assert_status(2).assert_says("has not been crawled");
}

#[test]
fn a_diagnosis_lists_the_markets_and_posts_no_form() {
    let (sandbox, shop) = (Sandbox::new(), markets::start(CurrencySwitch::Form, 0));
    let diagnosed = sandbox.run(&["diagnose", &shop.url("/"), "--rate", "0"]);
    diagnosed.assert_says("Deutsch (de), by folder").assert_says("/#form:money=USD' --market-of");
    assert!(!shop.targets().contains(&"/settings".to_owned()));
}

/// A shop without SKUs, whose cart knows the products by their place in `products`.
fn numbered(language: &'static str, products: [(&'static str, &'static str); 3]) -> Server {
    Server::answering(move |request| {
        let page = |body: &str| Reply::html(format!(r#"<html lang="{language}">{body}</html>"#));
        let place = products.iter().position(|(name, _)| request.path() == format!("/{name}"));
        let Some(place) = place else {
            let links = products.map(|(name, _)| format!(r#"<a href="/{name}">{name}</a>"#));
            return if request.path() == "/" { page(&links.concat()) } else { Reply::status(404) };
        };
        let (name, picture) = products[place];
        let offer = json!({"@type": "Offer", "price": "12.00", "priceCurrency": "EUR"});
        let product = json!({"@type": "Product", "name": name, "image": picture, "offers": offer});
        page(&format!(
            r#"<script type="application/ld+json">{product}</script><h1>{name}</h1><p>12,00 €</p>
            <form action="/cart" method="post"><input type="hidden" name="product_id" value="1{place}">
            <button>Add to cart</button></form>"#
        ))
    })
}

#[test]
fn two_hosts_that_number_their_products_apart_share_ids_only_by_a_second_sign() {
    let german =
        numbered("de", [("Becher", "/b.jpg"), ("Pfanne", "/p.jpg"), ("Brett", "/oak.jpg")]);
    let french =
        numbered("fr", [("Planche", "/oak.jpg"), ("Tasse", "/t.jpg"), ("Poele", "/o.jpg")]);
    let sandbox = Sandbox::new();
    sandbox.crawl(&german.url("/"), &[]).assert_status(0);
    let crawled = sandbox.crawl(&french.url("/"), &["--market-of", &german.url("/")]);
    crawled.assert_status(0).assert_says("share no id or edit with them: 2");
    let in_german = in_market(&sandbox, "de", "EUR").offers();
    let namesake = |offer: &Value| in_german.iter().find(|it| it["id"] == offer["id"]);
    let in_french = in_market(&sandbox, "fr", "EUR").offers();
    let pairs: Vec<_> = in_french
        .iter()
        .filter_map(|it| Some((text(&it["title"]), text(&namesake(it)?["title"]))))
        .collect();
    assert_eq!(pairs, [("Planche", "Brett")]);
}
