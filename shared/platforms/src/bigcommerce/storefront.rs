//! BigCommerce's GraphQL Storefront API, for shops whose theme prints a token for it.
//!
//! BigCommerce means such a token for browsers, and has announced that servers may no longer use
//! it. A refusal is therefore to be expected, and is taken as the answer.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_catalog::{Availability, Offer};
use stocktake_fetch::{Failure, FailureKind, HttpRequest};

use crate::{
    Missing, Omission, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    attributes, categories, draft,
    json::Json,
    paging::{Cursor, SAMPLE_SIZE},
    reading::Reader,
    reply, request,
};

const PRODUCTS: u32 = 50;
const FIRST_VARIANTS: u32 = 25;
const MORE_VARIANTS: u32 = 100;
const PAGE_INFO: &str = "pageInfo{hasNextPage endCursor}";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Storefront {
    /// The token that every visitor of the start page gets.
    token: String,
    include_tax: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    Tax,
    Products(Cursor),
    Product(String),
    Variants(Box<Offer>, Cursor),
}

impl Storefront {
    fn own_fields(&self) -> String {
        format!(
            "entityId sku gtin upc mpn defaultImage{{urlOriginal}} inventory{{isInStock}} \
             weight{{value unit}} \
             prices(includeTax:{}){{price{{value currencyCode}} basePrice{{value}}}}",
            self.include_tax
        )
    }

    fn product_fields(&self) -> String {
        format!(
            "{} name path description brand{{name}} minPurchaseQuantity \
             reviewSummary{{summationOfRatings numberOfReviews}} \
             customFields(first:50){{edges{{node{{name value}}}}}} \
             availabilityV2{{status ...on ProductPreOrder{{willBeReleasedAt{{utc}}}}}} \
             images{{edges{{node{{urlOriginal}}}}}} \
             categories{{edges{{node{{breadcrumbs(depth:5){{edges{{node{{name}}}}}}}}}}}} {}",
            self.own_fields(),
            self.variants(&Cursor::first(FIRST_VARIANTS))
        )
    }

    fn variants(&self, cursor: &Cursor) -> String {
        format!(
            "variants({cursor}){{{PAGE_INFO} edges{{node{{{} isPurchasable \
             options{{edges{{node{{displayName values(first:1){{edges{{node{{label}}}}}}}}}}}}}}}}}}",
            self.own_fields()
        )
    }
}

impl Api for Storefront {
    type Step = Step;

