//! Serves an operation as a JSON route.

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use stocktake_operations::{
    access::Access,
    operation::{Operation, takes_json},
    problem::{Problem, Result},
    reply::Reply,
    schemas::Schemas,
    web::{
        Endpoint, Incoming, MAX_BODY_BYTES, admit, authenticate, from_query, read_body,
        rejection_cause,
    },
};

use crate::{offer_id, openapi};

pub(crate) fn endpoint<O: Operation>() -> Endpoint {
    Endpoint {
        method: O::ROUTE.method,
        path: O::ROUTE.path,
        access: O::ROUTE.access,
        handle: Box::new(|incoming, access| {
            Box::pin(async move { serve::<O>(incoming, access).await.into_response() })
        }),
        describe: Some(openapi::describe::<O>),
    }
}

async fn serve<O: Operation>(incoming: Incoming, access: Access) -> Result<Response> {
    let Incoming { mut call, mut parameters, body, .. } = incoming;
    authenticate::by_header(&mut call).await?;
    offer_id::take_from_query(&O::ROUTE, &mut parameters, &call.query)?;
    let target = admit(&call, access, &parameters).await?;
    let mut operation: O;
    if O::ROUTE.takes_query() {
        operation = from_query(&call.query)?;
        if O::ROUTE.upload {
            let limit = if access == Access::Anyone {
                MAX_BODY_BYTES
            } else {
                call.config().max_upload_bytes
            };
            operation.attach(read_body(&call, body, limit).await?);
        }
    } else {
        let body = read_body(&call, body, MAX_BODY_BYTES).await?;
        operation = if !takes_json::<O>() {
            from_json(b"{}")?
        } else if O::ROUTE.optional_body && matches!(body.trim_ascii(), b"" | b"null") {
            from_query(&call.query)?
        } else {
            from_json(&body)?
        };
    }
    Ok(call.perform(operation, &target).await?.respond(O::ROUTE.status))
}

/// Reads a JSON object, whatever type the request declares.
fn from_json<O: Operation>(body: &[u8]) -> Result<O> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).trim_ascii();
    if !body.starts_with(b"{") {
        return Err(Problem::new(StatusCode::BAD_REQUEST, "The body must be a JSON object."));
    }
    let Json(operation) = Json::from_bytes(body).map_err(|error| {
        let detail = format!("The body is not right: {}.", rejection_cause(&error.body_text()));
        Problem::new(error.status(), detail)
    })?;
    if serde_json::from_slice(body).is_ok_and(|body| Schemas::has_list_for_object::<O>(&body)) {
        return Err(Problem::invalid("The body has a list where an object belongs."));
    }
    Ok(operation)
}
