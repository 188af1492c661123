//! WooCommerce's public Store API.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Amount, Availability, Offer};
use stocktake_fetch::HttpRequest;

use super::wordpress::{self, FULL_PAGE, WordPress, paged, rows};
use crate::{
    Missing, Omission, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    attributes,
    draft::{self, Options},
    json::Json,
    paging::{self, Page},
    reading::Reader,
};

const PRODUCTS: &str = "wc/store/v1/products";
/// Without it the list holds hidden products too, and no field marks them.
const LISTED: &str = "catalog_visibility=catalog";
const ANY_STOCK: &str =
    "&stock_status%5B%5D=instock&stock_status%5B%5D=outofstock&stock_status%5B%5D=onbackorder";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Store {
    wordpress: WordPress,
    /// The shop leaves sold-out products out unless they are asked for. Asking is no default,
    /// because it leaves out those with a stock status that a plug-in added.
    hides_sold_out: bool,
    total: Option<u64>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Products(Page),
    SoldOut,
    Categories(Page),
    /// Products by their ids, joined by commas.
    Include(String),
    Variations {
        parents: Vec<Parent>,
        page: Page,
        previous: Option<String>,
    },
    /// The one variation that a parent still awaits.
    Variation(Box<Parent>),
}

/// A variable product, whose variations come without description, category or options.
#[derive(Serialize, Deserialize)]
pub(super) struct Parent {
    product: Offer,
    /// The options of the variations that have not come yet, by id.
    awaited: BTreeMap<String, Options>,
}

impl Api for Store {
    type Step = Step;

    fn open(page: &StartPage<'_>, grounds: Grounds) -> Result<(Self, Site), &'static str> {
        let (wordpress, site) = WordPress::open(page, grounds);
        Ok((Self { wordpress, hides_sold_out: false, total: None }, site))
    }

    fn survey(&self) -> Vec<Step> {
        vec![Step::Products(Page::SAMPLE), Step::SoldOut, Step::Categories(FULL_PAGE)]
    }

    fn role(step: &Step) -> Role {
        if matches!(step, Step::SoldOut | Step::Categories(_)) { Role::Fact } else { Role::Offers }
    }

    fn list(&self) -> Step {
        Step::Products(FULL_PAGE)
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        Missing::numeric_ids(missing, 100).into_iter().map(Step::Include).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let stock = if self.hides_sold_out { ANY_STOCK } else { "" };
        let list = |query: String| self.wordpress.get(site, PRODUCTS, &query);
        match step {
            Step::Products(page) => list(format!("{}&{LISTED}{stock}", paged(*page))),
            Step::SoldOut => list(format!("per_page=1&{LISTED}{ANY_STOCK}")),
            Step::Include(ids) => list(format!("include={ids}&per_page=100&{LISTED}{stock}")),
            Step::Variations { parents, page, .. } => {
                let ids: Vec<_> = parents.iter().filter_map(Parent::id).collect();
                list(format!("type=variation&parent={}&{}{stock}", ids.join(","), paged(*page)))
            }
            Step::Variation(parent) => {
                let id = parent.awaited.keys().next().map_or("0", String::as_str);
                self.wordpress.get(site, &format!("{PRODUCTS}/{id}"), "")
            }
            Step::Categories(page) => {
                let query = format!("per_page={}&page={}", page.size, page.number);
                self.wordpress.get(site, &format!("{PRODUCTS}/categories"), &query)
            }
        }
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        let total = reply.header_number("x-wp-total");
        match step {
            Step::Products(_) if self.wordpress.switches(reply) => out.call(&step),
            Step::Products(page) => {
                let rows = rows(reply)?;
                self.total = total;
                self.read_products(&rows, out);
                if let Some(next) = page.follow(rows.len(), total, out) {
                    out.call(&Step::Products(next));
                }
            }
            Step::SoldOut => self.hides_sold_out = reply.status == 200 && total > self.total,
            Step::Categories(page) => {
                if let Some(next) = self.wordpress.read_categories(page, reply)? {
                    out.call(&Step::Categories(next));
                }
            }
            Step::Include(_) => self.read_products(&rows(reply)?, out),
            Step::Variations { parents, page, previous } => {
                read_variations(parents, page, previous.as_deref(), reply, out)?;
            }
            Step::Variation(_) if reply.status == 404 => {}
            Step::Variation(mut parent) => parent.read_variation(&reply.json()?, out),
        }
        Ok(())
    }
}

impl Store {
    fn read_products(&self, rows: &[Value], out: &mut Reader<'_>) {
        let mut parents = Vec::new();
        for row in rows {
            let Some(product) = self.wordpress.product(row, out) else { continue };
            if row["is_password_protected"] == true {
                out.omit(Omission::Hidden);
            } else if wordpress::is_pointer(row) {
                out.omit(Omission::NotForSale);
            } else if wordpress::is_variable(row) {
                parents.push(Parent::new(product, row));
            } else if row["type"] != "variation" {
                sell(product, row, out);
            }
        }
        for parents in paging::groups(parents, 50) {
            out.call(&Step::Variations { parents, page: FULL_PAGE, previous: None });
        }
    }
}

fn read_variations(
    mut parents: Vec<Parent>,
    page: Page,
    previous: Option<&str>,
    reply: &Reply<'_>,
    out: &mut Reader<'_>,
) -> Result<(), Setback> {
    // An older shop refuses or ignores the request for variations, and gives them one by one.
    let mut rows = if matches!(reply.status, 400 | 404) { Vec::new() } else { rows(reply)? };
    let first = rows.first().and_then(|row| row["id"].id());
    if first.as_deref() == previous || rows.iter().all(|row| row["parent"] == "0") {
        rows.clear();
    }
    let mut is_filtered = true;
    for row in &rows {
        match parents.iter_mut().find(|parent| parent.id() == row["parent"].raw()) {
            Some(parent) => parent.read_variation(row, out),
            None => is_filtered = false,
        }
    }
    let is_worth_more = is_filtered || parents.iter().any(|parent| !parent.awaited.is_empty());
    if is_worth_more && page.has_more(rows.len(), reply.header_number("x-wp-totalpages")) {
        out.call(&Step::Variations { parents, page: page.next(), previous: first });
    } else {
        for parent in parents {
            parent.ask_one_by_one(out);
        }
    }
    Ok(())
}

impl Parent {
    fn new(product: Offer, row: &Value) -> Self {
        // A variation names a term by its slug, which need not resemble the term's name.
        let term = |choice: &'_ Value| {
            let attribute = row["attributes"].items().find(|a| a["name"] == choice["name"])?;
            attribute["terms"].items().find(|term| term["slug"] == choice["value"])
        };
        let awaited = row["variations"].items().filter_map(|variation| {
            let choices = variation["attributes"].items();
            let named = choices.map(|c| (&c["name"], term(c).map_or(&c["value"], |t| &t["name"])));
            Some((variation["id"].number::<u64>()?.to_string(), draft::options(named)))
        });
        Self { product, awaited: awaited.collect() }
    }

