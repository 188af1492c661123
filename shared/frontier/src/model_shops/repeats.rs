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
