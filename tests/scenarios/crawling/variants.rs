//! Products whose variants are behind a chooser.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use serde_json::Value;
use stocktake_test_shop::{Reply, Request, Server};

use crate::harness::Sandbox;

const NO_BROWSER: &str = "[browser]\nat = 'off'";
const SIZES: [&str; 3] = ["S", "M", "L"];
const RELOADS: &str = "onchange='this.form.submit()'";

/// A shop of shirts in three sizes, of which the middle one is shown and the largest is sold out.
struct Shirts {
    count: usize,
    has_chooser: bool,
    /// Whether `?size=L` shows that size.
    heeds: bool,
    /// The shirts below this number have no hook, and ignore the size.
    plain: usize,
    /// The attributes of the list of sizes.
    hook: &'static str,
    script: &'static str,
    robots: &'static str,
    prices: [u32; 3],
    /// Replaces the answers for a size, so many times.
    trouble: Option<(&'static str, usize, Reply)>,
}

impl Default for Shirts {
    fn default() -> Self {
        Self {
            count: 2,
            has_chooser: true,
            heeds: true,
            plain: 0,
            hook: RELOADS,
            script: "",
            robots: "",
            prices: [20, 22, 25],
            trouble: None,
        }
    }
}

impl Shirts {
    fn start(self) -> (Server, Arc<Mutex<Self>>) {
        let shop = Arc::new(Mutex::new(self));
        let served = shop.clone();
        (Server::answering(move |request| served.lock().unwrap().answer(request)), shop)
    }

    fn answer(&mut self, request: &Request) -> Reply {
        let asked = SIZES.iter().position(|size| request.target.ends_with(&format!("size={size}")));
        if let Some((size, times @ 1.., reply)) = &mut self.trouble
            && asked.is_some_and(|at| SIZES[at] == *size)
        {
            *times -= 1;
            return reply.clone();
        }
        match (request.path(), request.path().strip_prefix("/shirt-")) {
            ("/robots.txt", _) => Reply::text(self.robots),
            ("/price", _) => Reply::text(self.terms(asked.unwrap_or(1))),
            ("/", _) => {
                let links: Vec<_> =
                    (0..self.count).map(|n| format!("<a href=/shirt-{n}>Shirt {n}</a>")).collect();
                Reply::html(format!(
                    "<html lang=en><title>Loom</title><h1>Loom</h1>{}",
                    links.concat()
                ))
            }
            (_, Some(number)) => {
                let shown =
                    if self.heeds && !self.is_plain(number) { asked.unwrap_or(1) } else { 1 };
                let tag = format!("\"{shown}-{}-{}\"", self.prices[shown], self.has_chooser);
                if request.header("if-none-match") == Some(&tag) {
                    return Reply::status(304);
                }
                Reply::html(self.page(number, shown)).with_header("etag", &tag)
            }
            _ => Reply::status(404),
        }
    }

    fn is_plain(&self, number: &str) -> bool {
        number.parse().is_ok_and(|number: usize| number < self.plain)
    }

    fn terms(&self, size: usize) -> String {
        let stock = if size == 2 { "Out of stock" } else { "In stock" };
        format!("<p class=price>€{}.00</p><p class=stock>{stock}</p>", self.prices[size])
    }

