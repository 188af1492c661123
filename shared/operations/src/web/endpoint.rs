//! A route of either HTTP front end, and the steps that both take before an operation runs.

use std::pin::Pin;

use axum::{
    body::Body,
    extract::Query,
    http::{Method, StatusCode, Uri, header},
    response::Response,
};
use bytes::Bytes;
use serde::de::DeserializeOwned;

use crate::{
    access::{Access, Identity},
    call::Call,
    problem::{Problem, Result},
    schemas,
    target::Target,
};

/// The largest body that is not a file.
pub const MAX_BODY_BYTES: usize = 1 << 20;

/// The future that an endpoint's handler returns.
pub type PendingResponse = Pin<Box<dyn Future<Output = Response> + Send>>;

/// A request whose caller is not known yet.
pub struct Incoming {
    /// The request, with an anonymous caller.
    pub call: Call,
    /// The path, without the public prefix.
    pub path: String,
    /// The values of the path's parameters.
    pub parameters: Vec<String>,
    /// The body, not yet read.
    pub body: Body,
}

/// A route. There is no way to add one without an access rule.
pub struct Endpoint {
    /// The HTTP method.
    pub method: Method,
    /// The path, with parameters in braces: `/v1/shops/{shop}`.
    pub path: &'static str,
    /// Who may use it.
    pub access: Access,
    /// Serves a request. It is given the endpoint's access rule, and must apply it with [`admit`].
    pub handle: Box<dyn Fn(Incoming, Access) -> PendingResponse + Send + Sync>,
    /// Its entry in the OpenAPI document; the console's routes have none.
    pub describe: Option<fn(&mut schemas::Schemas) -> serde_json::Value>,
}

/// Applies an endpoint's rule and finds its target, before anything of the request is read.
/// Another tenant's id is 404 for every role, so the tenant rule comes before the role rule.
pub async fn admit<T: Target>(call: &Call, access: Access, path: &[String]) -> Result<T> {
    if call.caller.identity == Identity::Anonymous {
        call.caller.require(access)?;
    }
    let target = T::find(call, path).await?;
    call.caller.require(access).map(|()| target)
}

/// Reads the whole body. Fails with 413 if it is over `limit` bytes or is cut off.
pub async fn read_body(call: &Call, body: Body, limit: usize) -> Result<Bytes> {
    let too_large = || {
        let megabytes = limit >> 20;
        let detail = format!("This is larger than the limit of {megabytes} MB, or was cut off.");
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    };
    let declared = call.header(header::CONTENT_LENGTH).and_then(|length| length.parse().ok());
    if declared.is_some_and(|length: usize| length > limit) {
        return Err(too_large());
    }
    axum::body::to_bytes(body, limit).await.map_err(|_| too_large())
}

/// The cause in one of axum's rejections, without its preamble.
pub fn rejection_cause(rejection: &str) -> &str {
    rejection.split_once(": ").map_or(rejection, |(_, cause)| cause)
}

/// Parses a query string. Fails with 422 if it does not fit `T`.
pub fn from_query<T: DeserializeOwned>(query: &str) -> Result<T> {
    let refuse = |cause: &str| Problem::invalid(format!("The query is not right: {cause}."));
    let uri: Uri = format!("/?{query}").parse().map_err(|_| refuse("it is malformed"))?;
    Query::try_from_uri(&uri)
        .map(|query| query.0)
        .map_err(|error| refuse(rejection_cause(&error.body_text())))
}
