//! A feed file on the command line.

use serde_json::json;
use stocktake_test_shop::{Shop, gzip};

use super::{feed_of, stale};
use crate::{delivery::TERMS, harness::Sandbox};

#[test]
fn a_feed_of_several_blobs_is_published_whole_and_counts_as_one_page() {
    let sandbox = Sandbox::new();
    sandbox.write("mugs.csv.gz", gzip(feed_of(5300).as_bytes()));
    sandbox.crawl("mugs.csv.gz", &[]).assert_status(0).assert_says("5,300 offers from the feed");
    let output = sandbox.output();
    assert_eq!(output.offers().len(), 5300);
    assert_eq!(output.text("pages.csv").lines().count(), 2);
}

#[test]
fn an_offer_leaves_when_a_whole_feed_lacks_it_and_stays_when_its_row_is_bad() {
    let sandbox = Sandbox::new();
    sandbox.write("mugs.csv", feed_of(5));
    sandbox.crawl("mugs.csv", &[]).assert_status(0);
    sandbox.write("mugs.csv", feed_of(4).replace("2.90 EUR", "2.900 EUR"));
    sandbox
        .crawl("mugs.csv", &[])
        .assert_status(3)
        .assert_says("line 3: The price \"2.900 EUR\" may mean");
    let output = sandbox.output();
    assert_eq!((output.offers().len(), stale(&output)), (4, vec!["M-2".to_owned()]));
    assert_eq!(output.offers()[1]["price"], "2.90");
}

#[test]
fn a_feed_that_is_cut_off_removes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("mugs.csv", feed_of(5));
    sandbox.crawl("mugs.csv", &[]).assert_status(0);
    sandbox.write("mugs.csv", feed_of(3).trim_end_matches(".90 EUR\n"));
    sandbox.crawl("mugs.csv", &[]).assert_status(3).assert_says("cut off or broken in line 4");
    assert_eq!(stale(&sandbox.output()), ["M-3", "M-4", "M-5"]);
}

#[test]
fn unknown_columns_fail_with_the_fix_and_the_settings_mend_them() {
    let sandbox = Sandbox::new();
    sandbox.write("mugs.csv", feed_of(2).replace(",price", ",VK").replace(" EUR", ""));
    sandbox
        .crawl("mugs.csv", &[])
        .assert_status(1)
        .assert_says("no column for the price")
        .assert_says("[import.columns]");
    assert_eq!(sandbox.output().report()["failures"], json!({"parse": 1}));
    sandbox.write(
        "stocktake.toml",
        "[shops.\"mugs.csv\".import]\ncurrency = \"chf\"\ncolumns = { price = \"VK\" }",
    );
    sandbox.crawl("mugs.csv", &[]).assert_status(0);
    assert!(sandbox.output().text("google.tsv").contains("\t2.90 CHF\t"));
}

#[test]
fn attributes_reach_the_feeds_that_know_them_and_other_columns_reach_none() {
    let sandbox = Sandbox::with_settings(TERMS);
    let feed = feed_of(1)
        .replace("price\n", "price,shipping(country:price),custom_label_0,EEC_spectrum,margin\n")
        .replace("EUR\n", "EUR,DE:4.90 EUR,winter,A-G,secret-margin\n");
    sandbox.write("mugs.csv", feed);
    sandbox.crawl("mugs.csv", &[]).assert_status(0);
    let output = sandbox.output();
    let holds = |text| {
        ["offers.jsonl", "google.xml", "meta.csv", "idealo.csv"]
            .map(|file| output.text(file).contains(text))
    };
    assert!(
        output.text("google.xml").contains("<g:country>DE</g:country><g:price>4.90 EUR</g:price>")
    );
    assert_eq!(holds("winter"), [true, true, true, false]);
    assert_eq!(holds("A-G"), [true, false, false, true]);
    assert_eq!(holds("secret-margin"), [false; 4]);
}

