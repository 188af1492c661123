//! Decides which page goes next, and which are traps.
//!
//! No pattern is ever declared a trap. A doubtful page waits until all surer ones are read, and
//! then goes only while its pattern has patience left. A fruit restores that patience, however
//! late it shows. What still waits at the end was a trap.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::{
    address::{PageKey, mix},
    candidate::{Candidate, Lead, Paging, Refinement},
    frontier::{Frontier, Queues, State},
    node::Choice,
    yields::Yield,
};

/// Barren pages in a row for a filter, a variant parameter or a suspected twin.
const TRIAL: usize = 3;
/// The same for a filter, while it is tried with values or on listings that are new to it.
const WIDE_TRIAL: usize = 16;
/// The most that fruits add to a filter's patience.
const FILTER_BONUS: usize = 40;
/// Barren views in a row, over all patterns, of listings that count their products.
const COUNTED_TRIAL: usize = 16;
/// Filters tried on top of a barren filter, in a whole crawl.
const COMBINATION_TRIALS: usize = 8;
/// Pages in a row that list only products known from other listings, as many categories do.
const BARREN_LISTINGS: usize = 40;
/// Pages in a row that list no product at all.
const EMPTY_PAGES: usize = 8;
/// The most barren pages between a fruitful one and a page.
const MAX_DETOUR: usize = 6;

/// The doubtful pages, in the order in which they get their chance.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Plain,
    /// Additions to a path, which may be products or sub-categories.
    Below,
    /// Parameters added to a page that the earlier rounds have shown to list no product.
    Hub,
    Refined,
    Outside,
}

/// What one round has let go so far.
#[derive(Default)]
struct Admitted {
    by_pattern: HashMap<u64, Yield>,
    combinations: usize,
    /// Filters of listings that count their products.
    counted: usize,
}

impl Frontier {
    /// The next page to fetch. Doubtful pages go only when `idle`, that is with no request under
    /// way, since any answer may settle the doubt. `None` while idle means that none is left.
    pub fn next(&mut self, idle: bool) -> Option<Candidate> {
        if self.queues.is_none() {
            self.queues = Some(Queues::default());
            let mut keys: Vec<_> =
                self.pending.iter().map(|(key, (place, _))| (*place, *key)).collect();
            keys.sort_unstable();
            for (_, key) in keys {
                self.enqueue(key);
            }
        }
        let mut rounds = [Round::Plain, Round::Below, Round::Hub, Round::Refined, Round::Outside]
            .into_iter()
            .filter(|_| idle);
        let mut looked_at_pagers = false;
        loop {
            if let Some(candidate) = self.take_ready() {
                return Some(candidate);
            }
            if std::mem::replace(&mut looked_at_pagers, true) {
                self.hold_round(rounds.next()?);
            } else {
                self.release_pagers(idle);
            }
        }
    }

    /// Takes back a page that was handed out and not fetched.
    pub fn put_back(&mut self, key: PageKey) {
        if let Some(queues) = &mut self.queues
            && queues.out.remove(&key)
        {
            queues.ready[0].push_front(key);
        }
    }

    pub(crate) fn enqueue(&mut self, key: PageKey) {
        let Some((_, page)) = self.pending.get(&key).filter(|_| self.queues.is_some()) else {
            return;
        };
        let rank = self.rank(page);
        let is_pager = matches!(page.lead, Lead::Pager(_));
        let Some(queues) = &mut self.queues else { return };
        match rank {
            Some(rank) => queues.ready[rank].push_back(key),
            None if is_pager => queues.pagers.push(key),
            None => queues.waiting.push(key),
        }
    }

    /// The queue of a page that need not wait.
    fn rank(&self, page: &Candidate) -> Option<usize> {
        let record = self.yields.of(page.pattern);
        let sells = record.sells && record.barren.len() < record.patience(0);
        match page.lead {
            Lead::Known => Some(0),
            Lead::Home => Some(1),
            Lead::Listed { likely } => Some(if likely { 1 } else { 2 }),
            _ if page.outside || self.twin_room(page, 0) == Some(false) => None,
            _ if record.leads_nowhere() => None,
            Lead::Tile if self.detour(page.parent) <= MAX_DETOUR / 2 => Some(1),
            Lead::Tile | Lead::Link | Lead::Variant(_)
                if sells && self.detour(page.parent) <= MAX_DETOUR =>
            {
                Some(1)
            }
            Lead::Link if page.depth <= 1 => Some(2),
            Lead::Tile | Lead::Link | Lead::Variant(_) | Lead::Pager(_) | Lead::Refinement(_) => {
                None
            }
        }
    }

