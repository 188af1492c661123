//! Whether the channels will accept the offers: the checks, the merchant's settings, and the audit.

mod audit;
mod fashion;
mod pictures;
mod settings;

use std::collections::BTreeMap;

use serde_json::Value;
use stocktake_test_shop::Reply;

/// The start of a PNG file of this size.
pub(crate) fn png(pixels: u32) -> Reply {
    let side = pixels.to_be_bytes();
    let parts: [&[u8]; 4] =
        [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &side, &side, &[8, 2, 0, 0, 0, 0, 0, 0, 0]];
    Reply::ok("image/png", parts.concat())
}

/// Each problem of a report by its cause, as its severity and the ids of its offers.
fn problems(report: &Value) -> BTreeMap<String, String> {
    let line = |problem: &Value| {
        let ids = problem["examples"].as_array().unwrap().iter().map(|id| id.as_str().unwrap());
        let ids = ids.collect::<Vec<_>>().join(" ");
        let cause = problem["cause"].as_str().unwrap().to_owned();
        (cause, format!("{}: {ids}", problem["severity"].as_str().unwrap()))
    };
    let all = report["problems"].as_array().unwrap();
    let by_cause: BTreeMap<_, _> = all.iter().map(line).collect();
    assert_eq!(by_cause.len(), all.len(), "a cause is named twice: {all:?}");
    by_cause
}

fn expected(lines: &[(&str, &str)]) -> BTreeMap<String, String> {
    lines.iter().map(|(cause, line)| ((*cause).to_owned(), (*line).to_owned())).collect()
}
