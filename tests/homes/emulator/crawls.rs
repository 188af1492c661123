//! Crawls that go well.

use std::{fs, path::Path, time::Duration};

use reqwest::{Method, StatusCode};
use serde_json::{Value, json};
use stocktake_records::{ids::ShopId, shop::Shop as ShopRecord};
use stocktake_test_shop::{Reply, Server, Shop, Validators, scripted::Script};

use super::{
    Adapters,
    stack::{Caller, assert_complete, log_lines, open, stocktake, text, variable, wait_for},
};

const IDEALO: &str = r#"
[idealo]
delivery = "1-3 Werktage"
delivery_costs = { dhl = "4.90" }
payment_costs = { paypal = "0.00" }
"#;

/// A file of the one shop in an output folder.
fn output(folder: &Path, name: &str) -> String {
    let shop = fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
    fs::read_to_string(shop.join(name)).unwrap()
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn the_stacks_feeds_equal_those_of_a_local_crawl() {
    let (api, shop) = (Caller::operator(), open(Shop::with_products(40)));
    let (temporary, url) = (tempfile::tempdir().unwrap(), shop.url("/"));
    let folder = temporary.path();
    fs::write(folder.join("stocktake.toml"), IDEALO).unwrap();
    let path = format!("/v1/shops/{}/settings", api.add(&shop).await);
    api.call(Method::PUT, &path, Some(toml::from_str::<Value>(IDEALO).unwrap())).await;

    stocktake(folder, &["remote", "crawl", &url, "--out", "stack"]).await;
    stocktake(folder, &["crawl", &url, "--rate", "0", "--out", "local"]).await;
    for name in ["offers.jsonl", "google.xml", "google.tsv", "meta.csv", "idealo.csv"] {
        let local = output(&folder.join("local"), name);
        assert!(local.lines().count() > 20, "{name}");
        assert_eq!(output(&folder.join("stack"), name), local, "{name}");
    }
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_feed_comes_from_the_bucket_without_a_key_until_its_shop_is_deleted() {
    let (api, shop) = (Caller::admin_of("feeds").await, open(Shop::with_products(3)));
    let crawl = api.crawl(&shop).await;
    let (feed, shop_id) = (text(&crawl["feeds"]["google.xml"]), text(&crawl["shop"]));

    let redirect = api.http.get(feed).send().await.unwrap();
    let location = redirect.headers()["location"].to_str().unwrap();
    assert!(location.contains(&variable("STOCKTAKE_BUCKET")), "{location}");
    let content = api.http.get(location).send().await.unwrap();
    let (media_type, xml) =
        (content.headers()["content-type"].clone(), content.text().await.unwrap());
    assert_eq!(xml.matches("<item>").count(), 3, "{xml}");
    assert!(media_type.as_bytes().starts_with(b"application/xml"), "{media_type:?}");

    let head = api.http.head(feed).send().await.unwrap();
    let again = api.http.get(feed).header("if-none-match", &head.headers()["etag"]);
    assert_eq!(again.send().await.unwrap().status(), StatusCode::NOT_MODIFIED);

    api.call(Method::DELETE, &format!("/v1/shops/{shop_id}"), None).await;
    assert_eq!(api.http.get(feed).send().await.unwrap().status(), StatusCode::NOT_FOUND);
    let prefix = ShopRecord::blob_prefix(&ShopId(shop_id.into()));
    assert_eq!(Adapters::new().await.ports.blobs.list(&prefix).await.unwrap(), []);
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_crawl_that_needs_several_turns_ends_complete() {
    let shop = open(Shop::with_products(20));
    for product in [2, 17] {
        let target = shop.product_target(product);
        shop.change(|shop| shop.put_times(&target, 1, Reply::slow_down(25)));
    }
    let crawl = Caller::operator().crawl(&shop).await;
    assert_complete(&crawl, &shop);
    assert!(crawl["progress"]["turns"].as_u64().unwrap() >= 2, "{crawl}");
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_recrawl_asks_only_for_what_changed() {
    let shop = open(Shop::with_products(5).with(|shop| shop.validators = Validators::ETag));
    for _ in 0..2 {
        assert_complete(&Caller::operator().crawl(&shop).await, &shop);
    }
    assert!(shop.visits().iter().any(|visit| visit.status == 304));
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_schedule_starts_a_crawl_by_itself() {
    let (api, shop) = (Caller::admin_of("scheduled").await, open(Shop::with_products(3)));
    let path = format!("/v1/shops/{}", api.add(&shop).await);
    let schedule = json!({"cadence": {"kind": "interval", "minutes": 1}});
    api.call(Method::PUT, &format!("{path}/schedule"), Some(schedule)).await;
    let crawl = wait_for("a scheduled crawl", async || {
        api.get(&path).await["latest_crawl"]["id"].as_str().map(str::to_owned)
    })
    .await;
    api.call(Method::POST, &format!("{path}/pause"), None).await;
    assert_complete(&api.ended(&crawl).await, &shop);
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn two_tenants_share_one_hosts_pace() {
    let shop = open(Shop::with_products(30));
    let (one, other) = tokio::join!(Caller::admin_of("one"), Caller::admin_of("other"));
    let crawls = tokio::join!(one.crawl(&shop), other.crawl(&shop));
    assert_complete(&crawls.0, &shop);
    assert_complete(&crawls.1, &shop);

    // Five a second are allowed. Two paces would make this run of requests take half as long,
    // which leaves room for some to be noted late.
    let times: Vec<_> = shop.visits().iter().map(|visit| visit.at).collect();
    assert!(times.len() > 60);
    let quickest = times.windows(41).map(|run| run[40].saturating_sub(run[0])).min().unwrap();
    assert!(quickest > Duration::from_secs(6), "41 requests came within {quickest:?}");
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_script_drawn_shop_is_read_through_the_layers_chromium() {
    let shop = open(Script::Everything.shop(3));
    assert_complete(&Caller::operator().crawl(&shop).await, &shop);
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn the_layers_chromium_reaches_no_private_address() {
    let private = Server::answering(|_| Reply::html("secret"));
    let script = format!(
        "const at = '{}'; new WebSocket('ws://' + at); navigator.sendBeacon('http://' + at);
        new Worker(URL.createObjectURL(new Blob([`fetch('http://${{at}}')`])));
        fetch('http://' + at).catch(() => fetch('/refused'))",
        private.host()
    );
    let page = Reply::html(format!("<div id=app></div><script>{script}</script>"));
    let shop = open(Shop::with_products(0).with(|shop| shop.put("/", page)));
    let api = Caller::admin_of("guarded").await;
    let settings = format!("/v1/shops/{}/settings", api.add(&shop).await);
    api.call(Method::PUT, &settings, Some(json!({"crawl": {"browser": "always"}}))).await;
    api.crawl(&shop).await;
    assert!(shop.targets().contains(&"/refused".into()), "{:?}", shop.targets());
    assert_eq!(private.visit_count(), 0);
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_webhook_is_called_and_its_secret_is_not_logged() {
    let api = Caller::admin_of("hooked").await;
    let shop = open(Shop::with_products(3).with(|shop| shop.put("/hook", Reply::status(204))));
    let path = format!("/v1/shops/{}/webhooks", api.add(&shop).await);
    let webhook = api.post(&path, json!({"url": shop.url("/hook")})).await;
    let crawl = api.crawl(&shop).await;
    wait_for("the webhook", async || shop.targets().contains(&"/hook".into()).then_some(())).await;

    let is_ours = |line: &Value| {
        line["span"]["crawl"] == crawl["id"] && line["span"]["shop"] == crawl["shop"]
    };
    wait_for("a log line of the crawl", async || log_lines().into_iter().find(is_ours)).await;
    let log = fs::read_to_string(variable("EMULATOR_LOG")).unwrap();
    assert!(!log.contains(text(&webhook["secret"])) && !log.contains(&variable("STOCKTAKE_KEY")));
}
