//! Finds a listing's pagination links, in any language and URL style.
//!
//! A *counter* is a number by which a link differs from its page, such as `page` in `/mugs?page=2`
//! or `/page` in `/mugs/page/2`. Filters can be numbers too, as in `/mugs?size=42`. So each counter
//! gets a score, and the links of the counter with the best score are the pagination.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    address::{Address, split_extension},
    seen::Anchor,
};

/// The usual names of a page number. A counter with another name can still win by its score.
const USUAL_NAMES: &str = "currentpage from offset oldal p pag page paged pagenr pagenumber pageno pagina pg pgnr s sayfa seite sida side sivu spage start strana strona";

/// Stands in for the counter of a link that is marked as next but does not differ by one number.
pub(crate) const UNNAMED_COUNTER: &str = "next";

/// The pagination links of one page.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct PaginationLinks {
    /// The name of each link's counter, by the link's index among the page's anchors.
    pub(crate) counter_by_index: BTreeMap<usize, String>,
}

impl PaginationLinks {
    /// Whether the anchor at `index` is a pagination link.
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.counter_by_index.contains_key(&index)
    }
}

/// The one number by which a link differs from its page.
struct NumberChange {
    counter: String,
    /// The page's value. It is 1 if the page's address has none.
    current: u32,
    /// The link's value.
    linked: u32,
}

/// What a page's links show about one counter.
#[derive(Default)]
struct Counter {
    /// The index and the value of each link that changes it.
    links: Vec<(usize, u32)>,
    /// The page's own value.
    current: u32,
    /// Whether one of the links is marked as the next page.
    has_next_mark: bool,
    /// Whether the text of one of the links is a plausible page number.
    has_number_text: bool,
}

impl Counter {
    fn add(&mut self, index: usize, anchor: &Anchor, current: u32, linked: u32) {
        self.links.push((index, linked));
        self.current = current;
        if anchor.next {
            self.has_next_mark = true;
        }
        // The text may be one more than the value, because some shops count from 0.
        if anchor.number.is_some_and(|shown| shown > 1 && shown <= linked + 1) {
            self.has_number_text = true;
        }
    }

    fn values(&self) -> impl Iterator<Item = u32> {
        self.links.iter().map(|(_, value)| *value)
    }

    /// Whether this is a first page that links multiples of a page size, such as `?start=24`,
    /// `?start=48` and `?start=72`.
    fn is_offset(&self) -> bool {
        let values: BTreeSet<u32> = self.values().filter(|value| *value > 0).collect();
        let page_size = values.first().copied().unwrap_or_default();
        let are_multiples =
            values.iter().zip(1..).take(3).all(|(value, times)| *value == page_size * times);
        self.current == 1 && (page_size > 1 || values.len() == 1) && are_multiples
    }

    /// Whether the links go on with the value after the page's own. A filter links all its values,
    /// but pagination leaves out the current page.
    fn continues_from_current(&self) -> bool {
        let lowest_from_current = self.values().filter(|value| *value >= self.current).min();
        lowest_from_current == Some(self.current + 1)
    }

    /// Whether any link has a higher value than the page.
    fn leads_forward(&self) -> bool {
        self.values().any(|value| value > self.current)
    }

    /// How much the counter looks like a page number. 0 means not at all.
    fn score(&self, name: &str) -> u8 {
        let mut score = 0;
        if self.has_next_mark {
            score += 4;
        }
        if is_usual_name(name) {
            score += 2;
        }
        if self.has_number_text {
            score += 1;
        }
        if self.continues_from_current() || self.is_offset() {
            score += 1;
        }
        score
    }
}

fn is_usual_name(name: &str) -> bool {
    let letters: String =
        name.chars().filter(char::is_ascii_alphabetic).map(|c| c.to_ascii_lowercase()).collect();
    USUAL_NAMES.split(' ').any(|usual| usual == letters)
}

/// Finds a page's pagination links. `own_counter` is the counter that led to the page, if one did.
pub(crate) fn find(
    page: &Address,
    own_counter: Option<&str>,
    anchors: &[Anchor],
) -> PaginationLinks {
    let mut counters: BTreeMap<String, Counter> = BTreeMap::new();
    let mut counter_by_index = BTreeMap::new();
    for (index, anchor) in anchors.iter().enumerate() {
        if anchor.refusal.is_some() {
            continue;
        }
        let link = &anchor.address;
        // An image link that differs by a number is probably a product.
        let may_be_pagination = anchor.next || !anchor.pictured;
        if may_be_pagination
            && let Some(change) = change_in_query(page, link).or_else(|| change_in_path(page, link))
        {
            let counter = counters.entry(change.counter).or_default();
            counter.add(index, anchor, change.current, change.linked);
        } else if anchor.next && link.key() != page.key() {
            counter_by_index.insert(index, own_counter.unwrap_or(UNNAMED_COUNTER).to_owned());
        }
    }

    let scores = counters.iter().map(|(name, counter)| counter.score(name));
    let winning_score = scores.max().unwrap_or(0).max(1);
    for (name, counter) in &counters {
        // On a later page, a second counter needs a strong sign besides the best score.
        let wins = counter.score(name) == winning_score
            && (own_counter.is_none() || counter.has_next_mark || is_usual_name(name));
        if wins || own_counter == Some(name) {
            for (index, _) in &counter.links {
                counter_by_index.insert(*index, name.clone());
            }
        }
    }

    let has_forward_link = counter_by_index
        .values()
        .any(|name| counters.get(name).is_some_and(Counter::leads_forward));
    if !has_forward_link
        && let Some((index, name)) = next_page_with_other_changes(page, own_counter, anchors)
    {
        counter_by_index.insert(index, name);
    }
    PaginationLinks { counter_by_index }
}

