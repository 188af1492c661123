//! A product's pictures: which, in what size, and in what order.

use proptest::prelude::*;
use stocktake_catalog::{Field, Offer, Origin};

use super::{BUY, check, framed, json_ld, offer, read, seeded};

fn page(before: &str, after: &str) -> String {
    let main = format!(
        "<div>{before}<div><h1>Copper Kettle</h1><p class=price>€36.00</p>{BUY}</div></div>{after}"
    );
    framed("en", "Copper Kettle", &main)
}

fn short(offer: &Offer) -> String {
    offer.images.join(" ").replace("https://shop.example", "")
}

/// The pictures of the kettle's page with this before its heading.
fn pictures(before: &str) -> String {
    short(&offer(&page(before, "")))
}

fn marked(images: &str) -> String {
    json_ld(&format!(
        r#"{{"@type":"Product","name":"Copper Kettle","image":{images},"offers":{{"price":"36.00","priceCurrency":"EUR"}}}}"#
    ))
}

fn social(address: &str) -> String {
    format!("<meta property=og:image content='{address}'>")
}

#[test]
fn an_image_gives_the_largest_file_that_it_names() {
    check(
        &[
            (
                "<img src=/m/k-150x150.jpg srcset='/m/k.jpg 1200w, /m/k-150x150.jpg 150w'>",
                "/m/k.jpg",
            ),
            ("<img srcset='/c_fit,w_300/kettle 1x,/c_fit,w_900/kettle 2x'>", "/c_fit,w_900/kettle"),
            (
                "<picture><source srcset='/m/b.webp 1400w'><img src=/m/a.jpg width=300></picture>",
                "/m/b.webp",
            ),
            ("<a href=/m/77.jpg><img src=/m/76.jpg width=200></a>", "/m/77.jpg"),
            ("<img src=/m/wait.gif data-src=/m/a.jpg data-zoom-image=/m/b.jpg>", "/m/b.jpg"),
            (
                "<img src=/7-small_default/k.jpg data-image-large-src=/7-large_default/k.jpg>",
                "/7-large_default/k.jpg",
            ),
            (
                "<div class=gallery><div style='background-image:url(/m/a.jpg)'></div></div>",
                "/m/a.jpg",
            ),
        ],
        pictures,
    );
}

#[test]
fn a_size_is_dropped_only_where_the_platform_then_serves_the_original() {
    check(
        &[
            ("<img src='/cdn/shop/files/k.jpg?v=1&amp;width=200'>", "/cdn/shop/files/k.jpg?v=1"),
            ("<img data-src='/cdn/shop/files/k_{width}x.jpg?v=1'>", "/cdn/shop/files/k.jpg?v=1"),
            ("<img src='/cdn/shop/files/k_300x300_crop_center@2x.jpg'>", "/cdn/shop/files/k.jpg"),
            ("<img src='/_next/image?url=%2Fm%2Fk.jpg&w=256&q=75'>", "/m/k.jpg"),
            ("<img src='/m/k.jpg?width=200'>", "/m/k.jpg?width=200"),
            ("<img src=/m/k-300x300.jpg>", "/m/k-300x300.jpg"),
        ],
        pictures,
    );
}

#[test]
fn two_sizes_of_a_picture_are_one_and_two_pictures_are_not() {
    let of_markup = |addresses: &str| {
        pictures(&marked(&format!("{:?}", addresses.split(' ').collect::<Vec<_>>())))
    };
    check(
        &[
            ("/m/kettle.jpg?width=100 /m/kettle.jpg", "/m/kettle.jpg"),
            (
                "/wp-content/uploads/k-1024x768.jpg /wp-content/uploads/k.jpg",
                "/wp-content/uploads/k.jpg",
            ),
            ("/i/medium/kettle_MED.jpg /i/large/kettle_LRG.jpg", "/i/large/kettle_LRG.jpg"),
            ("/i/info_images/4_0.jpg /i/popup_images/4_0.jpg", "/i/popup_images/4_0.jpg"),
            ("/p/1/87_87_75/kettle.jpg /p/1/900_900_75/kettle.jpg", "/p/1/900_900_75/kettle.jpg"),
            (
                "/4-home_default/k.jpg /4-large_default/k.jpg /5-large_default/k.jpg",
                "/4-large_default/k.jpg /5-large_default/k.jpg",
            ),
            ("/m/red/1.jpg /m/blue/1.jpg", "/m/red/1.jpg /m/blue/1.jpg"),
            ("/m/kettle-1.jpg /m/kettle-2.jpg", "/m/kettle-1.jpg /m/kettle-2.jpg"),
            (
                "/show.php?id=1&w=90 /show.php?id=1&w=900 /show.php?id=2",
                "/show.php?id=1&w=900 /show.php?id=2",
            ),
        ],
        of_markup,
    );
}

