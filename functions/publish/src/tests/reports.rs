//! Verdicts, `report.json`, `pages.csv` and `changes.jsonl`.

use serde_json::json;
use stocktake_catalog::Channel;
use stocktake_records::{crawl::Verdict, harvest::SkipReason};
use tokio::io::AsyncReadExt;

use super::*;

#[tokio::test]
async fn dead_links_forbidden_pages_and_dispensable_failures_leave_a_crawl_complete() {
    let mut records = products(0..1);
    records.extend([
        settled(1, Outcome::Gone),
        settled(2, Outcome::Skipped(SkipReason::Robots)),
        settled(3, Outcome::Dispensable(blocked())),
        settled(4, Outcome::Redirected(offer(0).url)),
    ]);
    let report = World::new().await.crawl(records).await;
    assert_eq!((report.verdict, report.reasons), (Verdict::Complete, vec![]));
}

#[tokio::test]
async fn failures_are_grouped_by_kind_and_pattern_with_a_sample() {
    let failed = |n| settled(n, Outcome::Failed(blocked()));
    let records = vec![
        product(offer(0)),
        failed(1),
        PageRecord { sample: Some("sample".into()), ..failed(2) },
        PageRecord { url: address("/mugs?page=2"), ..failed(3) },
    ];
    let report = World::new().await.crawl(records).await;
    assert_eq!((report.verdict, report.failures[&FailureKind::BlockedBot]), (Verdict::Partial, 3));
    let groups =
        report.failure_groups.iter().map(|it| (&*it.pattern, it.count, it.sample.is_some()));
    assert_eq!(groups.collect::<Vec<_>>(), [("/products/*", 2, true), ("/*?page=*", 1, false)]);
    assert!(report.reasons[0].starts_with("3 requests failed (blocked-bot)"));
    assert!(report.reasons[0].contains("User-Agent"));
}

#[tokio::test]
async fn a_crawl_without_offers_fails_with_its_cause() {
    let unknown_host = Ending::Stopped(Failure::new(FailureKind::Dns, "No such host."));
    let shell = Outcome::Failed(Failure::new(FailureKind::JsRequired, "Drawn by script."));
    for (records, ending, words) in [
        (vec![], unknown_host, "No such host. Check the spelling"),
        (vec![page("/", vec![])], Ending::Exhausted, "No products were found on the 1 page"),
        (vec![settled(0, shell)], Ending::Exhausted, "Install Chromium"),
        (vec![product(Offer { price: None, ..offer(0) })], Ending::Exhausted, "No price"),
    ] {
        let world = World::new().await;
        world.crawl_with(records, |harvest| harvest.ending = ending).await;
        let end = world.latest_crawl().await.conclusion.unwrap();
        assert_eq!(end.verdict, Verdict::Failed);
        assert!(end.reason.as_ref().unwrap().contains(words), "{end:?}");
        assert!(world.crawl_file(CrawlFile::Report).await.contains("\"verdict\": \"failed\""));
        assert_eq!(publication::current(&world.ports, &world.shop).await.unwrap(), None);
    }
}

#[tokio::test]
async fn a_crawl_that_never_reached_the_stage_has_a_report_too() {
    let world = World::new().await;
    let id = world.start(false).await.id;
    let crawl = lifecycle::abandon(&world.ports, &id, "It broke.").await.unwrap().unwrap();
    let mut text = String::new();
    let mut file = CrawlFile::Report.open(&world.ports, &crawl).await.unwrap().unwrap();
    file.read_to_string(&mut text).await.unwrap();
    let report: Value = serde_json::from_str(&text).unwrap();
    assert_eq!([&report["verdict"], &report["reasons"][0]], ["failed", "It broke."]);
}

#[tokio::test]
async fn the_report_names_each_offer_that_is_left_out_and_why() {
    let world = World::new().await;
    world.set(json!({"idealo": idealo()})).await;
    let offers = [
        Offer { images: Vec::new(), ..offer(0) },
        Offer { availability: Availability::OutOfStock, ..offer(1) },
        Offer { availability: Availability::Unknown, ..offer(2) },
        Offer { price: None, ..offer(3) },
    ];
    let report = world.crawl(offers.map(product).into()).await;
    assert_eq!((report.verdict, report.offers, report.unknown_stock), (Verdict::Complete, 3, 1));
    let file: Value = serde_json::from_str(&world.crawl_file(CrawlFile::Report).await).unwrap();
    let named = file["left_out"].as_array().unwrap().iter();
    assert_eq!(
        named.map(|it| json!([it["id"], it["feed"], it["reason"]])).collect::<Value>(),
        json!([
            ["S0", "google", "missing-image"],
            ["S0", "meta", "missing-image"],
            ["S1", "idealo", "sold-out"],
            ["S3", null, "missing-price"],
        ])
    );
    assert_eq!(serde_json::from_value::<Report>(file).unwrap(), report);
}

#[tokio::test]
async fn an_empty_feed_makes_a_crawl_partial_and_a_missing_idealo_feed_does_not() {
    let report = World::new().await.crawl(products(0..1)).await;
    assert_eq!((report.verdict, report.feeds.get(&Channel::Idealo)), (Verdict::Complete, None));
    let report =
        World::new().await.crawl(vec![product(Offer { images: vec![], ..offer(0) })]).await;
    assert_eq!(report.verdict, Verdict::Partial);
    assert_eq!(report.reasons[0], "The Google feed is empty: every offer was left out (no image).");
}

#[tokio::test]
async fn pages_csv_has_a_safe_row_for_each_request() {
    let world = World::new().await;
    let json_ld = vec!["{\"a\":\n1}".into()];
    let records = vec![
        PageRecord { title: Some("=1+1".into()), json_ld, ..product(offer(0)) },
        settled(1, Outcome::Failed(blocked())),
        PageRecord { continued: true, ..api(vec![offer(2)]) },
        api(vec![offer(3)]),
    ];
    world.crawl(records).await;
    assert_eq!(
        world.crawl_file(CrawlFile::Pages).await.lines().collect::<Vec<_>>(),
        [
            "url,status,kind,title,description,json_ld,offers,failure",
            r#"https://shop.example/products/0,200,product,'=1+1,,"{""a"": 1}",1,"#,
            "https://shop.example/products/1,,page,,,,0,blocked-bot",
            "https://shop.example/products.json,200,api,,,,2,",
        ]
    );
}

#[tokio::test]
async fn changes_name_the_values_that_differ() {
    let world = World::selling(3).await;
    let mut records = shrunk(2, 1);
    records.extend([product(Offer { price: "12.5".parse().ok(), ..offer(2) }), product(offer(3))]);
    world.crawl(records).await;
    let changes = publication::changes(&world.ports, &world.current().await, 0, 9).await.unwrap();
    let lines = changes.iter().map(|it| json!([it.change, it.id, it.fields]));
    assert_eq!(
        lines.collect::<Value>(),
        json!([
            ["removed", "S0", {}],
            ["changed", "S2", {"price": {"from": "10.00", "to": "12.50"}}],
            ["added", "S3", {}],
        ])
    );
}
