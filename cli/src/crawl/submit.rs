//! Starts a shop's crawl, or resumes the one that was interrupted.

use std::time::Duration;

use stocktake_ports::Result;
use stocktake_records::{
    Ports,
    crawl::Crawl,
    ids::CrawlId,
    lifecycle::{self, Submitted},
    message::Message,
    shop::Shop,
    store::Record,
};

use crate::{source::Source, terminal};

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
            crawl.settings = wanted.clone();
            crawl.accept_drop = accept_drop;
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
