//! Makes the files of the next publication in a temporary folder. All of it blocks.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    io::{BufRead, BufReader},
    path::PathBuf,
    time::Duration,
};

use jiff::Timestamp;
use stocktake_catalog::{Currency, FileName, Hold, Proof};
use stocktake_fetch::FailureKind;
use stocktake_ports::{Result, codec};
use stocktake_records::{
    crawl::{Crawl, Verdict},
    edits::Edits,
    harvest::{Ending, Harvest},
    market::{MarketWay, NoticedMarket},
    publication::{Entry, FileInfo, PictureLog, Publication},
    report::{CrawlFile, Report},
    shop::Shop,
};
use tempfile::{NamedTempFile, TempDir};
use url::Url;

use crate::{
    facts::{self, Gtins},
    findings::{Findings, note_attributes},
    plan::{Absence, Circumstances, Plan},
    spool::Downloaded,
    tailoring::Tailoring,
    verdict,
    write::{self, Output, Problems, Written},
};

/// What every publication is made from.
pub(crate) struct Basis {
    pub(crate) shop: Shop,
    pub(crate) edits: Edits,
    pub(crate) current: Option<Publication>,
    /// The current publication's catalog.
    pub(crate) catalog: Downloaded,
    /// The catalog that changes refer to, if that is the one before this crawl's interim
    /// publication.
    pub(crate) baseline: Option<Downloaded>,
    /// What that interim publication removed.
    pub(crate) interim_removals: BTreeMap<Proof, u64>,
    /// What is known of the current publication's pictures.
    pub(crate) pictures: PictureLog,
    pub(crate) number: u64,
    pub(crate) now: Timestamp,
}

/// What a crawl read.
pub(crate) struct CrawlResults {
    pub(crate) crawl: Crawl,
    pub(crate) harvest: Harvest,
    pub(crate) batches: Downloaded,
    /// The catalogs of the shop's other markets, whose ids its new offers take.
    pub(crate) other_markets: Vec<Downloaded>,
}

/// The files of a publication, or just the report of a crawl that gave none.
pub(crate) struct Draft {
    root: TempDir,
    pub(crate) report: Report,
    /// `None` if there is nothing to publish.
    pub(crate) contents: Option<Contents>,
}

/// What a publication's record says about its files.
pub(crate) struct Contents {
    pub(crate) files: BTreeMap<FileName, FileInfo>,
    pub(crate) more_files: BTreeMap<String, FileInfo>,
    pub(crate) idealo_columns: Vec<String>,
}

impl Draft {
    fn new(report: Report) -> Result<Self> {
        let root = tempfile::Builder::new().prefix("stocktake-").tempdir()?;
        let draft = Self { root, report, contents: None };
        fs::create_dir(draft.folder())?;
        Ok(draft)
    }

    /// The folder whose files are the publication's blobs.
    pub(crate) fn folder(&self) -> PathBuf {
        self.root.path().join("publication")
    }

    pub(crate) fn pages_csv(&self) -> PathBuf {
        self.root.path().join(CrawlFile::Pages.name())
    }

