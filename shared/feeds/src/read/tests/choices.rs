//! Which of several columns gives the price, the stock and the status, and that this is said.

use stocktake_catalog::Availability::{Backorder, InStock, OutOfStock, Preorder, Unknown};

use super::*;

fn with_columns(header: &str, rows: &[&str]) -> Read {
    read(priced("", rows).replacen("price", header, 1))
}

#[test]
fn a_gross_price_beats_one_that_may_be_net_even_where_it_is_empty() {
    let found = with_columns("Preis;VK inkl. MwSt.;EK-Preis", &["20 EUR;23,80 EUR;9", "20 EUR;;9"]);
    assert_eq!((found.prices(), found.bad_lines()), (vec!["23.80 EUR".to_owned()], vec![3]));
    let sentence = r#"The price was taken from "VK inkl. MwSt.", not from "Preis" or "EK-Preis"."#;
    assert_eq!(found.remarks_with(sentence), 1, "{found:?}");
}

#[test]
fn a_net_price_alone_is_used_only_if_the_settings_name_it() {
    let file = priced("_excl_vat", &["20 USD"]);
    assert!(refusal(&file).contains("no column for the price with tax"));
    let found = try_read(&file, &mapping(&[("price", "price_excl_vat")])).unwrap();
    assert_eq!(found.prices(), ["20.00 USD"]);
}

#[test]
fn the_current_price_beats_the_regular_one() {
    for header in ["Regular price;Final price", "price;current price", "Normalpreis;Preis"] {
        let found = with_columns(header, &["30 EUR;24 EUR", "30 EUR;", "30 EUR;30 EUR"]);
        assert_eq!(found.prices(), ["24.00 EUR", "30.00 EUR", "30.00 EUR"], "{header}");
        let regular: Vec<_> = found.offers.iter().map(|offer| offer.regular_price).collect();
        assert_eq!(regular, ["30".parse().ok(), None, None], "{header}");
        assert_eq!(found.remarks_with("The price was taken from"), 1, "{header}");
    }
}

#[test]
fn the_dates_of_a_sale_count_in_columns_of_their_own() {
    let found = with_columns(
        "Preis;Sonderpreis;Sonderpreis ab;Sonderpreis bis",
        &[
            "50 EUR;40;01.01.2027;10.01.2027",
            "50 EUR;40;;46396.99",
            "50 EUR;40;2027-01-11 0:00:00;",
            "50 EUR;40;0000-00-00;",
            "50 EUR;40;02/03/26;04/05/26",
            "50 EUR;40;01/02/27;",
        ],
    );
    assert_eq!(found.prices(), ["40.00 EUR", "50.00 EUR", "50.00 EUR", "40.00 EUR", "50.00 EUR"]);
    assert_eq!(
        found.offers[0].attribute("sale_price_effective_date"),
        Some("2027-01-01T00:00Z/2027-01-10T23:59Z")
    );
    assert!(found.bad[0].reason.contains("\"01/02/27\" is unclear"));
}

#[test]
fn a_current_price_that_is_the_sale_price_ends_with_the_sale() {
    let header = "price;regular_price;sale_price;date_on_sale_to";
    let found = with_columns(header, &["8 EUR;10;8;2026-01-01", "8 EUR;10;8;2028-01-01"]);
    assert_eq!(found.prices(), ["10.00 EUR", "8.00 EUR"]);
}

#[test]
fn inactive_rows_stay_out_however_they_are_marked() {
    for (header, shown, hidden) in [
        ("Aktiv", "ja", "nein"),
        ("is_active", "TRUE", "FALSCH"),
        ("Active (0/1)", "1", "0"),
        ("Published", "", "-1"),
        ("Status", "1", "0"),
        ("Statut", "publié", "brouillon"),
        ("deleted", "0", "1"),
    ] {
        let rows = [format!("5 EUR;{shown}"), format!("5 EUR;{hidden}")];
        let found = with_columns(&format!("price;{header}"), &[&rows[0], &rows[1]]);
        assert_eq!((found.ids(), found.summary.remarks.len()), (vec!["P1"], 1), "{header}");
    }
    let found = with_columns("price;status", &["5 EUR;B7", "5 EUR;sold out"]);
    assert_eq!(found.stock(), [Unknown, OutOfStock]);
    assert_eq!(found.remarks_with("The status \"B7\" is not known"), 1);
}

