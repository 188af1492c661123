//! What a dead letter does to its crawl, and what an operator can do with it.

use stocktake_dead_letter::DeadLetters;
use stocktake_ports::codec;
use stocktake_records::{
    crawl::{Crawl, Verdict},
    dead_letter::{self, DeadLetter, DeadLetterStage, Replayed},
    lifecycle,
    message::{Job, Message},
    shop::Shop,
};

use crate::bench::Bench;

async fn running_crawl() -> (Bench, Shop, Crawl, Message) {
    let bench = Bench::new();
    let shop = bench.add_shop("mugs.example").await;
    let crawl = bench.submit(&shop).await;
    let first = bench.take_messages().await.remove(0);
    (bench, shop, crawl, first)
}

/// Gives a message up, and returns its id as a dead letter.
async fn give_up(bench: &Bench, message: &Message) -> String {
    let (queue, body) = (message.job.queue(), codec::to_text(message).unwrap());
    DeadLetters::new(bench.ports.clone()).run(queue, &body, "the disk is full").await.unwrap();
    DeadLetter::id_of(queue, &body)
}

#[tokio::test]
async fn the_awaited_message_ends_its_crawl_and_a_replay_reopens_it() {
    let (bench, _, crawl, first) = running_crawl().await;
    give_up(&bench, &first).await;
    let id = give_up(&bench, &first).await;
    assert_eq!(dead_letter::list(&bench.ports, None, 9).await.unwrap().len(), 1);
    let end = bench.reload(&crawl).await.conclusion.unwrap();
    let reason = end.reason.unwrap();
    assert_eq!(end.verdict, Verdict::Failed);
    assert!(reason.contains("the disk is full") && reason.contains(&id), "{reason}");

    assert_eq!(dead_letter::replay(&bench.ports, &id).await.unwrap(), Replayed::Sent);
    assert!(bench.reload(&crawl).await.is_running());
    assert!(bench.take_messages().await.contains(&first));
    assert_eq!(dead_letter::replay(&bench.ports, &id).await.unwrap(), Replayed::NotFound);
}

#[tokio::test]
async fn a_stray_message_is_stored_but_ends_nothing() {
    let (bench, shop, crawl, _) = running_crawl().await;
    let stray = Job::Turn { crawl: crawl.id.clone(), turn: 7, browser: false };
    let id = give_up(&bench, &Message::new(shop.id, stray)).await;
    assert!(bench.reload(&crawl).await.is_running());
    assert!(dead_letter::discard(&bench.ports, &id).await.unwrap());
    assert!(!dead_letter::discard(&bench.ports, &id).await.unwrap());
}

#[tokio::test]
async fn a_replay_does_not_reopen_a_crawl_that_a_newer_one_followed() {
    let (bench, shop, crawl, first) = running_crawl().await;
    let id = give_up(&bench, &first).await;
    bench.submit(&shop).await;
    assert_eq!(dead_letter::replay(&bench.ports, &id).await.unwrap(), Replayed::Obsolete);
    assert!(!bench.reload(&crawl).await.is_running());
    assert!(!bench.take_messages().await.contains(&first));
}

#[tokio::test]
async fn a_replay_does_not_reopen_a_cancelled_crawl() {
    let (bench, _, crawl, first) = running_crawl().await;
    lifecycle::cancel(&bench.ports, &crawl.id).await.unwrap();
    let id = give_up(&bench, &first).await;
    assert_eq!(dead_letter::replay(&bench.ports, &id).await.unwrap(), Replayed::Obsolete);
}
