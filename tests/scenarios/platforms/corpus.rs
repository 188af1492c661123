//! Real platforms' recorded answers.

use std::{collections::BTreeSet, fs};

use serde_json::{Value, json};
use stocktake_test_shop::{
    Recording, Reply, Request, Server, corpus,
    platforms::{CLIENT_ID, CLIENT_SECRET, Kind},
};

use super::crawl_signed;
use crate::harness::Sandbox;

fn parameter(request: &Request, name: &str) -> Option<String> {
    let query = request.target.split_once('?')?.1;
    let mut pairs = url::form_urlencoded::parse(query.as_bytes());
    pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into_owned())
}

/// Any page of a WooCommerce list, worked out from the recording of the whole list.
fn computed_list(recording: &Recording, request: &Request) -> Option<Reply> {
    let filter = match (parameter(request, "type"), parameter(request, "catalog_visibility")) {
        (Some(_), _) => "type=variation&",
        (_, Some(_)) => "catalog_visibility=visible&",
        _ => "",
    };
    let target = format!("{}?{filter}per_page=100", request.path());
    let whole = recording.answer(&Request { target, ..request.clone() })?;
    let mut rows: Vec<Value> = serde_json::from_slice(whole.bytes()).unwrap();
    for (name, field) in [("parent", "parent"), ("include", "id"), ("status", "status")] {
        if let Some(wanted) = parameter(request, name) {
            rows.retain(|row| {
                wanted.split(',').any(|it| it == row[field].to_string().trim_matches('"'))
            });
        }
    }
    rows.sort_by_key(|row| row["id"].as_u64());
    let number = |name, usual| parameter(request, name).map_or(usual, |n| n.parse().unwrap());
    let pages: Vec<_> = rows.chunks(number("per_page", 10)).collect();
    let reply = Reply::text(
        json!(pages.get(number("page", 1) - 1).copied().unwrap_or_default()).to_string(),
    );
    let reply = reply.with_header("x-wp-total", &rows.len().to_string());
    Some(reply.with_header("x-wp-totalpages", &pages.len().to_string()))
}

fn recorded_shop() -> (Server, Vec<Value>) {
    let recording = Recording::woocommerce();
    let truth = recording.truth.clone();
    let server = Server::answering(move |request| {
        let plain = Request { target: request.path().to_owned(), ..request.clone() };
        let is_api = request.path().starts_with("/wp-json/");
        computed_list(&recording, request)
            .or_else(|| recording.answer(if is_api { &plain } else { request }))
            .unwrap_or_else(|| Reply::status(404))
    });
    (server, truth)
}

#[track_caller]
fn assert_true(sandbox: &Sandbox, shop: &Server, truth: &[Value]) {
    let listed =
        truth.iter().filter(|t| t["catalog_visibility"] == "visible" && t["purchasable"] == true);
    let expected = listed.map(|line| {
        let stock = match line["stock_status"].as_str().unwrap() {
            "instock" => "in_stock",
            "outofstock" => "out_of_stock",
            _ => "backorder",
        };
        let url = line["url"].as_str().unwrap().replace("shop.test", &shop.host());
        let former = Some(&line["regular_price"]).filter(|former| **former != line["price"]);
        let gtin = line["gtin"].as_str().map(|gtin| gtin.replace('-', ""));
        json!([url, line["sku"], line["price"], former, line["currency"], stock, gtin]).to_string()
    });
    let fields = ["url", "sku", "price", "regular_price", "currency", "availability", "gtin"];
    let offers = sandbox.output().offers();
    let found = offers.iter().map(|offer| json!(fields.map(|name| &offer[name])).to_string());
    let (found, expected): (BTreeSet<_>, BTreeSet<_>) = (found.collect(), expected.collect());
    assert_eq!(found.symmetric_difference(&expected).collect::<Vec<_>>(), [""; 0]);
    assert_eq!(offers.len(), 31);
}

#[test]
#[ignore = "needs the corpus"]
fn the_recorded_woocommerce_shop_gives_its_true_offers_with_no_flags() {
    let (sandbox, (shop, truth)) = (Sandbox::new(), recorded_shop());
    sandbox.run(&["crawl", &shop.url("/")]).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "api");
    assert_true(&sandbox, &shop, &truth);
}

#[test]
#[ignore = "needs the corpus"]
fn so_does_its_admin_api() {
    let (sandbox, (shop, truth)) = (Sandbox::new(), recorded_shop());
    let key = [("consumer_key", CLIENT_ID.into()), ("consumer_secret", CLIENT_SECRET.into())];
    crawl_signed(&sandbox, Kind::WooCommerce, &shop.url("/"), key).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "admin-api");
    assert_true(&sandbox, &shop, &truth);
}

fn recorded(file: &str) -> Value {
    serde_json::from_slice(&fs::read(corpus("platforms").join(file)).unwrap()).unwrap()
}

/// The offers of a shop whose API answers as `api` says.
fn offers_of(api: impl Fn(&Request) -> Option<Value> + Send + Sync + 'static) -> Vec<Value> {
    let shop = Server::answering(move |request| match (api(request), request.path()) {
        (Some(json), _) => Reply::text(json.to_string()),
        (None, "/") => Reply::html("<h1>Shop</h1>"),
        (None, _) => Reply::status(404),
    });
    let sandbox = Sandbox::with_settings("[feeds]\ncurrency = \"EGP\"\n");
    sandbox.crawl(&shop.url("/"), &["--source", "api"]);
    sandbox.output().offers()
}

