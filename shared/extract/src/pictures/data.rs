//! Reads a gallery that a script builds from a list in the page, as Magento's is.
//!
//! Such lists have many shapes. One is the product's if it is called like a gallery and holds a
//! picture that is known to be the product's.

use std::borrow::Cow;

use memchr::memmem::Finder;

use super::{
    address::Address,
    element,
    picture::{Album, File, Picture, Usage},
};
use crate::{
    html::{Node, Tag},
    json::Json,
    visible::View,
};

/// So many mentions of the known picture are looked at.
const MAX_MENTIONS: usize = 12;
/// A list opens at most so many bytes before a mention, and is read for so many.
const REACH: (usize, usize) = (6_000, 100_000);
/// Attributes are searched in so many nodes before the heading, and as many after it.
const NEAR: u32 = 400;
const MAX_ENTRIES: usize = 40;
const LIST_NAMES: [&str; 7] = ["img", "image", "gallery", "media", "photo", "picture", "slides"];

/// The first list that has the known picture and others, in the largest sizes that any list has.
pub(super) fn gallery(view: &View, known: &Picture) -> Album<'static> {
    let stem = Address::of(&known.largest.address).stem();
    // A size may follow the last separator, and scripts escape other characters in many ways.
    let plain = stem
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_')
        .next()
        .unwrap_or_default();
    let needle = match plain.rsplit_once(['-', '_']) {
        Some((before, mark)) if super::marks::dimensions(mark).is_some() => before,
        _ => plain,
    };
    let mut found = Album::default();
    if needle.len() < 3 {
        return found;
    }
    let finder = Finder::new(needle);
    let is_code = |script: &Node| !script.raw("type").is_some_and(|kind| kind.contains("ld+json"));
    let scripts =
        view.tree.all(Tag::Script).filter(is_code).map(|script| (script.content(), false));
    let middle = view.anchor().map_or(0, Node::id);
    let near = view.tree.nodes(middle.saturating_sub(NEAR)..middle + NEAR);
    let attributes = near.flat_map(Node::raw_attributes).map(|(_, value)| (value, true));
    let attributes =
        attributes.filter(|(value, _)| value.len() > 60 && value.starts_with(['{', '[']));
    let mut mentions = 0;
    for (text, is_attribute) in attributes.chain(scripts) {
        if finder.find(text.as_bytes()).is_none() {
            continue;
        }
        let text = if is_attribute { htmlize::unescape_attribute(text) } else { text.into() };
        let mut last_start = None;
        for at in finder.find_iter(text.as_bytes()) {
            // A name in running text or in a page's address is no mention of the file.
            if !text[..at].ends_with('/') && !text[..at].ends_with("u002F") {
                continue;
            }
            mentions += 1;
            if mentions > MAX_MENTIONS {
                return found;
            }
            let start = list_around(&text, at);
            if start == last_start {
                continue;
            }
            last_start = start;
            let album = start.map(|start| read_list(&text[start..])).unwrap_or_default();
            if !album.has(known) {
                continue;
            }
            let is_first = found.pictures.len() <= 1;
            for picture in album.pictures {
                if is_first { found.add(picture) } else { found.enlarge(picture) }
            }
            if found.pictures.len() > 1 && found.pictures.iter().all(Picture::is_large) {
                return found;
            }
        }
    }
    found
}

/// Where the nearest list around a place opens that is called like a gallery.
fn list_around(text: &str, at: usize) -> Option<usize> {
    let from = at.saturating_sub(REACH.0);
    let mut depth = 0_usize;
    for offset in memchr::memrchr2_iter(b'[', b']', &text.as_bytes()[from..at]) {
        let start = from + offset;
        if text.as_bytes()[start] == b']' {
            depth += 1;
        } else if depth > 0 {
            depth -= 1;
        } else if start == 0 || is_called_gallery(text, start) {
            return Some(start);
        }
    }
    None
}

fn is_called_gallery(text: &str, start: usize) -> bool {
    let before = &text[text.ceil_char_boundary(start.saturating_sub(60))..start];
    let before = before.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
    let name =
        before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default();
    let name = name.to_ascii_lowercase();
    let is_magento =
        name == "data" && text[start..text.floor_char_boundary(start + 40)].contains("thumb");
    let is_of_others = ["related", "swatch", "recommend"].iter().any(|word| name.contains(word));
    is_magento || (!is_of_others && LIST_NAMES.iter().any(|word| name.contains(word)))
}

fn read_list(text: &str) -> Album<'static> {
    let text = &text[..text.floor_char_boundary(REACH.1)];
    // Next.js keeps its data in a string, where each quote is escaped.
    let is_quoted = text.find('"').is_some_and(|at| text[..at].ends_with('\\'));
    let text: Cow<str> = if is_quoted { text.replace("\\\"", "\"").into() } else { text.into() };
    let Ok(list) = Json::parse(&text) else { return Album::default() };
    let mut entries: Vec<&Json> = list.items().iter().take(MAX_ENTRIES).collect();
    entries.sort_by_key(|entry| entry.get("isMain").flag() != Some(true));
    Album::of(entries.into_iter().filter_map(picture))
}

/// The picture of a list's entry, which is an address or has one for each size.
fn picture(entry: &Json) -> Option<Picture<'static>> {
    let kind = entry.any(&["type", "media_type", "mediaType", "mediaContentType", "__typename"]);
    let kind = kind.text().unwrap_or_default().to_ascii_lowercase();
    let is_product = !entry.any(&["price", "handle"]).is_empty();
    if is_product || ["video", "model", "swatch"].iter().any(|word| kind.contains(word)) {
        return None;
    }
    let mut files = Vec::new();
    collect(entry, Usage::Named, 0, &mut files);
    Picture::of(files)
}

fn collect(value: &Json, usage: Usage, depth: usize, files: &mut Vec<File<'static>>) {
    match value {
        Json::Text(text) => {
            let is_address = text.contains('/')
                && (element::is_file(text) || Address::of(text).wrapped().is_some());
            if is_address && files.len() < MAX_ENTRIES {
                files.extend(File::new(text.trim().to_owned().into(), usage));
            }
        }
        Json::Object(members) if depth < 3 => {
            for (key, inner) in members.iter().take(MAX_ENTRIES) {
                let key = words_of(key);
                if !["swatch", "video", "placeholder", "color"]
                    .iter()
                    .any(|word| key.contains(word))
                {
                    collect(
                        inner,
                        element::usage_of(&key, usage).unwrap_or(usage),
                        depth + 1,
                        files,
                    );
                }
            }
        }
        _ => {}
    }
}

/// `zoomUrl` as `zoom-url`.
fn words_of(key: &str) -> String {
    let mut words = String::new();
    for c in key.chars().take(40) {
        if c.is_ascii_uppercase() {
            words.push('-');
        }
        words.push(c.to_ascii_lowercase());
    }
    words
}
