//! Drives the frontier through shops that are plain functions, and counts what it fetches.

mod copies;
mod repeats;

use std::collections::BTreeSet;

use url::Url;

use crate::{
    Address, Anchor, Change, Frontier, Rules, Scope, Seen, Translations, mix, robots::Robots,
};

/// What a model shop answers, with its links. A link that starts with `*` has an image, and one
/// that starts with `>` is marked as next.
enum Page {
    Product(usize, Vec<String>),
    Other(Vec<String>),
    Missing,
}

struct Crawled {
    fetched: Vec<String>,
    products: BTreeSet<usize>,
}

fn address(path: &str) -> Address {
    Address::new(Url::parse("https://shop.example/").unwrap().join(path).unwrap())
}

/// Crawls a model shop to the end. Every 50 pages the frontier is stored and read back, as it is
/// when another worker takes over.
fn crawl_from(
    start: &str,
    scope: Scope,
    sitemap: &[String],
    shop: impl Fn(&Address) -> Page,
) -> Crawled {
    let rules = Rules {
        start: address(start).url().clone(),
        scope,
        translations: Translations::default(),
        max_depth: None,
    };
    let mut frontier = Frontier::default();
    frontier.apply(frontier.listed(&rules, &address(start), 0, true).unwrap());
    for change in sitemap
        .iter()
        .filter_map(|path| frontier.listed(&rules, &address(path), 1, true))
        .collect::<Vec<_>>()
    {
        frontier.apply(change);
    }
    let mut crawled = Crawled { fetched: Vec::new(), products: BTreeSet::new() };
    while let Some(page) = frontier.next(true) {
        let at = address(&page.url);
        crawled.fetched.push(page.url["https://shop.example".len()..].to_owned());
        assert!(crawled.fetched.len() < 3000, "no end: {:?}", &crawled.fetched[2950..]);
        let (product, links) = match shop(&at) {
            Page::Product(number, links) => (Some(number), links),
            Page::Other(links) => (None, links),
            Page::Missing => {
                frontier.apply(Change::gone(&page));
                continue;
            }
        };
        if let Some(number) = product {
            crawled.products.insert(number);
        }
        let anchor = |link: &String| {
            let target = Address::new(at.url().join(link.trim_start_matches(['*', '>'])).unwrap());
            let refusal = rules.refusal(&target, &Robots::default());
            Anchor {
                refusal,
                pictured: link.starts_with('*'),
                next: link.starts_with('>'),
                ..Anchor::plain(target)
            }
        };
        let offers = Vec::from_iter(product.map(|number| mix(0, &number.to_string())));
        let seen = Seen {
            anchors: links.iter().map(anchor).collect(),
            offers,
            title: at.path.clone(),
            ..Seen::default()
        };
        for change in frontier.digest(&rules, &page, &at, &seen) {
            frontier.apply(change);
        }
        if crawled.fetched.len().is_multiple_of(50) {
            frontier = serde_json::from_str(&serde_json::to_string(&frontier).unwrap()).unwrap();
        }
    }
    crawled
}

fn crawl(shop: impl Fn(&Address) -> Page) -> Crawled {
    crawl_from("/", Scope::Site, &[], shop)
}

impl Crawled {
    #[track_caller]
    fn assert(&self, products: usize, most_requests: usize) {
        let others: Vec<_> = self.fetched.iter().filter(|url| !url.starts_with("/p/")).collect();
        assert_eq!(self.products.len(), products, "{others:?}");
        assert!(self.fetched.len() <= most_requests, "{} requests: {others:?}", self.fetched.len());
    }
}

fn number(text: Option<&str>) -> Option<usize> {
    text?.parse().ok()
}

fn product(at: &Address) -> Option<Page> {
    Some(Page::Product(number(at.path.strip_prefix("/p/"))?, vec!["/".into()]))
}

