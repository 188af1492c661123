//! Reads the items of RSS and the entries of Atom. Damage inside one item costs only that item.

use std::{collections::HashMap, io, rc::Rc};

use quick_xml::{
    Reader,
    events::{BytesStart, Event},
};
use stocktake_catalog::text;

use super::{
    BadRow, ReadError,
    columns::{Column, Slot, Vocabulary, fold},
    encoding::Text,
    entry::{Entry, EntrySink, Scanned},
    error::shown,
    passed_on::{self, quoted},
};

/// What the address of Google's namespace contains, whatever its scheme.
pub(super) const GOOGLE_NAMESPACE: &str = "base.google.com/ns/1.0";
/// The most different element names and prefixes that are remembered.
const MAX_NAMES: usize = 2000;
/// Added to the rank of an element outside Google's namespace, so that `g:link` beats `link`.
const PLAIN_RANK: usize = 100;

/// Gives each item to `sink`. The file is whole only if its root element closes.
pub(super) fn scan(
    text: Text<'_>,
    vocabulary: &Vocabulary,
    sink: &mut EntrySink<'_>,
) -> Result<Scanned, ReadError> {
    let mut reader = Reader::from_reader(text);
    let config = reader.config_mut();
    (config.allow_dangling_amp, config.allow_unmatched_ends) = (true, true);
    (config.check_end_names, config.expand_empty_elements) = (false, true);
    let mut names =
        Names { vocabulary, prefixes: HashMap::new(), slots: HashMap::new(), unused: Vec::new() };
    let mut buffer = Vec::new();
    let (mut root, mut item) = (None::<String>, None::<Item>);
    let (mut is_closed, mut items_lost_at) = (false, None);
    loop {
        buffer.clear();
        if item.is_none() {
            reader.get_mut().begin_row();
        }
        let line = item.as_ref().map_or(reader.get_ref().line(), |item| item.entry.line);
        let finished = match (reader.read_event_into(&mut buffer), &mut item) {
            (Err(quick_xml::Error::Io(error)), _) => return Err(unreadable(&error, line)),
            (Err(_) | Ok(Event::Eof), _) => {
                return Ok(Scanned {
                    cut_off_at: items_lost_at.or((!is_closed).then_some(line)),
                    unused: names.unused,
                });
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
                if root.is_none() {
                    root = Some(check_root(&tag)?);
                }
                if !matches!(tag.local_name().into_inner(), "item" | "entry" | "product") {
                    continue;
                }
                is_closed = false;
                reader.get_mut().begin_row();
                let next = Item::new(tag.name().0, reader.get_ref().line());
                item.replace(next).map(|unclosed| Err(unclosed.unclosed()))
            }
            (Ok(Event::End(tag)), open) => {
                is_closed |= root.as_deref() == Some(tag.name().0);
                if let Some(open) = open {
                    open.end(tag.name().0);
                }
                item.take_if(|open| is_closed || open.name == tag.name().0).map(Item::finish)
            }
            (Ok(content), Some(open)) => {
                open.add(&content);
                None
            }
            (Ok(_), None) => None,
        };
        if finished.is_some_and(|entry| sink(entry).is_break()) {
            return Ok(Scanned::default());
        }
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

fn check_root(tag: &BytesStart<'_>) -> Result<String, ReadError> {
    let what = match tag.local_name().into_inner().to_ascii_lowercase().as_str() {
        "rss" | "feed" | "rdf" | "channel" | "products" | "items" => {
            return Ok(tag.name().0.to_owned());
        }
        "html" | "head" | "body" | "br" | "div" | "p" | "meta" | "script" => {
            "a web page".to_owned()
        }
        "urlset" | "sitemapindex" => "a sitemap".to_owned(),
        other => format!("XML that starts with the element {}", shown(other)),
    };
    Err(ReadError::Unreadable(format!("The file is {what}, not an RSS or Atom product feed.")))
}

/// What the file's element names mean.
struct Names<'v> {
    vocabulary: &'v Vocabulary,
    /// Feeds bind each prefix once, so scopes are not kept, and unbalanced tags cannot upset them.
    prefixes: HashMap<String, String>,
    slots: HashMap<String, Rc<[Rc<Slot>]>>,
    unused: Vec<String>,
}

impl Names<'_> {
    fn declare(&mut self, tag: &BytesStart<'_>) {
        for attribute in tag.attributes().with_checks(false).flatten() {
            if let Some(prefix) = attribute.key.0.strip_prefix("xmlns:")
                && self.prefixes.len() < MAX_NAMES
            {
                self.prefixes.insert(prefix.to_owned(), attribute.value.into_owned());
            }
        }
    }

    fn slots(&mut self, name: &str) -> Rc<[Rc<Slot>]> {
        if let Some(slots) = self.slots.get(name) {
            return Rc::clone(slots);
        }
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let namespace = self.prefixes.get(prefix).map_or("", String::as_str);
        let is_googles = prefix == "g" || namespace.contains(GOOGLE_NAMESPACE);
        let is_plain = prefix.is_empty() || namespace.to_ascii_lowercase().contains("/atom");
        let mut slots = self.vocabulary.slots(local);
        slots.retain(|slot| is_googles || is_plain || slot.rank == 0);
        for slot in &mut slots {
            slot.rank += if is_googles { 0 } else { PLAIN_RANK };
        }
        let slots: Rc<[_]> = slots.into_iter().map(Rc::new).collect();
        if self.slots.len() < MAX_NAMES && name.len() < 200 {
            if slots.is_empty() && !["updated", "published", "pubDate", "author"].contains(&local) {
                self.unused.push(name.to_owned());
            }
            self.slots.insert(name.to_owned(), Rc::clone(&slots));
        }
        slots
    }
}

