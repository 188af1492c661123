//! The measure that a unit price is for, such as `/100 g`.

use stocktake_catalog::{Amount, UnitPrice};

use super::JOINT;
use crate::words::fold;

/// Words for "per".
const PER: [&str; 12] =
    ["per", "pro", "je", "par", "le", "au", "por", "el", "al", "za", "pr", "за"];

/// So many of a unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Measure {
    quantity: u32,
    unit: &'static str,
}

impl Measure {
    pub(crate) fn new(quantity: u32, unit: &str) -> Option<Self> {
        let unit = UnitPrice::unit_named(fold(unit).trim())?;
        (quantity > 0).then_some(Self { quantity, unit })
    }

    /// One piece, which is how many shops label the price itself.
    pub(crate) fn is_one_piece(self) -> bool {
        self.unit == "ct" && self.quantity == 1
    }

    pub(crate) fn at(self, price: Amount) -> UnitPrice {
        UnitPrice { price, quantity: self.quantity, unit: self.unit.to_owned() }
    }

    /// Reads `100 g`, `100g` or `kg` from the start of folded words.
    fn opening(words: &str) -> Option<Self> {
        let words = words.trim_start().replace("fl oz", "floz").replace("sq ft", "sqft");
        let digits = words.bytes().take_while(u8::is_ascii_digit).count();
        let quantity = if digits == 0 { 1 } else { words[..digits].parse().ok()? };
        let mut rest = words[digits..].split_whitespace();
        match (rest.next()?, rest.next()) {
            ("m", Some(power @ ("2" | "3"))) => Self::new(quantity, &format!("m{power}")),
            (unit, _) => Self::new(quantity, unit),
        }
    }
}

/// The measure in the text after a price: `/kg`, `per 100 ml`.
pub(crate) fn measure_after(text: &str) -> Option<Measure> {
    let text = text.trim_start_matches([' ', '*', JOINT]);
    if let Some(rest) = text.strip_prefix('/') {
        return Measure::opening(&fold(rest));
    }
    let folded = fold(text.starts_with(char::is_alphabetic).then_some(text)?);
    let (word, rest) = folded.trim_start().split_once(' ')?;
    PER.contains(&word).then(|| Measure::opening(rest))?
}

/// The measure in the text before a price: `1 kg =`, `price per litre:`.
pub(crate) fn measure_before(text: &str) -> Option<Measure> {
    let equals = text.trim_end_matches([' ', JOINT]).ends_with('=');
    let folded = fold(text);
    let words: Vec<&str> = folded.split_whitespace().rev().take(3).collect();
    let measure = |count: usize| {
        let mut tail = words.get(..count)?.to_vec();
        tail.reverse();
        let is_led = equals || words.get(count).is_some_and(|word| PER.contains(word));
        let is_whole = count == 1 || tail[0].bytes().all(|b| b.is_ascii_digit());
        Measure::opening(&tail.join(" ")).filter(|_| is_led && is_whole)
    };
    measure(2).or_else(|| measure(1))
}
