//! CSV and TSV in which no cell can break its record or run as a formula.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use csv::{QuoteStyle, Terminator, WriterBuilder};
use stocktake_catalog::{Attribute, Channel, ValueKind};

use super::{
    Definition, Format, Row, link,
    row::{one_line, parts_of},
    shipping,
};

/// Writes records under a header.
pub struct Table<W: Write> {
    out: csv::Writer<W>,
    columns: Vec<String>,
    tabs: bool,
    /// What stands between the values of a list.
    joint: char,
}

impl<W: Write> Table<W> {
    /// Starts a channel's table, in the format that its definition names.
    pub fn feed(out: W, channel: Channel, columns: Vec<String>) -> io::Result<Self> {
        let definition = Definition::of(channel);
        let mut formats = definition.files.iter().map(|file| file.format);
        let mut table = match formats.find(|format| *format != Format::Rss) {
            Some(Format::Csv { list_separator }) => Self::new(out, columns, false, list_separator),
            _ => Self::new(out, columns, true, ','),
        };
        table.out.write_record(table.columns.iter().map(|column| definition.heading(column)))?;
        Ok(table)
    }

    /// Starts a comma-separated file per RFC 4180.
    pub fn csv(out: W, columns: Vec<String>) -> io::Result<Self> {
        let mut table = Self::new(out, columns, false, ',');
        table.out.write_record(&table.columns)?;
        Ok(table)
    }

    fn new(out: W, columns: Vec<String>, tabs: bool, joint: char) -> Self {
        let mut builder = WriterBuilder::new();
        if tabs {
            builder.delimiter(b'\t').quote_style(QuoteStyle::Never);
        } else {
            // A record that starts with a bare `#` is a comment to Meta.
            builder.terminator(Terminator::CRLF).comment(Some(b'#'));
        }
        Self { out: builder.buffer_capacity(1 << 16).from_writer(out), columns, tabs, joint }
    }

    /// Writes an offer.
    pub fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        for column in &self.columns {
            let values = row.all(column);
            let cell = match column.as_str() {
                "additional_image_link" | "imageUrls" => {
                    let separators = if self.tabs { &[','][..] } else { &link::SEPARATORS };
                    join(values.map(|address| link::in_list(address, separators)), self.joint)
                }
                "shipping" | shipping::FULL_COLUMN => self.rates(row, column).into(),
                name if self.tabs && is_split(name) => {
                    split_by_google(values, parts_of(name).len())
                }
                "description" => {
                    text(with_bullet(join(values.map(Cow::from), self.joint)), self.tabs)
                }
                _ => text(join(values.map(Cow::from), self.joint), self.tabs),
            };
            self.out.write_field(&*cell)?;
        }
        Ok(self.out.write_record(None::<&[u8]>)?)
    }

    /// The cell of one of the two columns for shipping.
    fn rates(&self, row: &Row<'_>, column: &str) -> String {
        let has_full_column = self.columns.iter().any(|name| name == shipping::FULL_COLUMN);
        let (long, short): (Vec<_>, Vec<_>) =
            row.all("shipping").partition(|rate| has_full_column && shipping::is_long(rate));
        let (rates, parts): (Vec<Cow<'_, str>>, _) = if column == shipping::FULL_COLUMN {
            let full = long.into_iter().map(|rate| shipping::full(rate).into());
            (full.collect(), shipping::FULL_PARTS)
        } else {
            (short.into_iter().filter_map(shipping::short).collect(), 4)
        };
        if self.tabs {
            split_by_google(rates.iter().map(|rate| &**rate), parts).into_owned()
        } else {
            text(join(rates.into_iter(), self.joint), false).into_owned()
        }
    }

    /// Writes any texts, one for each column.
    pub fn record(&mut self, cells: &[&str]) -> io::Result<()> {
        for cell in cells {
            self.out.write_field(&*text(one_line(cell), self.tabs))?;
        }
        Ok(self.out.write_record(None::<&[u8]>)?)
    }

    /// Flushes, and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        self.out.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

fn join<'a>(values: impl Iterator<Item = Cow<'a, str>>, joint: char) -> Cow<'a, str> {
    let joined = values.reduce(|mut cell, value| {
        cell.to_mut().push(joint);
        cell.to_mut().push_str(&value);
        cell
    });
    joined.unwrap_or_default()
}

/// Whether Google splits the free text of this column at commas.
fn is_split(column: &str) -> bool {
    match Attribute::named(column) {
        Some(attribute) => matches!(attribute.kind, ValueKind::Texts | ValueKind::Parts(_)),
        None => column == "product_type",
    }
}

/// The cell for values of so many `parts`. Google wants quotes around each part that holds a
/// separator, and none around the cell.
fn split_by_google<'a>(values: impl Iterator<Item = &'a str>, parts: usize) -> Cow<'a, str> {
    let separators = if parts > 0 { &[',', ':'][..] } else { &[','] };
    let values = values.enumerate().map(|(place, value)| {
        let parts = value.splitn(parts.max(1), ':').enumerate().map(|(index, part)| {
            let part = if place + index == 0 { guard(part.into()) } else { part.into() };
            if part.contains(separators) || part.starts_with('"') {
                quoted(&part).into()
            } else {
                part
            }
        });
        join(parts, ':')
    });
    join(values, ',')
}

/// The cell for one text. No text holds a tab or a line break, so between tabs only one that
/// starts with a quote can be misread.
pub(super) fn text(text: Cow<'_, str>, tabs: bool) -> Cow<'_, str> {
    if tabs && text.starts_with('"') { quoted(&text).into() } else { guard(text) }
}

/// A list that starts with "- " would get an apostrophe, which shoppers would see.
fn with_bullet(description: Cow<'_, str>) -> Cow<'_, str> {
    match description.strip_prefix("- ").or_else(|| description.strip_prefix("+ ")) {
        Some(rest) => format!("• {rest}").into(),
        None => description,
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Puts an apostrophe before what a spreadsheet would take for a formula. Text that already has
/// one there gets another, so that a reader can always take exactly one off.
fn guard(cell: Cow<'_, str>) -> Cow<'_, str> {
    let is_number = || {
        let digits = cell.strip_prefix(['+', '-']).unwrap_or(&cell).replacen('.', "", 1);
        !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit())
    };
    if cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@']) && !is_number() {
        format!("'{cell}").into()
    } else {
        cell
    }
}
