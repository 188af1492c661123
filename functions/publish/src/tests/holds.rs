//! A suspect change is kept back until someone accepts it, or a later crawl agrees.

use serde_json::json;
use stocktake_catalog::{Channel, Suspicion};
use stocktake_records::{
    crawl::Verdict,
    publication::{Acceptance, PublicationList},
};

use super::*;

fn held(report: &Report) -> Vec<(Suspicion, u64)> {
    let suspects = report.hold.iter().flat_map(|hold| &hold.suspects);
    suspects.map(|suspect| (suspect.suspicion, suspect.offers)).collect()
}

/// Twenty products, of which `change` has changed the first twelve.
fn mostly(change: impl Fn(Offer) -> Offer) -> Vec<PageRecord> {
    (0..12).map(offer).map(change).map(product).chain(products(12..20)).collect()
}

async fn accept(world: &World) {
    assert!(publication::accept_hold(&world.ports, &world.shop).await.unwrap());
    assert_eq!(world.sent().last(), Some(&Job::Republish));
    world.run(&Job::Republish).await;
    assert_eq!(world.current().await.hold, None);
}

#[tokio::test]
async fn removals_are_held_from_ten_offers_and_over_thirty_percent() {
    for (count, gone, left) in [(40, 12, 28), (40, 13, 40), (12, 9, 3), (12, 10, 12)] {
        let report = World::selling(count).await.crawl(shrunk(count, gone)).await;
        assert_eq!(report.offers, left);
        assert_eq!(report.verdict == Verdict::Partial, left == u64::from(count));
    }
}

#[tokio::test]
async fn only_the_suspect_removals_are_kept_back() {
    let world = World::selling(20).await;
    let mut records = shrunk(19, 12);
    records.extend([product(Offer { price: "11".parse().ok(), ..offer(19) }), product(offer(20))]);
    let report = world.crawl(records).await;
    assert_eq!((held(&report), changes(&report)), (vec![(Suspicion::Removals, 12)], [1, 1, 0]));
    assert!(report.reasons[0].contains("12 of 20 offers would leave"), "{:?}", report.reasons);
    assert!(world.latest_crawl().await.conclusion.unwrap().held);
    accept(&world).await;
    let current = world.current().await;
    assert_eq!((current.offers, current.changes.removed), (9, 12));
    assert!(!publication::accept_hold(&world.ports, &world.shop).await.unwrap());
}

#[tokio::test]
async fn a_crawl_that_accepts_drops_holds_nothing() {
    let world = World::selling(20).await;
    let crawl = world.start(true).await;
    world.run(&world.job(&crawl, &shrunk(20, 20), |_| {}).await).await;
    let report = world.report().await;
    assert_eq!((report.verdict, report.offers), (Verdict::Complete, 0));
    assert_eq!(world.file(FileName::Meta).await.lines().count(), 1);
}

#[tokio::test]
async fn a_hold_lifts_when_a_complete_crawl_an_hour_later_agrees() {
    let mut world = World::selling(20).await;
    world.crawl(shrunk(20, 12)).await;
    assert_eq!(world.crawl(shrunk(20, 12)).await.offers, 20);
    world.wait_hours(1);
    let with_gap = |it: &mut Harvest| it.gaps.push("A sitemap failed.".into());
    assert_eq!(world.crawl_with(shrunk(20, 12), with_gap).await.offers, 20);
    let report = world.crawl(shrunk(20, 12)).await;
    assert_eq!((report.verdict, report.offers, report.hold), (Verdict::Complete, 8, None));
}

#[tokio::test]
async fn a_hold_ends_when_the_offers_come_back_and_does_not_vouch_for_others() {
    let mut world = World::selling(30).await;
    world.crawl(shrunk(30, 12)).await;
    world.wait_hours(2);
    let others = products(0..18).into_iter().chain((18..30).map(|n| settled(n, Outcome::Gone)));
    assert_eq!(held(&world.crawl(others.collect()).await), [(Suspicion::Removals, 12)]);
    let report = world.crawl(products(0..30)).await;
    assert_eq!((report.verdict, changes(&report)), (Verdict::Complete, [0; 3]));
}

#[tokio::test]
async fn prices_that_jump_are_held_and_the_rest_of_the_offer_is_published() {
    let mut world = World::selling(20).await;
    let priced = |price: &str| {
        mostly(|it| Offer { price: price.parse().ok(), brand: Some("Acme".into()), ..it })
    };
    assert_eq!(held(&world.crawl(priced("1000")).await), [(Suspicion::Prices, 12)]);
    let first = &world.offers().await[0];
    assert_eq!((first.price, first.brand.as_deref()), (offer(0).price, Some("Acme")));
    world.wait_hours(1);
    assert_eq!(held(&world.crawl(priced("2")).await), [(Suspicion::Prices, 12)]);
    world.wait_hours(1);
    assert_eq!(world.crawl(priced("2")).await.verdict, Verdict::Complete);
    assert_eq!(world.crawl(priced("9.99")).await.verdict, Verdict::Complete);
}

