//! What a user does takes nothing out of a feed that they have not seen and meant.

use serde_json::{Value, json};
use stocktake_test_shop::{Reply, Shop};

use super::served::{Served, shop_of, text};
use crate::harness::wait_for;

/// The crawl of a file with the first `count` of the mugs M100, M101 and so on.
pub(super) fn crawl_of_mugs(served: &Served, count: u32) -> Value {
    let ids: Vec<String> = (100..100 + count).map(|number| format!("M{number}")).collect();
    served.crawl_of_file(&ids.iter().map(String::as_str).collect::<Vec<_>>())
}

fn rows(served: &Served, crawl: &Value) -> usize {
    served.feed(crawl, "meta.csv").lines().count() - 1
}

fn exclude_titles_with(value: &str) -> Value {
    json!({ "when": [{ "field": "title", "op": "contains", "value": value }], "action": "exclude" })
}

#[test]
fn a_hold_is_accepted_only_as_it_was_seen() {
    let served = Served::allowing("shop.example:443");
    let browser = served.member();
    crawl_of_mugs(&served, 100);
    let crawl = crawl_of_mugs(&served, 60);
    let path = shop_of(&crawl);
    let health = path.trim_start_matches("/v1");
    let seen = browser.get(health).text;
    assert!(seen.contains("40 of 100") && seen.contains(r#"name="publication" value="2""#));

    crawl_of_mugs(&served, 1);
    let accept = format!("{health}/hold/accept");
    for form in [&[("publication", "2")][..], &[]] {
        assert_eq!(browser.submit(health, &accept, form).status, 409);
    }
    let by_api = format!("POST {path}/hold/accept");
    let refusal = served.call(&by_api, &json!({ "publication": 2 })).expect(409);
    assert!(text(&refusal["detail"]).contains('3'), "{refusal}");
    assert_eq!(rows(&served, &crawl), 100);

    assert_eq!(browser.submit(health, &accept, &[("publication", "3")]).location(), health);
    assert_eq!(rows(&served, &crawl), 1);
}

#[test]
fn a_rule_that_excludes_by_an_empty_text_is_refused() {
    let served = Served::allowing("shop.example:443");
    let browser = served.member();
    let crawl = crawl_of_mugs(&served, 3);
    let path = shop_of(&crawl);
    for blank in ["", "  "] {
        let rule = exclude_titles_with(blank);
        for (line, body) in [
            (format!("POST {path}/rules/preview"), rule.clone()),
            (format!("PUT {path}/rules"), json!({ "rules": [rule] })),
            (format!("PUT {path}/settings"), json!({ "rules": [rule] })),
        ] {
            let refusal = served.call(&line, &body).expect(422);
            assert!(text(&refusal["detail"]).contains("every offer"), "{line}: {refusal}");
        }
    }
    let page = format!("{}/rules", path.trim_start_matches("/v1"));
    let refusal = browser.submit(&page, &page, &[("rule", &exclude_titles_with("").to_string())]);
    assert!(refusal.status == 422 && refusal.text.contains("every offer"), "{refusal:?}");
    assert!(
        browser
            .get(&format!("{page}?action=exclude&first=title&first_op=contains"))
            .text
            .contains("every offer")
    );
    assert_eq!(rows(&served, &crawl), 3);
}

#[test]
fn a_rule_that_takes_much_out_of_a_feed_says_so_first() {
    let served = Served::allowing("shop.example:443");
    let browser = served.member();
    let crawl = crawl_of_mugs(&served, 20);
    let path = shop_of(&crawl);
    let losses = |rule: &Value| {
        served.call(&format!("POST {path}/rules/preview"), rule).expect(200)["large_losses"].take()
    };
    assert_eq!(losses(&exclude_titles_with("M105")), json!([]));
    let no_picture = json!({ "feeds": ["meta"], "action": "set", "field": "image" });
    assert_eq!(losses(&no_picture), json!([{ "feed": "meta", "offers": 20, "of": 20 }]));

    let page = format!("{}/rules", path.trim_start_matches("/v1"));
    let rule = exclude_titles_with("M11").to_string();
    let form = [("rule", rule.as_str())];
    let question = browser.submit(&page, &page, &form);
    assert!(question.text.contains("takes 10 of 20 offers out of the Meta feed"), "{question:?}");
    assert_eq!(rows(&served, &crawl), 20);
    let confirmed = [&form[..], &[("confirmed", "yes")]].concat();
    assert_eq!(browser.submit(&page, &page, &confirmed).location(), page);
    assert_eq!(rows(&served, &crawl), 10);
}

#[test]
fn a_bulk_edit_that_takes_much_out_of_a_feed_says_so_first() {
    let served = Served::allowing("shop.example:443");
    let browser = served.member();
    let crawl = crawl_of_mugs(&served, 10);
    let path = shop_of(&crawl);
    let ids = ["M100", "M101", "M102", "M103"];
    let losses = |ids: &[&str]| {
        let change = json!({ "ids": ids, "set": { "exclude": true } });
        served.call(&format!("POST {path}/edit-preview"), &change).expect(200)["large_losses"]
            .take()
    };
    assert_eq!(losses(&ids[..3]), json!([]));
    assert_eq!(losses(&ids)[0], json!({ "feed": "google", "offers": 4, "of": 10 }));

    let page = format!("{}/products", path.trim_start_matches("/v1"));
    let mut form: Vec<_> = ids.iter().map(|id| ("id", *id)).collect();
    form.push(("do", "exclude"));
    let question = browser.submit(&page, &page, &form);
    assert!(question.text.contains("takes 4 of 10 offers out of the Google feed"), "{question:?}");
    assert_eq!(rows(&served, &crawl), 10);
    form.push(("confirmed", "yes"));
    assert_eq!(browser.submit(&page, &page, &form).location(), page);
    assert_eq!(rows(&served, &crawl), 6);
}

#[test]
fn a_setting_that_takes_much_out_of_a_feed_says_so_first() {
    let served = Served::allowing("shop.example:443");
    let browser = served.member();
    let crawl = crawl_of_mugs(&served, 3);
    let page = format!("/shops/{}/settings", text(&crawl["shop"]));
    let question =
        browser.submit(&page, &page, &[("source", "auto"), ("unknown_stock", "leave_out")]);
    assert!(question.text.contains("takes 3 of 3 offers out of the Google feed"), "{question:?}");
    assert_eq!(rows(&served, &crawl), 3);
}

#[test]
fn a_shop_that_is_deleted_during_a_turn_leaves_no_file() {
    let shop = Shop::with_products(30).start();
    let served = Served::allowing(&shop.host());
    let submission = json!({ "url": shop.url("/") });
    let path = shop_of(&served.crawl(&submission));
    let last = shop.product_target(29);
    let slow = Reply::status(404).after(std::time::Duration::from_secs(2));
    shop.change(|shop| shop.put(&last, slow));
    shop.take_visits();
    served.call("POST /v1/crawls", &submission).expect(202);
    wait_for("the slow page", || shop.targets().into_iter().find(|target| *target == last));
    served.call(&format!("DELETE {path}"), &json!({})).expect(204);

    // The host is leased to one turn at a time, so this crawl ends after the deleted one's turn.
    shop.change(Shop::mend);
    let category = shop.url(&shop.change(|shop| shop.category_target(0)));
    let later = shop_of(&served.crawl(&json!({ "url": category })));
    served.call(&format!("DELETE {later}"), &json!({})).expect(204);
    let blobs = served.sandbox.path(".stocktake/blobs");
    let is_empty = || std::fs::read_dir(&blobs).unwrap().next().is_none();
    wait_for("the last stage to sweep", || is_empty().then_some(()));
}
