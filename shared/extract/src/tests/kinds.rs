use super::*;
use crate::{
    PageKind::{self, BotCheck, Listing, NotFound, Other, Product, Shell},
    is_bot_check,
};

fn kind(html: &str) -> PageKind {
    let page = read(html);
    assert_eq!(page.kind == Product, !page.offers.is_empty());
    page.kind
}

#[test]
fn plain_pages_are_products() {
    let rows = [
        "<h1>Kettle</h1><p>€36.00</p><button>Add to cart</button>",
        "<h1>Kettle</h1><span class=price>36,00 €</span>",
        "<title>Kettle</title><div><b>Kettle</b><br>Price: $36<br><a href=/cart?add=7>Buy</a></div>",
        "<h1>Kettle</h1><p>Price on request</p>",
        "<h1>Kettle</h1><p>It is yours for €36.</p><a href=/cart/7>Buy</a>",
        "<h1>Kettle</h1><div><a href=/brands/acme>Acme</a><p>€36</p><button>Buy</button></div>",
        "<h1>Kettle</h1><p>SKU: K-1</p><p>Sold out</p>",
        "<h1>404 Not Found T-shirt</h1><p>€20</p><button>Add to cart</button>",
        "<title>Just a moment</title><h1>Just a moment</h1><p>€20</p><button>Buy now</button><form><textarea></textarea><div class=g-recaptcha></div>I am not a robot</form>",
    ];
    check(&rows.map(|row| (row, Product)), kind);
}

#[test]
fn a_listings_tile_is_never_its_offer() {
    let tiles = [
        "<li><a href=/p/{n}>Mug {n}</a> <span class=price>€1{n}.00</span></li>",
        "<div><a href=/p/{n}><img src=/{n}.jpg><h2>Mug {n}</h2><p>€1{n}.00</p></a></div>",
        "<article><h3><a href=/p/{n}>Mug {n}</a></h3><p>€1{n}.00</p><p>In stock</p><button>Add to cart</button></article>",
        "<div class=product><a href=/p/{n}>Mug {n}</a><span class=price>€1{n}.00</span></div>",
        "<div class=card><h2>Mug {n}</h2><p class=price>€1{n}.00</p><a href=/p/{n}>View</a></div>",
        "<div itemscope itemtype=https://schema.org/Product><a itemprop=url href=/p/{n}><span itemprop=name>Mug {n}</span></a><span itemprop=price>€1{n}</span></div>",
        r#"<a href=/p/{n}>Mug {n}</a><script type=application/ld+json>{"@type":"Product","name":"Mug {n}","offers":{"price":1{n}}}</script>"#,
        "<a href=/p/{n}>Mug {n}</a> €1{n}.00<br>",
        "<table><tr><td><a href=/p/{n}>Mug {n}</a><td>€1{n}.00</table>",
    ];
    let page = |tile: &str, count: u32| {
        let tiles: String = (1..=count).map(|n| tile.replace("{n}", &n.to_string())).collect();
        format!("<title>Mugs</title><h1>Mugs</h1>{tiles}")
    };
    let pages: Vec<_> =
        tiles.iter().flat_map(|tile| [1, 2, 6].map(|count| page(tile, count))).collect();
    check(&pages.iter().map(|page| (page.as_str(), Listing)).collect::<Vec<_>>(), kind);
}

#[test]
fn a_tile_is_told_where_only_the_query_names_the_page() {
    let html = "<h1>Office</h1><ul><li><h3><a href=/index.php?item=17>Stool</a></h3><span class=price>€11</span><a href=/?add=17>Add to cart</a></ul>";
    assert_eq!(read_at("https://shop.example/index.php?group=2", html).kind, Listing);
}

#[test]
fn a_category_marked_as_a_product_for_its_stars_is_a_listing() {
    let markup = json_ld(
        r#"{"@type":"Product","name":"Mugs","offers":{"@type":"AggregateOffer","lowPrice":11,"highPrice":12}}"#,
    );
    let tiles = "<ul><li><a href=/p/1>Tin</a> €11</li><li><a href=/p/2>Clay</a> €12</li></ul>";
    assert_eq!(kind(&format!("{markup}<h1>Mugs</h1>{tiles}")), Listing);
}

