//! Tries a rule on a published catalog.

use std::borrow::Cow;

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Channel, Rule};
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
    fn try_on(&mut self, entry: &Entry, earlier: &[Rule], rule: &Rule) {
        self.tried += 1;
        let feeds = if rule.feeds.is_empty() { &Channel::ALL[..] } else { &rule.feeds };
        let row = feeds.iter().find_map(|&feed| {
            let before = Rule::apply_all(earlier, feed, entry.published())?;
            let mut after = Cow::Borrowed(&*before);
            let kept = rule.apply(&mut after);
            (kept.is_none() || after != before).then(|| PreviewRow {
                id: before.id.clone(),
                title: before.title.clone(),
                before: before.text_of(&rule.field).into_owned(),
                after: kept.map(|()| after.text_of(&rule.field).into_owned()),
            })
        });
        self.affected += u64::from(row.is_some());
        self.rows.extend(row.filter(|_| self.rows.len() < PREVIEW_ROWS));
    }
}

/// What `rule` would do if it came after the rules `earlier`.
pub async fn preview(
    ports: &Ports,
    publication: &Publication,
    earlier: &[Rule],
    rule: &Rule,
) -> Result<Preview> {
    let step = usize::try_from(publication.offers.div_ceil(PREVIEW_OFFERS)).unwrap_or(1).max(1);
    let keys = publication.chunk_keys().into_iter().step_by(step);
    let reads: Vec<_> = keys.map(|key| fetch(ports, key)).collect();
    let blobs: Vec<_> = stream::iter(reads).buffered(16).try_collect().await?;
    let (earlier, rule) = (earlier.to_vec(), rule.clone());
    tokio::task::spawn_blocking(move || {
        let mut preview = Preview::default();
        for blob in blobs {
            for entry in read_chunk(&blob)? {
                preview.try_on(&entry, &earlier, &rule);
            }
        }
        Ok(preview)
    })
    .await?
}
