//! The console's advice names its own forms, and following it works.

use serde_json::json;
use stocktake_test_shop::Shop;

use super::{
    client::Client,
    served::{Served, shop_of, text},
};
use crate::feed_source::exports;

#[track_caller]
fn assert_advises(browser: &Client, page: &str, advice: &str) {
    let page = browser.get(page).text;
    assert!(page.contains(advice), "{page}");
    for foreign in ["[import", "[feeds]", " --"] {
        assert!(!page.contains(foreign), "{foreign} in {page}");
    }
}

#[test]
fn a_file_without_a_currency_is_read_once_the_form_names_one() {
    let shop = Shop::with_products(1).start();
    let served = Served::allowing(&shop.host());
    let browser = served.member();
    let file = "Lager;Name;Link;Preis\n7;Krug;https://shop.example/krug;12,50\n";
    let id = served.upload("POST /v1/uploads?name=krug.csv", file).expect(201)["id"].take();
    let failed = served.crawl(&json!({ "shop": id }));
    let page = format!("/crawls/{}", text(&failed["id"]));
    assert_advises(&browser, &page, "set the currency under Settings › General.");
    assert_advises(&browser, &page, "in “Columns” under Settings › Your own feed.");

    let form = format!("/shops/{}/settings", text(&id));
    let fields = [("source", "auto"), ("unknown_stock", "in_stock"), ("currency", "CHF")];
    assert_eq!(browser.submit(&form, &form, &fields).location(), form);
    let crawl = served.crawl(&json!({ "shop": id }));
    assert!(served.feed(&crawl, "offers.jsonl").contains(r#""currency":"CHF""#));
}

#[test]
fn a_crawl_that_is_cut_off_names_the_field_to_raise() {
    let shop = Shop::with_products(8).start();
    let served = Served::allowing(&shop.host());
    let browser = served.member();
    let path = shop_of(&served.crawl(&json!({ "url": shop.url("/") })));
    let settings = json!({ "crawl": { "rate": 0, "max_pages": 3 } });
    served.call(&format!("PUT {path}/settings"), &settings).expect(200);
    let crawl = served.crawl(&json!({ "url": shop.url("/") }));
    let health = path.trim_start_matches("/v1");
    for page in [health, &format!("{health}/crawls"), &format!("/crawls/{}", text(&crawl["id"]))] {
        assert_advises(&browser, page, "raise “Most pages in a crawl”");
    }
}

#[test]
fn an_export_is_read_once_the_form_or_the_upload_names_the_shop() {
    let shop = exports::shop(exports::as_exported);
    let served = Served::allowing(&shop.host());
    let browser = served.member();
    let id =
        served.upload("POST /v1/uploads?name=a.csv", exports::export()).expect(201)["id"].take();
    let failed = served.crawl(&json!({ "shop": id }));
    let page = format!("/crawls/{}", text(&failed["id"]));
    assert_advises(&browser, &page, "address under Settings › Your own feed.");
    let form = format!("/shops/{}/settings/feed", text(&id));
    assert_eq!(browser.submit(&form, &form, &[("shop_url", &shop.url("/"))]).location(), form);
    assert_eq!(served.crawl(&json!({ "shop": id }))["verdict"], "complete");

    let upload = format!("POST /v1/uploads?name=b.csv&shop_url={}", shop.url("/"));
    let id = served.upload(&upload, exports::export()).expect(201)["id"].take();
    let crawl = served.crawl(&json!({ "shop": id }));
    assert!(served.feed(&crawl, "google.xml").contains(&shop.url("/jug-1")));
}

#[test]
fn an_upload_that_is_no_feed_or_names_a_private_shop_makes_no_shop() {
    let shop = exports::shop(exports::as_exported);
    let other = exports::shop(exports::as_exported);
    let served = Served::allowing(&shop.host());
    let refused = served.upload("POST /v1/uploads?name=a.pdf", "%PDF-1.7\n").expect(422);
    assert!(text(&refused["detail"]).contains("a PDF document"));
    let upload = format!("POST /v1/uploads?name=b.csv&shop_url={}", other.url("/"));
    served.upload(&upload, exports::export()).expect(422);
    assert_eq!((&served.get("/v1/shops")["items"], other.visit_count()), (&json!([]), 0));
}