#[test]
fn pages_that_only_mention_prices_sell_nothing() {
    let rows = [
        "<h1>Our story</h1><p>We sold our first kettle in 1987 for £12, from a stall by the river, and never looked back.</p>",
        "<h1>Shipping</h1><table><tr><td>Germany<td>4,90 €<tr><td>Austria<td>9,90 €</table>",
        "<h1>Shipping</h1><p>4,90 €</p>",
        "<h1>Welcome</h1><p>Free delivery from €60</p><a href=/c/all>Shop now</a>",
        "<h1>About</h1><p>We sell mugs.</p><div id=cookie-bar></div><script src=/stats.js></script>",
        "<h1>Contact</h1><form><input name=a><input type=email><div class=g-recaptcha></div>I am not a robot</form>",
        "<h1>Hearth</h1><a href=/c/1>Mugs</a><footer><form><div class=g-recaptcha></div>Please verify you are human</form></footer>",
        "<div>Warenkorb: 12,00 €</div><h1>Über uns</h1><p>Seit 1987.</p>",
        "<h1>Returns</h1><p>A return label costs €3.95.</p>",
        "<h1>History</h1><p>In 1990 a kettle cost only €5.</p><a href=/shop>Buy now</a>",
        "<h1>Your cart</h1><p>Total: €0.00</p>",
        "<h1>Events in May</h1><a href=?m=6>Next</a>",
        "<p>ok</p>",
        "",
    ];
    check(&rows.map(|row| (row, Other)), kind);
}

#[test]
fn error_pages_that_answer_200_are_not_found() {
    let tiles = "<ul><li><a href=/p/1>Tin</a> €11 <button>Buy</button></li><li><a href=/p/2>Clay</a> €12</li></ul>";
    let rows = [
        "<title>Page not found</title><p>Sorry.</p>",
        "<h1>404</h1>",
        &format!("<h1>Seite nicht gefunden</h1>{tiles}"),
        "<nav><a href=/>Home</a></nav><p>This product does not exist.</p>",
        "<h1>This product is no longer available</h1>",
    ];
    check(&rows.map(|row| (row, NotFound)), kind);
    assert_eq!(kind(&format!("<h1>Search results for tin</h1>{tiles}")), Listing);
}

#[test]
fn challenges_and_block_pages_are_bot_checks() {
    let rows = [
        "<title>Just a moment...</title><div id=app></div><script>window._cf_chl_opt={}</script>",
        "<title>Access Denied</title><h1>Access Denied</h1>You don't have permission to access this server.",
        "<h1>Hearth</h1><p>Please verify you are human.</p><div class=h-captcha></div>",
        "<p>Bitte bestätigen Sie, dass Sie ein Mensch sind.</p>",
        "<iframe src='/_Incapsula_Resource?x=1'></iframe>",
        "<form><div class=cf-turnstile></div></form>",
    ];
    check(&rows.map(|row| (row, BotCheck)), kind);
    check(&rows.map(|row| (row, true)), |html| is_bot_check(403, None, html.as_bytes()));
}

#[test]
fn an_ordinary_error_is_no_bot_check_unless_a_header_says_so() {
    let body = b"<title>503 Service Unavailable</title><h1>Back soon</h1>";
    assert!(!is_bot_check(503, None, body));
    let headers = http::HeaderMap::from_iter([(
        "cf-mitigated".parse().unwrap(),
        "challenge".parse().unwrap(),
    )]);
    assert!(is_bot_check(503, Some(&headers), body));
}

#[test]
fn a_frame_that_a_script_would_fill_is_a_shell() {
    let rows = [
        "<title>Hearth</title><div id=root></div><script src=/app.js></script>",
        "<noscript>Please enable JavaScript.</noscript><shop-app></shop-app><script type=module src=/a.js></script>",
        &framed("en", "Shop", "<div id=app>Loading…</div><script>start()</script>"),
        "<h1>Mugs</h1><ul id=products></ul><script>fetch('/api')</script>",
        "<h1>Kettle</h1><span id=price></span><script>draw()</script>",
    ];
    check(&rows.map(|row| (row, Shell)), kind);
}

#[test]
fn an_empty_box_in_the_header_makes_no_shell() {
    let html = "<script src=/app.js></script><header><div class=search-results></div></header>\
        <h1>Imprint</h1><p>Hearth Ltd, York</p>";
    assert_eq!(read(html).kind, crate::PageKind::Other);
}
