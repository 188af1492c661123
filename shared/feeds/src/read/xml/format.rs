//! Finds out from a file's start which format it has, and which of its elements are the products.

use std::cmp::Reverse;

use indexmap::{IndexMap, IndexSet};
use quick_xml::events::{BytesStart, Event};
use stocktake_catalog::Advice;

use super::{
    ceneo, heureka,
    leaves::{self, MAX_DEPTH, MAX_PATH, joined},
    lenient_reader, yandex,
};
use crate::read::{
    ReadError,
    columns::{self, Column, Slot, Vocabulary, fold},
    encoding::Text,
    entry::{Dialect, Traits},
    error::shown,
    words::is_among,
};

/// How many elements are looked at. A list of categories may come before the first product.
const LOOKED_AT: usize = 30_000;
/// The most different elements, and paths inside one, that are remembered.
const MAX_NAMES: usize = 300;
/// The names of the products in RSS, in Atom, and in feeds that are modelled on them.
const USUAL_ITEMS: [&str; 3] = ["item", "entry", "product"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    /// RSS or Atom.
    Rss,
    Heureka,
    Ceneo,
    Yandex,
    Other,
}

/// The names that have a meaning of their own in a format. All are folded.
pub(super) struct OwnNames {
    pub(super) columns: &'static [(&'static str, Column)],
    /// The children of an item that are read in another way, or that no channel has a use for.
    pub(super) passed_over: &'static str,
}

impl Format {
    fn own_names(self) -> &'static OwnNames {
        match self {
            Self::Rss => {
                &OwnNames { columns: &[], passed_over: "updated published pubdate author" }
            }
            Self::Heureka => &heureka::NAMES,
            Self::Ceneo => &ceneo::NAMES,
            Self::Yandex => &yandex::NAMES,
            Self::Other => &OwnNames {
                columns: &[
                    ("imagesimageurl", Column::Image),
                    ("imagesimagesrc", Column::Image),
                    ("imagesrc", Column::Image),
                ],
                passed_over: "",
            },
        }
    }

    /// What a name or path means, unless the settings say otherwise.
    pub(super) fn meaning(self, name: &str) -> Option<Slot> {
        let folded = fold(name);
        match self.own_names().columns.iter().find(|(own, _)| *own == folded) {
            Some((_, column)) => Some(Slot::of(column.clone())),
            None if self.passes_over(name) => None,
            None => Slot::named(name),
        }
    }

    pub(super) fn passes_over(self, name: &str) -> bool {
        is_among(self.own_names().passed_over, &fold(name))
    }
}

pub(super) struct Layout {
    pub(super) format: Format,
    /// The name of the products' element, unless it is any of the usual ones.
    item: Option<String>,
    pub(super) traits: Traits,
}

/// What the elements of one name hold.
#[derive(Default)]
struct Candidate {
    depth: usize,
    count: usize,
    paths: IndexSet<String>,
}

impl Layout {
    pub(super) fn find(text: Text<'_>, vocabulary: &Vocabulary) -> Result<Self, ReadError> {
        let mut candidates = IndexMap::<String, Candidate>::new();
        let mut open = Vec::<String>::new();
        let mut root = None;
        let mut known = None;
        let mut looked_at = 0;
        each_event(text, |event| {
            match event {
                Event::Start(tag) => {
                    let name = tag.local_name().into_inner();
                    if root.is_none() {
                        refuse_other_document(name)?;
                    }
                    known = Self::known(root.get_or_insert_with(|| name.to_lowercase()), tag);
                    looked_at += 1;
                    if open.len() < MAX_DEPTH && tag.name().0.len() < MAX_PATH {
                        open.push(tag.name().0.to_owned());
                        note(tag, &open, &mut candidates);
                    }
                }
                Event::End(tag) => {
                    let place = open.iter().rposition(|name| name == tag.name().0);
                    open.truncate(place.unwrap_or(open.len()));
                }
                _ => {}
            }
            Ok(known.is_none() && looked_at < LOOKED_AT)
        })?;
        match (known, root) {
            (Some(layout), _) => Ok(layout),
            (None, Some(root)) => Self::choose(&root, &candidates, vocabulary),
            (None, None) => Ok(Self::of(Format::Rss, None, Dialect::Other)),
        }
    }

    fn of(format: Format, item: Option<&str>, dialect: Dialect) -> Self {
        let traits = Traits { dialect, ..Traits::default() };
        Self { format, item: item.map(str::to_owned), traits }
    }

    /// The format that an element gives away.
    fn known(root: &str, tag: &BytesStart<'_>) -> Option<Self> {
        let name = Some(tag.name().0);
        Some(match (root, &*tag.local_name().into_inner().to_ascii_lowercase()) {
            ("rss" | "rdf" | "channel", _) | ("feed", "entry") => {
                Self::of(Format::Rss, None, Dialect::Other)
            }
            ("yml_catalog", _) => Self::of(Format::Yandex, Some("offer"), Dialect::Other),
            (_, "shopitem") => Self::of(Format::Heureka, name, Dialect::Heureka),
            ("offers", "o") => Self::of(Format::Ceneo, name, Dialect::Ceneo),
            _ => return None,
        })
    }

