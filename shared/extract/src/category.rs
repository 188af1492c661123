//! Makes a category path of a breadcrumb trail or a category's name.

use stocktake_catalog::Origin;
use url::Url;

use crate::{
    claim::{self, Context},
    head::resolve,
    likeness::Name,
    visible::{self, View},
    words::{
        Meaning, TEXT, TEXT_WORDS,
        phrases::{GOODS, PRODUCT_FOLDERS},
    },
};

/// A longer step is a product's name or a sentence.
const MAX_STEP: usize = 80;

/// A breadcrumb trail, from the top.
pub(crate) struct Trail {
    pub origin: Origin,
    pub steps: Vec<Step>,
}

pub(crate) struct Step {
    pub name: String,
    /// Where it leads, as written.
    pub href: Option<String>,
}

/// The categories that a product's trail leads through. `own` are the product's names and numbers.
pub(crate) fn of_product(steps: &[Step], own: &[&str], view: &View) -> Vec<String> {
    let is_product = |last: &Step| {
        let name = Name::new(&last.name);
        let names = || own.iter().map(|own| Name::new(own));
        let is_named = names().any(|own| name.likeness(&own) >= 80);
        let is_cut = last.name.ends_with('…') || last.name.ends_with("...");
        match &last.href {
            Some(href) if !href.starts_with('#') && !view.context.is_here(href) => {
                is_named || is_cut
            }
            // A shop may link each step to the page itself, and leave the product out.
            Some(_) => is_named || is_cut || names().any(|own| name.within(&own) >= 50),
            None => {
                is_named
                    || is_cut
                    || names().any(|own| {
                        name.likeness(&own) >= 50
                            && (own.within(&name) == 100 || last.name.contains(' '))
                    })
            }
        }
    };
    match steps {
        [above @ .., last] if is_product(last) => path(above, view),
        _ => path(steps, view),
    }
}

/// The category that a listing shows. Search results, a brand's or a tag's products, the front
/// page and lists such as "Sale" have none.
pub(crate) fn of_listing(trails: &[Trail], view: &View) -> Vec<String> {
    let url = view.context.url;
    // A product that groups others lists them too.
    let is_product = url.path().split('/').any(|folder| PRODUCT_FOLDERS.is_all_of(folder));
    if is_product || is_front_page(url) || is_other_listing(url) {
        return Vec::new();
    }
    let shown;
    let steps = if let Some(longest) = trails.iter().rev().max_by_key(|trail| trail.steps.len()) {
        &longest.steps
    } else {
        shown = visible::breadcrumbs(view);
        &shown
    };
    let heading = view.title.node.and_then(|_| claim::name(without_count(&view.title.text)));
    let mut names = steps.iter().map(|step| &step.name).chain(&heading);
    if names.any(|name| is_promotion(name) || is_search_or_brands(name)) {
        return Vec::new();
    }
    if steps.is_empty() && TEXT.exactly(&view.title.text).has(Meaning::Home) {
        return Vec::new();
    }
    let mut path = path(steps, view);
    path.pop_if(|last| without_count(last).is_empty());
    // Some trails end above the page that they are on.
    let ends_here =
        steps.last().is_some_and(|last| last.href.as_ref().is_none_or(|href| !view.leaves(href)));
    if let Some(heading) = heading.filter(|it| is_category(it) && !view.title.is_shop(it, url)) {
        let is_named = path.last().is_some_and(|last| {
            Name::new(last).within(&Name::new(&heading)) == 100 && ends_here || *last == heading
        });
        if !is_named && (path.is_empty() || !ends_here) && !view.title.is_guessed {
            path.push(heading);
        }
    }
    path
}

/// A path that the markup or the page's data gives, without the steps that are no category.
pub(crate) fn cleaned(path: &[String]) -> Vec<String> {
    let is_top = |step: &&String| path.len() > 1 && TEXT.exactly(step).has(Meaning::Home);
    let steps = path.iter().skip_while(is_top).filter(|step| is_category(step));
    let path: Vec<String> = steps.cloned().collect();
    // A number alone is some taxonomy's id.
    if path.iter().any(|step| step.contains(char::is_alphabetic)) { path } else { Vec::new() }
}

/// Whether a name is that of a list which products pass through, such as "Sale" or "New in".
pub(crate) fn is_promotion(name: &str) -> bool {
    TEXT_WORDS.promotion.is_in(name) || TEXT_WORDS.promotion_alone.is_all_of(name)
}

