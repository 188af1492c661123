//! What a merchant reads after a crawl: what was found, where it is, and what to do next.

use std::{collections::BTreeMap, path::Path};

use stocktake_catalog::{
    Cause, ChangeCounts, Channel, Severity,
    text::{self, counted},
};
use stocktake_records::{
    confirmation::Confirmation,
    crawl::Verdict,
    harvest::SourceKind,
    publication::FileName,
    report::{Effect, Problem, Readiness, Report},
};

use crate::{export::SAMPLES, terminal};

const EXAMPLES: usize = 3;
const CONCERNS: usize = 5;

const IDEALO_HINT: &str = r#"idealo.csv is not written until you add your terms to stocktake.toml:
  [idealo]
  delivery = "1-3 Werktage"
  delivery_costs = { dhl = "4.90" }
  payment_costs = { paypal = "0.00" }"#;
const REMOTE_IDEALO_HINT: &str = "idealo.csv is not written until you add your terms in the \
                                  console, under Settings › Delivery and costs.";

/// Where a shop's settings and catalog are kept, which decides what to advise.
#[derive(Clone, Copy)]
pub(crate) enum Kept {
    /// In the settings file and the state folder.
    Here,
    /// On a deployed stack.
    Remotely,
}

/// The summary of the crawl of the shop `name`, whose files are in `folder`. It ends with a line
/// break.
pub(crate) fn summary(name: &str, report: &Report, folder: &Path, kept: Kept) -> String {
    let sections = if report.verdict == Verdict::Failed {
        vec![failure(name, report, folder)]
    } else {
        vec![
            outcome(name, report, kept),
            forecast(&report.feeds),
            files(report, folder),
            concerns(&report.confirmation),
            problems("Left out:", report, |it| it.effect == Effect::LeftOut),
            bad_rows(report),
            problems("Published, but likely to be refused:", report, |it| {
                it.effect == Effect::Warning && it.severity == Severity::Refused
            }),
            problems("Published, but worth mending:", report, |it| {
                it.effect == Effect::Warning && it.severity != Severity::Refused
            }),
            notes(report, folder, kept),
        ]
    };
    let paragraphs = sections.into_iter().filter(|lines| !lines.is_empty());
    paragraphs.map(terminal::lines).collect::<Vec<_>>().join("\n")
}

fn failure(name: &str, report: &Report, folder: &Path) -> Vec<String> {
    let mut reasons = report.reasons.iter();
    let mut lines = vec![format!("{name}: failed. {}", reasons.next().map_or("", String::as_str))];
    lines.extend(reasons.chain(&report.remarks).map(|reason| format!("  {reason}")));
    if report.offers > 0 {
        lines.push("  The earlier feeds stay as they were.".into());
    }
    lines.push(format!("  Details: {}", folder.join(FileName::Report.as_str()).display()));
    lines
}

fn outcome(name: &str, report: &Report, kept: Kept) -> Vec<String> {
    let verdict = if report.verdict == Verdict::Complete { "complete" } else { "partial" };
    let platform = report.platform.as_deref().unwrap_or("shop");
    let source = match report.source {
        Some(SourceKind::Feed) => "the feed".to_owned(),
        Some(SourceKind::AdminApi) => format!("the {platform} admin API"),
        Some(SourceKind::Api) => format!("the {platform} API"),
        Some(SourceKind::Pages) | None => "the shop's pages".to_owned(),
    };
    let requests = match report.tally.requests {
        0 => String::new(),
        count => format!(" in {}", counted(count, "request")),
    };
    let offers = counted(report.offers, "offer");
    let mut lines = vec![format!("{name}: {verdict}. {offers} from {source}{requests}.")];
    lines.extend(report.reasons.iter().map(|reason| format!("  {reason}")));
    lines.extend(report.confirmation.sentence().map(|sentence| format!("  {sentence}")));
    if let Some(hold) = &report.hold {
        let accept = match kept {
            Kept::Here => {
                let seen = report.publication.map(|number| format!(" --publication {number}"));
                format!(
                    "run `stocktake publications accept {}{}`",
                    shell_word(name),
                    seen.unwrap_or_default()
                )
            }
            Kept::Remotely => "accept it in the console".to_owned(),
        };
        lines.push(format!("  If the held change is right, crawl with --accept-drop or {accept}."));
        if !hold.needs_a_person() {
            lines.push(
                "  It also goes through when a complete crawl an hour from now agrees.".into(),
            );
        }
    }
    lines
}

/// Our estimate for Google, with the fix that wins the most offers there, and for the others.
fn forecast(feeds: &BTreeMap<Channel, Readiness>) -> Vec<String> {
    let mut estimates = feeds.iter().filter_map(|(&channel, feed)| Some((channel, feed.estimate?)));
    let Some((first, estimate)) = estimates.next() else { return Vec::new() };
    let others: Vec<_> =
        estimates.map(|(channel, it)| format!("{channel} {}", text::number(it.accepted))).collect();
    let mut lines =
        vec![format!("{}; {}. That is our estimate.", estimate.headline(first), others.join(", "))];
    if let Some(fix) = estimate.best_fix {
        lines.push(format!("  The fix that wins the most: {fix}."));
        lines.push(format!("    {}", fix.cause.fix()));
    }
    lines
}

/// A name as it has to be typed into a shell.
pub(crate) fn shell_word(name: &str) -> String {
    if name.chars().all(|c| c.is_alphanumeric() || "./:_-".contains(c)) {
        return name.to_owned();
    }
    format!("'{}'", name.replace('\'', r"'\''"))
}

