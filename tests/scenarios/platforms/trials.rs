//! `stocktake connect` tries the credentials, and keeps them whatever it finds.

use std::collections::HashMap;

use stocktake_test_shop::{
    Reply, Server,
    platforms::{CLIENT_SECRET, Kind, Quirk, Store, TOKEN},
};

use crate::harness::{Finished, Sandbox};

fn connect(sandbox: &Sandbox, kind: Kind, url: &str, values: &HashMap<&str, String>) -> Finished {
    let mut command = sandbox.command(&["connect", url, "--platform", &kind.name()]);
    command.args(values.iter().map(|(name, value)| format!("{name}={value}")));
    let run = crate::harness::Process::start(command).wait();
    assert!([CLIENT_SECRET, "mock-token"].iter().all(|it| !run.to_string().contains(it)), "{run}");
    run
}

fn sandbox() -> Sandbox {
    Sandbox::with_settings("[crawl]\nrate = 0\n")
}

#[test]
fn right_credentials_are_accepted_in_a_few_requests_and_work_afterwards() {
    for kind in Kind::ALL {
        let (sandbox, mock) = (sandbox(), Store::new(kind, 30).start());
        connect(&sandbox, kind, &mock.url("/"), &mock.pasted())
            .assert_status(0)
            .assert_says("accepted the credentials");
        assert!(mock.visit_count() <= 10, "{:?}", mock.targets());
        sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
        assert_eq!(sandbox.output().report()["source"], "admin-api");
    }
}

#[test]
fn wrong_credentials_are_called_refused() {
    for kind in Kind::ALL {
        let mock = Store::new(kind, 3).start();
        let mut values = mock.pasted();
        for value in values.values_mut().filter(|it| [TOKEN, CLIENT_SECRET].contains(&it.as_str()))
        {
            *value = "mistyped".to_owned();
        }
        connect(&sandbox(), kind, &mock.url("/"), &values)
            .assert_status(1)
            .assert_says("refused the credentials");
    }
}

#[test]
fn a_missing_scope_is_named() {
    for kind in Kind::ALL {
        let mock = Store::new(kind, 3).with(Quirk::NoScope).start();
        connect(&sandbox(), kind, &mock.url("/"), &mock.pasted())
            .assert_status(1)
            .assert_says("does not let these credentials read products");
    }
}

#[test]
fn an_address_without_the_api_is_called_wrong() {
    for kind in Kind::ALL {
        for (answer, says) in [
            (Reply::status(404), "API at this address"),
            (Reply::html("<h1>Welcome</h1>"), "does not lead to this shop's"),
        ] {
            let site = Server::answering(move |_| answer.clone());
            let mut values = Store::new(kind, 1).start().pasted();
            values.insert("api_url", site.url("/"));
            connect(&sandbox(), kind, &site.url("/"), &values).assert_status(1).assert_says(says);
        }
    }
    let mock = Store::new(Kind::Shopify, 3).with(Quirk::MarketDomain).start();
    connect(&sandbox(), Kind::Shopify, &mock.url("/"), &mock.pasted())
        .assert_status(1)
        .assert_says("another market or another store");
}

#[test]
fn credentials_for_a_shop_that_is_down_are_kept() {
    let mut store = Store::new(Kind::WooCommerce, 3);
    store.intercept(|call, _| call.path().contains("/wc/v3/").then(|| Reply::status(502)));
    let (sandbox, mock) = (sandbox(), store.start());
    connect(&sandbox, Kind::WooCommerce, &mock.url("/"), &mock.pasted())
        .assert_status(0)
        .assert_says("could not be tried");
    mock.change(|store| store.intercept(|_, _| None));
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().report()["source"], "admin-api");
}

#[test]
fn a_trial_keeps_the_address_rule() {
    let [shop, api] = [(); 2].map(|()| Store::new(Kind::BigCommerce, 3).start());
    connect(&sandbox(), Kind::BigCommerce, &shop.url("/"), &api.pasted())
        .assert_status(0)
        .assert_says("--allow-host");
    assert_eq!(api.visit_count(), 0);
}
