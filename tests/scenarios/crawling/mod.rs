//! `stocktake crawl` on a shop's pages.

mod addresses;
mod closed_doors;
mod corpus;
mod errors;
mod https;
mod interruptions;
mod limits;
mod links;
mod listings;
mod maintenance;
mod markets;
mod no_markup;
mod other_hosts;
mod recrawls;
mod refusals;
mod robots;
mod scope;
mod several_markets;
mod sitemaps;
mod traps;
mod variants;

use std::collections::BTreeMap;

use stocktake_test_shop::{RunningShop, Shop, Sitemaps};

use crate::harness::Sandbox;

/// A shop whose products can only be found by following links.
fn without_sitemap(products: usize) -> Shop {
    Shop::with_products(products).with(|shop| shop.sitemaps = Sitemaps::None)
}

/// Crawls a shop from its home page and expects a complete, right and well-mannered crawl.
#[track_caller]
fn crawl_whole(shop: &RunningShop) -> Sandbox {
    let sandbox = Sandbox::new();
    // The cap turns an endless crawl into a quick failure.
    sandbox.crawl(&shop.url("/"), &["--max-pages", "4000"]).assert_status(0);
    sandbox.output().assert_sells(&shop.products());
    assert_eq!(sandbox.output().report()["verdict"], "complete");
    let mut targets = shop.targets();
    shop.change(|shop| targets.retain(|target| shop.is_off_limits(target)));
    assert!(targets.is_empty(), "fetched what it should not: {targets:?}");
    sandbox
}

#[track_caller]
fn assert_requests_at_most(shop: &RunningShop, limit: usize) {
    let mut others = shop.targets();
    let count = others.len();
    shop.change(|shop| others.retain(|target| shop.product_at(target).is_none()));
    let sample: Vec<_> = others.iter().step_by(others.len() / 60 + 1).collect();
    assert!(count <= limit, "{count} requests, {limit} allowed; besides products: {sample:#?}");
}

/// How often each product's page was asked for, under any address.
fn product_requests(shop: &RunningShop) -> BTreeMap<usize, usize> {
    let mut counts = BTreeMap::new();
    for target in shop.targets() {
        if let Some(id) = shop.change(|shop| shop.product_at(&target).map(|product| product.id)) {
            *counts.entry(id).or_default() += 1;
        }
    }
    counts
}

#[track_caller]
fn assert_no_product_fetched_twice(shop: &RunningShop) {
    let mut counts = product_requests(shop);
    counts.retain(|_, count| *count > 1);
    assert!(counts.is_empty(), "requests by product: {counts:?}");
}

fn requests_for(shop: &RunningShop, target: &str) -> usize {
    shop.targets().iter().filter(|asked| *asked == target).count()
}

/// Asserts that the report counts a failure of this kind.
#[track_caller]
fn assert_reports(sandbox: &Sandbox, kind: &str) {
    let report = sandbox.output().text("report.json");
    assert!(report.contains(&format!("\"{kind}\"")), "no {kind} in {report}");
}
