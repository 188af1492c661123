//! Shipping, categories and audits through the API and the console.

use serde_json::json;
use stocktake_test_shop::{Reply, Shop};

use super::served::{Served, shop_of, text};
use crate::harness::wait_for;

#[test]
fn the_health_page_leads_with_the_estimate_and_its_fix_works() {
    let shop = Shop::with_products(3).start();
    shop.change(|shop| {
        shop.intercept(|it| it.path().starts_with("/media/").then(|| crate::acceptance::png(900)));
    });
    let served = Served::allowing(&shop.host());
    let browser = served.member();
    let crawl = served.crawl(&json!({ "url": shop.url("/") }));
    let path = shop_of(&crawl);
    let health = path.trim_start_matches("/v1");
    let form = format!("{health}/settings/selling");
    let page = browser.get(health).text;
    assert!(
        page.contains("Google will probably accept 0 of 3 offers") && page.contains(&form),
        "{page}"
    );
    assert_eq!(served.get(&format!("{path}/health"))["status"], "attention");
    let blamed = served.get(&format!("{path}/offers?cause=missing-shipping"));
    let sound = served.get(&format!("{path}/offers?cause=dead-picture"));
    assert_eq!([&blamed["total"], &sound["total"]], [3, 0]);

    let half = [("shipping_0_country", "GB")];
    assert_eq!(browser.submit(&form, &form, &half).status, 422);
    let whole =
        [("country", "uk"), half[0], ("shipping_0_price", "3,50"), ("meta", "utm_source=m")];
    assert_eq!(browser.submit(&form, &form, &whole).location(), form);
    assert!(served.feed(&crawl, "meta.csv").contains("?utm_source=m"));
    assert!(browser.get(health).text.contains("accept 3 of 3 offers"));

    let categories = served.get(&format!("{path}/categories"));
    let first = text(&categories["items"][0]["path"]);
    let settings = |name| json!({ "categories": { first: name } });
    let refusal = served.call(&format!("PUT {path}/settings"), &settings("Mugz")).expect(422);
    assert!(text(&refusal["detail"]).contains("2169"), "{refusal}");
    served.call(&format!("PUT {path}/settings"), &settings("2169")).expect(200);
    assert_eq!(served.get(&format!("{path}/categories"))["items"][0]["mapped"]["id"], 2169);
    assert_eq!(served.get("/v1/taxonomy?search=mugs")["items"][0]["id"], 2169);
}

#[test]
fn a_feed_is_audited_without_becoming_a_shop() {
    let shop = Shop::with_products(2).start();
    let row = format!(
        "M1,Mug,{},{},1.23 GBP,in_stock",
        shop.url(&shop.product_target(0)),
        shop.url("/m.png")
    );
    let feed = format!("id,title,link,image_link,price,availability\n{row}\n");
    shop.change(|shop| shop.put("/feed.csv", Reply::text(feed)));
    let served = Served::allowing(&shop.host());
    let ended = |request| {
        let id = served.call("POST /v1/feed-audits", &request).expect(202)["id"].take();
        let path = format!("/v1/feed-audits/{}", text(&id));
        let has_ended =
            |it: &serde_json::Value| !it["result"].is_null() || !it["failure"].is_null();
        (wait_for("the audit", || Some(served.get(&path)).filter(has_ended)), path)
    };
    let (audit, path) = ended(json!({ "url": shop.url("/feed.csv"), "pictures": "none" }));
    let problems = audit["result"]["problems"].as_array().unwrap();
    assert!(
        problems
            .contains(&json!({ "check": "price-mismatch", "severity": "refused", "offers": 1 }))
    );
    for (file, words) in [("audit.html", "0 of 1 offer"), ("findings.jsonl", r#""id":"M1""#)] {
        let line = format!("GET {path}/files/{file}");
        assert!(served.client.send(&line, |it| it.bearer_auth(&served.key)).text.contains(words));
    }
    assert_eq!(served.get("/v1/shops")["items"], json!([]));
    let (failed, _) = ended(json!({ "url": shop.url("/nothing.csv") }));
    assert!(text(&failed["failure"]).contains("404"), "{failed}");
}
