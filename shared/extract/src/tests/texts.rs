//! Titles, descriptions, brands, categories and the names of variants.

use super::*;

const FULL: &str = "The kettle is hammered from one sheet of copper and lined with tin. It holds two \
    litres and suits every kind of stove.";

/// The kettle with these members in its markup, and this below its button.
fn kettle_with(members: &str, below: &str) -> Offer {
    let markup = json_ld(&format!(r#"{{"@type":"Product",{members}"offers":{{"price":36}}}}"#));
    let main = format!("<h1>Copper Kettle</h1><p>€36.00</p>{BUY}{below}");
    let site = "<meta property=og:site_name content=Hearth>";
    offer(&format!("{site}{markup}{}", framed("en", "Copper Kettle", &main)))
}

#[test]
fn the_full_description_wins_over_a_stub() {
    let rows = [
        "<div class=product__description><p>FULL</p><a href=#>Read more</a></div>",
        "<h2>Beschreibung</h2><p>FULL</p><h2>Versand</h2><p>Wir liefern schnell.</p>",
        "<details><summary><h3>Description</h3><i>+</i></summary><div>FULL</div></details>",
        "<ul><li><a href=#a>Opis</a><li><a href=#b>Opinie</a></ul><div id=b>Super</div><div id=a hidden>FULL</div>",
        "<button aria-controls=x>Details</button><div id=x><p>FULL</p></div>",
        "<div class=short-description>Shiny and new.</div><div id=tab-description>FULL<h3>Reviews</h3>Good.</div>",
        "<div id=description>FULL<div class=shipping-note>We send parcels on Mondays.</div></div>",
    ];
    check(&rows.map(|row| (row, FULL)), |row| {
        let offer = kettle_with(r#""description":"Just arrived","#, &row.replace("FULL", FULL));
        offer.description.unwrap_or_default()
    });
}

#[test]
fn a_description_that_was_cut_is_found_by_its_opening_words() {
    let members = format!(r#""description":"{}...","#, &FULL[..60]);
    let offer =
        kettle_with(&members, &format!("<div class=x7><p>{FULL}</p><ul><li>2 l</ul></div>"));
    assert_eq!(offer.description, Some(format!("{FULL} 2 l")));
}

#[test]
fn the_description_of_something_else_does_not_replace_the_markups() {
    let rows = [
        "<div class=brand-description>FULL</div>",
        "<div class=related><div class=description>FULL</div></div>",
        "<div id=delivery><p class=desc>FULL</p></div>",
        "<h2>Details</h2><table><tr><td>Weight<td>2 kg<tr><td>Height<td>21 cm<tr><td>Width<td>19 cm</table>",
    ];
    check(&rows.map(|row| (row, "Hammered by hand in our own workshop.")), |row| {
        let members = r#""description":"Hammered by hand in our own workshop.","#;
        kettle_with(members, &row.replace("FULL", FULL)).description.unwrap_or_default()
    });
}

#[test]
fn a_description_loses_the_heading_before_it_and_the_notice_after_it() {
    let members =
        format!(r#""description":"Product description {FULL} There are no reviews yet.","#);
    assert_eq!(kettle_with(&members, "").description.unwrap(), FULL);
}

#[test]
fn variants_have_the_full_description_in_place_of_their_stubs() {
    let variant =
        |sku| format!(r#"{{"sku":"{sku}","description":"In red","offers":{{"price":36}}}}"#);
    let markup = json_ld(&format!(
        r#"{{"@type":"ProductGroup","name":"Copper Kettle","hasVariant":[{},{}]}}"#,
        variant("A1"),
        variant("A2")
    ));
    let page = read(&kettle(&format!("{markup}<p>€36.00</p><div id=description>{FULL}</div>")));
    let texts: Vec<_> = page.offers.iter().map(|offer| offer.description.as_deref()).collect();
    assert_eq!(texts, [Some(FULL); 2]);
}

#[test]
fn notices_and_advertising_are_no_description() {
    let rows = [
        "<p>There are no reviews yet for this product.</p>",
        "<div class=description>Es gibt noch keine Bewertungen.</div>",
        "<div class=description>Copper Kettle</div>",
        "<meta name=description content='Copper Kettle for €36.00, with free shipping'>",
        "<meta property=og:description content='Hearth has fine things for every home.'>",
    ];
    check(&rows.map(|row| (row, None)), |row| kettle_with("", row).description);
}

#[test]
fn damaged_texts_are_mended() {
    let offer =
        kettle_with(r#""description":"F%C3%BCr%20Tee%20und%20mehr","brand":"MÃ¼ller","#, "");
    assert_eq!([offer.description.unwrap(), offer.brand.unwrap()], ["Für Tee und mehr", "Müller"]);
    let shown = kettle_with("", "<div class=description>[vc_row]VoilÃ\u{a0}, 2 l.[/vc_row]</div>");
    assert_eq!(shown.description.unwrap(), "Voilà, 2 l.");
}

#[test]
fn a_title_has_neither_the_shops_name_nor_a_description() {
    let long = format!("Copper Kettle {FULL}");
    let rows = [
        ("Copper Kettle | Hearth", "Copper Kettle"),
        ("Hearth - Copper Kettle", "Copper Kettle"),
        ("Copper Kettle, 2 l – shop.example", "Copper Kettle, 2 l"),
        (long.as_str(), "Copper Kettle"),
        ("Copper Kettle - Large", "Copper Kettle - Large"),
    ];
    check(&rows, |name| kettle_with(&format!(r#""name":"{name}","#), "").title);
}

#[test]
fn a_brand_has_no_label_slogan_or_address() {
    let rows = [
        ("Marke: Acme", "Acme"),
        ("Acme | Kettles", "Acme"),
        ("Acme: tools for life", "Acme"),
        ("Acme GmbH, Hauptstr. 1, 12345 Ulm", "Acme GmbH"),
        ("By Terry", "By Terry"),
        ("Smith & Sons, Inc.", "Smith & Sons, Inc."),
        ("We make the things that you love.", ""),
        ("No brand", ""),
    ];
    check(&rows, |it| kettle_with(&format!(r#""brand":"{it}","#), "").brand.unwrap_or_default());
}

#[test]
fn a_brand_is_read_from_a_line_a_link_or_an_element_that_is_named_for_it() {
    let rows = [
        ("<li>Manufactured by: Acme</li>", "Acme"),
        ("<p>Fabriqué par : Acme</p>", "Acme"),
        ("<p class=product__vendor>by Acme</p>", "Acme"),
        ("<a href=/marken/acme><img src=a.png alt=Acme></a>", "Acme"),
        ("<b class=bg-brand-500>Top pick</b>", ""),
        ("<b class=brand-slogan>Simply good</b>", ""),
    ];
    check(&rows, |row| kettle_with("", row).brand.unwrap_or_default());
}

#[test]
fn a_model_is_a_number_if_it_looks_like_one_or_the_shop_is_of_oscommerce() {
    let rows = [
        ("<p>Model: KT-200</p>", "KT-200 KT-200"),
        ("<p>SKU: 7731</p><dl><dt>Modell<dd>KT-200</dl>", "7731 KT-200"),
        ("<p>Model: kettle</p><input type=hidden name=products_id value=3>", "kettle "),
        ("<p>Model: Classic</p>", " "),
        ("<p>Model: 178cm</p>", " "),
    ];
    check(&rows, |row| {
        let offer = kettle_with("", row);
        format!("{} {}", offer.sku.unwrap_or_default(), offer.mpn.unwrap_or_default())
    });
}

#[test]
fn the_category_is_read_from_trails_and_lines_and_is_never_navigation() {
    let trail = |names: &[&str]| {
        let steps: Vec<_> = names.iter().map(|name| format!(r#"{{"name":"{name}"}}"#)).collect();
        json_ld(&format!(r#"{{"@type":"BreadcrumbList","itemListElement":[{}]}}"#, steps.join(",")))
    };
    let two =
        trail(&["Home", "Shop", "Copper Kettle"]) + &trail(&["Hearth", "Tea", "Copper Kettle"]);
    let rows = [
        (two.as_str(), "Tea"),
        (
            "<div id=navBreadCrumb><a href=/>Top</a> :: <a href=/k>Kitchen</a> :: <a href=/t>Tea</a> :: Copper Kettle</div>",
            "Kitchen>Tea",
        ),
        ("<p class=breadcrumb>Home / Kitchen / Tea</p>", "Kitchen>Tea"),
        ("<p>Kategorien: <a href=/s>Sale</a>, <a href=/t>Tea</a></p>", "Tea"),
        ("<table><tr><th>Catégorie<td>Tea</table>", "Tea"),
        ("<p>Category: <a href=/u>Uncategorized</a> Tags: <a href=/r>red</a></p>", ""),
        ("<nav class=breadcrumb><a href=/c>Zurück zur Übersicht</a></nav>", ""),
        ("<nav class=breadcrumb><a href=/b>Brands</a> <a href=/b/a>Acme</a></nav>", ""),
        ("<div><h3>Categories</h3><a href=/t>Tea</a><a href=/c>Coffee</a></div>", ""),
    ];
    check(&rows, |row| kettle_with("", row).category.join(">"));
}

/// The titles of two variants that the markup lists by these names.
fn variant_titles(names: [&str; 2], shown: &str) -> Vec<String> {
    let offer = |at: usize| format!(r#"{{"name":"{}","sku":"KT-{at}","price":36}}"#, names[at]);
    let markup = json_ld(&format!(
        r#"{{"@type":"Product","name":"Copper Kettle","offers":[{},{}]}}"#,
        offer(0),
        offer(1)
    ));
    let page = read(&kettle(&format!("{markup}<p>€36.00</p>{shown}")));
    page.offers.into_iter().map(|offer| offer.title).collect()
}

#[test]
fn a_variants_name_has_no_price_or_stock_unless_that_is_all_that_tells_it_apart() {
    let wanted = ["Copper Kettle, 1 l", "Copper Kettle, 2 l"];
    assert_eq!(variant_titles(["1 l - €36.00", "2 l (sold out)"], ""), wanted);
    let vouchers = variant_titles(["Voucher - €10", "Voucher - €20"], "");
    assert_eq!(vouchers, ["Copper Kettle, Voucher - €10", "Copper Kettle, Voucher - €20"]);
}

#[test]
fn variants_that_have_only_numbers_are_named_by_the_list() {
    let list = "<select><option value=KT-0>1 l - €36.00<option value=KT-1>2 l - €36.00</select>";
    assert_eq!(variant_titles(["", ""], list), ["Copper Kettle, 1 l", "Copper Kettle, 2 l"]);
}

#[test]
fn a_plain_form_on_a_page_without_scripts_gives_a_variant_for_each_entry() {
    let page = read(&kettle(
        "<p>€36.00</p><form method=post><label>Colour <select name='attribute[2]'>\
         <option value=1>Red<option value=2>Blue</select></label><button>Add to cart</button></form>",
    ));
    let titles: Vec<_> = page.offers.iter().map(|offer| offer.title.as_str()).collect();
    assert_eq!(titles, ["Copper Kettle, Red", "Copper Kettle, Blue"]);
}
