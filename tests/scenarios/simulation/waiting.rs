//! Waits and outages that would take minutes or days on a real clock.

use std::time::Duration;

use stocktake_records::{crawl::Verdict, settings::CrawlSettings};
use stocktake_test_shop::{Reply, Shop};
use tokio::time::{Instant, sleep};

use super::{
    faults::{Fault, Plan},
    installation::Installation,
    network::Fetch,
    pacing::{crawl_whole, uncapped},
};

/// A shop that gives `reply` to its requests with these numbers, counted from 0.
fn failing(products: usize, requests: std::ops::Range<usize>, reply: Reply) -> Shop {
    let mut numbers = 0..;
    Shop::with_products(products).with(|shop| {
        shop.intercept(move |_| requests.contains(&numbers.next()?).then(|| reply.clone()));
    })
}

/// The whole seconds of silence after each answer with this status.
fn pauses_after(fetches: &[Fetch], status: u16) -> Vec<u64> {
    let pairs = fetches.windows(2).filter(|pair| pair[0].status == status);
    pairs.map(|pair| pair[1].began.saturating_sub(pair[0].ended).as_secs()).collect()
}

#[tokio::test(start_paused = true)]
async fn without_retry_after_waits_double_up_to_a_minute_and_use_up_no_retry() {
    for status in [429, 503] {
        let ended = crawl_whole(failing(20, 15..21, Reply::status(status)), &uncapped(1)).await;
        let pauses = pauses_after(&ended.fetches, status);
        let expected = [2, 4, 8, 16, 32, 60];
        let close = |(pause, wanted): (&u64, u64)| (wanted..=wanted + 5).contains(pause);
        assert!(pauses.len() == 6 && pauses.iter().zip(expected).all(close), "{pauses:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn retry_after_may_be_a_date_and_longer_than_a_queue_can_delay() {
    let installation = Installation::new(Shop::with_products(20));
    let date = installation.world.clock.after(Duration::from_hours(2));
    let date = date.strftime("%a, %d %b %Y %T GMT").to_string();
    let reply = Reply::status(429).with_header("retry-after", &date);
    installation.world.state().shop = failing(20, 15..16, reply);
    let ended = installation.crawl(&uncapped(1)).await;
    assert_eq!((ended.conclusion.verdict, ended.offers.len()), (Verdict::Complete, 20));
    assert!((7200..7260).contains(&ended.fetches[16].began.as_secs()), "{:?}", ended.fetches[16]);
}

#[tokio::test(start_paused = true)]
async fn a_wait_longer_than_the_budget_ends_the_crawl_as_partial_at_once() {
    let shop = failing(40, 30..31, Reply::slow_down(30 * 3600));
    let ended = Installation::new(shop).crawl(&uncapped(1)).await;
    assert_eq!((ended.conclusion.verdict, ended.fetches.len()), (Verdict::Partial, 31));
    assert!(!ended.offers.is_empty() && ended.took < Duration::from_mins(1));
}

#[tokio::test(start_paused = true)]
async fn a_page_that_is_always_refused_is_given_up_long_before_the_budget() {
    let shop =
        Shop::with_products(20).with(|shop| shop.put(&shop.product_target(9), Reply::status(503)));
    let ended = Installation::new(shop).crawl(&CrawlSettings::default()).await;
    assert_eq!((ended.conclusion.verdict, ended.offers.len()), (Verdict::Partial, 19));
    assert!(ended.took < Duration::from_mins(30), "{:?}", ended.took);
}

#[tokio::test(start_paused = true)]
async fn an_outage_of_twenty_seconds_costs_nothing_at_whichever_request_it_begins() {
    let named_wait = Reply::slow_down(2).with_status(503);
    for (first, reply) in (0..8).flat_map(|n| [(n, Reply::status(503)), (n, named_wait.clone())]) {
        let (mut numbers, mut began) = (0.., None);
        let shop = Shop::with_products(3).with(|shop| {
            shop.intercept(move |_| {
                numbers.next().filter(|number| *number >= first)?;
                let down_for = began.get_or_insert_with(Instant::now).elapsed();
                (down_for < Duration::from_secs(20)).then(|| reply.clone())
            });
        });
        crawl_whole(shop, &CrawlSettings::default()).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_start_that_is_always_refused_ends_the_crawl_though_long_waits_restart_it() {
    for target in ["/robots.txt", "/"] {
        for reply in [Reply::status(429), Reply::status(503), Reply::slow_down(60)] {
            let shop = Shop::with_products(3).with(|shop| shop.put(target, reply));
            let ended = Installation::new(shop).crawl(&CrawlSettings::default()).await;
            assert_eq!(ended.conclusion.verdict, Verdict::Failed, "{target}");
            assert!(ended.took < Duration::from_mins(30), "{target}: {:?}", ended.took);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_crawl_that_nobody_attends_waits_out_an_hour_of_maintenance() {
    for request in [0, 15] {
        let closed = Reply::slow_down(3600).with_status(503);
        let ended = crawl_whole(failing(20, request..request + 1, closed), &uncapped(1)).await;
        assert!(ended.took >= Duration::from_hours(1), "{:?}", ended.took);
    }
}

#[tokio::test(start_paused = true)]
async fn a_shop_that_stays_unavailable_is_not_blamed_on_robots_txt() {
    let notice = Reply::html("<h1>Wartungsarbeiten</h1>").with_status(503);
    for reply in [Reply::status(503), Reply::slow_down(60).with_status(503), notice] {
        for first in [0, 1] {
            let shop = failing(3, first..usize::MAX, reply.clone());
            let ended = Installation::new(shop).crawl(&CrawlSettings::default()).await;
            let reason = ended.conclusion.reason.unwrap();
            assert!(reason.contains("maintenance") && !reason.contains("robots"), "{reason}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn five_failures_in_a_row_rest_the_host_and_one_request_probes_it() {
    let ended =
        crawl_whole(failing(40, 20..26, Reply::status(500)), &CrawlSettings::default()).await;
    let pauses = pauses_after(&ended.fetches, 500);
    assert!(pauses[..4].iter().all(|pause| *pause < 30), "{pauses:?}");
    assert!(pauses[4..].iter().all(|pause| *pause >= 60), "{pauses:?}");
}

#[tokio::test(start_paused = true)]
async fn a_host_that_stays_down_ends_the_crawl_and_loses_no_offer() {
    let installation = Installation::new(Shop::with_products(60));
    installation.crawl(&CrawlSettings::default()).await;
    installation.world.state().shop = failing(60, 20..usize::MAX, Reply::html("").cut_short());
    let ended = installation.crawl(&CrawlSettings::default()).await;
    assert_eq!((ended.conclusion.verdict, ended.offers.len()), (Verdict::Partial, 60));
    assert!(ended.conclusion.reason.is_some() && ended.fetches.len() < 45);
    assert!(ended.took < Duration::from_mins(30), "{:?}", ended.took);
}

#[tokio::test(start_paused = true)]
async fn a_mistyped_domain_fails_at_once_and_says_so() {
    let installation = Installation::new(Shop::with_products(1));
    let crawl = installation.submit("tenant", "shpo.example", &CrawlSettings::default()).await;
    assert!(installation.settle().await);
    let ended = installation.ended(&crawl).await.unwrap();
    assert_eq!(ended.conclusion.verdict, Verdict::Failed);
    assert!(ended.conclusion.reason.unwrap().contains("spelling"));
    assert!(ended.took < Duration::from_secs(5));
}

#[tokio::test(start_paused = true)]
async fn a_crawl_whose_messages_are_lost_is_revived() {
    let installation = Installation::new(Shop::with_products(5));
    installation.world.state().plan = Plan::only(Fault::MessageLost, 3);
    let ended = installation.crawl(&CrawlSettings::default()).await;
    assert_eq!((ended.conclusion.verdict, ended.offers.len()), (Verdict::Complete, 5));
}

#[tokio::test(start_paused = true)]
async fn an_offer_whose_page_keeps_failing_is_withdrawn_after_seven_days() {
    let installation = Installation::new(Shop::with_products(5));
    installation.crawl(&CrawlSettings::default()).await;
    let target = installation.world.state().shop.product_target(2);
    installation.world.state().shop.put(&target, Reply::status(500));
    for (days, offers) in [(1, 5), (6, 5), (2, 4)] {
        sleep(Duration::from_hours(24 * days)).await;
        assert_eq!(installation.crawl(&CrawlSettings::default()).await.offers.len(), offers);
    }
}

#[tokio::test(start_paused = true)]
async fn a_held_drop_is_published_when_a_crawl_an_hour_later_agrees() {
    let installation = Installation::new(Shop::with_products(30));
    installation.crawl(&CrawlSettings::default()).await;
    installation.world.state().shop.products.truncate(15);
    for (minutes, held, offers) in [(0, true, 30), (10, true, 30), (60, false, 15)] {
        sleep(Duration::from_mins(minutes)).await;
        let ended = installation.crawl(&CrawlSettings::default()).await;
        assert_eq!((ended.conclusion.held, ended.offers.len()), (held, offers));
    }
}
