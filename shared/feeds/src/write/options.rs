//! A variant's options, in the attributes that the channels have for them.

use stocktake_catalog::{Attribute, Offer, text};

use super::Row;

/// Google's limits on `variant_option`: how many, each name or value, and all together.
const MOST_OPTIONS: usize = 30;
pub(super) const PART_CHARS: usize = 250;
const TOTAL_CHARS: usize = 5_000;

/// The names and values that tell an offer from the others of its group.
pub(super) fn choices(offer: &Offer) -> impl Iterator<Item = (&str, &str)> {
    let trimmed = offer.options.iter().map(|(name, value)| (name.trim(), value.trim()));
    trimmed
        .filter(|(name, value)| offer.group_id.is_some() && !name.is_empty() && !value.is_empty())
}

impl Row<'_> {
    /// Whether an attribute such as `color` already says this option.
    fn says(&self, (name, value): (&str, &str)) -> bool {
        let said = Attribute::of_option(name).and_then(|attribute| self.get(attribute.name));
        said.is_some_and(|said| said.eq_ignore_ascii_case(value))
    }

    /// Adds Google's `variant_option` if the other attributes cannot tell the variants apart. It
    /// then has to list every option, also those that they say.
    pub(super) fn put_variant_options(&mut self, offer: &Offer) {
        if self.get("variant_option").is_some() || choices(offer).all(|choice| self.says(choice)) {
            return;
        }
        let mut total = 0;
        for (name, value) in choices(offer).take(MOST_OPTIONS) {
            let name = name.replace(':', " ");
            let name = text::cut(name.trim(), PART_CHARS);
            let value = text::cut(value, PART_CHARS);
            let option = format!("{name}:{value}");
            total += option.chars().count() + 1;
            if total <= TOTAL_CHARS {
                self.put_text("variant_option", option, TOTAL_CHARS);
            }
        }
    }

    /// Adds Meta's `additional_variant_attribute`, which takes only what no other attribute says.
    /// It has no way to quote its separators, so text gets their full-width forms.
    pub(super) fn put_additional_variant_attributes(&mut self, offer: &Offer) {
        let part = |text: &str| {
            text::cut(text, PART_CHARS).replace(',', "\u{ff0c}").replace(':', "\u{ff1a}")
        };
        for (name, value) in choices(offer).take(MOST_OPTIONS) {
            if !self.says((name, value)) {
                let option = format!("{}:{}", part(name), part(value));
                self.put_text("additional_variant_attribute", option, TOTAL_CHARS);
            }
        }
    }
}
