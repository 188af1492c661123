//! An entry while a platform's module builds it from a row and its parent.

use std::rc::Rc;

use url::Url;

use super::sheet::Row;
use crate::read::{
    BadRow,
    columns::{Column, PRICES, Slot},
    entry::Entry,
    error::shown,
    passed_on::quoted,
    remarks::{HIDDEN, Remark},
    words,
};

/// What a row of an export gives.
pub(super) enum Outcome<'s> {
    Offer(Box<Draft<'s>>),
    LeftOut { line: u64, kind: Remark, sentence: &'static str },
    Bad(BadRow),
}

impl Outcome<'_> {
    pub(super) fn hidden(row: Row<'_>) -> Self {
        Self::LeftOut { line: row.line(), kind: Remark::Hidden, sentence: HIDDEN }
    }

    pub(super) fn without_own_price(row: Row<'_>) -> Self {
        let sentence = "The product is a group or bundle of others, or its variants are not in \
                        the file. It has no price of its own, and was left out.";
        Self::LeftOut { line: row.line(), kind: Remark::NoOwnPrice, sentence }
    }

    pub(super) fn orphan(row: Row<'_>, id: &str, parent: &str) -> Self {
        let reason = format!(
            "The variant's product {} is not in the file. Export all products.",
            shown(parent)
        );
        let id = if id.is_empty() { None } else { Some(id.to_owned()) };
        Self::Bad(BadRow { line: row.line(), id, reason })
    }
}

pub(super) struct Draft<'s> {
    pub(super) entry: Entry,
    pub(super) row: Row<'s>,
    pub(super) parent: Option<Row<'s>>,
    /// What decides the rate of tax. Products with the same text have the same rate.
    pub(super) tax_class: &'s str,
    /// Whether its price follows from the file and a rate of tax by multiplication alone.
    pub(super) is_comparable: bool,
}

impl<'s> Draft<'s> {
    pub(super) fn new(row: Row<'s>, parent: Option<Row<'s>>) -> Self {
        let entry =
            Entry { line: row.line(), unterminated: row.is_unterminated(), ..Entry::default() };
        Self { entry, row, parent, tax_class: "", is_comparable: true }
    }

    /// The row's own cell, or else its parent's.
    pub(super) fn inherited(&self, names: &str) -> &'s str {
        self.row.or(self.parent, names)
    }

    /// Adds the row's own cell.
    pub(super) fn copy(&mut self, column: Column, names: &str) {
        self.entry.put(column, self.row.get(names));
    }

    /// Adds the row's own cell, or else its parent's.
    pub(super) fn inherit(&mut self, column: Column, names: &str) {
        self.entry.put(column, self.inherited(names));
    }

    /// Adds the price in a column of `row`, if it has that column.
    pub(super) fn put_price(&mut self, column: Column, row: Row<'_>, place: Option<usize>) {
        if let Some(place) = place {
            self.put_cell(Rc::new(Slot::of(column)), row, place);
        }
    }

    /// Adds the row's own price.
    pub(super) fn copy_price(&mut self, column: Column, names: &str) {
        self.put_price(column, self.row, self.row.names.place(names));
    }

    fn put_cell(&mut self, slot: Rc<Slot>, row: Row<'_>, place: usize) {
        if row.at(place).is_empty() {
            return;
        }
        if row.is_number(place) {
            self.entry.numbers.push(Rc::clone(&slot));
        }
        self.entry.values.push((slot, row.at(place).to_owned()));
    }

    /// Adds the title, and the options that tell a variant from its siblings.
    pub(super) fn put_name(&mut self, name: &str, options: &[(impl AsRef<str>, impl AsRef<str>)]) {
        let mut values = Vec::new();
        for (option, value) in options {
            let option = format!("{}:{}", quoted(option.as_ref()), quoted(value.as_ref()));
            self.entry.put(Column::Options, option);
            values.push(value.as_ref());
        }
        if values.is_empty() || name.is_empty() {
            self.entry.put(Column::Title, name);
        } else {
            self.entry.put(Column::Title, format!("{name}, {}", values.join(" / ")));
        }
    }

    /// Adds a value whose column is known by its usual name, unless the entry has one already.
    pub(super) fn put_general(&mut self, slot: &Slot, value: &str) {
        match slot.column {
            // Only the platform says in what a product's variants differ.
            Column::Option(name) => self.entry.specifications.push((name.into(), value.into())),
            // In French, Spanish and Polish, one word names both the condition and the status.
            Column::Condition if words::condition(value).is_none() => {}
            _ if self.entry.get(&slot.column).is_some() => {}
            _ => self.entry.put(slot.column.clone(), value),
        }
    }

    pub(super) fn linked(mut self, link: Option<Url>) -> Outcome<'s> {
        self.entry.put(Column::Link, link.map(String::from).unwrap_or_default());
        Outcome::Offer(Box::new(self))
    }

    /// The entry, with the columns that the platform does not define. Those that the settings map,
    /// and a link that the file has, replace what the platform's module has put.
    pub(super) fn finish(mut self) -> Entry {
        for (place, slot) in self.row.names.general() {
            let is_own =
                matches!(slot.column, Column::Id | Column::Sku | Column::Gtin | Column::Mpn);
            let row = match self.parent {
                Some(parent) if !is_own && self.row.at(place).is_empty() => parent,
                _ => self.row,
            };
            if slot.rank == 0 || (slot.column == Column::Link && !row.at(place).is_empty()) {
                let is_replaced = |column: &Column| {
                    *column == slot.column
                        || (PRICES.contains(column) && slot.column == Column::Price)
                };
                self.entry
                    .values
                    .retain(|(other, _)| other.rank == 0 || !is_replaced(&other.column));
                self.put_cell(Rc::clone(slot), row, place);
            } else if !row.at(place).is_empty() {
                self.put_general(slot, row.at(place));
            }
        }
        self.entry
    }
}
