//! Exact amounts and currency codes.

use std::{fmt, str::FromStr};

use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Why a text is not an amount or a currency.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum MoneyError {
    /// Not a plain decimal between zero and a trillion.
    #[error("{0:?} is not an amount; write it like \"4.90\"")]
    Amount(String),
    /// Not three letters.
    #[error("{0:?} is not a currency code; write it like \"EUR\"")]
    Currency(String),
}

/// An exact amount of money from zero to a trillion, written with at least two decimals.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "19.90")]
pub struct Amount(Decimal);

impl Amount {
    /// Nothing.
    pub const ZERO: Self = Self(Decimal::ZERO);

    /// Wraps a decimal, rounded to four places. The upper bound keeps arithmetic on amounts from
    /// overflowing.
    pub fn new(value: Decimal) -> Option<Self> {
        (Decimal::ZERO..=Decimal::from(1_000_000_000_000_u64))
            .contains(&value)
            .then(|| Self(round(value, 4).normalize()))
    }

    /// The amount that `units` of a minor unit with `exponent` decimals make.
    pub fn from_minor(units: i64, exponent: u32) -> Option<Self> {
        Self::new(Decimal::try_new(units, exponent).ok()?)
    }

    /// The amount as a decimal.
    pub fn decimal(self) -> Decimal {
        self.0
    }

    /// The amount, unless it is zero: a shop's zero means "no price", never "free".
    pub fn as_price(self) -> Option<Self> {
        (!self.0.is_zero()).then_some(self)
    }

    /// The amount rounded half up to `places` decimals.
    #[must_use]
    pub fn rounded(self, places: u32) -> Self {
        Self(round(self.0, places).normalize())
    }
}

fn round(value: Decimal, places: u32) -> Decimal {
    value.round_dp_with_strategy(places, RoundingStrategy::MidpointAwayFromZero)
}

/// Reads the machine form only: digits, with a dot as the decimal mark.
impl FromStr for Amount {
    type Err = MoneyError;

    fn from_str(text: &str) -> Result<Self, MoneyError> {
        let digits = text.trim();
        let plain = digits.len() <= 40 && digits.bytes().all(|b| b.is_ascii_digit() || b == b'.');
        plain
            .then(|| Decimal::from_str(digits).ok())
            .flatten()
            .and_then(Self::new)
            .ok_or_else(|| MoneyError::Amount(text.to_owned()))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = self.0;
        shown.rescale(shown.scale().max(2));
        write!(f, "{shown}")
    }
}

/// An ISO 4217 code, in upper case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "EUR")]
pub struct Currency([u8; 3]);

impl Currency {
    /// The three letters.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// How many decimals the currency's minor unit has.
    pub fn decimals(self) -> u32 {
        match self.as_str() {
            "BIF" | "CLP" | "DJF" | "GNF" | "ISK" | "JPY" | "KMF" | "KRW" | "PYG" | "RWF"
            | "UGX" | "VND" | "VUV" | "XAF" | "XOF" | "XPF" => 0,
            "BHD" | "IQD" | "JOD" | "KWD" | "LYD" | "OMR" | "TND" => 3,
            _ => 2,
        }
    }
}

impl FromStr for Currency {
    type Err = MoneyError;

    fn from_str(text: &str) -> Result<Self, MoneyError> {
        <[u8; 3]>::try_from(text.trim().as_bytes())
            .ok()
            .filter(|code| code.iter().all(u8::is_ascii_alphabetic))
            .map(|code| Self(code.map(|letter| letter.to_ascii_uppercase())))
            .ok_or_else(|| MoneyError::Currency(text.to_owned()))
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// Lets serde store a type as the text that its `Display` writes and its `FromStr` reads.
macro_rules! stored_as_text {
    ($name:ty) => {
        impl TryFrom<String> for $name {
            type Error = <Self as std::str::FromStr>::Err;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }
    };
}
pub(crate) use stored_as_text;

stored_as_text!(Amount);
stored_as_text!(Currency);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_show_at_least_two_decimals() {
        for (text, shown) in
            [("31.5", "31.50"), ("86.000", "86.00"), ("1.234", "1.234"), ("7", "7.00")]
        {
            assert_eq!(text.parse::<Amount>().unwrap().to_string(), shown);
        }
        assert_eq!(Amount::from_minor(12500, 3).unwrap().to_string(), "12.50");
    }

    #[test]
    fn only_plain_decimals_are_amounts() {
        for text in ["", ".", "-1", "1,50", "1e3", "1_0", "1.2.3", "99999999999999999"] {
            assert!(text.parse::<Amount>().is_err(), "{text}");
        }
    }

    #[test]
    fn currencies_are_three_letters_in_any_case() {
        assert_eq!("eur".parse::<Currency>().unwrap().as_str(), "EUR");
        assert!("€".parse::<Currency>().is_err());
    }
}
