//! Pieces of HTML, in the shop's layout.

use super::View;
use crate::generated::{
    dice::Dice,
    habits::{Habit, Layout},
};

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

pub(super) fn each<T>(items: impl IntoIterator<Item = T>, html: impl FnMut(T) -> String) -> String {
    items.into_iter().map(html).collect()
}

pub(super) fn when(condition: bool, html: String) -> String {
    if condition { html } else { String::new() }
}

pub(super) fn hidden(name: &str, value: &str) -> String {
    format!(r#"<input type="hidden" name="{}" value="{}">"#, escape(name), escape(value))
}

impl View<'_> {
    /// `product-price` as this shop's theme calls it: the same, `productPrice` or `css-3fa9c1`.
    pub(super) fn class(&self, name: &str) -> String {
        match self.shop.habits.layout {
            Layout::Modern => name.to_owned(),
            Layout::Tables => each(name.split('-').enumerate(), |(place, word)| {
                if place == 0 { word.to_owned() } else { word[..1].to_uppercase() + &word[1..] }
            }),
            Layout::Opaque => {
                format!("css-{:06x}", Dice::new(self.shop.seed, name).within(0..=0xff_ffff))
            }
        }
    }

    pub(super) fn element(&self, tag: &str, class: &str, content: &str) -> String {
        format!(r#"<{tag} class="{}">{content}</{tag}>"#, self.class(class))
    }

    pub(super) fn div(&self, class: &str, content: &str) -> String {
        self.element("div", class, content) + "\n"
    }

    /// A part of the page, which only the modern layout gives its own tag.
    pub(super) fn part(&self, tag: &str, class: &str, content: &str) -> String {
        match self.shop.habits.layout {
            Layout::Modern => self.element(tag, class, content) + "\n",
            Layout::Tables | Layout::Opaque => self.div(class, content),
        }
    }

    pub(super) fn heading(&self, content: &str) -> String {
        if self.has(Habit::NoH1) {
            self.div("page-heading", &format!(r#"<b style="font-size:24px">{content}</b>"#))
        } else {
            self.element("h1", "page-heading", content)
        }
    }

    /// A box with a title, such as a side box or a row of related products.
    pub(super) fn titled(&self, class: &str, title: &'static str, content: &str) -> String {
        let title = self.say(title);
        match self.shop.habits.layout {
            Layout::Tables => format!(
                r#"<table class="{}" width="100%"><tr><td class="infoBoxHeading"><b>{title}</b></td></tr>
<tr><td class="boxText">{content}</td></tr></table>"#,
                self.class(class),
            ),
            Layout::Modern | Layout::Opaque => {
                self.part("section", class, &format!("<h2>{title}</h2>{content}"))
            }
        }
    }

    pub(super) fn list(&self, class: &str, items: Vec<String>) -> String {
        match self.shop.habits.layout {
            Layout::Modern => {
                self.element("ul", class, &each(items, |item| format!("<li>{item}</li>")))
            }
            Layout::Tables => self.div(class, &items.join(" | ")),
            Layout::Opaque => self.div(class, &each(items, |item| self.div("list-entry", &item))),
        }
    }
}
