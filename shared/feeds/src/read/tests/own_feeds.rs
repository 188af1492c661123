//! Each feed that Stocktake writes reads back to the same offers.

use serde_json::json;
use stocktake_catalog::{Channel, Origin};

use super::*;
use crate::write::{IdealoSettings, Row, Rss, Table, UnknownStock, columns, names_in_use};

fn offers() -> Vec<Offer> {
    let titles = [
        "=SUM(A1)",
        "'=quoted",
        "'s-Hertogenbosch",
        "\"Big\" mug, 2\"; R&D ]]> <b> 🍵",
        "-5",
        "# 1",
        "Total",
    ];
    let offer = |(title, id): (&str, &str)| {
        let mut offer: Offer = serde_json::from_value(json!({
            "id": id, "sku": id, "group_id": "G1", "url": "https://shop.example/m%C3%BC?a=1&b=2,3", "title": title,
            "description": "+49 30, \"call\" us", "brand": "@home", "gtin": "012345000065", "mpn": "007",
            "price": "1219.90", "regular_price": "1300", "currency": "EUR", "availability": "in_stock",
            "condition": "refurbished", "category": ["Home, garden", "Mugs"],
            "images": ["https://i.example/a.jpg", "https://i.example/b.jpg", "https://i.example/c.jpg"],
            "options": {"Color": "Blue", "Size": "1,5", "Lid": "Yes, 2:1"},
            "attributes": {
                "custom_label_0": ["a, b"],
                "shipping": ["DE::Standard:4.90 EUR", "AT:1010-1230::9.00 EUR"],
                "product_highlight": ["27\" wide", "Light, strong"],
                "product_detail": ["Specs:Ratio:16:9, or 4:3"],
            },
        }))
        .unwrap();
        offer.credit(Origin::Feed);
        offer
    };
    titles.into_iter().zip(["007", "-1", "#2", "=A", "1.234", "a b", "ü"]).map(offer).collect()
}

