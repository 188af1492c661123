//! A custom feed as XML. An element without a value is left out.

use std::{
    fmt::Write as _,
    io::{self, Write},
};

use quick_xml::escape::{escape, partial_escape};
use stocktake_catalog::custom_feed::{Charset, CustomFeed, Element, Piece, XmlPath};

use super::values::Values;

pub(super) struct Xml<W: Write> {
    out: W,
    charset: Charset,
    root: Vec<Element>,
    item: Node,
}

/// An element of an offer, with the columns that fill it by their places.
struct Node {
    element: Element,
    attributes: Vec<(String, usize)>,
    text: Option<usize>,
    children: Vec<Node>,
}

impl<W: Write> Xml<W> {
    /// Writes all that comes before the offers.
    pub(super) fn new(out: W, feed: &CustomFeed) -> io::Result<Self> {
        let path = |text: &str| text.parse::<XmlPath>().map_err(io::Error::other);
        let item = path(feed.item())?.elements.pop();
        let mut item = Node::new(item.ok_or_else(|| io::Error::other("item names no element"))?);
        for (column, (name, _)) in feed.columns.0.iter().enumerate() {
            item.add(path(name)?, column);
        }
        let root = path(feed.root())?.elements;
        let encoding = feed.encoding.standard_name();
        let mut head = format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n");
        for element in &root {
            open(&mut head, element);
            head.push_str(">\n");
        }
        let mut xml = Self { out, charset: feed.encoding, root, item };
        xml.put(&head)?;
        Ok(xml)
    }

    pub(super) fn item(&mut self, values: &Values<'_>, patterns: &[Vec<Piece>]) -> io::Result<()> {
        let mut markup = String::new();
        self.item.write_once(&mut markup, &Columns { values, patterns }, None, 0);
        self.put(&markup)
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        let mut end = String::new();
        for element in self.root.iter().rev() {
            end.extend(["</", &element.name, ">\n"]);
        }
        self.put(&end)?;
        Ok(self.out)
    }

    /// A character that the encoding lacks becomes a reference. Names never have one.
    fn put(&mut self, markup: &str) -> io::Result<()> {
        if self.charset.is_unicode() {
            return self.out.write_all(markup.as_bytes());
        }
        let mut spelt = String::with_capacity(markup.len());
        for character in markup.chars() {
            if self.charset.has(character) {
                spelt.push(character);
            } else {
                _ = write!(spelt, "&#{};", u32::from(character));
            }
        }
        self.out.write_all(&self.charset.encode(&spelt))
    }
}

/// The patterns of a feed's columns, and the offer that fills them.
struct Columns<'a> {
    values: &'a Values<'a>,
    patterns: &'a [Vec<Piece>],
}

impl Node {
    fn new(element: Element) -> Self {
        Self { element, attributes: Vec::new(), text: None, children: Vec::new() }
    }

    /// Columns whose paths begin alike share those elements.
    fn add(&mut self, path: XmlPath, column: usize) {
        let mut node = self;
        for element in path.elements {
            let known = node.children.iter().position(|child| child.element == element);
            let place = known.unwrap_or(node.children.len());
            if known.is_none() {
                node.children.push(Self::new(element));
            }
            node = &mut node.children[place];
        }
        match path.attribute {
            Some(attribute) => node.attributes.push((attribute, column)),
            None => node.text = Some(column),
        }
    }

    /// The length of the longest list in the element, if it has one.
    fn repeats(&self, columns: &Columns<'_>) -> Option<usize> {
        let own = self.attributes.iter().map(|(_, column)| *column).chain(self.text);
        let own = own.filter_map(|column| columns.values.repeats(&columns.patterns[column]));
        own.chain(self.children.iter().filter_map(|child| child.repeats(columns))).max()
    }

    /// Writes the element as often as it is due. `place` says which value of each list it takes.
    fn write(&self, out: &mut String, columns: &Columns<'_>, place: Option<usize>, depth: usize) {
        let repeats = if self.element.repeats { self.repeats(columns) } else { None };
        match repeats {
            Some(count) => (0..count).for_each(|at| self.write_once(out, columns, Some(at), depth)),
            None => self.write_once(out, columns, place, depth),
        }
    }

    fn write_once(
        &self,
        out: &mut String,
        columns: &Columns<'_>,
        place: Option<usize>,
        depth: usize,
    ) {
        let value = |column: usize| columns.values.text(&columns.patterns[column], place);
        let start = out.len();
        let indent = "  ".repeat(depth);
        out.push_str(&indent);
        open(out, &self.element);
        let bare = out.len();
        for (name, column) in &self.attributes {
            let value = value(*column);
            if !value.is_empty() {
                out.extend([" ", name, "=\"", &escape(value), "\""]);
            }
        }
        let text = self.text.map(value).unwrap_or_default();
        let mut children = String::new();
        self.children.iter().for_each(|it| it.write(&mut children, columns, place, depth + 1));
        let name = self.element.name.as_str();
        match (text.as_str(), children.as_str()) {
            ("", "") if out.len() == bare && depth > 0 => out.truncate(start),
            ("", "") => out.push_str("/>\n"),
            (text, "") => out.extend([">", &partial_escape(text), "</", name, ">\n"]),
            (text, children) => {
                out.extend([
                    ">",
                    &partial_escape(text),
                    "\n",
                    children,
                    &indent,
                    "</",
                    name,
                    ">\n",
                ]);
            }
        }
    }
}

/// Writes an element's start tag with its fixed attributes, and leaves it open for more.
fn open(out: &mut String, element: &Element) {
    out.extend(["<", &element.name]);
    for (name, value) in &element.fixed {
        out.extend([" ", name, "=\"", &escape(value.as_str()), "\""]);
    }
}
