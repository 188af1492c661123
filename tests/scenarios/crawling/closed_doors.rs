//! Age gates, password pages, logins and choosers. `maintenance` has the shop that is closed.

use serde_json::Value;
use stocktake_test_shop::{Reply, Server, Shop};

use super::{assert_reports, crawl_whole, without_sitemap};
use crate::harness::Sandbox;

const AGE: &str = "<h1>Bist du schon 18?</h1><form method=post><button>Ja</button></form>";
const PASSWORD: &str = "<h1>Ouverture prochaine</h1><form method=post><input type=password></form>";
const LOGIN: &str =
    "<h1>Inloggen</h1><form method=post><input type=email><input type=password></form>";
const CHOOSER: &str = "<h1>Wybierz kraj</h1><a href=/pl/>Polska</a> <a href=/de-at/>Austria</a>";
const GATES: [(&str, &str); 4] =
    [(AGE, "age-gate"), (PASSWORD, "password"), (LOGIN, "login"), (CHOOSER, "market-chooser")];

/// The addresses that the report holds against the verdict for this kind of failure.
fn named(sandbox: &Sandbox, kind: &str) -> Vec<String> {
    let report = sandbox.output().report();
    let groups = report["failure_groups"].as_array().unwrap().iter();
    let groups = groups.filter(|it| it["affects_verdict"] == true && it["kind"] == kind);
    let urls = groups.flat_map(|group| group["urls"].as_array().unwrap());
    urls.map(|url| url.as_str().unwrap().to_owned()).collect()
}

fn diagnose(url: &str) -> Value {
    let run = Sandbox::new().run(&["diagnose", url, "--json", "--rate", "0"]);
    serde_json::from_str(&run.stdout).unwrap()
}

/// A shop with no sitemap and no tiles, whose start page links `/gin` and `/tonic` in a folder.
fn plain_shop(gin: Reply, gate: Reply) -> Server {
    Server::answering(move |request| match request.path() {
        "/" => Reply::html("<h1>Bar</h1><a href=/bar/tonic>Tonic</a> <a href=/bar/gin>Gin</a>"),
        "/bar/tonic" => Reply::html(
            "<h1>Tonic</h1><img src=/tonic.jpg><p>€3.00</p><button>Add to cart</button>",
        ),
        "/bar/gin" => gin.clone(),
        "/door" => gate.clone(),
        _ => Reply::status(404),
    })
}

#[test]
fn a_product_behind_a_gate_is_named_and_its_offer_goes_stale() {
    for (gate, kind) in GATES {
        let shop = Shop::with_products(8).start();
        let sandbox = crawl_whole(&shop);
        let targets: Vec<_> = (0..5).map(|index| shop.product_target(index)).collect();
        shop.change(|shop| {
            shop.put("/door", Reply::html(gate));
            shop.put(&targets[0], Reply::redirect("/door").with_status(302));
            shop.put(&targets[1], Reply::redirect("/door").with_status(302));
            for (target, status) in targets[2..].iter().zip([200, 401, 403]) {
                shop.put(target, Reply::html(gate).with_status(status));
            }
        });
        sandbox.crawl(&shop.url("/"), &[]).assert_status(3).assert_says(kind);
        sandbox.output().assert_sells(&shop.products());
        assert_eq!(sandbox.output().report()["stale"], 5, "{kind}");
        let named = named(&sandbox, kind);
        assert!(targets.iter().all(|target| named.contains(&shop.url(target))), "{named:?}");
    }
}

#[test]
fn a_product_that_is_only_linked_is_missed_behind_a_gate_too() {
    for (gate, kind) in GATES {
        for gin in [Reply::redirect("/door?back=gin"), Reply::html(gate)] {
            let (sandbox, shop) = (Sandbox::new(), plain_shop(gin, Reply::html(gate)));
            sandbox.crawl(&shop.url("/"), &[]).assert_status(3);
            assert!(named(&sandbox, kind).contains(&shop.url("/bar/gin")), "{kind}");
            let findings = diagnose(&shop.url("/"));
            assert_eq!(findings["blockers"][0]["kind"], kind, "{findings:#}");
        }
    }
}

