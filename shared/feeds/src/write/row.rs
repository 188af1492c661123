//! An offer in one channel's words.

use std::borrow::Cow;

use stocktake_catalog::{Attribute, Cause, Offer, Severity, ValueKind, settings::FeedTerms, text};

use super::{Definition, channels::ColumnNames, link};

/// What shops write where there is no brand; the channels want nothing instead.
const NO_BRAND: [&str; 7] = ["n/a", "generic", "no brand", "unbranded", "none", "unknown", "-"];

/// An offer that has passed a channel's rules: its values as that channel wants them, each on one
/// line and free of what XML forbids.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row<'a> {
    cells: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    warnings: Vec<Cause>,
    /// One for each warning.
    severities: Vec<Severity>,
    /// Whether a value had to be omitted or cut for a reason that no other check names.
    has_unwritten: bool,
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

    /// The warnings, each with how grave it is.
    pub fn findings(&self) -> impl Iterator<Item = (Cause, Severity)> {
        self.warnings.iter().copied().zip(self.severities.iter().copied())
    }

    /// A row with the offer's id, title and link, as far as it has them.
    pub(super) fn begin(offer: &'a Offer, channel: &Definition, terms: FeedTerms<'_>) -> Self {
        let mut row = Self {
            cells: Vec::with_capacity(24),
            warnings: Vec::new(),
            severities: Vec::new(),
            has_unwritten: offer.images.iter().any(|image| link::encode(image).is_none()),
        };
        row.put(channel.names.id, one_line(&offer.id));
        row.put_text("title", title(offer, channel.limits.title), channel.limits.title);
        row.put_link(offer, channel, terms);
        row
    }

    pub(super) fn with_findings(self, findings: Vec<(Cause, Severity)>) -> Self {
        let (warnings, severities) = findings.into_iter().unzip();
        Self { warnings, severities, ..self }
    }

    pub(super) fn note_unwritten(&mut self) {
        self.has_unwritten = true;
    }

    pub(super) fn has_unwritten(&self) -> bool {
        self.has_unwritten
    }

    /// Adds a value that is known to be one clean line, unless it is empty.
    pub(super) fn put(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        let value = value.into();
        if !value.is_empty() {
            self.cells.push((name.into(), value));
        }
    }

    /// Gives each value of a column another form. One that has none is noted as unwritten.
    pub(super) fn rewrite(&mut self, name: &str, form: impl Fn(&str) -> Option<String>) {
        for (_, value) in self.cells.iter_mut().filter(|cell| cell.0 == name) {
            *value = form(value).unwrap_or_default().into();
            self.has_unwritten |= value.is_empty();
        }
        self.cells.retain(|(_, value)| !value.is_empty());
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
        self.has_unwritten |= offer.mpn.is_some() && whole.is_none();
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
        if let ValueKind::Choice(_) = attribute.kind {
            self.put(attribute.name, attribute.choice(value).unwrap_or_default());
        } else {
            self.has_unwritten |= text::cut(value, attribute.limit).len() < value.trim_end().len();
            self.put_text(attribute.name, value, attribute.limit);
        }
    }
}

/// The offer's title. One that is too long is cut before its variant's name, so that the variants
/// keep titles of their own.
fn title(offer: &Offer, limit: usize) -> Cow<'_, str> {
    let whole = one_line(&offer.title);
    if whole.len() <= limit {
        return whole;
    }
    let kept = text::cut(&whole, limit).len();
    let values: Vec<&str> = offer.options.values().map(|value| value.trim()).collect();
    let is_lost = |value: &&str| whole.rfind(value).is_some_and(|at| at + value.len() > kept);
    if !values.iter().any(is_lost) {
        return whole;
    }
    let name = values.join(", ");
    let name = text::cut(&name, limit / 2);
    let room = limit.saturating_sub(name.chars().count() + ", ".len());
    format!("{}, {name}", text::cut(&whole, room).trim_end_matches([' ', ',', '-', '–'])).into()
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
