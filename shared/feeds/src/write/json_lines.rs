//! A channel's feed as a line of JSON per offer.

use std::io::{self, Write};

use serde_json::{Map, Value};

use super::{Definition, Row};

/// What a field is in JSON, if it is not a text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JsonType {
    /// An array of texts.
    List,
    /// An object, from values of the form `name:value`.
    Object,
    /// `true` or `false`.
    Boolean,
    /// A whole number. Any other value is left out.
    Count,
}

/// Writes the lines of a feed. Give it a buffered writer.
pub struct JsonLines<W: Write> {
    out: W,
    channel: &'static Definition,
    types: &'static [(&'static str, JsonType)],
}

impl<W: Write> JsonLines<W> {
    /// Starts a channel's feed, whose format names these `types`.
    pub fn new(
        out: W,
        channel: &'static Definition,
        types: &'static [(&'static str, JsonType)],
    ) -> Self {
        Self { out, channel, types }
    }

    /// Writes an offer.
    pub fn line(&mut self, row: &Row<'_>) -> io::Result<()> {
        let mut object = Map::new();
        for (name, text) in row.cells() {
            let heading = self.channel.heading(name);
            if object.contains_key(heading) {
                continue;
            }
            let value = match self.types.iter().find(|(typed, _)| *typed == name) {
                None => Value::from(text),
                Some((_, JsonType::List)) => row.all(name).collect(),
                Some((_, JsonType::Object)) => {
                    row.all(name).filter_map(|pair| pair.split_once(':')).collect()
                }
                Some((_, JsonType::Boolean)) => Value::from(text == "true"),
                Some((_, JsonType::Count)) => match text.parse::<u64>() {
                    Ok(count) => Value::from(count),
                    Err(_) => continue,
                },
            };
            object.insert(heading.to_owned(), value);
        }
        serde_json::to_writer(&mut self.out, &object)?;
        self.out.write_all(b"\n")
    }

    /// Gives the writer back.
    pub fn finish(self) -> W {
        self.out
    }
}
