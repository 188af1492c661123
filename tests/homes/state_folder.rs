//! Opening and tidying a state folder.

use std::{fs, time::Duration};

use stocktake_local::{Error, Home};
use stocktake_ports::{Condition, Item, Key, Revision, Upload, clock::Clock};

use crate::bench::{Bench, Scripted};

#[test]
fn processes_that_start_together_share_one_vault() {
    let parent = tempfile::tempdir().unwrap();
    let dir = parent.path().join("new/state");
    let vaults = std::thread::scope(|scope| {
        let opening = [(); 8].map(|()| scope.spawn(|| Home::open(&dir).unwrap().ports().vault));
        opening.map(|thread| thread.join().unwrap())
    });
    let sealed = vaults[0].seal("shop", &7).unwrap();
    assert!(vaults.iter().all(|vault| vault.open::<u8>("shop", &sealed).unwrap() == 7));
    #[cfg(unix)]
    for private in [dir.join("vault.key"), dir] {
        let mode = std::os::unix::fs::MetadataExt::mode(&fs::metadata(private).unwrap());
        assert_eq!(mode % 0o100, 0, "others have access");
    }
}

#[test]
fn a_folder_of_a_later_release_is_refused_and_left_alone() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("format"), "2\n").unwrap();
    assert!(matches!(Home::open(&dir), Err(Error::NewerFormat { found: 2, known: 1, .. })));
    assert!(!dir.path().join("state.sqlite").exists());
}

#[test]
fn an_unusable_folder_is_named_with_the_cause() {
    for (file, state, cause) in [
        ("taken", "taken", "it is a file"),
        ("taken", "taken/state", "Not a directory"),
        ("format", "", "`format` is damaged"),
        ("vault.key", "", "`vault.key` is damaged"),
        ("state.sqlite", "", "not a database"),
    ] {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join(file), "something else").unwrap();
        let error = Home::open(dir.path().join(state)).err().unwrap().to_string();
        assert!(error.contains(cause) && error.contains(dir.path().to_str().unwrap()), "{error}");
    }
}

#[tokio::test]
async fn no_key_leads_out_of_the_blob_store() {
    let bench = Bench::new();
    let keys = ["../vault.key", "/format", "a//b", "a/./..", "a\\..\\b"];
    for key in keys {
        assert_eq!(bench.ports.read_blob(key).await.unwrap(), None);
        bench.ports.blobs.put(key, Upload::Bytes(key.into())).await.unwrap();
    }
    let listed = bench.ports.blobs.list("").await.unwrap();
    assert_eq!(listed.len(), keys.len());
    assert!(listed.iter().all(|blob| keys.contains(&blob.key.as_str())));
    assert!(Home::open(&bench.dir).is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_runner_deletes_expired_items_and_old_crawl_blobs_only() {
    let mut bench = Bench::new();
    let ports = bench.ports.clone();
    let days = |days: u64| Duration::from_hours(days * 24);
    for (sort, life) in [("expired", Some(1)), ("live", Some(40)), ("lasting", None)] {
        let expires_at = life.map(|life| ports.clock.after(days(life)));
        let revision = Revision("1".into());
        let item = Item { key: Key::new("p", sort), revision, body: Vec::new(), expires_at };
        ports.table.put(item, Condition::Always).await.unwrap();
    }
    for key in ["crawls/a/offers", "shops/a/feed"] {
        ports.blobs.put(key, Upload::Bytes("x".into())).await.unwrap();
    }

    for (age, items, blobs) in [(29, 2, 2), (31, 2, 1), (41, 1, 1)] {
        bench.home = bench.home.with_clock(Clock::simulated(ports.clock.after(days(age))));
        let runner = bench.runner(&Scripted::succeeding());
        runner.run(tokio::time::sleep(Duration::from_secs(1))).await.unwrap();
        let all = stocktake_ports::Query::new("p", "");
        assert_eq!(ports.table.query(&all).await.unwrap().len(), items);
        assert_eq!(ports.blobs.list("").await.unwrap().len(), blobs);
    }
    assert!(ports.read_blob("shops/a/feed").await.unwrap().is_some());
}
