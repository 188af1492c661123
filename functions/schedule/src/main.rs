//! The schedule stage as a Lambda function, which EventBridge Scheduler calls every minute.

use stocktake_aws::{Function, MainResult};
use stocktake_schedule::{Tick, noted_tick};

#[tokio::main]
async fn main() -> MainResult {
    let function = Function::start_without_vault().await?;
    let ports = function.ports();
    let counts = |Tick { started, revived, failed }| {
        [("CrawlsStarted", started), ("CrawlsRevived", revived), ("JobsFailed", failed)]
    };
    function.on_timer("schedule", async || noted_tick(&ports).await.map(counts)).await
}
