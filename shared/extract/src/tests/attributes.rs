//! Colours, weights, specifications and the like.

use stocktake_catalog::{Field, Offer, Origin};

use super::{BUY, framed, offer, read};

fn page(more: &str) -> String {
    framed("en", "Stool", &format!("<h1>Stool</h1><p class=price>€89.00</p>{BUY}{more}"))
}

fn marked(product: &str, terms: &str, more: &str) -> Offer {
    offer(&page(&format!(
        r#"<script type="application/ld+json">{{"@type":"Product","name":"Stool",{product}
        "offers":{{"@type":"Offer",{terms}"price":"89.00","priceCurrency":"EUR"}}}}</script>{more}"#
    )))
}

#[test]
fn a_table_gives_attributes_and_the_rest_becomes_details() {
    let offer = offer(&page(
        "<h2>Technik</h2><table><tr><th>Farbe</th><td>Blau<br>Weiß</td></tr>\
         <tr><th>Gewicht:</th><td>3,2&nbsp;kg</td></tr><tr><th>Zielgruppe</th><td>Herren</td></tr>\
         <tr><th>Sitzhöhe</th><td>45 cm</td></tr><tr><th>Artikelnummer</th><td>A-771</td></tr>\
         <tr><th>Lieferzeit</th><td>2 Tage</td></tr><tr><th>Pfand</th><td>2,00 EUR</td></tr></table>",
    ));
    assert_eq!(offer.attribute("color"), Some("Blau/Weiß"));
    assert_eq!(offer.attribute("product_weight"), Some("3.2 kg"));
    assert_eq!(offer.attribute("gender"), Some("male"));
    assert_eq!(offer.attributes["product_detail"], ["Technik:Sitzhöhe:45 cm"]);
    assert_eq!(offer.evidence[&Field::Attributes], Origin::Text);
}

#[test]
fn a_label_is_found_however_the_theme_sets_it() {
    for html in [
        "<dl><div><dt>Material</dt><dd>Beech</dd></div></dl>",
        "<ul><li><strong>Material:</strong> Beech</li></ul>",
        "<p><b>Material</b>: Beech<br>Made by hand.</p>",
        "<p>A fine stool. Material: Beech. Made by hand.</p>",
        "<div><p>Material:</p><p>Beech</p></div>",
        "<div><span>Material</span><span>Beech</span></div>",
        "<h3>Material</h3><p>Beech</p><h3>Care</h3><p>Wipe it.</p>",
        "<div hidden><table><tr><td>Matière<td>Beech</table></div>",
        "<table><tr><th>Colour<th>Material<tr><td>Red<td>Beech</table>",
        "<p>Colour: Red | Material: Beech</p>",
    ] {
        assert_eq!(offer(&page(html)).attribute("material"), Some("Beech"), "{html}");
    }
}

#[test]
fn what_is_not_the_products_value_is_left() {
    for html in [
        "<div class=reviews><p>Colour: Red</p></div>",
        "<div class=related><table><tr><td>Colour<td>Red</table></div>",
        "<div><img src=/lid.jpg><b><a href=/lid>Lid</a></b><i>€4.00</i><p>Colour: Red</p></div>",
        "<p class=text-color-current>Lovely</p>",
        "<h2>Shipping</h2><table><tr><td>Germany<td>2 days</table>",
        "<p>Colour: <span>Please select</span></p>",
        "<p>Size: <a href=#chart>Chart 1</a></p>",
        "<ul><li>Material</li><li>Care</li><li>Returns</li></ul>",
        "<h3>Material</h3><p>We make it from whatever the forest gives us that year.</p>",
        "<table><tr><td>Size<td>S, M, L</table>",
        "<table><tr><th>Size<th>Chest<tr><td>S<td>90<tr><td>M<td>96</table>",
    ] {
        assert_eq!(offer(&page(html)).attributes, [].into(), "{html}");
    }
}

