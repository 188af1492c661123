//! Finds addresses that may show the same page, and learns whether they do.
//!
//! `/p/mug?from=home` may be `/p/mug`, and `/sale/blue-mug` may be `/mugs/blue-mug`. Each kind of
//! difference, such as the parameter `from`, has a pattern. A few pages of the pattern are
//! fetched, and if they bring nothing new, the rest are taken to be duplicates.

use crate::{
    address::{Address, PageKey},
    candidate::{Candidate, Discovery, SuspectedDuplicate},
    change::{Change, Event},
    frontier::{Frontier, PageState},
    pattern::{self, DuplicateKey},
};

/// Whether a page is fetched although it may be a duplicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DuplicateVerdict {
    /// It resembles no other page, or that page cannot stand in for it.
    NotSuspected,
    /// It may be a duplicate, but too few pages of its kind were to be sure.
    WorthTesting,
    /// It is taken to be a duplicate.
    Duplicate,
}

impl Frontier {
    /// Marks a new page that may duplicate a known one, and indexes it for later pages to be
    /// compared with.
    pub(crate) fn check_for_duplicate(&mut self, page: &mut Candidate) {
        // These resemble the page that links them by nature, and have budgets of their own.
        if matches!(
            page.discovery,
            Discovery::Pagination(_) | Discovery::Refinement(_) | Discovery::Variant(_)
        ) {
            return;
        }
        let Some(address) = page.address() else { return };
        let slug = pattern::slug_key(&address);
        if page.is_ordinary_link() {
            page.duplicate = self.best_suspect(page.key, &address, slug.as_ref()).map(Box::new);
        }
        for shared in pattern::parameter_keys(&address).chain(slug) {
            self.duplicate_keys.entry(shared.key).or_insert((page.key, shared.pattern));
        }
    }

    /// The known page that an address most likely duplicates, if it resembles any.
    fn best_suspect(
        &self,
        key: PageKey,
        address: &Address,
        slug: Option<&DuplicateKey>,
    ) -> Option<SuspectedDuplicate> {
        let by_parameter =
            pattern::parameter_keys(address).filter_map(|it| self.suspect_by_parameter(&it));
        // This is `/p/mug`, and `/p/mug?from=home` was found first.
        let by_longer_address = self
            .duplicate_keys
            .get(&key)
            .map(|&(original, pattern)| suspected_product(original, pattern));
        let by_slug = slug.and_then(|slug| {
            let first = self.duplicate_keys.get(&slug.key);
            first.map(|&(original, _)| suspected_product(original, slug.pattern))
        });
        // Every product differs from some other product only by its id. So a certain suspect is
        // preferred, and then the kind of difference that has least often led to a new page.
        by_parameter
            .chain(by_longer_address)
            .chain(by_slug)
            .filter(|suspect| suspect.original != key)
            .min_by_key(|suspect| (!suspect.is_certain, self.stats.of(suspect.pattern).productive))
    }

    /// The known page whose address lacks one parameter, or else has another value for it.
    fn suspect_by_parameter(&self, shared: &DuplicateKey) -> Option<SuspectedDuplicate> {
        let suspect = |original, is_certain| SuspectedDuplicate {
            original,
            pattern: shared.pattern,
            is_certain,
            products_only: false,
        };
        let is_known_without_parameter = self.states.contains_key(&shared.key);
        if is_known_without_parameter {
            return Some(suspect(shared.key, shared.is_referrer));
        }
        self.duplicate_keys.get(&shared.key).map(|&(original, _)| suspect(original, false))
    }

    /// The change for the page that a product page names as canonical, if one is needed.
    ///
    /// With the same slug, as in `/sale/blue-mug` and `/mugs/blue-mug`, the two are one page. Any
    /// other canonical address may be a variant or a mistake, so it is only a suspected duplicate.
    pub(crate) fn change_for_canonical(
        &self,
        page: &Address,
        canonical: &Address,
    ) -> Option<Change> {
        let key = canonical.key();
        let pending = self.pending_page(key);
        let is_left_as_it_is = match pending {
            // A page that gave an offer in an earlier crawl is always fetched.
            Some(candidate) => candidate.is_known(),
            None => self.knows(key),
        };
        if is_left_as_it_is {
            return None;
        }
        if let Some(ours) = pattern::slug_key(page)
            && let Some(theirs) = pattern::slug_key(canonical)
            && ours.key == theirs.key
        {
            Some(Change::redirected(key, page.key()))
        } else if pending.is_some() {
            let duplicate = suspected_product(page.key(), pattern::CANONICAL);
            Some(Change(Event::NamedAsCanonical(key, duplicate)))
        } else {
            None
        }
    }

    /// Judges a page that may be a duplicate. `base` is the base budget for duplicates of its kind.
    pub(crate) fn duplicate_verdict(&self, page: &Candidate, base: usize) -> DuplicateVerdict {
        let Some(duplicate) = &page.duplicate else { return DuplicateVerdict::NotSuspected };
        match self.resolved_state(duplicate.original) {
            Some(PageState::Product) if duplicate.is_certain => DuplicateVerdict::Duplicate,
            Some(PageState::Navigation) if duplicate.products_only => {
                DuplicateVerdict::NotSuspected
            }
            Some(PageState::Product | PageState::Navigation | PageState::Pending) => {
                let stats = self.stats.of(duplicate.pattern);
                if stats.unproductive.len() < stats.budget(base) {
                    DuplicateVerdict::WorthTesting
                } else {
                    DuplicateVerdict::Duplicate
                }
            }
            None
            | Some(
                PageState::Failed | PageState::Gone | PageState::Skipped(_) | PageState::Alias(_),
            ) => DuplicateVerdict::NotSuspected,
        }
    }
}

/// A suspicion that has to be tested, and that holds only if the pages are products.
fn suspected_product(original: PageKey, pattern: u64) -> SuspectedDuplicate {
    SuspectedDuplicate { original, pattern, is_certain: false, products_only: true }
}
