//! The columns of one file: the usual names, and those that the settings add.

use std::collections::{BTreeMap, HashSet};

use stocktake_catalog::price;
pub(super) use stocktake_catalog::{
    column::{Column, Slot},
    text::fold,
};

use super::{ImportSettings, export};

/// The columns that can hold what an offer costs without a sale, the one that counts first.
pub(super) const PRICES: [Column; 3] = [Column::CurrentPrice, Column::Price, Column::RegularPrice];

/// The usual names, and those that the settings add.
pub(super) struct Vocabulary {
    /// By folded header: the header as set, and what it holds.
    mapped: BTreeMap<String, (String, Vec<Slot>)>,
}

impl Vocabulary {
    pub(super) fn new(settings: &ImportSettings) -> Self {
        let mut mapped = BTreeMap::<_, (_, Vec<_>)>::new();
        let mut attributes = settings.columns.keys().filter_map(|name| Slot::named(name));
        let maps_price = attributes.any(|slot| PRICES[..2].contains(&slot.column));
        for (attribute, header) in &settings.columns {
            let currency =
                header.split(['(', ')', '[', ']', ' ']).skip(1).find_map(price::currency_named);
            let slot = Slot::named(attribute).map(|slot| {
                let is_only_price = slot.column == Column::RegularPrice && !maps_price;
                let column = if is_only_price { Column::Price } else { slot.column };
                Slot { rank: 0, currency, parts: slot.parts, ..Slot::of(column) }
            });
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
        self.slots_or(header, Slot::named(header))
    }

    /// The same for a name that would mean `usual` if the settings mapped nothing.
    pub(super) fn slots_or(&self, header: &str, usual: Option<Slot>) -> Vec<Slot> {
        if let Some((_, slots)) = self.mapped.get(&fold(header)) {
            return slots.clone();
        }
        let is_taken = |slot: &Slot| {
            let is_paid = |slot: &Slot| PRICES[..2].contains(&slot.column);
            let mut mapped = self.mapped.values().flat_map(|(_, slots)| slots);
            mapped.any(|other| other.column == slot.column || (is_paid(other) && is_paid(slot)))
        };
        usual.filter(|slot| !is_taken(slot)).into_iter().collect()
    }

    /// How many different attributes these headers name. All of an export's count.
    pub(super) fn count_known(&self, headers: &[String]) -> usize {
        let names = headers.iter().take(500).filter(|name| (1..=200).contains(&name.len()));
        let known: HashSet<_> =
            names.clone().flat_map(|name| self.slots(name)).map(|slot| slot.column).collect();
        if !known.is_empty() && export::is_header(headers, self) {
            return names.count();
        }
        known.len()
    }

    /// A header that the settings name and that is not among these.
    pub(super) fn missing(&self, headers: &[String]) -> Option<&str> {
        let present: HashSet<_> = headers.iter().map(|name| fold(name)).collect();
        let (_, (header, _)) = self.mapped.iter().find(|(name, _)| !present.contains(*name))?;
        Some(header)
    }
}

/// What an offer needs and none of these slots holds, such as `title or link`.
pub(super) fn lacking(slots: &[Slot]) -> Option<String> {
    let has = |columns: &[Column]| slots.iter().any(|slot| columns.contains(&slot.column));
    let price = if has(&[Column::NetPrice]) { "price with tax" } else { "price" };
    let needed = [(&[Column::Title][..], "title"), (&[Column::Link], "link"), (&PRICES, price)];
    let lacking: Vec<_> =
        needed.into_iter().filter(|(columns, _)| !has(columns)).map(|(_, name)| name).collect();
    if lacking.is_empty() { None } else { Some(lacking.join(" or ")) }
}

pub(super) fn has_ids(slots: &[Slot]) -> bool {
    slots.iter().any(|slot| matches!(slot.column, Column::Id | Column::Sku))
}
