//! Records a page that was read, and credits the pages and URL patterns that led to a new product.

use serde::{Deserialize, Serialize};

use crate::{
    address::PageKey,
    candidate::{Candidate, Discovery},
    frontier::{Frontier, PageState},
    navigation_page::{NavigationPage, RefinedBy},
    second_look::TileUpdate,
};

/// What the frontier keeps from a page that was read. [`Frontier::summarize`] makes it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Visit {
    pub(crate) page: Candidate,
    /// Fingerprints of content that no earlier page had: of a product's offers, or of a navigation
    /// page as a whole. Empty if the page is a duplicate.
    #[serde(rename = "novelties")]
    pub(crate) new_content: Vec<u64>,
    pub(crate) is_product: bool,
    /// The pages that this navigation page is the first to link.
    pub(crate) first_links: Vec<PageKey>,
    /// Fingerprints of its links that the earlier pages of its listing did not have, of its new
    /// tiles, and of the session parameters in its links.
    #[serde(rename = "fresh_links")]
    pub(crate) link_fingerprints: Vec<u64>,
    /// Some of the links that the earlier pages of its listing did not have. See
    /// [`NavigationPage::sample_links`].
    #[serde(rename = "witnesses")]
    pub(crate) sample_links: Vec<PageKey>,
    /// [`Seen::details`](crate::Seen::details), if no earlier page had the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) new_details: Option<u64>,
    #[serde(default, skip_serializing_if = "TileUpdate::is_empty")]
    pub(crate) tiles: TileUpdate,
    /// Whether it has product tiles that the earlier pages of its listing did not show.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_tiles: bool,
    /// See [`Seen::is_counted`](crate::Seen::is_counted).
    #[serde(rename = "is_counted", default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_product_count: bool,
}

impl Frontier {
    /// Updates the frontier with a page that was read.
    pub(crate) fn record_visit(&mut self, visit: Visit) {
        let page = &visit.page;
        let is_product = visit.is_product;
        let is_new = !visit.new_content.is_empty();

        self.tiles.add(page.key, visit.tiles);
        if let Some(details) = visit.new_details {
            self.fingerprints.insert(details);
        }
        if is_product && !is_new {
            self.tiles.record_reread(visit.new_details.is_some());
        }
        if is_product && page.discovery == Discovery::Canonical {
            self.ignorable_params.record_comparison(is_new);
            if self.ignorable_params.has_just_enough_matches() {
                self.strip_pending_links();
            }
        }
        if visit.has_tiles {
            self.has_tiles = true;
            self.stats.of_mut(page.pattern).has_tiles = true;
        }
        let mut has_product_count = visit.has_product_count;
        if let Discovery::Refinement(refinement) = &page.discovery
            && self.filters_listing_with_count(refinement)
        {
            // `credit_referrers` resets this count if the view leads to a new product.
            self.unproductive_filters += 1;
            has_product_count = true;
        }
        self.fingerprints.extend(visit.new_content.into_iter().chain(visit.link_fingerprints));

        let state = if is_product { PageState::Product } else { PageState::Navigation };
        self.finish(page.key, state);
        self.update_duplicate_stats(page, is_product, is_new);
        self.record_refinement_trial(page);
        if is_product && is_new {
            self.record_new_product(page);
        } else {
            self.record_unproductive(page);
        }

        if !is_product {
            let navigation_page = NavigationPage {
                parent: page.parent,
                pattern: page.pattern,
                is_productive: false,
                is_later_page: page.is_later_page(),
                refined_by: self.refined_by(page),
                sample_links: visit.sample_links,
                has_tiles: visit.has_tiles,
                has_product_count,
            };
            self.navigation_pages.insert(page.key, navigation_page);
            for link in visit.first_links {
                self.set_first_referrer(link, page.key);
            }
        }
    }

    /// If the page was suspected to be a duplicate, records whether it was one.
    fn update_duplicate_stats(&mut self, page: &Candidate, is_product: bool, is_new: bool) {
        let Some(duplicate) = &page.duplicate else { return };
        if duplicate.products_only && !is_product {
            return;
        }
        // While the original is unread, the page looks new even if the two are the same.
        let original_is_unread =
            self.resolved_state(duplicate.original) == Some(PageState::Pending);
        let stats = self.stats.of_mut(duplicate.pattern);
        if !is_new {
            stats.unproductive.push(page.key);
        } else if !original_is_unread {
            stats.record_productive();
        }
    }

    /// If the page is a refinement, records that it was tried.
    fn record_refinement_trial(&mut self, page: &Candidate) {
        let Discovery::Refinement(refinement) = &page.discovery else { return };
        self.stats.of_mut(page.pattern).record_trial(refinement.value, refinement.listing_hash());
        if self.refines_unproductive_refinement(refinement) {
            self.combination_trials += 1;
        }
    }

    fn record_new_product(&mut self, page: &Candidate) {
        let stats = self.stats.of_mut(page.pattern);
        stats.has_products = true;
        stats.record_productive();
        if !page.outside {
            match page.discovery {
                Discovery::Listed { .. } | Discovery::Variant(_) => self.listed_products += 1,
                _ => self.unlisted_products += 1,
            }
        }
        if let Some(&referrer) = self.first_referrers.get(&page.key) {
            self.credit_referrers(referrer);
        }
    }

    /// Counts a page that is not a new product against its pattern's budget. If the page later
    /// leads to a new product, [`Self::credit_referrers`] restores the budget.
    fn record_unproductive(&mut self, page: &Candidate) {
        let stats = self.stats.of_mut(page.pattern);
        let uses_budget = match &page.discovery {
            Discovery::Known | Discovery::Listed { .. } => false,
            // The later pages of a filtered view share the filter's pattern, which counts views.
            Discovery::Pagination(pagination) => !pagination.is_refined,
            _ => true,
        };
        if uses_budget {
            stats.unproductive.push(page.key);
        }
    }

    /// How a navigation page refines its listing. A later page takes this from the first page.
    fn refined_by(&self, page: &Candidate) -> Option<RefinedBy> {
        match &page.discovery {
            Discovery::Refinement(refinement) if refinement.in_path => Some(RefinedBy::Path),
            Discovery::Refinement(_) => Some(RefinedBy::Query),
            Discovery::Pagination(pagination) if pagination.is_refined => {
                self.navigation_parent(page).and_then(|first_page| first_page.refined_by)
            }
            _ => None,
        }
    }

    /// The page's parent, if that is a navigation page.
    pub(crate) fn navigation_parent(&self, page: &Candidate) -> Option<&NavigationPage> {
        page.parent.and_then(|parent| self.navigation_pages.get(&parent))
    }

    /// Records that `referrer` is the first navigation page to link `page`.
    pub(crate) fn set_first_referrer(&mut self, page: PageKey, referrer: PageKey) {
        self.first_referrers.insert(page, referrer);
        if self.states.get(&page) == Some(&PageState::Product) {
            self.credit_referrers(referrer);
        }
    }

    /// Marks a navigation page that linked a new product as productive, and then its ancestors up
    /// to the first that already is.
    fn credit_referrers(&mut self, referrer: PageKey) {
        let mut next = Some(referrer);
        while let Some(key) = next
            && let Some(page) = self.navigation_pages.get_mut(&key)
            && !page.is_productive
        {
            page.is_productive = true;
            if page.refined_by == Some(RefinedBy::Query) {
                self.unproductive_filters = 0;
            }
            self.stats.of_mut(page.pattern).record_productive();
            next = page.parent;
        }
    }
}
