//! Pages that sell several things which have no page of their own.

use stocktake_catalog::{Availability, NoteKind};

use super::{BUY, framed, notes, read, terms};
use crate::Page;

fn row(name: &str, rest: &str) -> String {
    format!("<div class=line><div class=line-name>{name}</div>{rest}</div>")
}

fn priced(price: &str) -> String {
    format!("<div class=price>{price}</div><button>Add to cart</button>")
}

fn page(main: &str) -> Page {
    let main = format!("<meta property=og:type content=product><h1>Hearth Cast Iron</h1>{main}");
    read(&framed("en", "Hearth Cast Iron", &main))
}

fn offers(main: &str) -> Vec<String> {
    let page = page(main);
    let lines = page.offers.iter().map(|offer| {
        let mark = if offer.availability == Availability::OutOfStock { "!" } else { "" };
        format!("{} {}{mark}", offer.title, terms(offer))
    });
    lines.collect()
}

#[test]
fn each_row_with_its_own_button_is_an_offer() {
    let rows = row("Hearth Skillet", &format!("<p>SKU: HS-10</p>{}", priced("€32.00")))
        + &row("Hearth Dutch Oven", &priced("<del>€80.00</del> €69.00"))
        + &row("Lid", "<div class=price>€12.00</div><p>Out of stock</p>");
    let wanted = [
        "Hearth Skillet 32.00 - EUR",
        "Hearth Dutch Oven 69.00 80.00 EUR",
        "Hearth Cast Iron, Lid 12.00 - EUR!",
    ];
    assert_eq!(offers(&format!("<div>{rows}</div>")), wanted);
    let page = page(&format!("<div>{rows}</div>"));
    let skus: Vec<_> = page.offers.iter().map(|offer| offer.sku.as_deref()).collect();
    assert_eq!(skus, [Some("HS-10"), None, None]);
}

#[test]
fn sizes_with_a_quantity_each_are_variants() {
    let table = "<form><table><tr><th>Size<th>Price<th>Qty\
        <tr><td>20 cm<td>€32.00<td><input name='qty[1]'>\
        <tr><td>28 cm<td>€45.00<td><input name='qty[2]'></table><button>Add to cart</button></form>";
    let wanted = ["Hearth Cast Iron, 20 cm 32.00 - EUR", "Hearth Cast Iron, 28 cm 45.00 - EUR"];
    assert_eq!(offers(table), wanted);
}

#[test]
fn accessories_and_sellers_are_no_members() {
    let rows = row("Lid", &priced("€12.00")) + &row("Brush", &priced("€4.00"));
    let accessories = format!("<p class=price>€32.00</p>{BUY}<div>{rows}</div>");
    assert_eq!(offers(&accessories), ["Hearth Cast Iron 32.00 - EUR"]);
    let on_request = format!("<p class=price>Price on request</p><div>{rows}</div>");
    assert_eq!(offers(&on_request).len(), 1);
    let rows = row("Ann's", &priced("€32.00")) + &row("Bob's", &priced("€34.00"));
    assert_eq!(offers(&format!("<div class=sellers>{rows}</div>")).len(), 1);
}

#[test]
fn a_member_with_a_chooser_of_its_own_is_reported() {
    let sizes = "<select name=s><option>S<option>L (+€4.00)</select>";
    let rows = row("Pan", &priced("€32.00")) + &row("Pot", &(priced("€69.00") + sizes));
    let page = page(&format!("<div>{rows}</div>"));
    assert_eq!(notes(&page.offers[0]), [NoteKind::VariantsUnread]);
}
