use std::sync::Arc;

use async_trait::async_trait;
use jiff::Timestamp;
use serde_json::{Value, json};
use stocktake_ports::{BlobInfo, BlobReader, Blobs, Result, Upload};
use stocktake_records::{
    ids::ShopId,
    publication::{FileName, Publication, PublicationList},
};

use super::site::{Site, request};
use crate::Role;

/// A blob store that serves its files itself, as S3 does, and must not be read through us.
struct Direct;

#[async_trait]
impl Blobs for Direct {
    async fn get(&self, _: &str) -> Result<Option<BlobReader>> {
        unreachable!("the bytes must not pass through the function")
    }

    async fn put(&self, _: &str, _: Upload) -> Result<()> {
        unreachable!("nothing is written")
    }

    async fn list(&self, _: &str) -> Result<Vec<BlobInfo>> {
        unreachable!("a publication knows its files")
    }

    async fn delete(&self, _: &str) -> Result<()> {
        unreachable!("nothing is deleted")
    }

    async fn direct_url(&self, key: &str, _: &str) -> Result<Option<String>> {
        Ok(Some(format!("https://bucket.example/{key}?signed")))
    }
}

/// A shop's id, and the path of its Google feed.
async fn shop(site: &Site, key: &str) -> (ShopId, String) {
    let crawl = site.call(key, "POST /v1/crawls", json!({ "url": "shop.example" })).await;
    let address = crawl.expect(202)["feeds"]["google.xml"].as_str().unwrap().to_owned();
    (ShopId(crawl.field("shop")), address.replace("http://127.0.0.1:8080", ""))
}

async fn publish(site: &Site, shop: &ShopId, feed: &'static str, at: &str) {
    let stored = site.ports.load(&PublicationList::key_of(shop)).await.unwrap();
    let mut publications = stored.unwrap_or_else(|| PublicationList::new(shop.clone()));
    let number = publications.next_number();
    let publication: Publication = serde_json::from_value(json!({
        "number": number, "folder": Publication::new_folder(shop, number),
        "at": at.parse::<Timestamp>().unwrap(), "crawl": "c", "harvest": "", "inputs": "",
        "occasion": { "kind": "crawl" }, "offers": 0, "stale": 0, "feeds": {},
        "changes": { "added": 0, "changed": 0, "removed": 0 },
        "files": { "google.xml": { "size": feed.len(), "etag": feed } },
    }))
    .unwrap();
    let blob = publication.key(FileName::GoogleXml);
    site.ports.blobs.put(&blob, Upload::Bytes(feed.into())).await.unwrap();
    publications.push(publication, 10);
    site.ports.save(&publications).await.unwrap();
}

#[tokio::test]
async fn a_feed_keeps_its_address_and_answers_head_and_conditional_requests() {
    let site = Site::new();
    let (shop, path) = shop(&site, &site.key("acme", Role::Merchant).await).await;
    let get = || request(&format!("GET {path}"));
    site.send(get(), "").await.expect(404);

    publish(&site, &shop, "first", "2026-03-01T10:00:00.1Z").await;
    let whole = site.send(get(), "").await;
    let head = site.send(request(&format!("HEAD {path}")), "").await;
    assert_eq!((&*whole.text, &*head.text, head.header("content-length")), ("first", "", "5"));
    assert_eq!(head.header("last-modified"), "Sun, 01 Mar 2026 10:00:00 GMT");
    let conditions = [
        ("if-none-match", format!("\"other\", W/{}", whole.header("etag"))),
        ("if-modified-since", whole.header("last-modified").to_owned()),
    ];
    for (name, value) in &conditions {
        site.send(get().header(*name, value), "").await.expect(304);
    }
    // Within the same second, so that the date alone cannot tell the two apart.
    publish(&site, &shop, "second", "2026-03-01T10:00:00.9Z").await;
    for (name, value) in &conditions {
        assert_eq!(site.send(get().header(*name, value), "").await.text, "second");
    }
}

#[tokio::test]
async fn the_console_warns_of_addresses_that_no_other_machine_can_reach() {
    for (public_url, warns) in [
        (None, true),
        (Some("http://localhost:8080"), true),
        (Some("http://[::1]:8080"), true),
        (Some("https://feeds.example"), false),
    ] {
        let site =
            Site::with(|config| config.public_url = public_url.map(|url| url.parse().unwrap()));
        let (shop, _) = shop(&site, &site.key("acme", Role::Merchant).await).await;
        publish(&site, &shop, "<rss/>", "2027-01-01T00:00:00Z").await;
        let session = site.session(&site.member("acme", Role::Viewer).await).await;
        let cookie = format!("stocktake={session}; __Host-stocktake={session}");
        let page = request(&format!("GET /shops/{shop}/feeds")).header("cookie", cookie);
        let page = site.send(page, "").await;
        assert!(page.text.contains("Download google.xml"), "{page:?}");
        assert_eq!(page.text.contains("only on this computer"), warns, "{public_url:?}");
    }
}

#[tokio::test]
async fn a_revoked_address_stops_working_and_the_others_stay() {
    let site = Site::new();
    let key = site.key("acme", Role::Merchant).await;
    let (shop, path) = shop(&site, &key).await;
    publish(&site, &shop, "feed", "2026-03-01T10:00:00Z").await;
    let list = async || {
        site.get(&key, &format!("/v1/shops/{shop}/feeds")).await.expect(200)["items"].clone()
    };
    let before = list().await;
    let with_metas_token = before[2]["url"].as_str().unwrap().replace("meta.csv", "google.xml");
    site.get("", &with_metas_token).await.expect(404);

    let revoke = format!("POST /v1/shops/{shop}/feeds/google.xml/revoke");
    let renewed = site.call(&key, &revoke, Value::Null).await.field("url");
    site.get("", &path).await.expect(404);
    assert_eq!(site.get("", &renewed).await.text, "feed");
    assert_eq!(list().await.as_array().unwrap()[1..], before.as_array().unwrap()[1..]);
}

#[tokio::test]
async fn where_the_blob_store_serves_files_only_a_whole_get_goes_there() {
    let mut site = Site::new();
    let (shop, path) = shop(&site, &site.key("acme", Role::Merchant).await).await;
    publish(&site, &shop, "feed", "2026-03-01T10:00:00Z").await;
    site.change_ports(|ports| ports.blobs = Arc::new(Direct));

    let redirect = site.get("", &path).await;
    assert_eq!((redirect.status, redirect.header("cache-control")), (302, "no-store"));
    assert!(redirect.header("location").ends_with("/google.xml?signed"));
    let head = site.send(request(&format!("HEAD {path}")), "").await;
    assert_eq!((head.status, head.header("content-length")), (200, "4"));
    let again = request(&format!("GET {path}")).header("if-none-match", head.header("etag"));
    site.send(again, "").await.expect(304);
}
