//! The pace of requests, measured exactly on simulated time.

use std::time::Duration;

use stocktake_records::{crawl::Verdict, settings::CrawlSettings};
use stocktake_test_shop::{Reply, Shop, Throttle};

use super::{
    installation::{Ended, Installation, broken_wait},
    network::{Fetch, ORIGIN},
};

const SECOND: Duration = Duration::from_secs(1);

pub(super) fn uncapped(concurrency: u32) -> CrawlSettings {
    CrawlSettings { rate: 0.0, concurrency, ..CrawlSettings::default() }
}

pub(super) async fn crawl_whole(shop: Shop, settings: &CrawlSettings) -> Ended {
    let products = shop.products.len();
    let ended = Installation::new(shop).crawl(settings).await;
    assert_eq!(ended.conclusion.verdict, Verdict::Complete, "{:?}", ended.conclusion);
    assert_eq!(ended.offers.len(), products);
    assert!(broken_wait(&ended.fetches).is_none(), "{:?}", broken_wait(&ended.fetches));
    ended
}

/// The most requests begun within any span of this length.
fn busiest(fetches: &[Fetch], span: Duration) -> usize {
    let within = |first: usize| {
        fetches[first..].iter().take_while(|it| it.began < fetches[first].began + span).count()
    };
    (0..fetches.len()).map(within).max().unwrap_or_default()
}

fn most_at_once(fetches: &[Fetch]) -> usize {
    let open = |at| fetches.iter().filter(|it| (it.began..it.ended).contains(&at)).count();
    fetches.iter().map(|fetch| open(fetch.began)).max().unwrap_or_default()
}

#[tokio::test(start_paused = true)]
async fn by_default_a_host_gets_five_requests_a_second_and_four_at_once() {
    let quick = crawl_whole(Shop::with_products(60), &CrawlSettings::default()).await;
    assert_eq!(busiest(&quick.fetches, SECOND), 5);
    assert!(quick.took < SECOND * u32::try_from(quick.fetches.len()).unwrap() / 4);

    let slow = Shop::with_products(30).with(|shop| shop.latency = 2 * SECOND);
    assert_eq!(most_at_once(&crawl_whole(slow, &CrawlSettings::default()).await.fetches), 4);
}

#[tokio::test(start_paused = true)]
async fn a_crawl_delay_holds_across_stages_and_turns_whatever_the_rate() {
    let robots = "User-agent: *\nCrawl-delay: 20\n";
    let shop = Shop::with_products(12).with(|shop| shop.robots = Some(robots.to_owned()));
    let ended = crawl_whole(shop, &uncapped(16)).await;
    assert_eq!(busiest(&ended.fetches[1..], 20 * SECOND), 1);
}

#[tokio::test(start_paused = true)]
async fn a_shop_that_allows_30_a_second_is_read_in_40_seconds_with_few_refusals() {
    for latency in [0, 40, 200].map(Duration::from_millis) {
        let shop = Shop::with_products(300)
            .with(|shop| (shop.throttle, shop.latency) = (Some(Throttle::new(30, 2)), latency));
        let ended = crawl_whole(shop, &uncapped(16)).await;
        let refusals = ended.fetches.iter().filter(|fetch| fetch.status == 429).count();
        assert!(refusals <= 50 && ended.took <= 40 * SECOND, "{refusals} in {:?}", ended.took);
    }
}

#[tokio::test(start_paused = true)]
async fn a_refusal_halves_the_pace_and_success_restores_it() {
    let shop = Shop::with_products(300).with(|shop| {
        let mut requests = 0;
        shop.intercept(move |_| {
            requests += 1;
            (requests == 30).then(|| Reply::slow_down(1))
        });
    });
    let fetches = crawl_whole(shop, &CrawlSettings::default()).await.fetches;
    assert!(fetches[31].began >= fetches[30].began + SECOND / 3);
    assert_eq!(busiest(&fetches[280..], SECOND), 5);
}

#[tokio::test(start_paused = true)]
async fn rising_response_times_slow_the_crawl_but_not_under_half_a_second() {
    let mut busiest_late = Vec::new();
    for late in [450, 3000].map(Duration::from_millis) {
        let installation = Installation::new(Shop::with_products(120));
        let world = installation.world.clone();
        tokio::spawn(async move {
            tokio::time::sleep(5 * SECOND).await;
            world.state().shop.latency = late;
        });
        let settings = CrawlSettings { concurrency: 32, ..CrawlSettings::default() };
        let fetches = installation.crawl(&settings).await.fetches;
        busiest_late.push(busiest(&fetches[70..], 10 * SECOND));
    }
    assert!(busiest_late[0] >= 48 && busiest_late[1] < 40, "{busiest_late:?} in ten seconds");
}

#[tokio::test(start_paused = true)]
async fn bot_checks_on_a_fifth_of_the_pages_take_no_extra_time() {
    let installation = Installation::new(Shop::with_products(150));
    let healthy = installation.crawl(&CrawlSettings::default()).await;
    for index in (0..150).step_by(5) {
        let shop = &mut installation.world.state().shop;
        shop.put(
            &shop.product_target(index),
            Reply::bot_check().with_status([200, 503][index % 2]),
        );
    }
    let blocked = installation.crawl(&CrawlSettings::default()).await;
    assert_eq!((blocked.conclusion.verdict, blocked.offers.len()), (Verdict::Partial, 150));
    assert!(blocked.took < healthy.took.mul_f64(1.1), "{:?}, {:?}", blocked.took, healthy.took);
}

#[tokio::test(start_paused = true)]
async fn two_tenants_share_one_pace_and_one_wait_and_take_turns() {
    let shop = Shop::with_products(40)
        .with(|shop| shop.put_times(&shop.product_target(20), 1, Reply::slow_down(300)));
    let installation = Installation::new(shop);
    let settings = CrawlSettings { rate: 0.1, ..CrawlSettings::default() };
    let one = installation.submit("one", ORIGIN, &settings).await;
    let two = installation.submit("two", ORIGIN, &settings).await;
    assert!(installation.settle().await);
    let (one, two) =
        (installation.ended(&one).await.unwrap(), installation.ended(&two).await.unwrap());
    assert_eq!((one.offers.len(), two.offers.len()), (40, 40));
    assert_eq!(busiest(&one.fetches, 10 * SECOND), 1);
    assert!(broken_wait(&one.fetches).is_none());
    assert!(one.took.abs_diff(two.took) < 300 * SECOND, "{:?}, {:?}", one.took, two.took);
}
