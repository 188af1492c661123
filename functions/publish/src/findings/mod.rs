//! What a crawl found of each offer.
//!
//! `intake` reads the crawl's records, and `selection` drops duplicates and other currencies.
//! `matching` finds the published offers among the rest, and `evidence` explains those that are
//! absent.

mod evidence;
mod intake;
mod matching;
mod other_markets;
mod requests;
mod selection;
mod splitting;

use std::{collections::BTreeSet, iter, path::Path};

use jiff::Timestamp;
use stocktake_catalog::{Currency, Identity, Outlet, Wording, settings::with_parameters};
use stocktake_ports::Result;
use stocktake_records::{
    harvest::SourceKind,
    publication::{Entry, PictureLog},
    report::{LeftOut, Report},
};

use crate::facts::Gtins;

pub(crate) use self::intake::note_attributes;
use self::{
    evidence::{Reach, key_of},
    intake::{Intake, Standing},
    matching::{Matching, Sighting},
    selection::{Currencies, Selection},
};
use crate::{
    draft::{Basis, CrawlResults},
    plan::{Absence, Case, Finding},
    tailoring::Tailoring,
};

/// A crawl's offers, and how they relate to the published catalog.
pub(crate) struct Findings {
    selection: Selection,
    matching: Matching,
    wording: Wording,
    /// The parameters that make a link open in the crawl's market.
    link_query: Option<String>,
}

impl Findings {
    /// Reads a crawl's records, writes `pages.csv`, and fills in the report's part on requests.
    pub(crate) fn read(
        basis: &Basis,
        results: &CrawlResults,
        pages_csv: &Path,
        report: &mut Report,
    ) -> Result<Self> {
        let harvest = &results.harvest;
        let intake = Intake::read(harvest, &results.batches, pages_csv, report)?;
        let currencies = Currencies {
            start_page: harvest.plan.currency,
            earlier: basis.current.as_ref().and_then(|current| current.currency),
            assumed: basis.shop.settings.feeds.currency,
        };
        let selection = Selection::of(intake, currencies);
        let reach = Reach::of(&basis.shop, results);
        let has_older_reader =
            basis.current.as_ref().is_some_and(|it| it.reader < stocktake_extract::VERSION);
        let matching =
            Matching::of(basis.catalog.entries(), &selection, results, reach, has_older_reader)?;
        let wording =
            Wording::of_market(harvest.plan.language.as_deref(), basis.shop.settings.feeds.country);
        Ok(Self { selection, matching, wording, link_query: harvest.plan.link_query.clone() })
    }

    /// The pictures that the crawl has fetched.
    pub(crate) fn pictures(&self) -> &PictureLog {
        &self.selection.intake.pictures
    }

    /// The currency of the offers that were read.
    pub(crate) fn currency(&self) -> Option<Currency> {
        self.selection.currency
    }

    /// Any of the usable offers that were read.
    pub(crate) fn any_offer(&self) -> Result<Option<Entry>> {
        self.selection.taken().first().map(|&at| self.selection.entry(at)).transpose()
    }

    /// How many published offers are absent for a reason that passes a test.
    pub(crate) fn absent(&self, test: impl Fn(Absence) -> bool) -> u64 {
        let is_counted = |it: &&Sighting| matches!(it, Sighting::Absent(absence) if test(*absence));
        self.matching.sightings.iter().filter(is_counted).count() as u64
    }

    /// How many new offers the shop's other markets do not seem to have.
    pub(crate) fn strangers(&self) -> usize {
        self.matching.strangers
    }

    /// The attributes that any offer has, read or published.
    pub(crate) fn attributes(&self) -> BTreeSet<String> {
        &self.selection.intake.attributes | &self.matching.attributes
    }

