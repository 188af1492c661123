//! The channels' rules, on what the writers put out.

mod checks;
mod lists;

use std::collections::{BTreeMap, BTreeSet};

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};
use quick_xml::{Reader, escape::unescape, events::Event};
use stocktake_catalog::{Amount, Availability, Cause, Channel, Offer, UnitPrice, text};

use super::{IdealoSettings, Row, Rss, Table, UnknownStock, columns, row::one_line};

fn amount(text: &str) -> Amount {
    text.parse().unwrap()
}

fn terms() -> IdealoSettings {
    IdealoSettings {
        delivery: "1-3 Werktage".into(),
        delivery_costs: [("dhl".into(), amount("4.9"))].into(),
        payment_costs: [("paypal".into(), amount("0"))].into(),
    }
}

fn mug() -> Offer {
    Offer {
        id: "MUG-1".into(),
        url: "https://shop.example/mug".into(),
        title: "Mug".into(),
        description: Some("Enamel.".into()),
        brand: Some("Acme".into()),
        gtin: "4006381333931".parse().ok(),
        price: Some(amount("40")),
        currency: "EUR".parse().ok(),
        availability: Availability::InStock,
        images: vec!["https://shop.example/mug.jpg".into()],
        ..Offer::default()
    }
}

fn row<'a>(
    channel: Channel,
    offer: &'a Offer,
    terms: &'a IdealoSettings,
) -> Result<Row<'a>, Cause> {
    match channel {
        Channel::Google => Row::google(offer, UnknownStock::InStock),
        Channel::Meta => Row::meta(offer, UnknownStock::InStock),
        Channel::Idealo => Row::idealo(offer, UnknownStock::InStock, terms),
        extra => super::Definition::of(extra)
            .row(offer, stocktake_catalog::settings::FeedTerms::default()),
    }
}

fn table_text(channel: Channel, offer: &Offer) -> String {
    let (terms, used) = (terms(), offer.attributes.keys().cloned().collect());
    let header = columns(channel, &used, Some(&terms), &[]);
    let mut table = Table::feed(Vec::new(), channel, header).unwrap();
    table.row(&row(channel, offer, &terms).unwrap()).unwrap();
    String::from_utf8(table.finish().unwrap()).unwrap()
}

/// The one record of an offer's text feed, as a general CSV reader sees it.
fn cells(channel: Channel, offer: &Offer) -> BTreeMap<String, String> {
    let text = table_text(channel, offer);
    assert_eq!(text.lines().count(), 2, "{text}");
    let delimiter = if channel == Channel::Google { b'\t' } else { b',' };
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).from_reader(text.as_bytes());
    let header = reader.headers().unwrap().clone();
    let record = reader.records().next().unwrap().unwrap();
    header.iter().map(str::to_owned).zip(record.iter().map(str::to_owned)).collect()
}

fn xml(offer: &Offer) -> String {
    let mut rss = Rss::new(Vec::new(), "Tea & cake", "https://shop.example/").unwrap();
    rss.item(&Row::google(offer, UnknownStock::InStock).unwrap()).unwrap();
    String::from_utf8(rss.finish().unwrap()).unwrap()
}

/// The text of an item's element, as a general XML reader sees it.
fn element(xml: &str, name: &str) -> String {
    let item = &xml[xml.find("<item>").unwrap()..];
    let mut reader = Reader::from_str(xml);
    while reader.read_event().unwrap() != Event::Eof {}
    let inner = item.split_once(&format!("<{name}>")).unwrap().1.split_once('<').unwrap().0;
    unescape(inner).unwrap().into_owned()
}

fn warnings(channel: Channel, offer: &Offer) -> Vec<Cause> {
    row(channel, offer, &terms()).unwrap().warnings().to_vec()
}

#[test]
fn prices_have_a_dot_and_two_decimals() {
    let offer = Offer { price: Some(amount("1480.5")), ..mug() };
    assert_eq!(cells(Channel::Google, &offer)["price"], "1480.50 EUR");
    assert_eq!(cells(Channel::Idealo, &offer)["price"], "1480.50");
    let fine = Offer { price: Some(amount("8.3951")), ..mug() };
    assert_eq!(cells(Channel::Meta, &fine)["price"], "8.40 EUR");
    let tiny = Offer { price: Some(amount("0.004")), ..mug() };
    assert_eq!(row(Channel::Idealo, &tiny, &terms()), Err(Cause::PriceOutOfRange));
}

