//! Typed, versioned records and documents on top of the table and the blob store.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_ports::{
    Condition, Error, Item, Key, Query, Result, Revision, Upload, Written,
    codec::{self, Versioned},
    random,
};
use tokio::io::AsyncReadExt;

use crate::{Ports, ids};

const UPDATE_TRIES: u32 = 40;
const LIST_PAGE: usize = 500;

/// A value that lives in the table.
pub trait Record: Versioned {
    /// Where it lives.
    fn key(&self) -> Key;

    /// When it expires. From then on it is treated as absent.
    fn expires_at(&self) -> Option<Timestamp> {
        None
    }
}

/// A record with the revision that was read.
#[derive(Debug, Clone)]
pub struct Stored<R> {
    /// The record.
    pub value: R,
    /// The revision to pass in [`Condition::Unchanged`] when replacing it.
    pub revision: Revision,
}

impl Ports {
    /// Reads a record.
    pub async fn load<R: Record>(&self, key: &Key) -> Result<Option<R>> {
        Ok(self.load_stored(key).await?.map(|stored| stored.value))
    }

    /// Reads a record with its revision.
    pub async fn load_stored<R: Record>(&self, key: &Key) -> Result<Option<Stored<R>>> {
        if !key.is_valid() {
            return Ok(None);
        }
        let item = self.table.get(key).await?.filter(|item| self.is_live(item));
        item.map(|item| Ok(Stored { value: codec::decode(&item.body)?, revision: item.revision }))
            .transpose()
    }

    /// Reads a range of records.
    pub async fn list<R: Record>(&self, query: &Query) -> Result<Vec<R>> {
        let mut records = Vec::new();
        let mut page = query.clone();
        while records.len() < query.limit {
            page.limit = LIST_PAGE.min(query.limit - records.len());
            let items = self.table.query(&page).await?;
            for item in items.iter().filter(|item| self.is_live(item)) {
                records.push(codec::decode(&item.body)?);
            }
            if items.len() < page.limit {
                break;
            }
            page.after = items.last().map(|item| item.key.sort.clone());
        }
        Ok(records)
    }

    /// Writes a record, whatever is stored.
    pub async fn save<R: Record>(&self, record: &R) -> Result<()> {
        self.put_if(record, Condition::Always).await.map(drop)
    }

    /// Writes a record if the condition holds, and gives its new revision.
    ///
    /// A write whose reply was lost, or that the client repeated, is known by its revision and
    /// counts as done. An expired item counts as absent.
    pub async fn put_if<R: Record>(
        &self,
        record: &R,
        mut condition: Condition,
    ) -> Result<Option<Revision>> {
        let revision = Revision(ids::token(8));
        let item = Item {
            key: record.key(),
            revision: revision.clone(),
            body: codec::encode(record)?,
            expires_at: record.expires_at(),
        };
        loop {
            let outcome = self.table.put(item.clone(), condition.clone()).await;
            if let Ok(Written::Done) = outcome {
                return Ok(Some(revision));
            }
            match (self.table.get(&item.key).await, outcome) {
                (Ok(Some(stored)), _) if stored.revision == revision => return Ok(Some(revision)),
                (_, Err(error)) | (Err(error), _) => return Err(error),
                (Ok(Some(stored)), _)
                    if condition == Condition::Absent && !self.is_live(&stored) =>
                {
                    condition = Condition::Unchanged(stored.revision);
                }
                (Ok(_), Ok(_)) => return Ok(None),
            }
        }
    }

    /// Changes or creates a record atomically, and gives what is stored afterwards.
    ///
    /// `change` gets what is stored and returns what to store, or `None` to leave it. It runs
    /// again whenever another writer came between.
    pub async fn upsert<R: Record + Clone>(
        &self,
        key: &Key,
        mut change: impl FnMut(Option<R>) -> Option<R> + Send,
    ) -> Result<Option<R>> {
        for tried in 0..UPDATE_TRIES {
            let (current, condition) = match self.load_stored::<R>(key).await? {
                Some(stored) => (Some(stored.value), Condition::Unchanged(stored.revision)),
                None => (None, Condition::Absent),
            };
            let Some(changed) = change(current.clone()) else {
                return Ok(current);
            };
            if self.put_if(&changed, condition).await?.is_some() {
                return Ok(Some(changed));
            }
            let longest = Duration::from_millis(5) * tried;
            tokio::time::sleep(longest.mul_f64(random::fraction())).await;
        }
        Err(Error::Contended(key.partition.clone()))
    }

    /// Changes a record atomically, if there is one, and gives what is stored afterwards.
    /// `change` returns whether it changed anything, and may run more than once.
    pub async fn update<R: Record + Clone>(
        &self,
        key: &Key,
        mut change: impl FnMut(&mut R) -> bool + Send,
    ) -> Result<Option<R>> {
        self.upsert(key, |current| {
            let mut record = current?;
            if change(&mut record) { Some(record) } else { None }
        })
        .await
    }

    /// Reads a whole blob into memory.
    pub async fn read_blob(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let Some(mut reader) = self.blobs.get(key).await? else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        Ok(Some(bytes))
    }

    /// Copies a blob into a temporary file.
    pub async fn download(&self, key: &str) -> Result<Option<tempfile::NamedTempFile>> {
        use tokio::io::AsyncWriteExt;
        let Some(reader) = self.blobs.get(key).await? else {
            return Ok(None);
        };
        let file = tempfile::NamedTempFile::new()?;
        let mut writer = tokio::fs::File::from_std(file.reopen()?);
        tokio::io::copy_buf(&mut tokio::io::BufReader::with_capacity(1 << 18, reader), &mut writer)
            .await?;
        writer.flush().await?;
        Ok(Some(file))
    }

    /// Reads a versioned value from the blob store.
    pub async fn load_document<T: Versioned>(&self, key: &str) -> Result<Option<T>> {
        self.read_blob(key).await?.map(|bytes| codec::decode(&bytes)).transpose()
    }

    /// Writes a versioned value to the blob store.
    pub async fn save_document<T: Versioned>(&self, key: &str, value: &T) -> Result<()> {
        self.blobs.put(key, Upload::Bytes(codec::encode(value)?.into())).await
    }

    fn is_live(&self, item: &Item) -> bool {
        item.expires_at.is_none_or(|expiry| expiry > self.clock.now())
    }
}
