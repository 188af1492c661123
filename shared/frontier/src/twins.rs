//! Suspects that two addresses are one page, and learns whether such pairs are.

use crate::{
    address::{Address, PageKey},
    candidate::{Candidate, Lead, Twin},
    frontier::{Change, Delta, Frontier, State},
    shape,
};

impl Frontier {
    /// Gives a new page the known one that it may be a spelling of, and notes its own stems.
    pub(crate) fn match_twin(&mut self, page: &mut Candidate) {
        if matches!(page.lead, Lead::Pager(_) | Lead::Refinement(_) | Lead::Variant(_)) {
            return;
        }
        let Ok(address) = page.url.parse().map(Address::new) else { return };
        let slug = shape::slug(&address);
        if matches!(page.lead, Lead::Tile | Lead::Link) {
            let first_with = |stem: PageKey| self.stems.get(&stem).map(|(first, _)| *first);
            let by_parameter = shape::likenesses(&address).filter_map(|likeness| {
                let bare = self.states.contains_key(&likeness.stem).then_some(likeness.stem);
                let of = bare.or_else(|| first_with(likeness.stem))?;
                Some(Twin {
                    of,
                    pattern: likeness.pattern,
                    sure: likeness.referrer && bare.is_some(),
                    products_only: false,
                })
            });
            let of_product = |(of, pattern)| Twin { of, pattern, sure: false, products_only: true };
            let as_bare = || self.stems.get(&page.key).copied().map(of_product);
            let by_slug = || {
                slug.as_ref()
                    .and_then(|slug| Some(of_product((first_with(slug.stem)?, slug.pattern))))
            };
            // Any product differs from another by its id, so the likeness that has least often
            // proved to be a different page is the one to test.
            let suspects = by_parameter.chain(as_bare()).chain(by_slug());
            page.twin = suspects
                .filter(|twin| twin.of != page.key)
                .min_by_key(|twin| (!twin.sure, self.yields.of(twin.pattern).fruits))
                .map(Box::new);
        }
        for likeness in shape::likenesses(&address).chain(slug) {
            self.stems.entry(likeness.stem).or_insert((page.key, likeness.pattern));
        }
    }

    /// What a product page's canonical link says about the page that it names. The same product
    /// under another folder is that page. Anything else may be a variant or a mistake, so it has
    /// to be seen a few times.
    pub(crate) fn named_canonical(&self, page: &Address, canonical: &Address) -> Option<Change> {
        let key = canonical.key();
        let waiting = self.pending.get(&key).map(|(_, candidate)| candidate);
        if waiting.is_some_and(Candidate::is_known) || (waiting.is_none() && self.knows(key)) {
            return None;
        }
        if shape::slug(page)
            .zip(shape::slug(canonical))
            .is_some_and(|(ours, theirs)| ours.stem == theirs.stem)
        {
            return Some(Change(Delta::Ended(key, State::Alias(page.key()))));
        }
        let twin =
            Twin { of: page.key(), pattern: shape::CANONICAL, sure: false, products_only: true };
        waiting.map(|_| Change(Delta::Named(key, twin)))
    }

    /// For a suspected twin, whether its pattern has room for another duplicate beyond `base`.
    pub(crate) fn twin_room(&self, page: &Candidate, base: usize) -> Option<bool> {
        let twin = page.twin.as_ref()?;
        let record = self.yields.of(twin.pattern);
        match self.resolved(twin.of) {
            Some(State::Product) if twin.sure => Some(false),
            Some(State::Other) if twin.products_only => None,
            Some(State::Product | State::Other | State::Pending) => {
                Some(record.barren.len() < record.patience(base))
            }
            None | Some(State::Failed | State::Gone | State::Skipped(_) | State::Alias(_)) => None,
        }
    }
}
