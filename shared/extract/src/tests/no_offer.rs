//! Pages that show prices and buy buttons, and are no product's own.

use super::*;
use crate::PageKind::{self, Listing, NotFound, Other, Product};

const TILES: &str = "<div><div><a href=/p/duo><img src=d.jpg>Duo Iron</a><b class=price>$59.95</b></div>\
                     <div><a href=/p/flip><img src=f.jpg>Flip Iron</a><b class=price>$119.95</b></div></div>";

fn kind(html: &str) -> PageKind {
    read(html).kind
}

#[test]
fn the_bounds_of_a_price_filter_are_no_price() {
    let filters = [
        "<div class=refinement-price><button><span class=price>$50 to $79.99</span></button></div>",
        "<ul><li><a href=?price=50-80><span class=price>$50</span> - <span class=price>$80</span></a></ul>",
        "<p>Price: <span>$100.00 and above</span></p>",
        "<p class=price>$100+</p>",
        "<div><b class=price>€20</b><input type=range><b class=price>€200</b></div>",
        "<label><input type=radio><b class=price>bis 50 €</b></label>",
        "<label><input type=checkbox><span class=price>50 € - 80 €</span></label>",
        "<p>2 Artikel</p><p>Preis: <span>50 €</span> – <span>120 €</span></p>",
        "<p>Trier par</p><div><span>Prix</span><p class=price>50 €</p></div>",
        "<div class=price_slider_amount>Price: <span>$50</span></div>",
    ];
    check(&filters.map(|filter| (filter, Listing)), |filter| {
        kind(&framed("en", "Waffle Irons", &format!("<h1>Waffle Irons</h1>{filter}{TILES}")))
    });
}

#[test]
fn a_categorys_name_in_its_tiles_is_no_heading() {
    for count in [1, 2] {
        let tile = |n| {
            format!(
                "<li><span>Courses</span><a href=/p/{n}><h2>Course {n}</h2></a>\
                 <span class=price>€4{n}.00</span><a href=?add-to-cart={n}>Add to cart</a></li>"
            )
        };
        let tiles: String = (0..count).map(tile).collect();
        assert_eq!(kind(&framed("en", "Courses", &format!("<ul>{tiles}</ul>"))), Listing);
    }
}

#[test]
fn a_product_in_a_listings_scripts_is_not_its_offer() {
    let scripts = [
        r#"var meta = {"products":[{"id":7,"variants":[{"id":70,"price":5995,"name":"Duo Iron","public_title":null}]}]};"#,
        r#"var all = [{"id":7,"title":"Iron","handle":"duo","variants":[{"id":70,"price":5995,"option1":"Red"}]}];"#,
        r#"dataLayer.push({"items":[{"item_name":"Iron","price":59.95}]});"#,
    ];
    check(&scripts.map(|script| (script, Listing)), |script| {
        kind(&format!("<script>{script}</script><h1>Iron</h1>{TILES}{BUY}"))
    });
}

#[test]
fn a_page_that_its_platform_calls_a_listing_is_one() {
    let main = format!("<h1>Kettles</h1><p class=price>€36.00</p>{BUY}");
    assert_eq!(kind(&format!("<body class='archive tax-product_cat'>{main}")), Listing);
    let shopify = format!("<script>var Shopify = {{}};</script>{main}");
    assert_eq!(read_at("https://shop.example/collections/kettles", &shopify).kind, Listing);
    assert_eq!(read_at("https://shop.example/collections/all/products/k", &shopify).kind, Product);
}

#[test]
fn tiles_and_counts_under_a_product_do_not_make_it_a_listing() {
    let rows = [
        format!("<p>€36.00</p>{BUY}<p>Sort by</p><p>2 items</p>{TILES}"),
        format!("<p>Product 3/10</p><p>€36.00</p>{BUY}{TILES}"),
        format!("<p>€36.00</p><p>12 items</p>{BUY}{TILES}"),
        format!("<p>€36.00</p><p>In stock</p><p>12 items</p>{TILES}"),
        format!("{TILES}<p class=price>€36.00</p>{BUY}"),
    ];
    check(&rows.each_ref().map(|row| (row.as_str(), "36.00 - EUR")), |row| {
        first_terms(&format!("<h1>Kettle</h1>{row}"))
    });
}

