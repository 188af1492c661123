//! Turns an entry into an offer.

use stocktake_catalog::{Note, NoteKind, Offer, Origin, Specifications, text::is_garbled};
use url::Url;

use super::{
    Context,
    columns::Column,
    conventions::Survey,
    entry::Entry,
    error::shown,
    gtin,
    passed_on::{self, parts_of, split_compounds},
    remarks::{HIDDEN, Remark, Remarks},
    stock, words,
};
use stocktake_catalog::{Attribute, OptionRole};

/// No channel takes more images, options or values of one attribute.
const MAX_VALUES: usize = 100;

/// Reads the entries of one file.
pub(super) struct Interpreter<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) survey: Survey<'a>,
    pub(super) remarks: Remarks,
}

impl Interpreter<'_> {
    /// The entry's offer, nothing if it is not meant as one, or a sentence on what is wrong.
    pub(super) fn offer(&mut self, entry: &Entry) -> Result<Option<Offer>, String> {
        if self.is_no_offer(entry) {
            return Ok(None);
        }
        let id = match (entry.id(), entry.get(&Column::Id)) {
            (Some(id), _) if is_rounded(&id) => {
                return Err(format!(
                    "The id {} was rounded by a spreadsheet. Format the column as text and enter \
                     the ids again.",
                    shown(&id)
                ));
            }
            (Some(id), _) => Some(id),
            (None, _) if entry.traits.lacks_ids => None,
            (None, Some(id)) => return Err(format!("The id {} is only a placeholder.", shown(id))),
            (None, None) => return Err("The id is missing.".into()),
        };
        let name = |column| entry.get(&column).and_then(words::name);
        let identifier = |column| entry.get(&column).and_then(words::identifier);
        let title = name(Column::Title).ok_or("The title is missing.")?;
        let link = entry.get(&Column::Link).ok_or("The link is missing.")?;
        let link = address(link, self.context.base.filter(|_| link.starts_with('/'))).ok_or_else(
            || {
                format!(
                    "The link {} is not an address that starts with https:// or http://.",
                    shown(link)
                )
            },
        )?;
        let mut offer = Offer {
            sku: identifier(Column::Sku).or_else(|| id.clone()),
            id: id.unwrap_or_default(),
            group_id: identifier(Column::Group),
            title,
            description: entry
                .get(&Column::Description)
                .and_then(words::prose)
                .filter(|text| !words::is_nothing(text)),
            brand: name(Column::Brand),
            mpn: identifier(Column::Mpn),
            availability: self.availability(entry),
            availability_date: self.availability_date(entry),
            images: self.images(entry, &link),
            category: entry.get(&Column::Category).map(category).unwrap_or_default(),
            ..Offer::default()
        };
        if let Some(text) = name(Column::Condition) {
            offer.condition = words::condition(&text).ok_or_else(|| {
                format!(
                    "The condition {} is not known. Write new, refurbished or used.",
                    shown(&text)
                )
            })?;
            if let Some(grade) = words::grade(&text) {
                offer.set_attribute("condition_grade", grade);
            }
        }
        options_and_attributes(entry, &mut offer);
        specifications(entry, &mut offer);
        self.price(entry, &link, &mut offer)?;
        self.gtin(entry, &mut offer);
        self.note_garbled(entry);
        offer.url = link.into();
        offer.credit(Origin::Feed);
        Ok(Some(offer))
    }

    fn note_garbled(&mut self, entry: &Entry) {
        let mut texts =
            [Column::Title, Column::Description].into_iter().filter_map(|it| entry.get(&it));
        if let Some(text) = texts.find(|text| is_garbled(text)) {
            self.remarks.add(Remark::Garbled, entry.line, || {
                format!(
                    "The text {} has garbled characters, which were mended. Check the encoding of \
                     the system that it comes from.",
                    shown(text)
                )
            });
        }
    }

    fn is_no_offer(&mut self, entry: &Entry) -> bool {
        let first = entry.values.first().map_or("", |(_, value)| value);
        let (kind, sentence) = if self.is_hidden(entry) {
            (Remark::Hidden, HIDDEN)
        } else if entry.get(&Column::Link).is_none_or(|link| !link.contains('/'))
            && (words::is_total(first)
                || first.starts_with('#') && entry.get(&Column::Price).is_none())
        {
            (Remark::Total, "The row is a total or a comment, and was left out.")
        } else {
            return false;
        };
        self.remarks.add(kind, entry.line, || sentence.to_owned());
        true
    }

    fn is_hidden(&mut self, entry: &Entry) -> bool {
        let mut unknown = None;
        for (slot, text) in &entry.values {
            let is_visible = match slot.column {
                Column::Status | Column::Active => words::is_visible(text),
                Column::Inactive => words::flag(text).map(|is_set| !is_set),
                _ => continue,
            };
            match is_visible {
                Some(false) => return true,
                None if !words::is_nothing(text) && !stock::is_statement(text) => {
                    unknown = Some(text);
                }
                Some(true) | None => {}
            }
        }
        if let Some(text) = unknown {
            self.remarks.add(Remark::UnknownStatus, entry.line, || {
                format!(
                    "The status {} is not known, so the row counts as active. Write active or inactive.",
                    shown(text)
                )
            });
        }
        false
    }

    fn availability_date(&mut self, entry: &Entry) -> Option<String> {
        let text = entry.get(&Column::AvailabilityDate)?;
        if let [date] = &self.readings(entry, text)[..] {
            return Some(date.clone());
        }
        self.remarks.add(Remark::UnclearDate, entry.line, || {
            format!(
                "The date {} is unclear and was left out. Write it like 2027-01-31.",
                shown(text)
            )
        });
        None
    }

    fn images(&mut self, entry: &Entry, link: &Url) -> Vec<String> {
        let cells = entry.all(&Column::Image).chain(entry.all(&Column::MoreImages));
        let mut images: Vec<String> = Vec::new();
        for text in cells.flat_map(|(_, cell)| addresses(cell)).take(MAX_VALUES) {
            match address(text, Some(link).filter(|_| text.starts_with('/'))).map(String::from) {
                Some(image) if images.contains(&image) => {}
                Some(image) => images.push(image),
                None => self.remarks.add(Remark::BadImage, entry.line, || {
                    format!(
                        "The image {} was left out, as it does not start with https:// or http://.",
                        shown(text)
                    )
                }),
            }
        }
        images
    }

    fn gtin(&mut self, entry: &Entry, offer: &mut Offer) {
        let cells = entry.all(&Column::Gtin).filter(|(_, cell)| !words::is_nothing(cell));
        let readings = cells.map(|(slot, cell)| (gtin::first_listed(cell), slot.rank));
        match readings.min_by_key(|(reading, rank)| (reading.is_err(), *rank)) {
            Some((Ok(gtin), _)) => offer.gtin = Some(gtin),
            Some((Err(detail), _)) => {
                self.remarks.add(Remark::BadGtin, entry.line, || detail.clone());
                offer.notes.push(Note { kind: NoteKind::BadGtin, detail });
            }
            None => {}
        }
    }
}

