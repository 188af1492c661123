//! Variants from drop-down lists, radio buttons and swatches.

use stocktake_catalog::{Availability, NoteKind, Offer};

use super::{check, framed, json_ld, marked, notes, read, read_at, text};
use crate::{Coverage, ShopTemplate};

/// The kettle's page, with these controls in its buy form.
pub(super) fn page(price: &str, controls: &str) -> String {
    let form =
        format!("<form action=/cart method=post>{controls}<button>Add to cart</button></form>");
    framed(
        "en",
        "Copper Kettle",
        &format!("<h1>Copper Kettle</h1><p class=price>{price}</p>{form}"),
    )
}

pub(super) fn sizes(entries: &str) -> String {
    format!("<label for=s>Size</label><select id=s name=s>{entries}</select>")
}

/// Each offer's options and price, with `!` if it is sold out, and the kinds of its notes.
pub(super) fn summary(html: &str) -> String {
    let row = |offer: &Offer| {
        let mut words: Vec<String> = offer.options.values().cloned().collect();
        let mark = if offer.availability == Availability::OutOfStock { "!" } else { "" };
        words.push(text(offer.price) + mark);
        words.extend(notes(offer).iter().map(|kind| format!("{kind:?}")));
        words.join(" ")
    };
    read(html).offers.iter().map(row).collect::<Vec<_>>().join(" | ")
}

#[test]
fn surcharges_and_prices_are_read_in_the_ways_that_shops_write_them() {
    let rows = [
        ("L", "L 36.00"),
        ("L (+€5.00)", "L 41.00"),
        ("L ( +€5.00 ) (+1 lbs)", "L 41.00"),
        ("L + 2,00 EUR", "L 38.00"),
        ("L [+€1,000.00]", "L 1036.00"),
        ("L (-3 €)", "L 33.00"),
        ("L ( - 3,00 € )", "L 33.00"),
        ("L -€3.00", "L 33.00"),
        ("L [+10%]", "L 39.60"),
        ("L (€4.00)", "L 40.00"),
        ("L - €52.00", "L 52.00"),
        ("L: €52.00 (€26.00 / l)", "L 52.00"),
        ("+1.50", "+1.50 36.00"),
        ("L (sold out)", "L 36.00!"),
        ("L - out of stock", "L 36.00!"),
        ("L (+€2.00) – nicht lieferbar", "L 38.00!"),
        ("L (in stock)", "L 36.00"),
    ];
    check(&rows, |entry| {
        let all =
            summary(&page("€36.00", &sizes(&format!("<option value=1>S<option value=2>{entry}"))));
        all.strip_prefix("S 36.00 | ").unwrap_or(&all).to_owned()
    });
}

#[test]
fn lists_radio_buttons_and_swatches_are_choosers() {
    let both = "Red 36.00 | Blue 36.00";
    let rows = [
        ("<select name=x><option>S<option>XL</select>", "S 36.00 | XL 36.00"),
        (
            "Farbe: <select name='id[2]'><option value=0>Bitte wählen<option value=1>Red<option value=2>Blue</select>",
            both,
        ),
        ("<select name=c><option>-- Choose a colour --<option>Red<option>Blue</select>", both),
        (
            "<fieldset><legend>Kolor</legend><label><input type=radio name=c value=1>Red</label><input type=radio name=c value=2 id=b><label for=b>Blue</label></fieldset>",
            both,
        ),
        (
            "<b>Couleur</b><br><input type=radio name=c value=1> Red<br><input type=radio name=c value=2> Blue<br>",
            both,
        ),
        (
            "<p>Color: <b>Red</b></p><ul><li data-value=r title=Red class=selected></li><li data-value=b title=Blue></li></ul>",
            both,
        ),
        (
            "<p>Color</p><div><button type=button class=swatch>Red</button><button type=button class='swatch sold-out'>Blue</button></div>",
            "Red 36.00 | Blue 36.00!",
        ),
        (
            "<p>Color</p><select name=c><option value=1>Red<option value=2 selected>Blue</select>",
            "Blue 36.00 | Red 36.00",
        ),
        (
            "<p>Color</p><ul><li data-value=r>Red<li data-value=b>Blue</ul><select name=c><option>Red<option>Blue</select>",
            both,
        ),
    ];
    check(&rows, |controls| summary(&page("€36.00", controls)));
}

