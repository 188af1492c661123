//! Shopify: the themes' JSON, both GraphQL APIs and OAuth.

use std::time::SystemTime;

use serde_json::{Value, json};

use super::{
    CLIENT_ID, CLIENT_SECRET, Call, Good, Quirk, SHOPIFY_DOMAIN, SIGNATURE, SIGNATURE_INPUT,
    Status, Store, Variant,
    call::{encode, hmac, page, reply},
    goods::decimal,
};
use crate::Reply;

const CEILING: usize = 25_000;
/// The most variants of a product that a theme gets.
const THEME_VARIANTS: usize = 250;
const PER_COLLECTION: u64 = 4_000;

pub(super) fn answer(store: &mut Store, call: &Call) -> Option<Reply> {
    let parts: Vec<_> = call.path().split('/').skip(1).collect();
    let collection_of = |good: &Good| good.id / PER_COLLECTION;
    Some(match parts[..] {
        ["admin", "oauth", "authorize"] => authorize(call)?,
        ["admin", "oauth", "access_token"] => token(store, call),
        ["admin", "api", _, "graphql.json"] => admin(store, call),
        _ if store.has(Quirk::LimitsBots) && !is_signed(call) => {
            Reply::slow_down(3600).with_header("powered-by", "Shopify")
        }
        ["api", _, "graphql.json"] if store.has(Quirk::NoTokenlessAccess) => {
            reply(401, &json!({"errors": [{"message": "Unauthorized"}]}))
        }
        ["api", _, "graphql.json"] => graphql(store, call, false),
        _ if store.has(Quirk::Headless) => return None,
        ["meta.json"] => reply(
            200,
            &json!({"currency": "USD", "published_products_count": store.listed().count()}),
        ),
        ["cart.js"] => reply(200, &json!({"currency": "EUR", "items": []})),
        ["products.json"] => list(call, &store.listed().collect::<Vec<_>>()),
        ["collections.json"] => {
            let all: Vec<_> = (0..=store.goods.iter().map(collection_of).max()?).collect();
            let shown = page(&all, call.number("page").unwrap_or(1), 5);
            let shown: Vec<_> = shown.iter().map(|n| json!({"handle": n.to_string()})).collect();
            reply(200, &json!({"collections": shown}))
        }
        ["collections", handle, "products.json"] => {
            let number: u64 = handle.parse().ok()?;
            list(call, &store.listed().filter(|g| collection_of(g) == number).collect::<Vec<_>>())
        }
        ["products", file] => {
            let handle = file.strip_suffix(".js")?;
            reply(200, &product(store.listed().find(|good| good.handle() == handle)?, call, true))
        }
        _ => return None,
    })
}

fn is_signed(call: &Call) -> bool {
    ["signature", "signature-input", "signature-agent"].map(|name| call.header(name))
        == [SIGNATURE, SIGNATURE_INPUT, "\"https://shopify.com\""].map(Some)
}

fn list(call: &Call, goods: &[&Good]) -> Reply {
    let size = call.number("limit").unwrap_or(30).min(250);
    let number = call.number("page").unwrap_or(1);
    if number * size > CEILING {
        return reply(400, &json!({"errors": "Page * Limit exceeds the 25000 limit."}));
    }
    let products: Vec<_> =
        page(goods, number, size).iter().map(|g| product(g, call, false)).collect();
    reply(200, &json!({"products": products}))
}

/// A product as `/products.json` has it or, if `single`, as its `.js` does.
fn product(good: &Good, call: &Call, single: bool) -> Value {
    let variant = |variant: &Variant| {
        let mut json = json!({
            "id": variant.id, "sku": variant.sku(), "available": variant.in_stock,
            "option1": variant.size.as_deref().unwrap_or("Default Title"),
            "price": variant.price(),
            "compare_at_price": variant.former_price().unwrap_or("0.00".into()),
        });
        if single {
            (json["price"], json["compare_at_price"]) = (variant.cents.into(), variant.was.into());
            json["barcode"] = variant.gtin().into();
        }
        json
    };
    let image = good.image(call.origin());
    let (text, kind, image) = if single {
        ("description", "type", json!(image.trim_start_matches("http:")))
    } else {
        ("body_html", "product_type", json!({"src": image, "variant_ids": []}))
    };
    json!({
        "id": good.id, "title": good.name(), "handle": good.handle(), "vendor": "Acme",
        text: good.description(), kind: "Boots", "images": [image],
        "options": [{"name": if good.only().is_some() { "Title" } else { "Size" }, "position": 1}],
        "variants": good.variants.iter().take(THEME_VARIANTS).map(variant).collect::<Vec<_>>(),
    })
}