#[tokio::test]
async fn a_feed_keeps_the_rows_that_many_offers_would_lose() {
    let world = World::selling(20).await;
    let feed = world.file(FileName::GoogleTsv).await;
    let report = world.crawl(mostly(|it| Offer { images: Vec::new(), ..it })).await;
    let leaving = |feed| (Suspicion::FeedRemovals { feed }, 12);
    assert_eq!(held(&report), [leaving(Channel::Google), leaving(Channel::Meta)]);
    assert!(world.offers().await[0].images.is_empty());
    world.set(json!({"idealo": idealo()})).await;
    world.run(&Job::Republish).await;
    assert_eq!(world.file(FileName::GoogleTsv).await, feed);
    accept(&world).await;
    assert_eq!(world.current().await.feeds[&Channel::Google].offers, 8);
}

#[tokio::test]
async fn the_merchants_own_exclusions_are_not_suspect() {
    let world = World::selling(20).await;
    let when = json!([{"field": "title", "op": "contains", "value": "1"}]);
    let rules = json!([
        {"feeds": ["meta"], "when": when, "action": "exclude"},
        {"feeds": ["google"], "when": when, "action": "set", "field": "image"},
    ]);
    world.set(json!({"rules": rules})).await;
    let report = world.crawl(products(0..20)).await;
    assert_eq!(report.verdict, Verdict::Complete);
    assert!(report.feeds.values().all(|feed| feed.offers == 9));
}

#[tokio::test]
async fn only_a_person_lets_the_catalog_empty() {
    let mut world = World::selling(2).await;
    for _ in 0..2 {
        let report = world.crawl(shrunk(2, 2)).await;
        assert_eq!((held(&report), report.offers), (vec![(Suspicion::Emptied, 2)], 2));
        world.wait_hours(2);
    }
    accept(&world).await;
    assert_eq!(world.offers().await, []);
}

#[tokio::test]
async fn only_a_person_lets_the_currency_change() {
    let mut world = World::selling(2).await;
    let dollars =
        |n| product(Offer { currency: "USD".parse().ok(), price: "12".parse().ok(), ..offer(n) });
    let before = world.offers().await;
    for _ in 0..2 {
        let report = world.crawl((0..3).map(dollars).collect()).await;
        assert!(report.reasons[0].contains("from EUR to USD"), "{:?}", report.reasons);
        assert_eq!(world.offers().await, before);
        world.wait_hours(2);
    }
    accept(&world).await;
    assert_eq!(world.file(FileName::GoogleTsv).await.matches("12.00 USD").count(), 3);
}

#[tokio::test]
async fn a_few_new_rows_in_another_currency_remove_nothing() {
    let world = World::selling(100).await;
    let feed = world.file(FileName::GoogleXml).await;
    let row = |n| Offer { id: format!("N{n}"), currency: "USD".parse().ok(), ..offer(n) };
    let rows = (100..105).map(row).collect();
    let rows = record(&address("/feed.csv"), Purpose::Feed, Origin::Feed, rows);
    let report = world.crawl_with(vec![rows], whole(SourceKind::Feed)).await;
    assert!(report.reasons[0].contains("from EUR to USD"), "{:?}", report.reasons);
    assert_eq!((report.verdict, changes(&report)), (Verdict::Partial, [0; 3]));
    assert_eq!(world.file(FileName::GoogleXml).await, feed);
    accept(&world).await;
    assert_eq!(world.ids().await, ["N100", "N101", "N102", "N103", "N104"]);
}

#[tokio::test]
async fn removals_and_lost_rows_that_are_large_only_together_are_held() {
    let world = World::selling(40).await;
    let feed = world.file(FileName::GoogleTsv).await;
    let mut records = shrunk(40, 8);
    for record in &mut records[8..16] {
        record.offers[0].images.clear();
    }
    let report = world.crawl(records).await;
    assert_eq!(held(&report)[0], (Suspicion::FeedRemovals { feed: Channel::Google }, 16));
    assert_eq!(world.file(FileName::GoogleTsv).await, feed);
}

#[tokio::test]
async fn a_change_in_the_shop_that_makes_a_rule_exclude_many_offers_is_held() {
    let world = World::new().await;
    let when = json!([{"field": "title", "op": "contains", "value": "Sale"}]);
    world.set(json!({"rules": [{"feeds": ["meta"], "when": when, "action": "exclude"}]})).await;
    world.crawl(products(0..20)).await;
    let report = world.crawl(mostly(|it| Offer { title: "Sale".into(), ..it })).await;
    assert_eq!(held(&report), [(Suspicion::FeedRemovals { feed: Channel::Meta }, 12)]);
    assert_eq!(report.feeds[&Channel::Meta].offers, 20);
}

