//! Damage costs as little as it can, is always named, and never panics.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;
use crate::read::{check_kind, is_product_feed, read_address_list};

#[test]
fn a_bad_row_is_reported_by_its_line_and_the_rest_is_read() {
    let found = read(
        "id,title,link,price\n\
         A,\"Two\nlines\",https://shop.example/a,1 EUR\n\
         B,Mug,https://shop.example/b,2,50 EUR\n\
         C,\"Mug,https://shop.example/c,3 EUR\n\
         D,\"Mug\",https://shop.example/d,4 EUR\n\
         E,Mug,shop,5 EUR\n\
         D,Other,https://shop.example/d,6 EUR\n\
         G,Mug,https://shop.example/g,0 EUR\n\
         H,Mug\n\
         1.23457E+12,Mug,https://shop.example/i,1 EUR\n\
         J,Mug,https://shop.example/j,7 EUR\n",
    );
    assert_eq!(found.ids(), ["A", "D", "J"]);
    assert_eq!(found.bad_lines(), [4, 5, 7, 8, 9, 10, 11]);
    assert_eq!(found.summary.cut_off, None);
}

#[test]
fn stray_quotes_swallow_no_rows() {
    let rows = |first: &str, second: &str| {
        format!(
            "id\ttitle\tlink\tprice\nA\t{first}\thttps://shop.example/a\t1 EUR\nB\t{second}\thttps://shop.example/b\t2 EUR\n"
        )
    };
    for (first, second) in [("\"Big mug", "Pipe 2\""), ("\"Big\" mug", "Pipe"), ("\"Big", "Pipe")] {
        let found = read(rows(first, second));
        assert_eq!(
            found.offers.iter().map(|offer| &*offer.title).collect::<Vec<_>>(),
            [first, second]
        );
        assert_eq!(found.summary.cut_off, None);
    }
}

#[test]
fn a_broken_item_costs_only_itself() {
    let found = read(rss(&[
        "",
        "<g:brand>A < B</g:brand>",
        "<g:brand>Tea & Co\u{b}</g:brand>",
        "<g:mpn>1",
        "",
    ]));
    assert_eq!(found.ids(), ["P1", "P3", "P5"]);
    assert_eq!(found.bad_lines(), [3, 5]);
    assert_eq!(found.offers[1].brand.as_deref(), Some("Tea & Co"));
    assert_eq!(found.summary.cut_off, None);
}

#[test]
fn damage_that_swallows_other_items_makes_the_feed_incomplete() {
    let found = read(rss(&["<g:brand>A < B's</g:brand>", "", "<g:brand>C's</g:brand>", ""]));
    assert_eq!((found.ids(), found.bad_lines()), (vec!["P4"], vec![2]));
    assert!(found.summary.cut_off.unwrap().contains("line 2"));
}

/// Every cut either shows, or falls between rows, where nothing in a text file can show it.
#[test]
fn a_file_cut_at_any_byte_is_never_whole_and_gives_no_half_offer() {
    let xml = rss(&["", ""]);
    let multiline = CLEAN.replace("Say ", "Say\n");
    for (file, is_plain_text) in
        [(xml.into_bytes(), false), (gzip(CLEAN), false), (multiline.into_bytes(), true)]
    {
        let whole = read(&file).offers;
        let first = if is_plain_text { CLEAN.find("007").unwrap() + 1 } else { 1 };
        for end in first..file.len() - usize::from(is_plain_text) {
            if let Ok(found) = try_read(&file[..end], &ImportSettings::default()) {
                assert!(found.summary.cut_off.is_some(), "cut at {end}: {found:?}");
                assert!(whole.starts_with(&found.offers), "cut at {end}: {found:?}");
            }
        }
    }
}

#[test]
fn entities_that_a_file_defines_are_not_expanded() {
    let doctype = r#"<!DOCTYPE rss [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;"><!ENTITY c SYSTEM "secret.txt">]>"#;
    let found = read(format!("{doctype}{}", rss(&["<g:brand>&b;&c;</g:brand>"])));
    assert_eq!(found.offers[0].brand.as_deref(), Some("&b;&c;"));
}