    /// Takes the element that holds all that an offer needs, or else the outermost that repeats.
    fn choose(
        root: &str,
        candidates: &IndexMap<String, Candidate>,
        vocabulary: &Vocabulary,
    ) -> Result<Self, ReadError> {
        let slots_of = |candidate: &Candidate| -> Vec<Slot> {
            let slots = |path: &String| vocabulary.slots_or(path, Format::Other.meaning(path));
            candidate.paths.iter().flat_map(slots).collect()
        };
        let merit = |(name, candidate): &(&String, &Candidate)| {
            let slots = slots_of(candidate);
            let mapped = slots.iter().filter(|slot| slot.rank == 0).count();
            let has_price = slots.iter().any(|slot| slot.column.is_price());
            let is_usual = USUAL_ITEMS.contains(&name.as_str());
            let place = (candidate.count > 1, Reverse(candidate.depth), candidate.paths.len());
            (columns::lacking(&slots).is_none(), mapped, is_usual, has_price, place)
        };
        let inner = candidates.iter().filter(|(_, it)| it.depth > 1 && it.paths.len() > 1);
        let Some((name, candidate)) = inner.max_by_key(merit) else {
            if is_among("feed products items offers shop", root) {
                return Ok(Self::of(Format::Rss, None, Dialect::Other));
            }
            return Err(ReadError::Unreadable(format!(
                "The file is XML that starts with the element {}, and has no element for each \
                 product. Give a product feed.",
                shown(root)
            )));
        };
        let slots = slots_of(candidate);
        if let Some(needed) = columns::lacking(&slots) {
            let found: Vec<_> = candidate.paths.iter().take(20).map(|path| shown(path)).collect();
            return Err(ReadError::Unreadable(format!(
                "The element {} has nothing for the {needed}; it holds {}. {}",
                shown(name),
                found.join(", "),
                Advice::NameColumn
            )));
        }
        let traits = Traits { lacks_ids: !columns::has_ids(&slots), ..Traits::default() };
        Ok(Self { format: Format::Other, item: Some(name.clone()), traits })
    }

    pub(super) fn is_item(&self, tag: &BytesStart<'_>) -> bool {
        match &self.item {
            Some(item) => item == tag.name().0,
            None => USUAL_ITEMS.contains(&tag.local_name().into_inner()),
        }
    }

    /// Whether the products' element has this prefix, which is then the file's own.
    pub(super) fn has_prefix(&self, prefix: &str) -> bool {
        self.item.as_ref().and_then(|item| item.split_once(':')).is_some_and(|(it, _)| it == prefix)
    }
}

/// Counts the last of the `open` elements, and notes its path and attributes in each of them.
fn note(tag: &BytesStart<'_>, open: &[String], candidates: &mut IndexMap<String, Candidate>) {
    let mut path = String::new();
    let attributes: Vec<_> =
        leaves::attributes(tag, "").take(MAX_NAMES).map(|it| it.path).collect();
    let label = leaves::label(tag).filter(|label| label.len() < MAX_PATH);
    for (index, name) in open.iter().enumerate().skip(1).rev() {
        if !candidates.contains_key(name) && candidates.len() < MAX_NAMES {
            candidates.insert(name.clone(), Candidate { depth: index + 1, ..Candidate::default() });
        }
        if let Some(candidate) = candidates.get_mut(name) {
            candidate.count += usize::from(path.is_empty());
            if candidate.paths.len() < MAX_NAMES {
                if !path.is_empty() {
                    candidate.paths.insert(path.clone());
                    candidate.paths.extend(label.iter().map(|label| joined(&path, label)));
                }
                candidate.paths.extend(attributes.iter().map(|name| joined(&path, name)));
            }
        }
        let local = name.rsplit(':').next().unwrap_or(name);
        path = if path.is_empty() { local.to_owned() } else { joined(local, &path) };
    }
}

/// Gives the file's events to `wants_more` until it has enough. Damage ends them silently, since the
/// pass that reads the items meets it too, and reports it.
fn each_event(
    text: Text<'_>,
    mut wants_more: impl FnMut(&Event<'_>) -> Result<bool, ReadError>,
) -> Result<(), ReadError> {
    let mut reader = lenient_reader(text);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().begin_row();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(event) if !wants_more(&event)? => return Ok(()),
            Ok(_) => {}
        }
    }
}

/// Refuses markup whose first element shows that it is no feed.
pub(in crate::read) fn check_root(text: Text<'_>) -> Result<(), ReadError> {
    each_event(text, |event| match event {
        Event::Start(tag) => refuse_other_document(tag.local_name().into_inner()).map(|()| false),
        _ => Ok(true),
    })
}

fn refuse_other_document(root: &str) -> Result<(), ReadError> {
    let what = match root.to_ascii_lowercase().as_str() {
        "html" | "head" | "body" | "br" | "div" | "p" | "meta" | "script" | "table" => "a web page",
        "urlset" | "sitemapindex" => "a sitemap",
        "svg" => "a picture",
        _ => return Ok(()),
    };
    Err(ReadError::Unreadable(format!("The file is {what}, not a product feed.")))
}
