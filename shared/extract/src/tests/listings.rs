use stocktake_catalog::Availability;

use super::*;
use crate::{Listing, Tax};

const CATEGORY: &str = "https://shop.example/c/jugs";

fn card(name: &str, price: &str) -> String {
    let slug = name.to_lowercase().replace(' ', "-");
    format!(
        "<li class=card><a href=/p/{slug}><img src=/{slug}.jpg></a><a href=/brands/kiln>Kiln</a>\
         <h3><a href=/p/{slug}>{name}</a></h3>{price}</li>"
    )
}

fn listing(main: &str) -> Listing {
    read_at(CATEGORY, &framed("en", "Jugs", &format!("<h1>Jugs</h1>{main}"))).listing.unwrap()
}

fn summary(listing: &Listing) -> Vec<String> {
    let tiles = listing.tiles.iter();
    tiles.map(|tile| format!("{} {} {}", tile.link, tile.name, text(tile.price))).collect()
}

#[test]
fn a_tile_has_its_products_link_name_and_current_price() {
    let cards = [
        card("Milk Jug", "<p class=price>€12.00</p>"),
        card("Tall Jug", "<p><del>€30.00</del> <b>€24.00</b></p>"),
        card("Old Jug", "<p>Sold out</p>"),
    ];
    let listing = listing(&format!("<p>Showing 1 to 3 of 7</p><ul>{}</ul>", cards.concat()));
    assert_eq!(
        summary(&listing),
        ["/p/milk-jug Milk Jug 12.00", "/p/tall-jug Tall Jug 24.00", "/p/old-jug Old Jug -"]
    );
    assert_eq!(listing.tiles[2].availability, Availability::OutOfStock);
    assert_eq!((listing.shown, listing.count), (3, Some(7)));
}

#[test]
fn a_tile_says_if_its_price_is_net_or_the_lowest() {
    let cards = [
        card("Milk Jug", "<p>from €12.00</p>"),
        card("Tall Jug", "<p>€20.00 excl. VAT</p>"),
        card("Wide Jug", "<p>€23.80</p><p class=price-tax>Ex Tax: €20.00</p>"),
        card("Tiny Jug", "<p>€7.50</p><p>As low as: €6.00</p>"),
    ];
    let tiles = listing(&format!("<ul>{}</ul>", cards.concat())).tiles;
    let kinds: Vec<_> = tiles.iter().map(|it| (text(it.price), it.is_lowest, it.is_net)).collect();
    let kind = |price: &str, is_lowest, is_net| (price.to_owned(), is_lowest, is_net);
    assert_eq!(
        kinds,
        [
            kind("12.00", true, false),
            kind("20.00", false, true),
            kind("23.80", false, false),
            kind("7.50", false, false)
        ]
    );
}

#[test]
fn a_side_box_is_no_part_of_the_grid_even_if_it_is_larger() {
    let side: String = ["Cup", "Bowl", "Plate"].map(|name| card(name, "<b>€5.00</b>")).concat();
    let main = card("Milk Jug", "<b>€12.00</b>") + &card("Tall Jug", "<b>€24.00</b>");
    let html = format!(
        "<title>Jugs</title><table><tr><td><ul>{side}</ul></td>\
         <td><h1>Jugs</h1><ul>{main}</ul></td></tr></table>"
    );
    let listing = read_at(CATEGORY, &html).listing.unwrap();
    assert_eq!(summary(&listing), ["/p/milk-jug Milk Jug 12.00", "/p/tall-jug Tall Jug 24.00"]);
}

#[test]
fn rows_of_a_table_without_pictures_are_tiles() {
    let rows: String = [("Milk Jug", 12), ("Tall Jug", 24), ("Wide Jug", 9)]
        .iter()
        .map(|(name, price)| {
            format!("<tr><td><a href='item.php?id={price}&amp;c=1'>{name}</a><td>€{price}.00</tr>")
        })
        .collect::<Vec<_>>()
        .concat();
    assert_eq!(
        summary(&listing(&format!("<table>{rows}</table>")))[2],
        "item.php?id=9&c=1 Wide Jug 9.00"
    );
}

#[test]
fn a_products_page_says_which_market_it_is_in() {
    let market = |between: &str| read(&kettle(between)).market;
    assert_eq!(market("<p>€36.00</p><p>incl. VAT</p>").tax, Some(Tax::Included));
    assert_eq!(market("<p>€36.00 excl. VAT</p>").tax, Some(Tax::Excluded));
    assert_eq!(market("<p>€36.00</p><p>Ex Tax: €30.00</p>").tax, Some(Tax::Unstated));
    assert!(market("<p>€36.00</p>").differs_from(&market("<p>$39.00</p>")));
    assert!(!market("<p>CAD 36.00</p>").differs_from(&market("<p>$36.00</p>")));
}

#[test]
fn a_page_without_a_language_tag_is_told_by_its_menus() {
    let language = |menu: &str| {
        let links: String =
            menu.split(',').map(|word| ["<a href=/x>", word, "</a>"].concat()).collect();
        read(&format!("{links}<h1>Dune</h1><p>The story of a planet and all of its people.</p>"))
            .market
            .language
    };
    assert_eq!(language("Startseite,Warenkorb,Impressum,Login").as_deref(), Some("de"));
    assert_eq!(language("Accueil,Mon compte,Panier").as_deref(), Some("fr"));
    assert_eq!(language("Home,Login"), None);
}

