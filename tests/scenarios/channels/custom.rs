//! Custom feeds from the settings file: their files, rules and holds, and gzipped copies.

use std::io::Read;

use flate2::read::GzDecoder;

use super::{crawled, rows};
use crate::harness::Sandbox;

const PARTNER: &str = r#"
[[custom_feeds]]
name = "partner"
format = "csv"
separator = ";"
columns = { Preis = "{price}", Nummer = "{id}", Artikel = "{title}" }
"#;

#[test]
fn a_custom_feed_has_its_columns_in_order_and_goes_with_its_setting() {
    let sandbox = crawled(PARTNER);
    assert_eq!(
        sandbox.output().text("partner.csv"),
        "Preis;Nummer;Artikel\r\n60.00;K1;\"Kleid \"\"Mia\"\", Blau\"\r\n9.50;T1;Tasse\r\n20.00;V1;Vase\r\n"
    );
    sandbox
        .write("stocktake.toml", PARTNER.replace("\"csv\"", "\"jsonl\"").replace("separator", "#"));
    sandbox.run(&["publications", "refresh", "mode.csv"]).assert_status(0);
    let output = sandbox.output();
    assert!(!output.has("partner.csv"));
    assert!(output.text("partner.jsonl").contains(r#"{"Preis":"9.50","Nummer":"T1","#));

    sandbox.write("stocktake.toml", "");
    sandbox.crawl("mode.csv", &[]).assert_status(0);
    assert!(!sandbox.output().has("partner.jsonl"));
}

#[test]
fn a_filter_an_edit_and_the_rules_that_name_it_decide_what_it_lists() {
    let settings = format!(
        r#"
        edits.K1.exclude = true
        rules = [
          {{ feeds = ["partner"], action = "set", field = "title", value = "Neu: {{title}}" }},
          {{ feeds = ["google"], action = "exclude", when = [{{ field = "id", op = "is", value = "T1" }}] }},
        ]
        {PARTNER}filter = [{{ field = "availability", op = "is-not", value = "out_of_stock" }}]
        "#
    );
    let sandbox = crawled(&settings);
    assert_eq!(
        sandbox.output().text("partner.csv"),
        "Preis;Nummer;Artikel\r\n9.50;T1;Neu: Tasse\r\n"
    );
    assert!(!sandbox.output().text("meta.csv").contains("Neu:"));
    sandbox.crawl("mode.csv", &[]).assert_says("partner.csv    1 offer, 2 left out");

    sandbox.write("stocktake.toml", settings.replace("[\"partner\"]", "[\"patner\"]"));
    sandbox.crawl("mode.csv", &[]).assert_status(2).assert_says("no feed \"patner\"");
}

#[test]
fn a_sudden_loss_of_rows_is_held_while_prices_follow_the_shop() {
    let filter = "filter = [{ field = 'brand', op = 'is', value = 'Kiln' }]";
    let sandbox = Sandbox::with_settings(&format!("{PARTNER}{filter}"));
    let crawl = |branded: usize, price: u32| {
        let row = |at: usize| {
            let brand = if at < branded { "Kiln" } else { "" };
            format!(
                "M{at},Mug,https://a.example/{at},https://a.example/m.jpg,{price} EUR,{brand}\n"
            )
        };
        let feed: String = (0..20).map(row).collect();
        sandbox.write("mugs.csv", format!("id,title,link,image_link,price,brand\n{feed}"));
        sandbox.crawl("mugs.csv", &[])
    };
    let prices = || -> Vec<String> {
        rows(&sandbox.output().text("partner.csv"), ';')
            .iter()
            .map(|it| it["Preis"].clone())
            .collect()
    };
    crawl(20, 10).assert_status(0);
    for price in [11, 12] {
        crawl(5, price)
            .assert_status(3)
            .assert_says("15 of 20 offers would leave the partner feed");
        assert_eq!(prices(), vec![format!("{price}.00"); 20]);
    }
    sandbox.run(&["publications", "accept", "mugs.csv"]).assert_status(0);
    assert_eq!(prices().len(), 5);
}

#[test]
fn the_merchants_own_filter_is_warned_of_and_never_held() {
    let sandbox = crawled(PARTNER);
    let filter = "filter = [{ field = 'price', op = 'above', value = '50' }]";
    sandbox.write("stocktake.toml", format!("{PARTNER}{filter}"));
    sandbox.crawl("mode.csv", &[]).assert_status(0).assert_says("2 of 3 offers out of");
    assert_eq!(rows(&sandbox.output().text("partner.csv"), ';').len(), 1);
}

#[test]
fn a_printed_preset_can_be_added_to_the_settings_as_it_is() {
    let sandbox = crawled("");
    sandbox.run(&["presets"]).assert_status(0).assert_says("Ceneo, known only second-hand");
    let names = ["heureka", "ceneo", "kelkoo", "billiger", "geizhals"];
    sandbox.write("stocktake.toml", names.map(|it| sandbox.run(&["presets", it]).stdout).concat());
    sandbox.crawl("mode.csv", &[]).assert_status(0);
    for (name, ending) in names.into_iter().zip(["xml", "xml", "xml", "csv", "csv"]) {
        assert!(sandbox.output().text(&format!("{name}.{ending}")).contains("60.00"), "{name}");
    }
    sandbox.run(&["presets", "amazon"]).assert_status(2).assert_says("the presets are heureka");
}

#[test]
fn each_feed_can_be_had_gzipped() {
    let sandbox = crawled(&format!("feeds.gzip = true\n{PARTNER}"));
    for name in ["google.xml", "meta.csv", "partner.csv"] {
        let packed = std::fs::read(sandbox.path(&format!("feeds/mode/{name}.gz"))).unwrap();
        let mut unpacked = String::new();
        GzDecoder::new(&packed[..]).read_to_string(&mut unpacked).unwrap();
        assert_eq!(unpacked, sandbox.output().text(name));
    }
    sandbox.write("stocktake.toml", PARTNER);
    sandbox.crawl("mode.csv", &[]).assert_status(0);
    assert!(!sandbox.output().has("partner.csv.gz") && !sandbox.output().has("meta.csv.gz"));
}
