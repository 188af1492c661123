//! The router: one table of endpoints, each with its access rule, behind one dispatcher.

use std::{sync::Arc, time::Instant};

use axum::{
    Router,
    extract::{FromRequestParts, RawPathParams, Request},
    http::{StatusCode, Uri},
    middleware::map_request,
    response::Response,
    routing::{MethodFilter, on},
};
use stocktake_operations::{
    access::Caller,
    call::Call,
    config::App,
    problem::Problem,
    web::{Endpoint, Incoming, headers},
};

/// Every route of the API and the console.
pub(crate) fn endpoints() -> Vec<Endpoint> {
    crate::routes::endpoints().into_iter().chain(stocktake_console::endpoints()).collect()
}

pub(crate) fn router(app: App) -> Router {
    let app = Arc::new(app);
    let mut routes = Router::new();
    for endpoint in endpoints() {
        let filter = MethodFilter::try_from(endpoint.method.clone()).expect("a usual method");
        let path = endpoint.path;
        let endpoint = Arc::new(endpoint);
        let app = app.clone();
        let handler = move |request| dispatch(app.clone(), endpoint.clone(), request);
        routes = routes.route(path, on(filter, handler));
    }
    let not_found = Arc::new(stocktake_console::nowhere());
    let fallback_app = app.clone();
    let routes = routes
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "This address does not take that method.")
        })
        .fallback(move |request| dispatch(fallback_app.clone(), not_found.clone(), request));
    let prefix: Arc<str> = app.config.prefix().into();
    Router::new()
        .fallback_service(routes)
        .layer(map_request(move |request| std::future::ready(without_prefix(request, &prefix))))
}

/// Strips the public prefix from the path, unless a gateway or proxy has already done so.
fn without_prefix(mut request: Request, prefix: &str) -> Request {
    let rest = request.uri().path_and_query().and_then(|path| path.as_str().strip_prefix(prefix));
    let rest = rest
        .filter(|rest| !prefix.is_empty() && (rest.is_empty() || rest.starts_with(['/', '?'])))
        .and_then(|rest| format!("/{}", rest.trim_start_matches('/')).parse::<Uri>().ok());
    if let Some(uri) = rest {
        *request.uri_mut() = uri;
    }
    request
}

async fn dispatch(app: Arc<App>, endpoint: Arc<Endpoint>, request: Request) -> Response {
    let started = Instant::now();
    let (mut parts, body) = request.into_parts();
    // A parameter that is not UTF-8 names nothing, just as an empty one does.
    let parameters = RawPathParams::from_request_parts(&mut parts, &()).await.map_or_else(
        |_| Vec::new(),
        |found| found.iter().map(|(_, value)| value.to_owned()).collect(),
    );
    let call = Call {
        app,
        caller: Caller::anonymous(),
        method: parts.method.clone(),
        headers: parts.headers,
        query: parts.uri.query().unwrap_or_default().to_owned(),
    };
    let secure = call.is_secure();
    let incoming = Incoming { call, path: parts.uri.path().to_owned(), parameters, body };
    let mut response = (endpoint.handle)(incoming, endpoint.access).await;
    headers::secure(response.headers_mut(), secure);
    // Log the route's pattern, not the path: feed addresses and one-time links are secrets.
    tracing::info!(
        method = parts.method.as_str(),
        route = endpoint.path,
        status = response.status().as_u16(),
        ms = started.elapsed().as_millis(),
        "request"
    );
    response
}
