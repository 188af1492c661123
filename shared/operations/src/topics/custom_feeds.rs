//! What helps to define a custom feed. The feeds themselves are among a shop's settings.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{
    custom_feed::{CustomFeed, Preset},
    settings::{CatalogFacts, CategoryMap, FeedTerms},
};
use stocktake_feeds::write::CustomWriter;
use stocktake_ports::Error;
use stocktake_records::{
    edits,
    publication::{self, Entry},
    settings::Settings,
    shop::Shop,
};
use utoipa::ToSchema;

use super::publications;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Page,
};

const PREVIEW_ROWS: usize = 5;

/// A shipped definition of a custom feed.
#[derive(Serialize, ToSchema)]
pub struct FeedPreset {
    /// What `preset` calls it in a custom feed.
    pub name: &'static str,
    /// The site that it is for.
    pub title: &'static str,
    /// Whether its format is known only from others' exporters.
    pub second_hand: bool,
    /// The feed that it defines.
    pub feed: CustomFeed,
}

/// List the presets of custom feeds.
#[derive(Deserialize, ToSchema)]
pub struct ListFeedPresets {}

impl Operation for ListFeedPresets {
    const ROUTE: Route = Route::get("/v1/feed-presets", Access::READ);
    type Target = ();
    type Reply = Page<FeedPreset>;

    async fn run(self, _: &Call, (): &()) -> Result<Self::Reply> {
        let mut presets = Vec::new();
        for preset in Preset::ALL {
            let Preset { name, title, is_second_hand, .. } = preset;
            let feed = preset.feed().map_err(Problem::invalid)?;
            presets.push(FeedPreset { name, title, second_hand: is_second_hand, feed });
        }
        Ok(Page::whole(presets))
    }
}

/// How a custom feed would begin.
#[derive(Serialize, ToSchema)]
pub struct FeedPreview {
    /// The offers that it was tried on: all, or an even sample of a catalog of over 20,000.
    pub tried: u64,
    /// How many of them it lists.
    pub listed: u64,
    /// The file with the first five of those, decoded.
    pub text: String,
}

/// Preview a custom feed. This writes its first rows from the current catalog, and stores nothing.
#[derive(Deserialize, ToSchema)]
pub struct PreviewCustomFeed(pub CustomFeed);

impl Operation for PreviewCustomFeed {
    const ROUTE: Route =
        Route::post("/v1/shops/{shop}/custom-feed-preview", Access::CONFIGURE).unaudited();
    type Target = Shop;
    type Reply = FeedPreview;

    async fn run(self, call: &Call, shop: &Shop) -> Result<FeedPreview> {
        let Self(feed) = self;
        CustomFeed::validate(std::slice::from_ref(&feed)).map_err(Problem::invalid)?;
        let current = publications::current(call, shop).await?;
        let settings = &shop.settings;

        let tried_feed = feed.clone();
        let tried_settings = settings.clone();
        let stored_edits = edits::load(call.ports(), &shop.id).await?;
        let try_on = move |(preview, first): &mut (FeedPreview, Vec<_>), entry: &Entry| {
            preview.tried += 1;
            let Settings { rules, feeds, .. } = &tried_settings;
            let edits = tried_settings.edits_of(&entry.offer.id, &stored_edits);
            if edits.iter().all(|edit| !edit.exclude)
                && let Some(offer) =
                    tried_feed.tailor(entry.published(), rules, feeds.unknown_stock)
            {
                preview.listed += 1;
                if first.len() < PREVIEW_ROWS {
                    first.push(offer.into_owned());
                }
            }
        };
        let nothing = (FeedPreview { tried: 0, listed: 0, text: String::new() }, Vec::new());
        let (preview, first) = publication::sample(call.ports(), &current, nothing, try_on).await?;

        let categories = CategoryMap::new(&settings.categories);
        let facts = CatalogFacts { categories, ..CatalogFacts::default() };
        let country = settings.feeds.country.or(current.report(call.ports()).await?.country);
        let terms = FeedTerms { country, catalog: Some(&facts), ..settings.feed_terms() };
        let write = || {
            let mut writer = CustomWriter::new(Vec::new(), &feed, terms)?;
            first.iter().try_for_each(|offer| writer.write(offer))?;
            writer.finish()
        };
        Ok(FeedPreview { text: feed.encoding.decode(&write().map_err(Error::from)?), ..preview })
    }
}