    /// Merges a crawl into the catalog.
    pub(crate) fn of_crawl(basis: &Basis, results: &CrawlResults) -> Result<Self> {
        let CrawlResults { crawl, harvest, .. } = results;
        let mut draft = Self::new(Report {
            source: Some(harvest.plan.source),
            passed_over: harvest.plan.passed_over.clone(),
            platform: harvest.plan.platform.clone(),
            language: harvest.plan.language.clone(),
            tally: harvest.tally.clone(),
            remarks: harvest.remarks.clone(),
            advice: harvest.advice.clone(),
            links_miss_market: harvest.plan.links_miss_market,
            ..Report::new(crawl, Verdict::Complete, basis.now)
        })?;
        let findings = Findings::read(basis, results, &draft.pages_csv(), &mut draft.report)?;
        let any_offer = findings.any_offer()?;
        if !has_result(harvest, &findings, any_offer.is_some()) {
            return draft.fail(basis, harvest, &findings);
        }

        let stale_days = basis.shop.settings.feeds.stale_days;
        let mut gaps = verdict::of_reading(harvest, &mut draft.report);
        verdict::remark_on_throttling(harvest, &mut draft.report);
        gaps.extend(verdict::of_absences(&findings, stale_days));
        gaps.extend(verdict::of_confirmation(&draft.report.confirmation));
        gaps.extend(verdict::of_market(&basis.shop, findings.currency()));
        draft.report.markets = markets_in(harvest, findings.currency());
        let current = basis.current.as_ref();
        let circumstances = Circumstances {
            now: basis.now,
            expiry: Duration::from_hours(24) * stale_days,
            published_currency: current.and_then(|current| current.currency),
            read_currency: findings.currency(),
            earlier_hold: current.and_then(|current| current.hold.as_ref()),
            complete_crawl_began: if gaps.is_empty() { Some(crawl.started_at) } else { None },
            accept_drop: crawl.accept_drop,
        };
        let tailoring = Tailoring::new(&basis.shop.settings, &basis.edits);
        let mut gtins = Gtins::default();
        let cases = findings.cases(basis.catalog.entries(), &tailoring, &mut gtins);
        let plan = Plan::make(cases, circumstances)?;
        draft.report_plan(&plan, basis, findings.currency());
        if let strangers @ 1.. = findings.strangers() {
            draft.report.remarks.push(format!(
                "New offers that were not recognised in the shop's other markets, and so share no id or edit with them: {strangers}. A SKU or GTIN would tell."
            ));
        }

        let home = home(&basis.shop, any_offer.as_ref());
        let mut pictures = basis.pictures.clone();
        pictures.pictures.extend(&findings.pictures().pictures);
        draft.report.country = facts::country(basis, &draft.report, &home);
        let facts = facts::gather(basis, &draft.report, gtins, &pictures);
        let tailoring = tailoring.checking(draft.report.country, &facts);
        let mut output = Output::create(
            &draft.folder(),
            basis,
            &tailoring,
            findings.attributes(),
            &home,
            &pictures,
        )?;
        write::carry_out(plan, basis.catalog.entries(), &findings, basis.now, &mut output)?;
        for offer in findings.rejected() {
            output.reject(&offer?)?;
        }
        let report = &mut draft.report;
        let written = output.finish(report)?;
        report.reasons.extend(gaps);
        report.reasons.extend(verdict::of_feeds(report));
        if !report.reasons.is_empty() {
            report.verdict = Verdict::Partial;
        }
        draft.complete(basis, written)
    }

    fn report_plan(&mut self, plan: &Plan, basis: &Basis, read_currency: Option<Currency>) {
        let report = &mut self.report;
        report.currency = plan.currency;
        report.hold.clone_from(&plan.hold);
        report.reasons.extend(plan.hold.as_ref().map(Hold::to_string));
        report.removals = plan.removals();
        for (&proof, count) in &basis.interim_removals {
            *report.removals.entry(proof).or_default() += count;
        }
        let edits = basis.shop.settings.edits.values().chain(basis.edits.values());
        let edited_prices = edits.filter(|edit| edit.price.is_some()).count();
        if let Some(from) = basis.current.as_ref().and_then(|current| current.currency)
            && let Some(to) = read_currency.filter(|&to| to != from && edited_prices > 0)
        {
            report.remarks.push(format!(
                "Prices that you have edited keep their figure when {from} becomes {to}, so check them: {edited_prices}."
            ));
        }
        if let Some(count) = report.removals.get(&Proof::Expired) {
            let remark = format!("Offers withdrawn because they stayed unreadable: {count}.");
            report.remarks.push(remark);
        }
    }

