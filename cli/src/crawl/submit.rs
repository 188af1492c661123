//! Stores a source as a shop, and starts its crawl or resumes the one that was interrupted.

use std::time::Duration;

use stocktake_ports::{Error, Result, Upload};
use stocktake_records::{
    Ports,
    crawl::Crawl,
    feed_login::FeedLogin,
    ids::CrawlId,
    lifecycle::{self, Submitted},
    message::Message,
    settings::{Settings, SourceChoice},
    shop::Shop,
    store::Record,
    tenant::DEFAULT_TENANT,
};
use stocktake_sources::feed::Likeness;
use url::Url;

use crate::{exit::Trouble, source::Source, terminal};

/// Past this, what an interrupted crawl has read is too old to publish.
const RESUMABLE: Duration = Duration::from_hours(24);

pub(super) async fn start_or_resume(
    ports: &Ports,
    source: &Source,
    shop: &Shop,
    accept_drop: bool,
) -> Result<CrawlId> {
    let wanted = &shop.settings.crawl;
    loop {
        let running = match lifecycle::submit(ports, &shop.id, wanted.clone(), accept_drop).await? {
            Submitted::Started(crawl) => return Ok(crawl.id),
            Submitted::Running(crawl) => crawl,
        };
        // A file may have changed, and the other two shape what a crawl has found so far.
        let is_same = source.file.is_none()
            && running.settings.source == wanted.source
            && running.settings.max_depth == wanted.max_depth;
        if !is_same || ports.clock.since(running.updated_at) > RESUMABLE {
            lifecycle::cancel(ports, &running.id).await?;
            continue;
        }
        let retune = |crawl: &mut Crawl| {
            (crawl.settings, crawl.accept_drop) = (wanted.clone(), accept_drop);
            true
        };
        ports.update(&running.key(), retune).await?;
        terminal::tell(&format!("{}: resuming the crawl that was interrupted.", source.label));
        lifecycle::revive(ports, &running).await?;
        if running.progress.waiting_until.is_some() {
            // The turn looks at the host's wait anew, and keeps it, forgets it or ends the crawl.
            let message = lifecycle::current_message(ports, &running).await?;
            ports.send(&Message::new(shop.id.clone(), message.job)).await?;
        }
        return Ok(running.id);
    }
}

/// A feed's user and password. With several sources it would be unclear whose they are.
pub(super) fn login_from_environment(sources: usize) -> Result<Option<(String, String)>, Trouble> {
    let variable = |name| std::env::var(name).unwrap_or_default();
    match (variable("STOCKTAKE_FEED_USER"), variable("STOCKTAKE_FEED_PASSWORD")) {
        (user, password) if user.is_empty() && password.is_empty() => Ok(None),
        login if sources == 1 => Ok(Some(login)),
        _ => Err(Trouble::usage(
            "STOCKTAKE_FEED_USER and STOCKTAKE_FEED_PASSWORD are for one feed; crawl it alone.",
        )),
    }
}

pub(super) async fn store(
    ports: &Ports,
    source: &Source,
    settings: Settings,
    login: Option<&(String, String)>,
) -> Result<Shop> {
    let mut typed =
        Shop { settings, ..Shop::new(DEFAULT_TENANT, source.start.clone(), ports.clock.now()) };
    let is_feed = |url: &&Url| {
        typed.settings.crawl.source == SourceChoice::Feed || Likeness::of(url) > Likeness::None
    };
    let feed = typed.settings.import.url.as_ref().or(source.start.url().filter(is_feed));
    if let Some((url, (user, password))) = feed.zip(login) {
        FeedLogin::new(url, user, password).seal_into(ports, &mut typed)?;
    }
    if let Some((url, login)) = source.start.url().zip(source.login.as_ref()) {
        FeedLogin::from_address(url, login).seal_into(ports, &mut typed)?;
    }
    if let Some(file) = &source.file {
        ports.blobs.put(&Shop::upload_key(&typed.id), Upload::File(file.clone())).await?;
    }
    let merge = |stored: Option<Shop>| {
        let mut shop = stored.unwrap_or_else(|| typed.clone());
        (shop.start, shop.settings) = (typed.start.clone(), typed.settings.clone());
        shop.secrets.extend(typed.secrets.clone());
        Some(shop)
    };
    ports
        .upsert(&typed.key(), merge)
        .await?
        .ok_or_else(|| Error::Missing(format!("shop {}", typed.id)))
}
