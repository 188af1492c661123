//! The publish stage as a Lambda function.

use std::sync::Arc;

use stocktake_aws::{Function, MainResult, noting_failure};
use stocktake_ports::QueueName;
use stocktake_publish::Publish;

#[tokio::main]
async fn main() -> MainResult {
    noting_failure(QueueName::Publish, Box::pin(run())).await
}

async fn run() -> MainResult {
    let function = Function::start_without_vault().await?;
    let stage = Publish::new(function.ports());
    function.work(QueueName::Publish, Arc::new(stage)).await
}
