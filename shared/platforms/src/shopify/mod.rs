//! Shopify.

mod ajax;
pub mod connect;
mod graphql;
mod keys;
mod market;
mod more_variants;

pub use keys::ShopifyKeys;

use serde_json::Value;
use stocktake_catalog::{Amount, Offer, UnitPrice};
use url::Url;

use crate::{
    Platform, StartPage,
    api::Driver,
    draft::{self, Options},
    json::Json,
    request,
    start_page::Sign,
};

pub(crate) static PLATFORM: Platform = Platform {
    name: "shopify",
    title: "Shopify",
    fields: keys::FIELDS,
    instructions: "In Shopify's Dev Dashboard, make an app with the scope read_products, install it in the store, and give its client ID and secret. An app made in the store's admin has an access token instead.",
    signs: &[
        Sign::Header("powered-by", "shopify"),
        Sign::Header("x-shopid", ""),
        Sign::Header("x-shopify-stage", ""),
        Sign::Cookie("_shopify_"),
        Sign::Markup("cdn.shopify.com"),
        Sign::Markup("/cdn/shop/"),
        Sign::Markup(".myshopify.com"),
        Sign::Markup("shopify-digital-wallet"),
        Sign::Markup("shopify-checkout-api-token"),
        Sign::Markup("ShopifyAnalytics"),
        Sign::Markup("Shopify.routes"),
        Sign::Markup("Shopify.shop"),
        Sign::Markup("Shopify.currency"),
    ],
    public: &[Driver::of::<ajax::Ajax>("ajax"), Driver::of::<graphql::Graph<false>>("storefront")],
    admin: Driver::of::<graphql::Graph<true>>("admin"),
};

/// The folder of the start page's language and market.
fn locale_root(page: &StartPage<'_>) -> Url {
    let prefix = page.assigned("Shopify.routes.root").next().unwrap_or_default();
    request::folder(page.url, &prefix)
}

/// A variant's offer. A product without options has one variant all the same, called
/// `Default Title`.
fn variant(product: &Offer, id: Option<String>, mut options: Options, is_alone: bool) -> Offer {
    options.retain(|_, value| value != "Default Title");
    let mut offer = draft::variant(product, id, options);
    if is_alone && offer.options.is_empty() {
        offer.group_id = None;
    } else if let Some(id) = &offer.variant_id {
        offer.url = format!("{}?variant={}", offer.url, request::encode(id));
    }
    offer
}

/// The unit price of a variant that costs `price`. `keys` are those of the content's amount and
/// unit in `measurement`, and then of the reference's.
fn unit_price(price: Option<Amount>, measurement: &Value, keys: [&str; 4]) -> Option<UnitPrice> {
    let [amount, unit, reference, reference_unit] = keys.map(|key| &measurement[key]);
    let content = (amount.decimal()?, unit.raw()?);
    UnitPrice::of_content(price?, content, (reference.decimal()?, reference_unit.raw()?))
}
