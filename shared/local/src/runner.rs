//! Delivers the queues' messages to stages in this process, as Lambda's triggers do on AWS.

use std::{
    collections::{BTreeMap, HashSet},
    convert::Infallible,
    fs::{File, TryLockError},
    sync::Arc,
    time::Duration,
};

use jiff::Timestamp;
use stocktake_ports::{MAX_RECEIVES, QueueName};
use stocktake_records::{
    dead_letter::{self, DeadLetterStage},
    ids::ShopId,
    stage::{self, Stage},
};
use tokio::{task::JoinSet, time::sleep};

use crate::{Error, Home, Monitor, Result, home::unusable, queue::Queued, slots};

/// How soon a message from another process is noticed.
const POLL: Duration = Duration::from_millis(250);
/// The time that a stage is given: Lambda's longest.
const TIME_ALLOWED: Duration = Duration::from_mins(15);
const FIRST_RETRY: Duration = Duration::from_millis(200);
const SWEEP_EVERY: Duration = Duration::from_hours(6);

/// The one process that runs stages on a state folder.
pub struct Runner {
    home: Home,
    lanes: BTreeMap<QueueName, Lane>,
    dead_letters: Option<Arc<dyn DeadLetterStage>>,
    only: Option<HashSet<ShopId>>,
    monitor: Monitor,
    files: usize,
    _lock: File,
}

/// A stage and its messages.
struct Lane {
    stage: Arc<dyn Stage>,
    free_slots: usize,
    waiting: BTreeMap<(Timestamp, i64), Queued>,
}

/// How a delivery ended.
enum Outcome {
    /// The message is off the queue.
    Settled(QueueName),
    /// The message is to be delivered again.
    Failed(Queued),
    /// The message is a dead letter, but could not be stored as one.
    Stuck(Queued),
}

