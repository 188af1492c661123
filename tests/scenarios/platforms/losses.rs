//! An API's answer that says nothing clear about a product does not remove it.

use serde_json::{Value, json};
use stocktake_test_shop::{
    Reply,
    platforms::{Kind, Mock, Store},
};

use crate::harness::Sandbox;

fn crawled(products: u64) -> (Sandbox, Mock) {
    let sandbox = Sandbox::with_settings("[crawl]\nfill = \"never\"\n");
    let mock = Store::new(Kind::Shopify, products).start();
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    (sandbox, mock)
}

#[track_caller]
fn assert_keeps_all(sandbox: &Sandbox, mock: &Mock, stale: u64) {
    let feed = sandbox.output().text("google.xml");
    sandbox.crawl(&mock.url("/"), &[]).assert_status(3);
    let report = sandbox.output().report();
    assert_eq!((&report["stale"], &report["hold"]), (&json!(stale), &Value::Null), "{report}");
    assert_eq!(sandbox.output().text("google.xml"), feed);
}

fn list_of(mock: &Mock) -> Value {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let http = reqwest::Client::builder().no_proxy().build().unwrap();
    let request = http.get(mock.url("/products.json?limit=250"));
    runtime.block_on(async { request.send().await.unwrap().json().await.unwrap() })
}

#[test]
fn products_that_are_listed_without_a_price_go_stale() {
    let (sandbox, mock) = crawled(40);
    let mut list = list_of(&mock);
    let mut priceless = 0;
    for product in &mut list["products"].as_array_mut().unwrap()[28..] {
        for variant in product["variants"].as_array_mut().unwrap() {
            variant["price"] = Value::Null;
            priceless += 1;
        }
    }
    mock.change(|store| {
        store.intercept(move |call, _| {
            let is_whole_list = call.number("limit") == Some(250) && call.number("page") == Some(1);
            is_whole_list.then(|| Reply::ok("application/json", list.to_string()))
        });
    });
    assert_keeps_all(&sandbox, &mock, priceless);
}

#[test]
fn a_look_up_that_is_answered_with_something_else_proves_nothing() {
    let notice = Reply::html("<h1>We will be right back</h1>");
    for answer in [notice, Reply::ok("application/json", r#"{"status":"maintenance"}"#)] {
        let (sandbox, mock) = crawled(4);
        mock.change(|store| {
            store.goods.remove(0);
            store.intercept(move |call, _| {
                (call.path().starts_with("/products/") && call.path().contains(".js"))
                    .then(|| answer.clone())
            });
        });
        assert_keeps_all(&sandbox, &mock, 1);
    }
}
