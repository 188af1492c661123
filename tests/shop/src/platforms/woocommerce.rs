//! WooCommerce: the Store API and the REST API.

use serde_json::{Value, json};

use super::{
    Call, Good, Kind, Quirk, Status, Store, Variant,
    call::{page, reply},
    pages,
};
use crate::Reply;

pub(super) fn answer(store: &Store, call: &Call) -> Option<Reply> {
    if !store.has(Quirk::Old) {
        return route(store, call, call.path().strip_prefix("/wp-json/")?);
    }
    let answer = route(store, call, call.parameter("rest_route")?.strip_prefix('/')?)?;
    let body = [b"\xef\xbb\xbf<b>Deprecated</b>: f() in [plug-in]\n", &answer.bytes()[..]].concat();
    Some(Reply { content: crate::Content::Whole(body.into()), ..answer })
}

fn error(status: u16, code: &str) -> Reply {
    reply(status, &json!({"code": code, "message": "Sorry.", "data": {"status": status}}))
}

fn route(store: &Store, call: &Call, route: &str) -> Option<Reply> {
    let categories = || {
        let rows = [
            json!({"id": 1, "name": "Shoes", "parent": 0}),
            json!({"id": 2, "name": "Boots", "parent": 1}),
        ];
        list(store, call, &rows, Value::clone)
    };
    let is_shown = |variant: &Variant| {
        variant.in_stock
            || !store.has(Quirk::HidesSoldOut)
            || call.parameter("stock_status[]").is_some()
    };
    let published = || store.goods.iter().filter(|good| good.status != Status::Draft);
    let variations = || {
        let variable = published().filter(|good| good.only().is_none());
        variable.flat_map(|good| good.variants.iter().map(move |variant| (good, variant)))
    };
    let parts: Vec<_> = route.split('/').collect();
    Some(match parts[..] {
        ["wc", "store", "v1", "products"] if call.parameter("type").is_some() => {
            if store.has(Quirk::Old) {
                return Some(error(400, "rest_invalid_param"));
            }
            let rows =
                variations().filter(|(good, v)| call.admits("parent", good.id) && is_shown(v));
            list(store, call, &rows.collect::<Vec<_>>(), |(g, v)| {
                store_row(store, call, g, Some(v))
            })
        }
        ["wc", "store", "v1", "products"] => {
            let only_listed = call.parameter("catalog_visibility").is_some();
            let rows = published().filter(|good| {
                (good.status == Status::Listed || !only_listed)
                    && call.admits("include", good.id)
                    && good.variants.iter().any(is_shown)
            });
            list(store, call, &rows.collect::<Vec<_>>(), |good| store_row(store, call, good, None))
        }
        ["wc", "store", "v1", "products", "categories"] => categories(),
        ["wc", "store", "v1", "products", id] => {
            let (good, variant) = variations().find(|(_, variant)| variant.id.to_string() == id)?;
            reply(200, &store_row(store, call, good, Some(variant)))
        }
        // Over plain http only a signature is accepted.
        ["wc", "v3", ..] if call.signed("oauth_nonce", "").is_none() => {
            error(401, "woocommerce_rest_cannot_view")
        }
        ["wc", "v3", ..] if store.has(Quirk::NoScope) => {
            let message = "The API key provided does not have read permissions.";
            reply(
                401,
                &json!({"code": "woocommerce_rest_authentication_error", "message": message}),
            )
        }
        ["wc", "v3", "products"] => {
            let any_status = call.parameter("status").is_none();
            let rows = store.goods.iter().filter(|good| {
                (any_status || good.status != Status::Draft) && call.admits("include", good.id)
            });
            list(store, call, &rows.collect::<Vec<_>>(), |good| admin_row(store, call, good, None))
        }
        ["wc", "v3", "products", "categories"] => categories(),
        ["wc", "v3", "products", id, "variations"] => {
            let good = store.goods.iter().find(|good| good.id.to_string() == id)?;
            list(store, call, &good.variants, |variant| admin_row(store, call, good, Some(variant)))
        }
        ["wc", "v3", "data", "currencies", "current"] => reply(200, &json!({"code": "EUR"})),
        ["wc", "v3", "settings", "tax"] => reply(
            200,
            &json!([
                {"id": "woocommerce_prices_include_tax", "value": if store.has(Quirk::NetPrices) { "no" } else { "yes" }},
                {"id": "woocommerce_tax_display_shop", "value": "incl"},
            ]),
        ),
        _ => error(404, "rest_no_route"),
    })
}

