//! Sitemaps that name another host than the shop's.

use std::fmt::Write;

use stocktake_test_shop::{Reply, Server};

use crate::harness::Sandbox;

fn product(language: &str, name: &str) -> Reply {
    Reply::html(format!(
        "<html lang={language}><h1>Pot {name}</h1><img src=/pot-{name}.jpg><p>€9.00</p><button>Add to cart</button>"
    ))
}

fn urlset(origin: &str, paths: impl IntoIterator<Item = String>) -> Reply {
    let mut urls = String::new();
    for path in paths {
        write!(urls, "<url><loc>{origin}{path}</loc></url>").unwrap();
    }
    Reply::xml(format!("<urlset>{urls}</urlset>"))
}

/// A shop that links `/p/0`, and also sells `/p/N` in English and `/article/N` in French.
fn shop(answer: impl Fn(&str) -> Option<Reply> + Send + Sync + 'static) -> Server {
    Server::answering(move |request| {
        answer(request.path()).unwrap_or_else(|| match request.path().rsplit_once('/') {
            Some(("", "")) => Reply::html("<html lang=en><h1>Pots</h1><a href=/p/0>Pot</a>"),
            Some(("/p", name)) => product("en", name),
            Some(("/article", name)) => product("fr", &format!("fr{name}")),
            _ => Reply::status(404),
        })
    })
}

#[test]
fn the_paths_are_tried_on_the_shops_own_host_and_the_other_is_never_asked() {
    let other = Server::answering(|_| Reply::status(500));
    let origin = format!("http://{}", other.host());
    let shop = shop(move |path| match path {
        "/robots.txt" => Some(Reply::text(format!("Sitemap: {origin}/maps/index.xml"))),
        "/maps/index.xml" => Some(Reply::xml(format!(
            "<sitemapindex><sitemap><loc>{origin}/maps/1.xml</loc></sitemap></sitemapindex>"
        ))),
        "/maps/1.xml" => Some(urlset(&origin, (0..9).map(|n| format!("/p/{n}")))),
        "/p/8" => Some(Reply::status(404)),
        _ => None,
    });
    let sandbox = Sandbox::new();
    let run = sandbox.crawl(&shop.url("/"), &["--allow-host", &other.host()]);
    run.assert_status(0).assert_says(&other.host());
    assert_eq!((sandbox.output().offers().len(), other.visit_count()), (8, 0));
}

#[test]
fn the_sitemap_of_another_market_or_site_adds_nothing_and_costs_little() {
    for folder in ["/article", "/blog"] {
        let other = Server::answering(|_| Reply::status(500));
        let map =
            urlset(&format!("http://{}", other.host()), (0..50).map(|n| format!("{folder}/{n}")));
        let shop = shop(move |path| if path == "/sitemap.xml" { Some(map.clone()) } else { None });
        let sandbox = Sandbox::new();
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0).assert_says("not used");
        assert_eq!(sandbox.output().offers().len(), 1);
        assert!(shop.targets().iter().filter(|it| it.starts_with(folder)).count() <= 4);
    }
}
