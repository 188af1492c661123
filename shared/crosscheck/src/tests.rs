//! Pages in, settled offers out, in both orders of fetching.

use jiff::Timestamp;
use stocktake_extract::{Input, read_page};
use stocktake_pipeline::batch::{AddressKind, Outcome, PageRecord, Purpose};
use stocktake_records::{
    confirmation::{Concerned, Confirmation},
    harvest::Plan,
};
use url::Url;

use crate::Crosscheck;

const SHOP: &str = "https://shop.example";
const BUY: &str = "<form action=/cart><button>Add to cart</button></form>";

fn record(path: &str, html: &str) -> PageRecord {
    let url = Url::parse(&format!("{SHOP}{path}")).unwrap();
    let mut page = read_page(&Input::new(html.as_bytes(), &url)).unwrap();
    for tile in page.listing.iter_mut().flat_map(|listing| &mut listing.tiles) {
        tile.link = url.join(&tile.link).unwrap().into();
    }
    PageRecord {
        kind: Some(page.kind),
        title: page.title,
        offers: page.offers,
        clues: page.clues,
        listing: page.listing,
        market: page.market,
        outline: Some(page.outline),
        ..PageRecord::new(url, Purpose::Page, Timestamp::UNIX_EPOCH, Outcome::Read)
    }
}

fn product(path: &str, name: &str, terms: &str) -> PageRecord {
    record(path, &format!("<html lang=en><div class=product><h1>{name}</h1>{terms}{BUY}</div>"))
}

/// A listing of tiles, each a link, a name and a price.
fn listing(path: &str, above: &str, tiles: &[(&str, &str, &str)]) -> PageRecord {
    let tile = |(link, name, price): &(&str, &str, &str)| {
        format!("<li><a href={link}><img src=a.jpg></a><h3><a href={link}>{name}</a></h3>{price}")
    };
    let tiles: String = tiles.iter().map(tile).collect();
    record(path, &format!("<html lang=en><main><h1>Jugs</h1>{above}<ul>{tiles}</ul></main>"))
}

/// The priced offers as "path price", in order, and how far they are confirmed.
fn settled(records: &[PageRecord]) -> (Vec<String>, Confirmation) {
    let settle = |mut records: Vec<PageRecord>| {
        let lines: Vec<_> = records.iter().map(|it| serde_json::to_string(it).unwrap()).collect();
        let plan = Plan { language: Some("en".into()), ..Plan::default() };
        let all = |take: &mut dyn FnMut(&str) -> _| lines.iter().try_for_each(|line| take(line));
        let mut crosscheck = Crosscheck::of(&plan, true, all).unwrap();
        let mut offers = Vec::new();
        for record in &mut records {
            crosscheck.settle(record);
            let priced = record.offers.iter().filter_map(|it| Some((&it.url, it.price?)));
            offers.extend(priced.map(|(url, price)| format!("{} {price}", &url[SHOP.len()..])));
        }
        offers.sort();
        (offers, crosscheck.finish())
    };
    let result = settle(records.to_vec());
    assert_eq!(result, settle(records.iter().rev().cloned().collect()));
    result
}

fn paths(concerned: &Concerned) -> Vec<&str> {
    concerned.pages.iter().map(|page| &page.url[SHOP.len()..]).collect()
}

/// A listing of two jugs, of which the second is healthy, with the pages given for the first.
fn with_jug(tile_price: &str, pages: Vec<PageRecord>) -> (Vec<String>, Confirmation) {
    let tiles = [("/p/jug", "Jug", tile_price), ("/p/mug", "Mug", "€5.00")];
    let mut records = vec![listing("/c", "", &tiles), product("/p/mug", "Mug", "<p>€5.00</p>")];
    records.extend(pages);
    let (mut offers, confirmation) = settled(&records);
    assert!(offers.contains(&"/p/mug 5.00".to_owned()));
    offers.retain(|offer| offer != "/p/mug 5.00");
    (offers, confirmation)
}

#[test]
fn a_tile_that_agrees_confirms_its_product() {
    let (offers, found) = with_jug("€12.00", vec![product("/p/jug", "Jug", "<p>€12.00</p>")]);
    assert_eq!(offers, ["/p/jug 12.00"]);
    assert_eq!((found.products, found.confirmed, found.listings), (2, 2, 1));
    assert_eq!(found.concerns().count(), 0);
}