/// The item being read.
struct Item {
    name: String,
    entry: Entry,
    field: Option<Field>,
    is_garbled: bool,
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
    fn new(name: &str, line: u64) -> Self {
        Self {
            name: name.to_owned(),
            entry: Entry { line, ..Entry::default() },
            field: None,
            is_garbled: false,
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>, names: &mut Names<'_>) {
        if let Some(field) = &mut self.field {
            field.depth += usize::from(field.name == tag.name().0);
            field.text.push(' ');
            field.parts.push((fold(tag.local_name().into_inner()), field.text.len()));
            return;
        }
        names.declare(tag);
        let attribute = |name| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
        let mut slots = names.slots(tag.name().0);
        if attribute("rel").is_some_and(|relation| relation != "alternate") {
            slots = Rc::default();
        }
        let address = attribute("href").or_else(|| attribute("term"));
        let text = address.map(|value| text::decode(&value)).unwrap_or_default();
        self.field =
            Some(Field { name: tag.name().0.to_owned(), slots, depth: 0, text, parts: Vec::new() });
    }

    fn add(&mut self, content: &Event<'_>) {
        let Some(Field { text, .. }) = &mut self.field else { return };
        match content {
            Event::Text(piece) => text.push_str(piece),
            Event::CData(piece) => text.push_str(piece),
            // HTML's entities are common in feeds. Those that a file defines are never expanded.
            Event::GeneralRef(name) => text.push_str(&htmlize::unescape(format!("&{};", &**name))),
            _ => {}
        }
    }

    fn end(&mut self, name: &str) {
        let Some(mut field) = self.field.take_if(|field| field.name == name) else { return };
        if field.depth > 0 {
            field.depth -= 1;
            self.field = Some(field);
            return;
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
                _ => field.text.trim().to_owned(),
            };
            if !value.is_empty() {
                self.entry.values.push((Rc::clone(slot), value));
            }
        }
    }

    fn finish(self) -> Result<Entry, BadRow> {
        if self.field.is_some() || self.is_garbled { Err(self.unclosed()) } else { Ok(self.entry) }
    }

    fn unclosed(self) -> BadRow {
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