#[test]
fn each_feed_of_a_crawled_shop_reads_back_to_its_offers() {
    let shop = Shop::with_products(30).start();
    let first = Sandbox::with_settings(TERMS);
    first.crawl(&shop.url("/"), &[]).assert_status(0);
    for file in ["google.xml", "google.tsv", "meta.csv", "idealo.csv"] {
        // idealo's format names no currency.
        let second = Sandbox::with_settings("[import]\ncurrency = \"GBP\"");
        second.write(file, first.output().text(file));
        second.crawl(file, &[]).assert_status(0);
        let mut expected = first.output().offers();
        expected.retain(|offer| file != "idealo.csv" || offer["availability"] != "out_of_stock");
        let found = second.output().offers();
        assert_eq!(found.len(), expected.len(), "{file}");
        let fields = "id url title description brand sku gtin mpn price regular_price currency availability condition images category options";
        for (found, expected) in found.iter().zip(&expected) {
            for field in fields.split(' ') {
                assert_eq!(found[field], expected[field], "{field} in {file}");
            }
        }
    }
}

#[test]
fn a_feed_is_filled_in_from_its_pages_only_on_request() {
    let shop = Shop::with_products(1).start();
    let product = &shop.products()[0];
    let link = shop.url(&shop.product_target(0));
    let feed =
        format!("id,title,link,image_link,price\n{},Mug,{link},{link}.jpg,1.00 GBP\n", product.sku);
    for (settings, gtin) in [("", None), ("[crawl]\nfill = \"always\"", Some(&*product.gtin))] {
        let sandbox = Sandbox::with_settings(settings);
        sandbox.write("mugs.csv", &feed);
        sandbox.crawl("mugs.csv", &["--allow-host", &shop.host()]).assert_status(0);
        let offer = &sandbox.output().offers()[0];
        assert_eq!((offer["gtin"].as_str(), offer["price"].as_str()), (gtin, Some("1.00")));
    }
}

#[test]
fn many_rows_with_one_fault_are_one_message() {
    let sandbox = Sandbox::new();
    let feed = feed_of(1201).replace(".90 EUR", ".90 pcs").replace(",7.90 pcs", ",7.90 EUR");
    sandbox.write("mugs.csv", feed.replace("M-1201,Mug 1201,", "M-1201,,"));
    let run = sandbox.crawl("mugs.csv", &[]);
    run.assert_says("line 2 and 1,198 more rows: The price").assert_says("line 1202: The title");
    assert_eq!(run.stdout.matches("is not an amount").count(), 1, "{run}");
}

#[test]
fn a_file_that_is_no_feed_makes_no_shop_and_takes_none_away() {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", "%PDF-1.7\n");
    sandbox.crawl("list.csv", &[]).assert_status(1).assert_says("a PDF document");
    // A shop would keep a copy of its file.
    std::fs::remove_file(sandbox.path("list.csv")).unwrap();
    sandbox.assert_no_file_holds(&["%PDF-1.7"]);
    sandbox.write("list.csv", feed_of(2));
    sandbox.crawl("list.csv", &[]).assert_status(0);
    sandbox.write("list.csv", "%PDF-1.7\n");
    sandbox.crawl("list.csv", &[]).assert_status(1);
    sandbox.run(&["publications", "list", "list.csv"]).assert_status(0);
}

#[test]
fn a_rate_of_shipping_for_a_location_reaches_only_the_feeds_that_can_name_it() {
    let sandbox = Sandbox::with_settings("[[shipping]]\ncountry = \"DE\"\nprice = \"4.90\"");
    let feed = feed_of(1)
        .replace("price\n", "price,shipping(country:location_group_name:price)\n")
        .replace("EUR\n", "EUR,DE:Islands:49 EUR\n");
    sandbox.write("mugs.csv", feed);
    sandbox.crawl("mugs.csv", &[]).assert_status(0);
    let output = sandbox.output();
    assert!(output.text("google.tsv").ends_with("\tDE:::4.90 EUR\tDE::::Islands::49.00 EUR::::\n"));
    assert!(output.text("meta.csv").ends_with(",DE::Standard:4.90 EUR\r\n"));
}
