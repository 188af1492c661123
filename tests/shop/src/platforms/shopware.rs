//! Shopware 6: the Store API and the Admin API.

use serde_json::{Value, json};

use super::{
    ACCESS_KEY, Call, Good, Kind, Quirk, Status, Store, Variant,
    call::{number, page, reply},
    goods::decimal,
    pages,
};
use crate::Reply;

const CURRENCY: &str = "b7d2554b0ce847cd82f3ac9bd1c0dfca";
const CHANNEL: &str = "0190000000000000000000000000c001";
const LANGUAGE: &str = "0190000000000000000000000000a001";
const FRANCS: &str = "0190000000000000000000000000f001";

fn error(status: u16, code: &str) -> Reply {
    reply(
        status,
        &json!({"errors": [{"status": status.to_string(), "code": code, "detail": code}]}),
    )
}

pub(super) fn answer(store: &mut Store, call: &Call) -> Option<Reply> {
    if let Some(route) = call.path().strip_prefix("/store-api/") {
        return Some(match (call.header("sw-access-key"), route) {
            (None, _) => error(401, "FRAMEWORK__API_UNAUTHORIZED"),
            (Some(ACCESS_KEY), "context") => context(store, call),
            (Some(ACCESS_KEY), "product") => search(store, call, false),
            (Some(_), _) => error(412, "FRAMEWORK__ROUTING_SALES_CHANNEL_NOT_FOUND"),
        });
    }
    Some(match call.path().strip_prefix("/api/")? {
        "oauth/token" if call.is_from_client() => reply(
            200,
            &json!({"token_type": "Bearer", "expires_in": 600, "access_token": store.issue_token()}),
        ),
        _ if !store.accepts(call.bearer()) => error(401, "Client authentication failed"),
        _ if call.header("accept") != Some("application/json") => error(406, "JSON:API"),
        _ if store.has(Quirk::NoScope) => error(403, "FRAMEWORK__MISSING_PRIVILEGE_ERROR"),
        "search/sales-channel-domain" => reply(
            200,
            &json!({"data": [{
                "url": home(store, call), "salesChannelId": CHANNEL, "currencyId": CURRENCY,
                "currency": {"isoCode": "EUR"}, "salesChannel": {"customerGroup": {"displayGross": true}},
            }]}),
        ),
        "search/product" => search(store, call, true),
        _ => return None,
    })
}

fn home(store: &Store, call: &Call) -> String {
    format!("{}{}", call.origin(), pages::folder(store))
}

/// Whether the Store API answers with the first domain's value, because a header does not name this
/// domain's. It never looks at the host.
fn takes_default(store: &Store, call: &Call, header: &str, own: &str) -> bool {
    store.has(Quirk::SecondDomain) && call.header(header) != Some(own)
}

fn context(store: &Store, call: &Call) -> Reply {
    let in_francs = takes_default(store, call, "sw-currency-id", CURRENCY);
    let (id, code) = if in_francs { (FRANCS, "CHF") } else { (CURRENCY, "EUR") };
    let domain = |url: &str, language: &str, currency: &str| json!({"url": url, "salesChannelId": CHANNEL, "languageId": language, "currencyId": currency});
    let domains = [
        domain("https://first.invalid", "0190000000000000000000000000a002", FRANCS),
        domain(&home(store, call), LANGUAGE, CURRENCY),
    ];
    reply(
        200,
        &json!({"currency": {"id": id, "isoCode": code}, "salesChannel": {"domains": domains}}),
    )
}

fn id(number: u64) -> String {
    format!("{number:032x}")
}

