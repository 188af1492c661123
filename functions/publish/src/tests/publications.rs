//! One write makes a publication current, however often and in whatever order messages come.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::json;
use stocktake_ports::{BlobInfo, BlobReader, Blobs, Query, Upload};
use stocktake_records::{crawl::Verdict, deletion, publication::Occasion, stage};

use super::*;

async fn numbers(world: &World) -> Vec<u64> {
    let kept = publication::list(&world.ports, &world.shop).await.unwrap();
    kept.iter().map(|publication| publication.number).collect()
}

async fn stored_folders(world: &World) -> usize {
    let blobs = world.ports.blobs.list(&Publication::prefix(&world.shop)).await.unwrap();
    blobs.iter().filter(|blob| blob.key.ends_with("/offers.jsonl")).count()
}

#[tokio::test]
async fn a_repeated_message_only_repeats_the_send_to_deliver() {
    let world = World::new().await;
    let crawl = world.start(false).await;
    let job = world.job(&crawl, &products(0..3), |_| {}).await;
    tokio::join!(world.run(&job), world.run(&job), world.run(&job));
    world.sent();
    world.run(&job).await;
    assert_eq!(world.sent(), [Job::Deliver { ended: Some(crawl.id) }]);
    assert_eq!((numbers(&world).await, changes(&world.report().await)), (vec![1], [3, 0, 0]));
}

#[tokio::test]
async fn a_worker_that_died_after_publishing_leaves_only_the_ending_to_do() {
    let world = World::new().await;
    let crawl = world.start(false).await;
    let job = world.job(&crawl, &products(0..3), |_| {}).await;
    world.run(&job).await;
    world.ports.save(&crawl).await.unwrap();
    world.ports.blobs.delete(&Report::key(&crawl.id)).await.unwrap();
    world.run(&job).await;
    assert_eq!((numbers(&world).await, changes(&world.report().await)), (vec![1], [3, 0, 0]));
}

#[tokio::test]
async fn a_cancelled_or_older_crawl_publishes_nothing() {
    let world = World::new().await;
    let old = world.start(false).await;
    let late = world.job(&old, &products(5..9), |_| {}).await;
    lifecycle::cancel(&world.ports, &old.id).await.unwrap();
    world.run(&late).await;
    world.crawl(products(0..1)).await;
    world.run(&late).await;
    assert_eq!((numbers(&world).await, world.ids().await), (vec![1], vec!["S0".to_owned()]));
}

#[tokio::test]
async fn a_crawl_and_an_edit_that_race_are_both_published() {
    let world = World::selling(2).await;
    let job = world.job(&world.start(false).await, &products(0..3), |_| {}).await;
    world.set(json!({"edits": {"S0": {"brand": "Acme"}}})).await;
    tokio::join!(world.run(&job), world.run(&Job::Republish));
    let offers = world.offers().await;
    assert_eq!((offers.len(), offers[0].brand.as_deref()), (3, Some("Acme")));
    assert_eq!(stored_folders(&world).await, numbers(&world).await.len());
}

#[tokio::test]
async fn a_failed_crawl_leaves_the_publication_as_it_was() {
    let world = World::selling(2).await;
    let before = world.current().await;
    let records = vec![settled(0, Outcome::Gone), settled(1, Outcome::Failed(blocked()))];
    let report = world.crawl_with(records, |it| it.ending = Ending::Stopped(blocked())).await;
    assert_eq!((report.verdict, world.current().await), (Verdict::Failed, before));
}

#[tokio::test]
async fn an_unchanged_catalog_gives_the_same_files() {
    let world = World::selling(3).await;
    let before = world.current().await.files;
    world.crawl(products((0..3).rev())).await;
    let after = world.current().await.files;
    for file in [FileName::Offers, FileName::GoogleXml, FileName::GoogleTsv, FileName::Meta] {
        assert_eq!(after[&file], before[&file]);
        assert_eq!(after[&file].size, world.file(file).await.len() as u64);
    }
    assert_eq!(after[&FileName::Changes].size, 0);
}

#[tokio::test]
async fn old_publications_are_pruned_and_their_counts_stay() {
    let world = World::new().await;
    world.set(json!({"feeds": {"keep_publications": 2}})).await;
    for count in 1..=4 {
        world.crawl(products(0..count)).await;
    }
    assert_eq!((numbers(&world).await, stored_folders(&world).await), (vec![4, 3], 2));
    let history = publication::history(&world.ports, &world.shop).await.unwrap();
    assert_eq!(history.iter().map(|point| point.offers).collect::<Vec<_>>(), [1, 2, 3, 4]);
    assert_eq!(publication::restore(&world.ports, &world.shop, 1).await.unwrap(), None);
}

