//! Publishes one entry after another: applies edits and rules, checks, counts and writes.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

use stocktake_catalog::{Availability, Cause, Channel, Edit, Offer, Rule};
use stocktake_feeds::write::Row;
use stocktake_ports::{Result, codec};
use stocktake_records::{
    publication::{CatalogWriter, Entry, FileInfo, FileName, Finding, Held},
    report::{Effect, LeftOut, Readiness, Report},
    settings::Settings,
};

use crate::{
    changes::Changes,
    edition::Basis,
    files::{Feeds, Measured, write_line},
    problems::Problems,
};

/// The blob of a publication that lists the offers that did not enter its catalog.
pub(crate) const REJECTED: &str = "rejected";

/// A publication that is being written.
pub(crate) struct Output<'a> {
    basis: &'a Basis,
    catalog: CatalogWriter,
    offers: BufWriter<Measured>,
    rejected: BufWriter<File>,
    feeds: Feeds,
    changes: Changes<'a>,
    problems: Problems,
    channels: Vec<Channel>,
    readiness: BTreeMap<Channel, Readiness>,
    /// The ids under `[edits]` in the settings that no offer has had so far.
    unused_edits: BTreeSet<&'a str>,
    pub(crate) count: u64,
    stale: u64,
    unknown_stock: u64,
}

/// A publication that lacks only its `report.json`.
pub(crate) struct Written {
    pub(crate) files: BTreeMap<FileName, FileInfo>,
    pub(crate) idealo_columns: Vec<String>,
    pub(crate) problems: Problems,
}

impl<'a> Output<'a> {
    /// Begins the files, for offers that have these feed `attributes`, of the shop at `home`.
    pub(crate) fn create(
        folder: &Path,
        basis: &'a Basis,
        mut attributes: BTreeSet<String>,
        home: &str,
    ) -> Result<Self> {
        let settings = &basis.shop.settings;
        let edits = settings.edits.values().chain(basis.edits.values());
        attributes.extend(edits.flat_map(|edit| edit.attributes.keys()).cloned());
        attributes.extend(settings.rules.iter().map(|rule| rule.field.clone()));
        let earlier =
            basis.current.as_ref().map(|it| it.idealo_columns.clone()).unwrap_or_default();
        let feeds = Feeds::create(folder, &basis.shop, home, &attributes, earlier)?;
        let channels = feeds.channels();
        Ok(Self {
            basis,
            catalog: CatalogWriter::new(folder)?,
            offers: Measured::buffered(folder, FileName::Offers)?,
            rejected: BufWriter::new(File::create(folder.join(REJECTED))?),
            feeds,
            changes: Changes::create(folder, basis.baseline.as_ref())?,
            problems: Problems::new()?,
            readiness: channels.iter().map(|&channel| (channel, Readiness::default())).collect(),
            channels,
            unused_edits: settings.edits.keys().map(String::as_str).collect(),
            count: 0,
            stale: 0,
            unknown_stock: 0,
        })
    }

    /// Reports an offer that does not enter the catalog.
    pub(crate) fn reject(&mut self, offer: &LeftOut) -> Result<()> {
        writeln!(self.rejected, "{}", codec::to_text(offer)?)?;
        self.problems.rejected(offer)
    }

    pub(crate) fn remove(&mut self, old: &Entry) -> Result<()> {
        self.changes.note(Some(old.published()), None)
    }