#[test]
fn a_sure_reading_is_published_though_a_cached_tile_differs() {
    let page = product("/p/jug", "Jug", "<p class=price>€12.00</p>");
    let (offers, found) = with_jug("€11.00", vec![page]);
    assert_eq!(offers, ["/p/jug 12.00"]);
    assert_eq!((found.differing, found.concerns().count()), (1, 0));
}

#[test]
fn a_tile_settles_a_weak_reading_or_else_puts_it_in_doubt() {
    let page = || vec![product("/p/jug", "Jug", "<p>€12.00</p><p>€14.00</p>")];
    assert_eq!(with_jug("€14.00", page()).0, ["/p/jug 14.00"]);
    let (offers, found) = with_jug("€17.00", page());
    assert!(offers.is_empty());
    assert_eq!(paths(&found.in_doubt), ["/p/jug"]);
}

#[test]
fn a_whole_template_that_differs_is_in_doubt_unless_tax_explains_it() {
    let shop = |tile_prices: [&str; 4]| {
        let links = ["/p/1", "/p/2", "/p/3", "/p/4"];
        let tiles: Vec<_> =
            (0..4).map(|at| (links[at], &links[at][1..], tile_prices[at])).collect();
        let mut records = vec![listing("/c", "", &tiles)];
        for (link, price) in links.iter().zip(["11.90", "23.80", "35.70", "47.60"]) {
            records.push(product(link, &link[1..], &format!("<p class=price>€{price}</p>")));
        }
        settled(&records)
    };
    let (offers, found) = shop(["€10.00", "€20.00", "€30.00", "€40.00"]);
    assert_eq!((offers.len(), found.in_doubt.count), (4, 0));
    let (offers, found) = shop(["€15.00", "€29.00", "€41.00", "€66.00"]);
    assert_eq!((offers.len(), found.in_doubt.count), (0, 4));
}

#[test]
fn a_priced_tile_whose_page_gave_no_offer_is_an_unread_product() {
    let blank = record("/p/jug", "<h1>Jug</h1><p>Our finest jug, thrown and glazed by hand.</p>");
    assert_eq!(paths(&with_jug("€12.00", vec![blank]).1.unread), ["/p/jug"]);
}

#[test]
fn a_product_that_plainly_has_no_price_or_is_gone_is_not_unread() {
    let on_request = product("/p/jug", "Jug", "<p class=price>Price on request</p>");
    let gone = PageRecord { outcome: Outcome::Gone, ..record("/p/jug", "") };
    for page in [on_request, gone] {
        let (offers, found) = with_jug("€12.00", vec![page]);
        assert_eq!((offers.len(), found.concerns().count()), (0, 0));
    }
}

#[test]
fn the_tiles_link_stands_for_other_paths_and_side_pages() {
    let terms = "<p>€12.00</p>";
    let side =
        record("/ask/7", &format!("<html lang=en><section><h1>Jug</h1>{terms}{BUY}</section>"));
    let pages = vec![product("/p/jug", "Jug", terms), product("/jug", "Jug", terms), side];
    assert_eq!(with_jug("€12.00", pages).0, ["/p/jug 12.00"]);
}

#[test]
fn a_product_read_at_another_path_gets_its_tiles_link() {
    let pages = vec![product("/gifts/jug", "Jug", "<p>€12.00</p>")];
    assert_eq!(with_jug("€12.00", pages).0, ["/p/jug 12.00"]);
}

#[test]
fn namesakes_with_numbers_of_their_own_are_two_products() {
    let page = |path, sku| product(path, "Jug", &format!("<p>€12.00</p><p>SKU: {sku}</p>"));
    let pages = vec![page("/p/jug", "J-100"), page("/old/jug", "J-200")];
    assert_eq!(with_jug("€12.00", pages).0, ["/old/jug 12.00", "/p/jug 12.00"]);
}

#[test]
fn a_filtered_listing_that_looks_like_a_product_is_none() {
    let html = format!("<html lang=en><main><h1>Jugs</h1><p class=price>€200.00</p>{BUY}</main>");
    let filtered = record("/c?price=200-", &html);
    assert_eq!(filtered.offers.len(), 1);
    let pages = vec![product("/p/jug", "Jug", "<p>€12.00</p>"), filtered];
    assert_eq!(with_jug("€12.00", pages).0, ["/p/jug 12.00"]);
}

#[test]
fn a_product_in_another_language_counts_only_if_our_listings_show_it() {
    let german = |path, name| {
        record(path, &format!("<html lang=de><div class=product><h1>{name}</h1><p>€12.00</p>{BUY}"))
    };
    let pages = vec![german("/p/jug", "Jug"), german("/krug", "Krug")];
    assert_eq!(with_jug("€12.00", pages).0, ["/p/jug 12.00"]);
}