    fn take_ready(&mut self) -> Option<Candidate> {
        loop {
            let key = self.queues.as_mut()?.ready.iter_mut().find_map(VecDeque::pop_front)?;
            let Some((_, page)) = self.pending.get(&key) else { continue };
            // What was read since it was queued may have shown it to be a duplicate.
            let is_duplicate = !page.is_known() && self.twin_room(page, TRIAL) == Some(false);
            let is_futile = matches!(page.lead, Lead::Tile | Lead::Link)
                && self.yields.of(page.pattern).leads_nowhere();
            let queues = self.queues.as_mut()?;
            if is_duplicate || is_futile {
                queues.waiting.push(key);
            } else if queues.out.insert(key) {
                return Some(page.clone());
            }
        }
    }

    /// Lets a listing's next pages go once it is seen to list products. When nothing more can be
    /// seen, the others join the doubtful pages.
    fn release_pagers(&mut self, idle: bool) {
        let Some(mut queues) = self.queues.take() else { return };
        queues.pagers.retain(|key| {
            let Some((_, page @ Candidate { lead: Lead::Pager(paging), .. })) =
                self.pending.get(key)
            else {
                return false;
            };
            if self.pages_on(page, paging) {
                queues.ready[1].push_back(*key);
            } else if idle {
                queues.waiting.push(*key);
            } else {
                return true;
            }
            false
        });
        self.queues = Some(queues);
    }

    fn pages_on(&self, page: &Candidate, paging: &Paging) -> bool {
        let record = self.yields.of(page.pattern);
        // A filter in the path recurs under many listings; a sub-category does not.
        let is_sub_category = record.listings.len() == 1
            && page
                .parent
                .and_then(|key| self.nodes.get(&key))
                .is_some_and(|node| node.refined == Some(Choice::Path));
        self.lists_products(paging.from)
            && (!paging.refined || record.fruits > 0 || is_sub_category)
    }

    fn hold_round(&mut self, round: Round) {
        let Some(mut queues) = self.queues.take() else { return };
        let mut admitted = Admitted::default();
        queues.waiting.retain(|key| {
            let Some((_, page)) = self.pending.get(key).filter(|_| !queues.out.contains(key))
            else {
                return false;
            };
            let goes = self.round_of(page) == round && self.admits(page, &mut admitted);
            if goes {
                queues.ready[2].push_back(*key);
            }
            !goes
        });
        self.queues = Some(queues);
    }

    fn round_of(&self, page: &Candidate) -> Round {
        match &page.lead {
            _ if page.outside => Round::Outside,
            Lead::Refinement(_) if self.yields.of(page.pattern).sells => Round::Plain,
            Lead::Refinement(refinement) if refinement.in_path => Round::Below,
            Lead::Refinement(refinement) if self.narrows_a_listing(refinement) => Round::Refined,
            Lead::Refinement(_) => Round::Hub,
            _ => Round::Plain,
        }
    }

    /// A parameter added to a page without products, such as a hub, is no filter.
    fn narrows_a_listing(&self, refinement: &Refinement) -> bool {
        self.lists_products(refinement.from)
            || self
                .nodes
                .get(&refinement.from)
                .is_some_and(|node| node.refined == Some(Choice::Query))
    }

    pub(crate) fn filters_a_counted_listing(&self, refinement: &Refinement) -> bool {
        !refinement.in_path && self.nodes.get(&refinement.from).is_some_and(|node| node.is_counted)
    }

    fn admits(&self, page: &Candidate, admitted: &mut Admitted) -> bool {
        let twin_pattern = page.twin.as_ref().map(|twin| twin.pattern);
        let twins_going = twin_pattern
            .and_then(|pattern| admitted.by_pattern.get(&pattern))
            .map_or(0, |going| going.barren.len());
        if self.twin_room(page, TRIAL).is_some_and(|room| {
            !room || twins_going >= self.yields.of(twin_pattern.unwrap_or(0)).patience(TRIAL)
        }) {
            return false;
        }
        let going = admitted.by_pattern.entry(page.pattern).or_default();
        let record = self.yields.of(page.pattern);
        let goes = match &page.lead {
            // With products under the start address, what lies outside it is not wanted.
            _ if page.outside && self.named_products + self.unnamed_products > 0 => false,
            Lead::Known | Lead::Listed { .. } | Lead::Home => true,
            Lead::Pager(paging) if paging.refined || self.pages_on(page, paging) => {
                self.pages_on(page, paging)
            }
            Lead::Variant(_) => {
                record.barren.len() + going.barren.len() < record.patience(TRIAL + 1)
            }
            Lead::Refinement(refinement) if self.narrows_a_listing(refinement) => {
                let is_limited = self.filters_a_counted_listing(refinement) && record.fruits == 0;
                let has_room =
                    !is_limited || self.futile_filters + admitted.counted < COUNTED_TRIAL;
                let goes = has_room
                    && self.admits_filter(page, refinement, going, &mut admitted.combinations);
                admitted.counted += usize::from(goes && is_limited);
                goes
            }
            Lead::Tile | Lead::Link | Lead::Pager(_) | Lead::Refinement(_) => {
                self.admits_plain(page, going.barren.len())
            }
        };
        if goes {
            going.barren.push(page.key);
            if let Some(pattern) = twin_pattern {
                admitted.by_pattern.entry(pattern).or_default().barren.push(page.key);
            }
        }
        goes
    }