#[test]
fn stock_comes_from_quantities_flags_and_words() {
    for (header, cell, stock) in [
        ("qty", "0.0000", OutOfStock),
        ("Menge", "1.200 Stk.", InStock),
        ("Lagerbestand", "-2", OutOfStock),
        ("Ilość", ">10", InStock),
        ("Menge", "500 g", Unknown),
        ("In stock?", "FALSE", OutOfStock),
        ("Lieferbar", "WAHR", InStock),
        ("sold_out", "yes", OutOfStock),
        ("sold_out", "no", InStock),
        ("availability", "Sofort lieferbar, 1-3 Tage", InStock),
        ("availability", "Derzeit leider nicht verfügbar", OutOfStock),
        ("availability", "wieder lieferbar ab Mai", OutOfStock),
        ("availability", "not yet in stock", OutOfStock),
        ("availability", "in Kürze lieferbar", OutOfStock),
        ("availability", "lieferbar ab Lager", InStock),
        ("availability", "back in stock", Unknown),
        ("Lieferzeit", "ausverkauft", OutOfStock),
        ("Lieferzeit", "1-3 Tage", Unknown),
        ("stock;status", "3;discontinued", OutOfStock),
        ("availability", "Available on backorder", Backorder),
        ("availability", "https://schema.org/PreOrder", Preorder),
        ("Dostępność", "chwilowo niedostępny", OutOfStock),
        ("Disponibilità", "Non disponibile", OutOfStock),
        ("availability;quantity", "ask us;0", OutOfStock),
    ] {
        let found = with_columns(&format!("price;{header}"), &[&format!("5 EUR;{cell}")]);
        assert_eq!(found.stock(), [stock], "{header}: {cell}");
    }
}

#[test]
fn a_column_that_looks_like_stock_or_status_and_is_not_used_is_named() {
    let found = with_columns("price;Lager Nord;Shop-Status", &["5 EUR;0;aus"]);
    assert_eq!(found.remarks_with(r#"The stock was not taken from "Lager Nord""#), 1);
    assert_eq!(found.remarks_with(r#"The status was not taken from "Shop-Status""#), 1);
}

#[test]
fn idealos_translated_headers_are_known() {
    for header in [
        "Artikelnummer im Shop;EAN / GTIN / Barcodenummer / UPC;Herstellerartikelnummern (HAN/MPN);\
         Hersteller / Markenname;Produktname;Produktgruppe im Shop;Preis (Brutto);Lieferzeit;\
         ProduktURL;BildURL_1;BildURL_2",
        "Numéro d'article dans la boutique;Code EAN;Référence fabricant;Marque / Fabricant;\
         Nom du produit;Catégorie;Prix TTC;Délai de livraison;URL produit;URL image 1;URL image 2",
    ] {
        let file = format!(
            "{header}\nK-7;4006381333931;M7;Kiln;Grüner Krug;Küche > Krüge;1.219,90;2 Tage;\
             https://shop.example/k;https://i.example/1.jpg;https://i.example/2.jpg\n"
        );
        let found = read(&file);
        let offer = &found.offers[0];
        assert_eq!((found.ids(), found.prices()), (vec!["K-7"], vec!["1219.90 EUR".to_owned()]));
        assert_eq!((offer.brand.as_deref(), offer.mpn.as_deref()), (Some("Kiln"), Some("M7")));
        assert_eq!((offer.images.len(), offer.category.len(), offer.availability), (2, 2, InStock));
        assert!(offer.gtin.is_some() && offer.attribute("delivery") == Some("2 Tage"));
        let separated = ["\t", "|"].map(|separator| file.replace(';', separator).into_bytes());
        for saved in encodings(&file, encoding_rs::WINDOWS_1252).into_iter().chain(separated) {
            assert_eq!(read(saved).offers, found.offers);
        }
    }
}

#[test]
fn a_sale_ends_by_any_usual_column_and_one_that_is_not_understood_is_named() {
    for dates in ["gültig von;gültig bis", "promo_from;promo_until"] {
        let header = format!("Preis;Sonderpreis;{dates}");
        let found = with_columns(&header, &["12 EUR;9;2020-01-01;2020-01-31"]);
        assert_eq!(found.prices(), ["12.00 EUR"], "{dates}");
    }
    let found = with_columns("price;sale_price;deal expiry", &["12 EUR;9;2020-01-31"]);
    assert_eq!(found.remarks_with(r#"The end of a sale was not taken from "deal expiry""#), 1);
}

#[test]
fn a_row_that_calls_its_price_net_is_refused_and_a_note_on_tax_is_not() {
    let rows = ["10 €;netto", "11,90 € inkl. MwSt.;brutto", "11,90 €*;"];
    let found = with_columns("Preis;Preistyp", &rows);
    assert_eq!((found.prices(), found.bad_lines()), (vec!["11.90 EUR".to_owned(); 2], vec![2]));

    let item = |id, prices| {
        format!(
            "<artikel><id>{id}</id><name>Jug</name><url>https://shop.example/{id}</url>{prices}</artikel>"
        )
    };
    let both = r#"<preis typ="netto">10.00 EUR</preis><preis typ="brutto">11.90 EUR</preis>"#;
    let found = read(format!("<export>{}{}</export>", item(1, both), item(2, both)));
    assert_eq!(found.prices(), ["11.90 EUR"; 2]);
    let [net, gross] =
        ["false", "true"].map(|it| format!(r#"<price gross="{it}">10.00 EUR</price>"#));
    let found = read(format!("<export>{}{}</export>", item(1, &net), item(2, &gross)));
    assert_eq!(found.ids(), ["2"]);
    assert!(found.bad[0].reason.contains("lacks tax"), "{found:?}");
}
