//! The signs, in a page as it was served, that a browser would find more in it.

use std::sync::LazyLock;

use regex::bytes::Regex;
use serde::{Deserialize, Serialize};
use stocktake_extract::{Page, PageKind};
use url::Url;

/// A page with fewer links of its own is no list that goes on.
const LEAST_TILES: usize = 4;
const SCRIPTS_LOOKED_AT: usize = 3;

fn pattern(text: &str) -> Regex {
    Regex::new(text).unwrap_or_else(|error| unreachable!("a fixed pattern is wrong: {error}"))
}

static SCRIPT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i-u)<script\b([^>]*)>"));
static SOURCE: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?i-u)\ssrc\s*=\s*["']?([^"'\s]+)"#));
static WATCHES: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?-u)IntersectionObserver|["'`]scroll["'`]|onscroll|\.scroll\(|scrollY|[lL]oad_?[mM]ore"#,
    )
});
static LOADS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?-u)fetch\(|XMLHttpRequest|\.ajax\(|\$\.get|axios"));
static WRITES: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?-u)insertAdjacent|\.append|innerHTML|\.html\("));

/// What a page's code says about its list, the least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hint {
    None,
    /// It loads something and writes to the page, which may be a list or a basket.
    Fills,
    /// It adds to the page when the end of a list is reached or a button is pressed.
    Extends,
}

impl Hint {
    pub(crate) fn in_code(code: &[u8]) -> Self {
        match (LOADS.is_match(code), WRITES.is_match(code)) {
            (false, false) => Self::None,
            _ if WATCHES.is_match(code) => Self::Extends,
            (true, true) => Self::Fills,
            _ => Self::None,
        }
    }

    pub(crate) fn in_page(page: &Page, body: &[u8]) -> Self {
        if page.more { Self::Extends } else { Self::in_code(body) }
    }
}

/// Why a page may need a browser, the surest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Sign {
    /// The settings or the recipe say so.
    Asked,
    /// It is an empty frame.
    Shell,
    /// It has a "load more" button, or marks the end of an endless list.
    More,
    /// It has scripts, and presents a product without a price.
    Priceless,
    /// It has no link to a next page, and scripts that might draw or extend a list.
    Unpaged,
    /// It has scripts, and sells nothing.
    Barren,
}

impl Sign {
    /// The signs that a page shows, other than [`Sign::Asked`].
    pub(crate) fn of(url: &Url, page: &Page, body: &[u8]) -> Vec<Self> {
        if is_priced(page) || page.kind == PageKind::NotFound {
            return Vec::new();
        }
        let is_paged = is_paged(page);
        match page.kind {
            PageKind::Shell => vec![Self::Shell],
            PageKind::Listing if page.more && !is_paged => vec![Self::More],
            _ if running_scripts(body).next().is_none() => Vec::new(),
            PageKind::Product => vec![Self::Priceless],
            _ if !is_paged
                && (Hint::in_page(page, body) > Hint::None
                    || own_links(page) >= LEAST_TILES && !own_scripts(url, body).is_empty()) =>
            {
                vec![Self::Unpaged, Self::Barren]
            }
            _ => vec![Self::Barren],
        }
    }

    /// Whether drawing a page for this reason was worth it.
    pub(crate) fn is_borne_out(self, served: &Page, drawn: &Page) -> bool {
        let new_links = own_links(drawn).saturating_sub(own_links(served));
        match self {
            Self::Priceless => is_priced(drawn),
            Self::Asked | Self::Shell | Self::More | Self::Unpaged => {
                is_priced(drawn) || new_links > 0
            }
            Self::Barren => is_priced(drawn) || new_links > 1,
        }
    }
}

pub(crate) fn is_priced(page: &Page) -> bool {
    page.offers.iter().any(|offer| offer.price.is_some())
}

pub(crate) fn is_paged(page: &Page) -> bool {
    page.links.iter().any(|link| link.next || link.number == Some(2))
}

