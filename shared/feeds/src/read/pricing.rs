//! Decides what an entry costs now, in which currency, and per unit.

use rust_decimal::Decimal;
use stocktake_catalog::{Advice, Amount, Availability, Currency, Offer, UnitPrice};
use url::Url;

use super::{
    DecimalMark,
    columns::{Column, PRICES, Slot},
    conventions::Agreed,
    entry::{Dialect, Entry},
    error::shown,
    offer::Interpreter,
    price::{self, Denomination, Number},
    remarks::Remark,
    sale::SALE_DATES,
    words,
};

/// Each unit's name, its size in the first unit of its kind, and that kind.
const UNITS: [(&str, u32, &str); 9] = [
    ("mg", 1, "mg"),
    ("g", 1000, "mg"),
    ("kg", 1_000_000, "mg"),
    ("ml", 1, "ml"),
    ("cl", 10, "ml"),
    ("l", 1000, "ml"),
    ("cbm", 1_000_000, "ml"),
    ("cm", 1, "cm"),
    ("m", 100, "cm"),
];

/// A price that is read, but not yet decided.
struct Written<'e> {
    text: &'e str,
    number: Number,
    currency: Denomination,
}

fn written<'e>(
    entry: &'e Entry,
    column: &Column,
    name: &str,
) -> Result<Option<Written<'e>>, String> {
    let Some((slot, text)) = entry.best(column).filter(|(_, text)| *text != "-") else {
        return Ok(None);
    };
    let is_rival = |(other, value): &(&Slot, &str)| other.rank == slot.rank && *value != text;
    if let Some((_, rival)) = entry.all(column).find(is_rival) {
        return Err(format!("The {name} is both {} and {}. Keep one.", shown(text), shown(rival)));
    }
    match entry.read_price(slot, text) {
        Some((number, Denomination::Unnamed)) => {
            let currency = slot.currency.map_or(Denomination::Unnamed, Denomination::Named);
            Ok(Some(Written { text, number, currency }))
        }
        Some((number, currency)) => Ok(Some(Written { text, number, currency })),
        None if *column != Column::Price && words::is_nothing(text) && !text.starts_with('#') => {
            Ok(None)
        }
        None => {
            Err(format!("The {name} {} is not an amount. Write it like 19.90 EUR.", shown(text)))
        }
    }
}

impl Interpreter<'_> {
    /// Sets the offer's prices and currency, or says why they are not certain. Only an offer that
    /// is sold out may be left without.
    pub(super) fn price(
        &mut self,
        entry: &Entry,
        link: &Url,
        offer: &mut Offer,
    ) -> Result<(), String> {
        // A row that is cut off has lost its price by accident.
        let may_lack_price = offer.availability == Availability::OutOfStock && !entry.unterminated;
        let is_net = entry.all(&Column::PriceKind).any(|(_, kind)| words::is_net(kind));
        let is_chosen = |column| entry.best(column).is_some_and(|(slot, _)| slot.is_gross);
        if is_net && !PRICES.iter().any(is_chosen) {
            return Err("The row says that its price lacks tax. Give the price with tax.".into());
        }
        let mut prices = Vec::new();
        for column in &PRICES {
            prices.extend(written(entry, column, "price")?);
        }
        let listed = match prices.first() {
            Some(listed) => listed,
            None if may_lack_price => return Ok(()),
            None => return Err("The price is missing.".into()),
        };
        let currency = self.currency(entry, listed, link)?;
        let amount = |price: &Written<'_>| {
            if !price.currency.allows(currency) {
                return Err(format!(
                    "The price {} is not in {currency}, as the row is.",
                    shown(price.text)
                ));
            }
            let amount = self.amount(price, currency)?;
            Ok(match entry.missing_tax {
                Some(rate) => {
                    with_tax(amount, rate, currency.decimals()).and_then(Amount::as_price)
                }
                None => amount.as_price(),
            })
        };
        let other =
            |column, name| written(entry, &column, name)?.map_or(Ok(None), |price| amount(&price));
        let price = match amount(listed)? {
            Some(price) => price,
            None if may_lack_price => return Ok(()),
            None => return Err("The price is zero, which counts as no price.".into()),
        };
        let regular = match &prices[..] {
            [_, .., last] => amount(last)?,
            _ => None,
        };
        let former = other(Column::FormerPrice, "former price")?.or(regular);
        let sale = other(Column::SalePrice, "sale price")?;
        // A current price that is the sale price ends with the sale.
        let price = match regular {
            Some(regular) if sale == Some(price) && regular > price => regular,
            _ => price,
        };
        match sale.filter(|sale| *sale < price) {
            Some(sale) if self.is_on_sale(entry)? => {
                offer.set_prices(Some(sale), Some(price));
                self.note_sale_dates(entry, offer);
            }
            _ => {
                offer.set_prices(Some(price), former);
                offer.attributes.remove(SALE_DATES);
            }
        }
        offer.currency = Some(currency);
        offer.unit_price = entry.get(&Column::BasePrice).and_then(base_price).or_else(|| {
            let measure = entry.passed_on("unit_pricing_measure")?;
            unit_price(offer.price?, measure, entry.passed_on("unit_pricing_base_measure"))
        });
        Ok(())
    }

    fn currency(
        &mut self,
        entry: &Entry,
        price: &Written<'_>,
        link: &Url,
    ) -> Result<Currency, String> {
        if let Denomination::Named(currency) = price.currency {
            return Ok(currency);
        }
        if let Some(text) = entry.get(&Column::Currency) {
            return price::currency_named(text)
                .ok_or_else(|| format!("The currency {} is not a code like EUR.", shown(text)));
        }
        let fits = |currency: &Currency| price.currency.allows(*currency);
        let elsewhere = || self.survey.conventions().currency;
        // In a file whose prices name their currency, one that stops before it was cut short.
        let ends_file = entry.unterminated
            && entry.values.last().is_some_and(|(slot, _)| slot.column.is_price());
        if ends_file && !matches!(elsewhere(), Agreed::Nothing) {
            return Err(format!(
                "The price {} lacks the currency that the others have.",
                shown(price.text)
            ));
        }
        let known = self.context.settings.currency.or_else(|| elsewhere().value());
        if let Some(currency) = known.filter(fits) {
            return Ok(currency);
        }
        if let Some((format, currency)) = usual_currency(entry.traits.dialect, link)
            && fits(&currency)
        {
            self.remarks.add(Remark::AssumedCurrency, entry.line, || {
                format!(
                    "{format}'s format names no currency, so {currency} was taken. {}",
                    Advice::SetImportCurrency
                )
            });
            return Ok(currency);
        }
        Err(format!(
            "The price {} does not say which currency it is in. {}",
            shown(price.text),
            Advice::SetImportCurrency
        ))
    }

    fn amount(&self, price: &Written<'_>, currency: Currency) -> Result<Amount, String> {
        let (mark, small, large) = match price.number {
            Number::Sure { amount, .. } => return Ok(amount),
            Number::Either { mark, small, large } => (mark, small, large),
        };
        if let Some(decimal_mark) = self.context.settings.decimal_mark {
            return Ok(if mark == decimal_mark { small } else { large });
        }
        let file = self.survey.conventions();
        match (file.decimal_mark, currency.decimals()) {
            (Agreed::On(decimal_mark), _) if decimal_mark != mark => Ok(large),
            (Agreed::On(_), decimals) if decimals == 3 || file.three_decimals => Ok(small),
            (Agreed::Nothing, 0) => Ok(large),
            (Agreed::Nothing, 3) if mark == DecimalMark::Dot => Ok(small),
            _ => Err(format!(
                "The price {} may mean {small} or {large}. {}",
                shown(price.text),
                Advice::SetDecimalMark
            )),
        }
    }
}

