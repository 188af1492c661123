//! The mocks' pages: a start page with the platform's signs, a sitemap and a page per product.

use std::fmt::Write;

use serde_json::json;

use super::{ACCESS_KEY, Call, Good, Kind, Quirk, Status, Store, Variant};
use crate::Reply;

pub(super) const STOREFRONT_TOKEN: &str = "eyJtb2NrIjoxfQ.e30.c2ln";

/// The path of a product's page.
pub(super) fn path(kind: Kind, good: &Good) -> String {
    let handle = good.handle();
    match kind {
        Kind::Shopify => format!("/products/{handle}"),
        Kind::WooCommerce => format!("/product/{handle}/"),
        Kind::Magento => format!("/{handle}.html"),
        Kind::BigCommerce => format!("/{handle}/"),
        Kind::Shopware => format!("/shoes/{handle}"),
    }
}

/// The folder of all pages.
pub(super) fn folder(store: &Store) -> &'static str {
    if store.has(Quirk::InFolder) { "/de" } else { "" }
}

pub(super) fn answer(store: &Store, call: &Call) -> Reply {
    let sitemap = if store.kind == Kind::BigCommerce { "/xmlsitemap.php" } else { "/sitemap.xml" };
    let folder = folder(store);
    let asked = match call.path().strip_prefix(folder) {
        Some(asked) => asked,
        None if call.path() == "/" => return Reply::redirect(&format!("{folder}/")),
        None => return Reply::status(404),
    };
    let is_here = |good: &&Good| good.status != Status::Draft && path(store.kind, good) == asked;
    match asked {
        "/" => start_page(store, call),
        "/robots.txt" => Reply::text("User-agent: *\nDisallow: /admin\nDisallow: /checkout\n"),
        asked if asked == sitemap => {
            let urls = store.listed().fold(String::new(), |mut urls, good| {
                let _ = write!(
                    urls,
                    "<url><loc>{}{folder}{}</loc></url>",
                    call.origin(),
                    path(store.kind, good)
                );
                urls
            });
            Reply::xml(format!("<urlset>{urls}</urlset>"))
        }
        _ => store
            .goods
            .iter()
            .find(is_here)
            .map_or(Reply::status(404), |good| product_page(good, call)),
    }
}

fn start_page(store: &Store, call: &Call) -> Reply {
    let signs = match store.kind {
        _ if store.has(Quirk::NoSigns) || store.has(Quirk::Headless) => String::new(),
        Kind::Shopify => r#"<script>Shopify.shop = "mock.myshopify.com"; Shopify.locale = "en";
            Shopify.currency = {"active":"EUR","rate":"1.0"}; Shopify.country = "DE";
            Shopify.routes.root = "/";</script>"#
            .into(),
        Kind::WooCommerce => format!(
            r#"<meta name="generator" content="WooCommerce 10.1"><link rel="https://api.w.org/" href="{}/{}">"#,
            call.origin(),
            if store.has(Quirk::Old) { "index.php?rest_route=/" } else { "wp-json/" }
        ),
        Kind::Magento => {
            r#"<script type="text/x-magento-init">{"*":{"Magento_Ui":{}}}</script>"#.into()
        }
        Kind::BigCommerce => format!(
            r#"<script>window.stencilBootstrap("home", "{{\"graphQLToken\":\"{STOREFRONT_TOKEN}\"}}")</script>"#
        ),
        Kind::Shopware => format!(
            r#"<script>config={{endpoint:"{}/store-api/",accessToken:"{ACCESS_KEY}"}}</script>"#,
            call.origin()
        ),
    };
    let page = Reply::html(format!(
        "<!doctype html><html lang=\"en\"><head><title>Boots</title>{signs}</head><body>\
         <h1>Boots</h1><p>We make boots and laces for all who walk far, and mend them too.</p>\
         <a href=\"/\">Home</a></body></html>"
    ));
    if store.has(Quirk::Headless) {
        page.with_header("powered-by", "Shopify, Hydrogen")
    } else {
        page
    }
}

fn product_page(good: &Good, call: &Call) -> Reply {
    let variant = |variant: &Variant| {
        let stock = if variant.in_stock { "InStock" } else { "OutOfStock" };
        json!({
            "@context": "https://schema.org", "@type": "Product", "name": good.name(),
            "size": variant.size, "sku": variant.sku(), "gtin13": variant.gtin(),
            "image": good.image(call.origin()), "brand": "Acme",
            "offers": {"@type": "Offer", "price": variant.price(), "priceCurrency": "EUR",
                "availability": format!("https://schema.org/{stock}")},
        })
    };
    let markup = good.only().map_or_else(
        || {
            json!({
                "@context": "https://schema.org", "@type": "ProductGroup", "name": good.name(),
                "productGroupID": good.id.to_string(), "variesBy": "https://schema.org/size",
                "hasVariant": good.variants.iter().map(variant).collect::<Vec<_>>(),
            })
        },
        variant,
    );
    let name = good.name().replace('&', "&amp;");
    Reply::html(format!(
        "<!doctype html><html lang=\"en\"><head><title>{name}</title>\
         <script type=\"application/ld+json\">{markup}</script></head>\
         <body><h1>{name}</h1>{}</body></html>",
        good.description()
    ))
}
