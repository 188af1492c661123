use super::site::{Site, with_key};
use crate::Role;

#[tokio::test]
async fn bad_input_gets_a_problem_that_names_its_cause() {
    let site = Site::new();
    let key = site.key("acme", Role::Operator).await;
    let deep = format!("{{\"url\":{}", "[".repeat(5000));
    let long = " ".repeat((1 << 20) + 1);
    for (line, body, status, cause) in [
        ("POST /v1/crawls", "{}", 422, "either url or shop"),
        // Taken for `{}`, it would set every value back to its default.
        ("PUT /v1/tenants/acme/limits", "", 400, "JSON object"),
        ("POST /v1/crawls", "url=shop.example", 400, "JSON object"),
        ("POST /v1/crawls", "{\"url\":", 400, "EOF"),
        ("POST /v1/crawls", "{\"url\":5}", 422, "url: invalid type"),
        ("POST /v1/crawls", "{\"uri\":\"x\"}", 422, "unknown field `uri`"),
        ("POST /v1/crawls", "{\"url\":\"ftp://shop.example\"}", 422, "https://"),
        ("POST /v1/crawls", "{\"url\":\"\"}", 422, "not a shop's address"),
        ("POST /v1/crawls", &deep, 422, "url"),
        ("POST /v1/crawls", &long, 413, "1 MB"),
        ("POST /v1/uploads?name=feed.csv", "", 422, "empty"),
        ("POST /v1/tenants", "{\"name\":\"a b\"}", 422, "letters"),
        ("POST /v1/tenants", "{\"name\":\"a\",\"limits\":[]}", 422, "an object belongs"),
        ("GET /v1/shops?limit=0", "", 422, "from 1 to 200"),
        ("GET /v1/shops?limit=x", "", 422, "limit"),
        ("GET /v1/crawls/%ff%00", "", 404, "no such crawl"),
        ("GET /v1/nothing", "", 404, "no such address"),
        ("PATCH /v1/crawls", "", 405, "method"),
    ] {
        let answer = site.send(with_key(&key, line), body.to_owned()).await;
        assert_eq!(answer.header("content-type"), "application/problem+json", "{line}");
        let detail = answer.expect(status)["detail"].to_string();
        assert!(detail.contains(cause), "{line}: {detail}");
    }
}

#[tokio::test]
async fn a_body_with_a_byte_order_mark_and_no_type_is_read() {
    let site = Site::new();
    let request = with_key(&site.key("acme", Role::Merchant).await, "POST /v1/crawls");
    site.send(request, "\u{feff}{\"url\": \" Shop.Example \"}\r\n").await.expect(202);
}
