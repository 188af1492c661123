//! What an address says about its picture: which one it is, and in what size.
//!
//! `/m/jug-150x150.jpg`, `/m/large/jug.webp` and `/m/jug.jpg?width=800` are one picture. It is known
//! by its file's name without the size marks, since the folders of its sizes differ in many ways.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::address::{Address, Platform, strip_extension};

/// A larger number is no length in pixels.
const MAX_SIDE: u32 = 20_000;

/// The size of a file, as far as its address tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Size {
    /// The platform serves the uploaded file at this address.
    Original,
    /// The longer side, in pixels.
    Pixels(u32),
    /// The usual side of a size that has a name, such as `medium`.
    Named(u32),
    /// A resized copy of unknown size.
    Cached,
    Unmarked,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Marks {
    /// A digest that is the same for every size of the picture.
    key: u64,
    /// The digest of the id that its folder is named by, or zero.
    folder: u64,
    pub size: Size,
}

impl Marks {
    pub(super) fn of(address: &str) -> Self {
        let address = Address::of(address);
        let in_query = address.size_in_query();
        let (key, folder, in_path) = match address.wrapped() {
            Some(inner) => read_path(&Address::of(&inner)),
            None => read_path(&address),
        };
        Self { key, folder, size: in_query.map_or(in_path, Size::Pixels) }
    }

    /// Whether both are sizes of one picture. Some servers take `/ID` and `/ID/any-name.jpg` alike.
    pub(super) fn is_same_picture(self, other: Self) -> bool {
        self.key == other.key || self.key == other.folder || self.folder == other.key
    }
}

/// The picture's key, the digest of its folder's id, and its size.
fn read_path(address: &Address) -> (u64, u64, Size) {
    let path: Cow<str> = percent_decode_str(address.path).decode_utf8_lossy();
    let path = path.to_ascii_lowercase();
    let platform = address.platform();
    let mut segments = path.rsplit('/').filter(|segment| !segment.is_empty()).take(16);
    let file = segments.next().unwrap_or_default();
    let (file, parameters) = file.split_once(';').unwrap_or((file, ""));
    let (stem, size) = without_size(strip_extension(file), platform);
    let mut size = size.or(parameters.split([';', '=']).find_map(dimensions).map(Size::Pixels));
    let mut id = "";
    let mut nearest = "";
    let mut is_cached = false;
    for folder in segments {
        is_cached |= matches!(folder, "cache" | "cached" | "resized" | "generated" | "styles");
        if let Some((number, own)) = numbered_size(folder) {
            // The name after such a folder is only for search engines.
            return (digest(&["#", number]), 0, own);
        } else if platform == Platform::Wix && strip_extension(folder) != folder {
            return (digest(&[strip_extension(folder)]), 0, size.unwrap_or(Size::Cached));
        } else if let Some(own) = size_of_folder(folder, nearest.is_empty()) {
            size = size.or(Some(own));
        } else if nearest.is_empty() {
            nearest = folder;
            id = if is_id(folder) { folder } else { "" };
        }
    }
    let size = match (size, platform) {
        (_, Platform::Wix) => Size::Original,
        (Some(size), _) => size,
        (None, Platform::Scene7) => Size::Cached,
        (None, _) if is_cached => Size::Cached,
        (None, Platform::Other | Platform::BigCommerce) => Size::Unmarked,
        (None, _) => Size::Original,
    };
    let key = match platform {
        Platform::Lightspeed if !id.is_empty() => digest(&[id]),
        Platform::Wix | Platform::Shopify | Platform::WordPress => digest(&[stem]),
        _ if is_common_name(stem) => digest(&[nearest, stem, &address.naming_parameters()]),
        Platform::BigCommerce | Platform::Squarespace => digest(&[stem]),
        _ => digest(&[id, stem, &address.naming_parameters()]),
    };
    (key, if id.is_empty() { 0 } else { digest(&[id]) }, size)
}