#[test]
fn a_gate_that_may_not_be_fetched_is_known_by_its_address() {
    let elsewhere = Server::answering(|_| Reply::html(AGE));
    for (gate, kind) in [
        ("/account/login?next=1".to_owned(), "login"),
        ("/internal/age-check".to_owned(), "age-gate"),
        (elsewhere.url("/verify-age"), "age-gate"),
    ] {
        let shop = Shop::with_products(4).start();
        let (sandbox, target) = (crawl_whole(&shop), shop.product_target(1));
        shop.change(|shop| shop.put(&target, Reply::redirect(&gate)));
        sandbox.crawl(&shop.url("/"), &[]).assert_status(3);
        sandbox.output().assert_sells(&shop.products());
        assert_eq!(named(&sandbox, kind), [shop.url(&target)]);
    }
    assert_eq!(elsewhere.visit_count(), 0);
}

#[test]
fn overlays_and_pages_for_customers_leave_a_crawl_complete() {
    let shop = without_sitemap(6).with(|shop| {
        shop.footer = format!("<div class=modal>{AGE}</div>").replace("h1", "h2");
        for (target, reply) in [
            ("/orders", Reply::redirect("/login?next=/orders")),
            ("/my-boxes", Reply::redirect("/door")),
            ("/door", Reply::html(LOGIN)),
            ("/pages/press-kit", Reply::html(PASSWORD)),
            ("/invoices", Reply::html(LOGIN).with_status(403)),
            ("/world", Reply::html(CHOOSER)),
            ("/age-check", Reply::html(AGE)),
        ] {
            shop.link(target);
            shop.put(target, reply);
        }
    });
    crawl_whole(&shop.start());
}

#[test]
fn a_closed_start_page_fails_the_crawl_and_is_named() {
    for (gate, kind) in GATES {
        for (is_redirected, status) in [(true, 200), (false, 200), (false, 403)] {
            let shop = Server::answering(move |request| match request.path() {
                "/robots.txt" => Reply::status(404),
                path if is_redirected && path != "/door" => Reply::redirect("/door"),
                _ => Reply::html(gate).with_status(status),
            });
            let sandbox = Sandbox::new();
            sandbox.crawl(&shop.url("/"), &[]).assert_status(1);
            assert_reports(&sandbox, kind);
            assert_eq!(diagnose(&shop.url("/"))["blockers"][0]["kind"], kind);
        }
    }
}

#[test]
fn a_login_that_robots_txt_forbids_and_basic_authentication_are_named() {
    let basic = Reply::status(401).with_header("www-authenticate", "Basic realm=\"staging\"");
    for (reply, kind) in [(Reply::redirect("/internal/login"), "login"), (basic, "password")] {
        let (sandbox, shop) =
            (Sandbox::new(), Shop::with_products(2).with(|it| it.put("/", reply)));
        sandbox.crawl(&shop.start().url("/"), &[]).assert_status(1).assert_says("password");
        assert_reports(&sandbox, kind);
    }
}

#[test]
fn a_start_page_that_only_chooses_fails_though_the_sitemap_has_products() {
    let shop = Shop::with_products(3).with(|shop| shop.put("/", Reply::html(CHOOSER))).start();
    let sandbox = Sandbox::new();
    let run = sandbox.crawl(&shop.url("/"), &[]);
    for market in [shop.url("/pl/"), shop.url("/de-at/")] {
        run.assert_status(1).assert_says(&market);
        assert!(sandbox.output().text("report.json").contains(&market));
    }
    assert!(!sandbox.output().has("offers.jsonl"));
}

#[test]
fn a_recipes_cookie_opens_an_age_gate() {
    let shop = Shop::with_products(3).with(|shop| {
        shop.intercept(|request| {
            let is_adult = request.header("cookie").is_some_and(|it| it.contains("adult=1"));
            if is_adult { None } else { Some(Reply::html(AGE)) }
        });
    });
    let (sandbox, shop) = (Sandbox::new(), shop.start());
    sandbox.crawl(&shop.url("/"), &[]).assert_status(1).assert_says("in a recipe");
    sandbox.write("recipe.toml", "[cookies]\nadult = '1'");
    sandbox.crawl(&shop.url("/"), &["--recipe", "recipe.toml"]).assert_status(0);
    sandbox.output().assert_sells(&shop.products());
}
