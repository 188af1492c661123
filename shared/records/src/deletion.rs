//! Deleting a shop with all that belongs to it, also while stages are at work on it.
//!
//! A deletion removes the shop's or crawl's record, and then all data that belongs to it. A stage
//! checks for that record after its work, and deletes the data itself if the record is gone. So
//! data stored before the record was removed is cleaned up by the deletion, and data stored later
//! by the stage.

use std::collections::BTreeSet;

use futures_util::{StreamExt, TryStreamExt, stream};
use stocktake_ports::{Query, Result};

use crate::{
    Ports,
    crawl::Crawl,
    ids::{CrawlId, ShopId},
    journal::Step,
    lifecycle, market,
    message::Message,
    schedule,
    shop::Shop,
};

const DELETES_AT_ONCE: usize = 16;
/// How many items are read at a time to be deleted. A journal's step may have 100 KB.
const ITEMS_AT_ONCE: usize = 100;

/// Deletes a shop. Its own record is removed after its data, so that an interrupted deletion can be
/// repeated.
pub async fn delete_shop(ports: &Ports, id: &ShopId) -> Result<()> {
    schedule::remove(ports, id).await?;
    if let Some(shop) = ports.shop(id).await? {
        market::leave(ports, &shop).await?;
    }
    let forget_secrets = |shop: &mut Shop| {
        shop.secrets.clear();
        true
    };
    ports.update(&Shop::key_of(id), forget_secrets).await?;
    let mut crawls = BTreeSet::from_iter(lifecycle::crawls_of(ports, id).await?);
    for crawl in &crawls {
        ports.delete_crawl(crawl).await?;
    }
    ports.clear_shop(id).await?;
    let latest = ports.shop(id).await?.and_then(|shop| shop.latest_crawl);
    ports.table.delete(&Shop::key_of(id)).await?;

    // A crawl may have been submitted meanwhile, and a publication or delivery may have stored
    // more.
    for crawl in lifecycle::crawls_of(ports, id).await?.into_iter().chain(latest) {
        if crawls.insert(crawl.clone()) {
            ports.delete_crawl(&crawl).await?;
        }
    }
    ports.clear_shop(id).await
}

impl Ports {
    /// Deletes a crawl's record, journal and files. Its workers stop at their next checkpoint.
    async fn delete_crawl(&self, id: &CrawlId) -> Result<()> {
        self.table.delete(&Crawl::key_of(id)).await?;
        lifecycle::unlist_as_running(self, id).await?;
        self.delete_partition(&Step::partition(id)).await?;
        self.delete_blobs(&Crawl::blob_prefix(id)).await
    }

    /// Deletes all of a shop's files and records but its own record and its crawls'.
    pub async fn clear_shop(&self, id: &ShopId) -> Result<()> {
        self.delete_partition(&Shop::partition(id)).await?;
        self.delete_blobs(&Shop::blob_prefix(id)).await
    }

    pub(crate) async fn delete_partition(&self, partition: &str) -> Result<()> {
        let mut query = Query { limit: ITEMS_AT_ONCE, ..Query::new(partition, "") };
        loop {
            let items = self.table.query(&query).await?;
            let is_last = items.len() < query.limit;
            query.after = items.last().map(|item| item.key.sort.clone());
            let deletes = stream::iter(items).map(async |item| self.table.delete(&item.key).await);
            deletes.buffer_unordered(DELETES_AT_ONCE).try_collect::<()>().await?;
            if is_last {
                return Ok(());
            }
        }
    }

    /// Deletes the blobs whose keys start with `prefix`.
    pub async fn delete_blobs(&self, prefix: &str) -> Result<()> {
        let blobs = stream::iter(self.blobs.list(prefix).await?);
        let deletes = blobs.map(async |blob| self.blobs.delete(&blob.key).await);
        deletes.buffer_unordered(DELETES_AT_ONCE).try_collect().await
    }

    /// Call this after work that stored something for a shop. It returns the work's `outcome`,
    /// unless the shop was deleted meanwhile: then it deletes what was stored and ignores the
    /// outcome.
    pub async fn unless_deleted(&self, id: &ShopId, outcome: Result<()>) -> Result<()> {
        match self.shop(id).await? {
            Some(_) => outcome,
            None => self.clear_shop(id).await,
        }
    }

    /// Call this after handling a message. If its crawl was deleted meanwhile, this deletes what
    /// the stage has stored.
    pub(crate) async fn sweep_after(&self, message: &Message) -> Result<()> {
        if let Some(crawl) = message.job.crawl()
            && self.table.get(&Crawl::key_of(crawl)).await?.is_none()
        {
            self.delete_crawl(crawl).await?;
            self.unless_deleted(&message.shop, Ok(())).await?;
        }
        Ok(())
    }
}
