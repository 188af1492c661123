//! Shopify's two GraphQL APIs: the Admin API, and the Storefront API of headless shops.

use std::time::Duration;

use rust_decimal::{Decimal, prelude::ToPrimitive};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_catalog::Offer;
use stocktake_fetch::{Failure, FailureKind, HttpRequest};

use super::market;
use crate::{
    Missing, Omission, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    attributes, draft,
    json::Json,
    paging::{Cursor, SAMPLE_SIZE},
    reading::Reader,
    reply,
    request::{self, encode},
    start_page::Sign,
};

/// Shopify supports a version for a year, and then answers with its oldest supported one.
pub(super) const VERSION: &str = "2026-07";
/// A query may cost 1,000 points, and nested lists multiply.
const PRODUCTS: u32 = 25;
const FIRST_VARIANTS: u32 = 10;
pub(super) const MORE_VARIANTS: u32 = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Graph<const ADMIN: bool>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Shop,
    Products(Cursor),
    Product(String),
    Variants(Box<Offer>, Cursor),
}

impl<const ADMIN: bool> Graph<ADMIN> {
    fn product_fields() -> String {
        let own = if ADMIN {
            "status media(first:10){nodes{...on MediaImage{image{url}}}}"
        } else {
            "images(first:10){nodes{url}}"
        };
        let variants = Self::variants(&Cursor::first(FIRST_VARIANTS));
        format!(
            "id title handle descriptionHtml vendor productType onlineStoreUrl {own} {variants}"
        )
    }

    pub(super) fn variants(cursor: &Cursor) -> String {
        let own = if ADMIN {
            "price compareAtPrice inventoryItem{measurement{weight{value unit}}}"
        } else {
            "price{amount currencyCode} compareAtPrice{amount} weight weightUnit"
        };
        format!(
            "variants({cursor}){{pageInfo{{hasNextPage endCursor}} nodes{{id sku barcode \
             availableForSale {own} selectedOptions{{name value}} \
             unitPriceMeasurement{{quantityValue quantityUnit referenceValue referenceUnit}} \
             image{{url}}}}}}"
        )
    }

    fn read_product(json: &Value, out: &mut Reader<'_>) {
        let Some(id) = number_of(json).filter(|id| out.is_new(id)) else { return };
        let by_handle = json["handle"].raw().filter(|_| !ADMIN);
        let by_handle =
            by_handle.map(|handle| out.site.page(&format!("products/{}", encode(handle))));
        let is_active = json["status"].raw().is_none_or(|status| status == "ACTIVE");
        // An active product has no address unless it is published to the online store.
        let Some(url) = by_handle.or(json["onlineStoreUrl"].id()).filter(|_| is_active) else {
            return out.omit(Omission::Hidden);
        };
        let mut product = draft::product(&id, &json["title"], url, json["descriptionHtml"].prose());
        product.brand = json["vendor"].name();
        product.category.extend(json["productType"].name());
        let media = json["media"].items().map(|medium| &medium["image"]);
        product.images = draft::images(media.chain(json["images"].items()).map(|i| &i["url"]));
        attributes::describe(&mut product, [], [&json["descriptionHtml"]]);
        // Every product has a variant, so this one is listed and unreadable, not gone.
        if json["variants"].items().next().is_none() {
            return out.offer(product);
        }
        read_variants(product, &json["variants"], &Cursor::first(MORE_VARIANTS), out);
    }
}

impl<const ADMIN: bool> Api for Graph<ADMIN> {
    type Step = Step;

