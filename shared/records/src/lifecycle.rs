//! Starting, cancelling, reviving and ending crawls. A shop has one at a time.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Error, Key, Query, Result, clock, codec::versioned};

use crate::{
    Ports,
    crawl::{Conclusion, Crawl, Phase, RETENTION, Verdict},
    ids::{CrawlId, ShopId},
    journal::Step,
    message::{Job, Message},
    settings::CrawlSettings,
    shop::Shop,
    store::Record,
};

/// What a submission led to.
#[derive(Debug, Clone)]
pub enum Submitted {
    /// A new crawl.
    Started(Crawl),
    /// The crawl that was already running.
    Running(Crawl),
}

impl Submitted {
    /// The crawl, new or not.
    pub fn into_crawl(self) -> Crawl {
        match self {
            Self::Started(crawl) | Self::Running(crawl) => crawl,
        }
    }
}

/// Lists a crawl under its shop and, until it has ended, among the running ones.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Listed {
    partition: String,
    crawl: CrawlId,
    expires_at: Timestamp,
}

const RUNNING: &str = "running";

versioned!(Listed as crawl_listing, format 1);

impl Record for Listed {
    fn key(&self) -> Key {
        listed_key(&self.partition, &self.crawl)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn listed_key(partition: &str, crawl: &CrawlId) -> Key {
    Key::new(partition, format!("crawl#{crawl}"))
}

async fn list_under(ports: &Ports, partition: &str, crawl: &CrawlId) -> Result<()> {
    ports
        .save(&Listed {
            partition: partition.to_owned(),
            crawl: crawl.clone(),
            expires_at: ports.clock.after(RETENTION),
        })
        .await
}

async fn listed(ports: &Ports, query: &Query) -> Result<Vec<Crawl>> {
    let entries: Vec<Listed> = ports.list(query).await?;
    let mut crawls = Vec::new();
    for group in entries.chunks(16) {
        let loads = group.iter().map(|entry| ports.crawl(&entry.crawl));
        crawls.extend(futures_util::future::try_join_all(loads).await?.into_iter().flatten());
    }
    Ok(crawls)
}

/// A shop's crawls, newest first.
pub async fn history(
    ports: &Ports,
    shop: &ShopId,
    before: Option<&CrawlId>,
    limit: usize,
) -> Result<Vec<Crawl>> {
    let after = before.map(|crawl| listed_key("", crawl).sort);
    listed(
        ports,
        &Query { after, descending: true, limit, ..Query::new(Shop::partition(shop), "crawl#") },
    )
    .await
}

/// The ids of all crawls that are listed under a shop, whether or not their records still exist.
pub(crate) async fn crawls_of(ports: &Ports, shop: &ShopId) -> Result<Vec<CrawlId>> {
    let entries: Vec<Listed> = ports.list(&Query::new(Shop::partition(shop), "crawl#")).await?;
    Ok(entries.into_iter().map(|entry| entry.crawl).collect())
}

pub(crate) async fn unlist_as_running(ports: &Ports, crawl: &CrawlId) -> Result<()> {
    ports.table.delete(&listed_key(RUNNING, crawl)).await
}

/// The crawls of all tenants that are running, or whose end was not fully recorded.
pub async fn running(ports: &Ports) -> Result<Vec<Crawl>> {
    listed(ports, &Query::new(RUNNING, "")).await
}

/// Starts a crawl of a stored shop, unless one is running.
pub async fn submit(
    ports: &Ports,
    shop: &ShopId,
    settings: CrawlSettings,
    accept_drop: bool,
) -> Result<Submitted> {
    loop {
        let record =
            ports.shop(shop).await?.ok_or_else(|| Error::Missing(format!("shop {shop}")))?;
        let mut now = ports.clock.now();
        if let Some(latest) = &record.latest_crawl
            && let Some(latest) = ports.crawl(latest).await?
        {
            if latest.is_running() {
                return Ok(Submitted::Running(latest));
            }
            // Ids must grow even if this machine's clock is behind the last one's.
            now = now.max(clock::later(latest.started_at, Duration::from_millis(1)));
        }
        let crawl = Crawl { settings: settings.clone(), accept_drop, ..Crawl::new(&record, now) };
        // Listed first, so that the schedule stage finds the crawl if its message is never sent.
        ports.save(&crawl).await?;
        list_under(ports, RUNNING, &crawl.id).await?;
        list_under(ports, &Shop::partition(shop), &crawl.id).await?;
        let claimed = ports
            .update(&record.key(), |current: &mut Shop| {
                let free = current.latest_crawl == record.latest_crawl;
                if free {
                    current.latest_crawl = Some(crawl.id.clone());
                }
                free
            })
            .await?;
        if claimed.is_some_and(|shop| shop.latest_crawl.as_ref() == Some(&crawl.id)) {
            ports
                .send(&Message::new(shop.clone(), Job::Discover { crawl: crawl.id.clone() }))
                .await?;
            return Ok(Submitted::Started(crawl));
        }
        forget(ports, &crawl).await?;
    }
}

async fn forget(ports: &Ports, crawl: &Crawl) -> Result<()> {
    ports.table.delete(&listed_key(&Shop::partition(&crawl.shop), &crawl.id)).await?;
    ports.table.delete(&crawl.key()).await?;
    unlist_as_running(ports, &crawl.id).await
}

/// Ends a crawl and tells the deliver stage. The first conclusion stands; a repeat only repeats
/// the message.
pub async fn conclude(
    ports: &Ports,
    id: &CrawlId,
    conclusion: Conclusion,
) -> Result<Option<Crawl>> {
    let mut running = false;
    let crawl = ports
        .update(&Crawl::key_of(id), |crawl: &mut Crawl| {
            running = crawl.is_running();
            if running {
                crawl.phase = Phase::Ended;
                crawl.updated_at = conclusion.at;
                crawl.progress.waiting_until = None;
                crawl.conclusion = Some(conclusion.clone());
            }
            running
        })
        .await?;
    if let Some(crawl) = &crawl {
        if running {
            ports.count_usage(crawl).await?;
        }
        ports
            .send(&Message::new(crawl.shop.clone(), Job::Deliver { ended: Some(id.clone()) }))
            .await?;
    }
    unlist_as_running(ports, id).await?;
    Ok(crawl)
}

/// Ends a crawl as failed, without publishing.
pub async fn abandon(ports: &Ports, id: &CrawlId, reason: &str) -> Result<Option<Crawl>> {
    let conclusion = Conclusion {
        verdict: Verdict::Failed,
        reason: Some(reason.to_owned()),
        advice: None,
        offers: 0,
        held: false,
        at: ports.clock.now(),
    };
    conclude(ports, id, conclusion).await
}

/// Ends a crawl at once; its workers stop at their next checkpoint, and nothing is published.
pub async fn cancel(ports: &Ports, id: &CrawlId) -> Result<Option<Crawl>> {
    let mark = |crawl: &mut Crawl| {
        crawl.cancelled |= crawl.is_running();
        crawl.is_running()
    };
    ports.update(&Crawl::key_of(id), mark).await?;
    abandon(ports, id, "The crawl was cancelled; the feeds stay as they were.").await
}

/// Makes a failed crawl run again from its journal. False if it was cancelled, published
/// something, or a newer one has started.
pub(crate) async fn reopen(ports: &Ports, id: &CrawlId) -> Result<bool> {
    let Some(crawl) = ports.crawl(id).await? else {
        return Ok(false);
    };
    if !is_latest(ports, &crawl).await? {
        return Ok(false);
    }
    list_under(ports, RUNNING, id).await?;
    let now = ports.clock.now();
    let reopened = ports
        .update(&crawl.key(), |crawl: &mut Crawl| {
            let failed = !crawl.cancelled
                && crawl.conclusion.as_ref().is_some_and(|end| end.verdict == Verdict::Failed);
            if failed {
                (crawl.conclusion, crawl.phase, crawl.updated_at) = (None, Phase::Harvesting, now);
            }
            failed
        })
        .await?;
    Ok(reopened.is_some_and(|crawl| crawl.is_running()))
}

async fn is_latest(ports: &Ports, crawl: &Crawl) -> Result<bool> {
    Ok(ports
        .shop(&crawl.shop)
        .await?
        .is_some_and(|shop| shop.latest_crawl.as_ref() == Some(&crawl.id)))
}

/// The crawl and its shop, if stages should still work on it.
pub async fn active(ports: &Ports, id: &CrawlId) -> Result<Option<(Crawl, Shop)>> {
    let Some(crawl) = ports.crawl(id).await?.filter(Crawl::is_running) else {
        return Ok(None);
    };
    let shop = ports.shop(&crawl.shop).await?.filter(|shop| shop.latest_crawl.as_ref() == Some(id));
    Ok(shop.map(|shop| (crawl, shop)))
}

/// The one message that moves a crawl forward now.
pub async fn current_message(ports: &Ports, crawl: &Crawl) -> Result<Message> {
    let id = crawl.id.clone();
    let job = match Step::last(ports, &id).await? {
        None => Job::Discover { crawl: id },
        Some(Step { next: Some(next), .. }) => return Ok(next),
        Some(open) => Job::Turn { crawl: id, turn: open.turn, browser: open.lane.browser },
    };
    Ok(Message::new(crawl.shop.clone(), job))
}

/// Sends a silent crawl's current message again, or finishes recording its end. Safe on a crawl
/// that is alive after all: the duplicate dies out.
pub async fn revive(ports: &Ports, crawl: &Crawl) -> Result<()> {
    if let Some(conclusion) = &crawl.conclusion {
        return conclude(ports, &crawl.id, conclusion.clone()).await.map(drop);
    }
    if !is_latest(ports, crawl).await? {
        return forget(ports, crawl).await;
    }
    ports.send(&current_message(ports, crawl).await?).await?;
    touch(ports, &crawl.id).await
}

/// Records a sign of life.
async fn touch(ports: &Ports, id: &CrawlId) -> Result<()> {
    let now = ports.clock.now();
    let note = |crawl: &mut Crawl| {
        crawl.updated_at = now;
        crawl.is_running()
    };
    ports.update(&Crawl::key_of(id), note).await.map(drop)
}
