//! Edits and rules survive recrawls, and are published without one.

use serde_json::json;
use stocktake_catalog::{Cause, Channel, Edit, Field};
use stocktake_records::{crawl::Verdict, edits};

use super::*;

async fn edit(world: &World, id: &str, edit: Value) {
    let edit: Edit = serde_json::from_value(edit).unwrap();
    let change = |edits: &mut edits::Edits| drop(edits.insert(id.into(), edit.clone()));
    edits::update(&world.ports, &world.shop, change).await.unwrap();
}

#[tokio::test]
async fn a_stored_rule_that_is_no_longer_taken_still_opens_and_can_be_removed() {
    let world = World::selling(2).await;
    let when = json!([{"field": "title", "op": "contains", "value": ""}]);
    let stored: Settings =
        serde_json::from_value(json!({"rules": [{"when": when, "action": "exclude"}]})).unwrap();
    assert!(stored.check().is_err());
    let shop = world.ports.shop(&world.shop).await.unwrap().unwrap();
    world.ports.save(&Shop { settings: stored.clone(), ..shop }).await.unwrap();
    assert_eq!(world.crawl(products(0..3)).await.offers, 3);

    let mut changed = stored.clone();
    changed.feeds.stale_days = 1;
    assert_eq!(changed.check_as_change_of(&stored), Ok(()));
    world.set(json!({})).await;
    world.run(&Job::Republish).await;
    assert_eq!(world.file(FileName::Meta).await.lines().count(), 4);
}

#[tokio::test]
async fn an_edit_is_published_at_once_survives_a_recrawl_and_can_be_undone() {
    let world = World::selling(2).await;
    edit(&world, "S0", json!({"gtin": "4006381333931", "attributes": {"custom_label_1": "top"}}))
        .await;
    assert_eq!(world.sent().last(), Some(&Job::Republish));
    world.run(&Job::Republish).await;
    world.run(&Job::Republish).await;
    let current = world.current().await;
    assert_eq!((current.number, current.changes.changed), (2, 1));

    assert_eq!(changes(&world.crawl(products(0..2)).await), [0; 3]);
    assert_eq!(world.offers().await[0].evidence[&Field::Gtin], Origin::Edit);
    let feed = world.file(FileName::GoogleTsv).await;
    assert!(feed.contains("\t4006381333931\t") && feed.contains("\ttop\n"), "{feed}");

    edit(&world, "S0", json!({})).await;
    world.run(&Job::Republish).await;
    assert_eq!(world.offers().await[0].gtin, None);
}

#[tokio::test]
async fn edits_made_at_once_are_all_kept() {
    let world = World::new().await;
    let exclude = |id| edit(&world, id, json!({"exclude": true}));
    tokio::join!(exclude("a"), exclude("b"), exclude("c"));
    assert_eq!(edits::load(&world.ports, &world.shop).await.unwrap().len(), 3);
}

#[tokio::test]
async fn an_excluded_offer_stays_in_the_catalog_and_in_no_feed() {
    let world = World::new().await;
    world.set(json!({"edits": {"S0": {"exclude": true}, "S9": {}}})).await;
    let report = world.crawl(products(0..2)).await;
    assert_eq!(report.unused_edits, ["S9"]);
    assert_eq!((report.offers, report.problems[0].cause), (2, Cause::Excluded));
    assert!(!world.file(FileName::GoogleXml).await.contains("S0"));
    assert_eq!(world.entry("S0").await.offer_for(Channel::Meta), None);
}

#[tokio::test]
async fn a_rule_changes_only_its_feeds() {
    let world = World::selling(2).await;
    let rules = json!([
        {"feeds": ["idealo"], "action": "set", "field": "title", "value": "{sku} {title}"},
        {"feeds": ["meta"], "action": "exclude", "when": [{"field": "id", "op": "is", "value": "s1"}]},
    ]);
    world.set(json!({"idealo": idealo(), "rules": rules})).await;
    world.run(&Job::Republish).await;
    let entry = world.entry("S1").await;
    let titles = Channel::ALL.map(|feed| entry.offer_for(feed).map(|offer| offer.title.as_str()));
    assert_eq!(titles, [Some("Mug 1"), None, Some("S1 Mug 1")]);
    let feed = world.file(FileName::Idealo).await;
    assert!(feed.contains("S1,S1 Mug 1,") && feed.contains(",1-3 Werktage,4.90,0.00"), "{feed}");
}

#[tokio::test]
async fn a_setting_gives_prices_without_a_currency_one() {
    let world = World::new().await;
    let priceless = product(Offer { price: None, ..offer(1) });
    let report = world.crawl(vec![product(Offer { currency: None, ..offer(0) }), priceless]).await;
    assert_eq!(report.verdict, Verdict::Partial);
    world.set(json!({"feeds": {"currency": "sek"}})).await;
    world.run(&Job::Republish).await;
    assert!(world.file(FileName::Meta).await.contains("10.00 SEK"));
    assert!(world.file(FileName::Report).await.contains("missing-price"));
}

#[test]
fn wrong_edits_and_rules_are_refused_by_name() {
    for (settings, fault) in [
        (json!({"edits": {"A": {"title": " "}}}), "the edit of \"A\": a value is empty"),
        (json!({"edits": {"A": {"images": ["javascript:x"]}}}), "images must be"),
        (json!({"edits": {"A": {"attributes": {"colr": "red"}}}}), "no feed has an attribute"),
        (json!({"edits": {"A": {"clear": ["price"]}}}), "clear takes"),
        (
            json!({"rules": [{"action": "set", "field": "price", "value": "1"}]}),
            "rule 1: a rule cannot",
        ),
        (json!({"rules": [{"action": "set", "field": "gtin", "value": "1"}]}), "no valid gtin"),
        (json!({"rules": [{"action": "replace", "field": "title"}]}), "a text to find"),
        (json!({"rules": [{"action": "exclude"}]}), "every offer"),
        (json!({"feeds": {"keep_publications": 1}}), "feeds.keep_publications"),
    ] {
        let said = serde_json::from_value::<Settings>(settings).unwrap().check().unwrap_err();
        assert!(said.contains(fault), "{said}");
    }
}
