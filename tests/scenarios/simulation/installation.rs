//! A simulated installation as its users and its operator see it.

use std::{sync::Arc, time::Duration};

use serde_json::Value;
use stocktake_pipeline::batch::{self, Purpose};
use stocktake_ports::Result;
use stocktake_records::{
    Ports,
    crawl::{Conclusion, Crawl},
    dead_letter,
    harvest::{Harvest, SourceKind},
    ids::ShopId,
    lifecycle,
    publication::{self, FileName, Occasion, Publication},
    report::CrawlFile,
    settings::CrawlSettings,
    shop::{Shop as ShopRecord, Start},
};
use stocktake_test_shop::Shop;
use tokio::{io::AsyncReadExt, time::sleep};

use super::{
    network::{Fetch, ORIGIN},
    worker::Worker,
    world::World,
};

const TICK: Duration = Duration::from_mins(5);
/// How long a user waits before trying again.
const RETRY: Duration = Duration::from_secs(30);
const PATIENCE: Duration = Duration::from_hours(72);

pub(super) struct Installation {
    pub(super) world: Arc<World>,
    /// The test's own ports, on which no call fails.
    pub(super) ports: Ports,
}

impl Installation {
    pub(super) fn new(shop: Shop) -> Self {
        Self::seeded(shop, 0)
    }

    pub(super) fn seeded(shop: Shop, seed: u64) -> Self {
        let world = World::new(shop, seed);
        Self { ports: Worker::immune(&world).ports(), world }
    }

    /// The tenant's shop at this address, which is stored unless it is known.
    pub(super) async fn add_shop(&self, tenant: &str, url: &str) -> ShopId {
        let shop = ShopRecord::new(tenant, Start::parse(url).unwrap().0, self.ports.clock.now());
        if self.ports.shop(&shop.id).await.unwrap().is_none() {
            self.ports.save(&shop).await.unwrap();
        }
        shop.id
    }

    /// Makes a user's request, under faults like any worker, and repeats it until it succeeds.
    pub(super) async fn request(&self, what: &str, request: impl AsyncFn(&Ports) -> Result<()>) {
        loop {
            let worker = Worker::hire(&self.world, None);
            worker.note(what);
            if worker.live(TICK, request(&worker.ports())).await {
                return;
            }
            sleep(RETRY).await;
        }
    }

    pub(super) async fn submit(&self, tenant: &str, url: &str, settings: &CrawlSettings) -> Crawl {
        let shop = self.add_shop(tenant, url).await;
        let submitted = lifecycle::submit(&self.ports, &shop, settings.clone(), false);
        submitted.await.unwrap().into_crawl()
    }

    /// Lets time pass until nothing is left to do. False if things never come to rest.
    pub(super) async fn settle(&self) -> bool {
        let since = self.world.age();
        while self.world.age() < since + PATIENCE {
            self.tick().await;
            let running = lifecycle::running(&self.ports).await.unwrap();
            if running.is_empty() && self.world.state().messages == 0 {
                return true;
            }
        }
        false
    }

    /// Lets time pass, at rest or not, for longer than anything may take.
    pub(super) async fn operate(&self) {
        let since = self.world.age();
        while self.world.age() < since + PATIENCE {
            self.tick().await;
        }
    }

    /// The schedule stage ticks, under faults like any other, and the operator replays each dead
    /// letter.
    async fn tick(&self) {
        sleep(TICK).await;
        let worker = Worker::hire(&self.world, None);
        let ports = worker.ports();
        worker.live(TICK, async { stocktake_schedule::tick(&ports).await.map(drop) }).await;
        for letter in dead_letter::list(&self.ports, None, 100).await.unwrap() {
            let replayed = dead_letter::replay(&self.ports, &letter.id).await.unwrap();
            self.world.note(&format!("replay of {}: {replayed:?}", letter.body));
            self.world.state().replayed_crawls.extend(letter.crawl);
            dead_letter::discard(&self.ports, &letter.id).await.unwrap();
        }
    }

    /// Crawls the shop to the end.
    pub(super) async fn crawl(&self, settings: &CrawlSettings) -> Ended {
        self.world.state().fetches.clear();
        let crawl = self.submit("tenant", ORIGIN, settings).await;
        assert!(self.settle().await, "the crawl never ended:\n{}", self.take_log());
        self.ended(&crawl).await.unwrap()
    }

    pub(super) async fn ended(&self, crawl: &Crawl) -> Option<Ended> {
        let stored = self.ports.crawl(&crawl.id).await.unwrap()?;
        let conclusion = stored.conclusion.clone()?;
        let publications = publication::list(&self.ports, &crawl.shop).await.unwrap();
        let merged = publications.iter().find(|it| it.occasion != Occasion::Edit);
        let source = match publications.first() {
            Some(current) => current.report(&self.ports).await.unwrap().source,
            None => None,
        };
        let mut pages = String::new();
        if let Some(mut file) = CrawlFile::Pages.open(&self.ports, &stored).await.unwrap() {
            file.read_to_string(&mut pages).await.unwrap();
        }
        Some(Ended {
            took: stocktake_ports::clock::between(crawl.started_at, conclusion.at),
            conclusion,
            source,
            offers: self.lines(publications.first(), FileName::Offers),
            changes: self.lines(merged, FileName::Changes),
            publication: publications.first().cloned(),
            pages,
            fetches: self.world.state().fetches.clone(),
        })
    }

    /// The SKU of each offer that a publication's crawl handed to the publish stage.
    pub(super) async fn harvested_skus(&self, publication: &Publication) -> Vec<String> {
        let harvest: Harvest =
            self.ports.load_document(&publication.harvest).await.unwrap().unwrap();
        let mut skus = Vec::new();
        for key in &harvest.batches {
            let blob = self.ports.read_blob(key).await.unwrap().unwrap();
            for record in batch::records(&blob).unwrap().map(Result::unwrap) {
                // Filling in reads an offer a second time on purpose.
                if record.purpose != Purpose::Fill {
                    skus.extend(record.offers.into_iter().filter_map(|offer| offer.sku));
                }
            }
        }
        skus
    }

    fn lines(&self, publication: Option<&Publication>, file: FileName) -> Vec<Value> {
        let Some(publication) = publication else { return Vec::new() };
        let state = self.world.state();
        let (bytes, _) = &state.blobs[&publication.key(file)];
        let text = str::from_utf8(bytes).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub(super) fn take_log(&self) -> String {
        std::mem::take(&mut self.world.state().log).join("\n")
    }
}

/// A crawl that has ended, and the publication that it left.
pub(super) struct Ended {
    pub(super) conclusion: Conclusion,
    pub(super) source: Option<SourceKind>,
    pub(super) took: Duration,
    pub(super) offers: Vec<Value>,
    /// The changes of the latest publication that was not made for an edit.
    pub(super) changes: Vec<Value>,
    pub(super) publication: Option<Publication>,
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
