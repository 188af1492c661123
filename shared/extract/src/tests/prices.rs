use stocktake_catalog::{Field, Origin};

use super::*;

fn between(html: &str) -> String {
    first_terms(&kettle(html))
}

#[test]
fn a_former_price_becomes_the_regular_one() {
    let rows = [
        "<p>Set of 6, was £48, now £36, save 25%</p>",
        "<p><del>£48</del> <ins>£36</ins></p>",
        "<p>£36 <s>£48</s></p>",
        "<p class='price has-old-price'><span class=old-price>£48</span><span>£36</span></p>",
        "<p><span style='text-decoration: line-through'>£48</span> £36</p>",
        "<p>Regular price £48</p><p>Sale price £36</p>",
        "<p>£36 instead of £48. You save £12!</p>",
        "<table><tr><th>Was</th><td>£48</td></tr><tr><th>Now</th><td>£36</td></tr><tr><th>You save</th><td>£12</td></tr></table>",
        "<style>.x9{color:grey;text-decoration:line-through}</style><p class=x9>£48</p><p class=k2>£36</p>",
    ];
    check(&rows.map(|row| (row, "36.00 48.00 GBP")), between);
}

#[test]
fn former_prices_are_told_in_other_languages() {
    let rows = [
        "<p>statt 48,00 € nur 36,00 €</p>",
        "<p>36,00 € au lieu de 48,00 €</p>",
        "<p>Antes: 48,00 €</p><p>Ahora: 36,00 €</p>",
        "<p>36,00 € anziché 48,00 €</p>",
        "<p>van € 48,00 voor € 36,00</p>",
        "<p>Stara cena: 48,00 €</p><p>Cena: 36,00 €</p>",
    ];
    check(&rows.map(|row| (row, "36.00 48.00 EUR")), between);
}

#[test]
fn other_kinds_of_price_are_not_the_price() {
    let others = [
        "RRP €49.00",
        "UVP: <s>49,00 €</s>",
        "Lowest price in the last 30 days: €29.00",
        "€3.00 / month",
        "or 12 x €3.00",
        "4 interest-free payments of €9.00",
        "ab 3,00 € monatlich",
        "Member price: €31.00",
        "€31.00 for members",
        "€30.25 excl. VAT",
        "Netto: 30,25 €",
        "Free delivery from €60",
        "Versandkostenfrei ab 60 €",
        "Livraison offerte dès 60 €",
        "Free shipping on orders over €60",
        "Shipping: €4.90",
        "+ €4.90 shipping",
        "Save €5.00",
        "€5 off your first order",
        "zzgl. 0,25 € Pfand",
        "Used from €21.00",
        "Accessories from €9.00",
        "Refills cost €4.50.",
        "€72.00/kg",
    ];
    let pages = others.map(|other| {
        [format!("<p>{other}</p><p>€36.00</p>"), format!("<p>€36.00</p><p>{other}</p>")]
    });
    let rows: Vec<_> =
        pages.as_flattened().iter().map(|page| (page.as_str(), "36.00 - EUR")).collect();
    check(&rows, between);
}

#[test]
fn words_after_the_price_do_not_disqualify_it() {
    let rows = [
        "<p>36,00 € inkl. MwSt., zzgl. <a href=/versand>Versandkosten</a></p>",
        "<p>€36.00 + free shipping</p>",
        "<p>€36.00 each</p>",
        "<p>€30.25 ex VAT €36.00 inc VAT</p>",
        "<p>€36.00 (€30.25 excl. VAT)</p>",
        "<p>36,00 € TTC <small>30,00 € HT</small></p>",
        "<p>Price: 36.00 EUR</p>",
        "<p>€36.00 excl. VAT</p>",
        "<p><a href=/brands/acme>Acme</a></p><p>€36.00</p>",
        "<p class=old-price>€36.00</p>",
        "<span>Free shipping</span> <span class=price>€36.00</span>",
        "<h2>Accessories included</h2><p>Lid and filter</p><p>€36.00</p>",
        "<table><tr><td>1+<td>€36.00<tr><td>10+<td>€33.00<tr><td>50+<td>€30.00</table>",
    ];
    check(&rows.map(|row| (row, "36.00 - EUR")), between);
}

