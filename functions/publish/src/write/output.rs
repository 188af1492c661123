//! Publishes one entry after another: applies edits and rules, checks, counts and writes.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use stocktake_catalog::{Availability, Cause, Channel, Edit, FileName, Offer, Rule, Severity};
use stocktake_feeds::write::{Definition, Row};
use stocktake_ports::{Result, codec};
use stocktake_records::{
    forecast::Forecasting,
    publication::{CatalogWriter, Entry, FileInfo, Finding, PictureLog},
    report::{Effect, LeftOut, Readiness, Report},
};

use super::{
    changes::Changes,
    copy_prices,
    custom_feeds::{CustomFeeds, CustomListing},
    files::{Feeds, Measured, write_line},
    problems::Problems,
    usage::Usage,
};
use crate::{draft::Basis, tailoring::Tailoring};

/// The blob of a publication that lists the offers that did not enter its catalog.
pub(crate) const REJECTED: &str = "rejected";

/// A publication that is being written.
pub(crate) struct Output<'a> {
    tailoring: &'a Tailoring<'a>,
    catalog: CatalogWriter,
    offers: BufWriter<Measured>,
    rejected: BufWriter<File>,
    folder: PathBuf,
    feeds: Feeds,
    custom_feeds: CustomFeeds<'a>,
    changes: Changes<'a>,
    problems: Problems,
    readiness: BTreeMap<Channel, Readiness>,
    forecasts: BTreeMap<Channel, Forecasting>,
    usage: Usage<'a>,
    /// The ids under `[edits]` in the settings that no offer has had so far.
    unused_edits: BTreeSet<&'a str>,
    count: u64,
    stale: u64,
    unknown_stock: u64,
}

/// A publication that lacks only its `report.json`.
pub(crate) struct Written {
    pub(crate) files: BTreeMap<FileName, FileInfo>,
    pub(crate) more_files: BTreeMap<String, FileInfo>,
    pub(crate) idealo_columns: Vec<String>,
    pub(crate) problems: Problems,
}