#[test]
fn two_pages_of_one_product_have_its_number_in_the_cart() {
    let item = |form: &str| {
        let html = format!("<h1>Jug</h1><p>€12.00</p>{form}<button>Add to cart</button></form>");
        read(&html).outline.cart_item
    };
    let by_field = item("<form action=/cart><input type=hidden name=products_id value=14>");
    assert_eq!(by_field, item("<form action=/basket/add/14/>"));
    assert_ne!(by_field, item("<form action=/basket/add/15/>"));
    assert_eq!(item("<form action=/cart><input type=hidden name=a value=add>"), 0);
}

#[test]
fn a_box_with_its_own_caption_is_no_grid_on_a_page_without_one() {
    let teaser =
        "<div><h2>Bestsellers</h2><a href=/p/jug><img src=j.jpg alt=Jug>Jug</a><b>€5.00</b></div>";
    let html = format!(
        "<div><div>{teaser}</div><div><h1>Contact</h1><p>Write to us any time.</p></div></div>"
    );
    assert_eq!(read_at("https://shop.example/contact", &html).listing, None);
}

#[test]
fn a_button_beside_the_price_is_not_the_tiles_link() {
    let card = |id: u32| {
        format!(
            "<li><div><a href=/p/{id} title='Jug {id}'></a><img src=j.jpg></div>\
             <div><a class=title href=/p/{id}>Jug {id}</a></div>\
             <div><a rel=nofollow href=/x?id={id}>Compare</a> <b>€{id}.00</b></div>"
        )
    };
    let listing = listing(&format!("<ul>{}{}</ul>", card(7), card(8)));
    assert_eq!(summary(&listing), ["/p/7 Jug 7 7.00", "/p/8 Jug 8 8.00"]);
}

#[test]
fn the_links_of_a_price_filter_are_no_tiles() {
    let filter = "<p><a href='?p=0-10'>Under €10.00</a><p><a href='?p=10-20'>€10.00 - €20.00</a>\
        <p><a href='?p=20-'><span>€20.00</span> and above</a>\
        <p><a href='?p=0-50'>٠٫٠٠ د.إ - ٥٠٫٠٠ د.إ</a>";
    let listing = listing(&format!("<div>{filter}</div><ul>{}</ul>", card("Milk Jug", "€12.00")));
    assert_eq!(summary(&listing), ["/p/milk-jug Milk Jug 12.00"]);
}

#[test]
fn the_price_in_a_list_is_no_list_price() {
    let priced = |class: &str| card("Blue Jug", &format!("<div class={class}>€12.00</div>"));
    for class in ["product-list__price", "grid-list-price"] {
        let cards = priced(class) + &card("Red Jug", "<p>€14.00</p>");
        assert_eq!(
            summary(&listing(&format!("<ul>{cards}</ul>")))[0],
            "/p/blue-jug Blue Jug 12.00"
        );
    }
}

#[test]
fn a_drop_down_of_pages_and_a_load_more_button_are_links() {
    let select = |name: &str| {
        format!("<select name={name}><option value=0>1<option value=12>Page 2</select>")
    };
    let rows = [
        (
            format!(
                "<form action='/c?x=1'><input type=hidden name=cat value='a b'>{}</form>",
                select("start")
            ),
            vec!["/c?cat=a+b&start=0", "/c?cat=a+b&start=12"],
        ),
        (
            "<select><option value=/c/1>1<option value=/c/2>2</select>".to_owned(),
            vec!["/c/1", "/c/2"],
        ),
        ("<button data-url='?page=2'>Load more</button>".to_owned(), vec!["?page=2"]),
        (format!("<form action=/cart>{}</form>", select("qty")), vec![]),
        (format!("<form>{}</form>", select("per_page")), vec![]),
        (format!("<form method=post>{}</form>", select("page")), vec![]),
    ];
    for (pager, expected) in rows {
        let links = read_at(CATEGORY, &format!("<h1>Jugs</h1>{pager}")).links;
        assert_eq!(links.iter().map(|link| link.href.as_str()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_page_without_a_language_tag_is_told_by_its_script() {
    let menu =
        "<a href=/a>المطبخ</a><a href=/b>الحديقة</a><a href=/c>الهدايا</a><a href=/en>English</a>";
    assert_eq!(read(menu).market.language.as_deref(), Some("ar"));
}

#[test]
fn a_captioned_teaser_in_the_sidebar_does_not_make_a_short_listing_a_product() {
    let cards = card("Blue Jug", "<p>€12.00</p>") + &card("Red Jug", "<p>€14.00</p>");
    let html = format!(
        "<main><h1>Jugs</h1><ul>{cards}</ul></main><aside class=sidebar><section><h2>Just in</h2>\
         <a href=/p/teapot><img src=/t.jpg><br>Teapot</a><p class=price>€64.99</p></section></aside>"
    );
    let page = read_at("https://shop.example/jugs", &html);
    assert!(page.offers.is_empty());
    assert_eq!(page.listing.unwrap().tiles.len(), 2);
}
