//! The schedule stage.

use std::time::Duration;

use stocktake_ports::{Condition, Query};
use stocktake_records::{
    crawl::Crawl,
    lifecycle,
    schedule::{self, Cadence, Schedule},
    shop::Shop,
    store::Record,
    tenant::{Limits, Tenant},
};
use stocktake_schedule::Tick;

use crate::bench::Bench;

async fn hourly(bench: &Bench, shop: &Shop, paused: bool) {
    let cadence = Cadence::Interval { minutes: 60 };
    let schedule = Schedule::new(shop.id.clone(), cadence, paused, bench.ports.clock.now());
    schedule::set(&bench.ports, &schedule.unwrap()).await.unwrap();
}

async fn tick_after(bench: &Bench, minutes: u64) -> Tick {
    tokio::time::advance(Duration::from_mins(minutes)).await;
    stocktake_schedule::tick(&bench.ports).await.unwrap()
}

async fn crawls(bench: &Bench, shop: &Shop) -> Vec<Crawl> {
    lifecycle::history(&bench.ports, &shop.id, None, 99).await.unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_due_shop_is_crawled_once_within_its_tenants_limits() {
    let bench = Bench::new();
    let shop = bench.add_shop("mugs.example").await;
    let limits = Limits { pages_per_crawl: 7, ..Limits::default() };
    let tenant = Tenant { name: shop.tenant.clone(), limits, created_at: shop.created_at };
    bench.ports.save(&tenant).await.unwrap();
    hourly(&bench, &shop, false).await;
    assert_eq!(tick_after(&bench, 0).await, Tick::default());

    // The first wait misses several starts, which are not made up.
    for (minutes, started) in [(300, 1), (0, 0), (60, 1)] {
        assert_eq!(tick_after(&bench, minutes).await.started, started);
        let crawl = crawls(&bench, &shop).await.remove(0);
        assert_eq!(crawl.settings.max_pages, 7);
        lifecycle::cancel(&bench.ports, &crawl.id).await.unwrap();
    }
    assert_eq!(crawls(&bench, &shop).await.len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_shop_that_is_still_being_crawled_skips_its_start() {
    let bench = Bench::new();
    let shop = bench.add_shop("mugs.example").await;
    bench.submit(&shop).await;
    hourly(&bench, &shop, false).await;
    assert_eq!(tick_after(&bench, 60).await.started, 0);
    let schedule = schedule::get(&bench.ports, &shop.id).await.unwrap().unwrap();
    assert!(schedule.next_at.unwrap() > bench.ports.clock.now());
}

#[tokio::test(start_paused = true)]
async fn paused_unscheduled_and_deleted_shops_are_not_crawled_and_leave_no_entry() {
    let bench = Bench::new();
    let mut shops = Vec::new();
    for address in ["paused.example", "unscheduled.example", "deleted.example"] {
        shops.push(bench.add_shop(address).await);
        hourly(&bench, shops.last().unwrap(), false).await;
    }
    hourly(&bench, &shops[0], true).await;
    schedule::remove(&bench.ports, &shops[1].id).await.unwrap();
    bench.ports.table.delete(&shops[2].key()).await.unwrap();
    for _ in 0..2 {
        assert_eq!(tick_after(&bench, 70).await, Tick::default());
    }
    assert_eq!(bench.ports.table.query(&Query::new("due", "")).await.unwrap(), []);

    hourly(&bench, &shops[0], false).await;
    assert_eq!(tick_after(&bench, 60).await.started, 1);
}

#[tokio::test(start_paused = true)]
async fn an_unreadable_shop_holds_up_no_other() {
    let bench = Bench::new();
    let damaged = bench.add_shop("damaged.example").await;
    for shop in [&damaged, &bench.add_shop("sound.example").await] {
        hourly(&bench, shop, false).await;
    }
    let mut item = bench.ports.table.get(&damaged.key()).await.unwrap().unwrap();
    item.body.truncate(9);
    bench.ports.table.put(item, Condition::Always).await.unwrap();
    assert_eq!(tick_after(&bench, 60).await, Tick { started: 1, revived: 0, failed: 1 });
}

#[tokio::test(start_paused = true)]
async fn a_crawl_whose_message_was_lost_is_revived_unless_its_host_asked_for_the_wait() {
    let bench = Bench::new();
    let mut crawl = bench.submit(&bench.add_shop("mugs.example").await).await;
    let lost = bench.take_messages().await;
    assert_eq!(tick_after(&bench, 19).await.revived, 0);
    assert_eq!(tick_after(&bench, 2).await.revived, 1);
    assert_eq!(tick_after(&bench, 1).await.revived, 0);
    assert_eq!(bench.take_messages().await, lost);

    crawl.progress.waiting_until = Some(bench.ports.clock.after(Duration::from_hours(2)));
    bench.ports.save(&crawl).await.unwrap();
    assert_eq!(tick_after(&bench, 130).await.revived, 0);
    assert_eq!(tick_after(&bench, 11).await.revived, 1);
}
