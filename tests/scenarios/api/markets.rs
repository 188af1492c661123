//! Markets through the API and the console.

use serde_json::{Value, json};
use stocktake_test_shop::markets::{self, CurrencySwitch, OFFERS};

use super::served::{Served, shop_of, text};
use crate::harness::wait_for;

#[test]
fn a_market_is_added_in_one_click_and_shares_edits_until_it_is_separated() {
    let shop = markets::start(CurrencySwitch::Link, 0);
    let served = Served::allowing(&shop.host());
    let english = shop_of(&served.crawl(&json!({"url": shop.url("/")})));
    let edit = |shop: &str, set: Value, unset: Value| {
        let change = json!({"ids": ["JUG-1"], "set": set, "unset": unset});
        served.call(&format!("PATCH {shop}/edits"), &change).expect(204);
    };
    edit(&english, json!({"brand": "Kiln", "title": "Tall jug", "price": "9.00"}), json!([]));

    let (member, page) = (served.member(), format!("{}/markets", &english[3..]));
    assert!(member.get(&page).text.contains("Deutsch (de)"));
    let crawl = member.submit(&page, &page, &[("url", &shop.url("/de/"))]);
    let crawl = served.ended(crawl.location());
    assert_eq!((text(&crawl["verdict"]), &crawl["offers"]), ("complete", &json!(OFFERS)));
    let german = shop_of(&crawl);
    let markets = served.get(&format!("{german}/markets"));
    assert_eq!(markets["added"][1]["language"], "de");
    assert_eq!(markets["noticed"].as_array().unwrap().len(), 2, "{markets}");

    let jug = |shop: &str| served.get(&format!("{shop}/offers/JUG-1"));
    let shown = jug(&german);
    assert_eq!(["brand", "title", "price"].map(|it| text(&shown[it])), ["Kiln", "Krug", "10.00"]);
    edit(&german, json!({"exclude": true}), json!(["brand"]));
    wait_for("the other market's feeds", || (jug(&english)["feeds"] == json!([])).then_some(()));
    assert_eq!(
        jug(&english)["edit"],
        json!({"exclude": true, "title": "Tall jug", "price": "9.00"})
    );

    let own = json!({"url": shop.url("/de/")});
    served.call(&format!("POST {german}/markets"), &own).expect(422);
    served.call(&format!("DELETE {german}/markets"), &Value::Null).expect(204);
    edit(&german, json!({}), json!(["exclude"]));
    assert_eq!(jug(&english)["edit"]["exclude"], true);
    assert_eq!(served.get(&english)["market_group"], Value::Null);
}

#[test]
fn the_first_market_can_be_deleted_and_the_others_stay_together() {
    let served = Served::allowing("127.0.0.1:1");
    let add = |path: &str, folder: &str| {
        let url = json!({"url": format!("http://127.0.0.1:1/{folder}")});
        format!("/v1/shops/{}", text(&served.call(&format!("POST {path}"), &url).expect(201)["id"]))
    };
    let first = add("/v1/shops", "");
    let [german, _] = ["de/", "fr/"].map(|folder| add(&format!("{first}/markets"), folder));
    served.call(&format!("DELETE {first}"), &Value::Null).expect(204);
    let markets = served.get(&format!("{german}/markets"));
    assert_eq!(markets["added"].as_array().unwrap().len(), 2, "{markets}");

    // The same address is a new shop now, and its own markets are not those.
    let again = add("/v1/shops", "");
    add(&format!("{again}/markets"), "it/");
    let markets = served.get(&format!("{german}/markets"));
    assert_eq!(markets["added"].as_array().unwrap().len(), 2, "{markets}");
}
