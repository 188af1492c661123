//! What each dialect's values mean.

use stocktake_catalog::{Condition, NoteKind};

use super::*;
use crate::read::DecimalMark;

#[test]
fn a_price_with_two_readings_follows_the_files_other_prices() {
    assert_eq!(read(priced("", &["1.299 EUR", "9,50 EUR"])).prices()[0], "1299.00 EUR");
    assert_eq!(read(priced("", &["1,299 USD", "9.50 USD"])).prices()[0], "1299.00 USD");
    assert_eq!(read(priced("", &["86.000 EUR", "0.500 EUR"])).prices()[0], "86.00 EUR");
    assert_eq!(read(priced("", &["1,200 JPY", "1.250 KWD"])).prices(), ["1200.00 JPY", "1.25 KWD"]);
}

#[test]
fn a_price_that_stays_unclear_names_the_line_the_value_and_the_fix() {
    let feed = priced("", &["5.50 EUR", "1.299 EUR"]);
    let bad = &read(&feed).bad[0];
    assert_eq!((bad.line, bad.id.as_deref()), (3, Some("P2")));
    assert!(
        bad.reason.contains("\"1.299 EUR\" may mean 1.299 or 1299.00")
            && bad.reason.contains("decimal_mark")
    );
    let settings =
        ImportSettings { decimal_mark: Some(DecimalMark::Comma), ..ImportSettings::default() };
    assert_eq!(try_read(&feed, &settings).unwrap().prices()[1], "1299.00 EUR");
}

#[test]
fn a_currency_comes_from_the_file_or_the_settings_and_is_never_guessed() {
    assert_eq!(read(priced(" in CHF", &["5"])).prices(), ["5.00 CHF"]);
    assert_eq!(read(priced(";Währung", &["5;pln"])).prices(), ["5.00 PLN"]);
    assert_eq!(read(priced("", &["$5", "6 CAD"])).prices(), ["5.00 CAD", "6.00 CAD"]);
    assert_eq!(read(priced("", &["$5", "6 EUR"])).bad_lines(), [2]);
    assert!(read(priced("", &["5"])).bad[0].reason.contains("set currency under [import]"));
    let settings = ImportSettings { currency: "SEK".parse().ok(), ..ImportSettings::default() };
    assert_eq!(
        try_read(priced("", &["5 kr", "6 EUR"]), &settings).unwrap().prices(),
        ["5.00 SEK", "6.00 EUR"]
    );
}

#[test]
fn a_sale_price_counts_only_while_the_sale_is_on() {
    let found = read(priced(
        ";sale_price;sale_price_effective_date",
        &[
            "50 EUR;40 EUR;",
            "50 EUR;40 EUR;2027-01-04T00:00+0100/2027-01-17T23:59+0100",
            "50 EUR;40 EUR;2027-01-01/2027-01-10",
            "50 EUR;40 EUR;2026-11-20T00:00Z/2026-11-30T23:59Z",
            "50 EUR;0 EUR;",
            "50 EUR;40 EUR;next week",
            "50 EUR;40 USD;",
        ],
    ));
    assert_eq!(found.prices(), ["40.00 EUR", "40.00 EUR", "40.00 EUR", "50.00 EUR", "50.00 EUR"]);
    assert_eq!(found.offers[0].regular_price, "50".parse().ok());
    assert_eq!((found.offers[3].regular_price, found.offers[3].attributes.len()), (None, 0));
    assert_eq!(found.bad_lines(), [7, 8]);
}

#[test]
fn idealos_dialect_is_understood() {
    let found = read(
        "sku,title,url,price,formerPrice,basePrice,eans,hans,categoryPath,imageUrls,colour,conditionType,condition,deliveryTime,deliveryCosts_DHL,paymentCosts_CashInAdvance,EEC_spectrum\n\
         T-1,Tee,https://shop.example/t,7.50,9.00,\"15,00 €/kg\",49123456,X1,Food > Tea,\"https://i.example/w_3,h_2/a.jpg;https://i.example/b c.jpg\",Grün,USED,GOOD,1-3 Werktage,\"4,9 €\",0,A-G\n",
    );
    let offer = &found.offers[0];
    assert_eq!(
        (found.prices(), offer.regular_price),
        (vec!["7.50 EUR".to_owned()], "9".parse().ok())
    );
    assert_eq!((offer.availability, offer.condition), (Availability::InStock, Condition::Used));
    assert_eq!(offer.images, ["https://i.example/w_3,h_2/a.jpg", "https://i.example/b%20c.jpg"]);
    assert_eq!(
        (&offer.category[1], &offer.options["Color"]),
        (&"Tea".to_owned(), &"Grün".to_owned())
    );
    assert_eq!(
        offer.unit_price.as_ref().map(|unit| (unit.price.to_string(), &*unit.unit)),
        Some(("15.00".into(), "kg"))
    );
    let attributes: Vec<_> =
        offer.attributes.iter().map(|(name, values)| format!("{name}={}", values[0])).collect();
    assert_eq!(
        attributes,
        [
            "EEC_spectrum=A-G",
            "condition_grade=GOOD",
            "delivery=1-3 Werktage",
            "deliveryCosts_dhl=4.90",
            "paymentCosts_cash_in_advance=0.00"
        ]
    );
}