fn admin(store: &mut Store, call: &Call) -> Reply {
    if !store.accepts(call.header("x-shopify-access-token")) {
        return reply(401, &json!({"errors": "[API] Invalid API key or access token"}));
    }
    let first = |field| call.argument(field, "first").and_then(|n| n.parse::<u64>().ok());
    let cost = first("products").unwrap_or(1) * (2 + first("variants").unwrap_or(0) * 4);
    let error = |message: &str, code: &str| {
        let bucket = json!({"maximumAvailable": 1000.0, "currentlyAvailable": cost.saturating_sub(5), "restoreRate": 100.0});
        reply(
            200,
            &json!({
                "errors": [{"message": message, "extensions": {"code": code}}],
                "extensions": {"cost": {"requestedQueryCost": cost, "throttleStatus": bucket}},
            }),
        )
    };
    if cost > 1000 {
        error("Query cost exceeds the single query max cost limit (1000).", "MAX_COST_EXCEEDED")
    } else if store.has(Quirk::NoScope) && first("products").is_some() {
        error("Access denied for products field.", "ACCESS_DENIED")
    } else if store.throttles() {
        error("Throttled", "THROTTLED")
    } else {
        graphql(store, call, true)
    }
}

fn graphql(store: &Store, call: &Call, is_admin: bool) -> Reply {
    let in_dollars = store.has(Quirk::MarketCurrency) && !call.query().contains("country:DE");
    let currency = if in_dollars { "USD" } else { "EUR" };
    let is_elsewhere = is_admin && store.has(Quirk::MarketDomain);
    let origin = if is_elsewhere { "https://main.invalid" } else { call.origin() };
    let money = |amount: String| {
        if is_admin { json!(amount) } else { json!({"amount": amount, "currencyCode": currency}) }
    };
    let price = |variant: &Variant| {
        let is_fixed = is_admin && store.has(Quirk::MarketPrice) && variant.id == 3;
        if is_elsewhere || is_fixed { decimal(variant.cents - 100) } else { variant.price() }
    };
    let variant = |variant: &Variant| {
        let (name, value) =
            variant.size.as_deref().map_or(("Title", "Default Title"), |s| ("Size", s));
        json!({
            "id": format!("gid://shopify/ProductVariant/{}", variant.id), "sku": variant.sku(),
            "barcode": variant.gtin(), "availableForSale": variant.in_stock,
            "price": money(price(variant)), "compareAtPrice": variant.former_price().map(money),
            "selectedOptions": [{"name": name, "value": value}], "image": null,
        })
    };
    let node = |good: &&Good| {
        let (variants, info) = call.connection("variants", &good.variants, 250);
        let url = format!("{origin}/products/{}", good.handle());
        let image = json!({"url": good.image(call.origin())});
        let (images, image) =
            if is_admin { ("media", json!({"image": image})) } else { ("images", image) };
        json!({
            "id": format!("gid://shopify/Product/{}", good.id), "title": good.name(),
            "handle": good.handle(), "descriptionHtml": good.description(), "vendor": "Acme",
            "productType": "Boots", images: {"nodes": [image]},
            "status": if good.status == Status::Draft { "DRAFT" } else { "ACTIVE" },
            "onlineStoreUrl": (good.status == Status::Listed).then_some(url),
            "variants": {"pageInfo": info, "nodes": variants.iter().map(variant).collect::<Vec<_>>()},
        })
    };
    let goods: Vec<_> =
        store.goods.iter().filter(|g| is_admin || g.status == Status::Listed).collect();
    let data = if call.query().starts_with("{shop") {
        json!({"shop": {"currencyCode": currency}})
    } else if let Some(id) = call.argument("product", "id") {
        json!({"product": goods.iter().find(|good| id.ends_with(&format!("/{}", good.id))).map(node)})
    } else {
        let (goods, info) = call.connection("products", &goods, 250);
        json!({"products": {"pageInfo": info, "nodes": goods.iter().map(node).collect::<Vec<_>>()}})
    };
    reply(200, &json!({"data": data}))
}

/// The merchant approves at once.
fn authorize(call: &Call) -> Option<Reply> {
    call.parameter("client_id").filter(|id| id == CLIENT_ID)?;
    let query = format!(
        "code=mock-code&host=YWRtaW4%3D&shop={SHOPIFY_DOMAIN}&state={}&timestamp={}",
        encode(&call.parameter("state")?),
        SystemTime::UNIX_EPOCH.elapsed().ok()?.as_secs()
    );
    let signature = hex::encode(hmac(CLIENT_SECRET, &query));
    let back = format!("{}?hmac={signature}&{query}", call.parameter("redirect_uri")?);
    Some(Reply::redirect(&back).with_status(302))
}

/// Each refresh token works once. An app that gives only its own id and secret gets none.
fn token(store: &mut Store, call: &Call) -> Reply {
    if call.body["grant_type"] == "client_credentials" && call.is_from_client() {
        let token = store.issue_token();
        return reply(
            200,
            &json!({"access_token": token, "scope": "read_products", "expires_in": 86_399}),
        );
    }
    let may = call.body["code"] == "mock-code"
        || call.body["refresh_token"] == format!("mock-refresh-{}", store.issued);
    if !may || !call.is_from_client() {
        return reply(400, &json!({"error": "invalid_request"}));
    }
    reply(
        200,
        &json!({
            "access_token": store.issue_token(), "scope": "read_products", "expires_in": 3600,
            "refresh_token": format!("mock-refresh-{}", store.issued),
        }),
    )
}
