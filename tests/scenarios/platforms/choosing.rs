//! Which source is taken, and what happens when it fails.

use stocktake_test_shop::{
    Reply, Shop,
    platforms::{Call, Kind, Quirk, Store},
};

use super::{assert_exact, assert_fields, crawl_signed, reason_against};
use crate::harness::Sandbox;

fn is_second_page(call: &Call) -> bool {
    call.number("page") == Some(2) && call.parameter("type").is_none()
}

#[test]
fn a_platform_without_signs_is_found_by_asking() {
    for kind in [Kind::Shopify, Kind::WooCommerce, Kind::Magento] {
        let (sandbox, mock) = (Sandbox::new(), Store::new(kind, 6).with(Quirk::NoSigns).start());
        sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
        assert_eq!(sandbox.output().report()["platform"], kind.name());
        assert_exact(&sandbox, &mock);
    }
}

#[test]
fn a_shop_of_no_platform_is_asked_three_harmless_questions() {
    let (sandbox, shop) = (Sandbox::new(), Shop::with_products(5).start());
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "pages");
    let is_probe = |target: &&String| target.contains("json") || target.contains("graphql");
    assert_eq!(shop.targets().iter().filter(is_probe).count(), 3);
    assert!(shop.visits().iter().all(|visit| visit.method == "GET"));
}

#[test]
fn a_page_in_place_of_the_list_is_not_an_empty_catalog() {
    let mut store = Store::new(Kind::Shopify, 6);
    store.intercept(|call, _| (call.path() == "/products.json").then(|| Reply::html("<p>Hello")));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert!(reason_against(&sandbox, "api").contains("not JSON"));
    assert_fields(&sandbox, &mock, &["price", "gtin"]);
}

#[test]
fn a_child_sitemap_is_fetched_with_its_query() {
    let mut store = Store::new(Kind::Shopify, 1);
    let child = "/sitemap_products_2.xml?from=11&amp;to=95";
    store.intercept(move |call, _| match (call.path(), call.number("to")) {
        ("/sitemap.xml", _) => Some(Reply::xml(format!(
            "<sitemapindex><sitemap><loc>{}{child}</loc></sitemap></sitemapindex>",
            call.origin()
        ))),
        ("/sitemap_products_2.xml", Some(95)) => Some(Reply::xml(format!(
            "<urlset><url><loc>{}/products/boot-1</loc></url></urlset>",
            call.origin()
        ))),
        _ => None,
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &["--source", "pages"]).assert_status(0);
    assert_fields(&sandbox, &mock, &["price"]);
    assert!(!mock.targets().iter().any(|target| target.contains(".json")));
}

#[test]
fn robots_txt_binds_a_public_api_but_not_one_with_credentials() {
    let mut store = Store::new(Kind::WooCommerce, 6);
    let robots = "User-agent: *\nDisallow: /wp-json/\n";
    store.intercept(move |call, _| (call.path() == "/robots.txt").then(|| Reply::text(robots)));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert!(reason_against(&sandbox, "api").contains("robots.txt"));
    assert!(!mock.targets().iter().any(|target| target.contains("wp-json")));
    crawl_signed(&sandbox, Kind::WooCommerce, &mock.url("/"), mock.pasted()).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "admin-api");
}

#[test]
fn bigcommerce_without_a_token_is_read_from_its_own_sitemap() {
    let mut store = Store::new(Kind::BigCommerce, 6);
    let start = r#"<html><meta name="platform" content="bigcommerce.stencil"><h1>Boots</h1>"#;
    store.intercept(move |call, _| (call.path() == "/").then(|| Reply::html(start)));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert!(reason_against(&sandbox, "api").contains("token"));
    assert_fields(&sandbox, &mock, &["price"]);
}

#[test]
fn a_product_address_is_read_as_a_page_and_not_through_the_api() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::Shopify, 6).start());
    sandbox.crawl(&mock.url("/products/boot-2"), &[]).assert_status(0);
    assert_eq!(sandbox.output().offers().len(), 1);
}

#[test]
fn a_source_that_was_insisted_on_and_is_not_there_fails() {
    let shop = Shop::with_products(3).start();
    for (source, says) in [("api", "API"), ("feed", "feed")] {
        Sandbox::new()
            .crawl(&shop.url("/"), &["--source", source])
            .assert_status(1)
            .assert_says(says);
    }
}

#[test]
fn a_shop_that_names_no_currency_in_its_api_gets_that_of_its_pages() {
    let mut store = Store::new(Kind::Shopify, 6);
    let absent = ["/cart.js", "/meta.json"];
    store.intercept(move |call, _| absent.contains(&call.path()).then(|| Reply::status(404)));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "api");
    assert_exact(&sandbox, &mock);
}

#[test]
fn an_api_whose_prices_lack_the_tax_is_passed_over() {
    for kind in [Kind::WooCommerce, Kind::Magento, Kind::BigCommerce, Kind::Shopware] {
        let (sandbox, mock) = (Sandbox::new(), Store::new(kind, 6).with(Quirk::NetPrices).start());
        crawl_signed(&sandbox, kind, &mock.url("/"), mock.pasted()).assert_status(0);
        assert!(reason_against(&sandbox, "admin-api").contains("shopper"), "{kind:?}");
        assert_fields(&sandbox, &mock, &["price", "gtin"]);
    }
}

#[test]
fn an_api_that_fails_halfway_is_made_up_for_by_the_pages_and_ids_survive() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::WooCommerce, 105).start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    mock.change(|store| {
        store.intercept(|call, _| is_second_page(call).then(|| Reply::status(403)));
    });
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "pages");
    assert!(reason_against(&sandbox, "api").contains("403"));
    assert_fields(&sandbox, &mock, &["id", "price", "gtin", "stale"]);
}

#[test]
fn an_api_that_fails_halfway_with_nothing_to_fall_back_on_removes_nothing() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::WooCommerce, 105).start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    mock.change(|store| {
        store.intercept(|call, _| is_second_page(call).then(|| Reply::status(403)));
    });
    sandbox.crawl(&mock.url("/"), &["--source", "api"]).assert_status(3);
    assert_fields(&sandbox, &mock, &["id", "price"]);
    assert_eq!(sandbox.output().report()["stale"], 7);
}

#[test]
fn pages_that_do_not_make_up_for_a_failed_api_leave_the_crawl_partial_and_remove_nothing() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::WooCommerce, 105).start());
    sandbox.crawl(&mock.url("/"), &["--fill", "never"]).assert_status(0);
    // The first products' pages stay, so that the API's links are seen to open.
    let is_lost = |call: &Call| {
        is_second_page(call)
            || call
                .path()
                .strip_prefix("/product/boot-")
                .is_some_and(|id| id.len() > 2 && id != "10/")
    };
    mock.change(|store| store.intercept(move |call, _| is_lost(call).then(|| Reply::status(404))));
    sandbox.crawl(&mock.url("/"), &[]).assert_status(3).assert_says("did not make up");
    assert_fields(&sandbox, &mock, &["id", "price"]);
}

#[test]
fn a_bigcommerce_token_that_is_closed_to_servers_is_named_and_the_pages_are_read() {
    let mock = Store::new(Kind::BigCommerce, 6).with(Quirk::BrowserTokens).start();
    let sandbox = Sandbox::new();
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    let reason = reason_against(&sandbox, "api");
    assert!(reason.contains("keeps for browsers") && reason.contains("API account"), "{reason}");
    assert_eq!(sandbox.output().offers().len(), mock.on_sale().len());
    assert!(mock.targets().iter().filter(|target| *target == "/graphql").count() <= 2);
}
