//! The JSON that every Shopify theme serves: `/products.json` and its kin.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Amount, Offer, UnitPrice};
use stocktake_fetch::HttpRequest;

use super::{
    market::{self, Market},
    more_variants::{self, MoreVariants},
};
use crate::{
    Missing, Reply, Setback, StartPage,
    api::{self, Api, Grounds, Role, Site},
    attributes, draft,
    json::Json,
    paging::Page,
    reading::Reader,
    reply,
    request::{self, encode},
};

const FULL_PAGE: Page = Page::first(250);
const CEILING: &str = "Shopify lists at most 25,000 products and the shop gives no total, so those in no collection may be missing. Connect the admin API to read them all.";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ajax(Option<Market>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Cart,
    Meta,
    Products(Page),
    /// Past the ceiling of the list, the shop is read collection by collection.
    Collections {
        page: Page,
        previous: Option<String>,
    },
    Collection(Walk),
    /// One product, by its percent-encoded handle.
    Product(String),
    MoreVariants(Box<MoreVariants>),
}

/// A place in the walk through one page of collections.
#[derive(Serialize, Deserialize)]
pub(super) struct Walk {
    /// The handles yet to be read, the current one last.
    handles: Vec<String>,
    page: Page,
    /// The first id on the page before. A collection's pages often hold nothing new, so only this
    /// tells that one is repeated.
    previous: Option<String>,
    /// What follows the last handle.
    then: Option<Box<Step>>,
}

impl Api for Ajax {
    type Step = Step;