fn list<T>(store: &Store, call: &Call, items: &[T], row: impl Fn(&T) -> Value) -> Reply {
    let size = call.number("per_page").unwrap_or(10);
    if size > 100 {
        return error(400, "rest_invalid_param");
    }
    let is_stuck = store.has(Quirk::IgnoresPage) && call.parameter("type").is_none();
    let number = call.number("page").filter(|_| !is_stuck).unwrap_or(1);
    let shown = if store.has(Quirk::Overlaps) && number > 1 {
        // Without an order some products never come. With one, pages still repeat a product.
        let is_ordered = call.parameter("orderby").is_some_and(|order| order == "id");
        let end = items.len().min(number * size - usize::from(!is_ordered) * size / 2);
        items.get(((number - 1) * size - 1).min(end)..end).unwrap_or_default()
    } else {
        page(items, number, size)
    };
    reply(200, &shown.iter().map(row).collect())
        .with_header("x-wp-total", &items.len().to_string())
        .with_header("x-wp-totalpages", &items.len().div_ceil(size).to_string())
}

/// What both APIs say of a product or, if one is given, of its variation.
fn row(call: &Call, good: &Good, variation: Option<&Variant>) -> Value {
    let url = format!("{}{}", call.origin(), pages::path(Kind::WooCommerce, good));
    let name = good.name().replace('&', "&#038;");
    if let Some(variant) = variation {
        return json!({
            "id": variant.id, "parent": good.id, "type": "variation", "name": name,
            "sku": variant.sku(), "permalink": format!("{url}?attribute_pa_size=s{}", variant.id),
            "description": "", "images": [], "categories": [], "attributes": [],
        });
    }
    json!({
        "id": good.id, "parent": 0, "name": name, "permalink": url,
        "type": if good.only().is_some() { "simple" } else { "variable" },
        "sku": good.only().map_or(good.handle(), Variant::sku), "description": good.description(),
        "images": [{"src": good.image(call.origin())}], "brands": [{"name": "Acme"}],
        "categories": [{"id": 1, "name": "Shoes"}, {"id": 2, "name": "Boots"}],
    })
}

fn store_row(store: &Store, call: &Call, good: &Good, variation: Option<&Variant>) -> Value {
    let (mut row, variant) = (row(call, good, variation), variation.unwrap_or(&good.variants[0]));
    let (unit, factor) = if store.has(Quirk::ThreeDecimals) { (3, 10) } else { (2, 1) };
    row["prices"] = json!({
        "price": (variant.cents * factor).to_string(),
        "regular_price": (variant.regular() * factor).to_string(),
        "currency_code": "EUR", "currency_minor_unit": unit,
    });
    (row["is_in_stock"], row["is_purchasable"]) = (variant.in_stock.into(), true.into());
    if variation.is_none() && good.only().is_none() {
        let slug = |variant: &Variant| format!("s{}", variant.id);
        let terms = good.variants.iter().map(|v| json!({"name": v.size, "slug": slug(v)}));
        row["attributes"] = json!([{"name": "Size", "terms": terms.collect::<Vec<_>>()}]);
        let variation =
            |v: &Variant| json!({"id": v.id, "attributes": [{"name": "Size", "value": slug(v)}]});
        row["variations"] = good.variants.iter().map(variation).collect();
    }
    row
}

fn admin_row(store: &Store, call: &Call, good: &Good, variation: Option<&Variant>) -> Value {
    let mut row = row(call, good, variation);
    row["status"] = if good.status == Status::Draft { "draft" } else { "publish" }.into();
    row["catalog_visibility"] =
        if good.status == Status::Hidden { "hidden" } else { "visible" }.into();
    if let Some(variant) = variation.or(good.only()) {
        row["price"] = store.entered(variant.cents).into();
        row["regular_price"] = store.entered(variant.regular()).into();
        row["stock_status"] = if variant.in_stock { "instock" } else { "outofstock" }.into();
        row["global_unique_id"] = variant.gtin().into();
        row["attributes"] =
            variant.size.iter().map(|s| json!({"name": "Size", "option": s})).collect();
    }
    row
}
