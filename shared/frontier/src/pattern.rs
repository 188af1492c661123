//! Groups similar addresses into patterns, so that a few pages can speak for the rest.
//!
//! A pattern is a hash of what the addresses have in common. Patterns are stored with the
//! frontier, so the inputs of these hashes must not change.

use std::collections::BTreeSet;

use crate::{
    action,
    address::{Address, PageKey, mix},
};

/// Keeps the hashes of different kinds of pattern apart.
#[derive(Clone, Copy)]
enum Kind {
    Plain = 1,
    Refinement,
    Variant,
    Duplicate,
    Slug,
}

/// Parameters that usually say where a click came from, but name the product in some shops.
const REFERRERS: [&str; 12] = [
    "aff",
    "affiliate",
    "campaign",
    "from",
    "origin",
    "partner",
    "ref",
    "referer",
    "referrer",
    "refid",
    "source",
    "src",
];

/// The pattern that learns whether a canonical address shows the same as the pages that name it.
pub(crate) const CANONICAL: u64 = Kind::Duplicate as u64;

/// The pattern of an address by itself. `/events/2031/04` and `/events/2040/11` share one.
///
/// It covers the first folder up to any digit, the depth, the text before the first digit of the
/// last segment if it has one, and the parameters.
pub(crate) fn of_address(address: &Address) -> u64 {
    let depth = address.segments().count();
    let folder = first_folder(address, depth);
    let folder_hash = hash_before_digits(folder).unwrap_or_else(|| mix(Kind::Plain as u64, folder));
    let mut hash = folder_hash ^ depth as u64;
    if let Some(last_hash) = address.segments().next_back().and_then(hash_before_digits) {
        hash = hash.rotate_left(7) ^ last_hash;
    }
    with_parameters(hash, address)
}

/// The first folder of a path with `depth` segments: `mugs` for `/mugs/blue`, and empty for `/mug`.
fn first_folder(address: &Address, depth: usize) -> &str {
    if depth > 1 { address.segments().next().unwrap_or_default() } else { "" }
}

/// A hash of the text before a segment's first digit. `None` if it has no digit.
fn hash_before_digits(segment: &str) -> Option<u64> {
    let first_digit = segment.find(|c: char| c.is_ascii_digit())?;
    Some(mix(1, &segment[..first_digit]))
}

/// Extends a pattern by the names of the parameters, and by the values that name a kind of page.
fn with_parameters(mut hash: u64, address: &Address) -> u64 {
    for (name, value) in &address.params {
        hash = mix(hash, name);
        // A shop that routes by `?page=blue-mug` alone has a value for each product.
        if address.params.len() > 1 && action::names_a_kind_of_page(name, value) {
            hash = mix(hash, value);
        }
    }
    hash
}

impl Address {
    /// A hash that the addresses of one kind of page share, such as `/p/blue-mug` and `/p/red-jug`.
    /// It covers the depth, the letters of the first folder, and the parameters without their ids.
    pub fn shape(&self) -> u64 {
        let depth = self.segments().count();
        let letters = first_folder(self, depth).trim_matches(|c: char| !c.is_alphabetic());
        with_parameters(mix(depth as u64, letters), self)
    }

    /// A hash that a product's addresses share under every category, such as `/mugs/blue-mug` and
    /// `/sale/blue-mug`. It covers the last path segment and the values that name a kind of page.
    pub fn stem(&self) -> u64 {
        let mut hash = mix(0, self.segments().next_back().unwrap_or_default());
        for (name, value) in &self.params {
            if action::names_a_kind_of_page(name, value) {
                hash = mix(hash, value);
            }
        }
        hash
    }
}

/// What a link adds to a page in order to filter it, sort it or select a variant: `colour=red` for
/// `/mugs?colour=red` on `/mugs`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Addition {
    /// The names of what is added: `colour` for a parameter, or `/colour` for `/mugs/colour-red`.
    names: BTreeSet<String>,
    /// A hash of the names with their values. It is the same on every listing.
    pub(crate) value: u64,
    /// Whether only the path is added to, as for a sub-category.
    pub(crate) in_path: bool,
}

impl Addition {
    /// What `link`, found on `page`, adds to `base`, which is `page` without page number, filters
    /// or variant. `counter` names the page number of `page`, which does not count as an addition.
    ///
    /// `None` if the link adds nothing or leads to another page.
    pub(crate) fn of(
        base: &Address,
        page: &Address,
        link: &Address,
        counter: Option<&str>,
    ) -> Option<Self> {
        let mut addition = Self { names: BTreeSet::new(), value: 0, in_path: true };
        if link.path != page.path && link.path != base.path {
            // Every page lies below the root, so that does not make a page a part of it.
            if base.folder().is_empty() {
                return None;
            }
            match link.folder().strip_prefix(base.folder()) {
                Some(sub_path) if sub_path.starts_with('/') => addition.add_path(sub_path, counter),
                _ => return None,
            }
        }
        for (name, value) in &link.params {
            if counter == Some(name) {
                continue;
            }
            match base.param(name) {
                // `/c?id=2` is a sibling of `/c?id=1`, not a part of it.
                Some(base_value) if base_value != value => return None,
                Some(_) => {}
                None => {
                    addition.value ^= mix(mix(0, name), value);
                    addition.names.insert(name.clone());
                    addition.in_path = false;
                }
            }
        }
        let keeps_base_params =
            base.params.iter().all(|(name, _)| counter == Some(name) || link.param(name).is_some());
        if keeps_base_params && !addition.names.is_empty() { Some(addition) } else { None }
    }

