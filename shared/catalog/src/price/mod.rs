//! Reads a price as someone typed it into a feed file, a form or a settings file.
//!
//! A page has its own search for prices in running text, and shares [`Marks`] with this.

mod marks;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::marks::Marks;
use crate::{Amount, Currency, text};

/// ISO 4217. A list tells `12 EUR` from `12 pcs`.
const CODES: &str = "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL \
    BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD \
    FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES \
    KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR \
    MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR \
    SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX \
    USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG";

/// Signs, in upper case, and the currencies that each may stand for.
const SIGNS: [(&str, &str); 29] = [
    ("€", "EUR"),
    ("EURO", "EUR"),
    ("EUROS", "EUR"),
    ("£", "GBP"),
    ("ZŁ", "PLN"),
    ("KČ", "CZK"),
    ("FT", "HUF"),
    ("LEI", "RON"),
    ("₹", "INR"),
    ("₺", "TRY"),
    ("TL", "TRY"),
    ("₴", "UAH"),
    ("₽", "RUB"),
    ("₩", "KRW"),
    ("₪", "ILS"),
    ("₫", "VND"),
    ("฿", "THB"),
    ("৳", "BDT"),
    ("円", "JPY"),
    ("R$", "BRL"),
    ("US$", "USD"),
    ("CA$", "CAD"),
    ("A$", "AUD"),
    ("AU$", "AUD"),
    ("NZ$", "NZD"),
    ("FR", "CHF"),
    ("$", "USD CAD AUD NZD MXN SGD HKD TWD ARS CLP COP UYU"),
    ("KR", "SEK NOK DKK ISK"),
    ("¥", "JPY CNY"),
];

/// What separates an amount's whole part from its decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub enum DecimalMark {
    /// `1,234.50`
    #[serde(rename = ".")]
    Dot,
    /// `1.234,50`
    #[serde(rename = ",")]
    Comma,
}

/// What a price says of its currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Denomination {
    /// Nothing.
    Unnamed,
    /// A code, or a sign that only this currency has.
    Named(Currency),
    /// A sign that these currencies share.
    OneOf(&'static str),
}

impl Denomination {
    fn read(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('.').to_uppercase();
        if text.is_empty() {
            return Some(Self::Unnamed);
        }
        let sign = SIGNS.iter().find(|(sign, _)| *sign == text).map(|(_, codes)| *codes);
        match sign {
            Some(codes) => Some(codes.parse().map_or(Self::OneOf(codes), Self::Named)),
            None if CODES.contains(&text) => text.parse().ok().map(Self::Named),
            None => None,
        }
    }

    /// Whether the price can be in this currency.
    pub fn allows(self, currency: Currency) -> bool {
        match self {
            Self::Unnamed => true,
            Self::Named(named) => named == currency,
            Self::OneOf(codes) => codes.contains(currency.as_str()),
        }
    }

    /// What both say together, as in `$5 CAD`, unless they disagree.
    fn and(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Unnamed, only) | (only, Self::Unnamed) => Some(only),
            (Self::Named(code), rest) | (rest, Self::Named(code)) => {
                if rest.allows(code) {
                    Some(Self::Named(code))
                } else {
                    None
                }
            }
            (Self::OneOf(_), Self::OneOf(_)) => None,
        }
    }
}

/// The currency that a code or an unambiguous sign names.
pub fn currency_named(text: &str) -> Option<Currency> {
    match Denomination::read(&text::narrow(text))? {
        Denomination::Named(currency) => Some(currency),
        Denomination::Unnamed | Denomination::OneOf(_) => None,
    }
}

/// A price's digits, as far as they speak for themselves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    /// It has one reading, and may show which mark is the decimal one.
    Sure {
        /// The amount.
        amount: Amount,
        /// The decimal mark, if the number shows which it is.
        mark: Option<DecimalMark>,
        /// How many decimals were written.
        decimals: usize,
    },
    /// Like `1.234`: its one mark is decimal or groups thousands.
    Either {
        /// The mark.
        mark: DecimalMark,
        /// The amount if the mark is decimal.
        small: Amount,
        /// The amount if it groups thousands.
        large: Amount,
    },
}

/// Splits a price into its number and currency. Anything else in the text makes it unreadable.
pub fn read(text: &str) -> Option<(Number, Denomination)> {
    let text = text::narrow(text);
    let mut start = text.find(|c: char| c.is_ascii_digit())?;
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    if text[..start]
        .strip_suffix(['.', ','])
        .is_some_and(|sign| !sign.ends_with(char::is_alphabetic))
    {
        start -= 1;
    }
    // `19,-` and `19.–` are whole amounts.
    let after =
        text[end..].strip_prefix([',', '.']).map(|rest| rest.trim_start_matches(['-', '–', '—']));
    let currency = Denomination::read(&text[..start])?
        .and(Denomination::read(after.unwrap_or(&text[end..]))?)?;
    Some((number(&text[start..end])?, currency))
}

