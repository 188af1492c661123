//! Decides in what order the pending pages are fetched.
//!
//! Pages that are clearly worth fetching go into the ready queues. Pagination links wait until
//! their listing is seen to list products. All other pages are deferred until nothing else is
//! left, and [`crate::admission`] then decides which of them are fetched.

use std::collections::VecDeque;

use foldhash::HashSet;

use crate::{
    address::PageKey,
    admission::{Admitted, MAX_UNPRODUCTIVE_DEPTH, Round, TRIAL_BUDGET},
    candidate::{Candidate, Discovery},
    duplicates::DuplicateVerdict,
    frontier::Frontier,
};

/// The ready queues, in the order in which they are emptied.
#[derive(Clone, Copy)]
enum Priority {
    /// Products from an earlier crawl, and pages that were put back.
    High,
    /// Likely products, and the later pages of listings.
    Medium,
    /// Everything else.
    Low,
}

/// The order of work. It is not stored, because any order ends with the same products.
#[derive(Debug, Clone, Default)]
pub(crate) struct Queues {
    /// One queue for each [`Priority`].
    ready: [VecDeque<PageKey>; 3],
    /// Later pages of listings. Each becomes ready once the page that links it lists products.
    pagination: Vec<PageKey>,
    /// Pages that are fetched only if their pattern has budget left.
    deferred: Vec<PageKey>,
    /// Pages that were handed out and have no outcome yet.
    in_flight: HashSet<PageKey>,
}

impl Queues {
    pub(crate) fn is_in_flight(&self, key: PageKey) -> bool {
        self.in_flight.contains(&key)
    }

    /// Records that a page is no longer in flight.
    pub(crate) fn end_flight(&mut self, key: PageKey) {
        self.in_flight.remove(&key);
    }

    /// How many pages are ready or in flight.
    pub(crate) fn ready_or_in_flight(&self) -> usize {
        self.ready.iter().map(VecDeque::len).sum::<usize>() + self.in_flight.len()
    }

    fn pop_ready(&mut self) -> Option<PageKey> {
        self.ready.iter_mut().find_map(VecDeque::pop_front)
    }
}

impl Frontier {
    /// Hands out the next page to fetch.
    ///
    /// `idle` says that no request is in flight. Pages that may be traps are only handed out then,
    /// because any response may show whether they are worth fetching. `None` while idle means that
    /// no page is left to fetch.
    pub fn next(&mut self, idle: bool) -> Option<Candidate> {
        if self.queues.is_none() {
            self.build_queues();
        }
        if let Some(page) = self.take_ready() {
            return Some(page);
        }
        self.release_pagination(idle);
        if let Some(page) = self.take_ready() {
            return Some(page);
        }
        if !idle {
            return None;
        }
        for round in Round::IN_ORDER {
            self.release_deferred(round);
            if let Some(page) = self.take_ready() {
                return Some(page);
            }
        }
        None
    }

    /// Takes back a page that was handed out but not fetched. It is the next to be handed out.
    pub fn put_back(&mut self, key: PageKey) {
        let Some(queues) = &mut self.queues else { return };
        let was_in_flight = queues.in_flight.remove(&key);
        if was_in_flight {
            queues.ready[Priority::High as usize].push_front(key);
        }
    }

    /// Queues all pending pages in the order in which they were found.
    fn build_queues(&mut self) {
        self.queues = Some(Queues::default());
        let mut keys: Vec<_> =
            self.pending.iter().map(|(key, (sequence, _))| (*sequence, *key)).collect();
        keys.sort_unstable();
        for (_, key) in keys {
            self.enqueue(key);
        }
    }

    /// Puts a pending page into its queue. Does nothing before the queues are built.
    pub(crate) fn enqueue(&mut self, key: PageKey) {
        if self.queues.is_none() {
            return;
        }
        let Some(page) = self.pending_page(key) else { return };
        let priority = self.priority(page);
        let is_later_page = page.is_later_page();
        let Some(queues) = &mut self.queues else { return };
        match priority {
            Some(priority) => queues.ready[priority as usize].push_back(key),
            None if is_later_page => queues.pagination.push(key),
            None => queues.deferred.push(key),
        }
    }

