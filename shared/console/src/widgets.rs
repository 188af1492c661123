//! The small pieces that many pages show.

use jiff::Timestamp;
use maud::{Markup, Render, html};
use stocktake_records::crawl::Verdict;
use url::Url;

use super::{visit::Visit, wording};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    Good,
    Warn,
    Bad,
    Busy,
}

impl Render for Tone {
    fn render_to(&self, buffer: &mut String) {
        buffer.push_str(match self {
            Self::Plain => "plain",
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
            Self::Busy => "busy",
        });
    }
}

pub(crate) fn badge(tone: Tone, text: &str) -> Markup {
    html! { span.badge.(tone) { (text) } }
}

pub(crate) fn verdict(verdict: Option<Verdict>, cancelled: bool) -> Markup {
    match verdict {
        _ if cancelled => badge(Tone::Plain, "Cancelled"),
        None => badge(Tone::Busy, "Crawling"),
        Some(Verdict::Complete) => badge(Tone::Good, "Complete"),
        Some(Verdict::Partial) => badge(Tone::Warn, "Partial"),
        Some(Verdict::Failed) => badge(Tone::Bad, "Failed"),
    }
}

/// A card with a heading, a line that explains it, and its content.
pub(crate) fn card(title: &str, explanation: &str, content: &Markup) -> Markup {
    html! {
        section.card.stack {
            header {
                h2 { (title) }
                @if !explanation.is_empty() { p.muted { (explanation) } }
            }
            (content)
        }
    }
}

/// An empty state: says why there is nothing to show, and what to do.
pub(crate) fn empty(title: &str, text: &str, action: &Markup) -> Markup {
    html! { .empty { h2 { (title) } p.muted { (text) } (action) } }
}

pub(crate) fn stat(label: &str, value: impl Render) -> Markup {
    html! { .stat { dt { (label) } dd { (value) } } }
}

/// A table. Its rows become cards on a phone, where each cell shows its `data-label`.
pub(crate) fn table(headings: &[&str], rows: &Markup) -> Markup {
    html! {
        table {
            thead { tr { @for heading in headings { th scope="col" { (heading) } } } }
            tbody { (rows) }
        }
    }
}

/// A time as its distance from now.
pub(crate) fn when(visit: &Visit, time: Timestamp) -> Markup {
    let clock = visit.ports().clock;
    let text = match (clock.since(time), clock.until(time)) {
        (_, ahead) if !ahead.is_zero() => format!("in {}", wording::duration(ahead)),
        (ago, _) if ago.as_secs() < 90 => "just now".to_owned(),
        (ago, _) => format!("{} ago", wording::duration(ago)),
    };
    let exact = time.strftime("%d %b %Y, %H:%M UTC").to_string();
    html! { time datetime=(time.to_string()) title=(exact) { (text) } }
}

/// A shop's address, if it is one that a browser may be led to. `javascript:` and `data:` are not.
fn web_address(address: &str) -> Option<String> {
    Url::parse(address).ok().filter(|url| matches!(url.scheme(), "http" | "https")).map(Into::into)
}

/// A link to a shop's page, or just its text if the address is not a web address.
pub(crate) fn outward_link(address: &str, text: &str) -> Markup {
    html! {
        @if let Some(address) = web_address(address) {
            a href=(address) target="_blank" rel="noopener noreferrer nofollow" { (text) }
        } @else {
            (text)
        }
    }
}

pub(crate) fn picture(address: Option<&String>) -> Markup {
    html! {
        span.picture {
            @if let Some(address) = address.and_then(|address| web_address(address)) {
                img src=(address) alt="" loading="lazy" decoding="async"
                    referrerpolicy="no-referrer";
            }
        }
    }
}

/// A few offers, each as its picture, title and price.
pub(crate) fn first_offers<'a>(
    offers: impl IntoIterator<Item = (Option<&'a String>, &'a str, String)>,
) -> Markup {
    html! {
        ul.first_offers {
            @for (image, title, price) in offers {
                li { (picture(image)) div { p.clamp { (title) } p.muted { (price) } } }
            }
        }
    }
}

pub(crate) fn copy_field(label: &str, value: &str) -> Markup {
    html! {
        .copy {
            input readonly value=(value) aria-label=(label) spellcheck="false";
            button type="button" data-copy { "Copy" }
        }
    }
}

/// Links to the first and the next page of a list that has more than one.
pub(crate) fn pager(visit: &Visit, next: Option<&str>) -> Markup {
    let link = |after| visit.href(&visit.here_with(&[("after", after)]));
    let is_first = !visit.form.is_on("after");
    html! {
        @if next.is_some() || !is_first {
            nav.pager aria-label="Pages" {
                @if !is_first { a.button.small href=(link("")) { "Back to the start" } }
                @if let Some(next) = next { a.button.small rel="next" href=(link(next)) { "Next" } }
            }
        }
    }
}
