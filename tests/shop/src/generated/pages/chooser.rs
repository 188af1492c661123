//! The drop-down lists or radio buttons that choose a variant, and the fields that they send.

use super::{
    View,
    html::{each, when},
};
use crate::generated::{
    GeneratedShop,
    address::Address,
    habits::{Habit, Variants},
    product::{Product, ProductOption, Stock, Variant},
};

/// The value that a form sends for an option's value.
fn value_id(option: usize, value: usize) -> usize {
    (option + 1) * 10 + value + 1
}

impl GeneratedShop {
    fn field_name(&self, option: &ProductOption) -> String {
        let number = if option.name == "Size" { 1 } else { 2 };
        match self.custom("chooser fields", &["group", "option", "attribute_", ""]) {
            array @ ("group" | "option") => format!("{array}[{number}]"),
            prefix => format!("{prefix}{}", option.name.to_lowercase()),
        }
    }

    /// The variant that an address asks for, if it has any of the chooser's fields and the
    /// product's page answers them. A field that is left out has its first value.
    pub(in crate::generated) fn chosen_variant<'a>(
        &self,
        product: &'a Product,
        asked: &Address,
    ) -> Option<&'a Variant> {
        let mut choice = Vec::new();
        for (place, option) in product.options.iter().enumerate() {
            let id = asked.number(&self.field_name(option));
            choice.push((0..option.values.len()).find(|&value| id == Some(value_id(place, value))));
        }
        if !product.answers_choices() || choice.iter().all(Option::is_none) {
            return None;
        }
        let choice: Vec<usize> = choice.into_iter().map(Option::unwrap_or_default).collect();
        product.variants.iter().find(|variant| variant.choice == choice)
    }

    /// A product's `address` with the fields that choose `variant`.
    pub(in crate::generated) fn variant_address(
        &self,
        mut address: Address,
        product: &Product,
        variant: &Variant,
    ) -> Address {
        for (place, option) in product.options.iter().enumerate() {
            address =
                address.with(&self.field_name(option), value_id(place, variant.choice[place]));
        }
        address
    }
}

impl View<'_> {
    pub(super) fn chooser(&self, product: &Product, shown: &Variant) -> String {
        each(0..product.options.len(), |place| {
            self.div("product-option", &self.option(product, place, shown))
        })
    }

    fn option(&self, product: &Product, place: usize, shown: &Variant) -> String {
        let option = &product.options[place];
        let (field, name) = (self.shop.field_name(option), self.say(option.name));
        let radio = self.has(Habit::RadioButtons);
        let unchosen = self.has(Habit::PleaseChoose) && !product.answers_choices();
        let entries = each(0..option.values.len(), |value| {
            let id = value_id(place, value);
            let (label, disabled) = self.option_label(product, place, value);
            let mut state = when(disabled, " disabled".to_owned());
            if shown.choice[place] == value && !unchosen {
                state += if radio { " checked" } else { " selected" };
            }
            if radio {
                format!(
                    r#"<label><input type="radio" name="{field}" value="{id}"{state}> {label}</label>"#
                )
            } else {
                format!(r#"<option value="{id}"{state}>{label}</option>"#)
            }
        });
        if radio {
            return format!("<fieldset><legend>{name}</legend>{entries}</fieldset>");
        }
        let prompt =
            when(unchosen, format!(r#"<option value="">{}</option>"#, self.say("Please choose")));
        format!(
            r#"<label for="o{place}">{name}</label> <select id="o{place}" name="{field}">{prompt}{entries}</select>"#
        )
    }

    /// A value's text, and whether it is disabled. Only the first option bears on price and stock.
    fn option_label(&self, product: &Product, place: usize, value: usize) -> (String, bool) {
        let text = self.say(product.options[place].values[value]);
        let variant = product.variants.iter().find(|variant| variant.choice[0] == value);
        let (0, Some(variant)) = (place, variant) else {
            return (text.to_owned(), false);
        };
        let surcharge = variant.cents - product.variants[0].cents;
        match product.chooser {
            Some(Variants::Surcharges) if surcharge > 0 => {
                (format!("{text} (+{})", self.plain_money(surcharge)), false)
            }
            Some(Variants::MarkedSoldOut) if variant.stock == Stock::SoldOut => {
                let disabled = self.shop.custom("disables options", &[true, true, false]);
                (format!("{text} - {}", self.sold_out()), disabled)
            }
            _ => (text.to_owned(), false),
        }
    }
}