pub(crate) fn own_links(page: &Page) -> usize {
    page.links.iter().filter(|link| !link.aside).count()
}

/// The last few scripts that a page loads from its own host. Libraries come before them.
pub(crate) fn own_scripts(url: &Url, body: &[u8]) -> Vec<Url> {
    let mut scripts: Vec<Url> = running_scripts(body)
        .filter_map(|attributes| SOURCE.captures(attributes)?.get(1))
        .filter_map(|source| {
            url.join(&str::from_utf8(source.as_bytes()).ok()?.replace("&amp;", "&")).ok()
        })
        .filter(|script| script.origin() == url.origin())
        .collect();
    scripts.split_off(scripts.len().saturating_sub(SCRIPTS_LOOKED_AT))
}

/// The attributes of each script that is not just data.
fn running_scripts(body: &[u8]) -> impl Iterator<Item = &[u8]> {
    let attributes = SCRIPT.captures_iter(body).filter_map(|tag| Some(tag.get(1)?.as_bytes()));
    attributes.filter(|text| !text.windows(4).any(|word| word.eq_ignore_ascii_case(b"json")))
}

/// What pages of one kind share: their top folder, if that is a plain word, and their depth.
pub(crate) fn kind_of(url: &Url) -> String {
    let segments: Vec<_> = url.path().split('/').filter(|segment| !segment.is_empty()).collect();
    let is_word = |name: &&&str| name.len() <= 12 && name.bytes().all(|b| b.is_ascii_alphabetic());
    let folder = segments.first().filter(|_| segments.len() > 1).filter(is_word);
    format!("{}{}", folder.unwrap_or(&""), "/*".repeat(segments.len().min(4)))
}

#[cfg(test)]
mod tests {
    use stocktake_extract::{Input, read_page};

    use super::*;

    fn signs(body: &str) -> Vec<Sign> {
        let url = "https://shop.example/mugs".parse().unwrap();
        Sign::of(&url, &read_page(&Input::new(body.as_bytes(), &url)).unwrap(), body.as_bytes())
    }

    #[test]
    fn a_list_is_suspect_only_if_its_own_script_could_extend_it() {
        let list =
            format!("<h1>Mugs</h1>{}", "<p><a href=/m><img src=m.jpg>Mug</a> £9.00".repeat(6));
        let suspect = |rest: &str| signs(&format!("{list}{rest}")).contains(&Sign::Unpaged);
        assert!(suspect("<script src=/app.js></script>"));
        assert!(suspect("<script>onscroll = () => fetch('/next')</script>"));
        assert!(!suspect("<script src=/app.js></script><a rel=next href=?p=2>Next</a>"));
        assert!(!suspect("<script src=//cdn.example/a.js></script><script>count()</script>"));
        assert_eq!(signs(&format!("{list}<script type=application/ld+json>{{}}</script>")), []);
    }

    #[test]
    fn a_list_of_bare_links_or_one_that_is_yet_to_be_drawn_is_suspect_too() {
        let text =
            "<p>We have been making mugs in our own workshop for three generations.".repeat(5);
        for rest in [
            "<a href=/m>Mug</a><button>Show more products</button><script>leased_host()</script>",
            "<ul id=l></ul><script>fetch('/list').then(it => l.innerHTML = it)</script>",
        ] {
            assert_eq!(signs(&format!("<h1>Mugs</h1>{text}{rest}")), [Sign::Unpaged, Sign::Barren]);
        }
    }

    #[test]
    fn pages_are_of_a_kind_by_folder_and_depth() {
        let kind = |path| kind_of(&format!("https://shop.example{path}").parse().unwrap());
        assert_eq!(kind("/item/1"), kind("/item/blue-mug/?a=1"));
        assert_eq!(kind("/blue-mug/17"), kind("/red-jug/18"));
        assert_ne!(kind("/item/1"), kind("/blog/1"));
    }
}
