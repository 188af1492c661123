//! The pages of a generated shop. Each is a method of [`View`].

mod chooser;
mod frame;
mod html;
mod listing;
mod markup;
mod other;
mod product;
mod sitemap;
mod tile;

use base64::{Engine, prelude::BASE64_STANDARD};
use html::escape;
pub(super) use sitemap::for_robots;

use super::{
    GeneratedShop,
    address::Address,
    dice::Dice,
    habits::Habit,
    money::{self, PriceFormat},
    routes::Route,
    switches::Market,
};
use crate::Reply;

/// The shop as one request sees it.
pub(super) struct View<'a> {
    pub(super) shop: &'a GeneratedShop,
    pub(super) origin: &'a str,
    pub(super) asked: &'a Address,
    pub(super) route: Route,
    pub(super) market: Market,
    /// The session's id, if links have to carry it.
    pub(super) session: Option<&'a str>,
    /// The number of this request.
    pub(super) counter: u64,
    pub(super) shuffled: bool,
}

impl View<'_> {
    pub(super) fn page(&self) -> Reply {
        let products = &self.shop.catalog.products;
        match self.route {
            Route::Home => self.home(),
            Route::Listing { category, brand, page } => self.listing(category, brand, page),
            Route::Product { index, through } => self.product_page(&products[index], through),
            Route::Reviews(index) if products[index].has_review_page => {
                self.reviews(&products[index])
            }
            Route::GoneProduct => self.gone_product(),
            Route::Legal(index) => self.legal(index),
            Route::Contact => self.form_page("Contact us", "email"),
            Route::Login => self.form_page("Log in", "password"),
            Route::Search => self.notice("Search", "No products match your choice."),
            Route::Cart => self.notice("Cart", "Your cart is empty."),
            Route::AgeCheck => self.age_check(),
            _ => self.notice("Page not found", "").with_status(404),
        }
    }

    pub(super) fn address(&self, route: Route) -> Address {
        self.shop.address(route, self.market)
    }

    pub(super) fn in_session(&self, address: Address) -> Address {
        match self.session {
            Some(id) => address.with(self.shop.session_name(), id),
            None => address,
        }
    }

    /// An address as the value of an attribute.
    fn href(&self, address: Address) -> String {
        escape(&self.in_session(address).to_string())
    }

    fn link(&self, address: Address, content: &str) -> String {
        format!(r#"<a href="{}">{content}</a>"#, self.href(address))
    }

    fn link_to(&self, route: Route, phrase: &'static str) -> String {
        self.link(self.address(route), self.say(phrase))
    }

    /// A form that asks for `address` by GET. A browser drops the query of such a form's action, so
    /// hidden fields hold it.
    fn get_form(&self, address: Address, fields: &str) -> String {
        let address = self.in_session(address);
        let hidden = html::each(&address.query, |(name, value)| html::hidden(name, value));
        format!(r#"<form method="get" action="{}">{hidden}{fields}</form>"#, address.path)
    }

    fn has(&self, habit: Habit) -> bool {
        self.shop.has(habit)
    }

    fn say(&self, english: &'static str) -> &'static str {
        self.market.language.say(english)
    }

    /// An amount of the start market in this page's currency.
    fn converted(&self, cents: u64) -> u64 {
        self.shop.habits.start.currency.convert(cents, self.market.currency)
    }

    fn money(&self, cents: u64) -> String {
        money::written(self.converted(cents), self.market, self.shop.habits.prices)
    }

    /// An amount without tags, as in a sentence or a drop-down list.
    fn plain_money(&self, cents: u64) -> String {
        match self.shop.habits.prices {
            PriceFormat::RaisedCents => {
                money::written(self.converted(cents), self.market, PriceFormat::Sign)
            }
            _ => self.money(cents),
        }
    }

    /// Links whose order means nothing, in the order of this crawl.
    fn in_any_order<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        if self.shuffled {
            Dice::new(self.counter, "order").shuffled(items)
        } else {
            items.into_iter().collect()
        }
    }
}

/// Every picture is one pixel.
pub(super) fn picture() -> Reply {
    let png = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==";
    Reply::ok("image/png", BASE64_STANDARD.decode(png).expect("valid Base64"))
}
