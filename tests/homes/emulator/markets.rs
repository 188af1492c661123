//! A shop's markets on the stack.

use serde_json::{Value, json};
use stocktake_test_shop::markets::{self, CurrencySwitch, OFFERS};

use super::stack::{Caller, allowed_port, text};

#[tokio::test]
#[ignore = "needs the emulator"]
async fn four_markets_give_four_right_catalogs_with_shared_ids() {
    let shop = markets::start(CurrencySwitch::Form, allowed_port());
    let api = Caller::admin_of("markets").await;
    let first = api.post("/v1/shops", json!({"url": shop.url("/")})).await;
    let add = format!("/v1/shops/{}/markets", text(&first["id"]));
    let mut crawls = Vec::new();
    for (path, language, currency) in [
        ("/", "en", "EUR"),
        ("/de/", "de", "EUR"),
        ("/#form:money=USD", "en", "USD"),
        ("/de/#form:money=USD", "de", "USD"),
    ] {
        if path != "/" {
            api.post(&add, json!({"url": shop.url(path)})).await;
        }
        crawls.push((json!({"url": shop.url(path)}), language, currency));
    }
    for (submission, ..) in &mut crawls {
        *submission = api.post("/v1/crawls", submission.clone()).await;
    }

    let mut all_ids: Vec<Vec<Value>> = Vec::new();
    for (crawl, language, currency) in crawls {
        let crawl = api.ended(text(&crawl["id"])).await;
        assert_eq!(crawl["verdict"], "complete", "{crawl}");
        let listed = api.get(&format!("/v1/shops/{}/offers", text(&crawl["shop"]))).await;
        let mut offers = listed["items"].as_array().unwrap().clone();
        offers.sort_by_key(|offer| text(&offer["price"]).to_owned());
        assert_eq!(offers.len(), OFFERS);
        for (number, offer) in offers.iter().enumerate() {
            assert_eq!(offer["price"], markets::price(number, currency));
            assert_eq!(offer["currency"], currency);
            assert!(text(&offer["title"]).starts_with(markets::name(number, language)));
        }
        all_ids.push(offers.iter().map(|offer| offer["id"].clone()).collect());
    }
    assert!(all_ids.iter().all(|ids| *ids == all_ids[0]), "{all_ids:?}");
}
