use stocktake_fetch::{Body, HttpResponse};
use stocktake_records::{harvest::Plan, shop::Start};

use super::noticed;

/// The other markets of an English shop in euros, each as its way and the end of its address.
fn others(typed: &str, page: &str, html: &str) -> Vec<String> {
    let url = |path: &str| {
        let (start, _) = Start::parse(&format!("https://shop.example{path}")).unwrap();
        start.url().unwrap().clone()
    };
    let mut headers = http::HeaderMap::new();
    headers.insert("set-cookie", "money=EUR; Path=/".parse().unwrap());
    let body = Body::Bytes(format!("<html lang=en><body class=lang-en>{html}").into());
    let plan =
        Plan { language: Some("en".into()), currency: "EUR".parse().ok(), ..Plan::default() };
    let markets =
        noticed(&url(typed), &url(page), &HttpResponse { status: 200, headers, body }, &plan);
    let line = |market: &stocktake_records::market::NoticedMarket| {
        let address = market.address.as_str().trim_start_matches("https://shop.example");
        format!("{} {address}", market.by.unwrap().as_str())
    };
    markets.iter().skip(1).map(line).collect()
}

#[test]
fn each_kind_of_switch_gives_an_address() {
    for (html, expected) in [
        (
            "<link rel=alternate hreflang=en href=/><link rel=alternate hreflang=de href=/de/>\
             <link rel=alternate hreflang=x-default href=/><a href=/de/>Deutsch</a>",
            "folder /de/",
        ),
        (
            "<a href=/>English</a> <a href=https://fr.shop.example/>Français</a>",
            "host https://fr.shop.example/",
        ),
        (
            "<a href='/index.php?currency=EUR&sid=1'>Euro</a><a href='/index.php?currency=USD&sid=1'>Dollar</a>",
            "parameter /?currency=USD",
        ),
        (
            "<form><select name=language><option value=en selected>English<option value=de>Deutsch</select></form>",
            "parameter /?language=de",
        ),
        (
            "<a href=/currency/eur>EUR</a> <a href=/currency/usd>USD</a>",
            "cookie /#link:/currency/usd",
        ),
        (
            "<div class=currencies><a href=?c=1>€ Euro</a> <a href=?c=2>£ Pound</a></div>",
            "cookie /#link:/?c=2",
        ),
        (
            "<form id=form-currency action=/save method=post><a href=EUR>€ Euro</a><a href=GBP>£ Pound</a>\
             <input type=hidden name=code value=''></form>",
            "cookie /#form:code=GBP",
        ),
        (
            "<form action=/configure method=post><label><input type=radio name=currencyId value=a1 checked>€ EUR</label>\
             <label><input type=radio name=currencyId value=b2>CHF</label></form>",
            "cookie /#form:currencyId=b2",
        ),
        (
            "<a href=# onclick=\"document.cookie='currency=USD; path=/'\">USD</a>",
            "cookie /#cookie:currency=USD",
        ),
        (
            "<ul><li data-currency=EUR>Euro<li data-currency=SEK>Krona</ul>",
            "cookie /#cookie:money=SEK",
        ),
        (
            "<form action=/localization method=post><input type=hidden name=country_code value=IE>\
             <a href=# data-value=AT>Austria (EUR €)</a><a href=# data-value=CA>Canada (CAD $)</a></form>",
            "parameter /?country=CA",
        ),
    ] {
        assert_eq!(others("/", "/", html), [expected], "{html}");
    }
}

#[test]
fn a_form_of_languages_leads_to_folders_if_the_start_page_lies_in_one() {
    let form = "<form action=/i18n/ method=post><select name=language><option value=de>Deutsch\
                <option value=en-gb selected>English<option value=fr>français</select></form>";
    assert_eq!(others("/", "/en-gb/catalogue/", form), ["folder /de/", "folder /fr/"]);
}

#[test]
fn another_language_keeps_the_currency_and_another_currency_the_language() {
    let html = "<a href=/en/>English</a><a href=/de/>Deutsch</a>\
                <a href=/currency/EUR>EUR</a><a href=/currency/USD>USD</a>";
    let expected = ["folder /de/#link:/currency/EUR", "cookie /en/#link:/currency/USD"];
    assert_eq!(others("/en/#link:/currency/EUR", "/en/", html), expected);
}

#[test]
fn countries_and_prices_that_switch_nothing_are_no_markets() {
    let html = "<a href=/wines/france>France</a> <a href=/gift/50>50 EUR</a> <a href=/p/usb>USB</a>\
                <a href=https://wiki.example/Jug hreflang=de>Krug</a>\
                <form action=/estimate method=post><select name=country><option value=DE>Germany\
                <option value=FR>France</select></form>";
    assert_eq!(others("/", "/", html), [""; 0]);
}
