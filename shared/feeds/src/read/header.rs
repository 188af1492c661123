//! What the header of an ordinary table says about its rows.

use std::rc::Rc;

use stocktake_catalog::Advice;

use super::{
    ReadError,
    columns::{self, Column, Slot, Vocabulary, fold},
    entry::{Dialect, Entry, Traits},
    error::shown,
    grid::GridRow,
    rivals,
};

/// The folded names that only idealo's format has, in its own and in translated headers.
const IDEALOS: [&str; 9] = [
    "eans",
    "hans",
    "imageurls",
    "categorypath",
    "artikelnummerimshop",
    "produktgruppeimshop",
    "numerodarticledanslaboutique",
    "numerodearticuloenlatienda",
    "codicearticolonelloshop",
];

#[derive(Default)]
pub(super) struct Header {
    slots: Vec<Vec<Rc<Slot>>>,
    traits: Traits,
    /// The columns that mean nothing to any channel.
    pub(super) unused: Vec<String>,
    /// Sentences on which of several columns were taken.
    pub(super) remarks: Vec<String>,
}

impl Header {
    pub(super) fn new(row: &GridRow, vocabulary: &Vocabulary) -> Result<Self, ReadError> {
        let names = &row.cells;
        let lacks = |what: String, advice: Advice| {
            let found: Vec<_> = names.iter().take(12).map(|name| shown(name)).collect();
            ReadError::Unreadable(format!(
                "The header in line {} has no column {what}; it starts with {}. {advice}",
                row.line,
                found.join(", ")
            ))
        };
        if let Some(header) = vocabulary.missing(names) {
            return Err(lacks(shown(header), Advice::CorrectColumn));
        }
        let mut slots: Vec<_> = names.iter().map(|name| vocabulary.slots(name)).collect();
        if let Some(needed) = columns::lacking(&slots.concat()) {
            return Err(lacks(format!("for the {needed}"), Advice::NameColumn));
        }
        let folded: Vec<_> = names.iter().map(|name| fold(name)).collect();
        let is_idealos = |name: &String| {
            ["deliverycosts", "paymentcosts"].iter().any(|start| name.starts_with(start))
                || IDEALOS.contains(&name.as_str())
        };
        let traits = Traits {
            dialect: if folded.iter().any(is_idealos) { Dialect::Idealo } else { Dialect::Other },
            lacks_ids: !columns::has_ids(&slots.concat()),
            date_order: None,
        };
        // Beside `conditionType`, idealo's `condition` is a grade such as `VERY_GOOD`.
        if folded.iter().any(|name| name == "conditiontype")
            && let Some(index) = folded.iter().position(|name| name == "condition")
        {
            slots[index] = vocabulary.slots("condition_grade");
        }
        let named = names.iter().zip(&slots).filter(|(name, _)| !name.is_empty());
        let named: Vec<_> = named.map(|(name, slots)| (&**name, Vec::from_iter(slots))).collect();
        let unused = named.iter().filter(|(_, slots)| slots.is_empty());
        let unused = unused.map(|(name, _)| (*name).to_owned()).collect();
        let remarks = rivals::remarks(&named);
        let has_gross = slots.iter().flatten().any(rivals::is_gross_price);
        let is_used = |slot: &Slot| {
            slot.column != Column::NetPrice && !(has_gross && rivals::may_be_net(slot))
        };
        let used = |slots: Vec<Slot>| slots.into_iter().filter(is_used).map(Rc::new).collect();
        Ok(Self { slots: slots.into_iter().map(used).collect(), traits, unused, remarks })
    }

    pub(super) fn entry(&self, row: GridRow) -> Entry {
        let mut entry = Entry {
            line: row.line,
            values: Vec::with_capacity(row.cells.len()),
            traits: self.traits,
            unterminated: row.unterminated,
            ..Entry::default()
        };
        for (index, (cell, slots)) in row.cells.into_iter().zip(&self.slots).enumerate() {
            let Some((last, others)) = slots.split_last().filter(|_| !cell.is_empty()) else {
                continue;
            };
            if row.numbers.contains(&index) {
                entry.numbers.extend(slots.iter().cloned());
            }
            entry.values.extend(others.iter().map(|slot| (Rc::clone(slot), cell.clone())));
            entry.values.push((Rc::clone(last), cell));
        }
        entry
    }
}
