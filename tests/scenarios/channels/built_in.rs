//! Each further channel's file, read back and held to the channel's published rules.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{FEED, crawled, rows};
use crate::harness::Sandbox;

fn asking_for(channel: &str) -> Sandbox {
    crawled(&format!(
        "feeds = {{ extra = ['{channel}'], country = 'DE', seller_name = 'Kiln' }}\n\
         shipping = [{{ country = 'DE', price = 4.9, free_from = 50 }}]\n\
         categories = {{ Damen = 2271 }}"
    ))
}

#[track_caller]
fn assert_has(row: &BTreeMap<String, String>, expected: &[(&str, &str)]) {
    for (column, value) in expected {
        assert_eq!(row.get(*column).map(String::as_str), Some(*value), "{column} of {row:?}");
    }
}

#[track_caller]
fn assert_filled(rows: &[BTreeMap<String, String>], required: &str) {
    assert_eq!(rows.len(), 3);
    for column in required.split(' ') {
        assert!(rows.iter().all(|row| !row[column].is_empty()), "{column}");
    }
}

/// The causes for which the report says that the channel will refuse offers.
fn refusals(sandbox: &Sandbox, channel: &str) -> Vec<String> {
    let report = sandbox.output().report();
    let problems = report["problems"].as_array().unwrap().iter();
    let refused =
        problems.filter(|it| it["refused_by"].as_array().unwrap().contains(&json!(channel)));
    refused.map(|it| it["cause"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_channel_gets_a_file_only_while_it_is_asked_for() {
    let files = ["microsoft.tsv", "pinterest.csv", "tiktok.csv", "chatgpt.jsonl"];
    let sandbox = crawled("");
    for (settings, are_written) in [
        ("", false),
        ("feeds.extra = ['microsoft', 'pinterest', 'tiktok', 'chatgpt']", true),
        ("", false),
    ] {
        sandbox.write("stocktake.toml", settings);
        let run = sandbox.crawl("mode.csv", &[]);
        for file in files {
            assert_eq!([sandbox.output().has(file), run.stdout.contains(file)], [are_written; 2]);
        }
    }
    sandbox.write("stocktake.toml", "feeds.extra = ['bing']");
    sandbox.crawl("mode.csv", &[]).assert_status(2).assert_says("microsoft");
}

#[test]
fn microsoft_gets_its_words_its_form_of_shipping_and_no_tab_at_a_lines_end() {
    let sandbox = asking_for("microsoft");
    let table = sandbox.output().text("microsoft.tsv");
    assert!(table.lines().all(|line| !line.ends_with('\t')), "{table}");
    let rows = rows(&table, '\t');
    assert_filled(&rows, "id title description link image_link price availability condition");
    let shipping = "shipping(country:service:price)";
    assert_has(
        &rows[0],
        &[
            ("title", "Kleid \"Mia\", Blau"),
            ("price", "80.00 EUR"),
            ("sale_price", "60.00 EUR"),
            ("availability", "in stock"),
            ("product_category", "2271"),
            ("identifier_exists", "TRUE"),
            (shipping, "DE:Standard:0.00"),
        ],
    );
    assert_has(&rows[1], &[("availability", "preorder"), (shipping, "DE:Standard:4.90")]);
    assert_has(&rows[2], &[("availability", "out of stock")]);

    for (country, is_needed) in [("DE", true), ("FR", false)] {
        let sandbox =
            crawled(&format!("feeds = {{ extra = ['microsoft'], country = '{country}' }}"));
        let refusals = refusals(&sandbox, "microsoft");
        assert_eq!(refusals.iter().any(|it| it == "missing-shipping"), is_needed, "{country}");
    }
}

#[test]
fn pinterest_gets_its_variants_in_one_order_and_no_link_over_511_characters() {
    let sandbox = asking_for("pinterest");
    let table = rows(&sandbox.output().text("pinterest.csv"), ',');
    assert_filled(&table, "id title description link image_link price availability");
    assert_has(
        &table[0],
        &[
            ("description", "'=SUM(A1)"),
            ("image_link", "https://shop.example/k%2C1.jpg"),
            ("price", "80.00 EUR"),
            ("item_group_id", "K"),
            ("product_type", "Damen > Kleider"),
            ("variant_names", "Color,Size"),
            ("variant_values", "Blau,38\u{ff0c}5"),
        ],
    );
    assert_has(&table[1], &[("availability", "preorder"), ("shipping", "DE::Standard:4.90 EUR")]);

    sandbox.write("mode.csv", FEED.replace("example/v,", &format!("example/{},", "v".repeat(500))));
    sandbox.crawl("mode.csv", &[]).assert_says("from Pinterest: link too long");
    assert_eq!(rows(&sandbox.output().text("pinterest.csv"), ',').len(), 2);
}

#[test]
fn chatgpt_gets_its_nine_fields_and_typed_values() {
    let sandbox = asking_for("chatgpt");
    let text = sandbox.output().text("chatgpt.jsonl");
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for (field, value) in json!({
        "item_id": "K1", "title": "Kleid \"Mia\", Blau", "description": "=SUM(A1)",
        "url": "https://www.shop.example/k?v=1", "brand": "Faden", "seller_name": "Kiln",
        "image_url": "https://shop.example/k,1.jpg", "availability": "in_stock",
        "price": "80.00 EUR", "sale_price": "60.00 EUR", "shipping_price": "0.00 EUR",
        "additional_image_urls": ["https://shop.example/k2.jpg"],
        "group_id": "K", "listing_has_variations": true,
        "variant_dict": {"Color": "Blau", "Size": "38,5"}, "product_category": "Damen > Kleider",
        "is_eligible_search": true, "is_eligible_checkout": false,
        "target_countries": ["DE"], "store_country": "DE",
    })
    .as_object()
    .unwrap()
    {
        assert_eq!(lines[0][field], *value, "{field}");
    }
    assert_eq!(
        [&lines[1]["availability"], &lines[2]["availability"]],
        ["backorder", "out_of_stock"]
    );
    assert_eq!(refusals(&sandbox, "chatgpt"), ["missing-brand"]);

    let unnamed = crawled("feeds.extra = ['chatgpt']").output().text("chatgpt.jsonl");
    assert!(unnamed.contains(r#""seller_name":"shop.example""#), "{unnamed}");
}

#[test]
fn tiktok_gets_sku_id_and_its_own_words_for_stock() {
    let sandbox = asking_for("tiktok");
    let rows = rows(&sandbox.output().text("tiktok.csv"), ',');
    assert_filled(&rows, "sku_id title description availability condition price link image_link");
    assert!(!rows[0].contains_key("id"));
    assert_has(&rows[0], &[("sku_id", "K1"), ("brand", "Faden"), ("condition", "new")]);
    assert_has(&rows[1], &[("availability", "available for order"), ("price", "9.50 EUR")]);
    assert_eq!(refusals(&sandbox, "tiktok"), ["missing-brand"]);
}
