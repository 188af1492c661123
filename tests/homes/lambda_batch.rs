//! How a Lambda function works on a batch of messages.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use async_trait::async_trait;
use serde_json::{Value, json};
use stocktake_aws::{
    batch::{Inbox, Worker},
    event::Record,
};
use stocktake_ports::{QueueName, Result, codec};
use tokio::time::{Instant, sleep};

use crate::bench::{Bench, Scripted, disk_full, message};

const TIMEOUT: Duration = Duration::from_mins(4);

/// Notes each call, and then fails it if `broken`.
#[derive(Default)]
struct NotingInbox {
    calls: Mutex<Vec<String>>,
    broken: bool,
}

impl NotingInbox {
    fn note(&self, record: &Record, call: &str) -> Result<()> {
        self.calls.lock().unwrap().push(format!("{}: {call}", record.message_id));
        if self.broken { Err(disk_full()) } else { Ok(()) }
    }
}

#[async_trait]
impl Inbox for NotingInbox {
    async fn acknowledge(&self, record: &Record) -> Result<()> {
        self.note(record, "deleted")
    }

    async fn retry_after(&self, record: &Record, delay: Duration) -> Result<()> {
        self.note(record, &format!("again in {delay:?}"))
    }

    async fn send_anew(&self, record: &Record, delay: Duration) -> Result<()> {
        self.note(record, &format!("anew in {delay:?}"))
    }

    async fn give_up(&self, record: &Record, reason: &str) -> Result<()> {
        self.note(record, &format!("dead, {reason}"))
    }
}

/// A record as the trigger sends it, whose id is its shop's.
fn event_record(shop: &str, receives: u32) -> Value {
    json!({
        "messageId": shop,
        "receiptHandle": "handle",
        "body": codec::to_text(&message(shop)).unwrap(),
        "attributes": {"ApproximateReceiveCount": receives.to_string(), "SentTimestamp": "1"},
        "messageAttributes": {},
        "md5OfMessageAttributes": null,
        "eventSource": "aws:sqs",
        "eventSourceARN": "arn:aws:sqs:eu-central-1:000000000000:my-stack-harvest-dead",
    })
}

fn record(shop: &str, receives: u32) -> Record {
    serde_json::from_value(event_record(shop, receives)).unwrap()
}

/// The ids that the reply fails, and the calls to the queue, both sorted.
async fn work(stage: &Arc<Scripted>, inbox: NotingInbox, batch: Vec<Record>) -> [Vec<String>; 2] {
    let (bench, inbox) = (Bench::new(), Arc::new(inbox));
    let worker = Worker {
        ports: bench.ports.clone(),
        stage: stage.clone(),
        inbox: inbox.clone(),
        first_retry: Duration::from_secs(10),
    };
    let began = Instant::now();
    let reply = json!(worker.work(batch, bench.ports.clock.after(TIMEOUT)).await.reply);
    assert!(began.elapsed() < TIMEOUT, "Lambda would have killed the function");
    let failures = reply["batchItemFailures"].as_array().unwrap();
    let failed = failures.iter().map(|it| it["itemIdentifier"].as_str().unwrap().to_owned());
    let mut lists = [failed.collect(), inbox.calls.lock().unwrap().clone()];
    for list in &mut lists {
        list.sort();
    }
    lists
}

#[tokio::test(start_paused = true)]
async fn each_message_fails_on_its_own() {
    let mut batch: Vec<_> =
        ["garbled", "hanging", "panicking", "sound"].map(|shop| record(shop, 1)).into();
    batch[0].body = "{".into();
    batch.push(record("failing", 2));
    let [failed, calls] = work(&Scripted::by_shop(), NotingInbox::default(), batch).await;
    assert_eq!(failed, ["failing", "garbled", "hanging", "panicking"]);
    assert_eq!(calls[..2], ["failing: again in 20s", "garbled: again in 10s"]);
    assert_eq!(calls[4], "sound: deleted");
}

#[tokio::test(start_paused = true)]
async fn ten_turns_that_each_take_all_the_time_allowed_share_one_invocation() {
    let clock = Bench::new().ports.clock;
    let stage = Scripted::new(move |_, deadline| async move {
        assert!(clock.until(deadline) > TIMEOUT / 2);
        sleep(clock.until(deadline)).await;
        Ok(())
    });
    let [failed, _] = work(&stage, NotingInbox::default(), vec![record("slow", 1); 10]).await;
    assert_eq!((failed.len(), stage.runs("slow")), (0, 10));
}

#[tokio::test(start_paused = true)]
async fn from_its_third_delivery_a_message_runs_alone() {
    let stage = Scripted::succeeding();
    let batch = vec![record("fresh", 2), record("suspect", 3), record("worst", 4)];
    let [failed, calls] = work(&stage, NotingInbox::default(), batch).await;
    assert_eq!(stage.seen(), [message("worst")]);
    assert!(failed.is_empty());
    let expected =
        ["fresh: anew in 0ns", "fresh: deleted", "suspect: anew in 2s", "suspect: deleted"];
    assert_eq!(calls, expected);
}

#[tokio::test(start_paused = true)]
async fn the_fifth_failure_gives_a_message_up_with_its_reason_even_if_it_was_sent_anew() {
    let mut copy = event_record("failing", 2);
    copy["messageAttributes"] =
        json!({"earlierDeliveries": {"stringValue": "3", "dataType": "String"}});
    for last in [record("failing", 5), serde_json::from_value(copy).unwrap()] {
        let [failed, calls] = work(&Scripted::by_shop(), NotingInbox::default(), vec![last]).await;
        assert!(failed.is_empty());
        assert_eq!(calls, ["failing: dead, could not write: the disk is full"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_message_that_could_not_be_passed_on_stays_in_its_queue() {
    let inbox = NotingInbox { broken: true, ..NotingInbox::default() };
    let batch = vec![record("failing", 5), record("fresh", 1)];
    let [failed, calls] = work(&Scripted::by_shop(), inbox, batch).await;
    assert_eq!(failed, ["failing", "fresh"]);
    assert!(!calls.iter().any(|call| call.ends_with("deleted")));
}

#[test]
fn a_dead_letter_that_sqs_moved_names_its_queue_and_the_likely_causes() {
    let moved = record("any", 6);
    assert_eq!(moved.origin(), Some(QueueName::Harvest));
    assert!(moved.reason().contains("out of memory"));
}
