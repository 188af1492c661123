//! Paths on their way through API Gateway, which decodes them.

use reqwest::{Method, StatusCode};
use serde_json::json;
use stocktake_test_shop::{Reply, Shop};
use url::form_urlencoded::byte_serialize;

use super::stack::{Caller, open, text};

/// The last two cannot travel in a path.
const IDS: [&str; 6] = ["A", "A/1", "A#1", "A/ü#/2", "A?1", "50%"];

#[tokio::test]
#[ignore = "needs the emulator"]
async fn an_offer_is_read_and_edited_whatever_its_id_holds() {
    let row = |(place, id)| format!("{id},Mug {place},https://shop.example/{place},9 EUR\n");
    let rows: Vec<_> = IDS.iter().enumerate().map(row).collect();
    let feed = Reply::ok("text/csv", format!("id,title,link,price\n{}", rows.concat()));
    let shop = open(Shop::with_products(1).with(|shop| shop.put("/feed.csv", feed)));
    let api = Caller::admin_of("odd-ids").await;
    let crawl = api.post("/v1/crawls", json!({"url": shop.url("/feed.csv")})).await;
    let path = format!("/v1/shops/{}", text(&api.ended(text(&crawl["id"])).await["shop"]));

    let encoded = |id: &str| byte_serialize(id.as_bytes()).collect::<String>();
    let in_path = IDS[..4].iter().map(|id| (id, encoded(id)));
    let in_query = IDS.iter().map(|id| (id, format!("-?id={}", encoded(id))));
    for (id, offer) in in_path.chain(in_query) {
        let (read, edit) = (format!("{path}/offers/{offer}"), format!("{path}/edits/{offer}"));
        api.call(Method::PUT, &edit, Some(json!({"brand": "Kiln"}))).await;
        let found = api.get(&read).await;
        assert_eq!([text(&found["as_read"]["id"]), text(&found["edit"]["brand"])], [id, "Kiln"]);
        api.call(Method::DELETE, &edit, None).await;
        assert!(api.get(&read).await["edit"].is_null(), "{id}");
    }

    let refused = api.http.get(api.base.join(&format!("{path}/offers/50%25")).unwrap());
    assert_eq!(refused.send().await.unwrap().status(), StatusCode::BAD_REQUEST);
}
