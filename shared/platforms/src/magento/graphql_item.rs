//! A product in Magento's GraphQL API: what is asked for, and how it is read.

use base64::{Engine, engine::general_purpose::STANDARD};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Attribute, Availability, Offer};

use super::{BRAND_CODES, GTIN_CODES, MPN_CODES};
use crate::{Omission, categories, draft, json::Json, reading::Reader, request::encode};

/// How much is asked for. Older versions know fewer fields.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Detail {
    /// Also the shop's own attributes, from 2.4.7.
    Attributes,
    Usual,
    /// What 2.3.4 has.
    Least,
}

impl Detail {
    pub(super) fn less(self) -> Option<Self> {
        match self {
            Self::Attributes => Some(Self::Usual),
            Self::Usual => Some(Self::Least),
            Self::Least => None,
        }
    }

    pub(super) fn fields(self) -> String {
        let attributes = "uid custom_attributesV2{items{code ...on AttributeValue{value} \
            ...on AttributeSelectedOptions{selected_options{label}}}}";
        let (id, more) = match self {
            Self::Attributes => (attributes, true),
            Self::Usual => ("uid", true),
            Self::Least => ("id", false),
        };
        let more = if more {
            "short_description{html} media_gallery{url disabled} \
             categories{name breadcrumbs{category_name}}"
        } else {
            ""
        };
        let own = format!(
            "{id} sku name stock_status image{{url}} price_range{{minimum_price{{regular_price{{value}} \
             final_price{{value currency}}}} maximum_price{{final_price{{value}}}}}}"
        );
        format!(
            "__typename {own} url_key url_suffix description{{html}} {more} \
             ...on ConfigurableProduct{{configurable_options{{attribute_id attribute_code label}} \
             variants{{attributes{{code label value_index}} product{{{own}}}}}}} \
             ...on GroupedProduct{{items{{product{{{own}}}}}}}"
        )
    }
}

/// The entity id, which pages and the admin API use too. A `uid` is that id in base64.
fn id_of(item: &Value) -> Option<String> {
    let decoded = |uid| String::from_utf8(STANDARD.decode(uid).ok()?).ok();
    let number = item["uid"].raw().and_then(decoded).filter(|id| id.parse::<u64>().is_ok());
    number.or_else(|| ["id", "uid", "sku"].into_iter().find_map(|name| item[name].id()))
}

/// Reads the items of an answer whose first error, if it has one, is `complaint`.
pub(super) fn read_items(items: &Value, complaint: &str, out: &mut Reader<'_>) {
    for item in items.items() {
        read_item(item, out);
        // An error leaves null where it struck, which must not pass for "not sold any more".
        if item.is_null() || !complaint.is_empty() && lacks_members(item) {
            out.gap(format!("The API could not give some products (\"{complaint}\")."));
        }
    }
}

fn lacks_members(item: &Value) -> bool {
    let members = match item["__typename"].raw() {
        Some("ConfigurableProduct") => &item["variants"],
        Some("GroupedProduct") => &item["items"],
        _ => return false,
    };
    members.is_null() || members.items().any(|member| member["product"].is_null())
}

fn read_item(item: &Value, out: &mut Reader<'_>) {
    let Some(id) = id_of(item).filter(|id| out.is_new(id)) else { return };
    let url = match item["url_key"].raw() {
        Some(key) => format!("{}{}", encode(key), item["url_suffix"].raw().unwrap_or_default()),
        None => format!("catalog/product/view/id/{}", encode(&id)),
    };
    let description = ["description", "short_description"].map(|name| &item[name]["html"]);
    let description = description.into_iter().find_map(Json::prose);
    let mut product = draft::product(&id, &item["name"], out.site.page(&url), description);
    let gallery = item["media_gallery"].items().filter(|image| image["disabled"] != true);
    product.images =
        draft::images(gallery.map(|image| &image["url"]).filter(|url| is_picture(url)));
    product.category = categories::longest(item["categories"].items().map(|category| {
        let above = category["breadcrumbs"].items().map(|crumb| &crumb["category_name"]);
        above.chain([&category["name"]]).filter_map(Json::name).collect()
    }));
    product.brand = brand(item);
    let descriptions = ["description", "short_description"].map(|name| &item[name]["html"]);
    crate::attributes::describe(&mut product, specifications(item), descriptions);
    match item["__typename"].raw() {
        Some("ConfigurableProduct") => read_variants(&product, item, out),
        Some("GroupedProduct") => {
            // Its own price is only that of its cheapest member.
            for member in item["items"].items().map(|member| &member["product"]) {
                let mut offer = draft::variant(&product, id_of(member), draft::Options::new());
                offer.title = member["name"].name().unwrap_or(offer.title);
                sell(offer, member, out);
            }
        }
        _ if item["variants"].is_array() => read_variants(&product, item, out),
        _ => sell(product, item, out),
    }
}