    fn page(&self, number: &str, shown: usize) -> String {
        let entry =
            |(at, size)| format!("<option {}>{size}", if at == shown { "selected" } else { "" });
        let entries: String = SIZES.iter().enumerate().map(entry).collect();
        let chooser = format!(
            "<label>Size <select id=size name=size {}>{entries}</select></label>",
            if self.is_plain(number) { "" } else { self.hook }
        );
        format!(
            "<html lang=en><title>Shirt {number}</title><main><h1>Shirt {number}</h1><img src=/shirt-{number}.jpg alt=Shirt><div id=terms>{}</div>\
             <form action=/cart/add method=post><input type=hidden name=token value=7>{}\
             <button>Add to cart</button></form></main><script>{}</script>",
            self.terms(shown),
            if self.has_chooser { &chooser } else { "" },
            self.script,
        )
    }
}

fn by_title(sandbox: &Sandbox) -> BTreeMap<String, Value> {
    let offers = sandbox.output().offers().into_iter();
    offers.map(|offer| (offer["title"].as_str().unwrap().to_owned(), offer)).collect()
}

#[track_caller]
fn assert_has_true_variants(sandbox: &Sandbox, shirts: usize) {
    let offers = by_title(sandbox);
    assert_eq!(sandbox.output().offers().len(), 3 * shirts, "{:?}", offers.keys());
    let truth =
        [("S", "20.00", "in_stock"), ("M", "22.00", "in_stock"), ("L", "25.00", "out_of_stock")];
    for (size, price, stock) in truth {
        let offer = &offers[&format!("Shirt 0, {size}")];
        assert_eq!([&offer["price"], &offer["availability"]], [price, stock]);
        assert_eq!(offer["options"]["Size"], size);
        assert_eq!(offer["group_id"], offers["Shirt 0, M"]["group_id"]);
    }
}

fn choices_asked(server: &Server) -> usize {
    server.targets().iter().filter(|target| target.contains("size=")).count()
}

fn unread(sandbox: &Sandbox) -> usize {
    sandbox.output().text("offers.jsonl").matches("variants-unread").count()
}

#[test]
fn each_choice_is_asked_for_once_whether_or_not_the_page_hints_at_it() {
    for hook in [RELOADS, ""] {
        let (server, _) = Shirts { hook, ..Shirts::default() }.start();
        let sandbox = Sandbox::with_settings(NO_BROWSER);
        sandbox.crawl(&server.url("/"), &[]).assert_status(0);
        assert_has_true_variants(&sandbox, 2);
        assert_eq!(by_title(&sandbox)["Shirt 1, L"]["url"], server.url("/shirt-1?size=L"));
        assert_eq!(choices_asked(&server), 4);
        assert!(server.targets().iter().all(|it| !it.contains("cart") && !it.contains("token")));
    }
}

#[test]
fn the_variants_are_the_same_from_each_of_a_products_addresses() {
    let (server, _) = Shirts::default().start();
    let [plain, chosen] = ["/shirt-0", "/shirt-0?size=L"].map(|target| {
        let sandbox = Sandbox::with_settings(NO_BROWSER);
        sandbox.crawl(&server.url(target), &[]).assert_status(0);
        assert_has_true_variants(&sandbox, 1);
        sandbox.output().offers()
    });
    assert_eq!(plain, chosen);
}

#[test]
fn a_recrawl_changes_nothing_but_a_price_that_the_products_page_does_not_show() {
    let (server, shop) = Shirts::default().start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    assert_eq!(sandbox.output().changes().len(), 0);
    shop.lock().unwrap().prices[0] = 19;
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    assert_eq!(by_title(&sandbox)["Shirt 0, S"]["price"], "19.00");
    assert_eq!(sandbox.output().changes().len(), 2);
}

#[test]
fn a_shop_that_ignores_choices_is_found_out_once() {
    for (hook, offers, notes) in [("", 36, 0), (RELOADS, 12, 12)] {
        let (server, _) = Shirts { count: 12, heeds: false, hook, ..Shirts::default() }.start();
        let sandbox = Sandbox::with_settings(NO_BROWSER);
        sandbox.crawl(&server.url("/"), &[]);
        assert_eq!([sandbox.output().offers().len(), unread(&sandbox)], [offers, notes]);
        assert_eq!(choices_asked(&server), 3);
    }
}

#[test]
fn products_that_ignore_choices_do_not_hide_those_that_heed_them() {
    let (server, _) = Shirts { count: 8, plain: 6, ..Shirts::default() }.start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    let offers = by_title(&sandbox);
    assert_eq!(
        [&offers["Shirt 0, L"]["price"], &offers["Shirt 7, L"]["price"]],
        ["22.00", "25.00"]
    );
}

#[test]
fn choices_that_robots_txt_forbids_are_unread() {
    let robots = "User-agent: *\nDisallow: /*size=";
    let (server, _) = Shirts { robots, ..Shirts::default() }.start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&server.url("/"), &[]);
    assert_eq!([choices_asked(&server), unread(&sandbox)], [0, 2]);
}

