//! The patterns by which addresses are judged together.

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
    Twin,
    Slug,
}

/// Parameters that mostly say where a click came from, but name the product in some shops.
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

/// The pattern of an address on its own: first folder, depth, the word before a closing number,
/// and parameters. `/events/2031/04` and `/events/2040/11` share one.
pub(crate) fn plain(address: &Address) -> u64 {
    let depth = address.segments().count();
    let before_digits =
        |segment: &str| segment.find(|c: char| c.is_ascii_digit()).map(|at| mix(1, &segment[..at]));
    let first = address.segments().next().filter(|_| depth > 1).unwrap_or_default();
    let mut hash =
        before_digits(first).unwrap_or_else(|| mix(Kind::Plain as u64, first)) ^ depth as u64;
    if let Some(stem) = address.segments().next_back().and_then(before_digits) {
        hash = hash.rotate_left(7) ^ stem;
    }
    with_parameters(hash, address)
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
    /// A digest of what the addresses of one kind of page have in common: the depth, the letters
    /// of the first folder, and the parameters without their ids.
    pub fn shape(&self) -> u64 {
        let depth = self.segments().count();
        let first = self.segments().next().filter(|_| depth > 1).unwrap_or_default();
        let letters = first.trim_matches(|c: char| !c.is_alphabetic());
        with_parameters(mix(depth as u64, letters), self)
    }

    /// A digest of what a product's address keeps under every category: the last part of the
    /// path, and the parameters that name a kind of page.
    pub fn stem(&self) -> u64 {
        let kinds =
            self.params.iter().filter(|(name, value)| action::names_a_kind_of_page(name, value));
        let last = self.segments().next_back().unwrap_or_default();
        kinds.fold(mix(0, last), |hash, (_, value)| mix(hash, value))
    }
}

/// What a link adds to the page that it narrows, sorts or selects a variant of.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Addition {
    names: BTreeSet<String>,
    /// Tells one choice from another, whichever page it is made on.
    pub(crate) value: u64,
    /// Whether it is all in the path, as a sub-category is.
    pub(crate) in_path: bool,
}

impl Addition {
    /// What `link`, found on `page`, adds to `root`, the plain page that `page` is or stems from.
    /// The counter of `page`'s own paging is no addition.
    pub(crate) fn of(
        root: &Address,
        page: &Address,
        link: &Address,
        counter: Option<&str>,
    ) -> Option<Self> {
        let mut addition = Self { names: BTreeSet::new(), value: 0, in_path: true };
        if link.path != page.path && link.path != root.path {
            let rest = link
                .folder()
                .strip_prefix(root.folder())
                .filter(|rest| rest.starts_with('/') && !root.folder().is_empty())?;
            let mut segments = rest.split('/').filter(|segment| !segment.is_empty());
            while let Some(segment) = segments.next() {
                // Either `colour-red` or `colour/red`.
                let (name, value) = segment
                    .split_once(['-', '_', '=', ':', ','])
                    .unwrap_or_else(|| (segment, segments.next().unwrap_or_default()));
                let name = format!("/{}", name.trim_end_matches(|c: char| c.is_ascii_digit()));
                if counter != Some(&name) {
                    addition.value ^= mix(mix(0, segment), value);
                    addition.names.insert(name);
                }
            }
        }
        for (name, value) in link.params.iter().filter(|(name, _)| counter != Some(name)) {
            match root.param(name) {
                // Another value of the root's own parameter names a sibling, not a part of it.
                Some(own) if own != value => return None,
                Some(_) => {}
                None => {
                    addition.value ^= mix(mix(0, name), value);
                    addition.names.insert(name.clone());
                    addition.in_path = false;
                }
            }
        }
        let keeps_root =
            root.params.iter().all(|(name, _)| counter == Some(name) || link.param(name).is_some());
        (keeps_root && !addition.names.is_empty()).then_some(addition)
    }

    /// How many things it adds.
    pub(crate) fn width(&self) -> usize {
        self.names.len()
    }

    /// Its pattern, as an addition to a product or to a listing.
    pub(crate) fn pattern(&self, to_product: bool) -> u64 {
        let kind = if to_product { Kind::Variant } else { Kind::Refinement };
        self.names.iter().fold(kind as u64, |hash, name| mix(hash, name))
    }
}

/// A way in which two addresses may be spellings of one page.
pub(crate) struct Likeness {
    /// What both have in common.
    pub(crate) stem: PageKey,
    /// The pattern that learns whether such pairs are one page.
    pub(crate) pattern: u64,
    /// Whether the difference is usually a referrer.
    pub(crate) referrer: bool,
}

/// The address without each of its parameters in turn.
pub(crate) fn likenesses(address: &Address) -> impl Iterator<Item = Likeness> {
    address.params.iter().take(8).map(|(name, _)| Likeness {
        stem: address.key_without(Some(name)),
        pattern: mix(Kind::Twin as u64, name),
        referrer: REFERRERS.contains(&name.as_str()),
    })
}

/// The last part of the path, which a product keeps under every category that lists it.
pub(crate) fn slug(address: &Address) -> Option<Likeness> {
    let last = address
        .segments()
        .next_back()
        .filter(|last| address.params.is_empty() && last.len() > 3)?;
    let first = address.segments().next().filter(|first| *first != last).unwrap_or_default();
    Some(Likeness {
        stem: PageKey(mix(Kind::Slug as u64, last)),
        pattern: mix(Kind::Slug as u64 + 1, first) ^ address.segments().count() as u64,
        referrer: false,
    })
}

/// The pattern that learns whether a canonical address holds the same as the pages that name it.
pub(crate) const CANONICAL: u64 = Kind::Twin as u64;

/// Whether a folder recurs as it does when relative links are resolved against their own result.
pub(crate) fn is_growing(address: &Address) -> bool {
    let words =
        || address.segments().filter(|segment| !segment.bytes().all(|b| b.is_ascii_digit()));
    words().count() > 24
        || (words().count() > 3
            && words().any(|word| words().filter(|other| *other == word).count() > 3))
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
        assert_eq!(plain(&at("/events/2031/04")), plain(&at("/events/2040/11")));
        assert_ne!(plain(&at("/termine-2031-04.html")), plain(&at("/mug.html")));
    }
}
