//! Counts what is wrong with offers, and writes `report.json` with each offer that is left out.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

use stocktake_catalog::{Cause, Channel, Severity};
use stocktake_ports::Result;
use stocktake_records::{
    publication::{Entry, FileInfo, FileName, Finding},
    report::{Effect, LeftOut, Problem, Report},
};

use super::files::Measured;

const EXAMPLES: usize = 20;

/// The problems of one publication.
pub(crate) struct Problems {
    /// By effect, whether they concern the catalog itself, cause, and whether a channel refuses the
    /// offers: a picture may be too small, or only smaller than is advised.
    groups: BTreeMap<(Effect, bool, Cause, bool), Problem>,
    /// The channels that will probably refuse offers which their feeds have, by cause.
    refusals: BTreeSet<(Cause, Channel)>,
    /// The items of the report's `left_out`, which can be as many as the offers.
    left_out: BufWriter<File>,
    listed: u64,
}

impl Problems {
    pub(crate) fn new() -> Result<Self> {
        let left_out = BufWriter::with_capacity(1 << 16, tempfile::tempfile()?);
        Ok(Self { groups: BTreeMap::new(), refusals: BTreeSet::new(), left_out, listed: 0 })
    }

    /// Takes note of an offer that does not enter the catalog.
    pub(crate) fn rejected(&mut self, offer: &LeftOut) -> Result<()> {
        let finding = Finding {
            cause: offer.reason,
            effect: Effect::LeftOut,
            feeds: Vec::new(),
            severity: None,
        };
        self.count(&finding, offer.id.as_ref().unwrap_or(&offer.url));
        self.list(offer)
    }

    /// Takes note of an entry's findings.
    pub(crate) fn note(&mut self, entry: &Entry) -> Result<()> {
        let offer = entry.published();
        for finding in &entry.findings {
            self.count(finding, &offer.id);
            if finding.effect != Effect::LeftOut {
                continue;
            }
            for &feed in &finding.feeds {
                self.list(&LeftOut {
                    id: Some(offer.id.clone()),
                    title: offer.title.clone(),
                    url: offer.url.clone(),
                    feed: Some(feed),
                    reason: finding.cause,
                })?;
            }
        }
        Ok(())
    }

    pub(crate) fn note_refusal(&mut self, cause: Cause, channel: Channel) {
        self.refusals.insert((cause, channel));
    }

    fn count(&mut self, finding: &Finding, example: &str) {
        let &Finding { cause, effect, ref feeds, .. } = finding;
        let is_refused = finding.gravity() == Severity::Refused;
        let group = self
            .groups
            .entry((effect, feeds.is_empty(), cause, is_refused))
            .or_insert_with(|| Problem {
                cause,
                effect,
                feeds: Vec::new(),
                offers: 0,
                summary: cause.summary().to_owned(),
                fix: cause.fix().to_owned(),
                examples: Vec::new(),
                severity: finding.gravity(),
                refused_by: Vec::new(),
            });
        group.offers += 1;
        group.severity = group.severity.min(finding.gravity());
        for feed in feeds {
            if let Err(place) = group.feeds.binary_search(feed) {
                group.feeds.insert(place, *feed);
            }
        }
        if group.examples.len() < EXAMPLES {
            group.examples.push(example.to_owned());
        }
    }

    fn list(&mut self, item: &LeftOut) -> Result<()> {
        self.left_out.write_all(if self.listed == 0 { b"\n    " } else { b",\n    " })?;
        self.listed += 1;
        Ok(serde_json::to_writer(&mut self.left_out, item).map_err(io::Error::from)?)
    }

    /// The groups: those that keep offers out first, then the graver, then the larger.
    pub(crate) fn groups(&self) -> Vec<Problem> {
        let mut groups: Vec<_> = self.groups.values().cloned().collect();
        let is_refused =
            |it: &Problem| it.effect == Effect::Warning && it.severity == Severity::Refused;
        for group in groups.iter_mut().filter(|group| is_refused(group)) {
            let refuses = |channel: &Channel| self.refusals.contains(&(group.cause, *channel));
            group.refused_by = group.feeds.iter().copied().filter(refuses).collect();
        }
        groups.sort_by_key(|it| {
            (it.effect, it.severity, it.cause.is_intended(), std::cmp::Reverse(it.offers))
        });
        groups
    }

    /// Writes `report.json`: the report, with `left_out` as its last member.
    pub(crate) fn write_report(self, report: &Report, folder: &Path) -> Result<FileInfo> {
        let mut out = Measured::buffered(folder, FileName::Report)?;
        let head = serde_json::to_string_pretty(report)?;
        write!(out, "{},\n  \"left_out\": [", head.strip_suffix("\n}").unwrap_or(&head))?;
        let mut items = self.left_out.into_inner().map_err(io::IntoInnerError::into_error)?;
        items.rewind()?;
        io::copy(&mut items, &mut out)?;
        out.write_all(if self.listed == 0 { b"]\n}\n" } else { b"\n  ]\n}\n" })?;
        Ok(Measured::close(out)?)
    }
}
