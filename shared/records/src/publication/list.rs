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
    /// The list of a shop that has published nothing.
    pub fn new(shop: ShopId) -> Self {
        Self { shop, publications: Vec::new(), last_crawl: None, history: Vec::new() }
    }

    /// Where a shop's list lives.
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
        while self.publications.len() > keep.max(1) {
            self.publications.remove(self.least_useful(keep));
        }
    }

    /// The index of the publication to drop, which is normally the oldest. But if edits and
    /// restores fill more than half of the `keep` places, it is the oldest of those, so that a run
    /// of edits does not push out every crawl.
    fn least_useful(&self, keep: usize) -> usize {
        let is_repeat =
            |it: &Publication| matches!(it.occasion, Occasion::Edit | Occasion::Restored { .. });
        let repeats = self.publications.iter().filter(|it| is_repeat(it)).count();
        match self.publications.iter().rposition(is_repeat) {
            Some(oldest_repeat @ 1..) if repeats > keep / 2 => oldest_repeat,
            _ => self.publications.len() - 1,
        }
    }

    /// Accepts the current hold, if it is the one that publication `seen` showed.
    fn accept(&mut self, seen: Option<u64>) -> Acceptance {
        let Some(current) = self.current().filter(|current| current.hold.is_some()) else {
            return Acceptance::NothingHeld;
        };
        if let Some(number) = seen {
            let shown = self.publications.iter().find(|it| it.number == number);
            if !shown.is_some_and(|shown| shown.holds_the_same_as(current)) {
                return Acceptance::Superseded { by: current.number };
            }
        }
        if let Some(hold) = &mut self.publications[0].hold {
            hold.accepted = true;
        }
        Acceptance::Accepted
    }

    fn uses(&self, key: &str) -> bool {
        let of_crawl = self.last_crawl.as_ref().and_then(|last| match last {
            LastCrawl::Interim { before, .. } => before.as_ref(),
            LastCrawl::Final { publication } => Some(publication),
        });
        self.publications.iter().chain(of_crawl).any(|it| key.starts_with(&it.folder))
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
    let at = ports.clock.now();
    let inputs = super::inputs(ports, &record).await?;
    let mut restored = None;
    let change = |kept: &mut PublicationList| {
        restored = kept.publications.iter().find(|it| it.number == number).cloned();
        let is_current = kept.current().is_some_and(|current| current.number == number);
        let Some(copy) = &mut restored else { return false };
        if is_current {
            return false;
        }
        copy.number = kept.next_number();
        copy.at = at;
        copy.occasion = Occasion::Restored { from: number };
        copy.changes = ChangeCounts::default();
        // Marks the copy as up to date. Otherwise a late `Republish` message would replace it.
        copy.inputs.clone_from(&inputs);
        if let Some(hold) = &mut copy.hold {
            hold.accepted = false;
        }
        // The next publication prunes; the limit here only bounds the record.
        kept.push(copy.clone(), 100);
        true
    };
    ports.update(&PublicationList::key_of(shop), change).await?;
    if restored.is_some() {
        ports.send(&Message::new(shop.clone(), Job::Deliver { ended: None })).await?;
    }
    Ok(restored)
}

/// Lets the next `Republish` apply the edits, rules and settings to a restored publication, which
/// otherwise stands as it was until one of them changes.
pub async fn reopen_restored(ports: &Ports, shop: &ShopId) -> Result<()> {
    let reopen = |kept: &mut PublicationList| match kept.publications.first_mut() {
        Some(current) if matches!(current.occasion, Occasion::Restored { .. }) => {
            current.inputs.clear();
            true
        }
        _ => false,
    };
    ports.update(&PublicationList::key_of(shop), reopen).await.map(drop)
}

/// What came of accepting a hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Acceptance {
    /// The held changes are on their way into the feeds.
    Accepted,
    /// No change is held.
    NothingHeld,
    /// What is held now is not what was seen, so nothing was accepted.
    Superseded {
        /// The number of the current publication.
        by: u64,
    },
}

/// Accepts what the current publication holds back, and asks for the publication that lets it
/// through. `seen` is the number of the publication whose hold the user has looked at.
pub async fn accept_seen_hold(
    ports: &Ports,
    shop: &ShopId,
    seen: Option<u64>,
) -> Result<Acceptance> {
    let mut outcome = Acceptance::NothingHeld;
    let accept = |kept: &mut PublicationList| {
        outcome = kept.accept(seen);
        outcome == Acceptance::Accepted
    };
    ports.update(&PublicationList::key_of(shop), accept).await?;
    if outcome == Acceptance::Accepted {
        ports.send(&Message::new(shop.clone(), Job::Republish)).await?;
    }
    Ok(outcome)
}

/// Accepts whichever hold is current. False if nothing is held.
pub async fn accept_hold(ports: &Ports, shop: &ShopId) -> Result<bool> {
    Ok(accept_seen_hold(ports, shop, None).await? == Acceptance::Accepted)
}

/// Deletes the files of publications that are no longer kept, and of attempts that lost or died.
///
/// An attempt under way has the next number, so it is left alone.
pub async fn prune(ports: &Ports, shop: &ShopId) -> Result<()> {
    let kept = load(ports, shop).await?;
    let prefix = Publication::prefix(shop);
    let mut blobs = ports.blobs.list(&prefix).await?;
    blobs.retain(|blob| {
        let number = blob.key[prefix.len()..].split('-').next().and_then(|n| n.parse().ok());
        number.is_some_and(|number: u64| number < kept.next_number()) && !kept.uses(&blob.key)
    });
    let delete = |key: String| async move { ports.blobs.delete(&key).await };
    let keys: Vec<String> = blobs.into_iter().map(|blob| blob.key).collect();
    stream::iter(keys).map(delete).buffer_unordered(16).try_collect().await
}
