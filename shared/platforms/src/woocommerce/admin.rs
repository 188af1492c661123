//! WooCommerce's REST API, version 3.

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Availability, Offer};
use stocktake_fetch::HttpRequest;

use super::wordpress::{self, FULL_PAGE, WordPress, paged, rows};
use crate::{
    Missing, Omission, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    draft,
    json::Json,
    paging::Page,
    reading::Reader,
};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Admin(WordPress);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Products(Page),
    Currency,
    Tax,
    Categories(Page),
    /// Products by their ids, joined by commas.
    Include(String),
    Variations {
        product: Box<Offer>,
        page: Page,
        previous: Option<String>,
    },
}

impl Api for Admin {
    type Step = Step;

    fn open(page: &StartPage<'_>, grounds: Grounds) -> Result<(Self, Site), &'static str> {
        let (wordpress, site) = WordPress::open(page, grounds);
        Ok((Self(wordpress), Site { prices_unsure: true, ..site }))
    }

    fn survey(&self) -> Vec<Step> {
        vec![Step::Products(Page::SAMPLE), Step::Currency, Step::Tax, Step::Categories(FULL_PAGE)]
    }

    fn role(step: &Step) -> Role {
        match step {
            Step::Currency | Step::Tax | Step::Categories(_) => Role::Fact,
            Step::Products(_) | Step::Include(_) | Step::Variations { .. } => Role::Offers,
        }
    }

    fn list(&self) -> Step {
        Step::Products(FULL_PAGE)
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        Missing::numeric_ids(missing, 100).into_iter().map(Step::Include).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let published = |page: Page| format!("status=publish&{}", paged(page));
        let (route, query) = match step {
            Step::Products(page) => ("products".into(), published(*page)),
            Step::Currency => ("data/currencies/current".into(), String::new()),
            Step::Tax => ("settings/tax".into(), String::new()),
            Step::Categories(page) => ("products/categories".into(), paged(*page)),
            Step::Include(ids) => {
                ("products".into(), format!("include={ids}&{}", published(FULL_PAGE)))
            }
            Step::Variations { product, page, .. } => {
                let id = product.product_id.as_deref().unwrap_or_default();
                (format!("products/{id}/variations"), published(*page))
            }
        };
        self.0.get(site, &format!("wc/v3/{route}"), &query)
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        match step {
            Step::Products(_) if self.0.switches(reply) => out.call(&step),
            Step::Products(page) => {
                let rows = rows(reply)?;
                self.read_products(&rows, out);
                if let Some(next) = page.follow(rows.len(), reply.header_number("x-wp-total"), out)
                {
                    out.call(&Step::Products(next));
                }
            }
            Step::Currency => out.site.currency = reply.json()?["code"].currency(),
            // Prices come as they were entered, which is as shown only if both settings agree.
            Step::Tax => {
                let settings = rows(reply)?;
                let value = |id: &str| settings.iter().find(|row| row["id"] == id)?["value"].raw();
                out.site.prices_unsure = !matches!(
                    (
                        value("woocommerce_prices_include_tax"),
                        value("woocommerce_tax_display_shop")
                    ),
                    (Some("yes"), Some("incl")) | (Some("no"), Some("excl"))
                );
            }
            Step::Categories(page) => {
                if let Some(next) = self.0.read_categories(page, reply)? {
                    out.call(&Step::Categories(next));
                }
            }
            Step::Include(_) => self.read_products(&rows(reply)?, out),
            Step::Variations { product, page, previous } => {
                let rows = rows(reply)?;
                let first = rows.first().and_then(|row| row["id"].id());
                if first.is_some() && first == previous {
                    out.gap(format!("The variations of {:?} cannot be paged.", product.title));
                    return Ok(());
                }
                for row in &rows {
                    let options = row["attributes"].items().map(|a| (&a["name"], &a["option"]));
                    sell(wordpress::variation(&product, row, draft::options(options)), row, out);
                }
                if page.has_more(rows.len(), reply.header_number("x-wp-totalpages")) {
                    out.call(&Step::Variations { product, page: page.next(), previous: first });
                }
            }
        }
        Ok(())
    }
}

impl Admin {
    fn read_products(&self, rows: &[Value], out: &mut Reader<'_>) {
        for row in rows {
            let Some(product) = self.0.product(row, out) else { continue };
            if is_hidden(row) {
                out.omit(Omission::Hidden);
            } else if wordpress::is_pointer(row) {
                out.omit(Omission::NotForSale);
            } else if wordpress::is_variable(row) {
                let product = Box::new(product);
                out.call(&Step::Variations { product, page: FULL_PAGE, previous: None });
            } else {
                sell(product, row, out);
            }
        }
    }
}

fn is_hidden(row: &Value) -> bool {
    row["status"].raw().is_some_and(|status| status != "publish")
        || row["catalog_visibility"] == "hidden"
        || row["post_password"].raw().is_some()
}

/// Adds the row's GTIN, price and stock to its offer.
fn sell(mut offer: Offer, row: &Value, out: &mut Reader<'_>) {
    if is_hidden(row) {
        return out.omit(Omission::Hidden);
    }
    draft::set_gtin(&mut offer, [&row["global_unique_id"]]);
    offer.set_prices(row["price"].amount(), row["regular_price"].amount());
    if offer.regular_price.is_some()
        && let Some(start) = row["date_on_sale_from_gmt"].raw()
        && let Some(end) = row["date_on_sale_to_gmt"].raw()
    {
        offer.state_sale_period(start, end, &TimeZone::UTC);
    }
    offer.availability = match row["stock_status"].raw() {
        Some("instock") => Availability::InStock,
        Some("outofstock") => Availability::OutOfStock,
        Some("onbackorder") => Availability::Backorder,
        _ => Availability::Unknown,
    };
    wordpress::offer_if_sold(offer, &row["purchasable"], out);
}
