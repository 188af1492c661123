//! Learns the session parameters that are not on the list of known names, such as
//! `?visit=k3v9x0q7m2b8z4`, and removes them from a page's links.
//!
//! A long value may also be a product's id, without which its page cannot be fetched. So a
//! parameter only counts as a session when a page without offers shows all of these signs:
//!
//! - Most of the page's links carry the parameter.
//! - Those links lead to many different paths, or to several pages with the same value.
//! - One of them leads to the page itself or to the start page, with another value than that page
//!   was fetched with.

use foldhash::HashSet;

use crate::{
    Rules,
    address::{Address, mix},
    seen::{Anchor, Seen},
};

/// A shorter value is not taken for a session id.
const MIN_TOKEN_LENGTH: usize = 12;
/// A parameter on this many paths is not an id. A shop has fewer scripts that take one, such as
/// `/category.php` and `/product.php`.
const MIN_PATHS: usize = 8;
/// A value that this many different pages share is not the id of a page.
const MIN_PAGES_WITH_ONE_VALUE: usize = 4;
/// The most parameters that are examined on one page.
const MAX_SUSPECTS: usize = 8;
/// Keeps the fingerprints of parameter names apart from the frontier's other fingerprints.
const FINGERPRINT_SEED: u64 = 0x5e55;

/// The names of the session parameters on one page.
pub(crate) struct SessionParams(Vec<String>);

impl SessionParams {
    /// Finds the session parameters in a page's links: those that the page shows to be sessions,
    /// and those whose fingerprint is in `known`. `None` if there are none.
    pub(crate) fn find(
        rules: &Rules,
        page: &Address,
        seen: &Seen,
        known: &HashSet<u64>,
    ) -> Option<Self> {
        let mut names = Vec::new();
        for (name, value) in seen.anchors.iter().flat_map(|anchor| &anchor.address.params) {
            if is_token(value) && names.len() < MAX_SUSPECTS && !names.contains(name) {
                names.push(name.clone());
            }
        }
        names.retain(|name| {
            known.contains(&fingerprint(name)) || shows_session(rules, page, seen, name)
        });
        if names.is_empty() { None } else { Some(Self(names)) }
    }

    /// The fingerprints by which the frontier remembers these parameters.
    pub(crate) fn fingerprints(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|name| fingerprint(name))
    }

    /// An address without the session parameters whose fingerprint is in `known`.
    pub(crate) fn strip_known(address: &Address, known: &HashSet<u64>) -> Address {
        Address::without(address.url().clone(), |name, value| {
            is_token(value) && known.contains(&fingerprint(name))
        })
    }

    /// An address without these parameters.
    pub(crate) fn strip(&self, address: &Address) -> Address {
        Address::without(address.url().clone(), |name, value| {
            is_token(value) && self.0.iter().any(|session| session == name)
        })
    }

    /// A copy of a page whose links and canonical address lack these parameters.
    pub(crate) fn strip_links(&self, seen: &Seen) -> Seen {
        let strip =
            |anchor: &Anchor| Anchor { address: self.strip(&anchor.address).into(), ..*anchor };
        Seen {
            anchors: seen.anchors.iter().map(strip).collect(),
            canonical: seen.canonical.as_ref().map(|canonical| self.strip(canonical)),
            ..seen.clone()
        }
    }
}

fn fingerprint(name: &str) -> u64 {
    mix(FINGERPRINT_SEED, name)
}

/// Whether a value looks like a session id.
fn is_token(value: &str) -> bool {
    value.len() >= MIN_TOKEN_LENGTH
        && value.bytes().all(|b| b.is_ascii_alphanumeric() || matches!(b, b'-' | b'_' | b','))
}

/// Whether a page shows all the signs that the parameter `name` is a session.
fn shows_session(rules: &Rules, page: &Address, seen: &Seen, name: &str) -> bool {
    if !seen.offers.is_empty() {
        return false;
    }
    let links_with_token: Vec<&Address> = seen
        .allowed_anchors()
        .map(|anchor| &*anchor.address)
        .filter(|link| link.param(name).is_some_and(is_token))
        .collect();
    let is_on_two_thirds = 3 * links_with_token.len() >= 2 * seen.allowed_anchors().count();
    if !is_on_two_thirds {
        return false;
    }

    let pages: HashSet<_> =
        links_with_token.iter().map(|link| link.key_without(Some(name))).collect();
    // A filter with long values is on many links too, but they differ in nothing else.
    let leads_to_different_pages = 2 * pages.len() >= links_with_token.len();
    let paths: HashSet<_> = links_with_token.iter().map(|link| &link.path).collect();
    let values: HashSet<_> = links_with_token.iter().map(|link| link.param(name)).collect();
    let cannot_be_an_id =
        paths.len() >= MIN_PATHS || (values.len() == 1 && pages.len() >= MIN_PAGES_WITH_ONE_VALUE);
    let is_linked_with_new_value = |fetched: &Address| {
        links_with_token.iter().any(|link| differs_only_by(link, fetched, name))
    };
    leads_to_different_pages
        && cannot_be_an_id
        && (is_linked_with_new_value(page) || is_linked_with_new_value(&rules.start_address()))
}

/// Whether a link that has the parameter `name` leads to `page`, but with another value for it.
fn differs_only_by(link: &Address, page: &Address, name: &str) -> bool {
    // `/index.php?visit=...` leads to `/` too.
    let is_index_script =
        page.params.is_empty() && link.params.len() == 1 && link.folder() == page.folder();
    let is_same_page =
        is_index_script || link.key_without(Some(name)) == page.key_without(Some(name));
    is_same_page && link.key() != page.key()
}
