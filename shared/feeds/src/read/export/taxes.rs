//! Compares an export's prices with those that its products' pages show.
//!
//! A shop may keep its prices without tax, and the export does not say so. The pages then show
//! them higher by one rate for each class of tax.

use std::{cmp::Reverse, collections::BTreeMap, fmt};

use rust_decimal::Decimal;
use stocktake_catalog::Amount;

use super::{ExportSample, SampledProduct};
use crate::read::pricing::with_tax;

/// The rates in tenths of a per cent that are no multiple of a half: French and Swiss ones.
const ODD_RATES: [i64; 4] = [21, 26, 38, 81];
const HIGHEST_RATE: i64 = 270;

/// By class of tax, the per cent that a shop adds to an export's prices.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TaxRates(BTreeMap<String, Decimal>);

impl TaxRates {
    /// Whether the prices are shown as they are.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn of(&self, class: &str) -> Option<Decimal> {
        self.0.get(class).copied()
    }
}

/// The rates, such as `19% and 7%`.
impl fmt::Display for TaxRates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rates: Vec<_> = self.0.values().collect();
        rates.sort_by_key(|rate| Reverse(**rate));
        rates.dedup();
        let rates: Vec<_> = rates.iter().map(|rate| format!("{rate}%")).collect();
        f.write_str(&rates.join(" and "))
    }
}

/// What the pages say to a sample's prices.
#[derive(Debug, PartialEq, Eq)]
pub struct PriceCheck {
    /// The taxes that explain the pages' prices.
    pub tax_rates: TaxRates,
    /// How many products could be compared.
    pub compared: usize,
    /// The places in the sample of those whose pages show another price.
    pub differing: Vec<usize>,
}

/// A product, and the prices that its page shows.
#[derive(Clone, Copy)]
struct Pair<'a> {
    place: usize,
    product: &'a SampledProduct,
    shown: &'a [Amount],
}

impl Pair<'_> {
    fn agrees_at(self, rate: Decimal) -> bool {
        let mut listed = self.product.prices.iter().filter_map(|price| with_tax(*price, rate, 2));
        listed.any(|price| self.shown.iter().any(|shown| shown.rounded(2) == price))
    }
}

impl ExportSample {
    /// Compares its products with the prices that are `shown` on their pages, in the same order.
    pub fn compare(&self, shown: &[Vec<Amount>]) -> PriceCheck {
        let pairs = self.products.iter().zip(shown).enumerate();
        let pairs: Vec<_> = pairs
            .map(|(place, (product, shown))| Pair { place, product, shown })
            .filter(|pair| !pair.product.prices.is_empty() && !pair.shown.is_empty())
            .collect();
        let differing = |rates: &TaxRates| -> Vec<usize> {
            let rate = |pair: &Pair<'_>| rates.of(&pair.product.tax_class).unwrap_or_default();
            pairs.iter().filter(|pair| !pair.agrees_at(rate(pair))).map(|pair| pair.place).collect()
        };
        let mut tax_rates = TaxRates::default();
        let as_they_are = differing(&tax_rates).len();
        if self.is_net || 2 * as_they_are > pairs.len() {
            let found = rates(&pairs);
            // Where the file does not say that tax is missing, one page is too little to tell.
            if self.is_net || differing(&found).len() + 2 <= as_they_are {
                tax_rates = found;
            }
        }
        PriceCheck { differing: differing(&tax_rates), compared: pairs.len(), tax_rates }
    }
}

/// For each class, the rate at which most of its pages agree. A low price fits several rates; a
/// whole one is then taken, if only one fits.
fn rates(pairs: &[Pair<'_>]) -> TaxRates {
    let mut classes = BTreeMap::<&str, Vec<Pair<'_>>>::new();
    for pair in pairs {
        classes.entry(&pair.product.tax_class).or_default().push(*pair);
    }
    let mut rates = BTreeMap::new();
    for (class, pairs) in classes {
        let tenths = (0..=HIGHEST_RATE).step_by(5).chain(ODD_RATES);
        let mut merits: Vec<_> = tenths
            .map(|tenths| Decimal::new(tenths, 1).normalize())
            .map(|rate| {
                let agreeing = pairs.iter().filter(|pair| pair.agrees_at(rate)).count();
                ((agreeing, rate.is_integer()), rate)
            })
            .collect();
        merits.sort_by_key(|(merit, _)| Reverse(*merit));
        if let [(best, rate), (second, _), ..] = merits[..]
            && best > second
            && 2 * best.0 > pairs.len()
        {
            rates.insert(class.to_owned(), rate);
        }
    }
    TaxRates(rates)
}