#[tokio::test]
async fn an_acceptance_of_what_was_seen_lets_nothing_else_through() {
    let world = World::selling(100).await;
    let accept_seen = |seen| publication::accept_seen_hold(&world.ports, &world.shop, Some(seen));
    world.crawl(shrunk(100, 40)).await;
    world.crawl(shrunk(100, 99)).await;
    for seen in [1, 2, 77] {
        assert_eq!(accept_seen(seen).await.unwrap(), Acceptance::Superseded { by: 3 });
    }
    world.run(&Job::Republish).await;
    assert_eq!(world.current().await.offers, 100);

    // An edit makes a new publication, but holds the same.
    world.set(json!({"edits": {"S99": {"brand": "Acme"}}})).await;
    world.run(&Job::Republish).await;
    assert_eq!(world.current().await.number, 4);
    assert_eq!(accept_seen(3).await.unwrap(), Acceptance::Accepted);
    world.run(&Job::Republish).await;
    assert_eq!(world.ids().await, ["S99"]);
}

#[tokio::test]
async fn a_crawl_that_overtakes_an_acceptance_is_judged_on_its_own() {
    let world = World::selling(100).await;
    world.crawl(shrunk(100, 40)).await;
    assert!(publication::accept_hold(&world.ports, &world.shop).await.unwrap());
    let report = world.crawl(shrunk(100, 99)).await;
    assert_eq!((held(&report)[0], report.offers), ((Suspicion::Removals, 59), 60));
    world.run(&Job::Republish).await;
    assert_eq!(world.current().await.offers, 60);
}

#[tokio::test]
async fn rows_with_new_ids_wait_while_the_old_ones_are_held() {
    let world = World::new().await;
    let rows = |prefix: &str, count| {
        let row = |n| Offer { id: format!("{prefix}{n}"), sku: None, ..offer(n) };
        vec![record(
            &address("/feed.csv"),
            Purpose::Feed,
            Origin::Feed,
            (0..count).map(row).collect(),
        )]
    };
    world.crawl_with(rows("000", 20), whole(SourceKind::Feed)).await;
    let report = world.crawl_with(rows("", 21), whole(SourceKind::Feed)).await;
    assert_eq!((held(&report)[0], changes(&report)), ((Suspicion::Removals, 20), [1, 0, 0]));
    accept(&world).await;
    assert_eq!(world.current().await.offers, 21);
}

#[tokio::test]
async fn a_held_row_follows_the_shops_price_and_stock() {
    let world = World::selling(20).await;
    let changed = |it| Offer {
        images: Vec::new(),
        price: "15".parse().ok(),
        availability: Availability::OutOfStock,
        ..it
    };
    world.crawl(mostly(changed)).await;
    let feed = world.file(FileName::GoogleTsv).await;
    let row = feed.lines().find(|row| row.starts_with("S0\t")).unwrap();
    assert!(["mug.jpg", "15.00 EUR", "out_of_stock"].iter().all(|it| row.contains(it)), "{row}");
}

#[tokio::test]
async fn a_change_of_currency_names_the_prices_that_were_edited() {
    let world = World::selling(2).await;
    world.set(json!({"edits": {"S0": {"price": "9.90"}}})).await;
    let crowns = |n| product(Offer { currency: "SEK".parse().ok(), ..offer(n) });
    let report = world.crawl((0..2).map(crowns).collect()).await;
    assert!(report.remarks[0].contains("when EUR becomes SEK"), "{:?}", report.remarks);
}

#[tokio::test]
async fn placeholders_that_a_newer_reader_drops_trip_no_hold() {
    let world = World::selling(20).await;
    let as_released = |kept: &mut PublicationList| {
        let mut stored = json!(kept);
        stored["publications"][0].as_object_mut().unwrap().remove("reader").unwrap();
        *kept = serde_json::from_value(stored).unwrap();
        true
    };
    world.ports.update(&PublicationList::key_of(&world.shop), as_released).await.unwrap();
    let report = world.crawl(mostly(|it| Offer { images: Vec::new(), ..it })).await;
    assert_eq!((report.hold, report.feeds[&Channel::Google].offers), (None, 8));
}

#[tokio::test]
async fn an_acceptance_outlives_the_crawl_that_it_was_given_for() {
    let mut world = World::selling(2).await;
    world.crawl(shrunk(2, 2)).await;
    world.wait_hours(40 * 24);
    assert!(publication::accept_hold(&world.ports, &world.shop).await.unwrap());
    world.run(&Job::Republish).await;
    assert_eq!(world.current().await.offers, 2);
    assert_eq!(world.crawl(shrunk(2, 2)).await.offers, 0);
}