/// A file's stem without the marks of its size, and the size that they give.
fn without_size(mut stem: &str, platform: Platform) -> (&str, Option<Size>) {
    if let Some(size) = size_of_word(stem) {
        return ("", Some(size));
    }
    if let Some(pixels) = stem.strip_prefix("s-l").and_then(side) {
        return ("", Some(Size::Pixels(pixels)));
    }
    // BigCommerce: `jug__66794.1750763949.386.513`.
    if platform == Platform::BigCommerce
        && let Some((name, _)) = stem.rsplit_once("__")
    {
        let mut numbers = stem[name.len()..].split('.');
        let end = name.len() + numbers.next().map_or(0, str::len);
        return (&stem[..end], numbers.skip(1).filter_map(side).max().map(Size::Pixels));
    }
    // Marketplaces, whose files shops link or upload again: `il_794xn.1444_f6uv` and `81fwe._ac_sl1500_`.
    if let Some((mark, name)) = stem.strip_prefix("il_").and_then(|rest| rest.split_once('.')) {
        return (name, Some(dimensions(mark).map_or(Size::Original, Size::Pixels)));
    }
    if let Some((name, mark)) = stem.split_once("._").filter(|(_, mark)| mark.ends_with('_')) {
        let numbers = mark.split(|c: char| !c.is_ascii_digit());
        return (name, numbers.filter_map(side).max().map(Size::Pixels));
    }
    let mut size = None;
    let mut density = 1;
    // An uploaded file may have a size in its name already, so all marks at the end are dropped.
    while let Some(at) = stem.rfind(['-', '_', '@', '.']).filter(|at| *at > 0) {
        let mark = &stem[at + 1..];
        let rest = &stem[..at];
        if stem[at..].starts_with('@') && matches!(mark, "2x" | "3x") {
            density = 2;
        } else if let Some(rest) = rest.strip_suffix("_crop") {
            stem = rest;
            continue;
        } else if let Some(pixels) = dimensions(mark) {
            size = size.or(Some(Size::Pixels(pixels * density)));
        } else if let Some(named) = size_of_suffix(mark, platform) {
            size = size.or(Some(named));
        } else if !matches!(mark, "progressive" | "{width}x") {
            break;
        }
        stem = strip_extension(rest);
    }
    for prefix in ["thumb_", "thumbnail_", "tn_", "small_", "medium_", "large_"] {
        if let Some(name) = stem.strip_prefix(prefix) {
            return (name, size.or(size_of_word(prefix.trim_end_matches('_'))));
        }
    }
    (stem, size)
}

fn size_of_suffix(mark: &str, platform: Platform) -> Option<Size> {
    match (mark, platform) {
        ("scaled", Platform::WordPress) => Some(Size::Pixels(2_560)),
        ("pico" | "icon", Platform::Shopify) => Some(Size::Pixels(32)),
        ("compact", Platform::Shopify) => Some(Size::Pixels(160)),
        ("large", Platform::Shopify) => Some(Size::Pixels(480)),
        ("grande", Platform::Shopify) => Some(Size::Pixels(600)),
        // There these are a garment's size or part of the name.
        (_, Platform::WordPress) | ("xs" | "sm" | "md" | "lg" | "xl" | "mini", _) => None,
        _ => size_of_word(mark),
    }
}

/// The size that a word such as `thumb` usually stands for.
pub(super) fn size_of_word(word: &str) -> Option<Size> {
    let side = match word {
        "mini" | "micro" | "tiny" | "xs" | "cart" => 80,
        "thumb" | "thumbs" | "thumbnail" | "thumbnails" | "tn" | "small" | "sm" | "klein" => 150,
        "midi" | "home" | "preview" => 250,
        "medium" | "med" | "md" | "info" | "normal" => 450,
        "large" | "lrg" | "lg" | "big" | "gross" | "popup" => 1_100,
        "thickbox" | "xl" | "xlarge" | "zoom" | "hires" | "full" | "fullscreen" => 1_700,
        "original" | "originals" | "orig" | "master" => 5_000,
        _ => return None,
    };
    Some(Size::Named(side))
}

