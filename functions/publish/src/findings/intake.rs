//! Reads a crawl's batches once. Offers go to a spool; memory keeps a few numbers about each.

use std::{collections::BTreeSet, path::Path};

use stocktake_catalog::{
    Availability, Cause, Currency, Field, Identity, NoteKind, Offer, Origin, possible_ids, text,
};
use stocktake_crosscheck::{Crosscheck, Ruling};
use stocktake_pipeline::batch::{self, PageRecord, Purpose};
use stocktake_ports::{Error, Result};
use stocktake_records::{
    harvest::{Ending, Harvest, SourceKind},
    publication::{CheckedPicture, Entry, PagePlace, PictureLog},
    report::Report,
};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    evidence::{Evidence, key_of, page_key},
    requests::Requests,
};
use crate::spool::{Downloaded, Span, Spool};

/// What becomes of an offer that was read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// It enters the catalog.
    Taken,
    /// It does not, and is reported.
    Rejected(Cause),
    /// It was read only to fill in another.
    Filler,
    /// Another stands for it.
    Duplicate,
}

/// What an offer is to its product's variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The variant that its page shows.
    ShownVariant,
    /// The whole product, in place of variants that are unread.
    StandIn,
    Other,
}

impl Role {
    fn of(offer: &Offer, is_first_on_page: bool) -> Self {
        let is_unread = offer.notes.iter().any(|note| note.kind == NoteKind::VariantsUnread);
        match (offer.group_id.is_some(), is_first_on_page) {
            (true, true) => Self::ShownVariant,
            (false, true) if is_unread => Self::StandIn,
            _ => Self::Other,
        }
    }
}

/// An offer that was read.
#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub(super) span: Span,
    /// The key of the page that gave it, or the hash of what an API said; zero for a feed's row.
    pub(super) origin: u64,
    /// Among duplicates, the lowest stands for the rest.
    pub(super) rank: u32,
    /// Where its preferred id ends in [`Intake::ids`].
    id_end: u32,
    pub(super) currency: Option<Currency>,
    pub(super) source: SourceKind,
    pub(super) standing: Standing,
    /// It is sold out and has no price.
    pub(super) is_withdrawn: bool,
    pub(super) role: Role,
}

/// All that a crawl read. `candidates` and `identities` run in parallel.
pub(super) struct Intake {
    pub(super) spool: Spool,
    pub(super) candidates: Vec<Candidate>,
    pub(super) identities: Vec<Identity>,
    /// Candidates that share one of these keys are one offer.
    pub(super) twin_keys: Vec<(u64, u32)>,
    pub(super) evidence: Evidence,
    /// The feed attributes that any offer has.
    pub(super) attributes: BTreeSet<String>,
    /// The pictures that were fetched.
    pub(super) pictures: PictureLog,
    ids: String,
}

impl Intake {
    /// Reads the batches, writes `pages.csv`, and fills in the report's part on requests.
    pub(super) fn read(
        harvest: &Harvest,
        batches: &Downloaded,
        pages_csv: &Path,
        report: &mut Report,
    ) -> Result<Self> {
        let is_exhausted = harvest.ending == Ending::Exhausted;
        let mut crosscheck = Crosscheck::of(&harvest.plan, is_exhausted, |take| {
            for blob in batches.blobs() {
                batch::lines(&blob?)?.try_for_each(|line| take(&line?))?;
            }
            Ok(())
        })?;
        let mut requests = Requests::new(pages_csv)?;
        let mut intake = Self {
            spool: Spool::new()?,
            candidates: Vec::new(),
            identities: Vec::new(),
            twin_keys: Vec::new(),
            evidence: Evidence::default(),
            attributes: BTreeSet::new(),
            pictures: PictureLog::default(),
            ids: String::new(),
        };
        for blob in batches.blobs() {
            for record in batch::records(&blob?)? {
                let mut record = record?;
                if let Some(picture) = record.picture {
                    let checked = CheckedPicture { picture, at: record.at };
                    intake.pictures.pictures.insert(Identity::hash(&record.url), checked);
                    continue;
                }
                let is_reserve = record.purpose == Purpose::Api && record.doubtful;
                if is_reserve && harvest.plan.source == SourceKind::Pages {
                    continue;
                }
                let is_product_page = record.purpose == Purpose::Page && !record.offers.is_empty();
                let mark = if is_product_page { crosscheck.namesake_mark(&record) } else { 0 };
                let ruling = crosscheck.settle(&mut record);
                requests.note(&record, report)?;
                match ruling {
                    Ruling::Stands => intake.add_record(record, mark)?,
                    Ruling::SameAs(original) => intake.evidence.note_alias(&record, original.0),
                    Ruling::MovedTo(url) => {
                        intake.evidence.note_alias(&record, key_of(&url));
                        intake.add_record(PageRecord { url, ..record }, mark)?;
                    }
                }
            }
        }
        report.confirmation = crosscheck.finish();
        requests.finish(harvest, report)?;
        intake.spool.seal()?;
        intake.evidence.seal();
        Ok(intake)
    }

