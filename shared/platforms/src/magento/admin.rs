//! Magento's REST API. A product, its children and their stock each take a call.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_catalog::Offer;
use stocktake_fetch::HttpRequest;
use url::Url;

use super::{
    criteria::{any_of, paged},
    rest_item::Glossary,
};
use crate::{
    Missing, Omission, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    draft,
    json::Json,
    paging::{self, Page},
    reading::Reader,
    reply,
    request::{self, encode},
};

const FULL_PAGE: Page = Page::first(100);
/// Keeps an address with a list of ids or SKUs short enough for any server.
const PER_FILTER: usize = 50;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Admin {
    store: Option<String>,
    glossary: Glossary,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Stores,
    Websites,
    Products(Page),
    UrlSuffix,
    Attributes,
    Categories,
    /// Products by their ids, joined by commas.
    Include(String),
    Children(Box<Parent>),
    /// What the website can sell. A source's own quantity ignores orders that have not shipped,
    /// and the source may serve another website.
    Stock(Vec<Offer>),
    /// The stock of one offer, in a shop without the inventory modules.
    StockItem(Box<Offer>),
}

/// A configurable or grouped product, with some of its children.
#[derive(Serialize, Deserialize)]
pub(super) struct Parent {
    product: Offer,
    /// The ids and labels of the attributes in which the children differ.
    axes: Vec<(String, String)>,
    /// The field by which the children are named, and their values of it.
    field: String,
    children: Vec<String>,
}

fn items(json: &Value) -> Result<&Vec<Value>, Setback> {
    json["items"].as_array().ok_or_else(|| reply::no_data(json))
}

impl Api for Admin {
    type Step = Step;

    fn open(page: &StartPage<'_>, _: Grounds) -> Result<(Self, Site), &'static str> {
        let (store, site) = super::store_view(page);
        Ok((Self { store, glossary: Glossary::default() }, site))
    }

    fn survey(&self) -> Vec<Step> {
        let facts =
            [Step::Stores, Step::Websites, Step::UrlSuffix, Step::Attributes, Step::Categories];
        facts.into_iter().chain([Step::Products(Page::SAMPLE)]).collect()
    }

    fn role(step: &Step) -> Role {
        match step {
            Step::Stores
            | Step::Websites
            | Step::UrlSuffix
            | Step::Attributes
            | Step::Categories => Role::Fact,
            _ => Role::Offers,
        }
    }

    fn list(&self) -> Step {
        Step::Products(FULL_PAGE)
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        Missing::numeric_ids(missing, PER_FILTER).into_iter().map(Step::Include).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let route = match step {
            Step::UrlSuffix => {
                return site
                    .post("graphql", &json!({"query": "{storeConfig{product_url_suffix}}"}));
            }
            Step::Stores => return site.get("rest/V1/store/storeConfigs"),
            Step::Websites => "store/websites".to_owned(),
            Step::Categories => "categories".to_owned(),
            Step::Attributes => {
                format!(
                    "products/attributes?{}",
                    any_of("frontend_input", ["select", "multiselect"].into_iter())
                )
            }
            Step::Products(page) => format!("products?{}", paged(*page)),
            Step::Include(ids) => format!("products?{}", any_of("entity_id", ids.split(','))),
            Step::Children(parent) => {
                format!("products?{}", any_of(&parent.field, parent.children.iter().map(|c| &**c)))
            }
            Step::Stock(offers) => {
                let skus = offers.iter().filter_map(|offer| offer.sku.as_deref());
                let website = encode(self.glossary.website_code.as_deref().unwrap_or("base"));
                let criteria = any_of("sku", skus);
                format!("inventory/export-stock-salable-qty/website/{website}?{criteria}")
            }
            Step::StockItem(offer) => {
                format!("stockItems/{}", encode(offer.sku.as_deref().unwrap_or_default()))
            }
        };
        let store = self.store.as_deref().map(|code| format!("{}/", encode(code)));
        site.get(&format!("rest/{}V1/{route}", store.unwrap_or_default()))
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        match step {
            Step::Stores => self.learn_store(&reply.json()?, out.site),
            Step::Websites => self.glossary.learn_website(&reply.json()?),
            Step::UrlSuffix => {
                let json = reply.json()?;
                let suffix = json["data"]["storeConfig"].get("product_url_suffix");
                self.glossary.url_suffix = suffix.map(|suffix| suffix.id().unwrap_or_default());
            }
            Step::Attributes => self.glossary.learn_attributes(&reply.json()?),
            Step::Categories => self.glossary.learn_categories(&reply.json()?),
            Step::Products(page) => {
                let json = reply.json()?;
                let (items, total) = (items(&json)?, json["total_count"].number());
                self.read_products(items, out);
                // An older version repeats its last page for ever, so the total ends the list.
                let next = page.follow(items.len(), total, out);
                if let Some(next) = next.filter(|_| total.is_none_or(|total| out.count() < total)) {
                    out.call(&Step::Products(next));
                }
            }
            Step::Include(_) => self.read_products(items(&reply.json()?)?, out),
            Step::Children(parent) => self.read_children(&parent, items(&reply.json()?)?, out),
            Step::Stock(offers) if reply.status == 404 => {
                for offer in offers {
                    out.call(&Step::StockItem(Box::new(offer)));
                }
            }
            Step::Stock(offers) => {
                let json = reply.json()?;
                let salable = items(&json)?.iter().filter(|item| item["is_salable"] == true);
                let salable: Vec<_> = salable.map(|item| item["sku"].raw()).collect();
                // What the website's stock does not hold is missing from the answer.
                for offer in offers {
                    let availability =
                        draft::stock(&salable.contains(&offer.sku.as_deref()).into());
                    out.offer(Offer { availability, ..offer });
                }
            }
            Step::StockItem(offer) if reply.status == 404 => out.offer(*offer),
            Step::StockItem(offer) => {
                out.offer(Offer {
                    availability: draft::stock(&reply.json()?["is_in_stock"]),
                    ..*offer
                });
            }
        }
        Ok(())
    }
}

impl Admin {
    /// Finds the store view whose pages the crawl starts from.
    fn learn_store(&mut self, stores: &Value, site: &mut Site) {
        let base = |store: &'_ Value| {
            let given = ["secure_base_link_url", "base_link_url"].map(|name| store[name].raw());
            Url::parse(given.into_iter().flatten().next()?).ok()
        };
        let is_here = |store: &&Value| {
            base(store)
                .is_some_and(|b| request::same_site(&b, &site.shop) && b.path() == site.shop.path())
        };
        let named = stores.items().find(|store| store["code"].raw() == self.store.as_deref());
        let Some(store) = named.or(stores.items().find(is_here)).or(stores.items().next()) else {
            return;
        };
        self.store = store["code"].id();
        self.glossary.learn_store(store);
        site.currency = store["base_currency_code"].currency();
        super::adopt_base(&store["base_link_url"], site);
    }

