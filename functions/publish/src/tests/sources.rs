//! Feeds and APIs, changes of source, and filling in from pages.

use stocktake_catalog::{Cause, Field, Proof};
use stocktake_pipeline::batch::BadRow;
use stocktake_records::crawl::Verdict;

use super::*;

const GTIN: &str = "4006381333931";

fn feed(rows: impl IntoIterator<Item = (&'static str, Offer)>) -> PageRecord {
    let offers = rows.into_iter().map(|(id, offer)| Offer { id: id.into(), ..offer });
    record(&address("/feed.csv"), Purpose::Feed, Origin::Feed, offers.collect())
}

fn variant(number: &str, size: &str) -> Offer {
    Offer {
        url: address(&format!("/products/0?variant={number}")),
        sku: None,
        variant_id: Some(number.into()),
        options: [("Size".into(), size.into())].into(),
        ..offer(0)
    }
}

fn fill(offers: Vec<Offer>) -> PageRecord {
    record(&offer(0).url, Purpose::Fill, Origin::JsonLd, offers)
}

#[tokio::test]
async fn a_feed_keeps_its_ids_and_rows_that_share_an_address() {
    let world = World::new().await;
    let rows = feed([("b", offer(0)), ("a", offer(0)), ("a", offer(1))]);
    let report = world.crawl_with(vec![rows], whole(SourceKind::Feed)).await;
    assert_eq!(world.ids().await, ["a", "b"]);
    assert_eq!(world.entry("a").await.offer.title, "Mug 0");
    assert_eq!(report.problems[0].cause, Cause::DuplicateId);
    world.crawl_with(vec![feed([("b", offer(0)), ("c", offer(0))])], whole(SourceKind::Feed)).await;
    assert_eq!(world.ids().await, ["b", "c"]);
}

#[tokio::test]
async fn absence_from_a_list_counts_only_if_it_was_read_whole() {
    let world = World::new().await;
    let rows = [("a", offer(0)), ("b", offer(1)), ("c", offer(2))];
    world.crawl_with(vec![feed(rows)], whole(SourceKind::Feed)).await;
    let short = || feed([("a", offer(0))]);
    let cut_off = world.crawl_with(vec![short()], |it| it.plan.source = SourceKind::Feed).await;
    assert_eq!((cut_off.verdict, cut_off.stale), (Verdict::Partial, 2));

    let bad = |id: Option<&str>| {
        let row = BadRow { line: Some(3), id: id.map(Into::into), reason: "No price.".into() };
        vec![PageRecord { bad_rows: vec![row], ..short() }]
    };
    assert_eq!(world.crawl_with(bad(None), whole(SourceKind::Feed)).await.stale, 2);
    let report = world.crawl_with(bad(Some("b")), whole(SourceKind::Feed)).await;
    assert_eq!((report.stale, report.bad_rows[0].line), (1, Some(3)));
    assert_eq!(world.ids().await, ["a", "b"]);
}

#[tokio::test]
async fn a_listed_offer_without_a_price_goes_only_if_it_has_also_sold_out() {
    let world = World::new().await;
    let sold_out = |n| Offer { availability: Availability::OutOfStock, ..offer(n) };
    let listed = vec![offer(0), offer(1), offer(2), sold_out(3)];
    world.crawl_with(vec![api(listed)], whole(SourceKind::Api)).await;
    let unpriced = |offer| Offer { price: None, ..offer };
    let listed = vec![offer(0), unpriced(offer(1)), unpriced(sold_out(2)), unpriced(sold_out(3))];
    let report = world.crawl_with(vec![api(listed)], whole(SourceKind::Api)).await;
    assert_eq!((report.stale, report.removals), (2, [(Proof::Withdrawn, 1)].into()));
    assert_eq!(world.ids().await, ["S0", "S1", "S3"]);
}

#[tokio::test]
async fn an_api_that_stands_in_for_a_failed_feed_removes_none_of_its_rows() {
    let world = World::new().await;
    world.set(serde_json::json!({"import": {"url": address("/feed.csv")}})).await;
    world.crawl_with(vec![feed([("a", offer(0)), ("b", offer(1))])], whole(SourceKind::Feed)).await;
    let report = world.crawl_with(vec![api(vec![offer(0)])], whole(SourceKind::Api)).await;
    assert_eq!((report.verdict, report.offers, report.stale), (Verdict::Partial, 2, 1));
}

#[tokio::test]
async fn ids_survive_changes_of_source() {
    let world = World::new().await;
    let of_api = vec![variant("41", "S"), variant("42", "L"), offer(1)];
    world.crawl_with(vec![api(of_api.clone())], whole(SourceKind::Api)).await;
    let on_page = |size| Offer { url: offer(0).url, variant_id: None, ..variant("", size) };
    world
        .crawl(vec![page("/products/0", vec![on_page("l"), on_page("s")]), product(offer(1))])
        .await;
    assert_eq!(world.ids().await, ["41", "42", "S1"]);
    for _ in 0..2 {
        let rows = ["x", "y", "z"].into_iter().zip(of_api.clone());
        world.crawl_with(vec![feed(rows)], whole(SourceKind::Feed)).await;
        assert_eq!(world.ids().await, ["41", "42", "S1"]);
    }
}

#[tokio::test]
async fn a_page_without_variants_does_not_remove_those_of_an_api() {
    let world = World::new().await;
    let of_api = api(vec![variant("41", "S"), variant("42", "L")]);
    world.crawl_with(vec![of_api], whole(SourceKind::Api)).await;
    let report = world.crawl(products(0..1)).await;
    assert_eq!((report.verdict, report.stale, report.changes.removed), (Verdict::Partial, 2, 0));
}

#[tokio::test]
async fn the_higher_source_wins_where_a_crawl_changed_source() {
    let world = World::new().await;
    let on_page = Offer { price: "99".parse().ok(), gtin: GTIN.parse().ok(), ..offer(1) };
    let of_api = api(vec![variant("41", "S"), variant("42", "L"), variant("42", "L"), offer(1)]);
    world.crawl(vec![product(on_page), product(offer(0)), product(offer(2)), of_api]).await;
    assert_eq!(world.ids().await, ["41", "42", "S1", "S2"]);
    let both = world.entry("S1").await.offer;
    assert_eq!((both.price, both.gtin), (offer(1).price, GTIN.parse().ok()));
}

#[tokio::test]
async fn pages_fill_in_what_an_api_lacks_and_that_is_remembered() {
    let world = World::new().await;
    let of_api = api(vec![variant("41", "S"), variant("42", "L")]);
    let on_page = Offer {
        title: "Other".into(),
        price: "99".parse().ok(),
        brand: Some("Acme".into()),
        gtin: GTIN.parse().ok(),
        ..variant("41", "S")
    };
    let failed = PageRecord { purpose: Purpose::Fill, ..settled(1, Outcome::Failed(blocked())) };
    let records = vec![of_api.clone(), fill(vec![on_page, offer(7)]), failed];
    let report = world.crawl_with(records, whole(SourceKind::Api)).await;
    assert_eq!((report.verdict, report.offers), (Verdict::Complete, 2));
    let [small, large] = &world.offers().await[..] else { panic!() };
    assert_eq!((small.title.as_str(), small.price), ("Mug 0", offer(0).price));
    assert_eq!((&small.gtin, small.evidence[&Field::Gtin]), (&GTIN.parse().ok(), Origin::JsonLd));
    assert_eq!((large.brand.as_deref(), &large.gtin), (Some("Acme"), &None));

    for records in [vec![of_api.clone()], vec![of_api, fill(Vec::new())]] {
        assert_eq!(changes(&world.crawl_with(records, whole(SourceKind::Api)).await), [0; 3]);
    }
    assert!(world.entry("42").await.filled_at.is_some());
}

#[tokio::test]
async fn what_an_api_takes_away_is_not_remembered() {
    let world = World::new().await;
    for gtin in [GTIN.parse().ok(), None] {
        let records = vec![api(vec![Offer { gtin: gtin.clone(), ..offer(0) }])];
        world.crawl_with(records, whole(SourceKind::Api)).await;
        assert_eq!(world.offers().await[0].gtin, gtin);
    }
}

#[tokio::test]
async fn a_final_publication_tells_the_changes_since_before_the_interim_one() {
    let world = World::new().await;
    world.crawl_with(vec![api((1..4).map(offer).collect())], whole(SourceKind::Api)).await;
    let crawl = world.start(false).await;
    let mut records = vec![api(vec![offer(0), Offer { price: "11".parse().ok(), ..offer(2) }])];
    let make_interim = |harvest: &mut Harvest| {
        whole(SourceKind::Api)(harvest);
        harvest.interim = true;
    };
    let interim = world.job(&crawl, &records, make_interim).await;
    world.run(&interim).await;
    assert_eq!(world.ids().await, ["S0", "S2"]);
    assert!(world.latest_crawl().await.is_running());

    records.push(fill(vec![Offer { gtin: GTIN.parse().ok(), ..offer(0) }]));
    world.run(&world.job(&crawl, &records, whole(SourceKind::Api)).await).await;
    world.run(&interim).await;
    assert_eq!(changes(&world.report().await), [1, 1, 2]);
    assert!(world.offers().await[0].gtin.is_some());
    assert_eq!(publication::list(&world.ports, &world.shop).await.unwrap().len(), 2);
}

#[tokio::test]
async fn a_catalog_has_the_start_pages_currency_or_else_its_own_or_else_the_commonest() {
    let priced = |n, code: &str| product(Offer { currency: code.parse().ok(), ..offer(n) });
    let records = || vec![priced(0, "CHF"), priced(1, "EUR"), priced(2, "EUR"), priced(3, "")];
    let world = World::new().await;
    let report = world.crawl_with(records(), |it| it.plan.currency = "CHF".parse().ok()).await;
    assert_eq!(
        (report.verdict, report.problems[0].cause),
        (Verdict::Complete, Cause::OtherCurrency)
    );
    world.crawl(records()).await;
    assert_eq!(world.ids().await, ["S0", "S3"]);
    assert_eq!(World::new().await.crawl(records()).await.currency, "EUR".parse().ok());
}