    fn open(page: &StartPage<'_>, _: Grounds) -> Result<(Self, Site), &'static str> {
        let mut site = Site::new(super::locale_root(page));
        site.currency = market::currency(page);
        Ok((Self(Market::of(page)), site))
    }

    fn survey(&self) -> Vec<Step> {
        vec![Step::Products(Page::SAMPLE), Step::Cart, Step::Meta]
    }

    fn role(step: &Step) -> Role {
        if matches!(step, Step::Cart | Step::Meta) { Role::Fact } else { Role::Offers }
    }

    fn list(&self) -> Step {
        Step::Products(FULL_PAGE)
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        missing
            .iter()
            .filter_map(Missing::slug)
            .map(|handle| Step::Product(handle.into()))
            .collect()
    }

    fn details(&self, offer: &Offer) -> Option<Step> {
        Some(Step::Product(api::slug(&offer.url)?.into()))
    }

    fn cut_off_product(step: Step) -> Option<Offer> {
        match step {
            Step::MoreVariants(more) => Some(more.product),
            _ => None,
        }
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let paged = |path: &str, page: &Page| {
            site.get(&format!("{path}.json?limit={}&page={}", page.size, page.number))
        };
        match step {
            Step::Cart => site.get("cart.js"),
            Step::Meta => request::get(request::below(&request::root(&site.api), "meta.json")),
            Step::Products(page) => paged("products", page),
            Step::Collections { page, .. } => paged("collections", page),
            Step::Collection(walk) => {
                let handle = encode(walk.handles.last().map_or("all", String::as_str));
                paged(&format!("collections/{handle}/products"), &walk.page)
            }
            Step::Product(handle) => site.get(&format!("products/{handle}.js")),
            Step::MoreVariants(more) => more.request(site, self.0.as_ref()),
        }
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        match step {
            // Prices follow the visitor's currency, which can differ from the shop's own.
            Step::Cart => {
                out.site.currency = reply.json()?["currency"].currency().or(out.site.currency);
            }
            Step::Meta => {
                let meta = reply.json()?;
                out.site.currency = out.site.currency.or(meta["currency"].currency());
                out.site.total = meta["published_products_count"].number();
            }
            Step::Products(page) if reply.status == 400 && page.number > 1 => {
                match out.site.total {
                    Some(total) if out.count() >= total => return Ok(()),
                    Some(_) => {}
                    None => out.gap(CEILING),
                }
                out.call(&Step::Collections { page: FULL_PAGE, previous: None });
            }
            Step::Products(page) => {
                let items = read_list(&reply.json()?, out)?;
                if let Some(next) = page.follow(items, out.site.total, out) {
                    out.call(&Step::Products(next));
                }
            }
            Step::Collections { page, previous } => {
                read_collections(&reply.json()?, page, previous.as_deref(), out);
            }
            Step::Collection(walk) => read_collection(walk, reply, out)?,
            Step::Product(_) if matches!(reply.status, 404 | 410) => {}
            Step::Product(_) => {
                let product = reply.json()?;
                if product["id"].raw().is_none() || product["handle"].raw().is_none() {
                    return Err(Setback::unreadable("The API's answer holds no product."));
                }
                read_product(&product, Prices::Hundredths, out);
            }
            Step::MoreVariants(more) => {
                if let Some(next) = more.read(reply, out)? {
                    out.call(&Step::MoreVariants(Box::new(next)));
                }
            }
        }
        Ok(())
    }
}

fn read_collections(json: &Value, page: Page, previous: Option<&str>, out: &mut Reader<'_>) {
    let mut handles: Vec<_> =
        json["collections"].items().filter_map(|c| c["handle"].id()).collect();
    let first = handles.first().cloned();
    if first.is_some() && first.as_deref() != previous {
        handles.reverse();
        let then = Some(Box::new(Step::Collections { page: page.next(), previous: first }));
        out.call(&Step::Collection(Walk { handles, page: FULL_PAGE, previous: None, then }));
    }
}

fn read_collection(mut walk: Walk, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
    // Each collection has the same ceiling as the list. The shop's total tells what that cost.
    let json = if matches!(reply.status, 400 | 404) { None } else { Some(reply.json()?) };
    let items = json.as_ref().map_or(Ok(0), |json| read_list(json, out))?;
    let first = json.and_then(|json| json["products"][0]["id"].id());
    if out.site.total.is_some_and(|total| out.count() >= total) {
        return Ok(());
    }
    if items > 0 && first != walk.previous {
        (walk.page, walk.previous) = (walk.page.next(), first);
    } else {
        walk.handles.pop();
        (walk.page, walk.previous) = (FULL_PAGE, None);
    }
    match walk {
        Walk { handles, then: Some(then), .. } if handles.is_empty() => out.call(&then),
        Walk { handles, .. } if handles.is_empty() => {}
        walk => out.call(&Step::Collection(walk)),
    }
    Ok(())
}

/// Reads a page of products and says how many it holds.
fn read_list(json: &Value, out: &mut Reader<'_>) -> Result<usize, Setback> {
    let products = json["products"].as_array().ok_or_else(|| reply::no_data(json))?;
    for product in products {
        read_product(product, Prices::Decimal, out);
    }
    Ok(products.len())
}

#[derive(Clone, Copy)]
enum Prices {
    Decimal,
    /// Times 100, even in a currency without decimals.
    Hundredths,
}

fn read_product(json: &Value, prices: Prices, out: &mut Reader<'_>) {
    let (Some(id), Some(handle)) = (json["id"].raw(), json["handle"].raw()) else { return };
    if !out.is_new(id) {
        return;
    }
    let url = out.site.page(&format!("products/{}", encode(handle)));
    let description = json["body_html"].prose().or_else(|| json["description"].prose());
    let mut product = draft::product(id, &json["title"], url, description);
    product.brand = json["vendor"].name();
    product.category.extend(json["product_type"].name().or_else(|| json["type"].name()));
    product.images = draft::images(json["images"].items().map(|i| i.get("src").unwrap_or(i)));
    attributes::describe(&mut product, [], [&json["body_html"], &json["description"]]);
    // Every product has a variant, so this one is listed and unreadable, not gone.
    if json["variants"].items().next().is_none() {
        return out.offer(product);
    }
    let amount = |price: &Value| match prices {
        Prices::Decimal => price.amount(),
        Prices::Hundredths => Amount::from_minor(price.number()?, 2),
    };
    let is_alone = json["variants"].items().count() == 1;
    let first = out.reading.offers.len();
    for variant in json["variants"].items() {
        let options = json["options"].items().zip(1..).map(|(option, place)| {
            let place = option["position"].number().unwrap_or(place);
            (option.get("name").unwrap_or(option), &variant[format!("option{place}")])
        });
        let mut offer =
            super::variant(&product, variant["id"].id(), draft::options(options), is_alone);
        offer.sku = variant["sku"].code();
        draft::set_gtin(&mut offer, [&variant["barcode"]]);
        offer.set_prices(amount(&variant["price"]), amount(&variant["compare_at_price"]));
        offer.unit_price = unit_price(variant, offer.price, amount(&variant["unit_price"]));
        // The list calls it `grams`. A single product's `weight` is in grams too.
        let grams = variant.get("grams").unwrap_or(&variant["weight"]);
        attributes::set_weight(&mut offer, grams, Some("g"));
        attributes::set_minimum(&mut offer, &variant["quantity_rule"]["min"]);
        offer.availability = draft::stock(&variant["available"]);
        let shows_it = |image: &&Value| image["variant_ids"].items().any(|id| *id == variant["id"]);
        let own = json["images"].items().find(shows_it).unwrap_or(&variant["featured_image"]);
        draft::lead_with(&mut offer, &own["src"]);
        out.offer(offer);
    }
    if more_variants::may_be_cut_off(json) {
        let more = MoreVariants::after(product, &out.reading.offers[first..]);
        out.call(&Step::MoreVariants(Box::new(more)));
    }
}

/// The unit price that the shop has worked out, or else the one that follows from the content.
fn unit_price(variant: &Value, price: Option<Amount>, given: Option<Amount>) -> Option<UnitPrice> {
    let measurement = &variant["unit_price_measurement"];
    if let Some(given) = given {
        let quantity = measurement["reference_value"].decimal()?;
        return UnitPrice::per(given, quantity, measurement["reference_unit"].raw()?);
    }
    let keys = ["quantity_value", "quantity_unit", "reference_value", "reference_unit"];
    super::unit_price(price, measurement, keys)
}
