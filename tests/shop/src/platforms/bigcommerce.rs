//! BigCommerce: the GraphQL Storefront API, the catalog API and OAuth.

use serde_json::{Value, json};

use super::{
    Call, Good, Kind, Quirk, STORE_HASH, Status, Store, TOKEN, Variant,
    call::{number, page, reply},
    goods::decimal,
    pages,
};
use crate::Reply;

pub(super) fn answer(store: &mut Store, call: &Call) -> Option<Reply> {
    let refusal = || reply(401, &json!({"status": 401, "title": "Unauthorized"}));
    let context = format!("stores/{STORE_HASH}");
    Some(match call.path() {
        "/graphql" if store.has(Quirk::BrowserTokens) => refusal(),
        "/graphql" if call.bearer() == Some(pages::STOREFRONT_TOKEN) => graphql(store, call),
        "/oauth2/token" if call.is_from_client() && call.body["code"] == "mock-code" => reply(
            200,
            &json!({"access_token": TOKEN, "scope": call.body["scope"], "context": context}),
        ),
        "/graphql" | "/oauth2/token" => refusal(),
        path => {
            let route = path.strip_prefix(&format!("/{context}/"))?;
            if !store.accepts(call.header("x-auth-token")) {
                refusal()
            } else if store.has(Quirk::NoScope) {
                reply(403, &json!({"status": 403, "title": "You don't have a required scope."}))
            } else if store.throttles() {
                reply(429, &json!({"status": 429})).with_header("x-rate-limit-time-reset-ms", "60")
            } else {
                reply(200, &catalog(store, call, route)?)
            }
        }
    })
}

fn edges(nodes: impl IntoIterator<Item = Value>, page_info: &Value) -> Value {
    let edges: Vec<_> = nodes.into_iter().map(|node| json!({"node": node})).collect();
    json!({"pageInfo": page_info, "edges": edges})
}

fn graphql(store: &Store, call: &Call) -> Reply {
    let first = |field| call.argument(field, "first").and_then(|n| n.parse::<u64>().ok());
    if first("products").unwrap_or(1) * first("variants").unwrap_or(10) > 300 {
        return reply(400, &json!({"errors": [{"message": "The query is too complex."}]}));
    }
    let with_tax = call.argument("prices", "includeTax").is_some_and(|asked| asked == "true");
    let own = |variant: &Variant| {
        let price = |cents: u64| {
            let cents = if with_tax { cents } else { cents * 100 / 119 };
            json!({"value": number(&decimal(cents)), "currencyCode": "EUR"})
        };
        let option = |size: &String| json!({"displayName": "Size", "values": edges([json!({"label": size})], &Value::Null)});
        json!({
            "entityId": variant.id, "sku": variant.sku(), "gtin": null, "upc": variant.gtin(),
            "isPurchasable": true, "inventory": {"isInStock": variant.in_stock},
            "prices": {"price": price(variant.cents), "basePrice": price(variant.regular()), "retailPrice": price(99_900)},
            "options": edges(variant.size.iter().map(option), &Value::Null),
        })
    };
    let node = |good: &&Good| {
        let (variants, info) = call.connection("variants", &good.variants, 10);
        let crumbs = edges(["Shoes", "Boots"].map(|name| json!({"name": name})), &Value::Null);
        let availability = store.release(good).map_or(json!({"status": "Available"}), |date| {
            let date = call.query().contains("willBeReleasedAt").then_some(date);
            json!({"status": "Preorder", "willBeReleasedAt": {"utc": date}})
        });
        json!({
            "availabilityV2": availability,
            "entityId": good.id, "name": good.name(), "path": pages::path(Kind::BigCommerce, good),
            "description": good.description(), "brand": {"name": "Acme"},
            "defaultImage": {"urlOriginal": good.image(call.origin())},
            "categories": edges([json!({"breadcrumbs": crumbs})], &Value::Null),
            "variants": edges(variants.iter().map(own), &info),
        })
    };
    let goods: Vec<_> = store.listed().collect();
    let site = if call.query().contains("settings") {
        json!({"settings": {"tax": {"pdp": "INC"}}})
    } else if let Some(id) = call.argument("product", "entityId") {
        json!({"product": goods.iter().find(|good| good.id.to_string() == id).map(node)})
    } else {
        let (goods, info) = call.connection("products", &goods, 50);
        json!({"products": edges(goods.iter().map(node), &info)})
    };
    reply(200, &json!({"data": {"site": site}}))
}

fn catalog(store: &Store, call: &Call, route: &str) -> Option<Value> {
    let rows = match route {
        "v2/store" => return Some(json!({"currency": "EUR", "secure_url": call.origin()})),
        "v3/catalog/brands" => vec![json!({"id": 7, "name": "Acme"})],
        "v3/catalog/trees/categories" => vec![
            json!({"category_id": 1, "name": "Shoes", "parent_id": 0, "tree_id": 1}),
            json!({"category_id": 2, "name": "Boots", "parent_id": 1, "tree_id": 1}),
        ],
        "v3/catalog/products" => {
            let any = call.parameter("is_visible").is_none();
            let goods = store.goods.iter().filter(|good| any || good.status == Status::Listed);
            goods
                .filter(|good| call.admits("id:in", good.id))
                .map(|g| product(store, call, g))
                .collect()
        }
        _ => return None,
    };
    let with_options = call.parameter("include").is_some_and(|more| more.contains("options"));
    let size = call.number("limit").unwrap_or(50).min(if with_options { 10 } else { 250 });
    let pagination = json!({"total": rows.len(), "total_pages": rows.len().div_ceil(size)});
    let shown = page(&rows, call.number("page").unwrap_or(1), size);
    Some(json!({"data": shown, "meta": {"pagination": pagination}}))
}

fn product(store: &Store, call: &Call, good: &Good) -> Value {
    let (first, price) = (&good.variants[0], |cents| number(&store.entered(cents)));
    let variant = |variant: &Variant| {
        let option = |size| json!({"option_display_name": "Size", "label": size});
        json!({
            "id": variant.id, "sku": variant.sku(), "upc": variant.gtin(), "gtin": "", "image_url": "",
            "price": (variant.id != first.id).then(|| price(variant.regular())),
            "sale_price": null, "calculated_price": price(variant.cents), "cost_price": 1,
            "inventory_level": u8::from(variant.in_stock), "purchasing_disabled": false,
            "option_values": variant.size.iter().map(option).collect::<Vec<_>>(),
        })
    };
    json!({
        "id": good.id, "name": good.name(), "description": good.description(), "brand_id": 7,
        "categories": [1, 2], "custom_url": {"url": pages::path(Kind::BigCommerce, good)},
        "images": [{"url_zoom": good.image(call.origin()), "is_thumbnail": true}],
        "price": price(first.regular()), "sale_price": 0, "calculated_price": price(first.cents),
        "retail_price": 999, "is_visible": good.status == Status::Listed,
        "availability": store.release(good).map_or("available", |_| "preorder"),
        "preorder_release_date": store.release(good),
        "inventory_tracking": if good.only().is_some() && first.in_stock { "none" } else { "variant" },
        "inventory_level": 0, "variants": good.variants.iter().map(variant).collect::<Vec<_>>(),
    })
}
