//! One picture with the largest of its files, and a list that has each picture once.

use std::{borrow::Cow, sync::LazyLock};

use aho_corasick::AhoCorasick;

use super::{
    address::{self, Address, Platform},
    marks::{Marks, Size},
};

/// A smaller file gives way to the original, if the platform's address for that is known.
const LARGE_ENOUGH: u32 = 800;
/// A picture that is known only in a smaller size is a thumbnail.
const THUMBNAIL: u32 = 300;
const ORIGINAL: u32 = 100_000;
const MAX_ADDRESS: usize = 2_000;
const MAX_NAMES: usize = 8;
const MAX_PICTURES: usize = 60;

/// How a page uses an address, which hints at the file's size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Thumbnail,
    /// It is shown, perhaps in a stated width.
    Shown(Option<u32>),
    /// Markup, a social tag or a script names it.
    Named,
    /// It opens on a click, or serves the zoom.
    Enlarged,
    /// A `srcset` gives its width.
    Width(u32),
}

/// One size of a picture.
#[derive(Debug, Clone)]
pub(super) struct File<'a> {
    pub address: Cow<'a, str>,
    marks: Marks,
    /// The longer side in pixels, known or guessed.
    side: u32,
}

impl<'a> File<'a> {
    /// Nothing if it is no address of a photograph, or a template that a script fills.
    pub(super) fn new(mut address: Cow<'a, str>, usage: Usage) -> Option<Self> {
        if address.len() > MAX_ADDRESS || address.starts_with("data:") {
            return None;
        }
        if address.contains('{')
            && address.contains("{width}")
            && Address::of(&address).platform() == Platform::Shopify
        {
            address = address::original(&address)?.into();
        }
        let path = Address::of(&address).path;
        let extension = path.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_other_file =
            matches!(extension, "svg" | "mp4" | "webm" | "mov" | "glb" | "pdf" | "html");
        if path.len() < 2
            || is_other_file
            || is_of_video(&address)
            || memchr::memchr2(b'{', b'<', address.as_bytes()).is_some()
        {
            return None;
        }
        let marks = Marks::of(&address);
        let side = match (marks.size, usage) {
            (Size::Original, _) => ORIGINAL,
            (Size::Named(side), Usage::Enlarged) => side.max(LARGE_ENOUGH) + 1,
            (Size::Pixels(side) | Size::Named(side), _) | (_, Usage::Width(side)) => side,
            (Size::Unmarked, Usage::Enlarged) => 2_600,
            (Size::Cached, Usage::Enlarged) => 1_600,
            (_, Usage::Thumbnail) => 120,
            (_, Usage::Shown(Some(side))) if side < THUMBNAIL => side,
            (Size::Unmarked, Usage::Named) => 1_000,
            (Size::Unmarked, Usage::Shown(_)) => 900,
            (Size::Cached, Usage::Shown(side)) => side.unwrap_or(500),
            (Size::Cached, Usage::Named) => 550,
        };
        Some(Self { address, marks, side })
    }

    pub(super) fn is_same_picture(&self, other: &File) -> bool {
        self.marks.is_same_picture(other.marks)
    }

    fn is_better_than(&self, other: &File) -> bool {
        if self.is_source_of(other) {
            true
        } else if other.is_source_of(self) {
            false
        } else if self.side == other.side {
            other.address.starts_with("http:")
                && Address::of(&self.address).host == Address::of(&other.address).host
                && !self.address.starts_with("http:")
        } else {
            self.side > other.side
        }
    }

    /// Whether the other is this file with a size asked for in its query.
    fn is_source_of(&self, other: &File) -> bool {
        if self.marks.size == Size::Cached || !other.address.contains('?') {
            return false;
        }
        let own = Address::of(&self.address);
        let resized = Address::of(&other.address);
        if own.size_in_query().is_some() {
            return false;
        }
        match resized.wrapped() {
            Some(inner) => Address::of(&inner).path == own.path,
            None if own.path != resized.path => false,
            None => {
                resized.size_in_query().is_some()
                    || (own.query.is_empty() && !resized.query.starts_with("v="))
            }
        }
    }
}

