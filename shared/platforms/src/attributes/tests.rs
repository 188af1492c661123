//! Each API's attributes, from invented replies.

use std::collections::HashSet;

use http::HeaderMap;
use jiff::Timestamp;
use serde_json::{Value, json};
use stocktake_catalog::{Field, Offer};

use crate::{Platform, Reading, Reply, api::Site, reading::Reader};

/// Reads a page of an API's list. `facts` is what its survey has learnt.
fn listed(platform: &str, driver: &str, facts: Value, reply: &Value) -> Reading {
    let platform = Platform::named(platform).unwrap();
    let mut drivers = platform.public.iter().chain([&platform.admin]);
    let mut api = (drivers.find(|it| it.name == driver).unwrap().revive)(facts).unwrap();
    let mut reader = Reader {
        site: &mut Site::new("https://shop.example/".parse().unwrap()),
        now: Timestamp::from_second(1_772_500_000).unwrap(),
        origin: stocktake_catalog::Origin::Api,
        earlier: &HashSet::<String>::new(),
        reading: Reading::default(),
    };
    let body = reply.to_string();
    let reply = Reply { status: 200, headers: &HeaderMap::new(), body: body.as_bytes() };
    let call = api.list_call();
    api.read_reply(&call, &reply, &mut reader).unwrap();
    reader.reading
}

/// An offer's attributes and unit price on one line.
fn summary(offer: &Offer) -> String {
    assert!(offer.evidence.contains_key(&Field::Attributes));
    let attributes = offer.attributes.iter().map(|(name, it)| format!("{name}={}", it.join(",")));
    let per = offer.unit_price.iter().map(|it| format!("{}/{} {}", it.price, it.quantity, it.unit));
    attributes.chain(per).collect::<Vec<_>>().join("; ")
}

#[test]
fn shopify_gives_weight_unit_price_and_the_lines_of_the_description() {
    let reply = json!({"products": [{
        "id": 1, "handle": "soap", "title": "Soap", "options": [{"name": "Colour"}],
        "body_html": "<p>Colour: Red, Blue</p><p>Material: Olive oil</p>",
        "variants": [{
            "id": 2, "option1": "Blue", "price": "4.99", "grams": 270, "quantity_rule": {"min": 3},
            "unit_price_measurement":
                {"quantity_value": "250.0", "quantity_unit": "g", "reference_value": 1, "reference_unit": "kg"},
        }],
    }]});
    assert_eq!(
        summary(&listed("shopify", "ajax", Value::Null, &reply).offers[0]),
        "color=Blue; material=Olive oil; minimum_quantity=3; shipping_weight=270 g; 19.96/1 kg"
    );

    let reply = json!({"data": {"products": {"nodes": [{
        "id": "gid://shopify/Product/1", "title": "Oil", "onlineStoreUrl": "https://shop.example/oil",
        "variants": {"nodes": [{
            "id": "gid://shopify/ProductVariant/2", "price": "6.00",
            "inventoryItem": {"measurement": {"weight": {"value": 1.5, "unit": "POUNDS"}}},
            "unitPriceMeasurement":
                {"quantityValue": 500.0, "quantityUnit": "ML", "referenceValue": 1, "referenceUnit": "L"},
        }]},
    }]}}});
    let offers = listed("shopify", "admin", Value::Null, &reply).offers;
    assert_eq!(summary(&offers[0]), "shipping_weight=1.5 lb; 12.00/1 l");
}

