use super::*;
use crate::{Link, VisibleText, trimmed_html};

#[test]
fn the_head_gives_the_pages_facts() {
    let page = read(
        "<html lang=de_CH><title> Tee &amp;\n Tassen </title><base href=/de/><meta name=Description content='Alles für Tee'>\
         <link rel=canonical href=tee><link rel=alternate hreflang=fr href=/fr/the><meta http-equiv=refresh content=\"0; URL='neu'\">\
         <svg><title>Logo</title></svg>",
    );
    assert_eq!(
        [page.title, page.description, page.language].map(Option::unwrap),
        ["Tee & Tassen", "Alles für Tee", "de-CH"]
    );
    assert_eq!(
        [page.canonical, page.refresh].map(|url| url.unwrap().path().to_owned()),
        ["/de/tee", "/de/neu"]
    );
    assert_eq!((page.translations[0].0.as_str(), page.translations[0].1.path()), ("fr", "/fr/the"));
}

#[test]
fn links_come_with_their_hints() {
    let page = read(
        "<link rel=next href=?p=2><nav><a href=/sale>Sale</a></nav><h1>Mugs</h1><a href=' /p/1?a=1&amp;b=2&copy=3 '><img src=a.jpg></a>\
         <a href=#top>Top</a><a href=mailto:a@shop.example>Mail</a><!-- <a href=/old> --><script>'<a href=/js>'</script>\
         <a href=?p=3><b>3</b></a><a href=?p=2>Weiter »</a><a hreflang=fr href=/fr>FR</a>\
         <div><h2>Recently viewed</h2><a href=/p/9>Jug</a> <a href=/p/8>Pot</a></div>",
    );
    let link = |href: &str| Link { href: href.to_owned(), ..Link::default() };
    assert_eq!(
        page.links,
        [
            Link { next: true, ..link("?p=2") },
            Link { aside: true, ..link("/sale") },
            Link { pictured: true, ..link("/p/1?a=1&b=2&copy=3") },
            Link { number: Some(3), ..link("?p=3") },
            Link { next: true, ..link("?p=2") },
            Link { language: Some("fr".to_owned()), ..link("/fr") },
            Link { aside: true, ..link("/p/9") },
            Link { aside: true, ..link("/p/8") },
        ]
    );
}

#[test]
fn a_listing_tells_its_currency_and_whether_it_goes_on_by_script() {
    let list = |sign: &str, end: &str| {
        read(&format!(
            "<h1>Mugs</h1><ul><li><a href=/p/1>Tin</a> {sign}11</li><li><a href=/p/2>Clay</a> {sign}12</li></ul>{end}"
        ))
    };
    assert_eq!(list("€", "").currency.unwrap().as_str(), "EUR");
    assert_eq!(list("$", "").currency, None);
    assert!(list("€", "<button>Load more</button>").more);
    assert!(!list("€", "<a href=?page=2>Load more</a>").more);
}

#[test]
fn an_offers_address_is_the_canonical_one_unless_that_is_another_pages() {
    let address = |canonical: &str| {
        let html = format!("<link rel=canonical href={canonical}>{}", kettle("<p>€36</p>"));
        read_at("https://shop.example/c/tea/kettle#top", &html).offers[0].url.clone()
    };
    assert_eq!(address("/p/kettle"), ADDRESS);
    for wrong in ["/", "/c/tea", "https://other.example/p/kettle"] {
        assert_eq!(address(wrong), "https://shop.example/c/tea/kettle");
    }
}

#[test]
fn a_parameter_that_chooses_a_variant_stays_whatever_the_canonical_link_says() {
    let html =
        format!("<link rel=canonical href=/p/kettle>{}", kettle("<p>€36</p><p>SKU: K-2</p>"));
    let rows = [
        ("?v=2&utm_source=x", "?v=2"),
        ("?farbe=rot", "?farbe=rot"),
        ("?a=K-2", "?a=K-2"),
        ("?ref=home", ""),
    ];
    check(&rows, |query| {
        read_at(&format!("{ADDRESS}{query}"), &html).offers[0].url[ADDRESS.len()..].to_owned()
    });
}

#[test]
fn visible_text_bears_witness_to_values() {
    let html = "<h1>Grüne <b>Tas</b>se</h1><p>1.299<sup>50</sup> €</p><p hidden>7,00 €</p><script>var price=8</script>";
    let url = Url::parse(ADDRESS).unwrap();
    let text = VisibleText::of(&Input::new(html.as_bytes(), &url)).unwrap();
    assert!(text.has_text("grüne tasse") && !text.has_text("rote Tasse") && !text.has_text(""));
    check(&[("1299.50", true), ("299.50", false), ("7", false), ("8", false)], |amount| {
        text.has_price(amount.parse().unwrap())
    });
}

#[test]
fn a_trimmed_page_keeps_what_selectors_need_within_its_budget() {
    let menu = "<li><a href=/c>Category</a></li>".repeat(200);
    let html = format!(
        "<style>p{{}}</style><ul>{menu}</ul><h1 class=t onclick=x()>A &lt;b&gt;</h1><script>1</script><p data-cents=990>9,90 €</p>"
    );
    let url = Url::parse(ADDRESS).unwrap();
    let trimmed = |budget| trimmed_html(&Input::new(html.as_bytes(), &url), budget).unwrap();
    assert_eq!(trimmed(10_000).matches("<li>").count(), 6);
    assert!(trimmed(10_000).ends_with(
        "<h1 class=\"t\">A &lt;b&gt;</h1><p data-cents=\"990\">9,90 €</p></body></html>"
    ));
    assert!(trimmed(120).len() <= 120 && trimmed(120).contains("9,90"));
}

#[test]
fn an_old_shops_name_is_found_without_a_title_or_a_heading() {
    let button = "<form><input type=image src=images/add_to_cart.gif></form>";
    let rows = [
        "<table><tr><td class=pageHeading>Oak Stool<br>[OS-1]<td class=pageHeading>$24.00</table>",
        "<font size=4><b>Oak Stool</b></font><p><b>Sturdy</b> and light.</p>Price: $24.00",
        "<h2>Oak Stool</h2><b>$24.00</b>",
        "<h1>$24.00</h1><h1>Oak Stool</h1>",
    ];
    check(&rows.map(|row| (row, "Oak Stool 24.00")), |row| {
        let offer = offer(&format!(
            "<title>Hearth</title><table><tr><td><b>Categories</b><br><a href=/c/1>Stools</a><br>\
             <a href=/c/2>Tables</a><br><a href=/c/3>Lamps</a></td><td>{row}{button}</td></table>"
        ));
        format!("{} {}", offer.title, text(offer.price))
    });
}
