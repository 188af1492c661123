//! What reaches the merchant's folder: feeds, edits, holds and earlier publications.

use std::{fs::File, io::Read};

use serde_json::Value;
use stocktake_test_shop::{Reply, RunningShop, Shop};

use crate::harness::Sandbox;

const FEED: &str = "\
id,title,link,image_link,price,availability,brand
JUG-1L,=Jug,https://shop.example/jug,https://shop.example/grüner krug.jpg,32.00 EUR,in_stock,Kiln
CUP,Cup,https://shop.example/cup,,12.00 EUR,in_stock,Kiln
PLATE,Plate,https://shop.example/plate,https://shop.example/plate.jpg,8.00 EUR,in_stock,Kiln
SAMPLE-3,Sample,https://shop.example/s,https://shop.example/s.jpg,11.00 EUR,in_stock,Kiln
";

/// Every example of settings in the manual, as one file.
fn documented_settings() -> String {
    let blocks = include_str!("../../docs/feeds.md").split("```toml").skip(1);
    blocks.map(|block| block.split("```").next().unwrap()).collect()
}

fn crawled(products: usize) -> (RunningShop, Sandbox) {
    let (shop, sandbox) = (Shop::with_products(products).start(), Sandbox::new());
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    (shop, sandbox)
}

fn ids(sandbox: &Sandbox) -> Vec<Value> {
    sandbox.output().offers().iter().map(|offer| offer["id"].clone()).collect()
}

#[test]
fn the_summary_says_what_is_left_out_and_what_idealo_needs() {
    let sandbox = Sandbox::new();
    sandbox.write("stock.csv", FEED);
    sandbox
        .crawl("stock.csv", &[])
        .assert_status(0)
        .assert_says("3 offers for Google, 1 left out")
        .assert_says("no image (CUP)")
        .assert_says("[idealo]");
    let output = sandbox.output();
    assert!(!output.has("idealo.csv"));
    assert!(output.text("meta.csv").contains("JUG-1L,'=Jug,"));
    assert!(output.text("google.xml").contains("/gr%C3%BCner%20krug.jpg"));
}

#[test]
fn the_manuals_settings_are_published_without_a_crawl_and_survive_one() {
    let sandbox = Sandbox::new();
    sandbox.write("stock.csv", FEED);
    sandbox.crawl("stock.csv", &[]).assert_status(0);
    sandbox.write("stocktake.toml", documented_settings());
    sandbox.run(&["publications", "refresh", "stock.csv"]).assert_status(0);
    let feeds = || ["google.tsv", "idealo.csv"].map(|name| sandbox.output().text(name));
    let [google, idealo] = feeds();
    assert!(google.contains("JUG-1L\tKiln =Jug\t") && google.contains("4006381333931"), "{google}");
    assert!(google.contains("PLATE") && !google.contains("SAMPLE-3"));
    assert!(idealo.contains("CUP") && !idealo.contains("PLATE"), "{idealo}");

    sandbox.crawl("stock.csv", &[]).assert_status(0);
    assert_eq!((feeds(), sandbox.output().changes()), ([google, idealo], vec![]));
}

#[test]
fn a_wrong_carrier_is_a_usage_error_that_names_the_right_ones() {
    let sandbox = Sandbox::with_settings(&documented_settings().replace("dpd", "dbd"));
    sandbox.write("stock.csv", FEED);
    sandbox.crawl("stock.csv", &[]).assert_status(2).assert_says("\"dbd\"").assert_says("dpd");
}

#[test]
fn a_held_drop_is_accepted_without_a_request() {
    let (shop, sandbox) = crawled(24);
    shop.change(|shop| shop.products.truncate(10));
    sandbox.crawl(&shop.url("/"), &[]).assert_status(3).assert_says("14 of 24 offers");
    let requests = shop.visits().len();
    sandbox
        .run(&["publications", "list", &shop.url("/")])
        .assert_says("a change is held (current)");
    sandbox.run(&["publications", "accept", &shop.url("/")]).assert_status(0);
    let output = sandbox.output();
    output.assert_sells(&shop.products());
    assert_eq!((output.changes().len(), &output.report()["hold"]), (14, &Value::Null));
    assert_eq!(shop.visits().len(), requests);
}

