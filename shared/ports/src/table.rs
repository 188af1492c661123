//! The table port.

use std::ops::RangeInclusive;

use async_trait::async_trait;
use jiff::Timestamp;

use crate::{Error, Result};

/// The largest body of an item: DynamoDB's 400 KB, less room for keys and attribute names.
pub const MAX_ITEM_BYTES: usize = 395_000;

/// Names an item.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    /// The partition key. Items that share it can be listed together.
    pub partition: String,
    /// The sort key, which orders a partition's items by bytes.
    pub sort: String,
}

impl Key {
    /// A key from its parts.
    pub fn new(partition: impl Into<String>, sort: impl Into<String>) -> Self {
        Self { partition: partition.into(), sort: sort.into() }
    }

    /// Whether both parts are within DynamoDB's size limits. No item is stored under any other key.
    pub fn is_valid(&self) -> bool {
        (1..=2048).contains(&self.partition.len()) && (1..=1024).contains(&self.sort.len())
    }
}

/// A random token that is new for each write. A writer that got no reply reads the item back, and
/// knows that its write succeeded if the revision is its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Revision(pub String);

/// A stored item.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Item {
    /// Its name.
    pub key: Key,
    /// The write that stored it.
    pub revision: Revision,
    /// Its content.
    pub body: Vec<u8>,
    /// When the table may delete it. It stays readable, and counts for conditions, until then.
    pub expires_at: Option<Timestamp>,
}

impl Item {
    /// Fails for a key or body that DynamoDB would refuse. Every adapter calls this.
    pub fn check(&self) -> Result<()> {
        if !self.key.is_valid() {
            return Err(Error::Limit { what: "a key's size in bytes", limit: 1024 });
        }
        if self.body.len() > MAX_ITEM_BYTES {
            return Err(Error::Limit {
                what: "an item's size in bytes",
                limit: MAX_ITEM_BYTES as u64,
            });
        }
        Ok(())
    }
}

/// When a write may happen.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    /// Whatever is stored.
    Always,
    /// Only if nothing is stored.
    Absent,
    /// Only if this revision is stored.
    Unchanged(Revision),
}

/// Whether a write's condition held.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Written {
    /// It held, and the write happened.
    Done,
    /// It did not hold.
    Conflict,
}

/// A range of one partition.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Query {
    /// The partition.
    pub partition: String,
    /// What the sort keys start with.
    pub prefix: String,
    /// The sort key after which to start, in the query's direction. It need not exist.
    pub after: Option<String>,
    /// Whether to go from the greatest key down.
    pub descending: bool,
    /// The most items wanted.
    pub limit: usize,
}

impl Query {
    /// All of a partition's items whose sort key starts with `prefix`, ascending.
    pub fn new(partition: impl Into<String>, prefix: impl Into<String>) -> Self {
        Self {
            partition: partition.into(),
            prefix: prefix.into(),
            after: None,
            descending: false,
            limit: usize::MAX,
        }
    }

    /// The least and the greatest sort key to read, or `None` if no item can match. The range
    /// may include `after`, which the adapter leaves out.
    pub fn range(&self) -> Option<RangeInclusive<String>> {
        let mut low = self.prefix.clone();
        let mut high = format!("{}{}", self.prefix, char::MAX);
        match self.after.clone() {
            Some(after) if self.descending => high = high.min(after),
            Some(after) => low = low.max(after),
            None => {}
        }
        let fits = low.len() <= 1024 && Key::new(&self.partition, &high).is_valid();
        if fits && self.limit > 0 && low <= high { Some(low..=high) } else { None }
    }
}

/// A key-value table with consistent reads and atomic conditional writes.
#[async_trait]
pub trait Table: Send + Sync {
    /// Reads one item.
    async fn get(&self, key: &Key) -> Result<Option<Item>>;

    /// Reads a range. Fewer items than the limit means that there are no more.
    async fn query(&self, query: &Query) -> Result<Vec<Item>>;

    /// Writes an item if the condition holds.
    async fn put(&self, item: Item, condition: Condition) -> Result<Written>;

    /// Deletes an item, if there is one.
    async fn delete(&self, key: &Key) -> Result<()>;
}
