//! One buyable variant of a product: a line of `offers.jsonl`.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Amount, Currency, Field, Gtin, Note, Origin};

/// One buyable variant. All text is plain, with entities decoded.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Offer {
    /// Unique in the shop and stable once published. Only a feed brings its own; for other
    /// sources the catalog chooses it.
    pub id: String,
    /// Shared by the variants of one product.
    pub group_id: Option<String>,
    /// The absolute address that opens this variant.
    pub url: String,
    /// The name, with what tells this variant from its siblings.
    pub title: String,
    /// The description.
    pub description: Option<String>,
    /// The maker's brand.
    pub brand: Option<String>,
    /// The shop's own number, as shown.
    pub sku: Option<String>,
    /// The GTIN, if it passes the check.
    pub gtin: Option<Gtin>,
    /// The maker's part number.
    pub mpn: Option<String>,
    /// What a customer pays now.
    pub price: Option<Amount>,
    /// The price before a reduction; set only when it is higher.
    pub regular_price: Option<Amount>,
    /// The currency of all prices.
    pub currency: Option<Currency>,
    /// Whether it can be ordered.
    pub availability: Availability,
    /// Whether it is new.
    pub condition: Condition,
    /// Absolute image addresses, the main one first.
    pub images: Vec<String>,
    /// The shop's category path, from the top.
    pub category: Vec<String>,
    /// The choices that make this variant, such as `Color: Blue`.
    #[schema(value_type = BTreeMap<String, String>)]
    pub options: IndexMap<String, String>,
    /// Whether these are older values, kept because the offer could not be read.
    pub stale: bool,
    /// Where each field came from.
    pub evidence: BTreeMap<Field, Origin>,
    /// The price per kilogram, litre or similar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit_price: Option<UnitPrice>,
    /// When a preorder or backorder ships, in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub availability_date: Option<String>,
    /// The platform's id of the product, by which its API can look it up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub product_id: Option<String>,
    /// The platform's id of the variant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant_id: Option<String>,
    /// Feed attributes that are passed on uninterpreted, under Google's name where it has one
    /// and in Google's text form (`shipping`: `DE::Standard:4.90 EUR`), else under the
    /// channel's own column name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub attributes: BTreeMap<String, Vec<String>>,
    /// The names of the attributes that its page filled in, because the feed or API lacks them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub filled_attributes: Vec<String>,
    /// What the merchant should know about how this offer was read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
}

impl Offer {
    /// Sets both prices: zero is no price, and a regular price counts only when it is higher.
    pub fn set_prices(&mut self, price: Option<Amount>, regular: Option<Amount>) {
        self.price = price.and_then(Amount::as_price);
        self.regular_price =
            regular.filter(|regular| self.price.is_some_and(|price| *regular > price));
    }

    /// Whether the field holds a value.
    pub fn has(&self, field: Field) -> bool {
        match field {
            Field::Url => !self.url.is_empty(),
            Field::Title => !self.title.is_empty(),
            Field::Description => self.description.is_some(),
            Field::Brand => self.brand.is_some(),
            Field::Sku => self.sku.is_some(),
            Field::Gtin => self.gtin.is_some(),
            Field::Mpn => self.mpn.is_some(),
            Field::Price => self.price.is_some(),
            Field::RegularPrice => self.regular_price.is_some(),
            Field::UnitPrice => self.unit_price.is_some(),
            Field::Currency => self.currency.is_some(),
            Field::Availability => self.availability != Availability::Unknown,
            Field::Condition => self.condition != Condition::New,
            Field::Images => !self.images.is_empty(),
            Field::Category => !self.category.is_empty(),
            Field::Options => !self.options.is_empty(),
            Field::Attributes => !self.attributes.is_empty(),
            Field::Gender => self.attributes.contains_key("gender"),
            Field::AgeGroup => self.attributes.contains_key("age_group"),
        }
    }

    /// Names `origin` as the evidence of each filled field that has none yet.
    pub fn credit(&mut self, origin: Origin) {
        for field in Field::ALL.into_iter().chain([Field::Attributes]) {
            if self.has(field) {
                self.evidence.entry(field).or_insert(origin);
            }
        }
    }
}

/// Whether an offer can be ordered.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    ToSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Availability {
    /// It ships now.
    InStock,
    /// It cannot be ordered.
    OutOfStock,
    /// It can be ordered before its release.
    Preorder,
    /// It can be ordered and ships later.
    Backorder,
    /// The shop gives no sign.
    #[default]
    Unknown,
}

/// The state of the goods.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    ToSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Condition {
    /// Unused, in its original packaging.
    #[default]
    New,
    /// Restored to working order.
    Refurbished,
    /// Second-hand.
    Used,
}

/// A price per measure, such as 1.99 per 100 g.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct UnitPrice {
    /// The price of `quantity` of the unit.
    pub price: Amount,
    /// How many of the unit the price is for.
    pub quantity: u32,
    /// The unit, in Google's spelling: `g`, `kg`, `ml`, `l`, `m`, `sqm`, `cbm`, `ct` and so on.
    pub unit: String,
}
