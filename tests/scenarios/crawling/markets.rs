//! A catalog stays in the market of its start page, whatever a link switches.

use std::sync::Mutex;

use stocktake_test_shop::{Content, Reply, Request, Server};

use crate::harness::Sandbox;

const PRODUCTS: usize = 12;

/// What a visitor can switch to.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Euros,
    Dollars,
    NetEuros,
    DealersEuros,
    German,
}

/// A shop without a sitemap or markup, whose server remembers in a session what `switch` selects.
/// The second half of its products is found only after that link has been followed.
fn shop(switch: &'static str, switched: Shown) -> Server {
    let sessions = Mutex::new(Vec::new());
    Server::answering(move |request| {
        let mut sessions = sessions.lock().unwrap();
        let known = request.header("cookie").and_then(|it| it.strip_prefix("visit=")?.parse().ok());
        let session: usize = known.unwrap_or_else(|| {
            sessions.push(Shown::Euros);
            sessions.len() - 1
        });
        if request.target == switch {
            sessions[session] = switched;
        }
        let reply = page(request, switch, sessions[session]);
        reply.with_header("set-cookie", &format!("visit={session}; Path=/"))
    })
}

fn page(request: &Request, switch: &str, shown: Shown) -> Reply {
    let name = |id: usize| format!("{} {id}", if shown == Shown::German { "Krug" } else { "Jug" });
    let price = |id: usize| match shown {
        Shown::Euros | Shown::German => format!("€{}.00 incl. VAT", 10 + id),
        Shown::Dollars => format!("${}.00 incl. VAT", 30 + id),
        Shown::DealersEuros => format!("€{}.00 incl. VAT", 7 + id),
        Shown::NetEuros => format!("€{}.00 excl. VAT", 5 + id),
    };
    let tiles = |ids: std::ops::Range<usize>| {
        let tile = |id| {
            format!("<li><a href=/p/{id}><img src=/{id}.jpg>{}</a><p>{}</p>", name(id), price(id))
        };
        format!("<h1>Jugs</h1><ul>{}</ul>", ids.map(tile).collect::<String>())
    };
    let main = match request.path() {
        "/" => "<h1>Welcome</h1><p>Stoneware for every day, thrown by hand.</p>".to_owned(),
        "/kitchen" => tiles(0..PRODUCTS / 2) + "<a href=/kitchen-more>More for the kitchen</a>",
        "/kitchen-more" => tiles(PRODUCTS / 2..PRODUCTS),
        path if path == switch => return Reply::redirect("/").with_status(302),
        path => match path.strip_prefix("/p/").and_then(|id| id.parse().ok()) {
            Some(id) => format!(
                "<h1>{}</h1><img src=/{id}.jpg><p class=price>{}</p><button>Add to cart</button>",
                name(id),
                price(id)
            ),
            None => return Reply::status(404),
        },
    };
    let language = if shown == Shown::German { "de" } else { "en" };
    Reply::html(format!(
        "<html lang={language}><header><a href='{switch}'>More</a> <a href=/kitchen>Kitchen</a>\
         </header><main>{main}</main>"
    ))
}

/// Crawls from `start`, and gives each offer's title, price and currency.
fn catalog(shop: &Server, start: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.crawl(&shop.url(start), &[]).assert_status(0);
    let line = |offer: &serde_json::Value| {
        ["title", "price", "currency"].map(|field| offer[field].as_str().unwrap()).join(" ")
    };
    let mut lines: Vec<_> = sandbox.output().offers().iter().map(line).collect();
    lines.sort();
    lines
}

fn jugs(base: usize, currency: &str) -> Vec<String> {
    let mut lines: Vec<_> =
        (0..PRODUCTS).map(|id| format!("Jug {id} {}.00 {currency}", base + id)).collect();
    lines.sort();
    lines
}

#[test]
fn a_switch_of_any_name_changes_nothing_in_the_catalog() {
    for switch in ["/abroad", "/?x=2", "/kitchen?x=2"] {
        for switched in [Shown::Dollars, Shown::NetEuros, Shown::German] {
            assert_eq!(catalog(&shop(switch, switched), "/"), jugs(10, "EUR"), "{switch}");
        }
    }
}

#[test]
fn a_switch_to_other_prices_that_no_page_shows_ends_the_session() {
    let shop = shop("/dealers", Shown::DealersEuros);
    let sandbox = Sandbox::new();
    sandbox.crawl(&shop.url("/"), &["--concurrency", "1"]).assert_status(0);
    sandbox.output().offers().iter().for_each(|offer| {
        let id: usize = offer["title"].as_str().unwrap()["Jug ".len()..].parse().unwrap();
        assert_eq!(offer["price"], format!("{}.00", 10 + id));
    });
    assert_eq!(sandbox.output().offers().len(), PRODUCTS);
}

#[test]
fn a_market_that_the_start_address_chooses_is_kept() {
    let shop = shop("/?currency=USD", Shown::Dollars);
    assert_eq!(catalog(&shop, "/?currency=USD"), jugs(30, "USD"));
}

#[test]
fn another_languages_folder_is_closed_after_its_first_pages() {
    let shop = Server::answering(|request| {
        let (language, path) = match request.path().strip_prefix("/de") {
            Some(path) => (Shown::German, path),
            None => (Shown::Euros, request.path()),
        };
        if path == "/sitemap.xml" {
            let url = |id| format!("<url><loc>{}/de/p/{id}</loc></url>", request.origin);
            return Reply::xml(format!(
                "<urlset>{}</urlset>",
                (0..200).map(url).collect::<String>()
            ));
        }
        page(&Request { target: path.to_owned(), ..request.clone() }, "/de/", language)
    });
    assert_eq!(catalog(&shop, "/"), jugs(10, "EUR"));
    let german = shop.targets().iter().filter(|target| target.starts_with("/de/")).count();
    assert!(german < 20, "{german} requests");
}

#[test]
fn a_copy_of_the_shop_in_a_folder_of_any_name_is_left_out() {
    let shop = Server::answering(|request| {
        let (folder, shown) = if request.path().starts_with("/abroad") {
            ("/abroad", Shown::Dollars)
        } else {
            ("", Shown::Euros)
        };
        let inside =
            Request { target: request.target[folder.len()..].to_owned(), ..request.clone() };
        let mut reply = page(&inside, "/abroad/", shown);
        if let Content::Whole(body) = &mut reply.content {
            let footer = ["about", "terms", "privacy", "contact"]
                .map(|it| format!("<a href=/{it}>{it}</a>"));
            let html = String::from_utf8_lossy(body).into_owned() + &footer.concat();
            *body = html.replace("href=/", &format!("href={folder}/")).into();
        }
        reply
    });
    assert_eq!(catalog(&shop, "/"), jugs(10, "EUR"));
    assert!(!shop.targets().iter().any(|target| target.starts_with("/abroad/p/")));
}
