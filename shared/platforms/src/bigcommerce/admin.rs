//! BigCommerce's catalog API, version 3.

use std::{collections::BTreeMap, time::Duration};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Availability, Condition, Offer};
use stocktake_fetch::HttpRequest;

use crate::{
    Missing, Omission, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    attributes,
    categories::Categories,
    draft,
    json::Json,
    paging::Page,
    reading::Reader,
    reply, request,
};

const FULL_PAGE: Page = Page::first(250);
/// Including options or modifiers as well would cut a page to ten products.
const PRODUCTS: &str =
    "v3/catalog/products?is_visible=true&include=variants,images,custom_fields&sort=id";
/// The quota is shared with the shop's other apps, which are left this many requests.
const SPARED_REQUESTS: u64 = 5;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Admin {
    brands: BTreeMap<String, String>,
    categories: Categories,
    #[serde(default)]
    weight_unit: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Products(Page),
    Store,
    Brands(Page),
    Categories(Page),
    /// Products by their ids, joined by commas.
    Include(String),
}

impl Api for Admin {
    type Step = Step;

    fn open(page: &StartPage<'_>, _: Grounds) -> Result<(Self, Site), &'static str> {
        Ok((Self::default(), Site { prices_unsure: true, ..Site::new(request::root(page.url)) }))
    }

    fn survey(&self) -> Vec<Step> {
        let sample = Step::Products(Page::SAMPLE);
        vec![sample, Step::Store, Step::Brands(FULL_PAGE), Step::Categories(FULL_PAGE)]
    }

    fn role(step: &Step) -> Role {
        if matches!(step, Step::Products(_) | Step::Include(_)) { Role::Offers } else { Role::Fact }
    }

    fn list(&self) -> Step {
        Step::Products(FULL_PAGE)
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        Missing::numeric_ids(missing, 100).into_iter().map(Step::Include).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let paged = |page: &Page| format!("limit={}&page={}", page.size, page.number);
        site.get(&match step {
            Step::Products(page) => format!("{PRODUCTS}&{}", paged(page)),
            Step::Include(ids) => format!("{PRODUCTS}&{}&id:in={ids}", paged(&FULL_PAGE)),
            Step::Store => "v2/store".to_owned(),
            Step::Brands(page) => format!("v3/catalog/brands?{}", paged(page)),
            Step::Categories(page) => format!("v3/catalog/trees/categories?{}", paged(page)),
        })
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        let json = reply.json()?;
        let rows = || json["data"].as_array().ok_or_else(|| reply::no_data(&json));
        let pagination = &json["meta"]["pagination"];
        let has_more = |page: Page| {
            page.has_more(json["data"].items().count(), pagination["total_pages"].number())
        };
        match step {
            Step::Store => {
                out.site.currency = json["currency"].currency();
                self.weight_unit = json["weight_units"].id();
            }
            Step::Brands(page) => {
                self.brands
                    .extend(rows()?.iter().filter_map(|b| b["id"].id().zip(b["name"].name())));
                if has_more(page) {
                    out.call(&Step::Brands(page.next()));
                }
            }
            Step::Categories(page) => {
                for row in rows()? {
                    self.categories.add(&row["category_id"], &row["name"], &row["parent_id"]);
                }
                if has_more(page) {
                    out.call(&Step::Categories(page.next()));
                }
            }
            Step::Products(page) => {
                rows()?.iter().for_each(|row| self.read_product(row, out));
                if let Some(next) = page.follow(rows()?.len(), pagination["total"].number(), out) {
                    out.call(&Step::Products(next));
                }
            }
            Step::Include(_) => rows()?.iter().for_each(|row| self.read_product(row, out)),
        }
        Ok(())
    }

    fn wait(reply: &Reply<'_>) -> Option<Duration> {
        let left = reply.header_number("x-rate-limit-requests-left");
        let must_wait = reply.status == 429 || left.is_some_and(|left| left <= SPARED_REQUESTS);
        reply
            .header_number("x-rate-limit-time-reset-ms")
            .filter(|_| must_wait)
            .map(Duration::from_millis)
    }
}

impl Admin {
    fn read_product(&self, row: &Value, out: &mut Reader<'_>) {
        let Some(id) = row["id"].raw().filter(|id| out.is_new(id)) else { return };
        if row["is_visible"] == false {
            return out.omit(Omission::Hidden);
        }
        if row["availability"] == "disabled" {
            return out.omit(Omission::NotForSale);
        }
        let product = self.product(id, row);
        let variants: Vec<_> = row["variants"].items().collect();
        // Without variants the product stands for itself, and every value is inherited.
        for variant in if variants.is_empty() { &[&Value::Null][..] } else { &variants } {
            if variant["purchasing_disabled"] == true {
                out.omit(Omission::NotForSale);
                continue;
            }
            let values = variant["option_values"].items();
            let options = draft::options(values.map(|v| (&v["option_display_name"], &v["label"])));
            let mut offer =
                super::variant(&product, variant["id"].id(), options, variants.len() < 2);
            super::identify(&mut offer, variant);
            super::link_variant(&mut offer);
            draft::lead_with(&mut offer, &variant["image_url"]);
            if row["is_price_hidden"] != true {
                set_prices(&mut offer, row, variant);
            }
            attributes::set_weight(&mut offer, &variant["weight"], self.weight_unit.as_deref());
            offer.availability = availability(row, variant);
            out.offer(offer);
        }
    }