#[test]
fn a_hold_that_another_crawl_has_replaced_is_not_accepted_by_its_number() {
    let (shop, sandbox) = crawled(24);
    let address = shop.url("/");
    for left in [14, 1] {
        shop.change(|shop| shop.products.truncate(left));
        sandbox.crawl(&address, &[]).assert_status(3).assert_says("--publication");
    }
    let accept = |seen| sandbox.run(&["publications", "accept", &address, "--publication", seen]);
    accept("2").assert_status(1).assert_says("3");
    assert_eq!(ids(&sandbox).len(), 24);
    accept("3").assert_status(0);
    assert_eq!(ids(&sandbox).len(), 1);
}

#[test]
fn a_redirect_off_the_site_removes_an_offer_only_if_it_is_for_good() {
    let waiting_room = Shop::with_products(0).start();
    for (status, exit, left) in [(302, 3, 40), (307, 3, 40), (301, 0, 28)] {
        let (shop, sandbox) = crawled(40);
        let away = Reply::redirect(&waiting_room.url("/queue")).with_status(status);
        for index in 0..12 {
            let target = shop.product_target(index);
            shop.change(|shop| shop.put(&target, away.clone()));
        }
        sandbox.crawl(&shop.url("/"), &[]).assert_status(exit);
        assert_eq!(ids(&sandbox).len(), left, "{status}");
    }
}

#[test]
fn a_temporary_redirect_of_the_start_page_does_not_move_the_catalog() {
    let sister = Shop::with_products(3).start();
    let (shop, sandbox) = crawled(5);
    let feed = sandbox.output().text("google.xml");
    shop.change(|shop| shop.put("/", Reply::redirect(&sister.url("/")).with_status(302)));
    sandbox
        .crawl(&shop.url("/"), &["--allow-host", &sister.host()])
        .assert_status(1)
        .assert_says("temporary redirect");
    assert_eq!(sandbox.output().text("google.xml"), feed);
}

#[test]
fn an_export_that_dies_with_an_error_removes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("stock.csv", FEED);
    sandbox.crawl("stock.csv", &[]).assert_status(0);
    let (start, _) = FEED.split_once("PLATE").unwrap();
    let error = "<br />\n<b>Fatal error</b>: Maximum execution time of 30 seconds exceeded<br />\n";
    sandbox.write("stock.csv", format!("{start}{error}"));
    sandbox.crawl("stock.csv", &[]).assert_status(3).assert_says("cut off");
    assert_eq!(ids(&sandbox).len(), 4);
}

#[test]
fn a_row_that_sells_out_and_loses_its_price_is_withdrawn() {
    for price in ["", "0.00 EUR"] {
        let sandbox = Sandbox::new();
        sandbox.write("stock.csv", FEED);
        sandbox.crawl("stock.csv", &[]).assert_status(0);
        sandbox.write(
            "stock.csv",
            FEED.replace("8.00 EUR,in_stock", &format!("{price},out_of_stock")),
        );
        sandbox.crawl("stock.csv", &[]).assert_status(0);
        assert_eq!(sandbox.output().report()["removals"]["withdrawn"], 1);
    }
}

#[test]
fn a_refresh_applies_the_settings_to_a_restored_publication_and_warns_of_a_lost_feed() {
    let sandbox = Sandbox::new();
    sandbox.write("stock.csv", FEED);
    sandbox.crawl("stock.csv", &[]).assert_status(0);
    sandbox.write("stocktake.toml", documented_settings());
    let refresh = || sandbox.run(&["publications", "refresh", "stock.csv"]);
    refresh().assert_status(0);
    sandbox.run(&["publications", "restore", "stock.csv", "1"]).assert_status(0);
    assert!(sandbox.output().text("google.tsv").contains("SAMPLE-3"));
    refresh().assert_status(0);
    assert!(!sandbox.output().text("google.tsv").contains("SAMPLE-3"));
    sandbox.write("stocktake.toml", "");
    refresh().assert_status(0).assert_says("out of the idealo feed");
}