/// The values of some fields of the offer whose `field` has this value.
#[track_caller]
fn values(offers: &[Value], (field, value): (&str, &str), wanted: &[&str]) -> Value {
    let offer = offers.iter().find(|offer| offer[field] == value).expect(value);
    wanted.iter().map(|name| offer[name].clone()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn real_shopify_lists_are_read() {
    let offers =
        offers_of(|request| match (request.path(), parameter(request, "page").as_deref()) {
            ("/products.json", Some("1")) => Some(recorded("shopify/products-list-page1.json")),
            ("/products.json", Some("2")) => Some(recorded("shopify/products-list-last-page.json")),
            ("/products.json", _) => Some(json!({"products": []})),
            _ => None,
        });
    assert_eq!(
        offers.iter().map(|offer| offer["id"].to_string()).collect::<BTreeSet<_>>().len(),
        27
    );
    let fields = ["price", "regular_price", "options", "group_id"];
    assert_eq!(values(&offers, ("sku", "212522"), &fields), json!(["925.00", null, {}, null]));
    assert_eq!(
        values(&offers, ("id", "45119177818412"), &fields),
        json!(["2806.52", "2985.66", {"color": "Blue"}, "8312929616172"])
    );
    assert_eq!(values(&offers, ("price", "110.00"), &["availability"]), json!(["out_of_stock"]));
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_single_shopify_product_is_read() {
    let variant = |id: u64| json!({"id": id, "price": "1.00"});
    let list = move |variants: Vec<Value>| {
        let product = |(id, handle): (u64, &str), variants| json!({"id": id, "handle": handle, "title": "A", "variants": variants});
        let other = product((1, "other"), vec![variant(2)]);
        let own = (!variants.is_empty()).then(|| product((6_438_462_785, "ratio-eight"), variants));
        json!({"products": own.into_iter().chain([other]).collect::<Vec<_>>()}).to_string()
    };
    // The second crawl misses the product in the list, and looks it up.
    let is_listed = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(true));
    let listed = is_listed.clone();
    let shop = Server::answering(move |request| match request.path() {
        "/" => Reply::html("<h1>Shop</h1>"),
        "/cart.js" => Reply::text(r#"{"currency":"USD"}"#),
        "/products.json" if listed.load(std::sync::atomic::Ordering::SeqCst) => {
            Reply::text(list(vec![variant(20_230_103_745)]))
        }
        "/products.json" => Reply::text(list(Vec::new())),
        "/products/ratio-eight.js" => {
            Reply::text(recorded("shopify/product-ajax.json").to_string())
        }
        "/products/other" | "/products/ratio-eight" => Reply::html("<h1>A</h1>"),
        _ => Reply::status(404),
    });
    let sandbox = Sandbox::new();
    sandbox.crawl(&shop.url("/"), &[]);
    is_listed.store(false, std::sync::atomic::Ordering::SeqCst);
    sandbox.crawl(&shop.url("/"), &[]);
    let offers = sandbox.output().offers();
    assert_eq!(offers.len(), 1 + 8);
    assert_eq!(
        values(&offers, ("sku", "cobalt110"), &["price", "regular_price", "title"]),
        json!(["550.00", "600.00", "Ratio Eight, Cobalt / 110 Volts / Large"])
    );
}

#[test]
#[ignore = "needs the corpus"]
fn real_woocommerce_lists_are_read() {
    let store_api = |file: &'static str| {
        move |request: &Request| {
            let products = recorded(file);
            let Some(id) =
                request.path().strip_prefix("/wp-json/wc/store/v1/products")?.strip_prefix('/')
            else {
                return parameter(request, "type").is_none().then_some(products);
            };
            // No variation was recorded, so each has its product's price.
            let id: u64 = id.parse().ok()?;
            let has =
                |row: &&Value| row["variations"].as_array().unwrap().iter().any(|v| v["id"] == id);
            Some(json!({"id": id, "prices": products.as_array()?.iter().find(has)?["prices"]}))
        }
    };
    let mixed = offers_of(store_api("woocommerce/store-products-mixed-types.json"));
    assert_eq!(mixed.len(), 3, "external and grouped products are no offers");
    let beanie =
        values(&mixed, ("sku", "Woo-beanie-logo"), &["price", "regular_price", "currency"]);
    assert_eq!(beanie, json!(["18.00", "20.00", "USD"]));
    let variable = offers_of(store_api("woocommerce/store-products-variable.json"));
    assert_eq!(variable.len(), 108);
    // The term whose slug is "black" is called red.
    let red = values(&variable, ("id", "10495"), &["price", "options"]);
    assert_eq!(red, json!(["2776.66", {"Color": "أحمر"}]));
}

#[test]
#[ignore = "needs the corpus"]
fn real_magento_replies_are_read() {
    let read = |file: &'static str| {
        offers_of(move |request| (request.path() == "/graphql").then(|| recorded(file)))
    };
    let sample = read("magento/graphql-configurable-sample.json");
    assert_eq!(sample.len(), 15);
    assert_eq!(
        values(&sample, ("sku", "MJ01-XS-Orange"), &["price", "regular_price", "options"]),
        json!(["46.00", "58.00", {"Color": "Orange", "Size": "XS"}])
    );
    let types = read("magento/graphql-product-types.json");
    assert_eq!(types.len(), 2 + 1 + 3 + 4);
    assert_eq!(values(&types, ("sku", "115420208"), &["price"]), json!(["1630.13"]));
    let stock = read("magento/graphql-stock-counts.json");
    assert_eq!(stock.len(), 2 + 9);
    assert_eq!(
        values(&stock, ("sku", "71205003"), &["title", "availability"]),
        json!(["DADCO POLYESTER-DP200 -4MM", "in_stock"])
    );
}
