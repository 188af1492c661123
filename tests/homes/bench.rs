//! A temporary state folder under a simulated clock, and a stage that a test scripts.

use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use futures_util::{FutureExt, future::BoxFuture};
use jiff::Timestamp;
use stocktake_dead_letter::DeadLetters;
use stocktake_local::{Home, Runner};
use stocktake_ports::{Error, QueueName, Result, clock::Clock};
use stocktake_records::{
    Ports,
    crawl::Crawl,
    ids::ShopId,
    lifecycle,
    message::{Job, Message},
    shop::{Shop, Start},
    stage::Stage,
};
use tempfile::TempDir;

pub(crate) struct Bench {
    pub(crate) dir: TempDir,
    pub(crate) home: Home,
    pub(crate) ports: Ports,
}

impl Bench {
    pub(crate) fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        let home = Home::open(dir.path()).unwrap().with_clock(Clock::simulated(Timestamp::now()));
        Self { ports: home.ports(), home, dir }
    }

    /// A runner with `stage` behind every queue, and the real dead-letter stage.
    pub(crate) fn runner(&self, stage: &Arc<Scripted>) -> Runner {
        let runner = Runner::lock(&self.home).unwrap();
        let runner = runner.dead_letters(Arc::new(DeadLetters::new(self.ports.clone())));
        QueueName::ALL.into_iter().fold(runner, |runner, queue| runner.stage(queue, stage.clone()))
    }

    /// Takes the messages that are due off the queues.
    pub(crate) async fn take_messages(&self) -> Vec<Message> {
        let stage = Scripted::succeeding();
        drain(self.runner(&stage)).await;
        stage.seen()
    }

    pub(crate) async fn add_shop(&self, address: &str) -> Shop {
        let shop = Shop::new("acme", Start::parse(address).unwrap().0, self.ports.clock.now());
        self.ports.save(&shop).await.unwrap();
        shop
    }

    pub(crate) async fn submit(&self, shop: &Shop) -> Crawl {
        let submitted =
            lifecycle::submit(&self.ports, &shop.id, shop.settings.crawl.clone(), false);
        submitted.await.unwrap().into_crawl()
    }

    pub(crate) async fn reload(&self, crawl: &Crawl) -> Crawl {
        self.ports.crawl(&crawl.id).await.unwrap().unwrap()
    }
}

/// Runs until no message is left to run.
pub(crate) async fn drain(runner: Runner) {
    let monitor = runner.monitor();
    runner.run(monitor.idle()).await.unwrap();
}

/// Some message for the shop with this id.
pub(crate) fn message(shop: &str) -> Message {
    Message::new(ShopId(shop.into()), Job::Republish)
}

pub(crate) fn disk_full() -> Error {
    Error::port("write", "the disk is full")
}

type Script = dyn Fn(Message, Timestamp) -> BoxFuture<'static, Result<()>> + Send + Sync;

/// A stage that notes each message and then does as the test says.
pub(crate) struct Scripted {
    script: Box<Script>,
    seen: Mutex<Vec<Message>>,
}

impl Scripted {
    pub(crate) fn new<F: Future<Output = Result<()>> + Send + 'static>(
        script: impl Fn(Message, Timestamp) -> F + Send + Sync + 'static,
    ) -> Arc<Self> {
        let script = Box::new(move |message, deadline| script(message, deadline).boxed());
        Arc::new(Self { script, seen: Mutex::default() })
    }

    pub(crate) fn succeeding() -> Arc<Self> {
        Self::new(|_, _| async { Ok(()) })
    }

    /// Fails for the shop `failing`, panics for `panicking` and never returns for `hanging`.
    pub(crate) fn by_shop() -> Arc<Self> {
        Self::new(|message, _| async move {
            match message.shop.0.as_str() {
                "failing" => Err(disk_full()),
                "panicking" => panic!("a bug"),
                "hanging" => std::future::pending().await,
                _ => Ok(()),
            }
        })
    }

    pub(crate) fn seen(&self) -> Vec<Message> {
        self.seen.lock().unwrap().clone()
    }

    pub(crate) fn runs(&self, shop: &str) -> usize {
        self.seen().iter().filter(|message| message.shop.0 == shop).count()
    }
}

#[async_trait]
impl Stage for Scripted {
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        self.seen.lock().unwrap().push(message.clone());
        (self.script)(message.clone(), deadline).await
    }
}
