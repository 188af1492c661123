//! All that outlives a worker: the table, the blobs, the shop, and a log of what happened.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};

use bytes::Bytes;
use jiff::Timestamp;
use stocktake_ports::{Item, Key, clock::Clock};
use stocktake_records::ids::CrawlId;
use stocktake_test_shop::{Shop, platforms::Store};
use tokio::{
    sync::{Notify, Semaphore, oneshot},
    time::Instant,
};

use super::{
    faults::{Fault, Plan},
    network::{Fetch, Refusals},
    services::Services,
};

const WORKERS: usize = 4;

pub(super) struct World {
    pub(super) clock: Clock,
    pub(super) workers: Semaphore,
    /// Told whenever the publish stage gets a message.
    pub(super) publishing: Notify,
    started: Instant,
    state: Mutex<State>,
}

pub(super) struct State {
    pub(super) shop: Shop,
    /// A platform's mock, which answers in place of the shop.
    pub(super) platform: Option<Store>,
    pub(super) refusals: Option<Refusals>,
    pub(super) services: Services,
    pub(super) plan: Plan,
    pub(super) items: BTreeMap<Key, Item>,
    pub(super) blobs: BTreeMap<String, (Bytes, Timestamp)>,
    /// Messages that were sent and are not yet acknowledged.
    pub(super) messages: usize,
    pub(super) disk_full_until: Duration,
    /// A sabotage: the table writes the journal's steps whether or not they exist.
    pub(super) ignores_journal_condition: bool,
    pub(super) fetches: Vec<Fetch>,
    pub(super) faults_met: BTreeSet<Fault>,
    pub(super) workers_hired: usize,
    /// The calls of ports that workers have made.
    pub(super) calls: usize,
    /// Who waits for which call.
    alarm: Option<(usize, oneshot::Sender<()>)>,
    /// The crawls that had a dead letter, which was replayed.
    pub(super) replayed_crawls: BTreeSet<CrawlId>,
    pub(super) log: Vec<String>,
}

impl World {
    /// Call it on a runtime whose time is paused. `seed` fixes the product's ids and back-offs.
    pub(super) fn new(shop: Shop, seed: u64) -> Arc<Self> {
        let state = State {
            shop,
            platform: None,
            refusals: None,
            services: Services::new(),
            plan: Plan::none(),
            items: BTreeMap::new(),
            blobs: BTreeMap::new(),
            messages: 0,
            disk_full_until: Duration::ZERO,
            ignores_journal_condition: false,
            fetches: Vec::new(),
            faults_met: BTreeSet::new(),
            workers_hired: 0,
            calls: 0,
            alarm: None,
            replayed_crawls: BTreeSet::new(),
            log: Vec::new(),
        };
        Arc::new(Self {
            clock: Clock::simulated_with_seed("2026-03-01T00:00:00Z".parse().unwrap(), seed),
            workers: Semaphore::new(WORKERS),
            publishing: Notify::new(),
            started: Instant::now(),
            state: Mutex::new(state),
        })
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub(super) fn age(&self) -> Duration {
        self.started.elapsed()
    }

    pub(super) fn note(&self, event: &str) {
        let line = format!("{:10.3} {event}", self.age().as_secs_f64());
        self.state().log.push(line);
    }

    pub(super) fn count_call(&self) {
        let mut state = self.state();
        state.calls += 1;
        state.plan.calm = state.plan.calm.saturating_sub(1);
        let calls = state.calls;
        if let Some((_, alarm)) = state.alarm.take_if(|(due, _)| *due <= calls) {
            alarm.send(()).ok();
        }
    }

    /// Waits until workers have made this many more calls. The schedule stage never stops making
    /// some.
    pub(super) async fn after_calls(&self, count: usize) {
        let (alarm, rung) = oneshot::channel();
        let due = self.state().calls + count;
        self.state().alarm = Some((due, alarm));
        rung.await.unwrap();
    }

    pub(super) fn roll(&self, among: &[Fault]) -> Option<Fault> {
        let mut state = self.state();
        let fault = state.plan.roll(among);
        state.faults_met.extend(fault);
        fault
    }

    pub(super) fn up_to(&self, longest: Duration) -> Duration {
        self.state().plan.up_to(longest)
    }
}
