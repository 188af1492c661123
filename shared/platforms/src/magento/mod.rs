//! Magento 2.

mod admin;
pub mod connect;
mod criteria;
mod graphql;
mod graphql_item;
mod keys;
mod rest_item;

pub use keys::MagentoKeys;

use serde_json::Value;
use stocktake_catalog::Offer;
use url::Url;

use crate::{
    Platform, StartPage,
    api::{Driver, Site},
    json::Json,
    request,
    start_page::Sign,
};

pub(crate) static PLATFORM: Platform = Platform {
    name: "magento",
    title: "Magento 2",
    fields: keys::FIELDS,
    instructions: "Add an integration that may read the catalog, inventory and stores under System > Extensions > Integrations, and activate it.",
    signs: &[
        Sign::Markup("text/x-magento-init"),
        Sign::Markup("data-mage-init"),
        Sign::Markup("Magento_"),
        Sign::Markup("/static/version"),
        Sign::Markup("/media/catalog/product/"),
        Sign::Markup("RootCmp_CMS_PAGE"),
        Sign::Markup("fetchRootComponent"),
        Sign::Cookie("X-Magento-Vary"),
        Sign::Cookie("mage-cache-storage"),
        Sign::Header("x-magento-tags", ""),
        Sign::Header("x-magento-cache-debug", ""),
        Sign::Header("x-built-with", "hyva"),
    ],
    public: &[Driver::of::<graphql::Graph>("graphql")],
    admin: Driver::of::<admin::Admin>("admin"),
};

/// The attributes in which shops usually keep these values. Magento has no standard ones.
const GTIN_CODES: [&str; 7] = ["gtin", "ean", "ean13", "gtin13", "upc", "barcode", "isbn"];
const MPN_CODES: [&str; 2] = ["mpn", "manufacturer_part_number"];
const BRAND_CODES: [&str; 2] = ["brand", "manufacturer"];

/// The start page's store view, if it names one or lives in a folder, and its site.
fn store_view(page: &StartPage<'_>) -> (Option<String>, Site) {
    let root = request::root(page.url);
    let mut site = Site { prices_unsure: true, ..Site::new(root.clone()) };
    let base = page.assigned("BASE_URL").find_map(|base| page.url.join(&base).ok());
    if let Some(base) = base.filter(|base| request::same_site(base, &root)) {
        site.shop = request::folder(&root, base.path());
    }
    let named = ["storeViewCode", "storeCode", "store_code"];
    let named = named.into_iter().find_map(|name| page.assigned(name).next());
    let folder = Some(site.shop.path().trim_matches('/').to_owned());
    let is_code = |code: &String| {
        !code.is_empty() && code.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    };
    (named.or(folder).filter(is_code), site)
}

/// Takes the folder of product pages from a store's `base_link_url`. A headless shop's pages are
/// not where Magento is, so another host is ignored.
fn adopt_base(base: &Value, site: &mut Site) {
    let base = base.raw().and_then(|base| Url::parse(base).ok());
    if let Some(base) = base.filter(|base| request::same_site(base, &site.shop)) {
        site.shop.set_path(base.path());
    }
}

/// Makes a variant's address preselect it. `choices` are the ids of its attributes and of its
/// values. Magento's drop-down lists and swatches both read them from the fragment.
fn link_variant<'a>(offer: &mut Offer, choices: impl Iterator<Item = (&'a str, &'a str)>) {
    let pairs: Vec<_> = choices
        .map(|(id, value)| format!("{}={}", request::encode(id), request::encode(value)))
        .collect();
    if !pairs.is_empty() {
        offer.url = format!("{}#{}", offer.url, pairs.join("&"));
    }
}

/// Puts what a child's own rows say in the place of what it has from its parent.
fn override_attributes(offer: &mut Offer, rows: impl Iterator<Item = (String, String)>) {
    let parent = Offer { attributes: std::mem::take(&mut offer.attributes), ..Offer::default() };
    crate::attributes::describe(offer, rows, []);
    offer.add_details(parent.attributes.get("product_detail").cloned().unwrap_or_default());
    offer.take_attributes(&parent, |_| true);
}
