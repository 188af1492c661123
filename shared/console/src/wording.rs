//! Numbers, times and names as a merchant reads them.

use std::time::Duration;

use serde::Serialize;
pub(crate) use stocktake_catalog::text::{counted, number};
use stocktake_catalog::{Offer, Origin};
use stocktake_operations::variant::name_of;
use stocktake_records::{harvest::SourceKind, schedule::Cadence};

/// A length of time in its one most telling unit.
pub(crate) fn duration(duration: Duration) -> String {
    match duration.as_secs() {
        seconds @ 0..90 => format!("{} s", seconds.max(1)),
        seconds @ 90..5400 => format!("{} min", (seconds + 30) / 60),
        seconds @ 5400..129_600 => format!("{} h", (seconds + 1800) / 3600),
        seconds => counted((seconds + 43_200) / 86_400, "day"),
    }
}

pub(crate) fn size(bytes: u64) -> String {
    match bytes {
        0..10_000_000 => format!("{} KB", number(bytes.div_ceil(1000))),
        _ => format!("{} MB", number(bytes / 1_000_000)),
    }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A variant's name in JSON, as words: `out_of_stock` is `Out of stock`.
pub(crate) fn words(variant: &impl Serialize) -> String {
    match name_of(variant).as_str() {
        name @ ("gtin" | "mpn" | "sku") => name.to_uppercase(),
        "url" => "Link".to_owned(),
        name => capitalised(&name.replace(['_', '-'], " ")),
    }
}

pub(crate) fn price(offer: &Offer) -> String {
    let currency = offer.currency.map(|currency| currency.to_string()).unwrap_or_default();
    offer.price.map_or_else(|| "No price".to_owned(), |price| format!("{price} {currency}"))
}

pub(crate) fn source(source: SourceKind) -> &'static str {
    match source {
        SourceKind::Feed => "The shop's feed",
        SourceKind::AdminApi => "The platform's admin API",
        SourceKind::Api => "The platform's public API",
        SourceKind::Pages => "The shop's pages",
    }
}

pub(crate) fn origin(origin: Origin) -> &'static str {
    match origin {
        Origin::Edit => "your edit",
        Origin::Feed => "your feed",
        Origin::AdminApi => "admin API",
        Origin::Api => "public API",
        Origin::Recipe => "recipe",
        Origin::JsonLd => "JSON-LD",
        Origin::Microdata => "microdata",
        Origin::Rdfa => "RDFa",
        Origin::OpenGraph => "OpenGraph",
        Origin::Embedded => "page's script data",
        Origin::Text => "page's text",
        Origin::Template => "page's layout",
        Origin::Listing => "shop's listings",
        Origin::Category => "category",
        Origin::Title => "title",
        Origin::Model => "language model",
    }
}

pub(crate) fn cadence(cadence: &Cadence) -> String {
    match cadence {
        Cadence::Interval { minutes: 10_080 } => "Every week".to_owned(),
        Cadence::Interval { minutes } if minutes % 60 == 0 => format!("Every {} h", minutes / 60),
        Cadence::Interval { minutes } => format!("Every {minutes} min"),
        Cadence::Daily { at, .. } => format!("Daily at {at}"),
    }
}

/// `Firefox on Linux`, or the User-Agent itself if it is no usual browser's.
pub(crate) fn browser(user_agent: &str) -> String {
    let first = |marks: &[(&str, &'static str)]| {
        marks.iter().find(|(mark, _)| user_agent.contains(mark)).map(|(_, name)| *name)
    };
    let browsers =
        [("Edg", "Edge"), ("Firefox", "Firefox"), ("Chrome", "Chrome"), ("Safari", "Safari")];
    let systems = [
        ("Android", "Android"),
        ("iPhone", "iPhone"),
        ("iPad", "iPad"),
        ("Windows", "Windows"),
        ("Mac OS", "macOS"),
        ("Linux", "Linux"),
    ];
    match (first(&browsers), first(&systems)) {
        (Some(browser), Some(system)) => format!("{browser} on {system}"),
        _ if user_agent.is_empty() => "Unknown program".to_owned(),
        _ => user_agent.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_takes_its_most_telling_unit() {
        let shown = [5, 600, 7200, 260_000].map(|seconds| duration(Duration::from_secs(seconds)));
        assert_eq!(shown, ["5 s", "10 min", "2 h", "3 days"]);
    }
}
