//! A shop's recipe in a crawl: which links it wants, and when it has stopped matching.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Advice, Notice};
use stocktake_extract::{PageKind, Recipe};
use stocktake_frontier::SkipReason;
use stocktake_pipeline::{notes::Memo, recipe::ShopRecipe, state::CrawlState};
use stocktake_ports::{Result, codec::stored_part};
use url::Url;

use super::Pages;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Misses {
    count: u64,
    first: String,
}

stored_part!(Misses as recipe_memo);

impl Memo for Misses {
    const NAME: &str = "recipe";
}

/// Whether a recipe excludes an address and, if it asks for it, whether it goes first: a product
/// does unless its priority is negative, and a listing only if its priority is positive.
pub(crate) fn judge(recipe: Option<&Recipe>, url: &Url) -> (Option<SkipReason>, Option<bool>) {
    let Some(recipe) = recipe else { return (None, None) };
    let route = recipe.route(url);
    let first = route
        .map(|route| route.priority > 0 || route.priority == 0 && route.kind == PageKind::Product);
    ((!recipe.allows(url)).then_some(SkipReason::Recipe), first)
}

/// Counts a page that the recipe should have read and did not.
pub(super) fn note_miss(url: &Url, state: &mut CrawlState) -> Result<()> {
    let mut misses: Misses = state.notes.recall()?;
    misses.count += 1;
    if misses.first.is_empty() {
        misses.first = url.to_string();
    }
    state.notes.remember(&misses)
}

impl Pages {
    /// Reports the misses. A learned recipe that misses more than it reads is dropped.
    pub(super) async fn judge_recipe(&self, state: &mut CrawlState) -> Result<()> {
        let Misses { count, first } = state.notes.recall()?;
        if count == 0 {
            return Ok(());
        }
        let pages =
            if count == 1 { "1 product page".to_owned() } else { format!("{count} product pages") };
        let missed = format!(
            "The recipe did not match {pages}, such as {first}. No offer was removed for that."
        );
        // A few pages without a price are usual, where products are sold out.
        if count * 10 < state.notes.offers {
            state.notes.remark(missed);
        } else if self.job.recipe_is_learned && count >= state.notes.offers {
            ShopRecipe::set_learned(self.job.ports(), &self.job.shop, None).await?;
            state.notes.gap(format!("{missed} The next crawl has the model write a new one."));
        } else {
            state.notes.gap_with_advice(Notice::new(missed, Advice::CorrectRecipe));
        }
        Ok(())
    }
}
