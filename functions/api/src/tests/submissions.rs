use std::time::Duration;

use serde_json::{Value, json};
use stocktake_ports::{Query, Upload};
use stocktake_records::{
    ids::{CrawlId, ShopId},
    shop::Shop,
};

use super::site::{Site, TestResponse, with_key};
use crate::Role;

async fn submit(site: &Site, key: &str, url: &str) -> TestResponse {
    site.call(key, "POST /v1/crawls", json!({ "url": url })).await
}

async fn cancel(site: &Site, key: &str, crawl: &str) -> Value {
    site.call(key, &format!("POST /v1/crawls/{crawl}/cancel"), Value::Null).await.expect(200)
}

#[tokio::test]
async fn a_shop_has_one_crawl_at_a_time() {
    let site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let (first, second) = tokio::join!(
        submit(&site, &key, "shop.example"),
        submit(&site, &key, "https://shop.example/")
    );
    assert_eq!(first.expect(202)["verdict"], Value::Null);
    assert_eq!(first.field("id"), second.field("id"));

    assert_eq!(cancel(&site, &key, &first.field("id")).await["verdict"], "failed");
    assert_ne!(submit(&site, &key, "shop.example").await.field("id"), first.field("id"));
}

#[tokio::test]
async fn an_idempotency_key_gives_the_same_crawl_even_after_its_end() {
    let site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let rival = site.key("rival", Role::Admin).await;
    let send = async |key: &str, url: &str| {
        let request = with_key(key, "POST /v1/crawls").header("idempotency-key", "order-7");
        site.send(request, json!({ "url": url }).to_string()).await
    };
    let id = send(&key, "shop.example").await.field("id");
    cancel(&site, &key, &id).await;
    assert_eq!(send(&key, "shop.example").await.field("id"), id);
    send(&key, "other.example").await.expect(422);
    assert_ne!(send(&rival, "shop.example").await.field("id"), id);
}

