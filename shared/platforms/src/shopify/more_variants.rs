//! A theme's JSON ends at 250 variants, and a product may have 2,048. The rest come from the
//! Storefront API, which needs no token for them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_catalog::Offer;
use stocktake_fetch::HttpRequest;

use super::{
    graphql::{self, Graph, MORE_VARIANTS, VERSION},
    market::Market,
};
use crate::{
    Reply, Setback, api::Site, json::Json, paging::Cursor, reading::Reader, reply, request,
};

const THEME_LIMIT: usize = 250;

/// Whether a product in a theme's JSON may have more variants than it shows.
pub(super) fn may_be_cut_off(product: &Value) -> bool {
    let values = product["options"].items().map(|option| option["values"].items().count());
    let combinations = values.fold(1, usize::saturating_mul);
    // One option's values are no evidence, since they may end where the variants do.
    let is_full_grid = product["options"].items().count() > 1 && combinations == THEME_LIMIT;
    product["variants"].items().count() == THEME_LIMIT && !is_full_grid
}

/// A place in the list of one product's variants.
#[derive(Serialize, Deserialize)]
pub(super) struct MoreVariants {
    pub(super) product: Offer,
    /// The terms of the variants that the theme gave and the API has not yet, by their ids.
    shown: BTreeMap<String, String>,
    cursor: Cursor,
}

/// A variant's price and choices, in which two markets or languages would differ.
fn terms(offer: &Offer) -> String {
    let price = offer.price.map(|price| price.rounded(2).to_string()).unwrap_or_default();
    offer.options.values().fold(price, |terms, choice| terms + "/" + choice)
}

impl MoreVariants {
    pub(super) fn after(product: Offer, shown: &[Offer]) -> Self {
        let shown = shown.iter().filter_map(|it| Some((it.variant_id.clone()?, terms(it))));
        Self { product, shown: shown.collect(), cursor: Cursor::first(MORE_VARIANTS) }
    }

    pub(super) fn request(&self, site: &Site, market: Option<&Market>) -> HttpRequest {
        let id = self.product.product_id.as_deref().unwrap_or_default();
        let query = format!(
            "{}{{product(id:{}){{{}}}}}",
            market.map(Market::directive).unwrap_or_default(),
            json!(format!("gid://shopify/Product/{id}")),
            Graph::<false>::variants(&self.cursor)
        );
        let url = request::below(&request::root(&site.api), &format!("api/{VERSION}/graphql.json"));
        request::post(url, &json!({ "query": query }))
    }

    /// Takes the variants that the theme did not give, and says where the list goes on. Those that
    /// it gave show whether the API answers for the same market.
    pub(super) fn read(
        mut self,
        reply: &Reply<'_>,
        out: &mut Reader<'_>,
    ) -> Result<Option<Self>, Setback> {
        let json = graphql::admitted(reply, out)?;
        if graphql::is_too_dear(&json) {
            return Ok(Some(Self { cursor: self.cursor.halved(&json)?, ..self }));
        }
        if !json["errors"][0].is_null() {
            return Err(reply::no_data(&json));
        }
        let variants = &json["data"]["product"]["variants"];
        let next = self.cursor.follow(variants, out);
        if variants.items().next().is_none() || out.reading.gap.is_some() {
            return Err(Setback::unreadable("The Storefront API does not list them."));
        }
        for variant in variants.items() {
            let offer = graphql::read_variant(&self.product, variant, false);
            let shown = offer.variant_id.as_ref().and_then(|id| self.shown.remove(id));
            let currencies = offer.currency.zip(out.site.currency);
            if currencies.is_some_and(|(its, ours)| its != ours)
                || shown.as_ref().is_some_and(|shown| *shown != terms(&offer))
            {
                let detail = "The Storefront API gives another market's prices or names.";
                return Err(Setback::unreadable(detail));
            }
            if shown.is_none() {
                out.offer(offer);
            }
        }
        Ok(next.map(|cursor| Self { cursor, ..self }))
    }
}
