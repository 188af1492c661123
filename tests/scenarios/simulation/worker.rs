//! One invocation's line to the world. Every call that it makes can go wrong.

use std::{
    future::pending,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use stocktake_ports::{Error, QueueName, Result, vault::Vault};
use stocktake_records::Ports;
use tokio::{sync::Notify, time::sleep};

use super::{faults::Fault, queue, world::World};

const LATENCY: Duration = Duration::from_millis(20);
const LONGEST_STALL: Duration = Duration::from_mins(4);
const LONGEST_STRAGGLE: Duration = Duration::from_secs(90);
const LONGEST_FULL_DISK: Duration = Duration::from_mins(40);

#[derive(Clone)]
pub(super) struct Worker {
    pub(super) world: Arc<World>,
    pub(super) number: usize,
    fate: Arc<Fate>,
}

#[derive(Default)]
struct Fate {
    immune: bool,
    message: Option<(QueueName, String)>,
    troubled: AtomicBool,
    dead: AtomicBool,
    death: Notify,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

impl Worker {
    pub(super) fn hire(world: &Arc<World>, message: Option<(QueueName, String)>) -> Self {
        let mut state = world.state();
        state.workers_hired += 1;
        let fate = Arc::new(Fate { message, ..Fate::default() });
        Self { world: Arc::clone(world), number: state.workers_hired, fate }
    }

    /// The test's own line, on which nothing goes wrong but the messages that it sends.
    pub(super) fn immune(world: &Arc<World>) -> Self {
        let fate = Arc::new(Fate { immune: true, ..Fate::default() });
        Self { world: Arc::clone(world), number: 0, fate }
    }

    pub(super) fn ports(&self) -> Ports {
        let worker = Arc::new(self.clone());
        Ports {
            queue: worker.clone(),
            table: worker.clone(),
            blobs: worker,
            clock: self.world.clock,
            vault: Vault::new("simulation"),
        }
    }

    /// Runs `job` until it ends, the worker is killed, or its time is up. Tasks that the job
    /// spawned get no further than their next call.
    pub(super) async fn live(&self, time: Duration, job: impl Future<Output = Result<()>>) -> bool {
        let ending = tokio::select! {
            biased;
            () = self.fate.death.notified() => Err("killed".to_owned()),
            () = sleep(time) => Err("timed out".to_owned()),
            result = job => result.map_err(|error| error.to_string()),
        };
        self.fate.dead.store(true, Ordering::Relaxed);
        self.note(&format!("ends: {ending:?}"));
        ending.is_ok()
    }

    /// Whether any of its calls has met a fault.
    pub(super) fn is_troubled(&self) -> bool {
        self.fate.troubled.load(Ordering::Relaxed)
    }

    pub(super) fn note(&self, event: &str) {
        self.world.note(&format!("worker {}: {event}", self.number));
    }

    pub(super) async fn halt_if_dead(&self) {
        if self.fate.dead.load(Ordering::Relaxed) {
            pending::<()>().await;
        }
    }

    pub(super) fn roll(&self, what: &str, among: &[Fault]) -> Option<Fault> {
        let fault = if self.fate.immune { None } else { self.world.roll(among) }?;
        self.fate.troubled.store(true, Ordering::Relaxed);
        self.note(&format!("{what} meets {fault:?}"));
        Some(fault)
    }

    pub(super) async fn die<T>(&self) -> T {
        self.fate.dead.store(true, Ordering::Relaxed);
        self.fate.death.notify_one();
        pending().await
    }

    /// The worker hangs, and its message goes to another meanwhile.
    async fn stall(&self) {
        if let Some((queue, body)) = &self.fate.message {
            queue::enqueue(&self.world, *queue, body, self.world.up_to(LONGEST_STALL / 4));
        }
        sleep(self.world.up_to(LONGEST_STALL)).await;
    }

    /// Makes one call of a port, whose whole work is `effect`.
    pub(super) async fn call<T: Send>(
        &self,
        access: Access,
        what: String,
        effect: impl Fn(&Arc<World>) -> T + Send + 'static,
    ) -> Result<T> {
        let world = &self.world;
        let failure = |cause| Err(Error::port("reach the simulated port", cause));
        if self.fate.immune {
            return Ok(effect(world));
        }
        self.halt_if_dead().await;
        sleep(world.up_to(LATENCY)).await;
        world.count_call();
        let is_target = world.state().plan.target.covers(&what);
        let fault = if is_target { self.roll(&what, &Fault::OF_CALLS) } else { None };
        if fault == Some(Fault::DiskFull) {
            let until = world.age() + world.up_to(LONGEST_FULL_DISK);
            world.state().disk_full_until = until;
        }
        if access == Access::Write && world.age() < world.state().disk_full_until {
            self.fate.troubled.store(true, Ordering::Relaxed);
            return failure("no space left on device");
        }
        match fault {
            Some(Fault::Refused) => return failure("refused"),
            Some(Fault::KilledBefore) => self.die().await,
            Some(Fault::StallsBefore) => self.stall().await,
            Some(Fault::Repeated) => drop(effect(world)),
            Some(Fault::Straggles) => {
                let (worker, delay) = (self.clone(), world.up_to(LONGEST_STRAGGLE));
                tokio::spawn(async move {
                    sleep(delay).await;
                    worker.note(&format!("{what} arrives after all"));
                    effect(&worker.world);
                });
                return failure("timed out");
            }
            _ => {}
        }
        let answer = effect(world);
        if access == Access::Write {
            self.note(&what);
        }
        match fault {
            Some(Fault::ReplyLost) => return failure("the reply was lost"),
            Some(Fault::KilledAfter) => self.die().await,
            Some(Fault::StallsAfter) => self.stall().await,
            _ => {}
        }
        self.halt_if_dead().await;
        Ok(answer)
    }
}
