//! What an API lacks comes from the product pages.

use stocktake_test_shop::{
    Reply,
    platforms::{Kind, Mock, Store},
};

use super::{assert_exact, assert_fields};
use crate::harness::{Sandbox, wait_for};

/// The pages that the API of a shop with ten products or more is compared with.
const COMPARED: usize = 5;

fn product_pages(mock: &Mock) -> usize {
    mock.take_visits().iter().filter(|visit| visit.target.starts_with("/product/")).count()
}

#[test]
fn the_apis_catalog_is_published_before_it_is_filled_in() {
    let mut store = Store::new(Kind::WooCommerce, 4);
    store.intercept(|call, _| call.path().starts_with("/product/").then(Reply::stall));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    let process = sandbox.spawn(&["crawl", &mock.url("/"), "--rate", "0"]);
    wait_for("the first feeds", || process.stderr().contains("now filling in").then_some(()));
    assert_fields(&sandbox, &mock, &["price"]);
}

#[test]
fn what_is_filled_in_is_remembered() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::WooCommerce, 14).start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    let offer = &sandbox.output().offers()[0];
    assert_eq!([&offer["evidence"]["price"], &offer["evidence"]["gtin"]], ["api", "json-ld"]);
    assert!(product_pages(&mock) >= 14);
    assert_eq!(sandbox.output().report()["changes"]["added"], mock.on_sale().len());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_eq!(product_pages(&mock), COMPARED);
    assert_exact(&sandbox, &mock);
}

#[test]
fn failing_pages_do_not_change_the_verdict_and_are_tried_next_time() {
    let mut store = Store::new(Kind::WooCommerce, 4);
    store.intercept(|call, _| call.path().starts_with("/product/").then(|| Reply::status(403)));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_fields(&sandbox, &mock, &["price"]);
    mock.change(|store| store.intercept(|_, _| None));
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_exact(&sandbox, &mock);
}

#[test]
fn a_shop_whose_pages_fail_or_have_no_gtins_is_spared_the_rest() {
    for (page, most, says) in
        [(Reply::status(500), 40, "ended early"), (Reply::html("<h1>Boot"), 250, "None of 250")]
    {
        let mut store = Store::new(Kind::WooCommerce, 200);
        store.intercept(move |call, _| call.path().starts_with("/product/").then(|| page.clone()));
        let (sandbox, mock) = (Sandbox::new(), store.start());
        sandbox.crawl(&mock.url("/"), &[]).assert_status(0).assert_says(says);
        assert!(product_pages(&mock) <= most + 2 * COMPARED);
    }
}

#[test]
fn a_shop_whose_pages_vanish_after_the_comparison_is_spared_the_rest() {
    let (mut store, mut pages) = (Store::new(Kind::WooCommerce, 200), 0);
    store.intercept(move |call, _| {
        pages += usize::from(call.path().starts_with("/product/"));
        (pages > COMPARED).then(|| Reply::status(404))
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0).assert_says("None of 20");
    assert_eq!(product_pages(&mock), COMPARED + 20);
}

#[test]
fn pages_past_the_first_wave_are_read_too() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::Shopify, 260).start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_exact(&sandbox, &mock);
}

#[test]
fn filling_in_keeps_to_the_page_budget_and_goes_on_in_the_next_crawl() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::WooCommerce, 4).start());
    for _ in 0..2 {
        sandbox.crawl(&mock.url("/"), &["--max-pages", "2"]).assert_status(0);
        // All four pages of so small a shop are compared with its API first.
        assert_eq!(product_pages(&mock), 4 + 2);
    }
    assert_exact(&sandbox, &mock);
}

#[test]
fn a_shopify_product_without_its_json_is_filled_in_from_its_page() {
    let mut store = Store::new(Kind::Shopify, 6);
    store.intercept(|call, _| {
        (call.path().starts_with("/products/") && call.path().contains('.'))
            .then(|| Reply::status(404))
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_exact(&sandbox, &mock);
}

#[test]
fn a_feed_is_filled_in_only_on_request() {
    let mock = Store::new(Kind::WooCommerce, 1).start();
    let feed = format!("id,title,link,price\nB/1,Boot,{},5.37 EUR\n", mock.url("/product/boot-1/"));
    mock.change(|store| {
        store.intercept(move |call, _| (call.path() == "/feed.csv").then(|| Reply::text(&feed)));
    });
    for (settings, gtin) in
        [("", None), ("[crawl]\nfill = \"always\"", Some(mock.on_sale()[0].gtin()))]
    {
        let sandbox = Sandbox::with_settings(settings);
        sandbox.crawl(&mock.url("/feed.csv"), &[]);
        assert_eq!(sandbox.output().offers()[0]["gtin"].as_str(), gtin.as_deref());
    }
}

#[test]
fn a_host_that_breaks_down_while_filling_in_is_not_waited_for() {
    let (mut store, mut pages) = (Store::new(Kind::WooCommerce, 60), 0);
    store.intercept(move |call, _| {
        pages += u32::from(call.path().starts_with("/product/"));
        (pages > 30).then(|| Reply::status(500))
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    let run = sandbox.crawl(&mock.url("/"), &[]);
    assert!(!run.assert_status(0).assert_says("ended early").stderr.contains("pause"));
    assert_fields(&sandbox, &mock, &["price"]);
}