    /// Adds the filters in a sub-path. Each is written as `colour-red` or as `colour/red`.
    fn add_path(&mut self, sub_path: &str, counter: Option<&str>) {
        let mut segments = sub_path.split('/').filter(|segment| !segment.is_empty());
        while let Some(segment) = segments.next() {
            let (name, value) = match segment.split_once(['-', '_', '=', ':', ',']) {
                Some(name_and_value) => name_and_value,
                None => (segment, segments.next().unwrap_or_default()),
            };
            let name = format!("/{}", name.trim_end_matches(|c: char| c.is_ascii_digit()));
            if counter != Some(&name) {
                self.value ^= mix(mix(0, segment), value);
                self.names.insert(name);
            }
        }
    }

    /// How many filters or options it adds.
    pub(crate) fn count(&self) -> usize {
        self.names.len()
    }

    /// The pattern of all additions with these names, either to a product or to a listing.
    pub(crate) fn pattern(&self, to_product: bool) -> u64 {
        let kind = if to_product { Kind::Variant } else { Kind::Refinement };
        self.names.iter().fold(kind as u64, |hash, name| mix(hash, name))
    }
}

/// A hash of a part of an address. Two addresses that share it may be the same page.
pub(crate) struct DuplicateKey {
    pub(crate) key: PageKey,
    /// The pattern whose statistics show whether addresses that differ in this way are duplicates.
    pub(crate) pattern: u64,
    /// Whether the part that is left out is usually a referrer, such as `ref=newsletter`.
    pub(crate) is_referrer: bool,
}

/// The keys of the address without each of its first eight parameters in turn.
pub(crate) fn parameter_keys(address: &Address) -> impl Iterator<Item = DuplicateKey> {
    address.params.iter().take(8).map(|(name, _)| DuplicateKey {
        key: address.key_without(Some(name)),
        pattern: mix(Kind::Duplicate as u64, name),
        is_referrer: REFERRERS.contains(&name.as_str()),
    })
}

/// The key of the last path segment, which a product keeps under every category that lists it.
/// `None` if the address has parameters, or the segment is too short to name a product.
pub(crate) fn slug_key(address: &Address) -> Option<DuplicateKey> {
    let slug = address.segments().next_back()?;
    if !address.params.is_empty() || slug.len() <= 3 {
        return None;
    }
    let folder = match address.segments().next() {
        Some(first) if first != slug => first,
        _ => "",
    };
    Some(DuplicateKey {
        key: PageKey(mix(Kind::Slug as u64, slug)),
        pattern: mix(Kind::Slug as u64 + 1, folder) ^ address.segments().count() as u64,
        is_referrer: false,
    })
}

/// Whether a path is very deep or keeps repeating a folder, as `/help/help/help/help` does. That
/// happens when a relative link is on every page. Segments that are numbers are not counted.
pub(crate) fn has_runaway_path(address: &Address) -> bool {
    const MAX_SEGMENTS: usize = 24;
    const MAX_OCCURRENCES: usize = 3;

    let words =
        || address.segments().filter(|segment| !segment.bytes().all(|b| b.is_ascii_digit()));
    let occurrences = |word| words().filter(|other| *other == word).count();
    let depth = words().count();
    if depth > MAX_SEGMENTS {
        return true;
    }
    depth > MAX_OCCURRENCES && words().any(|word| occurrences(word) > MAX_OCCURRENCES)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> Address {
        Address::new(format!("https://shop.example{path}").parse().unwrap())
    }

    fn pattern(root: &str, link: &str) -> Option<u64> {
        Addition::of(&at(root), &at(root), &at(link), Some("page"))
            .map(|addition| addition.pattern(false))
    }

    #[test]
    fn one_filter_has_one_pattern_on_every_listing() {
        assert_eq!(pattern("/mugs", "/mugs?kolor=a"), pattern("/cups", "/cups?kolor=b&page=2"));
        assert_eq!(
            pattern("/mugs", "/mugs/farbe-rot"),
            pattern("/cups.html", "/cups/farbe/blau.html")
        );
        assert_ne!(pattern("/mugs", "/mugs?kolor=a"), pattern("/mugs", "/mugs?marka=a"));
    }

    #[test]
    fn siblings_add_nothing() {
        assert_eq!(pattern("/c?id=1", "/c?id=2"), None);
        assert_eq!(pattern("/mugs", "/cups?kolor=a"), None);
    }

    #[test]
    fn dates_share_a_pattern() {
        assert_eq!(of_address(&at("/events/2031/04")), of_address(&at("/events/2040/11")));
        assert_ne!(of_address(&at("/termine-2031-04.html")), of_address(&at("/mug.html")));
    }
}