#[test]
fn the_gallery_adds_to_the_markup_whose_picture_stays_first() {
    let gallery = "<div class=x1><img src=/m/side.jpg><img src=/m/front-600x600.jpg><img src=/m/base.jpg></div>";
    let offer = offer(&page(&(marked(r#"["/m/front.jpg","/m/box.jpg"]"#) + gallery), ""));
    assert_eq!(short(&offer), "/m/front.jpg /m/side.jpg /m/base.jpg /m/box.jpg");
    assert_eq!(offer.evidence[&Field::Images], Origin::JsonLd);
}

#[test]
fn badges_swatches_videos_and_other_products_are_left_out() {
    let gallery = "<div class=product-gallery><img src=/m/front.jpg><span class=badge><img src=/m/new.png></span>\
        <img src=/m/acme-logo.png><img src=/m/lens.png width=24><img src=//i.ytimg.com/vi/a/0.jpg>\
        <ul class=swatches><li><img src=/m/red.jpg></ul><a href=/p/mug><img src=/m/mug.jpg></a><img src=/m/side.jpg></div>";
    let related = "<h2>You may also like</h2><div class=gallery><img src=/m/pot.jpg alt='Copper Kettle XL'></div>";
    assert_eq!(short(&offer(&page(gallery, related))), "/m/front.jpg /m/side.jpg");
}

#[test]
fn a_placeholder_or_the_shop_s_own_picture_is_none() {
    assert_eq!(pictures(&marked(r#""/static/placeholder/image.jpg""#)), "");
    assert_eq!(pictures("<div class=gallery><img src=/m/kein-bild.png></div>"), "");
    assert_eq!(pictures(&social("/m/hearth-logo.png")), "");
    assert_eq!(pictures(&social("/m/og-default.jpg")), "");
    assert_eq!(
        pictures(&(social("/m/summer.jpg") + "<img src=/m/a.jpg alt='Copper Kettle'>")),
        "/m/a.jpg"
    );
}

#[test]
fn a_gallery_that_a_script_builds_is_read_from_its_list() {
    let entry = |name: &str, is_main: bool| {
        format!(
            r#"{{"thumb":"\/cache\/a\/{name}.jpg","img":"\/cache\/b\/{name}.jpg","full":"\/cache\/c\/{name}.jpg","isMain":{is_main}}}"#
        )
    };
    let script = format!(
        r#"<script type=text/x-magento-init>{{"mage/gallery/gallery":{{"data":[{},{}]}}}}</script>"#,
        entry("spout", false),
        entry("kettle", true)
    );
    assert_eq!(
        pictures(&(social("/cache/d/kettle.jpg") + &script)),
        "/cache/c/kettle.jpg /cache/c/spout.jpg"
    );
    let tiles = r#"<script>seen = {"products":[{"image":"/m/kettle.jpg"},{"image":"/m/mug.jpg"}]}</script>"#;
    assert_eq!(pictures(&(social("/m/kettle.jpg") + tiles)), "/m/kettle.jpg");
}

#[test]
fn pictures_that_a_theme_shows_only_for_other_variants_are_left_out() {
    let slide = |class: &str, name: &str| {
        format!("<li class='product__media-item {class}'><img src=/m/{name}.jpg>")
    };
    let own = "product__media-item--variant";
    let slides = [slide(own, "blue"), slide(own, "red"), slide("", "lid")].concat();
    assert_eq!(
        pictures(&format!("{}<ul>{slides}</ul>", social("/m/red.jpg"))),
        "/m/blue.jpg /m/lid.jpg"
    );
}

#[test]
fn a_variant_has_the_picture_of_its_row_in_a_table_first() {
    let rows = r#"<script>rows = [{"colour":"Red","price":36,"image":"/m/a.jpg"},{"colour":"Blue","price":38,"image":"/m/b-90x90.jpg"}]</script>"#;
    let gallery = format!("<img src=/m/a.jpg><img src=/m/b.jpg>{rows}");
    assert_eq!(main_pictures(&gallery, "<option>Red<option>Blue"), ["/m/a.jpg", "/m/b.jpg"]);
}

fn main_pictures(gallery: &str, options: &str) -> Vec<String> {
    let main = format!(
        "<div class=gallery>{gallery}</div><h1>Kettle</h1><p class=price>€36.00</p><form method=post>\
         <label for=c>Colour</label><select id=c name=colour>{options}</select><button>Add to cart</button></form>"
    );
    let offers = read(&framed("en", "Kettle", &main)).offers;
    offers.iter().map(|offer| offer.images[0].replace("https://shop.example", "")).collect()
}

#[test]
fn a_variant_has_the_picture_of_its_entry_or_of_its_name_first() {
    let named = "<option data-image=/m/a.jpg>Red<option data-image=/m/b-90x90.jpg>Blue";
    assert_eq!(
        main_pictures("<img src=/m/a.jpg><img src=/m/b.jpg>", named),
        ["/m/a.jpg", "/m/b.jpg"]
    );
    let gallery = "<img src=/m/light-blue.jpg><img src=/m/2.jpg alt='Kettle in blue'>";
    assert_eq!(
        main_pictures(gallery, "<option>Light Blue<option>Blue"),
        ["/m/light-blue.jpg", "/m/2.jpg"]
    );
}

#[test]
fn variants_keep_files_that_differ_only_in_their_measures() {
    let variant = |size: &str| {
        format!(
            r#"{{"@type":"Product","sku":"R{size}","size":"{size}","image":"/m/rug-{size}.jpg","offers":{{"price":"36.00","priceCurrency":"EUR"}}}}"#
        )
    };
    let group = format!(
        r#"{{"@type":"ProductGroup","name":"Copper Kettle","hasVariant":[{},{}]}}"#,
        variant("80x150"),
        variant("200x300")
    );
    let offers = read(&page(&json_ld(&group), "")).offers;
    assert_eq!(
        offers.iter().map(short).collect::<Vec<_>>(),
        ["/m/rug-80x150.jpg", "/m/rug-200x300.jpg"]
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_address_is_read_without_a_panic(
        address in r"(//cdn\.shopify\.com|//a\.bigcommerce\.com|//static\.wixstatic\.com)?(/|_|__|-|\.|x|é|%C3|9999|@2x|\.jpg|\?|w=|,| |il_|_crop|\[|\{width\}){0,14}"
    ) {
        let gallery = format!("<img src='{address}' srcset='{address}'><script>images = ['{address}']</script>");
        read(&page(&(social(&address) + &gallery), ""));
    }
}
