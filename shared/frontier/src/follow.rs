//! Classifies a link by how it relates to the page that it is on: as pagination, a refinement, a
//! variant or an ordinary link.

use crate::{
    Rules, Scope, SkipReason, action,
    address::{Address, PageKey},
    candidate::{Candidate, Discovery, Pagination, Refinement},
    change::{Change, Event},
    frontier::Frontier,
    paging::{self, PaginationLinks},
    pattern::{self, Addition},
    seen::Anchor,
    translation,
};

/// With more pending pages than this, links that combine several filters are dropped, unless
/// their pattern has been productive.
const MAX_PENDING_FOR_COMBINATIONS: usize = 50_000;

/// The page whose links are being classified.
pub(crate) struct SourcePage<'a> {
    pub(crate) rules: &'a Rules,
    /// The crawl's start page.
    pub(crate) start: Address,
    pub(crate) page: &'a Candidate,
    pub(crate) address: &'a Address,
    /// The page without page number, filters or variant: `/mugs` for `/mugs?colour=red&page=2`.
    pub(crate) base: Address,
    pub(crate) is_product: bool,
    pub(crate) pagination_links: PaginationLinks,
    /// The parameters by which its links switch the currency, such as `currency=USD`.
    pub(crate) currency_switches: Vec<&'a (String, String)>,
}

impl SourcePage<'_> {
    /// The pagination link that led to this page, if one did.
    pub(crate) fn pagination(&self) -> Option<&Pagination> {
        match &self.page.discovery {
            Discovery::Pagination(pagination) => Some(pagination),
            _ => None,
        }
    }

    /// The name of this page's own page number, if pagination led to it.
    pub(crate) fn counter(&self) -> Option<&str> {
        self.pagination().map(|pagination| pagination.counter.as_str())
    }

    /// The first page of the listing that this page belongs to.
    pub(crate) fn first_page(&self) -> PageKey {
        match self.page.parent {
            Some(parent) if self.page.is_later_page() => parent,
            _ => self.page.key,
        }
    }

    /// The reason not to follow a link of this page, if there is one.
    fn refusal(&self, anchor: &Anchor) -> Option<SkipReason> {
        if anchor.refusal.is_some() {
            return anchor.refusal;
        }
        let link = &*anchor.address;
        let switches_currency = anchor.tile.is_none()
            && self.currency_switches.iter().any(|switch| link.params.contains(switch));
        if translation::switches_market(self.address, link) || switches_currency {
            Some(SkipReason::Translation)
        } else if action::adds_command(self.address, link) {
            Some(SkipReason::Action)
        } else if pattern::has_runaway_path(link) {
            Some(SkipReason::Trap)
        } else {
            None
        }
    }

    /// What a link adds to this page, if that makes it a refinement or a variant.
    fn addition(&self, anchor: &Anchor) -> Option<Addition> {
        let addition = Addition::of(&self.base, self.address, &anchor.address, self.counter())?;
        // On `/mugs`, a link to `/mugs/blue` with an image is probably a product.
        if addition.in_path && anchor.pictured {
            return None;
        }
        // What lies below the start page, or in the menu of a whole shop, is a section of the shop.
        let is_start_listing = self.page.depth == 0 && !self.is_product;
        let is_in_shop_menu = self.rules.scope == Scope::Site && anchor.aside;
        if is_start_listing && (addition.in_path || is_in_shop_menu) {
            return None;
        }
        Some(addition)
    }

    /// Turns an ordinary link into a later page of this listing, numbered by `counter`.
    fn later_page(&self, link: Candidate, counter: &str) -> Candidate {
        let is_refined = self.page.is_trial()
            || self.pagination().is_some_and(|pagination| pagination.is_refined);
        // On a later page, a link with another counter starts a listing of its own.
        let is_same_listing = match self.counter() {
            Some(own) => own == counter || own == paging::UNNAMED_COUNTER,
            None => true,
        };
        let base = if is_same_listing || is_refined { &self.base } else { self.address };
        let parent = if is_same_listing { self.first_page() } else { self.page.key };
        let pattern = if is_refined { self.page.pattern } else { link.pattern };
        let discovery = Discovery::Pagination(Box::new(Pagination {
            from: self.page.key,
            counter: counter.to_owned(),
            base_url: base.url().to_string(),
            is_refined,
        }));
        Candidate { discovery, pattern, parent: Some(parent), ..link }
    }

    /// Turns an ordinary link into a variant of this product or a refinement of this listing.
    fn variant_or_refinement(&self, link: Candidate, addition: &Addition) -> Candidate {
        let base_url = self.base.url().to_string();
        let discovery = if self.is_product {
            Discovery::Variant(base_url.into())
        } else {
            Discovery::Refinement(Box::new(Refinement {
                base_url,
                from: self.page.key,
                value: addition.value,
                filter_count: addition.count(),
                in_path: addition.in_path,
            }))
        };
        Candidate {
            discovery,
            pattern: addition.pattern(self.is_product),
            outside: self.page.outside && !self.is_product,
            ..link
        }
    }
}

impl Frontier {
    /// The change for the link at `index` among the page's anchors. `None` if the link is dropped
    /// without a record.
    pub(crate) fn follow(
        &self,
        source: &SourcePage,
        index: usize,
        anchor: &Anchor,
    ) -> Option<Change> {
        let link = &*anchor.address;
        if let Some(reason) = source.refusal(anchor) {
            return self.refused(link.key(), reason);
        }
        let depth = source.page.depth + 1;
        let discovery = if anchor.pictured { Discovery::ImageLink } else { Discovery::Link };
        let mut candidate =
            Candidate { parent: Some(source.page.key), ..Candidate::new(link, depth, discovery) };

        let scope = source.rules.scope;
        if let Some(counter) = source.pagination_links.counter_by_index.get(&index) {
            candidate = source.later_page(candidate, counter);
        } else if let Some(addition) = source.addition(anchor) {
            let is_surplus_combination = addition.count() > 1
                && self.pending.len() > MAX_PENDING_FOR_COMBINATIONS
                && self.stats.of(addition.pattern(source.is_product)).productive == 0;
            if is_surplus_combination {
                return None;
            }
            candidate = source.variant_or_refinement(candidate, &addition);
        } else if !scope.contains(&source.start, link) {
            // Only the main content of a listing may lead to products outside the scope.
            if source.is_product || anchor.aside || scope == Scope::Product {
                return None;
            }
            candidate.outside = true;
            if scope == Scope::Category && anchor.pictured {
                candidate.discovery = Discovery::Listed { likely: true };
            }
        }

        if source.rules.max_depth.is_some_and(|max| depth > max) {
            if candidate.is_trial() {
                return None;
            }
            return self.refused(link.key(), SkipReason::TooDeep);
        }
        // A link that the recipe asks for is always fetched, unless it pages or refines a listing.
        if let Some(likely) = anchor.wanted
            && !matches!(candidate.discovery, Discovery::Pagination(_) | Discovery::Refinement(_))
        {
            candidate.discovery = Discovery::Listed { likely };
        }
        Some(Change(Event::Found(candidate)))
    }
}
