use stocktake_catalog::{Field, Origin};

use super::*;
use crate::ShopTemplate;

/// The offer of each page after learning from all, which must not depend on their order.
fn settled(pages: &[String]) -> Vec<Offer> {
    let pages: Vec<Page> = pages.iter().map(|html| read(html)).collect();
    let settle = |order: Vec<&Page>| {
        let mut template = ShopTemplate::default();
        for page in order {
            let stored = serde_json::to_string(page.clues.as_ref().unwrap()).unwrap();
            template.observe(&serde_json::from_str(&stored).unwrap());
        }
        let mut all = Vec::new();
        for page in &pages {
            let mut offers = page.offers.clone();
            template.settle(page.clues.as_ref().unwrap(), &mut offers);
            all.extend(offers);
        }
        all
    };
    let offers = settle(pages.iter().collect());
    assert_eq!(offers, settle(pages.iter().rev().collect()));
    offers
}

fn prices(offers: &[Offer]) -> Vec<String> {
    offers.iter().map(|offer| text(offer.price)).collect()
}

#[test]
fn where_the_price_stood_on_sure_pages_it_stands_on_a_doubtful_one() {
    let mut pages: Vec<_> =
        (1..=4).map(|n| format!("<h1>Mug {n}</h1><p class=k7>€1{n}</p>{BUY}")).collect();
    pages.push(format!("<h1>Jug</h1><p class=z2>€190</p><p class=k7>€25</p>{BUY}"));
    assert_ne!(text(offer(&pages[4]).price), "25.00");
    let offers = settled(&pages);
    assert_eq!(prices(&offers), ["11.00", "12.00", "13.00", "14.00", "25.00"]);
    assert_eq!((offers[4].evidence[&Field::Price], notes(&offers[4])), (Origin::Template, vec![]));
}

#[test]
fn a_reduced_price_is_not_replaced_by_the_former_one_in_the_usual_place() {
    let mut pages: Vec<_> = (1..=4)
        .map(|n| format!("<h1>Mug {n}</h1><p><span class=k7>€1{n}</span></p>{BUY}"))
        .collect();
    pages.push(format!(
        "<h1>Jug</h1><p><span class=k7>€25</span> <span class=z2>€19</span></p>{BUY}"
    ));
    assert_eq!(prices(&settled(&pages))[4], "19.00");
}

#[test]
fn a_price_on_every_page_is_not_the_products() {
    let pages: Vec<_> =
        (1..=5).map(|n| format!("<h1>Mug {n}</h1><p>€50</p><p>€1{n}</p>{BUY}")).collect();
    assert_eq!(prices(&settled(&pages)), ["11.00", "12.00", "13.00", "14.00", "15.00"]);
}

#[test]
fn a_page_with_only_that_price_has_none() {
    let mut pages: Vec<_> = (1..=5)
        .map(|n| format!("<h1>Mug {n}</h1><p class=price>€1{n}</p>{BUY}<i>€50</i>"))
        .collect();
    pages.push("<h1>Our history</h1><i>€50</i>".to_owned());
    let offers = settled(&pages);
    assert_eq!(prices(&offers), ["11.00", "12.00", "13.00", "14.00", "15.00", "-"]);
    assert_eq!(notes(&offers[5]), [NoteKind::PriceInDoubt]);
}

#[test]
fn a_shop_with_one_price_for_everything_keeps_it() {
    let pages: Vec<_> = (1..=5).map(|n| format!("<h1>Mug {n}</h1><p>€10</p>{BUY}")).collect();
    assert_eq!(prices(&settled(&pages)), ["10.00"; 5]);
}

#[test]
fn a_heading_and_a_number_on_every_page_are_the_shops() {
    let pages: Vec<_> = (1..=5).map(|n| format!("<title>Mug {n}</title><h1>Hearth and Home</h1><p>€1{n}</p>{BUY}<p>Reference: HH-2020</p>")).collect();
    let offer = &settled(&pages)[2];
    assert_eq!((offer.title.as_str(), &offer.sku), ("Mug 3", &None));
}

#[test]
fn one_product_at_many_addresses_loses_nothing() {
    let page = kettle("<p>€36</p><p>SKU: K-1</p>");
    assert_eq!(settled(&vec![page.clone(); 6])[0], offer(&page));
}

#[test]
fn a_description_that_the_whole_shop_repeats_yields_to_the_pages_own_or_is_dropped() {
    let page = |n: u32| {
        let markup = json_ld(&format!(
            r#"{{"@type":"Product","name":"Mug {n}","description":"Fine things for every home, since 1950.","offers":{{"price":1{n}}}}}"#
        ));
        let own = if n == 1 { "<p>Thrown on the wheel.</p>" } else { "" };
        format!("{markup}<h1>Mug {n}</h1><p>€1{n}</p>{own}{BUY}")
    };
    let offers = settled(&(1..=5).map(page).collect::<Vec<_>>());
    assert_eq!(offers[0].description.as_deref(), Some("Thrown on the wheel."));
    assert_eq!(offers[1].description, None);
    assert!(!offers[1].evidence.contains_key(&Field::Description));
}