    fn product(&self, id: &str, row: &Value) -> Offer {
        let url = row["custom_url"]["url"].id().unwrap_or_default();
        let mut product = draft::product(id, &row["name"], url, row["description"].prose());
        super::identify(&mut product, row);
        product.brand = row["brand_id"].raw().and_then(|id| self.brands.get(id)).cloned();
        product.category = self.categories.path(row["categories"].items());
        let mut images: Vec<_> = row["images"].items().collect();
        images.sort_by_key(|i| (i["is_thumbnail"] != true, i["sort_order"].number::<i64>()));
        product.images = draft::images(
            images.into_iter().filter_map(|i| i.get("url_zoom").or(i.get("url_standard"))),
        );
        super::describe(&mut product, &row["custom_fields"], &row["description"]);
        attributes::set_weight(&mut product, &row["weight"], self.weight_unit.as_deref());
        attributes::set_summed_rating(
            &mut product,
            &row["reviews_rating_sum"],
            &row["reviews_count"],
        );
        attributes::set_minimum(&mut product, &row["order_quantity_minimum"]);
        if row["availability"] == "preorder" {
            product.availability_date = row["preorder_release_date"].id();
        }
        product.condition = match row["condition"].raw() {
            Some("Used") => Condition::Used,
            Some("Refurbished") => Condition::Refurbished,
            _ => Condition::New,
        };
        product
    }
}

/// A variant's null inherits from the product, and a sale price of zero is none.
fn set_prices(offer: &mut Offer, row: &Value, variant: &Value) {
    let inherited =
        |name: &str| if variant[name].is_null() { &row[name] } else { &variant[name] }.amount();
    let has_own = variant["price"].amount().is_some();
    let calculated =
        if has_own { variant["calculated_price"].amount() } else { inherited("calculated_price") };
    let sale = if has_own { variant["sale_price"].amount() } else { inherited("sale_price") };
    let regular = inherited("price");
    offer.set_prices(calculated.or(sale).or(regular), regular);
}

fn availability(row: &Value, variant: &Value) -> Availability {
    let level = match row["inventory_tracking"].raw() {
        Some("product") => row["inventory_level"].decimal(),
        Some("variant") => variant["inventory_level"].decimal(),
        _ => None,
    };
    if row["availability"] == "preorder" {
        Availability::Preorder
    } else if level.is_some_and(|level| level <= Decimal::ZERO) {
        Availability::OutOfStock
    } else {
        Availability::InStock
    }
}
