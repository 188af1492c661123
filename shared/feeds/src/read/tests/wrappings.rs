//! Archives and workbooks, and telling a feed by its first bytes.

use super::*;
use crate::read::is_product_feed;

fn products() -> String {
    sheet(&[
        &["Spring list"],
        &[],
        &["id", "title", "description", "link", "gtin", "availability", "price (EUR)"],
        &[
            "A1",
            "Grüne Tasse für Tee",
            "Schön, groß",
            "https://shop.example/a",
            "4.006381333931E+12",
            "in stock",
            "1219.9000000000001",
        ],
        &[
            "007",
            "Mug",
            "Say \"hi\"",
            "https://shop.example/b",
            "12345000065",
            "out of stock",
            "9.5",
        ],
    ])
}

#[test]
fn archives_and_workbooks_give_the_clean_files_offers() {
    let book = workbook(sheet(&[&["Read me"], &["first"]]).as_bytes(), products().as_bytes());
    assert_same_as_clean(gzip(gzip(CLEAN)));
    assert_same_as_clean([gzip(&CLEAN[..20]), gzip(&CLEAN[20..])].concat());
    assert_same_as_clean(zip(&[
        ("__MACOSX/._feed.csv", b"x"),
        ("README.txt", b"x"),
        ("a/feed.csv", CLEAN.as_bytes()),
    ]));
    assert_same_as_clean(zip(&[("feed.xlsx", &book)]));
    assert_same_as_clean(book);
}

#[test]
fn a_workbooks_number_has_one_reading_and_its_rows_have_their_numbers() {
    let found = read(workbook(
        sheet(&[]).as_bytes(),
        products().replace("9.5", "1.234").replace("https://shop.example/a", "x").as_bytes(),
    ));
    assert_eq!((found.prices(), found.bad_lines()), (vec!["1.234 EUR".to_owned()], vec![4]));
}

#[test]
fn a_message_shows_a_workbooks_number_as_the_sheet_does() {
    let cells = products().replace("price (EUR)", "price").replace("9.5", "12.5");
    let found = read(workbook(sheet(&[]).as_bytes(), cells.as_bytes()));
    assert!(found.bad[1].reason.starts_with("The price \"12.5\" does not say"), "{found:?}");
}

#[test]
fn one_huge_cell_is_refused_before_it_is_held() {
    let cells = products().replace("Mug", &"x".repeat(3 << 20));
    let refusal = refusal(workbook(sheet(&[]).as_bytes(), cells.as_bytes()));
    assert!(refusal.contains("A cell of the workbook holds more than 1 MiB"), "{refusal}");
}

#[test]
fn of_several_feeds_in_one_file_the_settings_choose() {
    let settings =
        |name: &str| ImportSettings { sheet: Some(name.into()), ..ImportSettings::default() };
    let archive =
        zip(&[("de.csv", CLEAN.as_bytes()), ("at.csv", priced("", &["1 EUR"]).as_bytes())]);
    assert!(refusal(&archive).contains("\"de.csv\" and \"at.csv\""));
    assert_eq!(try_read(&archive, &settings("AT.csv")).unwrap().ids(), ["P1"]);
    let book = workbook(products().replace("A1", "old").as_bytes(), products().as_bytes());
    assert!(refusal(&book).contains("\"Notes\" and \"Products\""));
    assert_eq!(try_read(&book, &settings("products")).unwrap().ids(), ["A1", "007"]);
}

#[test]
fn bombs_are_refused() {
    let megabyte = gzip(vec![b' '; 1 << 20]);
    assert!(refusal(megabyte.repeat(50)).contains("times its size"));
    assert!(refusal(gzip(gzip(megabyte.repeat(5000)))).contains("times its size"));
    let wide = sheet(&[&[&*"x".repeat(1 << 15); 40]]);
    assert!(
        refusal(workbook(sheet(&[]).as_bytes(), wide.as_bytes())).contains("1 MiB of text a row")
    );
    assert!(refusal(gzip(gzip(gzip(gzip(gzip(CLEAN)))))).contains("more than three times"));
}

#[test]
fn only_product_feeds_are_taken_for_one() {
    let is_feed = |head: &[u8]| is_product_feed(head, &ImportSettings::default());
    let packed = gzip(CLEAN);
    let long = rss(&["", ""]);
    for feed in [
        CLEAN.as_bytes(),
        rss(&[]).as_bytes(),
        &long.as_bytes()[..200],
        &packed[..packed.len() - 20],
    ] {
        assert!(is_feed(feed), "{}", String::from_utf8_lossy(feed));
    }
    for other in [
        "",
        "<!doctype html><html><p>id,title,price http://base.google.com/ns/1.0</p></html>",
        "<urlset><url><loc>https://shop.example/</loc></url></urlset>",
        "<rss><channel><item><title>News</title><link>https://shop.example/n</link><guid>1</guid></item></channel></rss>",
        "<feed xmlns:s=\"urn:shop\"><entry><title>Mug</title><s:price>5</s:price></entry></feed>",
        "https://shop.example/a\nhttps://shop.example/b\n",
        "{\"id\",\"title\",\"price\"}",
    ] {
        assert!(!is_feed(other.as_bytes()) && !is_feed(&gzip(other)), "{other}");
    }
}
