//! Says which other markets a shop has, and how to add each.

use stocktake_records::{market::NoticedMarket, shop::Start};

use crate::summary::shell_word;

const SHOWN: usize = 12;

/// Two lines for each market. `first` is the shop that they are markets of.
pub(crate) fn how_to_add(markets: &[NoticedMarket], first: &Start) -> Vec<String> {
    let first = first.url().map_or_else(|| first.name(), ToString::to_string);
    let others: Vec<_> = markets.iter().filter_map(|it| Some((it, it.by?))).collect();
    let mut lines = Vec::new();
    for (market, by) in others.iter().take(SHOWN) {
        lines.push(format!("{}, by {}:", market.title(), by.as_str()));
        let (address, first) = (shell_word(market.address.as_str()), shell_word(&first));
        lines.push(format!("  stocktake crawl {address} --market-of {first}"));
    }
    if let more @ 1.. = others.len().saturating_sub(SHOWN) {
        lines.push(format!("... and {more} more, under `markets` in the report."));
    }
    lines
}
