//! Addresses that show a page again.

use super::*;

#[test]
fn a_session_that_only_the_first_page_spells_out_is_known_by_the_index_script() {
    let crawled = crawl(|at| {
        let session = if at.path.is_empty() { "?visit=k3v9x0q7m2b8z4" } else { "" };
        let menu = (0..8).map(|n| format!("*/p/{n}")).chain(["/index.php".to_owned()]);
        product(at).unwrap_or(Page::Other(menu.map(|link| link + session).collect()))
    });
    crawled.assert(8, 10);
    assert!(crawled.fetched.iter().all(|address| !address.contains("visit=")));
}

#[test]
fn a_session_is_known_in_a_shop_that_is_all_one_script() {
    let crawled = crawl(|at| {
        let link = |query: String| format!("*/index.php?{query}visit=k3v9x0q7m2b8z4");
        let menu = (0..6).map(|n| format!("id={n}&")).chain([String::new()]).map(link).collect();
        match number(at.param("id")) {
            Some(product) => Page::Product(product, menu),
            None => Page::Other(menu),
        }
    });
    crawled.assert(6, 8);
    assert!(crawled.fetched.iter().all(|address| !address.contains("visit=")));
}
