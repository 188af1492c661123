//! Finds what the last crawl read from a page, so that an answer of 304 can stand in for it.

use std::{collections::VecDeque, sync::PoisonError};

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use stocktake_extract::Link;
use stocktake_frontier::{Anchor, Frontier, PageKey};
use stocktake_pipeline::{
    batch::{self, PageRecord},
    job::CrawlJob,
    state::{Batch, CrawlState},
};
use stocktake_ports::{Result, codec::versioned};
use stocktake_records::{harvest::Ending, shop::Shop};
use tokio::sync::{Mutex, OnceCell};

/// Known pages are asked for in the order in which they were stored, so few batches are needed at
/// a time.
const CACHED_BATCHES: usize = 3;

/// Where a shop's pages with validators are stored, the newer batches last. It only saves work: a
/// page whose batch has expired is read again.
#[derive(Default, Serialize, Deserialize)]
struct Index {
    batches: Vec<Batch>,
}

versioned!(Index as revisit_index, format 1);

struct Places {
    batches: Vec<String>,
    /// Per page, its batch and line.
    pages: HashMap<PageKey, (usize, usize)>,
}

#[derive(Default)]
pub(super) struct Revisits {
    places: OnceCell<Places>,
    cache: Mutex<VecDeque<(usize, Vec<String>)>>,
    /// The links of the menu that some product has kept in this turn.
    menu: std::sync::Mutex<HashSet<PageKey>>,
}

fn index_key(job: &CrawlJob) -> String {
    Shop::blob_prefix(&job.shop.id) + "revisits"
}

impl Revisits {
    /// Most of a product's links are the shop's menu. A product's record leaves out those that the
    /// next crawl will find both on a listing and on another product.
    pub(super) fn drop_menu(&self, links: &mut Vec<Link>, anchors: &[Anchor], frontier: &Frontier) {
        let mut menu = self.menu.lock().unwrap_or_else(PoisonError::into_inner);
        let mut is_spare = |anchor: &Anchor| {
            let key = anchor.address.key();
            anchor.aside && frontier.is_linked(key) && !menu.insert(key)
        };
        let mut anchors = anchors.iter();
        links.retain(|_| !anchors.next().is_some_and(&mut is_spare));
    }

    /// The last record of a page that has validators.
    pub(super) async fn earlier(
        &self,
        job: &CrawlJob,
        page: PageKey,
    ) -> Result<Option<PageRecord>> {
        let places = self.places(job).await?;
        let Some(&(batch, line)) = places.pages.get(&page) else { return Ok(None) };
        let mut cache = self.cache.lock().await;
        let cached = cache
            .iter()
            .position(|(cached, _)| *cached == batch)
            .and_then(|place| cache.remove(place));
        let (_, lines) = if let Some(cached) = cached {
            cached
        } else {
            cache.truncate(CACHED_BATCHES - 1);
            let blob = job.ports().read_blob(&places.batches[batch]).await?;
            (
                batch,
                blob.map(|blob| batch::lines(&blob)?.collect::<Result<Vec<_>>>())
                    .transpose()?
                    .unwrap_or_default(),
            )
        };
        let record = lines.get(line).map(|line| serde_json::from_str(line)).transpose()?;
        cache.push_front((batch, lines));
        Ok(record)
    }

    /// Stores this crawl's index. One that was cut off keeps the older places of what it did not reach.
    pub(super) async fn store(&self, job: &CrawlJob, state: &CrawlState) -> Result<()> {
        let places = self.places(job).await?;
        let mut index = Index::default();
        if state.notes.ending != Some(Ending::Exhausted) {
            index.batches.extend(
                places.batches.iter().map(|key| Batch { key: key.clone(), revisits: Vec::new() }),
            );
            for (page, (batch, line)) in &places.pages {
                index.batches[*batch].revisits.push((*page, *line));
            }
        }
        index.batches.extend_from_slice(state.batches());
        index.batches.retain(|batch| !batch.revisits.is_empty());
        if index.batches.is_empty() && places.pages.is_empty() {
            return Ok(());
        }
        job.ports().save_document(&index_key(job), &index).await
    }

    async fn places(&self, job: &CrawlJob) -> Result<&Places> {
        self.places
            .get_or_try_init(|| async {
                let index: Index =
                    job.ports().load_document(&index_key(job)).await?.unwrap_or_default();
                let mut places = Places { batches: Vec::new(), pages: HashMap::default() };
                for (number, batch) in index.batches.into_iter().enumerate() {
                    places.pages.extend(
                        batch.revisits.into_iter().map(|(page, line)| (page, (number, line))),
                    );
                    places.batches.push(batch.key);
                }
                Ok(places)
            })
            .await
    }
}
