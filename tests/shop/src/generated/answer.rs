//! Answers a request: finds its session, carries out a switch or an action, or shows a page.

use std::{collections::HashMap, time::Duration};

use super::{
    GeneratedShop,
    address::Address,
    dice::Dice,
    habits::{Habit, Sessions},
    pages::{self, View},
    routes::Route,
    switches::{Market, Switch},
};
use crate::{Reply, Request};

/// What a running shop remembers.
#[derive(Debug, Default)]
pub(super) struct State {
    /// The market of each session that has used a switch.
    sessions: HashMap<String, Market>,
    /// Requests since the start. It seeds session ids and side boxes.
    counter: u64,
    /// Whether links and sitemaps come in another order, and answers a little late.
    pub(super) shuffled: bool,
    pub(super) traffic: Traffic,
}

/// What a crawl asked for, pictures aside.
#[derive(Debug, Default)]
pub(super) struct Traffic {
    pub(super) requests: usize,
    /// The requests that put something into the cart.
    pub(super) cart_actions: Vec<String>,
    /// Requests to notify, compare, fill a wish list or click a banner.
    pub(super) other_actions: usize,
}

impl GeneratedShop {
    pub(super) fn answer(&self, request: &Request, state: &mut State) -> Reply {
        if request.path().starts_with("/images/") {
            return pages::picture();
        }
        state.counter += 1;
        state.traffic.requests += 1;
        let reply = match pages::for_robots(self, request, state.shuffled) {
            Some(reply) => reply,
            None => self.answer_visitor(request, state),
        };
        if state.shuffled {
            let mut dice = Dice::new(self.seed, &request.target);
            return reply.after(Duration::from_millis(dice.weighted(&[(6, 0), (3, 3), (1, 15)])));
        }
        reply
    }

    /// The name of the session's cookie and parameter.
    pub(super) fn session_name(&self) -> &'static str {
        self.custom("session name", &["sid", "PHPSESSID", "osCsid", "shopsession", "visit"])
    }

    fn answer_visitor(&self, request: &Request, state: &mut State) -> Reply {
        let address = Address::parse(&request.target);
        let name = self.session_name();
        let (cookie, parameter) = match self.habits.sessions {
            Sessions::Cookie => (cookie(request, name), None),
            Sessions::Parameter => (None, address.get(name)),
            Sessions::Both => (cookie(request, name), address.get(name)),
        };
        let session = match cookie.or(parameter) {
            Some(known) => known.to_owned(),
            None => format!("{:032x}", Dice::new(state.counter, "session").within(0..=u128::MAX)),
        };

        let mut remembered = state.sessions.get(&session).copied().unwrap_or(self.habits.start);
        let (route, market) = self.resolve(&address, remembered);
        if self.habits.languages.is_remembered() {
            remembered.language = market.language;
        }
        if self.habits.currencies.is_remembered() {
            remembered.currency = market.currency;
        }
        state.sessions.insert(session.clone(), remembered);

        let links_need_session = self.habits.sessions != Sessions::Cookie && cookie.is_none();
        let view = View {
            shop: self,
            origin: &request.origin,
            asked: &address,
            route,
            market,
            session: if links_need_session { Some(&session) } else { None },
            counter: state.counter,
            shuffled: state.shuffled,
        };
        let reply = match self.redirection(&view, request, &mut state.traffic) {
            Some(next) => Reply::redirect(&view.in_session(next).to_string()).with_status(302),
            None => view.page(),
        };
        if cookie.is_none() && self.habits.sessions != Sessions::Parameter {
            return reply.with_header("set-cookie", &format!("{name}={session}; Path=/; HttpOnly"));
        }
        reply
    }

    /// Where the visitor is sent, if the address is not that of a page to show.
    fn redirection(
        &self,
        view: &View,
        request: &Request,
        traffic: &mut Traffic,
    ) -> Option<Address> {
        let asked = view.asked;
        let action = asked.get("action");
        if view.route == Route::AddToCart
            || action == Some("buy_now")
            || asked.get("add-to-cart").is_some()
        {
            traffic.cart_actions.push(request.target.clone());
            return Some(view.address(Route::Cart));
        }
        if action == Some("notify") || matches!(view.route, Route::WishList | Route::Compare) {
            traffic.other_actions += 1;
            return Some(view.address(Route::Login));
        }
        match view.route {
            Route::Banner => {
                traffic.other_actions += 1;
                let category = asked.number("goto").unwrap_or(0) % self.catalog.categories.len();
                Some(view.address(Route::category(category)))
            }
            Route::SetLanguage(_) | Route::SetCurrency(_) => {
                let referer =
                    request.header("referer").and_then(|url| url.strip_prefix(view.origin));
                match asked.get("back").or(referer) {
                    Some(back) if back.starts_with('/') && !back.starts_with("//") => {
                        Some(Address::parse(back))
                    }
                    _ => Some(view.address(Route::Home)),
                }
            }
            Route::Product { index, .. } if self.catalog.products[index].behind_age_gate => {
                Some(view.address(Route::AgeCheck).with("back", view.address(view.route)))
            }
            Route::Home if self.has_start_folder() && asked.path == "/" => {
                Some(Address { path: view.address(Route::Home).path, ..asked.clone() })
            }
            _ if self.has(Habit::SwitchRedirects) => self.without_switch(asked),
            _ => None,
        }
    }

    /// The address without its remembered parameters, if it has any.
    fn without_switch(&self, asked: &Address) -> Option<Address> {
        let mut plain = asked.clone();
        if self.habits.languages == Switch::RememberedParameter {
            plain = plain.without(self.switches.languages.parameter);
        }
        if self.habits.currencies == Switch::RememberedParameter {
            plain = plain.without(self.switches.currencies.parameter);
        }
        if plain == *asked { None } else { Some(plain) }
    }
}

fn cookie<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    let mut pairs =
        request.header("cookie")?.split(';').filter_map(|pair| pair.trim().split_once('='));
    pairs.find(|(key, _)| *key == name).map(|(_, value)| value)
}
