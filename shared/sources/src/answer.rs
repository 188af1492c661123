//! Sorts an answer by its status, the same way for every source.

use stocktake_fetch::{HttpRequest, HttpResponse};
use stocktake_pipeline::{leased_host::LeasedHost, redirect, request::Request, retry::Setback};
use url::Url;

use crate::gates;

/// The kinds of response that are not a failure.
pub(crate) enum ResponseKind {
    /// A success or a 304.
    Content(HttpResponse),
    /// A redirect, with its status.
    Moved(u16, Url),
    /// A 404 or 410.
    Gone(u16),
}

/// Makes a request and sorts its answer.
pub(crate) async fn get(
    leased_host: &LeasedHost,
    request: &Request,
    http: HttpRequest,
) -> Result<ResponseKind, Setback> {
    let response = leased_host.send(http, request.attempts > 0).await?;
    if let Some(target) = redirect::target(&request.url, &response, request.hops)? {
        let target = crate::pages::session::strip_target(&response, &request.url, target);
        return Ok(ResponseKind::Moved(response.status, target));
    }
    match response.status {
        404 | 410 => Ok(ResponseKind::Gone(response.status)),
        400.. => Err(gates::refusal(&request.url, &response).into()),
        _ => Ok(ResponseKind::Content(response)),
    }
}
