//! An API that fails for a while, or reports its faults inside an answer with status 200.

use serde_json::{Value, json};
use stocktake_test_shop::{
    Reply,
    platforms::{Call, Kind, Store},
};

use super::{assert_exact, assert_fields, crawl_signed};
use crate::harness::Sandbox;

const NO_FILLING: &str = "[crawl]\nfill = \"never\"\n";

fn graphql(answer: &Value) -> Reply {
    Reply::ok("application/json", answer.to_string())
}

fn asks(call: &Call, text: &str) -> bool {
    call.body["query"].as_str().is_some_and(|query| query.contains(text))
}

fn shopify_fault() -> Reply {
    let code = json!({"code": "INTERNAL_SERVER_ERROR"});
    graphql(&json!({"errors": [{"message": "Something went wrong.", "extensions": code}]}))
}

/// Four refusals in a row end a page, and take 14 seconds.
#[test]
fn a_list_goes_on_after_an_outage_of_the_whole_host() {
    let (mut store, mut refusals) = (Store::new(Kind::Shopify, 260), 0);
    store.intercept(move |call, _| {
        let is_down = refusals < 4 && (refusals > 0 || call.number("page") == Some(2));
        refusals += u32::from(is_down);
        is_down.then(|| Reply::status(503))
    });
    let (sandbox, mock) = (Sandbox::with_settings(NO_FILLING), store.start());
    sandbox.crawl(&mock.url("/"), &["--source", "api"]).assert_status(0);
    assert_fields(&sandbox, &mock, &["price"]);
}

#[test]
fn a_passing_fault_does_not_rule_an_api_out() {
    let (mut store, mut fault) = (Store::new(Kind::Shopify, 5), Some(shopify_fault()));
    store.intercept(move |call, _| fault.take_if(|_| asks(call, "products(")));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    crawl_signed(&sandbox, Kind::Shopify, &mock.url("/"), mock.pasted()).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "admin-api");
    assert_exact(&sandbox, &mock);
}

#[test]
fn a_fault_in_looking_a_product_up_does_not_remove_it() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::Shopify, 4).start());
    let crawl = || crawl_signed(&sandbox, Kind::Shopify, &mock.url("/"), mock.pasted());
    crawl().assert_status(0);
    mock.change(|store| {
        store.goods.remove(0);
        store.intercept(|call, _| asks(call, "product(id").then(shopify_fault));
    });
    crawl().assert_status(3);
    let offers = sandbox.output().offers();
    assert_eq!((offers.len(), &offers[0]["stale"]), (4, &json!(true)));
}

fn magento_item(id: u64, kind: &str) -> Value {
    let price = json!({"minimum_price": {"final_price": {"value": 9, "currency": "EUR"}}});
    let key = format!("boot-{id}");
    json!({
        "__typename": kind, "id": id, "sku": key, "name": key, "url_key": key,
        "price_range": price, "image": {"url": "/boot.jpg"},
    })
}

#[test]
fn variants_that_a_fault_kept_back_leave_the_list_incomplete() {
    let mut store = Store::new(Kind::Magento, 5);
    store.intercept(|call, _| {
        let items = [magento_item(1, "SimpleProduct"), magento_item(5, "ConfigurableProduct")];
        let products = json!({"total_count": 2, "page_info": {"total_pages": 1}, "items": items});
        let error =
            json!({"message": "Internal server error", "path": ["products", "items", 1, "variants"]});
        asks(call, "products(")
            .then(|| graphql(&json!({"errors": [error], "data": {"products": products}})))
    });
    let (sandbox, mock) = (Sandbox::with_settings(NO_FILLING), store.start());
    sandbox
        .crawl(&mock.url("/"), &["--source", "api"])
        .assert_status(3)
        .assert_says("could not give some products");
}

#[test]
fn the_end_of_a_list_is_understood_in_the_stores_language() {
    let mut store = Store::new(Kind::Magento, 1);
    store.intercept(|call, _| {
        let products = json!({"page_info": {"total_pages": 2}, "items": [magento_item(1, "SimpleProduct")]});
        let error = json!({"message": "Seite 2 gibt es nicht, nur 1.", "extensions": {"category": "graphql-input"}});
        let answer = if asks(call, "currentPage:2") {
            json!({"errors": [error], "data": {"products": null}})
        } else {
            json!({"data": {"products": products}})
        };
        if call.path() == "/boot-1" {
            return Some(Reply::html("<h1>Boot</h1>"));
        }
        asks(call, "products(").then(|| graphql(&answer))
    });
    let (sandbox, mock) = (Sandbox::with_settings(NO_FILLING), store.start());
    sandbox.crawl(&mock.url("/"), &["--source", "api"]).assert_status(0);
}
