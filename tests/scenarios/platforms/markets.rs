//! An API knows nothing of the address that a crawl starts from, unless it is told.

use stocktake_test_shop::{
    Reply,
    platforms::{ACCESS_KEY, Kind, Mock, Quirk, Store},
};

use super::{assert_exact, crawl_signed, reason_against};
use crate::harness::Sandbox;

#[track_caller]
fn assert_links_begin(sandbox: &Sandbox, mock: &Mock, path: &str) {
    for offer in sandbox.output().offers() {
        assert!(offer["url"].as_str().unwrap().starts_with(&mock.url(path)), "{}", offer["url"]);
    }
}

#[test]
fn shopifys_admin_api_is_passed_over_for_a_market_with_its_own_domain_currency_or_price() {
    for (quirk, cause) in [
        (Quirk::MarketDomain, "prices and links of main.invalid"),
        (Quirk::MarketCurrency, "in USD, and this address sells in EUR"),
        (Quirk::MarketPrice, "not those that a shopper pays"),
    ] {
        let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::Shopify, 12).with(quirk).start());
        crawl_signed(&sandbox, Kind::Shopify, &mock.url("/"), mock.pasted()).assert_status(0);
        assert!(reason_against(&sandbox, "admin-api").contains(cause), "{quirk:?}");
        assert_eq!(sandbox.output().report()["source"], "api");
        assert_exact(&sandbox, &mock);
        assert_links_begin(&sandbox, &mock, "/products/");
    }
}

#[test]
fn another_markets_currency_is_noticed_though_no_product_page_can_be_read() {
    let mut store = Store::new(Kind::Shopify, 4).with(Quirk::MarketCurrency);
    store.intercept(|call, _| {
        let is_page = call.path().starts_with("/products/") && !call.path().contains('.');
        is_page.then(|| Reply::status(403))
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    crawl_signed(&sandbox, Kind::Shopify, &mock.url("/"), mock.pasted()).assert_status(0);
    assert_exact(&sandbox, &mock);
}

#[test]
fn shopwares_store_api_is_read_in_the_folder_language_and_currency_of_the_shops_domain() {
    for (quirk, path) in [(Quirk::InFolder, "/de/shoes/"), (Quirk::SecondDomain, "/shoes/")] {
        for key in [None, Some(("access_key", ACCESS_KEY.to_owned()))] {
            let mock = Store::new(Kind::Shopware, 6).with(quirk).start();
            let sandbox = Sandbox::new();
            crawl_signed(&sandbox, Kind::Shopware, &mock.url("/"), key).assert_status(0);
            let report = sandbox.output().report();
            assert_eq!(report["source"], "api", "{quirk:?}: {}", report["passed_over"]);
            assert_exact(&sandbox, &mock);
            assert_links_begin(&sandbox, &mock, path);
        }
    }
}

#[test]
fn an_api_that_ignores_the_markets_language_gives_way_to_the_pages() {
    for (kind, products) in [
        (Kind::Shopify, "/products/"),
        (Kind::WooCommerce, "/product/"),
        (Kind::Shopware, "/shoes/"),
    ] {
        let mut store = Store::new(kind, 4);
        store.intercept(move |call, goods| {
            let handle = call.path().strip_prefix(products)?.trim_end_matches('/');
            let good = goods.iter().find(|good| good.handle() == handle)?;
            let (id, price) = (good.id, good.variants[0].price());
            Some(Reply::html(format!(
                "<html lang=en><h1>Wanderstiefel {id}</h1><img src=/{id}.jpg>\
                 <p class=price>{price} EUR</p><button>Add to cart</button>"
            )))
        });
        let (sandbox, mock) = (Sandbox::new(), store.start());
        sandbox.crawl(&mock.url("/#cookie:lang=de"), &[]).assert_status(0);
        assert!(reason_against(&sandbox, "api").contains("another market's texts"), "{kind:?}");
        let offers = sandbox.output().offers();
        let is_german = |offer: &serde_json::Value| offer["title"].to_string().contains("stiefel");
        assert!(!offers.is_empty() && offers.iter().all(is_german), "{kind:?}");
    }
}
