//! Every API is compared with some of its products' pages.

use serde_json::{Value, json};
use stocktake_test_shop::{
    Reply, Server,
    platforms::{Kind, Store},
};

use super::{assert_exact, assert_fields, reason_against};
use crate::harness::Sandbox;

fn page(sku: &str, price: &str, currency: &str) -> Reply {
    let markup = json!({
        "@context": "https://schema.org", "@type": "Product", "name": "Stamp", "sku": sku,
        "image": "/stamp.jpg",
        "offers": {"@type": "Offer", "price": price, "priceCurrency": currency},
    });
    Reply::html(format!("<script type=application/ld+json>{markup}</script><h1>Stamp</h1>"))
}

/// A Shopify shop whose pages nothing links. Its API asks 10.00 GBP for each variant; `shown` gives
/// the page of a product's variant. The variants of product 3 are numbered 30, 31 and so on.
fn stamps(
    products: u32,
    variants: u32,
    shown: impl Fn(u32, &str) -> Reply + Send + Sync + 'static,
) -> Server {
    let product = move |id: u32| {
        let variant = |n: u32| {
            let name = if variants == 1 { "Default Title".to_owned() } else { format!("Size {n}") };
            json!({"id": id * 10 + n, "sku": format!("S{}", id * 10 + n), "title": name,
                "option1": name, "price": "10.00", "available": true})
        };
        json!({"id": id, "title": "Stamp", "handle": format!("stamp-{id}"),
            "images": [{"src": "https://cdn.example/stamp.jpg"}],
            "options": [{"name": if variants == 1 { "Title" } else { "Size" }, "position": 1}],
            "variants": (0..variants).map(variant).collect::<Vec<_>>()})
    };
    Server::answering(move |request| {
        if let Some(Ok(id)) = request.path().strip_prefix("/products/stamp-").map(str::parse) {
            let chosen = request.target.split_once("?variant=").map(|(_, id)| id.to_owned());
            return shown(id, &format!("S{}", chosen.unwrap_or(format!("{id}0"))));
        }
        let count = match request.target.as_str() {
            "/" => {
                return Reply::html(
                    "<script>Shopify.shop = \"s.myshopify.com\"</script><h1>Ink</h1>",
                );
            }
            "/cart.js" => return Reply::text(r#"{"currency":"GBP"}"#),
            "/meta.json" => {
                return Reply::text(json!({"published_products_count": products}).to_string());
            }
            "/products.json?limit=10&page=1" => products.min(10),
            "/products.json?limit=250&page=1" => products,
            "/products.json?limit=250&page=2" => 0,
            _ => return Reply::status(404),
        };
        Reply::text(json!({"products": (1..=count).map(product).collect::<Vec<_>>()}).to_string())
    })
}

fn values(sandbox: &Sandbox, field: &str) -> Vec<Value> {
    let mut offers = sandbox.output().offers();
    offers.sort_by_key(|offer| offer["sku"].as_str().unwrap()[1..].parse::<u32>().unwrap());
    offers.iter().map(|offer| offer[field].clone()).collect()
}

#[test]
fn the_shoppers_price_wins_for_one_product_for_many_and_for_variants() {
    for (products, variants) in [(1, 1), (30, 1), (2, 3)] {
        let shop = stamps(products, variants, |_, sku| page(sku, "12.00", "GBP"));
        let sandbox = Sandbox::new();
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0).assert_says("in place of the API");
        assert!(reason_against(&sandbox, "api").contains("12.00 GBP, and the API says 10.00 GBP"));
        assert_eq!(values(&sandbox, "price"), vec!["12.00"; (products * variants) as usize]);
    }
}

#[test]
fn mixed_rates_of_tax_are_found_out() {
    let price = |id: u32| ["10.00", "10.70", "10.00", "11.90"][id as usize % 4];
    for products in [2, 24] {
        let shop = stamps(products, 1, move |id, sku| page(sku, price(id), "GBP"));
        let sandbox = Sandbox::new();
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
        assert_eq!(values(&sandbox, "price"), (1..=products).map(price).collect::<Vec<_>>());
    }
}

