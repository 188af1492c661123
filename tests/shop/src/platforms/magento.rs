//! Magento 2: GraphQL, REST and the hand-over of an integration.

use base64::{Engine, engine::general_purpose::STANDARD};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::{
    Call, Good, Quirk, Status, Store, TOKEN, Variant,
    call::{number, page, reply},
};
use crate::Reply;

pub(super) const SECRET: &str = "mock-token-secret";
pub(super) const VERIFIER: &str = "mock-verifier";
const WINDOW: usize = 10_000;

pub(super) fn answer(store: &Store, call: &Call) -> Option<Reply> {
    let token =
        |token, secret| Reply::text(format!("oauth_token={token}&oauth_token_secret={secret}"));
    let signed = |name, secret, expected| call.signed(name, secret).is_some_and(|v| v == expected);
    Some(match call.path() {
        "/graphql" => graphql(store, call),
        "/oauth/token/request" if signed("oauth_version", "", "1.0") => {
            token("first", "first-secret")
        }
        "/oauth/token/access" if signed("oauth_verifier", "first-secret", VERIFIER) => {
            token(TOKEN, SECRET)
        }
        path if path.starts_with("/rest/") && call.bearer().is_some() => not_authorized(),
        path if path.starts_with("/rest/") && signed("oauth_token", SECRET, TOKEN) => {
            if store.has(Quirk::NoScope) {
                return Some(not_authorized());
            }
            rest(store, call, path.split_once("/V1/")?.1)
                .map_or(reply(404, &json!({"message": "No such route."})), |json| reply(200, &json))
        }
        path if path.starts_with("/rest/") || path.starts_with("/oauth/") => {
            reply(401, &json!({"message": "The signature is invalid. Verify and try again."}))
        }
        _ => return None,
    })
}

/// The answer to an integration without the resource, and to a bearer token where those are off.
fn not_authorized() -> Reply {
    let message = "The consumer isn't authorized to access %resources.";
    reply(
        401,
        &json!({"message": message, "parameters": {"resources": "Magento_Catalog::products"}}),
    )
}

fn graphql(store: &Store, call: &Call) -> Reply {
    let error = |message: &str| reply(200, &json!({"errors": [{"message": message}]}));
    let query = call.query();
    if query.starts_with("{storeConfig") {
        let base = format!("{}/", call.origin());
        let config =
            json!({"store_code": "default", "base_link_url": base, "product_url_suffix": ".html"});
        return reply(200, &json!({"data": {"storeConfig": config}}));
    }
    if store.has(Quirk::Old) && query.contains("uid") {
        return error("Cannot query field \"uid\" on type \"ProductInterface\".");
    }
    let cents = |name| {
        let amount = call.argument("products", name)?;
        let (whole, part) = amount.split_once('.').unwrap_or((&amount, ""));
        format!("{whole}{part:0<2}").parse::<u64>().ok()
    };
    let (from, to, by_key) = (cents("from"), cents("to"), query.contains("url_key:"));
    let matches = |good: &&Good| {
        let least = good.variants.iter().map(|variant| variant.cents).min();
        (!by_key || query.contains(&format!("\"{}\"", good.handle())))
            && from <= least
            && to.is_none_or(|to| least <= Some(to))
    };
    let mut goods: Vec<_> = store.listed().filter(matches).take(WINDOW).collect();
    let count = |name| call.argument("products", name).and_then(|n| n.parse::<usize>().ok());
    let (size, current) = (count("pageSize").unwrap_or(20), count("currentPage").unwrap_or(1));
    let pages = goods.len().div_ceil(size);
    if current > pages.max(1) {
        return error(&format!(
            "currentPage value {current} specified is greater than the {pages} page(s) available."
        ));
    }
    if store.has(Quirk::Overlaps) && !query.contains("sort:") {
        goods.rotate_right(current - 1);
    }
    let items: Vec<_> = page(&goods, current, size).iter().map(|g| item(store, call, g)).collect();
    let products =
        json!({"total_count": goods.len(), "page_info": {"total_pages": pages}, "items": items});
    reply(200, &json!({"data": {"products": products}}))
}

fn item(store: &Store, call: &Call, good: &Good) -> Value {
    let own = |id: u64, variant: &Variant| {
        let price = |cents| json!({"value": number(&store.entered(cents)), "currency": "EUR"});
        let mut own = json!({
            "sku": variant.sku(), "name": format!("  {}", good.name()),
            "stock_status": if variant.in_stock { "IN_STOCK" } else { "OUT_OF_STOCK" },
            "image": {"url": good.image(call.origin())},
            "price_range": {"minimum_price":
                {"regular_price": price(variant.regular()), "final_price": price(variant.cents)}},
        });
        if store.has(Quirk::Old) {
            own["id"] = id.into();
        } else {
            own["uid"] = STANDARD.encode(id.to_string()).into();
            own["custom_attributesV2"] = json!({"items": [
                {"code": "ean", "value": variant.gtin()},
                {"code": "manufacturer", "selected_options": [{"label": "Acme"}]},
            ]});
        }
        own
    };
    let mut item = own(good.id, &good.variants[0]);
    (item["url_key"], item["url_suffix"]) = (good.handle().into(), ".html".into());
    item["description"] = json!({"html": good.description()});
    item["categories"] = json!([{"name": "Boots", "breadcrumbs": [{"category_name": "Shoes"}]}]);
    item["__typename"] = "SimpleProduct".into();
    if good.only().is_none() {
        let variant = |v: &Variant| {
            let index =
                v.size.as_ref().and_then(|size| size.replace("EU ", "").parse::<u64>().ok());
            let size = json!({"code": "size", "label": v.size, "value_index": index});
            json!({"attributes": [size], "product": own(v.id, v)})
        };
        let id = if call.query().contains("attribute_id") { Some("144") } else { None };
        (item["__typename"], item["sku"]) = ("ConfigurableProduct".into(), good.handle().into());
        item["configurable_options"] =
            json!([{"attribute_id": id, "attribute_code": "size", "label": "Size"}]);
        item["variants"] = good.variants.iter().map(variant).collect();
    }
    item
}

