//! Finds the products that were read a second time in another currency.

use std::collections::BTreeMap;

use foldhash::HashSet;
use stocktake_catalog::Currency;

use crate::pages::{PageFacts, Pages, Role};

/// Marks each product page as foreign whose namesake is in the catalog's currency. That is the
/// start page's or, if that shows none, the currency of the shorter addresses, since another
/// market's have a folder or a parameter more.
pub(crate) fn mark_copies(pages: &mut Pages, start_page: Option<Currency>) {
    let priced = || pages.all.iter().filter(|page| page.sells() && page.currency.is_some());
    let Some(first) = priced().next().map(|page| page.currency) else { return };
    if priced().all(|page| page.currency == first) {
        return;
    }
    let mut namesakes: Vec<&PageFacts> = priced().collect();
    namesakes.sort_unstable_by_key(|page| (page.outline.heading, page.address_length, page.key));
    let mut votes = BTreeMap::<Option<Currency>, u32>::new();
    for group in namesakes.chunk_by(|a, b| a.outline.heading == b.outline.heading) {
        if group.iter().any(|page| page.currency != group[0].currency) {
            *votes.entry(group[0].currency).or_default() += 1;
        }
    }
    let plainest = votes.into_iter().max_by_key(|(_, votes)| *votes).and_then(|(own, _)| own);
    let own = start_page.or(plainest);
    let in_own = namesakes.iter().filter(|page| page.currency == own);
    let originals: HashSet<u32> = in_own.map(|page| page.outline.heading).collect();
    for page in pages.all.iter_mut().filter(|page| page.sells() && page.currency.is_some()) {
        if page.currency != own && originals.contains(&page.outline.heading) {
            page.role = Role::Foreign;
        }
    }
}