fn path(steps: &[Step], view: &View) -> Vec<String> {
    let is_top = |step: &&Step| {
        TEXT.exactly(&step.name).has(Meaning::Home)
            || view.title.is_shop(&step.name, view.context.url)
            || TEXT_WORDS.no_category.is_all_of(&step.name)
    };
    let is_front = |step: &&Step| {
        step.href.as_ref().is_some_and(|href| leads_to_front_page(href, view.context))
    };
    let below: Vec<&Step> =
        steps.iter().filter(|step| !is_front(step)).skip_while(is_top).collect();
    if below.first().is_some_and(|first| is_search_or_brands(&first.name)) {
        return Vec::new();
    }
    let mut path: Vec<String> =
        below.iter().map(|step| step.name.clone()).filter(|name| is_category(name)).collect();
    path.dedup();
    path
}

fn is_search_or_brands(name: &str) -> bool {
    let is_search = || TEXT_WORDS.navigation.is_in(name) && !TEXT.read(name).has(Meaning::Home);
    (name.len() > 2 && TEXT_WORDS.other_listing.is_all_of(name)) || is_search()
}

fn is_category(name: &str) -> bool {
    let words = &*TEXT_WORDS;
    // Below the top, "Home" is a department.
    let is_home = TEXT.exactly(name).has(Meaning::Home) && !name.eq_ignore_ascii_case("home");
    name.contains(char::is_alphanumeric)
        && name.chars().nth(MAX_STEP).is_none()
        && !name.contains("://")
        && !is_home
        && !words.no_category.is_all_of(name)
        && !words.navigation.is_in(name)
}

fn leads_to_front_page(href: &str, context: &Context) -> bool {
    !href.starts_with('#') && resolve(context.base, href).is_some_and(|url| is_front_page(&url))
}

/// Whether an address is the shop's top, perhaps of one language, as `/de/index.html` is.
fn is_front_page(url: &Url) -> bool {
    let is_top = |segment: &str| {
        let is_language = match segment.as_bytes() {
            [_, _, b'-' | b'_', _, _] => true,
            _ => ["en", "de", "fr", "es", "it", "nl", "pl", "pt", "us", "uk"].contains(&segment),
        };
        segment.is_empty() || is_language || segment.starts_with("index.")
    };
    let is_neutral = |key: &str, value: &str| {
        key.starts_with("lang")
            || key == "currency"
            || matches!(value, "common/home" | "index" | "start")
    };
    url.path().split('/').all(is_top)
        && url.query_pairs().all(|(key, value)| is_neutral(&key, &value))
}

/// Whether an address is that of a search, a brand or a tag.
fn is_other_listing(url: &Url) -> bool {
    let words = &TEXT_WORDS.other_listing;
    let names_page = |key: &str| matches!(key, "route" | "main_page" | "controller" | "cl");
    url.path()
        .split('/')
        .any(|segment| segment.len() > 2 && words.is_all_of(segment.trim_end_matches(".php")))
        || url.query_pairs().any(|(key, value)| {
            if names_page(&key) {
                words.is_in(&value)
            } else {
                words.is_all_of(&key) && !value.is_empty()
            }
        })
}

/// A listing's heading without its label, its count and its page: `Category: Jugs (24) – Page 2`.
fn without_count(heading: &str) -> &str {
    let words = &*TEXT_WORDS;
    let mut name = match heading.split_once(':') {
        Some((label, rest))
            if words.category.is_all_of(label) || words.no_category.is_all_of(label) =>
        {
            rest
        }
        _ => heading,
    };
    if let Some((rest, number)) = name.rsplit_once(' ')
        && number.trim_end_matches(')').parse::<u32>().is_ok()
    {
        let (before, word) = rest.rsplit_once([' ', '(']).unwrap_or(("", rest));
        if words.page.is_all_of(word) {
            name = before.trim_end_matches([' ', '-', '–', '|', ',']);
        }
    }
    if let Some((rest, count)) = name.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        let (number, noun) = count.split_once(' ').unwrap_or((count, ""));
        if number.parse::<u32>().is_ok() && (noun.is_empty() || GOODS.is_all_of(noun)) {
            name = rest;
        }
    }
    name.trim()
}
