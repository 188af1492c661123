//! The units that goods are sold by, and the price per measure.

use rust_decimal::{Decimal, prelude::ToPrimitive};

use crate::{Amount, UnitPrice, text::fold};

/// Google's spelling of each unit, then folded spellings and UN/CEFACT codes.
const UNITS: [(&str, &str); 16] = [
    ("kg", "kg kgm kilo kilogram kilogramm kilogramme kilogramo chilo кг"),
    ("g", "g gr grm gram grams gramm gramme grammes gramos grammi г"),
    ("mg", "mg mgm"),
    ("l", "l lt ltr liter litre litro litr л"),
    ("ml", "ml mlt milliliter millilitre мл"),
    ("cl", "cl clt"),
    ("m", "m mtr meter metre metro metr lfm mb"),
    ("cm", "cm cmt"),
    ("sqm", "m2 mtk qm sqm mq quadratmeter"),
    ("cbm", "m3 mtq cbm"),
    ("oz", "oz onz ounce"),
    ("floz", "floz oza"),
    ("lb", "lb lbr lbs pound"),
    ("ft", "ft foot"),
    ("sqft", "sqft ftk"),
    (
        "ct",
        "ct c62 h87 count each ea item unit piece pc pcs stuck stk st unite unidad ud pezzo pz stuk szt шт pair paar paire paio",
    ),
];

/// Units that an API may name, but that are too often other words to be read from a page.
const RARE_UNITS: [(&str, &str); 6] =
    [("in", "in"), ("yd", "yd"), ("pt", "pt"), ("qt", "qt"), ("gal", "gal"), ("sqft", "ft2")];

/// The units that convert into each other, each as a multiple of the first.
const SCALES: [&[(&str, u32)]; 6] = [
    &[("mg", 1), ("g", 1_000), ("kg", 1_000_000)],
    &[("ml", 1), ("cl", 10), ("l", 1_000), ("cbm", 1_000_000)],
    &[("mm", 1), ("cm", 10), ("m", 1_000)],
    &[("oz", 1), ("lb", 16)],
    &[("floz", 1), ("pt", 16), ("qt", 32), ("gal", 128)],
    &[("in", 1), ("ft", 12), ("yd", 36)],
];

impl UnitPrice {
    /// Google's spelling of a unit that is given in lower case and without accents.
    pub fn unit_named(folded: &str) -> Option<&'static str> {
        Some(UNITS.iter().find(|(_, all)| all.split(' ').any(|one| one == folded))?.0)
    }

    /// The price of so much of a unit in any spelling. `0.1 kg` becomes `100 g`.
    pub fn per(price: Amount, quantity: Decimal, unit: &str) -> Option<Self> {
        let (factor, unit) = match spelling(unit)? {
            unit if quantity.is_integer() => (1, unit),
            "kg" => (1000, "g"),
            "l" => (1000, "ml"),
            "m" => (100, "cm"),
            _ => return None,
        };
        let quantity = quantity.checked_mul(factor.into()).filter(Decimal::is_integer)?.to_u32()?;
        let price = price.rounded(2).as_price()?;
        if quantity > 0 { Some(Self { price, quantity, unit: unit.to_owned() }) } else { None }
    }

    /// The price of the `reference` measure, where `content` costs `price`. Each is an amount and
    /// its unit.
    pub fn of_content(
        price: Amount,
        content: (Decimal, &str),
        reference: (Decimal, &str),
    ) -> Option<Self> {
        let from = spelling(content.1).unwrap_or("mm");
        if from == "mm" && fold(content.1) != "mm" {
            return None;
        }
        let to = spelling(reference.1)?;
        let factor = |scale: &[(&str, u32)], unit| Some(scale.iter().find(|it| it.0 == unit)?.1);
        let (from, to) = if from == to {
            (1, 1)
        } else {
            SCALES.iter().find_map(|scale| factor(scale, from).zip(factor(scale, to)))?
        };
        let total = price.decimal().checked_mul(reference.0)?.checked_mul(to.into())?;
        let each = total.checked_div(content.0.checked_mul(from.into())?)?;
        Self::per(Amount::new(each)?, reference.0, reference.1)
    }
}

fn spelling(unit: &str) -> Option<&'static str> {
    let folded = fold(unit);
    let rare = RARE_UNITS.iter().find(|(_, spelt)| *spelt == folded);
    rare.map(|(unit, _)| *unit).or_else(|| UnitPrice::unit_named(&folded))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(price: &str, content: (&str, &str), reference: (&str, &str)) -> Option<String> {
        let content = (content.0.parse().unwrap(), content.1);
        let reference = (reference.0.parse().unwrap(), reference.1);
        let per = UnitPrice::of_content(price.parse().unwrap(), content, reference)?;
        Some(format!("{}/{} {}", per.price, per.quantity, per.unit))
    }

    #[test]
    fn a_unit_price_follows_from_the_content() {
        assert_eq!(of("4.99", ("250", "G"), ("1", "KG")).unwrap(), "19.96/1 kg");
        assert_eq!(of("6", ("0.75", "Liter"), ("0.1", "Liter")).unwrap(), "0.80/100 ml");
        assert_eq!(of("30", ("2", "m²"), ("1", "M2")).unwrap(), "15.00/1 sqm");
        assert_eq!(of("3", ("500", "MM"), ("1", "M")).unwrap(), "6.00/1 m");
    }

    #[test]
    fn no_unit_price_follows_from_nothing_or_from_units_of_different_kinds() {
        assert_eq!(of("5", ("0", "g"), ("1", "kg")), None);
        assert_eq!(of("5", ("250", "g"), ("1", "l")), None);
        assert_eq!(of("5", ("2", "Rolle"), ("1", "Rolle")), None);
    }
}
