//! What a crawl shows about an offer that it did not find: a proof that it is gone, or none.

use std::collections::HashSet;

use jiff::Timestamp;
use stocktake_catalog::{Identity, Proof};
use stocktake_extract::PageKind;
use stocktake_frontier::PageKey;
use stocktake_pipeline::batch::{Outcome, PageRecord, Purpose};
use stocktake_records::{
    harvest::{Ending, Harvest, SkipReason, SourceKind},
    settings::SourceChoice,
    shop::{Shop, Start},
};
use url::Url;

use crate::{draft::CrawlResults, plan::Absence};

const MAX_REDIRECTS: usize = 20;

/// The key of an address; zero if it is none.
pub(super) fn key_of(address: &str) -> u64 {
    Url::parse(address).map_or(0, |url| page_key(&url))
}

pub(super) fn page_key(url: &Url) -> u64 {
    PageKey::of(url).0
}

/// What a crawl set out to read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// All that its source has.
    Source,
    /// Just the pages of a merchant's list.
    ListedPages,
    /// Another source, because the feed in the settings failed. That feed may have more.
    InPlaceOfFeed,
}

impl Reach {
    pub(super) fn of(shop: &Shop, results: &CrawlResults) -> Self {
        let prefers_feed = shop.settings.import.url.is_some()
            && results.crawl.settings.source == SourceChoice::Auto;
        match shop.start {
            Start::List { .. } => Self::ListedPages,
            _ if prefers_feed && results.harvest.plan.source != SourceKind::Feed => {
                Self::InPlaceOfFeed
            }
            _ => Self::Source,
        }
    }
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
    /// It lists products, and sells none itself.
    Listing,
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
            ([_, ..], _) => Self::gone(Proof::NoLongerOnPage),
            ([], Some(PageKind::Listing)) => Self::Listing,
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

/// The end of a page's redirects.
struct Destination {
    page: u64,
    /// `None` if that page was not asked for.
    fate: Option<Fate>,
    /// Whether one of the redirects was temporary.
    is_detour: bool,
}

/// Some offers of a feed or API, by the hashes of their ids, SKUs and addresses.
#[derive(Default)]
struct ListedOffers {
    keys: HashSet<u64>,
}

impl ListedOffers {
    fn insert(&mut self, offer: &Identity) {
        self.keys.extend([offer.id, offer.variant, offer.sku]);
        // A feed's rows may share one link, and a variant's link is often its product's.
        if !offer.from_feed && offer.options == 0 {
            self.keys.insert(offer.url);
        }
        self.keys.remove(&0);
    }

