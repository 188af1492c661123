//! A shop's true catalog.

use std::fmt;

use super::{
    GeneratedShop,
    money::decimal,
    product::{Kind, Stock},
    routes::Route,
};

/// One buyable variant, as a new visitor finds it in the market of the start page.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TrueOffer {
    /// The product's place in the catalog.
    pub(super) product: usize,
    pub(super) title: String,
    /// The path and query of the product's main address.
    pub(super) target: String,
    /// The values that tell it from the product's other variants.
    pub(super) options: Vec<&'static str>,
    pub(super) cents: u64,
    pub(super) former_cents: Option<u64>,
    pub(super) currency: &'static str,
    pub(super) stock: Stock,
}

impl GeneratedShop {
    /// All that the shop sells. Free products, groups and prices on request are no offers.
    pub fn true_offers(&self) -> Vec<TrueOffer> {
        let market = self.habits.start;
        let mut offers = Vec::new();
        for product in self.catalog.products.iter().filter(|product| product.kind == Kind::Priced) {
            offers.extend(product.variants.iter().map(|variant| TrueOffer {
                product: product.index,
                title: product.title(market.language),
                target: self.address(Route::product(product.index), market).to_string(),
                options: product.values(variant, market.language),
                cents: variant.cents,
                former_cents: product.reduced_by.map(|reduction| variant.cents + reduction),
                currency: market.currency.code(),
                stock: variant.stock,
            }));
        }
        offers
    }
}

impl fmt::Display for TrueOffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title)?;
        if !self.options.is_empty() {
            write!(f, " [{}]", self.options.join(", "))?;
        }
        write!(f, "  {} {}", decimal(self.cents), self.currency)?;
        if let Some(former) = self.former_cents {
            write!(f, " (was {})", decimal(former))?;
        }
        write!(f, "  {:?}  {}", self.stock, self.target)
    }
}
