//! Each variant is read, and its link opens it.

use serde_json::{Value, json};
use stocktake_test_shop::{
    Reply,
    platforms::{Kind, Mock, Quirk, Store},
};

use super::{assert_exact, assert_fields, crawl_signed};
use crate::harness::Sandbox;

/// A Shopify shop whose second product comes in `sizes`.
fn shopify_with(sizes: u64) -> Mock {
    let mut store = Store::new(Kind::Shopify, 4);
    store.goods[1].set_sizes(sizes);
    store.start()
}

#[test]
fn shopifys_variants_past_250_come_from_the_storefront_api_in_the_shops_market() {
    for sizes in [249, 250, 420] {
        let (sandbox, mock) = (Sandbox::new(), shopify_with(sizes));
        mock.change(|store| store.take_on(Quirk::MarketCurrency));
        sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
        assert_exact(&sandbox, &mock);
        assert_eq!(mock.targets().iter().any(|it| it.starts_with("/api/")), sizes >= 250);
    }
}

#[test]
fn variants_that_cannot_be_read_are_named_and_stay_while_a_product_that_is_gone_leaves() {
    let (sandbox, mock) = (Sandbox::new(), shopify_with(260));
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    mock.change(|store| {
        store.take_on(Quirk::NoTokenlessAccess);
        store.goods.remove(0);
    });
    sandbox
        .crawl(&mock.url("/"), &[])
        .assert_status(3)
        .assert_says("boot-2> may have more variants");
    assert_fields(&sandbox, &mock, &["id", "price"]);
    let offers = sandbox.output().offers();
    assert_eq!(offers.iter().filter(|offer| offer["stale"] == true).count(), 10);
}

#[test]
fn variants_at_another_markets_prices_are_not_taken() {
    let mock = shopify_with(260);
    let variant = |id: u64| json!({"id": format!("gid://shopify/ProductVariant/{id}"), "price": {"amount": "1.00"}});
    let answer = json!({"data": {"product": {"variants": {"nodes": [variant(2_020_255), variant(2_020_000)]}}}});
    mock.change(|store| {
        store.intercept(move |call, _| {
            call.path().starts_with("/api/").then(|| Reply::text(answer.to_string()))
        });
    });
    let sandbox = Sandbox::new();
    sandbox.crawl(&mock.url("/"), &[]).assert_status(3).assert_says("another market's prices");
    assert_eq!(sandbox.output().offers().len(), 3 + 250);
}

#[test]
fn a_page_that_ends_at_250_variants_is_named_and_removes_none_of_the_rest() {
    let (sandbox, mock) = (Sandbox::new(), shopify_with(260));
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    mock.change(|store| {
        store.intercept(|call, goods| {
            if call.path() != "/products/boot-2" {
                return None;
            }
            let variants = goods[1].variants[..250].iter().map(|it| {
                json!({"id": it.id, "sku": it.sku(), "option1": it.size, "price": it.cents, "available": true})
            });
            let product = json!({
                "id": 2, "handle": "boot-2", "title": "Boot", "options": ["Size"],
                "images": ["/media/boot.jpg"], "variants": variants.collect::<Vec<_>>(),
            });
            Some(Reply::html(format!(
                "<h1>Boot</h1><p class=price>10.00 EUR</p><button>Add to cart</button>\
                 <script type=application/json>{product}</script>"
            )))
        });
    });
    sandbox
        .crawl(&mock.url("/"), &["--source", "pages"])
        .assert_status(3)
        .assert_says("boot-2> may have more variants");
    assert_fields(&sandbox, &mock, &["id", "price"]);
}

#[test]
fn a_magento_variants_link_preselects_it_and_its_id_stays() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::Magento, 5).start());
    let links = || -> Vec<(Value, Value)> {
        let offers = sandbox.output().offers().into_iter();
        offers.map(|offer| (offer["id"].clone(), offer["url"].clone())).collect()
    };
    // The pages' variants share their link, as the APIs' did in release 0.1.0.
    sandbox.crawl(&mock.url("/"), &["--source", "pages"]).assert_status(0);
    let mut expected = links();
    for (id, url) in &mut expected {
        if let Some(place) = id.as_str().unwrap().strip_prefix("B/100050") {
            let size = 36 + place.parse::<u32>().unwrap();
            *url = mock.url(&format!("/boot-5.html#144={size}")).into();
        }
    }
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "api");
    assert_eq!(links(), expected);
    crawl_signed(&sandbox, Kind::Magento, &mock.url("/"), mock.pasted()).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "admin-api");
    assert_eq!(links(), expected);
    assert!(sandbox.output().text("google.xml").contains("/boot-5.html#144=38<"));
}
