//! Learns the session parameters that no list knows, and takes them out of a page's links.
//!
//! A long value may also be a product's id, without which its page cannot be fetched. So a
//! parameter is a session only once a page that sells nothing has it on most of its links, which
//! lead to many paths or share its value, and gives itself or the start page another value than it was fetched with.

use foldhash::HashSet;

use crate::{
    Rules,
    address::{Address, mix},
    seen::{Anchor, Seen},
};

const SHORTEST_TOKEN: usize = 12;
/// More than a shop has scripts, such as `/category.php` and `/product.php`, that take an id.
const FEWEST_PATHS: usize = 8;
/// So many pages do not share one id.
const FEWEST_PAGES: usize = 4;
/// The most parameters that are examined on one page.
const MAX_SUSPECTS: usize = 8;
const MARK_SEED: u64 = 0x5e55;

/// The names of the session parameters on one page.
pub(crate) struct Sessions(Vec<String>);

impl Sessions {
    /// Those that the page shows to be sessions, or whose mark is in `met`. `None` if it has none.
    pub(crate) fn of(
        rules: &Rules,
        page: &Address,
        seen: &Seen,
        met: &HashSet<u64>,
    ) -> Option<Self> {
        let params = seen.anchors.iter().flat_map(|anchor| &anchor.address.params);
        let mut names = Vec::new();
        for (name, _) in params.filter(|(_, value)| is_token(value)) {
            if names.len() < MAX_SUSPECTS && !names.contains(name) {
                names.push(name.clone());
            }
        }
        names.retain(|name| met.contains(&mark(name)) || shows_session(rules, page, seen, name));
        (!names.is_empty()).then_some(Self(names))
    }

    /// What the frontier remembers them by.
    pub(crate) fn marks(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|name| mark(name))
    }

    /// An address without those whose mark is in `met`.
    pub(crate) fn strip_known(address: &Address, met: &HashSet<u64>) -> Address {
        Address::without(address.url().clone(), |name, value| {
            is_token(value) && met.contains(&mark(name))
        })
    }

    pub(crate) fn strip(&self, address: &Address) -> Address {
        Address::without(address.url().clone(), |name, value| {
            is_token(value) && self.0.iter().any(|session| session == name)
        })
    }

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

fn mark(name: &str) -> u64 {
    mix(MARK_SEED, name)
}

fn is_token(value: &str) -> bool {
    value.len() >= SHORTEST_TOKEN
        && value.bytes().all(|b| b.is_ascii_alphanumeric() || matches!(b, b'-' | b'_' | b','))
}

fn shows_session(rules: &Rules, page: &Address, seen: &Seen, name: &str) -> bool {
    if !seen.offers.is_empty() {
        return false;
    }
    let links = || seen.anchors.iter().filter(|it| it.refusal.is_none()).map(|it| &*it.address);
    let carriers: Vec<_> = links().filter(|link| link.param(name).is_some_and(is_token)).collect();
    if 3 * carriers.len() < 2 * links().count() {
        return false;
    }
    let stem = |address: &Address| address.key_without(Some(name));
    let stems: HashSet<_> = carriers.iter().map(|link| stem(link)).collect();
    let paths: HashSet<_> = carriers.iter().map(|link| &link.path).collect();
    let values: HashSet<_> = carriers.iter().map(|link| link.param(name)).collect();
    let respells = |known: &Address| {
        // `/index.php` is `/` too.
        let is_its_index = |link: &Address| {
            known.params.is_empty() && link.params.len() == 1 && link.folder() == known.folder()
        };
        let is_same = |link: &Address| stem(link) == stem(known) || is_its_index(link);
        carriers.iter().any(|link| is_same(link) && link.key() != known.key())
    };
    // The links of a filter with long values are many, but differ in nothing else.
    2 * stems.len() >= carriers.len()
        && (paths.len() >= FEWEST_PATHS || (values.len() == 1 && stems.len() >= FEWEST_PAGES))
        && (respells(page) || respells(&Address::new(rules.start.clone())))
}
