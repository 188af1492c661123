//! An offer leaves the catalog only on evidence.

use stocktake_extract::{Listing, Tile};
use stocktake_records::{crawl::Verdict, harvest::SkipReason};

use super::*;

fn empty(kind: PageKind, path: &str) -> PageRecord {
    PageRecord { kind: Some(kind), ..page(path, Vec::new()) }
}

fn moved(to: &str) -> PageRecord {
    settled(0, Outcome::Redirected(address(to)))
}

#[tokio::test]
async fn a_page_that_clearly_no_longer_sells_an_offer_removes_it() {
    let hidden_price = Offer { price: None, availability: Availability::OutOfStock, ..offer(0) };
    for mut records in [
        vec![settled(0, Outcome::Gone)],
        vec![empty(PageKind::NotFound, "/products/0/")],
        vec![moved("/mugs"), empty(PageKind::Listing, "/mugs")],
        vec![moved("/"), empty(PageKind::Other, "/")],
        vec![moved("/products/1")],
        vec![settled(0, Outcome::Skipped(SkipReason::Recipe))],
        vec![product(hidden_price)],
    ] {
        let world = World::selling(2).await;
        records.extend(products(1..2));
        let report = world.crawl(records.clone()).await;
        assert_eq!(
            (report.verdict, changes(&report)),
            (Verdict::Complete, [0, 0, 1]),
            "{records:?}"
        );
        assert_eq!(world.ids().await, ["S1"]);
    }
}

#[tokio::test]
async fn a_page_that_proves_nothing_leaves_its_offer_stale() {
    for mut records in [
        vec![settled(0, Outcome::Failed(blocked()))],
        vec![settled(0, Outcome::Dispensable(blocked()))],
        vec![settled(0, Outcome::Skipped(SkipReason::Robots))],
        vec![empty(PageKind::Other, "/products/0")],
        vec![empty(PageKind::Product, "/products/0")],
        vec![PageRecord { doubtful: true, ..empty(PageKind::Listing, "/products/0") }],
        vec![product(Offer { price: None, ..offer(0) })],
        vec![product(Offer { currency: "USD".parse().ok(), ..offer(0) })],
        vec![moved("/maintenance"), empty(PageKind::Other, "/maintenance")],
        vec![moved("/never-fetched")],
        vec![],
    ] {
        let world = World::selling(2).await;
        records.extend(products(1..2));
        let report = world.crawl(records.clone()).await;
        assert_eq!((report.verdict, changes(&report)), (Verdict::Partial, [0; 3]), "{records:?}");
        let kept = &world.offers().await[0];
        assert_eq!((kept.stale, kept.price, report.stale), (true, offer(0).price, 1));
    }
}

#[tokio::test]
async fn a_weak_sign_does_not_outweigh_a_listing_that_still_offers_the_product() {
    let detour = |to| PageRecord { status: Some(302), ..moved(to) };
    let gone = |path: &str| PageRecord { url: address(path), ..settled(0, Outcome::Gone) };
    for (mut records, is_weak) in [
        (vec![detour("/sorry"), empty(PageKind::Listing, "/sorry")], true),
        (vec![detour("/"), empty(PageKind::Other, "/")], true),
        (vec![detour("/closed"), gone("/closed")], true),
        (vec![empty(PageKind::Listing, "/products/0")], true),
        (vec![moved("/sorry"), empty(PageKind::Listing, "/sorry")], false),
        (vec![gone("/products/0")], false),
    ] {
        let world = World::selling(2).await;
        let tile = |n| Tile {
            link: offer(n).url,
            name: offer(n).title,
            price: offer(n).price,
            ..Tile::default()
        };
        let listing = Listing { tiles: vec![tile(0), tile(1)], shown: 2, ..Listing::default() };
        records.push(PageRecord { listing: Some(listing), ..empty(PageKind::Listing, "/mugs") });
        records.extend(products(1..2));
        let report = world.crawl(records.clone()).await;
        assert_eq!(report.stale, u64::from(is_weak), "{records:?}");
        assert_eq!(report.changes.removed, u64::from(!is_weak));
    }
}

#[tokio::test]
async fn a_blocked_crawl_that_finds_few_products_deletes_none() {
    let world = World::selling(50).await;
    let feed = world.file(FileName::GoogleXml).await;
    let report =
        world.crawl_with(products(0..2), |it| it.ending = Ending::Stopped(blocked())).await;
    assert_eq!((report.verdict, report.offers, report.stale), (Verdict::Partial, 50, 48));
    assert_eq!(world.file(FileName::GoogleXml).await, feed);
}

#[tokio::test]
async fn a_stale_offer_is_withdrawn_seven_days_after_its_first_failed_read() {
    let mut world = World::selling(2).await;
    let failing = || vec![settled(0, Outcome::Failed(blocked())), product(offer(1))];
    world.crawl(failing()).await;
    world.wait_hours(6 * 24);
    assert_eq!(world.crawl(products(0..2)).await.stale, 0);
    for (hours, offers) in [(1, 2), (7 * 24 - 1, 2), (1, 1)] {
        world.wait_hours(hours);
        assert_eq!(world.crawl(failing()).await.offers, offers);
    }
    assert_eq!(changes(&world.report().await), [0, 0, 1]);
}

#[tokio::test]
async fn an_offer_that_a_short_crawl_never_tried_does_not_age() {
    let mut world = World::selling(2).await;
    for _ in 0..2 {
        let cut_off = |it: &mut Harvest| it.ending = Ending::Budget("The budget ran out.".into());
        let report = world.crawl_with(products(1..2), cut_off).await;
        assert_eq!((report.verdict, report.offers, report.stale), (Verdict::Partial, 2, 1));
        world.wait_hours(8 * 24);
    }
}

#[tokio::test]
async fn the_catalog_remembers_when_a_page_was_last_tried() {
    let world = World::selling(2).await;
    let at = world.ports.clock.now();
    let failed = PageRecord { at, ..settled(0, Outcome::Failed(blocked())) };
    world.crawl(vec![failed, product(offer(1))]).await;
    let entry = world.entry("S0").await;
    assert_eq!((entry.page, entry.tried_at), (Some(offer(0).url), Some(at)));
}

#[tokio::test]
async fn a_variant_that_its_page_no_longer_lists_goes() {
    let variant = |n, size: &str| Offer {
        url: address("/shirt"),
        options: [("Size".into(), size.into())].into(),
        ..offer(n)
    };
    let world = World::new().await;
    world.crawl(vec![page("/shirt", vec![variant(0, "S"), variant(1, "L")])]).await;
    let report = world.crawl(vec![page("/shirt", vec![variant(1, "L"), variant(2, "XL")])]).await;
    assert_eq!((report.verdict, changes(&report)), (Verdict::Complete, [1, 0, 1]));
    assert_eq!(world.ids().await, ["S1", "S2"]);
}
