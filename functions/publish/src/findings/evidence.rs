//! What a crawl shows about an offer that it did not find: a proof that it is gone, or none.

use std::collections::HashSet;

use jiff::Timestamp;
use stocktake_catalog::{Identity, Proof};
use stocktake_extract::PageKind;
use stocktake_frontier::PageKey;
use stocktake_pipeline::batch::{Outcome, PageRecord, Purpose};
use stocktake_records::harvest::{Ending, Harvest, SkipReason, SourceKind};
use url::Url;

use crate::plan::Absence;

const MAX_REDIRECTS: usize = 20;

/// The key of an address; zero if it is none.
pub(super) fn key_of(address: &str) -> u64 {
    Url::parse(address).map_or(0, |url| page_key(&url))
}

pub(super) fn page_key(url: &Url) -> u64 {
    PageKey::of(url).0
}

/// What became of a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// An offer that it did not give is absent for this reason.
    Settled(Absence),
    /// It sells one offer, and shows no variants.
    Single,
    /// It leads to the page with the key `target`.
    Moved { target: u64, is_temporary: bool },
    /// It is the shop's front page. As a redirect's target, that says that a product is gone.
    Front,
}

impl Fate {
    const UNREAD: Self = Self::Settled(Absence::Unread);

    fn of(record: &PageRecord) -> Self {
        let is_temporary = matches!(record.status, Some(300 | 302 | 303 | 307));
        match &record.outcome {
            Outcome::Read | Outcome::Unchanged => Self::of_content(record),
            Outcome::Gone => Self::gone(Proof::PageNotFound),
            Outcome::Redirected(target) => Self::Moved { target: key_of(target), is_temporary },
            Outcome::Skipped(SkipReason::Robots) => Self::Settled(Absence::Forbidden),
            // A waiting room, or a guess at the visitor's country, may be gone in a minute.
            Outcome::Skipped(_) if is_temporary => Self::UNREAD,
            Outcome::Skipped(
                SkipReason::Recipe | SkipReason::OutOfScope | SkipReason::Translation,
            ) => Self::gone(Proof::OutOfScope),
            Outcome::Skipped(_) | Outcome::Failed(_) | Outcome::Dispensable(_) => Self::UNREAD,
        }
    }

    fn of_content(record: &PageRecord) -> Self {
        if record.doubtful {
            return Self::UNREAD;
        }
        let is_front =
            || Url::parse(&record.url).is_ok_and(|url| url.path() == "/" && url.query().is_none());
        match (&record.offers[..], record.kind) {
            ([only], _) if only.options.is_empty() => Self::Single,
            ([_, ..], _) | ([], Some(PageKind::Listing)) => Self::gone(Proof::NoLongerOnPage),
            ([], Some(PageKind::NotFound)) => Self::gone(Proof::PageNotFound),
            ([], Some(PageKind::Other)) if is_front() => Self::Front,
            // A product page without its product, or a notice of maintenance, proves nothing.
            ([], _) => Self::UNREAD,
        }
    }

    const fn gone(proof: Proof) -> Self {
        Self::Settled(Absence::Gone(proof))
    }
}

/// The fates of a crawl's pages, and the rows and items that gave no usable offer.
#[derive(Default)]
pub(super) struct Evidence {
    pages: Vec<(u64, Fate, Timestamp)>,
    /// The pages that were read to fill in.
    filled: Vec<(u64, Timestamp)>,
    /// The hashes of the ids, SKUs and addresses of what a feed or API lists and we cannot use.
    unusable: HashSet<u64>,
    has_nameless_bad_row: bool,
}

impl Evidence {
    pub(super) fn note(&mut self, record: &PageRecord, key: u64) {
        let failed = matches!(record.outcome, Outcome::Failed(_) | Outcome::Dispensable(_));
        match record.purpose {
            Purpose::Page => self.pages.push((key, Fate::of(record), record.at)),
            Purpose::Fill if !failed => self.filled.push((key, record.at)),
            Purpose::Fill | Purpose::Sitemap | Purpose::Feed | Purpose::Api => {}
        }
        for row in &record.bad_rows {
            match &row.id {
                Some(id) => _ = self.unusable.insert(Identity::hash(id)),
                None => self.has_nameless_bad_row = true,
            }
        }
    }

    /// Notes that a page stands for the one with the key `target`, as if it redirected there.
    pub(super) fn note_alias(&mut self, record: &PageRecord, target: u64) {
        let fate = Fate::Moved { target, is_temporary: false };
        self.pages.push((key_of(&record.url), fate, record.at));
    }

    /// Ends the noting. Of two records of one page, a redirect to its own other spelling yields.
    pub(super) fn seal(&mut self) {
        self.pages.sort_unstable_by_key(|&(key, fate, _)| {
            let is_gone = matches!(fate, Fate::Settled(Absence::Gone(_)));
            (key, matches!(fate, Fate::Moved { .. }), is_gone)
        });
        self.pages.dedup_by_key(|page| page.0);
        self.filled.sort_unstable();
    }