#[test]
fn the_unit_price_is_kept() {
    let rows = [
        ("<p>7,50 € <small>15,00 €/kg</small></p>", "15.00 1 kg"),
        ("<p>(1,50 € / 100 g)</p><p>7,50 €</p>", "1.50 100 g"),
        ("<p>7,50 €</p><p>Grundpreis: 10,00 € pro Liter</p>", "10.00 1 l"),
        ("<p>7,50 €</p><p>1 kg = 15,00 €</p>", "15.00 1 kg"),
        ("<p>7,50 €</p><p>Inhalt: 0,5 l (15,00 €* / 1 l)</p>", "15.00 1 l"),
        ("<p>7,50 € <span>soit 3,75 € le m²</span></p>", "3.75 1 sqm"),
    ];
    check(&rows, |html| {
        let offer = offer(&format!("<div>Free delivery from 60 €</div>{}", kettle(html)));
        assert_eq!(terms(&offer), "7.50 - EUR", "{html}");
        offer
            .unit_price
            .map(|unit| format!("{} {} {}", unit.price, unit.quantity, unit.unit))
            .unwrap_or_default()
    });
}

#[test]
fn prices_outside_the_products_region_are_not_its_own() {
    let outside = [
        "<div class=mini-cart>1 item <span class=price>€12.00</span></div>",
        "<section><h2>You may also like</h2><p>Tin Mug <span class=price>€9.00</span></p></section>",
        "<ul><li><a href=/p/mug>Tin Mug</a> <span class=price>€9.00</span></li></ul>",
        "<div><div><a href=/p/a>Mug</a><b class=price>€9.00</b></div><div><a href=/p/b>Jug</a><b class=price>€11.00</b></div></div>",
        "<div class=reviews><p>I paid €20.00</p></div>",
        "<div hidden><span class=price>€1.00</span></div>",
    ];
    for part in outside {
        for main in [
            format!("{part}<div><h1>Kettle</h1><p>€36.00</p>{BUY}</div>"),
            format!("<h1>Kettle</h1><p>€36.00</p>{BUY}{part}"),
        ] {
            assert_eq!(first_terms(&framed("en", "Kettle", &main)), "36.00 - EUR", "{main}");
        }
    }
    for part in &outside[..4] {
        let page = framed("en", "Kettle", &format!("<h1>Kettle</h1><p>SKU: K-1</p>{BUY}{part}"));
        assert_eq!(first_terms(&page), "- - -", "{part}");
    }
}

#[test]
fn an_amount_in_the_name_is_not_the_price() {
    assert_eq!(
        first_terms(&format!("<h1>Gift set worth €50</h1><p>€36.00</p>{BUY}")),
        "36.00 - EUR"
    );
}

#[test]
fn a_price_of_zero_is_no_price() {
    assert_eq!(between("<p class=price>€0.00</p>"), "- - -");
}

#[test]
fn a_range_gives_its_lowest_price_and_says_so() {
    for range in ["€20.00 – €26.00", "20,00 - 26,00 €", "from €20.00"] {
        let offer = offer(&kettle(&format!("<p class=price>{range}</p>")));
        assert_eq!(
            (terms(&offer).as_str(), notes(&offer)),
            ("20.00 - EUR", vec![NoteKind::PriceRange]),
            "{range}"
        );
    }
}

#[test]
fn in_real_doubt_there_is_no_price_and_a_note() {
    let offer = offer(&kettle("<p class=price>€36.00</p><p class=price>€41.00</p>"));
    assert_eq!((offer.price, notes(&offer)), (None, vec![NoteKind::PriceInDoubt]));
}

