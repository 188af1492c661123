//! Counts how productive the pages of each URL pattern have been.

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::address::PageKey;

/// How many tried values, and how many tried listings, are remembered for one pattern.
const MAX_REMEMBERED_TRIALS: usize = 64;
/// After this many pages of a pattern have only redirected, its other pages are left alone.
const MAX_DEAD_ENDS: u32 = 8;
/// What each productive page adds to its pattern's budget.
const BUDGET_PER_PRODUCTIVE_PAGE: usize = 4;

/// What the pages of one pattern have brought so far.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PatternStats {
    /// How many were a new product, or led to a product that no other page had linked.
    #[serde(rename = "fruits")]
    pub(crate) productive: u32,
    /// Whether any was itself a new product.
    #[serde(rename = "sells")]
    pub(crate) has_products: bool,
    /// Whether any had a grid of products with prices.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_tiles: bool,
    /// How many only redirected to a page that is known or never fetched.
    pub(crate) dead_ends: u32,
    /// The pages that were fetched since the last productive one.
    #[serde(rename = "barren", skip_serializing_if = "Vec::is_empty")]
    pub(crate) unproductive: Vec<PageKey>,
    /// For a filter, hashes of the values that were tried, such as `colour=red`.
    #[serde(rename = "values", skip_serializing_if = "HashSet::is_empty")]
    pub(crate) tried_values: HashSet<u64>,
    /// For a filter, hashes of the listings that it was tried on.
    #[serde(rename = "listings", skip_serializing_if = "HashSet::is_empty")]
    pub(crate) tried_listings: HashSet<u64>,
}

impl PatternStats {
    /// Counts a productive page, which ends the run of unproductive ones.
    pub(crate) fn record_productive(&mut self) {
        self.productive += 1;
        self.unproductive.clear();
    }

    /// Remembers that the filter was tried with this value on this listing.
    pub(crate) fn record_trial(&mut self, value: u64, listing: u64) {
        if self.tried_values.len() < MAX_REMEMBERED_TRIALS {
            self.tried_values.insert(value);
        }
        if self.tried_listings.len() < MAX_REMEMBERED_TRIALS {
            self.tried_listings.insert(listing);
        }
    }

    /// Whether the pattern's pages do nothing but redirect, as pages behind a login do.
    pub(crate) fn only_redirects(&self) -> bool {
        self.dead_ends >= MAX_DEAD_ENDS
            && self.productive == 0
            && self.dead_ends as usize >= self.unproductive.len()
    }

    /// How many unproductive pages in a row the pattern may have. The budget starts at `base` and
    /// grows with each productive page.
    pub(crate) fn budget(&self, base: usize) -> usize {
        base + BUDGET_PER_PRODUCTIVE_PAGE * self.productive as usize
    }
}

/// The statistics of all patterns.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct StatsByPattern(HashMap<u64, PatternStats>);

impl StatsByPattern {
    /// The statistics of a pattern. They are empty if none of its pages was fetched.
    pub(crate) fn of(&self, pattern: u64) -> &PatternStats {
        static UNTRIED: LazyLock<PatternStats> = LazyLock::new(PatternStats::default);
        self.0.get(&pattern).unwrap_or(&UNTRIED)
    }

    pub(crate) fn of_mut(&mut self, pattern: u64) -> &mut PatternStats {
        self.0.entry(pattern).or_default()
    }
}
