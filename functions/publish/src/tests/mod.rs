//! The stage on the local ports, with harvests made by hand.

mod browsing;
mod edits;
mod evidence;
mod holds;
mod identity;
mod publications;
mod reports;
mod sources;

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use async_trait::async_trait;
use jiff::Timestamp;
use serde_json::Value;
use stocktake_catalog::{Availability, Offer, Origin};
use stocktake_extract::PageKind;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_local::Home;
use stocktake_pipeline::batch::{BatchWriter, Outcome, PageRecord, Purpose};
use stocktake_ports::{Queue, QueueName, Result, clock::Clock, codec};
use stocktake_records::{
    Ports,
    crawl::Crawl,
    harvest::{Ending, Harvest, Plan, SourceKind, Tally},
    ids::{self, ShopId},
    lifecycle,
    message::{Job, Message},
    publication::{self, Entry, FileName, Publication},
    report::{CrawlFile, Report},
    settings::{CrawlSettings, Settings},
    shop::{Shop, Start},
    stage::Stage,
};
use tempfile::TempDir;

use crate::Publish;

/// A queue that only remembers.
#[derive(Default)]
struct Outbox(Mutex<Vec<Job>>);

#[async_trait]
impl Queue for Outbox {
    async fn send(&self, _: QueueName, body: &str, _: Duration) -> Result<()> {
        self.0.lock().unwrap().push(codec::decode::<Message>(body.as_bytes())?.job);
        Ok(())
    }
}

/// One shop, and the stage that publishes it.
struct World {
    ports: Ports,
    shop: ShopId,
    outbox: Arc<Outbox>,
    _state: TempDir,
}

impl World {
    async fn new() -> Self {
        let (state, outbox) = (TempDir::new().unwrap(), Arc::new(Outbox::default()));
        let clock = Clock::simulated("2027-01-01T00:00:00Z".parse().unwrap());
        let ports = Ports { queue: outbox.clone(), clock, ..Home::open(&state).unwrap().ports() };
        let shop = Shop::new("tenant", Start::parse("shop.example").unwrap().0, clock.now());
        ports.save(&shop).await.unwrap();
        Self { ports, shop: shop.id, outbox, _state: state }
    }

    /// A world in which the products from 0 to `count` are published.
    async fn selling(count: u32) -> Self {
        let world = Self::new().await;
        world.crawl(products(0..count)).await;
        world
    }

    fn wait_hours(&mut self, hours: u64) {
        self.ports.clock = Clock::simulated(self.ports.clock.after(Duration::from_hours(hours)));
    }

    async fn set(&self, settings: Value) {
        let settings: Settings = serde_json::from_value(settings).unwrap();
        settings.check().unwrap();
        let shop = self.ports.shop(&self.shop).await.unwrap().unwrap();
        self.ports.save(&Shop { settings, ..shop }).await.unwrap();
    }

    async fn start(&self, accept_drop: bool) -> Crawl {
        let settings = CrawlSettings::default();
        lifecycle::submit(&self.ports, &self.shop, settings, accept_drop)
            .await
            .unwrap()
            .into_crawl()
    }

    /// Stores the harvest of a crawl of pages that ran to its end, unless `adjust` says otherwise.
    async fn job(
        &self,
        crawl: &Crawl,
        records: &[PageRecord],
        adjust: impl FnOnce(&mut Harvest),
    ) -> Job {
        let key = || Crawl::blob_prefix(&crawl.id) + &ids::token(4);
        let mut harvest = Harvest {
            interim: false,
            plan: Plan::default(),
            ending: Ending::Exhausted,
            batches: Vec::new(),
            list_complete: false,
            gaps: Vec::new(),
            remarks: Vec::new(),
            advice: Vec::new(),
            tally: Tally::default(),
        };
        for records in records.chunks(200) {
            let mut batch = BatchWriter::new().unwrap();
            records.iter().try_for_each(|record| batch.push(record)).unwrap();
            harvest.batches.push(key());
            batch.store(&self.ports, harvest.batches.last().unwrap()).await.unwrap();
        }
        adjust(&mut harvest);
        let key = key();
        self.ports.save_document(&key, &harvest).await.unwrap();
        Job::Publish { crawl: crawl.id.clone(), harvest: key }
    }

    async fn run(&self, job: &Job) {
        let message = Message::new(self.shop.clone(), job.clone());
        Publish::new(self.ports.clone()).run(&message, Timestamp::MAX).await.unwrap();
    }

    async fn crawl(&self, records: Vec<PageRecord>) -> Report {
        self.crawl_with(records, |_| {}).await
    }