    fn place(&self, page: u64) -> Option<usize> {
        self.pages.binary_search_by_key(&page, |page| page.0).ok()
    }

    /// Makes a page prove nothing, since an offer on it was not usable.
    pub(super) fn doubt_page(&mut self, page: u64) {
        if let Some(place) = self.place(page) {
            self.pages[place].1 = Fate::UNREAD;
        }
    }

    /// Makes a list prove nothing about an offer that it has, but in no usable form.
    pub(super) fn doubt_listed(&mut self, offer: &Identity) {
        self.unusable.extend([offer.id, offer.variant, offer.sku]);
        // A feed's rows may share one link, and a variant's link is often its product's.
        if !offer.from_feed && offer.options == 0 {
            self.unusable.insert(offer.url);
        }
        self.unusable.remove(&0);
    }

    /// When the page was asked for.
    pub(super) fn tried_at(&self, page: u64) -> Option<Timestamp> {
        self.place(page).map(|place| self.pages[place].2)
    }

    /// When an offer's page was read to fill in.
    pub(super) fn filled_at(&self, offer: &Identity) -> Option<Timestamp> {
        let place = |key| self.filled.binary_search_by_key(&key, |page| page.0).ok();
        place(offer.url).or_else(|| place(offer.path)).map(|place| self.filled[place].1)
    }

    /// The page at the end of a page's redirects, and its fate if it has one.
    fn follow(&self, mut page: u64) -> (u64, Option<Fate>) {
        let mut is_detour = false;
        for _ in 0..MAX_REDIRECTS {
            match self.place(page).map(|place| self.pages[place].1) {
                Some(Fate::Moved { target, is_temporary }) => {
                    page = target;
                    is_detour |= is_temporary;
                }
                Some(Fate::Settled(Absence::Gone(Proof::OutOfScope))) if is_detour => {
                    return (page, Some(Fate::UNREAD));
                }
                fate => return (page, fate),
            }
        }
        (page, Some(Fate::UNREAD))
    }

    /// Where a page has moved to, if it has.
    pub(super) fn moved(&self, page: u64) -> Option<u64> {
        let (target, _) = self.follow(page);
        if target == page { None } else { Some(target) }
    }

    /// What a page shows about an offer that it did not give; `None` if it was not asked for.
    pub(super) fn of_page(&self, page: u64) -> Option<Absence> {
        match self.follow(page) {
            (_, Some(Fate::Settled(absence))) => Some(absence),
            (_, Some(Fate::Single)) => Some(Absence::Gone(Proof::NoLongerOnPage)),
            (target, Some(Fate::Front)) if target != page => {
                Some(Absence::Gone(Proof::NoLongerOnPage))
            }
            (target, None) if target == page => None,
            _ => Some(Absence::Unread),
        }
    }

    /// Whether a row or item that could not be used may be the offer's. One without an id may be
    /// anyone's.
    fn may_be_unusable(&self, offer: &Identity) -> bool {
        let keys = [offer.id, offer.variant, offer.sku, offer.url, offer.path];
        self.has_nameless_bad_row || keys.iter().any(|key| self.unusable.contains(key))
    }

    /// Why an offer is absent that came from `page`, or from a list if that is zero.
    /// `listed_pages` says that the crawl read just the pages of a merchant's list.
    pub(super) fn absence(
        &self,
        offer: &Identity,
        page: u64,
        harvest: &Harvest,
        listed_pages: bool,
    ) -> Absence {
        if self.may_be_unusable(offer) {
            return Absence::Unread;
        }
        let is_from_pages = harvest.plan.source == SourceKind::Pages;
        if harvest.list_complete && !is_from_pages {
            return Absence::Gone(Proof::NotListed);
        }
        let was_listed = page == 0;
        let pages = if was_listed { [offer.url, offer.path] } else { [page, page] };
        // A page that shows a product as one offer says nothing of the variants that an API knew.
        let hides_variants = |page| self.follow(page).1 == Some(Fate::Single);
        if was_listed && offer.options != 0 && pages.into_iter().any(hides_variants) {
            return Absence::Unread;
        }
        // Pages that did not make up for a broken list may not be where its offers are sold.
        if was_listed && is_from_pages && !harvest.gaps.is_empty() {
            return Absence::Unread;
        }
        if let Some(shown) = pages.into_iter().find_map(|page| self.of_page(page)) {
            return shown;
        }
        match harvest.ending {
            Ending::Exhausted if listed_pages && harvest.gaps.is_empty() => {
                Absence::Gone(Proof::NotListed)
            }
            Ending::Budget(_) => Absence::NotTried,
            Ending::Exhausted | Ending::Stopped(_) => Absence::Unread,
        }
    }
}