fn read_variants(product: &Offer, item: &Value, out: &mut Reader<'_>) {
    if item["variants"].items().next().is_none() {
        return out.omit(Omission::NotForSale);
    }
    let option_of = |choice: &Value| {
        let mut options = item["configurable_options"].items();
        options.find(|option| option["attribute_code"] == choice["code"])
    };
    for variant in item["variants"].items().filter(|variant| variant["product"].is_object()) {
        let options = variant["attributes"].items().map(|choice| {
            let option = option_of(choice);
            let mut values = option.into_iter().flat_map(|option| option["values"].items());
            let value = values.find(|value| value["value_index"] == choice["value_index"]);
            let label = choice.get("label").or(value.map(|value| &value["label"]));
            (
                option.map_or(&choice["code"], |option| &option["label"]),
                label.unwrap_or(&Value::Null),
            )
        });
        let child = &variant["product"];
        let mut offer = draft::variant(product, id_of(child), draft::options(options));
        let choices = variant["attributes"].items().filter_map(|choice| {
            Some((option_of(choice)?["attribute_id"].raw()?, choice["value_index"].raw()?))
        });
        super::link_variant(&mut offer, choices);
        sell(offer, child, out);
    }
}

/// Magento gives a placeholder's address for a product without an image.
fn is_picture(url: &Value) -> bool {
    url.raw().is_some_and(|url| !url.contains("/placeholder/"))
}

fn attributes<'a>(item: &'a Value, codes: &'a [&str]) -> impl Iterator<Item = &'a Value> {
    let all = || item["custom_attributesV2"]["items"].items();
    codes.iter().filter_map(move |code| all().find(|attribute| attribute["code"] == *code))
}

fn brand(item: &Value) -> Option<String> {
    attributes(item, &BRAND_CODES).find_map(|brand| {
        let typed = || brand["value"].name().filter(|name| name.parse::<u64>().is_err());
        brand["selected_options"][0]["label"].name().or_else(typed)
    })
}

/// The shop's attributes whose code is a known label, such as `color`. The API does not say which
/// of the others are meant for shoppers, and a bare number is the id of a value.
fn specifications(item: &Value) -> impl Iterator<Item = (String, String)> {
    item["custom_attributesV2"]["items"].items().filter_map(|attribute| {
        Attribute::of_label(attribute["code"].raw()?)?;
        let chosen = attribute["selected_options"].items().map(|option| &option["label"]);
        let typed = Some(&attribute["value"]).filter(|value| value.decimal().is_none());
        crate::attributes::row(&attribute["code"], chosen.chain(typed))
    })
}

/// Adds the item's numbers, price and stock to its offer.
fn sell(mut offer: Offer, item: &Value, out: &mut Reader<'_>) {
    offer.sku = item["sku"].code();
    draft::set_gtin(&mut offer, attributes(item, &GTIN_CODES).map(|gtin| &gtin["value"]));
    offer.mpn = attributes(item, &MPN_CODES).find_map(|mpn| mpn["value"].code());
    offer.brand = brand(item).or(offer.brand);
    super::override_attributes(&mut offer, specifications(item));
    if let Some(image) = Some(&item["image"]["url"]).filter(|url| is_picture(url)) {
        draft::lead_with(&mut offer, image);
    }
    let (least, most) =
        (&item["price_range"]["minimum_price"], &item["price_range"]["maximum_price"]);
    offer.currency = least["final_price"]["currency"].currency();
    let places = offer.currency.map_or(2, |currency| currency.decimals().max(2));
    let amount = |price: &Value| Some(price["value"].amount()?.rounded(places));
    let price = amount(&least["final_price"]);
    // What a bundle costs depends on what the shopper puts in it.
    let varies = item["__typename"] == "BundleProduct"
        && amount(&most["final_price"]).is_some_and(|most| Some(most) != price);
    offer.set_prices(price.filter(|_| !varies), amount(&least["regular_price"]));
    offer.availability = match item["stock_status"].raw() {
        Some("IN_STOCK") => Availability::InStock,
        Some("OUT_OF_STOCK") => Availability::OutOfStock,
        _ => Availability::Unknown,
    };
    out.offer(offer);
}
