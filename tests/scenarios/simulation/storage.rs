//! The table and the blob store, in memory.

use std::io::Cursor;

use async_trait::async_trait;
use bytes::Bytes;
use stocktake_ports::{
    BlobInfo, BlobReader, Blobs, Condition, Item, Key, Query, Result, Table, Upload, Written,
};

use super::worker::{
    Access::{Read, Write},
    Worker,
};

fn is_journal_step(key: &Key) -> bool {
    key.partition.starts_with("journal#")
}

#[async_trait]
impl Table for Worker {
    async fn get(&self, key: &Key) -> Result<Option<Item>> {
        let (what, key) = (format!("get {} {}", key.partition, key.sort), key.clone());
        self.call(Read, what, move |world| world.state().items.get(&key).cloned()).await
    }

    async fn query(&self, query: &Query) -> Result<Vec<Item>> {
        let Query { partition, prefix, after, descending, limit } = query.clone();
        self.call(Read, format!("query {partition} {prefix}"), move |world| {
            let state = world.state();
            let mut found: Vec<&Item> = (state.items.range(Key::new(&partition, &prefix)..))
                .take_while(|(key, _)| key.partition == partition && key.sort.starts_with(&prefix))
                .map(|(_, item)| item)
                .collect();
            if let Some(after) = &after {
                found.retain(
                    |it| if descending { it.key.sort < *after } else { it.key.sort > *after },
                );
            }
            if descending {
                found.reverse();
            }
            found.into_iter().take(limit).cloned().collect()
        })
        .await
    }

    async fn put(&self, item: Item, condition: Condition) -> Result<Written> {
        item.check()?;
        self.call(Write, format!("put {} {}", item.key.partition, item.key.sort), move |world| {
            let mut state = world.state();
            let stored = state.items.get(&item.key).map(|stored| &stored.revision);
            let holds = match &condition {
                Condition::Always => true,
                Condition::Absent => stored.is_none(),
                Condition::Unchanged(revision) => stored == Some(revision),
            };
            if holds || state.ignores_journal_condition && is_journal_step(&item.key) {
                state.items.insert(item.key.clone(), item.clone());
                Written::Done
            } else {
                Written::Conflict
            }
        })
        .await
    }

    async fn delete(&self, key: &Key) -> Result<()> {
        let (what, key) = (format!("delete {} {}", key.partition, key.sort), key.clone());
        self.call(Write, what, move |world| drop(world.state().items.remove(&key))).await
    }
}

#[async_trait]
impl Blobs for Worker {
    async fn get(&self, key: &str) -> Result<Option<BlobReader>> {
        let (what, key) = (format!("read {key}"), key.to_owned());
        let blob = self.call(Read, what, move |world| world.state().blobs.get(&key).cloned());
        Ok(blob.await?.map(|(bytes, _)| Box::pin(Cursor::new(bytes)) as BlobReader))
    }

    async fn put(&self, key: &str, content: Upload) -> Result<()> {
        let (what, key) = (format!("write {key}"), key.to_owned());
        let bytes = match content {
            Upload::Bytes(bytes) => bytes,
            Upload::File(path) => Bytes::from(std::fs::read(path)?),
        };
        self.call(Write, what, move |world| {
            world.state().blobs.insert(key.clone(), (bytes.clone(), world.clock.now()));
        })
        .await
    }

    async fn list(&self, prefix: &str) -> Result<Vec<BlobInfo>> {
        let (what, prefix) = (format!("list {prefix}"), prefix.to_owned());
        self.call(Read, what, move |world| {
            (world.state().blobs.iter())
                .filter(|(key, _)| key.starts_with(&prefix))
                .map(|(key, (bytes, written_at))| BlobInfo {
                    key: key.clone(),
                    size: bytes.len() as u64,
                    written_at: *written_at,
                })
                .collect()
        })
        .await
    }

    async fn delete(&self, key: &str) -> Result<()> {
        let (what, key) = (format!("remove {key}"), key.to_owned());
        self.call(Write, what, move |world| drop(world.state().blobs.remove(&key))).await
    }
}