/// Whether an id looks like `1.23457E+12`.
fn is_rounded(id: &str) -> bool {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let number = id.split_once("E+").filter(|(_, exponent)| digits(exponent));
    number
        .and_then(|(mantissa, _)| mantissa.split_once(['.', ',']))
        .is_some_and(|(whole, decimals)| whole.len() == 1 && digits(whole) && digits(decimals))
}

fn address(text: &str, base: Option<&Url>) -> Option<Url> {
    let url = Url::options().base_url(base).parse(&text.replace("&amp;", "&")).ok()?;
    matches!(url.scheme(), "http" | "https").then_some(url)
}

/// Splits a list of addresses only where a new one starts, since they may hold commas themselves.
fn addresses(cell: &str) -> impl Iterator<Item = &str> {
    let is_separator = |c: char| matches!(c, ',' | ';' | '|') || c.is_whitespace();
    let starts = cell.match_indices(is_separator).map(|(at, mark)| at + mark.len());
    let is_address = |at: &usize| {
        ["http://", "https://", "/"].iter().any(|start| cell[*at..].starts_with(start))
    };
    let mut from = 0;
    starts.filter(is_address).chain([cell.len()]).filter_map(move |to| {
        let piece = cell[std::mem::replace(&mut from, to)..to].trim_matches(is_separator);
        (!piece.is_empty() && !words::is_nothing(piece)).then_some(piece)
    })
}

fn category(path: &str) -> Vec<String> {
    let path = words::name(path).unwrap_or_default();
    path.split('>').map(str::trim).filter(|level| !level.is_empty()).map(str::to_owned).collect()
}

fn specifications(entry: &Entry, offer: &mut Offer) {
    if entry.specifications.is_empty() {
        return;
    }
    let mut specifications = Specifications::default();
    for (label, value) in entry.specifications.iter().take(MAX_VALUES) {
        if let (Some(label), Some(value)) = (words::name(label), words::name(value)) {
            specifications.add_row("", &label, &value);
        }
    }
    specifications.fill(offer);
    offer.narrow_attributes();
}

fn options_and_attributes(entry: &Entry, offer: &mut Offer) {
    // In a fixed order, so that the order of a file's columns does not matter.
    for attribute in Attribute::all() {
        let OptionRole::Option(name) = attribute.option else { continue };
        let value = entry.get(&Column::Option(name)).and_then(words::name);
        offer.options.extend(value.map(|value| (name.to_owned(), value)));
    }
    let choices = entry.all(&Column::Options).flat_map(|(_, cell)| split_compounds(cell));
    for choice in choices.take(MAX_VALUES) {
        if let [name, value] = &parts_of(&choice, 2)[..]
            && let (Some(name), Some(value)) = (words::name(name), words::name(value))
            && let same =
                Attribute::of_option(&name).map_or(name.as_str(), |attribute| attribute.name)
            && !offer.options.keys().any(|known| known.eq_ignore_ascii_case(same))
        {
            offer.options.insert(name, value);
        }
    }
    for (slot, cell) in &entry.values {
        if let Column::PassedOn(attribute) = &slot.column {
            let values = passed_on::values(attribute, cell, &slot.parts);
            if !values.is_empty() {
                let all = offer.attributes.entry(attribute.name.to_owned()).or_default();
                all.extend(values.into_iter().take(MAX_VALUES - all.len()));
            }
        }
    }
}
