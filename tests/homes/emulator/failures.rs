//! Messages that fail, and dead letters.

use aws_sdk_sqs::types::{QueueAttributeName, SendMessageBatchRequestEntry};
use serde_json::Value;
use stocktake_ports::{Condition, Item, Key, MAX_RECEIVES, QueueName, Revision};
use stocktake_records::{
    dead_letter::DeadLetter, ids::ShopId, lifecycle, settings::CrawlSettings,
    shop::Shop as ShopRecord,
};
use stocktake_test_shop::Shop;

use super::{
    Adapters,
    stack::{Caller, assert_complete, log_lines, open, stocktake, text, wait_for},
};

async fn dead_letters(arguments: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    stocktake(folder.path(), &[&["dead-letters"], arguments].concat()).await
}

async fn dead_letter(is_it: impl Fn(&DeadLetter) -> bool) -> DeadLetter {
    wait_for("a dead letter", async || {
        let lines = dead_letters(&["list", "--json"]).await;
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).find(&is_it)
    })
    .await
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_poison_message_becomes_a_dead_letter_while_its_batch_neighbours_succeed() {
    const POISON: &str = "no message at all";
    let (api, aws) = (Caller::operator(), Adapters::new().await);
    let mut crawls = Vec::new();
    for _ in 0..3 {
        let shop = open(Shop::with_products(2));
        let id = ShopId(api.add(&shop).await);
        let submitted = lifecycle::submit(&aws.ports, &id, CrawlSettings::default(), false).await;
        crawls.push((submitted.unwrap().into_crawl().id, shop));
    }
    let mut bodies = aws.take(QueueName::Discover).await;
    bodies.insert(1, POISON.into());
    let entries = bodies.iter().zip('a'..).map(|(body, id)| {
        SendMessageBatchRequestEntry::builder().id(id).message_body(body).build().unwrap()
    });
    let send = aws.sqs.send_message_batch().queue_url(aws.stack_queue("discover").await);
    send.set_entries(Some(entries.collect())).send().await.unwrap();

    let letter = dead_letter(|letter| letter.body == POISON).await;
    assert_eq!(letter.queue, QueueName::Discover);
    assert!(letter.reason.starts_with("unreadable data"), "{letter:?}");
    for (crawl, shop) in &crawls {
        assert_complete(&api.ended(&crawl.0).await, shop);
    }
    let is_mixed_batch = |line: &Value| {
        line["Stage"] == "discover" && line["JobsFailed"] == 1 && line["JobsDone"].is_u64()
    };
    assert!(log_lines().iter().any(is_mixed_batch));

    dead_letters(&["discard", &letter.id]).await;
    assert!(!dead_letters(&["list"]).await.contains(&letter.id));
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn a_dead_letter_whose_cause_is_gone_is_replayed_and_its_crawl_completes() {
    let (api, aws, shop) =
        (Caller::operator(), Adapters::new().await, open(Shop::with_products(5)));
    // The publish stage refuses edits that a later release wrote.
    let edits = Item {
        key: Key::new(ShopRecord::partition(&ShopId(api.add(&shop).await)), "edits"),
        revision: Revision("1".into()),
        body: br#"{"format":999,"data":{}}"#.to_vec(),
        expires_at: None,
    };
    aws.ports.table.put(edits.clone(), Condition::Absent).await.unwrap();
    let failed = api.crawl(&shop).await;
    assert_eq!(failed["verdict"], "failed");
    assert!(text(&failed["reason"]).contains("format 999"), "{failed}");

    let id = text(&failed["id"]);
    let letter = dead_letter(|letter| letter.crawl.as_ref().is_some_and(|it| it.0 == id)).await;
    assert_eq!(letter.queue, QueueName::Publish);
    aws.ports.table.delete(&edits.key).await.unwrap();
    let requests = shop.visit_count();
    dead_letters(&["replay", &letter.id]).await;
    assert_complete(&api.ended(id).await, &shop);
    assert_eq!(shop.visit_count(), requests, "the shop was fetched again");
}

#[tokio::test]
#[ignore = "needs the emulator"]
async fn what_sqs_moves_out_of_any_queue_after_a_crash_is_stored() {
    let aws = Adapters::new().await;
    for queue in QueueName::ALL {
        let ask = aws.sqs.get_queue_attributes().queue_url(aws.stack_queue(queue.as_str()).await);
        let reply = ask.attribute_names(QueueAttributeName::RedrivePolicy).send().await.unwrap();
        let policy = &reply.attributes.unwrap()[&QueueAttributeName::RedrivePolicy];
        let policy: Value = serde_json::from_str(policy).unwrap();
        assert_eq!(policy["maxReceiveCount"], MAX_RECEIVES);

        let (_, name) = text(&policy["deadLetterTargetArn"]).split_once(":stocktake-").unwrap();
        let send = aws.sqs.send_message().queue_url(aws.stack_queue(name).await);
        send.message_body("moved").send().await.unwrap();
        let letter = dead_letter(|letter| letter.body == "moved" && letter.queue == queue).await;
        assert!(letter.reason.contains("crashed"));
    }
}
