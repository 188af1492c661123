//! The rows of an export in memory, with cells that are found by the names of their columns.
//!
//! Wherever a function takes `names`, they are the folded names that one column has in a platform's
//! versions and languages, with spaces between them.

use std::{collections::HashMap, rc::Rc};

use super::is_general;
use crate::read::{
    ReadError,
    columns::{Column, PRICES, Slot, Vocabulary, fold},
    grid::GridRow,
};

/// The most memory that the rows may take.
const MAX_BYTES: usize = 256 << 20;
/// Columns further right are ignored.
const MAX_COLUMNS: usize = 2000;

/// The header of an export.
pub(super) struct Names {
    pub(super) written: Vec<String>,
    pub(super) folded: Vec<String>,
    places: HashMap<String, usize>,
    /// What each column's name means in an ordinary table.
    pub(super) usual: Vec<Vec<Rc<Slot>>>,
}

impl Names {
    pub(super) fn new(header: &[String], vocabulary: &Vocabulary) -> Self {
        let short = |name: &String| if name.len() > 200 { String::new() } else { name.clone() };
        let written: Vec<_> = header.iter().take(MAX_COLUMNS).map(short).collect();
        let folded: Vec<_> = written.iter().map(|name| fold(name)).collect();
        let places = folded.iter().cloned().zip(0..folded.len()).rev().collect();
        let slots = |name: &String| vocabulary.slots(name).into_iter().map(Rc::new).collect();
        Self { usual: written.iter().map(slots).collect(), written, folded, places }
    }

    pub(super) fn place(&self, names: &str) -> Option<usize> {
        names.split(' ').find_map(|name| self.places.get(name).copied())
    }

    pub(super) fn has(&self, names: &str) -> bool {
        self.place(names).is_some()
    }

    /// The first column whose name means something in an ordinary table.
    pub(super) fn place_of(&self, is_meant: impl Fn(&Slot) -> bool) -> Option<usize> {
        self.usual.iter().position(|slots| slots.iter().any(|slot| is_meant(slot)))
    }

    /// Whether someone has added a column of links.
    pub(super) fn has_links(&self) -> bool {
        self.place_of(|slot| slot.column == Column::Link).is_some()
    }

    /// Whether the settings name the column of the price.
    pub(super) fn maps_price(&self) -> bool {
        self.place_of(|slot| slot.rank == 0 && PRICES.contains(&slot.column)).is_some()
    }

    /// The columns that the settings map, or that mean the same in every export.
    pub(super) fn general(&self) -> impl Iterator<Item = (usize, &Rc<Slot>)> {
        let slots = self.usual.iter().enumerate();
        let slots = slots.flat_map(|(place, slots)| slots.iter().map(move |slot| (place, slot)));
        slots.filter(|(_, slot)| slot.rank == 0 || is_general(slot))
    }
}

/// A row's cells in one piece, since most are empty or short.
struct StoredRow {
    line: u64,
    text: String,
    ends: Vec<u32>,
    numbers: Vec<usize>,
    unterminated: bool,
}

pub(super) struct Sheet {
    pub(super) names: Names,
    rows: Vec<StoredRow>,
    bytes: usize,
}

impl Sheet {
    pub(super) fn new(names: Names) -> Self {
        Self { names, rows: Vec::new(), bytes: 0 }
    }

    pub(super) fn add(&mut self, row: &GridRow) -> Result<(), ReadError> {
        let cells = &row.cells[..row.cells.len().min(self.names.written.len())];
        let text = cells.concat();
        self.count_bytes(text.len() + 4 * cells.len() + 8 * row.numbers.len())?;
        let mut end = 0;
        let ends = cells.iter().map(|cell| {
            end += cell.len();
            u32::try_from(end).unwrap_or(u32::MAX)
        });
        self.rows.push(StoredRow {
            line: row.line,
            text,
            ends: ends.collect(),
            numbers: row.numbers.clone(),
            unterminated: row.unterminated,
        });
        Ok(())
    }

    /// Counts a row that holds so many bytes against the limit.
    pub(super) fn count_bytes(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.bytes += bytes + 2 * size_of::<StoredRow>();
        if self.bytes > MAX_BYTES {
            return Err(ReadError::TooLarge(
                "The export takes more than 256 MiB. Export fewer columns, or crawl the shop's address."
                    .into(),
            ));
        }
        Ok(())
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|stored| Row { names: &self.names, stored })
    }

    /// Whether any row has a value in a column.
    pub(super) fn fills(&self, names: &str) -> bool {
        self.rows().any(|row| !row.get(names).is_empty())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'s> {
    pub(super) names: &'s Names,
    stored: &'s StoredRow,
}

impl<'s> Row<'s> {
    pub(super) fn line(self) -> u64 {
        self.stored.line
    }

    pub(super) fn is_unterminated(self) -> bool {
        self.stored.unterminated
    }

    /// Whether a workbook holds the cell as a number.
    pub(super) fn is_number(self, place: usize) -> bool {
        self.stored.numbers.contains(&place)
    }

    pub(super) fn at(self, place: usize) -> &'s str {
        let StoredRow { text, ends, .. } = self.stored;
        let start = place.checked_sub(1).and_then(|before| ends.get(before)).map_or(0, |it| *it);
        let cell = ends.get(place).and_then(|end| text.get(start as usize..*end as usize));
        cell.unwrap_or_default()
    }

    /// The first of these columns' cells that is not empty, or nothing.
    pub(super) fn get(self, names: &str) -> &'s str {
        let mut cells = names.split(' ').filter_map(|name| Some(self.at(self.names.place(name)?)));
        cells.find(|cell| !cell.is_empty()).unwrap_or_default()
    }

    /// A whole number, such as an id or a code, without the `.0` that some programs add.
    pub(super) fn whole(self, names: &str) -> &'s str {
        let cell = self.get(names);
        match cell.split_once(['.', ',']) {
            Some((whole, "0" | "00")) if whole.bytes().all(|b| b.is_ascii_digit()) => whole,
            _ => cell,
        }
    }

    /// Its own cell, or else its parent's.
    pub(super) fn or(self, parent: Option<Self>, names: &str) -> &'s str {
        match (self.get(names), parent) {
            ("", Some(parent)) => parent.get(names),
            (own, _) => own,
        }
    }
}
