//! What earlier releases stored still opens. `tests/fixtures/record.py` adds a release's fixtures;
//! those of a published release are never recorded again. Each kind of data also has samples, which
//! are tested beside its type.

use std::{fs, path::Path, sync::Arc, time::Duration};

use axum::{body::Body, http::Request};
use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use serde_json::Value;
use stocktake_api::Config;
use stocktake_dead_letter::DeadLetters;
use stocktake_deliver::{Deliver, IdealoAddresses};
use stocktake_discover::Discover;
use stocktake_fetch::{Guard, HttpNetwork};
use stocktake_harvest::Harvest;
use stocktake_local::{Home, Runner};
use stocktake_ports::{
    Condition, Item, Key, QueueName, Revision, Upload,
    clock::{self, Clock},
};
use stocktake_publish::Publish;
use stocktake_records::{
    Ports, dead_letter,
    ids::CrawlId,
    lifecycle,
    operator::{FetchContext, Operator},
};
use stocktake_test_samples::releases;
use tower::ServiceExt;

use crate::bench::drain;

fn read(file: &Path) -> Value {
    serde_json::from_slice(&fs::read(file).unwrap()).unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy(&from, &to);
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// Opens a folder a quarter of an hour after the recording, when its waiting crawl is due.
fn open(folder: &Path, about: &Value) -> Home {
    let now = clock::later(text(&about["at"]).parse().unwrap(), Duration::from_mins(15));
    Home::open(folder).unwrap().with_clock(Clock::simulated(now))
}

#[tokio::test(start_paused = true)]
async fn the_state_folders_of_all_releases_open() {
    for release in releases() {
        let (folder, about) = (tempfile::tempdir().unwrap(), read(&release.join("state.json")));
        copy(&release.join("state"), folder.path());
        assert_usable(&open(folder.path(), &about), &about).await;
    }
}

#[tokio::test(start_paused = true)]
async fn the_aws_records_and_messages_of_all_releases_open() {
    let bytes = |value: &Value| STANDARD.decode(text(value)).unwrap();
    for release in releases() {
        let (folder, stack) = (tempfile::tempdir().unwrap(), read(&release.join("aws.json")));
        fs::write(folder.path().join("vault.key"), bytes(&stack["objects"]["vault.key"])).unwrap();
        let home = open(folder.path(), &stack);
        let ports = home.ports();
        for item in stack["items"].as_array().unwrap() {
            let expiry = item["ttl"]["N"].as_str().map(|second| second.parse().unwrap());
            let item = Item {
                key: Key::new(text(&item["pk"]["S"]), text(&item["sk"]["S"])),
                revision: Revision(text(&item["rev"]["S"]).into()),
                body: bytes(&item["body"]["B"]),
                expires_at: expiry.map(|second| Timestamp::from_second(second).unwrap()),
            };
            ports.table.put(item, Condition::Absent).await.unwrap();
        }
        for (key, content) in stack["objects"].as_object().unwrap() {
            ports.blobs.put(key, Upload::Bytes(bytes(content).into())).await.unwrap();
        }
        for message in stack["messages"].as_array().unwrap() {
            let queue = serde_json::from_value(message["queue"].clone()).unwrap();
            ports.queue.send(queue, text(&message["body"]), Duration::ZERO).await.unwrap();
        }
        // SQS shows no message while it is delayed, so the waiting turn is not among them.
        let waiting = ports.crawl(&CrawlId(text(&stack["waiting"]).into())).await.unwrap().unwrap();
        lifecycle::revive(&ports, &waiting).await.unwrap();
        assert_usable(&home, &stack).await;
    }
}

/// Runs the queued messages, and reads everything through the API.
async fn assert_usable(home: &Home, about: &Value) {
    let ports = home.ports();
    // The guard refuses the recorded shop's address, so nothing is fetched.
    let network = Arc::new(HttpNetwork::new(Guard::default()));
    let context = FetchContext::new(ports.clone(), network.clone(), Operator::default());
    let deliver = Deliver::new(ports.clone(), network.clone(), IdealoAddresses::default());
    let runner = Runner::lock(home)
        .unwrap()
        .stage(QueueName::Discover, Arc::new(Discover::new(context.clone())))
        .stage(QueueName::Harvest, Arc::new(Harvest::new(context)))
        .stage(QueueName::Publish, Arc::new(Publish::new(ports.clone())))
        .stage(QueueName::Deliver, Arc::new(deliver))
        .dead_letters(Arc::new(DeadLetters::new(ports.clone())));
    drain(runner).await;
    assert_eq!(dead_letter::list(&ports, None, 9).await.unwrap(), []);
    assert_eq!(stocktake_schedule::tick(&ports).await.unwrap().failed, 0);

    let [shop, ended, waiting] = ["shop", "ended", "waiting"].map(|name| text(&about[name]));
    for (path, expected) in [
        (format!("crawls/{waiting}"), r#""verdict":"partial""#),
        (format!("crawls/{waiting}/files/pages.csv"), "/slow/mug"),
        (format!("crawls/{ended}/report"), r#""verdict":"complete""#),
        (format!("shops/{shop}/offers"), "Enamel teapot"),
        (format!("shops/{shop}/files/offers.jsonl"), "Fixture & Sons"),
        (format!("shops/{shop}/edits"), "Fixture & Sons"),
        (format!("shops/{shop}/feeds"), "google.xml"),
        (format!("shops/{shop}/schedule"), "43200"),
        (format!("shops/{shop}/webhook-calls"), "200"),
        ("members".into(), "owner@shop.example"),
        ("audit".into(), "Add a webhook"),
    ] {
        let config = Config::new(Guard::default(), network.clone());
        let reply = get(&ports, config, text(&about["key"]), &path).await;
        assert!(reply.contains(expected), "{path}: {reply}");
    }
}

async fn get(ports: &Ports, config: Config, key: &str, path: &str) -> String {
    let request = Request::get(format!("/v1/{path}")).header("host", "stocktake.example");
    let request = request.header("authorization", format!("Bearer {key}")).body(Body::empty());
    let reply = stocktake_api::router(ports.clone(), config).oneshot(request.unwrap()).await;
    let body = axum::body::to_bytes(reply.unwrap().into_body(), usize::MAX).await.unwrap();
    String::from_utf8(body.into()).unwrap()
}
