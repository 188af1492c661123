//! The queues, and the delivery of their messages to the real stages.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use futures_util::{FutureExt, future::BoxFuture};
use stocktake_dead_letter::DeadLetters;
use stocktake_deliver::Deliver;
use stocktake_discover::Discover;
use stocktake_harvest::Harvest;
use stocktake_ports::{MAX_RECEIVES, Queue, QueueName, Result, check_message, codec};
use stocktake_publish::Publish;
use stocktake_records::{
    dead_letter::DeadLetterStage,
    message::Message,
    operator::{FetchContext, Operator},
    stage::{self, Stage},
};
use tokio::time::{Instant, sleep, sleep_until};

use super::{
    faults::Fault,
    services,
    worker::{Access, Worker},
    world::World,
};

const TIME_ALLOWED: Duration = Duration::from_mins(5);
const VISIBILITY_TIMEOUT: Duration = Duration::from_mins(6);

#[async_trait]
impl Queue for Worker {
    async fn send(&self, queue: QueueName, body: &str, delay: Duration) -> Result<()> {
        check_message(body, delay)?;
        let (what, body) = (format!("send {body}"), body.to_owned());
        self.call(Access::Write, what, move |world| accept(world, queue, &body, delay)).await
    }
}

fn accept(world: &Arc<World>, queue: QueueName, body: &str, delay: Duration) {
    let late = || delay + Duration::from_mins(30).mul_f64(world.state().plan.mostly_small());
    let fault = world.roll(faults_of(body));
    if let Some(fault) = fault {
        world.note(&format!("{fault:?}: {body}"));
    }
    let delays = match fault {
        Some(Fault::MessageLost) => vec![],
        Some(Fault::MessageRepeated) => vec![delay, late()],
        Some(_) => vec![late()],
        None => vec![delay],
    };
    for delay in delays {
        enqueue(world, queue, body, delay);
    }
}

/// Both real queues keep a message that they have accepted. A crawl outlives a loss all the same,
/// because the schedule stage revives it; nothing sends a lost `republish` or `deliver` again.
fn faults_of(body: &str) -> &'static [Fault] {
    let message: Message = codec::decode(body.as_bytes()).unwrap();
    match message.job.crawl() {
        Some(_) => &Fault::OF_MESSAGES,
        None => &[Fault::MessageRepeated, Fault::MessageLate],
    }
}

pub(super) fn enqueue(world: &Arc<World>, queue: QueueName, body: &str, delay: Duration) {
    world.state().messages += 1;
    tokio::spawn(deliver(Arc::clone(world), queue, body.to_owned(), delay));
}

/// A message's life: it is delivered until a worker acknowledges it, at last as a dead letter.
fn deliver(
    world: Arc<World>,
    queue: QueueName,
    body: String,
    delay: Duration,
) -> BoxFuture<'static, ()> {
    async move {
        sleep(delay).await;
        for receives in 0.. {
            let slot = world.workers.acquire().await.unwrap();
            let worker = Worker::hire(&world, Some((queue, body.clone())));
            let hidden_until = Instant::now() + VISIBILITY_TIMEOUT;
            let (ports, deadline) = (worker.ports(), world.clock.after(TIME_ALLOWED));
            worker.note(&format!("delivery {} of {body}", receives + 1));
            if queue == QueueName::Publish {
                world.publishing.notify_waiters();
            }
            let job = async {
                if receives < MAX_RECEIVES {
                    stage::dispatch(&ports, &*stage_of(queue, &worker), &body, deadline).await?;
                } else {
                    DeadLetters::new(ports.clone()).run(queue, &body, "simulated faults").await?;
                }
                worker.call(Access::Read, "acknowledge".to_owned(), |_| ()).await
            };
            if worker.live(TIME_ALLOWED, job).await {
                break;
            }
            drop(slot);
            sleep_until(hidden_until).await;
        }
        world.state().messages -= 1;
    }
    .boxed()
}

fn stage_of(queue: QueueName, worker: &Worker) -> Box<dyn Stage> {
    let (ports, network) = (worker.ports(), Arc::new(worker.clone()));
    let operator = Operator { max_rate: 0.0, max_concurrency: 64, ..Operator::default() };
    let context = FetchContext::new(ports.clone(), network.clone(), operator);
    match queue {
        QueueName::Discover => Box::new(Discover::new(context)),
        QueueName::Harvest => Box::new(Harvest::new(context)),
        QueueName::Publish => Box::new(Publish::new(ports)),
        QueueName::Deliver => Box::new(Deliver::new(ports, network, services::idealo_addresses())),
        QueueName::Render => panic!("the simulated shop needs no browser"),
    }
}
