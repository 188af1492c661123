//! What a crawl knows of a shop's pages. It changes only through [`Change`]s, which the journal
//! keeps, so another worker can rebuild it.

use std::collections::{BTreeMap, VecDeque};

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::{
    SkipReason,
    address::{Address, PageKey, mix},
    candidate::{Candidate, Lead, Twin},
    incidental::{Dropped, Incidental},
    node::{Choice, Node},
    second_look::{TileNews, Tiles},
    switch::Selector,
    yields::Yields,
};

/// One change of a [`Frontier`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change(pub(crate) Delta);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Delta {
    Found(Candidate),
    Skipped(PageKey, SkipReason),
    /// The request left the frontier's queue for another one.
    Taken(PageKey),
    /// A page that names this one as canonical was read.
    Named(PageKey, Twin),
    Ended(PageKey, State),
    /// A page of this pattern does not exist.
    Dead(PageKey, u64),
    Visited(Box<Visit>),
    /// A page of this pattern only led to one that is known or never fetched.
    Barren(PageKey, u64),
    /// Addresses with this are in another market.
    Closed(Selector),
    /// A page gets a second look.
    LookedAt(PageKey),
    /// A product's canonical address drops these parameters.
    Dropped(Dropped),
}

/// What a page turned out to be.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Visit {
    pub(crate) page: Candidate,
    /// Its offers that no other page had, or its signature if it sells nothing and is like no other.
    pub(crate) novelties: Vec<u64>,
    pub(crate) is_product: bool,
    /// The links that no listing had before this one.
    pub(crate) first_links: Vec<PageKey>,
    /// The links that the earlier pages of its listing did not have, hashed with that listing,
    /// and the session parameters that it showed.
    pub(crate) fresh_links: Vec<u64>,
    /// Some of those links, by which it shows whether it lists products.
    pub(crate) witnesses: Vec<PageKey>,
    /// The digest of its offers' details, if no other page had it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) new_details: Option<u64>,
    #[serde(default, skip_serializing_if = "TileNews::is_empty")]
    pub(crate) tiles: TileNews,
    /// It has a grid of products with prices that its listing's earlier pages did not show.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_tiles: bool,
    /// See [`Seen::is_counted`](crate::Seen::is_counted).
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_counted: bool,
}

/// How far a page is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum State {
    Pending,
    Product,
    Other,
    Failed,
    Gone,
    Skipped(SkipReason),
    /// It redirects to, or is known to be, another page.
    Alias(PageKey),
}

/// The pages of one crawl.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Frontier {
    pub(crate) states: HashMap<PageKey, State>,
    /// The pages not yet settled, each with its place in the order of finding.
    pub(crate) pending: HashMap<PageKey, (u64, Candidate)>,
    pub(crate) found: u64,
    pub(crate) nodes: HashMap<PageKey, Node>,
    /// The first listing that linked each page.
    pub(crate) linkers: HashMap<PageKey, PageKey>,
    /// The first address of each stem, and the pattern of their difference.
    pub(crate) stems: HashMap<PageKey, (PageKey, u64)>,
    /// Offers, page signatures, links per listing, and session parameters.
    pub(crate) met: HashSet<u64>,
    pub(crate) yields: Yields,
    /// Products inside the scope, by whether a sitemap was the first to name them.
    pub(crate) named_products: u64,
    pub(crate) unnamed_products: u64,
    /// Filters that were tried on top of a barren filter.
    pub(crate) combination_trials: usize,
    /// Whether a sitemap named any page.
    pub(crate) has_sitemap: bool,
    pub(crate) tiles: Tiles,
    pub(crate) incidental: Incidental,
    /// Whether any page had a grid of products with prices.
    pub(crate) has_tiles: bool,
    /// What selects the shop's other markets, as their pages have shown.
    pub(crate) closed: Vec<Selector>,
    /// Filtered views of counted listings that were read since one last brought a product.
    pub(crate) futile_filters: usize,
    #[serde(skip)]
    pub(crate) queues: Option<Queues>,
}

/// The order of work. It is not stored: any order ends with the same products.
#[derive(Debug, Clone, Default)]
pub(crate) struct Queues {
    /// Known products, likely products, then the rest.
    pub(crate) ready: [VecDeque<PageKey>; 3],
    /// Pagers that go as soon as the page before them is seen to list products.
    pub(crate) pagers: Vec<PageKey>,
    /// Pages that go only if their pattern has earned it.
    pub(crate) waiting: Vec<PageKey>,
    /// Handed out and not settled.
    pub(crate) out: HashSet<PageKey>,
}

