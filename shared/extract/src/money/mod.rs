//! Prices as shoppers read them, in the world's formats.

mod currency;
mod digits;
mod find;
mod number;
mod unit;

pub(crate) use currency::{Locale, Sign, share_a_sign};
pub(crate) use digits::{has_digit, is_invisible, to_ascii};
pub(crate) use find::{Found, JOINT, find, is_sign};
pub(crate) use number::Written;
use stocktake_catalog::{Amount, Currency};
pub(crate) use unit::{Measure, measure_after, measure_before};

/// The first price in a text for people, with its currency if the text shows one.
pub(crate) fn read_shown(text: &str, locale: &Locale) -> Option<(Amount, Option<Currency>)> {
    let text = stocktake_catalog::text::cut(text.trim(), 400);
    let text: String = text.chars().filter(|c| !is_invisible(*c)).map(to_ascii).collect();
    let all = find(&text.split_whitespace().collect::<Vec<_>>().join(" "));
    let found = all.iter().find(|found| found.sign.is_some()).or(all.first())?;
    let currency = found.sign.and_then(|sign| locale.currency(sign));
    Some((found.number.amount(currency.or(locale.declared), locale)?, currency))
}

/// A price in a place for programs, where the dot is decimal. Shops put prices for people there
/// too, and those are read as such.
pub(crate) fn read_machine(
    text: &str,
    currency: Option<Currency>,
    locale: &Locale,
) -> Option<Amount> {
    let groups_thousands = currency.is_some_and(|currency| currency.decimals() == 0)
        && text.split_once('.').is_some_and(|(whole, rest)| whole.len() <= 3 && rest.len() == 3);
    let exact = text.parse::<Amount>().ok().filter(|_| !groups_thousands);
    let shown = || {
        let locale = Locale { declared: currency.or(locale.declared), ..*locale };
        let is_signed = text.trim_start().starts_with('-')
            || text.contains(['e', 'E']) && text.parse::<f64>().is_ok();
        read_shown(text, &locale).filter(|_| !is_signed).map(|(amount, _)| amount)
    };
    exact.or_else(shown).and_then(Amount::as_price)
}
