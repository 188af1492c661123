//! Products that plainly have no price.

use super::*;
use NoteKind::{Free, GroupOfProducts, PriceOnRequest};

const SIDE_BOX: &str = "<td><b>Specials</b><br>Tin Mug<br><span class=price>€9.00</span></td>";

/// The price and the notes of a page with this under its heading, and a side box with a price.
fn beside_a_side_box(own: &str) -> (String, Vec<NoteKind>) {
    let offer = offer(&format!(
        "<title>Kettle</title><table><tr><td><h1>Kettle</h1><p>SKU: K-1</p>{own}</td>{SIDE_BOX}</table>"
    ));
    (text(offer.price), notes(&offer))
}

#[test]
fn a_price_on_request_is_neither_a_side_boxs_nor_the_markups() {
    let rows = [
        "<p class=price>Price on request</p>",
        "<p>Preis auf Anfrage</p>",
        "<dl><dt>Prix</dt><dd>Nous consulter</dd></dl>",
        "<p>Prezzo: <b>su richiesta</b></p>",
        "<p>Price: on request</p>",
        "<a href=/contact>Please call for price</a>",
        "<img src=call.gif alt='Call for price'>",
        "<p>Log in to see prices</p>",
        "<p hidden class=price>€4,200.00</p><p>Prijs op aanvraag</p>",
        "<div class=prices><b>€4,200.00</b><br><img src=c.gif title='Call for Price'></div>",
    ];
    let rows = rows.map(|row| (row, ("-".to_owned(), vec![PriceOnRequest])));
    check(&rows, beside_a_side_box);
    let markup = marked(r#""price":"4200.00","priceCurrency":"EUR""#).replace("Copper ", "");
    check(&rows, |own| beside_a_side_box(&format!("{markup}{own}")));
}

#[test]
fn a_free_product_has_no_price() {
    let rows = [
        "<p class=price>Free</p>",
        "<p>Kostenlos</p>",
        "<p>Prix : gratuit</p>",
        "<p class=price><s>€20.00</s> <b>Gratis</b></p>",
        "<div id=prices><span class=normalprice>€20.00</span><br><img src=f.gif alt=\"It's free!\"></div>",
    ];
    check(&rows.map(|row| (row, ("-".to_owned(), vec![Free]))), |own| {
        beside_a_side_box(&format!("{own}{BUY}"))
    });
}

#[test]
fn a_price_of_zero_is_not_replaced_by_a_side_boxs() {
    let own = format!("<p class=price>€0.00</p>{BUY}<p>Made of copper.</p><p>Holds a litre.</p>");
    assert_eq!(beside_a_side_box(&own), ("-".to_owned(), vec![]));
}

#[test]
fn words_about_other_things_leave_the_price() {
    let others = [
        "<a href=/quote>Request a quote</a>",
        "<p>Larger amounts: price on request</p>",
        "<p><b>Free</b> returns</p>",
        "<p>Shipping: <b>Free</b></p>",
        "<table><tr><td>Engraving<td class=price>Free</table>",
        "<p class=price style='display:none'>Call for price</p>",
        "<p>Deposit: €0.00</p>",
    ];
    for other in others {
        for own in [format!("<p>€36.00</p>{other}{BUY}"), format!("{other}<p>€36.00</p>{BUY}")]
        {
            let offer = offer(&format!("<h1>Kettle</h1>{own}"));
            assert_eq!((text(offer.price), notes(&offer)), ("36.00".to_owned(), vec![]), "{own}");
        }
    }
}

#[test]
fn a_group_of_products_has_no_price() {
    let fields = ["super_group[{n}]", "quantity[{n}]"];
    check(&fields.map(|field| (field, ("- - -".to_owned(), vec![GroupOfProducts]))), |field| {
        let row = |n: &str, name: &str, price: &str| {
            let field = field.replace("{n}", n);
            format!("<tr><td>{name}<td><input name='{field}'><td class=regular-price>{price}")
        };
        let rows = row("1", "Milk Jug", "€14.00") + &row("2", "Tea Spoon", "€3.50");
        let offer = offer(&kettle(&format!("<table>{rows}</table>")));
        (terms(&offer), notes(&offer))
    });
}

#[test]
fn the_variants_of_a_product_on_request_have_no_price() {
    let markup = json_ld(
        r#"{"@type":"Product","name":"Bath","offers":[{"sku":"S","price":900},{"sku":"L","price":990}]}"#,
    );
    let page = read(&format!("{markup}<h1>Bath</h1><p>Price on request</p>"));
    let offers: Vec<_> = page.offers.iter().map(|offer| (offer.price, notes(offer))).collect();
    assert_eq!(offers, [(None, vec![PriceOnRequest]), (None, vec![PriceOnRequest])]);
}

#[test]
fn a_table_of_linked_products_with_one_button_is_a_group_even_if_one_is_sold_out() {
    let rows = "<tr><td><a href=/p/vase>Vase 24 cm</a><td><s>€30.00</s> €22.95<td>Out of stock\
                <tr><td><a href=/p/teapot>Teapot</a><td>€40.99<td><input name='qty[8]' value=0>";
    let main =
        format!("<h1>Tea Set</h1><form><table>{rows}</table><button>Add to cart</button></form>");
    let group = offer(&framed("en", "Tea Set", &main));
    assert_eq!((group.price, notes(&group)), (None, vec![NoteKind::GroupOfProducts]));
}

#[test]
fn a_product_on_request_is_no_listing_of_its_related_items() {
    let item =
        |n| format!("<div class=item><a href=/p/{n}><img src=/{n}.jpg>Mug {n}</a> €{n}.00</div>");
    let related = [11, 12, 13].map(item).concat();
    for own in ["<p>Contact us for a price</p>", "<a href=#>Call to order</a>"] {
        let page = format!(
            "<div><h1>Wall Clock</h1>{own}<p>In stock</p></div>\
             <div><h2>Customers also bought</h2><div>{related}</div></div>"
        );
        assert_eq!(notes(&offer(&page)), [PriceOnRequest]);
    }
}
