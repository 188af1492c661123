//! The blob store port.

use std::{path::PathBuf, pin::Pin};

use async_trait::async_trait;
use bytes::Bytes;
use jiff::Timestamp;
use tokio::io::AsyncRead;

use crate::Result;

/// A blob's bytes, as they arrive.
pub type BlobReader = Pin<Box<dyn AsyncRead + Send>>;

/// What to store.
#[derive(Debug, Clone)]
pub enum Upload {
    /// Bytes in memory.
    Bytes(Bytes),
    /// A file of any size, which is streamed and left in place.
    File(PathBuf),
}

/// A listed blob.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BlobInfo {
    /// Its key.
    pub key: String,
    /// Its size in bytes.
    pub size: u64,
    /// When it was written.
    pub written_at: Timestamp,
}

/// Whole files under keys like `shops/<id>/...`. A reader never sees half of one.
///
/// Keys under `crawls/` expire after 30 days; keys under `shops/<id>/` go with their shop.
#[async_trait]
pub trait Blobs: Send + Sync {
    /// Streams a blob.
    async fn get(&self, key: &str) -> Result<Option<BlobReader>>;

    /// Stores a blob, replacing one of the same key.
    async fn put(&self, key: &str, content: Upload) -> Result<()>;

    /// All blobs whose key starts with `prefix`, in key order.
    async fn list(&self, prefix: &str) -> Result<Vec<BlobInfo>>;

    /// Deletes a blob, if there is one.
    async fn delete(&self, key: &str) -> Result<()>;

    /// A short-lived address from which anyone can GET the blob as `content_type`, where the
    /// store serves files itself.
    async fn direct_url(&self, _key: &str, _content_type: &str) -> Result<Option<String>> {
        Ok(None)
    }
}
