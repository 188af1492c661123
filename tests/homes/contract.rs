//! What stages may rely on from the ports. Each rule runs against the local and the AWS adapters.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use futures_util::future::join_all;
use jiff::Timestamp;
use stocktake_ports::{
    Condition, Error, Item, Key, MAX_DELAY, MAX_ITEM_BYTES, MAX_MESSAGE_BYTES, Query, QueueName,
    Revision, Upload, Written, codec,
};
use stocktake_records::{Ports, ids};

use crate::bench::{Bench, message};

/// A set of adapters under test.
#[async_trait]
pub(crate) trait Subject: Sync {
    fn ports(&self) -> &Ports;

    /// Takes the bodies that are visible in the publish queue now.
    async fn receive(&self) -> Vec<String>;
}

#[async_trait]
impl Subject for Bench {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    async fn receive(&self) -> Vec<String> {
        self.take_messages().await.iter().map(|it| codec::to_text(it).unwrap()).collect()
    }
}

macro_rules! in_both_homes {
    ($($rule:ident),* $(,)?) => {
        mod local {
            $(#[tokio::test]
            async fn $rule() {
                super::$rule(&super::Bench::new()).await;
            })*
        }

        #[cfg(feature = "lambda")]
        mod emulator {
            $(#[tokio::test]
            #[ignore = "needs the emulator"]
            async fn $rule() {
                super::$rule(&crate::emulator::Adapters::new().await).await;
            })*
        }
    };
}

in_both_homes!(
    an_item_reads_back_until_it_is_deleted,
    a_write_happens_only_if_its_condition_holds,
    of_racing_writers_exactly_one_wins,
    a_query_follows_prefix_cursor_direction_and_limit,
    a_query_goes_on_past_a_megabyte,
    an_expired_item_stays_readable,
    what_aws_would_refuse_is_refused,
    a_blob_is_stored_replaced_and_deleted,
    a_large_file_is_stored_whole,
    blobs_are_listed_by_prefix_in_key_order,
    a_listing_goes_on_past_a_thousand_blobs,
    a_message_arrives_no_earlier_than_its_delay,
);

/// The emulated stack is shared, so each rule works under names of its own.
fn fresh() -> String {
    format!("contract-{}", ids::token(6))
}

fn item(partition: &str, sort: &str, revision: &str) -> Item {
    Item {
        key: Key::new(partition, sort),
        revision: Revision(revision.into()),
        body: vec![0, 255, b'\n'],
        expires_at: None,
    }
}

async fn store(home: &dyn Subject, item: Item) {
    assert_eq!(home.ports().table.put(item, Condition::Always).await.unwrap(), Written::Done);
}

async fn store_blob(home: &dyn Subject, key: &str, content: &str) {
    home.ports().blobs.put(key, Upload::Bytes(content.to_owned().into())).await.unwrap();
}

async fn an_item_reads_back_until_it_is_deleted(home: &dyn Subject) {
    let table = &home.ports().table;
    let item = item(&fresh(), "größe ' \" %", "1");
    assert_eq!(table.get(&item.key).await.unwrap(), None);
    store(home, item.clone()).await;
    assert_eq!(table.get(&item.key).await.unwrap().as_ref(), Some(&item));
    for _ in 0..2 {
        table.delete(&item.key).await.unwrap();
        assert_eq!(table.get(&item.key).await.unwrap(), None);
    }
}

async fn a_write_happens_only_if_its_condition_holds(home: &dyn Subject) {
    let (table, partition) = (&home.ports().table, fresh());
    let unchanged = |revision: &str| Condition::Unchanged(Revision(revision.into()));
    for (revision, condition, outcome, stored) in [
        ("1", unchanged("0"), Written::Conflict, None),
        ("2", Condition::Absent, Written::Done, Some("2")),
        ("3", Condition::Absent, Written::Conflict, Some("2")),
        ("4", unchanged("1"), Written::Conflict, Some("2")),
        ("5", unchanged("2"), Written::Done, Some("5")),
        ("6", Condition::Always, Written::Done, Some("6")),
    ] {
        assert_eq!(table.put(item(&partition, "a", revision), condition).await.unwrap(), outcome);
        let found = table.get(&Key::new(&partition, "a")).await.unwrap();
        assert_eq!(found.map(|item| item.revision.0).as_deref(), stored);
    }
}