fn number(text: &str) -> Option<Number> {
    if text.len() > 40 {
        return None;
    }
    if text.contains(['e', 'E']) {
        let amount = Amount::new(Decimal::from_scientific(&text.replace(',', ".")).ok()?)?;
        return Some(Number::Sure { amount, mark: None, decimals: 0 });
    }
    let is_mark = |c: char| !c.is_ascii_digit();
    let mut runs = text.split(is_mark);
    let lead = runs.next()?;
    let groups: Vec<(char, &str)> = text.chars().filter(|c| is_mark(*c)).zip(runs).collect();
    if groups.iter().any(|(mark, _)| !matches!(mark, '.' | ',' | ' ' | '\'' | '’')) {
        return None;
    }
    let digits = text.replace(is_mark, "");
    let with_decimals = |decimals: usize| {
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        format!("0{whole}.{fraction}0").parse::<Amount>().ok()
    };
    let (last_mark, last_digits) = groups.last().copied().unwrap_or_default();
    let mark = if last_mark == '.' { DecimalMark::Dot } else { DecimalMark::Comma };
    Some(match Marks::of(lead, &groups)? {
        Marks::Whole => {
            // A file that groups thousands with one mark has the other for its decimals.
            let mark = match last_mark {
                '.' => Some(DecimalMark::Comma),
                ',' => Some(DecimalMark::Dot),
                _ => None,
            };
            Number::Sure { amount: with_decimals(0)?, mark, decimals: 0 }
        }
        Marks::Decimal(_) => {
            let decimals = last_digits.len();
            Number::Sure { amount: with_decimals(decimals)?, mark: Some(mark), decimals }
        }
        Marks::Doubtful(_) => {
            Number::Either { mark, small: with_decimals(3)?, large: with_decimals(0)? }
        }
    })
}

/// An amount that needs no context, such as a delivery cost, with the currency that it names.
pub fn sure_amount(text: &str) -> Option<(Amount, Denomination)> {
    match read(text)? {
        (Number::Sure { amount, .. }, currency) => Some((amount, currency)),
        (Number::Either { .. }, _) => None,
    }
}

/// Why what someone typed is not taken as an amount.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum TypingError {
    /// It is no price at all.
    #[error("{} is not an amount. Write it like 12 or 4.90.", text::shown(.0))]
    NoAmount(String),
    /// Its one mark may be decimal or group thousands.
    #[error("{} can be read in two ways. Write {large} or {small}0.", text::shown(typed))]
    Ambiguous {
        /// What was typed.
        typed: String,
        /// The amount with three decimals.
        small: String,
        /// The whole amount.
        large: Amount,
    },
}

/// An amount as someone typed it into a form: `4,90 €`, `1.299,00` or `12`.
pub fn typed(text: &str) -> Result<Amount, TypingError> {
    match read(text) {
        Some((Number::Sure { amount, .. }, _)) => Ok(amount),
        Some((Number::Either { small, large, .. }, _)) => Err(TypingError::Ambiguous {
            typed: text.to_owned(),
            small: format!("{:.3}", small.decimal()),
            large,
        }),
        None => Err(TypingError::NoAmount(text.to_owned())),
    }
}

/// The currency that a typed amount names beyond doubt, as `4,90 €` does.
pub fn typed_currency(text: &str) -> Option<Currency> {
    match read(text)?.1 {
        Denomination::Named(currency) => Some(currency),
        Denomination::Unnamed | Denomination::OneOf(_) => None,
    }
}

/// An amount as a form shows it, so that [`typed`] reads it back. Three decimals get a fourth.
pub fn for_typing(amount: Amount) -> String {
    let shown = amount.to_string();
    if amount.decimal().scale() == 3 { shown + "0" } else { shown }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typed_amount_is_read_unless_it_has_two_readings() {
        for (text, amount) in [("4,90 €", "4.90"), ("1.299,00", "1299.00"), ("0,499", "0.499")] {
            assert_eq!(typed(text).unwrap().to_string(), amount);
        }
        let refusal = typed("1.299").unwrap_err().to_string();
        assert_eq!(refusal, "\"1.299\" can be read in two ways. Write 1299.00 or 1.2990.");
        let fils = "1.299".parse().unwrap();
        assert_eq!(typed(&for_typing(fils)), Ok(fils));
    }

    #[test]
    fn usual_spellings_give_the_amount_and_currency() {
        for (text, amount, code) in [
            ("244.5 EUR", "244.50", "EUR"),
            ("EUR 15,00", "15.00", "EUR"),
            ("1.480,5 €", "1480.50", "EUR"),
            ("1\u{a0}875,00\u{202f}€", "1875.00", "EUR"),
            ("CHF 4’580.50", "4580.50", "CHF"),
            ("Fr. 19.–", "19.00", "CHF"),
            ("£.99", "0.99", "GBP"),
            ("$1,234.50 cad", "1234.50", "CAD"),
            ("1,23,456.00 INR", "123456.00", "INR"),
            ("1.200.000 VND", "1200000.00", "VND"),
            ("1.2199E+03 USD", "1219.90", "USD"),
            ("１９.９０ EUR", "19.90", "EUR"),
        ] {
            let named = Denomination::Named(code.parse().unwrap());
            assert_eq!(sure_amount(text), Some((amount.parse().unwrap(), named)), "{text}");
        }
    }

    #[test]
    fn anything_more_than_a_price_is_refused() {
        for text in [
            "",
            "NaN",
            "-5 EUR",
            "from 5 EUR",
            "5-9 EUR",
            "12 pcs",
            "1.2.3",
            "1.12.2026",
            "5 6",
            "€5 USD",
            "1e99",
            "9 €/kg",
            "(5.00)",
            "1,23.4,5",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
