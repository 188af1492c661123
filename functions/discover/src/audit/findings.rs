//! Checks each offer of an audited feed, and writes the findings and the report page.

use std::{
    collections::BTreeMap,
    io::{BufWriter, Write},
};

use serde::Serialize;
use stocktake_catalog::{
    Cause, Channel, Country, Offer, PictureContent, Severity, Wording,
    settings::{CatalogFacts, FeedTerms, UnknownStock},
};
use stocktake_feeds::write::Definition;
use stocktake_pipeline::{batch::BadRow, job::CrawlJob};
use stocktake_ports::{Result, Upload};
use stocktake_records::{
    feed_audit::{AuditFile, AuditProblem, AuditResult, FeedAudit},
    forecast::Forecasting,
};
use tempfile::NamedTempFile;
use url::Url;

use super::{Progress, page, records_of};

/// How many offers the report page names for each problem.
const EXAMPLES: usize = 25;

/// A line of `findings.jsonl`.
#[derive(Clone, Serialize)]
pub(super) struct Finding {
    /// Null for a row whose id could not be read.
    pub(super) id: Option<String>,
    pub(super) check: Cause,
    pub(super) severity: Severity,
    pub(super) detail: String,
    pub(super) title: String,
    pub(super) url: String,
}

/// The count and the first few findings of each severity and check.
pub(super) type Groups = BTreeMap<(Severity, Cause), (u64, Vec<Finding>)>;

struct Findings {
    lines: BufWriter<NamedTempFile>,
    groups: Groups,
    forecast: Forecasting,
}

impl Findings {
    /// Takes note of one row of the feed.
    fn add(&mut self, findings: Vec<Finding>) -> Result<()> {
        self.forecast.count(findings.iter().map(|it| (it.check, it.severity)));
        for finding in findings {
            writeln!(self.lines, "{}", serde_json::to_string(&finding)?)?;
            let (count, examples) =
                self.groups.entry((finding.severity, finding.check)).or_default();
            *count += 1;
            if examples.len() < EXAMPLES {
                examples.push(finding);
            }
        }
        Ok(())
    }
}

/// What the checks need to know of the feed as a whole.
struct Survey {
    country: Option<Country>,
    has_idealos_columns: bool,
    facts: CatalogFacts,
}

async fn survey(job: &CrawlJob, progress: &Progress) -> Result<Survey> {
    let mut country = job.shop.settings.feeds.country;
    let mut has_idealos_columns = false;
    let mut gtins = Vec::new();
    for batch in &progress.batches {
        for offer in records_of(job, batch).await?.iter().flat_map(|record| &record.offers) {
            country = country.or_else(|| {
                let shipped_to =
                    offer.attribute("shipping").and_then(|it| it.split(':').next()?.parse().ok());
                shipped_to.or(Country::of_shop(
                    Url::parse(&offer.url).ok().as_ref(),
                    None,
                    offer.currency,
                ))
            });
            has_idealos_columns |=
                offer.attributes.keys().any(|it| it.starts_with("paymentCosts_"));
            gtins.extend(CatalogFacts::gtin_key(offer));
        }
    }
    let pictures = progress.pictures.pictures.iter();
    let facts = CatalogFacts {
        now: job.ports().clock.now(),
        wording: Wording::of_market(None, country),
        shared_gtins: CatalogFacts::repeated(gtins),
        pictures: pictures.map(|(&key, checked)| (key, checked.picture)).collect(),
        ..CatalogFacts::default()
    };
    Ok(Survey { country, has_idealos_columns, facts })
}

fn of_offer(
    offer: &Offer,
    checks: Vec<(Cause, Severity)>,
    of_page: Vec<(Cause, String)>,
) -> Vec<Finding> {
    let finding = |check, severity, detail| Finding {
        id: Some(offer.id.clone()).filter(|id| !id.is_empty()).or(offer.sku.clone()),
        check,
        severity,
        detail,
        title: offer.title.clone(),
        url: offer.url.clone(),
    };
    let mut findings = Vec::new();
    for (check, detail) in of_page {
        // A channel that finds its landing page at odds with the feed stops showing the offer.
        let is_mismatch =
            matches!(check, Cause::PriceMismatch | Cause::CurrencyMismatch | Cause::StockMismatch);
        findings.push(finding(
            check,
            if is_mismatch { Severity::Refused } else { check.severity() },
            detail,
        ));
    }
    for note in &offer.notes {
        let check = Cause::from(note.kind);
        findings.push(finding(check, check.severity(), note.detail.clone()));
    }
    for (check, severity) in checks {
        // Whoever audits a feed cannot see the shipping that is set in the channel's account.
        let severity = if check == Cause::MissingShipping { Severity::Limited } else { severity };
        findings.push(finding(check, severity, format!("Found: {}.", page::summary(check))));
    }
    findings
}

fn of_bad_row(row: BadRow) -> Finding {
    let line = row.line.map(|line| format!("Line {line}: ")).unwrap_or_default();
    Finding {
        id: row.id,
        check: Cause::UnreadableRow,
        severity: Severity::Refused,
        detail: line + &row.reason,
        title: String::new(),
        url: String::new(),
    }
}

pub(super) async fn conclude(
    job: &CrawlJob,
    audit: &FeedAudit,
    mut progress: Progress,
) -> Result<AuditResult> {
    let Survey { country, has_idealos_columns, facts } = survey(job, &progress).await?;
    let usual = if has_idealos_columns { Channel::Idealo } else { Channel::Google };
    let channel = audit.channel.unwrap_or(usual);
    let terms = FeedTerms {
        unknown_stock: if channel == Channel::Idealo {
            UnknownStock::InStock
        } else {
            UnknownStock::LeaveOut
        },
        country,
        shipping_in_account: job.shop.settings.feeds.shipping_in_account,
        catalog: Some(&facts),
        ..FeedTerms::default()
    };
    let lines = BufWriter::new(NamedTempFile::new()?);
    let mut findings = Findings { lines, groups: Groups::new(), forecast: Forecasting::default() };
    let mut place = 0;
    for batch in &progress.batches {
        for record in records_of(job, batch).await? {
            for offer in &record.offers {
                let checks = Definition::of(channel).findings(offer, terms);
                findings.add(of_offer(
                    offer,
                    checks,
                    progress.faults.remove(&place).unwrap_or_default(),
                ))?;
                place += 1;
            }
            for row in record.bad_rows {
                findings.add(vec![of_bad_row(row)])?;
            }
        }
    }
    let Findings { lines, groups, forecast } = findings;
    let problem = |(&(severity, check), &(offers, _)): (&(Severity, Cause), &(u64, _))| {
        AuditProblem { check, severity, offers }
    };
    let mut problems: Vec<_> = groups.iter().map(problem).collect();
    problems.sort_by_key(|it| (it.severity, std::cmp::Reverse(it.offers)));
    let seen = facts.pictures.values().filter(|it| it.content != PictureContent::Unknown);
    let result = AuditResult {
        channel,
        country,
        estimate: forecast.finish(),
        landing_pages: progress.pages_opened,
        pictures: seen.count() as u64,
        problems,
        remarks: progress.remarks,
    };
    let blobs = &job.ports().blobs;
    let lines = lines.into_inner().map_err(std::io::IntoInnerError::into_error)?;
    blobs.put(&AuditFile::Findings.key(&audit.id), Upload::File(lines.path().to_owned())).await?;
    let page = page::render(audit, &result, &groups).into_bytes();
    blobs.put(&AuditFile::Page.key(&audit.id), Upload::Bytes(page.into())).await?;
    Ok(result)
}
