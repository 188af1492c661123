//! Watches crawls, and writes each one's files and summary as soon as it ends.

use std::{path::PathBuf, time::Duration};

use stocktake_catalog::text::counted;
use stocktake_local::Monitor;
use stocktake_ports::Error;
use stocktake_records::{
    Ports,
    crawl::{Crawl, Verdict},
    ids::CrawlId,
    market::Overview,
    publication::{self, Occasion},
    report::Report,
    shop::Shop,
};

use super::{deliveries, recipe};
use crate::{
    exit::{Exit, Trouble},
    export, markets,
    progress::Board,
    summary::{self, Kept},
    terminal,
};

/// A crawl whose results go to a folder.
pub(super) struct Followed {
    pub(super) shop: Shop,
    pub(super) crawl: CrawlId,
    pub(super) label: String,
    pub(super) folder: PathBuf,
}

/// Follows all crawls, waits for their deliveries, and gives the worst status.
pub(super) async fn to_the_end(ports: &Ports, monitor: &Monitor, crawls: &[Followed]) -> Exit {
    let board = Board::new();
    let mut open: Vec<_> =
        crawls.iter().map(|followed| (followed, board.line(&followed.label), false)).collect();
    let mut worst = Exit::Complete;
    while !open.is_empty() {
        let changed = monitor.changed();
        let mut still_open = Vec::new();
        for (followed, mut line, mut early) in open {
            let crawl = ports
                .crawl(&followed.crawl)
                .await
                .and_then(|crawl| crawl.ok_or_else(|| Error::Missing("the crawl".into())));
            let ended = match crawl {
                Ok(crawl) if crawl.is_running() => {
                    line.show(&crawl);
                    early = early || hand_over_early(ports, &board, followed).await;
                    still_open.push((followed, line, early));
                    continue;
                }
                Ok(crawl) => hand_over(ports, &board, followed, &crawl).await,
                Err(error) => Err(error.into()),
            };
            drop(line);
            board.aside(|| worst = worst.max(ended.unwrap_or_else(Trouble::report)));
        }
        open = still_open;
        if !open.is_empty() {
            // With many shops, messages end all the time; each look then waits a little.
            tokio::time::sleep(Duration::from_millis(open.len() as u64)).await;
            tokio::time::timeout(Duration::from_millis(500), changed).await.ok();
        }
    }
    monitor.idle().await;
    for followed in crawls {
        let delivered = deliveries::report(ports, monitor, followed).await;
        worst = worst.max(delivered.unwrap_or_else(Trouble::report));
    }
    worst
}

/// Writes the feeds of a crawl that has its catalog and goes on to fill it in. True if it did; if
/// not, the end of the crawl writes them or says why it cannot.
async fn hand_over_early(ports: &Ports, board: &Board, followed: &Followed) -> bool {
    let Followed { shop, crawl, label, folder } = followed;
    let Ok(Some(current)) = publication::current(ports, &shop.id).await else {
        return false;
    };
    let written = current.occasion == Occasion::Interim
        && current.crawl == *crawl
        && export::export_publication(ports, shop, &current, folder).await.is_ok();
    if written {
        let (offers, folder) = (counted(current.offers, "offer"), folder.display());
        let line = format!(
            "{label}: wrote {offers} to {folder}; now filling in from the pages and pictures."
        );
        board.aside(|| terminal::tell(&line));
    }
    written
}

async fn hand_over(
    ports: &Ports,
    board: &Board,
    followed: &Followed,
    crawl: &Crawl,
) -> Result<Exit, Trouble> {
    let report = export::export(ports, &followed.shop, crawl, &followed.folder).await?;
    recipe::export_learned(ports, &followed.shop, &followed.folder).await?;
    let mut summary = summary::summary(&followed.label, &report, &followed.folder, Kept::Here);
    summary.push_str(&other_markets(ports, &followed.shop, &report).await?);
    board.aside(|| match report.verdict {
        Verdict::Complete | Verdict::Partial => terminal::print(&summary),
        Verdict::Failed => terminal::tell(summary.trim_end()),
    });
    Ok(report.verdict.into())
}

/// The paragraphs on the shop's other markets, added or not, if there are any.
async fn other_markets(ports: &Ports, shop: &Shop, report: &Report) -> Result<String, Error> {
    let shop = ports.shop(&shop.id).await?.unwrap_or_else(|| shop.clone());
    if report.markets.is_empty() && shop.market_group.is_none() {
        return Ok(String::new());
    }
    let Overview { added, noticed } = Overview::of(ports, &shop).await?;
    let mut lines = Vec::new();
    if added.len() > 1 {
        let note = "This is one of several markets. Each one's settings are read, and its files written, when it is crawled or refreshed.";
        lines.extend([String::new(), note.to_owned()]);
    }
    if !noticed.is_empty() {
        let first = added.first().map_or(&shop.start, |first| &first.shop.start);
        lines.extend([String::new(), "The shop has other markets. To add one:".to_owned()]);
        lines.extend(markets::how_to_add(&noticed, first).iter().map(|line| format!("  {line}")));
    }
    Ok(if lines.is_empty() { String::new() } else { terminal::lines(lines) })
}