impl Runner {
    /// Takes the folder's lock, which the system gives back however this process ends. Messages
    /// that an earlier runner was working on are delivered again at once, at no cost to them.
    pub fn lock(home: &Home) -> Result<Self> {
        let dir = home.dir();
        let lock = File::create(dir.join("runner.lock")).map_err(|error| unusable(dir, error))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::Locked { dir: dir.to_owned() },
            TryLockError::Error(error) => unusable(dir, error),
        })?;
        Ok(Self {
            home: home.clone(),
            lanes: BTreeMap::new(),
            dead_letters: None,
            only: None,
            monitor: Monitor::new(home.queue.sent.clone()),
            files: slots::raise_file_limit(),
            _lock: lock,
        })
    }

    /// Puts a stage behind a queue. Messages of a queue without one stay queued.
    #[must_use]
    pub fn stage(mut self, queue: QueueName, stage: Arc<dyn Stage>) -> Self {
        let free_slots = slots::of(queue, self.files);
        self.lanes.insert(queue, Lane { stage, free_slots, waiting: BTreeMap::new() });
        self
    }

    /// Names the stage that takes the messages which have failed too often.
    #[must_use]
    pub fn dead_letters(mut self, stage: Arc<dyn DeadLetterStage>) -> Self {
        self.dead_letters = Some(stage);
        self
    }

    /// Leaves other shops' messages queued. Since someone is then waiting for these shops,
    /// [`Runner::run`] ends with [`Error::Stuck`] where it would otherwise keep trying.
    #[must_use]
    pub fn only(mut self, shops: impl IntoIterator<Item = ShopId>) -> Self {
        self.only = Some(shops.into_iter().collect());
        self
    }

    /// A view of this runner's work.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Runs stages until `until` is ready, and returns its output. Work in hand is dropped then;
    /// its messages stay queued.
    pub async fn run<T>(mut self, until: impl Future<Output = T>) -> Result<T> {
        let home = self.home.clone();
        tokio::select! {
            biased;
            output = until => Ok(output),
            error = self.deliver_all() => Err(error),
            never = keep_tidy(&home) => match never {},
        }
    }

    async fn deliver_all(&mut self) -> Error {
        let clock = self.home.queue.clock;
        let mut running = JoinSet::new();
        let mut awaiting_idle = Vec::new();
        let mut last_seen = 0;
        loop {
            // Taken before the queue is read, so that what they sent before asking is seen.
            awaiting_idle.extend(self.monitor.take_idle_waiters());
            match self.home.queue.after(last_seen).await {
                Ok(messages) => {
                    last_seen = messages.last().map_or(last_seen, |message| message.id);
                    for message in messages {
                        self.admit(message);
                    }
                }
                Err(error) if self.only.is_some() => return unusable(self.home.dir(), error),
                Err(error) => tracing::error!(%error, "the queues cannot be read"),
            }
            let next_due = self.start_due(&mut running);
            if running.is_empty() && !awaiting_idle.is_empty() && !self.is_retrying() {
                awaiting_idle.drain(..).for_each(|waiter| waiter.send(()).unwrap_or_default());
            }

            let nap = next_due.map_or(POLL, |time| clock.until(time).min(POLL));
            let mut ended = tokio::select! {
                biased;
                Some(ended) = running.join_next() => Some(ended),
                () = self.home.queue.sent.notified() => None,
                () = sleep(nap) => None,
            };
            while let Some(outcome) = ended {
                let settled = match outcome {
                    Ok(outcome) => self.settle(outcome),
                    Err(error) => Err(Error::Stuck { reason: error.to_string() }),
                };
                if let Err(error) = settled {
                    return error;
                }
                ended = running.try_join_next();
            }
        }
    }

    fn admit(&mut self, message: Queued) {
        let wanted = self.only.as_ref().is_none_or(|shops| {
            dead_letter::shop_of(&message.body).is_some_and(|shop| shops.contains(&shop))
        });
        if wanted && let Some(lane) = self.lanes.get_mut(&message.queue) {
            lane.waiting.insert((message.visible_at, message.id), message);
        }
    }

    fn is_retrying(&self) -> bool {
        self.lanes.values().flat_map(|lane| lane.waiting.values()).any(|it| it.failures > 0)
    }

    /// Starts what is due and has a slot, and returns when the next such message is due.
    fn start_due(&mut self, running: &mut JoinSet<Outcome>) -> Option<Timestamp> {
        let now = self.home.queue.clock.now();
        for lane in self.lanes.values_mut() {
            while lane.free_slots > 0
                && let Some(first) = lane.waiting.first_entry().filter(|it| it.key().0 <= now)
            {
                lane.free_slots -= 1;
                let (stage, dead_letters) = (lane.stage.clone(), self.dead_letters.clone());
                running.spawn(deliver(self.home.clone(), stage, dead_letters, first.remove()));
            }
        }
        let open = self.lanes.values().filter(|lane| lane.free_slots > 0);
        open.filter_map(|lane| Some(lane.waiting.first_key_value()?.0.0)).min()
    }

    fn settle(&mut self, outcome: Outcome) -> Result<()> {
        let queue = match outcome {
            Outcome::Settled(queue) => queue,
            Outcome::Stuck(message) if self.only.is_some() => {
                return Err(Error::Stuck { reason: message.last_error });
            }
            Outcome::Failed(mut message) | Outcome::Stuck(mut message) => {
                if let Some(shop) = dead_letter::shop_of(&message.body) {
                    self.monitor.note_error(shop, message.last_error.clone());
                }
                message.visible_at = self.home.queue.clock.after(retry_delay(message.failures));
                let queue = message.queue;
                self.admit(message);
                queue
            }
        };
        if let Some(lane) = self.lanes.get_mut(&queue) {
            lane.free_slots += 1;
        }
        self.monitor.note_change();
        Ok(())
    }
}

fn retry_delay(failures: u32) -> Duration {
    match failures {
        MAX_RECEIVES => Duration::ZERO,
        _ => FIRST_RETRY * 2u32.pow(failures.clamp(1, 9) - 1),
    }
}

/// Hands a message to its stage or, once that has failed too often, to the dead-letter stage.
async fn deliver(
    home: Home,
    stage: Arc<dyn Stage>,
    dead_letters: Option<Arc<dyn DeadLetterStage>>,
    mut message: Queued,
) -> Outcome {
    let ports = home.ports();
    let is_dead = message.failures >= MAX_RECEIVES;
    let work = async {
        if !is_dead {
            let deadline = ports.clock.after(TIME_ALLOWED);
            stage::dispatch(&ports, &*stage, &message.body, deadline).await?;
        } else if let Some(stage) = dead_letters {
            stage.run(message.queue, &message.body, &message.last_error).await?;
        } else {
            return Err(stocktake_ports::Error::Missing("the dead-letter stage".into()));
        }
        home.queue.acknowledge(message.id).await
    };
    let Err(error) = stage::contained(work).await else {
        return Outcome::Settled(message.queue);
    };
    message.failures = message.failures.saturating_add(1);
    tracing::warn!(stage = message.queue.as_str(), tries = message.failures, error, "a job failed");
    if is_dead {
        return Outcome::Stuck(message);
    }
    message.last_error = error;
    Outcome::Failed(message)
}

async fn keep_tidy(home: &Home) -> Infallible {
    loop {
        if let Err(error) = home.sweep().await {
            tracing::warn!(%error, "old data could not be deleted");
        }
        sleep(SWEEP_EVERY).await;
    }
}