impl<'a> Output<'a> {
    /// Begins the files, for offers that have these feed `attributes`, of the shop at `home`.
    pub(crate) fn create(
        folder: &Path,
        basis: &'a Basis,
        tailoring: &'a Tailoring<'a>,
        mut attributes: BTreeSet<String>,
        home: &str,
        pictures: &'a PictureLog,
    ) -> Result<Self> {
        let settings = tailoring.settings;
        attributes.extend(tailoring.edits().flat_map(|edit| edit.attributes.keys()).cloned());
        attributes.extend(settings.rules.iter().map(|rule| rule.field.clone()));
        let idealo_columns =
            basis.current.as_ref().map(|it| it.idealo_columns.clone()).unwrap_or_default();
        let channels = tailoring.channels.iter().map(|definition| definition.channel);
        Ok(Self {
            tailoring,
            catalog: CatalogWriter::new(folder)?,
            offers: Measured::buffered(folder, FileName::Offers)?,
            rejected: BufWriter::new(File::create(folder.join(REJECTED))?),
            feeds: Feeds::create(folder, tailoring, home, &attributes, idealo_columns)?,
            folder: folder.to_owned(),
            custom_feeds: CustomFeeds::create(folder, tailoring)?,
            changes: Changes::create(folder, basis.baseline.as_ref())?,
            problems: Problems::new()?,
            readiness: channels.map(|channel| (channel, Readiness::default())).collect(),
            forecasts: BTreeMap::new(),
            usage: Usage::new(folder, settings, pictures),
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

    /// Lists an offer that the plan removes among the changes.
    pub(super) fn note_removal(&mut self, old: &Entry) -> Result<()> {
        self.changes.note(Some(old.published()), None)
    }

    /// Publishes an entry in place of `old`. A feed that cannot take it keeps the old row if the
    /// entry's hold names that feed.
    pub(crate) fn put(&mut self, mut entry: Entry, old: Option<&Entry>) -> Result<()> {
        let tailoring = self.tailoring;
        let settings = tailoring.settings;
        entry.offer.currency = entry.offer.currency.or(settings.feeds.currency);
        let edits = tailoring.edits_of(&entry.offer.id);
        let is_excluded = edits.iter().any(|edit| edit.exclude);
        let offer = Edit::apply_all(&edits, &entry.offer);

        let mut listing = Listing::of(&offer);
        for &definition in &tailoring.channels {
            let channel = definition.channel;
            let ruled =
                if is_excluded { None } else { Rule::apply_all(&settings.rules, channel, &offer) };
            let row = match &ruled {
                Some(ruled) => definition.row(ruled, tailoring.terms),
                None => Err(Cause::Excluded),
            };
            match row {
                Ok(row) => {
                    self.write_row(channel, &row, &mut listing)?;
                    if let Some(Cow::Owned(changed)) = &ruled {
                        listing.tailored.insert(channel, changed.clone());
                    }
                }
                Err(cause) => {
                    if let Some(kept) = self.held_offer(definition, &entry, &offer, old)
                        && let Ok(row) = definition.row(&kept, tailoring.terms)
                    {
                        self.write_row(channel, &row, &mut listing)?;
                        listing.tailored.insert(channel, kept);
                    } else {
                        self.readiness.entry(channel).or_default().left_out += 1;
                        let severity = cause.severity_if_left_out();
                        listing.add(cause, Effect::LeftOut, severity, Some(channel));
                        if !cause.is_intended() {
                            self.forecasts.entry(channel).or_default().count([(cause, severity)]);
                        }
                    }
                }
            }
        }
        let included = if is_excluded { None } else { Some(&*offer) };
        let CustomListing { custom_feeds, last_fit } =
            self.custom_feeds.put(&entry, included, old)?;
        self.count_offer(&offer);
        self.usage.note(&offer);
        listing.tailored.values().for_each(|tailored| self.usage.note(tailored));
        write_line(&mut self.offers, &offer)?;
        self.changes.note(old.map(Entry::published), Some(&offer))?;

        let edited = match offer {
            Cow::Owned(edited) => Some(Box::new(edited)),
            Cow::Borrowed(_) => None,
        };
        let Listing { feeds, tailored, findings } = listing;
        let entry = Entry { edited, feeds, tailored, findings, custom_feeds, last_fit, ..entry };
        self.problems.note(&entry)?;
        self.catalog.push(&entry)
    }

    /// The earlier offer that a feed keeps, if its loss of this entry is held. It takes the price and
    /// stock of the `current` one, unless those are what the feed cannot take.
    fn held_offer(
        &self,
        definition: &Definition,
        entry: &Entry,
        current: &Offer,
        old: Option<&Entry>,
    ) -> Option<Offer> {
        if !entry.held.as_ref()?.feeds.contains(&definition.channel) {
            return None;
        }
        let earlier = self.tailoring.row_to_keep(definition, old?)?.clone();
        let mut repriced = earlier.clone();
        copy_prices(current, &mut repriced);
        let restocked = Offer { availability: current.availability, ..repriced.clone() };
        let terms = self.tailoring.terms;
        [restocked, repriced, earlier].into_iter().find(|it| definition.row(it, terms).is_ok())
    }

    fn write_row(&mut self, channel: Channel, row: &Row<'_>, listing: &mut Listing) -> Result<()> {
        self.feeds.write(channel, row)?;
        let readiness = self.readiness.entry(channel).or_default();
        readiness.offers += 1;
        if !row.warnings().is_empty() {
            readiness.with_warnings += 1;
        }
        for (cause, severity) in row.findings() {
            listing.add(cause, Effect::Warning, severity, Some(channel));
            if severity == Severity::Refused {
                self.problems.note_refusal(cause, channel);
            }
        }
        self.forecasts.entry(channel).or_default().count(row.findings());
        listing.feeds.push(channel);
        Ok(())
    }

    fn count_offer(&mut self, offer: &Offer) {
        self.unused_edits.remove(offer.id.as_str());
        self.count += 1;
        if offer.stale {
            self.stale += 1;
        }
        if offer.availability == Availability::Unknown {
            self.unknown_stock += 1;
        }
    }

    /// Completes the files, and fills in the report's part on offers.
    pub(crate) fn finish(mut self, report: &mut Report) -> Result<Written> {
        self.catalog.finish()?;
        self.rejected.flush()?;
        let idealo_columns = std::mem::take(&mut self.feeds.idealo_columns);
        let mut files = self.feeds.finish()?;
        let mut more_files = self.custom_feeds.finish(report)?;
        report.gzipped = self.tailoring.settings.feeds.gzip;
        if report.gzipped {
            let feeds = files
                .keys()
                .map(|file| file.as_str())
                .chain(report.custom_feeds.keys().map(String::as_str));
            for name in feeds {
                more_files.extend([Measured::gzip(&self.folder, name)?]);
            }
        }
        files.insert(FileName::Offers, Measured::close(self.offers)?);
        let (changes, counts) = self.changes.finish()?;
        files.insert(FileName::Changes, changes);
        report.changes = counts;
        report.offers = self.count;
        report.stale = self.stale;
        report.unknown_stock = self.unknown_stock;
        report.unused_edits = self.unused_edits.into_iter().take(20).map(str::to_owned).collect();
        for (channel, readiness) in &mut self.readiness {
            readiness.estimate = Some(self.forecasts.remove(channel).unwrap_or_default().finish());
        }
        report.feeds = self.readiness;
        self.usage.finish(report)?;
        report.problems = self.problems.groups();
        Ok(Written { files, more_files, idealo_columns, problems: self.problems })
    }
}

/// How one offer fares in the feeds.
#[derive(Default)]
struct Listing {
    feeds: Vec<Channel>,
    tailored: BTreeMap<Channel, Offer>,
    /// One for each cause and effect.
    findings: Vec<Finding>,
}

impl Listing {
    /// Begins with the warnings that concern no particular feed.
    fn of(offer: &Offer) -> Self {
        let mut listing = Self::default();
        for note in &offer.notes {
            listing.warn(note.kind.into());
        }
        if offer.stale {
            listing.warn(Cause::Stale);
        }
        if offer.availability == Availability::Unknown {
            listing.warn(Cause::UnknownStock);
        }
        listing
    }

    fn warn(&mut self, cause: Cause) {
        self.add(cause, Effect::Warning, cause.severity(), None);
    }

    fn add(&mut self, cause: Cause, effect: Effect, severity: Severity, feed: Option<Channel>) {
        if let Some(known) =
            self.findings.iter_mut().find(|it| it.cause == cause && it.effect == effect)
        {
            known.feeds.extend(feed);
            known.severity = Some(known.gravity().min(severity));
        } else {
            let feeds = Vec::from_iter(feed);
            self.findings.push(Finding { cause, effect, feeds, severity: Some(severity) });
        }
    }
}
