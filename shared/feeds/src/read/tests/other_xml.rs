//! The feeds of Heureka, Ceneo and Yandex, and XML in a layout of its own.

use stocktake_catalog::{
    Availability::{Backorder, InStock, OutOfStock, Preorder, Unknown},
    Condition,
};

use super::*;
use crate::read::is_product_feed;

pub(super) const ALL: [&str; 4] = [HEUREKA, CENEO, YANDEX, OWN];

const HEUREKA: &str = "<SHOP>
<SHOPITEM><ITEM_ID>K1</ITEM_ID><PRODUCTNAME>Džbán červený</PRODUCTNAME><PRODUCT>Džbán + dárek</PRODUCT>
<URL>https://obchod.example.cz/k1</URL><IMGURL>https://i.example/1.jpg</IMGURL>
<IMGURL_ALTERNATIVE>https://i.example/2.jpg</IMGURL_ALTERNATIVE><PRICE>1000</PRICE><PRICE_VAT>1 210,00</PRICE_VAT>
<MANUFACTURER>Pec</MANUFACTURER><CATEGORYTEXT>Heureka.cz | Kuchyně | Džbány</CATEGORYTEXT><PRODUCTNO>M1</PRODUCTNO>
<DELIVERY_DATE>0</DELIVERY_DATE><DELIVERY><DELIVERY_ID>PPL</DELIVERY_ID><DELIVERY_PRICE>99</DELIVERY_PRICE></DELIVERY>
<PARAM><PARAM_NAME>Objem</PARAM_NAME><VAL>2 l</VAL></PARAM><ITEMGROUP_ID>K</ITEMGROUP_ID></SHOPITEM>
<SHOPITEM><ITEM_ID>K2</ITEM_ID><PRODUCT>Mísa</PRODUCT><URL>https://obchod.example.cz/k2</URL><PRICE_VAT>90</PRICE_VAT>
<DELIVERY_DATE>2027-03-01</DELIVERY_DATE></SHOPITEM>
<SHOPITEM><ITEM_ID>K3</ITEM_ID><PRODUCT>Talíř</PRODUCT><URL>https://obchod.example.cz/k3</URL><PRICE_VAT>50</PRICE_VAT>
<DELIVERY_DATE>21</DELIVERY_DATE><ITEM_TYPE>bazar</ITEM_TYPE></SHOPITEM>
</SHOP>";

const CENEO: &str = r#"<offers version="1"><group name="other">
<o id="11" url="https://sklep.example/11?a=1&amp;b=2" price="49.90" avail="1" stock="4" weight="0.5">
<cat><![CDATA[Dom/Łyżki]]></cat><name><![CDATA[Łyżka żółta]]></name>
<imgs><main url="https://i.example/1.jpg"/><i url="https://i.example/2.jpg"/></imgs><desc>Duża</desc>
<attrs><a name="Producent">Piec</a><a name="EAN">4006381333931</a><a name="Kod_producenta">M1</a><a name="Kolor">Żółty</a></attrs></o>
<o id="12" url="https://sklep.example/12" price="5" avail="99" stock="0"><name>Nóż</name></o>
<o id="13" url="https://sklep.example/13" price="6" avail="99"><name>Widelec</name></o>
</group></offers>"#;

const YANDEX: &str = r#"<!DOCTYPE yml_catalog SYSTEM "shops.dtd"><yml_catalog date="2027-01-01"><shop>
<name>Печь</name><url>https://lavka.example</url><currencies><currency id="RUR" rate="1"/></currencies>
<categories><category id="1">Кухня</category><category id="2" parentId="1">Чайники</category></categories><offers>
<offer id="7" available="true" group_id="70"><url>https://lavka.example/7</url><price>1500</price><oldprice>1900</oldprice>
<currencyId>RUR</currencyId><categoryId>2</categoryId><picture>https://i.example/1.jpg</picture><picture>https://i.example/2.jpg</picture>
<delivery>true</delivery><name>Чайник</name><vendor>Печь</vendor><vendorCode>M1</vendorCode><barcode>4006381333931</barcode>
<param name="Объём" unit="л">2</param></offer>
<offer id="8" type="vendor.model" available="false"><url>https://lavka.example/8</url><price>300</price><currencyId>RUB</currencyId>
<typePrefix>Кружка</typePrefix><vendor>Печь</vendor><model>К2</model></offer>
</offers></shop></yml_catalog>"#;

const OWN: &str = r#"<export><head><name>Kiln</name><url>https://shop.example</url></head>
<groups><group key="1" label="Jugs"/><group key="2" label="Mugs"/></groups><goods>
<good code="G1"><label>Grüner Krug</label><page>https://shop.example/g1</page><cost><buy>4</buy><sell currency="EUR">9.50</sell></cost>
<stock>0</stock><images><image url="https://i.example/1.jpg"/><image url="https://i.example/2.jpg"/></images></good>
<good code="G2"><label>Mug</label><page>https://shop.example/g2</page><cost><sell currency="EUR">3</sell></cost><stock>2</stock></good>
</goods></export>"#;

fn own_mapping() -> ImportSettings {
    mapping(&[
        ("id", "@code"),
        ("title", "label"),
        ("link", "page"),
        ("price", "cost/sell"),
        ("currency", "cost/sell/@currency"),
    ])
}