impl Frontier {
    /// Makes a change.
    pub fn apply(&mut self, change: Change) {
        match change.0 {
            Delta::Found(candidate) => self.add(candidate),
            Delta::Skipped(key, reason) => self.settle(key, State::Skipped(reason)),
            Delta::Taken(key) => self.settle(key, State::Pending),
            Delta::Named(key, twin) => {
                if let Some((_, candidate)) = self.pending.get_mut(&key) {
                    candidate.twin = Some(Box::new(twin));
                }
            }
            Delta::Ended(key, state) => {
                self.settle(key, state);
                if let (State::Alias(target), Some(&linker)) = (state, self.linkers.get(&key))
                    && !self.linkers.contains_key(&target)
                {
                    self.link(linker, target);
                }
            }
            Delta::Dead(key, pattern) => {
                self.settle(key, State::Gone);
                self.yields.of_mut(pattern).barren.push(key);
            }
            Delta::Visited(visit) => self.visit(*visit),
            Delta::Barren(key, pattern) => {
                let record = self.yields.of_mut(pattern);
                record.barren.push(key);
                record.dead_ends += 1;
            }
            Delta::Dropped(dropped) => {
                self.incidental.add(&dropped);
                self.drop_incidental();
            }
            Delta::Closed(selector) => self.close(selector),
            Delta::LookedAt(key) => self.tiles.note_look(key),
        }
    }

    /// Whether the page was found before.
    pub(crate) fn knows(&self, key: PageKey) -> bool {
        !matches!(self.states.get(&key), None | Some(State::Skipped(SkipReason::TooDeep)))
    }

    /// Whether the page is pending, and not under way.
    pub(crate) fn is_waiting(&self, key: PageKey) -> bool {
        self.pending.contains_key(&key)
            && !self.queues.as_ref().is_some_and(|it| it.out.contains(&key))
    }

    /// Whether a page that sells nothing itself, such as the start page, links the page.
    pub fn is_linked(&self, key: PageKey) -> bool {
        self.linkers.contains_key(&key)
    }

    /// Whether the page turned out to sell something.
    pub(crate) fn is_product(&self, key: PageKey) -> bool {
        self.resolved(key) == Some(State::Product)
    }

    /// How many pages are sure to be fetched.
    pub fn ready(&self) -> usize {
        self.queues.as_ref().map_or(self.pending.len(), |queues| {
            queues.ready.iter().map(VecDeque::len).sum::<usize>() + queues.out.len()
        })
    }

    /// Counts the pages not fetched. At the end of a crawl, those still pending are traps.
    pub fn skipped(&self, exhausted: bool) -> BTreeMap<SkipReason, u64> {
        let mut counts = BTreeMap::new();
        for state in self.states.values() {
            if let State::Skipped(reason) = state {
                *counts.entry(*reason).or_default() += 1;
            }
        }
        for (_, candidate) in self.pending.values().filter(|_| exhausted) {
            *counts
                .entry(if candidate.outside { SkipReason::OutOfScope } else { SkipReason::Trap })
                .or_default() += 1;
        }
        counts
    }

    /// A page's state, through its redirects.
    pub(crate) fn resolved(&self, mut key: PageKey) -> Option<State> {
        for _ in 0..12 {
            match self.states.get(&key)? {
                State::Alias(target) => key = *target,
                state => return Some(*state),
            }
        }
        None
    }

    /// Whether an address lies in a market that was found to be another.
    pub fn is_closed(&self, address: &Address) -> bool {
        self.closed.iter().any(|selector| selector.selects(address))
    }

    /// Leaves out the pages of another market. One that gave an offer before is still asked for,
    /// since only its answer can remove that offer.
    fn close(&mut self, selector: Selector) {
        let is_selected = |page: &Candidate| {
            page.url.parse().is_ok_and(|url| selector.selects(&Address::new(url)))
        };
        let foreign: Vec<PageKey> = (self.pending.iter())
            .filter(|(key, (_, page))| {
                !page.is_known() && self.is_waiting(**key) && is_selected(page)
            })
            .map(|(key, _)| *key)
            .collect();
        for key in foreign {
            self.settle(key, State::Skipped(SkipReason::Translation));
        }
        self.closed.push(selector);
    }

