//! The render stage as a Lambda function.

use std::sync::Arc;

use stocktake_aws::{Function, MainResult, environment, noting_failure};
use stocktake_ports::QueueName;
use stocktake_render::Render;
use stocktake_sources::ToolSettings;

#[tokio::main]
async fn main() -> MainResult {
    noting_failure(QueueName::Render, Box::pin(run())).await
}

async fn run() -> MainResult {
    let function = Function::start().await?;
    let tools = ToolSettings::default().into_tools()?;
    let context =
        environment::fetch_context(function.ports(), tools.network(environment::guard()?))?;
    let stage = Render::new(context, tools);
    function.work(QueueName::Render, Arc::new(stage)).await
}
