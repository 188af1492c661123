//! A custom feed as CSV or TSV, in which no cell can break its record or run as a formula.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use csv::{QuoteStyle, Terminator, WriterBuilder};
use icu_normalizer::DecomposingNormalizerBorrowed;
use stocktake_catalog::custom_feed::{Charset, CustomFeed, CustomFormat};

use crate::write::{row::one_line, table};

pub(super) struct Delimited<W: Write> {
    out: csv::Writer<W>,
    charset: Charset,
    has_tabs: bool,
}

impl<W: Write> Delimited<W> {
    /// Writes the header.
    pub(super) fn new(out: W, feed: &CustomFeed) -> io::Result<Self> {
        let has_tabs = feed.format == CustomFormat::Tsv;
        let mut builder = WriterBuilder::new();
        if has_tabs {
            builder.delimiter(b'\t').quote_style(QuoteStyle::Never);
        } else {
            let separator =
                u8::try_from(feed.separator.unwrap_or(',')).map_err(io::Error::other)?;
            builder.delimiter(separator).terminator(Terminator::CRLF);
        }
        let mut table = Self { out: builder.from_writer(out), charset: feed.encoding, has_tabs };
        table.record(feed.columns.0.iter().map(|(name, _)| one_line(name).into_owned()))?;
        Ok(table)
    }

    /// Writes cells that are each one clean line.
    pub(super) fn record(&mut self, cells: impl Iterator<Item = String>) -> io::Result<()> {
        for cell in cells {
            // A dash that becomes a minus sign may begin a formula, so the guard comes second.
            let cell = spelt_in(self.charset, cell);
            let cell = table::text(cell.into(), self.has_tabs);
            self.out.write_field(self.charset.encode(&cell))?;
        }
        Ok(self.out.write_record(None::<&[u8]>)?)
    }

    pub(super) fn finish(self) -> io::Result<W> {
        self.out.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// A text with the nearest spelling of each character that the encoding lacks.
fn spelt_in(charset: Charset, text: String) -> String {
    if text.chars().all(|character| charset.has(character)) {
        return text;
    }
    let spell = |character: char| -> Cow<'static, str> {
        match character {
            _ if charset.has(character) => character.to_string().into(),
            '€' => "EUR".into(),
            '–' | '—' | '‑' | '−' => "-".into(),
            '„' | '“' | '”' => "\"".into(),
            '‚' | '‘' | '’' => "'".into(),
            '•' => "*".into(),
            'ß' => "ss".into(),
            'ł' => "l".into(),
            'Ł' => "L".into(),
            _ => {
                // This takes off accents, and spells out signs such as `…` and `™`.
                let parts = DecomposingNormalizerBorrowed::new_nfkd()
                    .normalize_iter([character].into_iter());
                let plain: String = parts.filter(|part| charset.has(*part)).collect();
                if plain.is_empty() { "?".into() } else { plain.into() }
            }
        }
    };
    text.chars().map(spell).collect()
}
