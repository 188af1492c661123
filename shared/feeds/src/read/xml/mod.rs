//! Reads XML that has one repeating element: RSS, Atom, the feeds of Heureka, Ceneo and Yandex, and
//! any other. Damage inside one item costs only that item.

mod ceneo;
mod format;
mod heureka;
mod item;
mod leaves;
mod names;
mod yandex;

use std::io;

use quick_xml::{Reader, events::Event};

pub(super) use self::{format::check_root, names::GOOGLE_NAMESPACE};
use self::{
    format::{Format, Layout},
    item::Item,
    leaves::Leaves,
    names::Names,
    yandex::Categories,
};
use super::{
    ReadError,
    encoding::{Charset, Text},
    entry::{Entry, EntrySink, Scanned},
    grid::Document,
};

/// Goods that are dispatched later than this are on backorder.
const MOST_DAYS_IN_STOCK: u32 = 7;

/// A parser that takes what real feeds get wrong.
fn lenient_reader(text: Text<'_>) -> Reader<Text<'_>> {
    let mut reader = Reader::from_reader(text);
    let config = reader.config_mut();
    (config.allow_dangling_amp, config.allow_unmatched_ends) = (true, true);
    (config.check_end_names, config.expand_empty_elements) = (false, true);
    reader
}

/// Gives each item to `sink`. The file is whole only if its root element closes.
pub(super) fn scan(
    document: &Document<'_>,
    charset: &Charset,
    sink: &mut EntrySink<'_>,
) -> Result<Scanned, ReadError> {
    let layout = Layout::find(document.text(charset)?, &document.vocabulary)?;
    let mut reader = lenient_reader(document.text(charset)?);
    let mut names = Names::new(&document.vocabulary, &layout);
    let mut categories = Categories::default();
    let mut buffer = Vec::new();
    let (mut root, mut item) = (None::<String>, None::<Item>);
    let (mut is_closed, mut items_lost_at) = (false, None);
    loop {
        buffer.clear();
        if item.is_none() {
            reader.get_mut().begin_row();
        }
        let line = item.as_ref().map_or(reader.get_ref().line(), |item| item.entry.line);
        let event = reader.read_event_into(&mut buffer);
        if let (Format::Yandex, None, Ok(event)) = (layout.format, &item, &event) {
            categories.note(event);
        }
        let finished = match (event, &mut item) {
            (Err(quick_xml::Error::Io(error)), _) => return Err(unreadable(&error, line)),
            (Err(_) | Ok(Event::Eof), _) => {
                return Ok(names.finish(items_lost_at.or((!is_closed).then_some(line))));
            }
            (Ok(Event::Start(tag)), Some(open)) if tag.name().0 != open.name => {
                // An unescaped `<` makes a tag of what follows it, which may include other items.
                if tag.contains("</") {
                    open.is_garbled = true;
                    items_lost_at =
                        items_lost_at.or(tag.contains(&format!("</{}", open.name)).then_some(line));
                }
                open.start(&tag, &mut names);
                None
            }
            (Ok(Event::Start(tag)), _) => {
                names.declare(&tag);
                root.get_or_insert_with(|| tag.name().0.to_owned());
                if !layout.is_item(&tag) {
                    continue;
                }
                is_closed = false;
                reader.get_mut().begin_row();
                let next = Item::new(&tag, reader.get_ref().line(), layout.format);
                item.replace(next).map(|unclosed| Err(unclosed.unclosed()))
            }
            (Ok(Event::End(tag)), open) => {
                is_closed |= root.as_deref() == Some(tag.name().0);
                if let Some(open) = open {
                    open.end(tag.name().0, &mut names);
                }
                item.take_if(|open| is_closed || open.name == tag.name().0).map(Item::finish)
            }
            (Ok(content), Some(open)) => {
                open.add(&content);
                None
            }
            (Ok(_), None) => None,
        };
        let Some(finished) = finished else { continue };
        let entry = finished.map(|(mut entry, leaves)| {
            entry.traits = layout.traits;
            if let Some(leaves) = leaves {
                names.add_nested(&leaves, &mut entry);
                complete(layout.format, &leaves, &categories, &mut entry);
            }
            names.drop_net_prices(&mut entry);
            entry
        });
        if sink(entry).is_break() {
            return Ok(Scanned::default());
        }
    }
}

/// Adds what a format says in codes or in several elements.
fn complete(format: Format, leaves: &Leaves, categories: &Categories, entry: &mut Entry) {
    match format {
        Format::Heureka => heureka::complete(leaves, entry),
        Format::Ceneo => ceneo::complete(leaves, entry),
        Format::Yandex => yandex::complete(leaves, categories, entry),
        Format::Rss | Format::Other => {}
    }
}

fn unreadable(error: &io::Error, line: u64) -> ReadError {
    if error.kind() == io::ErrorKind::FileTooLarge {
        return ReadError::TooLarge(format!(
            "The element in line {line} is longer than 1 MiB. Check that it is closed."
        ));
    }
    io::Error::new(error.kind(), error.to_string()).into()
}
