//! Makes the files of the next publication in a temporary folder. All of it blocks.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    io::{BufRead, BufReader},
    path::PathBuf,
};

use jiff::Timestamp;
use stocktake_catalog::Hold;
use stocktake_fetch::FailureKind;
use stocktake_ports::{Result, codec};
use stocktake_records::{
    crawl::{Crawl, Verdict},
    edits::Edits,
    harvest::{Ending, Harvest},
    publication::{Entry, FileInfo, FileName, Publication},
    report::{CrawlFile, LeftOut, Report},
    shop::{Shop, Start},
};
use tempfile::{NamedTempFile, TempDir};
use url::Url;

use crate::{
    evidence::Absence,
    intake::{Intake, Standing, note_attributes},
    matching::Matching,
    merge::Merge,
    output::{Output, Written},
    problems::Problems,
    referee::Referee,
    selection::{Currencies, Selection},
    spool::Downloaded,
    verdict,
};

/// What every publication is made from.
pub(crate) struct Basis {
    pub(crate) shop: Shop,
    pub(crate) edits: Edits,
    pub(crate) current: Option<Publication>,
    /// The current publication's catalog.
    pub(crate) catalog: Downloaded,
    /// The catalog that changes refer to, if that is another.
    pub(crate) baseline: Option<Downloaded>,
    pub(crate) number: u64,
    pub(crate) now: Timestamp,
}

/// What a crawl read.
pub(crate) struct Reading {
    pub(crate) crawl: Crawl,
    pub(crate) harvest: Harvest,
    pub(crate) batches: Downloaded,
}

/// The files of a publication, or just the report of a crawl that gave none.
pub(crate) struct Edition {
    root: TempDir,
    pub(crate) report: Report,
    /// What the publication's record needs; `None` if there is nothing to publish.
    pub(crate) record: Option<Record>,
}

pub(crate) struct Record {
    pub(crate) files: BTreeMap<FileName, FileInfo>,
    pub(crate) idealo_columns: Vec<String>,
}

impl Edition {
    fn new(report: Report) -> Result<Self> {
        let root = tempfile::Builder::new().prefix("stocktake-").tempdir()?;
        let edition = Self { root, report, record: None };
        fs::create_dir(edition.folder())?;
        Ok(edition)
    }

    /// The folder whose files are the publication's blobs.
    pub(crate) fn folder(&self) -> PathBuf {
        self.root.path().join("publication")
    }

    pub(crate) fn pages_csv(&self) -> PathBuf {
        self.root.path().join(CrawlFile::Pages.name())
    }

    /// Merges a crawl into the catalog.
    pub(crate) fn of_crawl(basis: &Basis, reading: &Reading) -> Result<Self> {
        let Reading { crawl, harvest, batches } = reading;
        let (settings, current) = (&basis.shop.settings.feeds, basis.current.as_ref());
        let mut edition = Self::new(Report {
            source: Some(harvest.plan.source),
            passed_over: harvest.plan.passed_over.clone(),
            platform: harvest.plan.platform.clone(),
            language: harvest.plan.language.clone(),
            tally: harvest.tally.clone(),
            remarks: harvest.remarks.clone(),
            ..Report::new(crawl, Verdict::Complete, basis.now)
        })?;
        let intake = Intake::read(harvest, batches, &edition.pages_csv(), &mut edition.report)?;
        let currencies = Currencies {
            start_page: harvest.plan.currency,
            earlier: current.and_then(|current| current.currency),
            assumed: settings.currency,
        };
        let selection = Selection::of(intake, currencies);
        let listed_pages = matches!(basis.shop.start, Start::List { .. });
        let matching = Matching::of(basis.catalog.entries(), &selection, harvest, listed_pages)?;

        let first = selection.taken().first().map(|&at| selection.entry(at)).transpose()?;
        let shows_removals =
            matching.absent(Absence::Gone) > 0 && !matches!(harvest.ending, Ending::Stopped(_));
        let is_closed =
            matches!(&harvest.ending, Ending::Stopped(it) if it.kind == FailureKind::Maintenance);
        if is_closed || (first.is_none() && !shows_removals) {
            return edition.fail(basis, harvest, &selection);
        }
        let mut reasons = verdict::of_reading(harvest, &edition.report);
        reasons.extend(verdict::of_absences(&matching, settings.stale_days));
        reasons.extend(verdict::of_confirmation(&edition.report.confirmation));
        let witness = reasons.is_empty().then_some(crawl.started_at);

        let (now, stale_days) = (basis.now, settings.stale_days);
        let merge = Merge {
            catalog: &basis.catalog,
            selection: &selection,
            matching: &matching,
            now,
            stale_days,
        };
        let attributes = &selection.intake.attributes | &matching.attributes;
        let home = home(&basis.shop, first.as_ref());
        let mut suspects = Vec::new();
        let (mut output, withdrawn, kept_currency) = loop {
            let mut output = Output::create(&edition.folder(), basis, attributes.clone(), &home)?;
            let mut referee = Referee::new(current, now, witness, &suspects);
            let withdrawn = merge.run(&mut referee, &mut output)?;
            if suspects.is_empty() && !crawl.accept_drop {
                suspects = referee.suspects(output.count, selection.currency);
                if !suspects.is_empty() {
                    drop(output);
                    fs::remove_dir_all(edition.folder())?;
                    fs::create_dir(edition.folder())?;
                    continue;
                }
            }
            break (output, withdrawn, referee.kept_currency());
        };
        rejected(&selection).try_for_each(|offer| output.reject(&offer?))?;

        let report = &mut edition.report;
        let written = output.finish(report)?;
        let earlier_hold = current.and_then(|it| it.hold.as_ref()).filter(|hold| !hold.accepted);
        let since = earlier_hold.map_or(now, |hold| hold.since);
        report.hold = (!suspects.is_empty()).then_some(Hold { suspects, since, accepted: false });
        report.currency = kept_currency.or(selection.currency);
        report.reasons.extend(report.hold.as_ref().map(Hold::to_string));
        report.reasons.extend(reasons);
        report.reasons.extend(verdict::of_feeds(report));
        if !report.reasons.is_empty() {
            report.verdict = Verdict::Partial;
        }
        if withdrawn > 0 {
            report
                .remarks
                .push(format!("Offers withdrawn because they stayed unreadable: {withdrawn}."));
        }
        edition.complete(basis, written)
    }

