//! The deliver stage as a Lambda function.

use std::sync::Arc;

use stocktake_aws::{Function, MainResult, environment, noting_failure};
use stocktake_deliver::{Deliver, IdealoAddresses};
use stocktake_fetch::HttpNetwork;
use stocktake_ports::QueueName;

#[tokio::main]
async fn main() -> MainResult {
    noting_failure(QueueName::Deliver, Box::pin(run())).await
}

async fn run() -> MainResult {
    let function = Function::start().await?;
    let network = Arc::new(HttpNetwork::new(environment::guard()?));
    let stage = Deliver::new(function.ports(), network, IdealoAddresses::from_env()?);
    function.work(QueueName::Deliver, Arc::new(stage)).await
}