fn files(report: &Report, folder: &Path) -> Vec<String> {
    let of_feed = |ready: &Readiness, reader: String| match ready.left_out {
        0 => format!("{}{reader}", counted(ready.offers, "offer")),
        left_out => format!("{}{reader}, {left_out} left out", counted(ready.offers, "offer")),
    };
    let mut files = vec![(FileName::Offers.as_str(), "the whole catalog".to_owned())];
    for file in FileName::all() {
        if let Some((channel, ready)) =
            file.channel().and_then(|it| report.feeds.get_key_value(&it))
        {
            files.push((file.as_str(), of_feed(ready, format!(" for {channel}"))));
        }
    }
    for (name, ready) in &report.custom_feeds {
        files.push((name, of_feed(ready, String::new())));
    }
    if report.gzipped {
        files.push(("*.gz", "each feed, gzipped".to_owned()));
    }
    let ChangeCounts { added, changed, removed, .. } = report.changes;
    files.extend([
        (
            FileName::Changes.as_str(),
            format!("{added} added, {changed} changed, {removed} removed"),
        ),
        (FileName::Report.as_str(), "the details; pages.csv lists every page".to_owned()),
    ]);
    let lines = files.into_iter().map(|(name, text)| format!("  {name:<14} {text}"));
    [format!("Files in {}:", folder.display())].into_iter().chain(lines).collect()
}

/// The products and listings that keep a crawl from being complete, a few of each kind.
pub(crate) fn concerns(confirmation: &Confirmation) -> Vec<String> {
    let mut lines = Vec::new();
    for (heading, concerned) in confirmation.concerns() {
        lines.push(format!("{heading}:"));
        for page in concerned.pages.iter().take(CONCERNS) {
            lines.push(format!("  {} {}", text::cut(&page.title, 60), page.url));
            lines.push(format!("    {}", page.reason));
        }
        if let more @ 1.. = concerned.count.saturating_sub(CONCERNS as u64) {
            lines.push(format!("  ... and {more} more, under `confirmation` in the report."));
        }
    }
    lines
}

fn problems(heading: &str, report: &Report, is_meant: fn(&Problem) -> bool) -> Vec<String> {
    let meant = report.problems.iter().filter(|problem| is_meant(problem));
    // The reasons have already told of stale offers.
    let mut lines: Vec<_> =
        meant.filter(|it| it.cause != Cause::Stale).flat_map(|it| problem(it, report)).collect();
    if !lines.is_empty() {
        lines.insert(0, heading.to_owned());
    }
    lines
}

fn problem(problem: &Problem, report: &Report) -> Vec<String> {
    let feeds: Vec<_> = problem.feeds.iter().map(Channel::to_string).collect();
    let place = match problem.effect {
        Effect::Warning if problem.refused_by.is_empty() => String::new(),
        Effect::Warning => {
            let channels: Vec<_> = problem.refused_by.iter().map(Channel::to_string).collect();
            format!(", by {}", channels.join(" and "))
        }
        Effect::LeftOut if feeds.is_empty() => ", from the catalog".to_owned(),
        Effect::LeftOut if feeds.len() == report.feeds.len() => ", from every feed".to_owned(),
        Effect::LeftOut => format!(", from {}", feeds.join(" and ")),
    };
    let examples = problem.examples.iter().take(EXAMPLES).map(|example| text::cut(example, 80));
    let mut examples: Vec<_> = examples.collect();
    if problem.offers > EXAMPLES as u64 {
        examples.push("...");
    }
    let examples = examples.join(", ");
    let offers = counted(problem.offers, "offer");
    let mut lines = vec![format!("  {offers}{place}: {} ({examples})", problem.summary)];
    if !problem.cause.is_intended() {
        lines.push(format!("    {}", problem.fix));
    }
    lines
}

fn bad_rows(report: &Report) -> Vec<String> {
    let count = Some(report.bad_row_count).filter(|count| *count > 0);
    let heading = count.map(|count| format!("{} could not be read:", counted(count, "row")));
    let rows = report.faults_of_rows().into_iter().take(5).map(|fault| match &*fault.place() {
        "" => format!("  {}", fault.first.reason),
        place => format!("  {place}: {}", fault.first.reason),
    });
    heading.into_iter().chain(rows).collect()
}

/// A sentence on the edits in the settings that match no offer, if there are any.
pub(crate) fn unused_edits(report: &Report) -> Option<String> {
    let ids = Some(report.unused_edits.join(", ")).filter(|ids| !ids.is_empty())?;
    Some(format!("The settings have edits for ids that no offer has: {ids}."))
}

fn notes(report: &Report, folder: &Path, kept: Kept) -> Vec<String> {
    let mut lines = report.remarks.clone();
    lines.extend(unused_edits(report));
    if !report.unused_categories.is_empty() {
        let paths = report.unused_categories.join("; ");
        lines.push(format!("The settings map categories that no offer has: {paths}."));
    }
    let has_samples = report.failure_groups.iter().any(|group| group.sample.is_some());
    let (samples, idealo) = match kept {
        Kept::Here => (folder.join(SAMPLES).display().to_string(), IDEALO_HINT),
        Kept::Remotely => ("the console".to_owned(), REMOTE_IDEALO_HINT),
    };
    if has_samples {
        lines.push(format!("Samples of the failed pages are in {samples}."));
    }
    if !report.feeds.contains_key(&Channel::Idealo) {
        lines.extend(idealo.lines().map(str::to_owned));
    }
    lines
}
