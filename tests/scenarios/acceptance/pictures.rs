//! Which pictures a crawl fetches, and what it remembers of them.

use stocktake_test_shop::{Reply, RunningShop, Server, Shop};

use super::{png, problems};
use crate::harness::Sandbox;

fn shop_with(products: usize, picture: impl Fn(&str) -> Reply + Send + 'static) -> RunningShop {
    let shop = Shop::with_products(products).start();
    shop.change(|shop| {
        shop.intercept(move |request| request.path().strip_prefix("/media/").map(&picture));
    });
    shop
}

fn pictures_fetched(shop: &Server) -> usize {
    shop.take_visits().iter().filter(|visit| visit.target.starts_with("/media/")).count()
}

#[test]
fn a_crawl_checks_200_new_pictures_and_remembers_them() {
    let shop = shop_with(210, |_| png(40));
    let sandbox = Sandbox::new();
    for (fetched, known) in [(200, 200), (10, 210), (0, 210)] {
        sandbox.run(&["crawl", &shop.url("/"), "--rate", "0"]).assert_status(0);
        let report = sandbox.output().report();
        let mut problems = report["problems"].as_array().unwrap().iter();
        let small = problems.find(|problem| problem["cause"] == "small-picture").unwrap();
        assert_eq!(pictures_fetched(&shop), fetched);
        assert_eq!([&report["pictures_checked"], &small["offers"]], [known, known]);
    }
    sandbox.write("stocktake.toml", "[link_parameters]\ngoogle = 'a=1'");
    sandbox.run(&["publications", "refresh", &shop.url("/")]).assert_status(0);
    assert!(problems(&sandbox.output().report()).contains_key("small-picture"));
}

#[test]
fn only_the_start_of_a_picture_is_read_and_a_failing_one_changes_no_verdict() {
    for (reply, blamed) in [
        (Reply::flood(), Some("dead-picture")),
        (Reply::html("<h1>Not here</h1>"), Some("dead-picture")),
        (Reply::status(500), None),
        (Reply::status(403), None),
    ] {
        let shop = shop_with(4, move |_| reply.clone());
        let sandbox = Sandbox::new();
        sandbox.crawl(&shop.url("/"), &["--pictures", "all"]).assert_status(0);
        let problems = problems(&sandbox.output().report());
        assert_eq!(
            problems.keys().find(|cause| cause.contains("picture")).map(String::as_str),
            blamed
        );
        assert_eq!(pictures_fetched(&shop), 4);
    }
}

#[test]
fn a_feeds_pictures_are_fetched_only_on_request_and_under_the_address_rule() {
    let host = Server::answering(|request| match request.path() {
        "/media/old.png" => Reply::redirect("/media/new.png"),
        "/media/new.png" => png(40),
        _ => Reply::status(404),
    });
    let sandbox = Sandbox::new();
    let row = format!("M1,Mug,https://shop.example/mug,{},9 EUR", host.url("/media/old.png"));
    sandbox.write("mugs.csv", format!("id,title,link,image_link,price\n{row}\n"));
    let crawl = |state: &str, flags: &[&str]| {
        sandbox.run(&[&["crawl", "mugs.csv", "--state", state], flags].concat()).assert_status(0);
        (
            pictures_fetched(&host),
            problems(&sandbox.output().report()).contains_key("small-picture"),
        )
    };
    assert_eq!(crawl("a", &["--allow-host", &host.host()]), (0, false));
    assert_eq!(crawl("b", &["--pictures", "some"]), (0, false));
    assert_eq!(crawl("c", &["--pictures", "some", "--allow-host", &host.host()]), (2, true));
}
