//! The console as a merchant uses it, in real Chromium.

use std::{fs, time::Duration};

use serde_json::Value;
use stocktake_test_shop::Shop;

use super::{
    browser::Browser,
    console::{hostile_pages, hostile_shop},
    losses::crawl_of_mugs,
    served::{EMAIL, PASSWORD, Served, text},
};
use crate::harness::wait_for;

const GTIN: &str = "4006381333931";
const ENTER: &str = "\u{e007}";

fn sign_in(browser: &Browser) {
    browser.fill("E-mail address", EMAIL);
    browser.fill("Password", &format!("{PASSWORD}{ENTER}"));
    browser.wait_to_see("Add a shop");
}

fn download_googles_feed(browser: &Browser) -> String {
    browser.click("Feeds");
    browser.wait_to_see("Give each channel its address");
    wait_for("the feeds to be current", || (!browser.shows("Updating the feeds")).then_some(()));
    browser.click("Download google.xml");
    let file = browser.downloads.path().join("google.xml");
    let feed = wait_for("the download", || {
        fs::read_to_string(&file).ok().filter(|it| it.contains("</rss>"))
    });
    fs::remove_file(file).unwrap();
    feed
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_merchant_adds_a_shop_and_fixes_a_gtin_that_outlasts_a_recrawl() {
    let shop = Shop::with_products(12).with(|shop| {
        shop.products[4].gtin = "4006381333932".into();
        shop.latency = Duration::from_millis(150);
    });
    let shop = shop.start();
    let served = Served::allowing(&shop.host());
    let browser = Browser::start();
    browser.open(served.sandbox.run(&["invite-operator", "--url", &served.url]).stdout.trim());
    sign_in(&browser);
    browser.evaluate("document.querySelector('.menu').open = true");
    browser.click("Sign out");
    browser.wait_to_see("Forgot your password?");
    sign_in(&browser);

    browser.click("Add a shop");
    browser.fill("Shop or feed address", &shop.url("/"));
    browser.click("Check it");
    browser.click("Create the feeds");
    browser.wait_to_see("Complete, with 12 offers");
    browser.wait_to_see("In Merchant Center");
    assert!(!download_googles_feed(&browser).contains(GTIN));

    browser.click("Products");
    browser.click("No GTIN");
    browser.wait_to_see("1 offer");
    browser.click(&shop.products()[4].title);
    browser.fill("GTIN", &format!("4006381333932{ENTER}"));
    browser.wait_to_see("its check digit is wrong");
    browser.fill("GTIN", &format!("{GTIN}{ENTER}"));
    browser.wait_to_see("Your edit is saved");
    assert!(download_googles_feed(&browser).contains(GTIN));

    shop.change(|shop| (shop.products[4].cents, shop.products[4].regular_cents) = (123_456, None));
    browser.click("Crawl now");
    browser.wait_to_see("Complete, with 12 offers");
    let feed = download_googles_feed(&browser);
    assert!(feed.split("<item>").any(|item| item.contains(GTIN) && item.contains("1234.56")));

    let sheet = format!("sku,gtin\n{},96385074\n", shop.products()[0].sku);
    served.sandbox.write("gtins.csv", sheet);
    browser.click("Products");
    browser.fill("Spreadsheet", served.sandbox.path("gtins.csv").to_str().unwrap());
    browser.click("Import");
    browser.wait_to_see("1 GTIN imported");
    assert_eq!(browser.complaints(), [] as [Value; 0]);
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn excluding_many_offers_asks_first() {
    let served = Served::allowing("shop.example:443");
    let crawl = crawl_of_mugs(&served, 5);
    let browser = Browser::start();
    browser.open(served.sandbox.run(&["invite-operator", "--url", &served.url]).stdout.trim());
    sign_in(&browser);
    for (answer, rows) in [(false, 5), (true, 0)] {
        browser.open(&format!("{}/shops/{}/products", served.url, text(&crawl["shop"])));
        browser.evaluate(&format!("window.confirm = text => (window.asked = text, {answer})"));
        browser.evaluate("document.querySelectorAll('[name=id]').forEach(box => box.click())");
        browser.click("Exclude");
        if answer {
            browser.wait_to_see("The change to 5 offers is saved");
        } else {
            let asked = || browser.evaluate("window.asked").as_str().map(str::to_owned);
            assert!(wait_for("the question", asked).contains("takes 5 of 5 offers out of"));
        }
        assert_eq!(served.feed(&crawl, "meta.csv").lines().count(), rows + 1);
    }
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_custom_feeds_preview_follows_the_typing() {
    let served = Served::allowing("shop.example:443");
    let crawl = crawl_of_mugs(&served, 2);
    let browser = Browser::start();
    browser.open(served.sandbox.run(&["invite-operator", "--url", &served.url]).stdout.trim());
    sign_in(&browser);
    browser.open(&format!("{}/shops/{}/settings/channels", served.url, text(&crawl["shop"])));
    browser.click("New custom feed");
    browser.wait_to_see("It lists 2 of 2 offers");
    for (typed, shown) in [("Nr = {nr}", "{nr} is no field"), ("Nr = No. {id}", "No. M101")] {
        let field = "document.querySelector('[name=columns]')";
        browser.evaluate(&format!("{field}.value = '{typed}'"));
        browser.evaluate(&format!("{field}.dispatchEvent(new Event('input', {{bubbles: true}}))"));
        browser.wait_to_see(shown);
    }
    browser.click("Save");
    browser.wait_to_see("The settings are saved");
    assert_eq!(served.feed(&crawl, "partner.csv"), "Nr\r\nNo. M100\r\nNo. M101\r\n");
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_shops_scripts_do_nothing_in_any_page() {
    let shop = hostile_shop();
    let served = Served::allowing(&shop.host());
    let pages = hostile_pages(&served, &shop);
    let browser = Browser::start();
    browser.open(&served.url);
    sign_in(&browser);
    for path in pages.keys() {
        browser.open(&format!("{}{path}", served.url));
        assert_eq!(
            browser.evaluate("[window.pwned, document.scripts.length].join()"),
            ",1",
            "{path}"
        );
        // The policy would stop a script too, but it is not to come to that.
        assert_eq!(browser.complaints(), [] as [Value; 0], "{path}");
    }
}