#[test]
fn choices_past_the_budget_are_unread() {
    let (server, _) = Shirts { count: 6, ..Shirts::default() }.start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&server.url("/"), &["--max-pages", "9"]);
    assert_eq!(choices_asked(&server), 9);
    assert!(unread(&sandbox) > 0);
}

#[test]
fn a_choice_that_fails_once_is_read_on_the_second_try() {
    for reply in [Reply::status(500), Reply::slow_down(1)] {
        let (server, _) = Shirts { trouble: Some(("L", 1, reply)), ..Shirts::default() }.start();
        let sandbox = Sandbox::with_settings(NO_BROWSER);
        sandbox.crawl(&server.url("/"), &[]).assert_status(0);
        assert_has_true_variants(&sandbox, 2);
    }
}

#[test]
fn answers_outlast_a_wait_that_ends_the_turn() {
    let trouble = Some(("L", 1, Reply::slow_down(22)));
    let (server, _) = Shirts { count: 1, trouble, ..Shirts::default() }.start();
    let sandbox = Sandbox::with_settings(NO_BROWSER);
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    assert_has_true_variants(&sandbox, 1);
    assert_eq!(choices_asked(&server), 3);
}

#[test]
fn variants_that_can_no_longer_be_read_stay_and_gain_no_sibling() {
    let changes: [fn(&mut Shirts); 3] = [
        |shop| shop.trouble = Some(("L", usize::MAX, Reply::status(500))),
        |shop| shop.trouble = Some(("L", usize::MAX, Reply::status(404))),
        |shop| shop.heeds = false,
    ];
    for change in changes {
        let (server, shop) = Shirts { count: 1, ..Shirts::default() }.start();
        let sandbox = Sandbox::with_settings(NO_BROWSER);
        sandbox.crawl(&server.url("/"), &[]).assert_status(0);
        change(&mut shop.lock().unwrap());
        sandbox.crawl(&server.url("/"), &[]);
        assert_has_true_variants(&sandbox, 1);
        assert_eq!(by_title(&sandbox)["Shirt 0, L"]["stale"], true);
    }
}

#[test]
fn the_variant_that_a_single_offer_showed_keeps_its_id() {
    for heeds in [true, false] {
        let shirts = Shirts { count: 12, has_chooser: false, heeds, hook: "", ..Shirts::default() };
        let (server, shop) = shirts.start();
        let sandbox = Sandbox::with_settings(NO_BROWSER);
        sandbox.crawl(&server.url("/"), &[]).assert_status(0);
        let before = by_title(&sandbox);
        shop.lock().unwrap().has_chooser = true;
        sandbox.crawl(&server.url("/"), &[]).assert_status(0);
        let after = by_title(&sandbox);
        assert_eq!(after.len(), 36);
        for (title, offer) in before {
            assert_eq!(after[&format!("{title}, M")]["id"], offer["id"]);
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn choices_that_only_a_script_shows_are_picked_in_a_browser() {
    let script = "document.querySelector('#size').addEventListener('change', async (event) => {
        fetch('/cart/add?id=1').catch(() => {});
        terms.innerHTML = await (await fetch('/price?size=' + event.target.value)).text() })";
    let (server, _) = Shirts { heeds: false, hook: "", script, ..Shirts::default() }.start();
    let sandbox = Sandbox::new();
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    assert_has_true_variants(&sandbox, 2);
    assert!(server.targets().iter().all(|target| !target.contains("cart")));
}

#[test]
#[ignore = "needs Chromium"]
fn a_pick_that_leads_to_another_address_is_followed() {
    let hook = "onchange=\"location.search = '?chosen-size=' + this.value\"";
    let robots = "User-agent: *\nDisallow: /*?size=";
    let (server, _) = Shirts { count: 1, hook, robots, ..Shirts::default() }.start();
    let sandbox = Sandbox::new();
    sandbox.crawl(&server.url("/"), &[]).assert_status(0);
    assert_has_true_variants(&sandbox, 1);
    assert_eq!(by_title(&sandbox)["Shirt 0, L"]["url"], server.url("/shirt-0?chosen-size=L"));
}
