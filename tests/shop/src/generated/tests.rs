//! A seed reproduces its shop, and a visitor can find the shop's truth.

use std::{collections::BTreeSet, time::Duration};

use http::HeaderMap;

use super::{
    GeneratedShop,
    address::Address,
    answer::State,
    habits::{Habit, Habits, Sessions},
    money::written,
    routes::Route,
    switches::{Market, Switch},
};
use crate::{Reply, Request};

const ORIGIN: &str = "http://shop.test";

/// The first shop that passes `test`.
pub(super) fn shop_where(test: impl Fn(&GeneratedShop) -> bool) -> GeneratedShop {
    (0..2000).map(GeneratedShop::new).find(test).expect("such a shop")
}

fn get(shop: &GeneratedShop, state: &mut State, target: &str, cookie: &str) -> Reply {
    let mut headers = HeaderMap::new();
    headers.insert("cookie", cookie.parse().unwrap());
    let request = Request {
        origin: ORIGIN.to_owned(),
        target: target.to_owned(),
        headers,
        at: Duration::ZERO,
    };
    shop.answer(&request, state)
}

fn text(reply: &Reply) -> String {
    String::from_utf8(reply.bytes().to_vec()).unwrap()
}

/// The targets of a reply's links, sitemap entries and redirect.
fn links(reply: &Reply) -> Vec<String> {
    let body = text(reply).replace("&amp;", "&").replace(ORIGIN, "");
    let mut targets = Vec::new();
    for (before, after) in [("<a href=\"", '"'), ("<loc>", '<'), ("Sitemap: ", '\n')] {
        let starts = body.split(before).skip(1);
        targets.extend(starts.map(|rest| rest.split(after).next().unwrap().to_owned()));
    }
    targets.extend(reply.headers.get("location").map(|to| to.to_str().unwrap().to_owned()));
    targets
}

#[test]
fn a_seed_reproduces_its_shop() {
    let described = |seed| {
        let shop = GeneratedShop::new(seed);
        let mut state = State::default();
        let offers = shop.true_offers();
        let pages: Vec<String> =
            offers.iter().map(|offer| text(&get(&shop, &mut state, &offer.target, ""))).collect();
        (shop.habits(), offers, pages)
    };
    for seed in 0..20 {
        assert_eq!(described(seed), described(seed));
        assert_ne!(described(seed), described(seed + 1));
    }
}

#[test]
fn links_lead_to_every_product_and_none_is_broken() {
    for shop in (0..40).map(GeneratedShop::new) {
        let mut state = State::default();
        let mut waiting = vec!["/".to_owned(), "/robots.txt".to_owned()];
        let mut seen = BTreeSet::new();
        let mut reached = BTreeSet::new();
        while let Some(target) = waiting.pop() {
            let address = Address::parse(&target).without(shop.session_name());
            let (route, market) = shop.resolve(&address, shop.habits.start);
            if market != shop.habits.start || !seen.insert(address.to_string()) {
                continue;
            }
            let reply = get(&shop, &mut state, &address.to_string(), "");
            assert!(reply.status < 400 || route == Route::GoneProduct, "{}: {target}", shop.seed);
            if let Route::Product { index, .. } = route {
                reached.insert(index);
            }
            waiting.extend(links(&reply));
        }
        assert_eq!(reached.len(), shop.catalog.products.len(), "seed {}", shop.seed);
    }
}

#[test]
fn a_page_shows_the_true_price_of_the_variant_that_it_is_asked_for() {
    for shop in (0..100).map(GeneratedShop::new) {
        let start = shop.habits.start;
        for offer in shop.true_offers() {
            let product = &shop.catalog.products[offer.product];
            if product.behind_age_gate || (product.chooser.is_some() && !product.answers_choices())
            {
                continue;
            }
            let is_it = |variant: &&_| product.values(variant, start.language) == offer.options;
            let variant = product.variants.iter().find(is_it).unwrap();
            let target = shop.variant_address(Address::parse(&offer.target), product, variant);
            let page = text(&get(&shop, &mut State::default(), &target.to_string(), ""));
            let price = format!(">{}</span>", written(offer.cents, start, shop.habits.prices));
            assert!(page.contains(&price), "seed {}: {offer}", shop.seed);
        }
    }
}

#[test]
fn a_session_remembers_a_switch_and_other_sessions_do_not() {
    let shop = shop_where(|shop| {
        shop.habits.currencies == Switch::RememberedPath && shop.habits.sessions == Sessions::Cookie
    });
    let start = shop.habits.start;
    let currency = shop.switches.currencies.all[1].value;
    let offer = &shop.true_offers()[0];
    let switched = written(
        start.currency.convert(offer.cents, currency),
        Market { currency, ..start },
        shop.habits.prices,
    );
    let cookie = format!("{}=one", shop.session_name());
    let mut state = State::default();
    let switch = shop.address(Route::SetCurrency(1), start).to_string();
    assert_eq!(get(&shop, &mut state, &switch, &cookie).status, 302);
    assert!(text(&get(&shop, &mut state, &offer.target, &cookie)).contains(&switched));
    assert!(!text(&get(&shop, &mut state, &offer.target, "")).contains(&switched));
}

#[test]
fn only_putting_something_into_the_cart_is_a_cart_action() {
    let shop = GeneratedShop::new(0);
    let mut state = State::default();
    let [cart, add] = [Route::Cart, Route::AddToCart]
        .map(|route| shop.address(route, shop.habits.start).to_string());
    for target in [&cart, &add, "/?add-to-cart=101", "/?action=buy_now"] {
        get(&shop, &mut state, target, "");
    }
    assert_eq!(state.traffic.cart_actions, [&add, "/?add-to-cart=101", "/?action=buy_now"]);
}

#[test]
fn under_two_shops_in_a_hundred_have_an_age_gate() {
    let gated = (0..2000).filter(|&seed| Habits::draw(seed).has(Habit::AgeGate)).count();
    assert!((1..40).contains(&gated), "{gated}");
}
