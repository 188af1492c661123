//! An offer in one channel's words.

use std::borrow::Cow;

use stocktake_catalog::{Attribute, Cause, Offer, ValueKind, text};

use super::{Definition, channels::ColumnNames, link};

/// What shops write where there is no brand; the channels want nothing instead.
const NO_BRAND: [&str; 7] = ["n/a", "generic", "no brand", "unbranded", "none", "unknown", "-"];

/// An offer that has passed a channel's rules: its values as that channel wants them, each on one
/// line and free of what XML forbids.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row<'a> {
    cells: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    warnings: Vec<Cause>,
}

impl<'a> Row<'a> {
    /// The first value of an attribute or column.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.cells.iter().find(|cell| cell.0 == name).map(|cell| &*cell.1)
    }

    /// All its values.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.cells().filter(move |cell| cell.0 == name).map(|cell| cell.1)
    }

    /// Every name and value. A name repeats for each of its values.
    pub fn cells(&self) -> impl Iterator<Item = (&str, &str)> {
        self.cells.iter().map(|(name, value)| (&**name, &**value))
    }

    /// What the channel would like and does not get.
    pub fn warnings(&self) -> &[Cause] {
        &self.warnings
    }

    /// A row with the offer's id, title and link, as far as it has them.
    pub(super) fn begin(offer: &'a Offer, channel: &Definition) -> Self {
        let mut row = Self { cells: Vec::with_capacity(24), warnings: Vec::new() };
        row.put(channel.names.id, one_line(&offer.id));
        row.put_text("title", &offer.title, channel.limits.title);
        row.put(channel.names.link, link::encode(&offer.url).unwrap_or_default());
        row
    }

    pub(super) fn with_warnings(self, warnings: Vec<Cause>) -> Self {
        Self { warnings, ..self }
    }

    /// Adds a value that is known to be one clean line, unless it is empty.
    pub(super) fn put(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        let value = value.into();
        if !value.is_empty() {
            self.cells.push((name.into(), value));
        }
    }

    /// Adds a shop's text, cut to `limit` characters.
    pub(super) fn put_text(&mut self, name: &'a str, text: impl Into<Cow<'a, str>>, limit: usize) {
        let line = match text.into() {
            Cow::Borrowed(text) => one_line(text),
            Cow::Owned(text) => text::squeeze(&text).into(),
        };
        if line.len() <= limit {
            self.put(name, line);
        } else {
            self.put(name, text::cut(&line, limit).to_owned());
        }
    }

    /// Adds the brand, GTIN and MPN under the channel's names.
    pub(super) fn put_identifiers(&mut self, offer: &'a Offer, names: &ColumnNames) {
        let is_brand = |brand: &&str| !NO_BRAND.iter().any(|no| brand.eq_ignore_ascii_case(no));
        self.put_text("brand", offer.brand.as_deref().filter(is_brand).unwrap_or_default(), 70);
        self.put(names.gtin, offer.gtin.as_ref().map_or("", |gtin| gtin.as_str()));
        // A part number that is cut names another part.
        let whole = offer.mpn.as_deref().filter(|mpn| mpn.chars().count() <= 70);
        self.put_text(names.mpn, whole.unwrap_or_default(), 70);
    }

    /// Adds those of the offer's attributes that are `wanted` and not yet in the row.
    pub(super) fn put_attributes(&mut self, offer: &'a Offer, wanted: impl Fn(&Attribute) -> bool) {
        for (name, values) in &offer.attributes {
            if let Some(attribute) = Attribute::named(name)
                && wanted(attribute)
                && self.get(name).is_none()
            {
                for value in values {
                    self.put_attribute(attribute, value);
                }
            }
        }
    }

    /// Adds a value of an attribute, cut to its limit. A value outside its vocabulary is left out.
    pub(super) fn put_attribute(&mut self, attribute: &Attribute, value: &'a str) {
        if let ValueKind::Choice(allowed) = attribute.kind {
            let chosen = allowed.iter().find(|word| value.trim().eq_ignore_ascii_case(word));
            self.put(attribute.name, chosen.copied().unwrap_or_default());
        } else {
            self.put_text(attribute.name, value, attribute.limit);
        }
    }
}

/// The parts of a column that has some, in the order of its text form.
pub(super) fn parts_of(column: &str) -> &'static [&'static str] {
    Attribute::named(column).map_or(&[], Attribute::parts)
}

/// The text as [`text::squeeze`] leaves it, without a copy if that would change nothing.
pub(super) fn one_line(text: &str) -> Cow<'_, str> {
    // Each character that squeezing touches is an ASCII control, a space, or outside the
    // letters and common signs that the last test lets through.
    let harmless = |c: char| matches!(c, ' '..='~' | '\u{ae}'..='\u{167f}' | '\u{2010}'..='\u{2027}' | '€' | '™');
    let all_harmless = text.bytes().fold(true, |all, b| all & (b' '..=b'~').contains(&b))
        || text.chars().all(harmless);
    if all_harmless && !text.starts_with(' ') && !text.ends_with(' ') && !text.contains("  ") {
        text.into()
    } else {
        text::squeeze(text).into()
    }
}
