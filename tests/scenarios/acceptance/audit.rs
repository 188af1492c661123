//! The audit of a feed against its landing pages.

use serde_json::Value;
use stocktake_test_shop::{Reply, RunningShop, Shop};

use super::png;
use crate::harness::{Finished, Sandbox};

/// A shop with sound pictures, and a folder that has its own feed as `own.tsv`.
fn shop_and_feed(products: usize) -> (RunningShop, Sandbox, String) {
    let shop = Shop::with_products(products).start();
    shop.change(|shop| {
        shop.intercept(|request| request.path().starts_with("/media/").then(|| png(900)));
    });
    let crawling = Sandbox::new();
    crawling.crawl(&shop.url("/"), &[]).assert_status(0);
    let feed = crawling.output().text("google.tsv");
    let sandbox = Sandbox::new();
    sandbox.write("own.tsv", &feed);
    shop.take_visits();
    (shop, sandbox, feed)
}

fn audit(sandbox: &Sandbox, shop: &RunningShop, arguments: &[&str]) -> Finished {
    sandbox.run(&[&["audit", "--rate", "0", "--allow-host", &shop.host()], arguments].concat())
}

/// The id and check of each finding that is refused.
fn refusals(run: &Finished) -> Vec<String> {
    let findings = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let refused = findings.filter(|finding| finding["severity"] == "refused");
    let mut found: Vec<_> = refused
        .map(|it| format!("{} {}", it["id"].as_str().unwrap(), it["check"].as_str().unwrap()))
        .collect();
    found.sort();
    found
}

#[test]
fn our_own_feed_passes_and_nothing_is_published() {
    let (shop, sandbox, _) = shop_and_feed(12);
    let run = audit(&sandbox, &shop, &["own.tsv", "--json"]);
    assert_eq!(refusals(run.assert_status(0)), [] as [&str; 0]);
    assert_eq!(shop.visit_count(), 1 + 12 + 12);
    let mut names: Vec<_> =
        sandbox.files().iter().map(|it| it.file_name().unwrap().to_owned()).collect();
    names.sort();
    assert_eq!(names, ["audit.html", "own.tsv"]);

    shop.take_visits();
    audit(&sandbox, &shop, &["own.tsv", "--sample", "3", "--pictures", "none"])
        .assert_status(0)
        .assert_says("Google will probably accept 12 of 12 offers");
    assert_eq!(shop.visit_count(), 1 + 3);
}

#[test]
fn wrong_prices_stock_and_links_are_found_and_the_page_keeps_text_as_text() {
    let (shop, sandbox, feed) = shop_and_feed(12);
    let products = shop.products();
    let feed = feed.replacen(&products[0].title, "Jug <script>alert(1)</script> & \"Lid\"", 1);
    let targets: Vec<_> = (0..6).map(|index| shop.product_target(index)).collect();
    shop.change(|shop| {
        shop.products[0].cents -= 100;
        shop.products[1].in_stock = !shop.products[1].in_stock;
        shop.put(&targets[2], Reply::status(404));
        shop.put(&targets[3], Reply::redirect("/"));
        shop.put(&targets[4], Reply::bot_check());
        shop.put("/feed.tsv", Reply::text(format!("{feed}BROKEN\tNo link\n")));
    });
    let run = audit(&sandbox, &shop, &[&shop.url("/feed.tsv"), "--json"]);
    let checks = ["price-mismatch", "stock-mismatch", "dead-link", "dead-link"];
    let mut planted: Vec<_> =
        products.iter().zip(checks).map(|(it, check)| format!("{} {check}", it.sku)).collect();
    planted.push("BROKEN unreadable-row".to_owned());
    planted.sort();
    assert_eq!(refusals(run.assert_status(3)), planted);
    assert!(run.stdout.contains("landing-page-unread"));

    let page = std::fs::read_to_string(sandbox.path("audit.html")).unwrap();
    assert!(
        page.contains("Google will probably accept 8 of 13 offers")
            && page.contains(&products[2].sku)
    );
    assert!(!page.contains("<script") && page.contains("&amp; &quot;Lid&quot;"), "{page}");
}

#[test]
fn a_variant_is_compared_with_its_entry_in_a_chooser_without_markup() {
    let (shop, sandbox, _) = shop_and_feed(1);
    let page = "<html lang=de><title>Chino Ben</title><main><h1>Chino Ben</h1>\
        <p class=price>69,90 €</p><form action=/cart method=post><label for=s>Größe</label>\
        <select id=s name=size><option>46<option>48<option disabled>50 – ausverkauft<option>52\
        </select><button>In den Warenkorb</button></form></main>";
    shop.change(|shop| shop.put("/chino", Reply::ok("text/html; charset=utf-8", page)));
    let header = "id,title,link,image_link,price,availability,color,size,gender,age_group";
    let mut rows = vec![header.to_owned()];
    for (size, price, stock) in [
        (46, "69.90", "in_stock"),
        (48, "69.90", "out_of_stock"),
        (50, "69.90", "in_stock"),
        (52, "4.90", "in_stock"),
    ] {
        let [link, picture] = ["/chino", "/media/1.png"].map(|it| shop.url(it));
        let offer = format!("C{size},Chino Ben,{link},{picture},{price} EUR,{stock}");
        rows.push(format!("{offer},Beige,{size},male,adult"));
    }
    sandbox.write("chinos.csv", rows.join("\n"));
    let run = audit(&sandbox, &shop, &["chinos.csv", "--json"]);
    let planted = ["C48 stock-mismatch", "C50 stock-mismatch", "C52 price-mismatch"];
    assert_eq!(refusals(run.assert_status(3)), planted);
}

#[test]
fn what_is_no_feed_is_refused_and_a_private_link_is_not_opened() {
    let (shop, sandbox, _) = shop_and_feed(2);
    audit(&sandbox, &shop, &[&shop.url("/")]).assert_status(1).assert_says("web page");
    assert!(!sandbox.path("audit.html").exists());
    shop.take_visits();
    sandbox
        .run(&["audit", "own.tsv", "--json"])
        .assert_status(0)
        .assert_says("landing-page-unread");
    assert_eq!(shop.visit_count(), 0);
}
