//! A copy of the shop in a folder, and what only looks like one.

use super::*;

const MENU: [&str; 5] = ["/jugs", "/bowls", "/about", "/terms", "/contact"];

#[test]
fn a_copy_of_the_shop_in_a_folder_is_left_at_its_front_page() {
    let crawled = crawl(|at| {
        let folder = if at.path.starts_with("/trade") { "/trade" } else { "" };
        let mut links: Vec<_> = MENU.iter().map(|link| format!("{folder}{link}")).collect();
        links.push("/trade/".to_owned());
        if at.path.ends_with("/jugs") {
            links.extend((0..9).map(|n| format!("*{folder}/p/{n}")));
        }
        product(at).unwrap_or(Page::Other(links))
    });
    crawled.assert(9, 16);
}

#[test]
fn a_category_whose_products_also_live_outside_it_is_no_copy() {
    let crawled = crawl(|at| {
        let name = at.path.rsplit('/').next().unwrap();
        if let Some(product) = number(name.strip_prefix("jug-")) {
            return Page::Product(product, Vec::new());
        }
        let mut links = MENU.map(str::to_owned).to_vec();
        match name {
            "" => links.extend((0..20).map(|n| format!("*/jug-{n}"))),
            "jugs" => links.extend((0..23).map(|n| format!("*/jugs/jug-{n}"))),
            _ => {}
        }
        Page::Other(links)
    });
    crawled.assert(23, 49);
}