#[test]
fn a_listing_that_counts_more_than_was_seen_is_short() {
    let page = |path, count: u32, links: [&'static str; 2]| {
        let tiles = links.map(|link| (link, &link[3..], "€5.00"));
        listing(path, &format!("<p>{count} products</p>"), &tiles)
    };
    let first = page("/c", 4, ["/p/cup", "/p/mug"]);
    let repeat = page("/c?page=1", 4, ["/p/cup", "/p/mug"]);
    let found = settled(&[first.clone(), repeat]).1;
    assert_eq!((paths(&found.short_listings), found.counted), (vec!["/c"], Some(4)));

    let second = page("/c?page=2", 4, ["/p/jug", "/p/pot"]);
    assert_eq!(settled(&[first.clone(), second]).1.short_listings.count, 0);

    let unlisted = ["Jug", "Pot"].map(|name| product(&format!("/p/{name}"), name, "<p>€5.00</p>"));
    assert_eq!(settled(&[vec![first.clone()], unlisted.into()].concat()).1.short_listings.count, 0);

    let filter = PageRecord { address: Some(AddressKind::Filter), ..first };
    assert_eq!(settled(&[filter]).1.short_listings.count, 0);
}

#[test]
fn of_one_product_in_two_currencies_the_plainer_address_counts() {
    let pages = [("/p/jug", "€12.00"), ("/abroad/p/jug", "$14.00")];
    let records = pages.map(|(path, price)| product(path, "Jug", &format!("<p>{price}</p>")));
    assert_eq!(settled(&records).0, ["/p/jug 12.00"]);
}

#[test]
fn one_link_is_not_published_at_two_prices() {
    let page = |path, price| {
        product(
            path,
            "Blue Jug",
            &format!("<link rel=canonical href=/p/jug><p class=price>{price}</p>"),
        )
    };
    let pages = [page("/p/jug", "€12.00"), page("/c/gifts/jug", "€10.20")];
    assert_eq!(settled(&pages).0, ["/p/jug 12.00"]);
}

/// The pictures of each product after settling, given its name and what its page has.
fn settled_pictures(products: &[(&str, String)]) -> Vec<String> {
    let page = |(at, (name, html)): (usize, &(&str, String))| {
        product(&format!("/p/{at}"), name, &format!("{html}<p>€5.00</p>"))
    };
    let mut records: Vec<_> = products.iter().enumerate().map(page).collect();
    let lines: Vec<_> = records.iter().map(|it| serde_json::to_string(it).unwrap()).collect();
    let all = |take: &mut dyn FnMut(&str) -> _| lines.iter().try_for_each(|line| take(line));
    let mut crosscheck = Crosscheck::of(&Plan::default(), true, all).unwrap();
    let pictures = |record: &mut PageRecord| {
        crosscheck.settle(record);
        record.offers[0].images.join(" ").replace(SHOP, "")
    };
    records.iter_mut().map(pictures).collect()
}

#[test]
fn a_social_picture_on_every_page_gives_way_to_the_shown_one() {
    let page = |image: &str| format!("<meta property=og:image content=/summer.jpg>{image}");
    let products = [
        ("Clay Jug", page("<img src=/1.jpg>")),
        ("Clay Mug", page("<img src=/2.jpg>")),
        ("Clay Pot", page("<img src=/3.jpg>")),
        ("Clay Lid", page("")),
    ];
    assert_eq!(settled_pictures(&products), ["/1.jpg", "/2.jpg", "/3.jpg", ""]);
}

#[test]
fn siblings_may_share_a_picture_and_unrelated_products_may_not() {
    let with = |names: [&'static str; 5]| {
        let mut products = names.map(|name| (name, "<img src=/a7f3.jpg>".to_owned())).to_vec();
        products.push(("Teapot", "<img src=/teapot.jpg>".to_owned()));
        settled_pictures(&products)
    };
    let screws = with(["Screw M3", "Screw M4", "Screw M5", "Screw M6", "Screw M8"]);
    assert_eq!(screws[..5], ["/a7f3.jpg"; 5]);
    assert_eq!(
        with(["Jug", "Apron", "Ladle", "Candle", "Broom"]),
        ["", "", "", "", "", "/teapot.jpg"]
    );
}

