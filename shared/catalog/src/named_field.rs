//! Reads and writes an offer's fields by name and as text, as rules do.

use std::borrow::Cow;

use serde::{Deserialize, Serialize, de::IntoDeserializer};

use crate::{Attribute, Offer, text};

impl Offer {
    /// A field, option or attribute as rules see it; empty if the offer has none.
    pub fn text_of(&self, field: &str) -> Cow<'_, str> {
        fn text(value: Option<&String>) -> Cow<'_, str> {
            value.map_or("", String::as_str).into()
        }
        fn name(value: impl Serialize) -> Cow<'static, str> {
            let value = serde_json::to_value(value).unwrap_or_default();
            value.as_str().unwrap_or_default().to_owned().into()
        }
        match field {
            "id" => text(Some(&self.id)),
            "group_id" => text(self.group_id.as_ref()),
            "url" => text(Some(&self.url)),
            "title" => text(Some(&self.title)),
            "description" => text(self.description.as_ref()),
            "brand" => text(self.brand.as_ref()),
            "sku" => text(self.sku.as_ref()),
            "mpn" => text(self.mpn.as_ref()),
            "image" => text(self.images.first()),
            "availability_date" => text(self.availability_date.as_ref()),
            "category" => self.category.join(" > ").into(),
            "gtin" => name(&self.gtin),
            "price" => name(self.price),
            "regular_price" => name(self.regular_price),
            "availability" => name(self.availability),
            "condition" => name(self.condition),
            _ => match field.strip_prefix("option.") {
                Some(wanted) => {
                    let wanted = wanted.to_lowercase();
                    text(self.options.iter().find(|o| o.0.to_lowercase() == wanted).map(|o| o.1))
                }
                None => self.attributes.get(field).map(|v| v.join(",")).unwrap_or_default().into(),
            },
        }
    }

    /// Sets a field from text. False, with nothing changed, if the field cannot hold that.
    pub(crate) fn set_text(&mut self, field: &str, value: &str) -> bool {
        fn named<'a, T: Deserialize<'a>>(place: &mut T, name: &'a str) -> bool {
            let read: Result<T, serde::de::value::Error> = T::deserialize(name.into_deserializer());
            read.map(|value| *place = value).is_ok()
        }
        let value = text::squeeze(value);
        match field {
            "title" => self.title = value,
            "url" => self.url = value,
            "description" => self.description = text::non_empty(value),
            "brand" => self.brand = text::non_empty(value),
            "mpn" => self.mpn = text::non_empty(value),
            "availability_date" => self.availability_date = text::non_empty(value),
            "image" => drop(self.images.splice(..self.images.len().min(1), text::non_empty(value))),
            "category" => {
                self.category = value
                    .split('>')
                    .filter_map(|level| text::non_empty(level.trim().into()))
                    .collect();
            }
            "gtin" if value.is_empty() => self.gtin = None,
            "gtin" => return value.parse().map(|gtin| self.gtin = Some(gtin)).is_ok(),
            "availability" => return named(&mut self.availability, &value),
            "condition" => return named(&mut self.condition, &value),
            _ => self.set_attribute(field, &value),
        }
        true
    }

    /// Sets an attribute to one value; an empty text removes it. A word for one of a fixed
    /// vocabulary's values becomes that value.
    pub fn set_attribute(&mut self, name: &str, value: &str) {
        let chosen = Attribute::named(name).and_then(|attribute| attribute.choice(value));
        match text::non_empty(text::squeeze(chosen.unwrap_or(value))) {
            Some(value) => self.attributes.insert(name.to_owned(), vec![value]),
            None => self.attributes.remove(name),
        };
    }

    /// How many must be bought at least.
    pub fn minimum_quantity(&self) -> u32 {
        self.attribute("minimum_quantity").and_then(|it| it.parse().ok()).unwrap_or(1).max(1)
    }

    /// The first value of an attribute.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.get(name)?.first().map(String::as_str)
    }
}