/// The index and counter of the first link to the following page, even if it changes other
/// parameters too. Some shops add defaults to their pagination, as in `/mugs?sort=name&page=2`.
fn next_page_with_other_changes(
    page: &Address,
    own_counter: Option<&str>,
    anchors: &[Anchor],
) -> Option<(usize, String)> {
    for (index, anchor) in anchors.iter().enumerate() {
        if anchor.refusal.is_some() || anchor.address.path != page.path {
            continue;
        }
        for (name, value) in &anchor.address.params {
            let may_be_counter = match own_counter {
                Some(own) => own == name,
                None => is_usual_name(name) || anchor.number == Some(2),
            };
            if may_be_counter
                && let Some(current) = current_value(page, name)
                && parse_number(value) == Some(current + 1)
            {
                return Some((index, name.clone()));
            }
        }
    }
    None
}

/// Parses a number of up to six digits. A longer one is not taken for a page number.
fn parse_number(text: &str) -> Option<u32> {
    if text.len() <= 6 && text.bytes().all(|b| b.is_ascii_digit()) {
        text.parse().ok()
    } else {
        None
    }
}

/// A page's value for a counter in the query: 1 if it has none, and `None` if it is not a number.
fn current_value(page: &Address, name: &str) -> Option<u32> {
    match page.param(name) {
        Some(value) => parse_number(value),
        None => Some(1),
    }
}

/// The change, if a link differs from its page only by one numeric parameter.
fn change_in_query(page: &Address, link: &Address) -> Option<NumberChange> {
    if link.path != page.path {
        return None;
    }
    if let Some((name, value)) = link.only_param_not_in(page)
        && page.params_not_in(link).all(|(lost, _)| lost == name)
        && let Some(current) = current_value(page, name)
        && let Some(linked) = parse_number(value)
    {
        Some(NumberChange { counter: name.clone(), current, linked })
    } else {
        None
    }
}

/// The change, if a link differs from its page only by a number at the end of the path, as
/// `/mugs/page/2`, `/mugs-2.html` and `/mugs_s2` differ from `/mugs`.
fn change_in_path(page: &Address, link: &Address) -> Option<NumberChange> {
    let (prefix, linked) = split_trailing_number(link)?;
    if link.params != page.params {
        return None;
    }
    let current = match split_trailing_number(page) {
        Some((page_prefix, current)) if page_prefix == prefix => current,
        _ if is_first_page_of(page, prefix) => 1,
        _ => return None,
    };
    Some(NumberChange { counter: path_counter_name(prefix), current, linked })
}

/// Whether `prefix` is the page's folder followed by a separator and at most one short word, as
/// `/mugs/page/` and `/mugs-` are for `/mugs`.
fn is_first_page_of(page: &Address, prefix: &str) -> bool {
    let Some(added) = prefix.strip_prefix(page.folder()) else { return false };
    let starts_with_separator = added.starts_with(|c: char| !c.is_alphanumeric());
    let word = added.trim_matches(|c: char| !c.is_alphanumeric());
    let is_short_word = added.len() <= 16 && word.chars().all(char::is_alphabetic);
    if !starts_with_separator || !is_short_word {
        return false;
    }
    // From the root, `/2` or `/item-2` may be any page, so only a usual name counts.
    let is_root = page.folder().is_empty();
    if is_root { is_usual_name(word) } else { true }
}

/// Splits `/mugs-2.html` into `/mugs-` and 2. `None` if the path does not end in a number.
fn split_trailing_number(address: &Address) -> Option<(&str, u32)> {
    let (stem, _) = split_extension(&address.path);
    let prefix = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    parse_number(&stem[prefix.len()..]).map(|number| (prefix, number))
}

/// Names a counter in the path after the word before it: `/page` for the prefix `/mugs/page/`.
fn path_counter_name(prefix: &str) -> String {
    let is_separator = |c: char| !c.is_alphanumeric();
    let word = prefix.trim_end_matches(is_separator).rsplit(is_separator).next();
    format!("/{}", word.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> Address {
        Address::new(format!("https://shop.example{path}").parse().unwrap())
    }

    fn pagination_links<'a>(page: &str, own: Option<&str>, links: &[&'a str]) -> Vec<&'a str> {
        let anchors: Vec<_> = links.iter().map(|link| Anchor::plain(at(link))).collect();
        find(&at(page), own, &anchors).counter_by_index.keys().map(|index| links[*index]).collect()
    }

    #[test]
    fn paging_is_found_in_every_usual_style() {
        for (page, link) in [
            ("/mugs", "/mugs?lapa=2"),
            ("/mugs/", "/mugs/page/2/"),
            ("/mugs.html", "/mugs-2.html"),
            ("/mugs", "/mugs_s2"),
            ("/c?id=4", "/c?start=24&id=4"),
            ("/mugs", "/mugs?alkaen=24"),
            ("/mugs/seite-3", "/mugs/seite-4"),
            ("/mugs", "/mugs?sort=name&page=2"),
        ] {
            assert_eq!(pagination_links(page, None, &["/cups", link]), [link]);
        }
    }

    #[test]
    fn numbered_filters_are_no_paging() {
        let links = [
            "/mugs?farbe=1",
            "/mugs?farbe=2",
            "/mugs?groesse=42",
            "/mugs?groesse=44",
            "/mugs?blatt=2",
        ];
        assert_eq!(pagination_links("/mugs", None, &links), ["/mugs?blatt=2"]);
        assert_eq!(
            pagination_links(
                "/mugs?blatt=2",
                Some("blatt"),
                &["/mugs?blatt=2&farbe=2", "/mugs?blatt=3"]
            ),
            ["/mugs?blatt=3"]
        );
    }
}
