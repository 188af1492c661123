//! Turns a page that was read into changes of the frontier.

use foldhash::HashSet;

use crate::{
    Rules, Scope, SkipReason,
    address::{Address, PageKey},
    candidate::{Candidate, Discovery},
    change::{Change, Event},
    follow::SourcePage,
    frontier::Frontier,
    paging::{self, PaginationLinks},
    seen::{Anchor, Seen},
    session::SessionParams,
    translation,
};

impl Frontier {
    /// The changes that follow from reading a page: its own outcome, its other addresses, and the
    /// pages that it links. Pass them to [`apply`](Self::apply) in order.
    ///
    /// `page` is the candidate that was requested, `address` is where it was read, and `seen` is
    /// what it showed.
    pub fn digest(
        &self,
        rules: &Rules,
        page: &Candidate,
        address: &Address,
        seen: &Seen,
    ) -> Vec<Change> {
        match SessionParams::find(rules, address, seen, &self.fingerprints) {
            Some(sessions) => {
                let address = sessions.strip(address);
                let seen = sessions.strip_links(seen);
                self.digest_without_sessions(rules, page, &address, &seen, sessions.fingerprints())
            }
            None => self.digest_without_sessions(rules, page, address, seen, []),
        }
    }

    /// An address without the parameters that this crawl has learned to drop: session ids, and
    /// those that only say how a product was reached.
    pub fn plain_address(&self, address: &Address) -> Address {
        let address = SessionParams::strip_known(address, &self.fingerprints);
        self.ignorable_params.strip(&address).unwrap_or(address)
    }

    /// Does the work of [`Self::digest`] once the session parameters are removed. Their
    /// fingerprints are stored with the visit, so that they are recognised on later pages.
    fn digest_without_sessions(
        &self,
        rules: &Rules,
        page: &Candidate,
        address: &Address,
        seen: &Seen,
        session_fingerprints: impl IntoIterator<Item = u64>,
    ) -> Vec<Change> {
        if page.depth > 0
            && let Some(folder) = self.mirror_folder(rules, address, seen)
        {
            return vec![
                Change::skipped(page.key, SkipReason::Translation),
                Change::closed(folder),
            ];
        }
        let stripped = self.ignorable_params.strip_links(seen);
        let seen = stripped.as_ref().unwrap_or(seen);
        let is_product = !seen.offers.is_empty();
        let follows_links = rules.scope != Scope::List && (is_product || !page.outside);
        let anchors = if follows_links { seen.anchors.as_slice() } else { &[] };
        let mut source = SourcePage {
            rules,
            start: rules.start_address(),
            page,
            address,
            base: base_address(page, address, is_product),
            is_product,
            pagination_links: PaginationLinks::default(),
            currency_switches: translation::currency_switches(address, &seen.anchors),
        };
        if !is_product {
            source.pagination_links = paging::find(address, source.counter(), anchors);
        }

        let mut visit = self.summarize(&source, anchors, seen);
        visit.link_fingerprints.extend(session_fingerprints);
        // A page that only repeats the earlier pages of its listing ends the pagination.
        let ends_pagination = page.is_later_page() && visit.sample_links.is_empty();
        let mut changes = vec![Change(Event::Visited(Box::new(visit)))];

        // The pages that are dealt with, so that a further link to one is ignored.
        let mut handled: HashSet<PageKey> = [page.key].into_iter().collect();
        for alias in seen.variants.iter().copied().chain([address.key()]) {
            let is_first_mention = handled.insert(alias);
            if is_first_mention && !self.knows(alias) {
                changes.push(Change::redirected(alias, page.key));
            }
        }
        if is_product {
            self.digest_canonical(&source, seen, &mut handled, &mut changes);
        }
        for (index, anchor) in self.links_to_classify(&source, anchors) {
            let is_first_mention = handled.insert(anchor.address.key());
            let is_past_the_end = ends_pagination && source.pagination_links.contains(index);
            if is_first_mention
                && !is_past_the_end
                && let Some(change) = self.follow(&source, index, anchor)
            {
                changes.push(change);
            }
        }
        changes
    }

    /// Adds the changes that follow from a product page's canonical link, or its lack of one.
    fn digest_canonical(
        &self,
        source: &SourcePage,
        seen: &Seen,
        handled: &mut HashSet<PageKey>,
        changes: &mut Vec<Change>,
    ) {
        if let Some(canonical) = &seen.canonical
            && let Some(change) = self.change_for_canonical(source.address, canonical)
        {
            handled.insert(canonical.key());
            changes.push(change);
        }
        if !source.page.is_named()
            && let Some((dropped, trial)) = self.params_dropped_by_canonical(source.address, seen)
        {
            changes.push(Change(Event::ParamsDropped(dropped)));
            if let Some(trial) = trial {
                handled.insert(trial.key);
                changes.push(Change(Event::Found(trial)));
            }
        }
    }

    /// The links that tell the frontier something new, each with its index among the anchors.
    ///
    /// Image and pagination links come first. A product is often linked twice, only the first link
    /// to a page is used, and only the link with the image shows that it is a product.
    fn links_to_classify<'a>(
        &self,
        source: &SourcePage,
        anchors: &'a [Anchor],
    ) -> Vec<(usize, &'a Anchor)> {
        let mut links: Vec<_> =
            anchors.iter().enumerate().filter(|(_, anchor)| self.is_informative(anchor)).collect();
        links.sort_by_key(|(index, anchor)| {
            let goes_first = anchor.pictured || source.pagination_links.contains(*index);
            !goes_first
        });
        links
    }

    /// Whether a link leads to an unknown page, or shows an image for a pending page outside the
    /// scope that only had a text link so far.
    fn is_informative(&self, anchor: &Anchor) -> bool {
        let key = anchor.address.key();
        if !self.knows(key) {
            return true;
        }
        let is_image_in_main_content = anchor.pictured && !anchor.aside;
        is_image_in_main_content
            && self
                .pending_page(key)
                .is_some_and(|page| page.outside && page.discovery == Discovery::Link)
    }
}

/// The address of a page without page number, filters or variant. See [`SourcePage::base`].
fn base_address(page: &Candidate, address: &Address, is_product: bool) -> Address {
    let base = match &page.discovery {
        Discovery::Pagination(pagination) => Address::parse(&pagination.base_url),
        Discovery::Refinement(refinement) if !is_product => Address::parse(&refinement.base_url),
        Discovery::Variant(base_url) if is_product => Address::parse(base_url),
        _ => None,
    };
    base.unwrap_or_else(|| address.clone())
}
