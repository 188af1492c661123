//! Says what a link is to the page that it stands on: its next page, a filter, a variant or
//! another page.

use crate::{
    Rules, Scope, SkipReason, action,
    address::{Address, PageKey},
    candidate::{Candidate, Lead, Paging, Refinement},
    frontier::{Change, Delta, Frontier},
    paging::{self, Pagers},
    seen::Anchor,
    shape::{self, Addition},
    translation,
};

/// Past this many pending pages, filters that combine several choices are no longer noted.
const CROWDED: usize = 50_000;

/// The page whose links are being classed.
pub(crate) struct Origin<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) start: Address,
    pub(crate) page: &'a Candidate,
    pub(crate) address: &'a Address,
    /// The plain page that this one is, or is a page, refinement or variant of.
    pub(crate) root: Address,
    pub(crate) is_product: bool,
    pub(crate) pagers: Pagers,
    /// The parameters by which its links switch the currency.
    pub(crate) currency_switches: Vec<&'a (String, String)>,
}

impl Origin<'_> {
    /// Why a link of this page is not followed, if it is not.
    fn refusal(&self, anchor: &Anchor) -> Option<SkipReason> {
        let link = &*anchor.address;
        let selects_currency = self.currency_switches.iter().any(|it| link.params.contains(it));
        if anchor.refusal.is_some() {
            anchor.refusal
        } else if translation::switches(self.address, link)
            || (selects_currency && anchor.tile.is_none())
        {
            Some(SkipReason::Translation)
        } else if action::acts_on(self.address, link) {
            Some(SkipReason::Action)
        } else if shape::is_growing(link) {
            Some(SkipReason::Trap)
        } else {
            None
        }
    }

    pub(crate) fn paging(&self) -> Option<&Paging> {
        if let Lead::Pager(paging) = &self.page.lead { Some(paging) } else { None }
    }

    /// The first page of the listing that this page belongs to.
    pub(crate) fn head(&self) -> PageKey {
        self.paging().and(self.page.parent).unwrap_or(self.page.key)
    }
}

impl Frontier {
    /// The change for the link at `place` among the page's anchors, if it is worth noting.
    pub(crate) fn follow(&self, origin: &Origin, place: usize, anchor: &Anchor) -> Option<Change> {
        let link = &*anchor.address;
        let depth = origin.page.depth + 1;
        if let Some(reason) = origin.refusal(anchor) {
            return self.refused(link.key(), reason);
        }
        let mut candidate = Candidate {
            parent: Some(origin.page.key),
            ..Candidate::plain(link, depth, if anchor.pictured { Lead::Tile } else { Lead::Link })
        };
        let counter = origin.paging().map(|paging| paging.counter.as_str());
        let addition = Addition::of(&origin.root, origin.address, link, counter)
            .filter(|addition| !(addition.in_path && anchor.pictured));
        if let Some(counter) = origin.pagers.by_place.get(&place) {
            candidate = pager(origin, candidate, counter);
        } else if let Some(addition) = addition.filter(|addition| {
            origin.is_product
                || origin.page.depth > 0
                || !(addition.in_path || origin.rules.scope == Scope::Site && anchor.aside)
        }) {
            if addition.width() > 1
                && self.pending.len() > CROWDED
                && self.yields.of(addition.pattern(origin.is_product)).fruits == 0
            {
                return None;
            }
            candidate.pattern = addition.pattern(origin.is_product);
            candidate.outside = origin.page.outside && !origin.is_product;
            let root = origin.root.url().to_string();
            candidate.lead = if origin.is_product {
                Lead::Variant(root.into())
            } else {
                Lead::Refinement(Box::new(Refinement {
                    root,
                    from: origin.page.key,
                    value: addition.value,
                    width: addition.width(),
                    in_path: addition.in_path,
                }))
            };
        } else if !origin.rules.scope.contains(&origin.start, link) {
            if origin.is_product || anchor.aside || origin.rules.scope == Scope::Product {
                return None;
            }
            candidate.outside = true;
            if origin.rules.scope == Scope::Category && anchor.pictured {
                candidate.lead = Lead::Listed { likely: true };
            }
        }
        if origin.rules.max_depth.is_some_and(|max| depth > max) {
            return if candidate.is_trial() {
                None
            } else {
                self.refused(link.key(), SkipReason::TooDeep)
            };
        }
        if let Some(likely) = anchor
            .wanted
            .filter(|_| !matches!(candidate.lead, Lead::Pager(_) | Lead::Refinement(_)))
        {
            candidate.lead = Lead::Listed { likely };
        }
        Some(Change(Delta::Found(candidate)))
    }
}

fn pager(origin: &Origin, link: Candidate, counter: &str) -> Candidate {
    let refined = origin.page.is_trial() || origin.paging().is_some_and(|paging| paging.refined);
    // Another counter on a paged page starts a listing of its own.
    let goes_on = origin
        .paging()
        .is_none_or(|paging| paging.counter == counter || paging.counter == paging::MARKED);
    let root = if goes_on || refined { &origin.root } else { origin.address };
    Candidate {
        lead: Lead::Pager(Box::new(Paging {
            from: origin.page.key,
            counter: counter.to_owned(),
            root: root.url().to_string(),
            refined,
        })),
        pattern: if refined { origin.page.pattern } else { link.pattern },
        parent: Some(if goes_on { origin.head() } else { origin.page.key }),
        ..link
    }
}
