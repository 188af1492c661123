//! The columns of one file: the usual names, and those that the settings add.

use std::collections::{BTreeMap, HashSet};

use stocktake_catalog::price;
pub(super) use stocktake_catalog::{
    column::{Column, Slot},
    text::fold,
};

use super::ImportSettings;

/// The usual names, and those that the settings add.
pub(super) struct Vocabulary {
    /// By folded header: the header as set, and what it holds.
    mapped: BTreeMap<String, (String, Vec<Slot>)>,
}

impl Vocabulary {
    pub(super) fn new(settings: &ImportSettings) -> Self {
        let mut mapped = BTreeMap::<_, (_, Vec<_>)>::new();
        for (attribute, header) in &settings.columns {
            let currency =
                header.split(['(', ')', '[', ']', ' ']).skip(1).find_map(price::currency_named);
            let slot = Slot::named(attribute).map(|slot| Slot { rank: 0, currency, ..slot });
            mapped
                .entry(fold(header))
                .or_insert_with(|| (header.clone(), Vec::new()))
                .1
                .extend(slot);
        }
        Self { mapped }
    }

    /// What a header holds: nothing, one thing, or all that the settings map to it.
    pub(super) fn slots(&self, header: &str) -> Vec<Slot> {
        if let Some((_, slots)) = self.mapped.get(&fold(header)) {
            return slots.clone();
        }
        let is_taken = |slot: &Slot| {
            self.mapped
                .values()
                .flat_map(|(_, slots)| slots)
                .any(|other| other.column == slot.column)
        };
        Slot::named(header).filter(|slot| !is_taken(slot)).into_iter().collect()
    }

    /// How many different attributes these headers name.
    pub(super) fn count_known(&self, headers: &[String]) -> usize {
        let names = headers.iter().take(500).filter(|name| (1..=200).contains(&name.len()));
        names
            .flat_map(|name| self.slots(name))
            .map(|slot| slot.column)
            .collect::<HashSet<_>>()
            .len()
    }

    /// A header that the settings name and that is not among these.
    pub(super) fn missing(&self, headers: &[String]) -> Option<&str> {
        let present: HashSet<_> = headers.iter().map(|name| fold(name)).collect();
        let (_, (header, _)) = self.mapped.iter().find(|(name, _)| !present.contains(*name))?;
        Some(header)
    }
}
