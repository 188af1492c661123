//! The API and the console as a Lambda function behind API Gateway.

use std::sync::Arc;

use lambda_http::{
    Adapter, LambdaEvent, lambda_runtime, request::LambdaRequest, tower::ServiceExt,
};
use stocktake_api::{Config, encode_gateway_path};
use stocktake_aws::{Function, MainResult, environment};
use stocktake_fetch::HttpNetwork;

#[tokio::main]
async fn main() -> MainResult {
    let function = Function::start().await?;
    let guard = environment::guard()?;
    let config = Config::from_environment(guard.clone(), Arc::new(HttpNetwork::new(guard)))?;
    let api = Adapter::from(stocktake_api::router(function.ports(), config));
    lambda_runtime::run(api.map_request(with_encoded_path)).await
}

/// This comes before `lambda_http` parses the path, which would lose all that follows a `#`.
fn with_encoded_path(mut event: LambdaEvent<LambdaRequest>) -> LambdaEvent<LambdaRequest> {
    if let LambdaRequest::ApiGatewayV2(request) = &mut event.payload {
        request.raw_path = request.raw_path.as_deref().map(encode_gateway_path);
    }
    event
}
