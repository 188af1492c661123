//! Keeps the crawl out of traps, by deciding which deferred pages are fetched.
//!
//! There is no list of trap URLs. Instead, each URL pattern has a budget: the number of
//! unproductive pages in a row that it may have. A calendar such as `/events/2031/04` uses up its
//! budget and is then left alone. Whenever a page of a pattern turns out to have led to a new
//! product, however late, the budget is restored and grows. The pages that are still deferred at
//! the end of the crawl are reported as traps.

use foldhash::HashMap;

use crate::{
    address::PageKey,
    candidate::{Candidate, Discovery, Pagination, Refinement},
    duplicates::DuplicateVerdict,
    frontier::{Frontier, PageState},
    navigation_page::{NavigationPage, RefinedBy},
    pattern_stats::PatternStats,
};

/// The usual base budget of a filter or a suspected duplicate.
pub(crate) const TRIAL_BUDGET: usize = 3;
/// The base budget of a parameter on a product page, such as `?size=xl`.
const VARIANT_BUDGET: usize = TRIAL_BUDGET + 1;
/// The base budget of a filter while it is tried with new values or on new listings.
const NEW_FILTER_BUDGET: usize = 16;
/// The most that productive pages can add to a filter's budget.
const MAX_FILTER_BONUS: usize = 40;
/// The budget that all filters share on listings that state their number of products.
const SHARED_FILTER_BUDGET: usize = 16;
/// How many filters a whole crawl tries on top of an unproductive filter.
const MAX_COMBINATION_TRIALS: usize = 8;
/// The base budget for listings that only show products which other listings have linked, as many
/// categories do.
const LISTING_BUDGET: usize = 40;
/// The base budget for pages that list no product at all.
const EMPTY_PAGE_BUDGET: usize = 8;
/// A link is not followed if more than this many unproductive pages in a row led to it. See
/// [`Frontier::unproductive_depth`].
pub(crate) const MAX_UNPRODUCTIVE_DEPTH: usize = 6;

/// A group of deferred pages. A round is only tried when the earlier ones admit no page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Round {
    /// Ordinary links, pagination, variants, and refinements whose pattern has given products.
    Ordinary,
    /// Additions to a listing's path, such as `/mugs/enamel`. They may be products or
    /// sub-categories.
    SubPaths,
    /// Parameters added to a page that lists no product, such as `/shop?category=4`.
    HubParams,
    /// Filters and sort orders of a listing, such as `/mugs?colour=red`.
    Filters,
    /// Pages outside the crawl's scope.
    OutOfScope,
}

impl Round {
    pub(crate) const IN_ORDER: [Self; 5] =
        [Self::Ordinary, Self::SubPaths, Self::HubParams, Self::Filters, Self::OutOfScope];
}

/// The pages that one round has admitted so far. They are not read yet, so they count against the
/// budgets as if they were unproductive.
#[derive(Default)]
pub(crate) struct Admitted {
    by_pattern: HashMap<u64, PatternStats>,
    /// How many count against [`MAX_COMBINATION_TRIALS`].
    combinations: usize,
    /// How many count against [`SHARED_FILTER_BUDGET`].
    shared_filters: usize,
}

impl Admitted {
    /// How many pages of a pattern were admitted.
    fn count(&self, pattern: u64) -> usize {
        self.by_pattern.get(&pattern).map_or(0, |stats| stats.unproductive.len())
    }

    fn add(&mut self, pattern: u64, page: PageKey) {
        self.by_pattern.entry(pattern).or_default().unproductive.push(page);
    }
}

/// The base budgets of a link's pattern. The link is followed only while both have room.
struct LinkBudget {
    /// For all unproductive pages.
    unproductive: usize,
    /// For those unproductive pages that list no product at all.
    empty: usize,
}

impl Frontier {
    /// The round in which a deferred page is considered.
    pub(crate) fn round_of(&self, page: &Candidate) -> Round {
        if page.outside {
            return Round::OutOfScope;
        }
        let Discovery::Refinement(refinement) = &page.discovery else { return Round::Ordinary };
        if self.stats.of(page.pattern).has_products {
            Round::Ordinary
        } else if refinement.in_path {
            Round::SubPaths
        } else if self.filters_a_listing(refinement) {
            Round::Filters
        } else {
            Round::HubParams
        }
    }