fn rest(store: &Store, call: &Call, route: &str) -> Option<Value> {
    let filter =
        |part| call.parameter(&format!("searchCriteria[filter_groups][0][filters][0][{part}]"));
    let values = filter("value");
    let admits =
        |value: String| values.as_ref().is_none_or(|all| all.split(',').any(|v| v == value));
    let variants = || store.goods.iter().flat_map(|good| &good.variants);
    Some(match route {
        "store/storeConfigs" => json!([{
            "code": "default", "website_id": 1, "base_currency_code": "EUR", "timezone": "Europe/Berlin",
            "base_link_url": format!("{}/", call.origin()),
            "base_media_url": format!("{}/media/", call.origin()),
        }]),
        "categories" => json!({"id": 2, "name": "Default Category", "level": 1, "children_data": [
            {"id": 3, "name": "Shoes", "level": 2, "children_data": [{"id": 4, "name": "Boots", "level": 3}]},
        ]}),
        "products/attributes" => {
            let sizes =
                (36..50).map(|n| json!({"label": format!("EU {n}"), "value": n.to_string()}));
            json!({"items": [
                {"attribute_id": 144, "attribute_code": "size", "options": sizes.collect::<Vec<_>>()},
                {"attribute_id": 83, "attribute_code": "manufacturer", "options": [{"label": "Acme", "value": "7"}]},
            ]})
        }
        "products" => {
            let rows = store.goods.iter().flat_map(|good| {
                let children = good.variants.iter().filter(|variant| variant.size.is_some());
                [(good, None)].into_iter().chain(children.map(move |child| (good, Some(child))))
            });
            let rows =
                rows.filter(|(good, child)| admits(child.map_or(good.id, |c| c.id).to_string()));
            let rows: Vec<_> = rows.collect();
            let size = call.number("searchCriteria[pageSize]").unwrap_or(rows.len().max(1));
            // Past the end comes the last page again.
            let current = call.number("searchCriteria[currentPage]").unwrap_or(1);
            let shown = page(&rows, current.min(rows.len().div_ceil(size)), size);
            let items: Vec<_> =
                shown.iter().map(|(good, child)| row(store, good, *child)).collect();
            json!({"items": items, "total_count": rows.len()})
        }
        "store/websites" => json!([{"id": 0, "code": "admin"}, {"id": 1, "code": "europe"}]),
        "inventory/export-stock-salable-qty/website/europe" if !store.has(Quirk::Old) => {
            let stock = |v: &Variant| json!({"sku": v.sku(), "qty": 0, "is_salable": v.in_stock});
            json!({"items": variants().filter(|v| admits(v.sku())).map(stock).collect::<Vec<_>>()})
        }
        _ => {
            let sku = percent_decode_str(route.strip_prefix("stockItems/")?).decode_utf8_lossy();
            json!({"is_in_stock": variants().find(|variant| variant.sku() == sku)?.in_stock})
        }
    })
}

fn row(store: &Store, good: &Good, child: Option<&Variant>) -> Value {
    let mut attributes = vec![
        ("url_key", good.handle()),
        ("description", good.description()),
        ("image", format!("/{}.jpg", good.handle())),
        ("manufacturer", "7".into()),
    ];
    let mut row = json!({
        "id": good.id, "sku": good.handle(), "name": good.name(), "type_id": "configurable", "price": 0,
        "status": if good.status == Status::Draft { 2 } else { 1 },
        "visibility": if child.is_some() || good.status == Status::Hidden { 1 } else { 4 },
        "extension_attributes": {"website_ids": [1], "category_links": [{"category_id": "4"}]},
    });
    if let Some(variant) = child.or(good.only()) {
        (row["id"], row["sku"], row["type_id"]) =
            (variant.id.into(), variant.sku().into(), "simple".into());
        row["price"] = number(&store.entered(variant.regular()));
        // A product that is not reduced still has the special price of a sale that is over.
        let (special, last_day) = variant.was.map_or((100, "2020"), |_| (variant.cents, "2999"));
        attributes.extend([
            ("ean", variant.gtin()),
            ("special_price", store.entered(special)),
            ("special_to_date", format!("{last_day}-01-31 00:00:00")),
        ]);
        attributes.extend(variant.size.iter().map(|size| ("size", size.replace("EU ", ""))));
    } else {
        let more = &mut row["extension_attributes"];
        more["configurable_product_links"] =
            good.variants.iter().map(|variant| variant.id).collect();
        more["configurable_product_options"] = json!([{"attribute_id": "144", "label": "Size"}]);
    }
    let attribute = |(code, value)| json!({"attribute_code": code, "value": value});
    row["custom_attributes"] = attributes.into_iter().map(attribute).collect();
    row
}
