//! The updates of a frontier, and how to make those that need no page content: adding a page that
//! was named from outside, and recording how a request ended.

use serde::{Deserialize, Serialize};

use crate::{
    Rules, Scope, Selector, SkipReason,
    address::{Address, PageKey},
    candidate::{Candidate, Discovery, SuspectedDuplicate},
    frontier::{Frontier, PageState},
    ignorable_params::DroppedParams,
    visit::Visit,
};

/// One update of a [`Frontier`]. It has no effect until it is passed to [`Frontier::apply`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change(pub(crate) Event);

/// What a [`Change`] records. Journals store these, so the serialised names must not change.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    /// A page was found.
    Found(Candidate),
    /// A page is not fetched, or its response is not used.
    Skipped(PageKey, SkipReason),
    /// A request moved from the frontier's queue to another queue.
    Taken(PageKey),
    /// A page that was read names this pending page as its canonical address.
    #[serde(rename = "named")]
    NamedAsCanonical(PageKey, SuspectedDuplicate),
    /// A page failed, or turned out to be an alias of another.
    Ended(PageKey, PageState),
    /// A page does not exist. The number is its pattern.
    #[serde(rename = "dead")]
    Gone(PageKey, u64),
    /// A page was read.
    Visited(Box<Visit>),
    /// A page only redirected to one that is known or never fetched. The number is its pattern.
    #[serde(rename = "barren")]
    DeadEnd(PageKey, u64),
    /// Addresses with this selector belong to another market.
    #[serde(rename = "closed")]
    OtherMarket(Selector),
    /// One of [`Frontier::second_looks`] is being requested.
    #[serde(rename = "looked-at")]
    SecondLook(PageKey),
    /// A product's canonical address leaves out these parameters.
    #[serde(rename = "dropped")]
    ParamsDropped(DroppedParams),
}

impl Frontier {
    /// The change that adds a page which the user (`depth` 0) or a sitemap named. `likely` says
    /// that it is probably a product.
    ///
    /// `None` if the page is out of scope or was found before. However, a pending page that was
    /// only linked so far is added again, so that it is no longer treated as a possible trap.
    pub fn listed(
        &self,
        rules: &Rules,
        address: &Address,
        depth: u32,
        likely: bool,
    ) -> Option<Change> {
        let is_in_scope = depth == 0
            || matches!(rules.scope, Scope::Site | Scope::Sitemap | Scope::List)
            || rules.scope.contains(&rules.start_address(), address);
        if !is_in_scope {
            return None;
        }
        let was_only_linked = self.pending_page(address.key()).is_some_and(|page| !page.is_named());
        if self.knows(address.key()) && !was_only_linked {
            return None;
        }
        let page = Candidate::new(address, depth, Discovery::Listed { likely });
        Some(Change(Event::Found(page)))
    }

    /// The change that adds a page which gave a published offer in an earlier crawl. `None` if
    /// this crawl has already found the page.
    pub fn known(&self, rules: &Rules, address: &Address) -> Option<Change> {
        if self.knows(address.key()) {
            return None;
        }
        let outside =
            rules.scope != Scope::List && !rules.scope.contains(&rules.start_address(), address);
        let page = Candidate { outside, ..Candidate::new(address, 1, Discovery::Known) };
        Some(Change(Event::Found(page)))
    }

    /// The candidate for the start page, for a caller that has already fetched it.
    pub fn start(address: &Address) -> Candidate {
        Candidate::new(address, 0, Discovery::Listed { likely: false })
    }

    /// The change that records a page as never to be fetched. `None` if the page already has a
    /// state, which it then keeps.
    pub fn refused(&self, key: PageKey, reason: SkipReason) -> Option<Change> {
        if self.states.contains_key(&key) {
            return None;
        }
        Some(Change::skipped(key, reason))
    }

    /// The candidate for the target of a redirect. It inherits the depth, pattern and priority of
    /// `from`. `None` if the target is in flight or already has an outcome.
    pub fn redirect_target(&self, from: &Candidate, to: &Address) -> Option<Candidate> {
        let is_unrequested = self.is_waiting(to.key()) || !self.knows(to.key());
        if !is_unrequested {
            return None;
        }
        Some(Candidate {
            key: to.key(),
            url: to.url().to_string(),
            duplicate: None,
            ..from.clone()
        })
    }
}

impl Change {
    /// The page has moved to another queue, so the frontier no longer hands it out.
    pub fn taken(key: PageKey) -> Self {
        Self(Event::Taken(key))
    }

    /// The page `from` redirects to `to`, or is the same page under another address.
    pub fn redirected(from: PageKey, to: PageKey) -> Self {
        Self(Event::Ended(from, PageState::Alias(to)))
    }

    /// The page could not be read.
    pub fn failed(key: PageKey) -> Self {
        Self(Event::Ended(key, PageState::Failed))
    }

    /// The page's response is not used, for the given reason.
    pub fn skipped(key: PageKey, reason: SkipReason) -> Self {
        Self(Event::Skipped(key, reason))
    }

    /// The page only redirected to one that is known or never fetched, such as a login form. This
    /// counts against the budget of its URL pattern.
    pub fn barren(page: &Candidate) -> Self {
        Self(Event::DeadEnd(page.key, page.pattern))
    }

    /// Addresses with this selector, such as the folder `/de`, belong to another market and are
    /// skipped from now on.
    pub fn closed(selector: Selector) -> Self {
        Self(Event::OtherMarket(selector))
    }

    /// The page is one of [`Frontier::second_looks`], and is being requested.
    pub fn looked_at(page: &Candidate) -> Self {
        Self(Event::SecondLook(page.key))
    }

    /// The page does not exist. This counts against the budget of its URL pattern.
    pub fn gone(page: &Candidate) -> Self {
        Self(Event::Gone(page.key, page.pattern))
    }
}