/// Rows come in the order of their ids, which puts all variants after all parents.
fn search(store: &Store, call: &Call, is_admin: bool) -> Reply {
    let count = |name: &str| call.body[name].as_u64().and_then(|n| usize::try_from(n).ok());
    let size = count("limit").unwrap_or(100);
    if size > 100 {
        return error(400, "FRAMEWORK__QUERY_LIMIT_EXCEEDED");
    }
    if call.body["associations"].get("parent").is_some() {
        return error(400, "FRAMEWORK__PARENT_ASSOCIATION_CAN_NOT_BE_FETCHED");
    }
    let goods = || store.goods.iter().filter(|good| is_admin || good.status == Status::Listed);
    let variants = goods().flat_map(|good| {
        good.variants.iter().filter(|v| v.size.is_some()).map(move |variant| (good, Some(variant)))
    });
    let is_asked = |(good, variant): &(&Good, Option<&Variant>)| {
        let own = id(variant.map_or(good.id, |variant| variant.id));
        call.body["ids"].as_array().is_none_or(|ids| ids.contains(&own.into()))
    };
    let rows: Vec<_> = goods().map(|good| (good, None)).chain(variants).filter(is_asked).collect();
    let shown = page(&rows, count("page").unwrap_or(1), size);
    let total = if call.body["total-count-mode"] == "exact" { rows.len() } else { shown.len() };
    let shown: Vec<_> = shown.iter().map(|(g, v)| row(store, call, g, *v, is_admin)).collect();
    reply(200, &json!({"total": total, if is_admin { "data" } else { "elements" }: shown}))
}

fn row(store: &Store, call: &Call, good: &Good, child: Option<&Variant>, is_admin: bool) -> Value {
    let variant = child.unwrap_or(&good.variants[0]);
    let medium = |position: u8, file: &str, kind: &str| {
        let url = format!("{}/media/{file}", call.origin());
        json!({"position": position, "media": {"url": url, "mimeType": kind}})
    };
    let mut row = if child.is_some() {
        let size = json!({"translated": {"name": variant.size}, "group": {"translated": {"name": "Size"}}});
        json!({"id": id(variant.id), "parentId": id(good.id), "translated": {"name": null}, "options": [size]})
    } else {
        json!({
            "id": id(good.id), "parentId": null, "name": null, "isCloseout": true,
            "childCount": good.only().map_or(good.variants.len(), |_| 0),
            "translated": {"name": good.name(), "description": good.description()},
            "manufacturer": {"translated": {"name": "Acme"}}, "active": good.status != Status::Draft,
            "cover": {"media": {"url": good.image(call.origin())}},
            "media": [
                medium(3, "side.jpg", "image/jpeg"), medium(1, "walk.mp4", "video/mp4"),
                medium(2, "sole.jpg", "image/jpeg"),
            ],
            "releaseDate": store.release(good).unwrap_or("2020-03-01T00:00:00.000+00:00"),
            "categories": [{"translated": {"breadcrumb": ["Home", "Shoes", "Boots"]}}],
        })
    };
    row["productNumber"] = variant.sku().into();
    row["ean"] = child.or(good.only()).map(Variant::gtin).into();
    row["stock"] = u8::from(variant.in_stock).into();
    row["seoUrls"] = json!([
        {"seoPathInfo": "former", "isCanonical": null},
        {"seoPathInfo": pages::path(Kind::Shopware, good)[1..], "isCanonical": true},
    ]);
    if !is_admin {
        if takes_default(store, call, "sw-language-id", LANGUAGE) {
            row["seoUrls"] = json!([{"seoPathInfo": "schuhe/stiefel", "isCanonical": true}]);
        }
        let surcharge =
            if takes_default(store, call, "sw-currency-id", CURRENCY) { 100 } else { 0 };
        let former = variant.was.map(|was| json!({"price": number(&decimal(was))}));
        row["calculatedPrice"] =
            json!({"unitPrice": number(&decimal(variant.cents + surcharge)), "listPrice": former});
        row["available"] = variant.in_stock.into();
    } else if child.is_none_or(|child| child.id != good.variants[0].id) {
        // The first variant has no price of its own.
        let gross = |cents| number(&store.entered(cents));
        let former = variant.was.map(|was| json!({"gross": gross(was), "net": 1}));
        row["price"] = json!([{"currencyId": CURRENCY, "gross": gross(variant.cents), "net": 1, "listPrice": former}]);
    }
    if is_admin && child.is_none() {
        let visibility = if good.status == Status::Hidden { 10 } else { 30 };
        row["visibilities"] = json!([{"salesChannelId": CHANNEL, "visibility": visibility}]);
    }
    row
}
