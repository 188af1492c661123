//! A row or XML item whose values are sorted by meaning but not yet understood.

use std::{ops::ControlFlow, rc::Rc};

use rust_decimal::Decimal;
use stocktake_catalog::Attribute;

use super::{
    ReadError,
    columns::{Column, Slot},
    date::Order,
    export::Export,
    grid::{Document, Format, Line},
    header::Header,
    price::{self, Denomination, Number},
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
    /// The slots whose values a workbook holds as numbers.
    pub(super) numbers: Vec<Rc<Slot>>,
    /// Labels and values under names of the shop's own, such as `Farbe` or `Volume`.
    pub(super) specifications: Vec<(String, String)>,
    /// The tax, in per cent, that its prices lack.
    pub(super) missing_tax: Option<Decimal>,
    pub(super) traits: Traits,
    /// It ends the file without a line end, so its last value may be only a beginning.
    pub(super) unterminated: bool,
}

/// What a file's header says about all its rows.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Traits {
    pub(super) dialect: Dialect,
    /// The file has no ids at all, so the catalog chooses them.
    pub(super) lacks_ids: bool,
    /// The order of day and month, if columns that no entry holds show it.
    pub(super) date_order: Option<Order>,
}

/// The formats that name no currency, because they serve only one or two markets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    /// It also lists only what can be ordered.
    Idealo,
    Heureka,
    Ceneo,
    #[default]
    Other,
}

impl Entry {
    /// Adds a value, unless it is empty.
    pub(super) fn put(&mut self, column: Column, value: impl Into<String>) {
        let value = value.into();
        if !value.is_empty() {
            self.values.push((Rc::new(Slot::of(column)), value));
        }
    }

    /// Adds a value of the attribute with this name.
    pub(super) fn put_attribute(&mut self, name: &str, value: impl Into<String>) {
        if let Some(attribute) = Attribute::named(name) {
            self.put(Column::PassedOn(attribute), value);
        }
    }

    /// Adds the weight for shipping, if `amount` is a number above zero.
    pub(super) fn put_weight(&mut self, amount: &str, unit: &str) {
        if let Ok(amount) = amount.replace(',', ".").parse::<Decimal>()
            && let amount = amount.round_dp(3).normalize()
            && amount > Decimal::ZERO
        {
            self.put_attribute("shipping_weight", format!("{amount} {unit}"));
        }
    }

    /// Reads one of its prices. The dot of a workbook's number is decimal, even in `1.234`.
    pub(super) fn read_price(&self, slot: &Slot, text: &str) -> Option<(Number, Denomination)> {
        let (number, currency) = price::read(super::words::without_tax_note(text))?;
        if !self.numbers.iter().any(|number| std::ptr::eq(&raw const **number, slot)) {
            return Some((number, currency));
        }
        let (Number::Sure { amount, .. } | Number::Either { small: amount, .. }) = number;
        Some((Number::Sure { amount, mark: None, decimals: 0 }, currency))
    }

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
    /// Sentences on how the file was read.
    pub(super) remarks: Vec<String>,
}

/// Gives each entry of a file to `sink`.
pub(super) fn scan(
    document: &Document<'_>,
    sink: &mut EntrySink<'_>,
) -> Result<Scanned, ReadError> {
    if let Format::Markup(charset) = &document.format {
        return xml::scan(document, charset, sink);
    }
    if let Some(export) = document.export.get() {
        return Ok(export.scan(document.storefront, sink));
    }
    let mut header = Header::default();
    let mut export = None;
    let cut_off_at = document.lines(&mut |line| {
        Ok(match (line, &mut export) {
            (Line::Header(row), _) => {
                export = Export::begin(&row, document)?;
                if export.is_none() {
                    header = Header::new(&row, &document.vocabulary)?;
                }
                ControlFlow::Continue(())
            }
            (line, Some(export)) => export.add(line).map(ControlFlow::Continue)?,
            (Line::Row(row), None) => sink(Ok(header.entry(row))),
            (Line::Broken { line, reason }, None) => sink(Err(BadRow { line, id: None, reason })),
        })
    })?;
    match export {
        Some(export) => {
            let export = document.export.get_or_init(|| export.ending_at(cut_off_at));
            Ok(export.scan(document.storefront, sink))
        }
        None => Ok(Scanned { cut_off_at, unused: header.unused, remarks: header.remarks }),
    }
}