    async fn crawl_with(
        &self,
        records: Vec<PageRecord>,
        adjust: impl FnOnce(&mut Harvest),
    ) -> Report {
        let crawl = self.start(false).await;
        self.run(&self.job(&crawl, &records, adjust).await).await;
        self.report().await
    }

    async fn latest_crawl(&self) -> Crawl {
        lifecycle::history(&self.ports, &self.shop, None, 1).await.unwrap().remove(0)
    }

    async fn report(&self) -> Report {
        Report::of_crawl(&self.ports, &self.latest_crawl().await).await.unwrap().unwrap()
    }

    async fn current(&self) -> Publication {
        publication::current(&self.ports, &self.shop).await.unwrap().unwrap()
    }

    async fn text(&self, key: &str) -> String {
        String::from_utf8(self.ports.read_blob(key).await.unwrap().unwrap()).unwrap()
    }

    async fn file(&self, file: FileName) -> String {
        self.text(&self.current().await.key(file)).await
    }

    async fn crawl_file(&self, file: CrawlFile) -> String {
        self.text(&file.key(&self.latest_crawl().await.id)).await
    }

    async fn offers(&self) -> Vec<Offer> {
        let lines = self.file(FileName::Offers).await;
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    async fn ids(&self) -> Vec<String> {
        self.offers().await.into_iter().map(|offer| offer.id).collect()
    }

    async fn entry(&self, id: &str) -> Entry {
        publication::offer(&self.ports, &self.current().await, id).await.unwrap().unwrap()
    }

    /// The jobs sent since the last call.
    fn sent(&self) -> Vec<Job> {
        std::mem::take(&mut self.outbox.0.lock().unwrap())
    }
}

fn address(path: &str) -> String {
    format!("https://shop.example{path}")
}

/// Product `n`, which has the SKU `S<n>` and costs 10.00.
fn offer(n: u32) -> Offer {
    Offer {
        url: address(&format!("/products/{n}")),
        title: format!("Mug {n}"),
        sku: Some(format!("S{n}")),
        price: "10".parse().ok(),
        currency: "EUR".parse().ok(),
        availability: Availability::InStock,
        images: vec![address("/mug.jpg")],
        ..Offer::default()
    }
}

fn record(url: &str, purpose: Purpose, origin: Origin, mut offers: Vec<Offer>) -> PageRecord {
    for offer in &mut offers {
        offer.credit(origin);
    }
    let kind = matches!(purpose, Purpose::Page | Purpose::Fill).then_some(PageKind::Product);
    let read = PageRecord::new(url, purpose, Timestamp::UNIX_EPOCH, Outcome::Read);
    PageRecord { status: Some(200), kind, offers, ..read }
}

fn page(path: &str, offers: Vec<Offer>) -> PageRecord {
    record(&address(path), Purpose::Page, Origin::JsonLd, offers)
}

/// An offer's own page.
fn product(offer: Offer) -> PageRecord {
    record(&offer.url.clone(), Purpose::Page, Origin::JsonLd, vec![offer])
}

fn products(numbers: impl Iterator<Item = u32>) -> Vec<PageRecord> {
    numbers.map(offer).map(product).collect()
}

/// The page of product `n`, which gave nothing.
fn settled(n: u32, outcome: Outcome) -> PageRecord {
    PageRecord::new(offer(n).url, Purpose::Page, Timestamp::UNIX_EPOCH, outcome)
}

fn blocked() -> Failure {
    Failure::new(FailureKind::BlockedBot, "A bot check came instead of the page.")
}

/// The products from 0 to `count`, of which the first `gone` answer 404.
fn shrunk(count: u32, gone: u32) -> Vec<PageRecord> {
    (0..gone).map(|n| settled(n, Outcome::Gone)).chain(products(gone..count)).collect()
}

fn api(offers: Vec<Offer>) -> PageRecord {
    record(&address("/products.json"), Purpose::Api, Origin::Api, offers)
}

/// Says that a harvest holds the whole of a list.
fn whole(source: SourceKind) -> impl FnOnce(&mut Harvest) {
    move |harvest| (harvest.plan.source, harvest.list_complete) = (source, true)
}

/// How many offers were added, changed and removed.
fn changes(report: &Report) -> [u64; 3] {
    [report.changes.added, report.changes.changed, report.changes.removed]
}

fn idealo() -> Value {
    serde_json::json!({
        "delivery": "1-3 Werktage",
        "delivery_costs": {"DHL": "4,90"},
        "payment_costs": {"paypal": 0},
    })
}