/// Whether it is the still that stands for a video.
fn is_of_video(address: &str) -> bool {
    static MARKS: LazyLock<AhoCorasick> = LazyLock::new(|| {
        let marks =
            ["ytimg.com", "youtube.com", "vimeocdn.com", "/video/upload/", "/preview_images/"];
        AhoCorasick::new(marks).expect("the list is small")
    });
    MARKS.is_match(address)
}

/// A picture, in the largest size met so far.
#[derive(Debug, Clone)]
pub(super) struct Picture<'a> {
    pub largest: File<'a>,
    /// The marks of its files that are named otherwise than the largest.
    other_names: Vec<Marks>,
}

impl<'a> Picture<'a> {
    pub(super) fn new(file: File<'a>) -> Self {
        Self { largest: file, other_names: Vec::new() }
    }

    /// The picture that all these files show.
    pub(super) fn of(files: impl IntoIterator<Item = File<'a>>) -> Option<Self> {
        let mut files = files.into_iter();
        let mut picture = Self::new(files.next()?);
        files.for_each(|file| picture.add(file));
        Some(picture)
    }

    pub(super) fn named(address: &'a str) -> Option<Self> {
        File::new(address.into(), Usage::Named).map(Self::new)
    }

    fn add(&mut self, mut file: File<'a>) {
        if file.is_better_than(&self.largest) {
            std::mem::swap(&mut file, &mut self.largest);
        }
        self.add_name(file.marks);
    }

    fn add_name(&mut self, marks: Marks) {
        if self.other_names.len() < MAX_NAMES && !self.has_name(marks) {
            self.other_names.push(marks);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.add(other.largest);
        other.other_names.into_iter().for_each(|marks| self.add_name(marks));
    }

    fn names(&self) -> impl Iterator<Item = Marks> {
        std::iter::once(self.largest.marks).chain(self.other_names.iter().copied())
    }

    fn has_name(&self, marks: Marks) -> bool {
        self.names().any(|own| own.is_same_picture(marks))
    }

    pub(super) fn is_same(&self, other: &Picture) -> bool {
        other.names().any(|marks| self.has_name(marks))
    }

    pub(super) fn side(&self) -> u32 {
        self.largest.side
    }

    pub(super) fn is_large(&self) -> bool {
        self.side() >= LARGE_ENOUGH
    }

    pub(super) fn is_thumbnail(&self) -> bool {
        self.side() < THUMBNAIL && address::original(&self.largest.address).is_none()
    }

    /// The address to publish, which may still be relative.
    pub(super) fn address(&self) -> Cow<'_, str> {
        if !self.is_large()
            && let Some(original) = address::original(&self.largest.address)
        {
            return original.into();
        }
        Cow::Borrowed(&self.largest.address)
    }
}

/// Pictures in order, each once.
#[derive(Debug, Clone, Default)]
pub(super) struct Album<'a> {
    pub pictures: Vec<Picture<'a>>,
}

impl<'a> Album<'a> {
    pub(super) fn of(pictures: impl IntoIterator<Item = Picture<'a>>) -> Self {
        let mut album = Self::default();
        pictures.into_iter().for_each(|picture| album.add(picture));
        album
    }

    pub(super) fn place(&self, picture: &Picture) -> Option<usize> {
        self.pictures.iter().position(|own| own.is_same(picture))
    }

    pub(super) fn has(&self, picture: &Picture) -> bool {
        self.place(picture).is_some()
    }

    /// Adds a picture at the end, or as another size of one that is there.
    pub(super) fn add(&mut self, picture: Picture<'a>) {
        let Some(place) = self.place(&picture) else {
            if self.pictures.len() < MAX_PICTURES {
                self.pictures.push(picture);
            }
            return;
        };
        // A thumbnail that links to a large file shows that two entries are one picture.
        let later = self.pictures.iter().rposition(|own| own.is_same(&picture));
        if let Some(later) = later.filter(|later| *later > place) {
            let twin = self.pictures.remove(later);
            self.pictures[place].merge(twin);
        }
        self.pictures[place].merge(picture);
    }

    /// Takes a picture only as another size of one that is there.
    pub(super) fn enlarge(&mut self, picture: Picture<'a>) {
        if self.has(&picture) {
            self.add(picture);
        }
    }
}
