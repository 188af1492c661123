//! BigCommerce.

mod admin;
pub mod connect;
mod keys;
mod storefront;

pub use keys::BigCommerceKeys;

use serde_json::Value;
use stocktake_catalog::Offer;

use crate::{
    Platform,
    api::Driver,
    attributes,
    draft::{self, Options},
    json::Json,
    request,
    start_page::Sign,
};

pub(crate) static PLATFORM: Platform = Platform {
    name: "bigcommerce",
    title: "BigCommerce",
    fields: keys::FIELDS,
    instructions: "Make a store-level API account that may read Products and Information & settings, under Settings > API.",
    signs: &[
        Sign::Markup("content=\"bigcommerce"),
        Sign::Markup("content='bigcommerce"),
        Sign::Markup("cdn11.bigcommerce.com"),
        Sign::Markup(".mybigcommerce.com"),
        Sign::Markup("stencilBootstrap"),
        Sign::Markup("graphQLToken"),
        Sign::Cookie("SHOP_SESSION_TOKEN"),
        Sign::Cookie("fornax_anonymousId"),
    ],
    public: &[Driver::of::<storefront::Storefront>("storefront")],
    admin: Driver::of::<admin::Admin>("admin"),
};

/// A variant's offer. A product without options has one variant all the same, which is itself.
fn variant(product: &Offer, id: Option<String>, options: Options, is_alone: bool) -> Offer {
    if is_alone && options.is_empty() {
        Offer { variant_id: id.or(product.variant_id.clone()), ..product.clone() }
    } else {
        draft::variant(product, id, options)
    }
}

/// Adds the SKU, GTIN and MPN that a product or variant has.
fn identify(offer: &mut Offer, json: &Value) {
    offer.sku = json["sku"].code().or(offer.sku.take());
    offer.mpn = json["mpn"].code().or(offer.mpn.take());
    draft::set_gtin(offer, [&json["gtin"], &json["upc"]]);
}

/// Adds what a product's custom fields and its description say of it.
fn describe(product: &mut Offer, custom_fields: &Value, description: &Value) {
    let rows = custom_fields.items().filter_map(|it| attributes::row(&it["name"], [&it["value"]]));
    attributes::describe(product, rows, [description]);
}

/// Makes a variant's address open that variant.
fn link_variant(offer: &mut Offer) {
    if let (Some(_), Some(sku), false) = (&offer.group_id, &offer.sku, offer.url.is_empty()) {
        offer.url = format!("{}?sku={}", offer.url, request::encode(sku));
    }
}