#[test]
fn the_settings_file_may_not_exclude_by_an_empty_text_and_says_what_a_rule_costs() {
    let exclude = |value: &str| {
        format!(
            "[[rules]]\naction = 'exclude'\n\
             when = [{{ field = 'title', op = 'contains', value = '{value}' }}]"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write("stock.csv", FEED);
    sandbox.crawl("stock.csv", &[]).assert_status(0);
    sandbox.write("stocktake.toml", exclude(""));
    sandbox.crawl("stock.csv", &[]).assert_status(2).assert_says("every offer");
    sandbox.write("stocktake.toml", exclude("pl"));
    sandbox
        .run(&["publications", "refresh", "stock.csv"])
        .assert_status(0)
        .assert_says("takes 2 of 3 offers out of the Google feed");
}

#[test]
fn an_earlier_publication_is_restored_byte_for_byte() {
    let (shop, sandbox) = crawled(3);
    let (address, first) = (shop.url("/"), sandbox.output().text("google.xml"));
    shop.change(|shop| shop.products[0].cents += 100);
    sandbox.crawl(&address, &[]).assert_status(0);
    assert_ne!(sandbox.output().text("google.xml"), first);
    sandbox.run(&["publications", "restore", &address, "7"]).assert_status(2).assert_says("2, 1");
    sandbox.run(&["publications", "restore", &address, "1"]).assert_status(0);
    assert_eq!(sandbox.output().text("google.xml"), first);
    sandbox.run(&["publications", "list", &address]).assert_says("restored from 1 (current)");
    sandbox
        .run(&["publications", "list", "other.example"])
        .assert_status(1)
        .assert_says("Crawl it");
}

#[test]
fn ids_stay_when_the_shop_renumbers_or_renames_its_products() {
    let (shop, sandbox) = crawled(3);
    let before = ids(&sandbox);
    shop.change(|shop| {
        shop.products[0].sku = "RENUMBERED".into();
        shop.products[1].slug.insert_str(0, "new-");
        shop.products[1].title.insert_str(0, "New ");
    });
    sandbox
        .crawl(&shop.url("/"), &[])
        .assert_status(0)
        .assert_says("0 added, 2 changed, 0 removed");
    assert_eq!(ids(&sandbox), before);
}

#[test]
fn a_blocked_page_leaves_a_sample_and_a_stale_offer_until_it_is_read_again() {
    let (shop, sandbox) = crawled(3);
    let target = shop.product_target(0);
    shop.change(|shop| shop.put(&target, Reply::bot_check()));
    sandbox.crawl(&shop.url("/"), &[]).assert_status(3).assert_says("blocked-bot");
    let output = sandbox.output();
    assert!(output.has("failed-pages/1-blocked-bot.html.txt"));
    assert_eq!(output.report()["stale"], 1);

    shop.change(Shop::mend);
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    assert!(!output.has("failed-pages") && output.report()["stale"] == 0);
}

#[test]
fn a_reader_that_has_begun_gets_the_whole_earlier_feed() {
    let sandbox = Sandbox::new();
    sandbox.write("stock.csv", FEED);
    sandbox.crawl("stock.csv", &[]).assert_status(0);
    let before = sandbox.output().text("google.xml");
    let path = format!("feeds/{}/google.xml", sandbox.output().name());
    let (mut reader, mut read) = (File::open(sandbox.path(&path)).unwrap(), String::new());
    sandbox.write("stock.csv", FEED.replace("32.00", "33.00"));
    sandbox.crawl("stock.csv", &[]).assert_status(0);
    reader.read_to_string(&mut read).unwrap();
    assert_eq!(read, before);
    assert!(sandbox.output().text("google.xml").contains("33.00 EUR"));
}
