//! The operator's pages: tenants with their usage, running crawls, and dead letters.

mod dead_letters;
mod running;
mod tenants;

use maud::html;
use stocktake_operations::web::Endpoint;

use crate::{frame::Frame, visit::Visit};

pub(super) fn endpoints() -> Vec<Endpoint> {
    [tenants::endpoints(), running::endpoints(), dead_letters::endpoints()]
        .into_iter()
        .flatten()
        .collect()
}

fn frame(visit: &Visit) -> Frame<'_> {
    let links = [
        ("Tenants", "/operator"),
        ("Running crawls", "/operator/crawls"),
        ("Dead letters", "/operator/dead-letters"),
    ];
    Frame::new(visit, "Operator", &html! {})
        .with_tabs(&visit.path, &links.map(|(name, path)| (name, path.to_owned())))
}
