//! The `[[custom_feeds]]` settings: a feed whose columns or elements the merchant defines.

mod charset;
mod columns;
mod path;
mod pattern;
mod presets;
mod validate;

use std::{borrow::Cow, collections::BTreeMap};

pub use charset::Charset;
pub use columns::Columns;
pub use path::{Element, XmlPath};
pub use pattern::{Piece, Placeholder, Source, pieces};
pub use presets::Preset;
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::{
    Availability, Edit, FeedName, Offer, Outlet, Rule, Test, price::DecimalMark,
    settings::UnknownStock,
};

/// A feed whose columns or elements the merchant defines. On input, `preset` may name one of the
/// shipped definitions; the other values then change it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
pub struct CustomFeed {
    /// Its name, which with the format's ending is that of its file.
    pub name: FeedName,
    /// How it is written.
    #[serde(default)]
    pub format: CustomFormat,
    /// Each column or element with its pattern, such as `{brand} {title}`, in order.
    #[schema(value_type = BTreeMap<String, String>, example = json!({"Number": "{id}"}))]
    pub columns: Columns,
    /// The tests that an offer must all pass to be listed.
    #[serde(default)]
    pub filter: Vec<Test>,
    /// What stands between the cells of CSV; a comma without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<char>,
    /// The encoding, such as `utf-8`, `utf-8-bom` or `windows-1252`.
    #[serde(default)]
    #[schema(value_type = String)]
    pub encoding: Charset,
    /// The decimal mark of amounts; a point without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<DecimalMark>,
    /// What `{availability}` says, where it is not to say `in_stock` and so on.
    #[serde(default)]
    pub stock_words: BTreeMap<Availability, String>,
    /// What stands between the levels of `{category}`; ` > ` without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub category_separator: Option<String>,
    /// What stands between the values of a list such as `{images}`; a comma without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub list_separator: Option<String>,
    /// The element around all offers in XML; `products` without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub root: Option<String>,
    /// The element of one offer in XML; `product` without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// What is added to `{url}`, such as `utm_source=partner`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link_parameters: Option<String>,
}

/// How a custom feed is written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum CustomFormat {
    /// Cells between commas or another separator, per RFC 4180.
    #[default]
    Csv,
    /// Cells between tabs.
    Tsv,
    /// An element per offer.
    Xml,
    /// A line of JSON per offer.
    Jsonl,
}

impl CustomFormat {
    /// Every format.
    pub const ALL: [Self; 4] = [Self::Csv, Self::Tsv, Self::Xml, Self::Jsonl];

    /// Its name in the settings, which is also the ending of its files.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Xml => "xml",
            Self::Jsonl => "jsonl",
        }
    }
}

impl Serialize for CustomFeed {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, to)
    }
}

impl<'de> Deserialize<'de> for CustomFeed {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let written = Map::<String, Value>::deserialize(from)?;
        let whole = presets::filled_in(written).map_err(de::Error::custom)?;
        Self::deserialize(Value::Object(whole)).map_err(de::Error::custom)
    }
}

impl CustomFeed {
    /// The name of its file, such as `partner.csv`.
    pub fn file_name(&self) -> String {
        format!("{}.{}", self.name, self.format.as_str())
    }

    /// The path of the element around all offers in XML.
    pub fn root(&self) -> &str {
        self.root.as_deref().unwrap_or("products")
    }

    /// The element of one offer in XML.
    pub fn item(&self) -> &str {
        self.item.as_deref().unwrap_or("product")
    }

    /// An edited offer as this feed gets it after the rules; `None` if it is not listed.
    pub fn tailor<'a>(
        &self,
        offer: &'a Offer,
        rules: &[Rule],
        unknown_stock: UnknownStock,
    ) -> Option<Cow<'a, Offer>> {
        let mut offer = Rule::apply_for(rules, Outlet::Custom(self.name), offer)?;
        match unknown_stock.apply_to(offer.availability) {
            Availability::Unknown => return None,
            said if said != offer.availability => offer.to_mut().availability = said,
            _ => {}
        }
        let is_listed = offer.price.is_some() && self.filter.iter().all(|test| test.passes(&offer));
        if is_listed { Some(offer) } else { None }
    }

    /// Whether the feed lists an offer, as the shop gives it, after the merchant's edits and rules.
    pub fn lists(
        &self,
        offer: &Offer,
        edits: &[&Edit],
        rules: &[Rule],
        unknown_stock: UnknownStock,
    ) -> bool {
        edits.iter().all(|edit| !edit.exclude)
            && self.tailor(&Edit::apply_all(edits, offer), rules, unknown_stock).is_some()
    }
}