#[test]
fn a_sale_keeps_the_regular_price_for_google_and_not_for_idealo() {
    let offer = Offer { regular_price: Some(amount("50")), ..mug() };
    for channel in [Channel::Google, Channel::Meta] {
        let cells = cells(channel, &offer);
        assert_eq!([&cells["price"], &cells["sale_price"]], ["50.00 EUR", "40.00 EUR"]);
    }
    let cells = cells(Channel::Idealo, &offer);
    assert_eq!([&cells["price"], &cells["formerPrice"]], ["40.00", "50.00"]);
}

#[test]
fn xml_drops_what_it_forbids_escapes_markup_and_keeps_emoji() {
    let xml = xml(&Offer { title: "A\u{b}B & <C> ]]> \u{0}\u{ffff}🍵".into(), ..mug() });
    assert!(xml.contains("<title>A B &amp; &lt;C&gt; ]]&gt; 🍵</title>"), "{xml}");
}

#[test]
fn a_description_is_plain_text_in_one_quoted_record() {
    let description = text::plain("<p>Big, \"blue\"</p>\r\n<p>mug</p>") + "\nfor\ttea";
    let offer = Offer { description: Some(description), ..mug() };
    assert!(table_text(Channel::Meta, &offer).contains(r#","Big, ""blue"" mug for tea","#));
    assert_eq!(cells(Channel::Google, &offer)["description"], "Big, \"blue\" mug for tea");
}

#[test]
fn addresses_are_encoded_once() {
    let images = ["grüne tasse.jpg", "gr%C3%BCn%20a.jpg", "w_9,h_9/100%.jpg?a[]=1|2"];
    let images = images.map(|name| format!("https://shop.example/{name}")).into();
    let offer = Offer { images, ..mug() };
    let google = cells(Channel::Google, &offer);
    assert_eq!(google["image_link"], "https://shop.example/gr%C3%BCne%20tasse.jpg");
    assert_eq!(
        google["additional_image_link"],
        "https://shop.example/gr%C3%BCn%20a.jpg,https://shop.example/w_9%2Ch_9/100%25.jpg?a%5B%5D=1%7C2"
    );
    assert_eq!(cells(Channel::Idealo, &offer)["imageUrls"].split(';').count(), 3);
}

#[test]
fn a_gtin_that_fails_its_check_is_omitted_without_claiming_that_none_exists() {
    let xml = xml(&Offer { gtin: "4006381333932".parse().ok(), ..mug() });
    assert!(!xml.contains("gtin") && !xml.contains("identifier_exists"), "{xml}");
}

#[test]
fn an_offer_is_left_out_only_for_what_a_channel_needs() {
    let terms = terms();
    for (offer, cause) in [
        (Offer { id: " ".into(), ..mug() }, Cause::MissingId),
        (Offer { title: String::new(), ..mug() }, Cause::MissingTitle),
        (Offer { url: "javascript:alert(1)".into(), ..mug() }, Cause::MissingLink),
        (Offer { price: None, ..mug() }, Cause::MissingPrice),
    ] {
        for channel in Channel::ALL {
            assert_eq!(row(channel, &offer, &terms), Err(cause));
        }
    }
    let refusals = |offer: Offer| Channel::ALL.map(|channel| row(channel, &offer, &terms).err());
    let no_image = Some(Cause::MissingImage);
    assert_eq!(
        refusals(Offer { images: vec!["data:,".into()], ..mug() }),
        [no_image, no_image, None]
    );
    assert_eq!(
        refusals(Offer { id: "x".repeat(51), ..mug() }),
        [Some(Cause::IdTooLong), None, None]
    );
    let sold_out = Offer { availability: Availability::OutOfStock, ..mug() };
    assert_eq!(refusals(sold_out), [None, None, Some(Cause::SoldOut)]);
}

#[test]
fn a_missing_brand_identifier_or_date_is_a_warning() {
    assert_eq!(warnings(Channel::Google, &mug()), []);
    let offer = Offer {
        brand: Some("N/A".into()),
        gtin: None,
        availability: Availability::Preorder,
        ..mug()
    };
    assert_eq!(
        warnings(Channel::Google, &offer),
        [Cause::MissingBrand, Cause::MissingIdentifier, Cause::MissingAvailabilityDate]
    );
    for (given, written) in [
        ("2027-03-01", "2027-03-01"),
        ("2027-03-01T09:30+0100", "2027-03-01T09:30+0100"),
        ("2027-03-01T09:30:00.000+01:00", "2027-03-01T08:30Z"),
        ("2027-03-01 or so", "2027-03-01"),
    ] {
        let dated = Offer { availability_date: Some(given.into()), ..offer.clone() };
        assert_eq!(element(&xml(&dated), "g:availability_date"), written);
    }
}

#[test]
fn each_channel_gets_its_own_words_and_limits() {
    let offer = Offer {
        title: "ü".repeat(300),
        description: None,
        availability: Availability::Backorder,
        options: [("Farbe".into(), "Blau".into())].into(),
        ..mug()
    };
    let [google, meta, idealo] = Channel::ALL.map(|channel| cells(channel, &offer));
    assert_eq!([&google, &meta, &idealo].map(|it| it["title"].chars().count()), [150, 200, 255]);
    assert_eq!(
        [&google["availability"], &meta["availability"]],
        ["backorder", "available for order"]
    );
    assert_eq!([&google["color"], &meta["color"], &idealo["colour"]], ["Blau"; 3]);
    assert_eq!(google["description"], offer.title);
    let terms = ["delivery", "deliveryCosts_dhl", "paymentCosts_paypal", "eans"];
    assert_eq!(terms.map(|name| &idealo[name]), ["1-3 Werktage", "4.90", "0.00", "4006381333931"]);
}

#[test]
fn the_setting_decides_about_unknown_stock() {
    let offer = Offer { availability: Availability::Unknown, ..mug() };
    let written = |setting| {
        Row::google(&offer, setting).map(|row| row.get("availability").unwrap().to_owned())
    };
    assert_eq!(written(UnknownStock::InStock).unwrap(), "in_stock");
    assert_eq!(written(UnknownStock::OutOfStock).unwrap(), "out_of_stock");
    assert_eq!(written(UnknownStock::LeaveOut), Err(Cause::UnknownStock));
}

#[test]
fn attributes_reach_the_feeds_that_know_them() {
    let attributes = [
        ("shipping", vec!["DE::Standard:4.90 EUR", "AT:::9.00 EUR"]),
        ("custom_label_0", vec!["summer"]),
        ("fb_product_category", vec!["7"]),
        ("deliveryCosts_dhl", vec!["19"]),
        ("purchase_price", vec!["3.17"]),
    ];
    let owned = |(name, values): (&str, Vec<&str>)| {
        (name.into(), values.into_iter().map(Into::into).collect())
    };
    let offer = Offer { attributes: attributes.into_iter().map(owned).collect(), ..mug() };
    let [google, meta, idealo] = Channel::ALL.map(|channel| cells(channel, &offer));
    assert_eq!(google["shipping"], "DE::Standard:4.90 EUR,AT:::9.00 EUR");
    assert_eq!([&meta["custom_label_0"], &meta["fb_product_category"]], ["summer", "7"]);
    assert_eq!(idealo["deliveryCosts_dhl"], "19.00");
    assert!(!google.contains_key("fb_product_category") && !idealo.contains_key("shipping"));
    let xml = xml(&offer);
    assert!(
        xml.contains(
            "<g:shipping><g:country>AT</g:country><g:price>9.00 EUR</g:price></g:shipping>"
        )
    );
    assert!(!xml.contains("3.17"));
}

#[test]
fn a_unit_price_becomes_a_content_for_google_and_a_base_price_for_idealo() {
    for (price, per, quantity, unit, content, base_price) in [
        ("7.50", "15.00", 1, "kg", "500g", "15.00 €/kg"),
        ("8.99", "11.99", 1, "l", "750ml", "11.99 €/l"),
        ("4.98", "1.99", 100, "g", "250g", "19.90 €/kg"),
    ] {
        let unit_price = Some(UnitPrice { price: amount(per), quantity, unit: unit.into() });
        let offer = Offer { price: Some(amount(price)), unit_price, ..mug() };
        let google = cells(Channel::Google, &offer);
        assert_eq!(google["unit_pricing_measure"], content);
        assert_eq!(google["unit_pricing_base_measure"], format!("{quantity}{unit}"));
        assert_eq!(cells(Channel::Idealo, &offer)["basePrice"], base_price);
    }
}

#[test]
fn only_what_could_run_as_a_formula_gets_an_apostrophe() {
    for (title, written) in [
        ("=1+1", "'=1+1"),
        ("\t @SUM(A1)", "'@SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("'+x", "''+x"),
        ("-5.5", "-5.5"),
        ("'s morning", "'s morning"),
        ("\"=1+1\"", "\"=1+1\""),
    ] {
        let offer = Offer { title: title.into(), ..mug() };
        for channel in Channel::ALL {
            assert_eq!(cells(channel, &offer)["title"], written);
        }
        assert_eq!(element(&xml(&offer), "title"), title.trim());
    }
}

#[test]
fn idealos_header_only_grows_at_its_end() {
    let terms = terms();
    let with = |name: &str, earlier: &[String]| {
        columns(Channel::Idealo, &BTreeSet::from([name.to_owned()]), Some(&terms), earlier)
    };
    let first = with("voucherCode", &[]);
    assert_eq!(with("deposit", &first), [first, vec!["deposit".into()]].concat());
}

#[test]
fn wrong_terms_are_named() {
    let fault = |terms: IdealoSettings| terms.check().unwrap_err();
    assert_eq!(terms().check(), Ok(()));
    let delivery = "Delivery on the next working day".into();
    assert_eq!(IdealoSettings { delivery, ..terms() }.check(), Ok(()));
    assert!(fault(IdealoSettings { delivery: "ca. 3 Tage".into(), ..terms() }).contains("\"ca\""));
    assert!(fault(IdealoSettings { delivery: "soon".into(), ..terms() }).contains("working days"));
    assert!(
        fault(IdealoSettings { payment_costs: [].into(), ..terms() }).contains("payment_costs")
    );
    let delivery_costs = [("dlh".into(), amount("1"))].into();
    assert!(fault(IdealoSettings { delivery_costs, ..terms() }).contains("\"dlh\""));
}

#[test]
fn the_quick_test_for_clean_text_agrees_with_squeezing() {
    for c in '\0'..='\u{ffff}' {
        let text = format!("a{c}b");
        assert_eq!(one_line(&text), text::squeeze(&text), "{c:?}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_reads_back_from_every_feed_and_is_no_formula(
        id in "[a-z#=\"',-]{1,8}",
        title in r#"([=+@'"&<>\],;\t\r\n \x00\x0b-]|]]>|[a-c]|\PC){0,30}x"#,
        description in any::<String>(),
        cents in 1..99_999_999_i64,
    ) {
        let price = Amount::from_minor(cents, 2);
        let offer = Offer { id, title, description: Some(description + "."), price, ..mug() };
        let description = text::squeeze(offer.description.as_ref().unwrap());
        let title = text::squeeze(&offer.title);
        let price = format!("{}.{:02}", cents / 100, cents % 100);
        let xml = xml(&offer);
        let allowed = |c| matches!(c, '\n' | ' '..='\u{fffd}' | '\u{10000}'..);
        prop_assert!(xml.chars().all(allowed));
        let elements = ["g:id", "title", "description"].map(|name| element(&xml, name));
        prop_assert_eq!(elements.each_ref(), [&offer.id, &title, &description]);
        for channel in Channel::ALL {
            let cells = cells(channel, &offer);
            let is_formula = |cell: &str| cell.starts_with(['=', '+', '-', '@']);
            prop_assert!(!cells.values().any(|cell| is_formula(cell)));
            let read = |name: &str| {
                let guarded = is_formula(cells[name].trim_start_matches('\''));
                cells[name][usize::from(guarded)..].to_owned()
            };
            let id = read(if channel == Channel::Idealo { "sku" } else { "id" });
            prop_assert_eq!([&id, &read("title"), &read("description")], [&offer.id, &title, &description]);
            prop_assert_eq!(cells["price"].trim_end_matches(" EUR"), &price);
        }
    }
}