    /// The id that a candidate gets if it is new and no other offer wants the same.
    pub(super) fn preferred_id(&self, at: u32) -> &str {
        let end_of = |at: u32| self.candidates[at as usize].id_end as usize;
        &self.ids[at.checked_sub(1).map_or(0, end_of)..end_of(at)]
    }

    /// The places of the candidates that pass a test.
    pub(super) fn places(&self, test: impl Fn(&Candidate) -> bool) -> Vec<u32> {
        self.candidates.iter().zip(0..).filter(|(it, _)| test(it)).map(|(_, at)| at).collect()
    }

    pub(super) fn entry(&self, at: u32) -> Result<Entry> {
        self.spool.get(self.candidates[at as usize].span)
    }

    fn add_record(&mut self, mut record: PageRecord, namesake_mark: u32) -> Result<()> {
        let key = key_of(&record.url);
        self.evidence.note(&record, key);
        let page = Page {
            key,
            home: record.canonical.as_deref().map_or(key, key_of),
            alone: record.offers.len() == 1,
            namesake_mark,
        };
        let outline = record.outline.unwrap_or_default();
        let of = u16::try_from(record.offers.len()).unwrap_or(u16::MAX);
        let product = outline.cart_item.max(outline.translations);
        for (place, offer) in std::mem::take(&mut record.offers).into_iter().enumerate() {
            let is_telling = offer.variant_id.is_none() && (product != 0 || of > 1);
            let on_page = match u16::try_from(place) {
                Ok(place) if is_telling && record.purpose == Purpose::Page => {
                    let by_addresses = product != 0 && product == outline.translations;
                    Some(PagePlace { product, place, of, by_addresses })
                }
                _ => None,
            };
            let role = Role::of(&offer, place == 0 && record.purpose == Purpose::Page);
            self.add(offer, &record, page, role, on_page)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        mut offer: Offer,
        record: &PageRecord,
        page: Page,
        role: Role,
        on_page: Option<PagePlace>,
    ) -> Result<()> {
        let source = match record.purpose {
            Purpose::Feed => SourceKind::Feed,
            Purpose::Api if offer.evidence.get(&Field::Price) == Some(&Origin::AdminApi) => {
                SourceKind::AdminApi
            }
            Purpose::Api => SourceKind::Api,
            Purpose::Page | Purpose::Fill | Purpose::Sitemap | Purpose::Picture => {
                SourceKind::Pages
            }
        };
        let from_page = source == SourceKind::Pages;
        offer.id =
            if source == SourceKind::Feed { text::squeeze(&offer.id) } else { String::new() };
        offer.stale = false;
        offer.set_prices(offer.price, offer.regular_price);
        let feed_id = Some(offer.id.as_str()).filter(|id| !id.is_empty());
        let identity = Identity::of(&offer, feed_id, page_key);
        self.ids.extend(possible_ids(&offer, &identity).take(1));
        note_attributes(&mut self.attributes, &offer);

        let too_many = |_| Error::Limit { what: "a catalog's size", limit: u32::MAX.into() };
        let at = u32::try_from(self.candidates.len()).map_err(too_many)?;
        let keys = twin_keys(&offer, &identity, if from_page { Some(page) } else { None });
        // Offers of different sources are paired later, where the higher source can be filled in.
        let kind = 1 + source as u64 * 2 + u64::from(record.purpose == Purpose::Fill);
        for (key, rule) in keys.into_iter().zip(0..) {
            if let Some(key) = key.and_then(|key| Identity::combine([kind, rule, key])) {
                self.twin_keys.push((key, at));
            }
        }

        let mut entry = Entry { offer, source, on_page, ..Entry::default() };
        if from_page {
            entry.page = Some(record.url.clone());
            entry.tried_at = Some(record.at);
        }
        let (span, bytes) = self.spool.push(&entry)?;
        let (origin, rank) = match source {
            SourceKind::Feed => (0, 0),
            SourceKind::AdminApi | SourceKind::Api => {
                (xxh3_64(bytes), u32::from(entry.offer.group_id.is_none()))
            }
            SourceKind::Pages => (page.key, page.rank(&entry.offer, &identity, &record.url)),
        };
        self.candidates.push(Candidate {
            span,
            origin,
            rank,
            id_end: u32::try_from(self.ids.len()).map_err(too_many)?,
            currency: entry.offer.currency,
            source,
            standing: standing(&entry.offer, record.purpose),
            is_withdrawn: entry.offer.availability == Availability::OutOfStock
                && entry.offer.price.is_none(),
            role,
        });
        self.identities.push(identity);
        Ok(())
    }
}

/// Adds the offer's feed attributes to those in use.
pub(crate) fn note_attributes(used: &mut BTreeSet<String>, offer: &Offer) {
    for name in stocktake_feeds::write::names_in_use(offer) {
        if !used.contains(name) {
            used.insert(name.to_owned());
        }
    }
}

fn standing(offer: &Offer, purpose: Purpose) -> Standing {
    if purpose == Purpose::Fill {
        Standing::Filler
    } else if offer.price.is_some() {
        Standing::Taken
    } else if let Some(note) = offer.notes.iter().find(|note| note.kind.means_no_price()) {
        Standing::Rejected(note.kind.into())
    } else if offer.notes.iter().any(|note| note.kind == NoteKind::PriceInDoubt) {
        Standing::Rejected(Cause::PriceInDoubt)
    } else {
        Standing::Rejected(Cause::MissingPrice)
    }
}

/// The page that an offer was read from.
#[derive(Debug, Clone, Copy)]
struct Page {
    key: u64,
    /// The key of its canonical address.
    home: u64,
    /// Whether it gave just one offer.
    alone: bool,
    /// See [`Crosscheck::namesake_mark`].
    namesake_mark: u32,
}

impl Page {
    /// Prefers a canonical page, then one that knows the variants, then the offer's own page, then
    /// the shorter address.
    fn rank(self, offer: &Offer, identity: &Identity, address: &str) -> u32 {
        let flaws = [
            self.home != self.key,
            offer.group_id.is_none(),
            self.key != identity.path && self.key != identity.url,
        ];
        let length = u16::try_from(address.len()).unwrap_or(u16::MAX);
        flaws.into_iter().fold(0, |rank, flaw| rank * 2 + u32::from(flaw)) << 16 | u32::from(length)
    }
}

/// The ways in which another reading by the same source can be this very offer.
fn twin_keys(offer: &Offer, it: &Identity, page: Option<Page>) -> [Option<u64>; 5] {
    if it.from_feed {
        return [Some(it.id), None, None, None, None];
    }
    let options = u64::from(it.options);
    let condition = offer.condition as u64;
    let named = Identity::combine([1, it.sku, it.gtin, it.title.into(), options, condition]);
    let content = Identity::combine([1, named.unwrap_or(0), it.terms.into()]).unwrap_or(0);
    let Some(page) = page else {
        let key = Identity::combine([it.variant]).or(Identity::combine([it.url, content]));
        return [key, None, None, None, None];
    };
    let is_numbered = it.sku != 0 || it.gtin != 0;
    // A variant's own page may word its title differently from the canonical page.
    let as_variant_page = Identity::combine([it.sku, page.home, options, it.terms.into()]);
    [
        if is_numbered {
            Identity::combine([named.unwrap_or(0), page.namesake_mark.into()])
        } else {
            None
        },
        Identity::combine([it.url, content]),
        Identity::combine([page.home, content]),
        Identity::combine([it.variant, page.home]),
        if page.alone { as_variant_page } else { None },
    ]
}
