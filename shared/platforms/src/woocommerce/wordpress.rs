//! What WooCommerce's two APIs share: WordPress's routes and lists, and a product's common fields.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Availability, Offer, text};
use stocktake_fetch::HttpRequest;
use url::Url;

use crate::{
    Omission, Reply, Setback, StartPage,
    api::{Grounds, Site},
    attributes,
    categories::Categories,
    draft,
    json::Json,
    paging::Page,
    reading::Reader,
    reply, request,
};

pub(super) const FULL_PAGE: Page = Page::first(100);
const API_RELATION: &str = "https://api.w.org/";

/// What is known of a WordPress site.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct WordPress {
    /// The route goes in the query, as on a site without pretty permalinks.
    route_in_query: bool,
    /// That is worth trying if `/wp-json/` is not found.
    may_switch: bool,
    categories: Categories,
}

impl WordPress {
    /// Finds the API from the address that WordPress announces, which also holds for an install
    /// in a folder. One on another host may be another shop's, and is ignored.
    pub(super) fn open(page: &StartPage<'_>, grounds: Grounds) -> (Self, Site) {
        let announced = announced_api(page).filter(|api| request::same_site(api, page.url));
        let query = announced.as_ref().and_then(Url::query);
        let route_in_query = query.is_some_and(|query| query.contains("rest_route"));
        let path = announced.as_ref().map_or("", Url::path).trim_end_matches('/');
        let folder = path.trim_end_matches("/wp-json").trim_end_matches("/index.php");
        let site = Site::new(request::folder(page.url, folder));
        let may_switch = grounds != Grounds::Guess || announced.is_some();
        (Self { route_in_query, may_switch, categories: Categories::default() }, site)
    }

    pub(super) fn get(&self, site: &Site, route: &str, query: &str) -> HttpRequest {
        let path = if self.route_in_query {
            format!("?rest_route=/{route}&{query}")
        } else {
            format!("wp-json/{route}?{query}")
        };
        site.get(path.trim_end_matches(['?', '&']))
    }

    /// Changes to the other form of routes after the sample was not found, once.
    pub(super) fn switches(&mut self, reply: &Reply<'_>) -> bool {
        let switches = std::mem::take(&mut self.may_switch) && reply.status == 404;
        self.route_in_query ^= switches;
        switches
    }

    /// Reads a page of categories, and returns the next.
    pub(super) fn read_categories(
        &mut self,
        page: Page,
        reply: &Reply<'_>,
    ) -> Result<Option<Page>, Setback> {
        let new = rows(reply)?
            .iter()
            .filter(|row| self.categories.add(&row["id"], &row["name"], &row["parent"]))
            .count();
        Ok(page.has_more(new, reply.header_number("x-wp-totalpages")).then(|| page.next()))
    }

    /// What a product's variations share, if the row is news.
    pub(super) fn product(&self, row: &Value, out: &mut Reader<'_>) -> Option<Offer> {
        let id = row["id"].raw().filter(|id| out.is_new(id))?;
        let description = row["description"].prose().or_else(|| row["short_description"].prose());
        let url = row["permalink"].id().unwrap_or_default();
        let mut product = draft::product(id, &row["name"], url, description);
        product.sku = row["sku"].code();
        product.brand = row["brands"][0]["name"].name();
        product.images = draft::images(row["images"].items().map(|image| &image["src"]));
        product.category = self.categories.path(row["categories"].items());
        let descriptions = [&row["description"], &row["short_description"]];
        attributes::describe(&mut product, specifications(row), descriptions);
        let count = row.get("review_count").unwrap_or(&row["rating_count"]);
        attributes::set_rating(&mut product, &row["average_rating"], count);
        Some(product)
    }
}

/// The attributes that the product's page shows, without those in which its variations differ.
fn specifications(row: &Value) -> impl Iterator<Item = (String, String)> {
    let varies = move |it: &Value| {
        is_variable(row) && (it["has_variations"] == true || it["variation"] == true)
    };
    let shown = row["attributes"].items().filter(move |it| it["visible"] != false && !varies(it));
    shown.filter_map(|attribute| {
        let terms = attribute["terms"].items().map(|term| &term["name"]);
        attributes::row(&attribute["name"], terms.chain(attribute["options"].items()))
    })
}

fn announced_api(page: &StartPage<'_>) -> Option<Url> {
    let links = page.header_values("link").flat_map(|links| links.split(','));
    let in_header = links
        .filter(|link| link.contains(API_RELATION))
        .find_map(|link| Some(link.split_once('<')?.1.split_once('>')?.0.to_owned()));
    let in_markup = || {
        page.around(API_RELATION, 300, 300).find_map(|(before, behind)| {
            let tag = format!("{}{}", before.rsplit_once("<link")?.1, behind.split_once('>')?.0);
            Some(text::decode(tag.split_once("href=")?.1.split(['"', '\'']).nth(1)?))
        })
    };
    page.url.join(&in_header.or_else(in_markup)?).ok()
}

/// The query for a page in the order of ids, in which pages do not overlap.
pub(super) fn paged(page: Page) -> String {
    format!("per_page={}&page={}&orderby=id&order=asc", page.size, page.number)
}

/// The rows of a list. Some routes answer a page past the end with an error.
pub(super) fn rows(reply: &Reply<'_>) -> Result<Vec<Value>, Setback> {
    if reply.status == 400 && memchr::memmem::find(reply.body, b"invalid_page_number").is_some() {
        return Ok(Vec::new());
    }
    match reply.json()? {
        Value::Array(rows) => Ok(rows),
        other => Err(reply::no_data(&other)),
    }
}

/// Whether a product's row only points elsewhere or gathers others, which are listed themselves.
pub(super) fn is_pointer(row: &Value) -> bool {
    matches!(row["type"].raw(), Some("external" | "grouped"))
}

/// Whether a product's row is sold through its variations. Plug-ins add such types.
pub(super) fn is_variable(row: &Value) -> bool {
    row["type"].raw().is_some_and(|kind| kind.starts_with("variable"))
        || row["variations"].items().next().is_some()
}

/// A variation's offer, but for price and stock.
pub(super) fn variation(product: &Offer, row: &Value, options: draft::Options) -> Offer {
    let mut offer = draft::variant(product, row["id"].id(), options);
    // A variation without a SKU reports its product's.
    offer.sku = row["sku"].code().filter(|sku| Some(sku) != product.sku.as_ref());
    offer.url = row["permalink"].id().unwrap_or(offer.url);
    offer.description = offer.description.or_else(|| row["description"].prose());
    draft::lead_with(&mut offer, &row.get("image").unwrap_or(&row["images"][0])["src"]);
    offer
}

/// Takes an offer, unless it has a price and stock and still is not `purchasable`.
pub(super) fn offer_if_sold(offer: Offer, purchasable: &Value, out: &mut Reader<'_>) {
    let is_explained = offer.price.is_none() || offer.availability == Availability::OutOfStock;
    if *purchasable == false && !is_explained {
        out.omit(Omission::NotForSale);
    } else {
        out.offer(offer);
    }
}