    /// Whether a deferred page is fetched now. If so, it is added to `admitted`.
    pub(crate) fn try_admit(&self, page: &Candidate, admitted: &mut Admitted) -> bool {
        if !self.has_duplicate_budget(page, admitted) {
            return false;
        }
        // Pages outside the scope are only wanted while no product was found inside it.
        if page.outside && self.listed_products + self.unlisted_products > 0 {
            return false;
        }
        let is_admitted = match &page.discovery {
            Discovery::Known | Discovery::Listed { .. } | Discovery::Canonical => true,
            Discovery::Pagination(pagination) if self.is_worth_paging(page, pagination) => true,
            Discovery::Pagination(pagination) if pagination.is_refined => false,
            Discovery::Variant(_) => {
                let stats = self.stats.of(page.pattern);
                let spent = stats.unproductive.len() + admitted.count(page.pattern);
                spent < stats.budget(VARIANT_BUDGET)
            }
            Discovery::Refinement(refinement) if self.filters_a_listing(refinement) => {
                self.try_admit_filter(page, refinement, admitted)
            }
            Discovery::ImageLink
            | Discovery::Link
            | Discovery::Pagination(_)
            | Discovery::Refinement(_) => self.has_link_budget(page, admitted.count(page.pattern)),
        };
        if is_admitted {
            admitted.add(page.pattern, page.key);
            if let Some(duplicate) = &page.duplicate {
                admitted.add(duplicate.pattern, page.key);
            }
        }
        is_admitted
    }

    /// False for a suspected duplicate once enough pages of its kind were duplicates or are about
    /// to be tested.
    fn has_duplicate_budget(&self, page: &Candidate, admitted: &Admitted) -> bool {
        let Some(duplicate) = &page.duplicate else { return true };
        match self.duplicate_verdict(page, TRIAL_BUDGET) {
            DuplicateVerdict::NotSuspected => true,
            DuplicateVerdict::Duplicate => false,
            DuplicateVerdict::WorthTesting => {
                let budget = self.stats.of(duplicate.pattern).budget(TRIAL_BUDGET);
                admitted.count(duplicate.pattern) < budget
            }
        }
    }

    /// Whether a link that is not a filter may be followed, when `admitted` pages of its pattern
    /// have been admitted in this round.
    fn has_link_budget(&self, page: &Candidate, admitted: usize) -> bool {
        let stats = self.stats.of(page.pattern);
        let depth = self.unproductive_depth(page);
        if depth > MAX_UNPRODUCTIVE_DEPTH || stats.only_redirects() {
            return false;
        }
        let base = self.link_budget(page, stats, depth);
        let spent = stats.unproductive.len() + admitted;
        if spent >= stats.budget(base.unproductive) {
            return false;
        }
        let empty_budget = stats.budget(base.empty);
        if spent < empty_budget {
            // There is room even if all of them were empty, so they need not be counted.
            return true;
        }
        let empty = stats.unproductive.iter().filter(|key| !self.lists_products(**key)).count();
        empty + admitted < empty_budget
    }

    /// The base budgets for a link, by the kind of page that it was found on.
    fn link_budget(&self, page: &Candidate, stats: &PatternStats, depth: usize) -> LinkBudget {
        if self.sitemap_is_current() {
            return LinkBudget { unproductive: LISTING_BUDGET, empty: 2 };
        }
        let is_from_navigation = self.navigation_parent(page).is_some();
        // Every product links its reviews and an enquiry form. Their side boxes link products, so
        // only the lack of tiles tells them from the shop's listings.
        let is_side_page_of_product =
            self.has_tiles && !is_from_navigation && !stats.has_tiles && !stats.has_products;
        if is_side_page_of_product {
            LinkBudget { unproductive: EMPTY_PAGE_BUDGET, empty: EMPTY_PAGE_BUDGET }
        } else if page.is_later_page() {
            // This pagination lists no products, so it belongs to a blog or a calendar.
            LinkBudget { unproductive: TRIAL_BUDGET, empty: TRIAL_BUDGET }
        } else if depth == 0 && is_from_navigation {
            // No limit on listings. Half the maximum leaves room for the budget to grow.
            LinkBudget { unproductive: usize::MAX / 2, empty: 3 * EMPTY_PAGE_BUDGET }
        } else if depth <= 2 {
            LinkBudget { unproductive: LISTING_BUDGET, empty: EMPTY_PAGE_BUDGET }
        } else {
            LinkBudget { unproductive: TRIAL_BUDGET + 1, empty: TRIAL_BUDGET + 1 }
        }
    }

    /// Whether a filter fits into both the budget that filters share and that of its own pattern.
    fn try_admit_filter(
        &self,
        page: &Candidate,
        filter: &Refinement,
        admitted: &mut Admitted,
    ) -> bool {
        let stats = self.stats.of(page.pattern);
        let uses_shared_budget = self.filters_listing_with_count(filter) && stats.productive == 0;
        let shared_spent = self.unproductive_filters + admitted.shared_filters;
        if uses_shared_budget && shared_spent >= SHARED_FILTER_BUDGET {
            return false;
        }
        let is_admitted = self.try_spend_filter_budget(page.pattern, stats, filter, admitted);
        if is_admitted && uses_shared_budget {
            admitted.shared_filters += 1;
        }
        is_admitted
    }

