//! Turns a page or a form's handler into an endpoint: the session, the access rule, the check
//! against forged requests, and what a refusal looks like in a browser.

use axum::{
    http::{Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use maud::html;
use stocktake_operations::{
    access::{Access, Identity},
    operation::Operation,
    problem::{Problem, Result},
    records::{secret, session},
    target::Target,
    web::{Endpoint, Incoming, admit, authenticate},
};

use super::{
    cookie,
    form::Form,
    frame,
    visit::{self, Visit},
};

pub(crate) trait Handler<T>: Copy + Send + Sync + 'static {
    fn handle(self, visit: Visit, target: T) -> impl Future<Output = Result<Response>> + Send;
}

impl<T, F, R> Handler<T> for F
where
    F: FnOnce(Visit, T) -> R + Copy + Send + Sync + 'static,
    R: Future<Output = Result<Response>> + Send,
{
    fn handle(self, visit: Visit, target: T) -> impl Future<Output = Result<Response>> + Send {
        self(visit, target)
    }
}

/// A page, open to whoever may do `O`.
pub(crate) fn page<O: Operation>(path: &'static str, handler: impl Handler<O::Target>) -> Endpoint {
    endpoint(Method::GET, path, O::ROUTE.access, handler)
}

/// Where a form is sent, open to whoever may do `O`.
pub(crate) fn action<O: Operation>(
    path: &'static str,
    handler: impl Handler<O::Target>,
) -> Endpoint {
    endpoint(Method::POST, path, O::ROUTE.access, handler)
}

/// A route with an explicit access rule, for when its target differs from its operation's.
pub(crate) fn endpoint<T: Target>(
    method: Method,
    path: &'static str,
    access: Access,
    handler: impl Handler<T>,
) -> Endpoint {
    let handle = move |incoming: Incoming, access| {
        let Incoming { call, path, parameters, body } = incoming;
        let mut visit = Visit::new(call, path);
        Box::pin(async move {
            let admitted = async {
                identify(&mut visit).await?;
                let target = admit(&visit, access, &parameters).await?;
                read_form(&mut visit, body).await.map(|()| target)
            };
            let admitted = admitted.await;
            let frame = visit.clone();
            let outcome = match admitted {
                Ok(target) => Box::pin(handler.handle(visit, target)).await,
                Err(problem) if problem.status() == StatusCode::UNAUTHORIZED => {
                    Ok(to_sign_in(&frame))
                }
                Err(problem) => Err(problem),
            };
            outcome.unwrap_or_else(|problem| refusal(&frame, problem))
        }) as _
    };
    Endpoint { method, path, access, handle: Box::new(handle), describe: None }
}

async fn identify(visit: &mut Visit) -> Result<()> {
    let Some(token) = cookie::read(visit) else {
        return Ok(());
    };
    if let Some((session, account)) = session::verify(visit.ports(), &token).await? {
        visit.call.caller = authenticate::member(&session, account);
        visit.notice = session.notice;
    }
    visit.cookie = token;
    Ok(())
}

async fn read_form(visit: &mut Visit, body: axum::body::Body) -> Result<()> {
    if visit.method != Method::POST {
        visit.form = Form::from_query(visit.query.as_bytes());
        return Ok(());
    }
    let forged = || Problem::forbidden("This form has expired. Reload its page and try again.");
    // The token alone would let a sibling domain, which can plant a cookie, forge a sign-in.
    if visit.header("sec-fetch-site").is_some_and(|site| !matches!(site, "same-origin" | "none")) {
        return Err(forged());
    }
    visit.form = Form::from_body(visit, body).await?;
    if secret::same(visit.form.text("csrf"), &visit.csrf()) { Ok(()) } else { Err(forged()) }
}

fn to_sign_in(visit: &Visit) -> Response {
    let here = if visit.query.is_empty() {
        visit.path.clone()
    } else {
        format!("{}?{}", visit.path, visit.query)
    };
    if visit.method == Method::POST || here == "/" {
        return visit.go("/sign-in");
    }
    visit.go(&visit::with_query("/sign-in", [("next", here.as_str())]))
}

fn refusal(visit: &Visit, problem: Problem) -> Response {
    if visit.is_by_script() || visit.path.starts_with("/v1/") {
        return problem.into_response();
    }
    let title = match problem.status() {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        status if status.is_server_error() => "Something went wrong",
        _ => "That did not work",
    };
    let content = html! {
        h1 { (title) }
        p role="alert" { (problem) }
        @if visit.method == Method::POST {
            p.muted { "Go back in your browser: what you typed is still there." }
        }
        a.button href=(visit.href("/")) {
            @if visit.caller.identity == Identity::Anonymous { "Sign in" } @else { "To your shops" }
        }
    };
    let (mut parts, _) = problem.into_response().into_parts();
    parts.headers.remove(header::CONTENT_TYPE);
    parts.headers.remove(header::CONTENT_LENGTH);
    (parts, frame::card_page(visit, title, &content)).into_response()
}