    /// Publishes the catalog again, with the current edits, rules and settings. `report` and
    /// `rejected` are the current publication's.
    pub(crate) fn of_catalog(
        basis: &Basis,
        report: Report,
        rejected: &NamedTempFile,
    ) -> Result<Self> {
        let mut edition = Self::new(report)?;
        let mut attributes = BTreeSet::new();
        for entry in basis.catalog.entries() {
            note_attributes(&mut attributes, &entry?.offer);
        }
        let home = home(&basis.shop, basis.catalog.entries().next().transpose()?.as_ref());
        let mut output = Output::create(&edition.folder(), basis, attributes, &home)?;
        for old in basis.catalog.entries() {
            let old = old?;
            let still_held = |feed| old.held.clone().filter(|held| held.feeds.contains(&feed));
            output.put(old.clone(), Some(&old), still_held)?;
        }
        for line in BufReader::new(rejected.reopen()?).lines() {
            output.reject(&codec::decode(line?.as_bytes())?)?;
        }
        let report = &mut edition.report;
        let written = output.finish(report)?;
        report.currency = report.currency.or(basis.shop.settings.feeds.currency);
        report.hold = basis.current.as_ref().and_then(|current| current.hold.clone());
        edition.complete(basis, written)
    }

    fn complete(mut self, basis: &Basis, written: Written) -> Result<Self> {
        let Written { mut files, idealo_columns, problems } = written;
        self.report.publication = Some(basis.number);
        files.insert(FileName::Report, problems.write_report(&self.report, &self.folder())?);
        Ok(Self { record: Some(Record { files, idealo_columns }), ..self })
    }

    fn fail(mut self, basis: &Basis, harvest: &Harvest, selection: &Selection) -> Result<Self> {
        let mut problems = Problems::new()?;
        rejected(selection).try_for_each(|offer| problems.rejected(&offer?))?;
        self.report.problems = problems.groups();
        self.report.verdict = Verdict::Failed;
        self.report.reasons = verdict::of_nothing(harvest, &self.report);
        self.report.offers = basis.current.as_ref().map_or(0, |current| current.offers);
        problems.write_report(&self.report, &self.folder())?;
        Ok(self)
    }
}

/// The offers that were read and do not enter the catalog.
fn rejected(selection: &Selection) -> impl Iterator<Item = Result<LeftOut>> {
    let intake = &selection.intake;
    intake.candidates.iter().filter_map(|candidate| {
        let Standing::Rejected(reason) = candidate.standing else {
            return None;
        };
        Some(intake.spool.get(candidate.span).map(|Entry { offer, .. }| LeftOut {
            id: Some(offer.id).filter(|id| !id.is_empty()).or(offer.sku),
            title: offer.title,
            url: offer.url,
            feed: None,
            reason,
        }))
    })
}

/// The shop's front page. A feed may be a file or lie elsewhere, so one of its offers tells.
fn home(shop: &Shop, offer: Option<&Entry>) -> String {
    let any = offer.and_then(|it| Url::parse(&it.offer.url).ok()).or(shop.start.url().cloned());
    any.map(|url| url.origin().ascii_serialization() + "/").unwrap_or_default()
}
