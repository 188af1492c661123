use proptest::prelude::*;

use super::*;
use crate::read_price;

fn shown(language: &str, price: &str) -> String {
    first_terms(&framed(language, "Kettle", &format!("<h1>Kettle</h1><p>{price}</p>")))
}

#[test]
fn the_worlds_separators_are_read() {
    let rows = [
        ("2.340 €", "2340.00 - EUR"),
        ("2.340,50 €", "2340.50 - EUR"),
        ("1.480,5 €", "1480.50 - EUR"),
        ("CHF 4'580.50", "4580.50 - CHF"),
        ("CHF 4’580.50", "4580.50 - CHF"),
        ("1&nbsp;875,00&nbsp;€", "1875.00 - EUR"),
        ("1\u{202f}875,00 &euro;", "1875.00 - EUR"),
        ("12 345 678 Ft", "12345678.00 - HUF"),
        ("£1,299.99", "1299.99 - GBP"),
        ("&#163;7", "7.00 - GBP"),
        ("₹ 1,23,456.50", "123456.50 - INR"),
        ("EUR15.99", "15.99 - EUR"),
        ("R$ 1.299,90", "1299.90 - BRL"),
        ("129,99 zł", "129.99 - PLN"),
        ("1 990 руб.", "1990.00 - RUB"),
        ("0,99€*", "0.99 - EUR"),
    ];
    check(&rows, |price| shown("de", price));
}

#[test]
fn cents_may_stand_apart_or_be_a_dash() {
    let rows = [
        ("€19<sup>99</sup>", "19.99 - EUR"),
        ("<span>19</span><span>,</span><span>99</span> €", "19.99 - EUR"),
        ("<b>1.299,</b>\n<sup>00</sup> €", "1299.00 - EUR"),
        ("<b>1.299</b><sup>95</sup> €", "1299.95 - EUR"),
        ("19€99", "19.99 - EUR"),
        ("19<sup>€99</sup>", "19.99 - EUR"),
        ("<span>19</span> <span>€</span><span>99</span>", "19.99 - EUR"),
        (
            "<div class=price><div>$</div><div>24</div><div class=cents>50</div></div>",
            "24.50 - USD",
        ),
        ("49,- €", "49.00 - EUR"),
        ("€ 1.049,–", "1049.00 - EUR"),
        ("Fr. 12.–", "12.00 - CHF"),
        ("<span class=price>299:-</span>", "299.00 - -"),
    ];
    check(&rows, |price| shown("de", price));
}

#[test]
fn cents_may_follow_a_space_or_stand_alone() {
    let rows = [
        ("118, 99 €", "118.99 - EUR"),
        ("€ 118, 99", "118.99 - EUR"),
        ("nur 2.416, 75 € inkl. MwSt.", "2416.75 - EUR"),
        ("$1,118. 99", "1118.99 - USD"),
        ("118 , 99 zł", "118.99 - PLN"),
        ("27€ 45", "27.45 - EUR"),
        ("1 027 € 45 TTC", "1027.45 - EUR"),
        ("27€ <sup>45</sup>", "27.45 - EUR"),
        ("$.65", "0.65 - USD"),
        ("£ .65 each", "0.65 - GBP"),
        (",65 €", "0.65 - EUR"),
        ("$<sup>.65</sup>", "0.65 - USD"),
        ("$.5", "0.50 - USD"),
        ("65¢", "0.65 - USD"),
        ("Rs.65", "65.00 - INR"),
        ("Gr. 42, 59 €", "59.00 - EUR"),
        ("$20, 30 days", "20.00 - USD"),
        ("27€ 45 cm", "27.00 - EUR"),
    ];
    check(&rows, |price| shown("de", &format!("<span class=price>{price}</span>")));
}

#[test]
fn the_digits_of_other_scripts_are_read() {
    let rows = [
        ("١٬٢٥٠٫٥٠ ر.س.\u{200f}", "1250.50 - SAR"),
        ("د.إ ٤٩", "49.00 - AED"),
        ("۲۵۰٬۰۰۰ ریال", "250000.00 - IRR"),
        ("￥１，９８０", "1980.00 - JPY"),
        ("₹४९९", "499.00 - INR"),
        ("৳৪৯৯", "499.00 - BDT"),
        ("&#1636;&#1641; EGP", "49.00 - EGP"),
    ];
    check(&rows, |price| shown("ar", price));
}

#[test]
fn currencies_have_none_or_three_decimals() {
    let rows = [
        ("¥1,980", "1980.00 - JPY"),
        ("12,800円(税込)", "12800.00 - JPY"),
        ("30,000원", "30000.00 - KRW"),
        ("Rp 150.000", "150000.00 - IDR"),
        ("KWD 12.500", "12.50 - KWD"),
        ("KWD 1,250.750", "1250.75 - KWD"),
        ("BHD 3.125", "3.125 - BHD"),
    ];
    check(&rows, |price| shown("en", price));
}

#[test]
fn the_language_and_the_other_prices_settle_a_doubtful_mark() {
    assert_eq!(shown("en", "$1.250"), "1.25 - USD");
    assert_eq!(shown("en", "$1,250"), "1250.00 - USD");
    assert_eq!(shown("es-CL", "$1.250"), "1250.00 - CLP");
    assert_eq!(shown("de", "1,799 €</p><p>Versand: 4,90 €"), "1.799 - EUR");
    assert_eq!(shown("de", "1.799 €</p><p>Versand: 4,90 €"), "1799.00 - EUR");
}

#[test]
fn a_shared_sign_is_read_by_domain_language_and_scripts() {
    let currency = |address: &str, language: &str, price: &str| {
        let page = read_at(
            address,
            &framed(language, "Kettle", &format!("<h1>Kettle</h1><p>{price}</p>")),
        );
        page.offers[0].currency.unwrap().to_string()
    };
    assert_eq!(currency("https://shop.example.ca/k", "en-US", "$5"), "CAD");
    assert_eq!(currency(ADDRESS, "en-AU", "$5"), "AUD");
    assert_eq!(currency(ADDRESS, "en", "$5.00 NZD"), "NZD");
    assert_eq!(currency("https://shop.example.ca/k", "en", "US $5"), "USD");
    assert_eq!(currency(ADDRESS, "en", "$5<script>shop={currencyCode:'SGD'}</script>"), "SGD");
    assert_eq!(currency(ADDRESS, "da", "149 kr."), "DKK");
    assert_eq!(currency(ADDRESS, "nb-NO", "kr 149,-"), "NOK");
    assert_eq!(currency(ADDRESS, "zh", "¥88"), "CNY");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_written_price_is_read_back(cents in 1..1_000_000_000_i64, style in 0..6_usize, sign_first: bool) {
        let (group, mark) = [(",", "."), (".", ","), (" ", ","), ("\u{a0}", ","), ("'", "."), ("", ",")][style];
        let digits: Vec<char> = (cents / 100).to_string().chars().collect();
        let groups: Vec<String> = digits.rchunks(3).rev().map(String::from_iter).collect();
        let number = format!("{}{mark}{:02}", groups.join(group), cents % 100);
        let written = if sign_first { format!("€{number}") } else { format!("{number} €") };
        let read = read_price(&written, &Url::parse(ADDRESS).unwrap(), None);
        prop_assert_eq!(read, Some((Amount::from_minor(cents, 2).unwrap(), "EUR".parse().ok())));
    }
}
