//! What the command line says at a wrong turn, and that its advice can be followed as printed.

use stocktake_test_shop::{
    Reply, Shop,
    platforms::{Kind, Store},
};

use crate::{
    feed_source::feed_of,
    harness::{Sandbox, wait_for},
};

#[test]
fn a_wrong_source_or_flag_is_named() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        (&["crawl", "."][..], "is a folder"),
        (&["crawl", "my shop"], "like shop.example"),
        (&["crawl", "shop.example:eighty"], "its port"),
        (&["crawl", "shop.example", "--max-pages", "0"], "--max-pages must"),
        (&["diagnose", "shop.example", "--rate", "0.001"], "--rate must"),
        (&["serve", "--rate", "0.001"], "--rate must"),
    ] {
        sandbox.run(arguments).assert_status(2).assert_says(cause);
    }
}

#[test]
fn a_mistyped_path_is_not_called_a_refusal() {
    let shop = Shop::with_products(1).start();
    let run = Sandbox::new().crawl(&shop.url("/no-such-category"), &[]);
    run.assert_status(1).assert_says("nothing at this address (status 404)");
}

#[test]
fn the_advice_on_a_hold_is_a_whole_command() {
    let sandbox = Sandbox::new();
    for (offers, status) in [(30, 0), (5, 3)] {
        sandbox.write("my feed.csv", feed_of(offers));
        let run = sandbox.crawl("my feed.csv", &[]);
        let advises =
            run.stdout.contains("`stocktake publications accept 'my feed.csv' --publication 2`");
        assert_eq!((run.status, advises), (Some(status), status == 3), "{run}");
    }
    sandbox.run(&["publications", "accept", "my feed.csv", "--publication", "2"]).assert_status(0);
    assert_eq!(sandbox.output().offers().len(), 5);
}

#[test]
fn feeds_that_are_written_early_come_without_a_report_and_outlast_an_interruption() {
    let mut store = Store::new(Kind::WooCommerce, 4);
    store.intercept(|call, _| call.path().starts_with("/product/").then(Reply::stall));
    let (sandbox, mock) = (Sandbox::new(), store.start());
    let process = sandbox.spawn(&["crawl", &mock.url("/"), "--rate", "0"]);
    wait_for("the first feeds", || process.stderr().contains("now filling in").then_some(()));
    process.interrupt();
    let run = process.wait();
    assert_eq!(run.assert_status(130).stderr.matches("now filling in").count(), 1);
    let output = sandbox.output();
    assert_eq!(output.offers().len(), mock.on_sale().len());
    assert!(output.has("google.xml") && !output.has("report.json"));
}
