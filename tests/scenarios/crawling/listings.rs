//! Listings as a second witness: what they confirm, and what they show to be missing.

use std::sync::{Arc, Mutex};

use stocktake_test_shop::{Reply, Request, Server, Shop};

use crate::harness::Sandbox;

const NO_BROWSER: &str = "[browser]\nat = 'off'";

/// A script-driven shop that links each product under two categories, with a page to ask about it.
#[derive(Clone)]
struct ScriptShop {
    products: usize,
    /// The products that the categories say they have.
    count: usize,
    /// Replaces the price on the page of product 1.
    first_price: Option<&'static str>,
}

impl ScriptShop {
    fn with_products(products: usize) -> Self {
        Self { products, count: products, first_price: None }
    }

    fn start(self) -> (Server, Arc<Mutex<Self>>) {
        let shop = Arc::new(Mutex::new(self));
        let served = shop.clone();
        (Server::answering(move |request| served.lock().unwrap().answer(request)), shop)
    }

    fn answer(&self, request: &Request) -> Reply {
        let url = url::Url::parse(&format!("{}{}", request.origin, request.target)).unwrap();
        let param =
            |name| url.query_pairs().find(|(key, _)| key == name).map(|it| it.1.into_owned());
        let category = param("cat").unwrap_or_default();
        let id: usize = param("id").and_then(|id| id.parse().ok()).unwrap_or_default();
        let main = match (url.path(), param("view").as_deref()) {
            ("/", _) => "<h1>Welcome</h1><p>Stoneware for every day.</p>".to_owned(),
            ("/index.php", Some("list")) => self.listing(&category),
            ("/index.php", Some("item")) => self.product(id, &category),
            ("/index.php", Some("ask")) => return Reply::redirect("/login").with_status(302),
            _ => return Reply::status(404),
        };
        Reply::html(format!(
            "<html lang=en><nav><a href='/index.php?view=list&cat=1'>Jugs</a>\
             <a href='/index.php?view=list&cat=2'>Gifts</a></nav><main>{main}</main>"
        ))
    }

    fn listing(&self, category: &str) -> String {
        let tile = |id| {
            let link = format!("/index.php?view=item&cat={category}&id={id}");
            format!("<li><a href='{link}'><img src=/{id}.jpg>Jug {id}</a><p>€{}.00</p>", 10 + id)
        };
        let sort = |by| format!("<a href='/index.php?view=list&cat={category}&by{by}=up'>Sort</a>");
        format!(
            "<h1>Category {category}</h1>{}<p>{} products</p><ul>{}</ul>",
            (0..60).map(sort).collect::<String>(),
            self.count,
            (1..=self.products).map(tile).collect::<String>()
        )
    }

    fn product(&self, id: usize, category: &str) -> String {
        let own = format!("<p class=price>€{}.00</p>", 10 + id);
        let price = if id == 1 { self.first_price.unwrap_or(&own) } else { &own };
        format!(
            "<link rel=canonical href='/index.php?view=item&id={id}'><h1>Jug {id}</h1>\
             <img src=/{id}.jpg>{price}<button>Add to cart</button>\
             <a href='/index.php?view=item&cat={category}&id={id}&action=subscribe'>Tell me</a>\
             <a href='/index.php?view=ask&id={id}'><img src=/ask.gif></a>"
        )
    }
}

#[test]
fn a_healthy_shop_is_confirmed_with_few_requests_beyond_its_products() {
    let (shop, _) = ScriptShop::with_products(100).start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    let run = sandbox.crawl(&shop.url("/"), &[]);
    run.assert_status(0);
    assert!(
        run.stdout.contains("The prices of 100 of 100 products are confirmed"),
        "{}",
        run.stdout
    );
    let offers = sandbox.output().offers();
    assert_eq!(offers.len(), 100);
    assert!(offers.iter().all(|offer| !offer["url"].as_str().unwrap().contains("cat=")));
    assert_eq!(sandbox.output().report()["confirmation"]["counted"], 100);
    let targets = shop.targets();
    assert!(targets.iter().all(|target| !target.contains("action=")));
    assert!(targets.len() <= 175, "{} requests: {targets:#?}", targets.len());
}

#[test]
fn a_listing_that_counts_more_than_it_shows_makes_the_crawl_partial() {
    let (shop, _) = ScriptShop { count: 30, ..ScriptShop::with_products(6) }.start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    let run = sandbox.crawl(&shop.url("/"), &[]);
    run.assert_status(3);
    assert!(run.stdout.contains("It counts 30 products, and only 6 were seen"), "{}", run.stdout);
    assert_eq!(sandbox.output().offers().len(), 6);
}

#[test]
fn a_listed_product_whose_page_gives_no_price_is_named() {
    let (shop, _) = ScriptShop { first_price: Some(""), ..ScriptShop::with_products(6) }.start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&shop.url("/"), &[]).assert_status(3);
    let unread = &sandbox.output().report()["confirmation"]["unread"];
    assert_eq!((&unread["count"], &unread["pages"][0]["title"]), (&1.into(), &"Jug 1".into()));
}

#[test]
fn a_price_in_doubt_leaves_the_published_one_in_the_feed() {
    let (shop, state) = ScriptShop::with_products(6).start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    state.lock().unwrap().first_price = Some("<p>€70.00</p><p>€80.00</p>");
    sandbox.crawl(&shop.url("/"), &[]).assert_status(3);
    let offers = sandbox.output().offers();
    let first = offers.iter().find(|offer| offer["title"] == "Jug 1").unwrap();
    assert_eq!((&first["price"], &first["stale"]), (&"11.00".into(), &true.into()));
    let in_doubt = &sandbox.output().report()["confirmation"]["in_doubt"];
    assert_eq!(in_doubt["pages"][0]["title"], "Jug 1");
}

#[test]
fn a_diagnosis_says_how_far_its_sample_is_confirmed() {
    let (shop, _) = ScriptShop::with_products(6).start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    // After a crawl, the known products are asked for first.
    for _ in 0..2 {
        let run = sandbox.run(&["diagnose", &shop.url("/"), "--rate", "0"]);
        run.assert_status(0);
        assert!(run.stdout.contains("confirmed by"), "{}", run.stdout);
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    }
}

#[test]
fn two_listed_items_with_one_name_and_sku_stay_two_offers() {
    let tile = |item: u32| {
        format!(
            "<li><a href=/item/{item}><img src=/r.jpg></a><h3><a href=/item/{item}>Rope</a></h3>€{item}.00"
        )
    };
    let page = |item: u32| {
        Reply::html(format!(
            "<html lang=en><div class=product><h1>Rope</h1><img src=/r.jpg><p>SKU: ROPE-1</p>\
             <p class=price>€{item}.00</p><form action=/cart method=post>\
             <input type=hidden name=product_id value={item}><button>Add to cart</button></form></div>"
        ))
    };
    let front = format!("<html lang=en><main><h1>Ropes</h1><ul>{}{}</ul></main>", tile(7), tile(8));
    let shop = Shop::with_products(0).start();
    shop.change(|shop| {
        shop.put("/", Reply::html(front));
        shop.put("/item/7", page(7));
        shop.put("/item/8", page(8));
    });
    let sandbox = Sandbox::new();
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    let first = sandbox.output().text("offers.jsonl");
    assert_eq!(first.lines().filter(|offer| offer.contains("ROPE-1")).count(), 2, "{first}");
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().text("offers.jsonl"), first);
}
