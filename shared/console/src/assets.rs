//! The style sheet, the script and the icon, built into the binary.

use std::sync::LazyLock;

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use stocktake_operations::{
    problem::{Problem, Result},
    records::secret,
    target::Part,
};

use super::visit::Visit;

const ASSETS: [(&str, &str, &str); 3] = [
    (
        "console.css",
        "text/css; charset=utf-8",
        concat!(
            include_str!("assets/base.css"),
            include_str!("assets/forms.css"),
            include_str!("assets/components.css"),
            include_str!("assets/tables.css"),
            include_str!("assets/charts.css"),
            include_str!("assets/small-screens.css"),
        ),
    ),
    ("console.js", "text/javascript; charset=utf-8", include_str!("assets/console.js")),
    ("icon.svg", "image/svg+xml", include_str!("assets/icon.svg")),
];

/// Changes with any asset, so that browsers can keep them for good.
static VERSION: LazyLock<String> =
    LazyLock::new(|| secret::hash(&ASSETS.map(|asset| asset.2).concat())[..12].to_owned());

pub(crate) fn href(visit: &Visit, name: &str) -> String {
    visit.href(&format!("/assets/{name}?v={}", *VERSION))
}

pub(crate) async fn serve(_: Visit, asset: Part<()>) -> Result<Response> {
    let found = ASSETS.into_iter().find(|(name, ..)| *name == asset.name);
    let (_, media_type, content) = found.ok_or_else(|| Problem::no_such("file"))?;
    let for_good = (header::CACHE_CONTROL, "public, max-age=31536000, immutable");
    Ok(([(header::CONTENT_TYPE, media_type), for_good], content).into_response())
}
