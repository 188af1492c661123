//! Tries a change on a published catalog.

use std::{borrow::Cow, fmt};

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Channel, Outlet, Rule, text};
use stocktake_ports::Result;
use utoipa::ToSchema;

use super::{Entry, Publication, chunks::fetch, read_chunk};
use crate::Ports;

const PREVIEW_OFFERS: u64 = 20_000;
const PREVIEW_ROWS: usize = 20;

/// What a rule would do.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Preview {
    /// The offers that it was tried on: all, or an even sample of a catalog of over 20,000.
    pub tried: u64,
    /// How many of them it changes or excludes.
    pub affected: u64,
    /// The first few of those.
    pub rows: Vec<PreviewRow>,
    /// The feeds that it would take over 30% of the offers out of.
    #[serde(default)]
    pub large_losses: Vec<FeedLoss>,
}

/// The offers that a merchant's change would take out of one feed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct FeedLoss {
    /// The feed.
    pub feed: Outlet,
    /// The offers that it would lose.
    pub offers: u64,
    /// The offers that it has. For a rule, both count only the offers that were tried.
    pub of: u64,
}

/// A sentence that says what would happen.
impl fmt::Display for FeedLoss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offers = text::number(self.offers);
        let of = text::counted(self.of, "offer");
        write!(f, "This takes {offers} of {of} out of the {} feed.", self.feed)
    }
}

/// What a rule would do to one offer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct PreviewRow {
    /// The offer's id.
    pub id: String,
    /// Its title.
    pub title: String,
    /// The value of the rule's field before it.
    pub before: String,
    /// The value after it; null if the offer is excluded.
    pub after: Option<String>,
}

impl Preview {
    /// Tries `rule` on one more offer, after the rules `earlier`.
    pub fn try_on(&mut self, entry: &Entry, earlier: &[Rule], rule: &Rule) {
        self.tried += 1;
        // A rule for all feeds is tried on those that always exist, and those that have the offer.
        let usual = Channel::all().filter(|it| !it.is_extra()).map(Outlet::Channel);
        let all = usual.chain(entry.outlets()).chain(rule.outlets());
        let mut feeds = all.filter(|feed| rule.is_for(*feed));
        if let Some(row) = feeds.find_map(|feed| PreviewRow::of(entry, feed, earlier, rule)) {
            self.affected += 1;
            if self.rows.len() < PREVIEW_ROWS {
                self.rows.push(row);
            }
        }
    }
}

impl PreviewRow {
    /// What the rule does to an offer in one feed; `None` if nothing.
    fn of(entry: &Entry, feed: Outlet, earlier: &[Rule], rule: &Rule) -> Option<Self> {
        let Some(before) = Rule::apply_for(earlier, feed, entry.published()) else {
            // An earlier rule already excludes the offer from this feed.
            return None;
        };
        let mut changed = Cow::Borrowed(&*before);
        let after = match rule.apply(&mut changed) {
            None => None,
            Some(()) if changed.text_of(&rule.field) == before.text_of(&rule.field) => return None,
            Some(()) => Some(changed.text_of(&rule.field).into_owned()),
        };
        Some(Self {
            id: before.id.clone(),
            title: before.title.clone(),
            before: before.text_of(&rule.field).into_owned(),
            after,
        })
    }
}

/// Folds a publication's entries into `result`: all, or an even sample of a catalog of over 20,000.
pub async fn sample<T: Send + 'static>(
    ports: &Ports,
    publication: &Publication,
    mut result: T,
    mut take: impl FnMut(&mut T, &Entry) + Send + 'static,
) -> Result<T> {
    let step = usize::try_from(publication.offers.div_ceil(PREVIEW_OFFERS)).unwrap_or(1).max(1);
    let keys = publication.chunk_keys().into_iter().step_by(step);
    let reads: Vec<_> = keys.map(|key| fetch(ports, key)).collect();
    let blobs: Vec<_> = stream::iter(reads).buffered(16).try_collect().await?;
    tokio::task::spawn_blocking(move || {
        for blob in blobs {
            for entry in read_chunk(&blob)? {
                take(&mut result, &entry);
            }
        }
        Ok(result)
    })
    .await?
}

/// What `rule` would do if it came after the rules `earlier`, its `large_losses` aside.
pub async fn preview(
    ports: &Ports,
    publication: &Publication,
    earlier: &[Rule],
    rule: &Rule,
) -> Result<Preview> {
    let earlier = earlier.to_vec();
    let rule = rule.clone();
    let try_on = move |preview: &mut Preview, entry: &Entry| preview.try_on(entry, &earlier, &rule);
    sample(ports, publication, Preview::default(), try_on).await
}
