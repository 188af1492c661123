//! What a crawl shows about an offer that it did not find. Only evidence removes one.

use std::collections::HashSet;

use jiff::Timestamp;
use stocktake_catalog::Identity;
use stocktake_extract::PageKind;
use stocktake_frontier::PageKey;
use stocktake_pipeline::batch::{Outcome, PageRecord, Purpose};
use stocktake_records::harvest::{Ending, Harvest, SkipReason, SourceKind};
use url::Url;

const MAX_REDIRECTS: usize = 20;

/// The key of an address; zero if it is none.
pub(crate) fn key_of(address: &str) -> u64 {
    Url::parse(address).map_or(0, |url| page_key(&url))
}

pub(crate) fn page_key(url: &Url) -> u64 {
    PageKey::of(url).0
}

/// Why a published offer is not among those that a crawl read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Absence {
    /// The shop no longer sells it.
    Gone,
    /// Its page or list could not be read, or is doubtful.
    Unread,
    /// robots.txt now forbids its page.
    Forbidden,
    /// The crawl was cut off before it came to it, which is no failed read.
    NotTried,
}

/// What became of a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// What it did not give is absent for this reason.
    Settled(Absence),
    /// It sells one offer, and shows no variants.
    Single,
    /// It leads to the page with this key.
    Moved(u64),
    /// It is the shop's front page. As a redirect's target, that says that a product is gone.
    Front,
}

impl Fate {
    fn of(record: &PageRecord) -> Self {
        let is_front =
            || Url::parse(&record.url).is_ok_and(|url| url.path() == "/" && url.query().is_none());
        Self::Settled(match (&record.outcome, record.kind) {
            (Outcome::Redirected(target), _) => return Self::Moved(key_of(target)),
            (Outcome::Skipped(SkipReason::Robots), _) => Absence::Forbidden,
            (
                Outcome::Gone
                | Outcome::Skipped(
                    SkipReason::Recipe | SkipReason::OutOfScope | SkipReason::Translation,
                ),
                _,
            ) => Absence::Gone,
            (Outcome::Skipped(_) | Outcome::Failed(_) | Outcome::Dispensable(_), _) => {
                Absence::Unread
            }
            _ if record.doubtful => Absence::Unread,
            _ if matches!(&record.offers[..], [only] if only.options.is_empty()) => {
                return Self::Single;
            }
            _ if !record.offers.is_empty() => Absence::Gone,
            (_, Some(PageKind::NotFound | PageKind::Listing)) => Absence::Gone,
            (_, Some(PageKind::Other)) if is_front() => return Self::Front,
            // A product page without its product, or a notice of maintenance, proves nothing.
            _ => Absence::Unread,
        })
    }
}

/// The fates of a crawl's pages and the rows that it could not read.
#[derive(Default)]
pub(crate) struct Evidence {
    pages: Vec<(u64, Fate, Timestamp)>,
    /// The pages that were read to fill in.
    filled: Vec<(u64, Timestamp)>,
    /// The hashes of the ids that bad rows name.
    bad_ids: HashSet<u64>,
    has_nameless_bad_row: bool,
}

impl Evidence {
    pub(crate) fn note(&mut self, record: &PageRecord, key: u64) {
        let failed = matches!(record.outcome, Outcome::Failed(_) | Outcome::Dispensable(_));
        match record.purpose {
            Purpose::Page => self.pages.push((key, Fate::of(record), record.at)),
            Purpose::Fill if !failed => self.filled.push((key, record.at)),
            Purpose::Fill | Purpose::Sitemap | Purpose::Feed | Purpose::Api => {}
        }
        for row in &record.bad_rows {
            match &row.id {
                Some(id) => drop(self.bad_ids.insert(Identity::hash(id))),
                None => self.has_nameless_bad_row = true,
            }
        }
    }

    /// Notes that a page stands for the one with the key `target`, as if it redirected there.
    pub(crate) fn note_alias(&mut self, record: &PageRecord, target: u64) {
        self.pages.push((key_of(&record.url), Fate::Moved(target), record.at));
    }