/// The address `at` with the parameter `name` set to `value`, and without the parameter `dropping`.
fn with(at: &Address, name: &str, value: impl std::fmt::Display, dropping: &str) -> String {
    let others = at.params.iter().filter(|(other, _)| other != name && other != dropping);
    let pairs: Vec<_> = others
        .map(|(name, value)| format!("{name}={value}"))
        .chain([format!("{name}={value}")])
        .collect();
    format!("{}?{}", at.path, pairs.join("&"))
}

/// One page of `products`, with a link to the next if there is one.
fn paged(at: &Address, products: &[usize], tile: &str, next: &str) -> Vec<String> {
    let page = number(at.param("blatt")).unwrap_or(1);
    let mut links: Vec<_> =
        products.iter().skip((page - 1) * 12).take(12).map(|n| format!("{tile}/p/{n}")).collect();
    if products.len() > page * 12 {
        links.push(format!("{next}{}", with(at, "blatt", page + 1, "")));
    }
    links
}

fn calendar(at: &Address) -> Option<Page> {
    let month = number(at.path.strip_prefix("/termine/")?.split('/').next())?;
    let days = (1..=30).map(|day| format!("/termine/{month}/{day}"));
    Some(Page::Other(
        days.chain([format!("/termine/{}", month + 1), format!("/termine/{}", month - 1)])
            .collect(),
    ))
}

fn filtered_shop(
    products: usize,
    categories: usize,
    tile: &'static str,
    next: &'static str,
) -> impl Fn(&Address) -> Page {
    const FILTERS: [(&str, usize); 3] = [("kolor", 8), ("rozmiar", 5), ("marka", 7)];
    move |at| {
        let Some(category) = number(at.path.strip_prefix("/c/")) else {
            let home = (0..categories).map(|n| format!("/c/{n}")).chain(["/termine/5000".into()]);
            return product(at).or_else(|| calendar(at)).unwrap_or(Page::Other(home.collect()));
        };
        let passes = |n: &usize| {
            FILTERS.iter().all(|(name, values)| {
                number(at.param(name)).is_none_or(|value| n / categories % values == value)
            })
        };
        let mut listed: Vec<_> =
            (0..products).filter(|n| n % categories == category).filter(passes).collect();
        if at.param("wg") == Some("cena") {
            listed.reverse();
        }
        let mut links = paged(at, &listed, tile, next);
        links.extend(
            FILTERS.iter().flat_map(|(name, values)| {
                (0..*values).map(|value| with(at, name, value, "blatt"))
            }),
        );
        links.extend(["cena", "nazwa"].map(|order| with(at, "wg", order, "blatt")));
        Page::Other(links)
    }
}

#[test]
fn filters_and_a_calendar_cost_little_whatever_the_links_look_like() {
    for (tile, next) in [("*", ">"), ("*", ""), ("", ">"), ("", "")] {
        crawl(filtered_shop(300, 6, tile, next)).assert(300, 430);
        crawl(filtered_shop(90, 1, tile, next)).assert(90, 190);
    }
}

#[test]
fn with_a_current_sitemap_filters_get_one_trial_each() {
    let sitemap: Vec<_> = (0..300).map(|n| format!("/p/{n}")).collect();
    crawl_from("/", Scope::Site, &sitemap, filtered_shop(300, 5, "*", ">"))
        .assert(300, 1 + 300 + 25 + 4 + 6);
}

#[test]
fn paging_goes_on_past_pages_that_bring_nothing_new() {
    for sitemap in [Vec::new(), (0..200).map(|n| format!("/p/{n}")).collect()] {
        let shop = |at: &Address| match at.path.as_str() {
            "" => Page::Other(vec!["/all".into(), "/sale".into()]),
            "/all" => Page::Other((0..200).map(|n| format!("*/p/{n}")).collect()),
            "/sale" => Page::Other(paged(at, &(0..=200).collect::<Vec<_>>(), "", "")),
            _ => product(at).unwrap(),
        };
        crawl_from("/", Scope::Site, &sitemap, shop).assert(201, 201 + 2 + 17);
    }
}