fn table(channel: Channel, rows: &[Row<'_>], terms: Option<&IdealoSettings>) -> Vec<u8> {
    table_using(rows[0].cells().map(|(name, _)| name), channel, rows, terms)
}

fn table_using<'a>(
    used: impl Iterator<Item = &'a str>,
    channel: Channel,
    rows: &[Row<'_>],
    terms: Option<&IdealoSettings>,
) -> Vec<u8> {
    let used = used.map(str::to_owned).collect();
    let mut table = Table::feed(Vec::new(), channel, columns(channel, &used, terms, &[])).unwrap();
    for row in rows {
        table.row(row).unwrap();
    }
    table.finish().unwrap()
}

#[test]
fn googles_xml_and_tsv_read_back_whole() {
    let offers = offers();
    let rows: Vec<_> =
        offers.iter().map(|offer| Row::google(offer, UnknownStock::InStock).unwrap()).collect();
    let mut rss = Rss::new(Vec::new(), "Shop", "https://shop.example/").unwrap();
    for row in &rows {
        rss.item(row).unwrap();
    }
    for file in [rss.finish().unwrap(), table(Channel::Google, &rows, None)] {
        let found = read(file);
        assert_eq!((found.offers, found.summary), (offers.clone(), Summary::default()));
    }
}

#[test]
fn metas_csv_reads_back_all_that_meta_knows() {
    let mut offers = offers();
    for offer in &mut offers {
        offer.options.shift_remove("Lid");
        offer.attributes.retain(|name, _| !name.starts_with("product_"));
    }
    let rows: Vec<_> =
        offers.iter().map(|offer| Row::meta(offer, UnknownStock::InStock).unwrap()).collect();
    assert_eq!(read(table(Channel::Meta, &rows, None)).offers, offers);
}

#[test]
fn idealos_csv_reads_back_all_that_idealo_knows() {
    let terms = json!({"delivery": "2 Werktage", "delivery_costs": {"dhl": "4.90"}, "payment_costs": {"paypal": "0.00"}});
    let terms = serde_json::from_value(terms).unwrap();
    let own = [
        ("delivery", "2 Werktage"),
        ("deliveryCosts_dhl", "4.90"),
        ("paymentCosts_paypal", "0.00"),
    ];
    let mut offers = offers();
    for offer in &mut offers {
        offer.group_id = None;
        offer.options.shift_remove("Lid");
        offer.attributes =
            own.map(|(name, value)| (name.to_owned(), vec![value.to_owned()])).into();
    }
    let rows: Vec<_> = offers
        .iter()
        .map(|offer| Row::idealo(offer, UnknownStock::InStock, &terms).unwrap())
        .collect();
    assert_eq!(read(table(Channel::Idealo, &rows, Some(&terms))).offers, offers);
}

#[test]
fn an_option_that_google_gets_twice_reads_back_once() {
    let options =
        [("Farbe", "Blau"), ("Griff", "Holz")].map(|(name, value)| (name.into(), value.into()));
    let offer = Offer { options: options.into(), ..offers().remove(0) };
    let row = Row::google(&offer, UnknownStock::InStock).unwrap();
    let found = read(table(Channel::Google, &[row], None)).offers.remove(0);
    assert_eq!(found.options.keys().collect::<Vec<_>>(), ["Color", "Griff"]);
}

#[test]
fn the_first_value_of_a_list_in_a_tsv_may_be_quoted() {
    let mut offer = offers().remove(0);
    let highlights = ["Light, strong", "Red", "Warm, dry"].map(str::to_owned);
    offer.attributes.insert("product_highlight".into(), highlights.into());
    offer.attributes.insert("product_detail".into(), vec!["Size, EU:Range:1, 2".into()]);
    let row = Row::google(&offer, UnknownStock::InStock).unwrap();
    assert_eq!(read(table(Channel::Google, &[row], None)).offers, [offer]);
}

#[test]
fn a_rate_for_a_location_never_becomes_one_for_the_whole_country() {
    let source = rss(&["<g:image_link>https://i.example/a.jpg</g:image_link>\
        <g:shipping><g:country>DE</g:country><g:location_group_name>Islands</g:location_group_name><g:price>49 EUR</g:price></g:shipping>\
        <g:shipping><g:country>AT</g:country><g:postal_code>10*</g:postal_code><g:price>9 EUR</g:price><g:max_transit_time>3</g:max_transit_time></g:shipping>"]);
    let offer = read(source).offers.remove(0);
    let google = [Row::google(&offer, UnknownStock::InStock).unwrap()];
    let mut xml = Rss::new(Vec::new(), "Shop", "https://shop.example/").unwrap();
    xml.item(&google[0]).unwrap();
    let xml = String::from_utf8(xml.finish().unwrap()).unwrap();
    assert!(xml.contains("<g:price>49.00 EUR</g:price><g:location_group_name>Islands<"), "{xml}");
    let tsv = table_using(names_in_use(&offer), Channel::Google, &google, None);
    let tsv = String::from_utf8(tsv).unwrap();
    assert!(tsv.contains("\tshipping(country:region:postal_code:location_id:location_group_name:"));
    assert!(tsv.ends_with("\t\tDE::::Islands::49.00 EUR::::,AT::10*::::9.00 EUR::::3\n"), "{tsv}");
    let (header, record) = tsv.split_once("\tshipping\t").unwrap();
    let bare = format!("{header}\tnote\tshipping\n{}", record.split_once('\n').unwrap().1);
    for file in [xml, tsv, bare] {
        assert_eq!(read(file).offers[0].attributes["shipping"], offer.attributes["shipping"]);
    }
    let meta = [Row::meta(&offer, UnknownStock::InStock).unwrap()];
    let csv = table_using(names_in_use(&offer), Channel::Meta, &meta, None);
    assert_eq!(read(csv).offers[0].attributes["shipping"], ["AT:10*::9.00 EUR"]);
}

#[test]
fn idealo_gets_the_grade_of_used_goods() {
    let terms = json!({"delivery": "2 Werktage", "delivery_costs": {"dhl": "4.90"}, "payment_costs": {"paypal": "0.00"}});
    let terms = serde_json::from_value(terms).unwrap();
    let offers = read(priced(";condition", &["5 EUR;very good", "5 EUR;new"])).offers;
    let rows =
        offers.iter().map(|offer| Row::idealo(offer, UnknownStock::InStock, &terms).unwrap());
    let rows: Vec<_> = rows.collect();
    let stated = |row: &Row<'_>| {
        row.all("conditionType").chain(row.all("condition")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(rows.iter().map(stated).collect::<Vec<_>>(), ["USED VERY_GOOD", "NEW"]);
    let csv = table_using(names_in_use(&offers[0]), Channel::Idealo, &rows, Some(&terms));
    assert_eq!(read(csv).offers[0].attribute("condition_grade"), Some("VERY_GOOD"));
}