    fn open(page: &StartPage<'_>, _: Grounds) -> Result<(Self, Site), &'static str> {
        if !ADMIN && !page.shows(&Sign::Header("powered-by", "hydrogen")) {
            return Err("Only a Hydrogen shop serves the Storefront API without a token.");
        }
        let mut site = Site::new(request::root(page.url));
        if ADMIN {
            // A market may have prices of its own, even in the store's currency.
            site.prices_unsure = true;
            site.currency = market::currency(page);
        }
        Ok((Self, site))
    }

    fn survey(&self) -> Vec<Step> {
        let sample = Step::Products(Cursor::first(SAMPLE_SIZE));
        if ADMIN { vec![Step::Shop, sample] } else { vec![sample] }
    }

    /// Without the store's currency, its prices could pass for those of another market.
    fn role(_: &Step) -> Role {
        Role::Offers
    }

    fn list(&self) -> Step {
        Step::Products(Cursor::first(PRODUCTS))
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        Missing::numeric_ids(missing, 1).into_iter().map(Step::Product).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let product = |id: &str, fields: &str| {
            format!("{{product(id:{}){{{fields}}}}}", json!(format!("gid://shopify/Product/{id}")))
        };
        let query = match step {
            Step::Shop => "{shop{currencyCode}}".to_owned(),
            Step::Products(cursor) => format!(
                "{{products({cursor},sortKey:ID{}){{pageInfo{{hasNextPage endCursor}} nodes{{{}}}}}}}",
                if ADMIN { ",query:\"status:active\"" } else { "" },
                Self::product_fields()
            ),
            Step::Product(id) => product(id, &Self::product_fields()),
            Step::Variants(offer, cursor) => {
                product(offer.product_id.as_deref().unwrap_or_default(), &Self::variants(cursor))
            }
        };
        let folder = if ADMIN { "admin/api" } else { "api" };
        site.post(&format!("{folder}/{VERSION}/graphql.json"), &json!({ "query": query }))
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        let json = admitted(reply, out)?;
        let (data, error) = (&json["data"], &json["errors"][0]);
        let too_dear = is_too_dear(&json);
        match step {
            Step::Products(cursor) if too_dear => out.call(&Step::Products(cursor.halved(&json)?)),
            Step::Variants(product, cursor) if too_dear => {
                out.call(&Step::Variants(product, cursor.halved(&json)?));
            }
            // What an error left out of the data would pass for absent.
            _ if !error.is_null() || !data.is_object() => return Err(reply::no_data(&json)),
            Step::Shop => {
                let own = data["shop"]["currencyCode"].currency();
                market::check_currency(own, out.site.currency)?;
                out.site.currency = own;
            }
            Step::Products(_) if data["products"].is_null() => return Err(reply::no_data(&json)),
            Step::Products(cursor) => {
                data["products"].items().for_each(|product| Self::read_product(product, out));
                if let Some(offer) = out.reading.offers.first() {
                    market::check_domain(&offer.url, &out.site.shop)?;
                }
                if let Some(next) = cursor.follow(&data["products"], out) {
                    out.call(&Step::Products(next));
                }
            }
            Step::Product(_) => Self::read_product(&data["product"], out),
            Step::Variants(product, cursor) => {
                read_variants(*product, &data["product"]["variants"], &cursor, out);
            }
        }
        Ok(())
    }
}

/// The body of an answer, unless the query was throttled or denied.
pub(super) fn admitted(reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<Value, Setback> {
    let json = reply.json()?;
    let error = &json["errors"][0];
    out.reading.pause = refill_time(&json["extensions"]["cost"]);
    let code = error["extensions"]["code"].raw().unwrap_or_default();
    if code == "THROTTLED" || error["message"] == "Throttled" {
        return Err(Setback::Throttled(out.reading.pause.unwrap_or(Duration::from_secs(1))));
    }
    if code == "ACCESS_DENIED" {
        let detail = reply::no_data(&json).into_failure().detail;
        return Err(Setback::Refused(Failure::new(FailureKind::Http4xx, detail)));
    }
    Ok(json)
}

/// Whether an answer says that the query costs more than one may.
pub(super) fn is_too_dear(json: &Value) -> bool {
    json["errors"][0]["extensions"]["code"].raw().is_some_and(|code| code.starts_with("MAX_CO"))
}

/// The number at the end of a global id, which is the id that pages and lists use.
fn number_of(node: &Value) -> Option<String> {
    node["id"].raw()?.rsplit('/').next().map(str::to_owned)
}

fn read_variants(product: Offer, variants: &Value, cursor: &Cursor, out: &mut Reader<'_>) {
    let next = cursor.follow(variants, out);
    let is_alone = cursor.is_first() && next.is_none() && variants.items().count() == 1;
    for variant in variants.items() {
        out.offer(read_variant(&product, variant, is_alone));
    }
    if let Some(next) = next {
        out.call(&Step::Variants(Box::new(product), next));
    }
}

pub(super) fn read_variant(product: &Offer, variant: &Value, is_alone: bool) -> Offer {
    let amount = |price: &Value| price.amount().or_else(|| price["amount"].amount());
    let options = variant["selectedOptions"].items().map(|o| (&o["name"], &o["value"]));
    let mut offer = super::variant(product, number_of(variant), draft::options(options), is_alone);
    offer.sku = variant["sku"].code();
    draft::set_gtin(&mut offer, [&variant["barcode"]]);
    offer.set_prices(amount(&variant["price"]), amount(&variant["compareAtPrice"]));
    let keys = ["quantityValue", "quantityUnit", "referenceValue", "referenceUnit"];
    offer.unit_price = super::unit_price(offer.price, &variant["unitPriceMeasurement"], keys);
    let packed = &variant["inventoryItem"]["measurement"]["weight"];
    attributes::set_weight(&mut offer, &packed["value"], packed["unit"].raw());
    attributes::set_weight(&mut offer, &variant["weight"], variant["weightUnit"].raw());
    offer.currency = variant["price"]["currencyCode"].currency();
    offer.availability = draft::stock(&variant["availableForSale"]);
    draft::lead_with(&mut offer, &variant["image"]["url"]);
    offer
}

/// How long until the bucket holds enough points for the same query again.
fn refill_time(cost: &Value) -> Option<Duration> {
    let bucket = &cost["throttleStatus"];
    let wanted = cost["requestedQueryCost"].decimal()?;
    let wanted = bucket["maximumAvailable"]
        .decimal()
        .map_or(Some(wanted), |most| (wanted <= most).then_some(wanted))?;
    let lacking = wanted.checked_sub(bucket["currentlyAvailable"].decimal()?)?;
    let seconds = lacking.checked_div(bucket["restoreRate"].decimal()?)?;
    let millis = seconds.checked_mul(Decimal::ONE_THOUSAND)?.ceil().to_u64()?;
    (millis > 0).then(|| Duration::from_millis(millis))
}