    /// The published offers and the new ones, in the order of their ids. `gtins` learns those of the
    /// offers that are not gone.
    pub(crate) fn cases<'a>(
        &'a self,
        catalog: impl Iterator<Item = Result<Entry>> + 'a,
        tailoring: &'a Tailoring<'_>,
        gtins: &'a mut Gtins,
    ) -> impl Iterator<Item = Result<Case>> + 'a {
        let mut published = catalog.zip(&self.matching.sightings).peekable();
        let mut added = self.matching.added.iter().copied().peekable();
        iter::from_fn(move || {
            let comes_first = |&candidate: &u32| match published.peek() {
                Some((Ok(old), _)) => self.new_id(candidate) < old.offer.id.as_str(),
                Some((Err(_), _)) => false,
                None => true,
            };
            if let Some(candidate) = added.next_if(comes_first) {
                if self.selection.may_have_gtin(candidate) || tailoring.has_edits() {
                    match self.added(candidate) {
                        Ok(new) => gtins.note(&new.offer, tailoring),
                        Err(error) => return Some(Err(error)),
                    }
                }
                let replaces = self.matching.successors.get(&candidate).copied();
                return Some(Ok(Case::New { candidate, replaces }));
            }
            let (old, sighting) = published.next()?;
            Some(old.and_then(|old| {
                let finding = self.finding(&old, *sighting, tailoring, gtins)?;
                Ok(Case::Published(Box::new(old), finding))
            }))
        })
    }

    fn finding(
        &self,
        old: &Entry,
        sighting: Sighting,
        tailoring: &Tailoring<'_>,
        gtins: &mut Gtins,
    ) -> Result<Finding> {
        let candidate = match sighting {
            Sighting::Found(candidate) => candidate,
            Sighting::Absent(absence) => {
                if !matches!(absence, Absence::Gone(_)) {
                    gtins.note(&old.offer, tailoring);
                }
                return Ok(Finding::Absent(absence));
            }
        };
        let new = self.updated(old, candidate)?.offer;
        gtins.note(&new, tailoring);
        // That a newer reader sees through a placeholder is no news about the shop.
        let is_doubtful =
            |main: &String| self.matching.doubtful_pictures.contains(&Identity::hash(main));
        let lost_placeholder =
            new.images.is_empty() && old.offer.images.first().is_some_and(is_doubtful);
        let mut leaves = Vec::new();
        if (new != old.offer || old.held.is_some()) && !lost_placeholder {
            for channel in &tailoring.channels {
                if old.feeds.contains(&channel.channel)
                    && !tailoring.lists(channel, &new)
                    && tailoring.row_to_keep(channel, old).is_some()
                {
                    leaves.push(Outlet::Channel(channel.channel));
                }
            }
            for feed in &tailoring.settings.custom_feeds {
                if tailoring.last_fit(feed, old).is_some() && !tailoring.custom_lists(feed, &new) {
                    leaves.push(Outlet::Custom(feed.name));
                }
            }
        }
        Ok(Finding::Read { candidate, price: new.price, leaves })
    }

    fn new_id(&self, candidate: u32) -> &str {
        self.matching.id_of(&self.selection.intake, candidate)
    }

    /// A new offer, under the id that it gets.
    pub(crate) fn added(&self, candidate: u32) -> Result<Entry> {
        let mut new = self.named(candidate, self.new_id(candidate))?;
        new.offer.complete_attributes(self.wording);
        Ok(new)
    }

    /// A published offer as it was read again.
    pub(crate) fn updated(&self, old: &Entry, candidate: u32) -> Result<Entry> {
        let mut new = self.named(candidate, &old.offer.id)?;
        if new.source != SourceKind::Pages && !self.selection.is_filled(candidate) {
            let mut earlier = old.offer.clone();
            earlier.forget_derived_attributes();
            new.offer.remember_filling(&earlier);
            let read_as_page = if old.offer.stale { None } else { old.tried_at };
            new.filled_at = new.filled_at.or(old.filled_at).or(read_as_page);
        }
        new.offer.complete_attributes(self.wording);
        Ok(new)
    }

    fn named(&self, candidate: u32, id: &str) -> Result<Entry> {
        let mut entry = self.selection.entry(candidate)?;
        let own_id = std::mem::replace(&mut entry.offer.id, id.to_owned());
        if entry.source == SourceKind::Feed && own_id != id {
            entry.feed_id = Some(own_id);
        }
        if let Some(query) = &self.link_query {
            let link = with_parameters(&entry.offer.url, query);
            entry.plain_link = Some(std::mem::replace(&mut entry.offer.url, link));
        }
        Ok(entry)
    }

    /// When the page of a published offer was last asked for.
    pub(crate) fn tried_at(&self, old: &Entry) -> Option<Timestamp> {
        let evidence = &self.selection.intake.evidence;
        old.page.as_deref().and_then(|page| evidence.tried_at(key_of(page))).or(old.tried_at)
    }

    /// The offers that were read and do not enter the catalog.
    pub(crate) fn rejected(&self) -> impl Iterator<Item = Result<LeftOut>> {
        let intake = &self.selection.intake;
        intake.candidates.iter().filter_map(|candidate| {
            let Standing::Rejected(reason) = candidate.standing else {
                return None;
            };
            Some(intake.spool.get(candidate.span).map(|Entry { offer, .. }| LeftOut {
                id: if offer.id.is_empty() { offer.sku } else { Some(offer.id) },
                title: offer.title,
                url: offer.url,
                feed: None,
                reason,
            }))
        })
    }
}
