//! Writes a feed whose columns or elements the merchant has defined.

mod delimited;
#[cfg(test)]
mod tests;
mod values;
mod xml;

use std::io::{self, Write};

use serde_json::{Map, Value};
use stocktake_catalog::{
    Offer,
    custom_feed::{Charset, CustomFeed, CustomFormat, Piece, pieces},
    settings::FeedTerms,
};

use self::{delimited::Delimited, values::Values, xml::Xml};

/// Writes the offers of a custom feed. Give it a buffered writer.
pub struct CustomWriter<'a, W: Write> {
    feed: &'a CustomFeed,
    terms: FeedTerms<'a>,
    /// One for each column.
    patterns: Vec<Vec<Piece>>,
    out: Layout<W>,
}

enum Layout<W: Write> {
    Delimited(Box<Delimited<W>>),
    Xml(Xml<W>),
    JsonLines(W),
}

impl<'a, W: Write> CustomWriter<'a, W> {
    /// Starts a feed that has passed [`CustomFeed::validate`].
    pub fn new(mut out: W, feed: &'a CustomFeed, terms: FeedTerms<'a>) -> io::Result<Self> {
        let patterns = feed.columns.0.iter().map(|(_, pattern)| pieces(pattern));
        let patterns = patterns.collect::<Result<_, _>>().map_err(io::Error::other)?;
        if feed.encoding == Charset::Utf8WithMark {
            out.write_all("\u{feff}".as_bytes())?;
        }
        let out = match feed.format {
            CustomFormat::Csv | CustomFormat::Tsv => {
                Layout::Delimited(Box::new(Delimited::new(out, feed)?))
            }
            CustomFormat::Xml => Layout::Xml(Xml::new(out, feed)?),
            CustomFormat::Jsonl => Layout::JsonLines(out),
        };
        Ok(Self { feed, terms, patterns, out })
    }

    /// Writes an offer.
    pub fn write(&mut self, offer: &Offer) -> io::Result<()> {
        let values = Values { offer, feed: self.feed, terms: self.terms };
        match &mut self.out {
            Layout::Delimited(table) => {
                table.record(self.patterns.iter().map(|pattern| values.text(pattern, None)))
            }
            Layout::Xml(xml) => xml.item(&values, &self.patterns),
            Layout::JsonLines(out) => {
                let mut object = Map::new();
                for ((name, _), pattern) in self.feed.columns.0.iter().zip(&self.patterns) {
                    let value = match values.list(pattern) {
                        Some(list) => Value::from(list),
                        None => Value::from(values.text(pattern, None)),
                    };
                    object.insert(name.clone(), value);
                }
                serde_json::to_writer(&mut *out, &object)?;
                out.write_all(b"\n")
            }
        }
    }

    /// Ends the feed, and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        match self.out {
            Layout::Delimited(table) => table.finish(),
            Layout::Xml(xml) => xml.finish(),
            Layout::JsonLines(out) => Ok(out),
        }
    }
}