    /// Whether a filter fits into the budget of its own pattern, whose statistics are `stats`.
    fn try_spend_filter_budget(
        &self,
        pattern: u64,
        stats: &PatternStats,
        filter: &Refinement,
        admitted: &mut Admitted,
    ) -> bool {
        let in_round = admitted.by_pattern.entry(pattern).or_default();
        let spent = stats.unproductive.len() + in_round.unproductive.len();
        if stats.has_products {
            return spent < stats.budget(TRIAL_BUDGET);
        }

        // One added folder is not a combination of filters. It may be a product that the filtered
        // view was the first to link.
        let adds_one_folder = filter.in_path && filter.filter_count == 1;
        let is_unpromising_combination = self.refines_unproductive_refinement(filter)
            && stats.productive == 0
            && !adds_one_folder;
        if is_unpromising_combination {
            // Narrowing a view without new products only finds some if that view was cut short,
            // so just a few such combinations are tried.
            let is_admitted = !self.sitemap_is_current()
                && spent == 0
                && filter.filter_count <= 2
                && self.combination_trials + admitted.combinations < MAX_COMBINATION_TRIALS;
            if is_admitted {
                admitted.combinations += 1;
            }
            return is_admitted;
        }

        let listing = filter.listing_hash();
        let is_new_value = !stats.tried_values.contains(&filter.value)
            && !in_round.tried_values.contains(&filter.value);
        let is_new_listing =
            !stats.tried_listings.contains(&listing) && !in_round.tried_listings.contains(&listing);
        let is_first_filter = filter.filter_count == 1
            || self.page_with_link(filter).is_some_and(|page| page.refined_by.is_none());
        let base = if self.sitemap_is_current() && !filter.in_path {
            1
        } else if is_first_filter && (is_new_value || is_new_listing) {
            NEW_FILTER_BUDGET
        } else {
            TRIAL_BUDGET
        };
        let is_admitted = spent < stats.budget(base).min(base + MAX_FILTER_BONUS);
        if is_admitted {
            in_round.record_trial(filter.value, listing);
        }
        is_admitted
    }

    /// Whether a later page of a listing is fetched whatever its budget. The page that links it
    /// must list products, and a filtered view must have a filter that led to new ones.
    pub(crate) fn is_worth_paging(&self, page: &Candidate, pagination: &Pagination) -> bool {
        if !self.lists_products(pagination.from) {
            return false;
        }
        if !pagination.is_refined {
            return true;
        }
        let stats = self.stats.of(page.pattern);
        // A filter in the path, such as `/colour-red`, recurs under many listings. A sub-category
        // belongs to one.
        let is_sub_category = stats.tried_listings.len() == 1
            && self
                .navigation_parent(page)
                .is_some_and(|first_page| first_page.refined_by == Some(RefinedBy::Path));
        stats.productive > 0 || is_sub_category
    }

    /// The navigation page that a refinement was found on.
    fn page_with_link(&self, refinement: &Refinement) -> Option<&NavigationPage> {
        self.navigation_pages.get(&refinement.from)
    }

    /// Whether a refinement was found on a listing or on a filtered view. On any other page, such
    /// as an overview of departments, an added parameter is not a filter.
    fn filters_a_listing(&self, refinement: &Refinement) -> bool {
        self.lists_products(refinement.from)
            || self
                .page_with_link(refinement)
                .is_some_and(|page| page.refined_by == Some(RefinedBy::Query))
    }

    /// Whether a refinement is a query filter of a listing that states its number of products.
    pub(crate) fn filters_listing_with_count(&self, refinement: &Refinement) -> bool {
        !refinement.in_path
            && self.page_with_link(refinement).is_some_and(|page| page.has_product_count)
    }

    /// Whether a refinement was found on a refined view that has not led to a new product.
    pub(crate) fn refines_unproductive_refinement(&self, refinement: &Refinement) -> bool {
        self.page_with_link(refinement).is_some_and(NavigationPage::is_unproductive_refinement)
    }

    /// Whether a sitemap named every product found so far. Filters are then unlikely to show more
    /// products, so fewer of them are tried.
    pub fn sitemap_is_current(&self) -> bool {
        self.has_sitemap && self.listed_products > 0 && self.unlisted_products == 0
    }

    /// Whether a navigation page links products. A link that failed counts, as it may be one.
    fn lists_products(&self, key: PageKey) -> bool {
        let Some(page) = self.navigation_pages.get(&key) else { return false };
        let may_be_product = |link: &PageKey| {
            matches!(self.resolved_state(*link), Some(PageState::Product | PageState::Failed))
        };
        page.has_tiles || page.sample_links.iter().any(may_be_product)
    }

    /// How many unproductive navigation pages in a row led to a page.
    ///
    /// If the start page links `/help`, which links `/help/returns`, and neither has led to a
    /// product, a link on `/help/returns` has the depth 2. The later pages of a listing do not
    /// count, nor do pages without a parent. Counting stops past [`MAX_UNPRODUCTIVE_DEPTH`].
    pub(crate) fn unproductive_depth(&self, page: &Candidate) -> usize {
        let mut depth = 0;
        let mut next = page.parent;
        while let Some(key) = next
            && let Some(ancestor) = self.navigation_pages.get(&key)
            && !ancestor.is_productive
            && depth <= MAX_UNPRODUCTIVE_DEPTH
        {
            if !ancestor.is_later_page && ancestor.parent.is_some() {
                depth += 1;
            }
            next = ancestor.parent;
        }
        depth
    }
}
