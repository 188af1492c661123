//! Finds out beforehand how many offers a merchant's change would take out of the feeds.
//!
//! A hold guards only against what the shop changes, so the merchant's own changes get a warning.

use std::collections::BTreeMap;

use stocktake_catalog::{Outlet, Suspect};
use stocktake_feeds::write::Definition;
use stocktake_records::{
    edits::{self, Edits},
    publication::{self, Entry, FeedLoss},
    settings::Settings,
    shop::Shop,
};

use crate::{call::Call, problem::Result};

/// What a shop's feeds are written with.
struct Inputs {
    settings: Settings,
    edits: Edits,
}

impl Inputs {
    /// Whether the two agree in all that decides which offers a feed lists.
    fn tailors_like(&self, other: &Self) -> bool {
        self.edits == other.edits
            && self.settings.edits == other.settings.edits
            && self.settings.rules == other.settings.rules
            && self.settings.feeds == other.settings.feeds
            && self.settings.custom_feeds == other.settings.custom_feeds
            && self.settings.idealo.is_some() == other.settings.idealo.is_some()
    }

    /// The feeds that are written.
    fn outlets(&self) -> Vec<Outlet> {
        let channels = Definition::in_use(self.settings.feed_terms());
        let custom = self.settings.custom_feeds.iter().map(|feed| Outlet::Custom(feed.name));
        channels.map(|it| Outlet::Channel(it.channel)).chain(custom).collect()
    }

    fn lists(&self, outlet: Outlet, entry: &Entry) -> bool {
        let Settings { rules, custom_feeds, .. } = &self.settings;
        let edits = self.settings.edits_of(&entry.offer.id, &self.edits);
        let terms = self.settings.feed_terms();
        match outlet {
            Outlet::Channel(channel) => Definition::in_use(terms)
                .any(|it| it.channel == channel && it.lists(&entry.offer, &edits, rules, terms)),
            Outlet::Custom(name) => custom_feeds.iter().any(|it| {
                it.name == name && it.lists(&entry.offer, &edits, rules, terms.unknown_stock)
            }),
        }
    }
}

/// The feeds that would lose over 30% of their offers if `change` were made to the shop's settings
/// and stored edits.
pub async fn large_losses(
    call: &Call,
    shop: &Shop,
    change: impl FnOnce(&mut Settings, &mut Edits),
) -> Result<Vec<FeedLoss>> {
    let ports = call.ports();
    let Some(current) = publication::current(ports, &shop.id).await? else {
        return Ok(Vec::new());
    };
    let before =
        Inputs { settings: shop.settings.clone(), edits: edits::load(ports, &shop.id).await? };
    let mut after = Inputs { settings: before.settings.clone(), edits: before.edits.clone() };
    change(&mut after.settings, &mut after.edits);

    if after.tailors_like(&before) {
        return Ok(Vec::new());
    }

    let outlets = before.outlets();
    let count = move |losses: &mut BTreeMap<Outlet, FeedLoss>, entry: &Entry| {
        for &feed in outlets.iter().filter(|feed| before.lists(**feed, entry)) {
            let loss = losses.entry(feed).or_insert(FeedLoss { feed, offers: 0, of: 0 });
            loss.of += 1;
            if !after.lists(feed, entry) {
                loss.offers += 1;
            }
        }
    };
    let losses = publication::sample(ports, &current, BTreeMap::new(), count).await?;
    Ok(losses.into_values().filter(|loss| Suspect::is_large_share(loss.offers, loss.of)).collect())
}
