//! Fetches the start address.

use stocktake_fetch::{Failure, FailureKind, HttpRequest};
use stocktake_frontier::PageKey;
use stocktake_pipeline::{
    host::host_of,
    retry::Setback,
    visitor::{Arrival, Visitor},
};
use stocktake_records::{harvest::Harvest, publication};
use stocktake_sources::pages::Front;
use url::Url;

/// As much as a sitemap may have.
const MAX_BYTES: u64 = 64 << 20;

/// The address with the scheme that answers. Where the user typed none, http is tried if https
/// cannot be reached.
pub(crate) async fn settle_scheme(
    visitor: &mut Visitor<'_>,
    url: &Url,
    scheme_guessed: bool,
) -> Result<Url, Setback> {
    let unreachable = visitor.permission(url).await?.robots.is_err_and(|failure| {
        matches!(
            failure.kind,
            FailureKind::Network | FailureKind::Tls | FailureKind::ForbiddenAddress
        )
    });
    let mut plain = url.clone();
    if scheme_guessed && unreachable && plain.set_scheme("http").is_ok() {
        visitor.forget(url);
        return Ok(plain);
    }
    Ok(url.clone())
}

/// Fetches the start address, through its redirects.
pub(crate) async fn fetch(visitor: &mut Visitor<'_>, url: &Url) -> Result<Arrival, Setback> {
    let mut request = HttpRequest {
        max_bytes: MAX_BYTES,
        timeout: visitor.page_timeout(),
        ..HttpRequest::get(url.clone())
    };
    request.url.set_fragment(None);
    visitor.get(request).await
}

/// Reads the answer. A page that only forwards to another is passed through, as it could lead to
/// another host.
pub(crate) async fn read(visitor: &mut Visitor<'_>, arrival: Arrival) -> Result<Front, Setback> {
    let recipe = &visitor.job().recipe;
    let front = Front::read(arrival, recipe.clone()).await?;
    let forward =
        front.page().filter(|page| page.offers.is_empty()).and_then(|page| page.refresh.clone());
    match forward.filter(|target| PageKey::of(target) != PageKey::of(&front.arrival.url)) {
        Some(target) => Front::read(fetch(visitor, &target).await?, recipe.clone()).await,
        None => Ok(front),
    }
}

/// Fails if the start address leads, only for now, to another site than the catalog was read from.
/// That may be a waiting room or a sister shop, and says nothing of this shop's products.
pub(crate) async fn refuse_detour(visitor: &Visitor<'_>, arrival: &Url) -> Result<(), Setback> {
    if !visitor.was_detoured() {
        return Ok(());
    }
    let ports = visitor.job().ports();
    let Some(current) = publication::current(ports, &visitor.job().shop.id).await? else {
        return Ok(());
    };
    let harvest: Option<Harvest> = ports.load_document(&current.harvest).await?;
    let site = |url: &Url| host_of(url).trim_start_matches("www.").to_owned();
    match harvest.and_then(|harvest| harvest.plan.start) {
        Some(earlier) if site(&earlier) != site(arrival) => {
            let detail = format!(
                "The start address leads to {} by a temporary redirect, and the catalog is from {}.",
                site(arrival),
                site(&earlier)
            );
            let advice = "Crawl again later. If the shop has moved, redirect with status 301.";
            Err(Failure::new(FailureKind::Http4xx, detail).advising(advice).into())
        }
        _ => Ok(()),
    }
}
