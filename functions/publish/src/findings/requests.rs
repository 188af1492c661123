//! What became of a crawl's requests: `pages.csv`, the counts, and failures in groups.

use std::{
    collections::{BTreeMap, HashMap},
    fs::File,
    path::Path,
};

use stocktake_catalog::text;
use stocktake_feeds::write::Table;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_pipeline::batch::{Outcome, PageRecord, Purpose};
use stocktake_ports::Result;
use stocktake_records::{
    harvest::{Ending, Harvest},
    report::{FailureGroup, PAGES_HEADER, Report, UnreadRow},
    row_faults::RowFault,
};
use url::Url;

/// A spreadsheet's cell holds 32,767 characters.
const MAX_CELL: usize = 32_000;
const MAX_GROUPS: usize = 100;
const URLS_PER_GROUP: usize = 5;
const MAX_BAD_ROWS: usize = 1_000;

/// Takes each record of a crawl, and fills in the report's part on requests.
pub(super) struct Requests {
    table: Table<File>,
    /// The offers so far of answers that continue in a later record.
    unfinished: HashMap<String, usize>,
    groups: BTreeMap<(FailureKind, bool, String), FailureGroup>,
}

impl Requests {
    pub(super) fn new(pages_csv: &Path) -> Result<Self> {
        let columns = PAGES_HEADER.trim_end().split(',').map(str::to_owned).collect();
        Ok(Self {
            table: Table::csv(File::create(pages_csv)?, columns)?,
            unfinished: HashMap::new(),
            groups: BTreeMap::new(),
        })
    }

    pub(super) fn note(&mut self, record: &PageRecord, report: &mut Report) -> Result<()> {
        report.bad_row_count += record.bad_rows.len() as u64;
        for row in &record.bad_rows {
            let row = UnreadRow { line: row.line, id: row.id.clone(), reason: row.reason.clone() };
            RowFault::note(&mut report.row_faults, &row);
            if report.bad_rows.len() < MAX_BAD_ROWS {
                report.bad_rows.push(row);
            }
        }
        let offers = record.offers.len() + self.unfinished.remove(&record.url).unwrap_or(0);
        if record.continued {
            self.unfinished.insert(record.url.clone(), offers);
            return Ok(());
        }
        let pages = &mut report.pages;
        let (count, failure) = match &record.outcome {
            Outcome::Read => (&mut pages.read, String::new()),
            Outcome::Unchanged => (&mut pages.unchanged, String::new()),
            Outcome::Gone => (&mut pages.gone, String::new()),
            Outcome::Redirected(_) => (&mut pages.redirected, String::new()),
            Outcome::Skipped(reason) => (&mut pages.skipped, name_of(reason)),
            Outcome::Failed(failure) | Outcome::Dispensable(failure) => {
                let counts =
                    matches!(record.outcome, Outcome::Failed(_)) && record.purpose != Purpose::Fill;
                self.group(failure, &record.url, counts, record.sample.as_ref());
                (&mut pages.failed, failure.kind.to_string())
            }
        };
        *count += 1;
        let kind = match (&record.outcome, record.kind) {
            (Outcome::Redirected(_), _) => "redirect".to_owned(),
            (_, Some(kind)) => name_of(kind),
            (_, None) => name_of(record.purpose),
        };
        let json_ld = match record.json_ld.as_slice() {
            [] => String::new(),
            [block] => block.clone(),
            blocks => format!("[{}]", blocks.join(",")),
        };
        let cells = [
            record.url.as_str(),
            &record.status.map(|status| status.to_string()).unwrap_or_default(),
            &kind,
            record.title.as_deref().unwrap_or_default(),
            record.description.as_deref().unwrap_or_default(),
            &json_ld,
            &offers.to_string(),
            &failure,
        ];
        let cut = |cell| if str::len(cell) > MAX_CELL { text::cut(cell, MAX_CELL) } else { cell };
        Ok(self.table.record(&cells.map(cut))?)
    }

    fn group(&mut self, failure: &Failure, url: &str, counts: bool, sample: Option<&String>) {
        let mut key = (failure.kind, counts, pattern_of(url));
        if self.groups.len() >= MAX_GROUPS && !self.groups.contains_key(&key) {
            key.2 = "*".into();
        }
        let group = self.groups.entry(key).or_insert_with_key(|key| FailureGroup {
            failure: failure.clone(),
            pattern: key.2.clone(),
            count: 0,
            affects_verdict: counts,
            urls: Vec::new(),
            sample: None,
        });
        group.count += 1;
        if !url.is_empty() {
            group.urls.push(url.to_owned());
        }
        group.urls.sort_unstable();
        group.urls.truncate(URLS_PER_GROUP);
        if group.sample.is_none() {
            group.sample = sample.cloned();
        }
    }

    pub(super) fn finish(mut self, harvest: &Harvest, report: &mut Report) -> Result<()> {
        if let Ending::Stopped(failure) = &harvest.ending
            && !self.groups.keys().any(|(kind, counts, _)| *kind == failure.kind && *counts)
        {
            self.group(failure, harvest.plan.start.as_ref().map_or("", Url::as_str), true, None);
        }
        let advised = |group: FailureGroup| FailureGroup {
            failure: harvest.plan.advise(group.failure),
            ..group
        };
        report.failure_groups = self.groups.into_values().map(advised).collect();
        report.failure_groups.sort_by_key(|group| std::cmp::Reverse(group.count));
        for group in &report.failure_groups {
            *report.failures.entry(group.failure.kind).or_default() += group.count;
        }
        self.table.finish()?;
        Ok(())
    }
}

fn name_of(variant: impl serde::Serialize) -> String {
    serde_json::to_value(variant).unwrap_or_default().as_str().unwrap_or_default().to_owned()
}

/// What an address shares with its kind: its first folders, and the names of its parameters.
fn pattern_of(address: &str) -> String {
    let Ok(url) = Url::parse(address) else {
        return "*".into();
    };
    let segments: Vec<_> = url.path().split('/').filter(|segment| !segment.is_empty()).collect();
    let mut pattern = "/".to_owned();
    if let Some((last, folders)) = segments.split_last() {
        let named =
            folders.iter().take(2).take_while(|f| !f.contains(|c: char| c.is_ascii_digit()));
        pattern.extend(named.flat_map(|folder| [*folder, "/"]));
        pattern.push('*');
        if let Some((_, ending)) = last.rsplit_once('.').filter(|(_, ending)| ending.len() <= 4) {
            pattern.extend([".", ending]);
        }
    }
    let mut names: Vec<_> = url.query_pairs().map(|(name, _)| format!("{name}=*")).collect();
    names.sort_unstable();
    names.dedup();
    if !names.is_empty() {
        pattern.extend(["?", &names.join("&")]);
    }
    pattern
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_of_one_kind_share_a_pattern() {
        for (path, pattern) in [
            ("/", "/"),
            ("/blue-mug", "/*"),
            ("/products/blue-mug/", "/products/*"),
            ("/de/p/4711/mug.html", "/de/p/*.html"),
            ("/p/17/mug", "/p/*"),
            ("/index.php?route=product&id=4", "/*.php?id=*&route=*"),
        ] {
            assert_eq!(pattern_of(&format!("https://shop.example{path}")), pattern);
        }
    }
}