#[test]
fn other_files_are_refused_by_name() {
    for (file, words) in [
        (&b" \n"[..], "empty"),
        (b"<!DOCTYPE html><html><body>Sign in</body></html>", "a web page"),
        (b"<urlset><url/></urlset>", "a sitemap"),
        (b"[{\"id\":1}]", "JSON"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel"),
    ] {
        assert!(refusal(file).contains(words), "{words}");
    }
    assert!(refusal(priced("", &[&"9".repeat(2 << 20)])).contains("Line 2 is longer than 1 MiB"));
    assert!(refusal(rss(&[&"<b/>".repeat(1 << 19)])).contains("line 2 is longer than 1 MiB"));
}

#[test]
fn a_file_that_is_no_feed_is_known_by_its_start() {
    let letter = zip(&[("[Content_Types].xml", b"<Types/>"), ("word/document.xml", b"<w/>")]);
    for (file, words) in [
        (&b"%PDF-1.7\n1 0 obj"[..], "a PDF document"),
        (&gzip("<html><p>Sign in</p></html>"), "a web page"),
        (&letter, "a Word document"),
        (b"Dear all\nthe list follows tomorrow\n", "without columns"),
    ] {
        assert!(check_kind(Input::Bytes(file)).unwrap_err().to_string().contains(words), "{words}");
    }
    for feed in [&b"Nr;Text;VK\n1;Mug;5\n"[..], b"<stock><thing a='1'/>", &gzip(CLEAN)] {
        assert!(check_kind(Input::Bytes(feed)).is_ok());
    }
}

fn samples() -> Vec<Vec<u8>> {
    let rich = priced(
        ";sale_price;sale_price_effective_date;shipping(country:price);unit_pricing_measure;basePrice;gtin;availability_date;variant_option",
        &[
            "1.299 €;9,5;2027-01-01/2027-02-01;DE:4,9 EUR;750ml;1,99 €/100g;4.006381333931E+12;01/02/2027;\"\"\"a:b\"\":c\"",
        ],
    );
    let xml = rss(&[
        "<g:tax><g:rate>19</g:rate></g:tax><g:image_link>/ü.jpg</g:image_link>",
        "<![CDATA[x]]>&amp;",
    ]);
    let cells =
        sheet(&[&["id", "title", "link", "price"], &["1", "Mug", "https://shop.example/", "1.5"]]);
    let cells = cells.replacen("<c>", "<c r=\"A2\" s=\"1\">", 1);
    let others = exports::ALL.into_iter().chain(other_xml::ALL).map(Vec::from);
    let own = [
        CLEAN.into(),
        rich.into(),
        xml.into(),
        cells.into(),
        gzip(CLEAN),
        zip(&[("a.csv", CLEAN.as_bytes())]),
    ];
    own.into_iter().chain(others).collect()
}

proptest! {
    #![proptest_config(Config { cases: 800, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_mutation_panics_or_gives_an_unusable_offer(
        mut file in prop::sample::select(samples()),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0..4_usize, prop_oneof![
                prop::collection::vec(any::<u8>(), 0..3),
                "[\"<>&;,:/.eE09\n\r €üİ-]{1,3}".prop_map(String::into_bytes),
            ]),
            1..6,
        ),
    ) {
        let is_sheet = file.starts_with(b"<worksheet");
        for (at, removed, inserted) in edits {
            let at = at.index(file.len());
            file.splice(at..(at + removed).min(file.len()), inserted);
        }
        if is_sheet {
            file = workbook(sheet(&[]).as_bytes(), &file);
        }
        let settings = ImportSettings::default();
        is_product_feed(&file, &settings);
        drop(read_address_list(Input::Bytes(&file)));
        drop(check_kind(Input::Bytes(&file)));
        let euros = ImportSettings { currency: "EUR".parse().ok(), ..settings };
        for offer in try_read_of(Some(&exports::shop()), &file, &euros).unwrap_or_default().offers {
            prop_assert!(offer.price.is_some() && offer.currency.is_some());
            prop_assert!(offer.url.starts_with("http") && !offer.title.is_empty());
        }
    }

    #[test]
    fn cells_that_the_csv_crate_writes_read_back(
        rows in prop::collection::vec(prop::collection::vec("[a\",;\t\n ü]{0,6}", 2), 1..5),
        separator in prop::sample::select(&b",;\t"[..]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        writer.write_record(["id", "title", "brand"]).unwrap();
        for row in &rows {
            writer.write_record(["x", &row[0], &row[1]]).unwrap();
        }
        let table = crate::read::read_table(Input::Bytes(&writer.into_inner().unwrap()), 10).unwrap();
        let found: Vec<_> = table.rows.iter().map(|row| [&*row.cells[1], &*row.cells[2]]).collect();
        prop_assert_eq!(found, rows.iter().map(|row| [row[0].trim(), row[1].trim()]).collect::<Vec<_>>());
    }
}

#[test]
fn damaged_texts_are_mended() {
    let read = read(
        "id,title,description,link,price\n\
         A1,GrÃ¼ner <b>Krug</b>,[vc_row]FÃ¼r 2 l [ca.][/vc_row],https://shop.example/a,9.50 EUR\n",
    );
    assert_eq!(read.offers[0].title, "Grüner Krug");
    assert_eq!(read.offers[0].description.as_deref(), Some("Für 2 l [ca.]"));
    assert!(format!("{:?}", read.summary).contains("garbled"));
}
