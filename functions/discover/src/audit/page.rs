//! An audit's report as one page that can be sent to a client. It has no script and loads nothing.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use stocktake_catalog::{
    Cause, Severity,
    text::{self, counted},
};
use stocktake_records::feed_audit::{AuditProblem, AuditResult, FeedAudit};

use super::findings::{Finding, Groups};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub(super) fn summary(check: Cause) -> &'static str {
    check.wording_in_audit().0
}

pub(super) fn render(audit: &FeedAudit, result: &AuditResult, groups: &Groups) -> String {
    let name = audit.shop.start.public_name();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { "Feed audit: " (name) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                p.muted { "Feed audit of " (name) ", " (audit.started_at.strftime("%-d %B %Y")) }
                (overview(result))
                @for (severity, heading) in [
                    (Severity::Refused, "What gets offers refused"),
                    (Severity::Limited, "What gets offers shown less"),
                    (Severity::Advice, "Worth knowing"),
                ] {
                    @let problems: Vec<_> = result.problems.iter().filter(|it| it.severity == severity).collect();
                    @if !problems.is_empty() { h2 { (heading) } }
                    @for problem in problems {
                        @let examples = groups.get(&(severity, problem.check)).map_or(&[][..], |it| &it.1);
                        (section(problem, examples))
                    }
                }
                @if !result.remarks.is_empty() {
                    h2 { "Remarks" }
                    @for remark in &result.remarks { p { (remark) } }
                }
            }
        }
    };
    page.into_string()
}

fn overview(result: &AuditResult) -> Markup {
    let estimate = result.estimate;
    html! {
        h1 { (estimate.headline(result.channel)) }
        meter value=(estimate.accepted) max=(estimate.of.max(1)) {}
        @if let Some(fix) = estimate.best_fix {
            p {
                strong { "The fix that wins the most: " }
                (summary(fix.cause)) " (" (counted(fix.offers, "offer")) "). "
                (fix.cause.wording_in_audit().1)
            }
        }
        p.muted {
            "This is an estimate by Stocktake, from the rules that " (result.channel) " has published"
            @if let Some(country) = result.country { " for the country " (country) }
            ". The landing pages of " (counted(result.landing_pages, "offer")) " were opened, and "
            (counted(result.pictures, "main picture")) " fetched."
        }
    }
}

fn section(problem: &AuditProblem, examples: &[Finding]) -> Markup {
    let (summary, fix) = problem.check.wording_in_audit();
    let more = problem.offers.saturating_sub(examples.len() as u64);
    html! {
        details.(problem.severity.as_str()) open[problem.severity == Severity::Refused] {
            summary { strong { (counted(problem.offers, "offer")) } ": " (summary) }
            p { (fix) }
            table {
                @for finding in examples {
                    tr {
                        td { code { (finding.id.as_deref().unwrap_or_default()) } }
                        td {
                            @if finding.url.starts_with("http") {
                                a href=(finding.url) rel="noreferrer" { (text::cut(&finding.title, 150)) }
                            }
                        }
                        @if !finding.detail.contains(summary) { td { (finding.detail) } }
                    }
                }
            }
            @if more > 0 { p.muted { "And " (text::number(more)) " more." } }
        }
    }
}
