//! A merchant's corrections to one offer.

use std::{borrow::Cow, collections::BTreeMap};

use serde::{Deserialize, Serialize};
use url::Url;
use utoipa::ToSchema;

use crate::{
    Amount, Attribute, Availability, Condition, Field, Gtin, NoteKind, Offer, Origin, text,
};

/// Values that replace what the shop says, in every feed and after every recrawl.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Edit {
    /// Keeps the offer out of all feeds. It stays in the catalog.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub exclude: bool,
    /// The title.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// The description.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The brand.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brand: Option<String>,
    /// The GTIN.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gtin: Option<Gtin>,
    /// The maker's part number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mpn: Option<String>,
    /// The price. It stays when the shop's price changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<Amount>,
    /// Whether it can be ordered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub availability: Option<Availability>,
    /// Whether it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<Condition>,
    /// Image addresses, the main one first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub images: Option<Vec<String>>,
    /// The category path, from the top.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub category: Option<Vec<String>>,
    /// Feed attributes such as `google_product_category`; an empty text removes one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub attributes: BTreeMap<String, String>,
    /// Fields whose value from the shop is wrong and is dropped: `description`, `brand`, `gtin`,
    /// `mpn`, `regular_price`, `unit_price` or `category`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clear: Vec<Field>,
}

const MAX_TEXT: usize = 10_000;

impl Edit {
    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The part of it that holds in all of a shop's markets: the exclusion, and the values that no
    /// language or currency changes.
    #[must_use]
    pub fn language_free(&self) -> Self {
        let mut shared = Self::default();
        shared.take_language_free(self);
        shared
    }

    /// Takes that part from another edit, in place of its own.
    pub fn take_language_free(&mut self, other: &Self) {
        let Self { exclude, brand, gtin, mpn, availability, condition, images, .. } = other.clone();
        *self = Self {
            exclude,
            brand,
            gtin,
            mpn,
            availability,
            condition,
            images,
            ..std::mem::take(self)
        };
        let is_shared = |name: &str| Attribute::named(name).is_some_and(|it| it.is_language_free);
        self.attributes.retain(|name, _| !is_shared(name));
        let attributes = other.attributes.iter().filter(|(name, _)| is_shared(name));
        self.attributes.extend(attributes.map(|(name, value)| (name.clone(), value.clone())));
        let is_shared = |field: &Field| matches!(field, Field::Brand | Field::Gtin | Field::Mpn);
        self.clear.retain(|field| !is_shared(field));
        self.clear.extend(other.clear.iter().filter(|field| is_shared(field)));
        self.clear.sort_unstable();
    }

    /// Says what is wrong with the edit, if anything is.
    pub fn check(&self) -> Result<(), String> {
        let named = [&self.title, &self.description, &self.brand, &self.mpn];
        let named = named.into_iter().flatten().chain(self.category.iter().flatten());
        let images = self.images.as_deref().unwrap_or_default();
        let is_web = |image: &String| {
            Url::parse(image).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
        };
        if named.clone().any(|value| text::squeeze(value).is_empty()) {
            Err("a value is empty; to drop the shop's value, name its field in clear".into())
        } else if named.chain(images).chain(self.attributes.values()).any(|v| v.len() > MAX_TEXT) {
            Err("a value is longer than 10,000 bytes".into())
        } else if self.price.is_some_and(|price| price.as_price().is_none()) {
            Err("price must be above zero".into())
        } else if !images.iter().all(is_web) {
            Err("images must be addresses that start with https:// or http://".into())
        } else if !self.clear.iter().all(|&field| clear(&mut Offer::default(), field)) {
            Err("clear takes description, brand, gtin, mpn, regular_price, unit_price and category"
                .into())
        } else {
            Ok(())
        }
    }

    /// The offer after `edits`, in order. It is borrowed if there are none.
    pub fn apply_all<'a>(edits: &[&Self], offer: &'a Offer) -> Cow<'a, Offer> {
        let mut offer = Cow::Borrowed(offer);
        for edit in edits {
            edit.apply(offer.to_mut());
        }
        offer
    }

    /// Writes the edit's values into the offer, and names the edit as their evidence.
    pub fn apply(&self, offer: &mut Offer) {
        for &field in &self.clear {
            if clear(offer, field) {
                offer.evidence.remove(&field);
            }
        }
        let line = |value: &Option<String>| value.as_deref().map(text::squeeze);
        let set = [
            (Field::Title, put(&mut offer.title, line(&self.title))),
            (
                Field::Description,
                put(&mut offer.description, self.description.as_deref().map(text::plain)),
            ),
            (Field::Brand, put(&mut offer.brand, line(&self.brand))),
            (Field::Gtin, put(&mut offer.gtin, self.gtin.clone())),
            (Field::Mpn, put(&mut offer.mpn, line(&self.mpn))),
            (Field::Price, self.price.is_some()),
            (Field::Availability, put(&mut offer.availability, self.availability)),
            (Field::Condition, put(&mut offer.condition, self.condition)),
            (Field::Images, put(&mut offer.images, self.images.clone())),
            (Field::Category, put(&mut offer.category, self.category.clone())),
        ];
        offer.evidence.extend(set.iter().filter(|set| set.1).map(|set| (set.0, Origin::Edit)));
        if self.price.is_some() && self.price != offer.price {
            offer.set_prices(self.price, offer.regular_price);
            offer.unit_price = None;
        }
        if self.gtin.is_some() || self.clear.contains(&Field::Gtin) {
            offer.notes.retain(|note| note.kind != NoteKind::BadGtin);
        }
        for (name, value) in &self.attributes {
            offer.set_attribute(name, value);
            match name.as_str() {
                "gender" => offer.evidence.insert(Field::Gender, Origin::Edit),
                "age_group" => offer.evidence.insert(Field::AgeGroup, Origin::Edit),
                _ => None,
            };
        }
    }
}

fn put<T>(place: &mut T, value: Option<impl Into<T>>) -> bool {
    value.map(|value| *place = value.into()).is_some()
}

/// Empties a field, if an offer can do without it.
fn clear(offer: &mut Offer, field: Field) -> bool {
    match field {
        Field::Description => offer.description = None,
        Field::Brand => offer.brand = None,
        Field::Gtin => offer.gtin = None,
        Field::Mpn => offer.mpn = None,
        Field::RegularPrice => offer.regular_price = None,
        Field::UnitPrice => offer.unit_price = None,
        Field::Category => offer.category.clear(),
        _ => return false,
    }
    true
}
