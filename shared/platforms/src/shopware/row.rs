//! A row of Shopware's product list, in which products and their variants stand side by side.

use indexmap::IndexMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Availability, Offer, UnitPrice};

use super::channel::Channel;
use crate::{Omission, api::Site, attributes, categories, draft, json::Json, reading::Reader};

/// A row as given. What a variant leaves empty is its parent's.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Row {
    offer: Offer,
    active: Option<bool>,
    listed: Option<bool>,
    /// Whether it is sold only while stock lasts.
    closeout: Option<bool>,
    has_stock: Option<bool>,
    #[serde(default)]
    content: Content,
    /// Whether it has a least quantity of its own, which may be one.
    #[serde(default)]
    has_minimum: bool,
}

/// What a unit price is worked out from. A variant inherits each part by itself.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Content {
    amount: Option<String>,
    reference: Option<String>,
    unit: Option<String>,
}

impl Content {
    fn read(json: &Value) -> Self {
        Self {
            amount: json["purchaseUnit"].id(),
            reference: json["referenceUnit"].id(),
            unit: translated(&json["unit"], "shortCode").id(),
        }
    }

    fn or(self, parent: Self) -> Self {
        Self {
            amount: self.amount.or(parent.amount),
            reference: self.reference.or(parent.reference),
            unit: self.unit.or(parent.unit),
        }
    }

    fn unit_price(&self, offer: &Offer) -> Option<UnitPrice> {
        let unit = self.unit.as_deref()?;
        let measure = |amount: &Option<String>| Some((amount.as_ref()?.parse().ok()?, unit));
        UnitPrice::of_content(offer.price?, measure(&self.amount)?, measure(&self.reference)?)
    }
}

fn translated<'a>(entity: &'a Value, field: &str) -> &'a Value {
    let value = &entity["translated"][field];
    if value.is_null() { &entity[field] } else { value }
}

impl Row {
    pub(super) fn read(json: &Value, channel: &Channel, site: &Site) -> Option<Self> {
        let id = json["id"].raw()?;
        let path =
            channel.path(&json["seoUrls"]).map_or_else(|| format!("detail/{id}"), Into::into);
        let description = translated(json, "description").prose();
        let mut offer = draft::product(id, translated(json, "name"), site.page(&path), description);
        offer.group_id = json["parentId"].id();
        offer.sku = json["productNumber"].code();
        offer.mpn = json["manufacturerNumber"].code();
        draft::set_gtin(&mut offer, [&json["ean"]]);
        offer.brand = translated(&json["manufacturer"], "name").name();
        offer.images = images(json);
        offer.category = categories::longest(json["categories"].items().map(category_path));
        let options = json["options"].items();
        offer.options = draft::options(
            options.map(|o| (translated(&o["group"], "name"), translated(o, "name"))),
        );
        // A rule or tier price takes precedence; the first is for the smallest quantity.
        let shown = json["calculatedPrices"].items().next().unwrap_or(&json["calculatedPrice"]);
        offer.unit_price = reference_price(&shown["referencePrice"]);
        let shown = (shown["unitPrice"].amount(), shown["listPrice"]["price"].amount());
        let (price, regular) = if shown.0.is_some() {
            shown
        } else {
            channel.prices(&json["price"]).unwrap_or_default()
        };
        offer.set_prices(price, regular);
        attributes::describe(&mut offer, properties(json), [translated(json, "description")]);
        attributes::set_weight(&mut offer, &json["weight"], Some("kg"));
        attributes::set_minimum(&mut offer, &json["minPurchase"]);
        attributes::set_rating(&mut offer, &json["ratingAverage"], &Value::Null);
        offer.availability = draft::stock(&json["available"]);
        offer.availability_date = json["releaseDate"].id();
        let visibilities = &json["visibilities"];
        let stock = json["availableStock"].number::<i64>().or(json["stock"].number());
        let is_inherited = visibilities.items().next().is_none() && offer.group_id.is_some();
        Some(Self {
            offer,
            active: json["active"].as_bool(),
            listed: (visibilities.is_array() && !is_inherited).then(|| channel.lists(visibilities)),
            closeout: json["isCloseout"].as_bool(),
            has_stock: stock.map(|stock| stock >= json["minPurchase"].number().unwrap_or(1)),
            content: Content::read(json),
            has_minimum: !json["minPurchase"].is_null(),
        })
    }

