//! A platform's product export, whose links are built for a shop and checked there.

use serde_json::json;
use stocktake_test_shop::{Reply, Server};

use crate::harness::{Finished, Sandbox};

const JUGS: u32 = 30;

/// Magento's export of the jugs `J-1` to `J-30`, where `J-n` costs n tens. It names no currency.
pub(crate) fn export() -> String {
    let row =
        |n| format!("J-{n},Default,simple,Jug {n},1,Catalog,{n}0.000000,jug-{n},/j/{n}.jpg,5\n");
    let header = "sku,attribute_set_code,product_type,name,product_online,visibility,price,url_key,base_image,qty\n";
    (1..=JUGS).map(row).fold(header.to_owned(), |file, row| file + &row)
}

/// The page of jug `n` at a price in cents.
fn page(n: u32, cents: u32) -> Reply {
    let price = format!("{}.{:02}", cents / 100, cents % 100);
    let offer = json!({"@type": "Offer", "price": price, "priceCurrency": "CHF"});
    let product = json!({"@type": "Product", "name": format!("Jug {n}"), "offers": offer});
    Reply::html(format!(
        r#"<html><title>Jug {n}</title><script type="application/ld+json">{product}</script>
        <h1>Jug {n}</h1><p class="price">CHF {price}</p><button>Add to cart</button></html>"#
    ))
}

pub(crate) fn as_exported(n: u32) -> Reply {
    page(n, n * 1000)
}

/// A shop that has no `.html` at the end of its links, and serves the export too.
pub(crate) fn shop(jug: fn(u32) -> Reply) -> Server {
    Server::answering(move |request| match request.path().strip_prefix("/jug-").map(str::parse) {
        Some(Ok(n)) => jug(n),
        _ if request.path() == "/export.csv" => Reply::ok("text/csv", export()),
        _ if request.path() == "/" => {
            Reply::html("<html><title>Kiln</title><p>Welcome.</p></html>")
        }
        _ => Reply::status(404),
    })
}

fn crawl(sandbox: &Sandbox, shop: &Server) -> Finished {
    sandbox.write("jugs.csv", export());
    sandbox.crawl("jugs.csv", &["--shop-url", &shop.url("/")])
}

#[test]
fn an_export_asks_for_the_address_and_then_takes_the_shops_links_and_currency() {
    let (sandbox, shop) = (Sandbox::new(), shop(as_exported));
    sandbox.write("jugs.csv", export());
    let run = sandbox.crawl("jugs.csv", &[]);
    run.assert_status(1).assert_says("Magento's product export").assert_says("--shop-url");
    crawl(&sandbox, &shop).assert_status(0).assert_says("8 of 8 tried open");
    let offers = sandbox.output().offers();
    let first = ["id", "url", "price", "currency"].map(|field| offers[0][field].as_str().unwrap());
    assert_eq!((offers.len(), first), (30, ["J-1", &shop.url("/jug-1"), "10.00", "CHF"]));
    // robots.txt, three links with the usual ending, and the sample.
    assert_eq!((shop.visit_count(), &sandbox.output().report()["requests"]), (12, &json!(12)));
}

#[test]
fn a_dead_link_is_named_and_only_dead_links_leave_the_feeds_as_they_were() {
    let sandbox = Sandbox::new();
    let gap = shop(|n| if n == 5 { Reply::status(404) } else { as_exported(n) });
    crawl(&sandbox, &gap)
        .assert_status(3)
        .assert_says("1 of 8 tried are dead")
        .assert_says("/jug-5>");
    for wrong in [shop(|_| Reply::status(404)), shop(|_| Reply::redirect("/"))] {
        crawl(&sandbox, &wrong).assert_status(1).assert_says("8 of 8 tried are dead");
        assert_eq!(sandbox.output().offers()[0]["url"], gap.url("/jug-1"));
    }
}

#[test]
fn links_that_robots_txt_forbids_are_not_opened_and_not_called_good() {
    let shop = Server::answering(|_| Reply::text("User-agent: *\nDisallow: /\n"));
    crawl(&Sandbox::new(), &shop).assert_status(1).assert_says("names no currency");
    let sandbox = Sandbox::with_settings("[import]\ncurrency = \"CHF\"");
    crawl(&sandbox, &shop).assert_status(3).assert_says("did not confirm the links");
    assert_eq!(shop.targets(), ["/robots.txt"; 2]);
}

#[test]
fn a_private_address_in_the_settings_is_not_opened() {
    let shop = shop(as_exported);
    let settings = format!("[feeds]\ncurrency = \"CHF\"\nshop_url = \"{}\"", shop.url("/"));
    let sandbox = Sandbox::with_settings(&settings);
    sandbox.write("jugs.csv", export());
    sandbox.crawl("jugs.csv", &[]).assert_status(3);
    assert_eq!(shop.visit_count(), 0);
    sandbox.crawl("jugs.csv", &["--allow-host", &shop.host()]).assert_status(0);
}

#[test]
fn tax_that_the_pages_show_is_added_and_other_differences_are_said() {
    let sandbox = Sandbox::new();
    crawl(&sandbox, &shop(|n| page(n, n * 1081))).assert_status(0).assert_says("8.1%");
    assert_eq!(sandbox.output().offers()[0]["price"], "10.81");
    let one = shop(|n| if n == 5 { page(n, 4400) } else { as_exported(n) });
    crawl(&Sandbox::new(), &one)
        .assert_status(3)
        .assert_says("shows 44.00, and the export has 50.00");
    crawl(&Sandbox::new(), &shop(|n| page(n, 77)))
        .assert_status(1)
        .assert_says("8 show another price");
}

#[test]
fn the_export_in_a_shops_settings_needs_no_further_address() {
    let shop = shop(as_exported);
    let sandbox =
        Sandbox::with_settings(&format!("[import]\nurl = \"{}\"", shop.url("/export.csv")));
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0).assert_says("30 offers from the feed");
}

#[test]
fn an_export_can_be_audited() {
    let (sandbox, shop) = (Sandbox::new(), shop(as_exported));
    sandbox.write("jugs.csv", export());
    let audit =
        ["audit", "jugs.csv", "--rate", "0", "--pictures", "none", "--shop-url", &shop.url("/")];
    sandbox.run(&audit).assert_says("landing pages of 30 offers were opened");
}
