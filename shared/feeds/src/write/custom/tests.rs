//! What custom feeds put out, read back by other parsers than their writers.

use quick_xml::{Reader, events::Event};
use serde_json::{Value, json};
use stocktake_catalog::{
    Availability, Offer,
    custom_feed::{CustomFeed, Preset},
    settings::{FeedTerms, Shipping},
};

use super::CustomWriter;

const HOSTILE: &str = "=1+1; \"a\",\tb\r\n]]></x> & {price} \u{1}";
const CLEANED: &str = "=1+1; \"a\", b ]]></x> & {price}";

fn jug() -> Offer {
    Offer {
        id: "JUG/1 l".into(),
        group_id: Some("JUG".into()),
        url: "https://shop.example/jug?v=1&s=2".into(),
        title: "Krug „Čert“ – 1 l".into(),
        brand: Some("Kiln".into()),
        gtin: "036000291452".parse().ok(),
        price: "1299.5".parse().ok(),
        currency: "EUR".parse().ok(),
        availability: Availability::InStock,
        category: vec!["Küche".into(), "Krüge".into()],
        images: ["a", "b,1", "c"].map(|it| format!("https://shop.example/{it}.jpg")).into(),
        options: [("Farbe".into(), "Blau".into()), ("Inhalt".into(), "1 l".into())].into(),
        ..Offer::default()
    }
}

fn written(mut feed: Value, offer: &Offer) -> Vec<u8> {
    feed["name"] = "partner".into();
    let feed: CustomFeed = serde_json::from_value(feed).unwrap();
    CustomFeed::validate(std::slice::from_ref(&feed)).unwrap();
    let shipping: [Shipping; 1] =
        [serde_json::from_value(json!({"country": "DE", "price": "4.90"})).unwrap()];
    let terms = FeedTerms { shipping: &shipping, ..FeedTerms::default() };
    let mut writer = CustomWriter::new(Vec::new(), &feed, terms).unwrap();
    writer.write(offer).unwrap();
    writer.finish().unwrap()
}

fn text(feed: Value, offer: &Offer) -> String {
    String::from_utf8(written(feed, offer)).unwrap()
}

#[test]
fn a_table_has_the_columns_separator_mark_and_words_that_were_asked_for() {
    let feed = json!({
        "separator": ";", "decimal_mark": ",", "stock_words": {"in_stock": "ja"},
        "category_separator": "/", "link_parameters": "utm_source=p",
        "columns": {
            "Preis": "{price}", "Alt": "{regular_price} {currency}", "Lager": "{availability}",
            "Name": "{brand} {title:4}", "Pfad": "{category}", "Nr": "{mpn|ean}", "Farbe": "{color}",
            "Link": "{url}", "Versand": "{shipping_cost} {currency}", "MwSt": "19",
        },
    });
    assert_eq!(
        text(feed, &jug()),
        "Preis;Alt;Lager;Name;Pfad;Nr;Farbe;Link;Versand;MwSt\r\n\
         1299,50;;ja;Kiln Krug;Küche/Krüge;0036000291452;Blau;\
         https://shop.example/jug?v=1&s=2&utm_source=p;4,90 EUR;19\r\n"
    );
}

#[test]
fn a_shops_text_stays_text_in_each_format() {
    let offer = Offer { title: HOSTILE.into(), ..jug() };
    let columns = json!({"title": "{title}", "brand": "{brand}"});
    for (format, separator) in [("csv", b','), ("tsv", b'\t')] {
        let bytes = written(json!({"format": format, "columns": columns}), &offer);
        let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(&bytes[..]);
        let records: Vec<_> = reader.records().map(Result::unwrap).collect();
        assert_eq!(records, [vec![format!("'{CLEANED}"), "Kiln".to_owned()]], "{format}");
    }
    let line = written(json!({"format": "jsonl", "columns": columns}), &offer);
    let line: Value = serde_json::from_slice(&line).unwrap();
    assert_eq!(line, json!({"title": CLEANED, "brand": "Kiln"}));

    let xml =
        text(json!({"format": "xml", "columns": {"a/@b": "{title}", "a": "{title}"}}), &offer);
    let mut reader = Reader::from_str(&xml);
    let element = loop {
        match reader.read_event().unwrap() {
            Event::Start(element) if element.name().as_ref() == "a" => break element,
            event => assert_ne!(event, Event::Eof),
        }
    };
    let attribute = element.attributes().next().unwrap().unwrap().value.into_owned();
    let content = xml.split_once("\">").unwrap().1.split_once("</a>").unwrap().0;
    for escaped in [attribute.as_str(), content] {
        assert!(!escaped.contains(['<', '>']), "{escaped}");
        assert_eq!(quick_xml::escape::unescape(escaped).unwrap(), CLEANED);
    }
}

