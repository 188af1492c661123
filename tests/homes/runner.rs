//! The in-process runner.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use stocktake_local::{Error, Home, Runner};
use stocktake_ports::{MAX_RECEIVES, QueueName};
use stocktake_records::{
    dead_letter,
    ids::{CrawlId, ShopId},
    message::{Job, Message},
};
use tokio::time::sleep;

use crate::bench::{Bench, Scripted, drain, message};

async fn until(holds: impl Fn() -> bool) {
    let wait = async {
        while !holds() {
            sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_mins(1), wait).await.expect("it never happened");
}

#[tokio::test]
async fn a_second_runner_is_refused_until_the_first_ends() {
    let bench = Bench::new();
    let first = Runner::lock(&bench.home).unwrap();
    let beside = Home::open(bench.dir.path()).unwrap();
    assert!(matches!(Runner::lock(&beside), Err(Error::Locked { .. })));
    drop(first);
    assert!(Runner::lock(&beside).is_ok());
}

#[tokio::test(start_paused = true)]
async fn failing_panicking_and_unreadable_messages_die_while_their_neighbour_succeeds() {
    let (bench, stage) = (Bench::new(), Scripted::by_shop());
    for shop in ["failing", "panicking", "sound"] {
        bench.ports.send(&message(shop)).await.unwrap();
    }
    bench.ports.queue.send(QueueName::Harvest, "{", Duration::ZERO).await.unwrap();
    let runner = bench.runner(&stage);
    let monitor = runner.monitor();
    drain(runner).await;

    let most = MAX_RECEIVES as usize;
    assert_eq!(["failing", "panicking", "sound"].map(|shop| stage.runs(shop)), [most, most, 1]);
    let letters = dead_letter::list(&bench.ports, None, 9).await.unwrap();
    let mut reasons: Vec<_> = letters.iter().map(|letter| letter.reason.as_str()).collect();
    reasons.sort_unstable();
    assert_eq!(reasons[..2], ["could not write: the disk is full", "the stage panicked: a bug"]);
    assert!(reasons[2].starts_with("unreadable data"));
    assert_eq!(monitor.last_error(&ShopId("failing".into())).as_deref(), Some(reasons[0]));
    assert_eq!(bench.take_messages().await, []);
}

#[tokio::test(start_paused = true)]
async fn a_message_outlives_any_number_of_stopped_runners() {
    let (bench, stage) = (Bench::new(), Scripted::by_shop());
    bench.ports.send(&message("hanging")).await.unwrap();
    for runs in 1..=20 {
        bench.runner(&stage).run(until(|| stage.runs("hanging") == runs)).await.unwrap();
    }
    assert_eq!(bench.take_messages().await, [message("hanging")]);
}

#[tokio::test(start_paused = true)]
async fn a_runner_for_some_shops_leaves_the_other_messages_queued() {
    let (bench, stage) = (Bench::new(), Scripted::succeeding());
    for shop in ["mine", "theirs"] {
        bench.ports.send(&message(shop)).await.unwrap();
    }
    drain(bench.runner(&stage).only([message("mine").shop])).await;
    assert_eq!(stage.seen(), [message("mine")]);
    assert_eq!(bench.take_messages().await, [message("theirs")]);
}

#[tokio::test(start_paused = true)]
async fn a_failure_that_cannot_be_recorded_ends_the_run_with_its_cause_and_loses_nothing() {
    let bench = Bench::new();
    bench.ports.send(&message("failing")).await.unwrap();
    let runner = Runner::lock(&bench.home).unwrap().stage(QueueName::Publish, Scripted::by_shop());
    let outcome = runner.only([message("failing").shop]).run(std::future::pending::<()>()).await;
    assert!(outcome.unwrap_err().to_string().contains("the disk is full"));
    assert_eq!(bench.take_messages().await, [message("failing")]);
}

#[tokio::test(start_paused = true)]
async fn a_message_from_another_process_is_noticed() {
    let (bench, stage) = (Bench::new(), Scripted::succeeding());
    let beside = Home::open(bench.dir.path()).unwrap().with_clock(bench.ports.clock).ports();
    let send_later = async {
        sleep(Duration::from_secs(5)).await;
        beside.send(&message("late")).await.unwrap();
        until(|| stage.runs("late") == 1).await;
    };
    bench.runner(&stage).run(send_later).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_wait_longer_than_the_queues_limit_is_chained() {
    let (bench, stage) = (Bench::new(), Scripted::succeeding());
    let time = bench.ports.clock.after(Duration::from_mins(16));
    bench.ports.send(&message("patient").at(time)).await.unwrap();
    let watch = async {
        sleep(Duration::from_secs(16 * 60 - 1)).await;
        assert_eq!(stage.runs("patient"), 0);
        until(|| stage.runs("patient") == 1).await;
    };
    bench.runner(&stage).run(watch).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_stuck_turn_holds_up_none_of_500_others() {
    let (bench, stage) = (Bench::new(), Scripted::by_shop());
    let turn = Job::Turn { crawl: CrawlId("c".into()), turn: 1, browser: false };
    for shop in std::iter::once("hanging").chain(["small"; 500]) {
        bench.ports.send(&Message::new(ShopId(shop.into()), turn.clone())).await.unwrap();
    }
    bench.runner(&stage).run(until(|| stage.runs("small") == 500)).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn only_a_few_shops_are_published_at_once() {
    let bench = Bench::new();
    let counts = Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]);
    let shared = counts.clone();
    let stage = Scripted::new(move |_, _| {
        let counts = shared.clone();
        async move {
            let [now, most] = &*counts;
            most.fetch_max(now.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            sleep(Duration::from_secs(1)).await;
            now.fetch_sub(1, Ordering::SeqCst);
            Ok(())
        }
    });
    for _ in 0..20 {
        bench.ports.send(&message("large")).await.unwrap();
    }
    drain(bench.runner(&stage)).await;
    assert_eq!((stage.runs("large"), counts[1].load(Ordering::SeqCst)), (20, 4));
}