async fn of_racing_writers_exactly_one_wins(home: &dyn Subject) {
    let (table, partition) = (&home.ports().table, fresh());
    let mut condition = Condition::Absent;
    for round in 0..2 {
        let items: Vec<_> =
            (0..16).map(|n| item(&partition, "a", &format!("{round}.{n}"))).collect();
        let outcomes = join_all(items.iter().map(|it| table.put(it.clone(), condition.clone())));
        let won = outcomes.await.into_iter().map(|outcome| outcome.unwrap() == Written::Done);
        let winners: Vec<_> =
            items.iter().zip(won).filter_map(|(it, won)| won.then_some(it)).collect();
        let stored = table.get(&items[0].key).await.unwrap().unwrap();
        assert_eq!(winners, [&stored]);
        condition = Condition::Unchanged(stored.revision);
    }
}

async fn a_query_follows_prefix_cursor_direction_and_limit(home: &dyn Subject) {
    let partition = fresh();
    for sort in ["bé", "b2", "c", "a", "b", "b10", "B"] {
        store(home, item(&partition, sort, "1")).await;
    }
    store(home, item(&format!("{partition}x"), "b3", "1")).await;
    for (prefix, after, descending, limit, expected) in [
        ("", None, false, 99, "B a b b10 b2 bé c"),
        ("b", None, false, 99, "b b10 b2 bé"),
        ("b", None, true, 3, "bé b2 b10"),
        ("b", Some("b10"), false, 1, "b2"),
        ("b", Some("b11"), false, 1, "b2"),
        ("b", Some("b2"), true, 99, "b10 b"),
        ("b", Some("a"), false, 2, "b b10"),
        ("b", Some("z"), true, 1, "bé"),
        ("b", Some("z"), false, 99, ""),
        ("b", Some("a"), true, 99, ""),
        ("", Some(""), true, 99, ""),
        ("", Some("b"), true, 99, "a B"),
        ("d", None, false, 99, ""),
        ("", None, false, 0, ""),
    ] {
        let after = after.map(str::to_owned);
        let query = Query { after, descending, limit, ..Query::new(&partition, prefix) };
        let found = home.ports().table.query(&query).await.unwrap();
        let sorts: Vec<_> = found.iter().map(|item| item.key.sort.as_str()).collect();
        assert_eq!(sorts.join(" "), expected, "{query:?}");
    }
}

async fn a_query_goes_on_past_a_megabyte(home: &dyn Subject) {
    let partition = fresh();
    for n in 0..7 {
        let body = vec![n; MAX_ITEM_BYTES];
        store(home, Item { body, ..item(&partition, &n.to_string(), "1") }).await;
    }
    for (limit, expected) in [(usize::MAX, 7), (5, 5)] {
        let query = Query { limit, ..Query::new(&partition, "") };
        let found = home.ports().table.query(&query).await.unwrap();
        assert!(found.iter().map(|item| item.body[0]).eq(0..expected));
    }
}

async fn an_expired_item_stays_readable(home: &dyn Subject) {
    let expires_at = Timestamp::from_second(Timestamp::now().as_second() - 1).ok();
    let item = Item { expires_at, ..item(&fresh(), "a", "1") };
    store(home, item.clone()).await;
    assert_eq!(home.ports().table.get(&item.key).await.unwrap(), Some(item));
}

async fn what_aws_would_refuse_is_refused(home: &dyn Subject) {
    let Ports { table, queue, .. } = home.ports();
    let (partition, long) = (fresh(), "k".repeat(1025));
    let large = Item { body: vec![0; MAX_ITEM_BYTES + 1], ..item(&partition, "a", "1") };
    for item in [large, item(&partition, &long, "1"), item(&partition, "", "1")] {
        let outcome = table.put(item.clone(), Condition::Always).await;
        assert!(matches!(outcome, Err(Error::Limit { .. })));
        assert_eq!(table.get(&item.key).await.unwrap(), None);
        table.delete(&item.key).await.unwrap();
    }
    let cursor = Query { after: Some(long.clone()), ..Query::new(&partition, "") };
    for query in [cursor, Query::new(&partition, long), Query::new("", "")] {
        assert_eq!(table.query(&query).await.unwrap(), []);
    }
    let too_late = MAX_DELAY + Duration::from_secs(1);
    for (bytes, delay) in [(MAX_MESSAGE_BYTES + 1, Duration::ZERO), (1, too_late)] {
        let outcome = queue.send(QueueName::Publish, &"m".repeat(bytes), delay).await;
        assert!(matches!(outcome, Err(Error::Limit { .. })));
    }
}

