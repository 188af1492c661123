//! A product in Magento's REST API, and the shop's facts that it takes to read one.

use std::collections::BTreeMap;

use jiff::{Timestamp, civil::Date, tz::TimeZone};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::Offer;

use super::{BRAND_CODES, GTIN_CODES, MPN_CODES};
use crate::{api::Site, attributes, categories::Categories, draft, json::Json, request::encode};

/// What products refer to by number or leave unsaid.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Glossary {
    /// The attributes that offer a choice of values, by code.
    attributes: BTreeMap<String, Attribute>,
    categories: Categories,
    media_url: Option<String>,
    time_zone: Option<String>,
    website_id: Option<String>,
    #[serde(default)]
    weight_unit: Option<String>,
    pub(super) website_code: Option<String>,
    pub(super) url_suffix: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Attribute {
    id: Option<String>,
    label: Option<String>,
    values: BTreeMap<String, String>,
    /// Whether product pages show it.
    #[serde(default)]
    is_shown: bool,
}

fn attribute<'a>(item: &'a Value, code: &str) -> &'a Value {
    let found = item["custom_attributes"].items().find(|own| own["attribute_code"] == code);
    found.map_or(&Value::Null, |own| &own["value"])
}

impl Glossary {
    pub(super) fn learn_store(&mut self, config: &Value) {
        self.media_url = config["secure_base_media_url"].id().or(config["base_media_url"].id());
        self.time_zone = config["timezone"].id();
        self.weight_unit = config["weight_unit"].id();
        self.website_id = config["website_id"].id();
    }

    pub(super) fn learn_website(&mut self, websites: &Value) {
        let own = websites.items().find(|site| site["id"].raw() == self.website_id.as_deref());
        self.website_code = own.and_then(|site| site["code"].id());
    }

    pub(super) fn learn_attributes(&mut self, list: &Value) {
        for item in list["items"].items() {
            let Some(code) = item["attribute_code"].id() else { continue };
            let values =
                item["options"].items().filter_map(|o| o["value"].id().zip(o["label"].name()));
            let (id, label) = (item["attribute_id"].id(), item["default_frontend_label"].name());
            let is_shown =
                item["is_visible_on_front"] == "1" || item["is_visible_on_front"] == true;
            self.attributes
                .insert(code, Attribute { id, label, values: values.collect(), is_shown });
        }
    }

    /// Learns the categories below `parent`, which for the root is no category to a shopper.
    pub(super) fn learn_categories(&mut self, parent: &Value) {
        for child in parent["children_data"].items() {
            if child["is_active"] != false {
                if child["level"] != "1" {
                    self.categories.add(&child["id"], &child["name"], &parent["id"]);
                }
                self.learn_categories(child);
            }
        }
    }

    /// Whether the product is switched on, and on the store's website.
    pub(super) fn is_enabled(&self, item: &Value) -> bool {
        let websites = item["extension_attributes"]["website_ids"].as_array();
        let is_here = websites.zip(self.website_id.as_deref());
        item["status"] != "2" && is_here.is_none_or(|(all, id)| all.iter().any(|own| own == id))
    }

    pub(super) fn product(&self, id: &str, item: &Value, site: &Site) -> Offer {
        let url = match attribute(item, "url_key").raw() {
            Some(key) => {
                format!("{}{}", encode(key), self.url_suffix.as_deref().unwrap_or(".html"))
            }
            None => format!("catalog/product/view/id/{}", encode(id)),
        };
        let description = ["description", "short_description"].map(|code| attribute(item, code));
        let description = description.into_iter().find_map(Json::prose);
        let mut product = draft::product(id, &item["name"], site.page(&url), description);
        product.images = self.images(item);
        product.brand = self.brand(item);
        let links = item["extension_attributes"]["category_links"].items();
        let ids = links.map(|link| &link["category_id"]);
        product.category = self.categories.path(ids.chain(attribute(item, "category_ids").items()));
        let descriptions = ["description", "short_description"].map(|code| attribute(item, code));
        attributes::describe(&mut product, self.specifications(item), descriptions);
        product
    }

