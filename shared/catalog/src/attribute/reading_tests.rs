use super::Specifications;
use crate::{Field, Offer, Origin, UnitPrice};

fn described(html: &str) -> Offer {
    let (mut specifications, mut offer) = (Specifications::default(), Offer::default());
    specifications.add_description(html);
    specifications.fill(&mut offer);
    offer
}

#[test]
fn a_description_gives_its_labelled_lines_and_tables() {
    let offer = described(
        "<style>p { color: red }</style><p>A fine stool. Material: Buche. Farbe: Blau, Weiß</p>\
         <table><tr><th colspan=2>Maße</th></tr><tr><td><p>Höhe</p></td><td>45 cm</td></tr>\
         <tr><td>Gewicht (kg)</td><td>3,2</td></tr><tr><td>Preis</td><td>89</td></tr></table>\
         <dl><dt>Zielgruppe</dt> <dd>Kinder</dd></dl>",
    );
    assert_eq!(offer.attribute("material"), Some("Buche"));
    assert_eq!(offer.attribute("color"), Some("Blau/Weiß"));
    assert_eq!(offer.attribute("product_weight"), Some("3.2 kg"));
    assert_eq!(offer.attribute("age_group"), Some("kids"));
    assert_eq!(offer.attributes["product_detail"], ["Maße:Höhe:45 cm"]);
}

#[test]
fn prose_size_charts_and_other_parts_give_nothing() {
    for html in [
        "<p>Our promise: you will love it.</p>",
        "<p>Sole material: rubber</p>",
        "<table><tr><td>Size</td><td>Chest 1</td></tr><tr><td>S</td><td>90</td></tr>\
         <tr><td>M</td><td>96</td></tr></table>",
        "Size: S\nSize: M\nSize: L",
    ] {
        assert_eq!(described(html).attributes, [].into(), "{html}");
    }
}

#[test]
fn the_whole_products_material_comes_before_its_main_parts() {
    assert_eq!(described("Upper: Suede\nMaterial: Leather").attribute("material"), Some("Leather"));
    assert_eq!(described("Obermaterial: Leder").attribute("material"), Some("Leder"));
}

#[test]
fn a_variant_keeps_only_its_own_of_the_products_values() {
    let mut offer = described("Colour: Red, Blue\nLogo: Yes, No\nFit: Slim");
    offer.options = [("Style", "Blue"), ("Logo", "No")].map(|(a, b)| (a.into(), b.into())).into();
    offer.narrow_attributes();
    assert_eq!(offer.attribute("color"), Some("Blue"));
    assert_eq!(offer.attributes["product_detail"], [":Fit:Slim"]);
}

/// An offer as its API gives it, and as its page does.
fn from_api_and_page() -> (Offer, Offer) {
    let mut api = Offer { price: "5".parse().ok(), ..described("Shipping weight: 1 kg") };
    api.credit(Origin::Api);
    let mut page = Offer { price: api.price, ..described("Colour: Red\nShipping weight: 2 kg") };
    page.unit_price = UnitPrice::per("10".parse().unwrap(), 1.into(), "kg");
    page.credit(Origin::Text);
    (api, page)
}

#[test]
fn only_the_attributes_that_a_page_filled_in_are_remembered() {
    let (mut earlier, page) = from_api_and_page();
    earlier.fill_from(&page);
    assert_eq!(earlier.attribute("shipping_weight"), Some("1 kg"));
    assert_eq!(earlier.evidence[&Field::Attributes], Origin::Api);

    for _ in 0..2 {
        let mut next = Offer { price: earlier.price, ..Offer::default() };
        next.remember_filling(&earlier);
        assert_eq!(next.attributes.keys().collect::<Vec<_>>(), ["color"]);
        assert_eq!(next.unit_price, page.unit_price);
        earlier = next;
    }
}

#[test]
fn a_unit_price_is_not_filled_in_at_another_price_or_from_a_sibling() {
    let (api, page) = from_api_and_page();
    let mut dearer = Offer { price: "6".parse().ok(), ..api.clone() };
    dearer.fill_from(&page);
    assert_eq!((dearer.attribute("color"), &dearer.unit_price), (Some("Red"), &None));

    for (option, color) in [("Size", Some("Red")), ("Colour", None), ("Style", None)] {
        let mut sibling = Offer { options: [(option.into(), "L".into())].into(), ..api.clone() };
        sibling.fill_from_sibling(&page);
        assert_eq!((sibling.attribute("color"), &sibling.unit_price), (color, &None), "{option}");
    }
}
