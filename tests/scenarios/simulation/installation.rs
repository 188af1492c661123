//! A simulated installation as its users and its operator see it.

use std::{sync::Arc, time::Duration};

use serde_json::Value;
use stocktake_records::{
    Ports,
    crawl::{Conclusion, Crawl},
    dead_letter, lifecycle,
    publication::{self, FileName},
    report::CrawlFile,
    settings::CrawlSettings,
    shop::{Shop as ShopRecord, Start},
};
use stocktake_test_shop::Shop;
use tokio::{
    io::AsyncReadExt,
    sync::{Mutex, MutexGuard},
    time::sleep,
};

use super::{
    network::{Fetch, ORIGIN},
    worker::Worker,
    world::World,
};

const TICK: Duration = Duration::from_mins(5);
const PATIENCE: Duration = Duration::from_hours(72);

/// All stages of a process share its parsing threads. Paused time would leap while one simulation
/// waited for those of another.
static ONE_AT_A_TIME: Mutex<()> = Mutex::const_new(());

pub(super) struct Installation {
    pub(super) world: Arc<World>,
    ports: Ports,
    _alone: MutexGuard<'static, ()>,
}

impl Installation {
    pub(super) async fn new(shop: Shop) -> Self {
        let alone = ONE_AT_A_TIME.lock().await;
        let world = World::new(shop);
        Self { ports: Worker::immune(&world).ports(), world, _alone: alone }
    }

    pub(super) async fn submit(&self, tenant: &str, url: &str, settings: &CrawlSettings) -> Crawl {
        let shop = ShopRecord::new(tenant, Start::parse(url).unwrap().0, self.ports.clock.now());
        if self.ports.shop(&shop.id).await.unwrap().is_none() {
            self.ports.save(&shop).await.unwrap();
        }
        let submitted = lifecycle::submit(&self.ports, &shop.id, settings.clone(), false);
        submitted.await.unwrap().into_crawl()
    }

    /// Lets time pass until nothing is left to do. The schedule stage ticks, under faults like any
    /// other, and the operator replays each dead letter. False if things never come to rest.
    pub(super) async fn settle(&self) -> bool {
        let since = self.world.age();
        while self.world.age() < since + PATIENCE {
            sleep(TICK).await;
            let worker = Worker::hire(&self.world, None);
            let ports = worker.ports();
            worker.live(TICK, async { stocktake_schedule::tick(&ports).await.map(drop) }).await;
            for letter in dead_letter::list(&self.ports, None, 100).await.unwrap() {
                let replayed = dead_letter::replay(&self.ports, &letter.id).await.unwrap();
                self.world.note(&format!("replay of {}: {replayed:?}", letter.body));
                dead_letter::discard(&self.ports, &letter.id).await.unwrap();
            }
            let running = lifecycle::running(&self.ports).await.unwrap();
            if running.is_empty() && self.world.state().messages == 0 {
                return true;
            }
        }
        false
    }

    /// Crawls the shop to the end.
    pub(super) async fn crawl(&self, settings: &CrawlSettings) -> Ended {
        self.world.state().fetches.clear();
        let crawl = self.submit("tenant", ORIGIN, settings).await;
        assert!(self.settle().await, "the crawl never ended:\n{}", self.take_log());
        self.ended(&crawl).await.unwrap()
    }

    pub(super) async fn ended(&self, crawl: &Crawl) -> Option<Ended> {
        let conclusion = self.ports.crawl(&crawl.id).await.unwrap()?.conclusion?;
        let stored = self.ports.crawl(&crawl.id).await.unwrap()?;
        let publication = publication::current(&self.ports, &crawl.shop).await.unwrap();
        let published = |file| {
            let key = publication.as_ref()?.key(file);
            let (bytes, _) = self.world.state().blobs.get(&key).cloned()?;
            String::from_utf8(bytes.to_vec()).ok()
        };
        let lines = |file| -> Vec<Value> {
            let text = published(file).unwrap_or_default();
            text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
        };
        let mut pages = String::new();
        if let Some(mut file) = CrawlFile::Pages.open(&self.ports, &stored).await.unwrap() {
            file.read_to_string(&mut pages).await.unwrap();
        }
        Some(Ended {
            took: stocktake_ports::clock::between(crawl.started_at, conclusion.at),
            conclusion,
            offers: lines(FileName::Offers),
            changes: lines(FileName::Changes).len(),
            pages,
            fetches: self.world.state().fetches.clone(),
        })
    }

    pub(super) fn take_log(&self) -> String {
        std::mem::take(&mut self.world.state().log).join("\n")
    }
}

/// A crawl that has ended, and the publication that it left.
pub(super) struct Ended {
    pub(super) conclusion: Conclusion,
    pub(super) took: Duration,
    pub(super) offers: Vec<Value>,
    pub(super) changes: usize,
    pub(super) pages: String,
    pub(super) fetches: Vec<Fetch>,
}

/// A request that began inside a demanded wait, with the refusal that demanded it.
///
/// A worker that dies, or cannot write, just after a refusal cannot pass it on. Its lease then
/// keeps the others away for at least ten seconds; no system could keep them away for longer.
pub(super) fn broken_wait(fetches: &[Fetch]) -> Option<(&Fetch, &Fetch)> {
    fetches.iter().find_map(|refusal| {
        let wait = refusal.wait?;
        let too_early = fetches.iter().find(|fetch| {
            let knows = !refusal.untold || fetch.worker == refusal.worker;
            let binding = if knows { wait } else { wait.min(Duration::from_secs(10)) };
            fetch.began > refusal.ended && fetch.began < refusal.ended + binding
        })?;
        Some((refusal, too_early))
    })
}
