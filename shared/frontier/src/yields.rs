//! What the pages of each pattern have brought.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::address::PageKey;

/// How many values and listings of one pattern are remembered as tried.
const REMEMBERED: usize = 64;

/// After so many pages of a pattern have only redirected, the rest are left.
const DEAD_ENDS: u32 = 8;

/// The record of one pattern.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Yield {
    /// Its pages that were a new product, or led to a product that no other listing had linked.
    pub(crate) fruits: u32,
    /// Whether a page of it was itself a new product.
    pub(crate) sells: bool,
    /// Whether a page of it had a grid of products with prices.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_tiles: bool,
    /// Its pages that only redirected to one that is known or never fetched.
    pub(crate) dead_ends: u32,
    /// Its pages since the last fruit.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) barren: Vec<PageKey>,
    /// The choices and listings that it was tried with.
    #[serde(skip_serializing_if = "HashSet::is_empty")]
    pub(crate) values: HashSet<u64>,
    #[serde(skip_serializing_if = "HashSet::is_empty")]
    pub(crate) listings: HashSet<u64>,
}

impl Yield {
    pub(crate) fn bear_fruit(&mut self) {
        self.fruits += 1;
        self.barren.clear();
    }

    pub(crate) fn note_trial(&mut self, value: u64, listing: u64) {
        if self.values.len() < REMEMBERED {
            self.values.insert(value);
        }
        if self.listings.len() < REMEMBERED {
            self.listings.insert(listing);
        }
    }

    /// Whether its pages do nothing but redirect, as those that need a login do.
    pub(crate) fn leads_nowhere(&self) -> bool {
        self.dead_ends >= DEAD_ENDS
            && self.fruits == 0
            && self.dead_ends as usize >= self.barren.len()
    }

    /// How many barren pages in a row it may have: `base`, and four more per fruit.
    pub(crate) fn patience(&self, base: usize) -> usize {
        base + 4 * self.fruits as usize
    }
}

/// The records of all patterns.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Yields(HashMap<u64, Yield>);

impl Yields {
    pub(crate) fn of(&self, pattern: u64) -> &Yield {
        static UNTRIED: std::sync::LazyLock<Yield> = std::sync::LazyLock::new(Yield::default);
        self.0.get(&pattern).unwrap_or(&UNTRIED)
    }

    pub(crate) fn of_mut(&mut self, pattern: u64) -> &mut Yield {
        self.0.entry(pattern).or_default()
    }
}
