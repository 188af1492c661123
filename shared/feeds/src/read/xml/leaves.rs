//! The attributes and elements inside an item, each with its path, such as `imgs/main/url`.

use quick_xml::events::{BytesStart, Event};
use stocktake_catalog::text;

/// What lies deeper, or has a longer path, is only part of the text around it.
pub(super) const MAX_DEPTH: usize = 8;
pub(super) const MAX_PATH: usize = 200;

/// An attribute or an element.
pub(super) struct Leaf {
    /// The names from the item down to it, without prefixes.
    pub(super) path: String,
    /// An element's attribute `name` or `type`, as in `<param name="Colour">`.
    pub(super) label: Option<String>,
    /// An element's text, without that of its children.
    pub(super) text: String,
    pub(super) is_attribute: bool,
}

/// An item's leaves. An element follows its attributes and its children.
pub(super) struct Leaves {
    pub(super) all: Vec<Leaf>,
    /// The elements that have not ended yet, by their names as written.
    open: Vec<(String, Leaf)>,
}

impl Leaves {
    /// Begins with the attributes of the item's own tag.
    pub(super) fn of(item: &BytesStart<'_>) -> Self {
        Self { all: attributes(item, "").collect(), open: Vec::new() }
    }

    pub(super) fn start(&mut self, tag: &BytesStart<'_>) {
        let parent = self.open.last().map_or("", |(_, leaf)| &leaf.path);
        let path = joined(parent, tag.local_name().into_inner());
        if self.open.len() >= MAX_DEPTH || path.len() > MAX_PATH {
            return;
        }
        self.all.extend(attributes(tag, &path));
        let leaf = Leaf { path, label: label(tag), text: String::new(), is_attribute: false };
        self.open.push((tag.name().0.to_owned(), leaf));
    }

    pub(super) fn add(&mut self, content: &Event<'_>) {
        if let Some((_, leaf)) = self.open.last_mut() {
            push_text(&mut leaf.text, content);
        }
    }

    /// Ends an element, and those inside it that were left open, such as HTML's `<br>`.
    pub(super) fn end(&mut self, name: &str) {
        let Some(place) = self.open.iter().rposition(|(open, _)| open == name) else { return };
        let ended = self.open.drain(place..).rev();
        self.all.extend(ended.map(|(_, leaf)| Leaf { text: leaf.text.trim().to_owned(), ..leaf }));
    }

    /// The leaves with a path, in any case.
    pub(super) fn at<'l>(&'l self, path: &'l str) -> impl Iterator<Item = &'l Leaf> {
        self.all.iter().filter(move |leaf| leaf.path.eq_ignore_ascii_case(path))
    }

    /// The first text at a path, or nothing.
    pub(super) fn text<'l>(&'l self, path: &'l str) -> &'l str {
        self.at(path).next().map_or("", |leaf| &leaf.text)
    }
}

pub(super) fn joined(parent: &str, name: &str) -> String {
    if parent.is_empty() { name.to_owned() } else { format!("{parent}/{name}") }
}

pub(super) fn label(tag: &BytesStart<'_>) -> Option<String> {
    ["name", "type", "typ"].into_iter().find_map(|name| attribute(tag, name))
}

pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(text::decode(&tag.try_get_attribute(name).ok()??.value))
}

/// The attributes of the element at `path`, but for those that declare namespaces.
pub(super) fn attributes(tag: &BytesStart<'_>, path: &str) -> impl Iterator<Item = Leaf> + use<> {
    let mut leaves = Vec::new();
    for attribute in tag.attributes().with_checks(false).flatten() {
        let name = attribute.key.0;
        if !name.starts_with("xmlns") && path.len() + name.len() < MAX_PATH {
            let text = text::decode(&attribute.value);
            leaves.push(Leaf { path: joined(path, name), label: None, text, is_attribute: true });
        }
    }
    leaves.into_iter()
}

/// Appends the text that an event holds, if any.
pub(super) fn push_text(text: &mut String, content: &Event<'_>) {
    match content {
        Event::Text(piece) => text.push_str(piece),
        Event::CData(piece) => text.push_str(piece),
        // HTML's entities are common in feeds. Those that a file defines are never expanded.
        Event::GeneralRef(name) => text.push_str(&htmlize::unescape(format!("&{};", &**name))),
        _ => {}
    }
}
