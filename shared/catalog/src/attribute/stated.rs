//! Gives an offer the attributes that a shop states, each in the form that Google takes.

use std::collections::HashSet;

use jiff::{
    Timestamp,
    civil::{Date, DateTime},
    tz::TimeZone,
};
use rust_decimal::Decimal;

use super::{Attribute, value};
use crate::{Field, Offer, text::fold};

const DETAIL: &str = "product_detail";
const MOST_DETAILS: usize = 100;

impl Offer {
    /// Sets an attribute from a shop's words, such as "Blau, Weiß" or "3,2 kg". False, with nothing
    /// changed, if Google would not take them.
    pub fn state_attribute(&mut self, name: &str, stated: &str) -> bool {
        let normal = Attribute::named(name).and_then(|it| value::normal(it, "", stated));
        let Some(normal) = normal else { return false };
        self.attributes.insert(name.to_owned(), vec![normal]);
        true
    }

    /// Sets `product_weight` or `shipping_weight`, if the amount is above zero and the unit known.
    pub fn state_weight(&mut self, name: &str, amount: Decimal, unit: &str) {
        if let Some(weight) = value::weight_of(amount, unit) {
            self.set_attribute(name, &weight);
        }
    }

    /// Sets `star_rating`, on a scale to five, and `review_count`. `best` is the top of the shop's
    /// scale. A product that nobody has rated gets neither.
    pub fn state_rating(&mut self, rating: Decimal, best: Decimal, count: Option<u64>) {
        if rating <= Decimal::ZERO || rating > best || count == Some(0) {
            return;
        }
        let Some(share) = rating.checked_div(best) else { return };
        let stars = (share * Decimal::from(5)).round_dp(2).normalize();
        self.set_attribute("star_rating", &stars.to_string());
        self.set_attribute("review_count", &count.map(|it| it.to_string()).unwrap_or_default());
    }

    /// Sets `minimum_quantity`, or removes it if one piece can be bought.
    pub fn state_minimum_quantity(&mut self, least: Decimal) {
        if !self.state_attribute("minimum_quantity", &least.normalize().to_string()) {
            self.attributes.remove("minimum_quantity");
        }
    }

    /// Sets `sale_price_effective_date` from two dates or times in ISO 8601. `zone` is that of one
    /// without an offset. A bare date stands for its whole day.
    pub fn state_sale_period(&mut self, start: &str, end: &str, zone: &TimeZone) {
        let moment = |text: &str, hour, minute| {
            let civil = match text.parse::<Timestamp>() {
                Ok(exact) => return Some(exact),
                Err(_) if text.len() <= 10 => text.parse::<Date>().ok()?.at(hour, minute, 0, 0),
                Err(_) => text.parse::<DateTime>().ok()?,
            };
            zone.to_timestamp(civil).ok()
        };
        if let (Some(start), Some(end)) = (moment(start.trim(), 0, 0), moment(end.trim(), 23, 59))
            && start < end
        {
            let [start, end] = [start, end].map(|it| it.strftime("%Y-%m-%dT%H:%MZ"));
            self.set_attribute("sale_price_effective_date", &format!("{start}/{end}"));
        }
    }

    /// Takes the `wanted` attributes that it lacks from another offer, and returns their names.
    /// The other's evidence becomes its own if it has none.
    pub fn take_attributes(&mut self, other: &Self, wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let mut taken = Vec::new();
        for (name, values) in &other.attributes {
            if !self.attributes.contains_key(name) && wanted(name) {
                self.attributes.insert(name.clone(), values.clone());
                taken.push(name.clone());
            }
        }
        for name in &taken {
            let own = match name.as_str() {
                "gender" => Field::Gender,
                "age_group" => Field::AgeGroup,
                _ => Field::Attributes,
            };
            for field in [own, Field::Attributes] {
                if let Some(origin) = other.evidence.get(&field) {
                    self.evidence.entry(field).or_insert(*origin);
                }
            }
        }
        taken
    }

    /// Adds values of `product_detail`, but none that repeats the name and value of another.
    pub fn add_details(&mut self, more: impl IntoIterator<Item = String>) {
        let mut details = self.attributes.remove(DETAIL).unwrap_or_default();
        details.extend(more);
        let mut seen = HashSet::new();
        details.retain(|detail| seen.insert(detail.split_once(':').map(|it| it.1.to_lowercase())));
        details.truncate(MOST_DETAILS);
        if !details.is_empty() {
            self.attributes.insert(DETAIL.to_owned(), details);
        }
    }

    /// Corrects what a variant has from its product by its own options: of the product's colours
    /// `Red/Blue` it keeps the one that it has, and it loses the details that an option settles.
    pub fn narrow_attributes(&mut self) {
        if self.attributes.is_empty() {
            return;
        }
        for (option, chosen) in self.options.clone() {
            if let Some(attribute) = Attribute::of_option(&option) {
                if self.attributes.remove(attribute.name).is_some() {
                    self.state_attribute(attribute.name, &chosen);
                }
            } else {
                for name in Attribute::OF_VARIANTS {
                    let is_chosen = |part: &str| fold(part) == fold(&chosen);
                    if self.attribute(name).is_some_and(|all| all.split('/').any(is_chosen)) {
                        self.state_attribute(name, &chosen);
                    }
                }
            }
            if let Some(details) = self.attributes.get_mut(DETAIL) {
                let is_settled = |name: &str| name.eq_ignore_ascii_case(&option);
                details.retain(|detail| !detail.split(':').nth(1).is_some_and(is_settled));
            }
        }
        self.attributes.retain(|_, values| !values.is_empty());
    }
}