#[test]
fn a_character_that_the_encoding_lacks_is_spelt_another_way() {
    let bytes = |format: &str, encoding: &str| {
        let columns = json!({"t": "{title} ü€"});
        written(json!({"format": format, "encoding": encoding, "columns": columns}), &jug())
    };
    assert_eq!(bytes("tsv", "latin1"), b"t\nKrug \"Cert\" - 1 l \xfcEUR\n");
    assert_eq!(bytes("tsv", "windows-1250"), b"t\nKrug \x84\xc8ert\x93 \x96 1 l \xfc\x80\n");
    assert!(bytes("csv", "utf-8-bom").starts_with(b"\xef\xbb\xbft\r\n"));
    let xml = encoding_rs::WINDOWS_1252.decode(&bytes("xml", "iso-8859-1")).0.into_owned();
    assert!(xml.contains("encoding=\"ISO-8859-1\"") && xml.contains("1 l ü&#8364;</t>"), "{xml}");
}

#[test]
fn a_list_is_an_array_in_json_and_joined_in_a_table() {
    let columns = json!({"more": "{additional_images}"});
    let addresses = ["https://shop.example/b%2C1.jpg", "https://shop.example/c.jpg"];
    let line = written(json!({"format": "jsonl", "columns": columns}), &jug());
    assert_eq!(serde_json::from_slice::<Value>(&line).unwrap(), json!({"more": addresses}));
    let table = text(json!({"format": "tsv", "columns": columns}), &jug());
    assert_eq!(table, format!("more\n{}\n", addresses.join(",")));
}

#[test]
fn the_presets_nest_and_repeat_their_elements() {
    let heureka = text(json!({"preset": "heureka"}), &jug()).replace(['\n', ' '], "");
    let id = heureka.split_once("<ITEM_ID>").unwrap().1.split_once('<').unwrap().0;
    assert!(id.starts_with("JUG_1_l-") && id.len() <= 36, "{id}");
    for part in [
        "<SHOP><SHOPITEM><ITEM_ID>",
        "<PRICE_VAT>1299.50</PRICE_VAT>",
        "<CATEGORYTEXT>Küche|Krüge</CATEGORYTEXT>",
        "<PARAM><PARAM_NAME>Farbe</PARAM_NAME><VAL>Blau</VAL></PARAM><PARAM><PARAM_NAME>Inhalt",
        "<DELIVERY_DATE>0</DELIVERY_DATE></SHOPITEM></SHOP>",
    ] {
        assert!(heureka.contains(part), "{part}: {heureka}");
    }
    assert!(!heureka.contains("DESCRIPTION"));
    assert_eq!(heureka.matches("<IMGURL_ALTERNATIVE>").count(), 2);

    let ceneo = text(json!({"preset": "ceneo"}), &jug());
    for part in [
        "<offers version=\"1\">\n<o id=\"JUG/1 l\" url=\"https://shop.example/jug?v=1&amp;s=2\" \
         price=\"1299.50\" avail=\"1\">",
        "<main url=\"https://shop.example/a.jpg\"/>",
        "<a name=\"Producent\">Kiln</a>",
    ] {
        assert!(ceneo.contains(part), "{part}: {ceneo}");
    }
    assert!(!ceneo.contains("Kod_producenta"));
    for preset in Preset::ALL {
        assert!(text(json!({"preset": preset.name}), &jug()).contains("1299.50"));
    }
}
