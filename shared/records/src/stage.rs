//! The interface through which Lambda and the local runner both call a stage.

use std::panic::AssertUnwindSafe;

use async_trait::async_trait;
use futures_util::FutureExt;
use jiff::Timestamp;
use stocktake_ports::{Result, codec};
use tracing::Instrument;

use crate::{
    Ports,
    check::{Finding, Probe},
    message::Message,
};

/// A stage behind a queue.
#[async_trait]
pub trait Stage: Send + Sync {
    /// Does one job and returns before `deadline`. `Ok` acknowledges the message. Doing a job
    /// twice, or twice at once, gives the same result as doing it once.
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()>;

    /// Tries what the stage needs beside the ports, such as a browser, for the operator's check.
    async fn check_tools(&self) -> Vec<Finding> {
        Vec::new()
    }
}

/// Decodes one message and, if it is due, runs the stage on it.
pub async fn dispatch(
    ports: &Ports,
    stage: &dyn Stage,
    body: &str,
    deadline: Timestamp,
) -> Result<()> {
    if let Some(probe) = Probe::read(body) {
        probe.answer(ports, stage).await;
        return Ok(());
    }
    let message: Message = codec::decode(body.as_bytes())?;
    if message.not_before.is_some_and(|time| time > ports.clock.now()) {
        return ports.send(&message).await;
    }
    let span = tracing::error_span!(
        "job",
        stage = message.job.queue().as_str(),
        shop = message.shop.0,
        crawl = message.job.crawl().map(|crawl| crawl.0.as_str()),
    );
    let outcome = stage.run(&message, deadline).instrument(span).await;
    let swept = ports.sweep_after(&message).await;
    outcome.and(swept)
}

/// Runs one message's work so that a panic fails that message alone, and returns any failure as
/// text.
pub async fn contained(work: impl Future<Output = Result<()>>) -> Result<(), String> {
    match AssertUnwindSafe(work).catch_unwind().await {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Err(format!("the stage panicked: {}", text.unwrap_or("no message")))
        }
    }
}
