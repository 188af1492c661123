//! A merchant's corrections. They outlast recrawls, and each change republishes the feeds.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Edit, Field};
use stocktake_records::{edits, publication::FeedLoss, settings::check_edit, shop::Shop};
use utoipa::ToSchema;

use super::offers;
use crate::{
    access::Access,
    call::Call,
    losses::large_losses,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{self, Done, Page},
    target::Part,
};

const MAX_AT_ONCE: usize = 1000;
/// Bounds what one request can add to a shop's edits, which are read into memory whole.
const MAX_BYTES_AT_ONCE: usize = 2 << 20;

/// One offer's edit.
#[derive(Serialize, ToSchema)]
pub struct OfferEdit {
    id: String,
    edit: Edit,
}

/// List a shop's edits.
#[derive(Deserialize, ToSchema)]
pub struct ListEdits {
    /// The `next` of an earlier reply.
    after: Option<String>,
    #[schema(minimum = 1, maximum = 200)]
    limit: Option<usize>,
}

impl Operation for ListEdits {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/edits", Access::READ);
    type Target = Shop;
    type Reply = Page<OfferEdit>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let edits = edits::load(call.ports(), &shop.id).await?;
        let page = Page::of_map(edits, self.after.as_ref(), reply::page_size(self.limit)?);
        Ok(page.map(|(id, edit)| OfferEdit { id, edit }))
    }
}

/// Edit offers. The same values are added to the edit of each; what it has besides stays.
#[derive(Clone, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EditOffers {
    /// The offers' ids.
    #[schema(min_items = 1, max_items = 1000)]
    pub ids: Vec<String>,
    /// The values to set.
    #[serde(default)]
    pub set: Edit,
    /// Names of values, such as `exclude` or `brand`, to take out of the edits.
    #[serde(default)]
    pub unset: Vec<String>,
}

/// `earlier` without the values in `unset`, and with those of `set`.
fn overlay(earlier: &Edit, set: &Edit, unset: &[String]) -> Edit {
    let fields = |edit| serde_json::json!(edit).as_object().cloned().unwrap_or_default();
    let (mut merged, newer) = (fields(earlier), fields(set));
    let is_named = |field: &Field, name: &String| crate::variant::name_of(field) == *name;
    let mut clear = earlier.clear.clone();
    clear.retain(|field| !newer.keys().chain(unset).any(|name| is_named(field, name)));
    clear.extend(&set.clear);
    clear.sort();
    clear.dedup();
    let mut attributes = earlier.attributes.clone();
    attributes.retain(|name, _| !unset.contains(name));
    attributes.extend(set.attributes.clone());
    merged.retain(|name, _| {
        !unset.contains(name) && !set.clear.iter().any(|field| is_named(field, name))
    });
    merged.extend(newer);
    Edit { attributes, clear, ..serde_json::from_value(merged.into()).unwrap_or_default() }
}

impl EditOffers {
    fn check(&self) -> Result<()> {
        if !(1..=MAX_AT_ONCE).contains(&self.ids.len()) {
            return Err(Problem::invalid("Choose from 1 to 1,000 offers."));
        }
        check_edit(&self.ids[0], &self.set).map_err(Problem::invalid)?;
        if self.set.gtin.is_some() && self.ids.len() > 1 {
            return Err(Problem::invalid("A GTIN belongs to one offer, not to several."));
        }
        if serde_json::json!(self.set).to_string().len() * self.ids.len() > MAX_BYTES_AT_ONCE {
            return Err(Problem::invalid("This is too much text for so many offers. Use a rule."));
        }
        Ok(())
    }

    fn apply_to(&self, edits: &mut edits::Edits) {
        for id in &self.ids {
            let edit = edits.entry(id.clone()).or_default();
            *edit = overlay(edit, &self.set, &self.unset);
        }
    }
}

impl Operation for EditOffers {
    const ROUTE: Route = Route::patch("/v1/shops/{shop}/edits", Access::EDIT);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        self.check()?;
        edits::update(call.ports(), &shop.id, |edits| self.apply_to(edits)).await?;
        Ok(Done)
    }

    fn detail(&self) -> String {
        self.ids.join(", ")
    }
}

/// Preview an edit of offers. This says what it would take out of the feeds, and stores nothing.
#[derive(Deserialize, ToSchema)]
pub struct PreviewEdits(pub EditOffers);

/// What an edit of offers would do.
#[derive(Serialize, ToSchema)]
pub struct EditPreview {
    /// The feeds that it would take over 30% of the offers out of.
    pub large_losses: Vec<FeedLoss>,
}

impl Operation for PreviewEdits {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/edit-preview", Access::EDIT).unaudited();
    type Target = Shop;
    type Reply = EditPreview;

    async fn run(self, call: &Call, shop: &Shop) -> Result<EditPreview> {
        self.0.check()?;
        let large_losses = large_losses(call, shop, |_, edits| self.0.apply_to(edits)).await?;
        Ok(EditPreview { large_losses })
    }
}

/// Set an offer's edit. It replaces the earlier one whole.
#[derive(Deserialize, ToSchema)]
pub struct ReplaceEdit(pub Edit);

impl Operation for ReplaceEdit {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/edits/{offer}", Access::EDIT);
    type Target = Part<Shop>;
    type Reply = Edit;

    async fn run(self, call: &Call, offer: &Part<Shop>) -> Result<Edit> {
        check_edit(&offer.name, &self.0).map_err(Problem::invalid)?;
        offers::entry(call, offer).await?;
        let replace =
            |edits: &mut edits::Edits| drop(edits.insert(offer.name.clone(), self.0.clone()));
        edits::update(call.ports(), &offer.of.id, replace).await?;
        Ok(self.0)
    }
}

/// Remove an offer's edit. The shop's own values count again.
#[derive(Deserialize, ToSchema)]
pub struct RemoveEdit {}

impl Operation for RemoveEdit {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/edits/{offer}", Access::EDIT);
    type Target = Part<Shop>;
    type Reply = Done;

    async fn run(self, call: &Call, offer: &Part<Shop>) -> Result<Done> {
        edits::update(call.ports(), &offer.of.id, |edits| drop(edits.remove(&offer.name))).await?;
        Ok(Done)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn overlaid(earlier: Value, set: Value, unset: &[&str]) -> Value {
        let unset: Vec<_> = unset.iter().map(ToString::to_string).collect();
        let [earlier, set] = [earlier, set].map(|edit| serde_json::from_value(edit).unwrap());
        json!(overlay(&earlier, &set, &unset))
    }

    #[test]
    fn editing_many_offers_keeps_what_each_has_besides() {
        let earlier = json!({ "gtin": "4006381333931", "attributes": { "gender": "female" } });
        let set = json!({ "brand": "Acme", "attributes": { "age_group": "adult" } });
        let attributes = json!({ "age_group": "adult", "gender": "female" });
        let expected =
            json!({ "brand": "Acme", "gtin": "4006381333931", "attributes": attributes });
        assert_eq!(overlaid(earlier, set, &[]), expected);
    }

    #[test]
    fn the_later_of_setting_clearing_and_unsetting_counts() {
        let (brand, cleared) = (json!({ "brand": "Acme" }), json!({ "clear": ["brand"] }));
        assert_eq!(overlaid(brand.clone(), cleared.clone(), &[]), cleared);
        assert_eq!(overlaid(cleared, brand.clone(), &[]), brand);
        assert_eq!(overlaid(json!({ "exclude": true }), json!({}), &["exclude"]), json!({}));
    }
}
