//! How an offer differs from its last published version: a line of `changes.jsonl`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::Offer;

/// Fields that say how an offer was read, not what is offered. A difference in them is no change.
const BOOKKEEPING: [&str; 6] =
    ["stale", "evidence", "notes", "product_id", "variant_id", "filled_attributes"];

/// What happened to an offer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ChangeKind {
    /// It is new in the catalog.
    Added,
    /// Some of its values differ.
    Changed,
    /// It left the catalog.
    Removed,
}

/// An offer that was added, changed or removed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Change {
    /// What happened.
    pub change: ChangeKind,
    /// The offer's id.
    pub id: String,
    /// Its title.
    title: String,
    /// Its address.
    url: String,
    /// The values that differ, by field.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub fields: BTreeMap<String, Difference>,
}

/// A field's value before and after.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Difference {
    /// The value in the last publication.
    from: Value,
    /// The value now.
    to: Value,
}

impl Change {
    /// The change from one version of an offer to the next, if there is one.
    pub fn between(before: Option<&Offer>, after: Option<&Offer>) -> Option<Self> {
        let (change, offer, fields) = match (before, after) {
            (None, after) => (ChangeKind::Added, after?, BTreeMap::new()),
            (Some(before), None) => (ChangeKind::Removed, before, BTreeMap::new()),
            (Some(before), Some(after)) if before == after => return None,
            (Some(before), Some(after)) => {
                let fields = Some(differences(before, after)).filter(|found| !found.is_empty())?;
                (ChangeKind::Changed, after, fields)
            }
        };
        let (id, title, url) = (offer.id.clone(), offer.title.clone(), offer.url.clone());
        Some(Self { change, id, title, url, fields })
    }
}

fn differences(before: &Offer, after: &Offer) -> BTreeMap<String, Difference> {
    let [before, after] = [before, after].map(|o| serde_json::to_value(o).unwrap_or_default());
    let names = [&before, &after].into_iter().filter_map(Value::as_object).flat_map(|o| o.keys());
    names
        .filter(|name| !BOOKKEEPING.contains(&name.as_str()) && before[name] != after[name])
        .map(|name| {
            (name.clone(), Difference { from: before[name].clone(), to: after[name].clone() })
        })
        .collect()
}

/// How many offers a publication changed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct ChangeCounts {
    /// Offers added.
    pub added: u64,
    /// Offers with other values.
    pub changed: u64,
    /// Offers removed.
    pub removed: u64,
}

impl ChangeCounts {
    /// Counts one change.
    pub fn count(&mut self, kind: ChangeKind) {
        match kind {
            ChangeKind::Added => self.added += 1,
            ChangeKind::Changed => self.changed += 1,
            ChangeKind::Removed => self.removed += 1,
        }
    }
}
