//! The state of a crawl: which pages were found, and what became of each.
//!
//! The stored state is only updated through [`Change`]s. The caller keeps them in a journal, so
//! that another worker can rebuild the frontier.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::{
    SkipReason,
    address::{Address, PageKey},
    candidate::{Candidate, Discovery},
    change::{Change, Event},
    ignorable_params::IgnorableParams,
    market::Selector,
    navigation_page::NavigationPage,
    pattern_stats::StatsByPattern,
    queue::Queues,
    second_look::TileIndex,
};

/// The most pages that are looked up along a chain of aliases, which may be a loop.
const MAX_ALIAS_CHAIN: usize = 12;

/// What has become of a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PageState {
    /// It was found and has no outcome yet.
    Pending,
    /// It was read and has offers.
    Product,
    /// It was read and has no offers.
    #[serde(rename = "other")]
    Navigation,
    /// It could not be read.
    Failed,
    /// It does not exist.
    Gone,
    /// It was not fetched, or its response was not used.
    Skipped(SkipReason),
    /// It redirects to this other page, or is known to be the same page.
    Alias(PageKey),
}

/// The pages of one crawl, and what they have shown about the shop's URLs.
///
/// Take pages out with [`next`](Self::next), turn each page that was read into changes with
/// [`digest`](Self::digest), and pass those to [`apply`](Self::apply).
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Frontier {
    /// The state of every page that was found.
    pub(crate) states: HashMap<PageKey, PageState>,
    /// The pages without an outcome, each with its sequence number in the order of discovery.
    pub(crate) pending: HashMap<PageKey, (u64, Candidate)>,
    /// The sequence number of the page that was found last.
    #[serde(rename = "found")]
    pub(crate) last_sequence: u64,
    /// The pages that were read and have no offers.
    #[serde(rename = "nodes")]
    pub(crate) navigation_pages: HashMap<PageKey, NavigationPage>,
    /// For each page, the first navigation page that linked to it.
    #[serde(rename = "linkers")]
    pub(crate) first_referrers: HashMap<PageKey, PageKey>,
    /// For each [`DuplicateKey`](crate::pattern::DuplicateKey), the first page that had it and the
    /// key's pattern.
    #[serde(rename = "stems")]
    pub(crate) duplicate_keys: HashMap<PageKey, (PageKey, u64)>,
    /// Hashes of what the crawl has seen: offers, navigation pages, the links of each listing and
    /// the names of session parameters.
    #[serde(rename = "met")]
    pub(crate) fingerprints: HashSet<u64>,
    /// How productive each URL pattern has been.
    #[serde(rename = "yields")]
    pub(crate) stats: StatsByPattern,
    /// How many products in scope were listed, as by a sitemap, or are variants of a product.
    #[serde(rename = "named_products")]
    pub(crate) listed_products: u64,
    /// How many products in scope were found in any other way.
    #[serde(rename = "unnamed_products")]
    pub(crate) unlisted_products: u64,
    /// How many filters were tried on top of an unproductive filter.
    pub(crate) combination_trials: usize,
    /// Whether a sitemap named any page.
    pub(crate) has_sitemap: bool,
    /// The products that the listings' tiles show, and where each was read.
    pub(crate) tiles: TileIndex,
    /// The parameters that make no difference to a product page.
    #[serde(rename = "incidental")]
    pub(crate) ignorable_params: IgnorableParams,
    /// Whether any page had a grid of products with prices.
    pub(crate) has_tiles: bool,
    /// The folders and parameters that were found to select another market.
    #[serde(rename = "closed")]
    pub(crate) other_markets: Vec<Selector>,
    /// How many filtered views of listings with a product count were read since a query filter
    /// last led to a new product.
    #[serde(rename = "futile_filters")]
    pub(crate) unproductive_filters: usize,
    /// Built from `pending` by the first call of [`next`](Self::next).
    #[serde(skip)]
    pub(crate) queues: Option<Queues>,
}

impl Frontier {
    /// Applies a change.
    pub fn apply(&mut self, change: Change) {
        match change.0 {
            Event::Found(candidate) => self.add(candidate),
            Event::Skipped(key, reason) => self.finish(key, PageState::Skipped(reason)),
            Event::Taken(key) => self.finish(key, PageState::Pending),
            Event::NamedAsCanonical(key, duplicate) => {
                if let Some((_, candidate)) = self.pending.get_mut(&key) {
                    candidate.duplicate = Some(Box::new(duplicate));
                }
            }
            Event::Ended(key, state) => {
                self.finish(key, state);
                // A link to an alias counts as a link to the page behind it.
                if let PageState::Alias(target) = state
                    && let Some(&referrer) = self.first_referrers.get(&key)
                    && !self.first_referrers.contains_key(&target)
                {
                    self.set_first_referrer(target, referrer);
                }
            }
            Event::Gone(key, pattern) => {
                self.finish(key, PageState::Gone);
                self.stats.of_mut(pattern).unproductive.push(key);
            }
            Event::Visited(visit) => self.record_visit(*visit),
            Event::DeadEnd(key, pattern) => {
                let stats = self.stats.of_mut(pattern);
                stats.unproductive.push(key);
                stats.dead_ends += 1;
            }
            Event::ParamsDropped(dropped) => {
                self.ignorable_params.record_dropped(&dropped);
                self.strip_pending_links();
            }
            Event::OtherMarket(selector) => self.exclude_market(selector),
            Event::SecondLook(key) => self.tiles.record_second_look(key),
        }
    }