async fn a_blob_is_stored_replaced_and_deleted(home: &dyn Subject) {
    let (ports, key) = (home.ports(), format!("crawls/{}/größe +1%.json", fresh()));
    assert_eq!(ports.read_blob(&key).await.unwrap(), None);
    for content in ["the first", "second", ""] {
        store_blob(home, &key, content).await;
        assert_eq!(ports.read_blob(&key).await.unwrap().unwrap(), content.as_bytes());
    }
    for _ in 0..2 {
        ports.blobs.delete(&key).await.unwrap();
        assert_eq!(ports.read_blob(&key).await.unwrap(), None);
    }
}

async fn a_large_file_is_stored_whole(home: &dyn Subject) {
    let key = format!("crawls/{}/large", fresh());
    let file = tempfile::NamedTempFile::new().unwrap();
    // The second is sent to S3 in two parts.
    for repeats in [1, 40_000] {
        let content = (0..251).collect::<Vec<u8>>().repeat(repeats);
        std::fs::write(&file, &content).unwrap();
        home.ports().blobs.put(&key, Upload::File(file.path().into())).await.unwrap();
        assert!(home.ports().read_blob(&key).await.unwrap().unwrap() == content);
        assert!(file.path().exists());
    }
}

async fn blobs_are_listed_by_prefix_in_key_order(home: &dyn Subject) {
    let stem = format!("crawls/{}/", fresh());
    for name in ["b", "a/b/c", "a.x", "a", "ab", "a/b"] {
        store_blob(home, &format!("{stem}{name}"), name).await;
    }
    for (prefix, expected) in
        [("", "a a.x a/b a/b/c ab b"), ("a", "a a.x a/b a/b/c ab"), ("a/", "a/b a/b/c"), ("c/", "")]
    {
        let blobs = home.ports().blobs.list(&format!("{stem}{prefix}")).await.unwrap();
        let names: Vec<_> = blobs.iter().map(|blob| &blob.key[stem.len()..]).collect();
        assert_eq!(names.join(" "), expected);
        for (blob, name) in blobs.iter().zip(names) {
            assert_eq!(blob.size, name.len() as u64);
            assert!(Timestamp::now().duration_since(blob.written_at).as_hours() == 0);
        }
    }
}

async fn a_listing_goes_on_past_a_thousand_blobs(home: &dyn Subject) {
    let stem = format!("crawls/{}/", fresh());
    let keys: Vec<_> = (0..1001).map(|n| format!("{stem}{n:04}")).collect();
    for keys in keys.chunks(16) {
        join_all(keys.iter().map(|key| store_blob(home, key, ""))).await;
    }
    let blobs = home.ports().blobs.list(&stem).await.unwrap();
    assert!(blobs.iter().map(|blob| &blob.key).eq(&keys));
}

async fn a_message_arrives_no_earlier_than_its_delay(home: &dyn Subject) {
    let body = codec::to_text(&message("größe \"1\"")).unwrap();
    let (delay, sent) = (Duration::from_millis(1100), Instant::now());
    let queue = &home.ports().queue;
    queue.send(QueueName::Publish, "far too early", MAX_DELAY).await.unwrap();
    queue.send(QueueName::Publish, &body, delay).await.unwrap();
    let mut received = Vec::new();
    while received.is_empty() {
        assert!(sent.elapsed() < Duration::from_mins(1), "the message never arrived");
        tokio::time::sleep(Duration::from_millis(50)).await;
        received = home.receive().await;
    }
    assert!(sent.elapsed() >= delay);
    assert_eq!(received, [body]);
}