    /// Publishes the catalog again, with the current edits, rules and settings. `report` and
    /// `rejected` are the current publication's.
    pub(crate) fn of_catalog(
        basis: &Basis,
        report: Report,
        rejected: &NamedTempFile,
    ) -> Result<Self> {
        let mut draft = Self::new(report)?;
        let mut attributes = BTreeSet::new();
        let mut gtins = Gtins::default();
        let tailoring = Tailoring::new(&basis.shop.settings, &basis.edits);
        for entry in basis.catalog.entries() {
            let offer = entry?.offer;
            note_attributes(&mut attributes, &offer);
            gtins.note(&offer, &tailoring);
        }
        let home = home(&basis.shop, basis.catalog.entries().next().transpose()?.as_ref());
        draft.report.country = facts::country(basis, &draft.report, &home);
        let facts = facts::gather(basis, &draft.report, gtins, &basis.pictures);
        let tailoring = tailoring.checking(draft.report.country, &facts);
        let mut output =
            Output::create(&draft.folder(), basis, &tailoring, attributes, &home, &basis.pictures)?;
        for old in basis.catalog.entries() {
            let old = old?;
            output.put(old.clone(), Some(&old))?;
        }
        for line in BufReader::new(rejected.reopen()?).lines() {
            output.reject(&codec::decode(line?.as_bytes())?)?;
        }
        let report = &mut draft.report;
        let written = output.finish(report)?;
        report.removals.clear();
        report.currency = report.currency.or(basis.shop.settings.feeds.currency);
        report.hold = basis.current.as_ref().and_then(|current| current.hold.clone());
        draft.complete(basis, written)
    }

    fn complete(mut self, basis: &Basis, written: Written) -> Result<Self> {
        let Written { mut files, more_files, idealo_columns, problems } = written;
        self.report.publication = Some(basis.number);
        self.report.note_untyped_advice();
        files.insert(FileName::Report, problems.write_report(&self.report, &self.folder())?);
        Ok(Self { contents: Some(Contents { files, more_files, idealo_columns }), ..self })
    }

    fn fail(mut self, basis: &Basis, harvest: &Harvest, findings: &Findings) -> Result<Self> {
        let mut problems = Problems::new()?;
        for offer in findings.rejected() {
            problems.rejected(&offer?)?;
        }
        self.report.problems = problems.groups();
        self.report.verdict = Verdict::Failed;
        self.report.reasons = verdict::of_nothing(harvest, &mut self.report);
        self.report.offers = basis.current.as_ref().map_or(0, |current| current.offers);
        self.report.note_untyped_advice();
        problems.write_report(&self.report, &self.folder())?;
        Ok(self)
    }
}

/// The markets that a crawl noticed. If its start page showed no price, only its offers tell which
/// of the currencies is its own.
fn markets_in(harvest: &Harvest, currency: Option<Currency>) -> Vec<NoticedMarket> {
    let mut markets = harvest.plan.markets.clone();
    let Some(own) = markets.first_mut() else { return markets };
    own.currency = currency.or(own.currency);
    let own = own.clone();
    markets.retain(|it| {
        let is_switch = matches!(it.by, Some(MarketWay::Cookie | MarketWay::Parameter));
        !(is_switch
            && it.currency.is_some()
            && (&it.language, it.currency) == (&own.language, own.currency))
    });
    if markets.len() == 1 { Vec::new() } else { markets }
}

/// Whether a crawl has anything to publish: an offer, or a proof that one is gone.
fn has_result(harvest: &Harvest, findings: &Findings, has_offer: bool) -> bool {
    match &harvest.ending {
        Ending::Stopped(failure) if failure.kind == FailureKind::Maintenance => false,
        Ending::Stopped(_) => has_offer,
        Ending::Exhausted | Ending::Budget(_) => {
            has_offer || findings.absent(|absence| matches!(absence, Absence::Gone(_))) > 0
        }
    }
}

/// The shop's front page. A feed may be a file or lie elsewhere, so one of its offers tells.
fn home(shop: &Shop, offer: Option<&Entry>) -> String {
    let any = offer.and_then(|it| Url::parse(&it.offer.url).ok()).or(shop.start.url().cloned());
    any.map(|url| url.origin().ascii_serialization() + "/").unwrap_or_default()
}
