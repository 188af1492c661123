//! The start page, and the pages that sell nothing.

use super::{View, html::when};
use crate::{
    Reply,
    generated::{
        habits::Habit,
        routes::{LEGAL_PAGES, Route},
    },
};

const ABOUT_US: &str = "We choose every piece with care and send it within two days.";

impl View<'_> {
    pub(super) fn home(&self) -> Reply {
        let title = self.say("Welcome to our shop");
        let showcase = if self.has(Habit::StartPageWithoutPrices) {
            self.list("category-teasers", self.category_links())
        } else {
            let count = self.shop.custom("featured products", &[1, 3, 4, 4]);
            let featured = self.shop.catalog.listed().take(count).collect();
            self.titled("featured-products", "Featured products", &self.grid(featured, None))
        };
        let gone = self.link(
            self.address(Route::GoneProduct),
            &format!("Tindra {}", self.say("Candle Holder")),
        );
        let content = [
            self.heading(title),
            format!("<p>{}</p>", self.say(ABOUT_US)),
            showcase,
            when(
                self.has(Habit::DeadLink),
                format!("<p>{}: {gone}</p>", self.say("Discover the season")),
            ),
        ];
        self.framed(title, "", &content.concat())
    }

    /// Terms and shipping pages name amounts, as a product's page does.
    pub(super) fn legal(&self, index: usize) -> Reply {
        let title = self.say(LEGAL_PAGES[index]);
        let costs = format!("<strong>{}</strong>", self.plain_money(490));
        let costs = self.market.language.fill("Shipping costs {} per order.", &[costs]);
        let content = [
            self.heading(title),
            format!("<p>{}</p>", self.say(ABOUT_US)),
            when(
                LEGAL_PAGES[index] != "Privacy Notice",
                format!("<p>{costs} {}.</p>", self.free_shipping()),
            ),
            format!(
                "<p>{}</p>",
                self.say("You may return your order within 14 days without giving a reason.")
            ),
        ];
        self.framed(title, "", &content.concat())
    }

    pub(super) fn gone_product(&self) -> Reply {
        let status = if self.has(Habit::SoftNotFound) { 200 } else { 404 };
        self.notice("Product not found", "").with_status(status)
    }

    pub(super) fn notice(&self, title: &'static str, text: &'static str) -> Reply {
        let title = self.say(title);
        let home = self.link_to(Route::Home, "Home");
        self.framed(
            title,
            "",
            &format!("{}<p>{}</p><p>{home}</p>", self.heading(title), self.say(text)),
        )
    }

    /// A page with a form of one field, such as the login.
    pub(super) fn form_page(&self, title: &'static str, field: &str) -> Reply {
        let title = self.say(title);
        let form = format!(
            r#"<form method="post"><input type="{field}" name="{field}"><button>{title}</button></form>"#
        );
        self.framed(title, "", &(self.heading(title) + &form))
    }

    pub(super) fn age_check(&self) -> Reply {
        let title = self.say("Are you over 18?");
        let content = format!(
            r#"{}<p>{}</p><form method="post"><button name="adult" value="1">{}</button></form>"#,
            self.heading(title),
            self.say("Please confirm your age to see this product."),
            self.say("Yes"),
        );
        self.framed(title, "", &content)
    }
}