    fn admits_plain(&self, page: &Candidate, going: usize) -> bool {
        let record = self.yields.of(page.pattern);
        let detour = self.detour(page.parent);
        let is_pager = matches!(page.lead, Lead::Pager(_));
        let from_listing = page.parent.is_some_and(|parent| self.nodes.contains_key(&parent));
        let (listings, empty) = match detour {
            _ if self.sitemap_is_current() => (BARREN_LISTINGS, 2),
            // Reviews and enquiry forms hang on every product, and show products in side boxes.
            _ if self.has_tiles && !from_listing && !record.has_tiles && !record.sells => {
                (EMPTY_PAGES, EMPTY_PAGES)
            }
            // Paging that lists no products is a blog's or a calendar's.
            _ if is_pager => (TRIAL, TRIAL),
            0 if from_listing => (usize::MAX / 2, 3 * EMPTY_PAGES),
            0..=2 => (BARREN_LISTINGS, EMPTY_PAGES),
            _ => (TRIAL + 1, TRIAL + 1),
        };
        let empty = record.patience(empty);
        let has_room_for_empty = || {
            record.barren.iter().filter(|key| !self.lists_products(**key)).count() + going < empty
        };
        detour <= MAX_DETOUR
            && !record.leads_nowhere()
            && record.barren.len() + going < record.patience(listings)
            && (record.barren.len() + going < empty || has_room_for_empty())
    }

    fn admits_filter(
        &self,
        page: &Candidate,
        refinement: &Refinement,
        going: &mut Yield,
        combinations: &mut usize,
    ) -> bool {
        let record = self.yields.of(page.pattern);
        let tried = record.barren.len() + going.barren.len();
        let frugal = self.sitemap_is_current();
        let on_barren_filter = self
            .nodes
            .get(&refinement.from)
            .is_some_and(|node| node.refined.is_some() && !node.fruitful);
        if record.sells {
            return tried < record.patience(TRIAL);
        }
        // One new folder is no combination: it may be a product that the filter linked first.
        let is_new_folder = refinement.in_path && refinement.width == 1;
        if on_barren_filter && record.fruits == 0 && !is_new_folder {
            // What narrows a barren list is barren, unless the list was cut short.
            let goes = !frugal
                && tried == 0
                && refinement.width <= 2
                && self.combination_trials + *combinations < COMBINATION_TRIALS;
            *combinations += usize::from(goes);
            return goes;
        }
        let listing = mix(0, &refinement.root);
        let new_value =
            !record.values.contains(&refinement.value) && !going.values.contains(&refinement.value);
        let new_listing = !record.listings.contains(&listing) && !going.listings.contains(&listing);
        let is_single = refinement.width == 1
            || self.nodes.get(&refinement.from).is_some_and(|node| node.refined.is_none());
        let base = match (frugal && !refinement.in_path, is_single && (new_value || new_listing)) {
            (true, _) => 1,
            (false, true) => WIDE_TRIAL,
            (false, false) => TRIAL,
        };
        let goes = tried < record.patience(base).min(base + FILTER_BONUS);
        if goes {
            going.note_trial(refinement.value, listing);
        }
        goes
    }

    /// Whether a sitemap named every product found so far, which makes filters less worth trying.
    pub fn sitemap_is_current(&self) -> bool {
        self.has_sitemap && self.named_products > 0 && self.unnamed_products == 0
    }

    /// Whether a page links products. One that failed may be a product too.
    fn lists_products(&self, page: PageKey) -> bool {
        let is_product =
            |key: &PageKey| matches!(self.resolved(*key), Some(State::Product | State::Failed));
        self.nodes
            .get(&page)
            .is_some_and(|node| node.has_tiles || node.witnesses.iter().any(is_product))
    }

    /// How many barren pages in a row lead to a page's child.
    fn detour(&self, mut page: Option<PageKey>) -> usize {
        let mut barren = 0;
        while let Some(node) = page
            .and_then(|key| self.nodes.get(&key))
            .filter(|node| !node.fruitful && barren <= MAX_DETOUR)
        {
            barren += usize::from(!node.paged && node.parent.is_some());
            page = node.parent;
        }
        barren
    }
}
