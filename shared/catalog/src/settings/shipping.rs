//! The `[[shipping]]` settings: what delivery costs in each country.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Setting, WrongSetting, cost::NamedCost};
use crate::{Amount, Country, Currency};

/// Google takes 100 in one offer.
const MOST_COUNTRIES: usize = 100;

/// What delivery to one country costs, in the catalog's currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(from = "TypedShipping")]
pub struct Shipping {
    /// The country.
    pub country: Country,
    /// The cost of one order; `0.00` is free.
    pub price: Amount,
    /// The value of an order from which on it is free.
    pub free_from: Option<Amount>,
    /// The currency that the amounts were typed in, if they named one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<Currency>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TypedShipping {
    country: Country,
    price: NamedCost,
    free_from: Option<NamedCost>,
    currency: Option<Currency>,
}

impl From<TypedShipping> for Shipping {
    fn from(typed: TypedShipping) -> Self {
        let named = typed.price.currency.or(typed.free_from.and_then(|it| it.currency));
        Self {
            country: typed.country,
            price: typed.price.amount,
            free_from: typed.free_from.map(|it| it.amount),
            currency: named.or(typed.currency),
        }
    }
}

impl Shipping {
    /// Whether it holds for offers in this currency. The channels take no cost in another.
    pub fn is_in(self, currency: Currency) -> bool {
        self.currency.is_none_or(|named| named == currency)
    }

    /// What it costs to deliver an order of this value, if it holds for that currency.
    pub fn cost_of(self, value: Amount, currency: Currency) -> Option<Amount> {
        let cost = if self.is_free_at(value) { Amount::ZERO } else { self.price };
        if self.is_in(currency) { Some(cost.rounded(currency.decimals())) } else { None }
    }

    /// Whether an order of this value reaches the threshold for free delivery.
    pub fn is_free_at(self, value: Amount) -> bool {
        self.free_from.is_some_and(|threshold| value >= threshold)
    }

    /// Finds what is wrong with a list of them, if anything is.
    pub fn validate(all: &[Self]) -> Result<(), WrongSetting> {
        if all.len() > MOST_COUNTRIES {
            return Err(Setting::Shipping.refuse("may have 100 countries at most"));
        }
        for (place, shipping) in all.iter().enumerate() {
            if all[..place].iter().any(|earlier| earlier.country == shipping.country) {
                return Err(Setting::Shipping.refuse(format!("has {} twice", shipping.country)));
            }
        }
        Ok(())
    }
}
