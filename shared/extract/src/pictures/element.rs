//! The files that an element names in its attributes.

use std::borrow::Cow;

use stocktake_catalog::picture::is_placeholder;

use super::{
    address::Address,
    marks::side,
    picture::{File, Picture, Usage},
};
use crate::html::{Node, Tag};

const MAX_ATTRIBUTES: usize = 40;
const MAX_SET: usize = 40;

/// The picture that an element shows or links to.
pub(super) fn picture(node: Node<'_>) -> Option<Picture<'_>> {
    let is_image = node.tag() == Tag::Img;
    let shown = Usage::Shown(
        node.raw("width")
            .and_then(side)
            .max(node.raw("height").and_then(side))
            .filter(|side| *side > 1),
    );
    let mut source = None;
    let mut files = Vec::new();
    for (name, value) in node.raw_attributes().take(MAX_ATTRIBUTES) {
        let value = value.trim_ascii();
        match name {
            "class" | "id" | "alt" | "title" => {}
            _ if value.len() < 5 || value.starts_with("data:") => {}
            "src" | "SRC" if is_image => source = file(value, shown),
            "href" | "HREF" if node.tag() == Tag::A => files.extend(linked(value)),
            "style" => files.extend(background(value).and_then(|it| file(it, Usage::Shown(None)))),
            _ if name.ends_with("srcset") || name == "data-bgset" => {
                files.extend(largest_of_set(value));
            }
            _ if name.starts_with("data-") || name.ends_with("src") => {
                if let Some(usage) = usage_of(name, shown).filter(|_| is_address(name, value)) {
                    files.extend(file(value, usage));
                }
            }
            _ => {}
        }
    }
    // Beside other addresses, `src` may be what the page shows for every picture that is loading.
    let is_lazy =
        node.raw("data-src").or(node.raw("data-srcset")).or(node.raw("data-lazy-src")).is_some();
    if let Some(source) = source {
        let is_known = files.iter().any(|file| file.is_same_picture(&source));
        if is_known || files.is_empty() || (!is_lazy && may_be_thumbnail(&source, &files[0])) {
            files.insert(0, source);
        }
    }
    Picture::of(files)
}

/// Whether a file may be a small size of one that is named otherwise. A theme's stand-in is not
/// kept with the shop's uploads, and is rarely a JPEG.
fn may_be_thumbnail(source: &File, other: &File) -> bool {
    let ending =
        |file: &File| Address::of(&file.address).path.rsplit('.').next().map(str::to_owned);
    ending(source) == ending(other)
        && !is_placeholder(&source.address)
        && !super::ornament::is_of_theme(&source.address)
}

fn file(raw: &str, usage: Usage) -> Option<File<'_>> {
    let address: Cow<str> =
        if raw.contains('&') { htmlize::unescape_attribute(raw) } else { raw.into() };
    File::new(address, usage)
}

/// Whether a link leads to a picture's file.
pub(super) fn is_file(href: &str) -> bool {
    Address::of(href.trim_ascii()).has_extension()
}

/// The large file that a link opens. Buttons for sharing have a picture in their query, not here.
fn linked(href: &str) -> Option<File<'_>> {
    if is_file(href) && !href.starts_with("javascript:") {
        file(href, Usage::Enlarged)
    } else {
        None
    }
}

/// What the name of an attribute or a key says about the file that it holds, if it holds one.
pub(super) fn usage_of(name: &str, otherwise: Usage) -> Option<Usage> {
    let mut usage = None;
    for word in name.split(['-', '_']) {
        match word {
            "fallback" | "placeholder" | "error" | "hover" | "default" | "video" | "poster"
            | "pin" | "share" | "alt" | "title" | "caption" | "name" | "swatch" | "lqip"
            | "next" | "prev" | "id" => return None,
            _ if word.contains("zoom") => usage = Some(Usage::Enlarged),
            "hq" | "large" | "big" | "full" | "fullscreen" | "fullsize" | "hires" | "highres"
            | "high" | "max" | "master" | "lightbox" | "mfp" | "pswp" | "photoswipe" | "popup"
            | "magnify" | "href" => {
                usage = Some(Usage::Enlarged);
            }
            "thumb" | "thumbnail" | "small" => usage = Some(Usage::Thumbnail),
            "src" | "image" | "img" | "original" | "lazy" | "lazyload" | "echo" | "bg" | "url"
            | "medium" => {
                usage = usage.or(Some(otherwise));
            }
            _ => {}
        }
    }
    usage
}

/// Whether a value is a picture's address. An image server's may have no extension.
fn is_address(name: &str, value: &str) -> bool {
    if value.starts_with(['{', '[', '#', '<']) {
        return false;
    }
    let is_absolute = value.starts_with('/') || value.starts_with("http");
    let is_for_pictures =
        ["src", "image", "img", "zoom", "fullscreen"].iter().any(|it| name.contains(it));
    (is_file(value) && (value.contains('/') || name.ends_with("src")))
        || (is_absolute && is_for_pictures && !value.contains("youtu") && !value.contains("vimeo"))
}

fn background(style: &str) -> Option<&str> {
    let (_, rest) = style.split_once("url(")?;
    let (inner, _) = rest.split_once(')')?;
    let inner = inner.trim_start_matches("&quot;").trim_end_matches("&quot;");
    Some(inner.trim_matches(['"', '\'', ' ']))
}

/// The largest entry of a `srcset`. An address may have commas in it, but no spaces.
fn largest_of_set(set: &str) -> Option<File<'_>> {
    let mut best: Option<(u32, &str, Usage)> = None;
    let mut rest = set;
    for _ in 0..MAX_SET {
        rest = rest.trim_start_matches(|c: char| c == ',' || c.is_ascii_whitespace());
        if rest.is_empty() {
            break;
        }
        let end = memchr::memchr3(b' ', b'\n', b'\t', rest.as_bytes()).unwrap_or(rest.len());
        let (address, after) = rest.split_at(end);
        let descriptor;
        (descriptor, rest) = if address.ends_with(',') {
            ("", after)
        } else {
            after.split_once(',').unwrap_or((after, ""))
        };
        let descriptor = descriptor.split_ascii_whitespace().next().unwrap_or("1x");
        let (rank, usage) = if let Some(width) = descriptor.strip_suffix('w').and_then(side) {
            (width, Usage::Width(width))
        } else if let Some(density) = descriptor.strip_suffix('x') {
            let whole = density.split('.').next().and_then(side).unwrap_or(1);
            let rank = 2 * whole + u32::from(density.contains('.'));
            (rank, if rank > 2 { Usage::Named } else { Usage::Shown(None) })
        } else {
            // An address with a space in it was cut short.
            continue;
        };
        if best.is_none_or(|(most, ..)| rank >= most) {
            best = Some((rank, address.trim_end_matches([',', '\r']), usage));
        }
    }
    let (_, address, usage) = best?;
    file(address, usage)
}
