//! Telling webhooks how a crawl ended.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use stocktake_records::delivery::{self, CallState};
use stocktake_test_shop::{Reply, webhook::Receiver};

use super::Invocation;
use crate::{
    feed_source::feed_of,
    harness::{Finished, Process, Sandbox},
};

const KEY: &[u8] = b"an invented key of 32 characters";
const MINUTE: Duration = Duration::from_mins(1);

fn sandbox_for(receiver: &Receiver, more: &str) -> Sandbox {
    Sandbox::with_settings(&format!(
        "[[deliver.webhooks]]\nurl = \"{}\"\n{more}",
        receiver.server.url("/hook")
    ))
}

fn crawl(sandbox: &Sandbox, feed: &str, allowed: Option<&Receiver>) -> Finished {
    sandbox.write("mugs.csv", feed);
    let mut command = sandbox.command(&["crawl", "mugs.csv"]);
    command.args(allowed.map(|receiver| format!("--allow-host={}", receiver.server.host())));
    command.env("STOCKTAKE_WEBHOOK_SECRET", format!("whsec_{}", STANDARD.encode(KEY)));
    Process::start(command).wait()
}

/// The id and payload of each call, whose signature is checked as a receiver would.
fn verified(receiver: &Receiver) -> Vec<(String, Value)> {
    let calls = receiver.calls().into_iter().map(|(headers, body)| {
        let [id, time, signature] = ["id", "timestamp", "signature"]
            .map(|name| headers[format!("webhook-{name}")].to_str().unwrap());
        let mac = Hmac::<sha2::Sha256>::new_from_slice(KEY)
            .unwrap()
            .chain_update(format!("{id}.{time}.{body}"));
        mac.verify_slice(&STANDARD.decode(signature.strip_prefix("v1,").unwrap()).unwrap())
            .unwrap();
        (id.to_owned(), serde_json::from_str(&body).unwrap())
    });
    calls.collect()
}

#[test]
fn a_finished_a_held_and_a_failed_crawl_each_make_one_signed_call() {
    let receiver = Receiver::answering(vec![Reply::status(204)]);
    let sandbox = sandbox_for(&receiver, "");
    for (feed, status) in [(feed_of(30), 0), (feed_of(5), 3), (String::new(), 1)] {
        crawl(&sandbox, &feed, Some(&receiver)).assert_status(status);
    }
    let calls = verified(&receiver);
    let events: Vec<_> =
        calls.iter().map(|(_, payload)| payload["type"].as_str().unwrap()).collect();
    assert_eq!(events, ["crawl.finished", "crawl.held", "crawl.failed"]);
    assert_eq!(
        (&calls[0].1["data"]["offers"], &calls[0].1["data"]["source"]),
        (&30.into(), &"mugs.csv".into())
    );
    sandbox.assert_no_file_holds(&[&STANDARD.encode(KEY)]);
}

#[test]
fn a_webhook_gets_only_its_events_and_nothing_after_a_410() {
    let receiver = Receiver::answering(vec![Reply::status(410)]);
    let sandbox = sandbox_for(&receiver, "events = [\"crawl.failed\"]");
    crawl(&sandbox, &feed_of(1), Some(&receiver)).assert_status(0);
    assert_eq!(receiver.calls().len(), 0);
    for _ in 0..2 {
        crawl(&sandbox, "", Some(&receiver)).assert_says("410 Gone");
    }
    assert_eq!(receiver.calls().len(), 1);
}

#[test]
fn a_private_address_that_the_operator_did_not_name_is_not_called() {
    let receiver = Receiver::answering(vec![Reply::status(200)]);
    crawl(&sandbox_for(&receiver, ""), &feed_of(1), None)
        .assert_status(0)
        .assert_says("--allow-host");
    assert_eq!(receiver.server.visit_count(), 0);
}

#[tokio::test]
async fn a_failed_call_is_repeated_under_its_id_when_it_is_due_and_only_once() {
    let receiver = Receiver::answering(vec![
        Reply::slow_down(600),
        Reply::redirect("/elsewhere"),
        Reply::status(200),
    ]);
    let sandbox = sandbox_for(&receiver, "");
    crawl(&sandbox, &feed_of(1), Some(&receiver)).assert_status(0).assert_says("It answered 429");
    for (minutes, calls) in [(5, 1), (11, 2), (12, 2), (20, 3), (600, 3)] {
        let first = Invocation::after(MINUTE * minutes, &sandbox, &receiver.server).await;
        let second = Invocation::after(MINUTE * minutes, &sandbox, &receiver.server).await;
        tokio::join!(first.run(MINUTE), second.run(MINUTE));
        assert_eq!(receiver.server.targets(), vec!["/hook"; calls], "after {minutes} minutes");
    }
    let calls = verified(&receiver);
    assert!(calls.iter().all(|call| *call == calls[0]));
}

#[tokio::test]
async fn a_call_is_given_up_after_ten_attempts() {
    let receiver = Receiver::answering(vec![Reply::status(500)]);
    let sandbox = sandbox_for(&receiver, "");
    crawl(&sandbox, &feed_of(1), Some(&receiver)).assert_status(0);
    for days in 1..12 {
        Invocation::after(Duration::from_hours(days * 30), &sandbox, &receiver.server)
            .await
            .run(MINUTE)
            .await;
    }
    let now = Invocation::after(Duration::ZERO, &sandbox, &receiver.server).await;
    let call = delivery::recent_calls(&now.ports, &now.shop.id, 5).await.unwrap().remove(0);
    assert_eq!(
        (call.state, call.attempts.len(), receiver.calls().len()),
        (CallState::GivenUp, 10, 10)
    );
}