#[test]
fn the_shoppers_currency_wins() {
    let (sandbox, shop) = (Sandbox::new(), stamps(3, 1, |_, sku| page(sku, "10.00", "EUR")));
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    assert_eq!(values(&sandbox, "currency"), ["EUR"; 3]);
}

#[test]
fn one_page_that_is_out_of_date_does_not_cost_a_large_shop_its_api() {
    let shop = stamps(40, 1, |id, sku| page(sku, if id == 1 { "12.00" } else { "10.00" }, "GBP"));
    let sandbox = Sandbox::new();
    sandbox.crawl(&shop.url("/"), &["--fill", "never"]).assert_status(0).assert_says("stamp-1 ");
    assert_eq!(sandbox.output().report()["source"], "api");
    assert_eq!(values(&sandbox, "price"), ["10.00"; 40]);
    assert!(shop.targets().iter().filter(|it| it.starts_with("/products/")).count() <= 10);
}

#[test]
fn pages_that_do_not_give_every_offer_leave_the_crawl_partial_without_the_apis_prices() {
    for broken in [Reply::status(403), Reply::status(404), Reply::html("<h1>Stamp</h1>")] {
        let shown =
            move |id, sku: &str| if id > 12 { broken.clone() } else { page(sku, "12.00", "GBP") };
        let (sandbox, shop) = (Sandbox::new(), stamps(14, 1, shown));
        sandbox.crawl(&shop.url("/"), &[]).assert_status(3).assert_says("gave only 12");
        assert_eq!(values(&sandbox, "price"), ["12.00"; 12]);
    }
}

#[test]
fn an_api_that_is_insisted_on_fails_with_wrong_prices_and_is_partial_with_dead_links() {
    let shop = stamps(3, 1, |_, sku| page(sku, "12.00", "GBP"));
    Sandbox::new()
        .crawl(&shop.url("/"), &["--source", "api"])
        .assert_status(1)
        .assert_says("shopper");
    let shop = stamps(3, 1, |_, _| Reply::status(404));
    Sandbox::new()
        .crawl(&shop.url("/"), &["--source", "api"])
        .assert_status(3)
        .assert_says("links");
}

#[test]
fn an_api_whose_links_are_dead_is_taken_as_partial_only_if_no_page_gives_an_offer() {
    for dead in [Reply::status(404), Reply::redirect("/"), Reply::redirect("/account/login")] {
        let mut store = Store::new(Kind::WooCommerce, 4);
        store.intercept(move |call, _| match call.path() {
            "/account/login" => {
                Some(Reply::html("<form><input name=u><input type=password></form>"))
            }
            path if path.starts_with("/product/") => Some(dead.clone()),
            _ => None,
        });
        let (sandbox, mock) = (Sandbox::new(), store.start());
        sandbox.crawl(&mock.url("/"), &[]).assert_status(3).assert_says("links do not open");
        assert_fields(&sandbox, &mock, &["price"]);
    }
    let mut store = Store::new(Kind::WooCommerce, 4);
    store.intercept(|call, _| match call.path() {
        "/sitemap.xml" => Some(Reply::text(format!("{}/de/stamp", call.origin()))),
        "/de/stamp" => Some(page("S1", "12.00", "EUR")),
        path if path.starts_with("/product/") => Some(Reply::status(404)),
        _ => None,
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(3);
    assert_eq!(values(&sandbox, "sku"), ["S1"]);
    assert!(reason_against(&sandbox, "api").contains("links do not open"));
}

#[test]
fn an_api_that_cannot_be_compared_is_used_with_a_remark() {
    let mut store = Store::new(Kind::WooCommerce, 12);
    store.intercept(|call, _| call.path().starts_with("/product/").then(|| Reply::status(403)));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0).assert_says("could not be compared");
    assert_fields(&sandbox, &mock, &["price"]);
}

#[test]
fn every_platforms_api_is_borne_out_by_its_pages() {
    for kind in Kind::ALL {
        let (sandbox, mock) = (Sandbox::new(), Store::new(kind, 12).start());
        sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
        let report = sandbox.output().report();
        assert_eq!(report["source"], "api", "{kind:?}");
        assert!(!report["remarks"].to_string().contains("product page"), "{report}");
        assert_exact(&sandbox, &mock);
    }
}
