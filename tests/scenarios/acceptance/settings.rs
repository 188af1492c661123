//! What a merchant says once for all offers: categories, shipping and link parameters.

use stocktake_test_shop::model::{MockModel, completion};

use crate::harness::Sandbox;

const FEED: &str = "\
id,title,link,image_link,price,availability,product_type
K1,Maxikleid,https://shop.example/k?v=1#gross,https://shop.example/k.jpg,80 EUR,in_stock,Damen > Kleider > Lang
H1,Leinenhose,https://shop.example/h,https://shop.example/h.jpg,30 EUR,in_stock,Damen > Favoriten
Z1,Zwirbel,https://shop.example/z,https://shop.example/z.jpg,5 EUR,in_stock,Kram
";

fn with_feed(settings: &str) -> Sandbox {
    let sandbox = Sandbox::with_settings(settings);
    sandbox.write("mode.csv", FEED);
    sandbox
}

fn row(sandbox: &Sandbox, file: &str, id: &str) -> String {
    sandbox.output().text(file).lines().find(|row| row.starts_with(id)).unwrap().to_owned()
}

#[test]
fn each_channel_gets_the_shipping_the_category_and_its_own_parameters() {
    let sandbox = with_feed(
        r#"
        shipping = [{ country = "de", price = 4.9, free_from = 50 }, { country = "AT", price = "9,90 €" }]
        categories = { "Damen" = "Apparel & Accessories > Clothing", "damen>kleider" = 2271, "Herren" = 1604 }
        link_parameters = { google = "utm_source=google", idealo = "?ref=idealo" }
        feeds = { country = "DE" }
        idealo = { delivery = "2 Werktage", delivery_costs = { dhl = "4.90" }, payment_costs = { paypal = "0" } }
        "#,
    );
    sandbox.crawl("mode.csv", &[]).assert_status(0).assert_says("no offer has: Herren");
    for (file, id, parts) in [
        (
            "google.tsv",
            "K1",
            &[
                "/k?v=1&utm_source=google#gross",
                "\t2271\t",
                "DE:::0.00 EUR,AT:::9.90 EUR",
                "DE:50.00 EUR",
            ][..],
        ),
        ("google.tsv", "H1", &["/h?utm_source=google\t", "\t1604\t", "DE:::4.90 EUR"]),
        ("meta.csv", "H1", &["/h,", ",1604,", "DE::Standard:4.90 EUR"]),
        ("idealo.csv", "K1", &["?v=1&ref=idealo#gross", "Werktage,0.00,0.00"]),
        ("idealo.csv", "H1", &["Werktage,4.90,0.00"]),
    ] {
        let row = row(&sandbox, file, id);
        assert!(parts.iter().all(|part| row.contains(part)), "{file}: {row}");
    }
    assert!(!sandbox.output().text("offers.jsonl").contains("utm_source"));

    sandbox.write("stocktake.toml", "");
    sandbox.crawl("mode.csv", &[]).assert_status(0);
    let row = row(&sandbox, "google.tsv", "K1");
    assert!(!["utm_", "2271", "DE:"].iter().any(|part| row.contains(part)), "{row}");
}

#[test]
fn a_cost_in_another_currency_is_left_out_and_said() {
    let sandbox = with_feed(
        "shipping = [{ country = 'DE', price = '4,90 €' }, { country = 'CH', price = '12 CHF' }]",
    );
    sandbox.crawl("mode.csv", &[]).assert_status(0).assert_says("shipping to CH is in CHF");
    let row = row(&sandbox, "google.tsv", "H1");
    assert!(row.contains("DE:::4.90 EUR") && !row.contains("CH:"), "{row}");
}

#[test]
fn a_wrong_setting_is_refused_with_help() {
    for (settings, help) in [
        ("[categories]\nDamen = 'Kleider'", "2271 - Apparel & Accessories > Clothing > Dresses"),
        ("[categories]\nDamen = 22710000", "not in Google's taxonomy"),
        ("[feeds]\ncountry = 'Germany'", "write it like DE"),
        ("[[shipping]]\ncountry = 'DE'", "price"),
        ("shipping = [{country = 'DE', price = 1}, {country = 'de', price = 2}]", "DE twice"),
        ("[link_parameters]\nmeta = 'facebook'", "utm_source=meta"),
    ] {
        with_feed(settings).crawl("mode.csv", &[]).assert_status(2).assert_says(help);
    }
}

#[test]
fn the_suggested_categories_can_be_used_as_they_are_printed() {
    let model = MockModel::start(|_| completion(&r#"{"path": "Toys & Games > Toys > Zwirbels"}"#));
    let sandbox = with_feed(&model.settings());
    let trousers = FEED.lines().nth(2).unwrap().replace("H1,Leinenhose", "H2,Cordhose");
    sandbox.write("mode.csv", format!("{FEED}{trousers}\n"));
    sandbox.crawl("mode.csv", &[]).assert_status(0);
    let run = sandbox.run(&["categories", "mode.csv"]);
    run.assert_status(0)
        .assert_says(r#""Damen > Kleider > Lang" = 2271"#)
        .assert_says(r#""Damen > Favoriten" = 204"#)
        .assert_says(r#""Kram" = 1253"#);
    assert_eq!(model.take_calls().len(), 1);
    sandbox.write("stocktake.toml", &run.stdout);
    sandbox.run(&["publications", "refresh", "mode.csv"]).assert_status(0);
    assert!(row(&sandbox, "google.tsv", "H1").contains("\t204"));
    sandbox.run(&["categories", "--search", "tea pots"]).assert_status(0).assert_says("Tea Pots");
}