#[test]
fn paging_that_never_ends_stops_where_it_repeats_itself() {
    let shop = |at: &Address| {
        product(at).unwrap_or_else(|| {
            let page = number(at.param("p")).unwrap_or(1);
            let tiles = (0..10).map(|n| format!("*/p/{}", page.min(4) * 10 + n));
            let back: String = url::form_urlencoded::byte_serialize(
                at.url().query().unwrap_or_default().as_bytes(),
            )
            .collect();
            Page::Other(tiles.chain([format!("/?p={}&back={back}", page + 1)]).collect())
        })
    };
    crawl(shop).assert(40, 40 + 5);
}

#[test]
fn a_filter_that_alone_shows_some_products_is_followed() {
    let shop = |at: &Address| match (at.path.as_str(), number(at.param("linie"))) {
        ("", _) => Page::Other(vec!["/c".into()]),
        ("/c", None) => Page::Other(
            (0..10)
                .map(|n| format!("*/p/{n}"))
                .chain((0..30).map(|n| format!("/c?linie={n}")))
                .collect(),
        ),
        ("/c", Some(line)) if line % 6 == 5 => {
            Page::Other(paged(at, &(100 * line..100 * line + 20).collect::<Vec<_>>(), "*", ">"))
        }
        ("/c", Some(_)) => Page::Other(vec!["*/p/1".into()]),
        _ => product(at).unwrap(),
    };
    crawl(shop).assert(110, 150);
}

#[test]
fn filters_in_the_path_are_learned_too() {
    let shop = |at: &Address| {
        let Some(category) =
            at.path.strip_prefix("/c/").and_then(|rest| number(rest.split('/').next()))
        else {
            return product(at)
                .unwrap_or(Page::Other((0..10).map(|n| format!("/c/{n}")).collect()));
        };
        let unused =
            ["farbe", "groesse", "marke"].into_iter().filter(|name| !at.path.contains(name));
        let filters = unused.flat_map(|name| {
            "abcdefgh".chars().map(move |value| format!("{}/{name}-{value}", at.path))
        });
        Page::Other((0..20).map(|n| format!("*/p/{}", category * 20 + n)).chain(filters).collect())
    };
    crawl(shop).assert(200, 280);
}

#[test]
fn products_behind_several_pages_without_any_are_reached() {
    let shop = |at: &Address| match at.segments().collect::<Vec<_>>()[..] {
        [] => Page::Other(vec!["/abteilungen".into()]),
        ["abteilungen"] => Page::Other((0..30).map(|n| format!("/d/{n}")).collect()),
        ["d", n] => Page::Other(vec![format!("/index.php?kat={n}")]),
        ["index.php"] => Page::Other(vec![format!("/p/{}", at.param("kat").unwrap())]),
        _ => product(at).unwrap(),
    };
    crawl(shop).assert(30, 92);
}

#[test]
fn a_shop_that_names_everything_in_its_query_is_read_whole() {
    let shop = |at: &Address| match (number(at.param("cat")), number(at.param("id"))) {
        (_, Some(id)) => Page::Product(id, vec![format!("/index.php?id={}", (id + 1) % 200)]),
        (Some(cat), None) => Page::Other(
            paged(at, &(cat * 40..cat * 40 + 40).collect::<Vec<_>>(), "", "")
                .iter()
                .map(|link| link.replace("/p/", "/index.php?id="))
                .collect(),
        ),
        (None, None) => Page::Other((0..5).map(|n| format!("/index.php?cat={n}")).collect()),
    };
    crawl(shop).assert(200, 221);
}

#[test]
fn an_unknown_tracking_parameter_is_learned_and_a_variant_parameter_kept() {
    let shop = |at: &Address| match (at.path.strip_prefix("/p/"), number(at.param("wahl"))) {
        (Some(n), choice) => Page::Product(
            number(Some(n)).unwrap() + 1000 * choice.unwrap_or(0),
            vec!["?wahl=1".into(), "?reiter=tests".into()],
        ),
        _ => Page::Other(
            (0..50)
                .flat_map(|n| ["a", "b", "c"].map(|from| format!("*/p/{n}?woher={from}")))
                .collect(),
        ),
    };
    crawl(shop).assert(100, 112);
}