    /// The ready queue for a page, or `None` if the page has to wait.
    fn priority(&self, page: &Candidate) -> Option<Priority> {
        match page.discovery {
            Discovery::Known => Some(Priority::High),
            Discovery::Canonical | Discovery::Listed { likely: true } => Some(Priority::Medium),
            Discovery::Listed { likely: false } => Some(Priority::Low),
            Discovery::ImageLink | Discovery::Link | Discovery::Variant(_) => {
                self.link_priority(page)
            }
            Discovery::Pagination(_) | Discovery::Refinement(_) => None,
        }
    }

    /// The ready queue for an ordinary link or a variant, or `None` if it has to wait.
    fn link_priority(&self, page: &Candidate) -> Option<Priority> {
        let stats = self.stats.of(page.pattern);
        if page.outside
            || self.duplicate_verdict(page, 0) == DuplicateVerdict::Duplicate
            || stats.only_redirects()
        {
            return None;
        }
        if page.discovery == Discovery::ImageLink
            && self.unproductive_depth(page) <= MAX_UNPRODUCTIVE_DEPTH / 2
        {
            return Some(Priority::Medium);
        }
        let pattern_gives_products =
            stats.has_products && stats.unproductive.len() < stats.budget(0);
        if pattern_gives_products && self.unproductive_depth(page) <= MAX_UNPRODUCTIVE_DEPTH {
            return Some(Priority::Medium);
        }
        let is_linked_from_start = page.discovery == Discovery::Link && page.depth <= 1;
        if is_linked_from_start {
            return Some(Priority::Low);
        }
        None
    }

    /// Hands out the first ready page that is still worth fetching.
    fn take_ready(&mut self) -> Option<Candidate> {
        while let Some(key) = self.queues.as_mut().and_then(Queues::pop_ready) {
            let Some((_, page)) = self.pending.get(&key) else { continue };
            // The pages that were read since this one was queued may have made it pointless.
            let is_duplicate = !page.is_known()
                && self.duplicate_verdict(page, TRIAL_BUDGET) == DuplicateVerdict::Duplicate;
            let is_dead_end =
                page.is_ordinary_link() && self.stats.of(page.pattern).only_redirects();
            let Some(queues) = &mut self.queues else { break };
            if is_duplicate || is_dead_end {
                queues.deferred.push(key);
                continue;
            }
            // A page that was found twice is queued twice, but is handed out only once.
            let is_first_request = queues.in_flight.insert(key);
            if is_first_request {
                return Some(page.clone());
            }
        }
        None
    }

    /// Makes the later pages of a listing ready once it is seen to list products. When the crawl
    /// is idle, no response can show that any more, so the other later pages are deferred.
    fn release_pagination(&mut self, idle: bool) {
        let Some(mut queues) = self.queues.take() else { return };
        queues.pagination.retain(|&key| {
            let Some(page) = self.pending_page(key) else { return false };
            let Discovery::Pagination(pagination) = &page.discovery else { return false };
            if self.is_worth_paging(page, pagination) {
                queues.ready[Priority::Medium as usize].push_back(key);
                false
            } else if idle {
                queues.deferred.push(key);
                false
            } else {
                true
            }
        });
        self.queues = Some(queues);
    }

    /// Makes the deferred pages of one round ready, as far as their patterns' budgets allow.
    fn release_deferred(&mut self, round: Round) {
        let Some(mut queues) = self.queues.take() else { return };
        let mut admitted = Admitted::default();
        queues.deferred.retain(|&key| {
            let Some(page) = self.pending_page(key) else { return false };
            if queues.in_flight.contains(&key) {
                return false;
            }
            if self.round_of(page) == round && self.try_admit(page, &mut admitted) {
                queues.ready[Priority::Low as usize].push_back(key);
                return false;
            }
            true
        });
        self.queues = Some(queues);
    }
}