#[test]
fn what_the_shopper_sees_beats_old_markup_and_the_mismatch_is_reported() {
    let markup = marked(r#""price":"48.00","priceCurrency":"EUR""#);
    for (shown, wanted) in [
        ("<p class=price>€36.00</p>", "36.00 - EUR"),
        ("<p>€36.00</p>", "36.00 - EUR"),
        ("<p><del>€48.00</del> €36.00</p>", "36.00 48.00 EUR"),
        ("<p>€48.00 ex VAT</p><p>€57.60 inc VAT</p>", "57.60 - EUR"),
    ] {
        let offer = offer(&kettle(&format!("{markup}{shown}")));
        assert_eq!(
            (terms(&offer).as_str(), notes(&offer)),
            (wanted, vec![NoteKind::PriceMismatch]),
            "{shown}"
        );
        assert_eq!(offer.evidence[&Field::Price], Origin::Text);
    }
}

#[test]
fn markup_stands_where_the_page_shows_no_better_price() {
    let markup = marked(r#""price":"48.00","priceCurrency":"EUR""#);
    for shown in [
        "",
        "<p>Free delivery from €60</p>",
        "<p>Join today and get a welcome bonus worth €5 on us</p>",
        "<p>€41.00</p><p>€48.00</p>",
    ] {
        let offer = offer(&kettle(&format!("{markup}{shown}")));
        assert_eq!((text(offer.price).as_str(), notes(&offer)), ("48.00", vec![]), "{shown}");
    }
}

#[test]
fn cents_that_only_a_style_sets_apart_do_not_contradict_the_markup() {
    let markup = marked(r#""price":"48.95","priceCurrency":"EUR""#);
    for shown in ["<p class=price>€4895</p>", "<div class=price><div>€48</div><div>95</div></div>"]
    {
        let offer = offer(&kettle(&format!("{markup}{shown}")));
        assert_eq!((text(offer.price).as_str(), notes(&offer)), ("48.95", vec![]), "{shown}");
    }
}

#[test]
fn the_declared_currency_is_kept_and_the_conflict_is_reported() {
    let offer =
        offer(&kettle(&(marked(r#""price":"48.00","priceCurrency":"EUR""#) + "<p>$48.00</p>")));
    assert_eq!(
        (terms(&offer).as_str(), notes(&offer)),
        ("48.00 - EUR", vec![NoteKind::CurrencyMismatch])
    );
}

#[test]
fn the_explanation_names_each_candidate_and_its_signals() {
    let (html, url) = (kettle("<p><del>£48</del> £36</p>"), Url::parse(ADDRESS).unwrap());
    let explanation =
        crate::explain_page(&Input::new(html.as_bytes(), &url)).unwrap().1.to_string();
    let lines: Vec<_> = explanation.lines().collect();
    assert!(
        lines[0] == "price" && lines[1].contains("won") && lines[1].ends_with("36.00"),
        "{explanation}"
    );
    assert!(lines[3].ends_with("48.00") && lines[4].contains("former -70"), "{explanation}");
}

#[test]
fn words_in_the_products_name_are_no_label() {
    for name in
        ["Bread Basket", "Bar Cart", "Gift Card", "Panier à pain", "Delivery Van", "Club Chair"]
    {
        for own in [
            format!("<div><span>{name}</span><p>€36.00</p></div>"),
            format!("<p>{name} €36.00</p>"),
            format!("<table><tr><td>{name}<td>€36.00</table>"),
        ] {
            assert_eq!(first_terms(&format!("<h1>{name}</h1>{own}{BUY}")), "36.00 - EUR", "{own}");
        }
    }
}

#[test]
fn a_side_boxs_teaser_is_not_the_product() {
    let teaser = "<div><a href=/p/mug><img src=m.jpg><br>Tin Mug</a><div class=special-price>€9.00</div></div>";
    assert_eq!(between(&format!("<p>from €36.00</p>{teaser}")), "36.00 - EUR");
}

#[test]
fn the_tax_in_a_price_and_a_quantity_discount_are_not_the_price() {
    let price = "<div><span>Sales price: </span><span class=PricesalesPrice>34,90 €</span></div>";
    let rows = [
        "<div><span>Tax amount: </span><span class=PricetaxAmount>6,06 €</span></div>",
        "<p class=price>Enthaltene MwSt.: 5,57 €</p>",
        "<div class=qty-discount><table><tr><th>Quantity<th>5+<tr><td>Price<td>31,40 €</table></div>",
    ];
    check(&rows.map(|row| (row, "34.90")), |other| {
        text(offer(&kettle(&format!("{price}{other}"))).price)
    });
}

#[test]
fn a_reduced_price_under_a_side_boxs_link_is_another_products() {
    let page = "<div><form><h1>€45.00</h1><h1>Cotton Shirt</h1><p>Woven in a small mill.</p>\
        <button>Add to cart</button></form></div><div><div>New</div><div><a href=/p/tin-mug>Tin Mug</a>\
        <br><del>€109.00</del> <span class=specialPrice>€89.00</span></div></div>";
    assert_eq!(text(offer(page).price), "45.00");
}

#[test]
fn a_conversion_beside_a_net_price_is_not_its_gross() {
    let shown = "<p>Preis: 123,90 € <small>zzgl. MwSt.</small> <small>(ca. 135,05 $)</small></p>";
    let markup = marked(r#""price":"123.90","priceCurrency":"EUR""#);
    for shown in [shown.to_owned(), shown.replace("Preis:", "<s>150,00 €</s>")] {
        assert_eq!(text(offer(&(markup.clone() + &kettle(&shown))).price), "123.90");
    }
}
