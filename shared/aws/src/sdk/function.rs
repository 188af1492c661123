//! What every function's `main` does: logs, clients, and the loop over invocations.

use std::{sync::Arc, time::Duration};

use jiff::Timestamp;
use lambda_runtime::{LambdaEvent, service_fn};
use serde::de::{DeserializeOwned, IgnoredAny};
use stocktake_ports::{Error, QueueName, Result, vault::Vault};
use stocktake_records::{
    Ports,
    check::Probe,
    dead_letter::DeadLetterStage,
    ids,
    stage::{self, Stage},
};
use tracing::Level;
use tracing_subscriber::{filter::Targets, layer::SubscriberExt, util::SubscriberInitExt};

use super::{Resources, sqs::SqsInbox};
use crate::{
    batch::Worker,
    environment::{optional, required},
    event::{Event, Reply},
    metrics, scratch,
};

/// What a function's `main` returns.
pub type MainResult = Result<(), lambda_runtime::Error>;

/// A Lambda function that has started.
pub struct Function {
    resources: Resources,
    ports: Ports,
    stack: String,
}

impl Function {
    /// Starts a function whose stage seals or opens secrets.
    pub async fn start() -> Result<Self> {
        let mut function = Self::start_without_vault().await?;
        function.ports.vault = function.resources.vault().await?;
        Ok(function)
    }

    /// Starts a function whose role may not read the vault's key. Its vault opens nothing.
    pub async fn start_without_vault() -> Result<Self> {
        log_as_json(optional("STOCKTAKE_LOG_LEVEL")?.unwrap_or(Level::INFO));
        scratch::set_up()?;
        let resources = Resources::from_env().await?;
        let ports = resources.ports(Vault::new(&ids::token(32)));
        Ok(Self { resources, ports, stack: required("STOCKTAKE_STACK")? })
    }

    /// The stack's ports.
    pub fn ports(&self) -> Ports {
        self.ports.clone()
    }

    /// Runs a stage on each batch from its queue.
    pub async fn work(self, queue: QueueName, stage: Arc<dyn Stage>) -> MainResult {
        let worker = Worker {
            ports: self.ports(),
            stage,
            inbox: Arc::new(SqsInbox { queues: self.resources.queues.clone(), queue }),
            first_retry: Duration::from_secs(optional("STOCKTAKE_RETRY_SECONDS")?.unwrap_or(15)),
        };
        each_invocation(async |event: Event, deadline| {
            let batch = worker.work(event.records, deadline).await;
            self.count(queue.as_str(), &[("JobsDone", batch.done), ("JobsFailed", batch.failed)]);
            Ok(batch.reply)
        })
        .await
    }

    /// Runs the dead-letter stage on each batch from the dead-letter queues.
    pub async fn store_dead_letters(self, stage: &dyn DeadLetterStage) -> MainResult {
        each_invocation(async |event: Event, _| {
            let (mut reply, mut stored) = (Reply::default(), 0);
            for record in &event.records {
                // A probe is no dead letter, and must not raise their alarm.
                if let Some(probe) = Probe::read(&record.body) {
                    probe.answer_as_dead_letter(&self.ports, record.reason()).await;
                    continue;
                }
                let store = async {
                    let queue = record.origin().ok_or(Error::WrongQueue)?;
                    stage.run(queue, &record.body, record.reason()).await
                };
                match stage::contained(store).await {
                    Ok(()) => stored += 1,
                    Err(error) => {
                        tracing::error!(error, "a dead letter could not be stored");
                        reply.fail(record);
                    }
                }
            }
            self.count("dead-letter", &[("DeadLetters", stored)]);
            Ok(reply)
        })
        .await
    }

    /// Calls `tick` on each invocation, whatever its event, and records the counts that it returns.
    pub async fn on_timer<const N: usize>(
        &self,
        stage: &str,
        tick: impl AsyncFn() -> Result<[(&'static str, usize); N]>,
    ) -> MainResult {
        each_invocation(async |_: IgnoredAny, _| {
            self.count(stage, &tick().await?);
            Ok(())
        })
        .await
    }

    fn count(&self, stage: &str, counts: &[(&str, usize)]) {
        if let Some(line) = metrics::line(&self.stack, stage, self.ports.clock.now(), counts) {
            println!("{line}");
        }
    }
}

/// Calls `handle` with each invocation's event and deadline.
async fn each_invocation<E: DeserializeOwned, R: serde::Serialize>(
    handle: impl AsyncFn(E, Timestamp) -> Result<R>,
) -> MainResult {
    let handle = &handle;
    lambda_runtime::run(service_fn(move |event: LambdaEvent<E>| async move {
        let deadline = Timestamp::try_from(event.context.deadline())?;
        Ok::<R, lambda_runtime::Error>(handle(event.payload, deadline).await?)
    }))
    .await
}

/// Only our own crates log below warnings: the SDK and the runtime would print whole requests.
fn log_as_json(level: Level) {
    let lines = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false);
    let targets = Targets::new().with_target("stocktake", level).with_default(Level::WARN);
    tracing_subscriber::registry().with(lines).with(targets).init();
}