#[test]
fn heurekas_feed_is_read() {
    let found = read(HEUREKA);
    assert_eq!(found.prices(), ["1210.00 CZK", "90.00 CZK", "50.00 CZK"]);
    assert_eq!(found.stock(), [InStock, Preorder, Backorder]);
    let [jug, bowl, plate] = &found.offers[..] else { panic!("{found:?}") };
    assert_eq!((&*jug.title, &*bowl.title), ("Džbán červený", "Mísa"));
    assert_eq!((jug.category.join(">"), jug.images.len()), ("Kuchyně>Džbány".to_owned(), 2));
    assert_eq!((jug.mpn.as_deref(), jug.group_id.as_deref()), (Some("M1"), Some("K")));
    assert_eq!(jug.attributes.values().flatten().collect::<Vec<_>>(), [":Objem:2 l"]);
    assert_eq!(
        (bowl.availability_date.as_deref(), plate.condition),
        (Some("2027-03-01"), Condition::Used)
    );
    assert_eq!(found.remarks_with(r#"from "PRICE_VAT", not from "PRICE""#), 1);
    assert!(read(HEUREKA.replace(".cz/", ".com/")).bad[0].reason.contains("which currency"));
}

#[test]
fn ceneos_feed_is_read() {
    let found = read(CENEO);
    assert_eq!(found.prices(), ["49.90 PLN", "5.00 PLN", "6.00 PLN"]);
    assert_eq!(found.stock(), [InStock, OutOfStock, Unknown]);
    let spoon = &found.offers[0];
    assert_eq!([&spoon.id, &spoon.url], ["11", "https://sklep.example/11?a=1&b=2"]);
    assert_eq!((spoon.brand.as_deref(), spoon.mpn.as_deref()), (Some("Piec"), Some("M1")));
    assert_eq!((spoon.category.len(), spoon.images.len(), spoon.gtin.is_some()), (2, 2, true));
    assert_eq!(spoon.attribute("color"), Some("Żółty"));
    assert_eq!(spoon.attribute("shipping_weight"), Some("0.5 kg"));
}

#[test]
fn yandexs_feed_is_read() {
    let found = read(YANDEX);
    assert_eq!(found.prices(), ["1500.00 RUB", "300.00 RUB"]);
    assert_eq!((found.stock(), &found.summary), (vec![InStock, OutOfStock], &Summary::default()));
    let kettle = &found.offers[0];
    assert_eq!((kettle.regular_price, kettle.images.len()), ("1900".parse().ok(), 2));
    assert_eq!(kettle.category, ["Кухня", "Чайники"]);
    assert_eq!(kettle.attributes.values().flatten().collect::<Vec<_>>(), [":Объём:2 л"]);
    assert_eq!(found.offers[1].title, "Кружка Печь К2");
}

#[test]
fn any_other_xml_says_what_it_holds_and_can_be_mapped() {
    let refusal = refusal(OWN);
    assert!(refusal.contains(r#""good" has nothing for the title or link or price"#), "{refusal}");
    assert!(refusal.contains(r#""cost/sell""#) && refusal.contains("[import.columns]"));
    let found = try_read(OWN, &own_mapping()).unwrap();
    assert_eq!((found.ids(), found.stock()), (vec!["G1", "G2"], vec![OutOfStock, InStock]));
    assert_eq!(found.prices(), ["9.50 EUR", "3.00 EUR"]);
    assert_eq!((found.offers[0].images.len(), &found.summary.cut_off), (2, &None));
    assert_eq!(found.remarks_with(r#"No channel knows "cost/buy"."#), 1, "{found:?}");
}

#[test]
fn usual_names_need_no_mapping_and_a_net_price_is_never_taken() {
    for price in [
        "<price><net>10</net><gross>11.90</gross></price>",
        r#"<price type="net">10</price><price type="gross">11.90</price>"#,
        r#"<Preis>10</Preis><prices><price type="gross">11.90</price></prices>"#,
    ] {
        let found = read(format!(
            r#"<Katalog><Artikel sku="A" currency="EUR"><Name>Krug</Name><Link>https://shop.example/a</Link>{price}</Artikel></Katalog>"#
        ));
        assert_eq!(found.prices(), ["11.90 EUR"], "{price}");
    }
}

#[test]
fn each_reads_the_same_in_any_encoding_and_is_not_whole_when_it_is_cut() {
    use encoding_rs::{ISO_8859_2, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (file, legacy) in
        ALL.into_iter().zip([WINDOWS_1250, ISO_8859_2, WINDOWS_1251, WINDOWS_1252])
    {
        let settings = if file == OWN { own_mapping() } else { ImportSettings::default() };
        let offers = try_read(file, &settings).unwrap().offers;
        let declared = format!("<?xml version=\"1.0\" encoding=\"{}\"?>\n{file}", legacy.name());
        for saved in encodings(
            &declared.replace("><", ">\n  <").replace("\n  <![", "<![").replace("]]>\n  ", "]]>"),
            legacy,
        ) {
            assert_eq!(try_read(&saved, &settings).unwrap().offers, offers);
            assert!(is_product_feed(&saved, &settings));
        }
        let cut = try_read(&file.as_bytes()[..file.len() - 40], &settings).unwrap();
        assert!(cut.summary.cut_off.is_some() && offers.starts_with(&cut.offers));
    }
}
