//! Shops that are read through a platform's API.

mod choosing;
mod corpus;
mod credentials;
mod faults;
mod filling;
mod listing;
mod losses;
mod markets;
mod signature;
mod trials;
mod variants;
mod witness;

use std::collections::BTreeMap;

use serde_json::{Value, json};
use stocktake_test_shop::platforms::{Kind, Mock};

use crate::harness::{Finished, Process, Sandbox};

/// Crawls with `values` as the credentials in the environment.
fn crawl_signed(
    sandbox: &Sandbox,
    kind: Kind,
    url: &str,
    values: impl IntoIterator<Item = (&'static str, String)>,
) -> Finished {
    crawl_signed_with(sandbox, kind, url, values, &[])
}

fn crawl_signed_with(
    sandbox: &Sandbox,
    kind: Kind,
    url: &str,
    values: impl IntoIterator<Item = (&'static str, String)>,
    flags: &[&str],
) -> Finished {
    let mut command =
        sandbox.command(&[&["crawl", url, "--rate", "0", "--pictures", "none"], flags].concat());
    for (name, value) in values.into_iter().chain([("site", url.to_owned())]) {
        command.env(format!("stocktake_{}_{name}", kind.name()).to_uppercase(), value);
    }
    Process::start(command).wait()
}

/// Asserts that the catalog holds the mock's variants and no others, with their true values of
/// these fields.
#[track_caller]
fn assert_fields(sandbox: &Sandbox, mock: &Mock, fields: &[&str]) {
    let pick = |offer: &Value| {
        let values: Vec<_> = fields.iter().map(|field| offer[field].clone()).collect();
        (offer["sku"].to_string(), values)
    };
    let truth = mock.on_sale().into_iter().map(|variant| {
        pick(&json!({
            "sku": variant.sku(), "id": variant.sku(), "gtin": variant.gtin(), "currency": "EUR",
            "price": variant.price(), "regular_price": variant.former_price(), "stale": false,
            "availability": if variant.in_stock { "in_stock" } else { "out_of_stock" },
            "options": variant.size.as_ref().map_or(json!({}), |size| json!({"Size": size})),
            "brand": "Acme",
        }))
    });
    let (truth, offers): (BTreeMap<_, _>, _) = (truth.collect(), sandbox.output().offers());
    let found: BTreeMap<_, _> = offers.iter().map(pick).collect();
    for (sku, values) in &truth {
        assert_eq!(found.get(sku), Some(values), "{sku}: {fields:?}");
    }
    assert_eq!(offers.len(), truth.len());
}

/// Asserts that the catalog is the mock's in all that its APIs and pages tell.
#[track_caller]
fn assert_exact(sandbox: &Sandbox, mock: &Mock) {
    let money = ["price", "regular_price", "currency"];
    let rest = ["id", "gtin", "availability", "options", "brand", "stale"];
    assert_fields(sandbox, mock, &[&money[..], &rest].concat());
}

/// Why the report passed a source over.
#[track_caller]
fn reason_against(sandbox: &Sandbox, source: &str) -> String {
    let report = sandbox.output().report();
    let mut passed_over = report["passed_over"].as_array().unwrap().iter();
    let entry = passed_over.find(|entry| entry["source"] == source);
    entry.unwrap_or_else(|| panic!("{source} in {report}"))["reason"].as_str().unwrap().to_owned()
}
