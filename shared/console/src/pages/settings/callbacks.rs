//! Where Shopify, BigCommerce and Magento send the merchant's browser back to.

use axum::{
    http::{HeaderValue, Method, header},
    response::Response,
};
use maud::html;
use stocktake_operations::{
    access::{Access, Identity},
    problem::Result,
    target::Target,
    topics::connect_flows::{FinishConnecting, Flow, MAGENTO_IDENTITY_PATH},
    web::{Endpoint, headers},
};
use stocktake_platforms::bigcommerce;
use stocktake_records::shop::Shop;

use super::{connections::CONNECTED, path};
use crate::{
    fields::{hidden, submit},
    frame,
    route::endpoint,
    visit::Visit,
};

const CONFIRM: &str = "/connect/bigcommerce/confirm";

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        endpoint(Method::GET, "/connect/shopify/callback", Access::CONFIGURE, from_shopify),
        endpoint(Method::GET, "/connect/bigcommerce/callback", Access::Anyone, from_bigcommerce),
        endpoint(Method::GET, MAGENTO_IDENTITY_PATH, Access::Anyone, from_magento),
        endpoint(Method::GET, CONFIRM, Access::CONFIGURE, ask),
        endpoint(Method::POST, CONFIRM, Access::CONFIGURE, confirm),
    ]
}

async fn shop_of(visit: &Visit, flow: Flow, query: &str) -> Result<Shop> {
    visit.find(&flow.attempt(visit, query).await?.0.shop.0).await
}

async fn finish(visit: &Visit, platform: Flow, query: &str) -> Result<Response> {
    let shop = shop_of(visit, platform, query).await?;
    visit.perform(FinishConnecting { platform, query: query.to_owned() }, &shop).await?;
    visit.done(&path(&shop, "/connections"), CONNECTED).await
}

async fn from_shopify(visit: Visit, (): ()) -> Result<Response> {
    finish(&visit, Flow::Shopify, &visit.query).await
}

/// Magento opens this in a window of its own after its post, and goes on when that is closed. The
/// address that it names to return to is not followed, as anyone could name one.
async fn from_magento(visit: Visit, (): ()) -> Result<Response> {
    let content = html! {
        h1 { "Connect Magento" }
        p { "You can close this window." }
        p.muted {
            "Stocktake now asks Magento for the integration's token and tries it. The result is "
            "under your shop's Settings › Platform."
        }
    };
    Ok(frame::card_page(&visit, "Connect Magento", &content))
}

/// BigCommerce shows this in a frame, where the session's cookie is not sent. So this page does
/// nothing but lead out of the frame.
async fn from_bigcommerce(visit: Visit, (): ()) -> Result<Response> {
    let onward = format!("{CONFIRM}?{}", visit.query);
    if visit.caller.identity != Identity::Anonymous {
        return Ok(visit.go(&onward));
    }
    let content = html! {
        h1 { "One step to go" }
        a.button.primary href=(visit.href(&onward)) target="_blank" rel="noopener" {
            "Continue in Stocktake"
        }
    };
    let mut response = frame::card_page(&visit, "Connect BigCommerce", &content);
    let ancestors = "https://*.bigcommerce.com https://*.mybigcommerce.com";
    if let Ok(policy) = HeaderValue::try_from(headers::policy(ancestors)) {
        response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, policy);
    }
    Ok(response)
}

/// The callback has no state, so anyone could have sent the browser here with their own store's
/// code. The merchant has to say that the store is theirs.
async fn ask(visit: Visit, (): ()) -> Result<Response> {
    let shop = shop_of(&visit, Flow::BigCommerce, &visit.query).await?;
    let store = bigcommerce::connect::store_hash(&visit.query)?;
    let fields = html! { (hidden("query", &visit.query)) (submit("Connect")) };
    let content = html! {
        h1 { "Connect BigCommerce" }
        p {
            strong { (shop.label()) } " will take its products from the store " strong { (store) }
            "."
        }
        p.muted {
            "Go on only if your BigCommerce admin is at store-" (store) ".mybigcommerce.com."
        }
        (visit.form::<FinishConnecting>(CONFIRM, &fields))
        a.button href=(visit.href(&path(&shop, "/connections"))) { "It is not my store" }
    };
    Ok(frame::card_page(&visit, "Connect BigCommerce", &content))
}

async fn confirm(visit: Visit, (): ()) -> Result<Response> {
    finish(&visit, Flow::BigCommerce, visit.form.text("query")).await
}