/// A format's name, and the currency of its market that a link suggests.
fn usual_currency(dialect: Dialect, link: &Url) -> Option<(&'static str, Currency)> {
    let ending = link.domain().and_then(|host| host.rsplit('.').next());
    let (format, code) = match (dialect, ending) {
        // All of idealo's markets but the British one use the euro.
        (Dialect::Idealo, Some("uk")) => ("idealo", "GBP"),
        (Dialect::Idealo, _) => ("idealo", "EUR"),
        (Dialect::Heureka, Some("cz")) => ("Heureka", "CZK"),
        (Dialect::Heureka, Some("sk")) => ("Heureka", "EUR"),
        (Dialect::Ceneo, _) => ("Ceneo", "PLN"),
        (Dialect::Heureka | Dialect::Other, _) => return None,
    };
    Some((format, code.parse().ok()?))
}

/// A net price with so many per cent of tax, rounded as a shop shows it.
pub(super) fn with_tax(net: Amount, rate: Decimal, decimals: u32) -> Option<Amount> {
    let factor = Decimal::ONE.checked_add(rate / Decimal::ONE_HUNDRED)?;
    Some(Amount::new(net.decimal().checked_mul(factor)?)?.rounded(decimals))
}

/// Splits `750ml` or `kg` into an amount and Google's name of the unit.
fn measure(text: &str) -> Option<(Decimal, String)> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let number = match number.trim() {
        "" => Decimal::ONE,
        number => number.replace(',', ".").parse::<Amount>().ok()?.as_price()?.decimal(),
    };
    let unit = super::columns::fold(unit);
    let unit = match unit.as_str() {
        "liter" | "litre" => "l",
        "meter" | "metre" => "m",
        "m2" | "qm" => "sqm",
        "m3" => "cbm",
        "stuck" | "stk" | "st" | "piece" | "pc" | "pcs" => "ct",
        other @ ("oz" | "lb" | "floz" | "pt" | "qt" | "gal" | "in" | "ft" | "yd" | "sqm"
        | "sqft" | "ct") => other,
        other => UNITS.iter().find(|(name, ..)| *name == other)?.0,
    };
    Some((number, unit.to_owned()))
}

fn per(price: Amount, (quantity, unit): (Decimal, String)) -> Option<UnitPrice> {
    let quantity = u32::try_from(quantity).ok().filter(|_| quantity.is_integer())?;
    Some(UnitPrice { price: price.as_price()?, quantity, unit })
}

/// Reads idealo's `1,99 € / 100 g`.
fn base_price(text: &str) -> Option<UnitPrice> {
    let (amount, base) = text.split_once('/')?;
    per(price::sure_amount(amount)?.0, measure(base)?)
}

/// Works out Google's price per base measure.
fn unit_price(price: Amount, content: &str, base: Option<&str>) -> Option<UnitPrice> {
    let (content, unit) = measure(content)?;
    let base = base.map_or_else(|| Some((Decimal::ONE, unit.clone())), measure)?;
    let size = |unit: &str| {
        UNITS.iter().find(|(name, ..)| *name == unit).map(|&(_, size, kind)| (size, kind))
    };
    let (content_size, base_size) = match (size(&unit), size(&base.1)) {
        (Some((content, kind)), Some((base, same))) if kind == same => (content, base),
        _ => (unit == base.1).then_some((1, 1))?,
    };
    let share =
        (base.0 * Decimal::from(base_size)).checked_div(content * Decimal::from(content_size))?;
    per(Amount::new(price.decimal().checked_mul(share)?)?.rounded(2), base)
}
