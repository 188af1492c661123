//! Shops built from a seed, each with its own mix of real shops' habits and a known catalog.
//!
//! [`GeneratedShop::new`] draws the habits and invents the products. [`GeneratedShop::true_offers`]
//! is what a careful shopper without JavaScript would write down, and [`GeneratedShop::start`]
//! serves the shop on loopback. [`check_seeds`] crawls such shops with a binary and judges it.
//!
//! Nothing here knows how Stocktake reads a shop.

mod address;
mod address_styles;
mod answer;
mod catalog;
mod check;
mod dice;
mod habits;
mod language;
mod money;
mod pages;
mod product;
mod routes;
mod running;
mod switches;
#[cfg(test)]
mod tests;
mod truth;

pub use check::{Summary, check_seeds, parse_seeds};
pub use running::RunningGeneratedShop;
pub use truth::TrueOffer;

use catalog::Catalog;
use habits::{Habit, Habits};
use routes::RouteTable;
use switches::Switches;

/// The shop that a seed gives. The same seed always gives the same shop.
#[derive(Debug)]
pub struct GeneratedShop {
    seed: u64,
    habits: Habits,
    switches: Switches,
    catalog: Catalog,
    routes: RouteTable,
}

impl GeneratedShop {
    /// Builds the shop of this seed.
    pub fn new(seed: u64) -> Self {
        let habits = Habits::draw(seed);
        let switches = Switches::draw(seed, &habits);
        let catalog = Catalog::invent(seed, &habits);
        let mut shop = Self { seed, habits, switches, catalog, routes: RouteTable::default() };
        shop.routes = RouteTable::of(&shop);
        shop
    }

    /// The shop's habits, on one line.
    pub fn habits(&self) -> String {
        format!("{} products, {}", self.catalog.products.len(), self.habits)
    }

    fn has(&self, habit: Habit) -> bool {
        self.habits.has(habit)
    }

    /// One of `choices`, the same throughout this shop. It serves for names of parameters.
    fn custom<T: Copy>(&self, purpose: &str, choices: &[T]) -> T {
        dice::Dice::new(self.seed, purpose).pick(choices)
    }
}
