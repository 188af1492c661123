//! An amount in the settings, as people type it.

use serde::{Deserialize, Deserializer, de};

use crate::{Amount, Currency, price};

/// An amount that may be written as `"4.90"`, `"4,90 €"` or `4.9`.
pub(super) struct Cost(pub(super) Amount);

impl<'de> Deserialize<'de> for Cost {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        NamedCost::deserialize(from).map(|cost| Self(cost.amount))
    }
}

/// Such an amount with the currency that it names.
#[derive(Clone, Copy)]
pub(super) struct NamedCost {
    pub(super) amount: Amount,
    pub(super) currency: Option<Currency>,
}

impl<'de> Deserialize<'de> for NamedCost {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "an amount such as \"4.90\"")]
        enum Typed {
            Text(String),
            // Only turned back into the digits that were typed; nothing is computed with it.
            Number(f64),
        }
        let text = match Typed::deserialize(from)? {
            Typed::Text(text) => text,
            Typed::Number(number) => number.to_string(),
        };
        // The form in which amounts are stored comes first, so that `1.234` stays what it was.
        let amount = match text.parse::<Amount>() {
            Ok(amount) => amount,
            Err(error) => price::typed(&text).map_err(|_| de::Error::custom(error))?,
        };
        Ok(Self { amount, currency: price::typed_currency(&text) })
    }
}