    pub(super) fn id(&self) -> Option<&str> {
        self.offer.product_id.as_deref()
    }

    pub(super) fn parent_id(&self) -> Option<&str> {
        self.offer.group_id.as_deref()
    }

    pub(super) fn inherit(&mut self, parent: &Self) {
        let (own, from) = (&mut self.offer, &parent.offer);
        if own.title.is_empty() {
            own.title.clone_from(&from.title);
        }
        if own.price.is_none() {
            own.set_prices(from.price, from.regular_price);
        }
        if own.images.is_empty() {
            own.images.clone_from(&from.images);
        }
        if own.category.is_empty() {
            own.category.clone_from(&from.category);
        }
        own.description = own.description.take().or_else(|| from.description.clone());
        own.brand = own.brand.take().or_else(|| from.brand.clone());
        own.availability_date =
            own.availability_date.take().or_else(|| from.availability_date.clone());
        own.mpn = own.mpn.take().or_else(|| from.mpn.clone());
        // A GTIN is inherited too, but one that all variants show identifies none of them.
        own.gtin.take_if(|gtin| Some(&*gtin) == from.gtin.as_ref());
        own.take_attributes(from, |name| name != "minimum_quantity" || !self.has_minimum);
        self.content = std::mem::take(&mut self.content).or(parent.content.clone());
        self.active = self.active.or(parent.active);
        self.listed = self.listed.or(parent.listed);
        self.closeout = self.closeout.or(parent.closeout);
    }

    pub(super) fn sell(self, out: &mut Reader<'_>) {
        if self.active == Some(false) || self.listed == Some(false) {
            return out.omit(Omission::Hidden);
        }
        let mut offer = self.offer;
        offer.title = draft::title(&offer.title, &offer.options);
        if offer.unit_price.is_none() {
            offer.unit_price = self.content.unit_price(&offer);
        }
        if offer.availability == Availability::Unknown {
            let is_orderable = self.has_stock.map(|has| has || self.closeout != Some(true));
            offer.availability = draft::stock(&is_orderable.into());
        }
        // Until its release date, what can be ordered is a preorder.
        let is_ahead = |date: &String| date.parse::<Timestamp>().is_ok_and(|date| date > out.now);
        let is_orderable = offer.availability != Availability::OutOfStock;
        offer.availability_date = offer.availability_date.filter(|it| is_orderable && is_ahead(it));
        if offer.availability_date.is_some() {
            offer.availability = Availability::Preorder;
        }
        out.offer(offer);
    }
}

/// The unit price that the Store API has worked out.
fn reference_price(json: &Value) -> Option<UnitPrice> {
    UnitPrice::per(
        json["price"].amount()?,
        json["referenceUnit"].decimal()?,
        json["unitName"].raw()?,
    )
}

/// The properties that the product's page shows, as a row for each group of them.
fn properties(json: &Value) -> impl Iterator<Item = (String, String)> {
    let mut groups = IndexMap::<&Value, Vec<&Value>>::new();
    for property in json["properties"].items() {
        let group = &property["group"];
        if group["visibleOnProductDetailPage"] != false {
            groups.entry(translated(group, "name")).or_default().push(translated(property, "name"));
        }
    }
    groups.into_iter().filter_map(|(name, values)| attributes::row(name, values))
}

/// The cover, then the gallery's pictures. The gallery comes in no order, and holds videos too.
fn images(json: &Value) -> Vec<String> {
    let mut gallery: Vec<_> = json["media"].items().collect();
    gallery.sort_by_key(|entry| entry["position"].number::<i64>());
    let files = [&json["cover"]].into_iter().chain(gallery).map(|entry| &entry["media"]);
    let is_picture =
        |file: &&Value| file["mimeType"].raw().is_none_or(|it| it.starts_with("image/"));
    draft::images(files.filter(is_picture).map(|file| &file["url"]))
}

/// A category's path, without the root of the navigation that its breadcrumb starts with.
fn category_path(category: &Value) -> Vec<String> {
    let crumbs = translated(category, "breadcrumb").items().skip(1).filter_map(Json::name);
    let path: Vec<_> = crumbs.collect();
    if path.is_empty() { translated(category, "name").name().into_iter().collect() } else { path }
}
