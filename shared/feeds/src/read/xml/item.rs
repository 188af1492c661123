//! Collects the values of one item from the parser's events.

use std::rc::Rc;

use quick_xml::events::{BytesStart, Event};
use stocktake_catalog::text;

use super::{
    format::Format,
    leaves::{Leaves, push_text},
    names::Names,
};
use crate::read::{
    BadRow,
    columns::{Column, Slot, fold},
    entry::Entry,
    error::shown,
    passed_on::{self, quoted},
};

/// The item being read.
pub(super) struct Item {
    pub(super) name: String,
    pub(super) entry: Entry,
    field: Option<Field>,
    /// Its attributes and all elements inside it. RSS and Atom need none, and are faster without.
    leaves: Option<Leaves>,
    pub(super) is_garbled: bool,
}

/// The child of an item being read.
struct Field {
    name: String,
    slots: Rc<[Rc<Slot>]>,
    /// How many elements of the same name are open inside it.
    depth: usize,
    text: String,
    /// The children of an element like `g:shipping`: each one's name, and where its text starts.
    parts: Vec<(String, usize)>,
}

impl Item {
    pub(super) fn new(tag: &BytesStart<'_>, line: u64, format: Format) -> Self {
        Self {
            name: tag.name().0.to_owned(),
            leaves: if format == Format::Rss { None } else { Some(Leaves::of(tag)) },
            entry: Entry { line, ..Entry::default() },
            field: None,
            is_garbled: false,
        }
    }

    pub(super) fn start(&mut self, tag: &BytesStart<'_>, names: &mut Names<'_>) {
        if let Some(leaves) = &mut self.leaves {
            leaves.start(tag);
        }
        if let Some(field) = &mut self.field {
            field.depth += usize::from(field.name == tag.name().0);
            field.text.push(' ');
            field.parts.push((fold(tag.local_name().into_inner()), field.text.len()));
            return;
        }
        names.declare(tag);
        let attribute = |name| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
        let mut slots = names.slots(tag.name().0);
        // `<price type="net">` holds another price than `<price>`.
        if self.leaves.is_some()
            && let Some(kind) = attribute("type").or_else(|| attribute("typ"))
            && let typed = names.slots(&format!("{}/{kind}", tag.local_name().into_inner()))
            && !typed.is_empty()
        {
            slots = typed;
        }
        if attribute("rel").is_some_and(|relation| relation != "alternate") {
            slots = Rc::default();
        }
        let address = attribute("href").or_else(|| attribute("term"));
        let text = address.map(|value| text::decode(&value)).unwrap_or_default();
        self.field =
            Some(Field { name: tag.name().0.to_owned(), slots, depth: 0, text, parts: Vec::new() });
    }

    pub(super) fn add(&mut self, content: &Event<'_>) {
        if let Some(field) = &mut self.field {
            push_text(&mut field.text, content);
        }
        if let Some(leaves) = &mut self.leaves {
            leaves.add(content);
        }
    }

    pub(super) fn end(&mut self, name: &str, names: &mut Names<'_>) {
        if let Some(leaves) = &mut self.leaves {
            leaves.end(name);
        }
        let Some(mut field) = self.field.take_if(|field| field.name == name) else { return };
        if field.depth > 0 {
            field.depth -= 1;
            self.field = Some(field);
            return;
        }
        if field.slots.is_empty() && (self.leaves.is_none() || field.parts.is_empty()) {
            names.note_unused(name);
        }
        for slot in field.slots.iter() {
            let value = match &slot.column {
                Column::PassedOn(attribute) => {
                    passed_on::cell_of(attribute, field.text.trim(), &field.named_parts())
                }
                Column::Options if !field.parts.is_empty() => {
                    let parts = field.named_parts();
                    let part = |wanted| {
                        parts.iter().find(|part| part.0 == wanted).map_or("", |part| part.1)
                    };
                    format!("{}:{}", quoted(part("name")), quoted(part("value")))
                }
                Column::Title | Column::Description | Column::Image | Column::MoreImages => {
                    field.text.trim().to_owned()
                }
                // The children of `<price><net/><gross/></price>` are read by their own paths.
                _ if self.leaves.is_some() && field.parts.len() > 1 => continue,
                _ => field.text.trim().to_owned(),
            };
            if !value.is_empty() {
                self.entry.values.push((Rc::clone(slot), value));
            }
        }
    }

    pub(super) fn finish(self) -> Result<(Entry, Option<Leaves>), BadRow> {
        if self.field.is_some() || self.is_garbled {
            return Err(self.unclosed());
        }
        Ok((self.entry, self.leaves))
    }

    pub(super) fn unclosed(self) -> BadRow {
        let element = self.field.as_ref().map_or(&self.name, |field| &field.name);
        BadRow {
            line: self.entry.line,
            id: self.entry.id(),
            reason: format!(
                "The element {} is not well-formed. Close it, and write < in text as &lt;.",
                shown(element)
            ),
        }
    }
}

impl Field {
    fn named_parts(&self) -> Vec<(&str, &str)> {
        let ends = self.parts.iter().skip(1).map(|(_, start)| *start).chain([self.text.len()]);
        let parts = self.parts.iter().zip(ends);
        parts.map(|((name, start), end)| (name.as_str(), self.text[*start..end].trim())).collect()
    }
}