#[test]
fn extras_quantities_and_other_lists_are_no_variants() {
    let rows = [
        "<label>Quantity <select name=qty><option>1<option>2<option>3</select></label>",
        "<select name=scope><option>This shop<option>All shops</select>",
        "<select name=n><option>1<option>2<option>3</select>",
        "<label>Gravur <select name='option[1]'><option>Script (+€5.00)<option>Block (+€5.00)</select></label>",
        "<label>Lid <select name='option[1]'><option>No thanks<option>Glass (+€5.00)</select></label>",
        "<label>Options <select name='option[1]'><option>Plain<option>Gift wrap (+€3.00)</select></label>",
        "<p>Livraison</p><label><input type=radio name=d value=1>Relais</label><label><input type=radio name=d value=2>Domicile</label>",
        "<p>Size</p><label><input type=checkbox name=a>S</label><label><input type=checkbox name=b>L</label>",
        "<label>Your rating <select name=r><option>Good<option>Poor</select></label>",
        "<label>Size <select name=s><option value=/p/small>S<option value=/p/large>L</select></label>",
        "<label>Size <select name=s><option>One size</select></label>",
    ];
    check(&rows.map(|controls| (controls, "36.00")), |controls| summary(&page("€36.00", controls)));
}

#[test]
fn sizes_may_count_up_from_one_but_not_far() {
    let offers = |count: usize| {
        let entries: Vec<_> = (1..=count).map(|n| format!("<option>{n}")).collect();
        read(&page("€36.00", &sizes(&entries.concat()))).offers.len()
    };
    assert_eq!([offers(5), offers(30)], [5, 1]);
}

#[test]
fn variants_are_siblings_with_their_options_in_their_titles() {
    let controls = sizes("<option>S<option>L (+€4.00)")
        + "<label>Colour: <select name=c><option>Red<option>Blue (+€1.00)</select></label>";
    let html = page("<del>€48.00</del> €36.00", &controls);
    assert_eq!(summary(&html), "S Red 36.00 | S Blue 37.00 | L Red 40.00 | L Blue 41.00");
    let offers = read(&html).offers;
    assert_eq!(offers[3].title, "Copper Kettle, L, Blue");
    assert_eq!(offers[3].options.keys().collect::<Vec<_>>(), ["Size", "Colour"]);
    assert!(offers[0].group_id.is_some() && offers[0].group_id == offers[3].group_id);
    assert_eq!([0, 3].map(|at| text(offers[at].regular_price)), ["48.00", "-"]);
}

#[test]
fn siblings_share_the_products_sku_but_not_that_of_the_variant_shown() {
    let rows = [("KET-100", "KET-100"), ("KET-S", "-")];
    check(&rows, |sku| {
        let html = page("€36.00", &format!("<p>SKU: {sku}</p>{}", sizes("<option>S<option>L")));
        read(&html).offers.remove(1).sku.unwrap_or_else(|| "-".to_owned())
    });
}

