//! Large crawls that meet in one harvest function.

use std::{sync::Arc, time::Duration};

use futures_util::{FutureExt, future::BoxFuture};
use stocktake_discover::Discover;
use stocktake_fetch::{Guard, HttpNetwork};
use stocktake_harvest::Harvest;
use stocktake_records::{
    crawl::Crawl,
    message::{Job, Message},
    operator::{FetchContext, Operator},
    stage::Stage,
};
use stocktake_test_shop::{Reply, RunningShop, Shop};
use tokio::time::timeout;

use crate::bench::Bench;

/// What harvest needs for itself, and room for 40 pages.
const MEMORY: u64 = (80 << 20) + 40 * 1200;

/// A harvest function in which one small crawl's turn hangs, and a second shop's first turn.
struct Meeting {
    bench: Bench,
    harvest: Arc<Harvest>,
    /// Nothing polls it any more, so it keeps its room however long the test takes.
    hanging: Option<BoxFuture<'static, ()>>,
    second: RunningShop,
    turn: Message,
    _first: RunningShop,
}

impl Meeting {
    async fn with(products: usize) -> Self {
        let bench = Bench::new();
        let first = Shop::with_products(1).start();
        let second = Shop::with_products(products).start();
        let guard = Guard::new([&first, &second].map(|shop| shop.host().parse().unwrap()));
        let operator = Operator { max_rate: 0.0, ..Operator::default() };
        let context =
            FetchContext::new(bench.ports.clone(), Arc::new(HttpNetwork::new(guard)), operator);
        let deadline = bench.ports.clock.after(Duration::from_mins(15));

        let mut turns = Vec::new();
        for shop in [&first, &second] {
            let mut shop = bench.add_shop(&shop.url("/")).await;
            shop.settings.crawl.rate = 0.0;
            bench.submit(&shop).await;
            let message = bench.take_messages().await.remove(0);
            Discover::new(context.clone()).run(&message, deadline).await.unwrap();
            turns.extend(bench.take_messages().await);
        }
        let [first_turn, turn] = turns.try_into().unwrap();

        let harvest = Arc::new(Harvest::new(context).within_memory(MEMORY));
        let product = first.product_target(0);
        first.change(|shop| shop.put(&product, Reply::stall()));
        let stage = harvest.clone();
        let mut hanging = async move { stage.run(&first_turn, deadline).await.unwrap() }.boxed();
        while !first.targets().contains(&product) {
            timeout(Duration::from_millis(10), &mut hanging).await.unwrap_err();
        }
        let hanging = Some(hanging);
        Self { bench, harvest, hanging, second, turn, _first: first }
    }

    /// Runs a turn, and gives the message that it sends.
    async fn take(&self, turn: &Message) -> Message {
        let ports = &self.bench.ports;
        self.harvest.run(turn, ports.clock.after(Duration::from_mins(15))).await.unwrap();
        loop {
            if let Some(next) = self.bench.take_messages().await.pop() {
                return next;
            }
            tokio::time::pause();
            tokio::time::advance(Duration::from_secs(1)).await;
            tokio::time::resume();
        }
    }
}

#[tokio::test]
async fn small_crawls_work_side_by_side() {
    let meeting = Meeting::with(3).await;
    assert!(matches!(meeting.take(&meeting.turn).await.job, Job::Publish { .. }));
}

#[tokio::test]
async fn a_crawl_that_outgrows_the_room_ends_its_turn_and_goes_on_once_there_is_room() {
    let mut meeting = Meeting::with(100).await;
    let next = meeting.take(&meeting.turn).await;
    assert!(matches!(next.job, Job::Turn { turn: 2, .. }), "{next:?}");

    // The turn succeeds without a request and sends itself anew, so no delivery is used up.
    let visits = meeting.second.visit_count();
    let again = meeting.take(&next).await;
    assert_eq!((&again.job, meeting.second.visit_count()), (&next.job, visits));

    drop(meeting.hanging.take());
    assert!(matches!(meeting.take(&again).await.job, Job::Publish { .. }));
    let id = again.job.crawl().unwrap();
    let crawl: Crawl = meeting.bench.ports.crawl(id).await.unwrap().unwrap();
    assert_eq!((crawl.progress.offers, crawl.progress.turns), (100, 2));
}