    fn open(page: &StartPage<'_>, _: Grounds) -> Result<(Self, Site), &'static str> {
        let names = ["graphQLToken", "graphqlToken", "storefrontAPIToken", "storefrontApiToken"];
        let token = names.into_iter().find_map(|name| page.assigned(name).next());
        let token = token.ok_or(
            "BigCommerce has no catalog API without a token, and the start page holds none.",
        )?;
        let site = Site { prices_unsure: true, ..Site::new(request::root(page.url)) };
        Ok((Self { token, include_tax: true }, site))
    }

    fn survey(&self) -> Vec<Step> {
        vec![Step::Tax, Step::Products(Cursor::first(SAMPLE_SIZE))]
    }

    fn role(step: &Step) -> Role {
        if matches!(step, Step::Tax) { Role::Fact } else { Role::Offers }
    }

    fn list(&self) -> Step {
        Step::Products(Cursor::first(PRODUCTS))
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        Missing::numeric_ids(missing, 1).into_iter().map(Step::Product).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let wanted = match step {
            Step::Tax => "settings{tax{pdp}}".to_owned(),
            Step::Products(cursor) => {
                format!(
                    "products({cursor}){{{PAGE_INFO} edges{{node{{{}}}}}}}",
                    self.product_fields()
                )
            }
            Step::Product(id) => format!("product(entityId:{id}){{{}}}", self.product_fields()),
            Step::Variants(product, cursor) => {
                let id = product.product_id.as_deref().unwrap_or_default();
                format!("product(entityId:{id}){{{}}}", self.variants(cursor))
            }
        };
        let mut request = site.post("graphql", &json!({"query": format!("{{site{{{wanted}}}}}")}));
        request::set_header(&mut request, "authorization", &format!("Bearer {}", self.token));
        request
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        if matches!(reply.status, 401 | 403) {
            return Err(token_refused(reply.status));
        }
        let any_status = Reply { status: 200, ..*reply }.json().unwrap_or_default();
        let too_complex =
            reply::complaint(&any_status).is_some_and(|said| said.contains("complex"));
        let json = if too_complex || any_status.get("data").is_some() {
            any_status
        } else {
            reply.json()?
        };
        let site = &json["data"]["site"];
        match step {
            Step::Products(cursor) if too_complex => {
                out.call(&Step::Products(cursor.halved(&json)?));
            }
            Step::Variants(product, cursor) if too_complex => {
                out.call(&Step::Variants(product, cursor.halved(&json)?));
            }
            _ if !site.is_object() || !json["errors"][0].is_null() => {
                return Err(reply::no_data(&json));
            }
            Step::Tax => {
                let shown = site["settings"]["tax"]["pdp"].raw();
                self.include_tax = shown != Some("EX");
                out.site.prices_unsure = shown.is_none();
            }
            Step::Products(_) if site["products"].is_null() => return Err(reply::no_data(&json)),
            Step::Products(cursor) => {
                site["products"].items().for_each(|product| read_product(product, out));
                if let Some(next) = cursor.follow(&site["products"], out) {
                    out.call(&Step::Products(next));
                }
            }
            Step::Product(_) => read_product(&site["product"], out),
            Step::Variants(product, cursor) => {
                read_variants(*product, &site["product"]["variants"], &cursor, out);
            }
        }
        Ok(())
    }
}

fn token_refused(status: u16) -> Setback {
    let detail = format!(
        "The API refused the token that the theme prints (status {status}), which BigCommerce keeps for browsers. Connect the shop with an API account to read it through an API."
    );
    let failure = Failure::new(FailureKind::Http4xx, detail);
    Setback::Failed(failure.advising(super::PLATFORM.instructions))
}

fn read_product(json: &Value, out: &mut Reader<'_>) {
    let id = json["entityId"].number::<u64>().map(|id| id.to_string());
    let Some(id) = id.filter(|id| out.is_new(id)) else { return };
    let url = json["path"].id().unwrap_or_default();
    let mut product = draft::product(&id, &json["name"], url, json["description"].prose());
    product.brand = json["brand"]["name"].name();
    product.images = draft::images(json["images"].items().map(|image| &image["urlOriginal"]));
    product.category = categories::longest(json["categories"].items().map(|category| {
        category["breadcrumbs"].items().filter_map(|crumb| crumb["name"].name()).collect()
    }));
    super::describe(&mut product, &json["customFields"], &json["description"]);
    let reviews = &json["reviewSummary"];
    attributes::set_summed_rating(
        &mut product,
        &reviews["summationOfRatings"],
        &reviews["numberOfReviews"],
    );
    attributes::set_minimum(&mut product, &json["minPurchaseQuantity"]);
    complete(&mut product, json);
    match json["availabilityV2"]["status"].raw() {
        Some("Preorder") => {
            product.availability = Availability::Preorder;
            product.availability_date = json["availabilityV2"]["willBeReleasedAt"]["utc"].id();
        }
        Some("Unavailable") if product.availability != Availability::OutOfStock => {
            return out.omit(Omission::NotForSale);
        }
        _ => {}
    }
    if json["variants"].items().next().is_none() {
        out.offer(product);
    } else {
        read_variants(product, &json["variants"], &Cursor::first(MORE_VARIANTS), out);
    }
}

fn read_variants(product: Offer, variants: &Value, cursor: &Cursor, out: &mut Reader<'_>) {
    let next = cursor.follow(variants, out);
    let is_alone = cursor.is_first() && next.is_none() && variants.items().count() == 1;
    for variant in variants.items() {
        let options = variant["options"].items().filter_map(|option| {
            Some((&option["displayName"], &option["values"].items().next()?["label"]))
        });
        let mut offer =
            super::variant(&product, variant["entityId"].id(), draft::options(options), is_alone);
        complete(&mut offer, variant);
        super::link_variant(&mut offer);
        if variant["isPurchasable"] == false && offer.availability != Availability::OutOfStock {
            out.omit(Omission::NotForSale);
        } else {
            out.offer(offer);
        }
    }
    if let Some(next) = next {
        out.call(&Step::Variants(Box::new(product), next));
    }
}

/// Adds what a product or variant says of itself. Where it is silent, the product's values stay.
fn complete(offer: &mut Offer, json: &Value) {
    super::identify(offer, json);
    draft::lead_with(offer, &json["defaultImage"]["urlOriginal"]);
    attributes::set_weight(offer, &json["weight"]["value"], json["weight"]["unit"].raw());
    let prices = &json["prices"];
    if prices.is_object() {
        offer.set_prices(prices["price"]["value"].amount(), prices["basePrice"]["value"].amount());
        offer.currency = prices["price"]["currencyCode"].currency().or(offer.currency);
    }
    offer.availability = match (draft::stock(&json["inventory"]["isInStock"]), offer.availability) {
        (Availability::Unknown, inherited) | (_, inherited @ Availability::Preorder) => inherited,
        (own, _) => own,
    };
}
