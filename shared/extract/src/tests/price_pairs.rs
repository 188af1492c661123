//! Pages that show two or more prices for their one product.

use super::*;

fn between(html: &str) -> String {
    first_terms(&kettle(html))
}

fn in_euros(price: &str) -> String {
    marked(&format!(r#""price":"{price}","priceCurrency":"EUR""#))
}

#[test]
fn a_retail_price_is_the_price_unless_a_lower_one_has_replaced_it() {
    let add_ons = [
        "<ul><li>Fitting by our team <span class=option-price>€120.00</span></li></ul>",
        "<label><input type=checkbox> Descaler <b class=price>€120.00</b></label>",
        "<p>Take away my old one for <span class=price>€120.00</span></p>",
    ];
    for class in ["retail-price", "retailPrice", "product__retail_price"] {
        for add_on in add_ons {
            for markup in [String::new(), in_euros("379")] {
                let html = format!("{markup}{add_on}<div class={class}><b>€379.00</b></div>");
                assert_eq!(between(&html), "379.00 - EUR", "{html}");
            }
        }
    }
    let named = in_euros("379") + "<p class=msrp>€379.00</p><p>Hose <b class=price>€45.00</b></p>";
    assert_eq!(between(&named), "379.00 - EUR");
    let rows = [
        ("<p>Retail price: €48.00</p>", "48.00 - EUR"),
        ("<p>Retail price: €48.00</p><p>Our price: €36.00</p>", "36.00 - EUR"),
        ("<p class=retail-price>€48.00</p><p class=price>€36.00</p>", "36.00 - EUR"),
    ];
    check(&rows, between);
}

#[test]
fn a_higher_price_beside_a_reduced_one_is_the_regular_price() {
    let rows = [
        "<p><span class='price cross'>£110</span> <span class=price>£88</span></p>",
        "<p><span class=a>£110</span> <span class=sale-price>£88</span></p>",
        "<p><span>£110</span> <span>£88</span> <span>-20%</span></p>",
        "<div><p>£88</p><p>£110</p><p>You save £22</p></div>",
        "<p>£110 now £88</p>",
        "<p>£88 <span>Usually £110</span></p>",
        "<div><b class='p grey'>£110</b><b class='p red'>£88</b><i>Sale</i></div>",
        "<p><span class=normalprice>£110</span> <span class=productSpecialPrice>£88</span></p>",
        "<p><span class=normalprice>£110</span> <span class=specialPrice>£80</span><br>Sale: £88</p>",
    ];
    check(&rows.map(|row| (row, "88.00 110.00 GBP")), between);
}

#[test]
fn the_price_of_one_piece_is_not_that_of_the_pack() {
    let pieces = [
        "3,99 €/1 Paar",
        "(3,99 € pro Rolle)",
        "€3.99 each",
        "3,99 € / capsule",
        "soit 3,99 € l'unité",
        "Stückpreis: 3,99 €",
        "Price per bottle: €3.99",
        "3,99 € / szt.",
    ];
    for piece in pieces {
        let piece = format!("<div class=norm-price>{piece}</div>");
        for html in [format!("<div>23,94 €</div>{piece}"), format!("{piece}<div>23,94 €</div>")]
        {
            assert_eq!(between(&format!("<div>{html}</div>")), "23.94 - EUR", "{html}");
        }
    }
    let named = format!("<h1>Socks, 6 pairs</h1><p><b>€23.94</b> <i>€3.99</i></p>{BUY}");
    assert_eq!(first_terms(&named), "23.94 - EUR");
    assert_eq!(between("<p>€4.00 each</p><p>Total: €8.00</p>"), "4.00 - EUR");
}

#[test]
fn a_price_for_several_pieces_is_not_the_price() {
    let tiers =
        ["Buy 5 for <span class=price>€6.00</span> each", "ab 10 Stück <b class=price>6,00 €</b>"];
    for tier in tiers {
        let html = format!("<div><p class=regular-price>€7.50</p><ul><li>{tier}</li></ul></div>");
        assert_eq!(between(&html), "7.50 - EUR", "{tier}");
    }
}

#[test]
fn net_markup_picks_the_gross_price_of_its_row() {
    let tables = [
        "<tr><td>50 g<td><b>€10.00 excl. tax</b><br><b>€12.10 incl. tax</b>\
         <tr><td>250 g<td><b>€30.00 excl. tax</b><br><b>€36.30 incl. tax</b>",
        "<tr><th>Menge<th>Netto<th>Brutto<tr><td>50 g<td>10,00 €<td>12,10 €<tr><td>250 g<td>30,00 €<td>36,30 €",
        "<tr><td>Small<td>€10.00 (€12.10 inc VAT)<tr><td>Large<td>€30.00 (€36.30 inc VAT)",
        "<tr><td>Petit<td>12,10 € TTC (10,00 € HT)<tr><td>Grand<td>36,30 € TTC (30,00 € HT)",
    ];
    check(&tables.map(|rows| (rows, "12.10 - EUR")), |rows| {
        between(&format!("{}<table>{rows}</table>", in_euros("10.00")))
    });
}

#[test]
fn a_price_that_is_shown_only_without_tax_has_a_note() {
    let rows = [
        ("<p>€36.00 excl. VAT</p>", true),
        ("<p>£36.00 + VAT</p>", true),
        ("<p>36,00 € HT</p>", true),
        ("<p>36,00 €</p><p>zzgl. 19% MwSt., zzgl. Versand</p>", true),
        ("<p>36,00 € *</p><p>a</p><p>b</p><p>c</p><p>* Alle Preise zzgl. MwSt.</p>", true),
        ("<p class=price-excluding-tax>€36.00</p>", true),
        ("<p>€36.00</p><p>Ex Tax: <b>€30.00</b></p>", false),
        ("<p>€36.00</p><p>Net weight: 2 kg</p>", false),
        ("<p>36,00 € inkl. MwSt., zzgl. Versand</p>", false),
        ("<p>€36.00 excl. VAT</p><p>€36.00 incl. VAT</p>", false),
    ];
    check(&rows, |html| {
        let offer = offer(&kettle(html));
        assert_eq!(text(offer.price), "36.00", "{html}");
        notes(&offer) == [NoteKind::NetPrice]
    });
}

#[test]
fn of_one_price_in_two_currencies_the_first_is_taken() {
    let rows = [
        ("<p>36,00 € / 70,41 лв.</p>", "36.00 - EUR"),
        ("<p class=price>70,41 лв.</p><p class=price>36,00 €</p>", "70.41 - BGN"),
        ("<p>£30.00 (€36.00)</p>", "30.00 - GBP"),
        ("<p>CHF 35.00</p><p class=price>€36.00</p>", "35.00 - CHF"),
    ];
    check(&rows, between);
    assert_eq!(between(&(in_euros("36") + "<p>70,41 лв. / 36,00 €</p>")), "36.00 - EUR");
}

#[test]
fn an_amount_never_gets_another_amounts_currency() {
    let rows = [
        ("<p class=price>€96.40</p><ul><li>410.00 AED</li><li>£82.10</li></ul>", "96.40 - EUR"),
        ("<p>AED 410.00 (€96.40)</p>", "96.40 - EUR"),
        ("<p>€96.40</p><select><option>410 AED<option>82.10 GBP</select>", "96.40 - EUR"),
        ("<p>€96.40</p><div hidden>410.00 AED</div>", "96.40 - EUR"),
        ("<p>410.00 AED</p>", "410.00 - AED"),
    ];
    check(&rows, |html| between(&(in_euros("410.00") + html)));
}

#[test]
fn variants_whose_amounts_are_in_another_currency_do_not_keep_them() {
    let markup = json_ld(
        r#"{"@type":"Product","name":"Copper Kettle","offers":[
            {"sku":"S","price":410,"priceCurrency":"EUR"},{"sku":"L","price":500,"priceCurrency":"EUR"}]}"#,
    );
    let page = read(&kettle(&format!("{markup}<p class=price>€96.40</p><p>410.00 AED</p>")));
    assert_eq!(page.offers.iter().map(terms).collect::<Vec<_>>(), ["96.40 - EUR", "- - EUR"]);
}

#[test]
fn a_side_boxs_former_price_is_not_the_products() {
    let side = "<div><p>Offer of the week</p><s>€222.90</s> <b>€178.90</b></div>";
    let kettle =
        offer(&format!("{side}<div><h1>Copper Kettle</h1><p class=price>€110.90</p>{BUY}</div>"));
    assert_eq!((text(kettle.price).as_str(), kettle.regular_price), ("110.90", None));
}