    /// Whether the page was found before. A page that was skipped as too deep does not count,
    /// because a shorter path to it may still turn up.
    pub(crate) fn knows(&self, key: PageKey) -> bool {
        !matches!(self.states.get(&key), None | Some(PageState::Skipped(SkipReason::TooDeep)))
    }

    /// The page with this key, if it is pending.
    pub(crate) fn pending_page(&self, key: PageKey) -> Option<&Candidate> {
        self.pending.get(&key).map(|(_, page)| page)
    }

    /// Whether the page is pending and has not been handed out.
    pub(crate) fn is_waiting(&self, key: PageKey) -> bool {
        self.pending.contains_key(&key)
            && !self.queues.as_ref().is_some_and(|queues| queues.is_in_flight(key))
    }

    /// Whether a page without offers, such as a listing or the start page, links to the page.
    pub fn is_linked(&self, key: PageKey) -> bool {
        self.first_referrers.contains_key(&key)
    }

    /// Whether the page, or the page that it redirects to, was read and has offers.
    pub(crate) fn is_product(&self, key: PageKey) -> bool {
        self.resolved_state(key) == Some(PageState::Product)
    }

    /// How many pages are ready to be fetched or in flight. Deferred pages do not count, except
    /// before the first call of [`next`](Self::next), which sorts the pages into queues.
    pub fn ready(&self) -> usize {
        match &self.queues {
            Some(queues) => queues.ready_or_in_flight(),
            None => self.pending.len(),
        }
    }

    /// Counts the skipped pages by reason.
    ///
    /// `exhausted` says that the crawl has run out of pages to fetch. The pages that are still
    /// pending then count too, as traps or as out of scope.
    pub fn skipped(&self, exhausted: bool) -> BTreeMap<SkipReason, u64> {
        let mut counts = BTreeMap::new();
        for state in self.states.values() {
            if let PageState::Skipped(reason) = state {
                *counts.entry(*reason).or_default() += 1;
            }
        }
        if exhausted {
            for (_, page) in self.pending.values() {
                let reason = if page.outside { SkipReason::OutOfScope } else { SkipReason::Trap };
                *counts.entry(reason).or_default() += 1;
            }
        }
        counts
    }

    /// The state of a page after following its aliases. `None` if they lead to an unknown page or
    /// do not end.
    pub(crate) fn resolved_state(&self, mut key: PageKey) -> Option<PageState> {
        for _ in 0..MAX_ALIAS_CHAIN {
            match self.states.get(&key) {
                Some(PageState::Alias(target)) => key = *target,
                Some(state) => return Some(*state),
                None => return None,
            }
        }
        None
    }

    /// Whether an address belongs to a market that [`Change::closed`] has excluded.
    pub fn is_closed(&self, address: &Address) -> bool {
        self.other_markets.iter().any(|selector| selector.selects(address))
    }

    /// Skips the waiting pages of another market, and those that are found later.
    ///
    /// A waiting page that gave an offer in an earlier crawl is still fetched, because only its
    /// response can remove that offer.
    fn exclude_market(&mut self, selector: Selector) {
        let mut excluded = Vec::new();
        for (key, (_, page)) in &self.pending {
            if !page.is_known()
                && self.is_waiting(*key)
                && page.address().is_some_and(|address| selector.selects(&address))
            {
                excluded.push(*key);
            }
        }
        for key in excluded {
            self.finish(key, PageState::Skipped(SkipReason::Translation));
        }
        self.other_markets.push(selector);
    }

    /// Queues a page that was found, unless it belongs to another market.
    pub(crate) fn add(&mut self, mut candidate: Candidate) {
        let key = candidate.key;
        let is_in_other_market = !self.other_markets.is_empty()
            && candidate.address().is_some_and(|address| self.is_closed(&address));
        if is_in_other_market {
            self.finish(key, PageState::Skipped(SkipReason::Translation));
            return;
        }
        self.check_for_duplicate(&mut candidate);
        // The pages that the user names are listed too, but have depth 0.
        if matches!(candidate.discovery, Discovery::Listed { .. }) && candidate.depth > 0 {
            self.has_sitemap = true;
        }
        self.states.insert(key, PageState::Pending);
        self.last_sequence += 1;
        self.pending.insert(key, (self.last_sequence, candidate));
        self.enqueue(key);
    }

    /// Sets a page's state and takes it out of the pending pages.
    pub(crate) fn finish(&mut self, key: PageKey, state: PageState) {
        self.states.insert(key, state);
        self.pending.remove(&key);
        if let Some(queues) = &mut self.queues {
            queues.end_flight(key);
        }
    }
}
