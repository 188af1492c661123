//! The `[[shipping]]` settings: what delivery costs in each country.

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::{Setting, WrongSetting, cost::Cost};
use crate::{Amount, Country};

/// Google takes 100 in one offer.
const MOST_COUNTRIES: usize = 100;

/// What delivery to one country costs, in the catalog's currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Shipping {
    /// The country.
    pub country: Country,
    /// The cost of one order; `0.00` is free.
    #[serde(deserialize_with = "cost")]
    pub price: Amount,
    /// The value of an order from which on it is free.
    #[serde(default, deserialize_with = "optional_cost")]
    pub free_from: Option<Amount>,
}

fn cost<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Amount, D::Error> {
    Cost::deserialize(deserializer).map(|cost| cost.0)
}

fn optional_cost<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Amount>, D::Error> {
    Ok(Option::<Cost>::deserialize(deserializer)?.map(|cost| cost.0))
}

impl Shipping {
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