#[test]
fn a_sold_out_size_leaves_its_siblings_on_sale() {
    let markup = marked(r#""price":"36","priceCurrency":"EUR","availability":"OutOfStock""#);
    let shown = page("€36.00", &sizes("<option selected>S (sold out)<option>L")) + &markup;
    assert_eq!(summary(&shown), "S 36.00! | L 36.00");
    let whole = page("€36.00", &sizes("<option>S<option>L")) + &markup;
    assert_eq!(summary(&whole), "S 36.00! | L 36.00!");
}

#[test]
fn a_from_price_is_the_base_of_the_surcharges_or_their_lowest_sum() {
    let rows = [
        ("<option>S<option>L (+€4.00)", "S 36.00 | L 40.00"),
        ("<option>S (+€36.00)<option>L (+€50.00)", "S 36.00 | L 50.00"),
        ("<option>S<option>L", "36.00 PriceRange VariantsUnread"),
    ];
    check(&rows, |entries| summary(&page("From €36.00", &sizes(entries))));
}

#[test]
fn a_chooser_that_reloads_the_page_leaves_its_variants_unread() {
    let list = |attributes: &str| {
        format!("Size <select id=s name=s {attributes}><option>S<option>L</select>")
    };
    let script = "<script>document.querySelector('#s').addEventListener('change', () => fetch('/x'))</script>";
    for controls in [
        list("onchange='this.form.submit()'"),
        list("data-auto-submit"),
        list("") + "<button formmethod=get>Show</button>",
        list("") + script,
    ] {
        assert_eq!(summary(&page("€36.00", &controls)), "36.00 VariantsUnread", "{controls}");
    }
}

#[test]
fn entries_that_hold_more_or_less_are_not_taken_to_cost_the_same() {
    let list =
        |field: &str| format!("Size <select name='{field}'><option>250 g<option>1kg</select>");
    assert_eq!(summary(&page("€36.00", &list("s"))), "36.00 VariantsUnread");
    assert_eq!(summary(&page("€36.00", &list("option[4]"))), "250 g 36.00 | 1kg 36.00");
}

#[test]
fn a_chooser_is_named_by_its_caption_and_not_by_what_stands_between() {
    let radios = "<label><input type=radio name='option[1]' value=1><b>Red</b><i>matt</i></label>\
        <label><input type=radio name='option[1]' value=2>Blue</label>";
    let rows = [
        ("Color <span>None selected</span> <span>*</span>", "Color: Red matt"),
        ("<span>Color:</span> Red <a href=/chart>Chart</a>", "Color: Red matt"),
        ("Choose your colour", "Colour: Red matt"),
        ("Enamel:", "Enamel: Red matt"),
        ("", "Option: Red matt"),
    ];
    check(&rows, |caption| {
        let offers = read(&page("€36.00", &format!("<div><p>{caption}</p>{radios}</div>"))).offers;
        let (name, label) = offers[0].options.first().unwrap();
        format!("{name}: {label}")
    });
}

#[test]
fn what_the_shops_other_pages_teach_reaches_every_variant() {
    let pages = ["Kettle", "Pan", "Jug", "Pot", "Cup"].map(|name| {
        let html = page(&format!("€{}.00", name.len()), &sizes("<option>S<option>L"));
        let html = html.replace("<title>Copper Kettle | Hearth", &format!("<title>{name}"));
        read(&html.replace("<form", "<p>SKU: 0800-123</p><form"))
    });
    let mut template = ShopTemplate::default();
    for page in &pages {
        template.observe(page.clues.as_ref().unwrap());
    }
    let mut offers = pages[0].offers.clone();
    template.settle(pages[0].clues.as_ref().unwrap(), &mut offers);
    let seen: Vec<_> = offers.iter().map(|it| (it.title.as_str(), it.sku.as_deref())).collect();
    assert_eq!(seen, [("Kettle, S", None), ("Kettle, L", None)]);
}

#[test]
fn too_many_combinations_give_one_offer_and_a_note() {
    let list = |name: &str, count: usize| {
        let entries: Vec<_> = (0..count).map(|n| format!("<option>{name} {n}")).collect();
        format!("<label>{name}<select name={name}>{}</select></label>", entries.concat())
    };
    assert_eq!(read(&page("€36.00", &(list("Size", 10) + &list("Color", 10)))).offers.len(), 100);
    let offers = read(&page("€36.00", &(list("Size", 11) + &list("Color", 10)))).offers;
    assert_eq!(offers.iter().map(notes).collect::<Vec<_>>(), [[NoteKind::TooManyVariants]]);
}

#[test]
fn a_table_of_any_shape_gives_each_variant() {
    let tables = [
        r#"<script>var v = [{id: 2, size: "S", price: 36, stock: 4}, {id: 1, size: "L", price: 52, stock: 0}]</script>"#,
        r#"<script>init({"1": {"price": 3600, "available": true}, "2": {"price": 5200, "available": false}})</script>"#,
        r#"<div data-variants='[{"id":2,"display_price":"€36.00","in_stock":true,"option_values":[{"id":1}]},
            {"id":1,"display_price":"€52.00","in_stock":false,"option_values":[{"id":2}]}]'></div>"#,
        "<div hidden><div data-kettle_size=1 data-value=€36.00 data-stock=3></div><div data-kettle_size=2 data-value=€52.00 data-stock=0></div></div>",
    ];
    check(&tables.map(|table| (table, "S 36.00 | L 52.00!")), |table| {
        summary(&page("€36.00", &(sizes("<option value=1>S<option value=2>L") + table)))
    });
    let others = "<script>var seen = [{id: 1, price: 7}, {id: 2, price: 9}]</script>";
    let html = page("€36.00", &(sizes("<option value=1>S<option value=2>L") + others));
    assert_eq!(summary(&html), "S 36.00 | L 36.00");
}