    pub(crate) fn add(&mut self, mut candidate: Candidate) {
        let key = candidate.key;
        if !self.closed.is_empty()
            && candidate.url.parse().is_ok_and(|url| self.is_closed(&Address::new(url)))
        {
            return self.settle(key, State::Skipped(SkipReason::Translation));
        }
        self.match_twin(&mut candidate);
        self.has_sitemap |= matches!(candidate.lead, Lead::Listed { .. }) && candidate.depth > 0;
        self.states.insert(key, State::Pending);
        self.found += 1;
        self.pending.insert(key, (self.found, candidate));
        self.enqueue(key);
    }

    fn settle(&mut self, key: PageKey, state: State) {
        self.states.insert(key, state);
        self.pending.remove(&key);
        if let Some(queues) = &mut self.queues {
            queues.out.remove(&key);
        }
    }

    fn visit(&mut self, visit: Visit) {
        let Visit { page, novelties, is_product, first_links, fresh_links, witnesses, .. } = visit;
        let is_new = !novelties.is_empty();
        self.tiles.add(page.key, visit.tiles);
        self.met.extend(visit.new_details);
        if is_product && !is_new {
            self.tiles.note_repeat(visit.new_details.is_some());
        }
        if is_product && page.lead == Lead::Home && self.incidental.note_home(is_new) {
            self.drop_incidental();
        }
        self.has_tiles |= visit.has_tiles;
        self.yields.of_mut(page.pattern).has_tiles |= visit.has_tiles;
        let mut is_counted = visit.is_counted;
        if let Lead::Refinement(refinement) = &page.lead
            && self.filters_a_counted_listing(refinement)
        {
            self.futile_filters += 1;
            is_counted = true;
        }
        self.met.extend(novelties.into_iter().chain(fresh_links));
        self.settle(page.key, if is_product { State::Product } else { State::Other });
        if let Some(twin) = page.twin.as_ref().filter(|twin| is_product || !twin.products_only) {
            // A page that is read before its twin is new, and proves nothing by that.
            let is_first = self.resolved(twin.of) == Some(State::Pending);
            let record = self.yields.of_mut(twin.pattern);
            if !is_new {
                record.barren.push(page.key);
            } else if !is_first {
                record.bear_fruit();
            }
        }
        let record = self.yields.of_mut(page.pattern);
        if let Lead::Refinement(refinement) = &page.lead {
            record.note_trial(refinement.value, mix(0, &refinement.root));
            self.combination_trials += usize::from(
                self.nodes
                    .get(&refinement.from)
                    .is_some_and(|node| node.refined.is_some() && !node.fruitful),
            );
        }
        let paged = matches!(page.lead, Lead::Pager(_));
        if is_product && is_new {
            record.sells = true;
            record.bear_fruit();
            if !page.outside {
                let named = matches!(page.lead, Lead::Listed { .. } | Lead::Variant(_));
                *if named { &mut self.named_products } else { &mut self.unnamed_products } += 1;
            }
            self.credit(self.linkers.get(&page.key).copied());
        } else if !matches!(&page.lead, Lead::Known | Lead::Listed { .. })
            && !matches!(&page.lead, Lead::Pager(paging) if paging.refined)
        {
            record.barren.push(page.key);
        }
        if !is_product {
            let refined = match &page.lead {
                Lead::Refinement(refinement) if refinement.in_path => Some(Choice::Path),
                Lead::Refinement(_) => Some(Choice::Query),
                Lead::Pager(paging) if paging.refined => {
                    page.parent.and_then(|head| self.nodes.get(&head)?.refined)
                }
                _ => None,
            };
            self.nodes.insert(
                page.key,
                Node {
                    parent: page.parent,
                    pattern: page.pattern,
                    fruitful: false,
                    paged,
                    refined,
                    witnesses,
                    has_tiles: visit.has_tiles,
                    is_counted,
                },
            );
            for link in first_links {
                self.link(page.key, link);
            }
        }
    }

    fn link(&mut self, listing: PageKey, page: PageKey) {
        self.linkers.insert(page, listing);
        if self.states.get(&page) == Some(&State::Product) {
            self.credit(Some(listing));
        }
    }

    /// Credits a listing, and the pages that led to it, with a new product.
    fn credit(&mut self, mut listing: Option<PageKey>) {
        while let Some(node) =
            listing.and_then(|key| self.nodes.get_mut(&key)).filter(|node| !node.fruitful)
        {
            node.fruitful = true;
            if node.refined == Some(Choice::Query) {
                self.futile_filters = 0;
            }
            self.yields.of_mut(node.pattern).bear_fruit();
            listing = node.parent;
        }
    }
}
