//! `--urls FILE`.

use stocktake_test_shop::{RunningShop, Shop};

use super::stale;
use crate::harness::Sandbox;

fn line(shop: &RunningShop, product: usize) -> String {
    shop.url(&shop.product_target(product)) + "\r\n"
}

#[test]
fn just_the_listed_pages_are_fetched_on_each_of_their_hosts() {
    let shops = [Shop::with_products(6).start(), Shop::with_products(6).start()];
    let sandbox = Sandbox::new();
    let listing = shops[0].url("/\n");
    sandbox.write(
        "pages.txt",
        [line(&shops[0], 0), line(&shops[1], 1), listing, line(&shops[0], 0)].concat(),
    );
    sandbox.crawl(&shops[0].url("/"), &["--urls", "pages.txt"]).assert_status(0);
    sandbox.output().assert_sells(&shops[0].products()[..2]);
    assert_eq!(shops[0].visit_count(), 3, "{:?}", shops[0].targets());
    assert_eq!(shops[1].targets(), ["/robots.txt".to_owned(), shops[1].product_target(1)]);
}

#[test]
fn a_page_taken_off_the_list_leaves_unless_a_line_cannot_be_read() {
    let shop = Shop::with_products(3).start();
    let sandbox = Sandbox::new();
    let crawl = |list: &[String]| {
        sandbox.write("pages.txt", list.concat());
        sandbox.run(&["crawl", "--urls", "pages.txt", "--rate", "0"])
    };
    crawl(&[line(&shop, 0), line(&shop, 1)]).assert_status(0);
    crawl(&[line(&shop, 0), "the blue mug".into()])
        .assert_status(3)
        .assert_says("Line 2 of the list");
    assert_eq!(stale(&sandbox.output()).len(), 1);
    crawl(&[line(&shop, 0)]).assert_status(0);
    sandbox.output().assert_sells(&shop.products()[..1]);
    crawl(&["# nothing yet\n".into()]).assert_status(1).assert_says("holds no address");
}