    fn read_products(&self, items: &[Value], out: &mut Reader<'_>) {
        let mut offers = Vec::new();
        for item in items {
            let Some(id) = item["id"].raw().filter(|id| out.is_new(id)) else { continue };
            if !self.glossary.is_enabled(item) {
                out.omit(Omission::Hidden);
                continue;
            }
            // It is not shown alone. If it is a child, it comes with its parent.
            if item["visibility"] == "1" {
                continue;
            }
            let mut product = self.glossary.product(id, item, out.site);
            if matches!(item["type_id"].raw(), Some("configurable" | "grouped")) {
                ask_for_children(&product, item, out);
            } else {
                self.glossary.complete(&mut product, item, out.now);
                offers.push(product);
            }
        }
        ask_for_stock(offers, out);
    }

    fn read_children(&self, parent: &Parent, items: &[Value], out: &mut Reader<'_>) {
        let key = if parent.field == "sku" { "sku" } else { "id" };
        let is_child = |item: &&Value| parent.children.iter().any(|child| item[key] == **child);
        let children = items.iter().filter(is_child).filter(|item| self.glossary.is_enabled(item));
        let offers = children.map(|child| {
            let options = self.glossary.options(&parent.axes, child);
            let mut offer = draft::variant(&parent.product, child["id"].id(), options);
            if offer.options.is_empty() {
                offer.title = child["name"].name().unwrap_or(offer.title);
            }
            let ids = parent.axes.iter().map(|(id, _)| id.as_str());
            let choices = ids.filter_map(|id| Some((id, self.glossary.value_id(id, child)?)));
            super::link_variant(&mut offer, choices);
            self.glossary.complete(&mut offer, child, out.now);
            offer
        });
        ask_for_stock(offers.collect(), out);
    }
}

fn ask_for_children(product: &Offer, item: &Value, out: &mut Reader<'_>) {
    let more = &item["extension_attributes"];
    let (field, children): (_, Vec<_>) = if item["type_id"] == "grouped" {
        let members =
            item["product_links"].items().filter(|link| link["link_type"] == "associated");
        ("sku", members.filter_map(|link| link["linked_product_sku"].id()).collect())
    } else {
        ("entity_id", more["configurable_product_links"].items().filter_map(Json::id).collect())
    };
    let axes = more["configurable_product_options"].items().filter_map(|option| {
        Some((option["attribute_id"].id()?, option["label"].name().unwrap_or_default()))
    });
    let axes: Vec<_> = axes.collect();
    for children in children.chunks(PER_FILTER) {
        let (product, axes, children) = (product.clone(), axes.clone(), children.to_vec());
        out.call(&Step::Children(Box::new(Parent {
            product,
            axes,
            field: field.into(),
            children,
        })));
    }
}

fn ask_for_stock(offers: Vec<Offer>, out: &mut Reader<'_>) {
    for group in paging::groups(offers, PER_FILTER) {
        out.call(&Step::Stock(group));
    }
}
