//! A shop that is closed for a while.

use stocktake_test_shop::{Reply, RunningShop, Shop};

use super::{assert_reports, crawl_whole};
use crate::harness::{Sandbox, wait_for};

fn closed_for_an_hour() -> Reply {
    Reply::slow_down(3600).with_status(503)
}

/// Gives `reply` to every request after the next `open` ones.
fn close(shop: &RunningShop, open: usize, reply: Reply) {
    let mut asked = 0;
    shop.change(|shop| {
        shop.intercept(move |_| {
            asked += 1;
            if asked > open { Some(reply.clone()) } else { None }
        });
    });
    shop.take_visits();
}

#[test]
fn a_long_closure_ends_the_command_whenever_it_begins_and_leaves_the_feeds() {
    for open in [0, 1, 3, 14] {
        let shop = Shop::with_products(20).start();
        let sandbox = crawl_whole(&shop);
        let before = sandbox.output().text("offers.jsonl");
        close(&shop, open, closed_for_an_hour());
        let run = sandbox.crawl(&shop.url("/"), &["--concurrency", "1"]);
        run.assert_status(1).assert_says("maintenance").assert_says("UTC");
        assert!(!run.assert_says("--retry-now").stderr.contains("robots"), "{run}");
        assert_reports(&sandbox, "maintenance");
        assert_eq!(shop.visit_count(), open + 1);
        assert_eq!(sandbox.output().text("offers.jsonl"), before);
    }
}

#[test]
fn the_wait_is_remembered_until_the_owner_says_to_retry() {
    let throttled = Reply::slow_down(3600);
    for (reply, kind) in [(closed_for_an_hour(), "maintenance"), (throttled, "rate-limit")] {
        let (sandbox, shop) = (Sandbox::new(), Shop::with_products(3).start());
        close(&shop, 0, reply);
        sandbox.crawl(&shop.url("/"), &[]).assert_status(1);
        sandbox.crawl(&shop.url("/"), &["--retry-now"]).assert_status(1);
        assert_eq!(shop.take_visits().len(), 2);

        shop.change(Shop::mend);
        sandbox.crawl(&shop.url("/"), &[]).assert_status(1).assert_says("--retry-now");
        sandbox.run(&["diagnose", &shop.url("/")]).assert_status(1).assert_says(kind);
        assert_eq!(shop.visit_count(), 0);
        sandbox.crawl(&shop.url("/"), &["--retry-now"]).assert_status(0);
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
        sandbox.output().assert_sells(&shop.products());
    }
}

#[test]
fn a_notice_with_status_200_is_maintenance_too() {
    for open in [0, 12] {
        let shop = Shop::with_products(60).start();
        let sandbox = crawl_whole(&shop);
        let before = sandbox.output().text("offers.jsonl");
        close(&shop, open, Reply::html("<h1>Tienda en mantenimiento</h1><p>Gracias.</p>"));
        sandbox.crawl(&shop.url("/"), &[]).assert_status(1).assert_says("maintenance");
        assert!(shop.visit_count() < 30, "{:?}", shop.targets());
        assert_eq!(sandbox.output().text("offers.jsonl"), before);

        shop.change(Shop::mend);
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    }
}

#[test]
fn a_crawl_that_was_interrupted_during_a_wait_can_be_retried_now() {
    let (sandbox, shop) = (Sandbox::new(), Shop::with_products(20).start());
    close(&shop, 14, Reply::slow_down(500));
    let process = sandbox.spawn(&["crawl", &shop.url("/"), "--rate", "0"]);
    wait_for("the pause", || process.stderr().find("needs a pause"));
    process.interrupt();
    process.wait().assert_status(130);
    shop.change(Shop::mend);
    sandbox.crawl(&shop.url("/"), &["--retry-now"]).assert_status(0).assert_says("resuming");
    sandbox.output().assert_sells(&shop.products());
}

#[test]
fn a_diagnosis_names_the_closure() {
    let (sandbox, shop) = (Sandbox::new(), Shop::with_products(3).start());
    for open in [0, 1, 5] {
        close(&shop, open, closed_for_an_hour());
        let run = sandbox.run(&["diagnose", &shop.url("/"), "--rate", "0"]);
        run.assert_status(1).assert_says("maintenance: ").assert_says("UTC");
    }
}