#[test]
fn variants_that_markup_lists_get_their_options_from_the_choosers() {
    let offer = |own: &str, price: u32| {
        format!(r#"{{"@type":"Offer",{own},"price":{price},"priceCurrency":"EUR"}}"#)
    };
    let ways = [
        [r#""url":"?s=1""#, r#""url":"?s=2""#],
        [r#""name":"Copper Kettle - S""#, r#""name":"Copper Kettle - L""#],
    ];
    for [small, large] in ways {
        let offers = [offer(small, 36), offer(large, 52)].join(",");
        let markup = json_ld(&format!(
            r#"{{"@type":"Product","name":"Copper Kettle","offers":[{offers}]}}"#
        ));
        let html = page("€36.00", &sizes("<option value=1>S<option value=2>L")) + &markup;
        assert_eq!(summary(&html), "S 36.00 | L 52.00");
    }
}

#[test]
fn magento_1s_table_gives_the_combinations_that_are_made() {
    let controls = r#"<select name="super_attribute[5]"><option>Choose an Option...</select><script>
        var spConfig = new Product.Config({"attributes":{
        "5":{"label":"Size","options":[{"id":"1","label":"S","price":"0","products":["8","9"]},{"id":"2","label":"L","price":"10","products":["10"]}]},
        "6":{"label":"Color","options":[{"id":"3","label":"Red","price":"0","products":["8","10"]},{"id":"4","label":"Blue","price":"-5","products":["9"]}]}},
        "basePrice":"30","productId":"7","taxConfig":{"includeTax":false,"showIncludeTax":true,"currentTax":20}});</script>"#;
    let html = page("€36.00", controls);
    assert_eq!(summary(&html), "S Red 36.00 | S Blue 30.00 | L Red 48.00");
    let last = read(&html).offers.remove(2);
    assert_eq!(last.url, "https://shop.example/p/kettle#5=2&6=3");
    assert_eq!([last.group_id, last.variant_id], [Some("7".into()), Some("10".into())]);
}

#[test]
fn prestashops_data_gives_the_numbers_of_the_combination_shown() {
    let controls = r#"Size <select name="group[1]" data-product-attribute=1><option value=1>S<option value=2 selected>L</select>
        <div data-product='{"id_product":7,"id_product_attribute":31,"attributes":{"1":{"reference":"K-L","ean13":"4006381333931"}}}'></div>"#;
    let page = read(&page("€36.00", controls));
    let offer = &page.offers[0];
    assert_eq!([offer.sku.as_deref(), offer.variant_id.as_deref()], [Some("K-L"), Some("31")]);
    assert!(offer.gtin.is_some());
    assert_eq!(page.choices.unwrap().coverage, Coverage::Unread);
}

#[test]
fn a_choice_is_asked_for_at_the_products_address_and_never_with_a_carts_field() {
    let asked = |address: &str, field: &str| {
        let controls =
            format!("Size <select name='{field}'><option value=1>S<option value=2>L</select>");
        let choices = read_at(address, &page("€36.00", &controls)).choices.unwrap();
        choices.address_for(&[&choices.choosers[0].choices[1]]).map(String::from)
    };
    let address = "https://shop.example/item.php?id=7";
    assert_eq!(asked(&format!("{address}&s=1"), "s"), Some(format!("{address}&s=2")));
    assert_eq!(asked(address, "add_to_cart[size]"), None);
    assert_eq!(asked(address, "id"), None);
}

#[test]
fn entries_are_read_in_arabic_words_and_digits() {
    let entries = "<option>S<option>M - نفدت الكمية<option>L (+١٠٫٠٠ د.إ)";
    let wrap = "<label>تغليف هدية <select name=w><option>لا<option>نعم (+٣٫٥٠ د.إ)</select></label>";
    let html = page("٣٦٫٠٠ د.إ", &(sizes(entries) + wrap));
    let offers = read(&html).offers;
    let rows: Vec<_> = offers.iter().map(|it| (text(it.price), it.availability)).collect();
    let (sold, out) = (Availability::InStock, Availability::OutOfStock);
    assert_eq!(rows, [("36.00".into(), sold), ("36.00".into(), out), ("46.00".into(), sold)]);
}

#[test]
fn a_form_that_asks_for_a_choice_is_known_while_its_buy_button_is_missing() {
    let form = format!(
        "<form method=post action=/cart>{}<button formmethod=get>Update</button></form>",
        sizes("<option selected>S<option>M")
    );
    let main = format!("<h1>Copper Kettle</h1><p class=price>€36.00</p><p>Sold out</p>{form}");
    let html =
        marked(r#""price":"36.00","priceCurrency":"EUR""#) + &framed("en", "Copper Kettle", &main);
    assert_eq!(notes(&read(&html).offers[0]), [NoteKind::VariantsUnread]);
}
