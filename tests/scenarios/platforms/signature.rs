//! Shopify's signature for crawlers: where it goes, and when it is advised.

use stocktake_test_shop::{
    Reply, Server,
    platforms::{Kind, Quirk, SIGNATURE, SIGNATURE_INPUT, Store},
    scripted::Script,
};

use super::{assert_exact, crawl_signed, crawl_signed_with};
use crate::harness::{Finished, Sandbox};

const ADVICE: &str = "Crawler access";
const SECRETS: [&str; 2] = ["bW9jay1zaWduYXR1cmU", "mock-key"];

fn variables(input: &str) -> [(&'static str, String); 2] {
    [("signature", SIGNATURE.to_owned()), ("signature_input", input.to_owned())]
}

fn expired() -> String {
    SIGNATURE_INPUT.replace("4102444800", "1700000000")
}

fn connect(sandbox: &Sandbox, url: &str, signature: &str, input: &str) -> Finished {
    sandbox.write("headers.txt", format!("Signature-Input: {input}\r\nsignature={signature}\r\n"));
    let run = sandbox.run(&["connect", url, "--platform", "shopify", "--from", "headers.txt"]);
    sandbox.write("headers.txt", "");
    run
}

fn signed_visits(server: &Server) -> usize {
    let is_signature = |name: &http::HeaderName| name.as_str().starts_with("signature");
    server.visits().iter().filter(|visit| visit.headers.keys().any(is_signature)).count()
}

#[test]
fn a_signature_opens_a_shop_that_limits_bots_and_is_never_shown() {
    let mock = Store::new(Kind::Shopify, 6).with(Quirk::LimitsBots).start();
    let (sandbox, url) = (Sandbox::new(), mock.url("/"));
    let connected = connect(&sandbox, &url, SIGNATURE, SIGNATURE_INPUT);
    connected.assert_status(0).assert_says("answered a request with the signature");
    let crawled = sandbox.crawl(&url, &["-vv"]);
    crawled.assert_status(0);
    assert_exact(&sandbox, &mock);
    assert_eq!(signed_visits(&mock), mock.visit_count());
    sandbox.assert_no_file_holds(&SECRETS);
    assert!(SECRETS.iter().all(|secret| !format!("{connected}{crawled}").contains(secret)));

    sandbox.run(&["disconnect", &url]).assert_status(0).assert_says("signature is deleted");
    sandbox.crawl(&url, &[]).assert_status(1).assert_says(ADVICE);
}

#[test]
fn a_signature_follows_no_redirect_and_goes_to_no_picture_elsewhere() {
    let elsewhere = Server::answering(|_| Reply::status(404));
    let (mut store, target) = (Store::new(Kind::Shopify, 3), elsewhere.url(""));
    store.intercept(move |call, _| {
        let is_moved = call.path() == "/robots.txt" || call.path().starts_with("/media/");
        is_moved.then(|| Reply::redirect(&format!("{target}{}", call.path())))
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    let mut command =
        sandbox.command(&["crawl", &mock.url("/"), "--rate", "0", "--pictures", "all"]);
    command.args(["--allow-host", &elsewhere.host()]).envs([
        ("STOCKTAKE_SHOPIFY_SITE", mock.url("/").as_str()),
        ("STOCKTAKE_SHOPIFY_SIGNATURE", SIGNATURE),
        ("STOCKTAKE_SHOPIFY_SIGNATURE_INPUT", SIGNATURE_INPUT),
    ]);
    crate::harness::Process::start(command).wait().assert_status(0);
    assert_eq!(signed_visits(&mock), mock.visit_count());
    assert!(elsewhere.targets().iter().any(|target| target.starts_with("/media/")));
    assert_eq!(signed_visits(&elsewhere), 0);

    mock.take_visits();
    sandbox.crawl(&mock.url("/"), &["--allow-host", &elsewhere.host()]).assert_status(0);
    assert_eq!(signed_visits(&mock), 0, "a crawl without the variables forgets it");
}

#[test]
fn a_signature_does_not_go_to_the_admin_apis_host() {
    let [shop, api] = [(); 2].map(|()| Store::new(Kind::Shopify, 3).start());
    let values = api.pasted().into_iter().chain(variables(SIGNATURE_INPUT));
    let flags = ["--allow-host", &api.host()];
    crawl_signed_with(&Sandbox::new(), Kind::Shopify, &shop.url("/"), values, &flags)
        .assert_status(0);
    assert!(api.visit_count() > 0 && signed_visits(&api) == 0 && signed_visits(&shop) > 0);
}

#[test]
#[ignore = "needs Chromium"]
fn a_browsers_requests_are_signed_too() {
    let (sandbox, shop) = (Sandbox::new(), Script::Everything.shop(3).start());
    crawl_signed(&sandbox, Kind::Shopify, &shop.url("/"), variables(SIGNATURE_INPUT))
        .assert_status(0);
    assert!(shop.targets().iter().any(|target| target.ends_with("/app.js")));
    assert!(shop.visits().iter().all(|visit| visit.headers.contains_key("signature")));
}

#[test]
fn an_expired_signature_is_refused_when_entered_and_said_by_a_crawl() {
    let (sandbox, mock) = (Sandbox::new(), Store::new(Kind::Shopify, 3).start());
    connect(&sandbox, &mock.url("/"), SIGNATURE, &expired())
        .assert_status(2)
        .assert_says("expired on 2023-11-14");
    crawl_signed(&sandbox, Kind::Shopify, &mock.url("/"), variables(&expired()))
        .assert_status(0)
        .assert_says("expired on 2023-11-14");
    assert_eq!(signed_visits(&mock), 0);
}

#[test]
fn a_signature_that_the_shop_turns_away_is_said_when_entered() {
    let mock = Store::new(Kind::Shopify, 3).with(Quirk::LimitsBots).start();
    connect(&Sandbox::new(), &mock.url("/"), "sig1=:b3RoZXI=:", SIGNATURE_INPUT)
        .assert_status(1)
        .assert_says("turned a request with the signature away");
}

#[test]
fn following_the_advice_on_a_refusal_gives_the_catalog() {
    let mock = Store::new(Kind::Shopify, 3).with(Quirk::LimitsBots).start();
    let (sandbox, url) = (Sandbox::new(), mock.url("/"));
    sandbox.crawl(&url, &[]).assert_status(1).assert_says(ADVICE);
    connect(&sandbox, &url, SIGNATURE, SIGNATURE_INPUT)
        .assert_status(0)
        .assert_says("asked us to wait");
    sandbox.crawl(&url, &["--retry-now"]).assert_status(0);
    assert_exact(&sandbox, &mock);
}

#[test]
fn a_shopify_shop_that_turns_every_request_away_gets_the_advice_of_a_signature() {
    let walls = [Reply::bot_check().with_status(403), Reply::bot_check()];
    for refusal in [Reply::slow_down(3600), Reply::slow_down(0)].into_iter().chain(walls) {
        let unmarked = refusal.clone();
        let other = Server::answering(move |_| unmarked.clone());
        let shopify =
            Server::answering(move |_| refusal.clone().with_header("powered-by", "Shopify"));
        let sandbox = Sandbox::new();
        let said = sandbox.crawl(&shopify.url("/"), &[]).assert_status(1).to_string();
        assert!(said.contains(ADVICE) && !said.contains("firewall"), "{said}");
        let report = sandbox.output().report();
        assert_eq!(report["advice"][0]["advice"], "give-shopify-signature");
        assert_eq!(report["failure_groups"][0]["remedy"], "give-shopify-signature");
        Sandbox::new().run(&["diagnose", &shopify.url("/")]).assert_says(ADVICE);
        assert!(!Sandbox::new().run(&["diagnose", &other.url("/")]).to_string().contains(ADVICE));
    }
}

#[test]
fn a_crawl_that_shopify_only_slows_down_is_complete_and_gets_the_advice() {
    let (mut store, mut is_first) = (Store::new(Kind::Shopify, 3), true);
    store.intercept(move |call, _| {
        let is_list = call.number("limit") == Some(250);
        (is_list && std::mem::take(&mut is_first)).then(|| Reply::slow_down(0))
    });
    let (sandbox, mock) = (Sandbox::new(), store.start());
    sandbox.crawl(&mock.url("/"), &[]).assert_status(0).assert_says(ADVICE);
}

#[test]
fn the_check_of_an_exports_links_is_signed_and_advises_a_signature() {
    let (sandbox, shop) = (Sandbox::new(), Server::answering(|_| Reply::bot_check()));
    let header = "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Status";
    sandbox
        .write("export.csv", format!("{header}\nsoap,Soap,Title,Default Title,SO,4.00,active\n"));
    let crawl = || sandbox.crawl("export.csv", &["--shop-url", &shop.url("/"), "--retry-now"]);
    crawl().assert_status(1).assert_says(ADVICE);

    let shop = Server::answering(|_| Reply::html("<title>Soap</title>"));
    connect(&sandbox, &shop.url("/"), SIGNATURE, SIGNATURE_INPUT).assert_status(0);
    shop.take_visits();
    sandbox.crawl("export.csv", &["--shop-url", &shop.url("/")]);
    assert!(shop.visit_count() > 0 && signed_visits(&shop) == shop.visit_count());
}