#[tokio::test]
async fn a_private_address_is_refused_wherever_one_is_taken() {
    let site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let shop = format!("/v1/shops/{}", submit(&site, &key, "shop.example").await.field("shop"));
    for url in [
        "http://127.0.0.1:9/",
        "http://localhost",
        "http://[::1]",
        "http://0x7f.1",
        "http://intranet.example",
    ] {
        for (line, body) in [
            ("POST /v1/crawls", json!({ "url": url })),
            ("POST /v1/shops", json!({ "url": url })),
            ("POST /v1/diagnoses", json!({ "url": url })),
            ("POST /v1/feed-audits", json!({ "url": url })),
            (&format!("POST {shop}/webhooks"), json!({ "url": url })),
            (&format!("PUT {shop}/settings"), json!({ "import": { "url": url } })),
        ] {
            let problem = site.call(&key, line, body).await.expect(422);
            assert_eq!(problem["failure"]["kind"], "forbidden-address", "{line} {url}");
        }
    }
    assert_eq!(site.get(&key, "/v1/shops").await.expect(200)["items"].as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn a_tenant_is_held_to_its_limits() {
    let mut site = Site::new();
    // To the start of an hour, so that the test lies within one.
    let into_the_hour = site.ports.clock.now().as_second().unsigned_abs() % 3600;
    site.let_pass(Duration::from_secs(3601 - into_the_hour));
    let key = site.key("acme", Role::Merchant).await;
    let operator = site.key("hq", Role::Operator).await;
    let limits = json!({ "shops": 2, "pages_per_crawl": 10, "submissions_per_hour": 2 });
    site.call(&operator, "PUT /v1/tenants/acme/limits", limits).await.expect(200);

    let id = submit(&site, &key, "a.example").await.field("id");
    let crawl = site.ports.crawl(&CrawlId(id.clone())).await.unwrap().unwrap();
    assert_eq!(crawl.settings.max_pages, 10);
    submit(&site, &key, "a.example").await.expect(202);
    submit(&site, &key, "b.example").await.expect(202);
    submit(&site, &key, "c.example").await.expect(403);
    cancel(&site, &key, &id).await;
    let refusal = submit(&site, &key, "a.example").await;
    refusal.expect(429);
    site.let_pass(Duration::from_secs(refusal.header("retry-after").parse().unwrap()));
    submit(&site, &key, "a.example").await.expect(202);
}

#[tokio::test]
async fn the_crawls_of_all_shops_are_paged_newest_first() {
    let mut site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let mut submitted = Vec::new();
    for shop in (0..10).chain([3, 0, 3]) {
        site.let_pass(Duration::from_secs(1));
        let id = submit(&site, &key, &format!("shop{shop}.example")).await.field("id");
        cancel(&site, &key, &id).await;
        submitted.insert(0, json!(id));
    }
    let mut listed = Vec::new();
    let mut path = Some("/v1/crawls?limit=4".to_owned());
    while let Some(next) = path {
        let page = site.get(&key, &next).await.expect(200);
        listed.extend(page["items"].as_array().unwrap().iter().map(|crawl| crawl["id"].clone()));
        path = page["next"].as_str().map(|after| format!("/v1/crawls?limit=4&after={after}"));
    }
    assert_eq!(listed, submitted);
}

#[tokio::test]
async fn a_schedule_is_set_paused_and_resumed() {
    let site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let shop = format!("/v1/shops/{}", submit(&site, &key, "shop.example").await.field("shop"));
    let daily = |zone| json!({ "cadence": { "kind": "daily", "at": "03:30", "time_zone": zone } });
    let put = format!("PUT {shop}/schedule");
    site.call(&key, &put, daily("Europe/Nowhere")).await.expect(422);
    let next = site.call(&key, &put, daily("Europe/Berlin")).await.field("next_at");
    site.call(&key, &format!("POST {shop}/pause"), Value::Null).await.expect(200);
    assert_eq!(site.get(&key, &shop).await.expect(200)["schedule"]["next_at"], Value::Null);
    assert!(
        site.call(&key, &format!("POST {shop}/resume"), Value::Null).await.field("next_at") >= next
    );
}

#[tokio::test]
async fn a_recipe_is_checked_and_never_shows_its_cookies() {
    let site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let path =
        format!("/v1/shops/{}/recipe", submit(&site, &key, "shop.example").await.field("shop"));
    let put = async |toml| site.call(&key, &format!("PUT {path}"), json!({ "toml": toml })).await;
    put("[fields]\nprice = \"[[\"").await.expect(422);
    put("[fields]\nprice = \".price\"\n[cookies]\nlogin = \"hunter2\"").await.expect(200);
    let shown = site.get(&key, &path).await.field("toml");
    assert!(shown.contains(".price") && !shown.contains("hunter2"));
    site.call(&key, &format!("DELETE {path}"), Value::Null).await.expect(204);
    assert_eq!(site.get(&key, &path).await.expect(200)["toml"], Value::Null);
}

#[tokio::test]
async fn a_password_in_an_address_is_never_shown_and_goes_with_its_shop() {
    let site = Site::new();
    let key = site.key("acme", Role::Admin).await;
    let crawl = submit(&site, &key, "https://feed:hunter2@shop.example/feed.csv").await;
    let id = ShopId(crawl.field("shop"));
    assert_eq!(site.ports.shop(&id).await.unwrap().unwrap().secrets.len(), 1);
    for path in ["/v1/shops", "/v1/audit", &format!("/v1/shops/{id}/settings")] {
        assert!(!site.get(&key, path).await.text.contains("hunter2"));
    }
    for blob in [Shop::upload_key(&id), format!("crawls/{}/batch", crawl.field("id"))] {
        site.ports.blobs.put(&blob, Upload::Bytes("x".into())).await.unwrap();
    }

    site.call(&key, &format!("DELETE /v1/shops/{id}"), Value::Null).await.expect(204);
    assert_eq!(site.ports.shop(&id).await.unwrap(), None);
    assert_eq!(site.ports.table.query(&Query::new(Shop::partition(&id), "")).await.unwrap(), []);
    for prefix in ["shops/", "crawls/"] {
        assert_eq!(site.ports.blobs.list(prefix).await.unwrap(), []);
    }
    site.get(&key, &format!("/v1/crawls/{}", crawl.field("id"))).await.expect(404);
}
