//! The changes that need no page's content: what is named from outside, and how a request ended.

use crate::{
    Rules, Scope, Selector, SkipReason,
    address::{Address, PageKey},
    candidate::{Candidate, Lead},
    frontier::{Change, Delta, Frontier, State},
};

impl Frontier {
    /// The change that adds a page which the user or a sitemap named, unless it is known.
    pub fn listed(
        &self,
        rules: &Rules,
        address: &Address,
        depth: u32,
        likely: bool,
    ) -> Option<Change> {
        let is_covered = depth == 0
            || matches!(rules.scope, Scope::Site | Scope::Sitemap | Scope::List)
            || rules.scope.contains(&Address::new(rules.start.clone()), address);
        let is_doubtful = self
            .pending
            .get(&address.key())
            .is_some_and(|(_, page)| !matches!(page.lead, Lead::Known | Lead::Listed { .. }));
        (is_covered && (is_doubtful || !self.knows(address.key()))).then(|| {
            Change(Delta::Found(Candidate::plain(address, depth, Lead::Listed { likely })))
        })
    }

    /// The change that adds a page which gave a published offer, unless it is known.
    pub fn known(&self, rules: &Rules, address: &Address) -> Option<Change> {
        let outside = rules.scope != Scope::List
            && !rules.scope.contains(&Address::new(rules.start.clone()), address);
        (!self.knows(address.key())).then(|| {
            Change(Delta::Found(Candidate { outside, ..Candidate::plain(address, 1, Lead::Known) }))
        })
    }

    /// The start page, for a caller that has fetched it already.
    pub fn start(address: &Address) -> Candidate {
        Candidate::plain(address, 0, Lead::Listed { likely: false })
    }

    /// The change for a page that is never fetched, unless it is known.
    pub fn refused(&self, key: PageKey, reason: SkipReason) -> Option<Change> {
        (!self.states.contains_key(&key)).then_some(Change(Delta::Skipped(key, reason)))
    }

    /// The page that a redirect leads to, which is worth as much as the page that led there.
    /// `None` if it has been fetched or is under way.
    pub fn redirect_target(&self, from: &Candidate, to: &Address) -> Option<Candidate> {
        (self.is_waiting(to.key()) || !self.knows(to.key())).then(|| Candidate {
            key: to.key(),
            url: to.url().to_string(),
            twin: None,
            ..from.clone()
        })
    }
}

impl Change {
    /// The page is requested through another queue from now on.
    pub fn taken(key: PageKey) -> Self {
        Self(Delta::Taken(key))
    }

    /// The page is another one.
    pub fn redirected(from: PageKey, to: PageKey) -> Self {
        Self(Delta::Ended(from, State::Alias(to)))
    }

    /// The page could not be read.
    pub fn failed(key: PageKey) -> Self {
        Self(Delta::Ended(key, State::Failed))
    }

    /// The page's answer is of no use.
    pub fn skipped(key: PageKey, reason: SkipReason) -> Self {
        Self(Delta::Skipped(key, reason))
    }

    /// The page led only to one that is known or never fetched, which counts against its pattern.
    pub fn barren(page: &Candidate) -> Self {
        Self(Delta::Barren(page.key, page.pattern))
    }

    /// Addresses with this selector are in another market, and are left out.
    pub fn closed(selector: Selector) -> Self {
        Self(Delta::Closed(selector))
    }

    /// The page is one of [`Frontier::second_looks`], and is requested now.
    pub fn looked_at(page: &Candidate) -> Self {
        Self(Delta::LookedAt(page.key))
    }

    /// The page does not exist, which counts against its pattern.
    pub fn gone(page: &Candidate) -> Self {
        Self(Delta::Dead(page.key, page.pattern))
    }
}
