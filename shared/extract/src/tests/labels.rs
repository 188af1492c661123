use super::*;

fn labelled(html: &str) -> Offer {
    offer(&kettle(&format!("<p>€36.00</p>{html}")))
}

#[test]
fn the_sku_is_read_from_labels_and_tables() {
    let rows = [
        "<p>SKU: KT-100/b</p>",
        "<p>SKU KT-100/b</p>",
        "<p>Item #KT-100/b</p>",
        "<p>Brand: Acme | Product code: KT-100/b</p>",
        "<p>Art.-Nr.: <span>KT-100/b</span></p>",
        "<p><b>Référence</b> : KT-100/b</p>",
        "<p>Réf. KT-100/b</p>",
        "<dl><dt>Referencia</dt><dd>KT-100/b</dd><dt>Peso</dt><dd>2 kg</dd><dt>Alto</dt><dd>9 cm</dd></dl>",
        "<table><tr><th>Codice articolo</th><td>KT-100/b</td></tr></table>",
        "<ul><li>Artikelnummer: KT-100/b</li></ul>",
        "<p>Kod produktu: KT-100/b, EAN: 4006381333931</p>",
        "<span class=product-sku>KT-100/b</span>",
        "<p>Manufacturer part number: 77</p><p>SKU: KT-100/b</p>",
        "<button data-sku=KT-100/b>Add to cart</button>",
    ];
    check(&rows.map(|row| (row, "KT-100/b")), |html| labelled(html).sku.unwrap_or_default());
}

#[test]
fn what_is_no_sku_is_not_taken_for_one() {
    let rows = [
        "<p>SKU: N/A</p>",
        "<p>Item 2 of 5</p>",
        "<p>Code: use it at the checkout</p>",
        "<p>SKU:</p><p>Colour: red</p>",
        "<input type=hidden name=product_id value=123456>",
        "<div class=related><p>SKU: MUG-9</p></div>",
    ];
    check(&rows.map(|row| (row, None)), |html| labelled(html).sku);
}

#[test]
fn a_number_in_the_address_counts_only_if_the_page_keeps_it_as_an_id() {
    let sku = |address: &str, html: &str| {
        read_at(address, &kettle(&format!("<p>€36.00</p>{html}"))).offers[0].sku.clone()
    };
    let address = "https://shop.example/copper-kettle-8841207.html";
    assert_eq!(sku(address, "<div data-product-id=\"8841207\"></div>").as_deref(), Some("8841207"));
    assert_eq!(sku(address, ""), None);
    assert_eq!(sku("https://shop.example/p/17", "<input name=\"id\" value=\"17\">"), None);
}

#[test]
fn a_short_part_number_needs_no_colon_in_a_table() {
    for html in ["<dl><dt>Herstellernummer<dd>H9</dl>", "<table><tr><th>Part no<td>H9</table>"] {
        assert_eq!(labelled(html).mpn.as_deref(), Some("H9"), "{html}");
    }
}

#[test]
fn gtin_brand_and_mpn_are_read_from_labels() {
    for html in [
        "<p>EAN: 4006381333931</p><p>Brand: <a href=/b/acme>Acme & Co.</a></p><p>MPN: X 200</p>",
        "<table><tr><td>GTIN<td>4006381333931<tr><td>Hersteller<td>Acme &amp; Co.<tr><td>Herstellernummer<td>X 200</table>",
        "<dl><dt>Code-barres<dd>4 006381 333931<dt>Marque<dd>Acme & Co.<dt>Référence fabricant<dd>X 200</dl>",
        "<p>Kod kreskowy: 4006381333931<br>Producent: Acme & Co.<br>Kod producenta: X 200</p>",
    ] {
        let offer = labelled(html);
        let gtin = offer.gtin.map(|gtin| gtin.to_string());
        assert_eq!(
            [gtin.as_deref(), offer.brand.as_deref(), offer.mpn.as_deref(), offer.sku.as_deref()],
            [Some("4006381333931"), Some("Acme & Co."), Some("X 200"), None],
            "{html}"
        );
    }
}

#[test]
fn a_page_without_markup_gives_its_title_picture_description_and_category() {
    let offer = offer(
        "<title>Copper Kettle – Hearth</title><header><h1><a href=/>Hearth</a></h1><img src=/logo.png></header>\
         <ol class=breadcrumbs><li><a href=/>Home</a><li><a href=/c/k>Kitchen</a> › <li><a href=/c/t>Tea</a><li>Copper Kettle</ol>\
         <div><img src='data:image/gif;base64,R0' data-src=../m/kettle.jpg alt=''><h2>Copper  Kettle</h2><p>€36.00</p>\
         <div class=description><h3>Description</h3><p>Hammered by hand.</p><p>Holds 2&nbsp;l.</p></div></div>\
         <div class=related><a href=/p/mug><img src=/m/mug.jpg></a></div>",
    );
    assert_eq!(offer.title, "Copper Kettle");
    assert_eq!(offer.images, ["https://shop.example/m/kettle.jpg"]);
    assert_eq!(offer.description.as_deref(), Some("Hammered by hand. Holds 2 l."));
    assert_eq!(offer.category, ["Kitchen", "Tea"]);
}

#[test]
fn an_offer_has_the_number_of_what_it_sells_be_that_a_variant_or_the_whole_product() {
    let sku = |marked: &str, shown: &str| {
        let markup = json_ld(&format!(
            r#"{{"@type":"Product","name":"Copper Kettle","sku":"{marked}","offers":{{"price":36}}}}"#
        ));
        read(&kettle(&format!("{markup}{shown}"))).offers.remove(0).sku.unwrap()
    };
    let chooser = "<select><option>S<option selected>L</select>";
    assert_eq!(sku("KET", &format!("{chooser}<p>SKU: KET-L</p>")), "KET-L");
    assert_eq!(sku("KET", &format!("{chooser}<p>SKU: 7731</p><p>EAN: 4012345678901</p>")), "7731");
    let data = r#"<div id=product-details data-product='{"id_product_attribute":3,"reference_to_display":"K3"}'></div>"#;
    assert_eq!(sku("KET", data), "K3");
    assert_eq!(sku("48213-002", "<p>Item number: 48213</p>"), "48213");
    assert_eq!(sku("K1", &format!("{chooser}<p>SKU: 7731</p>")), "K1");
}

#[test]
fn a_number_in_brackets_under_the_name_is_the_sku_and_no_part_of_the_title() {
    let read = |heading: &str| {
        let offer = offer(&format!("<h1>{heading}</h1><p>€36.00</p>{BUY}"));
        (offer.title, offer.sku)
    };
    assert_eq!(read("Kettle<br><small>[K-417]</small>"), ("Kettle".into(), Some("K-417".into())));
    assert_eq!(read("Kettle <span>[used]</span>"), ("Kettle [used]".into(), None));
    assert_eq!(read("Casablanca [DVD]"), ("Casablanca [DVD]".into(), None));
}