    /// Ends the noting. Of two records of one page, a redirect to its own other spelling yields.
    pub(crate) fn seal(&mut self) {
        self.pages.sort_unstable_by_key(|&(key, fate, _)| {
            (key, matches!(fate, Fate::Moved(_)), fate == Fate::Settled(Absence::Gone))
        });
        self.pages.dedup_by_key(|page| page.0);
        self.filled.sort_unstable();
    }

    fn place(&self, page: u64) -> Option<usize> {
        self.pages.binary_search_by_key(&page, |page| page.0).ok()
    }

    /// Makes a page prove nothing, since an offer on it was not usable.
    pub(crate) fn doubt(&mut self, page: u64) {
        if let Some(place) = self.place(page) {
            self.pages[place].1 = Fate::Settled(Absence::Unread);
        }
    }

    /// When the page was asked for.
    pub(crate) fn tried_at(&self, page: u64) -> Option<Timestamp> {
        self.place(page).map(|place| self.pages[place].2)
    }

    /// When an offer's page was read to fill in.
    pub(crate) fn filled_at(&self, offer: &Identity) -> Option<Timestamp> {
        let place = |key| self.filled.binary_search_by_key(&key, |page| page.0).ok();
        place(offer.url).or_else(|| place(offer.path)).map(|place| self.filled[place].1)
    }

    /// The page at the end of a page's redirects, and its fate if it has one.
    fn follow(&self, mut page: u64) -> (u64, Option<Fate>) {
        for _ in 0..MAX_REDIRECTS {
            match self.place(page).map(|place| self.pages[place].1) {
                Some(Fate::Moved(target)) => page = target,
                fate => return (page, fate),
            }
        }
        (page, Some(Fate::Settled(Absence::Unread)))
    }

    /// Where a page has moved to, if it has.
    pub(crate) fn moved(&self, page: u64) -> Option<u64> {
        Some(self.follow(page).0).filter(|target| *target != page)
    }

    /// What a page shows about an offer that it did not give; `None` if it was not asked for.
    pub(crate) fn of_page(&self, page: u64) -> Option<Absence> {
        match self.follow(page) {
            (_, Some(Fate::Settled(absence))) => Some(absence),
            (_, Some(Fate::Single)) => Some(Absence::Gone),
            (target, Some(Fate::Front)) if target != page => Some(Absence::Gone),
            (target, None) if target == page => None,
            _ => Some(Absence::Unread),
        }
    }

    /// Whether a row that could not be read may be the offer's. One without an id may be anyone's.
    pub(crate) fn may_be_bad_row(&self, offer: &Identity) -> bool {
        self.has_nameless_bad_row
            || [offer.id, offer.variant, offer.sku].iter().any(|id| self.bad_ids.contains(id))
    }

    /// Why an offer is absent that came from `page`, or from a list if that is zero.
    /// `listed_pages` says that the crawl read just the pages of a merchant's list.
    pub(crate) fn absence(
        &self,
        offer: &Identity,
        page: u64,
        harvest: &Harvest,
        listed_pages: bool,
    ) -> Absence {
        if harvest.list_complete && harvest.plan.source != SourceKind::Pages {
            return Absence::Gone;
        }
        let pages = if page == 0 { [offer.url, offer.path] } else { [page, page] };
        // A page that shows a product as one offer says nothing of the variants that an API knew.
        let hides_variants = |page| self.follow(page).1 == Some(Fate::Single);
        if page == 0 && offer.options != 0 && pages.into_iter().any(hides_variants) {
            return Absence::Unread;
        }
        // Pages that did not make up for a broken list may not be where its offers are sold.
        if page == 0 && harvest.plan.source == SourceKind::Pages && !harvest.gaps.is_empty() {
            return Absence::Unread;
        }
        let shown = pages.into_iter().find_map(|page| self.of_page(page));
        shown.unwrap_or(match harvest.ending {
            Ending::Exhausted if listed_pages && harvest.gaps.is_empty() => Absence::Gone,
            Ending::Budget(_) => Absence::NotTried,
            Ending::Exhausted | Ending::Stopped(_) => Absence::Unread,
        })
    }
}
