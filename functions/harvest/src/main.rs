//! The harvest stage as a Lambda function.

use std::sync::Arc;

use stocktake_aws::{Function, MainResult, environment, noting_failure};
use stocktake_harvest::Harvest;
use stocktake_ports::QueueName;
use stocktake_sources::ToolSettings;

#[tokio::main]
async fn main() -> MainResult {
    noting_failure(QueueName::Harvest, Box::pin(run())).await
}

async fn run() -> MainResult {
    let function = Function::start().await?;
    let tools = ToolSettings::default().into_tools()?;
    let context =
        environment::fetch_context(function.ports(), tools.network(environment::guard()?))?;
    let stage = Harvest::new(context).with(tools).within_memory(environment::memory()?);
    function.work(QueueName::Harvest, Arc::new(stage)).await
}
