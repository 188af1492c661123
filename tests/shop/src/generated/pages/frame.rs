//! What stands around every page: head, header, switches, menu, side boxes and footer.

use super::{
    View,
    html::{each, escape, when},
};
use crate::{
    Reply,
    generated::{
        dice::Dice,
        habits::{Canonical, Habit, Layout},
        language::Language,
        routes::{LEGAL_PAGES, Route},
        switches::{Choices, Market, Switch},
    },
};

impl View<'_> {
    /// A whole page. `title` is plain text; `head` and `content` are HTML.
    pub(super) fn framed(&self, title: &str, head: &str, content: &str) -> Reply {
        let language = self.market.language;
        let lang =
            when(!self.has(Habit::NoLangAttribute), format!(r#" lang="{}""#, language.code()));
        let direction = if language == Language::Arabic { r#" dir="rtl""# } else { "" };
        let (header, side, footer) = (self.header(), self.side_column(), self.footer());
        let body = match self.shop.habits.layout {
            Layout::Tables => format!(
                r#"<table width="100%"><tr><td colspan="2">{header}</td></tr>
<tr><td width="160" valign="top">{side}</td>
<td valign="top">{content}</td></tr>
<tr><td colspan="2" align="center">{footer}</td></tr></table>"#
            ),
            Layout::Modern | Layout::Opaque => {
                let mut columns =
                    [self.part("main", "content", content), self.part("aside", "sidebar", &side)];
                if self.shop.custom("side column first", &[true, false]) {
                    columns.reverse();
                }
                header + &self.div("container", &columns.concat()) + &footer
            }
        };
        Reply::html(format!(
            "<!doctype html>\n<html{lang}{direction}><head><meta charset=\"utf-8\">\
             <title>{} | {}</title>\n{}{}{head}</head>\n<body>{body}</body></html>",
            escape(title),
            self.shop_name(),
            self.canonical(),
            self.alternates(),
        ))
    }

    pub(super) fn breadcrumbs(&self, category: usize, last: &str) -> String {
        let home = self.link_to(Route::Home, "Home");
        let category =
            self.link_to(Route::category(category), self.shop.catalog.categories[category]);
        let last = when(!last.is_empty(), format!(" &raquo; {}", escape(last)));
        self.part("nav", "breadcrumb", &format!("{home} &raquo; {category}{last}"))
    }

    pub(super) fn category_links(&self) -> Vec<String> {
        let categories = self.shop.catalog.categories.iter().enumerate();
        self.in_any_order(
            categories.map(|(index, name)| self.link_to(Route::category(index), name)),
        )
    }

    fn shop_name(&self) -> &'static str {
        self.shop.custom("shop name", &["Fernhill", "Kontor Nord", "Maison Tilleul", "Larkspur"])
    }

    /// Whether this page shows no amount at all.
    fn is_without_prices(&self) -> bool {
        self.route == Route::Home && self.has(Habit::StartPageWithoutPrices)
    }

    fn canonical(&self) -> String {
        let route = match (self.shop.habits.canonical, self.route) {
            (Canonical::Main, Route::Product { index, .. }) => Route::product(index),
            (Canonical::Main, Route::Listing { category, .. }) => Route::category(category),
            (Canonical::Itself, Route::Product { .. }) => self.route,
            _ => return String::new(),
        };
        let address = self
            .shop
            .address(route, Market { language: self.market.language, ..self.shop.habits.start });
        format!(r#"<link rel="canonical" href="{}{}">"#, self.origin, escape(&address.to_string()))
    }

    fn alternates(&self) -> String {
        if !self.has(Habit::Hreflang) || self.route == Route::Unknown {
            return String::new();
        }
        each(&self.shop.switches.languages.all, |choice| {
            match self.shop.translation(self.route, choice.value) {
                Some(address) => format!(
                    r#"<link rel="alternate" hreflang="{}" href="{}{}">"#,
                    choice.value.code(),
                    self.origin,
                    escape(&address.to_string()),
                ),
                None => String::new(),
            }
        })
    }

    fn header(&self) -> String {
        let switches = &self.shop.switches;
        let languages = self.switch(&switches.languages, Route::SetLanguage, |language| Market {
            language,
            ..self.market
        });
        let currencies = self.switch(&switches.currencies, Route::SetCurrency, |currency| Market {
            currency,
            ..self.market
        });
        let mut cart = self.link_to(Route::Cart, "Cart");
        let mut promise = String::new();
        if !self.is_without_prices() && self.shop.custom("amounts in header", &[true, false]) {
            cart = format!("{cart} {}", self.plain_money(0));
            promise = self.div("top-bar", &self.free_shipping());
        }
        let search = format!(r#"<input name="q"><button>{}</button>"#, self.say("Search"));
        let parts = [
            promise,
            self.div("logo", &self.link(self.address(Route::Home), self.shop_name())),
            self.in_any_order([languages, currencies]).concat(),
            self.get_form(self.address(Route::Search), &search),
            self.link_to(Route::Login, "Log in"),
            self.div("mini-cart", &cart),
            self.part("nav", "main-menu", &self.list("menu", self.category_links())),
        ];
        self.part("header", "site-header", &parts.concat())
    }

    pub(super) fn free_shipping(&self) -> String {
        self.market.language.fill("Free shipping on orders over {}", &[self.plain_money(7500)])
    }

    /// The links to this page in each language, or in each currency.
    fn switch<T: Copy>(
        &self,
        choices: &Choices<T>,
        setter: fn(usize) -> Route,
        market: impl Fn(T) -> Market,
    ) -> String {
        let here = self.address(self.route);
        let mut links = Vec::new();
        for (index, choice) in choices.all.iter().enumerate() {
            let address = match choices.switch {
                Switch::None => return String::new(),
                Switch::Folder | Switch::Parameter => {
                    self.shop.address(self.route, market(choice.value))
                }
                Switch::RememberedParameter => here.clone().with(choices.parameter, &choice.key),
                Switch::RememberedPath if self.shop.custom("way back", &[true, false]) => {
                    self.address(setter(index)).with("back", &here)
                }
                Switch::RememberedPath => self.address(setter(index)),
            };
            if market(choice.value) == self.market {
                links.push(format!("<b>{}</b>", choice.label));
            } else {
                links.push(self.link(address, &choice.label));
            }
        }
        self.list("top-links", self.in_any_order(links))
    }

    fn side_column(&self) -> String {
        let mut boxes =
            vec![self.titled("side-box", "Categories", &self.list("menu", self.category_links()))];
        if self.has(Habit::RandomSideBoxes) && !self.is_without_prices() {
            let mut dice = Dice::new(self.counter, "side boxes");
            let products = dice.shuffled(self.shop.catalog.listed());
            for (title, product) in ["What's new?", "Bestsellers"].into_iter().zip(products) {
                boxes.push(self.titled("side-box", title, &self.teaser(product)));
            }
        }
        if self.has(Habit::Banners) {
            let number = Dice::new(self.counter, "banner").within(1..=6);
            let picture = format!(
                r#"<img src="/images/banner{number}.png" alt="{}">"#,
                self.say("Discover the season")
            );
            let click = self.address(Route::Banner).with("goto", number);
            boxes.push(self.div("banner", &self.link(click, &picture)));
        }
        boxes.concat()
    }

    fn footer(&self) -> String {
        let mut links = vec![self.link_to(Route::Contact, "Contact us")];
        if self.has(Habit::LegalPages) {
            for (index, title) in LEGAL_PAGES.into_iter().enumerate() {
                links.push(self.link_to(Route::Legal(index), title));
            }
        }
        let links = self.list("footer-links", self.in_any_order(links));
        self.part("footer", "site-footer", &format!("{links}<p>&copy; {}</p>", self.shop_name()))
    }
}