/// The category of the jug among these listings, each an address and what stands above its tiles.
fn category_of_jug(listings: &[(&str, &str)], on_its_page: &str) -> Vec<String> {
    let tiles: String = ["jug", "mug", "pot"]
        .map(|it| {
            format!("<li><a href=/p/{it}><img src=a.jpg></a><h3><a href=/p/{it}>{it}</a></h3>€5.00")
        })
        .concat();
    let jug = product("/p/jug", "Jug", &format!("<p>€5.00</p>{on_its_page}"));
    let listing = |(path, above): &(&str, &str)| {
        record(path, &format!("<html lang=en><main>{above}<ul>{tiles}</ul></main>"))
    };
    let records = listings.iter().map(listing).chain([jug.clone()]);
    let mut lines: Vec<_> = records.map(|it| serde_json::to_string(&it).unwrap()).collect();
    let [forwards, backwards] = [(); 2].map(|()| {
        let all = |take: &mut dyn FnMut(&str) -> _| lines.iter().try_for_each(|line| take(line));
        let mut jug = jug.clone();
        Crosscheck::of(&Plan::default(), true, all).unwrap().settle(&mut jug);
        lines.reverse();
        jug.offers.remove(0)
    });
    assert_eq!(forwards, backwards);
    let origin = forwards.evidence.get(&stocktake_catalog::Field::Category);
    let is_listed = !forwards.category.is_empty() && !on_its_page.contains("Category");
    assert_eq!(origin == Some(&stocktake_catalog::Origin::Listing), is_listed);
    forwards.category
}

#[test]
fn a_product_without_a_category_takes_the_deepest_that_lists_it() {
    let kitchen = ("/kitchen", "<h1>Kitchen</h1>");
    let trail =
        "<ol class=breadcrumb><li><a href=/>Home</a><li><a href=/c/1>Table</a><li>Jugs</ol>";
    let jugs = format!("{trail}<h1>Jugs</h1>");
    assert_eq!(category_of_jug(&[kitchen, ("/c/2", &jugs)], ""), ["Table", "Jugs"]);
    let below = ("/kitchen/jugs", "<h1>Jugs (24) – Page 2</h1>");
    assert_eq!(category_of_jug(&[kitchen, below], ""), ["Kitchen", "Jugs"]);
    assert_eq!(category_of_jug(&[kitchen, below], "<p>Category: Pottery</p>"), ["Pottery"]);
}

#[test]
fn a_name_below_two_departments_is_two_categories() {
    let listing = |path: &str, name: &str, products: [&str; 2]| {
        let tiles = products.map(|it| {
            format!("<li><a href=/p/{it}><img src=a.jpg></a><h3><a href=/p/{it}>{it}</a></h3>€5.00")
        });
        record(path, &format!("<html lang=en><main><h1>{name}</h1><ul>{}</ul>", tiles.concat()))
    };
    let mut products = ["ada", "ben", "eva"].map(|it| product(&format!("/p/{it}"), it, "€5.00"));
    let listings = [
        listing("/women/", "Women", ["ada", "mia"]),
        listing("/men/", "Men", ["ben", "ole"]),
        listing("/women/trousers/", "Trousers", ["ada", "mia"]),
        listing("/women/trousers/?page=2", "Trousers", ["eva", "ina"]),
        listing("/men/trousers/", "Trousers", ["ben", "ole"]),
    ];
    let records = listings.iter().chain(&products);
    let lines: Vec<_> = records.map(|it| serde_json::to_string(it).unwrap()).collect();
    let all = |take: &mut dyn FnMut(&str) -> _| lines.iter().try_for_each(|line| take(line));
    let mut crosscheck = Crosscheck::of(&Plan::default(), true, all).unwrap();
    let paths = products.each_mut().map(|product| {
        crosscheck.settle(product);
        product.offers[0].category.join(" > ")
    });
    assert_eq!(paths, ["Women > Trousers", "Men > Trousers", "Women > Trousers"]);
}

#[test]
fn sales_searches_brands_and_the_front_page_are_no_categories() {
    let listings = [
        ("/", "<h1>Good things</h1>"),
        ("/c/7", "<h1>Summer Sale</h1>"),
        ("/c/8", "<h1>Neu</h1>"),
        ("/collections/all", "<h1>Products</h1>"),
        ("/find?q=jug", "<h1>jug</h1>"),
        ("/brands/clay", "<h1>Clay</h1>"),
        ("/cart", "<h1>Your things</h1>"),
        ("/acme", "<h1>Acme</h1>"),
    ];
    assert_eq!(category_of_jug(&listings, "<p>Brand: Acme</p>"), [""; 0]);
}
