//! The network: one shop, answered from memory, and a record of what it was asked. Calls to other
//! hosts go to [`super::services`].

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use rand::{RngExt, SeedableRng};
use stocktake_fetch::{
    Body, Failure, FailureKind, Fetcher, HttpRequest, HttpResponse, Network, Profile,
};
use stocktake_test_shop::{Content, Reply, Request, platforms::Call};
use tokio::time::sleep;
use url::Position;

use super::{
    faults::{Dice, Fault},
    worker::Worker,
    world::World,
};

pub(super) const ORIGIN: &str = "https://shop.example";
pub(super) const ROUND_TRIP: Duration = Duration::from_millis(10);

#[derive(Debug, Clone)]
pub(super) struct Fetch {
    pub(super) worker: usize,
    pub(super) began: Duration,
    pub(super) ended: Duration,
    pub(super) status: u16,
    /// The wait that the answer demanded, in seconds.
    pub(super) wait: Option<Duration>,
    /// Whether the worker met a fault before it could tell the others what it had heard.
    pub(super) untold: bool,
}

/// The shop's habit of answering 429 now and then.
pub(super) struct Refusals {
    dice: Dice,
    in_a_row: u32,
}

impl Refusals {
    pub(super) fn seeded(seed: u64) -> Self {
        Self { dice: Dice::seed_from_u64(seed), in_a_row: 0 }
    }

    /// Three refusals in a row of robots.txt rightly end a crawl, so the shop stops at two.
    fn roll(&mut self) -> Option<Reply> {
        if self.in_a_row < 2 && self.dice.random_bool(0.07) {
            self.in_a_row += 1;
            Some(Reply::slow_down([1, 3, 8, 45, 1200][self.dice.random_range(0..5)]))
        } else {
            self.in_a_row = 0;
            None
        }
    }
}

fn answer(world: &World, request: &HttpRequest) -> Reply {
    let mut state = world.state();
    if let Some(refusal) = state.refusals.as_mut().and_then(Refusals::roll) {
        return refusal;
    }
    let headers = request.headers.clone();
    if let Some(platform) = &mut state.platform {
        let body = request.body.as_deref().unwrap_or_default();
        return platform.answer(&Call::new(
            request.method.clone(),
            request.url.clone(),
            headers,
            body,
        ));
    }
    let target = request.url[Position::BeforePath..].to_owned();
    state.shop.answer(&Request { origin: ORIGIN.to_owned(), target, headers, at: world.age() })
}

impl Network for Worker {
    fn client(&self, _: &Profile) -> Result<Arc<dyn Fetcher>, Failure> {
        Ok(Arc::new(self.clone()))
    }
}

#[async_trait]
impl Fetcher for Worker {
    async fn fetch(&self, request: HttpRequest) -> Result<HttpResponse, Failure> {
        self.halt_if_dead().await;
        if request.url[..Position::BeforePath] != *ORIGIN {
            return self.call_service(&request).await;
        }
        let world = &self.world;
        let began = world.age();
        let reply = answer(world, &request);
        self.note(&format!("fetch {}: {}", &request.url[Position::BeforePath..], reply.status));

        let time = (reply.delay + ROUND_TRIP).min(request.timeout);
        let wait =
            reply.headers.get("retry-after").and_then(|wait| wait.to_str().ok()?.parse().ok());
        let index = world.state().fetches.len();
        world.state().fetches.push(Fetch {
            worker: self.number,
            began,
            ended: began + time,
            status: reply.status,
            wait: wait.map(Duration::from_secs),
            untold: false,
        });
        let worker = self.clone();
        tokio::spawn(async move {
            sleep(time + Duration::from_secs(1)).await;
            worker.world.state().fetches[index].untold = worker.is_troubled();
        });

        sleep(time).await;
        let is_target = world.state().plan.target.covers("a fetch");
        if is_target && self.roll("a fetch", &[Fault::KilledAfter]).is_some() {
            return self.die().await;
        }
        self.halt_if_dead().await;
        match reply.content {
            Content::Whole(bytes) if time < request.timeout => Ok(HttpResponse {
                status: reply.status,
                headers: reply.headers,
                body: Body::Bytes(bytes),
            }),
            Content::Cut(_) => Err(Failure::new(FailureKind::Network, "The connection broke.")),
            _ => Err(Failure::new(FailureKind::Timeout, "No whole answer came in time.")),
        }
    }
}
