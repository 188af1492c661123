//! Real pages, which are kept outside the repository.

use std::{collections::BTreeMap, fs, io::Read, path::PathBuf};

use rust_decimal::Decimal;
use serde_json::Value;
use stocktake_catalog::Availability;

use super::*;
use crate::PageKind;

fn file(name: &str) -> Vec<u8> {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus").join(name);
    let bytes = fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return bytes;
    }
    let mut plain = Vec::new();
    flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut plain).unwrap();
    plain
}

fn lines(name: &str) -> Vec<Value> {
    String::from_utf8(file(name))
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
#[ignore = "needs the corpus"]
fn the_fast_and_the_full_path_give_the_same_offers_on_every_labelled_page() {
    let rows = lines("pages/truth.jsonl");
    assert!(!rows.is_empty());
    for row in rows {
        let name = row["file"].as_str().unwrap();
        let (body, url) =
            (file(&format!("pages/{name}")), Url::parse(row["url"].as_str().unwrap()).unwrap());
        let input = Input::new(&body, &url);
        assert_eq!(
            read_page(&input).unwrap().offers,
            read_page_fully(&input).unwrap().offers,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_recorded_shops_pages_give_its_catalog_and_nothing_else() {
    let mut read = BTreeMap::new();
    for response in lines("woocommerce/responses.jsonl.gz") {
        if response["status"] == 200
            && response["headers"]["content-type"]
                .as_str()
                .is_some_and(|kind| kind.contains("html"))
        {
            let path = response["path"].as_str().unwrap();
            let page =
                read_at(&format!("http://shop.test{path}"), response["body"].as_str().unwrap());
            assert!(
                !path.starts_with("/produkt-kategorie/") || page.kind == PageKind::Listing,
                "{path}"
            );
            for offer in page.offers {
                let is_explained = |kind: &NoteKind| kind.means_no_price() && offer.price.is_none();
                assert!(notes(&offer).iter().all(is_explained), "{path}: {:?}", offer.notes);
                let row = (
                    offer.title,
                    offer.url,
                    offer.sku,
                    offer.price,
                    offer.regular_price,
                    offer.availability,
                );
                assert_eq!(
                    *read.entry(offer.variant_id.unwrap()).or_insert(row.clone()),
                    row,
                    "{path}"
                );
            }
        }
    }
    let truth = lines("woocommerce/truth.jsonl");
    for row in &truth {
        let text = |key: &str| row[key].as_str().map(str::to_owned);
        let [price, regular] = ["price", "regular_price"]
            .map(|key| text(key).map(|amount| amount.parse::<Amount>().unwrap()));
        let stock = match row["stock_status"].as_str().unwrap() {
            "instock" => Availability::InStock,
            "outofstock" => Availability::OutOfStock,
            _ => Availability::Backorder,
        };
        let wanted = (
            text("name").unwrap(),
            text("url").unwrap(),
            text("sku"),
            price,
            regular.filter(|_| regular > price),
            stock,
        );
        assert_eq!(read.get(&row["id"].to_string()), Some(&wanted));
    }
    assert_eq!(read.len(), truth.len());
}

/// Pages whose labelled price is a thousandth of the one shown: the labels read `24.990` pesos or
/// `23,450` rupees as decimals.
const MISLABELLED: [&str; 6] =
    ["0bf9a333", "0d1c8923", "3f5c52ae", "8cb33a3e", "9f0c6ced", "bddc08f5"];

/// F1 in thousandths, by the benchmark's rules, from each page's answer and its right answers.
fn f1(answers: &[(Option<String>, Vec<String>)]) -> usize {
    let (mut hits, mut faults) = (0, 0);
    for (answer, right) in answers {
        if answer.as_ref().is_some_and(|answer| right.contains(answer)) {
            hits += 1;
        } else {
            faults += usize::from(answer.is_some()) + usize::from(!right.is_empty());
        }
    }
    2_000 * hits / (2 * hits + faults)
}

#[test]
#[ignore = "needs the corpus"]
fn the_labelled_pages_score_above_the_floors() {
    let [mut published, mut corrected, mut skus, mut stock] = [const { Vec::new() }; 4];
    for row in lines("pages/truth.jsonl") {
        let name = row["file"].as_str().unwrap();
        let (body, url) =
            (file(&format!("pages/{name}")), Url::parse(row["url"].as_str().unwrap()).unwrap());
        let offer = read_page(&Input::new(&body, &url))
            .unwrap()
            .offers
            .into_iter()
            .next()
            .unwrap_or_default();
        let labels =
            |field: &str| serde_json::from_value::<Vec<String>>(row[field].clone()).unwrap();
        let prices = |factor: u32| {
            let scaled =
                |label: &String| label.parse::<Amount>().unwrap().decimal() * Decimal::from(factor);
            (
                offer.price.map(|price| price.to_string()),
                labels("price").iter().map(|label| text(Amount::new(scaled(label)))).collect(),
            )
        };
        published.push(prices(1));
        corrected.push(prices(if MISLABELLED.contains(&&name[..8]) { 1_000 } else { 1 }));
        let is_out = offer.availability == Availability::OutOfStock;
        stock.push((
            Some(if is_out { "OutOfStock" } else { "InStock" }.to_owned()),
            labels("availability"),
        ));
        skus.push((offer.sku, labels("sku")));
    }
    let scores = [&published, &corrected, &skus, &stock].map(|answers| f1(answers));
    println!(
        "price {} (labels corrected: {}), sku {}, availability {}",
        scores[0], scores[1], scores[2], scores[3]
    );
    assert!(
        scores.iter().zip([880, 950, 900, 970]).all(|(score, floor)| *score >= floor),
        "{scores:?}"
    );
}