#[test]
fn shipping_is_passed_on_in_googles_order_and_is_never_the_price() {
    let xml = read(rss(&[
        "<g:shipping><g:price>4.90 EUR</g:price><g:country>DE</g:country></g:shipping><g:shipping><g:country>AT</g:country><g:service>Fast</g:service><g:price>9 EUR</g:price></g:shipping>",
    ]));
    let text =
        read(priced(";shipping(price:country:service)", &["5 EUR;4,90 EUR:DE:,9 EUR:AT:Fast"]));
    assert_eq!(xml.offers[0].attributes["shipping"], ["DE:::4.90 EUR", "AT::Fast:9.00 EUR"]);
    assert_eq!(xml.offers, text.offers);
}

#[test]
fn a_column_that_no_channel_knows_stays_private() {
    let found = read(priced(";purchase price;Custom Label 0", &["5 EUR;2 EUR;winter"]));
    assert_eq!(found.offers[0].attributes.keys().collect::<Vec<_>>(), ["custom_label_0"]);
    assert!(found.summary.remarks[0].contains("\"purchase price\""));
}

#[test]
fn atom_takes_its_link_from_the_attribute_and_ignores_foreign_elements() {
    let found = read(
        r#"<feed xmlns="http://www.w3.org/2005/Atom" xmlns:p="http://base.google.com/ns/1.0" xmlns:m="urn:media"><entry>
        <id>tag:1</id><p:id>A</p:id><m:title>Photo</m:title><title>Tea &amp; <![CDATA[R&D]]> &uuml;</title>
        <link rel="self" href="https://shop.example/feed"/><link href="https://shop.example/a?b=1&amp;c=2"/>
        <summary>&lt;p&gt;One&lt;/p&gt;two<br>three</summary><p:price> 5 EUR </p:price>
        <p:unit_pricing_measure>750ml</p:unit_pricing_measure><p:unit_pricing_base_measure>1 l</p:unit_pricing_base_measure>
        </entry></feed>"#,
    );
    let offer = &found.offers[0];
    assert_eq!(
        [&offer.id, &offer.title, &offer.url],
        ["A", "Tea & R&D ü", "https://shop.example/a?b=1&c=2"]
    );
    assert_eq!(offer.description.as_deref(), Some("One two three"));
    assert_eq!(offer.unit_price.as_ref().unwrap().price.to_string(), "6.67");
}

#[test]
fn columns_can_be_mapped() {
    let feed = "Nr;Text;Adresse;price;VK\n1;Mug;https://shop.example/a;2 EUR;5 EUR\n";
    assert!(refusal(feed).contains("no column for the title or link"));
    let pairs = [("id", "nr"), ("title", "Text"), ("link", "Adresse"), ("price", "VK")];
    let columns = pairs.map(|(attribute, header)| (attribute.to_owned(), header.to_owned())).into();
    let settings = ImportSettings { columns, ..ImportSettings::default() };
    assert_eq!(try_read(feed, &settings).unwrap().prices(), ["5.00 EUR"]);
    assert!(
        try_read(feed.replace("VK", "EK"), &settings)
            .unwrap_err()
            .to_string()
            .contains("no column \"VK\"")
    );
}

#[test]
fn dates_follow_the_files_order_or_are_left_out() {
    let dates = |cells: &[&str]| {
        let found = read(priced(";availability_date", cells));
        found
            .offers
            .into_iter()
            .map(|offer| offer.availability_date.unwrap_or_default())
            .collect::<Vec<_>>()
    };
    assert_eq!(dates(&["1 EUR;01/02/2027", "1 EUR;31/01/2027"]), ["2027-02-01", "2027-01-31"]);
    assert_eq!(
        dates(&["1 EUR;01/02/2027", "1 EUR;1.2.2027", "1 EUR;46419", "1 EUR;1 Feb 2027"]),
        ["", "2027-02-01", "2027-02-01", "2027-02-01"]
    );
}

#[test]
fn a_bad_gtin_or_unknown_stock_is_noted_and_a_draft_is_left_out() {
    let found = read(priced(
        ";gtin;availability;status",
        &["5 EUR;4.00638E+12;ask us;active", "5 EUR;;;archived"],
    ));
    assert_eq!(found.ids(), ["P1"]);
    assert_eq!(
        (found.offers[0].notes[0].kind, found.offers[0].availability),
        (NoteKind::BadGtin, Availability::Unknown)
    );
    assert_eq!(found.summary.remarks.len(), 3);
}
