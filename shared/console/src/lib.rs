//! The console: pages drawn on the server, and forms that perform the same operations as the API.
//!
//! Each module of `pages` lists its [`Endpoint`]s. `route` turns a request into a `Visit`, which
//! knows the member and the submitted form, and a `Frame` puts a page's content into the layout.

mod advice;
mod assets;
mod chart;
mod cookie;
mod fields;
mod form;
mod frame;
mod pages;
mod route;
mod test_fields;
mod visit;
mod widgets;
mod wording;

use axum::http::Method;
use stocktake_operations::{access::Access, problem::Problem, web::Endpoint};

/// The console's routes.
pub fn endpoints() -> Vec<Endpoint> {
    let assets = route::endpoint(Method::GET, "/assets/{asset}", Access::Anyone, assets::serve);
    pages::endpoints().into_iter().chain([assets]).collect()
}

/// The fallback endpoint, which answers 404 for any path that has no route.
pub fn nowhere() -> Endpoint {
    let missing = |_, ()| std::future::ready(Err(Problem::no_such("address here")));
    route::endpoint(Method::GET, "", Access::Anyone, missing)
}