#[test]
fn woocommerce_gives_what_its_pages_show_and_the_price_of_one_piece() {
    let wordpress = json!({"route_in_query": false, "may_switch": false, "categories": {}});
    let reply = json!([{
        "id": 1, "name": "Jar", "type": "simple", "permalink": "/jar",
        "prices": {"price": "150", "currency_minor_unit": 2},
        "weight": "0.35", "formatted_weight": "0,35 kg", "add_to_cart": {"minimum": 12},
        "average_rating": "4.50", "review_count": 2,
        "attributes": [{"name": "Farbe", "terms": [{"name": "Grün"}]}, {"name": "Inhalt", "terms": [{"name": "1 l"}]}],
    }]);
    let facts = json!({"wordpress": wordpress, "hides_sold_out": false});
    let offer = &listed("woocommerce", "store", facts, &reply).offers[0];
    assert_eq!(offer.price, "1.50".parse().ok());
    assert_eq!(
        summary(offer),
        "color=Grün; minimum_quantity=12; product_detail=:Inhalt:1 l; review_count=2; \
         shipping_weight=0.35 kg; star_rating=4.5"
    );

    let reply = json!([{
        "id": 1, "name": "Jar", "type": "simple", "permalink": "/jar", "price": "1", "regular_price": "2",
        "date_on_sale_from_gmt": "2026-03-01T00:00:00", "date_on_sale_to_gmt": "2026-03-08T22:59:59",
        "attributes": [{"name": "Supplier", "visible": false, "options": ["Acme"]}],
    }]);
    assert_eq!(
        summary(&listed("woocommerce", "admin", wordpress, &reply).offers[0]),
        "sale_price_effective_date=2026-03-01T00:00Z/2026-03-08T22:59Z"
    );
}

#[test]
fn a_shopware_variant_inherits_properties_and_the_parts_of_its_unit_price() {
    let facts = json!({"start": "https://shop.example/", "channel": {"shows_net": false}});
    let reply = json!({"elements": [
        {
            "id": "a", "name": "Tea", "childCount": 2, "minPurchase": 6, "referenceUnit": 0.1,
            "unit": {"shortCode": "kg"}, "properties": [{"name": "Assam", "group": {"name": "Herkunft"}}],
        },
        {"id": "b", "parentId": "a", "purchaseUnit": 0.25, "calculatedPrice": {"unitPrice": 5}},
        {"id": "c", "parentId": "a", "minPurchase": 1, "weight": 1.1, "calculatedPrice":
            {"unitPrice": 18, "referencePrice": {"price": 18, "referenceUnit": 1, "unitName": "Kilogramm"}}},
    ]});
    let offers = listed("shopware", "store", facts, &reply).offers;
    assert_eq!(
        offers.iter().map(summary).collect::<Vec<_>>(),
        [
            "minimum_quantity=6; product_detail=:Herkunft:Assam; 2.00/100 g",
            "product_detail=:Herkunft:Assam; shipping_weight=1.1 kg; 18.00/1 kg"
        ]
    );
}

#[test]
fn bigcommerce_gives_custom_fields_but_not_those_that_themes_hide() {
    let facts = json!({"brands": {}, "categories": {}, "weight_unit": "Ounces"});
    let reply = json!({"data": [{
        "id": 1, "name": "Cap", "price": 9, "weight": 4, "reviews_rating_sum": 14, "reviews_count": 3,
        "custom_fields": [{"name": "Gender", "value": "Women"}, {"name": "__badge", "value": "new"}],
    }]});
    assert_eq!(
        summary(&listed("bigcommerce", "admin", facts, &reply).offers[0]),
        "gender=female; review_count=3; shipping_weight=4 oz; star_rating=4.67"
    );
}

#[test]
fn magento_gives_only_attributes_with_a_known_code() {
    let facts = json!({"detail": "attributes", "is_guess": false});
    let reply = json!({"data": {"products": {"total_count": 1, "items": [{
        "id": 1, "sku": "C", "name": "Cap", "custom_attributesV2": {"items": [
            {"code": "material", "selected_options": [{"label": "Wool"}, {"label": "Silk"}]},
            {"code": "size", "value": "167"},
            {"code": "supplier", "value": "Acme"},
        ]},
    }]}}});
    assert_eq!(
        summary(&listed("magento", "graphql", facts, &reply).offers[0]),
        "material=Wool/Silk"
    );
}