    fn id(&self) -> Option<&str> {
        self.product.product_id.as_deref()
    }

    fn read_variation(&mut self, row: &Value, out: &mut Reader<'_>) {
        let from_label = || {
            let label = row["variation"].name().unwrap_or_default();
            let pairs = label.split(", ").filter_map(|choice| choice.split_once(": "));
            pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
        };
        let options = row["id"].raw().and_then(|id| self.awaited.remove(id));
        sell(
            wordpress::variation(&self.product, row, options.unwrap_or_else(from_label)),
            row,
            out,
        );
    }

    fn ask_one_by_one(self, out: &mut Reader<'_>) {
        for variation in self.awaited {
            let parent = Self { product: self.product.clone(), awaited: [variation].into() };
            out.call(&Step::Variation(Box::new(parent)));
        }
    }
}

/// Adds the row's price and stock to its offer.
fn sell(mut offer: Offer, row: &Value, out: &mut Reader<'_>) {
    let prices = &row["prices"];
    offer.currency = prices["currency_code"].currency();
    // The exponent is the shop's setting, not the currency's.
    let amount = |name: &str| {
        Amount::from_minor(prices[name].number()?, prices["currency_minor_unit"].number()?)
    };
    offer.set_prices(amount("price"), amount("regular_price"));
    // Only the weight as it is shown has a unit.
    let shown = row["formatted_weight"].name().unwrap_or_default();
    attributes::set_weight(&mut offer, &row["weight"], shown.rsplit(' ').next());
    attributes::set_minimum(&mut offer, &row["add_to_cart"]["minimum"]);
    offer.availability = match draft::stock(&row["is_in_stock"]) {
        Availability::InStock if row["is_on_backorder"] == true => Availability::Backorder,
        other => other,
    };
    wordpress::offer_if_sold(offer, &row["is_purchasable"], out);
}