/// The size that a folder is named for. Most words count only right above the file.
fn size_of_folder(folder: &str, is_nearest: bool) -> Option<Size> {
    if let Some(pixels) = dimensions(folder) {
        return Some(Size::Pixels(pixels));
    }
    // Cloudinary, Wix and Cloudflare: `c_fit,w_700` and `width=700,quality=80`.
    let widths = folder.split(',').filter_map(|step| {
        side(["w_", "h_", "width=", "w="].iter().find_map(|name| step.strip_prefix(name))?)
    });
    if let Some(pixels) = widths.max() {
        return Some(Size::Pixels(pixels));
    }
    // `w1200-h1200`, perhaps after an id.
    if let Some((before, height)) = folder.rsplit_once("-h")
        && let Some((_, width)) = before.rsplit_once('w')
        && let Some((width, height)) = side(width).zip(side(height))
    {
        return Some(Size::Pixels(width.max(height)));
    }
    // OXID: `540_340_75`, of which the last is the quality.
    let mut numbers = folder.split('_').map_while(side);
    if let (Some(width), Some(height), Some(..=100)) =
        (numbers.next(), numbers.next(), numbers.next())
    {
        return Some(Size::Pixels(width.max(height)));
    }
    // Odoo has `image_1024`, and the forks of xt:Commerce have `popup_images`.
    if let Some(pixels) = folder.strip_prefix("image_").and_then(side) {
        return Some(Size::Pixels(pixels));
    }
    match folder.strip_suffix("_images") {
        Some("gallery") => Some(Size::Named(100)),
        Some(word) => size_of_word(word),
        None if is_nearest || matches!(folder, "large" | "medium" | "thumbnail") => {
            size_of_word(folder)
        }
        None => None,
    }
}

/// A folder with the picture's number and its size: PrestaShop's `23-large_default`, or VTEX's
/// `155420-500-auto`.
fn numbered_size(folder: &str) -> Option<(&str, Size)> {
    let (number, mark) = folder.split_once('-')?;
    if number.is_empty() || !number.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if let Some((width, height)) = mark.split_once('-')
        && number.len() > 5
        && (height == "auto" || side(height).is_some())
    {
        return Some((number, Size::Pixels(side(width)?)));
    }
    match mark.split('_').find_map(size_of_word) {
        Some(size) => Some((number, size)),
        None if mark.contains("_default") => Some((number, Size::Cached)),
        None => None,
    }
}

/// The longer side of `800x600`, `800x`, `x600`, `65x75x2`, `800x600h` or `1280w`.
pub(super) fn dimensions(mark: &str) -> Option<u32> {
    if !mark.starts_with(|c: char| c.is_ascii_digit() || c == 'x') {
        return None;
    }
    let Some((width, rest)) = mark.split_once('x') else {
        return side(mark.strip_suffix('w').or(mark.strip_suffix("px"))?).filter(|it| *it >= 40);
    };
    let height = rest.split('x').next().unwrap_or_default().trim_end_matches(['w', 'h', 'n']);
    let given = |text: &str| if text.is_empty() { Some(0) } else { side(text) };
    // `4x4` and `3x` are parts of a name.
    Some(given(width)?.max(given(height)?)).filter(|longer| *longer >= 20)
}

pub(super) fn side(text: &str) -> Option<u32> {
    text.parse().ok().filter(|pixels| *pixels <= MAX_SIDE)
}

/// Whether a folder is named by a long number, a UUID or a database's object id.
fn is_id(folder: &str) -> bool {
    let is_number = folder.len() >= 5 && folder.bytes().all(|byte| byte.is_ascii_digit());
    let is_hexadecimal = || folder.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    is_number || (matches!(folder.len(), 24 | 36) && is_hexadecimal())
}

/// Whether many pictures may have this name, so that their folders tell them apart.
fn is_common_name(stem: &str) -> bool {
    stem.len() <= 2
        || matches!(
            stem,
            "image"
                | "img"
                | "photo"
                | "picture"
                | "main"
                | "front"
                | "back"
                | "detail"
                | "default"
                | "product"
                | "file"
                | "public"
                | "image-asset"
        )
}

/// FNV-1a of the parts, in which all punctuation is alike.
fn digest(parts: &[&str]) -> u64 {
    let parts = parts.iter().filter(|part| !part.is_empty());
    let bytes = parts.flat_map(|part| part.bytes().chain([b'/']));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        let byte = if byte.is_ascii() && !byte.is_ascii_alphanumeric() { b'-' } else { byte };
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