    /// The item's chosen values that its page shows, or whose code is a known label such as `color`.
    fn specifications(&self, item: &Value) -> impl Iterator<Item = (String, String)> {
        item["custom_attributes"].items().filter_map(|own| {
            let code = own["attribute_code"].raw()?;
            let known = self.attributes.get(code)?;
            let label = match stocktake_catalog::Attribute::of_label(code) {
                Some(_) => code.to_owned(),
                None if known.is_shown => known.label.clone()?,
                None => return None,
            };
            let chosen = own["value"].raw()?.split(',').filter_map(|id| known.values.get(id));
            Some((label, chosen.map(String::as_str).collect::<Vec<_>>().join(", ")))
        })
    }

    /// The choices that make `child` a variant, given its parent's attribute ids and labels.
    pub(super) fn options(&self, axes: &[(String, String)], child: &Value) -> draft::Options {
        let option = |(id, label): &(String, String)| {
            let (code, known) = self.attributes.iter().find(|(_, a)| a.id.as_ref() == Some(id))?;
            let label = Some(label.clone()).filter(|l| !l.is_empty()).or(known.label.clone())?;
            Some((label, known.values.get(attribute(child, code).raw()?)?.clone()))
        };
        axes.iter().filter_map(option).collect()
    }

    /// The id of the value that `child` has of the attribute with this id.
    pub(super) fn value_id<'a>(&self, attribute_id: &str, child: &'a Value) -> Option<&'a str> {
        let mut all = self.attributes.iter();
        let (code, _) = all.find(|(_, known)| known.id.as_deref() == Some(attribute_id))?;
        attribute(child, code).raw()
    }

    /// Adds the item's own numbers, images and prices to its offer.
    pub(super) fn complete(&self, offer: &mut Offer, item: &Value, now: Timestamp) {
        offer.sku = item["sku"].id();
        draft::set_gtin(offer, GTIN_CODES.map(|code| attribute(item, code)));
        offer.mpn = MPN_CODES.iter().find_map(|code| attribute(item, code).code());
        offer.brand = self.brand(item).or(offer.brand.take());
        offer.images.splice(0..0, self.images(item));
        super::override_attributes(offer, self.specifications(item));
        attributes::set_weight(offer, &item["weight"], self.weight_unit.as_deref());
        let zone = self.time_zone.as_deref().and_then(|name| TimeZone::get(name).ok());
        let zone = zone.unwrap_or(TimeZone::UTC);
        let today = zone.to_datetime(now).date();
        let day = |code| attribute(item, code).raw()?.get(..10)?.parse::<Date>().ok();
        let is_running = day("special_from_date").is_none_or(|first| first <= today)
            && day("special_to_date").is_none_or(|last| today <= last);
        // A bundle's figures are percentages or sums of what the shopper picks.
        let regular = item["price"].amount().filter(|_| item["type_id"] != "bundle");
        let special = attribute(item, "special_price").amount();
        let special = special.filter(|special| is_running && Some(*special) < regular);
        offer.set_prices(special.or(regular), regular);
        if offer.regular_price.is_some()
            && let (Some(first), Some(last)) = (day("special_from_date"), day("special_to_date"))
        {
            offer.state_sale_period(&first.to_string(), &last.to_string(), &zone);
        }
    }

    fn brand(&self, item: &Value) -> Option<String> {
        BRAND_CODES.iter().find_map(|code| {
            let value = attribute(item, code).name()?;
            let chosen = self.attributes.get(*code).and_then(|known| known.values.get(&value));
            chosen.cloned().or_else(|| value.parse::<u64>().is_err().then_some(value))
        })
    }

    fn images(&self, item: &Value) -> Vec<String> {
        let gallery = item["media_gallery_entries"].items().filter(|e| e["disabled"] != true);
        let files = [attribute(item, "image")].into_iter().chain(gallery.map(|e| &e["file"]));
        let media = self.media_url.as_deref().unwrap_or("/media/").trim_end_matches('/');
        let files = draft::images(files.filter(|file| *file != "no_selection"));
        let address =
            |file: &String| format!("{media}/catalog/product/{}", file.trim_start_matches('/'));
        files.iter().map(address).collect()
    }
}