#[test]
fn links_that_grow_for_ever_end() {
    let shop = |at: &Address| {
        product(at).unwrap_or_else(|| {
            Page::Other(["*/p/1", "hilfe/", "mehr/", "info/"].map(String::from).into())
        })
    };
    crawl(shop).assert(1, 60);
}

#[test]
fn dead_links_of_one_pattern_are_not_all_tried() {
    let shop = |at: &Address| match number(at.path.strip_prefix("/p/")) {
        Some(n) => Page::Product(n, vec![format!("/teilen/{n}")]),
        None if at.path.is_empty() => Page::Other((0..100).map(|n| format!("*/p/{n}")).collect()),
        None => Page::Missing,
    };
    crawl(shop).assert(100, 110);
}

#[test]
fn a_category_covers_its_own_products_on_all_its_pages() {
    for (scope, tile) in [(Scope::Category, "*"), (Scope::Folder, "*"), (Scope::Folder, "")] {
        let crawled = crawl_from("/c/2", scope, &[], filtered_shop(300, 6, tile, ""));
        assert_eq!(crawled.products, (0..300).filter(|n| n % 6 == 2).collect());
    }
}

#[test]
fn products_named_by_words_under_their_category_are_found_beside_filters() {
    let word =
        |n: usize| n.to_string().bytes().map(|digit| char::from(digit + 49)).collect::<String>();
    let listings = filtered_shop(300, 6, "", "");
    let shop = |at: &Address| {
        if let Some(n) = (0..300).find(|n| at.path == format!("/c/{}/{}", n % 6, word(*n))) {
            return Page::Product(n, Vec::new());
        }
        let nested = |link: String| match number(link.strip_prefix("/p/")) {
            Some(n) => format!("/c/{}/{}", n % 6, word(n)),
            None => link,
        };
        match listings(at) {
            Page::Other(links) => Page::Other(links.into_iter().map(nested).collect()),
            other => other,
        }
    };
    crawl(shop).assert(300, 430);
}

fn token(text: &str) -> String {
    format!("{:016x}", mix(7, text))
}

#[test]
fn an_unknown_session_that_is_new_on_every_link_costs_little() {
    let plain = filtered_shop(300, 6, "*", ">");
    let shop = |at: &Address| {
        let stamp = |links: Vec<String>| {
            let stamped = links.into_iter().chain(["/".into()]).map(|link| {
                let joint = if link.contains('?') { '&' } else { '?' };
                format!("{link}{joint}besuch={}", token(&format!("{}{link}", at.url())))
            });
            stamped.collect()
        };
        match plain(&Address::without(at.url().clone(), |name, _| name == "besuch")) {
            Page::Product(n, _) => Page::Product(n, stamp(vec![format!("/p/{}", n * 7 % 300)])),
            Page::Other(links) => Page::Other(stamp(links)),
            Page::Missing => Page::Missing,
        }
    };
    crawl(shop).assert(300, 430);
}

#[test]
fn a_long_id_on_every_link_is_no_session() {
    let styles: [fn(&str, usize) -> String; 2] = [
        |kind, n| format!("/{kind}.php?id={}", token(&n.to_string())),
        |kind, n| format!("/{kind}-{n}?id={}", token(&n.to_string())),
    ];
    for link in styles {
        let shop = |at: &Address| {
            let named = |kind, count| (0..count).find(|n| address(&link(kind, *n)) == *at);
            let menu = (0..10).map(|n| link("list", n)).chain([link("info", 0)]);
            match (named("item", 100), named("list", 10)) {
                (Some(n), _) => Page::Product(n, menu.collect()),
                (_, Some(list)) => {
                    Page::Other(menu.chain((0..10).map(|n| link("item", list * 10 + n))).collect())
                }
                _ if at.path.is_empty() => Page::Other(menu.collect()),
                _ => Page::Missing,
            }
        };
        crawl(shop).assert(100, 112);
    }
}
