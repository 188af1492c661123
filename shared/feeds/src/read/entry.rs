//! A row or XML item whose values are sorted by meaning but not yet understood.

use std::{ops::ControlFlow, rc::Rc};

use stocktake_catalog::Advice;

use super::{
    ReadError,
    columns::{Column, Slot, Vocabulary, fold},
    error::shown,
    grid::{Document, Format, GridRow, Line},
    xml,
};

/// A row that could not be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BadRow {
    /// The line in which it starts, from 1.
    pub line: u64,
    /// Its id, if that much could be read.
    pub id: Option<String>,
    /// What is wrong and how to mend it.
    pub reason: String,
}

/// The values of one offer. None is empty.
#[derive(Debug, Default)]
pub(super) struct Entry {
    pub(super) line: u64,
    pub(super) values: Vec<(Rc<Slot>, String)>,
    pub(super) traits: Traits,
    /// It ends the file without a line end, so its last value may be only a beginning.
    pub(super) unterminated: bool,
}

/// What a file's header says about all its rows.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Traits {
    /// idealo's feeds name no currency and list only what can be ordered.
    pub(super) is_idealo: bool,
    /// The file has no ids at all, so the catalog chooses them.
    pub(super) lacks_ids: bool,
}

impl Entry {
    /// A column's values, in the file's order.
    pub(super) fn all(&self, column: &Column) -> impl Iterator<Item = (&Slot, &str)> {
        let values = self.values.iter().filter(move |(slot, _)| slot.column == *column);
        values.map(|(slot, value)| (&**slot, value.as_str()))
    }

    /// A column's value under its most telling name.
    pub(super) fn best(&self, column: &Column) -> Option<(&Slot, &str)> {
        self.all(column).min_by_key(|(slot, _)| slot.rank)
    }

    pub(super) fn get(&self, column: &Column) -> Option<&str> {
        self.best(column).map(|(_, value)| value)
    }

    pub(super) fn passed_on(&self, name: &str) -> Option<&str> {
        self.values.iter().find_map(|(slot, value)| match &slot.column {
            Column::PassedOn(attribute) if attribute.name == name => Some(value.as_str()),
            _ => None,
        })
    }

    /// The entry's own id, or else its SKU.
    pub(super) fn id(&self) -> Option<String> {
        let ids = [Column::Id, Column::Sku];
        ids.iter().find_map(|column| super::words::identifier(self.get(column)?))
    }
}

/// Takes a file's entries until it has enough.
pub(super) type EntrySink<'s> = dyn FnMut(Result<Entry, BadRow>) -> ControlFlow<()> + 's;

/// What is known of a file after its last entry.
#[derive(Default)]
pub(super) struct Scanned {
    pub(super) cut_off_at: Option<u64>,
    /// Columns and elements that mean nothing to any channel.
    pub(super) unused: Vec<String>,
}

/// Gives each entry of a file to `sink`.
pub(super) fn scan(
    document: &Document<'_>,
    sink: &mut EntrySink<'_>,
) -> Result<Scanned, ReadError> {
    if let Format::Markup(charset) = &document.format {
        return xml::scan(document.text(charset)?, &document.vocabulary, sink);
    }
    let mut header = Header::default();
    let cut_off_at = document.lines(&mut |line| {
        Ok(match line {
            Line::Header(row) => {
                header = Header::new(&row, &document.vocabulary)?;
                ControlFlow::Continue(())
            }
            Line::Row(row) => sink(Ok(header.entry(row))),
            Line::Broken { line, reason } => sink(Err(BadRow { line, id: None, reason })),
        })
    })?;
    Ok(Scanned { cut_off_at, unused: header.unused })
}

#[derive(Default)]
struct Header {
    slots: Vec<Vec<Rc<Slot>>>,
    traits: Traits,
    unused: Vec<String>,
}

impl Header {
    fn new(row: &GridRow, vocabulary: &Vocabulary) -> Result<Self, ReadError> {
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
        let has = |column| slots.iter().flatten().any(|slot| slot.column == column);
        let needed = [(Column::Title, "title"), (Column::Link, "link"), (Column::Price, "price")];
        let missing: Vec<_> = needed
            .into_iter()
            .filter_map(|(column, name)| (!has(column)).then_some(name))
            .collect();
        if !missing.is_empty() {
            return Err(lacks(format!("for the {}", missing.join(" or ")), Advice::NameColumn));
        }
        let folded: Vec<_> = names.iter().map(|name| fold(name)).collect();
        let is_idealos = |name: &String| {
            ["deliverycosts", "paymentcosts"].iter().any(|start| name.starts_with(start))
                || ["eans", "hans", "imageurls", "categorypath"].contains(&name.as_str())
        };
        let traits = Traits {
            is_idealo: folded.iter().any(is_idealos),
            lacks_ids: !has(Column::Id) && !has(Column::Sku),
        };
        // Beside `conditionType`, idealo's `condition` is a grade such as `VERY_GOOD`.
        if folded.iter().any(|name| name == "conditiontype")
            && let Some(index) = folded.iter().position(|name| name == "condition")
        {
            slots[index].clear();
        }
        let unused =
            names.iter().zip(&slots).filter(|(name, slots)| !name.is_empty() && slots.is_empty());
        Ok(Self {
            unused: unused.map(|(name, _)| name.clone()).collect(),
            slots: slots
                .into_iter()
                .map(|slots| slots.into_iter().map(Rc::new).collect())
                .collect(),
            traits,
        })
    }

    fn entry(&self, row: GridRow) -> Entry {
        let mut values = Vec::with_capacity(row.cells.len());
        for (index, (mut cell, slots)) in row.cells.into_iter().zip(&self.slots).enumerate() {
            let Some((last, others)) = slots.split_last().filter(|_| !cell.is_empty()) else {
                continue;
            };
            // An exponent keeps the number 1.234 from being taken for text that groups thousands.
            if last.column.is_price() && row.numbers.contains(&index) && cell.contains('.') {
                cell.push_str("e0");
            }
            values.extend(others.iter().map(|slot| (Rc::clone(slot), cell.clone())));
            values.push((Rc::clone(last), cell));
        }
        Entry { line: row.line, values, traits: self.traits, unterminated: row.unterminated }
    }
}
