//! A shop's categories, and their places in Google's taxonomy.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_catalog::{GoogleCategory, Wording, settings::CategoryMap};
use stocktake_ports::Error;
use stocktake_records::{
    publication::{self, Entry},
    shop::Shop,
};
use utoipa::ToSchema;

use super::publications;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::Result,
    reply::Page,
};

/// The titles of a category from which its suggestion is made.
const TITLES: usize = 12;
const MOST_PATHS: usize = 2_000;
const NEAREST: usize = 20;

/// A category of Google's taxonomy.
#[derive(Debug, Clone, Copy, Serialize, ToSchema)]
pub struct TaxonomyEntry {
    /// Its id, which is the same in every language.
    pub id: u32,
    /// Its English path.
    pub path: &'static str,
}

impl From<GoogleCategory> for TaxonomyEntry {
    fn from(category: GoogleCategory) -> Self {
        Self { id: category.id(), path: category.path() }
    }
}

/// One of a shop's categories.
#[derive(Serialize, ToSchema)]
pub struct ShopCategory {
    /// Its path, as a key of the setting `categories`.
    pub path: String,
    /// Its offers. In a catalog of over 20,000, those of an even sample.
    pub offers: u64,
    /// The titles of a few of them.
    pub titles: Vec<String>,
    /// What the settings map it to, by its own entry or one above it.
    pub mapped: Option<TaxonomyEntry>,
    /// What its name and its offers' titles suggest.
    pub suggested: Option<TaxonomyEntry>,
}

/// List a shop's categories. Each comes with its place in Google's taxonomy, and a suggestion.
#[derive(Deserialize, ToSchema)]
pub struct ListCategories {}

impl Operation for ListCategories {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/categories", Access::READ);
    type Target = Shop;
    type Reply = Page<ShopCategory>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Page<ShopCategory>> {
        let current = publications::current(call, shop).await?;
        let report = current.report(call.ports()).await?;
        let wording = Wording::of_market(report.language.as_deref(), report.country);
        let note = |paths: &mut BTreeMap<Vec<String>, (u64, Vec<String>)>, entry: &Entry| {
            let offer = entry.published();
            let has_room = paths.len() < MOST_PATHS || paths.contains_key(&offer.category);
            if has_room && !offer.category.is_empty() {
                let (offers, titles) = paths.entry(offer.category.clone()).or_default();
                *offers += 1;
                if titles.len() < TITLES {
                    titles.push(offer.title.clone());
                }
            }
        };
        let paths = publication::sample(call.ports(), &current, BTreeMap::new(), note).await?;
        let map = CategoryMap::new(&shop.settings.categories);
        let describe =
            move |(path, (offers, titles)): (Vec<String>, (u64, Vec<String>))| ShopCategory {
                offers,
                mapped: map.get(&path).map(Into::into),
                suggested: GoogleCategory::suggest(&path, &titles, wording).map(Into::into),
                path: path.join(" > "),
                titles,
            };
        let all = tokio::task::spawn_blocking(move || Page::whole(paths.into_iter().map(describe)));
        Ok(all.await.map_err(Error::from)?)
    }
}

/// Search Google's taxonomy. The likeliest category comes first.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SearchTaxonomy {
    /// English words, a German name of goods, or an id.
    #[schema(example = "dresses")]
    #[serde(default)]
    pub search: String,
}

impl Operation for SearchTaxonomy {
    const ROUTE: Route = Route::get("/v1/taxonomy", Access::READ);
    type Target = ();
    type Reply = Page<TaxonomyEntry>;

    async fn run(self, _: &Call, (): &()) -> Result<Page<TaxonomyEntry>> {
        let found =
            tokio::task::spawn_blocking(move || GoogleCategory::nearest(&self.search, NEAREST));
        Ok(Page::whole(found.await.map_err(Error::from)?.into_iter().map(Into::into)))
    }
}
