//! The one record that says which of a shop's publications is current, and which are kept.

use std::collections::BTreeMap;

use futures_util::{StreamExt, TryStreamExt, stream};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{ChangeCounts, Channel};
use stocktake_ports::{Key, Result, codec::versioned};
use utoipa::ToSchema;

use super::{Occasion, Publication};
use crate::{
    Ports,
    ids::{CrawlId, ShopId},
    message::{Job, Message},
    shop::Shop,
    store::Record,
};

const HISTORY_POINTS: usize = 200;

/// A shop's publications.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PublicationList {
    /// The shop.
    shop: ShopId,
    /// The kept publications, the current one first.
    publications: Vec<Publication>,
    /// The newest crawl that has published. No older one may.
    pub last_crawl: Option<LastCrawl>,
    /// The counts of recent publications, kept or not, the oldest first.
    history: Vec<Point>,
}

/// How far the newest crawl has come with publishing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "state", rename_all = "kebab-case")]
pub enum LastCrawl {
    /// It has made an interim publication.
    Interim {
        /// The crawl.
        crawl: CrawlId,
        /// What was current before, to which its final changes refer.
        before: Option<Publication>,
    },
    /// It has made its final publication.
    Final {
        /// That publication.
        publication: Publication,
    },
}

impl LastCrawl {
    /// The crawl.
    pub fn crawl(&self) -> &CrawlId {
        match self {
            Self::Interim { crawl, .. } => crawl,
            Self::Final { publication } => &publication.crawl,
        }
    }
}

/// A publication's counts, for charts.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Point {
    /// The publication's number.
    pub number: u64,
    /// When it became current.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// The offers in the catalog.
    pub offers: u64,
    /// How many of them were stale.
    stale: u64,
    /// How it changed the catalog.
    pub changes: ChangeCounts,
    /// The offers in each feed.
    feeds: BTreeMap<Channel, u64>,
}

versioned!(PublicationList as shelf, format 1);

impl Record for PublicationList {
    fn key(&self) -> Key {
        Self::key_of(&self.shop)
    }
}

impl PublicationList {
    /// The shelf of a shop that has published nothing.
    pub fn new(shop: ShopId) -> Self {
        Self { shop, publications: Vec::new(), last_crawl: None, history: Vec::new() }
    }

    /// Where a shop's shelf lives.
    pub fn key_of(shop: &ShopId) -> Key {
        Key::new(Shop::partition(shop), "publications")
    }

    /// The current publication.
    pub fn current(&self) -> Option<&Publication> {
        self.publications.first()
    }

    /// The number of the next publication.
    pub fn next_number(&self) -> u64 {
        self.current().map_or(1, |current| current.number + 1)
    }

    /// Makes a publication current, and keeps `keep` in all.
    pub fn push(&mut self, publication: Publication, keep: usize) {
        // A crawl's final publication takes the place of its interim one.
        if publication.occasion == Occasion::Crawl
            && let Some(interim) = self.current().filter(|p| p.occasion == Occasion::Interim)
            && interim.crawl == publication.crawl
        {
            self.publications.remove(0);
            self.history.pop();
        }
        self.history.push(Point {
            number: publication.number,
            at: publication.at,
            offers: publication.offers,
            stale: publication.stale,
            changes: publication.changes,
            feeds: publication.feeds.iter().map(|(feed, ready)| (*feed, ready.offers)).collect(),
        });
        self.history.drain(..self.history.len().saturating_sub(HISTORY_POINTS));
        self.publications.insert(0, publication);
        self.publications.truncate(keep);
    }

    fn uses(&self, key: &str) -> bool {
        let of_crawl = self.last_crawl.as_ref().and_then(|last| match last {
            LastCrawl::Interim { before, .. } => before.as_ref(),
            LastCrawl::Final { publication } => Some(publication),
        });
        self.publications.iter().chain(of_crawl).any(|kept| key.starts_with(&kept.folder))
    }
}

async fn load(ports: &Ports, shop: &ShopId) -> Result<PublicationList> {
    Ok(ports
        .load(&PublicationList::key_of(shop))
        .await?
        .unwrap_or_else(|| PublicationList::new(shop.clone())))
}

/// The publication that readers get now.
pub async fn current(ports: &Ports, shop: &ShopId) -> Result<Option<Publication>> {
    Ok(list(ports, shop).await?.into_iter().next())
}

/// The kept publications, the current one first.
pub async fn list(ports: &Ports, shop: &ShopId) -> Result<Vec<Publication>> {
    Ok(load(ports, shop).await?.publications)
}

/// The counts of the last 200 publications, the oldest first.
pub async fn history(ports: &Ports, shop: &ShopId) -> Result<Vec<Point>> {
    Ok(load(ports, shop).await?.history)
}

/// Makes the files of a kept publication current again, under a new number, and tells the deliver
/// stage. `None` if no such publication is kept.
pub async fn restore(ports: &Ports, shop: &ShopId, number: u64) -> Result<Option<Publication>> {
    let Some(record) = ports.shop(shop).await? else {
        return Ok(None);
    };
    let (at, inputs) = (ports.clock.now(), super::inputs(ports, &record).await?);
    let mut restored = None;
    let change = |shelf: &mut PublicationList| {
        restored = shelf.publications.iter().find(|kept| kept.number == number).cloned();
        let Some(copy) = restored.as_mut().filter(|_| number + 1 < shelf.next_number()) else {
            return false;
        };
        (copy.number, copy.at) = (shelf.next_number(), at);
        copy.occasion = Occasion::Restored { from: number };
        copy.changes = ChangeCounts::default();
        // Else a late message to republish would undo the restoring.
        copy.inputs.clone_from(&inputs);
        if let Some(hold) = &mut copy.hold {
            hold.accepted = false;
        }
        // The next publication prunes; the limit here only bounds the record.
        shelf.push(copy.clone(), 100);
        true
    };
    ports.update(&PublicationList::key_of(shop), change).await?;
    if restored.is_some() {
        ports.send(&Message::new(shop.clone(), Job::Deliver { ended: None })).await?;
    }
    Ok(restored)
}

/// Accepts what the current publication holds back, and asks for the publication that lets it
/// through. False if nothing is held.
pub async fn accept_hold(ports: &Ports, shop: &ShopId) -> Result<bool> {
    let mut found = false;
    let accept = |shelf: &mut PublicationList| {
        let hold = shelf.publications.first_mut().and_then(|current| current.hold.as_mut());
        found = hold.is_some();
        hold.is_some_and(|hold| !std::mem::replace(&mut hold.accepted, true))
    };
    ports.update(&PublicationList::key_of(shop), accept).await?;
    if found {
        ports.send(&Message::new(shop.clone(), Job::Republish)).await?;
    }
    Ok(found)
}

/// Deletes the files of publications that are no longer kept, and of attempts that lost or died.
///
/// An attempt under way has the next number, so it is left alone.
pub async fn prune(ports: &Ports, shop: &ShopId) -> Result<()> {
    let shelf = load(ports, shop).await?;
    let prefix = Publication::prefix(shop);
    let mut blobs = ports.blobs.list(&prefix).await?;
    blobs.retain(|blob| {
        let number = blob.key[prefix.len()..].split('-').next().and_then(|n| n.parse().ok());
        number.is_some_and(|number: u64| number < shelf.next_number()) && !shelf.uses(&blob.key)
    });
    let delete = |key: String| async move { ports.blobs.delete(&key).await };
    let keys: Vec<String> = blobs.into_iter().map(|blob| blob.key).collect();
    stream::iter(keys).map(delete).buffer_unordered(16).try_collect().await
}
