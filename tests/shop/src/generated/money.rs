//! Currencies, and the ways to write a price. Amounts are in cents.

use super::{language::Language, switches::Market};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Currency {
    Usd,
    Eur,
    Gbp,
    Chf,
    Aed,
}

impl Currency {
    pub(super) fn code(self) -> &'static str {
        match self {
            Self::Usd => "USD",
            Self::Eur => "EUR",
            Self::Gbp => "GBP",
            Self::Chf => "CHF",
            Self::Aed => "AED",
        }
    }

    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::Usd => "$",
            Self::Eur => "€",
            Self::Gbp => "£",
            Self::Chf => "CHF",
            Self::Aed => "د.إ",
        }
    }

    /// Where it is used, which is all that some switches say.
    pub(super) fn region(self) -> &'static str {
        match self {
            Self::Usd => "USA",
            Self::Eur => "Europe",
            Self::Gbp => "UK",
            Self::Chf => "Swiss",
            Self::Aed => "Gulf",
        }
    }

    pub(super) fn convert(self, cents: u64, to: Self) -> u64 {
        cents * to.per_hundred_euros() / self.per_hundred_euros()
    }

    fn per_hundred_euros(self) -> u64 {
        match self {
            Self::Usd => 109,
            Self::Eur => 100,
            Self::Gbp => 85,
            Self::Chf => 94,
            Self::Aed => 401,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PriceFormat {
    /// `$1,234.50` or `1.234,50 €`
    Sign,
    /// `USD 1,234.50` or `1.234,50 EUR`
    Code,
    /// `118, <sup>99</sup> €`
    RaisedCents,
    /// `$49` or `49,– €`
    NoZeroCents,
}

/// `1234.50`, as markup and feeds write it.
pub(super) fn decimal(cents: u64) -> String {
    format!("{}.{:02}", cents / 100, cents % 100)
}

/// A gross amount less 20% of tax.
pub(super) fn net(cents: u64) -> u64 {
    (cents * 100 + 60) / 120
}

/// An amount in the market's currency, as HTML.
pub(super) fn written(cents: u64, market: Market, format: PriceFormat) -> String {
    let (thousands, point) = match (market.language, market.currency) {
        (Language::German, Currency::Chf) => ("’", "."),
        (Language::English, _) => (",", "."),
        (Language::German | Language::Dutch, _) => (".", ","),
        (Language::French, _) => ("\u{202f}", ","),
        (Language::Arabic, _) => ("٬", "٫"),
    };
    let (units, rest) = (cents / 100, cents % 100);
    let whole = match units {
        0..1000 => units.to_string(),
        1000.. => format!("{}{thousands}{:03}", units / 1000, units % 1000),
    };
    let fraction = match format {
        PriceFormat::RaisedCents if point == "," => format!(", <sup>{rest:02}</sup>"),
        PriceFormat::RaisedCents => format!("<sup>{point}{rest:02}</sup>"),
        PriceFormat::NoZeroCents if rest == 0 => match market.language {
            Language::German | Language::Dutch => format!("{point}–"),
            Language::English | Language::French | Language::Arabic => String::new(),
        },
        _ => format!("{point}{rest:02}"),
    };
    let amount = whole + &fraction;
    let currency = market.currency;
    let sign = if format == PriceFormat::Code { currency.code() } else { currency.sign() };
    match market.language {
        Language::English if sign.chars().count() == 1 => format!("{sign}{amount}"),
        Language::English | Language::Dutch => format!("{sign} {amount}"),
        Language::German if currency == Currency::Chf => format!("{sign} {amount}"),
        Language::German | Language::French => format!("{amount}&nbsp;{sign}"),
        Language::Arabic => format!("{} {sign}", arabic_indic(&amount)),
    }
}

fn arabic_indic(text: &str) -> String {
    let digit = |letter: char| char::from_u32(u32::from('٠') + letter.to_digit(10)?);
    text.chars().map(|letter| digit(letter).unwrap_or(letter)).collect()
}