#[test]
fn a_products_review_page_is_no_offer() {
    let rows = [
        ("/review/product/list/id/7/", Other),
        ("/kettle_7/reviews/add/", Other),
        ("/product_reviews.php?products_id=7", Other),
        ("/index.php?main_page=product_reviews_info&products_id=7", Other),
        ("/kettle/bewertungen", Other),
        ("/review/copper-kettle", Product),
        ("/kettle?tab=reviews", Product),
    ];
    let page = kettle("<p>€36.00</p>");
    check(&rows, |path| read_at(&format!("https://shop.example{path}"), &page).kind);
}

#[test]
fn legal_pages_are_no_products() {
    let body = "<p>Article no. 6</p><p>Available</p><p>Price on request</p><a href=/shop>Order</a>";
    let headings =
        ["Terms and conditions", "Datenschutzerklärung", "Mentions légales", "Regulamin"];
    check(&headings.map(|heading| (heading, Other)), |heading| {
        kind(&format!("<h1>{heading}</h1>{body}"))
    });
    assert_eq!(kind(&format!("<h1>Privacy Screen</h1><p>€36.00</p>{BUY}")), Product);
    assert_eq!(kind("<h1>Privacy Screen</h1><p>€36.00</p><p>Sold out</p>"), Product);
}

#[test]
fn a_missing_product_is_told_inside_the_shops_frame() {
    let messages = [
        "Product not found!",
        "Sorry, the product was not found.",
        "Der Artikel wurde leider nicht gefunden!",
        "Le produit n'a pas été trouvé.",
        "No se ha encontrado el producto.",
        "Il prodotto non è stato trovato.",
        "Dit product kon niet worden gevonden.",
        "Nie znaleziono produktu.",
    ];
    let side = format!(
        "<td><b>Specials</b><br>Tin Mug<br><b class=price>€9.00</b><p>In stock</p>{BUY}</td>"
    );
    for content in ["<h1>{}</h1>", "<div>{}</div>", "<h1>Hearth</h1><p>{}</p>", "<h2>{}</h2>"] {
        check(&messages.map(|message| (message, NotFound)), |message| {
            let content = content.replace("{}", message);
            kind(&format!(
                "<title>Hearth</title><table><tr><td>Categories<br><a href=/c/1>Mugs</a>{TILES}</td>\
                 <td>{content}<a href=/>Continue</a></td>{side}</table>"
            ))
        });
    }
}

#[test]
fn a_message_about_something_else_does_not_remove_a_page() {
    let rows = [
        (format!("<h1>Kettle</h1><p>€36.00</p>{BUY}<p>Product not found</p>"), Product),
        (
            "<h1>Kettle</h1><p class=price>€36.00</p><p>This product is no longer available</p>"
                .to_owned(),
            Product,
        ),
        (format!("<h1>Page Not Found Poster</h1><p>€36.00</p>{BUY}"), Product),
        (format!("<h1>Irons</h1>{TILES}<p>Can't find your product?</p>"), Listing),
    ];
    check(&rows.each_ref().map(|(html, kind)| (html.as_str(), *kind)), kind);
}

#[test]
fn a_grid_whose_cells_have_no_links_is_no_product() {
    let cell =
        |n| format!("<div><img src={n}.jpg><p>Mug {n}</p><p class=p{n}>€1{n}.00</p>{BUY}</div>");
    let grid: String = [1, 2, 3].map(cell).concat();
    assert_eq!(read(&format!("<h1>Mugs</h1><div>{grid}</div>")).offers, []);
}