#[test]
fn markup_gives_audience_rating_energy_label_and_properties() {
    let offer = marked(
        r#""weight":{"value":0.35,"unitCode":"KGM"},
        "audience":{"suggestedGender":"https://schema.org/Female","suggestedMinAge":13},
        "aggregateRating":{"ratingValue":92,"bestRating":100,"reviewCount":"31"},
        "hasEnergyConsumptionDetails":{"hasEnergyEfficiencyCategory":"https://schema.org/EUEnergyEfficiencyCategoryA2Plus"},
        "hasCertification":{"name":"EPREL","certificationIdentification":"123456"},
        "additionalProperty":[{"name":"Colour","value":"Red"},{"name":"Height","value":45,"unitCode":"CMT"}],"#,
        r#""eligibleQuantity":{"minValue":4},"shippingDetails":{"shippingRate":{"value":0,"currency":"EUR"},
        "shippingDestination":[{"addressCountry":"DE"},{"addressCountry":"AT","postalCode":"1010"}]},"#,
        "",
    );
    let all: Vec<_> =
        offer.attributes.iter().map(|(name, it)| format!("{name}={}", it.join(","))).collect();
    assert_eq!(
        all.join(" "),
        "age_group=adult certification=EC:EPREL:123456 color=Red energy_efficiency_class=A++ \
         gender=female minimum_quantity=4 product_detail=:Height:45 cm product_weight=0.35 kg \
         review_count=31 shipping=DE:::0.00 EUR star_rating=4.6"
    );
    assert_eq!(offer.evidence[&Field::Attributes], Origin::JsonLd);
}

#[test]
fn only_a_reduced_price_with_a_start_and_an_end_has_sale_dates() {
    let (start, end) =
        (r#""validFrom":"2026-03-01T09:00:00+01:00","#, r#""priceValidUntil":"2026-03-08","#);
    let former = r#""priceSpecification":{"priceType":"StrikethroughPrice","price":99},"#;
    let dates = |terms: &[&str]| {
        marked("", &terms.concat(), "").attributes.remove("sale_price_effective_date")
    };
    assert_eq!(dates(&[start, end, former]).unwrap(), ["2026-03-01T08:00Z/2026-03-08T23:59Z"]);
    assert_eq!((dates(&[start, end]), dates(&[end, former])), (None, None));
}

#[test]
fn the_quantity_field_gives_the_least_quantity_and_the_price_stays_that_of_one() {
    for (field, least) in [
        ("<input type=number name=quantity min=12>", Some("12")),
        ("<select name=qty><option>6<option>12</select>", Some("6")),
        ("<input name=quantity value=2><p>The minimum quantity is 2</p>", Some("2")),
        ("<input name=quantity value=2>", None),
        ("<input type=number name=quantity min=1>", None),
        ("<input type=number name=width min=30>", None),
    ] {
        let main = format!(
            "<h1>Jar</h1><p class=price>€1.50</p><form>{field}<button>Add to cart</button></form>"
        );
        let offer = offer(&framed("en", "Jar", &main));
        assert_eq!(
            (offer.attribute("minimum_quantity"), offer.price),
            (least, "1.50".parse().ok()),
            "{field}"
        );
    }
}

#[test]
fn the_colour_beside_the_swatches_needs_no_label() {
    let offer = offer(&page("<h6>New shades</h6><span class=selected-color>Moss</span>"));
    assert_eq!(offer.attribute("color"), Some("Moss"));
}

#[test]
fn a_link_to_the_energy_label_gives_its_code() {
    let offer = offer(&page(
        "<a href=https://eprel.ec.europa.eu/fiches/ovens/Fiche_654321_EN.pdf>Data sheet</a>",
    ));
    assert_eq!(offer.attribute("certification"), Some("EC:EPREL:654321"));
}

#[test]
fn a_row_of_all_colours_is_no_variants_colour() {
    for name in ["Colour", "Style"] {
        let main = format!(
            "<h1>Cap</h1><p class=price>€9.00</p><form method=post><label for=c>{name}</label>\
             <select id=c name=option><option>Red<option>Blue</select><button>Add to cart</button></form>\
             <table><tr><th>Colour<td>Red, Blue<tr><th>Material<td>Wool</table>"
        );
        let offers = read(&framed("en", "Cap", &main)).offers;
        let facts: Vec<_> =
            offers.iter().map(|it| (it.attribute("color"), it.attribute("material"))).collect();
        assert_eq!(facts, [(Some("Red"), Some("Wool")), (Some("Blue"), Some("Wool"))], "{name}");
    }
}