    fn may_have(&self, offer: &Identity) -> bool {
        let keys = [offer.id, offer.variant, offer.sku, offer.url, offer.path];
        keys.iter().any(|key| self.keys.contains(key))
    }
}

/// The fates of a crawl's pages, and the rows and items that gave no usable offer.
#[derive(Default)]
pub(super) struct Evidence {
    pages: Vec<(u64, Fate, Timestamp)>,
    /// The pages that a listing's tile with a price links to.
    advertised: Vec<u64>,
    /// The pages that were read to fill in.
    filled: Vec<(u64, Timestamp)>,
    /// What a feed or API lists and we cannot use.
    unusable: ListedOffers,
    /// What it lists as sold out, and without a price.
    withdrawn: ListedOffers,
    has_nameless_bad_row: bool,
}

impl Evidence {
    pub(super) fn note(&mut self, record: &PageRecord, key: u64) {
        let failed = matches!(record.outcome, Outcome::Failed(_) | Outcome::Dispensable(_));
        match record.purpose {
            Purpose::Page => self.pages.push((key, Fate::of(record), record.at)),
            Purpose::Fill if !failed => self.filled.push((key, record.at)),
            Purpose::Fill | Purpose::Sitemap | Purpose::Feed | Purpose::Api | Purpose::Picture => {}
        }
        let tiles = record.listing.iter().flat_map(|listing| &listing.tiles);
        let priced = tiles.filter(|tile| tile.price.is_some());
        self.advertised.extend(priced.map(|tile| key_of(&tile.link)));
        for row in &record.bad_rows {
            match &row.id {
                Some(id) => _ = self.unusable.keys.insert(Identity::hash(id)),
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
        self.advertised.sort_unstable();
        self.advertised.dedup();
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
        self.unusable.insert(offer);
    }

    /// Notes that a list has an offer as sold out, and without a price.
    pub(super) fn note_withdrawn(&mut self, offer: &Identity) {
        self.withdrawn.insert(offer);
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

    /// Where a page's redirects end.
    fn follow(&self, mut page: u64) -> Destination {
        let mut is_detour = false;
        for _ in 0..MAX_REDIRECTS {
            match self.place(page).map(|place| self.pages[place].1) {
                Some(Fate::Moved { target, is_temporary }) => {
                    page = target;
                    is_detour |= is_temporary;
                }
                fate => return Destination { page, fate, is_detour },
            }
        }
        Destination { page, fate: Some(Fate::UNREAD), is_detour }
    }

    /// Where a page has moved to, if it has.
    pub(super) fn moved(&self, page: u64) -> Option<u64> {
        let target = self.follow(page).page;
        if target == page { None } else { Some(target) }
    }

    /// What a page shows about an offer that it did not give; `None` if it was not asked for.
    pub(super) fn of_page(&self, page: u64) -> Option<Absence> {
        let end = self.follow(page);
        let has_moved = end.page != page;
        let absence = match end.fate {
            None if !has_moved => return None,
            Some(Fate::Settled(Absence::Gone(Proof::OutOfScope))) if end.is_detour => {
                Absence::Unread
            }
            Some(Fate::Settled(absence)) => absence,
            Some(Fate::Single | Fate::Listing) => Absence::Gone(Proof::NoLongerOnPage),
            Some(Fate::Front) if has_moved => Absence::Gone(Proof::NoLongerOnPage),
            Some(Fate::Front | Fate::Moved { .. }) | None => Absence::Unread,
        };
        // A notice of maintenance can look like a listing, and a temporary redirect can lead
        // anywhere. Neither outweighs a listing that still offers the product.
        let is_weak = end.is_detour || (end.fate == Some(Fate::Listing) && !has_moved);
        if is_weak
            && matches!(absence, Absence::Gone(_))
            && self.advertised.binary_search(&page).is_ok()
        {
            return Some(Absence::Unread);
        }
        Some(absence)
    }

    /// Why an offer is absent that came from `page`, or from a list if that is zero.
    pub(super) fn absence(
        &self,
        offer: &Identity,
        page: u64,
        harvest: &Harvest,
        reach: Reach,
    ) -> Absence {
        // A bad row without an id may be anyone's.
        if self.has_nameless_bad_row || self.unusable.may_have(offer) {
            return Absence::Unread;
        }
        if self.withdrawn.may_have(offer) {
            return Absence::Gone(Proof::Withdrawn);
        }
        let is_from_pages = harvest.plan.source == SourceKind::Pages;
        if harvest.list_complete && !is_from_pages {
            if reach == Reach::InPlaceOfFeed && offer.from_feed {
                return Absence::Unread;
            }
            return Absence::Gone(Proof::NotListed);
        }
        let was_listed = page == 0;
        let pages = if was_listed { [offer.url, offer.path] } else { [page, page] };
        // A page that shows a product as one offer says nothing of the variants that an API knew.
        let hides_variants = |page| self.follow(page).fate == Some(Fate::Single);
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
            Ending::Exhausted if reach == Reach::ListedPages && harvest.gaps.is_empty() => {
                Absence::Gone(Proof::NotListed)
            }
            Ending::Budget(_) => Absence::NotTried,
            Ending::Exhausted | Ending::Stopped(_) => Absence::Unread,
        }
    }
}
