//! `robots.txt` and the sitemaps.

use super::html::{each, escape, when};
use crate::{
    Reply, Request,
    generated::{
        GeneratedShop,
        dice::Dice,
        habits::{Habit, Sitemap},
        product::Linked,
        routes::{LEGAL_PAGES, Route},
    },
};

const PARTS: [&str; 2] = ["/sitemap-pages.xml", "/sitemap-products.xml"];
const NAMESPACE: &str = r#"xmlns="http://www.sitemaps.org/schemas/sitemap/0.9""#;

/// The answer, if the request is for one of these files.
pub(crate) fn for_robots(shop: &GeneratedShop, request: &Request, shuffled: bool) -> Option<Reply> {
    let origin = &request.origin;
    let routes = match (request.path(), shop.habits.sitemap) {
        ("/robots.txt", _) => return Some(robots(shop, origin)),
        ("/sitemap.xml", Sitemap::Index) => {
            let parts = each(PARTS, |path| format!("<sitemap><loc>{origin}{path}</loc></sitemap>"));
            return Some(xml("sitemapindex", &parts));
        }
        ("/sitemap.xml", Sitemap::Single) => [pages(shop), products(shop)].concat(),
        (path, Sitemap::Index) if path == PARTS[0] => pages(shop),
        (path, Sitemap::Index) if path == PARTS[1] => products(shop),
        _ => return None,
    };
    let mut addresses = Vec::new();
    for route in routes {
        addresses.push(shop.address(route, shop.habits.start));
        if shop.has(Habit::LanguagesInSitemap) {
            let others = &shop.switches.languages.all[1..];
            addresses
                .extend(others.iter().filter_map(|other| shop.translation(route, other.value)));
        }
    }
    if shuffled {
        addresses = Dice::new(shop.seed, "sitemap order").shuffled(addresses);
    }
    let entries = each(addresses, |address| {
        format!("<url><loc>{origin}{}</loc></url>\n", escape(&address.to_string()))
    });
    Some(xml("urlset", &entries))
}

fn robots(shop: &GeneratedShop, origin: &str) -> Reply {
    let cart = shop.address(Route::Cart, shop.habits.start).to_string();
    let forbidden = when(shop.has(Habit::RobotsForbidCart), cart);
    let sitemap =
        when(shop.habits.sitemap != Sitemap::None, format!("Sitemap: {origin}/sitemap.xml\n"));
    Reply::text(format!("User-agent: *\nDisallow: {forbidden}\n{sitemap}"))
}

fn xml(root: &str, content: &str) -> Reply {
    Reply::xml(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root} {NAMESPACE}>\n{content}</{root}>"
    ))
}

fn pages(shop: &GeneratedShop) -> Vec<Route> {
    let mut routes = vec![Route::Home];
    routes.extend((0..shop.catalog.categories.len()).map(Route::category));
    if shop.has(Habit::LegalPages) {
        routes.extend((0..LEGAL_PAGES.len()).map(Route::Legal));
    }
    routes
}

fn products(shop: &GeneratedShop) -> Vec<Route> {
    let known = shop.catalog.products.iter().filter(|product| product.linked != Linked::PagesOnly);
    let mut routes: Vec<Route> = known.map(|product| Route::product(product.index)).collect();
    if shop.has(Habit::DeadLink) {
        routes.push(Route::GoneProduct);
    }
    routes
}
