//! How far a shop's own listings, counts and pages confirm the catalog that was read from it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What the shop's second witnesses say about a catalog.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Confirmation {
    /// The products whose price was read from their own page.
    pub products: u64,
    /// The pages that list products with prices.
    pub listings: u64,
    /// The products whose price a listing shows too.
    pub confirmed: u64,
    /// The products whose listings show another price, while their own page leaves no doubt.
    pub differing: u64,
    /// The shop's own count: its API's total, or else that of its largest listing.
    pub counted: Option<u64>,
    /// The product pages that an API's prices were compared with.
    pub pages_compared: u32,
    /// Those of them that agreed.
    pub pages_agreeing: u32,
    /// The products whose price is in doubt. Each stays as it was published, or stays out.
    pub in_doubt: Concerned,
    /// The products that the shop shows and that could not be read, wholly or in their variants.
    pub unread: Concerned,
    /// The listings that count more products than were seen on their pages.
    pub short_listings: Concerned,
}

/// The products or listings that have one thing wrong.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Concerned {
    /// How many there are.
    pub count: u64,
    /// The first thousand, by address.
    pub pages: Vec<ConcernedPage>,
}

/// A product or a listing that keeps a crawl from being complete.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
pub struct ConcernedPage {
    /// Its address.
    pub url: String,
    /// Its name.
    pub title: String,
    /// What is wrong, in a sentence.
    pub reason: String,
}

impl Concerned {
    const MAX_PAGES: usize = 1_000;

    /// Adds a page. The list does not depend on the order of adding.
    pub fn add(&mut self, page: ConcernedPage) {
        if let Err(place) = self.pages.binary_search(&page) {
            self.count += 1;
            self.pages.insert(place, page);
            self.pages.truncate(Self::MAX_PAGES);
        }
    }
}

impl Confirmation {
    /// How far the catalog is confirmed, in a sentence or two. None for a feed, which has no
    /// second witness.
    pub fn sentence(&self) -> Option<String> {
        let mut parts = Vec::new();
        let products = counted(self.products, "product");
        if self.products > 0 && self.listings == 0 {
            parts.push(format!(
                "No listing was read that could confirm the prices of the {products} found."
            ));
        } else if self.products > 0 {
            let listings = counted(self.listings, "listing page");
            let differing = match self.differing {
                0 => String::new(),
                count => {
                    format!("; for {count}, a listing differs and the product's page was believed")
                }
            };
            parts.push(format!(
                "The prices of {} of {products} are confirmed by {listings}{differing}.",
                self.confirmed
            ));
        } else if self.pages_compared > 0 {
            let pages = counted(self.pages_compared.into(), "product page");
            parts.push(format!(
                "The API's prices agree with {} of {pages} sampled.",
                self.pages_agreeing
            ));
        }
        let troubled = self.in_doubt.count + self.unread.count;
        if troubled > 0 {
            let verb = if troubled == 1 { "is" } else { "are" };
            parts.push(format!(
                "{} {verb} in doubt or not read in full.",
                counted(troubled, "product")
            ));
        }
        match self.counted {
            Some(count) if self.listings > 0 && self.pages_compared == 0 => {
                parts.push(format!("Its largest listing counts {}.", counted(count, "product")));
            }
            Some(count) => parts.push(format!("The shop counts {}.", counted(count, "product"))),
            None => {}
        }
        if parts.is_empty() { None } else { Some(parts.join(" ")) }
    }

    /// Each list that is not empty, under its heading.
    pub fn concerns(&self) -> impl Iterator<Item = (&'static str, &Concerned)> {
        let all = [
            ("Products whose price is in doubt", &self.in_doubt),
            ("Products that could not be read", &self.unread),
            ("Listings that were not read to their end", &self.short_listings),
        ];
        all.into_iter().filter(|(_, concerned)| concerned.count > 0)
    }
}

fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
