use stocktake_catalog::Availability::{self, Backorder, InStock, OutOfStock, Preorder, Unknown};

use super::*;

fn stock(after_price: &str) -> Availability {
    offer(&framed("en", "Kettle", &format!("<h1>Kettle</h1><p>€36.00</p>{after_price}")))
        .availability
}

#[test]
fn stock_is_read_in_seven_languages() {
    let rows = [
        ("In stock", InStock),
        ("Only 3 left in stock - order soon", InStock),
        ("Availability: <b>Out of stock</b>", OutOfStock),
        ("<b>Not</b> in stock", OutOfStock),
        ("In stock: 0", OutOfStock),
        ("Pre-order now, ships in May", Preorder),
        ("Available on backorder", Backorder),
        ("Sofort lieferbar, Lieferzeit 1-3 Tage", InStock),
        ("Derzeit nicht verfügbar", OutOfStock),
        ("Jetzt vorbestellen", Preorder),
        ("En stock", InStock),
        ("Rupture de stock", OutOfStock),
        ("Disponible", InStock),
        ("Agotado", OutOfStock),
        ("Disponibile", InStock),
        ("Non disponibile", OutOfStock),
        ("Op voorraad", InStock),
        ("Tijdelijk niet op voorraad", OutOfStock),
        ("Produkt dostępny", InStock),
        ("Produkt niedostępny", OutOfStock),
    ];
    check(&rows, |words| stock(&format!("<p>{words}</p>")));
}

#[test]
fn the_buy_button_says_it_by_its_state() {
    let rows = [
        ("<button>Add to cart</button>", InStock),
        ("<input type=submit value='In den Warenkorb'>", InStock),
        ("<a href=/cart/add/7>Ajouter au panier</a>", InStock),
        ("<button disabled>Add to cart</button>", OutOfStock),
        ("<button disabled>Sold out</button>", OutOfStock),
        ("<button>Pre-order</button>", Preorder),
        ("<select><option>Choose a size</select><button disabled>Add to cart</button>", Unknown),
        ("<p>Out of stock</p><button>Add to cart</button>", OutOfStock),
        ("<p>On backorder</p><button>Add to cart</button>", Backorder),
        ("<span class=badge>Sold out</span><button>Add to cart</button>", InStock),
    ];
    check(&rows, stock);
}

#[test]
fn words_about_something_else_say_nothing() {
    let rows = [
        "",
        "<ul><li><a href=/p/mug><img src=m.jpg>Tin Mug</a><span>Sold out</span></li></ul>",
        "<h2>Recommended for you</h2><div><div><a href=/p/mug>Tin Mug</a> €9 <span>Sold out</span></div></div>",
        "<select><option>Post<option disabled>Courier - sold out</select>",
        "<p style='display:none'>Out of stock</p>",
        "<p>If an item is out of stock, we will call you.</p>",
        "<p>Not available for pickup in store</p>",
        "<p>A matching lid and a spare whistle are available from our workshop.</p>",
    ];
    check(&rows.map(|row| (row, Unknown)), stock);
}

#[test]
fn a_page_that_contradicts_its_markup_wins_and_is_reported() {
    let page = |marked_as: &str, shown: &str| {
        let markup = marked(&format!(r#""price":36,"availability":"{marked_as}""#));
        let offer = offer(&format!("{markup}<h1>Copper Kettle</h1>{shown}"));
        (offer.availability, notes(&offer))
    };
    let reported = vec![NoteKind::StockMismatch];
    assert_eq!(page("InStock", "<p>Sold out</p>"), (OutOfStock, reported.clone()));
    assert_eq!(
        page("InStock", "<button disabled>Sold out</button>"),
        (OutOfStock, reported.clone())
    );
    assert_eq!(page("OutOfStock", &format!("<p>In stock</p>{BUY}")), (InStock, reported));
    assert_eq!(page("OutOfStock", BUY), (OutOfStock, vec![]));
    assert_eq!(page("PreOrder", BUY), (Preorder, vec![]));
    assert_eq!(page("BackOrder", &format!("<p>Available</p>{BUY}")), (Backorder, vec![]));
}

#[test]
fn what_will_be_available_later_is_not_in_stock() {
    let statements = [
        "Available from March 20",
        "Available on <time>20 March 2031</time>",
        "This product will be in stock on Friday 20 March, 2031.",
        "Lieferbar ab 20.03.2031",
        "Ab dem 20. März wieder verfügbar",
        "Disponible à partir du 20/03",
        "Disponibile dal 20 marzo",
        "Binnenkort leverbaar",
        "Dostępny od 20 marca",
    ];
    let markup = marked(r#""price":36,"availability":"OutOfStock""#);
    check(&statements.map(|said| (said, [OutOfStock, Preorder, OutOfStock])), |said| {
        [
            format!("{markup}<p>{said}</p>{BUY}"),
            format!("<p>{said}</p>{BUY}"),
            format!("<p>{said}</p>"),
        ]
        .map(|html| stock(&html))
    });
    let now = [
        "In stock, ships on March 20",
        "In stock - with you on 20 March",
        "Available until March 20",
        "Available from stock",
        "Auf Lager, Lieferung am 20.03.",
    ];
    check(&now.map(|said| (said, InStock)), |said| stock(&format!("<p>{said}</p>{BUY}")));
}

#[test]
fn a_sold_out_badge_that_the_theme_always_prints_says_nothing() {
    let rows = [
        ("<div><span class=badge>Sale</span><span class=badge>Sold out</span></div>", Unknown),
        ("<div><i>Angebot</i><i>Ausverkauft</i></div>", Unknown),
        ("<span class=badge>Sold out</span><input type=number name=n>", Unknown),
        ("<style>.a,.gone{display: none}</style><p class=gone>Sold out</p>", Unknown),
        ("<span class=badge>Sold out</span>", OutOfStock),
        (
            "<div class=price--sold-out><i class=badge>Sale</i><i class=badge>Sold out</i></div>",
            OutOfStock,
        ),
        (
            "<style>.x{display:none}.off .x{display:block}</style><div class=off><p class=x>Sold out</p></div>",
            OutOfStock,
        ),
    ];
    check(&rows, stock);
}

#[test]
fn a_notice_that_it_cannot_be_had_outweighs_markup_where_nothing_can_be_bought() {
    let html = "<div itemscope itemtype=https://schema.org/Product><h1 itemprop=name>Faltrad</h1>\
        <div>Dieser Artikel steht derzeit nicht zur Verfügung!</div>\
        <div itemprop=offers itemscope itemtype=https://schema.org/Offer><b itemprop=price>999,00 €</b>\
        <link itemprop=availability href=https://schema.org/LimitedAvailability></div></div>";
    assert_eq!(offer(html).availability, stocktake_catalog::Availability::OutOfStock);
}

#[test]
fn an_offer_to_notify_means_sold_out_only_in_place_of_the_buy_button() {
    let notify = "<a href=/p/kettle/notify>Notify Me</a>";
    assert_eq!(stock(notify), OutOfStock);
    assert_eq!(stock(&format!("{BUY}{notify}")), InStock);
    assert_eq!(stock("<a href=/news>Notify me of updates</a>"), Unknown);
}