#[tokio::test]
async fn a_run_of_edits_leaves_the_crawls_publications_to_restore() {
    let world = World::new().await;
    for count in 1..=7 {
        world.crawl(products(0..count)).await;
    }
    for edit in 0..12 {
        world.set(json!({"edits": {"S0": {"title": format!("Mug, take {edit}")}}})).await;
        world.run(&Job::Republish).await;
    }
    assert_eq!(numbers(&world).await, [19, 18, 17, 16, 15, 7, 6, 5, 4, 3]);
    assert_eq!(stored_folders(&world).await, 10);
    publication::restore(&world.ports, &world.shop, 3).await.unwrap().unwrap();
    assert_eq!(world.ids().await, ["S0", "S1", "S2"]);
}

#[tokio::test]
async fn a_restored_publication_stands_until_the_next_crawl() {
    let world = World::selling(2).await;
    world.set(json!({"feeds": {"keep_publications": 2}, "edits": {"S0": {"title": "Oops"}}})).await;
    world.crawl(products(0..3)).await;
    let restored = publication::restore(&world.ports, &world.shop, 1).await.unwrap().unwrap();
    assert_eq!((restored.number, restored.occasion), (3, Occasion::Restored { from: 1 }));
    assert_eq!(world.sent().last(), Some(&Job::Deliver { ended: None }));
    world.run(&Job::Republish).await;
    assert_eq!((world.ids().await.len(), world.offers().await[0].title.as_str()), (2, "Mug 0"));
    assert_eq!(changes(&world.crawl(products(0..3)).await), [1, 1, 0]);
    assert!(world.ports.read_blob(&restored.key(FileName::Meta)).await.unwrap().is_some());
}

/// A blob store that deletes the shop just before one of the writes.
struct Deleting {
    ports: Ports,
    shop: ShopId,
    writes: AtomicUsize,
    deleted_at: usize,
}

#[async_trait]
impl Blobs for Deleting {
    async fn get(&self, key: &str) -> Result<Option<BlobReader>> {
        self.ports.blobs.get(key).await
    }

    async fn put(&self, key: &str, content: Upload) -> Result<()> {
        if self.writes.fetch_add(1, Ordering::SeqCst) == self.deleted_at {
            deletion::delete_shop(&self.ports, &self.shop).await?;
        }
        self.ports.blobs.put(key, content).await
    }

    async fn list(&self, prefix: &str) -> Result<Vec<BlobInfo>> {
        self.ports.blobs.list(prefix).await
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.ports.blobs.delete(key).await
    }

    async fn direct_url(&self, _: &str, _: &str) -> Result<Option<String>> {
        Ok(None)
    }
}

#[tokio::test]
async fn a_shop_that_is_deleted_while_it_publishes_leaves_nothing_behind() {
    for is_edit in [false, true] {
        for deleted_at in 0.. {
            let mut world = World::selling(3).await;
            let crawl = world.start(false).await;
            let mut job = world.job(&crawl, &products(0..4), |_| {}).await;
            if is_edit {
                world.set(json!({"edits": {"S0": {"brand": "Acme"}}})).await;
                job = Job::Republish;
            }
            let blobs = Arc::new(Deleting {
                ports: world.ports.clone(),
                shop: world.shop.clone(),
                writes: AtomicUsize::new(0),
                deleted_at,
            });
            world.ports.blobs = blobs.clone();
            let body = codec::encode(&Message::new(world.shop.clone(), job)).unwrap();
            let body = String::from_utf8(body).unwrap();
            let publish = Publish::new(world.ports.clone());
            stage::dispatch(&world.ports, &publish, &body, Timestamp::MAX).await.unwrap();
            if blobs.writes.load(Ordering::SeqCst) <= deleted_at {
                assert!(deleted_at > 5, "the publication wrote only {deleted_at} files");
                break;
            }
            assert_eq!(world.ports.blobs.list("").await.unwrap(), [], "at write {deleted_at}");
            let records = Query::new(Shop::partition(&world.shop), "");
            assert_eq!(world.ports.table.query(&records).await.unwrap(), []);
            assert!(world.ports.table.get(&Crawl::key_of(&crawl.id)).await.unwrap().is_none());
        }
    }
}