    /// Publishes an entry in place of `old`. `keeps_row` is asked whether a feed that had the old
    /// offer, and cannot take the new one, keeps its row.
    pub(crate) fn put(
        &mut self,
        mut entry: Entry,
        old: Option<&Entry>,
        mut keeps_row: impl FnMut(Channel) -> Option<Held>,
    ) -> Result<()> {
        let settings = &self.basis.shop.settings;
        let edits = [&settings.edits, &self.basis.edits].map(|edits| edits.get(&entry.offer.id));
        let excluded = edits.iter().flatten().any(|edit| edit.exclude);
        entry.offer.currency = entry.offer.currency.or(settings.feeds.currency);
        let edited = edited(&entry.offer, edits);
        let offer = edited.as_deref().unwrap_or(&entry.offer);

        let mut findings = Findings::of(offer);
        let (mut feeds, mut tailored) = (Vec::new(), BTreeMap::new());
        for &channel in &self.channels {
            let ruled = Rule::apply_all(&settings.rules, channel, offer).filter(|_| !excluded);
            let mut shown = ruled.as_ref().and_then(|ruled| match ruled {
                Cow::Owned(changed) => Some(changed),
                Cow::Borrowed(_) => None,
            });
            let mut row =
                ruled.as_ref().ok_or(Cause::Excluded).and_then(|it| row_of(channel, it, settings));
            // Only what the shop changed is suspect, not what the merchant asked for.
            if row.as_ref().is_err_and(|cause| *cause != Cause::Excluded)
                && row_of(channel, &entry.offer, settings).is_err()
                && let Some(before) = old.and_then(|old| old.offer_for(channel))
                && let Ok(earlier_row) = row_of(channel, before, settings)
                && let Some(mark) = keeps_row(channel)
            {
                let held = entry.held.get_or_insert(mark);
                held.feeds.extend((!held.feeds.contains(&channel)).then_some(channel));
                (row, shown) = (Ok(earlier_row), Some(before));
            }
            let readiness = self.readiness.entry(channel).or_default();
            match row {
                Ok(row) => {
                    self.feeds.write(channel, &row)?;
                    readiness.offers += 1;
                    readiness.with_warnings += u64::from(!row.warnings().is_empty());
                    for &cause in row.warnings() {
                        findings.add(cause, Effect::Warning, Some(channel));
                    }
                    feeds.push(channel);
                    tailored.extend(shown.map(|shown| (channel, shown.clone())));
                }
                Err(cause) => {
                    readiness.left_out += 1;
                    findings.add(cause, Effect::LeftOut, Some(channel));
                }
            }
        }
        self.unused_edits.remove(offer.id.as_str());
        self.count += 1;
        self.stale += u64::from(offer.stale);
        self.unknown_stock += u64::from(offer.availability == Availability::Unknown);
        write_line(&mut self.offers, offer)?;
        self.changes.note(old.map(Entry::published), Some(offer))?;
        let entry = Entry { edited, feeds, tailored, findings: findings.0, ..entry };
        self.problems.note(&entry)?;
        self.catalog.push(&entry)
    }

    /// Completes the files, and fills in the report's part on offers.
    pub(crate) fn finish(mut self, report: &mut Report) -> Result<Written> {
        self.catalog.finish()?;
        self.rejected.flush()?;
        let idealo_columns = std::mem::take(&mut self.feeds.idealo_columns);
        let mut files = self.feeds.finish()?;
        files.insert(FileName::Offers, Measured::close(self.offers)?);
        let (changes, counts) = self.changes.finish()?;
        files.insert(FileName::Changes, changes);
        report.changes = counts;
        (report.offers, report.stale) = (self.count, self.stale);
        report.unknown_stock = self.unknown_stock;
        report.unused_edits = self.unused_edits.into_iter().take(20).map(str::to_owned).collect();
        report.feeds = self.readiness;
        report.problems = self.problems.groups();
        Ok(Written { files, idealo_columns, problems: self.problems })
    }
}

fn edited(offer: &Offer, edits: [Option<&Edit>; 2]) -> Option<Box<Offer>> {
    let mut edited = None;
    for edit in edits.into_iter().flatten() {
        edit.apply(edited.get_or_insert_with(|| Box::new(offer.clone())));
    }
    edited
}

fn row_of<'a>(
    channel: Channel,
    offer: &'a Offer,
    settings: &'a Settings,
) -> Result<Row<'a>, Cause> {
    let stock = settings.feeds.unknown_stock;
    match channel {
        Channel::Google => Row::google(offer, stock),
        Channel::Meta => Row::meta(offer, stock),
        Channel::Idealo => {
            Row::idealo(offer, stock, settings.idealo.as_ref().ok_or(Cause::Excluded)?)
        }
    }
}

/// An offer's findings, one for each cause and effect.
struct Findings(Vec<Finding>);

impl Findings {
    /// The warnings that concern no particular feed.
    fn of(offer: &Offer) -> Self {
        let noted = offer.notes.iter().map(|note| Cause::from(note.kind));
        let causes = noted
            .chain(offer.stale.then_some(Cause::Stale))
            .chain((offer.availability == Availability::Unknown).then_some(Cause::UnknownStock));
        let mut findings = Self(Vec::new());
        causes.for_each(|cause| findings.add(cause, Effect::Warning, None));
        findings
    }

    fn add(&mut self, cause: Cause, effect: Effect, feed: Option<Channel>) {
        match self.0.iter_mut().find(|known| known.cause == cause && known.effect == effect) {
            Some(known) => known.feeds.extend(feed),
            None => self.0.push(Finding { cause, effect, feeds: feed.into_iter().collect() }),
        }
    }
}
